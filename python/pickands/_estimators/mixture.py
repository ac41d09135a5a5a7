"""Fits a valid copula in any dimension: a mixture of logistic storms.

Any mixture of storms is valid. So many candidates are offered, and non-negative least squares gives
them the masses whose A is closest to the CFG estimate, with each column's shares adding up to 1.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._base.limits import MIN_ROWS
from .._base.progress import steps
from .._base.runtime import Run
from .._base.types import BoolArray, FloatArray, RankArray
from .._data.ranks import identical, sort_rows
from ..families._storms import StormMixture
from .masses import fitter, storm_values
from .scores import log_pilot, scored, suited_offset, suited_scores, untied_scores, with_ties_of
from .seen import cap

#: The strengths offered to all columns together, to a group of them, and to the shape of a row.
WHOLE = (1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0, np.inf)
_GROUP = (1.5, 3.0, 10.0)
_ROW = (4.0, 16.0)
#: The shapes of the 6 √n largest rows are offered, within these limits.
_FEWEST_ROWS, _MOST_ROWS = 60, 300
#: Each column is paired with this many others: those on which it depends most.
_NEIGHBOURS = 4
#: It also leads a group with each of these numbers of them.
_CIRCLES = (2, 4, 8, 16, 32)
#: In units of n^(−1/2): the variance of the scores that ties may take without a correction, and the
#: change at which the correction has settled.
_HEAVY_TIES, _SETTLED = 0.3, 0.1
#: The most rounds of that correction, and the fewest rows drawn in each.
_ROUNDS, _DRAWN_ROWS = 20, 1000


def fit_mixture(ranks: RankArray, run: Run) -> StormMixture:
    """The mixture for ranks of shape (d, n). Permuting the columns permutes it."""
    d = len(ranks)
    if identical(ranks):
        return StormMixture(np.ones((1, d)), [np.inf])
    order = column_order(ranks)
    ranks = sort_rows(ranks[order], run)
    untied = suited_scores(ranks)
    scores, points = with_ties_of(ranks, untied), fitting_points(d)
    observed = log_pilot(scores, points)
    offers = candidates(scores, np.exp(observed[: d * (d - 1) // 2]))
    fit = fitter(*offers, storm_values(points, *offers), np.exp(observed))
    hiding = (np.sort(scores), untied, None) if _lose_much(scores, untied) else None
    return _corrected(fit, observed, points, hiding)._reordered(np.argsort(order))


def fit_incomplete_mixture(keys: FloatArray, censored: BoolArray) -> StormMixture:
    """The mixture for columns, one to a row, with NaN for gaps and perhaps ``censored`` readings.

    A is matched at each point on the rows that have all the columns which weigh there, and counts
    by their number. Each pair of columns must share some rows.
    """
    d, present = len(keys), ~np.isnan(keys)
    ranks: RankArray = np.zeros(keys.shape, np.uint32)
    for column, rows, out in zip(keys, present, ranks, strict=True):
        out[rows] = 1 + np.unique(column[rows], return_inverse=True)[1]
    order = column_order(ranks)
    moved = np.ix_(order, np.lexsort(ranks[order]))
    ranks, present, censored = ranks[moved], present[moved], censored[moved]

    # A row's gaps get the mean of its other scores, only to offer its shape and choose the offset.
    scores = np.full(keys.shape, np.nan)
    for column, rows, out in zip(ranks, present, scores, strict=True):
        out[rows] = with_ties_of(column[None, rows], untied_scores(rows.sum(), 0))[0]
    scores = np.where(present, scores, np.nanmean(scores, axis=0))
    offset, points = suited_offset(scores), fitting_points(d)
    observed, sizes = np.zeros(len(points)), np.zeros(len(points))
    shared, which = np.unique((points > 0) @ ~present == 0, axis=0, return_inverse=True)
    for k, rows in enumerate(shared):
        if (n := int(rows.sum())) >= MIN_ROWS:
            here = which.ravel() == k
            used = points[here].any(axis=0)
            own = with_ties_of(ranks[used][:, rows], untied_scores(n, offset))
            observed[here], sizes[here] = log_pilot(own, points[here][:, used]), n
    offers = candidates(scores, np.exp(observed[: d * (d - 1) // 2]))
    points, observed, sizes = (each[sizes > 0] for each in (points, observed, sizes))
    units = np.exp(observed) * np.sqrt(sizes.mean() / sizes)
    fit = fitter(*offers, storm_values(points, *offers), units)

    # The ties and the censoring of each column, thinned to the length of the shortest.
    n = int(present.sum(axis=1).min())
    places = np.array(
        [
            np.argsort(column, kind="stable")[
                np.linspace(-rows.sum(), -1, n).round().astype(np.intp)
            ]
            for column, rows in zip(ranks, present, strict=True)
        ]
    )
    thinned, flags = np.take_along_axis(ranks, places, 1), np.take_along_axis(censored, places, 1)
    untied = untied_scores(n, offset)
    hiding = with_ties_of(thinned, untied), untied, flags
    needed = flags.any() or heavily_tied(thinned)
    return _corrected(fit, observed, points, hiding if needed else None)._reordered(
        np.argsort(order)
    )


def _corrected(
    fit: Callable[[FloatArray], StormMixture],
    observed: FloatArray,
    points: FloatArray,
    hiding: tuple[FloatArray, FloatArray, BoolArray | None] | None,
) -> StormMixture:
    """The fit to the log of the pilot, with the last arguments of `_hidden` if anything hides.

    Ties and censoring hide the differences between columns, by an amount that does not shrink with
    n. So it is measured on samples from the fit and taken off, until it stops growing.
    """
    copula, hidden = fit(np.exp(observed)), np.zeros(len(points))
    if hiding is None:
        return copula
    for _ in steps(range(_ROUNDS), "Fitting"):
        before, hidden = hidden, _hidden(copula, points, *hiding)
        copula = fit(np.exp(observed + hidden))
        if np.mean(hidden - before) * np.sign(hidden.mean()) < _SETTLED * len(hiding[1]) ** -0.5:
            break
    return copula


def heavily_tied(ranks: RankArray) -> bool:
    """Whether the ties bias the pilot by a noticeable part of its standard error."""
    if np.diff(np.sort(ranks)).all():
        return False
    untied = suited_scores(ranks)
    return _lose_much(with_ties_of(ranks, untied), untied)


def _lose_much(scores: FloatArray, untied: FloatArray) -> bool:
    lost = np.mean((np.sort(scores) - untied) ** 2)
    return bool(lost > _HEAVY_TIES * len(untied) ** -0.5)


def _hidden(
    copula: StormMixture,
    points: FloatArray,
    ordered: FloatArray,
    untied: FloatArray,
    censored: BoolArray | None,
) -> FloatArray:
    """How far the ties and ``censored`` places of the scores ``ordered`` lower the log pilot."""
    (d, n), generator = ordered.shape, np.random.default_rng(0)
    count = max(-(-_DRAWN_ROWS // n), 2)
    depths = seen = copula._storm_by_storm(count * n, generator).T.reshape(d, count, n)
    if censored is not None and censored.any():
        rising = [cap(np.argsort(-depths[:, k]), censored, generator) for k in range(count)]
        seen = -np.argsort(np.stack(rising, axis=1)).astype(np.float64)
    return log_pilot(scored(depths, untied), points) - log_pilot(scored(seen, ordered), points)


def column_order(ranks: RankArray) -> NDArray[np.intp]:
    """An order of the columns that depends on their contents, and not on their given order."""
    rows = np.zeros(ranks.shape[1], dtype=np.uint64)
    for column in ranks:
        rows += _scrambled(column.astype(np.uint64))
    return np.argsort([_scrambled(rows + column).sum() for column in ranks], kind="stable")


def _scrambled(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    for _ in range(2):
        values = values * np.uint64(0x9E3779B97F4A7C15)
        values ^= values >> np.uint64(29)
    return values


@functools.lru_cache(maxsize=4)
def fitting_points(d: int) -> FloatArray:
    """Where A is matched: first the middle of each edge, then faces of all sizes and the inside."""
    first, second = (np.eye(d)[each] for each in np.triu_indices(d, 1))
    count = min(40 * d, 1000)
    # A Kronecker sequence: evenly spread, and the same in every version of NumPy.
    primes = [p for p in range(2, 8 * d) if all(p % q for q in range(2, p))][:d]
    even = np.arange(1, 2 * count + 1)[:, None] * np.sqrt(primes) % 1
    sizes = 2 + np.arange(count)[:, None] % (d - 1)
    faces = even[count:].argsort(axis=1).argsort(axis=1) < sizes
    parts = [first + second, np.unique(faces[sizes[:, 0] > 2], axis=0), -np.log(even[:count])]
    if d <= 10:
        parts += [3 * first + second, first + 3 * second]
    points = np.vstack(parts)
    points /= points.sum(axis=1, keepdims=True)
    points.flags.writeable = False
    return points


def candidates(scores: FloatArray, pairs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The shapes and strengths of the storms on offer, given A(½) of each pair of columns."""
    d, sizes = len(scores), np.exp(scores.T)
    count = min(max(math.isqrt(36 * len(sizes)), _FEWEST_ROWS), _MOST_ROWS)
    # With ties, the largest rows can all be the same one. Sorted, equal rows are neighbours.
    distinct = sizes[np.append(True, np.diff(sizes, axis=0).any(axis=1))]
    rows = distinct[np.argsort(-distinct.sum(axis=1), kind="stable")[:count]]
    kinds = [
        (np.eye(d), (1.0,)),
        (np.ones((1, d)), WHOLE),
        (_groups(pairs, d), _GROUP),
        (rows / rows.max(axis=1, keepdims=True), _ROW),
    ]
    offers = [(shapes, strength) for shapes, strengths in kinds for strength in strengths]
    return (
        np.vstack([shapes for shapes, _ in offers]),
        np.concatenate([np.full(len(shapes), strength) for shapes, strength in offers]),
    )


def _groups(pairs: FloatArray, d: int) -> FloatArray:
    """Clusters by average linkage, close pairs and each column's circles, as rows of 0 and 1."""
    from scipy.cluster.hierarchy import linkage
    from scipy.spatial.distance import squareform

    groups = list(np.eye(d))
    for first, second, *_ in linkage(pairs, "average").astype(int):
        groups.append(groups[first] + groups[second])
    nearest = np.argsort(squareform(pairs), axis=1, kind="stable")
    groups += [groups[j] + groups[k] for j in range(d) for k in nearest[j, 1 : _NEIGHBOURS + 1]]
    found = np.vstack([groups, *(nearest.argsort(axis=1) <= size for size in _CIRCLES)])
    sizes = found.sum(axis=1)
    return np.unique(found[(sizes > 1) & (sizes < d)], axis=0)
