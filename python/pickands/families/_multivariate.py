"""The base of the extreme-value copulas in any number of dimensions."""

from __future__ import annotations

import abc

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.calls import computing
from .._base.limits import MAX_ROWS
from .._base.types import FloatArray, Rng

#: The cells that are simulated at a time.
_BLOCK = 2**18


@computing()
class MultivariateCopula(abc.ABC):
    """An extreme-value copula C(u) = exp(−ℓ(−log u)) of ``dimension`` columns.

    ℓ is its stable tail dependence function.

    Examples:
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
        """Evaluate the copula: the probability that every column is at or below its coordinate.

        Args:
            points: One point of the unit cube, or an array with points along its last axis.

        Returns:
            The probability: a float for one point, and otherwise an array with a value for each.

        Examples:
            >>> import pickands as pk
            >>> round(pk.families.MultivariateLogistic(2.0, 4).cdf([0.9, 0.9, 0.9, 0.9]), 4)
            0.81
        """
        given = checks.unit_points("points", points, self.dimension)
        rows = given.reshape(-1, self.dimension)
        found = np.exp(-self._tail_function(-np.log(np.where(rows > 0, rows, 1))))
        return checks.scalar_or_array(
            np.where(rows.all(axis=1), found, 0).reshape(given.shape[:-1])
        )

    def pickands(self, w: ArrayLike) -> float | FloatArray:
        """Evaluate the Pickands dependence function, which is ℓ on the simplex.

        Args:
            w: One weight for each column, none negative and with a sum of 1; or an array with such
                weights along its last axis.

        Returns:
            A(w): a float for one point, and otherwise an array with a value for each.

        Examples:
            >>> import pickands as pk
            >>> round(pk.families.MultivariateLogistic(2.0, 4).pickands([0.25] * 4), 4)
            0.5
        """
        given = checks.simplex_points("w", w, self.dimension)
        found = self._tail_function(given.reshape(-1, self.dimension))
        return checks.scalar_or_array(found.reshape(given.shape[:-1]))

    def rvs(self, n: int, *, rng: Rng = None) -> FloatArray:
        """Draw an exact random sample from the copula.

        Args:
            n: The number of rows.
            rng: A seed or a NumPy generator.

        Returns:
            An (n, d) array with uniform margins, strictly between 0 and 1.

        Examples:
            >>> import pickands as pk
            >>> pk.families.MultivariateLogistic(2.0, 4).rvs(100, rng=1).shape
            (100, 4)
        """
        depths = self._depths(checks.integer("n", n, 0, MAX_ROWS), checks.generator(rng))
        return np.clip(np.exp(-depths), 1e-300, 1 - 2.0**-53)

    @property
    def extremal_coefficient(self) -> float:
        """The extremal coefficient ℓ(1, …, 1): 1 under perfect dependence, d under independence."""
        return float(self._tail_function(np.ones((1, self.dimension)))[0])

    @property
    def tail_dependence(self) -> FloatArray:
        """The (d, d) matrix of each pair's coefficient of upper tail dependence."""
        alone, found = np.eye(self.dimension), np.eye(self.dimension)
        first, second = np.triu_indices(self.dimension, 1)
        found[first, second] = 2 - self._tail_function(alone[first] + alone[second])
        return np.maximum(found, found.T)
