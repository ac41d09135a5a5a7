"""The numbers of a block of data. Each column is converted only when it is needed."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from .._base.types import FloatArray
from . import codes, flags, labels, marks, numbers
from .column import SEPARATOR
from .headed import Headed
from .numbers import Parsed
from .options import each, quoted, tally


class Sheet(Headed):
    """A table whose columns can be read as numbers, with their codes and flags applied."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._readings: dict[int, flags.Readings] = {}
        self._notes: dict[int, list[str]] = {}
        plain = [self.name(j) or name for j, name in enumerate(self.names)]
        self._flags = flags.sources(plain, self.convention.flags)
        #: The columns that by the convention hold the flags of others, each with those others.
        self.flag_columns: dict[int, list[int]] = {}
        for j, found in self._flags.items():
            for k, _ in found:
                if k != j:
                    self.flag_columns.setdefault(k, []).append(j)

    def shorten(self, size: int) -> None:
        """Forget the rows from this one on."""
        self.grid = self.grid.take(slice(size))
        for readings in self._readings.values():
            readings.shorten(size)

    def whole(self, j: int, low: float, high: float) -> FloatArray | None:
        """A column if it holds whole numbers in this range, and perhaps gaps; never an error."""
        if not 0 <= j < len(self.names) or self.kind(j) != "number":
            return None
        first = [numbers.to_number(cell, ".") for cell in self.sample(j)[:5]]
        if any(value is not None and (not low <= value <= high or value % 1) for value in first):
            return None
        try:
            values = self.unflagged(j)
        except ValueError:
            return None
        wrong = (values < low) | (values > high) | (values > np.floor(values))
        return None if wrong.any() or np.isnan(values).all() else values

    def numbers(self, j: int) -> FloatArray:
        """A column of numbers, with NaN where it is missing."""
        return self.readings(j).values

    def unflagged(self, j: int) -> FloatArray:
        """The same whatever the flags say, as the parts of a time need it."""
        marks = self.readings(j).marks()
        return self.numbers(j) if marks is None else np.asarray(marks["value"])

    def parsed(self, j: int) -> FloatArray | None:
        """The numbers of a column, if they have been read."""
        return self.numbers(j) if j in self._readings else None

    def readings(self, j: int) -> flags.Readings:
        """A column of numbers, with what its flags say."""
        if j not in self._readings:
            parsed = self._parse(j)
            self._apply_codes(j, parsed.values)
            self._notes[j] = list(self._what_cells_held(j, parsed))
            if parsed.traces and (parsed.values < 0).any() and not codes.suspected(parsed.values):
                self._refuse_trace(j)
            found = flags.Readings(
                parsed.values, self.options, self.name(j) == self.convention.value
            )
            for k, meanings in [(j, flags.IN_CELL), *self._flags_of(j)]:
                if k == j:
                    found.apply(flags.Found(parsed.odd_cells, meanings, parsed.odd_rows))
                elif meanings:
                    found.apply(flags.Found(self.column(k).distinct, meanings))
            self._readings[j] = found
        return self._readings[j]

    def _parse(self, j: int) -> Parsed:
        column = self.column(j)
        text, given = column.text(), self.decimal or self.options.decimal
        with self.cells_named(j):
            decimal = given or numbers.shown_decimal(text) or self._decimal(text)
            missing = self._missing_in(j)
            parsed = numbers.parse(column, decimal, missing, self.options.na, self._legend)
            if given is None:
                self._check_thousands(text, decimal, parsed.values)
        return parsed

    def _flags_of(self, j: int) -> Iterator[tuple[int, Mapping[str, str]]]:
        """The columns of a column's flags: by the convention, or by where they stand."""
        yield from self._flags.get(j, ())
        following = range(j + 1, min(j + 4, len(self.names)))
        beside = list(itertools.takewhile(lambda k: self.kind(k) in ("text", "missing"), following))
        yield from ((k, flags.SIGNS) for k in beside if labels.is_flag_name(self.name(k), []))
        # A table's only word on quality is about the whole row, unless it names a column.
        only = self._qualities if len(self._qualities) == 1 else []
        whole_row = [k for k in only if len(re.findall(r"[^\W_]+", self.name(k))) == 1]
        yield from ((k, flags.WORDS) for k in whole_row or beside if k in self._qualities)
        if j and self.kind(j - 1) == "text" and set(self.sample(j - 1)) <= {"<", ">", "="}:
            follows = j > 1 and self.kind(j - 2) == "number"
            if not (follows and labels.is_flag_name(self.name(j - 1), [])):
                yield j - 1, flags.SIGNS

    @functools.cached_property
    def _qualities(self) -> list[int]:
        named = (k for k in range(len(self.names)) if labels.is_quality_name(self.name(k)))
        return [k for k in named if self.kind(k) == "text" and k not in self.flag_columns]

    def _refuse_trace(self, j: int) -> None:
        row = int(self.column(j).distinct.where(lambda c: c.casefold() in marks.TRACE).argmax())
        remedies = numbers.as_missing([self.column(j)[row].strip()], self.options.na)
        with self.cells_named(j):
            raise numbers.BadCell(row, "is no trace of rain among negative values", remedies)

    def _apply_codes(self, j: int, values: FloatArray) -> None:
        """Those codes for a missing value that hold only in view of the other values."""
        if (pattern := self.convention.never_negative) and re.fullmatch(pattern, self.name(j)):
            values[values < 0] = np.nan
        # A pressure of 999 is no code, nor is a temperature of −1.
        for code in sorted(self._declared, key=abs, reverse=True):
            if not (values > code if code > 0 else values < code).any():
                values[values == code] = np.nan

    def _what_cells_held(self, j: int, parsed: Parsed) -> Iterator[str]:
        """Notes on all in a column that is neither a plain number nor a flag with a meaning."""
        name, na = quoted(self.names[j]), functools.partial(self.options.hint, "na")
        own = [flags.IN_CELL, *(meanings for k, meanings in self._flags.get(j, ()) if k == j)]
        meant = re.compile("|".join(pattern for meanings in own for pattern in meanings.values()))
        ignored = self.options.flags == "ignore"
        if marked := {
            m: count for m, count in parsed.marks.items() if ignored or not meant.search(m)
        }:
            unknown = (m for m in marked if m.isupper() and not marks.split(f"1 {m}", self._legend))
            remedy = next((f" To count some as missing, give {na(m)}." for m in unknown), "")
            used = f"Used the values in {name} that are marked {tally(marked)} like the others."
            yield used + remedy
        if parsed.traces:
            yield (
                f"Read {tally(parsed.traces)} in {name} as a trace, which is zero. If it stands "
                f"for a missing value, give {na(next(iter(parsed.traces)))}."
            )
        if parsed.gaps:
            yield f"Read {tally(parsed.gaps)} in {name} as missing."
        if self._codes(j) or self._declared:
            counts = self.column(j).take(np.isnan(parsed.values)).distinct.counts()
            coded = [
                c for c in counts if not (c in self._missing or c in parsed.gaps or meant.search(c))
            ]
            why = f"in {self.convention.name}" if self.convention.missing else "the file declares"
            if coded:
                yield f"Read {tally({c: counts[c] for c in coded})} in {name} as missing, as {why}."

    def report(self, columns: Iterable[int]) -> None:
        """Tell the user what these columns held beside plain numbers."""
        note = self.options.note
        for j in columns:
            name, values = quoted(self.names[j]), self.numbers(j)
            for message in self._notes[j]:
                note(message)
            self.readings(j).report(self.names[j])
            if "(" in self.column(j).take(values < 0).text():
                note(f"Read the numbers in brackets in {name} as negative.")
            for code in codes.suspected(values):
                text = repr(code).removesuffix(".0")
                remedy = f"If it stands for a missing value, give {self.options.hint('na', text)}"
                if said := codes.explanation(text, self.names[j], self.remarks):
                    remedy = f"The file says {quoted(said)}"
                note(
                    f"Column {name} has the value {text} in {(values == code).sum():,} of its "
                    f"rows, and it was used as a number. {remedy}."
                )

    @functools.cached_property
    def _legend(self) -> frozenset[str]:
        lines = (line.replace("\t", " ") for line in self.remarks)
        return marks.explained(lines) | set(self.convention.letters)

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
        raise _which_mark(text.count(SEPARATOR, 0, doubtful.start()))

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
                raise _which_mark(int(stray.argmax()))


def _which_mark(index: int) -> numbers.BadCell:
    reason = "may have a decimal mark or a thousands separator"
    return numbers.BadCell(index, reason, each("decimal", ".,"), "")
