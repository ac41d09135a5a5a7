"""What the fits need to know of a sample, each computed once and only if asked for."""

from __future__ import annotations

import dataclasses
from functools import cached_property

import numpy as np

from .. import _core
from .._base.runtime import Run
from .._base.types import BoolArray, FloatArray, IntArray, RankArray
from .._data.ranks import identical, tie_sizes
from .._estimators.estimator import Estimator
from .._estimators.seen import Seen, kaplan_meier
from .._estimators.shapes import valid_spline

#: The midpoint rule for integrals over t. Its cells are those of the default estimate's grid.
GRID = (np.arange(100) + 0.5) / 100
PILOT = Estimator(method="md", endpoint="none")
#: The chance that two rows are tied in a column, above which the estimates are visibly biased.
_HEAVY_TIES = 0.05


def _levels(ranks: RankArray, sides: IntArray) -> FloatArray:
    """Kaplan and Meier's F of each reading: the middle of its step, or the level at its bound."""
    middles = np.array([kaplan_meier(*column) for column in zip(ranks, sides, strict=True)])
    return np.where(sides < 0, (sides < 0).mean(axis=1, keepdims=True), middles)


class Sample:
    """Two sorted columns of doubled ranks, and their sides if some are only bounds."""

    def __init__(self, ranks: RankArray, run: Run, sides: IntArray | None = None) -> None:
        self.ranks, self.run, self.sides = ranks, run, sides
        self.n: int = ranks.shape[1]
        doubled = ranks if sides is None else 2 * self.n * _levels(ranks, sides) + 1
        self.u: FloatArray = doubled[0] / (2.0 * (self.n + 1))
        self.v: FloatArray = doubled[1] / (2.0 * (self.n + 1))

    @cached_property
    def seen(self) -> BoolArray:
        """Where on ``GRID`` the data tell of A. The two cells about ½ always count."""
        if self.sides is None:
            return np.ones(len(GRID), dtype=bool)
        return Seen(self.ranks, self.sides).covers(GRID) | (np.abs(GRID - 0.5) < 1 / len(GRID))

    @cached_property
    def pilot(self) -> FloatArray:
        """The default estimate of A on ``GRID``."""
        estimator = dataclasses.replace(PILOT, _sides=self.sides)
        return valid_spline(self.ranks, estimator, "gcm", len(GRID) + 1, self.run)(GRID)

    def heavy_ties(self) -> tuple[int, float] | None:
        """The column whose exact readings are most often tied, and that chance, if it is high."""
        exact = list(self.ranks)
        if self.sides is not None:
            exact = [column[side == 0] for column, side in zip(exact, self.sides, strict=True)]
        sizes = [tie_sizes(column).astype(np.float64) for column in exact]
        pairs = [len(column) * (len(column) - 1) for column in exact]
        shares = [float(size @ (size - 1)) / pair for size, pair in zip(sizes, pairs, strict=True)]
        if max(shares) > _HEAVY_TIES and not identical(self.ranks):
            return int(np.argmax(shares)), max(shares)
        return None

    def below(self, *, strictly: tuple[bool, bool] = (False, False)) -> FloatArray:
        """For each row, the number of rows at or below it in both columns."""
        points = (self.ranks.T + 0.5 - np.array(strictly)) / (2.0 * (self.n + 1))
        return _core.count_below(self.ranks, points, self.run).astype(np.float64)

    @cached_property
    def margins(self) -> tuple[FloatArray, FloatArray]:
        """For each column and row, how many rows are at or below it, and how many equal it."""
        counts = [np.bincount(column >> 1) for column in self.ranks]
        pairs = list(zip(counts, self.ranks >> 1, strict=True))
        return (
            np.array([count.cumsum()[level] for count, level in pairs], dtype=np.float64),
            np.array([count[level] for count, level in pairs], dtype=np.float64),
        )

    @cached_property
    def _concordance(self) -> tuple[FloatArray, FloatArray]:
        """For each row, Σⱼ sign(uᵢ − uⱼ) sign(vᵢ − vⱼ); and in each column, its untied pairs."""
        at_or_below, equal = self.margins
        corners = sum(self.below(strictly=(a, b)) for a in (False, True) for b in (False, True))
        return corners - (2 * at_or_below - equal).sum(axis=0) + self.n, self.n - equal

    @cached_property
    def tau(self) -> float:
        """Kendall's tau-b."""
        signs, untied = self._concordance
        return float(signs.sum() / np.sqrt(untied.sum(axis=1).prod()))

    @property
    def tau_influence(self) -> FloatArray:
        """The influence of each row on ``tau``, a ratio of U-statistics."""
        signs, untied = self._concordance
        means = untied.mean(axis=1)
        return np.asarray(2 * signs / np.sqrt(means.prod()) - self.tau * (1 / means) @ untied)
