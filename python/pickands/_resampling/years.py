"""Resampling a series by whole years, which keeps its storms, its seasons and its memory."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base import defaults
from .._base.types import BoolArray, FloatArray, IntArray
from .._extremes.years import Blocks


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

    @property
    def opposite(self) -> FloatArray:
        """Positive weights that serve in place of `reflect`, for what has no parameters to turn.

        A block weighs r^w if it occurs w times. That correlates at about −0.8 with w, and r is set
        for the stretched variance. Each resample keeps the record's number of rows.
        """
        ratio = max(1 - math.sqrt(math.log1p(self.stretch**2)), 0.02)
        found, rows = ratio**self.weights, np.bincount(self.groups, minlength=self.weights.shape[1])
        return np.asarray(found * (rows.sum() / np.einsum("rb,b->r", found, rows))[:, None])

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
