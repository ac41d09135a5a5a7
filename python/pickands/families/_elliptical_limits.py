"""The extreme-value limits of the normal and Student distributions."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import scipy

from .._base.types import FloatArray
from ._base import Range
from ._extreme import ExtremeValueCopula, Terms
from ._special import student_log_cdf, student_log_pdf


@dataclass(frozen=True)
class HuslerReiss(ExtremeValueCopula):
    """The Hüsler–Reiss model: A(t) = (1 − t) Φ(θ − z/(2θ)) + t Φ(θ + z/(2θ)), z = log(t/(1 − t)).

    Args:
        theta: Positive. The dependence *falls* as θ grows: the tail dependence is 2 − 2Φ(θ). R's
            packages copula and evd use 1/θ.

    Examples:
        >>> from pickands.families import HuslerReiss
        >>> round(HuslerReiss.from_tail_dependence(0.5).theta, 4)
        0.6745

    References:
        Hüsler and Reiss (1989), Statistics and Probability Letters 7, 283–286.
    """

    theta: float

    _trusted = True
    _ranges: ClassVar = {"theta": Range(0, ends="()")}
    _search = (1e-12, 40.0)

    def _pickands(self, t: FloatArray) -> FloatArray:
        shift = scipy.special.logit(t) / (2 * self.theta)
        mu, nu = scipy.special.ndtr(self.theta - shift), scipy.special.ndtr(self.theta + shift)
        return mu + t * (nu - mu)

    def _log_terms(self, log_t: FloatArray, log_s: FloatArray) -> Terms:
        theta = self.theta
        shift = (log_t - log_s) / (2 * theta)
        constant = math.log(2 * theta * math.sqrt(2 * math.pi))
        return (
            scipy.special.log_ndtr(theta - shift),
            scipy.special.log_ndtr(theta + shift),
            -((theta + shift) ** 2) / 2 - log_t - 2 * log_s - constant,
        )

    @classmethod
    def _inverse(cls, measure: str, target: float) -> float | None:
        return -float(scipy.special.ndtri(target / 2)) if measure == "tail_dependence" else None


@dataclass(frozen=True)
class TEV(ExtremeValueCopula):
    """The extremal t model: A(t) = (1 − t) T(q(1 − t)) + t T(q(t)).

    T is Student's distribution function with ν + 1 degrees of freedom, and
    q(t) = ((t/(1 − t))^(1/ν) − ρ) √((ν + 1)/(1 − ρ²)).

    Args:
        rho: The correlation ρ, strictly between −1 and 1.
        df: The degrees of freedom ν, positive.

    Examples:
        >>> from pickands.families import TEV
        >>> round(TEV(0.5, 4).tail_dependence, 4)
        0.2532

    References:
        Demarta and McNeil (2005), International Statistical Review 73, 111–129.
    """

    rho: float
    df: float = 4.0

    _trusted = True
    _ranges: ClassVar = {"rho": Range(-1, 1, "()"), "df": Range(0, ends="()")}
    _search = (-1 + 1e-15, 1 - 1e-15)

    @property
    def _scale(self) -> float:
        return math.sqrt((self.df + 1) / ((1 - self.rho) * (1 + self.rho)))

    def _score(self, z: FloatArray) -> FloatArray:
        """q at t = expit(z)."""
        return self._scale * (np.expm1(z / self.df) + (1 - self.rho))

    def _pickands(self, t: FloatArray) -> FloatArray:
        z = scipy.special.logit(t)
        mu, nu = (scipy.special.stdtr(self.df + 1, self._score(x)) for x in (-z, z))
        return np.asarray(mu + t * (nu - mu))

    def _log_terms(self, log_t: FloatArray, log_s: FloatArray) -> Terms:
        df, z = self.df, log_t - log_s
        # A is symmetric, and on the side of small t the score is bounded.
        low, high = np.minimum(log_t, log_s), np.maximum(log_t, log_s)
        density = student_log_pdf(df + 1, np.log(np.abs(self._score(low - high))))
        return (
            student_log_cdf(df + 1, self._score(-z)),
            student_log_cdf(df + 1, self._score(z)),
            density + math.log(self._scale / df) + (1 / df - 1) * low - (1 / df + 2) * high,
        )
