"""The logistic and negative logistic families, symmetric and asymmetric."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .._base.types import FloatArray
from ._base import Range
from ._extreme import ExtremeValueCopula, Terms
from ._special import log, softplus


def _power_norm(first: FloatArray, second: FloatArray, power: float) -> FloatArray:
    """(first^power + second^power)^(1/power), free of overflow, for a power of either sign."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    ratio = np.where(high > 0, low / high, 0.0)
    return (high if power > 0 else low) * np.exp(np.log1p(ratio ** abs(power)) / power)


def _log_blend(psi: float, log_part: FloatArray) -> FloatArray:
    """log(1 − ψ + ψ · part)."""
    return log_part if psi == 1 else np.log(1 - psi + psi * np.exp(log_part))


def _logistic_terms(
    theta: float, psi1: float, psi2: float, log_t: FloatArray, log_s: FloatArray
) -> Terms:
    if theta == 1 or psi1 * psi2 == 0:
        return np.zeros_like(log_t), np.zeros_like(log_t), np.full_like(log_t, -np.inf)
    first, second = log_s + log(psi1), log_t + log(psi2)
    gap = theta * (second - first)
    log_norm = np.maximum(first, second) + softplus(-np.abs(gap)) / theta
    return (
        _log_blend(psi1, (1 / theta - 1) * softplus(gap)),
        _log_blend(psi2, (1 / theta - 1) * softplus(-gap)),
        log(theta - 1)
        + (theta - 2) * (first + second - 2 * log_norm)
        + 2 * log(psi1 * psi2)
        - 3 * log_norm,
    )


def _negative_logistic_terms(
    theta: float, psi1: float, psi2: float, log_t: FloatArray, log_s: FloatArray
) -> Terms:
    def log_part(gap: FloatArray) -> FloatArray:
        """log(1 − (1 + e^gap)^−(1 + 1/θ))."""
        power = 1 + 1 / theta
        return np.where(gap < -600, log(power) + gap, np.log(-np.expm1(-power * softplus(gap))))

    first, second = log_s + log(psi1), log_t + log(psi2)
    gap = theta * (second - first)
    log_norm = np.maximum(first, second) + softplus(-np.abs(gap)) / theta
    return (
        _log_blend(psi1, log_part(-gap)),
        _log_blend(psi2, log_part(gap)),
        math.log1p(theta)
        + (theta - 1) * (first + second - 2 * log_norm)
        + 2 * log(psi1 * psi2)
        - 3 * log_norm,
    )


def _gumbel_exponentials(theta: float, n: int, generator: np.random.Generator) -> FloatArray:
    """−log of a Gumbel sample: C(U, V) is independent of the share of each generator in it."""
    share = generator.random(n)
    first, second = generator.standard_exponential((2, n))
    depth = first + second * (generator.random(n) * theta < 1)
    result: FloatArray = depth[:, None] * np.column_stack([1 - share, share]) ** (1 / theta)
    return result


@dataclass(frozen=True)
class Gumbel(ExtremeValueCopula):
    """The Gumbel, or logistic, model: A(t) = (t^θ + (1 − t)^θ)^(1/θ).

    Args:
        theta: At least 1, which is independence. The tail dependence is 2 − 2^(1/θ).

    Examples:
        >>> from pickands.families import Gumbel
        >>> Gumbel.from_tau(0.5)
        Gumbel(theta=2.0)

    References:
        Gumbel (1960), Publications de l'Institut de Statistique de l'Université de Paris 9,
        171–173.
    """

    theta: float

    _trusted = True
    _ranges: ClassVar = {"theta": Range(1)}
    _search = (1.0, 1e12)

    def _pickands(self, t: FloatArray) -> FloatArray:
        return _power_norm(1 - t, t, self.theta)

    def _log_terms(self, log_t: FloatArray, log_s: FloatArray) -> Terms:
        return _logistic_terms(self.theta, 1, 1, log_t, log_s)

    def _sample(self, n: int, generator: np.random.Generator) -> FloatArray:
        return np.exp(-_gumbel_exponentials(self.theta, n, generator))

    @property
    def kendall_tau(self) -> float:
        """Kendall's tau, 1 − 1/θ."""
        return (self.theta - 1) / self.theta

    @classmethod
    def _inverse(cls, measure: str, target: float) -> float:
        return 1 / (1 - target) if measure == "kendall_tau" else 1 / math.log2(2 - target)


@dataclass(frozen=True)
class AsymmetricLogistic(ExtremeValueCopula):
    """Tawn's asymmetric logistic model.

    A(t) = (1 − ψ₁)(1 − t) + (1 − ψ₂)t + ((ψ₁(1 − t))^θ + (ψ₂t)^θ)^(1/θ).

    Args:
        theta: At least 1, which is independence.
        psi1: The dependent share of the first column, from 0 to 1.
        psi2: The same for the second column. With both at 1 this is `Gumbel`.

    Examples:
        >>> from pickands.families import AsymmetricLogistic
        >>> round(AsymmetricLogistic(2.0, 0.6, 0.8).tail_dependence, 4)
        0.4

    References:
        Tawn (1988), Biometrika 75, 397–415.
    """

    theta: float
    psi1: float
    psi2: float

    _trusted = True
    _ranges: ClassVar = {"theta": Range(1), "psi1": Range(0, 1), "psi2": Range(0, 1)}
    _search = (1.0, 1e12)

    @property
    def _ridges(self) -> tuple[float, ...]:
        return (self.psi1 / (self.psi1 + self.psi2),) if self.psi1 else ()

    def _pickands(self, t: FloatArray) -> FloatArray:
        first, second = self.psi1 * (1 - t), self.psi2 * t
        return 1 - (first + second - _power_norm(first, second, self.theta))

    def _log_terms(self, log_t: FloatArray, log_s: FloatArray) -> Terms:
        return _logistic_terms(self.theta, self.psi1, self.psi2, log_t, log_s)

    def _sample(self, n: int, generator: np.random.Generator) -> FloatArray:
        shares = np.array([self.psi1, self.psi2])
        common = _gumbel_exponentials(self.theta, n, generator) / shares
        return np.asarray(
            np.exp(-np.fmin(common, generator.standard_exponential((n, 2)) / (1 - shares)))
        )


@dataclass(frozen=True)
class Galambos(ExtremeValueCopula):
    """The Galambos, or negative logistic, model: A(t) = 1 − (t^−θ + (1 − t)^−θ)^(−1/θ).

    Args:
        theta: Positive; independence is the limit at 0. The tail dependence is 2^(−1/θ).

    Examples:
        >>> from pickands.families import Galambos
        >>> round(Galambos(1.0).tail_dependence, 4)
        0.5

    References:
        Galambos (1975), Journal of the American Statistical Association 70, 674–680.
    """

    theta: float

    _trusted = True
    _ranges: ClassVar = {"theta": Range(0, ends="()")}
    _search = (1e-2, 1e12)

    def _pickands(self, t: FloatArray) -> FloatArray:
        return 1 - _power_norm(1 - t, t, -self.theta)

    def _log_terms(self, log_t: FloatArray, log_s: FloatArray) -> Terms:
        return _negative_logistic_terms(self.theta, 1, 1, log_t, log_s)

    @classmethod
    def _inverse(cls, measure: str, target: float) -> float | None:
        return -1 / math.log2(target) if measure == "tail_dependence" else None


@dataclass(frozen=True)
class AsymmetricNegativeLogistic(ExtremeValueCopula):
    """Joe's asymmetric negative logistic model: A(t) = 1 − ((ψ₁(1 − t))^−θ + (ψ₂t)^−θ)^(−1/θ).

    The defaults are those of Bücher, Dette and Volgushev (2011), for which the tail dependence is
    2(3^θ + 2^θ)^(−1/θ), below 2/3.

    Args:
        theta: Positive; independence is the limit at 0.
        psi1: The dependent share of the first column, above 0 and at most 1.
        psi2: The same for the second column. With both at 1 this is `Galambos`.

    Examples:
        >>> from pickands.families import AsymmetricNegativeLogistic
        >>> round(AsymmetricNegativeLogistic(1.0).tail_dependence, 4)
        0.4

    References:
        Joe (1990), Statistics and Probability Letters 9, 75–81.
    """

    theta: float
    psi1: float = 1.0
    psi2: float = 2 / 3

    _trusted = True
    _ranges: ClassVar = {
        "theta": Range(0, ends="()"),
        "psi1": Range(0, 1, "(]"),
        "psi2": Range(0, 1, "(]"),
    }
    _search = (1e-2, 1e12)

    @property
    def _ridges(self) -> tuple[float, ...]:
        return (self.psi1 / (self.psi1 + self.psi2),)

    def _pickands(self, t: FloatArray) -> FloatArray:
        return 1 - _power_norm(self.psi1 * (1 - t), self.psi2 * t, -self.theta)

    def _log_terms(self, log_t: FloatArray, log_s: FloatArray) -> Terms:
        return _negative_logistic_terms(self.theta, self.psi1, self.psi2, log_t, log_s)
