"""Fits a series above its thresholds, and resamples it by whole years.

A resample's error is turned round: where its estimate came out higher than that of the record, the
model that it stands for is as much lower. That also turns round the bias of a fitted tail.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base import checks, defaults
from .._base.runtime import core_seed
from .._base.types import FloatArray, IntArray
from .._data.diagnostics import warn_if_negative
from .._data.ranks import Ranks, identical, rank_columns, sort_rows
from .._estimators.cut import cut_estimate
from .._estimators.shapes import convex_minorant, grid
from .._extremes.clusters import cluster_starts, timeline
from .._extremes.record import Record
from .._extremes.windows import running_maxima
from .._margins.fit import Margins, fit_record
from .._margins.likelihood import fit_many
from .._margins.pareto import find_peaks
from .._numerics.spline import lower_bound
from .._parametric.models import FAMILIES
from .._resampling.inversion import made_valid
from .._resampling.years import few_blocks_reach, multiplicities, year_blocks
from . import storm_doubts, tallies
from .members import within_family
from .options import Options
from .storms import StormFit

_GRID = grid(33)
_BODY = np.linspace(0, 1, 101)
#: The most probability that a window may have of exceeding a threshold.
_FULLEST = 0.5

#: From estimates, the record's first and then each resample's, to the models that they stand for.
Turn = Callable[[FloatArray], FloatArray]


class Storms(NamedTuple):
    """What makes a storm."""

    threshold: float
    run: int
    lag: int


def read_storms(threshold: float | None, run: int, lag: int) -> Storms | None:
    """The checked options; None if the rows are maxima."""
    run, lag = checks.integer("run", run, 0, 10**6), checks.integer("lag", lag, 0, 10**4)
    if threshold is None:
        if (run, lag) != (defaults.RUN, 0):
            raise ValueError("run and lag belong to a series above a threshold; give threshold=.")
        return None
    return Storms(checks.number("threshold, a quantile level,", threshold, 0.5, 1, "[)"), run, lag)


def _refuse_what_cannot_hold(record: Record, options: Options) -> None:
    if len(record.names) != 2:
        raise ValueError(
            f"threshold= needs exactly two columns, and there are {len(record.names)}. Select two, "
            "or fit the result of block_maxima."
        )
    if record.interval is None:
        raise ValueError(
            "A threshold needs to know how much time the rows span. Give time=, or interval=, such "
            "as 1 / 365.25 for consecutive days."
        )
    if options.distribution != "gev":
        raise ValueError(
            "Above a threshold the margins are generalised Pareto; leave out margins=."
        )
    if options.censored is not None:
        raise ValueError(
            "censored= cannot be combined with threshold= in a joint model. Leave out threshold=, "
            "and give a floor instead; fit_margins takes both."
        )
    if options.family is not None and FAMILIES[options.family].shapes:
        raise ValueError(
            f"Above a threshold only families of one parameter are fitted, not {options.family}. "
            "Leave out family=: the default allows any shape."
        )


def fit_storms(record: Record, options: Options, storms: Storms) -> StormFit:
    """The fit and its resamples."""
    _refuse_what_cannot_hold(record, options)
    margins = fit_record(
        record, threshold=storms.threshold, run=storms.run, trend=options.trend, floor=options.floor
    )
    assert margins._values is not None
    assert margins.threshold is not None
    order, positions = timeline(record)
    years = None if record.years is None else record.years[order]
    values = margins._values.T
    blocks = year_blocks(years, np.asarray((values > margins.threshold).any(axis=1)))
    drawn = multiplicities(blocks.size, options.resamples, core_seed(options.seed))
    weights = np.vstack([np.ones(blocks.size), drawn])
    stretch = 1 + few_blocks_reach(blocks.size, defaults.LEVEL)[0] / 1.96

    def turn(found: FloatArray) -> FloatArray:
        return np.asarray(found[0] - stretch * (found - found[0]))

    # Peaks that are up to `lag` steps apart share a row of the running maxima.
    near = running_maxima(values, positions, storms.lag + 1).T
    above = near > np.quantile(near, storms.threshold, axis=1, keepdims=True)
    ranks = rank_columns(list(near), "average", None, options.run)
    warn_if_negative(Ranks(sort_rows(ranks, options.run), record.names, 0), options.run)
    series = tallies.Series(ranks, above, positions, blocks.group)
    run = max(storms.run, min(storms.lag, 1))
    shares = np.exp(turn(np.log(tallies.storm_shares(series, weights, run).T))).T
    parameters = np.stack([_tails(margins, j, series, weights, turn) for j in (0, 1)], axis=1)
    # Independent storms overlap as often as they would share a window of this many steps.
    window = round(1 / shares[0, 0] + 1 / shares[1, 0] - 1)
    window = max(min(window, int(_FULLEST / parameters[0, :, 0].max())), 1)
    parameters[..., 0] = np.minimum(window * parameters[..., 0], 0.99)
    if margins.slope_errors is not None:
        noise = np.random.default_rng(core_seed(options.seed, 1)).normal(size=options.resamples)
        parameters[1:, :, 3] = stretch * np.outer(noise, margins.slope_errors)

    fit = StormFit(
        margins=margins,
        threshold=storms.threshold,
        run=storms.run,
        lag=storms.lag,
        family=options.family,
        window=window,
        n_joint=len(cluster_starts(positions[above.all(axis=0)], run)),
        _bodies=_bodies(values, positions, window, margins.threshold),
        _parameters=parameters,
        _middle=0.0 if years is None else float(years.mean()),
        _curves=_curves(series, weights, shares, turn, options),
        _eta=np.clip(turn(tallies.fading_rates(series, weights)), 0.5, 1),
        # The estimator's weight lies, on average, two thirds of the way to the thresholds.
        _anchor=min(2 / 3 * above.mean() * math.sqrt(shares[0, 0] * shares[1, 0]) * window, 1.0),
    )
    storm_doubts.warn_of(fit, years, blocks, options)
    return fit


def _tails(
    margins: Margins, j: int, series: tallies.Series, weights: FloatArray, turn: Turn
) -> FloatArray:
    """The rate of one column's storms per step, and the scale and shape of their peaks."""
    column, threshold = margins._series(j), margins.loc[j]
    rows = find_peaks(column, threshold, margins.run or 0).rows
    rows = rows[np.argsort(column.values[rows], kind="stable")]
    excesses, groups = column.values[rows] - threshold, series.groups[rows]
    found = np.zeros((len(weights), 4))
    for counts, size, out in zip(
        weights.astype(np.intp), series.sizes(weights), found, strict=True
    ):
        sample = np.repeat(excesses, counts[groups])
        if len(sample) < 3 or sample[0] == sample[-1]:  # A resample can miss nearly every storm.
            sample = excesses
        _, scale, shape = fit_many("pareto", sample[None])[0, :3]
        out[:3] = math.log(len(sample) / size), math.log(scale), shape
    found = turn(found)
    found[:, :2] = np.exp(found[:, :2])
    return found


def _curves(
    series: tallies.Series, weights: FloatArray, shares: FloatArray, turn: Turn, options: Options
) -> FloatArray:
    """The A of storms' peaks, in the fit and in each resample."""
    if identical(series.ranks):
        return np.tile(lower_bound(_GRID), (len(weights), 1))
    raw = cut_estimate(series.ranks, 1 - series.above.mean(axis=1), _GRID)
    counted = turn(tallies.counted_curves(series, weights, _GRID))
    curves = tallies.by_storm(raw + counted - counted[0], _GRID, shares)
    fitted = convex_minorant(_GRID, curves[:1], options.run)
    curves = np.vstack([fitted, made_valid(_GRID, curves[1:], options.run)])
    return curves if options.family is None else within_family(options.family, curves)


def _bodies(values: FloatArray, positions: IntArray, window: int, tops: FloatArray) -> FloatArray:
    """Quantiles of each column's window maxima up to its threshold."""
    maxima = running_maxima(values, positions, window).T
    pairs = zip(maxima, tops, strict=True)
    return np.array([np.quantile(np.append(each[each < top], top), _BODY) for each, top in pairs])
