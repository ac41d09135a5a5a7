"""The Gaussian and Student copulas.

Both distribution functions come from Plackett's identity, integrated over the correlation
r = tanh w from its lower limit. With the quantiles h and k,

    C = max(u + v − 1, 0) + 1/(2π) ∫ g(Q(w)) sech w dw,    w from −∞ to artanh ρ,
    Q(w) = p²(1 + e^−2w) + m²(1 + e^2w),    p = (h + k)/2,  m = (h − k)/2,

where g(Q) is e^(−Q/2) or (1 + Q/ν)^(−ν/2). No term is negative, so small values keep their digits.
"""

from __future__ import annotations

import abc
import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import scipy

from .._base.types import FloatArray, IntArray
from .._numerics.quadrature import integrate_many
from ._base import Copula, Range
from ._special import softplus, student_log_pdf, student_log_quantile

#: Edges of panels around the peak of the integrand: in units of its width, and in units of w.
_NEAR = np.array([-32.0, -8, -2, 2, 8])
_FAR = np.array([-45.0, -16, -6, -2, 0, 2, 6])


class _Elliptical(Copula):
    """What the two families share."""

    rho: float

    _search = (-1 + 2.0**-53, 1 - 2.0**-53)

    @abc.abstractmethod
    def _scores(self, u: FloatArray, v: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The two quantiles in a unit that keeps their squares finite, and the log of that unit."""

    @abc.abstractmethod
    def _log_radial(self, form: FloatArray, log_unit: FloatArray) -> FloatArray:
        """log g(Q), for Q in the square of that unit."""

    @property
    def _spread(self) -> float:
        return math.sqrt((1 - self.rho) * (1 + self.rho))

    def _form(self, h: FloatArray, k: FloatArray) -> FloatArray:
        """Q at the copula's own correlation."""
        return ((h + k) ** 2 / (1 + self.rho) + (h - k) ** 2 / (1 - self.rho)) / 2

    def _log_cdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        h, k, log_unit = self._scores(u, v)
        plus, minus, top = (h + k) ** 2 / 4, (h - k) ** 2 / 4, math.atanh(self.rho)

        def log_integrand(w: FloatArray, row: IntArray) -> FloatArray:
            e = np.exp(2 * w)
            form = (plus[row] / e + minus[row]) * (1 + e)
            return self._log_radial(form, log_unit[row]) + w - np.log1p(e)

        rows = np.arange(len(u))[:, None]
        peak = np.minimum(np.log((plus + 1) / (minus + 1)) / 4, top)[:, None]
        probe = log_integrand(peak + np.array([0, -1e-3]), rows)
        height = probe[:, 0]
        width = 1 / (1 + np.abs(probe[:, 1:] - probe[:, :1]) / 1e-3 + np.sqrt(np.abs(probe[:, :1])))
        edges = np.hstack([peak + width * _NEAR, peak + _FAR, np.full_like(peak, top)])
        area = integrate_many(
            lambda w, row: np.exp(log_integrand(w, row) - height[row]),
            np.sort(np.minimum(edges, top)),
            rtol=1e-10,
        )
        floor = np.maximum(np.minimum(u, v) - (1 - np.maximum(u, v)), 0)
        result: FloatArray = np.logaddexp(np.log(floor), height + np.log(area / math.pi))
        return result

    def _normal_pairs(self, n: int, generator: np.random.Generator) -> FloatArray:
        pairs = generator.standard_normal((n, 2))
        pairs[:, 1] = self.rho * pairs[:, 0] + self._spread * pairs[:, 1]
        return pairs

    @property
    def kendall_tau(self) -> float:
        """Kendall's tau, (2/π) arcsin ρ."""
        return 2 / math.pi * math.asin(self.rho)

    @classmethod
    def _inverse(cls, measure: str, target: float) -> float:
        return math.sin(math.pi / 2 * target)


@dataclass(frozen=True)
class Gaussian(_Elliptical):
    """The Gaussian copula, C(u, v) = Φ₂(Φ⁻¹(u), Φ⁻¹(v); ρ). It is not extreme-value.

    Args:
        rho: The correlation, strictly between −1 and 1.

    Examples:
        >>> from pickands.families import Gaussian
        >>> round(Gaussian(0.5).cdf([0.5, 0.5]), 4)
        0.3333
    """

    rho: float

    _ranges: ClassVar = {"rho": Range(-1, 1, "()")}

    def _scores(self, u: FloatArray, v: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        return scipy.special.ndtri(u), scipy.special.ndtri(v), np.zeros_like(u)

    def _log_radial(self, form: FloatArray, log_unit: FloatArray) -> FloatArray:
        return -form / 2

    def _conditional(self, u: FloatArray, v: FloatArray, given: int) -> FloatArray:
        known, free, _ = self._scores(v, u) if given else self._scores(u, v)
        return scipy.special.ndtr((free - self.rho * known) / self._spread)

    def _logpdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        h, k, _ = self._scores(u, v)
        return (h**2 + k**2 - self._form(h, k)) / 2 - math.log(self._spread)

    def _sample(self, n: int, generator: np.random.Generator) -> FloatArray:
        return scipy.special.ndtr(self._normal_pairs(n, generator))

    @property
    def spearman_rho(self) -> float:
        """Spearman's rho, (6/π) arcsin(ρ/2)."""
        return 6 / math.pi * math.asin(self.rho / 2)

    @property
    def tail_dependence(self) -> float:
        """The coefficient of upper tail dependence, which is 0."""
        return 0.0


@dataclass(frozen=True)
class StudentT(_Elliptical):
    """The t copula, C(u, v) = T₂(T⁻¹(u), T⁻¹(v); ρ, ν). It is not extreme-value: see `TEV`.

    Args:
        rho: The correlation, strictly between −1 and 1.
        df: The degrees of freedom ν, from 0.1 to a million. They need not be whole.

    Examples:
        >>> from pickands.families import StudentT
        >>> round(StudentT(0.5).tail_dependence, 4)
        0.2532

    References:
        Demarta and McNeil (2005), International Statistical Review 73, 111–129.
    """

    rho: float
    df: float = 4.0

    _ranges: ClassVar = {"rho": Range(-1, 1, "()"), "df": Range(0.1, 1e6)}

    def _scores(self, u: FloatArray, v: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        log_h, log_k = student_log_quantile(self.df, u), student_log_quantile(self.df, v)
        log_unit = np.maximum(np.maximum(log_h, log_k) - 5, 0)
        h, k = np.exp(log_h - log_unit), np.exp(log_k - log_unit)
        return np.copysign(h, u - 0.5), np.copysign(k, v - 0.5), log_unit

    def _log_radial(self, form: FloatArray, log_unit: FloatArray) -> FloatArray:
        # In a unit above 1, 1 + Q/ν is unit² (unit⁻² + form/ν).
        return -self.df * (log_unit + np.log1p(np.expm1(-2 * log_unit) + form / self.df) / 2)

    def _conditional(self, u: FloatArray, v: FloatArray, given: int) -> FloatArray:
        known, free = (v, u) if given else (u, v)
        df = self.df
        log_known, log_free = student_log_quantile(df, known), student_log_quantile(df, free)
        log_scale = (softplus(2 * log_known - math.log(df)) - math.log1p(1 / df)) / 2
        score = np.copysign(np.exp(log_free - log_scale), free - 0.5)
        score -= self.rho * np.copysign(np.exp(log_known - log_scale), known - 0.5)
        return np.asarray(scipy.special.stdtr(df + 1, score / self._spread))

    def _logpdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        df = self.df
        h, k, log_unit = self._scores(u, v)
        joint = (1 + 2 / df) * self._log_radial(self._form(h, k), log_unit)
        first, second = (student_log_pdf(df, student_log_quantile(df, x)) for x in (u, v))
        return joint - math.log(2 * math.pi * self._spread) - first - second

    def _sample(self, n: int, generator: np.random.Generator) -> FloatArray:
        pairs = self._normal_pairs(n, generator)
        scale = np.sqrt(generator.chisquare(self.df, (n, 1)) / self.df)
        return np.asarray(scipy.special.stdtr(self.df, pairs / scale))

    @property
    def tail_dependence(self) -> float:
        """The coefficient of tail dependence, 2 T(−√((ν + 1)(1 − ρ)/(1 + ρ)); ν + 1)."""
        score = math.sqrt((self.df + 1) * (1 - self.rho) / (1 + self.rho))
        return 2 * float(scipy.special.stdtr(self.df + 1, -score))
