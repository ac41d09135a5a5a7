"""The time between the rows that are analysed, in which return periods are counted."""

from __future__ import annotations

import argparse
import math

from .._base import checks
from .._base.diagnostic import warn
from .._extremes.record import read_record
from .._report.design_values import Clock
from . import design_flags
from .source import Input


def read(args: argparse.Namespace, given: Input) -> tuple[Clock, float | None]:
    """The time scale, and the years between rows that the record shows, if it does."""
    blocks, shown = given.blocks, None
    if blocks is not None:
        shown = blocks.interval
    elif given.time is not None:
        options = {"time": given.time, "nan_policy": args.nan_policy, "for_margins": True}
        shown = read_record(given.data, None, **options).interval
    elif args.series and args.interval is None:
        raise ValueError(
            "--threshold needs to know how much time the rows span. Name the dates with --time, or "
            "give --interval, the years between rows: 0.002738 for consecutive days."
        )
    # Two columns of maxima count their rows unless they are told otherwise, as in release 0.1.0.
    counted = shown if blocks or args.series or len(given.data) != 2 else None
    counted = counted or (1.0 if given.annual else None)
    if interval := args.interval or counted:
        clock = Clock(interval, "years")
    elif given.has_a_row_each_year:
        clock = Clock(1.0, "years", rows_are_years=True)
    else:
        clock = Clock(1.0, "rows" if blocks is None else "blocks")
    # Empty blocks may be without events rather than gaps, which only the user can know.
    unknown = blocks and blocks.min_coverage == 0 and blocks.dropped_blocks
    if counted and not unknown and not math.isclose(counted, clock.interval, rel_tol=0.05):
        warn(
            "time-step",
            f"The record's {'blocks' if blocks else 'rows'} are {counted:.3g} years apart, but the "
            f"return periods count {clock.interval:.3g}, as --interval says.",
        )
    differs = shown and not math.isclose(shown, 1, rel_tol=0.05)
    if clock.unit == "rows" and differs and design_flags.modelled(args):
        warn(
            "time-step",
            f"The periods count rows, which the table shows to be {shown:.3g} years apart. For "
            f"periods in years, give --interval {shown:.4g}.",
        )
    return checked(clock, args), shown


def checked(clock: Clock, args: argparse.Namespace) -> Clock:
    """``clock``, unless a period is too short or too long for it, or a question needs years."""
    yearly = args.per not in (None, "event")
    if (yearly or args.simulated_years) and clock.unit != "years":
        raise ValueError(
            f"{f'--per {args.per}' if yearly else '--simulate of years'} needs the years between "
            f"{clock.unit}. Give --interval: 1 for annual maxima, or 0.1 for ten events a year."
        )
    least = max(clock.interval, 1.0 if yearly else 0.0)
    for period in args.return_periods or ():
        checks.number("--return-periods", period, least, clock.interval * 1e12, "(]")
    return clock
