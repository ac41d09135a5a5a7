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
from .._dependence.ensemble import EITHER_WAY, RIDGE, Ensemble, in_years, without_bias
from .._risk.periods import Kind

_ENDS = ("value", "low", "high")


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

    def fields(
        self, ensemble: Ensemble, fitted: FloatArray, resampled: FloatArray
    ) -> dict[str, Any]:
        """Those of the interval of its chance, or of a sum of such, as a return period has them."""
        d, answers = self.dependence.width, list(resampled)
        if d > 2:
            answers += [without_bias(fitted, each) for each in resampled]
        joint = d > 2 or (self.kind == "and" and self.at_least == 2)
        return ensemble.fields(fitted, answers, (0, RIDGE) if joint else (RIDGE * (d == 2), 0))


def return_period(event: Event, ensemble: Ensemble, interval: float) -> Interval:
    """From the mean of its chances over the seasons."""
    found = event.fields(ensemble, *event.chances(ensemble))
    value, high, low = (in_years(np.minimum(found[end], 1), interval) for end in _ENDS)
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
    hazards: list[Any] = [0.0, 0.0]
    for ensemble, alike in itertools.groupby(years):  # Without a trend, all share one ensemble.
        count, pairs = len([*alike]), zip(hazards, event.chances(ensemble), strict=True)
        with np.errstate(divide="ignore"):
            hazards = [total - count * np.log1p(-chance) / interval for total, chance in pairs]
    found = event.fields(years[0], *hazards)
    value, low, high = (-np.expm1(-found[end]) for end in _ENDS)
    return Interval(**around(value, low, high, years[0].level))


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
