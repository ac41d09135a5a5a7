"""The questions that the command puts to the model of three or more sites."""

from __future__ import annotations

import argparse
from typing import NamedTuple

import numpy as np

from .._base.interval import Interval
from .._base.types import FloatArray
from .._joint.answers import ResponseLevel
from .._joint.model import JointModel
from .._joint.together import Together, count_together
from .._warnings import collected
from .clock import Clock
from .design_values import own_periods

#: The fit is held against the record above this quantile of each site.
QUANTILE = 0.9


class Event(NamedTuple):
    """A value for each site, and how rare it is."""

    values: list[float]
    own_periods: Interval
    #: The return period with which so many sites exceed, for each of the counts.
    at_least: list[Interval]


class Period(NamedTuple):
    """The values for one return period."""

    period: float
    #: What each site alone exceeds, and the period with which so many of them do.
    levels: Interval
    at_least: list[Interval]
    total: Interval
    independence: Interval
    complete_dependence: Interval


class Network(NamedTuple):
    """All that the command says about the risk over the sites."""

    model: JointModel
    clock: Clock
    #: With a trend, the year that the answers are for.
    year: float | None
    counts: list[int]
    weights: list[float] | None
    periods: list[Period]
    event: Event | None
    together: Together
    #: The reasons to doubt the model, or one of its answers.
    doubts: list[str]


def compute(
    model: JointModel, clock: Clock, rows: FloatArray, doubts: list[str], args: argparse.Namespace
) -> Network:
    """The figures for ``--return-periods`` and ``--event``. The ``rows`` have lost any trend."""
    year = model.last_year if args.at is None else args.at
    with collected() as raised:
        together = count_together(model.copula, rows, 1 - QUANTILE)
        counts = sorted({*(args.at_least or together.counts.tolist())})
        periods = _periods(model, counts, year, args) if args.return_periods else []
        event = None
        if args.event:
            joint = [model.return_period(*args.event, at_least=k, at=year) for k in counts]
            event = Event(args.event, own_periods(model, args.event, year), joint)
    doubts = list(dict.fromkeys([*_misfit(together), *model.doubts, *doubts, *raised]))
    return Network(model, clock, year, counts, args.weights, periods, event, together, doubts)


def _periods(
    model: JointModel, counts: list[int], year: float | None, args: argparse.Namespace
) -> list[Period]:
    wanted = sorted({*args.return_periods})
    weights = args.weights or [1.0] * len(model.columns)

    def weighted(*sites: FloatArray) -> FloatArray:
        return np.asarray(sum(w * site for w, site in zip(weights, sites, strict=True) if w))

    levels = model.return_level(wanted, at=year)
    joint = [model.return_period(*np.asarray(levels.value).T, at_least=k, at=year) for k in counts]
    total: ResponseLevel = model.response_level(weighted, wanted, at=year)
    totals = (total, total.independence, total.complete_dependence)
    return [
        Period(period, levels[i], [each[i] for each in joint], *(each[i] for each in totals))
        for i, period in enumerate(wanted)
    ]


def _misfit(together: Together) -> list[str]:
    return [
        f"The record has {more} rows with at least {', '.join(map(str, together.counts[outside]))} "
        f"sites high together than the fit makes likely, so those periods may be too {wrong}. "
        "Compare the fits with and without --family."
        for outside, more, wrong in (
            (together.observed > together.high, "more", "long"),
            (together.observed < together.low, "fewer", "short"),
        )
        if outside.any()
    ]
