"""Fits the tail of one column: its trend, its threshold, and the peaks of its clusters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import BoolArray, FloatArray, IntArray
from .._data.sides import at_floor
from .._extremes.clusters import cluster_peaks, cluster_starts, extremal_index
from . import doubts, likelihood
from .column import LEAST_LEVELS, check_magnitude
from .sample import Fit, Sample

LEAST_CLUSTERS = 10
_LEAST_YEARS = 5
#: A year tells of the trend if it has this share of the usual number of rows.
_FULL_YEAR = 0.8
#: Rounding is coarse beyond this share of the scale, which it then moves by about a tenth.
_COARSE = 0.2
#: Clusters are doubted if the extremal index puts their number below this share of those found.
_TOO_MANY = 0.6


class Series(NamedTuple):
    """One column in the order of time, less its trend."""

    values: FloatArray
    positions: IntArray
    #: Which values are only lower bounds, if any are.
    censored: BoolArray | None


class Peaks(NamedTuple):
    """What lies above a threshold."""

    #: The rows of the exceedances, and those of the clusters' peaks.
    above: IntArray
    rows: IntArray
    #: The peaks' rising excesses. A peak is a lower bound if any value of its cluster is.
    sample: Sample

    @property
    def enough(self) -> bool:
        """Whether a tail can be fitted."""
        values, sides, _ = self.sample
        exact = values if sides is None else values[sides == 0]
        return len(exact) >= LEAST_CLUSTERS and len(np.unique(exact)) >= LEAST_LEVELS


class Tail(NamedTuple):
    """The fit of one column. Its location is the threshold at the origin of the trend."""

    fit: Fit
    series: Series
    peaks: Peaks
    rate: float
    extremal_index: float
    doubt: str | None


def find_peaks(series: Series, threshold: float, run: int) -> Peaks:
    """The exceedances of ``threshold``, and the peaks of their clusters."""
    above = np.flatnonzero(series.values > threshold)
    starts = cluster_starts(series.positions[above], run)
    rows = above[cluster_peaks(series.values[above], starts)]
    excesses = series.values[rows] - threshold
    if series.censored is None or not series.censored[above].any():
        return Peaks(above, rows, Sample(np.sort(excesses)))
    sides = np.logical_or.reduceat(series.censored[above], starts).astype(np.int8)
    order = np.lexsort((sides, excesses))
    return Peaks(above, rows, Sample(excesses[order], sides[order]))


def peak_rate(series: Series, threshold: float, peaks: Peaks) -> float:
    """The chance that a row is a cluster's peak.

    A censored value under the threshold may have exceeded it, and counts by Kaplan and Meier.
    """
    values, _, censored = series
    if censored is None or not censored[values <= threshold].any():
        return len(peaks.rows) / len(values)
    low = censored[np.lexsort([censored, values])][: len(values) - len(peaks.above)]
    survival = np.prod(1 - 1 / (len(values) - np.flatnonzero(~low)))
    return float(survival) * len(peaks.rows) / len(peaks.above)


def quantile_trend(values: FloatArray, years: FloatArray, level: float) -> tuple[float, float]:
    """The least-squares slope of each full year's quantile, and its standard error.

    The rows are in the order of time. Years with a gap may lack a season, so they are left out.
    """
    edges = np.flatnonzero(np.diff(np.floor(years - years[0] + 1e-5), prepend=-1, append=np.inf))
    counts = np.diff(edges)
    full = np.flatnonzero(counts >= _FULL_YEAR * np.quantile(counts, 0.75))
    if len(full) < _LEAST_YEARS:
        raise ValueError(
            f"A trend in the threshold needs at least {_LEAST_YEARS} nearly complete years, and "
            f"the record has {len(full)}. Leave out trend=True."
        )
    spans = [slice(edges[k], edges[k + 1]) for k in full]
    centres = np.array([years[span].mean() for span in spans])
    centres -= centres.mean()
    heights = np.array([np.quantile(values[span], level) for span in spans])
    slope = float(centres @ heights / (centres @ centres))
    left = heights - heights.mean() - slope * centres
    return slope, float(np.sqrt(left @ left / (len(full) - 2) / (centres @ centres)))


def fit_tail(
    name: str, given: Series, level: float, run: int, years: FloatArray | None, floor: float | None
) -> Tail:
    """Fit the peaks above the quantile at ``level``. ``years`` count from a trend's origin."""
    raw = given.values
    check_magnitude(name, raw.min(), raw.max(), "generalised Pareto")
    slope, slope_error = (0.0, np.nan) if years is None else quantile_trend(raw, years, level)
    series = given if years is None else given._replace(values=raw - slope * years)
    threshold = float(np.quantile(series.values, level))
    peaks = find_peaks(series, threshold, run)
    _check_floor(name, raw, level, peaks, floor)
    levels = np.unique(raw[peaks.rows])
    if not peaks.enough or len(levels) < LEAST_LEVELS:
        raise ValueError(
            f"Column {name!r} has {len(peaks.above):,} values above its threshold, {threshold:.6g}"
            f", in {len(peaks.rows):,} clusters with {len(levels):,} distinct peaks. A tail needs "
            f"at least {LEAST_CLUSTERS} peaks that are not censored, {LEAST_LEVELS} of them "
            "distinct. Lower threshold or run, or use a longer or less rounded record."
        )
    fit = likelihood.fit("pareto", peaks.sample)
    if not 0 < fit.params[1] < np.inf:
        raise ValueError(
            f"The values of {name!r} span too many orders of magnitude to fit a generalised "
            "Pareto distribution; mark any fill values as missing."
        )
    index = extremal_index(peaks.above)
    reasons = doubts.wild_reasons(levels, ends="high")
    reasons += doubts.reasons("pareto", "ml", fit, peaks.sample)
    if (step := _rounding(raw[peaks.above])) > _COARSE * fit.params[1]:
        reasons.append(
            f"its values are rounded to steps of {step:.3g}, which is coarse beside the scale, "
            f"{fit.params[1]:.3g} (use readings with more digits)"
        )
    if (cap := _cap(given, peaks.rows)) is not None:
        reasons.append(f"its peaks pile up at {cap:.6g} (if that is a cap, pass censored=)")
    if len(peaks.above) >= 50 and index * len(peaks.above) < _TOO_MANY * len(peaks.rows):
        reasons.append(
            f"its extremal index, {index:.2f}, suggests about {index * len(peaks.above):,.0f} "
            f"separate events where run={run} finds {len(peaks.rows):,}, so its return periods "
            "and standard errors may be too small (raise run)"
        )
    fit.params[[0, 3]], fit.errors[3] = (threshold, slope), slope_error
    rate = peak_rate(series, threshold, peaks)
    return Tail(
        fit, series, peaks, rate, index, doubts.sentence("generalised Pareto", name, reasons)
    )


def _check_floor(
    name: str, raw: FloatArray, level: float, peaks: Peaks, floor: float | None
) -> None:
    """Refuse a threshold that lies among the values at the floor, or at a repeated least value."""
    bottom = float(raw.min()) if floor is None else floor
    low = at_floor(raw, bottom)
    if floor is None and low.sum() == 1:
        return
    if low.mean() >= level or low[peaks.above].any():
        raise ValueError(
            f"Column {name!r} is at its floor, {bottom:.6g}, in {low.mean():.1%} of the rows, and "
            f"threshold={level:g} reaches down to it. Choose a higher threshold, such as "
            f"{1 - (1 - max(low.mean(), level)) / 2:.4g}."
        )


def _cap(given: Series, rows: IntArray) -> float | None:
    """The greatest exact peak, if it repeats far more often than the next ones."""
    exact = rows if given.censored is None else rows[~given.censored[rows]]
    levels, counts = np.unique(given.values[exact], return_counts=True)
    return float(levels[-1]) if len(levels) > 1 and counts[-1] > 3 * counts[-6:-1].mean() else None


def _rounding(exceedances: FloatArray) -> float:
    """The step between the lowest exceedances, or 0 if hardly any of those repeat."""
    levels, counts = np.unique(exceedances, return_counts=True)
    return float(np.median(np.diff(levels[:8]))) if np.median(counts[:4]) > 1 else 0.0
