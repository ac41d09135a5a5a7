"""From the command's arguments to the columns that it analyses."""

from __future__ import annotations

import argparse
import io
import os
import sys
from importlib import resources
from typing import BinaryIO

from .._reader.options import Options, listed
from .._reader.table import Table, read


def name(args: argparse.Namespace) -> str:
    """What the output calls the input."""
    if args.example:
        return "the example: simulated annual floods, not measurements"
    return "standard input" if args.file == "-" else os.path.basename(args.file)


def load(args: argparse.Namespace) -> Table:
    """The table, with two columns of numbers unless more were asked for."""
    options = Options(
        columns=args.columns,
        time=args.time,
        na=args.na,
        delimiter=args.delimiter,
        decimal=args.decimal,
        date_order=args.date_order,
        encoding=args.encoding,
        sheet=args.sheet,
        header=None if args.header is None else args.header == "yes",
        skip_rows=args.skip_rows,
        as_flags=True,
    )
    try:
        table = read(_open(args), options)
        _check_width(table, args, options)
    except ValueError as error:
        raise ValueError(f"{'the example' if args.example else name(args)}: {error}") from None
    return table


def _open(args: argparse.Namespace) -> str | BinaryIO:
    if args.example:
        return io.BytesIO((resources.files("pickands._cli") / "simulated_floods.csv").read_bytes())
    if args.file != "-":
        return str(args.file)
    if sys.stdin is None:
        raise ValueError("It is closed; give a FILE.")
    return sys.stdin.buffer


def _check_width(table: Table, args: argparse.Namespace, options: Options) -> None:
    names = [name for name in table.arrays if name != table.time]
    if len(names) < 2:
        others = (
            f" The others, {listed(table.unused)}, are empty or look like text, years, dates or "
            "row numbers; to use one, name it with --columns."
        )
        raise ValueError(
            f"Two columns are needed, and only {listed(names)} holds measurements."
            + (others if table.unused else " If there are more, give --delimiter.")
        )
    if len(names) > 2 and not (args.columns or args.pairs):
        raise ValueError(
            f"Several columns hold numbers: {listed(names)}. Choose two or more, as in "
            f"{options.hint('columns', names[:2])}, or analyse every pair with --pairs."
        )
