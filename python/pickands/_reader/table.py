"""The reader's steps in order, from a file to named arrays."""

from __future__ import annotations

import contextlib
import datetime
import functools
import itertools
import os
import re
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray
from .._warnings import warn
from . import choice, dates, decoding, delimited, labels, layout, numbers, totals, workbook
from .cells import HEAD_ROWS, Row, kind_of
from .grid import SEPARATOR, Grid
from .options import Options, listed, quoted
from .source import is_workbook, read_bytes


class Table(NamedTuple):
    """What was read."""

    #: The time column, if one was asked for, and then the columns of numbers.
    arrays: dict[str, NDArray[Any]]
    #: The file's name for the time column.
    time: str | None
    #: The names of the file's other columns.
    unused: list[str]


def read(source: str | os.PathLike[str] | BinaryIO, options: Options) -> Table:
    """Read the columns that ``options`` ask for."""
    data = read_bytes(source)
    if is_workbook(data):
        with workbook.opened(data, options) as (rows, epoch):
            return _Columns(rows, None, options).table(epoch)
    if options.sheet is not None:
        raise ValueError(f"The file is no xlsx workbook; leave out {options.hint('sheet')}.")
    if b"\0" not in data:  # In UTF-16 and UTF-32, lines can be counted only once decoded.
        delimited.check_rows(data.count(b"\n") or data.count(b"\r"))
    rows, delimiter = delimited.split(decoding.decode(data, options), options)
    del data
    return _Columns(rows, delimiter, options).table(dates.SPREADSHEET_EPOCH)


class _Columns:
    """A file's columns, each converted only when it is needed."""

    def __init__(self, rows: Iterator[Row], delimiter: str | None, options: Options) -> None:
        self.options = options
        self.delimiter = delimiter
        self.missing = numbers.Missing(options.na)
        head = layout.first_rows(rows)
        start, self.headings, value_columns = layout.find(head, delimiter, self.missing, options)
        self.names = choice.unique_names(self.headings)
        body = itertools.chain(head[start:], rows)
        body_only = totals.without_footer(body, value_columns, self.missing)
        self.grid = Grid(body_only, len(self.names), delimiter, options)
        totals.drop_subtotals(self.grid)

    def table(self, epoch: datetime.datetime) -> Table:
        time = None if self.options.time is None else self._locate(self.options.time)
        chosen = self._measurements(time) if self.options.columns is None else self._named(time)
        if totals.ends_in_sums(list(chosen.values())):
            warn(f"Passed over row {self.grid.row_numbers[-1]}: it is the sum of the rows above.")
            self.grid.keep(self.grid.row_numbers < self.grid.row_numbers[-1])
            chosen = {j: values[:-1] for j, values in chosen.items()}
        for j, values in chosen.items():
            self._warn_of_code(j, values)
        arrays: dict[str, NDArray[Any]] = {}
        if time is not None:
            with self._cells_named(time):
                name = self.names[time]
                arrays[name] = dates.parse(self.grid.cells(time), name, epoch, self.options)
        arrays |= {self.names[j]: values for j, values in chosen.items()}
        unused = [
            n for n, h in zip(self.names, self.headings, strict=True) if h and n not in arrays
        ]
        return Table(arrays, None if time is None else self.names[time], unused)

    def _locate(self, wanted: str | int) -> int:
        return choice.locate(wanted, self.names, self.headings, self.options)

    def _named(self, time: int | None) -> dict[int, FloatArray]:
        chosen: dict[int, FloatArray] = {}
        for j in map(self._locate, self.options.columns or ()):
            name = quoted(self.names[j])
            if j in chosen or j == time:
                raise ValueError(f"Column {name} is given twice; give each column once.")
            if self._kind(j) == "date":
                raise ValueError(
                    f"Column {name} holds dates, not measurements. Choose another; dates are "
                    f"read by {self.options.hint('time')}."
                )
            chosen[j] = self._numbers(j)
            if np.isnan(chosen[j]).all():
                formulas = "" if self.delimiter else " If it has formulas, open and save the file."
                raise ValueError(f"Column {name} has no values; choose another.{formulas}")
            if labels.is_label(self.names[j], chosen[j]):
                warn(f"Column {name} looks like a year, a date or a row number, not a measurement.")
        return chosen

    def _measurements(self, time: int | None) -> dict[int, FloatArray]:
        chosen = {}
        for j, name in enumerate(self.names):
            if j == time or labels.is_time_name(name):
                continue
            if (kind := self._kind(j)) == "number":
                values = self._numbers(j)
                if not labels.is_label(name, values):
                    chosen[j] = values
                elif self.headings[j] and not labels.is_label_name(name):
                    warn(
                        f"Left out the column {quoted(name)}, which looks like years, dates or row "
                        f"numbers. To use it, name it with {self.options.hint('columns')}."
                    )
            elif self.headings[j] and kind != "date" and not labels.is_label_name(name):
                what = "no values" if kind == "missing" else "text"
                warn(f"Left out the column {quoted(name)}, which holds {what}.")
        if not chosen:
            raise ValueError(
                f"None of the columns {listed(self.names)} holds measurements. Name those to read "
                f"with {self.options.hint('columns')}."
            )
        return chosen

    def _kind(self, j: int) -> str:
        """The kind of a column. Numbers among text make it a column of numbers with bad cells."""
        for most in (HEAD_ROWS, None):
            filled = (cell for cell in self.grid.cells(j, most) if cell not in self.missing)
            if kinds := [kind_of(cell, self.missing) for cell in itertools.islice(filled, 40)]:
                if 2 * kinds.count("date") > len(kinds):
                    return "date"
                return "number" if 4 * kinds.count("number") >= len(kinds) else "text"
        return "missing"

    def _numbers(self, j: int) -> FloatArray:
        text = self.grid.texts[j]
        with self._cells_named(j):
            decimal = self.options.decimal or numbers.shown_decimal(text) or self._decimal(text)
            hint = functools.partial(self.options.hint, "na")
            values = numbers.parse(text, SEPARATOR, decimal, self.missing, hint)
            if self.options.decimal is None:
                self._check_thousands(text, decimal, values)
        if "(" in text and (values < 0).any():
            warn(f"Read the numbers in brackets in {quoted(self.names[j])} as negative.")
        return values

    def _decimal(self, text: str) -> str:
        """The decimal mark of a column whose own cells prove neither."""
        doubtful = re.search(r"\d[.,]\d", text)
        if doubtful is None:
            return "."
        if "," not in text and self.delimiter == ",":
            return "."
        if len(self._shown_decimals) == 1:
            return next(iter(self._shown_decimals))
        three_decimals_throughout = not re.search(r"(?:^|\0) *-?\d+ *(?:\0|$)", text)
        if "," not in text and self.delimiter != ";" and three_decimals_throughout:
            return "."
        raise numbers.BadCell(text.count(SEPARATOR, 0, doubtful.start()), self._which_mark())

    @functools.cached_property
    def _shown_decimals(self) -> set[str]:
        texts = (text for j, text in enumerate(self.grid.texts) if self._kind(j) == "number")
        return {mark for mark in map(numbers.shown_decimal, texts) if mark}

    def _check_thousands(self, text: str, decimal: str, values: FloatArray) -> None:
        """Among 1,5 and 2,25, a stray 1.234 is more likely a slip than a thousand times larger."""
        mark = "," if decimal == "." else "."
        if mark in text and 20 * text.count(mark) < max(len(values), 21):
            cells = text.split(SEPARATOR)
            grouped = np.array([cell.count(mark) == 1 and decimal not in cell for cell in cells])
            sizes = np.abs(np.nan_to_num(values))
            stray = grouped & (sizes / 10 > sizes[~grouped].max(initial=0))
            if stray.any():
                raise numbers.BadCell(int(stray.argmax()), self._which_mark())

    def _which_mark(self) -> str:
        point, comma = (self.options.hint("decimal", mark) for mark in ".,")
        return f"may have a decimal mark or a thousands separator. Give {point} or {comma}"

    def _warn_of_code(self, j: int, values: FloatArray) -> None:
        if (code := numbers.suspected_code(values)) is not None:
            text = repr(code).removesuffix(".0")
            warn(
                f"Column {quoted(self.names[j])} has the value {text} in "
                f"{(values == code).sum():,} of its rows, and it was used as a number. If it "
                f"stands for a missing value, give {self.options.hint('na', text)}."
            )

    @contextlib.contextmanager
    def _cells_named(self, j: int) -> Iterator[None]:
        try:
            yield
        except numbers.BadCell as bad:
            raise ValueError(
                f"Row {self.grid.row_numbers[bad.index]}, column {quoted(self.names[j])}: "
                f"{quoted(self.grid.cells(j)[bad.index].strip())} {bad.reason}."
            ) from None
