"""Questions that compare scenarios. One resample serves all of them, so that its errors cancel."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.diagnostic import warn
from .._base.interval import Interval, around
from .._base.types import FloatArray
from .._dependence.base import Dependence
from .._dependence.ensemble import EITHER_WAY, RIDGE, Ensemble, in_years
from .._risk.periods import Kind


class Event(NamedTuple):
    """That ``at_least`` columns exceed their values, or the event of a Kendall period."""

    dependence: Dependence
    values: list[FloatArray]
    kind: Kind
    at_least: int

    def chances(self, ensemble: Ensemble) -> tuple[FloatArray, FloatArray]:
        """Its chance in a row: under the fit, and under each resample of each kind of tail."""
        parts = [self.dependence.chances(each, *self[1:]) for each in ensemble.seasons()]
        fitted = np.mean([own for own, _ in parts], axis=0)
        resampled = np.mean([np.array(drawn) for _, drawn in parts], axis=0)
        return fitted, resampled

    def limits(self, ensemble: Ensemble) -> FloatArray:
        """For a network: its chance in a row, and the two limits of that, which move as one.

        Its resamples lean to one side, and only its own return periods allow for that.
        """
        own = (self.dependence.return_period(each, *self[1:], 1.0) for each in ensemble.seasons())
        return np.asarray(
            np.mean([in_years(np.array([p.value, p.high, p.low]), 1) for p in own], 0)
        )

    @property
    def offsets(self) -> tuple[float, float]:
        """For one or two columns: those of its chance, as a return period has them."""
        if self.dependence.width == 1:
            return 0, 0
        return (0, RIDGE) if self.kind == "and" and self.at_least == 2 else (RIDGE, 0)


def return_period(event: Event, ensemble: Ensemble, interval: float) -> Interval:
    """That of a network, from the mean of its chances over the seasons."""
    value, high, low = in_years(event.limits(ensemble), interval)
    return Interval(**around(value, low, high, ensemble.level))


def probability_ratio(event: Event, at: Ensemble, reference: Ensemble) -> Interval:
    """How many times as likely the event is in one scenario as in the other."""
    (now, drawn_now), (then, drawn_then) = event.chances(at), event.chances(reference)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        value, ratios = now / then, drawn_now / drawn_then
    if np.isnan(value).any():
        warn(
            "upper-end",
            "The fit gives the event no chance in either scenario, so the ratio is unknown.",
        )
    offsets = EITHER_WAY if event.dependence.width > 1 else (0, 0)
    # A resample in which the event never happens rules out no ratio, and so counts at both ends.
    low, high = (
        at.fields(value, list(np.where(np.isnan(ratios), end, ratios)), offsets)[name]
        for name, end in (("low", 0), ("high", np.inf))
    )
    return Interval(**around(value, low, high, at.level))


def lifetime_risk(event: Event, years: Sequence[Ensemble], interval: float) -> Interval:
    """The chance of one event or more in these years."""
    network = event.dependence.width > 2
    hazards: list[Any] = [0.0] * (3 if network else 2)
    for ensemble, alike in itertools.groupby(years):  # Without a trend, all share one ensemble.
        own = event.limits(ensemble) if network else event.chances(ensemble)
        count, pairs = len([*alike]), zip(hazards, own, strict=True)
        with np.errstate(divide="ignore"):
            hazards = [total - count * np.log1p(-chance) / interval for total, chance in pairs]
    fitted, *others = (-np.expm1(-total) for total in hazards)
    if network:
        return Interval(**years[0].spanning(fitted, others))
    return Interval(**years[0].fields(fitted, list(others[0]), event.offsets))


def read_years(at: Any) -> list[Any]:
    """The scenario of each year, from a sequence of them or from a table with a row for each."""
    if hasattr(at, "keys") and np.ndim(getattr(at, "values", 0)) == 1:  # A pandas Series of years.
        at = list(at)
    if hasattr(at, "keys"):
        names = list(at.keys())
        columns = [np.asarray(at[name]) for name in names]
        if max((each.ndim for each in columns), default=0) == 1:
            at = [
                dict(zip(names, row, strict=True))
                for row in zip(*np.broadcast_arrays(*columns), strict=True)
            ]
    if (
        hasattr(at, "keys")
        or isinstance(at, str)
        or not isinstance(at, Iterable)
        or not (years := list(at))
    ):
        raise ValueError(
            "at must have an entry for each year of the lifetime, as in range(2030, 2080), or a "
            "mapping from covariates to values for each."
        )
    return years
