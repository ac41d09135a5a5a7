"""The logistic family in any number of dimensions."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.limits import MAX_COLUMNS
from .._base.types import FloatArray
from ._multivariate import MultivariateCopula
from ._storms import StormMixture, norms


@dataclass(frozen=True, init=False, repr=False)
class MultivariateLogistic(MultivariateCopula):
    """The logistic model ℓ(x) = (Σ xⱼ^θ)^(1/θ), in which every pair of columns is `Gumbel`.

    Args:
        theta: At least 1, which is independence. Each pair has the tail dependence 2 − 2^(1/θ).
        dimension: The number of columns, at least 2.

    Examples:
        >>> from pickands.families import MultivariateLogistic
        >>> MultivariateLogistic(2, 9).extremal_coefficient
        3.0

    References:
        Gumbel (1960), Publications de l'Institut de Statistique de l'Université de Paris 9,
        171–173.
    """

    theta: float
    _dimension: int

    def __init__(self, theta: float, dimension: int) -> None:
        object.__setattr__(self, "theta", checks.number("theta of MultivariateLogistic", theta, 1))
        object.__setattr__(
            self, "_dimension", checks.integer("dimension", dimension, 2, MAX_COLUMNS)
        )

    @property
    def dimension(self) -> int:
        """The number of columns."""
        return self._dimension

    @property
    def params(self) -> dict[str, float]:
        """The parameter by name."""
        return {"theta": self.theta}

    @property
    def _storm(self) -> StormMixture:
        return StormMixture(np.ones((1, self.dimension)), [self.theta])

    def _tail_function(self, x: FloatArray) -> FloatArray:
        return norms(x, self.theta)

    def _profiles(self, sites: NDArray[np.intp], generator: np.random.Generator) -> FloatArray:
        return self._storm._profiles(sites, generator)

    def _depths(self, n: int, generator: np.random.Generator) -> FloatArray:
        return self._storm._depths(n, generator)

    @property
    def tail_dependence(self) -> FloatArray:
        """The (d, d) matrix of each pair's coefficient of upper tail dependence."""
        pair = 2 - math.pow(2, 1 / self.theta)
        return np.where(np.eye(self.dimension, dtype=bool), 1.0, pair)

    def __repr__(self) -> str:
        return f"MultivariateLogistic(theta={self.theta!r}, dimension={self.dimension})"
