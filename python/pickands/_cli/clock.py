"""The time between the rows that are analysed, in which return periods are counted."""

from __future__ import annotations

import argparse
import math
from typing import NamedTuple

from .._base import checks
from .._extremes.blocks import BlockMaxima
from .._warnings import warn


class Clock(NamedTuple):
    """The mean time between observations, and its unit."""

    interval: float
    unit: str


def read(args: argparse.Namespace, blocks: BlockMaxima | None) -> Clock:
    """The time scale, once ``--return-periods`` is known to suit it."""
    shown = None if blocks is None else blocks.interval
    if interval := args.interval or shown:
        clock = Clock(interval, "years")
    else:
        clock = Clock(1.0, "rows" if blocks is None else "blocks")
    if shown and not math.isclose(shown, clock.interval, rel_tol=0.05):
        warn(
            f"The record's blocks are {shown:.3g} years apart, but the return periods count "
            f"{clock.interval:.3g}, as --interval says."
        )
    for period in args.return_periods or ():
        checks.number("--return-periods", period, clock.interval, clock.interval * 1e12, "(]")
    return clock
