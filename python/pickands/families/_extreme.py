"""Extreme-value copulas: everything that follows from a Pickands function."""

from __future__ import annotations

import abc
import dataclasses
from collections.abc import Callable
from functools import cached_property
from typing import ClassVar, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import FloatArray
from .._numerics.quadrature import integrate
from . import _differences
from ._base import Copula, inside
from ._sampler import AngleSampler
from ._special import LOG_ZERO

ExtremeT = TypeVar("ExtremeT", bound="ExtremeValueCopula")
Terms: TypeAlias = tuple[FloatArray, FloatArray, FloatArray]
Function: TypeAlias = Callable[[FloatArray], ArrayLike]


class ExtremeValueCopula(Copula):
    """A copula of the form C(y^(1−t), y^t) = y^A(t), where A is its Pickands function.

    A is convex, and max(t, 1 − t) ≤ A(t) ≤ 1. To add a family, use `from_pickands`, or subclass
    and define ``_pickands(t)``, which gets a vector of values strictly between 0 and 1. The methods
    ``_pickands_derivative(t)`` and ``_pickands_second_derivative(t)`` are optional: finite
    differences stand in for them. The function is checked before its first use. A frozen dataclass
    is checked when it is built, and gets its ``params`` and repr from its fields.

    Examples:
        >>> import pickands as pk
        >>> from dataclasses import dataclass
        >>> @dataclass(frozen=True)
        ... class Cubic(pk.families.ExtremeValueCopula):
        ...     a: float
        ...
        ...     def _pickands(self, t):
        ...         return 1 - self.a * t * (1 - t**2)
        >>> round(Cubic(0.4).tail_dependence, 4)
        0.3

    References:
        Pickands (1981), Proceedings of the 43rd Session of the International Statistical Institute
        49, 859–878.
    """

    #: Whether A and its derivatives are right by construction, and need no check.
    _trusted: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check()

    @abc.abstractmethod
    def _pickands(self, t: FloatArray) -> ArrayLike: ...

    def _pickands_derivative(self, t: FloatArray) -> ArrayLike | None:
        return None

    def _pickands_second_derivative(self, t: FloatArray) -> ArrayLike | None:
        return None

    @staticmethod
    def from_pickands(
        pickands: Function,
        *,
        derivative: Function | None = None,
        second_derivative: Function | None = None,
    ) -> ExtremeValueCopula:
        """The copula of your own Pickands function. It pickles if the functions do.

        Args:
            pickands: A, as a function of a vector of values strictly between 0 and 1.
            derivative: A′. Finite differences stand in for it, with errors near 1e-10.
            second_derivative: A″. Finite differences stand in for it, with errors near 1e-7, so
                give both derivatives if you need the density where it is very small.

        Returns:
            The extreme-value copula, which works like any family.

        Raises:
            ValueError: The function leaves its bounds or is not convex, or a derivative does not
                match it.

        Examples:
            >>> import pickands as pk
            >>> copula = pk.families.ExtremeValueCopula.from_pickands(lambda t: 1 - t * (1 - t) / 2)
            >>> copula.tail_dependence
            0.25
        """
        return FunctionCopula(pickands, derivative, second_derivative)

    @cached_property
    def _numerical(self) -> _differences.CheckedFunction:
        return _differences.CheckedFunction(
            self._pickands, self._pickands_derivative, self._pickands_second_derivative
        )

    def _check(self) -> None:
        if not self._trusted:
            _ = self._numerical

    @property
    def _kinks(self) -> FloatArray:
        return np.empty(0) if self._trusted else self._numerical.kinks

    @property
    def _joints(self) -> FloatArray | None:
        """The t at which A passes from one formula to another without a kink; None if not known."""
        return np.empty(0) if self._trusted else None

    def _a(self, t: FloatArray) -> FloatArray:
        """A on an array in [0, 1], held within its bounds."""
        self._check()
        with np.errstate(all="ignore"):
            values = _differences.call(self._pickands, inside(t))
        return np.asarray(np.clip(values, np.maximum(t, 1 - t), 1))

    def _log_terms(self, log_t: FloatArray, log_s: FloatArray) -> Terms:
        """log μ, log ν and log A″ at t, from the logs of t and of s = 1 − t.

        μ = A − tA′ and ν = A + sA′ are the partial derivatives of −log C in −log u and −log v.
        They vanish fast under strong dependence, so a family with closed forms overrides this.
        """
        t = np.exp(log_t)
        a, slope = self._a(t), self._numerical.slope(t)
        mu, nu = np.clip(a - t * slope, 0, 1), np.clip(a + (1 - t) * slope, 0, 1)
        return np.log(mu), np.log(nu), np.log(np.maximum(self._numerical.bend(t), 0))

    def _terms(self, t: FloatArray) -> Terms:
        """μ, ν and A″ on an array in [0, 1]."""
        with np.errstate(all="ignore"):
            log_t, log_s = np.log(t.ravel()), np.log1p(-t.ravel())
            logs = self._log_terms(np.maximum(log_t, LOG_ZERO), np.maximum(log_s, LOG_ZERO))
            mu, nu, bend = (np.exp(term).reshape(t.shape) for term in logs)
        return mu, nu, bend

    def pickands(self, t: ArrayLike, *, derivative: int = 0) -> float | FloatArray:
        """The Pickands function A(t) = log C(y^(1−t), y^t) / log y, or one of its derivatives.

        Args:
            t: Values in [0, 1]. They weigh the second column.
            derivative: 0 for A, 1 for A′ and 2 for A″. At 0, at 1 and at a kink of A, the
                derivatives are one-sided.

        Returns:
            A(t) or its derivative, as a float or as an array of the shape of ``t``.

        Examples:
            >>> from pickands.families import Mixed
            >>> Mixed(1.0).pickands(0.5)
            0.75
        """
        t = checks.unit_interval("t", t)
        if checks.integer("derivative", derivative, 0, 2) == 0:
            return checks.scalar_or_array(self._a(t))
        mu, nu, bend = self._terms(t)
        return checks.scalar_or_array(np.asarray(nu - mu if derivative == 1 else bend))

    def _log_cdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        log_v = np.log(v)
        total = np.log(u) + log_v
        return np.asarray(total * self._a(log_v / total))

    def _conditional(self, u: FloatArray, v: FloatArray, given: int) -> FloatArray:
        x, y = -np.log(u), -np.log(v)
        log_t, log_s = np.log(y / (x + y)), np.log(x / (x + y))
        if len(self._kinks):  # Mass at the point itself counts, so step to the side that has it.
            log_t += (1e-15 if given else -1e-15) * (1 - log_t)
        log_partial = self._log_terms(log_t, log_s)[given]
        return np.asarray(
            np.exp((y if given else x) - (x + y) * self._a(y / (x + y)) + log_partial)
        )

    def _logpdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        # c = C / (uv) · (μν + t(1 − t)A″ / (−log uv))
        x, y = -np.log(u), -np.log(v)
        total = x + y
        log_t, log_s = np.log(y / total), np.log(x / total)
        log_mu, log_nu, log_bend = self._log_terms(log_t, log_s)
        bracket = np.logaddexp(log_mu + log_nu, log_t + log_s + log_bend - np.log(total))
        return np.asarray(total * (1 - self._a(y / total)) + bracket)

    @cached_property
    def _sampler(self) -> AngleSampler:
        return AngleSampler(self._log_terms, self._kinks, self._joints)

    def _sample(self, n: int, generator: np.random.Generator) -> FloatArray:
        return self._sampler.draw(n, generator)

    def __getstate__(self) -> dict[str, object]:
        caches = ("_numerical", "_sampler")
        return {name: value for name, value in vars(self).items() if name not in caches}

    @property
    def kendall_tau(self) -> float:
        """Kendall's tau, ∫ t(1 − t) / A(t) dA′(t)."""

        def integrand(t: FloatArray) -> FloatArray:  # After integration by parts.
            mu, nu, _ = self._terms(t)
            return 1 - mu * nu / self._a(t) ** 2

        return min(max(integrate(integrand, self._edges(14), atol=1e-13), 0.0), 1.0)

    @property
    def spearman_rho(self) -> float:
        """Spearman's rho, 12 ∫ (1 + A(t))^−2 dt − 3."""
        area = integrate(lambda t: 12 / (1 + self._a(t)) ** 2 - 3, self._edges(14), atol=1e-13)
        return min(area, 1.0)

    @property
    def tail_dependence(self) -> float:
        """The coefficient of upper tail dependence, 2 − 2A(½)."""
        return float(2 - 2 * self._a(np.array([0.5]))[0])

    @classmethod
    def from_tail_dependence(cls: type[ExtremeT], rho: float, **others: float) -> ExtremeT:
        """The member of the family with a given coefficient of tail dependence.

        Args:
            rho: The coefficient, 2 − 2A(½). It sets the first parameter.
            **others: The other parameters, by name.

        Returns:
            The copula.

        Raises:
            ValueError: The family cannot reach ``rho``. The message gives the range that it can.

        Examples:
            >>> from pickands.families import Mixed
            >>> Mixed.from_tail_dependence(0.25)
            Mixed(theta=0.5)
        """
        return cls._matching("tail_dependence", rho, others)


@dataclasses.dataclass(frozen=True, repr=False)
class FunctionCopula(ExtremeValueCopula):
    """What ``ExtremeValueCopula.from_pickands`` gives."""

    _function: Function
    _first: Function | None
    _second: Function | None

    def _pickands(self, t: FloatArray) -> ArrayLike:
        return self._function(t)

    def _pickands_derivative(self, t: FloatArray) -> ArrayLike | None:
        return None if self._first is None else self._first(t)

    def _pickands_second_derivative(self, t: FloatArray) -> ArrayLike | None:
        return None if self._second is None else self._second(t)

    def __repr__(self) -> str:
        name = getattr(self._function, "__name__", type(self._function).__name__)
        return f"ExtremeValueCopula.from_pickands({name})"
