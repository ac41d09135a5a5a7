"""The CFG estimator on Gumbel scores: the pilot of the copula and the interval in many dimensions.

With ranks over n + 1, the largest values of a column are too small. The endpoint correction mends
that for one column, but the largest of many weakly dependent columns is hit harder, so their
dependence is overstated. Positions (rank − a) / (n + 1 − 2a) spread the ranks wider. Gringorten's
(1963) a = 0.44 puts each near its expected Gumbel value, and the largest of many columns needs a
little more. Under strong dependence that only adds noise, so a rises with the extremal coefficient.
"""

from __future__ import annotations

import numpy as np

from .._base.types import FloatArray, RankArray

#: Extremal coefficients, and an offset for each. The last leaves logistic models nearly unbiased.
_COEFFICIENTS, _OFFSETS = (1, 3, 5), (0, 0.44, 0.56)
#: The most rows, and the most numbers, in a working array.
_ROWS, _BLOCK = 2**11, 2**15


def untied_scores(n: int, offset: float) -> FloatArray:
    """Gumbel quantiles at the positions (i − offset) / (n + 1 − 2 offset), less their mean."""
    scores = -np.log(-np.log((np.arange(1, n + 1) - offset) / (n + 1 - 2 * offset)))
    return np.asarray(scores - scores.mean())


def suited_scores(ranks: RankArray) -> FloatArray:
    """The untied scores whose offset suits the dependence of these ranks."""
    n = ranks.shape[1]
    return untied_scores(n, suited_offset(with_ties_of(ranks, untied_scores(n, 0))))


def suited_offset(scores: FloatArray) -> float:
    """The offset that suits the dependence of scores which have none."""
    return float(np.interp(np.exp(scores.max(axis=0).mean()), _COEFFICIENTS, _OFFSETS))


def with_ties_of(ranks: RankArray, untied: FloatArray) -> FloatArray:
    """The score of each rank. Tied rows share the mean of theirs, whatever the rule for ties."""
    scores = np.empty(ranks.shape)
    for column, out in zip(ranks, scores, strict=True):
        _, group, sizes = np.unique(column, return_inverse=True, return_counts=True)
        out[:] = (np.add.reduceat(untied, np.cumsum(sizes) - sizes) / sizes)[group]
    return scores


def scored(depths: FloatArray, ordered: FloatArray) -> FloatArray:
    """Samples of −log U, of shape (d, count, n), with the sorted scores ``ordered`` put in."""
    scores = np.empty(depths.shape)
    np.put_along_axis(scores, np.argsort(-depths), ordered[..., None, :], axis=-1)
    return scores


def log_pilot(scores: FloatArray, points: FloatArray) -> FloatArray:
    """log A at each row w of ``points``: the mean over the rows of max_j (score_j + log w_j)."""
    scores = scores.reshape(len(scores), -1)
    n, sizes = scores.shape[1], np.count_nonzero(points, axis=1)
    sums = np.zeros(len(points))
    step = _BLOCK // min(n, _ROWS)
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        for part in np.split(alike, range(step, len(alike), step)):
            columns = np.nonzero(points[part])[1].reshape(-1, size).T
            logs = np.log(points[part, columns])[..., None]
            for start in range(0, n, _ROWS):
                block = scores[:, start : start + _ROWS]
                top = block[columns[0]] + logs[0]
                for column, log in zip(columns[1:], logs[1:], strict=True):
                    np.maximum(top, block[column] + log, out=top)
                sums[part] += top.sum(axis=1)
    return sums / n
