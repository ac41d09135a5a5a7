"""From the rows of a model to its years: their number, their greatest response and their sum."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base.types import FloatArray, IntArray
from .points import Outcomes, quantiles

#: The rows in a year if they are years, seasons, months, weeks or days; within a 200th.
_BLOCKS = np.array([1, 4, 12, 52.18, 365.25])
#: The sum is damped by e to this power over its grid, so that none of it wraps round.
_DAMPING = 12


class Year(NamedTuple):
    """The mean number of rows in a year, and whether that is fixed. Otherwise it is Poisson."""

    rows: float
    fixed: bool

    @classmethod
    def of(cls, interval: float, *, series: bool) -> Year:
        """Blocks of the calendar and the steps of a series come regularly, and events at random."""
        return cls(1 / interval, series or bool((np.abs(_BLOCKS * interval - 1) < 0.005).any()))

    def in_row(self, chances: FloatArray) -> FloatArray:
        """The chance in one row of what happens once or more in a year with these chances."""
        rates = -np.log1p(-chances) / self.rows
        return np.asarray(-np.expm1(-rates) if self.fixed else np.minimum(rates, 1))

    def labels(self, years: int, generator: np.random.Generator) -> IntArray:
        """The year, from 1, of each row of so many years."""
        ends = np.floor(np.arange(years + 1) * self.rows + 1e-6).astype(np.int64)
        counts = np.diff(ends) if self.fixed else generator.poisson(self.rows, years)
        return np.repeat(np.arange(1, years + 1), counts)

    def sums(
        self, points: Outcomes, responses: FloatArray, chances: FloatArray, size: int
    ) -> FloatArray:
        """What a year's sum of responses exceeds with these chances, in a row for each resample.

        Each is found on a grid of ``size`` steps, by Fourier's transform.
        """
        rare = quantiles(points, responses, self.in_row(chances / 2))
        rows = zip(
            *map(np.atleast_2d, np.broadcast_arrays(responses, points.weights)), rare, strict=True
        )
        return np.array(
            [
                [
                    self._sum(own, weights / weights.sum(), *each, size)
                    for each in zip(tops, chances, strict=True)
                ]
                for own, weights, tops in rows
            ]
        ).reshape(len(rare), -1)

    def _sum(
        self, own: FloatArray, weights: FloatArray, top: float, chance: float, size: int
    ) -> float:
        # No row passes `top` but in half that chance, and Bernstein's bound leaves the rest no
        # more.
        usual, depth = np.minimum(own, top), math.log(2 / chance)
        bound = self.rows * (weights @ usual) + math.sqrt(
            2 * self.rows * (weights @ usual**2) * depth
        )
        if not (step := (bound + depth * top) / (size / 2)) > 0:
            return 0.0
        places = np.minimum(own / step, size - 2)
        low, part = (
            places.astype(np.intp),
            places % 1,
        )  # Shared between two steps, it keeps its mean.
        masses = np.bincount(low, weights * (1 - part), size) + np.bincount(
            low + 1, weights * part, size
        )
        damping = np.exp(-_DAMPING * np.arange(size) / size)
        one, whole = np.fft.rfft(masses * damping), math.floor(self.rows + 1e-6)
        total = (
            one**whole * (1 + (self.rows - whole) * (one - 1))
            if self.fixed
            else np.exp(self.rows * (one - 1))
        )
        below = np.maximum.accumulate(np.cumsum(np.fft.irfft(total, size) / damping))
        return float(step * np.interp(1 - chance, below, np.arange(size) + 0.5, left=0))
