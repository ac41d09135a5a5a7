"""The questions that an analysis puts to the model of one column or two."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.diagnostic import Diagnostic
from .._base.interval import Interval
from .._dependence.answers import DesignEvent, ResponseLevel
from .._joint.model import JointModel
from .._margins.regression import Scenario
from .._risk.periods import Kind
from .change import Change, year_of
from .change import compute as of_change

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
    at: Scenario = None
    #: For the event: a scenario to compare with, and the first and last year of a lifetime.
    reference: Scenario = None
    lifetime: tuple[int, int] | None = None
    #: For a network: the counts of sites, and their weights in the total.
    at_least: list[int] | None = None
    weights: list[float] | None = None
    #: What asking them gave reason to doubt.
    diagnostics: Sequence[Diagnostic] = ()

    def change(self, model: JointModel) -> Change:
        """The answers to those about change."""
        return of_change(model, self.event, self.at, self.reference, self.lifetime)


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
    change: Change


def compute(
    model: JointModel, clock: Clock, questions: Questions, raised: list[Diagnostic]
) -> Risk:
    """The figures for the periods, the event and the response. ``raised`` takes the warnings."""
    at = questions.at
    periods = [_period(model, each, questions.response, at) for each in questions.periods]
    event = _event(model, questions.event, at) if questions.event else None
    year = year_of(model, at)
    return Risk(model, clock, year, periods, event, questions, raised, questions.change(model))


def _period(model: JointModel, period: float, response: Any, at: Scenario) -> Period:
    levels, kinds = model.return_level(period, at=at), KINDS * (len(model.columns) - 1)
    return Period(
        period,
        levels,
        _event(model, np.asarray(levels.value).tolist(), at),
        {kind: model.design_event(period, kind, at=at) for kind in kinds},
        None if response is None else model.response_level(response, period, at=at),
    )


def own_periods(model: JointModel, values: list[float], at: Scenario) -> Interval:
    """The return period of each column's value alone."""
    return model._ensemble(at=at).own_periods(list(np.c_[values]), model.interval)[0]


def _event(model: JointModel, values: list[float], at: Scenario) -> Event:
    if len(model.columns) == 1:
        model.return_period(*values, level=None, at=at)  # For its checks of the values.
        return Event(values, own_periods(model, values, at), {}, [])
    joint = {str(kind): model.return_period(*values, kind=kind, at=at) for kind in KINDS}
    (x, y), own = values, own_periods(model, values, at)
    possible = np.isfinite(np.asarray(own.value))
    return Event(
        values,
        own,
        joint,
        [
            model.conditional_exceedance(x, y, given="x", at=at) if possible[0] else None,
            model.conditional_exceedance(x, y, given="y", at=at) if possible[1] else None,
        ],
    )
