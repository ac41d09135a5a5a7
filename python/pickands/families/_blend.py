"""A copula of many columns, moved some way towards perfect dependence or independence."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray
from ._multivariate import MultivariateCopula
from ._storms import StormMixture


def one_storm(dimension: int, strength: float) -> StormMixture:
    """The logistic copula: independence at the strength 1, and perfect dependence at infinity."""
    return StormMixture(np.ones((1, dimension)), [strength])


@dataclass(frozen=True, eq=False)
class Blend(MultivariateCopula):
    """ℓ is that of ``base``, with the share ``weight``, in (0, 1), given to that of ``other``."""

    base: MultivariateCopula
    other: MultivariateCopula
    weight: float

    @property
    def dimension(self) -> int:
        return self.base.dimension

    def _tail_function(self, x: FloatArray) -> FloatArray:
        own, other = self.base._tail_function(x), self.other._tail_function(x)
        return own + self.weight * (other - own)

    def _profiles(self, sites: NDArray[np.intp], generator: np.random.Generator) -> FloatArray:
        profiles = self.base._profiles(sites, generator)
        moved = generator.permutation(len(sites))[: round(self.weight * len(sites))]
        profiles[moved] = self.other._profiles(sites[moved], generator)
        return profiles

    def _depths(self, n: int, generator: np.random.Generator) -> FloatArray:
        return self.from_base(self.base._depths(n, generator), generator)

    def from_base(self, depths: FloatArray, generator: np.random.Generator) -> FloatArray:
        """Rows of −log U, from such rows of ``base``."""
        other = self.other._depths(len(depths), generator)
        return np.minimum(depths / (1 - self.weight), other / self.weight)
