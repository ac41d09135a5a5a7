"""The base of the extreme-value copulas in any number of dimensions."""

from __future__ import annotations

import abc

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.limits import MAX_ROWS
from .._base.types import FloatArray, Rng

#: The cells that are simulated at a time.
_BLOCK = 2**18


class MultivariateCopula(abc.ABC):
    """An extreme-value copula C(u) = exp(−ℓ(−log u)) of ``dimension`` columns.

    Example:
        >>> from pickands.families import MultivariateLogistic
        >>> round(MultivariateLogistic(2, 4).cdf([0.9, 0.9, 0.9, 0.9]), 4)
        0.81
    """

    @property
    @abc.abstractmethod
    def dimension(self) -> int:
        """The number of columns."""

    @abc.abstractmethod
    def _tail_function(self, x: FloatArray) -> FloatArray:
        """ℓ at each row of x, whose entries are finite and not negative."""

    @abc.abstractmethod
    def _profiles(self, sites: NDArray[np.intp], generator: np.random.Generator) -> FloatArray:
        """For each of ``sites``, the shape of a storm that is extreme there: a row of any scale."""

    def _depths(self, n: int, generator: np.random.Generator) -> FloatArray:
        """n rows of −log U, by the extremal functions of Dombry, Engelke and Oesting (2016)."""
        depths, step = np.full((n, self.dimension), np.inf), _BLOCK // self.dimension
        for start in range(0, n, step):
            for site in range(self.dimension):
                self._add_storms(depths[start : start + step], site, generator)
        return depths

    def _add_storms(self, depths: FloatArray, site: int, generator: np.random.Generator) -> None:
        """Go through the storms at ``site`` from the largest, until none can set its maximum."""
        rows, arrivals = np.arange(len(depths)), generator.standard_exponential(len(depths))
        while (matters := arrivals < depths[rows, site]).any():
            rows, arrivals = rows[matters], arrivals[matters]
            profiles = self._profiles(np.full(len(rows), site), generator)
            with np.errstate(divide="ignore", over="ignore"):
                storms = arrivals[:, None] * (profiles[:, [site]] / profiles)
            # A storm that would set the maximum of an earlier site has had its turn there.
            new = (storms[:, :site] > depths[rows, :site]).all(axis=1)
            depths[rows[new]] = np.minimum(depths[rows[new]], storms[new])
            arrivals = arrivals + generator.standard_exponential(len(rows))

    def _spectrum(self, n: int, generator: np.random.Generator) -> FloatArray:
        """n rows Y that add up to d, with ℓ(x) = E max(x Y). Each site leads equally many."""
        profiles = self._profiles(np.arange(n) % self.dimension, generator)
        return np.asarray(profiles * (self.dimension / profiles.sum(axis=1, keepdims=True)))

    def cdf(self, points: ArrayLike) -> float | FloatArray:
        """C at one point of the unit cube, or at each along the last axis of an array."""
        given = checks.unit_points("points", points, self.dimension)
        rows = given.reshape(-1, self.dimension)
        found = np.exp(-self._tail_function(-np.log(np.where(rows > 0, rows, 1))))
        return checks.scalar_or_array(
            np.where(rows.all(axis=1), found, 0).reshape(given.shape[:-1])
        )

    def pickands(self, w: ArrayLike) -> float | FloatArray:
        """A at weights that are not negative and add up to 1."""
        given = checks.simplex_points("w", w, self.dimension)
        found = self._tail_function(given.reshape(-1, self.dimension))
        return checks.scalar_or_array(found.reshape(given.shape[:-1]))

    def rvs(self, n: int, *, rng: Rng = None) -> FloatArray:
        """An (n, d) sample with uniform margins."""
        depths = self._depths(checks.integer("n", n, 0, MAX_ROWS), checks.generator(rng))
        return np.clip(np.exp(-depths), 1e-300, 1 - 2.0**-53)

    @property
    def extremal_coefficient(self) -> float:
        """ℓ(1, …, 1): from 1 under perfect dependence to d under independence."""
        return float(self._tail_function(np.ones((1, self.dimension)))[0])

    @property
    def tail_dependence(self) -> FloatArray:
        """The matrix of each pair's chance that one is extreme, given that the other is."""
        alone, found = np.eye(self.dimension), np.eye(self.dimension)
        first, second = np.triu_indices(self.dimension, 1)
        found[first, second] = 2 - self._tail_function(alone[first] + alone[second])
        return np.maximum(found, found.T)
