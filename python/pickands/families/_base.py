"""The base of all copulas: checks of input, the border of the square, and what follows from C."""

from __future__ import annotations

import abc
import dataclasses
import math
from collections.abc import Callable
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._base import checks
from .._base.calls import computing
from .._base.limits import MAX_ROWS
from .._base.types import FloatArray, IntArray, Rng
from .._numerics.quadrature import graded, integrate, integrate_many

CopulaT = TypeVar("CopulaT", bound="Copula")

_SMALLEST = 5e-324
_LARGEST = 1 - 2.0**-53


class Range(NamedTuple):
    """The values of a parameter, as ``checks.number`` takes them."""

    low: float = -math.inf
    high: float = math.inf
    ends: str = "[]"


def inside(values: FloatArray) -> FloatArray:
    """``values``, with 0 and 1 moved to the nearest floats between them."""
    return np.clip(values, _SMALLEST, _LARGEST)


class Copula(abc.ABC):
    """A copula of two variables: the distribution function of (U, V), both uniform on [0, 1].

    Methods take one point ``(u, v)`` and give a float, or take an array of points along its last
    axis and give an array. To add a family, see `ExtremeValueCopula`.

    Examples:
        >>> from pickands.families import Clayton
        >>> round(Clayton(1.0).cdf([0.5, 0.5]), 4)
        0.3333
    """

    # The hooks ``_log_cdf``, ``_conditional`` and ``_logpdf`` get vectors of points strictly inside
    # the square. They run with floating-point warnings off, since log 0 and e^∞ are meant.

    _ranges: ClassVar[dict[str, Range]] = {}
    #: The interval in which ``from_tau`` seeks the first parameter; on a log scale if positive.
    _search: ClassVar[tuple[float, float] | None] = None

    def __post_init__(self) -> None:
        for name, limits in self._ranges.items():
            label = f"{name} of {type(self).__name__}"
            object.__setattr__(self, name, checks.number(label, getattr(self, name), *limits))

    @abc.abstractmethod
    def _log_cdf(self, u: FloatArray, v: FloatArray) -> FloatArray: ...

    @abc.abstractmethod
    def _conditional(self, u: FloatArray, v: FloatArray, given: int) -> FloatArray: ...

    @abc.abstractmethod
    def _logpdf(self, u: FloatArray, v: FloatArray) -> FloatArray: ...

    @abc.abstractmethod
    def _sample(self, n: int, generator: np.random.Generator) -> FloatArray:
        """An (n, 2) sample."""

    @property
    def _kinks(self) -> FloatArray:
        """The sorted angles t = log v / log uv of the curves that carry mass."""
        return np.empty(0)

    @property
    def _ridges(self) -> tuple[float, ...]:
        """The angles near which the mass gathers as the dependence grows."""
        return (0.5,)

    def _edges(self, depth: int) -> FloatArray:
        """Panels for an integral over the angle."""
        return np.union1d(graded(self._ridges, depth), self._kinks)

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name."""
        if not dataclasses.is_dataclass(self):
            return {}
        names = [field.name for field in dataclasses.fields(self)]
        return {name: getattr(self, name) for name in names if name[0] != "_"}

    def cdf(self, points: ArrayLike) -> float | FloatArray:
        """Evaluate the copula: the distribution function C(u, v) = P(U ≤ u, V ≤ v).

        Args:
            points: One point (u, v) of the unit square, or an array with points along its last
                axis.

        Returns:
            The probability: a float for one point, and otherwise an array with a value for each.

        Examples:
            >>> import pickands as pk
            >>> pk.families.Gumbel(2.0).cdf([[0.5, 0.5], [0.9, 1.0]]).round(4).tolist()
            [0.3752, 0.9]
        """
        u, v, shape = _coordinates(points)
        with np.errstate(all="ignore"):
            values = np.exp(self._log_cdf(inside(u), inside(v)))
        upper = np.minimum(u, v)
        values = np.where(np.maximum(u, v) == 1, upper, np.minimum(values, upper))
        return checks.scalar_or_array(values.reshape(shape))

    def conditional_cdf(self, points: ArrayLike, *, given: int = 0) -> float | FloatArray:
        """The distribution function of one variable, given the value of the other.

        Args:
            points: One point (u, v) of the unit square, or an array with points along its last
                axis.
            given: The column whose value is known. 0 gives P(V ≤ v | U = u) = ∂C/∂u, and 1 gives
                P(U ≤ u | V = v) = ∂C/∂v. A known value of 0 or 1 is read as the nearest float
                between them.

        Returns:
            The conditional probability: a float for one point, and otherwise an array with a value
            for each.

        Examples:
            >>> import pickands as pk
            >>> round(pk.families.Clayton(1.0).conditional_cdf([0.5, 0.5]), 4)
            0.4444
        """
        given = checks.integer("given", given, 0, 1)
        u, v, shape = _coordinates(points)
        with np.errstate(all="ignore"):
            values = np.clip(self._conditional(inside(u), inside(v), given), 0, 1)
        free = u if given else v
        values = np.where((free == 0) | (free == 1), free, values)
        return checks.scalar_or_array(values.reshape(shape))

    def logpdf(self, points: ArrayLike) -> float | FloatArray:
        """The log of the density ∂²C/∂u∂v.

        A density has no defined value on the border of the square: a coordinate of 0 or 1 is read
        as the nearest float between them.

        Args:
            points: One point (u, v) of the unit square, or an array with points along its last
                axis.

        Returns:
            The log density: a float for one point, and otherwise an array with a value for each.

        Raises:
            ValueError: The copula has a singular part, and so no density.

        Examples:
            >>> import pickands as pk
            >>> round(pk.families.Clayton(1.0).logpdf([0.5, 0.5]), 4)
            0.1699
        """
        u, v, shape = _coordinates(points)
        if len(self._kinks):
            raise ValueError(
                f"{self!r} has no density: it puts mass on the curve log v / log uv = "
                f"{self._kinks[0]:.6g}. Use cdf, conditional_cdf or rvs, or a smooth copula."
            )
        with np.errstate(all="ignore"):
            return checks.scalar_or_array(self._logpdf(inside(u), inside(v)).reshape(shape))

    def pdf(self, points: ArrayLike) -> float | FloatArray:
        """The density ∂²C/∂u∂v. The border of the square is read as in `logpdf`.

        Args:
            points: One point (u, v) of the unit square, or an array with points along its last
                axis.

        Returns:
            The density: a float for one point, and otherwise an array with a value for each.

        Raises:
            ValueError: The copula has a singular part, and so no density.

        Examples:
            >>> import pickands as pk
            >>> round(pk.families.Clayton(1.0).pdf([0.5, 0.5]), 4)
            1.1852
        """
        with np.errstate(over="ignore", under="ignore"):
            return checks.scalar_or_array(np.asarray(np.exp(self.logpdf(points))))

    @computing("Simulating")
    def rvs(self, n: int, *, rng: Rng = None) -> FloatArray:
        """Draw an exact random sample from the copula.

        Args:
            n: The number of rows.
            rng: A seed or a NumPy generator.

        Returns:
            An (n, 2) array of values strictly between 0 and 1.

        Examples:
            >>> import pickands as pk
            >>> pk.families.Gumbel(2.0).rvs(100, rng=1).shape
            (100, 2)
        """
        n = checks.integer("n", n, 0, MAX_ROWS)
        generator = checks.generator(rng)
        with np.errstate(all="ignore"):
            return inside(self._sample(n, generator))

    @property
    @abc.abstractmethod
    def kendall_tau(self) -> float:
        """Kendall's tau, 4 E C(U, V) − 1."""

    @property
    def spearman_rho(self) -> float:
        """Spearman's rho, 12 E UV − 3."""
        return 3 - 12 * integrate_square(
            lambda u, v: u * self._conditional(u, v, 0), self._edges(6)
        )

    @property
    @abc.abstractmethod
    def tail_dependence(self) -> float:
        """The coefficient of upper tail dependence: the limit of P(V > q | U > q) as q → 1."""

    @classmethod
    def from_tau(cls: type[CopulaT], tau: float, **others: float) -> CopulaT:
        """The member of the family with a given Kendall's tau.

        Args:
            tau: Kendall's tau. It sets the first parameter.
            **others: The other parameters, by name.

        Returns:
            The copula.

        Raises:
            ValueError: The family cannot reach ``tau``. The message gives the range that it can.

        Examples:
            >>> from pickands.families import StudentT
            >>> round(StudentT.from_tau(0.5, df=3).rho, 4)
            0.7071
        """
        return cls._matching("kendall_tau", tau, others)

    @classmethod
    def _matching(
        cls: type[CopulaT], measure: str, target: float, others: dict[str, float]
    ) -> CopulaT:
        """The member whose property ``measure``, monotone in the first parameter, is ``target``."""
        label = "tau" if measure == "kendall_tau" else "the tail dependence"
        if cls._search is None:
            raise TypeError(f"{cls.__name__} has no parameter that {label} could set.")
        first, limits = next(iter(cls._ranges.items()))
        if first in others:
            raise TypeError(f"{first} follows from {label}; give only the other parameters.")
        target = checks.number(label, target)

        def value(parameter: float) -> float:
            return float(getattr(cls(**{first: parameter}, **others), measure))

        ends = sorted((value(end), end in limits[:2], end) for end in cls._search)
        for reached, closed, end in ends:
            if closed and abs(target - reached) <= 1e-15:
                return cls(**{first: end}, **others)
        (low, low_closed, _), (high, high_closed, _) = ends
        if not low < target < high:
            fixed = ", ".join(f"{name}={number:g}" for name, number in others.items())
            raise ValueError(
                f"For {cls.__name__}{f' with {fixed}' if fixed else ''}, {label} must lie in "
                f"{'[' if low_closed else '('}{round(low, 6):g}, {round(high, 6):g}"
                f"{']' if high_closed else ')'}; got {target:g}. Choose another value or family."
            )
        parameter = cls._inverse(measure, target)
        if parameter is None:
            parameter = _root(lambda x: value(x) - target, *cls._search)
        return cls(**{first: parameter}, **others)

    @classmethod
    def _inverse(cls, measure: str, target: float) -> float | None:
        """The first parameter for ``_matching``, where it has a closed form."""
        return None


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """The zero of a monotone function, on a scale that suits an interval of many decades."""
    forward, back = (math.log, math.exp) if low > 0 else (math.asinh, math.sinh)

    def parameter(x: float) -> float:
        return min(max(back(x), low), high)

    return parameter(
        scipy.optimize.brentq(
            lambda x: function(parameter(x)), forward(low), forward(high), xtol=1e-15, maxiter=500
        )
    )


def _coordinates(points: ArrayLike) -> tuple[FloatArray, FloatArray, tuple[int, ...]]:
    array = checks.unit_points("points", points)
    return array[..., 0].ravel(), array[..., 1].ravel(), array.shape[:-1]


def on_curve(depth: FloatArray, t: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The points (y^(1−t), y^t) for y = e^−depth, as two flat vectors inside the square."""
    return inside(np.exp(-depth * (1 - t))).ravel(), inside(np.exp(-depth * t)).ravel()


def integrate_square(
    function: Callable[[FloatArray, FloatArray], FloatArray], angles: FloatArray
) -> float:
    """The integral of a bounded function over the unit square, along the curves (y^(1−t), y^t)."""
    depths = np.array([0, 0.01, 0.1, 0.5, 1, 1.5, 2.5, 4, 8, 16, 32])

    def along(t: FloatArray) -> FloatArray:
        # A kink lies at the edge of a panel. Keep clear of it by more than the rounding of (u, v).
        panel = np.searchsorted(angles[1:-1], t[:, -1:])
        t = np.clip(t, angles[panel] + 1e-10, angles[panel + 1] - 1e-10)

        def integrand(depth: FloatArray, row: IntArray) -> FloatArray:
            values = function(*on_curve(depth, t.ravel()[row])).reshape(depth.shape)
            return values * depth * np.exp(-depth)

        return integrate_many(integrand, np.tile(depths, (t.size, 1)), atol=1e-11).reshape(t.shape)

    with np.errstate(all="ignore"):
        return integrate(along, angles, atol=1e-9)
