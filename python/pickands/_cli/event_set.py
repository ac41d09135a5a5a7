"""The simulated events of ``--simulate``."""

from __future__ import annotations

import argparse
from typing import NamedTuple

from .._base.types import FloatArray
from .._joint.model import JointModel
from .clock import Clock
from .document import Facts, Part, number


class EventSet(NamedTuple):
    """Rows in the data's units, and the time that each stands for."""

    path: str
    rows: FloatArray
    clock: Clock
    #: With a trend, the year that they are for.
    year: float | None


def simulate(model: JointModel, clock: Clock, args: argparse.Namespace) -> EventSet:
    """The rows that the arguments ask for."""
    year = model.last_year if args.at is None else args.at
    rows = model.simulate(args.n_simulated, rng=args.seed, at=year)
    return EventSet(args.simulate, rows, clock, year)


def parts(events: EventSet) -> list[Part]:
    """Where the rows are, and what they stand for."""
    interval, unit, count = events.clock.interval, events.clock.unit, len(events.rows)
    rows = f"{count:,}"
    if unit == "years":
        rows += f", which stand for {number(count * interval)} years"
    if events.year is not None:
        rows += f" like {events.year:g}"
    return [
        Facts([("file", events.path), ("rows", rows)]),
        "The rows are independent draws from the fitted model, and omit its uncertainty.",
    ]
