"""From the command's arguments to the columns that it analyses."""

from __future__ import annotations

import argparse
import io
import os
import sys
from importlib import resources
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.diagnostic import diverted
from .._base.limits import MIN_ROWS
from .._base.types import BoolArray, FloatArray
from .._data.marks import MarkedTable
from .._extremes.blocks import BlockMaxima, block_maxima
from .._reader import table as reader
from .._reader.options import Options, PlacedError, listed
from .._reader.table import Table
from . import change_flags, design_flags, file_marks, input_flags, marks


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
    #: With ``--censored``, where a reading is only a lower bound: a column for each of ``data``.
    censored: BoolArray | None = None
    #: Whether the columns are records that were joined by year.
    annual: bool = False
    #: The columns of ``--covariates`` by name, and that of ``--groups``, for each row of ``data``.
    covariates: dict[str, FloatArray] | None = None
    groups: FloatArray | None = None

    @property
    def time(self) -> NDArray[Any] | None:
        """The library's argument ``time`` for ``data``. Blocks bring their own."""
        if self.blocks or self.times is None or (self.times == self.times[0]).all():
            return None
        if self.times.dtype == "datetime64[Y]":
            return np.asarray(self.times.astype(np.int64) + 1970)
        return self.times

    @property
    def has_a_row_each_year(self) -> bool:
        """Whether the rows bear consecutive years, in any order."""
        years = self.time
        if years is None or years.dtype.kind == "M":
            return False
        return bool((np.diff(np.sort(years)) == 1).all())


def read(args: argparse.Namespace) -> Input:
    """Read the files, and take the block maxima that the arguments ask for."""
    table, marked = load(args)
    covariates = {key: marked[key] for key in args.covariates or ()}
    whole = MarkedTable(table.arrays, marks=table.marks)
    data = {key: values for key, values in whole._as_table().items() if key != table.time}
    times = None if table.time is None else table.arrays[table.time]
    rows, blocks = len(next(iter(data.values()))), None
    annual = table.joined and times is not None and times.dtype == "datetime64[Y]"
    if annual and args.block not in (None, "year", "water-year"):
        raise ValueError("The records have one value a year already; leave out --block.")
    if not annual and not args.series and (args.time is not None or args.block is not None):
        given = {key: getattr(args, key) for key in ("block", "start_month", "min_coverage")}
        options = {key: value for key, value in given.items() if value is not None}
        partial = args.pairs or args.nan_policy == "available"
        options |= {"time": table.time, "keep_partial": partial}
        blocks = block_maxima(whole, **options)
        data, whole = blocks._as_table(), file_marks.of_blocks(whole, blocks, options)
        covariates = _of_blocks(covariates, table.arrays, blocks, options)
        if blocks.n < MIN_ROWS:
            raise ValueError(
                f"Only {blocks.n} of the blocks have enough values, and {MIN_ROWS} are "
                "needed. Choose a shorter --block or a lower --min-coverage."
            )
    flags = {key: marked[key] for key in marks.named(args.censored)}
    censored = marks.read(args.censored, flags, data) if flags else None
    censored = file_marks.add(whole, data, censored, args)
    network = len(data) != 2 and design_flags.modelled(args)
    timed = change_flags.needs_time(args) or args.history or network or args.series
    unused = [key for key in table.unused if not (timed and key == table.time)]
    data = data if blocks else file_marks.of_history(whole, data)
    described = covariates or None, marked.get(args.groups)
    return Input(name(args), data, rows, unused, blocks, times, censored, annual, *described)


def _of_blocks(
    covariates: dict[str, FloatArray],
    arrays: dict[str, NDArray[Any]],
    blocks: BlockMaxima,
    options: dict[str, Any],
) -> dict[str, FloatArray]:
    """The middle of each covariate's range within each of the blocks."""
    found = {}
    for key, values in covariates.items():
        with diverted():
            tops = [block_maxima(arrays | {key: sign * values}, **options) for sign in (1, -1)]
        found[key] = (tops[0]._as_table()[key] - tops[1]._as_table()[key]) / 2
        if not np.array_equal(tops[0].labels, blocks.labels):
            raise ValueError(
                f"The covariate {key!r} has gaps where there are readings; fill them in."
            )
    return found


def name(args: argparse.Namespace) -> str:
    """What the output calls the input."""
    if args.example:
        return "the example: simulated annual floods, not measurements"
    names = ["standard input" if file == "-" else os.path.basename(file) for file in args.files]
    return ", ".join(names[:4]) + (f" and {len(names) - 4:,} more" if len(names) > 4 else "")


def load(args: argparse.Namespace) -> tuple[Table, dict[str, FloatArray]]:
    """The table, of two columns unless more were asked for, and those that flags name."""
    wanted = marks.named([*(args.censored or ()), *(args.covariates or ()), args.groups])
    options = Options(
        columns=args.columns and [*args.columns, *wanted],
        time=args.time,
        na=args.na,
        delimiter=args.delimiter,
        decimal=args.decimal,
        date_order=args.date_order,
        encoding=args.encoding,
        sheet=args.sheet,
        header=None if args.header is None else args.header == "yes",
        skip_rows=args.skip_rows,
        skip_footer=args.skip_footer,
        by=args.by,
        value=args.value,
        flags=args.flags,
        point=args.point,
        find_time=input_flags.by_calendar(args),
        offer_time=args.block is None,
        year_start={"year": 1, "water-year": args.start_month or 10}.get(args.block),
        as_flags=True,
    )
    try:
        table = reader.read(_open(args), options)
        marked = marks.split_off(table.arrays, wanted, last=bool(args.columns))
        _check_width(table, args, options)
    except ValueError as error:
        if isinstance(error, PlacedError) and len(args.files) > 1:
            raise
        raise ValueError(f"{'the example' if args.example else name(args)}: {error}") from None
    return table, marked


def _open(args: argparse.Namespace) -> list[str | BinaryIO]:
    if args.example:
        example = resources.files("pickands._cli") / "simulated_floods.csv"
        return [io.BytesIO(example.read_bytes())]
    if "-" in args.files and sys.stdin is None:
        raise ValueError("It is closed; give a FILE.")
    return [sys.stdin.buffer if file == "-" else file for file in args.files]


def _check_width(table: Table, args: argparse.Namespace, options: Options) -> None:
    names = [name for name in table.arrays if name != table.time]
    if len(names) < 2 - design_flags.fitted(args):
        others = (
            f" The others, {listed(table.unused)}, are empty or look like text, years, dates or "
            "row numbers; to use one, name it with --columns. If one names stations, give it "
            "to --by."
        )
        raise ValueError(
            f"Two columns are needed, and only {listed(names)} holds measurements."
            + (others if table.unused else " If there are more, give --delimiter.")
        )
    if len(names) > 2 and not (args.columns or args.pairs or args.all_columns):
        raise ValueError(
            f"Several columns hold numbers: {listed(names)}. Choose two or more, as in "
            f"{options.hint('columns', names[:2])}, or analyse every pair with --pairs. To take "
            "them all as a network, give --all-columns. If each station has several quantities, "
            "choose one with --value."
        )
