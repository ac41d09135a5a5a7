"""The dependence of two series above their thresholds, from counts that add up year by year.

Every function takes ``weights``, with a row for each resample that says how often it holds each
year. So the rows of the record are gone through once, however many resamples there are.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.types import BoolArray, FloatArray, IntArray, RankArray

#: The points at which each curve (y^(1−t), y^t) is counted, between the thresholds and y = 1.
_DEPTHS = 8
#: With fewer rows above both thresholds, nothing rules out independence in the far tail.
_FEW_JOINT = 10
#: The share of joint rows that begin a cluster is noisy, and a limit of 1 would bias it down.
_MOST_JOINT = 1.25


class Series(NamedTuple):
    """The columns in order of time."""

    ranks: RankArray
    #: Which values exceed their threshold, shaped like the ranks.
    above: BoolArray
    positions: IntArray
    #: The block of each row, counted from 0.
    groups: IntArray

    def total(
        self, weights: FloatArray, rows: BoolArray, amounts: FloatArray | None = None
    ) -> FloatArray:
        """In each resample, the number of ``rows``, or the sum of their ``amounts``."""
        by_year = np.bincount(self.groups[rows], amounts, minlength=weights.shape[1])
        return np.asarray(np.einsum("ry,y->r", weights, by_year))

    def sizes(self, weights: FloatArray) -> FloatArray:
        """The number of rows in each resample."""
        return self.total(weights, np.ones(len(self.groups), dtype=bool))


def counted_curves(series: Series, weights: FloatArray, t: FloatArray) -> FloatArray:
    """A at each t in each resample, as log C over log(uv), both summed along the curve."""
    n, years = len(series.groups), weights.shape[1]
    rows = series.above.any(axis=0)
    depths, groups = -np.log((series.ranks[:, rows] - 1.0) / (2 * n)), series.groups[rows]
    cuts = -np.log1p(-series.above.mean(axis=1))
    sizes = series.sizes(weights)[:, None, None]
    curves = np.ones((len(weights), len(t)))
    for k in range(1, len(t) - 1):
        shares = np.array([1 - t[k], t[k]])
        steps = depths / (shares * (cuts / shares).min() / _DEPTHS)[:, None]
        bins = np.minimum([*steps, steps.min(axis=0)], _DEPTHS).astype(np.intp)
        counts = [
            np.bincount(groups * (_DEPTHS + 1) + b, minlength=years * (_DEPTHS + 1)) for b in bins
        ]
        beyond = np.reshape(counts, (3, years, -1))[..., :-1].cumsum(axis=2, dtype=np.float64)
        found = np.einsum("ry,jyk->rjk", weights, beyond) / sizes
        first, second, either = -np.log1p(-np.minimum(found, 1 - 1e-9)).sum(axis=2).T
        np.divide(either, first + second, out=curves[:, k], where=first + second > 0)
    return curves


def extremal_indices(series: Series, weights: FloatArray, runs: Sequence[int]) -> FloatArray:
    """The share of exceedances that begin a cluster, in each column and in both at once.

    Storms that follow each other by chance merge into one cluster. So the clusters are set against
    the steps at which one could begin: those with no exceedance in the ``run`` steps before. The
    share for both columns leaves out the overlaps that independent clusters would have.
    """
    sizes, rates, begun = series.sizes(weights), [], []
    for rows, run in zip(
        np.vstack([series.above, series.above.all(axis=0)]), [*runs, max(runs)], strict=True
    ):
        gaps = np.diff(series.positions[rows], prepend=-np.inf).astype(np.float64)
        barred = series.total(weights, rows, np.minimum(gaps, run))
        begun.append(
            series.total(weights, rows, np.where(gaps > run, 1.0, 0.0))
            / np.maximum(sizes - barred, 1)
        )
        rates.append(series.total(weights, rows) / sizes)
    either = rates[0] + rates[1] - rates[2]
    r1, r2, r, s1, s2, s = -np.log1p(-np.minimum([*rates[:2], either, *begun], 1 - 1e-9))
    shared, joint = r1 + r2 - r, s
    for _ in range(3):  # A cluster of one column alone may begin while one of the other lasts.
        own, other = s1 - joint, s2 - joint
        joint = s - own * (r2 - shared) - other * (r1 - shared) + own * other
    return np.array([_ratio(s1, r1, 1), _ratio(s2, r2, 1), _ratio(joint, shared, _MOST_JOINT)])


def _ratio(clusters: FloatArray, rows: FloatArray, most: float) -> FloatArray:
    known = (clusters > 0) & (rows > 0)
    return np.minimum(np.divide(clusters, rows, out=np.ones(len(rows)), where=known), most)


def etas(series: Series, weights: FloatArray) -> FloatArray:
    """η in each resample: Hill's estimate on the lesser of the two Pareto-scaled ranks."""
    n = len(series.groups)
    chances = 1 - series.ranks.min(axis=0) / (2 * (n + 1.0))
    reach = series.above.mean(axis=1).min()
    rows = chances < reach
    count = series.total(weights, rows)
    if rows.sum() < _FEW_JOINT:
        return np.full(len(weights), 0.5)
    return series.total(weights, rows, np.log(reach / chances[rows])) / np.maximum(count, 1)


def by_cluster(curves: FloatArray, t: FloatArray, indices: FloatArray) -> FloatArray:
    """The A of clusters' peaks, from that of single rows and the result of ``extremal_indices``.

    A cluster's chance is its rows' chance times its share. For a joint cluster that is the share of
    both columns where they are equally rare, and that of the rarer one where they are far apart.
    """
    first, second, both = indices[..., None]
    total = (1 - t) / first + t / second
    angle = t / second / total
    dips = [np.interp(at, t, 1 - curve) for at, curve in zip(angle, curves, strict=True)]
    middle = (both / np.sqrt(first * second)) ** (4 * angle * (1 - angle))
    return np.asarray(1 - total * dips * first**angle * second ** (1 - angle) * middle)
