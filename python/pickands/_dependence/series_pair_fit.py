"""Fits the dependence of two series above their thresholds."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from .._base import defaults
from .._base.counts import Counts, binomial_counts
from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import option
from .._base.runtime import core_seed
from .._base.types import FloatArray, IntArray
from .._data.ranks import identical
from .._estimators.cut import cut_estimate
from .._estimators.seen import Seen
from .._estimators.shapes import convex_minorant
from .._extremes.clusters import cluster_starts
from .._numerics.spline import clip, lower_bound
from .._resampling.inversion import made_valid
from .._resampling.years import BlockBootstrap
from .._risk import joint_tail
from . import block_statistics, weighing
from .base import Fitted, Options
from .block_statistics import Series
from .members import GRID, nearest_member
from .partners import count_partners
from .peak_rows import FREE
from .series import SeriesPair
from .shared_rows import Shared

#: With fewer joint clusters the dependence is poorly known.
_FEW_JOINT = 10
#: Joint clusters are counted above the levels that so many clusters of each column reach, unless
#: that is over a quarter of them. More would show faults too small to matter.
_COUNTED = (100, 30, 10)


def fit_series_pair(shared: Shared, most: int, options: Options) -> Fitted:
    """Its rows hold at ``most`` so many steps."""
    (series, sides, found), lag = shared.ranked(options), options.lag
    margins, bootstrap, names = shared.margins, shared.bootstrap, shared.names
    above, positions = series.above, series.positions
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
        found += weighing.misfit(posterior, options.tail, names)
        pair = _with_tail(pair, posterior, shared, options)
    return Fitted(pair, margins, found, None, _joint_counts(pair, series, sides, runs))


def _with_tail(
    pair: SeriesPair, posterior: weighing.Posterior, shared: Shared, options: Options
) -> SeriesPair:
    """The pair with the tail that was asked for."""
    if options.tail == "lasting":
        return pair
    if options.tail == "conditional":
        peaks, _ = shared.peak_rows(options, pair.window, FREE)
        return dataclasses.replace(pair, option=options.tail, peaks=peaks)
    posterior = posterior.fading() if options.tail == "fading" else posterior
    generator = np.random.default_rng(core_seed(options.seed, 3))
    shares, etas = posterior.models(options.resamples, generator)
    return dataclasses.replace(pair, option=options.tail, shares=shares, etas=etas)


def with_partners(pair: SeriesPair, shared: Shared) -> SeriesPair:
    """The pair with what the rows show below the thresholds. The margins have their resamples."""
    values, _, positions, margins, bootstrap = shared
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
