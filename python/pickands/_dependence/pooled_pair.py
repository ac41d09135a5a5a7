"""The joint tail of two columns under their conditional extremes, as a table."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .. import _core
from .._base.types import FloatArray, IntArray
from .._risk import joint_tail
from .pooled import Pool, Pooled

#: The table's step in the logarithm of a chance: for the fit, and for resamples. The chance of two
#: completely dependent columns is too low by up to a quarter of it, and others by far less.
_FINE_STEP, _ROUGH_STEP = 0.04, 0.25
#: The rows of a resample, and the least chance that they reach.
_ROUGH = 20_000, 1e-9


class PairTables:
    """The chance that both columns exceed, at each pair of some chances."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool

    @cached_property
    def fine(self) -> tuple[FloatArray, FloatArray]:
        """Falling chances that end with 0, and the table of the fit."""
        return self._tables(_FINE_STEP, np.zeros(1, np.int64), None)

    @cached_property
    def rough(self) -> tuple[FloatArray, FloatArray]:
        """The same for every model."""
        return self._tables(_ROUGH_STEP, np.arange(len(self.pool.lasting)), _ROUGH)

    def _tables(
        self, step: float, models: IntArray, rough: tuple[int, float] | None
    ) -> tuple[FloatArray, FloatArray]:
        depths = np.r_[np.arange(0, 14, step), np.geomspace(14, 36, round(3 / step))]
        (found,) = self.pool.ask(_core.pooled_table, models, rough, lambda _: depths)
        found = found.reshape(len(models), len(depths), len(depths))
        return np.r_[np.exp(-depths), 0], np.pad(found, [(0, 0), (0, 1), (0, 1)])


class PooledPair(Pooled, joint_tail.Survival):
    """Bilinear within the table, and never less dependent than independence."""

    def __init__(self, tables: PairTables, models: IntArray) -> None:
        super().__init__(tables.pool, models)
        self._tables = tables

    @property
    def resampled(self) -> bool:
        return bool(self.models.any())

    def both(self, p: FloatArray, q: FloatArray) -> FloatArray:
        edges, tables = self._tables.rough if self.resampled else self._tables.fine
        (i, s), (j, t) = _cell(edges, p), _cell(edges, q)
        own = self.models[:, None] if self.resampled else self.models[0]
        at, size = (own * len(edges) + i) * len(edges) + j, len(edges)
        near, far = ((1 - t) * tables.take(k) + t * tables.take(k + 1) for k in (at, at + size))
        found, most = (1 - s) * near + s * far, np.minimum(p, q)
        return np.asarray(np.clip(found + self.pool.unseen[own] * (most - found), p * q, most))


def _cell(edges: FloatArray, chances: FloatArray) -> tuple[IntArray, FloatArray]:
    """The edge before each chance, and how far that lies towards the next."""
    cell = np.searchsorted(-edges[1:-1], -chances)
    return cell, (edges[cell] - chances) / (edges[cell] - edges[cell + 1])
