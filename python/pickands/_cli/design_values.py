"""The questions that the command puts to the joint model."""

from __future__ import annotations

import argparse
from typing import NamedTuple

import numpy as np

from .._base import defaults
from .._base.interval import Interval
from .._base.types import FloatArray
from .._joint.answers import DesignEvent, ResponseLevel
from .._joint.model import JointModel
from .._risk.model import Model
from .._risk.periods import Kind
from .._warnings import collected
from .clock import Clock
from .response_table import ResponseTable

KINDS: tuple[Kind, ...] = ("and", "or", "kendall")


class Event(NamedTuple):
    """A pair of values, and how rare it is."""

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
    """All that the command says about return periods."""

    model: JointModel
    clock: Clock
    #: With a trend, the year that the answers are for.
    year: float | None
    periods: list[Period]
    event: Event | None
    response_name: str | None
    #: The reasons to doubt the model, or one of its answers.
    doubts: list[str]


def compute(
    model: JointModel,
    clock: Clock,
    response: ResponseTable | None,
    doubts: list[str],
    args: argparse.Namespace,
) -> Risk:
    """The figures for ``--return-periods``, ``--event`` and ``--response``."""
    year = model.last_year if args.at is None else args.at
    with collected() as raised:
        periods = [
            _period(model, t, response, year) for t in sorted({*(args.return_periods or ())})
        ]
        event = _event(model, args.event, year) if args.event else None
    doubts = list(dict.fromkeys([*model.doubts, *doubts, *raised]))
    return Risk(model, clock, year, periods, event, response.name if response else None, doubts)


def _period(
    model: JointModel, period: float, response: ResponseTable | None, year: float | None
) -> Period:
    levels = model.return_level(period, at=year)
    return Period(
        period,
        levels,
        _event(model, np.asarray(levels.value).tolist(), year),
        {kind: model.design_event(period, kind, at=year) for kind in KINDS},
        model.response_level(response.table, period, at=year) if response else None,
    )


def own_periods(model: JointModel, values: list[float], year: float | None) -> Interval:
    """The return period of each column's value alone."""

    def alone(each: Model, *given: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            return model.interval / np.stack(each.chances(*given), axis=-1)

    return model._asker(defaults.LEVEL, year).each(alone, *map(np.array, values))


def _event(model: JointModel, values: list[float], year: float | None) -> Event:
    (x, y), own = values, own_periods(model, values, year)
    possible = np.isfinite(np.asarray(own.value))
    return Event(
        values,
        own,
        {kind: model.return_period(x, y, kind=kind, at=year) for kind in KINDS},
        [
            model.conditional_exceedance(x, y, given="x", at=year) if possible[0] else None,
            model.conditional_exceedance(x, y, given="y", at=year) if possible[1] else None,
        ],
    )
