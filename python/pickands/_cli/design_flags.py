"""The flags that ask for design values, and for the model behind them."""

from __future__ import annotations

import argparse
import os

from .._base import checks
from .._margins.distributions import DISTRIBUTIONS
from . import change_flags, column_flags


def add_questions(parser: argparse.ArgumentParser) -> None:
    """The flags that ask for design values."""
    add = parser.add_argument_group("design values, with 95% intervals").add_argument
    add("--return-periods", nargs="+", type=float, metavar="T", help="give the values for these")
    add("--event", nargs="+", metavar="X", help="give the periods of these values, one a column")
    add(
        "--response",
        metavar="FILE",
        help="a table of what the two cause together, with X down its first column and Y along "
        "its header; give its level for each of --return-periods",
    )
    add(
        "--response-value",
        nargs="+",
        type=float,
        metavar="Z",
        help="give the periods of these values of the response, or else of the columns' total",
    )
    add(
        "--per",
        choices=["event", "year-max", "year-sum"],
        metavar="WHAT",
        help="give its levels for one event (the default); for year-max, a year's greatest (the "
        "occurrence curve); or for year-sum (the aggregate curve), with that sum's mean",
    )
    add(
        "--weights",
        nargs="+",
        type=float,
        metavar="W",
        help="one for each column, in their total (default: all 1)",
    )
    add(
        "--at-least",
        nargs="+",
        type=int,
        metavar="K",
        help="of three or more columns, how many exceed together (default: from one to all)",
    )


def add_model(parser: argparse.ArgumentParser) -> None:
    """The flags that describe the margins and the time."""
    add = parser.add_argument_group("margins and time").add_argument
    add(
        "--margins",
        action="append",
        type=column_flags.entry(str.lower, "a distribution"),
        choices=column_flags.Choices(DISTRIBUTIONS),
        metavar="[COLUMN=]NAME",
        help="the distribution of all columns, or of one: %(choices)s (default: gev); may recur",
    )
    add("--trend", action="store_true", help="let each column's location move linearly in time")
    add("--trend-in", action="append", metavar="COLUMN", help="the same for one column; may recur")
    add(
        "--nan-policy",
        choices=["omit", "available"],
        default="omit",
        metavar="RULE",
        help="omit: use only the rows that have every column (the default); available: fit each "
        "margin to all its own readings",
    )
    add(
        "--interval",
        type=float,
        metavar="YEARS",
        help="the mean time between rows; by default that of the blocks, or of the dates; but two "
        "columns of maxima count their rows",
    )


def asked(args: argparse.Namespace) -> bool:
    """Whether the arguments ask for design values."""
    return bool(args.return_periods or args.event or args.response_value or args.per == "year-sum")


def modelled(args: argparse.Namespace) -> bool:
    """Whether the arguments need the joint model."""
    return asked(args) or args.simulate is not None


def fitted(args: argparse.Namespace) -> bool:
    """Whether they need it, or at least its margins."""
    return bool(modelled(args) or args.series or _of_margins(args))


def _of_margins(args: argparse.Namespace) -> bool:
    given = args.margins, args.method, args.history, args.shape_prior, args.groups
    return any(given) or change_flags.moves(args) or "grubbs-beck" in (args.floor or ())


def read_trend(args: argparse.Namespace) -> None:
    """Leave the entries by column in ``trends``, and in ``trend`` whether there are any."""
    args.trends = [(None, args.trend), *((name, True) for name in args.trend_in or ())]
    args.trend = bool(args.trend or args.trend_in)


def read_event(args: argparse.Namespace) -> None:
    """Make numbers of ``--event``. The names of files may follow its values."""
    if args.event is None:
        return
    values: list[float] = []
    for text in args.event:
        try:
            value = float(text)
        except ValueError:
            if len(values) < 2 and not (values and os.path.isfile(text)):
                raise ValueError(f"--event takes a number for each column, not {text!r}.") from None
            break
        if len(values) >= 2 and not args.files and os.path.isfile(text):
            break
        values.append(value)
    args.files, args.event = [*args.files, *args.event[len(values) :]], values


def check_numbers(args: argparse.Namespace) -> None:
    """Refuse what is wrong whatever the data."""
    if args.interval is not None:
        checks.number("--interval", args.interval, 0, ends="()")
    for value in args.event or ():
        checks.number("--event", value)
    for value in args.response_value or ():
        checks.number("--response-value", value)


def conflicts(args: argparse.Namespace) -> list[tuple[object, str]]:
    """Conditions that are wrong, and why."""
    return [
        (
            args.interval is not None and not modelled(args) and not args.series,
            "--interval needs --return-periods, --event, --simulate or --threshold.",
        ),
        (
            args.per in ("event", "year-max") and not args.return_periods,
            "--per needs --return-periods, as in --return-periods 100.",
        ),
        *(
            (
                given and not (args.return_periods or args.response_value or args.per),
                f"{flag} needs --return-periods, as in --return-periods 100, or --response-value.",
            )
            for flag, given in (("--response", args.response), ("--weights", args.weights))
        ),
        (
            args.response and args.weights,
            "--weights make a total, in place of a --response table; leave out one of them.",
        ),
        (
            args.nan_policy != "omit" and not fitted(args),
            "--nan-policy is about the margins; add --return-periods, --event or --margins.",
        ),
        (
            args.pairs and _of_margins(args),
            "--pairs fits no margins; leave out the flags that describe them, or choose --columns.",
        ),
    ]
