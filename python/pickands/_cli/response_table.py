"""The table of ``--response``: x down its first column, and y along its header."""

from __future__ import annotations

import argparse
import io
import os
import re
from typing import NamedTuple

import numpy as np

from .._base.diagnostic import diverted, warn
from .._base.types import FloatArray
from .._reader import table as reader
from .._reader.options import Options, quoted
from .._report.document import number
from .._risk.surface import Table

_RARITY = re.compile(r"(?<![a-z])(ari|aep|rp|return[ _-]?periods?|recurrence)(?![a-z])")
#: An axis that reaches this many of the data's ranges past them is probably in other units.
_FAR = 10


class ResponseTable(NamedTuple):
    """A table as ``response_level`` takes it, and its file's name."""

    table: tuple[FloatArray, FloatArray, FloatArray]
    name: str


def read(args: argparse.Namespace, data: dict[str, FloatArray]) -> ResponseTable:
    """The table, once it is known to be one of these two columns."""
    name, columns = os.path.basename(args.response), list(data)
    try:
        with diverted() as caught:
            (corner, x), *others = _columns(args.response, args.decimal).items()
        y = _header([heading for heading, _ in others], columns, args.decimal)
        _check_corner(corner, columns)
        matrix = np.column_stack([values for _, values in others])
        if np.isnan(x).any() or np.isnan(matrix).any():
            raise ValueError("It has an empty cell; give a number for each entry.")
        Table(x, y, matrix)
    except ValueError as error:
        raise ValueError(f"--response {name}: {error}") from None
    for message in dict.fromkeys(each._worded(flags=True) for each in caught):
        warn("reading", f"--response {name}: {message}")
    for place, axis, column in zip(("first column", "header"), (x, y), columns, strict=True):
        _check_range(place, axis, column, data[column])
    return ResponseTable((x, y, matrix), name)


def _columns(path: str, decimal: str | None) -> dict[str, FloatArray]:
    """Every column. They are asked for by position, so that none is left out as a label."""
    with open(path, "rb") as stream:
        content = stream.read()

    def first(count: int) -> reader.Table:
        positions = list(range(1, count + 1))
        options = Options(
            columns=positions, header=True, decimal=decimal, as_flags=True, any_numbers=True
        )
        return reader.read([io.BytesIO(content)], options)

    count = 1 + len(first(1).unused)
    if count < 3:
        raise ValueError("It needs a column of x, and then two or more columns headed by their y.")
    try:  # A last column without a heading is not among the unused, and must not be lost.
        return first(count + 1).arrays
    except ValueError:
        return first(count).arrays


def _header(headings: list[str], columns: list[str], decimal: str | None) -> FloatArray:
    for heading in headings:
        if not re.fullmatch(r"[-−+]?[\d.,]*\d\.?([eE][-+]?\d+)?", heading):
            raise ValueError(
                f"The heading {quoted(heading)} is not a value of {quoted(columns[1])}, or is one "
                f"that repeats. {_remedy(columns)}"
            )
    # As a column of their own, so that the reader's rules for decimal marks hold.
    lines = "".join(f"{heading}\t1\n" for heading in ["header", *headings])
    options = Options(columns=[1], header=True, delimiter="\t", decimal=decimal, as_flags=True)
    with diverted():
        (values,) = reader.read([io.BytesIO(lines.encode())], options).arrays.values()
    if len(values) != len(headings):  # The last was taken for the sum of the others.
        return _header([*headings, headings[0]], columns, decimal)[:-1]
    return values


def _check_corner(corner: str, columns: list[str]) -> None:
    """Refuse a first column whose heading says that it is not the first of the data's."""
    said, first, second = (text.casefold() for text in (corner, *columns))
    if said == first:
        return
    if _RARITY.search(said):
        raise ValueError(f"Its first column, {quoted(corner)}, holds rarities. {_remedy(columns)}")
    if re.match(rf"{re.escape(second)}(?![^\W_])", said) and not said.startswith(first):
        raise ValueError(
            f"Its first column is {quoted(corner)}, but the data's is {quoted(columns[0])}. "
            f"Give {Options(as_flags=True).hint('columns', columns[::-1])}."
        )


def _remedy(columns: list[str]) -> str:
    return (
        f"Put values of {quoted(columns[0])} down the first column and values of "
        f"{quoted(columns[1])} along the header, as plain numbers in the data's units. If the axes "
        "are return periods, replace each by the value that the response was computed for."
    )


def _check_range(place: str, axis: FloatArray, name: str, values: FloatArray) -> None:
    if np.isnan(values).all():
        return
    least, middle, greatest = np.nanquantile(values, [0, 0.5, 1])
    if not axis.min() <= middle <= axis.max() <= greatest + _FAR * (greatest - least):
        warn(
            "response-table",
            f"The response table's {place} runs from {number(axis.min())} to "
            f"{number(axis.max())}, but {quoted(name)} from {number(least)} to {number(greatest)}. "
            "Check that the table is in the data's units, and in the order of --columns.",
        )
