"""What can contradict itself in margins that were loaded from a file."""

from __future__ import annotations

import numpy as np

from .._base import stored
from .column import METHODS, TITLES
from .fields import Fields
from .fit_tails import MOST_RUN
from .pareto import find_peaks, peak_rate


def problem(m: Fields) -> str | None:
    """The first contradiction, if there is one."""
    return (
        stored.name_problem("distribution", m.distribution, TITLES)
        or stored.name_problem("method", m.method, METHODS)
        or stored.rows_problem(m.n, m.dropped_rows)
        or _fit_problem(m)
        or _time_problem(m)
        or _data_problem(m)
        or _tail_problem(m)
    )


def _fit_problem(m: Fields) -> str | None:
    width = len(m.columns)
    params, errors = (m.loc, m.scale, m.shape), m.standard_errors
    if width < 1 or any(array.shape != (width,) for array in (*params, m.log_likelihood)):
        return "the parameters do not match the columns"
    if errors.shape != (width, 3):
        return "the standard errors do not match the columns"
    if m.method == ("ml" if m._logarithmic else "moments"):
        return "the method does not suit the distribution"
    gumbel = m.distribution == "gumbel"
    if not (np.isfinite(params).all() and (m.scale > 0).all()) or (gumbel and m.shape.any()):
        return "a parameter is out of range"
    doubtful = np.zeros(width, bool)
    if m.method == "ml":
        # Below a shape of −1 the likelihood has no maximum; up to −½ no standard errors apply.
        if not (stored.within(m.shape, -1) and stored.within(m.log_likelihood)):
            return "a shape or a likelihood is out of range"
        fitted = [m.distribution != "pareto", True, not gumbel]
        applies = np.outer(m.shape > -0.5, fitted)
        doubtful = ~np.isfinite(errors[:, fitted]).all(axis=1) | (m.shape >= 1)
    elif np.isnan(m.log_likelihood).all():
        applies = np.zeros((width, 3), bool)
    else:
        return "a likelihood is given where none applies"
    if (errors < 0).any() or not np.isnan(errors[~applies]).all():
        return "a standard error is negative, or given where none applies"
    floors = 0 if m.n_floored is None else np.count_nonzero(m.n_floored)
    if not doubtful.sum() <= len(m.doubts) <= width + floors:
        return "the doubts do not match the fits"
    return None


def _time_problem(m: Fields) -> str | None:
    years = [year for year in (m.origin, m.last_year) if year is not None]
    if not (stored.within(years) and 0 < m.interval < np.inf):
        return "a year or the interval is out of range"
    if m.slope is None and m.slope_errors is None and m.origin is None:
        return None
    if m.slope is None or m.slope_errors is None or len(years) < 2:
        return "the trend is incomplete"
    if not m.slope.shape == m.slope_errors.shape == m.loc.shape:
        return "the slopes do not match the columns"
    if not stored.within(m.slope) or (m.slope_errors < 0).any():
        return "a slope or its standard error is out of range"
    return None


def _data_problem(m: Fields) -> str | None:
    floor, counts, values, sides = m.floor, m.n_floored, m._values, m._sides
    if floor is None and counts is None and values is None and sides is None:
        return None  # Release 0.1.0 stored none of them.
    if floor is None or counts is None or values is None:
        return "the floors or the data are incomplete"
    size = (len(m.columns), m.n)
    if (
        values.shape != size
        or not stored.within(values)
        or (m.distribution != "pareto" and (np.diff(values) < 0).any())
    ):
        return "the data do not match the columns, or are out of order"
    sides = np.zeros(size, np.int64) if sides is None else sides
    if sides.shape != size or not stored.within(sides, -1, 1) or sides.all(axis=1).any():
        return "the bounds do not match the data"
    if floor.shape != size[:1] or not np.array_equal(counts, (sides < 0).sum(axis=1)):
        return "the floors do not match the data"
    least = 0 if m._logarithmic else -np.inf
    given = floor[(counts > 0) | ~np.isnan(floor)]
    return None if ((given > least) & (given < np.inf)).all() else "a floor is out of range"


def _tail_problem(m: Fields) -> str | None:
    arrays = (m.threshold, m.n_exceedances, m.n_clusters, m.extremal_index, m.rate)
    if m.distribution != "pareto":
        absent = all(part is None for part in (*arrays, m.threshold_level, m.run, m._positions))
        return None if absent else "a threshold is given where none applies"
    if m.threshold_level is None or m.run is None or m._positions is None or m._values is None:
        return "the tails are incomplete"
    given = [array for array in arrays if array is not None and array.shape == m.loc.shape]
    if len(given) < len(arrays) or m.method != "ml":
        return "the tails do not match the columns or the method"
    thresholds, exceedances, clusters, indices, rates = given
    if not (0 < m.threshold_level < 1 and 0 <= m.run <= MOST_RUN):
        return "the threshold's level or the run is out of range"
    if not stored.within(indices, 1e-300, 1):
        return "an extremal index is out of range"
    if m._positions.shape != (m.n,) or m._positions[0] or (np.diff(m._positions) < 1).any():
        return "the times do not match the data, or are out of order"
    quantiles = np.quantile(m._values, m.threshold_level, axis=1)
    if not (np.array_equal(thresholds, m.loc) and stored.close(thresholds, quantiles)):
        return "the thresholds do not match the data"
    for j, threshold in enumerate(m.loc):
        series = m._series(j)
        peaks = find_peaks(series, threshold, m.run)
        if (exceedances[j], clusters[j]) != (len(peaks.above), len(peaks.rows)) or not clusters[j]:
            return "the counts of exceedances and clusters do not match the data"
        if not stored.close(rates[j], peak_rate(series, threshold, peaks)):
            return "the rates do not match the clusters"
    return None
