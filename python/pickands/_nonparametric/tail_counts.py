"""The counts behind χ, χ̄ and η. They add over blocks of rows, so a resample is a weighted sum."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import BoolArray, FloatArray
from .._extremes.years import Blocks

#: Fewer rows than this measure nothing.
FEW = 5
#: Ties may move the share of a column above a level by this part of it, and χ about as far.
_MOST_SHIFT = 0.1
#: The greatest value may make up this part of a column's exceedances; η then falls by about 0.05.
_MOST_AT_CAP = 0.15


class Unknown(NamedTuple):
    """For each level, the reasons why it cannot be measured."""

    sparse: BoolArray
    few_joint: BoolArray
    #: These two have a row for each column.
    tied: BoolArray
    capped: BoolArray

    @property
    def measures(self) -> BoolArray:
        """Where χ, χ̄ and η are unknown, a row for each."""
        chi = self.sparse | self.tied.any(axis=0)
        return np.array([chi, chi | self.few_joint, chi | self.few_joint | self.capped.any(axis=0)])


def scores(values: FloatArray) -> FloatArray:
    """Average ranks over n + 1, with a row for each column."""
    rows = []
    for column in values.T:
        _, which, counts = np.unique(column, return_inverse=True, return_counts=True)
        rows.append((np.cumsum(counts) - (counts - 1) / 2)[which])
    return np.array(rows) / (len(values) + 1)


def block_counts(u: FloatArray, blocks: Blocks, levels: FloatArray) -> FloatArray:
    """An array (block, 6, level).

    The six are the rows above the level in both columns, in the first and in the second, those
    below it in both, all rows, and the sum of log((1 − level) / (1 − min u)) over the first kind.
    """
    rising, which = np.unique(levels, return_inverse=True)
    width = len(rising) + 1

    def beyond(values: FloatArray, weights: FloatArray | None = None) -> FloatArray:
        cells = blocks.group * width + np.searchsorted(rising, values)
        table = np.bincount(cells, weights, blocks.size * width).reshape(-1, width)
        return np.asarray(np.cumsum(table[:, ::-1], axis=1)[:, -2::-1][:, which], np.float64)

    least = u.min(axis=0)
    both = beyond(least)
    rows = np.broadcast_to(np.bincount(blocks.group)[:, None], both.shape)
    below = rows - beyond(np.nextafter(u.max(axis=0), 1))
    logs = beyond(least, -np.log1p(-least)) + both * np.log1p(-levels)
    return np.stack([both, beyond(u[0]), beyond(u[1]), below, rows, logs], axis=1)


def measures(counts: FloatArray, levels: FloatArray | None = None) -> FloatArray:
    """χ, χ̄ and η from counts (..., 6, level), as an array (..., 3, level).

    Without ``levels``, each column's own share above them stands in. In a resample that does the
    work of ranking the rows again.
    """
    both, first, second, below, rows, logs = np.moveaxis(counts, -2, 0)
    p, q = (first / rows, second / rows) if levels is None else (1 - levels, 1 - levels)
    with np.errstate(divide="ignore", invalid="ignore"):
        chi = 2 - 2 * np.log(below / rows) / (np.log1p(-p) + np.log1p(-q))
        chibar = np.log(p * q) / np.log(both / rows) - 1
        return np.stack([chi, chibar, logs / both], axis=-2)


def unknown(u: FloatArray, total: FloatArray, levels: FloatArray) -> Unknown:
    """Which levels cannot be measured, from the counts of the whole record."""
    n = u.shape[1]
    expected, nearer = n * (1 - levels), n * np.minimum(levels, 1 - levels)
    tied = np.abs(total[1:3] - expected) > np.maximum(_MOST_SHIFT * nearer, 2)
    sparse = (nearer < FEW - 1e-9) | ((total[3] == 0) & ~tied.any(axis=0))
    at_cap = (u == u.max(axis=1, keepdims=True)).sum(axis=1, keepdims=True)
    capped = at_cap > np.maximum(_MOST_AT_CAP * expected, 2)
    return Unknown(sparse, total[0] < FEW, tied & ~sparse, capped)
