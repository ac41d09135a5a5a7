"""The minimum-distance estimator with its weight cut to where the copula is seen.

Along the curve (y^(1−t), y^t), at the depth s = −log y, a floor hides what is deeper than some s,
and a common cap what is shallower. In between, −log C = A(t) s is fitted as in the paper.

A column's i-th of n values stands at (i − ½)/n here, not at i/(n + 1): the margins of the empirical
copula are then right on average, which matters when only a few rows lie above the floor.
"""

from __future__ import annotations

import math

import numpy as np

from .._base import defaults
from .._base.types import FloatArray, RankArray

#: The values of ξ that are held at once.
_HELD = 500_000


def reach(depths: FloatArray, t: FloatArray) -> FloatArray:
    """The s at which each curve (last axis) passes one depth −log u of each column (first axis)."""
    weights = np.array([1 - t, t])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(depths[:, None] > 0, depths[:, None] / weights, 0)


def deepest(floors: FloatArray, n: int, t: FloatArray) -> FloatArray:
    """Where each curve meets a floor, given the shares at them; or else where y is 1/n."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.minimum(reach(-np.log(floors), t).min(axis=0), math.log(n)))


def fit_steps(
    jumps: FloatArray, logs: FloatArray, low: FloatArray, high: FloatArray, k: float
) -> FloatArray:
    """∫ L(s) e^(−cs) ds / ∫ s e^(−cs) ds from ``low`` to ``high``, with c = k + 1.

    L is 0 up to the first of the rising ``jumps`` (last axis), and ``logs`` from each on.
    """
    c, width = k + 1, high - low
    past = np.clip(jumps - low[..., None], 0, width[..., None])
    tails = np.expm1(-c * past) - np.expm1(-c * width)[..., None]
    total = -(low + 1 / c) * np.expm1(-c * width) - width * np.exp(-c * width)
    return np.asarray((np.diff(logs, prepend=0) * tails).sum(axis=-1) / total)


def cut_estimate(
    ranks: RankArray,
    shares: tuple[float, float] | FloatArray,
    t: FloatArray,
    *,
    n: int | None = None,
    k: float = defaults.K,
    gamma: float = defaults.GAMMA,
) -> FloatArray:
    """The raw estimate of A from what lies above the given share of each of two columns.

    ``ranks`` are doubled average ranks, in any order of the rows. Rows that are below the cut in
    both columns do not matter: they may be left out, if ``n`` says how many rows there were in all.
    """
    n = ranks.shape[1] if n is None else n
    floors = np.asarray(shares, dtype=np.float64)
    above = (ranks > 2 * n * floors[:, None] + 1 - 1e-6).any(axis=0)
    depths = -np.log((ranks[:, above] - 1.0) / (2 * n))
    count = depths.shape[1]
    logs = -np.log(np.maximum(1 - np.arange(1, count + 1) / n, n**-gamma))
    values = np.ones(len(t))
    inner = np.flatnonzero((t > 0) & (t < 1))
    step = max(_HELD // max(count, 1), 1)
    for start in range(0, len(inner), step):
        part = t[places := inner[start : start + step]]
        jumps = np.minimum(depths[0] / (1 - part[:, None]), depths[1] / part[:, None])
        jumps.sort(axis=1)
        values[places] = fit_steps(jumps, logs, np.zeros(len(part)), deepest(floors, n, part), k)
    return values
