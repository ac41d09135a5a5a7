"""The flags that say what to read."""

from __future__ import annotations

import argparse
import os
import sys

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def add_input(parser: argparse.ArgumentParser) -> None:
    """The flags that choose the files and their columns."""
    add = parser.add_argument_group("input").add_argument
    add(
        "files",
        metavar="FILE",
        nargs="*",
        help="CSV, text, xlsx, Parquet or NetCDF; several are joined on time; - is standard input",
    )
    add("--example", action="store_true", help="run on 80 years of simulated floods, not a file")
    add(
        "--columns",
        nargs="+",
        metavar="NAME",
        help="two or more names, or positions from 1; needed unless just two hold measurements",
    )
    add("--all-columns", action="store_true", help="take every column that holds measurements")
    add("--by", metavar="NAME", help="the column that names the station, in a long table")
    add("--value", metavar="NAME", help="the quantity to read, if each station has several")
    add(
        "--point",
        nargs=2,
        type=float,
        action="append",
        default=[],
        metavar=("LAT", "LON"),
        help="in a NetCDF file, read the nearest cell or station; may recur",
    )
    add(
        "--na",
        nargs="+",
        action="extend",
        default=[],
        metavar="TEXT",
        help="further spellings of a missing value, such as -999",
    )
    add(
        "--flags",
        choices=["apply", "ignore"],
        default="apply",
        help="whether an agency's flags make values missing or censored (default: apply)",
    )


def add_form(parser: argparse.ArgumentParser) -> None:
    """The flags that override what is found from a file."""
    add = parser.add_argument_group(
        "the file's form, found from its content by default"
    ).add_argument
    add(
        "--delimiter",
        type=lambda text: _DELIMITERS.get(text, text),
        metavar="MARK",
        help="one character, tab or space",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="of dates such as 01/02/2024")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1250")
    add("--sheet", action="append", metavar="NAME", help="a name, or a position from 1; may recur")
    add("--header", choices=["yes", "no"], help="whether the first row holds the names")
    add("--skip-rows", type=int, default=0, metavar="N", help="lines to pass over at the top")
    add("--skip-footer", type=int, metavar="N", help="rows to pass over at the end")


def by_calendar(args: argparse.Namespace) -> bool:
    """Whether the arguments ask for the maxima of the calendar's blocks."""
    return isinstance(args.block, str) or (args.time is not None and args.block is None)


def check(args: argparse.Namespace) -> None:
    """Refuse arguments that name no input, unless it is piped in."""
    if args.example and args.files:
        raise ValueError("Give a FILE or --example, not both.")
    if args.all_columns and args.columns:
        raise ValueError("--all-columns cannot go with --columns; leave it out.")
    if args.example or args.files:
        return
    for flag, values in (("--columns", args.columns), ("--na", args.na)):
        if values and os.path.isfile(values[-1]):
            raise ValueError(f"Put the file first: pickands {values[-1]} {flag} ...")
    if sys.stdin is None or sys.stdin.isatty():
        raise ValueError("Give a FILE to analyse, or try pickands --example. See pickands --help.")
    args.files = ["-"]
