"""The flags for three or more sites, and for event sets."""

from __future__ import annotations

import argparse

from .._base import checks

FAMILIES = ("gumbel", "husler-reiss")
#: The most numbers in an event set, whose text is held in memory.
_MOST_SIMULATED = 20_000_000


def add_questions(parser: argparse.ArgumentParser) -> None:
    """The flags that shape the design values of a network."""
    add = parser.add_argument_group("design values of three or more columns").add_argument
    add(
        "--at-least",
        nargs="+",
        type=int,
        metavar="K",
        help="give the periods with which so many columns exceed (default: from one to all)",
    )
    add(
        "--weights",
        nargs="+",
        type=float,
        metavar="W",
        help="one for each column, for the level of their total (default: all 1)",
    )


def read_simulate(args: argparse.Namespace) -> None:
    """Leave the file in ``simulate``, and the number of rows in ``n_simulated``."""
    count, args.simulate = args.simulate or ("0", None)
    if args.simulate is not None and not (count.isdecimal() and int(count)):
        raise ValueError(
            "--simulate takes a number of rows and then a file, as in --simulate 10000 "
            f"events.csv; got {count!r}."
        )
    args.n_simulated = int(count)


def check_numbers(args: argparse.Namespace) -> None:
    """Refuse what is wrong whatever the data."""
    for weight in args.weights or ():
        checks.number("--weights", weight, 0)
    if args.weights and not any(args.weights):
        raise ValueError("--weights are all 0; give at least one column a positive weight.")


def conflicts(args: argparse.Namespace, width: int) -> list[tuple[object, str]]:
    """Conditions that are wrong, and why."""
    wide, pair = width > 2, "choose two with --columns"
    more = "" if wide else " For more, give --columns or --all-columns."
    return [
        (
            not wide and (args.at_least or args.weights),
            "--at-least and --weights need three or more columns: give --all-columns, or name "
            "them with --columns. Two columns get the periods of both and either, and take "
            "--response.",
        ),
        (
            args.at_least and not (args.return_periods or args.event),
            "--at-least needs --return-periods or --event, as in --return-periods 100.",
        ),
        (
            any(not 1 <= count <= width for count in args.at_least or ()),
            f"--at-least counts columns, so it must be from 1 to {width}.",
        ),
        (
            args.weights and not args.return_periods,
            "--weights needs --return-periods, as in --return-periods 100.",
        ),
        *(
            (
                values and len(values) != width,
                f"{flag} takes a number for each of the {width} columns, in their order; got "
                f"{len(values or ())}.{more}",
            )
            for flag, values in (("--event", args.event), ("--weights", args.weights))
        ),
        (
            wide and args.response is not None,
            f"A --response table describes exactly two columns; {pair}, or give --weights for a "
            "weighted total.",
        ),
        (
            wide and args.family not in (None, *FAMILIES),
            f"--family {args.family} needs exactly two columns; {pair}, or give --family "
            f"{' or '.join(FAMILIES)}.",
        ),
        (
            wide and args.estimator == "z",
            f"--estimator z needs exactly two columns; {pair}, or leave it out.",
        ),
        (
            args.n_simulated * width > _MOST_SIMULATED,
            f"--simulate writes at most {_MOST_SIMULATED // width:,} rows of {width} columns. For "
            "more, run it again with another --seed.",
        ),
    ]
