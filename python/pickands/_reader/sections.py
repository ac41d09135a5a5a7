"""The rows of a grid that are no data: comments, footers, and the tops of further blocks."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from .._base.types import BoolArray, IntArray
from . import dates, labels, totals
from .budget import Budget
from .cells import is_comment, is_value, is_year, kind_of, remark_size
from .grid import Grid
from .layout import Layout, other_delimiters
from .numbers import Missing
from .options import Options, Refusal, each, quoted, quoted_row, row_list, tally

#: The rows of a gap in the data that are looked at for a title and a header.
_GAP_ROWS = 200
_STARTS_AS_DATA = re.compile(
    r"\W{0,3}(?:1[6-9]|2[01])\d\d(?!\d|\s*(?:[-–/]|to|bis|à)\s*\d{4}|[- ]?(?:y|j[aä]h|a[nñ]))"
    r"|\W{0,3}\d+[-/.]\d+[-/.]\d"
)


class Block(NamedTuple):
    """Rows of data under one header."""

    grid: Grid
    headings: list[list[str]]
    #: The rows above it, each with tabs between its cells.
    titles: list[str]


@dataclasses.dataclass
class Splitter:
    """Tells data from the rest by the columns that label the rows, and so in any language."""

    grid: Grid
    layout: Layout
    delimiter: str | None
    missing: Missing
    options: Options
    budget: Budget
    #: Whether rows that are set apart by blanks may lack their last cell.
    short_rows: bool = False

    def blocks(self) -> tuple[list[Block], list[str]]:
        """The blocks of data, and the lines below the last."""
        if self.options.skip_footer:
            self._note_footer(np.arange(len(self.grid))[-self.options.skip_footer :])
            self.grid = self.grid.take(slice(-self.options.skip_footer))
        if not len(self.grid):
            raise ValueError("The file has no rows of data.")
        self._comment = self._comments()
        keyed, worded = self._by_keys()
        end = self._end(keyed, worded)
        self._note_footer(np.arange(end, len(self.grid)))
        below = [self._line(i) for i in range(end, min(len(self.grid), end + _GAP_ROWS))]
        self._footer_labels = {self._label(i) for i in range(end, end + len(below))}
        self._keep = np.arange(len(self.grid)) < end
        self._passed: dict[str, list[int]] = {}
        tops = self._tops(_runs(np.flatnonzero((worded | self._comment)[:end])), end)
        for message, rows in self._passed.items():
            self.options.note(message.format(row_list(self.grid.row_numbers[rows].tolist())))
        blocks = []
        for (start, headings, titles), (stop, _, _) in itertools.pairwise([*tops, (end, [], [])]):
            grid = self.grid.take(slice(start, stop)).take(self._keep[start:stop])
            if not len(grid):
                raise ValueError("The file has no rows of data.")
            grid = self._without_remarks(grid)
            self._check_lengths(grid)
            blocks.append(Block(totals.without_subtotals(grid, self.options), headings, titles))
        return blocks, below

    @property
    def _measured(self) -> list[int]:
        return [j for j in self.layout.value_columns if j not in self.layout.keys]

    def _comments(self) -> BoolArray:
        first = self.grid.columns[0]
        found = first.starts_with(b"#")
        found[found.copy()] = first.take(found).distinct.where(is_comment)
        return found

    def _by_keys(self) -> tuple[BoolArray, BoolArray]:
        """The rows that have a year, a date or a row number, and those that have words instead."""
        keyed, worded = np.zeros((2, len(self.grid)), dtype=bool)
        for j, kind in self.layout.keys.items():
            column = self.grid.columns[j]
            distinct = column.distinct if kind == "year" else column.shapes
            keyed |= distinct.where(
                {"year": is_year, "date": dates.is_date_shape, "count": is_value}[kind]
            )
        if (others := np.flatnonzero(~keyed)).size and self.layout.keys:
            for j in self.layout.keys:
                worded[others] |= self.grid.columns[j].take(others).distinct.where(self._is_words)
            valued = np.zeros(len(others), dtype=bool)
            for j in self._measured:
                valued |= self.grid.columns[j].take(others).shapes.where(is_value)
            for column in self.grid.columns[: max([*self.layout.keys, *self._measured]) + 1]:
                worded[others] |= ~valued & column.take(others).shapes.where(self._is_words)
            # A station's number alone is a title too.
            alone = (self.grid.lengths[others] == 1) & (len(self.grid.columns) > 1)
            worded[others] |= alone & ~valued
        elif not self.layout.keys and self.layout.value_columns:
            worded[self._repeated_tops()] = True
        return keyed & ~self._comment, worded

    def _repeated_tops(self) -> list[int]:
        """In a table without keys: the rows that repeat the header, and the titles above them."""
        j = self.layout.value_columns[0]
        column, found = self.grid.columns[j], []
        names = [row[j] for row in self.layout.header if j < len(row) and not is_value(row[j])]
        initials = b"".join(name.encode()[:1] for name in names)
        rows = np.flatnonzero(column.starts_with(initials))
        for i in rows[column.take(rows).distinct.where(names.__contains__)].tolist():
            if self._cells(i) in self.layout.header:
                above = range(i - 1, max(i - 10, -1), -1)
                found += [i, *itertools.takewhile(self._is_title, above)]
        return found

    def _is_title(self, i: int) -> bool:
        return not self._has_numbers(i) and self._is_words(self.grid.columns[0][i])

    def _is_words(self, cell: str) -> bool:
        return kind_of(cell, self.missing) == "text" and not _STARTS_AS_DATA.match(cell)

    def _end(self, keyed: BoolArray, worded: BoolArray) -> int:
        """The index of the first row of the footer."""
        end = len(keyed)
        if keyed.any():
            last = end - int(keyed[::-1].argmax())
            if (below := (worded | self._comment)[last:]).any():
                first = last + int(below.argmax())
                rest = range(first, min(first + _GAP_ROWS, end - 1))
                # Under a header with its columns in another order, the keys are elsewhere.
                moved = any(
                    self._is_header(i) and any(map(is_year, self._cells(i + 1))) for i in rest
                )
                kept = self.options.skip_footer is not None and self._has_numbers(first)
                if not (moved or kept):
                    end = first
        rows = [self.grid.row(i) for i in range(max(0, end - totals.FOOTER_ROWS), end)]
        if self.options.skip_footer is None:
            return end - totals.footer_size(rows, self.layout.value_columns, self.missing)
        return end

    def _tops(self, runs: list[IntArray], end: int) -> list[tuple[int, list[list[str]], list[str]]]:
        """Where each block starts, with its headings and its titles. Marks the rows to drop."""
        tops = [(0, self.layout.headings, self.layout.titles)]
        stops = [int(run[0]) for run in runs[1:]] + [end]
        previous = 0
        for run, stop in zip(runs, stops, strict=False):
            start, rows = int(run[-1]) + 1, run[-_GAP_ROWS:].tolist()
            header = next((i for i in rows if self._is_header(i)), None)
            titles = [self._line(i) for i in rows[: rows.index(header) if header else None]]
            titles = [
                title for i, title in zip(rows, titles, strict=False) if not self._has_numbers(i)
            ]
            headings = tops[-1][1] if header is None else self._headings(header)
            station = labels.station_in(titles)
            titled = header is not None and not set(titles) <= set(tops[-1][2])
            if ((header is not None or titles) and run[0] > 0 and start < end) and (
                headings != tops[-1][1]
                or station not in (None, labels.station_in(tops[-1][2]))
                or self._starts_again(slice(previous, int(run[0])), slice(start, stop), titled)
            ):
                self.budget.spend_tables(1)
                tops.append((start, headings, titles))
                self._pass("Passed over {}, between the blocks of data.", run.tolist())
                previous = start
                continue
            self._within(run.tolist(), header is not None)
            previous = start
        return tops

    def _within(self, rows: list[int], has_header: bool) -> None:
        """Rows without a key inside a block: drop them unless they may be observations."""
        summary = any(
            totals.is_statistic(self._label(i)) or self._label(i) in self._footer_labels
            for i in rows[:_GAP_ROWS]
            if not self._comment[i]
        )
        for i in rows:
            if self._comment[i]:
                self._pass("Passed over the comment in {}.", [i])
            elif has_header:
                self._pass("Passed over {}, where the header is repeated.", [i])
            elif summary:
                self._pass("Passed over {}, labelled as totals or statistics.", [i])
            elif not self._has_numbers(i):
                self._pass("Passed over the remark in {}.", [i])
            else:
                message = "Read {} as data, in spite of the words in place of a year or a date."
                self._passed.setdefault(message, []).append(i)
                self.options.doubts.append(message)

    def _pass(self, message: str, rows: list[int]) -> None:
        self._keep[rows] = False
        self._passed.setdefault(message, []).extend(rows)

    def _starts_again(self, above: slice, below: slice, titled: bool) -> bool:
        """Whether two stretches are records, with each time once, that share some times."""
        columns = [self.grid.columns[j] for j in range(max(self.layout.keys, default=-1) + 1)]
        columns += [c for j, c in enumerate(self.grid.columns) if j in self.layout.clock_parts]
        columns = columns[min(self.layout.keys, default=0) :]
        if not columns:  # Nothing can tell, and the join will ask for a time.
            return titled
        first, second = (
            list(zip(*(column.take(rows).cells() for column in columns), strict=True))
            for rows in (above, below)
        )
        shared = len(set(first) & set(second))
        return shared > 1 and len(set(first)) > 0.9 * len(first)

    def _is_header(self, i: int) -> bool:
        cells = self._cells(i)
        if sorted(cells) in map(sorted, self.layout.header):
            return True
        if self._comment[i] or len(cells) < 2 or any(j >= len(cells) for j in self.layout.keys):
            return False
        names = [(cells[j], self.layout.headings[j]) for j in self.layout.keys]
        return bool(names) and all(n in old or labels.is_time_name(n) for n, old in names)

    def _headings(self, i: int) -> list[list[str]]:
        if (cells := self._cells(i)) in self.layout.header:
            return self.layout.headings
        cells += [""] * (len(self.grid.columns) - len(cells))
        return [[cell] if cell else [] for cell in cells]

    def _cells(self, i: int) -> list[str]:
        cells = [" ".join(cell.split()) for cell in self.grid.row(i)]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def _line(self, i: int) -> str:
        return "\t".join(filter(None, self._cells(i)))

    def _label(self, i: int) -> str:
        cells = (self.grid.columns[j][i].strip() for j in self.layout.keys)
        return next(filter(None, cells), "") or self._line(i)

    def _has_numbers(self, i: int) -> bool:
        if self._comment[i] or labels.station_in([self._line(i)]):
            return False
        return any(is_value(self.grid.columns[j][i]) for j in self._measured)

    def _note_footer(self, rows: IntArray) -> None:
        if len(rows):
            self.options.note(
                f"Passed over {row_list(self.grid.row_numbers[rows].tolist())} below the data, "
                f"starting {quoted_row(self.grid.row(rows[0]))}."
            )

    def _without_remarks(self, grid: Grid) -> Grid:
        """The grid without words such as "Provisional" that follow the last number of a row."""
        width, last = len(grid.columns), grid.columns[-1]
        rows = np.flatnonzero(grid.lengths > width)
        if self.delimiter is None or not len(rows):
            return grid
        sizes, lengths, words = last.sizes.copy(), grid.lengths.copy(), Counter[str]()
        for i in rows.tolist():
            cell, _, rest = last[i].partition(self.delimiter)
            if not (remark_size([rest]) and (cell in self.missing or is_value(cell))):
                return grid
            sizes[i], lengths[i] = len(cell.encode()), width
            words[rest.strip()] += 1
        self.options.note(
            f"Passed over {tally(words)} after the last column, in "
            f"{row_list(grid.row_numbers[rows].tolist())}. The values before were used as they are."
        )
        return Grid([*grid.columns[:-1], last.beginnings(sizes)], grid.row_numbers, lengths)

    def _check_lengths(self, grid: Grid) -> None:
        if self.delimiter is None:
            return
        width = len(grid.columns)
        short = grid.lengths < width
        least = width - self.short_rows if self.delimiter == " " else 0
        if (wrong := (grid.lengths > width) | (grid.lengths < least)).any():
            i = int(wrong.argmax())
            # Only rows that stand at the very end may be no data.
            count = int(np.sum(self.grid.row_numbers >= grid.row_numbers[i]))
            footer = (
                [count + (self.options.skip_footer or 0)] if wrong[i:].all() and count < 4 else []
            )
            raise Refusal(
                f"Row {grid.row_numbers[i]} has {grid.lengths[i]} cells, but the table has {width} "
                f"columns: {quoted(self.delimiter.join(grid.row(i)))}.",
                each("skip_footer", footer, "to pass over the rows from there on")
                + other_delimiters(self.delimiter),
                "write NA for a missing value, and put quotes around a cell that holds the "
                f"delimiter {self.delimiter!r}",
            )
        if short.any():
            self.options.note(
                f"Too few cells in {row_list(grid.row_numbers[short].tolist())}; the last columns "
                "count as missing there.",
                doubt=True,
            )


def _runs(rows: IntArray) -> list[IntArray]:
    return np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else []
