"""Convex combinations of copulas."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._base import checks
from .._base.types import FloatArray
from ._base import Copula, integrate_square


@dataclass(frozen=True)
class Mixture(Copula):
    """A convex combination of copulas, C = Σ wᵢCᵢ. In general it is not extreme-value.

    Args:
        components: The copulas.
        weights: One for each, none negative, with a sum of 1.

    Examples:
        >>> import pickands as pk
        >>> parts = [pk.families.Clayton(2.0), pk.families.Mixed(1.0)]
        >>> pk.families.Mixture(parts, [0.5, 0.5]).tail_dependence
        0.25
    """

    components: Sequence[Copula]
    weights: Sequence[float]

    def __post_init__(self) -> None:
        components = tuple(self.components) if isinstance(self.components, Iterable) else ()
        if not components or not all(isinstance(part, Copula) for part in components):
            raise TypeError("components must be a list of copulas, such as [Gumbel(2), Frank(3)].")
        weights = checks.unit_interval("weights", self.weights)
        if weights.shape != (len(components),):
            raise ValueError(
                f"weights must hold one number for each of the {len(components)} components; got "
                f"shape {weights.shape}."
            )
        if abs(weights.sum() - 1) > 1e-9:
            raise ValueError(f"weights must sum to 1; got {weights.sum():.10g}. Divide by the sum.")
        object.__setattr__(self, "components", components)
        object.__setattr__(self, "weights", tuple((weights / math.fsum(weights)).tolist()))

    @property
    def _parts(self) -> list[tuple[float, Copula]]:
        return [pair for pair in zip(self.weights, self.components, strict=True) if pair[0]]

    @property
    def params(self) -> dict[str, float]:
        """The weights and the components' parameters, as ``"0.weight"``, ``"0.theta"``, …"""
        return {
            f"{index}.{name}": value
            for index, part in enumerate(self.components)
            for name, value in ({"weight": self.weights[index]} | part.params).items()
        }

    @property
    def _kinks(self) -> FloatArray:
        return np.unique(np.concatenate([part._kinks for _, part in self._parts]))

    @property
    def _ridges(self) -> tuple[float, ...]:
        return tuple({ridge for _, part in self._parts for ridge in part._ridges})

    def _log_cdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        terms = [math.log(weight) + part._log_cdf(u, v) for weight, part in self._parts]
        return np.asarray(np.logaddexp.reduce(terms))

    def _conditional(self, u: FloatArray, v: FloatArray, given: int) -> FloatArray:
        terms = [weight * part._conditional(u, v, given) for weight, part in self._parts]
        return np.asarray(np.sum(terms, axis=0))

    def _logpdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        terms = [math.log(weight) + part._logpdf(u, v) for weight, part in self._parts]
        return np.asarray(np.logaddexp.reduce(terms))

    def _sample(self, n: int, generator: np.random.Generator) -> FloatArray:
        source = generator.choice(len(self.weights), size=n, p=self.weights)
        sample = np.empty((n, 2))
        for index, part in enumerate(self.components):
            rows = source == index
            sample[rows] = part._sample(int(rows.sum()), generator)
        return sample

    @property
    def kendall_tau(self) -> float:
        """Kendall's tau, Σ wᵢwⱼ (1 − 4 ∬ ∂₁Cᵢ ∂₂Cⱼ)."""

        def concordance(first: Copula, second: Copula) -> float:
            return 1 - 4 * integrate_square(
                lambda u, v: first._conditional(u, v, 0) * second._conditional(u, v, 1),
                self._edges(6),
            )

        return sum(weight**2 * part.kendall_tau for weight, part in self._parts) + sum(
            2 * first[0] * second[0] * concordance(first[1], second[1])
            for first, second in itertools.combinations(self._parts, 2)
        )

    @property
    def spearman_rho(self) -> float:
        """Spearman's rho: the weighted mean of the components'."""
        return sum(weight * part.spearman_rho for weight, part in self._parts)

    @property
    def tail_dependence(self) -> float:
        """The coefficient of upper tail dependence: the weighted mean of the components'."""
        return sum(weight * part.tail_dependence for weight, part in self._parts)
