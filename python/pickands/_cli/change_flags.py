"""The flags for covariates, and for the questions about change."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any

from .._base import checks
from .._extremes.covariates import SEASON, TIME
from .._margins.regression import Scenario
from . import column_flags

_MOST_YEARS = 1000


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add them."""
    add = parser.add_argument_group("covariates and change").add_argument
    names, number = column_flags.entry(_names, "names"), column_flags.entry(float, "a number")
    add("--covariates", nargs="+", metavar="NAME", help="the file's columns that margins move with")
    add(
        "--location",
        action="append",
        type=names,
        metavar="[COLUMN=]A,B",
        help="those that move the location (default: all), or none; time and season need no column",
    )
    add(
        "--scale",
        action="append",
        type=names,
        metavar="[COLUMN=]A,B",
        help="those that move the scale (default: none), or proportional",
    )
    add("--groups", metavar="NAME", help="the file's column that numbers each row's kind of storm")
    add(
        "--at",
        action="append",
        type=number,
        metavar="[NAME=]X",
        help="the year, or a covariate's value, to answer for (default: the last row's); may recur",
    )
    add(
        "--reference",
        action="append",
        type=number,
        metavar="[NAME=]X",
        help="another such scenario; give how many times as likely --event has become",
    )
    add(
        "--lifetime",
        nargs=2,
        type=int,
        metavar=("FIRST", "LAST"),
        help="give the chance that --event happens in these years",
    )
    for flag, what in (("add", "add this to"), ("times", "first multiply by this")):
        add(
            f"--shift-{flag}",
            action="append",
            type=number,
            metavar="[COLUMN=]X",
            help=f"an allowance: {what} all columns or one; may recur",
        )


def _names(text: str) -> list[str] | str:
    return text if text == "proportional" else [] if text == "none" else text.split(",")


def moves(args: argparse.Namespace) -> bool:
    """Whether any margin has a trend or covariates."""
    return bool(args.trend or args.covariates or args.location or args.scale)


def needs_time(args: argparse.Namespace) -> bool:
    """Whether one of those is the time or the season."""
    named = [name for _, names in (args.location or []) + (args.scale or []) for name in names]
    return bool(args.trend or TIME in named or SEASON in named)


def scenario(entries: Sequence[column_flags.Entry] | None) -> Scenario:
    """That of ``--at`` or ``--reference``."""
    given = {name or TIME: value for name, value in entries or ()}
    return given[TIME] if [*given] == [TIME] else given or None


def by_name(args: argparse.Namespace, key: str, names: Sequence[str]) -> dict[str, Any]:
    """The value of a flag for each column, by name; None where it is not given."""
    entries = column_flags.by_column(f"--{key.replace('_', '-')}", getattr(args, key), names, None)
    return dict(zip(names, entries, strict=True))


def check_numbers(args: argparse.Namespace) -> None:
    """Refuse what is wrong whatever the data."""
    for flag in ("at", "reference", "shift_add"):
        for _, value in getattr(args, flag) or ():
            checks.number(f"--{flag.replace('_', '-')}", value)
    for _, value in args.shift_times or ():
        checks.number("--shift-times", value, 0, ends="()")
    if args.lifetime:
        first, last = args.lifetime
        checks.integer("The last year of --lifetime", last, first, first + _MOST_YEARS)


def conflicts(args: argparse.Namespace, modelled: bool) -> list[tuple[object, str]]:
    """Conditions that are wrong, and why."""
    return [
        (
            args.at and not (moves(args) and modelled),
            "--at needs --trend or covariates, and --return-periods, --event or --simulate.",
        ),
        (
            args.reference and not (moves(args) and args.event),
            "--reference needs --trend or covariates, and --event.",
        ),
        (args.lifetime and not args.event, "--lifetime needs --event."),
        (
            (args.shift_add or args.shift_times) and not modelled,
            "--shift-add and --shift-times need --return-periods, --event or --simulate.",
        ),
        (
            args.groups and (args.block or (args.time and not args.series)),
            "--groups labels rows that are analysed as they stand; give a table of events without "
            "--time and --block, or a series with --threshold.",
        ),
    ]
