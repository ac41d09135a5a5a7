"""Fits a valid copula in any dimension: a mixture of logistic storms.

Any mixture of storms is valid. So many candidates are offered, and non-negative least squares gives
them the masses whose A is closest to the CFG estimate, with each column's shares adding up to 1.
"""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import NDArray

from .._base.runtime import Run
from .._base.types import FloatArray, RankArray
from .._data.ranks import identical, sort_rows, to_unit
from ..families._storms import StormMixture
from .estimator import CFG

#: The strengths offered to all columns together, to a group of them, and to the shape of a row.
_WHOLE = (1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0, np.inf)
_GROUP = (1.5, 3.0, 10.0)
_ROW = (4.0, 16.0)
#: The number of largest rows whose shapes are offered.
_ROWS = 60
#: Each column is paired with this many others: those on which it depends most.
_NEIGHBOURS = 4
#: The weight of a column's sum of shares, against 1 for all the points together.
_FIRMNESS = 100.0


def fit_mixture(ranks: RankArray, run: Run) -> StormMixture:
    """The mixture for ranks of shape (d, n). Permuting the columns permutes it."""
    d = len(ranks)
    if identical(ranks):
        return StormMixture(np.ones((1, d)), [np.inf])
    order = column_order(ranks)
    ranks = sort_rows(ranks[order], run)
    points = fitting_points(d)
    observed = pilot(ranks, points, run)
    shapes, strengths = candidates(ranks, observed[: d * (d - 1) // 2])
    masses = _masses(shapes, _values(points, shapes, strengths), observed)
    shares = (masses[:, None] * shapes)[masses > 0]
    return StormMixture((shares / shares.sum(axis=0))[:, np.argsort(order)], strengths[masses > 0])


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


def pilot(ranks: RankArray, points: FloatArray, run: Run) -> FloatArray:
    """The corrected CFG estimate at each row of ``points``."""
    return CFG(ranks, points if len(ranks) > 2 else np.ascontiguousarray(points[:, 1]), run)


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


def candidates(ranks: RankArray, pairs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The shapes and strengths of the storms on offer, given A(½) of each pair of columns."""
    d = len(ranks)
    sizes = -1 / np.log(to_unit(ranks))
    rows = sizes[np.argsort(-sizes.sum(axis=1), kind="stable")[:_ROWS]]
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
    """Close pairs, and the clusters of average linkage, as rows of 0 and 1."""
    from scipy.cluster.hierarchy import linkage
    from scipy.spatial.distance import squareform

    groups = list(np.eye(d))
    for first, second, *_ in linkage(pairs, "average").astype(int):
        groups.append(groups[first] + groups[second])
    nearest = np.argsort(squareform(pairs), axis=1, kind="stable")[:, 1 : _NEIGHBOURS + 1]
    groups += [groups[j] + groups[other] for j in range(d) for other in nearest[j]]
    return np.unique(np.reshape(groups[d : 2 * d - 2] + groups[2 * d - 1 :], (-1, d)), axis=0)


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


def _masses(shapes: FloatArray, values: FloatArray, observed: FloatArray) -> FloatArray:
    """The masses with the least squared relative error in A."""
    from scipy.optimize import nnls

    firm = _FIRMNESS * np.sqrt(len(values))
    matrix = np.vstack([firm * shapes.T, values / observed[:, None]])
    wanted = np.concatenate([np.full(shapes.shape[1], firm), np.ones(len(values))])
    return np.asarray(nnls(matrix, wanted, maxiter=30 * len(shapes))[0])
