"""Reads the option ``at``: the year or the covariates that an answer is for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._base import checks
from .._base.diagnostic import warn
from .._base.message import Message, listed, option
from .._extremes.covariates import SEASON, TIME
from .margin import Margin
from .regression import Scenario, named

#: A value is far outside the record if it lies beyond its range by so many times that range. From
#: there on, the error of a slope moves a level five times as much as it does within the record.
_FAR = 1.0
_MOST_YEARS = 1000


def covariates_of(margins: Sequence[Margin]) -> dict[str, float | None]:
    """The value of each covariate in the last row; None for the season."""
    found: dict[str, float | None] = {}
    for margin in margins:
        if margin.origin is not None:
            found[TIME] = margin.origin
        if (own := margin.regression) is not None:
            found |= {name: own.reference.get(name) for name in own.names}
    return found


def read_scenario(at: Any, margins: Sequence[Margin], label: str = "at") -> Scenario:
    """A scenario that the margins can answer for. It warns of one far outside their record."""
    if at is None:
        return None
    if not (known := covariates_of(margins)):
        raise ValueError(
            Message(
                option(label),
                " is for a model with a trend or covariates; fit with ",
                option("trend", True),
                ", or leave it out.",
            )
        )
    given = dict(at) if hasattr(at, "keys") else {TIME: at}
    if unknown := [name for name in given if name not in known]:
        raise ValueError(
            Message(
                option(label),
                f" gives {'a year' if unknown[0] == TIME else repr(unknown[0])}, and the model's "
                f"covariates are {listed([repr(name) for name in known])}. Give their values by "
                "name.",
            )
        )
    found = {name: _value(label, name, value, known[name]) for name, value in given.items()}
    _warn_if_far(found, margins)
    return found if hasattr(at, "keys") else found[TIME]


def _value(label: str, name: str, given: Any, last: float | None) -> float:
    if last is None:
        return checks.number(f"The {SEASON} in {label}, a fraction of the year,", given, 0, 1)
    if name == TIME:
        return checks.number(f"{label}, a year,", given, last - _MOST_YEARS, last + _MOST_YEARS)
    return checks.number(f"The value of {name!r} in {label}", given)


def _warn_if_far(given: Mapping[str, float], margins: Sequence[Margin]) -> None:
    for name, value in given.items():
        ranges = {
            margin.name: (own.least[name], own.greatest[name])
            for margin in margins
            if (own := margin.regression) is not None and name in own.least
        }
        far = {
            k: (a, b) for k, (a, b) in ranges.items() if max(a - value, value - b) > _FAR * (b - a)
        }
        if far:
            least, greatest = next(iter(far.values()))
            warn(
                "extrapolation",
                f"The question is for {name} = {value:g}, far outside the record's {least:g} to "
                f"{greatest:g}. The answer and its interval take the fitted line to hold out "
                "there, of which the record says nothing.",
                columns=list(far),
            )


def described(at: Scenario, margins: Sequence[Margin]) -> str:
    """The scenario in words, as in "2050" or "soi = 1"; nothing if the margins never move."""
    values = {name: named(at).get(name, last) for name, last in covariates_of(margins).items()}
    return ", ".join(
        "all seasons"
        if value is None
        else f"{'the year ' * (len(values) > 1)}{value:g}"
        if name == TIME
        else f"{name} = {value:.4g}"
        for name, value in values.items()
    )
