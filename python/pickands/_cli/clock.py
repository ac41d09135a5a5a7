"""The time between the rows that are analysed, in which return periods are counted."""

from __future__ import annotations

import argparse
import math
from typing import NamedTuple

from .._base import checks
from .._warnings import warn
from .source import Input


class Clock(NamedTuple):
    """The mean time between observations, and its unit."""

    interval: float
    unit: str
    #: Whether the periods count rows, which a column of consecutive years shows to be years.
    rows_are_years: bool = False

    def record(self) -> dict[str, float | str]:
        """For the JSON, whose programs rely on the unit "rows" wherever rows are counted."""
        return {"interval": self.interval, "unit": "rows" if self.rows_are_years else self.unit}


def read(args: argparse.Namespace, given: Input) -> Clock:
    """The time scale, once ``--return-periods`` is known to suit it."""
    blocks, annual = given.blocks, given.annual
    shown = 1.0 if annual else None if blocks is None else blocks.interval
    if interval := args.interval or shown:
        clock = Clock(interval, "years")
    elif given.has_a_row_each_year:
        clock = Clock(1.0, "years", rows_are_years=True)
    else:
        clock = Clock(1.0, "rows" if blocks is None else "blocks")
    # Empty blocks may be without events rather than gaps, which only the user can know.
    if not (blocks and blocks.min_coverage == 0 and blocks.dropped_blocks):
        compare("rows" if annual else "blocks", shown, clock.interval)
    return checked(clock, args)


def compare(unit: str, shown: float | None, interval: float) -> None:
    """Warn if ``--interval`` is not what the record shows."""
    if shown and not math.isclose(shown, interval, rel_tol=0.05):
        warn(
            f"The record's {unit} are {shown:.3g} years apart, but the return periods count "
            f"{interval:.3g}, as --interval says."
        )


def checked(clock: Clock, args: argparse.Namespace) -> Clock:
    """``clock``, unless one of ``--return-periods`` is too short or too long for it."""
    for period in args.return_periods or ():
        checks.number("--return-periods", period, clock.interval, clock.interval * 1e12, "(]")
    return clock


def of_dated_rows(shown: float | None, args: argparse.Namespace) -> Clock:
    """The time scale of a network's rows, which their years or dates show."""
    interval = args.interval or shown
    assert interval is not None
    compare("rows", shown, interval)
    return checked(Clock(interval, "years"), args)


def offer_years(clock: Clock, shown: float | None) -> list[str]:
    """The doubt about periods that count rows, where the table shows that those are no years."""
    if clock.unit != "rows" or not shown or math.isclose(shown, 1, rel_tol=0.05):
        return []
    return [
        f"The periods count rows, which the table shows to be {shown:.3g} years apart. For "
        f"periods in years, give --interval {shown:.4g}."
    ]
