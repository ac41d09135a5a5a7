"""Return periods and the values that go with them, in the data's units."""

from __future__ import annotations

import argparse
from typing import NamedTuple

from .._extremes.calendar import MONTHS
from .._margins.fit import Margins
from .._risk.periods import JointRisk, Kind

KINDS: tuple[Kind, ...] = ("and", "or", "kendall")
_WEEK_IN_YEARS = 7 / 365.2425


class Clock(NamedTuple):
    """The mean time between observations, and its unit."""

    interval: float
    unit: str


class Event(NamedTuple):
    """A pair of values, and how rare it is."""

    values: list[float]
    #: The return period of each value alone, and of the two by each of KINDS.
    own_periods: list[float]
    joint_periods: dict[str, float]
    #: P(second exceeds | first does), and the reverse; None if the condition is impossible.
    conditional: list[float | None]


class Period(NamedTuple):
    """The values for one return period."""

    period: float
    #: The two values that each have this return period alone.
    levels: Event
    #: For each of KINDS, the two equally rare values that have it jointly.
    design: dict[str, list[float]]


class Risk(NamedTuple):
    """All that the command says about return periods."""

    fit: JointRisk
    clock: Clock
    periods: list[Period]
    event: Event | None


def clock_of(args: argparse.Namespace) -> Clock:
    """The time scale that the arguments imply."""
    if args.interval is not None:
        return Clock(args.interval, "years")
    if isinstance(args.block, int):
        return Clock(1.0, "blocks")
    if args.time is not None or args.block is not None:
        return Clock(MONTHS[args.block or "year"] / 12 or _WEEK_IN_YEARS, "years")
    return Clock(1.0, "rows")


def compute(fit: JointRisk, margins: Margins, args: argparse.Namespace) -> Risk:
    """The figures for ``--return-periods`` and ``--event``."""
    clock = clock_of(args)
    interval, pair = clock.interval, margins.distributions

    def event(x: float, y: float) -> Event:
        chances = [float(margin.sf(value)) for margin, value in zip(pair, (x, y), strict=True)]
        both = float(fit.joint_exceedance(x, y, margins=pair))
        return Event(
            [x, y],
            [interval / chance if chance else float("inf") for chance in chances],
            {
                kind: float(fit.return_period(x, y, kind=kind, interval=interval, margins=pair))
                for kind in KINDS
            },
            [both / chance if chance else None for chance in chances],
        )

    def design(period: float, kind: Kind) -> list[float]:
        ends_and_middle = fit.return_period_contour(
            period, kind=kind, interval=interval, margins=pair, n_points=3
        )
        return [float(value) for value in ends_and_middle[1]]

    periods = [
        Period(
            period,
            event(*(float(margin.isf(interval / period)) for margin in pair)),
            {kind: design(period, kind) for kind in KINDS},
        )
        for period in sorted(set(args.return_periods or ()))
    ]
    return Risk(fit, clock, periods, event(*args.event) if args.event else None)
