"""The body of a table, kept compactly."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .budget import Budget
from .cells import Row, extent
from .column import SEPARATOR, Column

_BATCH_CELLS = 2**14


class Grid:
    """Rows of cells, all of one width."""

    def __init__(
        self, columns: list[Column], row_numbers: NDArray[Any], lengths: NDArray[Any]
    ) -> None:
        self.columns = columns
        #: Each row's number in the file.
        self.row_numbers = row_numbers
        #: The cells that each row had. The last column holds all that a long row had from there on.
        self.lengths = lengths

    def __len__(self) -> int:
        return len(self.row_numbers)

    def row(self, index: int) -> list[str]:
        """The cells that a row had."""
        return [column[index] for column in self.columns[: self.lengths[index]]]

    def take(self, rows: slice | NDArray[Any]) -> Grid:
        """Some of the rows."""
        if isinstance(rows, np.ndarray) and rows.dtype == bool:
            count = int(rows.sum())
            if count == len(self):
                return self
            rows = slice(count) if rows[:count].all() else np.flatnonzero(rows)
        columns = [column.take(rows) for column in self.columns]
        return Grid(columns, self.row_numbers[rows], self.lengths[rows])


class _Store:
    """An array that grows. Room that is made at once costs far less than room made bit by bit."""

    def __init__(self, kind: str, room: int) -> None:
        self._values, self._size = np.empty(room, kind), 0

    def add(self, values: NDArray[Any]) -> None:
        end = self._size + values.size
        if end > len(self._values):
            old, self._values = self.filled(), np.empty(end + end // 2, self._values.dtype)
            self._values[: self._size] = old
        self._values[self._size : end], self._size = values.reshape(-1), end

    def filled(self) -> NDArray[Any]:
        return self._values[: self._size]


class Builder:
    """Collects the rows of a grid: as places in the file's own bytes, or as strings."""

    def __init__(
        self, width: int, budget: Budget, data: bytearray | None = None, rows: int = 0
    ) -> None:
        """``rows`` is how many to expect."""
        self.width = width
        self._budget = budget
        self._data = bytearray() if data is None else data
        self._added = bytearray()
        cells = min(rows * width, len(self._data) // 2)
        # Text and its cells as strings may each take three bytes for one in the file.
        self._starts = _Store("u4" if len(self._data) < 2**30 else "i8", cells)
        self._sizes = _Store("u4", cells)
        self._numbers, self._lengths = _Store("i4", rows), _Store("i4", rows)

    def allow(self, rows: int) -> None:
        """Refuse rows that are past the limit on cells. Call it before ``add_places``."""
        self._budget.spend_cells(rows * self.width)

    def add_places(
        self,
        numbers: NDArray[Any],
        lengths: NDArray[Any],
        starts: NDArray[Any],
        sizes: NDArray[Any],
    ) -> None:
        """Rows whose cells lie in the data."""
        stores = self._numbers, self._lengths, self._starts, self._sizes
        for store, values in zip(stores, (numbers, lengths, starts, sizes), strict=True):
            store.add(values)

    def add_rows(self, rows: Iterable[Row], delimiter: str) -> None:
        """Rows of strings, of any length."""
        width, rows = self.width, iter(rows)
        while batch := list(itertools.islice(rows, _BATCH_CELLS // width + 1)):
            self.allow(len(batch))
            lengths, cells = [], []
            for _, row in batch:
                length = len(row) if len(row) <= width else max(extent(row), width)
                lengths.append(length)
                if length > width:
                    cells += [*row[: width - 1], delimiter.join(row[width - 1 : length])]
                else:
                    cells += row[:width] + [""] * (width - length)
            self.add_cells(np.array([number for number, _ in batch]), np.array(lengths), cells)

    def add_cells(self, numbers: NDArray[Any], lengths: NDArray[Any], cells: list[str]) -> None:
        """Rows of the grid's width, one after the other. Call ``allow`` first."""
        text = (SEPARATOR.join(cells) + SEPARATOR).encode(errors="replace")
        ends = np.flatnonzero(np.frombuffer(text, np.uint8) == 0)
        starts = np.concatenate([[0], ends[:-1] + 1])
        offset = len(self._data) + len(self._added)
        self.add_places(numbers, lengths, starts + offset, ends - starts)
        self._added += text

    def grid(self) -> Grid:
        """The rows so far. The builder is of no use afterwards."""
        starts, sizes, numbers, lengths = (
            store.filled() for store in (self._starts, self._sizes, self._numbers, self._lengths)
        )
        self._added += bytes(int(sizes.max(initial=0)) + 2)
        self._data += self._added
        buffer = np.frombuffer(self._data, np.uint8)
        step = self.width
        columns = [Column(buffer, starts[j::step], sizes[j::step]) for j in range(step)]
        return Grid(columns, numbers, lengths)
