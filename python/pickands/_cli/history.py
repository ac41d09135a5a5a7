"""The flags for what is known beside the record: old floods, and a prior on the shape."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from typing import Any

from .._base.diagnostic import diverted, warn
from .._extremes.history import FIELDS
from .._margins.distributions.base import METHODS
from .._reader import table as reader
from .._reader.options import Options
from . import column_flags


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add them."""
    add = parser.add_argument_group("history and priors; each may recur").add_argument
    add(
        "--history",
        action="append",
        type=_file,
        metavar="[COLUMN=]FILE",
        help="a table of first,last,low,high: in those years the peak lay within those bounds",
    )
    add(
        "--shape-prior",
        action="append",
        type=column_flags.entry(_prior, "MEAN,SD or regional"),
        metavar="[COLUMN=]MEAN,SD",
        help="a normal prior on the shape, or a regional skew; 'regional' learns it from the other "
        "columns. Write a negative mean as --shape-prior=-0.1,0.3",
    )
    add(
        "--method",
        action="append",
        type=column_flags.entry(str.lower, "a method"),
        choices=column_flags.Choices(METHODS),
        metavar="[COLUMN=]NAME",
        help="how a margin is fitted: %(choices)s (default: ml)",
    )


def _file(text: str) -> column_flags.Entry:
    name, equals, path = text.partition("=")
    return (name, path) if equals and not os.path.exists(text) else (None, text)


def _prior(text: str) -> tuple[float, float] | str:
    if text.lower() == "regional":
        return "regional"
    mean, deviation = map(float, text.split(","))
    return mean, deviation


def read(args: argparse.Namespace, names: Sequence[str]) -> dict[str, Any] | None:
    """The table of each column that has one."""
    paths = column_flags.by_column("--history", args.history, names, None)
    tables = {name: _table(path, args) for name, path in zip(names, paths, strict=True) if path}
    return tables or None


def _table(path: str, args: argparse.Namespace) -> dict[str, Any]:
    place = f"--history {os.path.basename(path)}"
    options = Options(
        columns=list(FIELDS), header=True, decimal=args.decimal, as_flags=True, any_numbers=True
    )
    try:
        with diverted() as notes:
            arrays = reader.read([path], options).arrays
    except ValueError as error:
        raise ValueError(f"{place}: {error} It needs the columns {', '.join(FIELDS)}.") from None
    for note in notes:
        warn("reading", f"{place}: {note.text}")
    return dict(zip(FIELDS, arrays.values(), strict=True))
