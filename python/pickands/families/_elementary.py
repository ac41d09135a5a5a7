"""Extreme-value families whose Pickands function is a polynomial or a broken line."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .._base import checks
from .._base.types import FloatArray
from ._base import Range
from ._extreme import ExtremeValueCopula, Terms
from ._special import log


@dataclass(frozen=True)
class Independence(ExtremeValueCopula):
    """The copula of independent variables: C(u, v) = uv, and A(t) = 1.

    Examples:
        >>> from pickands.families import Independence
        >>> Independence().kendall_tau
        0.0
    """

    _trusted = True

    def _pickands(self, t: FloatArray) -> FloatArray:
        return np.ones_like(t)

    def _log_terms(self, log_t: FloatArray, log_s: FloatArray) -> Terms:
        return np.zeros_like(log_t), np.zeros_like(log_t), np.full_like(log_t, -np.inf)

    def _sample(self, n: int, generator: np.random.Generator) -> FloatArray:
        return generator.random((n, 2))

    @classmethod
    def _matching(cls, measure: str, target: float, others: dict[str, float]) -> Independence:
        checks.number(f"{measure} of Independence", target, 0, 0)
        return cls(**others)


@dataclass(frozen=True)
class Mixed(ExtremeValueCopula):
    """Tawn's symmetric mixed model: A(t) = 1 − θt + θt².

    Args:
        theta: From 0 (independence) to 1. The tail dependence is θ/2.

    Examples:
        >>> from pickands.families import Mixed
        >>> Mixed(0.5).tail_dependence
        0.25

    References:
        Tawn (1988), Biometrika 75, 397–415.
    """

    theta: float

    _trusted = True
    _ranges: ClassVar = {"theta": Range(0, 1)}
    _search = (0.0, 1.0)

    def _pickands(self, t: FloatArray) -> FloatArray:
        return 1 - self.theta * t * (1 - t)

    def _log_terms(self, log_t: FloatArray, log_s: FloatArray) -> Terms:
        theta, t, s = self.theta, np.exp(log_t), np.exp(log_s)
        mu, nu = 1 - theta + theta * s * (1 + t), 1 - theta + theta * t * (1 + s)
        return np.log(mu), np.log(nu), np.full_like(t, log(2 * theta))

    @classmethod
    def _inverse(cls, measure: str, target: float) -> float | None:
        return 2 * target if measure == "tail_dependence" else None


@dataclass(frozen=True)
class MarshallOlkin(ExtremeValueCopula):
    """The common-shock model: A(t) = 1 − min(α₁(1 − t), α₂t).

    Its copula is min(u^(1−α₁) v, u v^(1−α₂)). It puts mass on the curve u^α₁ = v^α₂, and so has
    no density. Without ``alpha2``, `from_tau` and `from_tail_dependence` give α₁ = α₂.

    Args:
        alpha1: The share of the common shock in the first column, from 0 to 1.
        alpha2: The same for the second column.

    Examples:
        >>> from pickands.families import MarshallOlkin
        >>> MarshallOlkin(0.5, 1.0).kendall_tau
        0.5

    References:
        Marshall and Olkin (1967), Journal of the American Statistical Association 62, 30–44.
    """

    alpha1: float
    alpha2: float

    _trusted = True
    _ranges: ClassVar = {"alpha1": Range(0, 1), "alpha2": Range(0, 1)}
    _search = (0.0, 1.0)

    @property
    def _kinks(self) -> FloatArray:
        first, second = self.alpha1, self.alpha2
        return np.array([first / (first + second)] if first * second else [])

    def _pickands(self, t: FloatArray) -> FloatArray:
        return 1 - np.minimum(self.alpha1 * (1 - t), self.alpha2 * t)

    def _log_terms(self, log_t: FloatArray, log_s: FloatArray) -> Terms:
        first, second = log(self.alpha1) + log_s, log(self.alpha2) + log_t
        log_mu = np.where(first <= second, log(1 - self.alpha1), 0.0)
        log_nu = np.where(first <= second, 0.0, log(1 - self.alpha2))
        return log_mu, log_nu, np.full_like(log_t, -np.inf)

    def _sample(self, n: int, generator: np.random.Generator) -> FloatArray:
        shocks = generator.standard_exponential((n, 3))
        shares = np.array([self.alpha1, self.alpha2])
        return np.asarray(np.exp(-np.minimum(shocks[:, :2] / (1 - shares), shocks[:, 2:] / shares)))

    @property
    def kendall_tau(self) -> float:
        """Kendall's tau, α₁α₂ / (α₁ + α₂ − α₁α₂)."""
        product = self.alpha1 * self.alpha2
        return product / (self.alpha1 + self.alpha2 - product) if product else 0.0

    @classmethod
    def _matching(cls, measure: str, target: float, others: dict[str, float]) -> MarshallOlkin:
        if not others:
            share = checks.number(f"{measure} of MarshallOlkin", target, 0, 1)
            share = 2 * share / (1 + share) if measure == "kendall_tau" else share
            return cls(share, share)
        return super()._matching(measure, target, others)

    @classmethod
    def _inverse(cls, measure: str, target: float) -> float | None:
        return target if measure == "tail_dependence" else None
