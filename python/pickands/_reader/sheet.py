"""A block of data with named columns, each converted only when it is needed."""

from __future__ import annotations

import contextlib
import dataclasses
import datetime
import functools
import re
from collections.abc import Iterable, Iterator

import numpy as np

from .._base.types import BoolArray, FloatArray
from . import choice, dates, marks, numbers
from .cells import HEAD_ROWS, kind_of
from .column import SEPARATOR, Column
from .conventions import Convention
from .grid import Grid
from .numbers import Missing
from .options import Options, quoted, tally

_SAYS_MISSING = re.compile(
    r"missing|no[ _]?data|fill[ _]?value|fehl|lücke|manquant|lacune|faltante|ausente|sin dato"
    r"|mancant|ontbrek|saknas|mangl",
    re.IGNORECASE,
)


@dataclasses.dataclass
class Sheet:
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
    #: Whether the first column only names the rows.
    row_names: bool = False
    #: Whether it is one of several sheets of a workbook, which the user did not choose.
    unchosen_title: str = ""

    def __post_init__(self) -> None:
        self.names = choice.unique_names(self.headings)
        self._missing = Missing(self.options.na)
        self._kinds: dict[int, str] = {}
        self._parsed: dict[int, numbers.Parsed] = {}

    def __len__(self) -> int:
        return len(self.grid)

    def column(self, j: int) -> Column:
        """The cells of a column."""
        return self.grid.columns[j]

    def name(self, j: int) -> str:
        """A column's name in the file, which may be empty or like another."""
        return self.headings[j][0] if self.headings[j] else ""

    def locate(self, wanted: str | int) -> int:
        """The column that the user means. A group's name means its one column of numbers."""
        found = choice.matches(wanted, self.names, self.headings)
        of_numbers = [j for j in found if len(found) > 1 and self.kind(j) == "number"]
        return choice.only(wanted, of_numbers or found, self.names, self.options)

    def keep(self, rows: BoolArray) -> None:
        """Forget the other rows."""
        self.grid = self.grid.take(rows)
        self._parsed = {j: p._replace(values=p.values[rows]) for j, p in self._parsed.items()}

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
            kinds = [kind_of(cell, self._missing) for cell in cells]
            letters = sum(
                c.strip() in marks.GAPS or c.strip().lower() in marks.TRACE for c in cells
            )
            if 2 * kinds.count("date") > len(kinds):
                self._kinds[j] = "date"
            elif "number" in kinds and 4 * (kinds.count("number") + letters) >= len(kinds):
                self._kinds[j] = "number"
            else:
                self._kinds[j] = "text" if kinds else "missing"
        return self._kinds[j]

    def whole(self, j: int, low: float, high: float) -> FloatArray | None:
        """A column if it holds whole numbers in this range, and perhaps gaps; never an error."""
        if not 0 <= j < len(self.names) or self.kind(j) != "number":
            return None
        first = [numbers.to_number(cell, ".") for cell in self.sample(j)[:5]]
        if any(value is not None and (not low <= value <= high or value % 1) for value in first):
            return None
        try:
            values = self.numbers(j)
        except ValueError:
            return None
        wrong = (values < low) | (values > high) | (values > np.floor(values))
        return None if wrong.any() or np.isnan(values).all() else values

    def numbers(self, j: int) -> FloatArray:
        """A column of numbers, with NaN where it is missing."""
        if j not in self._parsed:
            column = self.column(j)
            text, given = column.text(), self.decimal or self.options.decimal
            with self.cells_named(j):
                decimal = given or numbers.shown_decimal(text) or self._decimal(text)
                hint = functools.partial(self.options.hint, "na")
                parsed = numbers.parse(column, decimal, self._missing_in(j), hint, self._legend)
                if given is None:
                    self._check_thousands(text, decimal, parsed.values)
            if (
                parsed.traces
                and (parsed.values < 0).any()
                and not numbers.suspected_code(parsed.values)
            ):
                parsed.traces.clear()
                self._refuse_trace(j)
            self._parsed[j] = parsed
        return self._parsed[j].values

    def _refuse_trace(self, j: int) -> None:
        row = int(self.column(j).distinct.where(lambda c: c.casefold() in marks.TRACE).argmax())
        with self.cells_named(j):
            hint = self.options.hint("na", self.column(j)[row].strip())
            raise numbers.BadCell(
                row, f"is no trace of rain among negative values. Correct it, or give {hint}"
            )

    def report(self, columns: Iterable[int]) -> None:
        """Tell the user what these columns held beside plain numbers."""
        note = self.options.note
        for j in columns:
            name, (values, marked, traces, gaps) = quoted(self.names[j]), self._parsed[j]
            if marked:
                note(f"Used the values in {name} that are marked {tally(marked)} like the others.")
            if traces:
                note(
                    f"Read {tally(traces)} in {name} as a trace, which is zero. If it stands for "
                    f"a missing value, give {self.options.hint('na', next(iter(traces)))}."
                )
            if gaps:
                note(f"Read {tally(gaps)} in {name} as missing.")
            if codes := self._codes(j):
                self._report_codes(j, codes)
            if "(" in self.column(j).take(values < 0).text():
                note(f"Read the numbers in brackets in {name} as negative.")
            if (code := numbers.suspected_code(values)) is not None:
                text = repr(code).removesuffix(".0")
                note(
                    f"Column {name} has the value {text} in {(values == code).sum():,} of its "
                    f"rows, and it was used as a number. If it stands for a missing value, give "
                    f"{self.options.hint('na', text)}."
                )

    def _report_codes(self, j: int, codes: list[str]) -> None:
        counts = self.column(j).take(np.isnan(self.numbers(j))).distinct.counts()
        if used := {cell: count for cell, count in counts.items() if cell not in self._missing}:
            why = f"in {self.convention.name}" if self.convention.missing else "the file declares"
            self.options.note(
                f"Read {tally(used)} in {quoted(self.names[j])} as missing, as {why}."
            )

    def _codes(self, j: int) -> list[str]:
        """The spellings of a missing value that the file's convention or its remarks give."""
        found = self.convention.missing.items()
        codes = [c for names, some in found if re.fullmatch(names, self.name(j)) for c in some]
        return codes + self._declared

    @functools.cached_property
    def _declared(self) -> list[str]:
        lines = (line[:300] for line in self.remarks if _SAYS_MISSING.search(line[:300]))
        found = (re.findall(r"(?<![\w.])-9{2,}(?:\.\d+)?(?![\w-])", line) for line in lines)
        return [code for codes in found for code in codes if numbers.is_code(float(code))]

    @functools.cached_property
    def _legend(self) -> frozenset[str]:
        return marks.explained(line.replace("\t", " ") for line in self.remarks)

    def _missing_in(self, j: int) -> Missing:
        codes = self._codes(j)
        return Missing([*self.options.na, *codes]) if codes else self._missing

    def _decimal(self, text: str) -> str:
        """The decimal mark of a column whose own cells prove neither."""
        doubtful = ("." in text or "," in text) and re.search(r"\d[.,]\d", text)
        if not doubtful:
            return "."
        if "," not in text and (self.delimiter == "," or self.convention.name):
            return "."
        if len(self._shown_decimals) == 1:
            return next(iter(self._shown_decimals))
        three_decimals_throughout = not re.search(r"(?:^|\0) *-?\d+ *(?:\0|$)", text)
        if "," not in text and self.delimiter != ";" and three_decimals_throughout:
            return "."
        raise numbers.BadCell(text.count(SEPARATOR, 0, doubtful.start()), self._which_mark())

    @functools.cached_property
    def _shown_decimals(self) -> set[str]:
        columns = (j for j in range(len(self.names)) if self.kind(j) == "number")
        return {mark for j in columns if (mark := numbers.shown_decimal(self.column(j).text()))}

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

    @contextlib.contextmanager
    def cells_named(self, j: int, rows: BoolArray | None = None) -> Iterator[None]:
        """Turn a bad cell, among all rows of a column or among ``rows``, into a message."""
        try:
            yield
        except numbers.BadCell as bad:
            i = bad.index if rows is None else int(np.flatnonzero(rows)[bad.index])
            raise ValueError(
                f"Row {self.grid.row_numbers[i]}, column {quoted(self.names[j])}: "
                f"{quoted(self.column(j)[i].strip())} {bad.reason}."
            ) from None
