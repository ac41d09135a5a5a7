"""The families that can be fitted, and the coordinates in which their parameters are sought.

The first parameter of each family is sought as its *strength*, −log(1 − ρ), where ρ is the tail
dependence that the family's symmetric form would have. Unlike θ, it has no plateau at either end.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from .. import _core, families
from .._base import checks
from .._base.types import BoolArray, FloatArray
from .._resampling.path import Polygon
from ..families import ExtremeValueCopula

#: The strengths that stand for independence and for perfect dependence.
WEAKEST, STRONGEST = 1e-12, 28.0
#: A fit with a larger tail dependence stands for perfect dependence.
PERFECT = 1 - 1e-6
#: The knots of a polygon, as logits from the sharpest bend of A; and further, even ones.
_OFFSETS = 1e-3 * np.sinh(np.linspace(-9.5, 9.5, 161))
_EVEN = np.linspace(0, 1, 21)
#: The same for a fine polygon, which is within 1e-5 of A.
_FINE_OFFSETS = 1e-7 * np.sinh(np.linspace(-19, 19, 2001))
#: A coordinate this close to a limit is on it.
_EDGE = 1e-7


class Shape(NamedTuple):
    """A parameter other than the first: where its search starts, and its limits."""

    start: float
    low: float
    high: float


_PSI = Shape(1.0, 0.01, 1.0)
_SHARES = {"psi1": _PSI, "psi2": _PSI}


class Family(NamedTuple):
    """A family, and the name of the core's formula for it. There a ψ that it lacks is 1."""

    name: str
    cls: type[ExtremeValueCopula]
    form: str
    shapes: Mapping[str, Shape] = {}
    strongest: float = STRONGEST
    has_density: bool = True

    def first(self, strength: float, others: Mapping[str, float]) -> float:
        """The first parameter, from the strength and the other parameters."""
        return _core.first_parameter(self.form, strength, others.get("df", math.inf))


FAMILIES = {
    family.name: family
    for family in (
        Family("independence", families.Independence, "independence"),
        Family("gumbel", families.Gumbel, "logistic"),
        Family("galambos", families.Galambos, "negative-logistic"),
        Family("husler-reiss", families.HuslerReiss, "husler-reiss"),
        Family("mixed", families.Mixed, "mixed", strongest=math.log(2)),
        Family("tev", families.TEV, "extremal-t", {"df": Shape(4.0, 0.5, 100.0)}, strongest=15.0),
        Family("asymmetric-logistic", families.AsymmetricLogistic, "logistic", _SHARES),
        Family(
            "asymmetric-negative-logistic",
            families.AsymmetricNegativeLogistic,
            "negative-logistic",
            _SHARES,
        ),
        Family(
            "marshall-olkin",
            families.MarshallOlkin,
            "marshall-olkin",
            {"alpha2": _PSI},
            has_density=False,
        ),
    )
}

_ALIASES: dict[str | type, str] = {
    "logistic": "gumbel",
    families.MultivariateLogistic: "gumbel",
    families.MultivariateHuslerReiss: "husler-reiss",
}


def find_family(family: object) -> Family:
    """The family of a name, in any spelling of its case and separators, or of a class."""
    if isinstance(family, str | type):
        family = _ALIASES.get(_plain(family) if isinstance(family, str) else family, family)
    for known in FAMILIES.values():
        if family is known.cls or (
            isinstance(family, str) and _plain(family) == _plain(known.name)
        ):
            return known
    error = ValueError if isinstance(family, str | type) else TypeError
    raise error(
        f"family must be one of the extreme-value families {', '.join(map(repr, FAMILIES))}, or "
        f"its class in pickands.families; got {getattr(family, '__name__', family)!r}."
    )


def _plain(name: str) -> str:
    return "".join(filter(str.isalpha, name.lower().replace("ü", "u").replace("ß", "ss")))


def polygon_of(copula: ExtremeValueCopula, swapped: bool, *, fine: bool = False) -> Polygon:
    """A as the core draws from it, for the columns in their own order or ``swapped``."""
    bend = np.append(copula._kinks, [*copula._ridges, 0.5])[0]
    near = scipy.special.expit(scipy.special.logit(bend) + (_FINE_OFFSETS if fine else _OFFSETS))
    knots = np.unique(np.append(1 - near if swapped else near, _EVEN).round(8 if fine else 6))
    return knots, copula._a(1 - knots if swapped else knots)


class Optimum(NamedTuple):
    """A point, and which of its coordinates are at their lower and upper limits."""

    point: FloatArray
    at_low: BoolArray
    at_high: BoolArray


class Model:
    """A family with some parameters fixed. The others are coordinates in a box.

    The coordinates are the strength, for the first parameter, and the logs of the others.
    """

    def __init__(self, family: Family, fixed: Mapping[str, float] | None) -> None:
        ranges = family.cls._ranges
        fixed = {} if fixed is None else fixed
        if not isinstance(fixed, Mapping):
            raise TypeError(f"fixed must map names to values, as in {{'df': 4}}; got {fixed!r}.")
        for name in fixed:
            if name not in ranges:
                known = ", ".join(ranges) or "none"
                raise ValueError(f"{family.name} has no parameter {name!r}; it has {known}.")
        self.family = family
        self.fixed = {
            name: checks.number(f"{name} of {family.cls.__name__}", fixed[name], *ranges[name])
            for name in ranges
            if name in fixed
        }
        self.names = [name for name in ranges if name not in fixed]
        #: Whether the first coordinate is the strength.
        self.has_strength = bool(self.names) and self.names[0] not in family.shapes
        box = [
            np.log(family.shapes[name]) if name in family.shapes else (0.5, 0, family.strongest)
            for name in self.names
        ]
        self.start, self.low, self.high = np.array(box, dtype=np.float64).reshape(-1, 3).T

    def copula(self, point: FloatArray) -> ExtremeValueCopula:
        """The member at ``point``."""
        values = dict(zip(self.names, point.tolist(), strict=True))
        params = self.fixed | {
            name: min(max(math.exp(values[name]), shape.low), shape.high)
            for name, shape in self.family.shapes.items()
            if name in values
        }
        if self.has_strength:
            params[self.names[0]] = self.family.first(values[self.names[0]], params)
        return self.family.cls(**params)

    @property
    def for_core(self) -> tuple[str, list[float], list[tuple[int, float, float, float]]]:
        """The form, three fixed values, and each coordinate's parameter, start and limits."""
        order = list(self.family.cls._ranges)
        fixed = [self.fixed.get(name, 1.0) for name in order] + [1.0] * (3 - len(order))
        places = [order.index(name) for name in self.names]
        box = zip(places, self.start, self.low, self.high, strict=True)
        return self.family.form, fixed, list(box)

    def settle(self, point: Sequence[float], high: Sequence[float] | None = None) -> Optimum:
        """``point``, moved onto the limits that it all but touches. ``high`` lowers the upper."""
        size = len(self.names)
        x, top = np.array(point[:size]), self.high if high is None else np.array(high[:size])
        at_low, at_high = x <= self.low + _EDGE, x >= top - _EDGE
        return Optimum(np.where(at_low, self.low, np.where(at_high, top, x)), at_low, at_high)
