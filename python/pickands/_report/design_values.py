"""The questions that an analysis puts to the model of one column or two."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.diagnostic import Diagnostic
from .._base.interval import Interval
from .._dependence.answers import DesignEvent, ResponseLevel
from .._joint.model import JointModel
from .._risk.periods import Kind

KINDS: tuple[Kind, ...] = ("and", "or", "kendall")


class Clock(NamedTuple):
    """The mean time between observations, and its unit."""

    interval: float
    unit: str
    #: Whether the periods count rows, which a column of consecutive years shows to be years.
    rows_are_years: bool = False

    def record(self) -> dict[str, float | str]:
        """For the JSON, whose programs rely on the unit "rows" wherever rows are counted."""
        return {"interval": self.interval, "unit": "rows" if self.rows_are_years else self.unit}


class Questions(NamedTuple):
    """The design values that are wanted."""

    #: In rising order.
    periods: list[float]
    event: list[float] | None = None
    #: As ``response_level`` takes it, and the file that it came from.
    response: Any = None
    response_name: str | None = None
    at: float | None = None
    #: For a network: the counts of sites, and their weights in the total.
    at_least: list[int] | None = None
    weights: list[float] | None = None
    #: What asking them gave reason to doubt.
    diagnostics: Sequence[Diagnostic] = ()


class Event(NamedTuple):
    """A value for each column, and how rare it is. One column has only its own period."""

    values: list[float]
    #: The return period of each value alone, and of the two by each of KINDS.
    own_periods: Interval
    joint_periods: dict[str, Interval]
    #: P(second exceeds | first does), and the reverse; None if the condition is impossible.
    conditional: list[Interval | None]


class Period(NamedTuple):
    """The values for one return period."""

    period: float
    #: The two values that each have this return period alone, and the event that they make.
    levels: Interval
    meeting: Event
    #: For each of KINDS, the values that have it jointly.
    design: dict[str, DesignEvent]
    response: ResponseLevel | None


class Risk(NamedTuple):
    """All that an analysis says about return periods."""

    model: JointModel
    clock: Clock
    #: With a trend, the year that the answers are for.
    year: float | None
    periods: list[Period]
    event: Event | None
    questions: Questions
    #: The reasons to doubt the model, or one of its answers.
    diagnostics: list[Diagnostic]


def compute(
    model: JointModel, clock: Clock, questions: Questions, raised: list[Diagnostic]
) -> Risk:
    """The figures for the periods, the event and the response. ``raised`` takes the warnings."""
    year = model.last_year if questions.at is None else questions.at
    periods = [_period(model, each, questions.response, year) for each in questions.periods]
    event = _event(model, questions.event, year) if questions.event else None
    return Risk(model, clock, year, periods, event, questions, raised)


def _period(model: JointModel, period: float, response: Any, year: float | None) -> Period:
    levels, kinds = model.return_level(period, at=year), KINDS * (len(model.columns) - 1)
    return Period(
        period,
        levels,
        _event(model, np.asarray(levels.value).tolist(), year),
        {kind: model.design_event(period, kind, at=year) for kind in kinds},
        None if response is None else model.response_level(response, period, at=year),
    )


def own_periods(model: JointModel, values: list[float], year: float | None) -> Interval:
    """The return period of each column's value alone."""
    return model._ensemble(at=year).own_periods(list(np.c_[values]), model.interval)[0]


def _event(model: JointModel, values: list[float], year: float | None) -> Event:
    if len(model.columns) == 1:
        model.return_period(*values, level=None, at=year)  # For its checks of the values.
        return Event(values, own_periods(model, values, year), {}, [])
    joint = {str(kind): model.return_period(*values, kind=kind, at=year) for kind in KINDS}
    (x, y), own = values, own_periods(model, values, year)
    possible = np.isfinite(np.asarray(own.value))
    return Event(
        values,
        own,
        joint,
        [
            model.conditional_exceedance(x, y, given="x", at=year) if possible[0] else None,
            model.conditional_exceedance(x, y, given="y", at=year) if possible[1] else None,
        ],
    )
