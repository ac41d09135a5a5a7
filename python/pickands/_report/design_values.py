"""The questions that an analysis puts to the model of one column or two."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from .._base.diagnostic import Diagnostic
from .._base.interval import Interval, around
from .._base.types import FloatArray
from .._dependence.answers import DesignEvent, ResponseLevel
from .._joint.model import JointModel
from .._margins.regression import Scenario
from .._risk.periods import Kind
from .change import Change, year_of
from .change import compute as of_change

KINDS: tuple[Kind, ...] = ("and", "or", "kendall")
#: The kind of the design event that errs on the safe side for any rising response.
RECOMMENDED: Kind = "or"


class Clock(NamedTuple):
    """The mean time between observations, and its unit."""

    interval: float
    unit: str
    #: Whether the periods count rows, which a column of consecutive years shows to be years.
    rows_are_years: bool = False

    def title(self, period: float) -> str:
        """As in "100-year level"."""
        return f"{period:,.10g}-{self.unit.removesuffix('s')} level"

    def record(self) -> dict[str, float | str]:
        """For the JSON, whose programs rely on the unit "rows" wherever rows are counted."""
        return {"interval": self.interval, "unit": "rows" if self.rows_are_years else self.unit}


class Losses(NamedTuple):
    """The periods of a response's given values, and the mean of its sum over a year."""

    periods: Interval | None
    annual_mean: Interval | None


class Questions(NamedTuple):
    """The design values that are wanted."""

    #: In rising order.
    periods: list[float]
    event: list[float] | None = None
    #: As ``response_level`` takes it, and the file that it came from.
    response: Any = None
    response_name: str | None = None
    #: What has the response's levels, and its values whose periods are wanted.
    per: Literal["event", "year-max", "year-sum"] = "event"
    response_values: Sequence[float] = ()
    at: Scenario = None
    #: For the event: a scenario to compare with, and the first and last year of a lifetime.
    reference: Scenario = None
    lifetime: tuple[int, int] | None = None
    #: The counts of a network's sites; and the columns' weights, if their total is the response.
    at_least: list[int] | None = None
    weights: list[float] | None = None
    #: The kinds of joint period whose design events are wanted.
    kinds: Sequence[Kind] = (RECOMMENDED,)
    #: What asking them gave reason to doubt.
    diagnostics: Sequence[Diagnostic] = ()

    def function(self, width: int) -> Any:
        """The given response; else the total, in a network or if a question is about it."""
        about_it = self.weights or self.response_values or self.per != "event"
        if self.response is not None or not (about_it or width > 2):
            return self.response
        weights, least = self.weights or [1.0] * width, 0 if self.per == "year-sum" else -np.inf

        def total(*columns: FloatArray) -> FloatArray:
            terms = (w * column for w, column in zip(weights, columns, strict=True) if w)
            return np.asarray(np.maximum(sum(terms), least))

        return total

    def response_levels(self, model: JointModel) -> list[ResponseLevel | None]:
        """The response's level for each period."""
        if (function := self.function(len(model.columns))) is None or not self.periods:
            return [None] * len(self.periods)
        found = model.response_level(function, self.periods, per=self.per, at=self.at)
        return [
            ResponseLevel(
                **found[k]._state(),
                independence=found.independence[k],
                complete_dependence=found.complete_dependence[k],
                beyond_table=found.beyond_table,
                below_table=found.below_table,
            )
            for k in range(len(self.periods))
        ]

    def losses(self, model: JointModel) -> Losses:
        """The other answers about the response."""
        function, periods, mean = self.function(len(model.columns)), None, None
        if self.response_values:
            periods = model.response_period(function, self.response_values, at=self.at)
        if self.per == "year-sum":
            row = model.mean(function, at=self.at)
            yearly = np.divide([row.value, row.low, row.high], model.interval)
            mean = Interval(**around(yearly[0], yearly[1], yearly[2], row.level))
        return Losses(periods, mean)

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
    #: For each kind that was asked for, the values that have it jointly.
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
    losses: Losses


def compute(
    model: JointModel, clock: Clock, questions: Questions, raised: list[Diagnostic]
) -> Risk:
    """The figures for the periods, the event and the response. ``raised`` takes the warnings."""
    at, responses = questions.at, questions.response_levels(model)
    periods = [
        _period(model, *each, questions) for each in zip(questions.periods, responses, strict=True)
    ]
    event = _event(model, questions.event, at) if questions.event else None
    others = questions.change(model), questions.losses(model)
    return Risk(model, clock, year_of(model, at), periods, event, questions, raised, *others)


def _period(
    model: JointModel, period: float, response: ResponseLevel | None, questions: Questions
) -> Period:
    at, kinds = questions.at, questions.kinds if len(model.columns) == 2 else ()
    levels = model.return_level(period, at=at)
    return Period(
        period,
        levels,
        _event(model, np.asarray(levels.value).tolist(), at),
        {kind: model.design_event(period, kind, at=at) for kind in kinds},
        response,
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
