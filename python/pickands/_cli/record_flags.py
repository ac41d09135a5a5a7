"""The flags for records that are not plain maxima: floors, caps, and series above a threshold."""

from __future__ import annotations

import argparse
import math

from .._base import checks, defaults
from .._dependence.base import TAILS
from . import column_flags


def add_bounds(parser: argparse.ArgumentParser) -> None:
    """The flags that name the readings that are only bounds."""
    add = parser.add_argument_group("floors and caps").add_argument
    add(
        "--floor",
        nargs="+",
        type=_floor,
        metavar="VALUE",
        help="for each column, the value of a dry day or a limit of detection; grubbs-beck "
        "to test for low outliers; or none",
    )
    add(
        "--censored",
        nargs="+",
        type=lambda text: None if text.lower() == "none" else text,
        metavar="NAME",
        help="for each column, the file's column that is 1 where a reading is only a lower bound "
        "and 0 elsewhere, or none",
    )


def add_series(parser: argparse.ArgumentParser) -> None:
    """The flags that define a storm."""
    add = parser.add_argument_group("storms of a series, in place of blocks").add_argument
    number = column_flags.entry(float, "a number")
    add(
        "--threshold",
        action="append",
        type=number,
        metavar="[COLUMN=]Q",
        help="fit a series' peaks over this quantile, such as 0.95; may recur",
    )
    add(
        "--above",
        action="append",
        type=number,
        metavar="[COLUMN=]X",
        help="the threshold in the data's units, in place of --threshold; may recur",
    )
    add(
        "--run",
        action="append",
        type=column_flags.entry(int, "a whole number"),
        metavar="[COLUMN=]STEPS",
        help=f"so many steps below the threshold end a storm (default: {defaults.RUN}); may recur",
    )
    add("--lag", type=int, metavar="STEPS", help="peaks so far apart count as joint (default: 0)")
    add(
        "--tail",
        choices=TAILS,
        default="lasting",
        metavar="KIND",
        help="whether the dependence is lasting (the default) or fading beyond the record; auto "
        "lets the record weigh the two; conditional fits Heffernan and Tawn's model",
    )


def _floor(text: str) -> float | str | None:
    if text.lower() in ("none", "grubbs-beck"):
        return None if text.lower() == "none" else text.lower()
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"give a number or none for each column, not {text!r}")
    return value


def check_numbers(args: argparse.Namespace) -> None:
    """Refuse what is wrong whatever the data."""
    for _, level in args.threshold or ():
        checks.number("--threshold, a quantile level,", level, 0.5, 1, "[)")
    for _, value in args.above or ():
        checks.number("--above", value)
    for _, run in args.run or ():
        checks.integer("--run", run, 0, 10**6)
    checks.integer("--lag", args.lag or 0, 0, 10**4)


def conflicts(args: argparse.Namespace, width: int) -> list[tuple[object, str]]:
    """Conditions that are wrong, and why."""
    series, bounded = args.series, args.floor or args.censored
    blocks = args.block is not None or args.min_coverage is not None
    return [
        (
            (series or bounded) and args.pairs,
            "--floor, --censored and --threshold cannot go with --pairs. Take the columns two at a "
            "time with --columns.",
        ),
        (
            args.floor and len(args.floor) != width,
            f"--floor takes a value or none for each of the {width} columns, as in --floor 0 none.",
        ),
        (
            args.censored and len(args.censored) not in (1, width),
            f"--censored takes a name or none for each of the {width} columns. Put FILE first.",
        ),
        (
            {*dict(args.threshold or ())} & {*dict(args.above or ())},
            "--threshold and --above are given for the same columns; leave out one of them.",
        ),
        (
            (series or bounded) and args.estimator != "md",
            "Only the default estimator allows for --floor, --censored and --threshold; leave out "
            "--estimator.",
        ),
        (
            not series and (args.run is not None or args.lag is not None),
            "--run and --lag describe storms; add --threshold, as in --threshold 0.95.",
        ),
        (
            not series and args.tail != "lasting",
            "--tail describes the storms of a series; add --threshold, as in --threshold 0.95.",
        ),
        (
            series and blocks,
            "--threshold analyses the series without blocks; leave out --block and --min-coverage.",
        ),
        (
            args.censored and not series and (blocks or args.time is not None),
            "--censored marks rows that are analysed as they stand, so no maxima can be taken with "
            "--time or --block. Give a table of maxima or events, each with its mark, or "
            "--threshold.",
        ),
        (
            series and args.test not in ("auto", "none"),
            "No test holds for the rows of a series; leave out --test, or test block maxima.",
        ),
        (
            bounded and args.test not in ("auto", "calibrated", "none"),
            "Only the calibrated test allows for --floor and --censored; leave out --test.",
        ),
        (
            series and args.margins,
            "Above --threshold the margins are generalised Pareto; leave out --margins.",
        ),
        (
            series and args.family == "all",
            "Families cannot be ranked above --threshold; name one, or leave out --family.",
        ),
    ]
