"""A block of cells with named columns, and the kind of each column."""

from __future__ import annotations

import contextlib
import dataclasses
import datetime
import functools
import re
from collections.abc import Iterator

import numpy as np

from .._base.types import BoolArray
from . import choice, codes, dates, marks, numbers
from .cells import HEAD_ROWS, kind_of
from .column import Column
from .grid import Grid
from .numbers import Missing
from .options import Options, Refusal, quoted
from .schema import Convention


@dataclasses.dataclass
class Headed:
    """A table as it stands in a file."""

    grid: Grid
    #: For each column, its name and then what other rows of the header say; empty if unnamed.
    headings: list[list[str]]
    options: Options
    #: What to call its record if nothing in it does: the name of the file, sheet or block.
    origin: str = ""
    #: None in a workbook or in Parquet.
    delimiter: str | None = None
    #: The decimal mark, if the format settles it.
    decimal: str | None = None
    epoch: datetime.datetime = dates.SPREADSHEET_EPOCH
    convention: Convention = dataclasses.field(default_factory=Convention)
    #: The top of the file, if it has a convention.
    top: str = ""
    #: The lines above and below the data.
    remarks: list[str] = dataclasses.field(default_factory=list)
    station: str | None = None
    #: The columns that, as the file says, only name the rows.
    row_names: tuple[int, ...] = ()
    #: Whether it is one of several sheets of a workbook, which the user did not choose.
    unchosen_title: str = ""

    def __post_init__(self) -> None:
        self.names = choice.unique_names(self.headings)
        self._missing = Missing(self.options.na)
        self._kinds: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self.grid)

    def column(self, j: int) -> Column:
        """The cells of a column."""
        return self.grid.columns[j]

    def name(self, j: int) -> str:
        """A column's name in the file, which may be empty or like another."""
        return self.headings[j][0] if self.headings[j] else ""

    def rename(self, j: int, name: str) -> None:
        """Give a column another name, before any is read. The old one still finds it."""
        self.headings[j] = [name, *self.headings[j]]
        self.names = choice.unique_names(self.headings)

    def locate(self, wanted: str | int) -> int:
        """The column that the user means. A group's name means its one column of numbers."""
        found = choice.matches(wanted, self.names, self.headings)
        of_numbers = [j for j in found if len(found) > 1 and self.kind(j) == "number"]
        return choice.only(wanted, of_numbers or found, self.names, self.options)

    def blank(self, j: int) -> BoolArray:
        """The rows in which a column is missing."""
        found = ~self.column(j).ends_with(b"0123456789")
        found[found.copy()] = self.column(j).take(found).distinct.where(self._missing.__contains__)
        return found

    def sample(self, j: int) -> list[str]:
        """Some of the first cells of a column that are not missing."""
        column, missing = self.column(j), self._missing_in(j)
        cells = [c for c in column.take(slice(HEAD_ROWS)).cells() if c not in missing]
        if not cells and len(column) > HEAD_ROWS:
            filled = np.flatnonzero(~column.distinct.where(missing.__contains__))
            cells = column.take(filled[:40]).cells()
        return cells[:40]

    def kind(self, j: int) -> str:
        """The kind of a column. Numbers among text make it a column of numbers with bad cells."""
        if j not in self._kinds:
            cells = self.sample(j)
            letters = self.convention.letters
            kinds = [kind_of(cell.rstrip(letters) or cell, self._missing) for cell in cells]
            words = sum(
                c.strip() in marks.GAPS
                or c.strip().lower() in marks.TRACE
                or bool(marks.capitals(c))
                for c in cells
            )
            if 2 * kinds.count("date") > len(kinds):
                self._kinds[j] = "date"
            elif "number" in kinds and 4 * (kinds.count("number") + words) >= len(kinds):
                self._kinds[j] = "number"
            else:
                self._kinds[j] = "text" if kinds else "missing"
        return self._kinds[j]

    def _codes(self, j: int) -> list[str]:
        """The spellings of a missing value that the file's convention gives."""
        found, name = self.convention.missing.items(), self.name(j) or self.names[j]
        return [code for names, some in found if re.fullmatch(names, name) for code in some]

    @functools.cached_property
    def _declared(self) -> list[float]:
        return codes.declared([*self.remarks, *(text for each in self.headings for text in each)])

    def _missing_in(self, j: int) -> Missing:
        found = [*self._codes(j), *(repr(c) for c in self._declared if c < 0 and codes.is_usual(c))]
        return Missing([*self.options.na, *found]) if found else self._missing

    @contextlib.contextmanager
    def cells_named(self, j: int, rows: BoolArray | None = None) -> Iterator[None]:
        """Turn a bad cell, among all rows of a column or among ``rows``, into a message."""
        try:
            yield
        except numbers.BadCell as bad:
            i = bad.index if rows is None else int(np.flatnonzero(rows)[bad.index])
            cause = (
                f"Row {self.grid.row_numbers[i]}, column {quoted(self.names[j])}: "
                f"{quoted(self.column(j)[i].strip())} {bad.reason}."
            )
            raise Refusal(cause, bad.remedies, bad.by_hand) from None
