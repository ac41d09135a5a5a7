"""From the command's arguments to the columns that it analyses."""

from __future__ import annotations

import argparse
import io
import os
import sys
from importlib import resources
from typing import Any, BinaryIO, NamedTuple

from numpy.typing import NDArray

from .._base.limits import MIN_ROWS
from .._base.types import FloatArray
from .._extremes.blocks import BlockMaxima, block_maxima
from .._reader import table as reader
from .._reader.options import Options, listed
from .._reader.table import Table


class Input(NamedTuple):
    """What the command has to analyse."""

    name: str
    #: The columns, with NaN where missing: the block maxima, if any were asked for.
    data: dict[str, FloatArray]
    #: The number of rows before any maxima were taken.
    rows: int
    unused: list[str]
    blocks: BlockMaxima | None
    #: The time of each row before any maxima were taken, if the table has one that is beyond
    #: doubt: dates, or years as ``datetime64[Y]``.
    times: NDArray[Any] | None


def read(args: argparse.Namespace) -> Input:
    """Read the files, and take the block maxima that the arguments ask for."""
    table = load(args)
    data = {key: values for key, values in table.arrays.items() if key != table.time}
    times = None if table.time is None else table.arrays[table.time]
    rows, blocks = len(next(iter(data.values()))), None
    if args.time is not None or args.block is not None:
        given = {key: getattr(args, key) for key in ("block", "start_month", "min_coverage")}
        options = {key: value for key, value in given.items() if value is not None}
        blocks = block_maxima(table.arrays, time=table.time, keep_partial=args.pairs, **options)
        data = blocks._as_table()
        if blocks.n < MIN_ROWS:
            raise ValueError(
                f"Only {blocks.n} of the blocks have enough values, and {MIN_ROWS} are "
                "needed. Choose a shorter --block or a lower --min-coverage."
            )
    return Input(name(args), data, rows, table.unused, blocks, times)


def name(args: argparse.Namespace) -> str:
    """What the output calls the input."""
    if args.example:
        return "the example: simulated annual floods, not measurements"
    return ", ".join("standard input" if f == "-" else os.path.basename(f) for f in args.files)


def load(args: argparse.Namespace) -> Table:
    """The table, with two columns of numbers unless more were asked for."""
    if len(args.files) > 1 or args.by or args.value:
        raise ValueError("Give one FILE, with a column for each station.")
    if isinstance(args.block, str) and args.time is None:
        raise ValueError(f"--block {args.block} needs dates; name their column with --time.")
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
        table = reader.read(_open(args), options)
        _check_width(table, args, options)
    except ValueError as error:
        raise ValueError(f"{'the example' if args.example else name(args)}: {error}") from None
    return table


def _open(args: argparse.Namespace) -> str | BinaryIO:
    if args.example:
        return io.BytesIO((resources.files("pickands._cli") / "simulated_floods.csv").read_bytes())
    if args.files[0] != "-":
        return str(args.files[0])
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
