"""What the flags may ask of three or more sites, and of an event set."""

from __future__ import annotations

import argparse

from .._base import checks

FAMILIES = ("gumbel", "husler-reiss")
#: The most numbers in an event set, whose text is held in memory.
_MOST_SIMULATED = 20_000_000


def read_simulate(args: argparse.Namespace) -> None:
    """Leave the file in ``simulate``, the number in ``n_simulated``, and whether it is of years."""
    given, args.simulate = args.simulate or ("0", None)
    count = given.removesuffix("years")
    if args.simulate is not None and not (count.isdecimal() and int(count)):
        raise ValueError(
            "--simulate takes a number of rows and then a file, as in --simulate 10000 "
            f"events.csv; or of years, as in 10000years. Got {given!r}."
        )
    args.n_simulated, args.simulated_years = int(count), count != given
    checks.integer("--simulate", args.n_simulated, 0, 10**15)


def check_size(rows: int, width: int, years: int) -> None:
    """Refuse so many years if their rows are too many."""
    if rows * width > _MOST_SIMULATED:
        raise ValueError(
            f"--simulate writes at most {years * _MOST_SIMULATED // (rows * width):,} years of "
            "this model. For more, run it again with another --seed."
        )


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
            not wide and args.at_least,
            "--at-least needs three or more columns: give --all-columns, or name them with "
            "--columns. Two columns get the periods of both and either.",
        ),
        (
            args.at_least and not (args.return_periods or args.event),
            "--at-least needs --return-periods or --event, as in --return-periods 100.",
        ),
        (
            any(not 1 <= count <= width for count in args.at_least or ()),
            f"--at-least counts columns, so it must be from 1 to {width}.",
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
            not args.simulated_years and args.n_simulated * width > _MOST_SIMULATED,
            f"--simulate writes at most {_MOST_SIMULATED // width:,} rows of {width} columns. For "
            "more, run it again with another --seed.",
        ),
    ]
