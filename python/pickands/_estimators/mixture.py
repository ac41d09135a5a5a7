"""Fits a valid copula in any dimension: a mixture of logistic storms.

Any mixture of storms is valid. So many candidates are offered, and non-negative least squares gives
them the masses whose A is closest to the CFG estimate, with each column's shares adding up to 1.
"""

from __future__ import annotations

import functools
import math

import numpy as np
from numpy.typing import NDArray

from .._base.runtime import Run
from .._base.types import FloatArray, RankArray
from .._data.ranks import identical, sort_rows
from ..families._storms import StormMixture
from .masses import fitter, storm_values
from .scores import log_pilot, scored, suited_scores, with_ties_of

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
    copula, ordered, error = fit(np.exp(observed)), np.sort(scores), len(untied) ** -0.5

    # Ties hide the differences between columns, by an amount that does not shrink with n. Measure
    # it on samples from the fit, take it off and fit again, until it stops growing.
    hidden = np.zeros(len(points))
    for _ in range(_ROUNDS if heavily_tied(ranks) else 0):
        before, hidden = hidden, _hidden_by_ties(copula, ordered, untied, points)
        copula = fit(np.exp(observed + hidden))
        if np.mean(hidden - before) * np.sign(hidden.mean()) < _SETTLED * error:
            break
    return copula._reordered(np.argsort(order))


def heavily_tied(ranks: RankArray) -> bool:
    """Whether the ties bias the pilot by a noticeable part of its standard error."""
    untied = suited_scores(ranks)
    lost = np.mean((np.sort(with_ties_of(ranks, untied)) - untied) ** 2)
    return bool(lost > _HEAVY_TIES * len(untied) ** -0.5)


def _hidden_by_ties(
    copula: StormMixture, ordered: FloatArray, untied: FloatArray, points: FloatArray
) -> FloatArray:
    """By how much the ties of the sorted scores ``ordered`` lower the log of the pilot."""
    d, n = ordered.shape
    count = max(-(-_DRAWN_ROWS // n), 2)
    depths = copula._depths(count * n, np.random.default_rng(0)).T.reshape(d, count, n)
    return log_pilot(scored(depths, untied), points) - log_pilot(scored(depths, ordered), points)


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
