"""The level that a rising function of both variables exceeds with a given probability.

The function is tabulated once, along rays in the plane of (−log u, −log v). For any level, each ray
has one point where the function passes it, and the probability beyond those points is the mean of
the two staircases through them. That needs nothing of the copula but its distribution function.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base.types import FloatArray
from . import joint_tail
from .model import Model
from .roots import bracket

#: The greatest −log u on a ray. What lies beyond has a probability of 3e-7.
_DEEPEST = 15.0
_HUGE = 1e100


class Mesh(NamedTuple):
    """How finely the level is found."""

    #: An odd number, so that one ray is the diagonal.
    rays: int
    radii: int
    bisections: int


FINE = Mesh(401, 300, 24)
#: For resamples. Its error is a few hundredths of a Gumbel scale.
ROUGH = Mesh(33, 20, 9)


class Tabulated:
    """A response along rays, from common values outward to rare ones."""

    def __init__(
        self,
        response: Callable[[FloatArray, FloatArray], FloatArray],
        model: Model,
        chance: float,
        mesh: Mesh,
    ) -> None:
        self._chance, self._mesh = chance, mesh
        # Where neither variable is exceeded as often as chance / 2, the level has been passed.
        self._depths = np.linspace(np.log(_DEEPEST), np.log(chance / 2), mesh.radii)
        ratio = np.sinh(3 * np.linspace(-1, 1, mesh.rays)) / np.sinh(3) * (10 - np.log(chance))
        self._rays = np.array([-np.maximum(ratio, 0), np.minimum(ratio, 0)])
        # On either side of the diagonal one variable is as on it, and the other runs the same way.
        middle = mesh.rays // 2
        chances = -np.expm1(-np.exp(self._rays[0, middle:, None] + self._depths))
        own = np.arange(chances.size).reshape(chances.shape)[np.arange(-middle, middle + 1).clip(0)]
        x, y = (
            margin.isf(chances.ravel()).take(places.ravel(), axis=-1)
            for margin, places in zip(model.margins, (own, own[::-1]), strict=True)
        )
        table = response(np.clip(x, -_HUGE, _HUGE), np.clip(y, -_HUGE, _HUGE))
        self.table = np.clip(table, -1e300, 1e300).reshape(-1, mesh.rays, mesh.radii)

    def falls(self) -> bool:
        """Whether the response is clearly lower at a point where the variables are higher."""
        table, middle = self.table, self._mesh.rays // 2
        slack = 1e-9 * np.abs(np.median(table))
        outward = (table[:, middle::-1], table[:, middle:], table.swapaxes(1, 2))
        return any(
            (np.diff(part, axis=1) < -slack - 1e-9 * np.abs(part[:, 1:])).any() for part in outward
        )

    def level(self, copula: Any) -> FloatArray:
        """The level that is exceeded with the given chance, for each copula."""
        diagonal = self.table[:, self._mesh.rays // 2]
        rows = np.arange(len(diagonal))

        def level_at(place: FloatArray) -> FloatArray:
            step = np.minimum(place.astype(np.intp), self._mesh.radii - 2)
            start, end = diagonal[rows, step], diagonal[rows, step + 1]
            return np.asarray(start + (place - step) * (end - start))

        def rarity(place: FloatArray, _: object) -> FloatArray:
            chance = self.exceedance(copula, level_at(place[:, 0]))
            return self._chance / np.maximum(chance[:, None], 0)

        start = np.zeros((len(rows), 1))
        low, high = bracket(rarity, start, start + self._mesh.radii - 1, self._mesh.bisections)
        return level_at((low + high)[:, 0] / 2)

    def exceedance(self, copula: Any, level: FloatArray) -> FloatArray:
        """The chance of exceeding each copula's level; 0 if it is far below the given chance."""
        below = np.count_nonzero(self.table <= level[:, None, None], axis=2)
        step = np.clip(below - 1, 0, self._mesh.radii - 2)
        first = np.arange(0, self.table.size, self._mesh.radii).reshape(step.shape) + step
        start, end = self.table.take(first), self.table.take(first + 1)
        with np.errstate(all="ignore"):
            share = np.clip(np.nan_to_num((level[:, None] - start) / (end - start), nan=1), 0, 1)
        depth = self._depths[0] + (step + share) * (self._depths[1] - self._depths[0])
        p, q = -np.expm1(-np.exp(self._rays[:, None] + depth))
        # The outer corners of the staircases and their two ends count, less the inner corners.
        k = np.arange(self._mesh.rays)
        first, second = np.r_[0, k, k[1:]], np.r_[k, k[-1], k[:-1]]
        corners = joint_tail.both(copula, p.take(first, axis=1), q.take(second, axis=1))
        outer, inner = (part.sum(axis=1) for part in np.split(corners, [len(k) + 1], axis=1))
        # A level that even the rarest point of the diagonal does not pass is hardly ever exceeded.
        passed = below[:, self._mesh.rays // 2] < self._mesh.radii
        return np.where(passed, (outer - inner) / 2, 0)
