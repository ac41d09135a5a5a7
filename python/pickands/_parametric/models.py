"""The families that can be fitted, and the coordinates in which their parameters are sought.

The first parameter of each family is sought as its *strength*, −log(1 − ρ), where ρ is the tail
dependence that the family's symmetric form would have. Unlike θ, it has no plateau at either end.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import scipy

from .. import families
from .._base import checks
from .._base.types import FloatArray
from .._resampling.path import Polygon
from ..families import ExtremeValueCopula

#: The strengths that stand for independence and for perfect dependence.
WEAKEST, STRONGEST = 1e-12, 28.0
#: A fit with a larger tail dependence stands for perfect dependence.
PERFECT = 1 - 1e-6
#: The knots of a polygon, as logits from the sharpest bend of A; and further, even ones.
_OFFSETS = 1e-3 * np.sinh(np.linspace(-9.5, 9.5, 161))
_EVEN = np.linspace(0, 1, 21)


class Shape(NamedTuple):
    """A parameter other than the first: where its search starts, and its limits."""

    start: float
    low: float
    high: float


_PSI = Shape(1.0, 0.01, 1.0)


class Family(NamedTuple):
    """A family, and its first parameter as a function of the strength and the other parameters."""

    name: str
    cls: type[ExtremeValueCopula]
    first: Callable[[float, Mapping[str, float]], float] | None
    shapes: Mapping[str, Shape] = {}
    strongest: float = STRONGEST
    has_density: bool = True


def _tail(strength: float) -> float:
    return -math.expm1(-max(strength, WEAKEST))


def _logistic(strength: float, _: Mapping[str, float]) -> float:
    return max(math.log(2) / math.log1p(math.exp(-strength)), 1.0)


def _negative_logistic(strength: float, _: Mapping[str, float]) -> float:
    return -1 / math.log2(_tail(strength))


def _husler_reiss(strength: float, _: Mapping[str, float]) -> float:
    return -float(scipy.special.ndtri(_tail(strength) / 2))


def _extremal_t(strength: float, others: Mapping[str, float]) -> float:
    df = others["df"] + 1
    x = float(scipy.special.betaincinv(df / 2, 0.5, _tail(strength)))  # It is (1 + ρ)/2.
    return min(max(2 * x - 1, -1 + 1e-15), 1 - 1e-15)


FAMILIES = {
    family.name: family
    for family in (
        Family("independence", families.Independence, None),
        Family("gumbel", families.Gumbel, _logistic),
        Family("galambos", families.Galambos, _negative_logistic),
        Family("husler-reiss", families.HuslerReiss, _husler_reiss),
        Family(
            "mixed", families.Mixed, lambda x, _: min(-2 * math.expm1(-x), 1), strongest=math.log(2)
        ),
        Family("tev", families.TEV, _extremal_t, {"df": Shape(4.0, 0.5, 100.0)}, strongest=15.0),
        Family(
            "asymmetric-logistic",
            families.AsymmetricLogistic,
            _logistic,
            {"psi1": _PSI, "psi2": _PSI},
        ),
        Family(
            "asymmetric-negative-logistic",
            families.AsymmetricNegativeLogistic,
            _negative_logistic,
            {"psi1": _PSI, "psi2": _PSI},
        ),
        Family(
            "marshall-olkin",
            families.MarshallOlkin,
            lambda x, _: -math.expm1(-x),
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


def polygon_of(copula: ExtremeValueCopula, swapped: bool) -> Polygon:
    """A as the core draws from it, for the columns in their own order or ``swapped``."""
    bend = np.append(copula._kinks, [*copula._ridges, 0.5])[0]
    near = scipy.special.expit(scipy.special.logit(bend) + _OFFSETS)
    knots: FloatArray = np.unique(np.append(1 - near if swapped else near, _EVEN).round(6))
    return knots, copula._a(1 - knots if swapped else knots)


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
        if self.has_strength and self.family.first is not None:
            params[self.names[0]] = self.family.first(values[self.names[0]], params)
        return self.family.cls(**params)
