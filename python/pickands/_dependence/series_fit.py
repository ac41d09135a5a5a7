"""Fits one or two series above their thresholds, and resamples them by whole years."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import defaults
from .._base.counts import Counts, binomial_counts
from .._base.diagnostic import Diagnostic, diagnose, diverted
from .._base.message import option
from .._base.runtime import core_seed
from .._base.types import BoolArray, FloatArray, IntArray
from .._data.diagnostics import warn_if_negative
from .._data.ranks import Ranks, identical, rank_columns, sort_rows
from .._data.sides import ranking_keys
from .._estimators.cut import cut_estimate
from .._estimators.seen import Seen
from .._estimators.shapes import convex_minorant
from .._extremes.clusters import cluster_starts
from .._extremes.record import Record
from .._extremes.windows import running_maxima
from .._extremes.years import Blocks, year_blocks
from .._margins.fit import in_time
from .._margins.tail import TailMargin
from .._margins.tail_draws import resampled_tail
from .._numerics.spline import clip, lower_bound
from .._resampling.inversion import made_valid
from .._resampling.years import BlockBootstrap
from .._risk import joint_tail
from . import block_statistics, weighing
from .base import Fitted, Options
from .block_statistics import Series
from .members import GRID, nearest_member
from .partners import count_partners
from .residuals import too_few_shared
from .series import SeriesPair
from .single import Single

#: The most probability that a window may have of exceeding a threshold.
_FULLEST = 0.5
#: With fewer joint clusters the dependence is poorly known.
_FEW_JOINT = 10
#: The fewest steps that two series must share: one for each block of a short record.
_LEAST_SHARED = 20
#: Joint clusters are counted above the levels that so many clusters of each column reach, unless
#: that is over a quarter of them. More would show faults too small to matter.
_COUNTED = (100, 30, 10)
#: A tail is doubted if the posterior probability is under this that it is about right: that of a
#: lasting one, that this share or more lasts; and that of a fading one, that nothing does.
#: The tuning models that have an extreme-value tail then draw a false doubt in about 1% of records.
_DOUBTED, _MOSTLY = 0.1, 0.7


def spread_out(
    record: Record, margins: Sequence[TailMargin]
) -> tuple[Record, IntArray, FloatArray]:
    """The record in time, the steps to each row, and the margins' residuals in those rows."""
    record, positions = in_time(record)
    values = record.values.copy()
    for column, margin in zip(values.T, margins, strict=True):
        column[~np.isnan(column)] = margin.residuals
    return record, positions, values


def blocks_of(record: Record, values: FloatArray, margins: Sequence[TailMargin]) -> Blocks:
    """The years of what `spread_out` gives; cut finer where the columns share only a few."""
    extreme = np.asarray((values > [each.threshold for each in margins]).any(axis=1))
    blocks, shared = year_blocks(record.years, extreme), record.shared
    years = None if record.years is None else record.years[shared]
    if shared.all() or (inner := year_blocks(years, extreme[shared])).whole_years:
        return blocks
    starts = np.diff(blocks.group, prepend=0) > 0
    starts[shared] |= np.diff(inner.group, prepend=0) > 0
    return Blocks(np.cumsum(starts, dtype=np.int64), int(starts.sum()) + 1, False)


def fit_series(record: Record, margins: Sequence[TailMargin], options: Options) -> Fitted:
    """The fit and its resamples."""
    record, positions, values = spread_out(record, margins)
    shared = record.shared
    if shared.sum() < _LEAST_SHARED:
        raise too_few_shared(record.names, int(shared.sum()), _LEAST_SHARED)
    blocks = blocks_of(record, values, margins)
    bootstrap = BlockBootstrap.draw(blocks, options.resamples, core_seed(options.seed))
    most = max(int(_FULLEST / max(each.rate for each in margins)), 1)
    if len(margins) == 1:
        window = min(round(len(margins[0].peaks.above) / len(margins[0].peaks.rows)), most)
        fitted = Fitted(Single(window=window, n_blocks=blocks.size), margins)
    else:
        censored = np.zeros(values.shape, bool) if record.sides is None else record.sides > 0
        rows = values[shared], censored[shared], positions[shared]
        fitted = _fit_pair(*rows, margins, bootstrap.of(shared), most, options)

    noise = np.random.default_rng(core_seed(options.seed, 1)).normal(size=options.resamples)
    drawn = []
    for j, margin in enumerate(margins):
        column = record.column(j)
        own = bootstrap.of(column.rows)
        middle = 0.0 if column.years is None else float(column.years.mean())
        plan = own.groups, own.weights, own.reflect, own.stretch * noise, middle
        priors = np.random.default_rng(core_seed(options.seed, 2))
        drawn.append(resampled_tail(margin, fitted.dependence.window, *plan, priors))
    if isinstance(fitted.dependence, SeriesPair):
        own_rows = values[shared], positions[shared]
        pair = _with_partners(fitted.dependence, *own_rows, drawn, bootstrap.of(shared))
        fitted = fitted._replace(dependence=pair)
    found = list(fitted.diagnostics)
    if record.years is not None and not blocks.whole_years:
        text = (
            f"The record{'' if shared.all() else ' that the columns share'} is too short to "
            "resample by years, so shorter stretches were used. If it has seasons, or good and bad "
            "years, the intervals may be wrong: use a longer record."
        )
        found.append(diagnose("short-record", text, columns=record.names))
    return fitted._replace(margins=drawn, diagnostics=found)


def _fit_pair(
    values: FloatArray,
    censored: BoolArray,
    positions: IntArray,
    margins: Sequence[TailMargin],
    bootstrap: BlockBootstrap,
    most: int,
    options: Options,
) -> Fitted:
    # Peaks that are up to `lag` steps apart share a row of the running maxima, which is only a
    # lower bound if any of its readings is.
    names, lag = tuple(each.name for each in margins), options.lag
    near = running_maxima(values, positions, lag + 1).T
    sides = running_maxima(censored.astype(np.float64), positions, lag + 1).T.astype(np.int64)
    above = np.array([x > np.quantile(x, m.level) for x, m in zip(near, margins, strict=True)])
    if not above.any(axis=1).all():
        raise ValueError(
            f"Column {names[int(above.any(axis=1).argmin())]!r} has no high values that differ in "
            "the rows which the columns share. Lower the threshold or the lag."
        )
    keys: Any = map(ranking_keys, near, sides) if sides.any() else near
    ranks = rank_columns(list(keys), "average", None, options.run)
    with diverted() as found:
        warn_if_negative(Ranks(sort_rows(ranks, options.run), names, 0), options.run)
    series = Series(ranks, above, positions, bootstrap.groups)
    runs = [max(each.run, min(lag, 1)) for each in margins]
    indices = block_statistics.extremal_indices(series, bootstrap.weights, runs)
    indices = np.exp(bootstrap.reflect(np.log(indices.T))).T
    # Independent clusters overlap as often as they would share a window of this many steps.
    window = max(min(round(1 / indices[0, 0] + 1 / indices[1, 0] - 1), most), 1)
    n_joint = len(cluster_starts(positions[above.all(axis=0)], max(runs)))

    curves, params = _curves(series, sides, bootstrap, indices, options), None
    if options.family is not None:
        members = [nearest_member(options.family, c, max(n_joint, 1), options.run) for c in curves]
        curves, params = (
            clip(GRID, np.array([m.pickands(GRID) for m in members])),
            members[0].params,
        )
    rate = above.mean() * math.sqrt(indices[0, 0] * indices[1, 0]) * window
    pair = SeriesPair(
        window=window,
        n_blocks=bootstrap.size,
        lag=lag,
        n_joint=n_joint,
        curves=curves,
        etas=np.clip(bootstrap.reflect(block_statistics.etas(series, bootstrap.weights)), 0.5, 1),
        anchor=min(weighing.ANCHOR * rate, 1.0),
        name=options.family,
        params=None if params is None else dict(params),
    )
    found += _few_joint(n_joint, names)
    if not sides.any():  # Otherwise the tail is a lasting one, and the ranks cannot doubt it.
        posterior = weighing.posterior(weighing.diagonal(series))
        found += _tail_misfit(posterior, options.tail, names)
        pair = _weighed(pair, posterior, options)
    return Fitted(pair, margins, found, None, _joint_counts(pair, series, sides, runs))


def _weighed(pair: SeriesPair, posterior: weighing.Posterior, options: Options) -> SeriesPair:
    """The pair with the tail that was asked for."""
    if options.tail == "lasting":
        return pair
    posterior = posterior.fading() if options.tail == "fading" else posterior
    generator = np.random.default_rng(core_seed(options.seed, 3))
    shares, etas = posterior.models(options.resamples, generator)
    return dataclasses.replace(pair, option=options.tail, shares=shares, etas=etas)


def _tail_misfit(
    posterior: weighing.Posterior, tail: str, names: tuple[str, ...]
) -> list[Diagnostic]:
    if tail == "lasting" and posterior.chances[posterior.shares >= _MOSTLY].sum() < _DOUBTED:
        text = (
            "The dependence fades as the values grow, so a lasting tail makes the periods of both "
            "columns at once too short, and those of either column too long. Give "
        )
    elif tail == "fading" and posterior.chances[posterior.shares == 0].sum() < _DOUBTED:
        text = (
            "The dependence lasts as the values grow, so a fading tail makes the periods of both "
            "columns at once too long. Give "
        )
    else:
        return []
    remedy = option("tail", "auto"), ", to let the record weigh the two."
    return [diagnose("tail-misfit", text, *remedy, columns=names)]


def _with_partners(
    pair: SeriesPair,
    values: FloatArray,
    positions: IntArray,
    margins: Sequence[TailMargin],
    bootstrap: BlockBootstrap,
) -> SeriesPair:
    """The pair with what the shared rows show below the thresholds."""
    thresholds = []
    for column, margin in zip(values.T, margins, strict=True):
        # The same share of these rows exceeds it as of all the column's own, and at least one.
        count = max(round(len(column) * len(margin.peaks.above) / len(margin.series.values)), 1)
        level = np.sort(column)[-min(count + 1, len(column))]
        thresholds.append(min(level, column[column < column.max()].max()))
    blocks = bootstrap.groups, bootstrap.weights.shape[1]
    runs = [each.run for each in margins]
    found = count_partners(values, positions, *blocks, thresholds, runs, pair.lag, pair.window)
    return dataclasses.replace(
        pair,
        rates=np.column_stack([np.asarray(each.window_rates) for each in margins]),
        weights=bootstrap.reflect(bootstrap.weights),
        bands=found.bands,
        partners=found.counts,
        body=found.body,
    )


def _curves(
    series: Series,
    sides: IntArray,
    bootstrap: BlockBootstrap,
    indices: FloatArray,
    options: Options,
) -> FloatArray:
    """The A of the clusters' peaks, in the fit and in each resample."""
    if identical(series.ranks):
        return np.tile(lower_bound(GRID), (len(bootstrap.weights), 1))
    cuts = 1 - series.above.mean(axis=1)
    if sides.any():
        seen = Seen(series.ranks, sides, cuts)
        if not seen.covers(np.array([0.5]))[0]:
            raise ValueError(
                "The censored readings leave too little to be seen above the thresholds to tell "
                "the tail dependence. Lower the threshold."
            )
        raw = seen.estimate(GRID, defaults.K, defaults.GAMMA)
    else:
        raw = cut_estimate(series.ranks, cuts, GRID)
    counted = bootstrap.reflect(block_statistics.counted_curves(series, bootstrap.weights, GRID))
    curves = block_statistics.by_cluster(raw + counted - counted[0], GRID, indices)
    fitted = convex_minorant(GRID, curves[:1], options.run)
    return (
        np.vstack([fitted, made_valid(GRID, curves[1:], options.run)])
        if len(curves) > 1
        else fitted
    )


def _few_joint(count: int, names: tuple[str, ...]) -> list[Diagnostic]:
    text = (
        f"Both columns exceed their thresholds in only {count} storms, so the dependence is poorly "
        "known. Lower the threshold, or give "
    )
    remedy = option("lag"), " if the peaks arrive apart."
    return [diagnose("few-joint-events", text, *remedy, columns=names)] * (count < _FEW_JOINT)


def _joint_counts(
    pair: SeriesPair, series: Series, sides: IntArray, runs: list[int]
) -> Counts | None:
    """The clusters in which both columns reach levels that few of their own clusters do."""
    windows, peaks = len(series.positions) // pair.window, []
    for ranks, above, run in zip(series.ranks, series.above, runs, strict=True):
        starts = cluster_starts(series.positions[above], run)
        peaks.append(np.sort(np.maximum.reduceat(ranks[above], starts)))
    events, observed, chances = [], [], []
    for count in sorted({min(each, min(map(len, peaks)) // 4) for each in _COUNTED} - {0})[::-1]:
        levels = np.array([each[[-count]] for each in peaks])
        high = series.ranks >= levels
        if sides[~high].any():  # A censored reading leaves it open whether a level was reached.
            continue
        own = [np.count_nonzero(each >= level) for each, level in zip(peaks, levels, strict=True)]
        events.append(f"both columns among their {count} highest peaks")
        observed.append(len(cluster_starts(series.positions[high.all(axis=0)], max(runs))))
        chances.append(joint_tail.both(pair._fitted, *np.minimum(np.c_[own] / windows, 1))[0])
    if not events:
        return None
    return binomial_counts(events, np.array(observed), windows, np.array(chances))
