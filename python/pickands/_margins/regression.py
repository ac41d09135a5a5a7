"""How a margin depends on covariates: its terms, and the scenario that an answer is for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .._base import stored
from .._base.message import GIVE_TIME, Message, listed, option
from .._base.result import Result
from .._base.types import FloatArray
from .._extremes.covariates import SEASON, TIME
from .._extremes.record import Readings

#: A year, or the value of some covariates by name; the others have that of the last row.
Scenario: TypeAlias = float | Mapping[str, float] | None

#: A term is collinear if the others leave less than this share of its standard deviation.
_LEAST_LEFT = 1e-4
#: The fewest exact readings, or peaks, for each parameter.
_LEAST_EACH = 3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Regression(Result):
    """The covariates of one margin, whose coefficients follow its shape among its parameters."""

    _kind = "regression"

    #: Those of the location, and those of the logarithm of the scale.
    location: tuple[str, ...]
    scale: tuple[str, ...]
    #: Whether the location grows by the same factor as the scale.
    proportional: bool = False
    #: Whether the threshold is fixed, so that ``location`` moves the logarithm of the rate.
    of_rate: bool = False
    #: Where the parameters hold, and the range in the record, for each covariate but the season.
    reference: Mapping[str, float]
    least: Mapping[str, float]
    greatest: Mapping[str, float]
    #: The p-value of each entry of ``location`` and then of ``scale``.
    pvalues: tuple[float, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.location + self.scale))

    @property
    def owners(self) -> list[int]:
        """For each coefficient, its entry among those of ``location`` and ``scale``."""
        entries = enumerate(self.location + self.scale)
        return [k for k, name in entries for _ in range(1 + (name == SEASON))]

    @property
    def n_location(self) -> int:
        """The number of coefficients that come before those of the scale."""
        return len(self.location) + (SEASON in self.location)

    def labels(self, location: str) -> list[tuple[str, str]]:
        """What each coefficient moves, and its term."""
        moved = (
            ("log rate" if self.of_rate else location, self.location),
            (f"log {location} and scale" if self.proportional else "log scale", self.scale),
        )
        return [
            (what, term)
            for what, names in moved
            for name in names
            for term in (["season (cos)", "season (sin)"] if name == SEASON else [name])
        ]

    def terms(self, values: Mapping[str, Any], n: int) -> tuple[FloatArray, FloatArray]:
        """n rows of those of the location and of the scale. They are 0 where no value is given."""

        def of(name: str) -> list[Any]:
            if name not in values:
                return [0.0] * (1 + (name == SEASON))
            if name == SEASON:
                return [np.cos(2 * np.pi * values[name]), np.sin(2 * np.pi * values[name])]
            return [values[name] - self.reference[name]]

        def table(names: Sequence[str]) -> FloatArray:
            columns = [np.broadcast_to(term, n) for name in names for term in of(name)]
            return np.column_stack([np.empty((n, 0)), *columns])

        return table(self.location), table(self.scale)

    def effects(self, coefficients: FloatArray, values: Mapping[str, Any], n: int) -> FloatArray:
        """What the covariates add to the location, and to the logarithm of the scale.

        Each has a last axis of n, after those of several sets of ``coefficients``.
        """
        parts = np.split(coefficients, [self.n_location], axis=-1)
        pairs = zip(parts, self.terms(values, n), strict=True)
        return np.array([np.einsum("...k,nk->...n", own, terms) for own, terms in pairs])

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Covariates", [(what, term) for what, term in self.labels("location")]

    def _problem(self) -> str | None:
        known = (self.reference, self.least, self.greatest)
        if not self.names or any(each.keys() != set(self.names) - {SEASON} for each in known):
            return "the covariates do not match their values"
        if not all(stored.within([*each.values()]) for each in known):
            return "a covariate is out of range"
        count = len(self.location + self.scale)
        valid = len(self.pvalues) in (0, count) and stored.within(self.pvalues, 0, 1)
        return None if valid else "a p-value of a covariate is out of range"


def with_time(covariates: Mapping[str, FloatArray], years: FloatArray | None) -> dict[str, Any]:
    """The values of all covariates, with those that follow from the time."""
    return {**covariates, **({} if years is None else {TIME: years, SEASON: years % 1})}


def named(at: Scenario) -> Mapping[str, float]:
    """The covariates to which a scenario gives a value."""
    return {} if at is None else at if isinstance(at, Mapping) else {TIME: at}


def regression_of(column: Readings, last: Mapping[str, float], **options: Any) -> Regression:
    """That with these ``options``, whose parameters hold at the ``last`` row's covariates."""
    values = with_time(column.covariates, column.years)
    wanted = dict.fromkeys(options["location"] + options["scale"])
    if missing := [name for name in wanted if name not in values]:
        raise ValueError(
            Message(
                f"The covariate {missing[0]!r} needs the year or date of each row; ", GIVE_TIME, "."
            )
        )
    names = [name for name in wanted if name != SEASON]
    regression = Regression(
        **options,
        reference={name: last[name] for name in names},
        least={name: float(values[name].min()) for name in names},
        greatest={name: float(values[name].max()) for name in names},
    )
    refuse_collinear(column.name, regression, regression.terms(values, len(column.values)), "rows")
    return regression


def refuse_collinear(
    name: str, regression: Regression, terms: Sequence[FloatArray], rows: str
) -> None:
    """Refuse terms whose coefficients these rows cannot tell apart."""
    if len(terms[0]) < (least := _LEAST_EACH * (3 + len(regression.owners))):
        raise ValueError(
            f"Column {name!r} has {len(terms[0])} {rows}, and a fit with these covariates needs at "
            f"least {least}. Leave some covariates out."
        )
    for names, table in zip((regression.location, regression.scale), terms, strict=True):
        owners = [each for each in names for _ in range(1 + (each == SEASON))]
        centred = table - table.mean(axis=0)
        sizes = np.sqrt((centred**2).sum(axis=0))
        for k, owner in enumerate(owners):
            if not np.ptp(table[:, k]) > 1e-9 * (owner == SEASON):
                remedy = "The season needs dates" if owner == SEASON else "Leave it out"
                raise ValueError(
                    f"The covariate {owner!r} is constant in the {rows} of {name!r}, so its effect "
                    f"cannot be told. {remedy}."
                )
        left = np.abs(np.diag(np.linalg.qr(centred / sizes, mode="r"))) if owners else np.ones(1)
        if (k := int(np.argmax(left < _LEAST_LEFT))) or left[0] < _LEAST_LEFT:
            others = listed([repr(each) for each in dict.fromkeys(owners[:k])])
            raise ValueError(
                Message(
                    f"The covariate {owners[k]!r} is collinear with {others} in the {rows} of "
                    f"{name!r}, so their effects cannot be told apart. Leave one out of ",
                    option("location" if names is regression.location else "scale"),
                    ".",
                )
            )


def chi_squared_pvalue(statistic: float, freedom: int) -> float:
    """That of a likelihood-ratio or Wald statistic."""
    from scipy.special import chdtrc

    return float(chdtrc(freedom, max(statistic, 0)))
