"""What the columns' own chances say of how many exceed at once, whatever their dependence."""

from __future__ import annotations

import numpy as np

from .._base.types import FloatArray


def count_bounds(chances: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The least and the greatest chance that at least 1, 2, … of the last axis' columns exceed.

    They are Markov's inequality for the number that exceed among the commonest columns, and among
    the rarest.
    """
    d, falling = chances.shape[-1], -np.sort(-chances, axis=-1)
    commonest = np.cumsum(falling - 1, axis=-1)
    rarest = np.cumsum(falling[..., ::-1], axis=-1)[..., ::-1]
    low, high = np.zeros(chances.shape), np.ones(chances.shape)
    for k in range(d):
        # Summed from the k-th column on, so that a small chance keeps its digits.
        before = commonest[..., k - 1 : k] if k else 0
        own = (before + np.cumsum(falling[..., k:], axis=-1)) / np.arange(1, d - k + 1)
        low[..., k] = own.max(axis=-1).clip(0)
        high[..., k] = (rarest[..., : k + 1] / np.arange(k + 1, 0, -1)).min(axis=-1).clip(0, 1)
    return np.minimum(low, high), high
