"""The Clayton and Frank copulas."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import scipy

from .._base.types import FloatArray
from .._numerics.quadrature import graded, integrate
from ._base import Copula, Range, inside
from ._special import softplus

#: Below this size a parameter is independence to rounding, and products with it may underflow.
_NEGLIGIBLE = 1e-30


@dataclass(frozen=True)
class Clayton(Copula):
    """The Clayton copula, C(u, v) = max(u^−θ + v^−θ − 1, 0)^(−1/θ). It is not extreme-value.

    Args:
        theta: Above −1. 0 is independence, and a negative value gives negative dependence.

    Examples:
        >>> from pickands.families import Clayton
        >>> Clayton.from_tau(0.5)
        Clayton(theta=2.0)

    References:
        Nelsen (2006), An Introduction to Copulas, second edition, Springer.
    """

    theta: float

    _ranges: ClassVar = {"theta": Range(-1, ends="()")}
    _search = (-1 + 1e-15, 1e12)

    def _shortfall(self, u: FloatArray, v: FloatArray) -> FloatArray:
        """log(C / min(u, v))."""
        theta = self.theta
        near, far = -np.log(np.maximum(u, v)), -np.log(np.minimum(u, v))
        if abs(theta) < _NEGLIGIBLE:
            return -near
        if theta > 0:
            excess = -np.exp(theta * (near - far)) * np.expm1(-theta * near)
        else:
            excess = np.maximum(np.exp(-theta * far) * np.expm1(theta * near), -1)
        result: FloatArray = -np.log1p(excess) / theta
        return result

    def _log_cdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        return np.log(np.minimum(u, v)) + self._shortfall(u, v)

    def _conditional(self, u: FloatArray, v: FloatArray, given: int) -> FloatArray:
        log_ratio = np.log(np.minimum(u, v)) - np.log(v if given else u)
        return np.asarray(np.exp((1 + self.theta) * (log_ratio + self._shortfall(u, v))))

    def _logpdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        theta, shortfall = self.theta, self._shortfall(u, v)
        low, high = np.log(np.minimum(u, v)), np.log(np.maximum(u, v))
        values = math.log1p(theta) + theta * (low - high) - high + (1 + 2 * theta) * shortfall
        return np.where(np.isfinite(shortfall), values, -np.inf)

    def _sample(self, n: int, generator: np.random.Generator) -> FloatArray:
        theta = self.theta
        x, level = generator.standard_exponential((2, n))
        if abs(theta) < _NEGLIGIBLE:
            y = level
        elif theta > 0:
            y = softplus(theta * x + np.log(np.expm1(level * theta / (1 + theta)))) / theta
        else:
            y = np.log1p(np.exp(theta * x) * np.expm1(level * theta / (1 + theta))) / theta
        return np.asarray(np.exp(-np.column_stack([x, y])))

    @property
    def kendall_tau(self) -> float:
        """Kendall's tau, θ / (θ + 2)."""
        return self.theta / (self.theta + 2)

    @property
    def tail_dependence(self) -> float:
        """The coefficient of upper tail dependence, which is 0."""
        return 0.0

    @classmethod
    def _inverse(cls, measure: str, target: float) -> float:
        return 2 * target / (1 - target)


@dataclass(frozen=True)
class Frank(Copula):
    """The Frank copula, C(u, v) = −log(1 + (e^−θu − 1)(e^−θv − 1) / (e^−θ − 1)) / θ.

    It is not extreme-value.

    Args:
        theta: Any number. 0 is independence, and a negative value gives negative dependence.

    Examples:
        >>> from pickands.families import Frank
        >>> round(Frank.from_tau(0.5).theta, 4)
        5.7363

    References:
        Nelsen (2006), An Introduction to Copulas, second edition, Springer.
    """

    theta: float

    _ranges: ClassVar = {"theta": Range()}
    _search = (-1e12, 1e12)

    def _log_rise(self, x: FloatArray) -> FloatArray:
        """log((1 − e^−θx) / θ), which is log x at θ = 0."""
        shrink = scipy.special.exprel(-abs(self.theta) * x)
        return np.asarray(np.log(x) + np.log(shrink) + max(-self.theta, 0) * x)

    def _log_parts(self, u: FloatArray, v: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The logs of two positive terms whose sum is e^−θC (1 − e^−θ) / θ."""
        return self._log_rise(v) - self.theta * u, self._log_rise(1 - v) - self.theta * v

    def _log_cdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        theta, whole = self.theta, self._log_rise(np.ones(1))
        log_ratio = self._log_rise(u) + self._log_rise(v) - whole
        x = -theta * np.exp(log_ratio)  # e^−θC − 1
        small = log_ratio + np.log(np.where(x == 0, 1, np.log1p(x) / x))
        large = np.log((whole - np.logaddexp(*self._log_parts(u, v))) / theta)
        return np.where(np.abs(x) > 0.5, large, small)

    def _conditional(self, u: FloatArray, v: FloatArray, given: int) -> FloatArray:
        first, second = self._log_parts(v, u) if given else self._log_parts(u, v)
        return scipy.special.expit(first - second)

    def _logpdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        total: FloatArray = np.logaddexp(*self._log_parts(u, v))
        return self._log_rise(np.ones(1)) - self.theta * (u + v) - 2 * total

    def _sample(self, n: int, generator: np.random.Generator) -> FloatArray:
        theta = abs(self.theta)
        u, level = inside(generator.random((2, n)))
        if theta < _NEGLIGIBLE:
            return np.column_stack([u, level])
        odds = scipy.special.logit(level) + theta * u
        x = scipy.special.expit(odds) * math.expm1(-theta)  # e^−θv − 1
        v = np.where(x > -0.5, -np.log1p(x), softplus(odds) - softplus(odds - theta)) / theta
        return np.column_stack([u, v if self.theta > 0 else 1 - v])

    def _debye(self, x: FloatArray) -> FloatArray:
        """(w coth w − 1) / θ at w = θx/2, of which tau and rho are moments."""
        w = self.theta * x / 2
        series = w**2 * np.polyval([2 / 93555, -1 / 4725, 2 / 945, -1 / 45, 1 / 3], w**2)
        with np.errstate(all="ignore"):
            return np.where(np.abs(w) < 0.1, series, w / np.tanh(w) - 1) / (self.theta or 1)

    @property
    def kendall_tau(self) -> float:
        """Kendall's tau, 1 − 4(1 − D₁(θ))/θ, where D₁ is the first Debye function."""
        return 4 * integrate(self._debye, graded([], 12), atol=1e-14)

    @property
    def spearman_rho(self) -> float:
        """Spearman's rho, 1 − 12(D₁(θ) − D₂(θ))/θ."""
        return 12 * integrate(lambda x: (2 * x - 1) * self._debye(x), graded([], 12), atol=1e-14)

    @property
    def tail_dependence(self) -> float:
        """The coefficient of upper tail dependence, which is 0."""
        return 0.0

    @classmethod
    def _inverse(cls, measure: str, target: float) -> float | None:
        return 9 * target if abs(target) < 1e-9 else None
