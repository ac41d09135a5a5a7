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

from .._base.runtime import Run
from .._base.types import FloatArray, RankArray
from .._data.ranks import identical, sort_rows
from ..families._storms import StormMixture
from .scores import log_pilot, scored, suited_scores, with_ties_of

#: The strengths offered to all columns together, to a group of them, and to the shape of a row.
_WHOLE = (1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0, np.inf)
_GROUP = (1.5, 3.0, 10.0)
_ROW = (4.0, 16.0)
#: The shapes of the 6 √n largest rows are offered, within these limits.
_FEWEST_ROWS, _MOST_ROWS = 60, 300
#: Each column is paired with this many others: those on which it depends most.
_NEIGHBOURS = 4
#: It also leads a group with each of these numbers of them.
_CIRCLES = (2, 4, 8, 16, 32)
#: The weight of a column's sum of shares, against 1 for all the points together.
_FIRMNESS = 100.0
#: The least squares start from this many candidates, and take in at most so many more each round.
_FIRST_OFFERS, _MORE_OFFERS = 200, 100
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
    fit = _fitter(points, *candidates(scores, np.exp(observed[: d * (d - 1) // 2])), observed)
    copula, ordered, error = fit(observed), np.sort(scores), len(untied) ** -0.5

    # Ties hide the differences between columns, by an amount that does not shrink with n. Measure
    # it on samples from the fit, take it off and fit again, until it stops growing.
    hidden = np.zeros(len(points))
    for _ in range(_ROUNDS if np.mean((ordered - untied) ** 2) > _HEAVY_TIES * error else 0):
        before, hidden = hidden, _hidden_by_ties(copula, ordered, untied, points)
        copula = fit(observed + hidden)
        if np.mean(hidden - before) * np.sign(hidden.mean()) < _SETTLED * error:
            break
    return copula._reordered(np.argsort(order))


def sharpened(copula: StormMixture, power: float) -> StormMixture:
    """The mixture closest to ℓ(x^power)^(1/power), in which each pair's 1 − τ is over ``power``.

    Below a power of 1 that function need not be valid, but the mixture is.
    """
    d, shares, strengths = copula.dimension, copula._shares, copula._strengths
    points = fitting_points(d)
    top = points.max(axis=1, keepdims=True)
    values = _values((points / top) ** power, shares, strengths).sum(axis=1)
    wanted = np.log(values) / power + np.log(top[:, 0])
    shapes = shares / shares.max(axis=1, keepdims=True)
    shapes = np.vstack([np.eye(d), np.ones((len(_WHOLE), d)), shapes, shapes ** (1 / power)])
    strengths = np.concatenate([np.ones(d), _WHOLE, strengths, np.maximum(power * strengths, 1)])
    return _fitter(points, shapes, strengths, wanted)(wanted)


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
        (np.ones((1, d)), _WHOLE),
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


def _values(points: FloatArray, shapes: FloatArray, strengths: FloatArray) -> FloatArray:
    """Each storm's ℓ at each point, with one column for each storm."""
    values = np.empty((len(points), len(shapes)))
    for strength in np.unique(strengths):
        chosen = strengths == strength
        if strength == np.inf:
            values[:, chosen] = (points[:, None] * shapes[chosen]).max(axis=2)
        else:
            sums = np.einsum("pj,kj->pk", points**strength, shapes[chosen] ** strength)
            values[:, chosen] = sums ** (1 / strength)
    return values


def _fitter(
    points: FloatArray, shapes: FloatArray, strengths: FloatArray, observed: FloatArray
) -> Callable[[FloatArray], StormMixture]:
    """From log A at the points to the closest mixture. Errors are relative to ``observed``."""
    firm = np.full(shapes.shape[1], _FIRMNESS * np.sqrt(len(points)))
    values = _values(points, shapes, strengths) / np.exp(observed)[:, None]
    columns = np.hstack([firm * shapes, values.T])
    chosen = np.arange(min(len(shapes), _FIRST_OFFERS))

    def fit(logs: FloatArray) -> StormMixture:
        nonlocal chosen
        wanted = np.concatenate([firm, np.exp(logs - observed)])
        chosen, masses = _least_squares(columns, wanted, chosen)
        shares = masses[:, None] * shapes[chosen]
        return StormMixture(shares / shares.sum(axis=0), strengths[chosen])

    return fit


def _least_squares(
    columns: FloatArray, wanted: FloatArray, chosen: NDArray[np.intp]
) -> tuple[NDArray[np.intp], FloatArray]:
    """Which rows of ``columns`` have positive masses in the sum nearest ``wanted``, and those.

    Few do. So it is solved on ``chosen``, and again with the rows that would help most, until none
    would.
    """
    from scipy.optimize import nnls

    least = np.inf
    while True:
        system = np.vstack([columns[chosen], wanted]).T
        if len(system) > 2 * len(
            chosen
        ):  # The square factor has the same solution, and is quicker.
            system = np.linalg.qr(system, mode="r")
        masses = nnls(system[:, :-1], system[:, -1], maxiter=30 * len(columns))[0]
        residual = wanted - masses @ columns[chosen]
        gains, misfit = columns @ residual, residual @ residual
        gains[chosen] = 0
        chosen, masses = chosen[masses > 0], masses[masses > 0]
        if gains.max() <= 0 or misfit >= least:
            return chosen, masses
        best = np.argsort(-gains, kind="stable")[:_MORE_OFFERS]
        chosen, least = np.union1d(chosen, best[gains[best] > 0]), misfit
