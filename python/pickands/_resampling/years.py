"""Resampling a series by whole years, which keeps its storms, its seasons and its memory."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base import defaults
from .._base.types import BoolArray, FloatArray, IntArray

#: Years serve as blocks if there are so many of them, with so many rows each on average.
_LEAST_YEARS, _LEAST_ROWS = 10, 10
_LEAST_BLOCKS = 20
#: The year is cut at one of so many places.
_PHASES = 24


class Blocks(NamedTuple):
    """Stretches of a series that are taken as independent."""

    #: The block of each row. They rise from 0, and none is empty.
    group: IntArray
    size: int
    whole_years: bool


def year_blocks(years: FloatArray | None, extreme: BoolArray) -> Blocks:
    """The blocks of rows that are in the order of time, of which some are ``extreme``.

    A year begins in the season with the fewest extreme rows, so a stormy winter stays whole.
    Without ``years``, or with too few, there are √n / 2 blocks of equal length, and at least 20.
    """
    n = len(extreme)
    if years is not None:
        numbers = np.floor(years - _quiet_season(years[extreme]))
        group = np.cumsum(np.diff(numbers, prepend=numbers[0]) > 0, dtype=np.int64)
        size = int(group[-1]) + 1
        if size >= _LEAST_YEARS and n >= _LEAST_ROWS * size:
            return Blocks(group, size, True)
    size = min(n, max(_LEAST_BLOCKS, round(math.sqrt(n) / 2)))
    return Blocks(np.arange(n, dtype=np.int64) * size // n, size, False)


def _quiet_season(years: FloatArray) -> float:
    """The fraction of the year around which the fewest of ``years`` fall."""
    counts = np.bincount((years % 1 * _PHASES).astype(np.int64) % _PHASES, minlength=_PHASES)
    near = sum((4 - k) * (np.roll(counts, -k) + np.roll(counts, k + 1)) for k in range(4))
    return int(np.argmin(near)) / _PHASES


def multiplicities(size: int, count: int, seed: int) -> IntArray:
    """How often each of ``size`` blocks occurs in each of ``count`` resamples, one to a row."""
    return np.random.default_rng(seed).multinomial(size, np.full(size, 1 / size), count)


class BlockBootstrap(NamedTuple):
    """Resamples of a series. One plan serves every statistic, which keeps their errors linked."""

    #: The block of each row.
    groups: IntArray
    #: How often each block occurs: in the record, and then in each resample.
    weights: FloatArray
    #: The number of blocks that have any row.
    size: int

    @classmethod
    def draw(cls, blocks: Blocks, count: int, seed: int) -> BlockBootstrap:
        """The record and ``count`` resamples."""
        weights = np.vstack([np.ones(blocks.size), multiplicities(blocks.size, count, seed)])
        return cls(blocks.group, weights, blocks.size)

    def of(self, rows: BoolArray) -> BlockBootstrap:
        """The same for some of the rows. A resample that has none of them is the record."""
        held = np.unique(self.groups[rows])
        weights = np.where(self.weights[:, held].any(axis=1, keepdims=True), self.weights, 1.0)
        return BlockBootstrap(self.groups[rows], weights, len(held))

    @property
    def stretch(self) -> float:
        """The factor on a resample's error."""
        return 1 + few_blocks_reach(self.size, defaults.LEVEL)[0] / 1.96

    def reflect(self, found: FloatArray) -> FloatArray:
        """From estimates, the record's and then each resample's, to the models they stand for.

        Where a resample's estimate is higher than the record's, its model is as much lower. That
        also turns round the bias of a fitted tail.
        """
        return np.asarray(found[0] - self.stretch * (found - found[0]))


def t_correction(size: int, level: float) -> float:
    """The factor by which so few blocks widen an interval."""
    from scipy.special import ndtri

    return 1 + few_blocks_reach(size, level)[0] / float(ndtri((1 + level) / 2))


def few_blocks_reach(size: int, level: float) -> tuple[float, float]:
    """The ``reach`` for `limits` that makes up for few blocks: Student's t, and n − 1 for n."""
    from scipy.special import ndtri, stdtrit

    upper = (1 + level) / 2
    further = float(stdtrit(size - 1, upper) * math.sqrt(size / (size - 1)) - ndtri(upper))
    return further, further
