"""The cells of a column, as places in one buffer of UTF-8, to be worked on all at once."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import BoolArray, FloatArray

#: Stands between the cells of a column's text. No cell holds it.
SEPARATOR = "\0"

_BATCH_ROWS = 2**14
_BATCH_BYTES = 2**21
_SHAPE = bytes.maketrans(b"0123456789", b"1111111111")


class Distinct(NamedTuple):
    """Texts in the order in which they first occur, and for each row the index of its own."""

    texts: list[str]
    codes: NDArray[np.int32]

    def where(self, holds: Callable[[str], object]) -> BoolArray:
        """The rows of whose text something holds."""
        return np.array([bool(holds(text)) for text in self.texts], dtype=bool)[self.codes]

    def counts(self) -> dict[str, int]:
        """How often each text occurs."""
        return dict(zip(self.texts, np.bincount(self.codes).tolist(), strict=True))


class Column:
    """Cells as text. A string for each would take several times the time and the memory."""

    def __init__(
        self, buffer: NDArray[np.uint8], starts: NDArray[Any], sizes: NDArray[Any]
    ) -> None:
        self._buffer, self._starts, self.sizes = buffer, starts, sizes

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, row: int) -> str:
        start = int(self._starts[row])
        return self._buffer[start : start + int(self.sizes[row])].tobytes().decode()

    def take(self, rows: slice | NDArray[Any]) -> Column:
        """Some of the cells."""
        return Column(self._buffer, self._starts[rows], self.sizes[rows])

    def cells(self) -> list[str]:
        """Each cell as a string."""
        return self.text().split(SEPARATOR) if len(self) else []

    def text(self) -> str:
        """The cells joined by SEPARATOR."""
        return SEPARATOR.join(_core.join_cells(cells) for _, cells in self._stretches())

    def short_decimals(self, mark: str) -> FloatArray:
        """The cells such as -12.5 with up to 15 digits, as numbers; NaN for all others."""
        values = np.empty(len(self))
        for rows, cells in self._stretches():
            values[rows] = _core.short_decimals(cells, mark)
        return values

    def starts_with(self, characters: bytes) -> BoolArray:
        """The rows whose first byte is one of these."""
        found: BoolArray = np.empty(len(self), dtype=bool)
        for rows, cells in self._stretches():
            found[rows] = _core.cells_starting(cells, characters).view(bool)
        return found

    def ends_with(self, characters: bytes) -> BoolArray:
        """The rows whose last byte is one of these."""
        return self.ends(np.minimum(self.sizes, 1)).starts_with(characters)

    def ends(self, sizes: NDArray[Any]) -> Column:
        """So many of the last bytes of each cell."""
        return Column(self._buffer, self._starts + (self.sizes - sizes), sizes)

    def beginnings(self, sizes: NDArray[Any]) -> Column:
        """So many of the first bytes of each cell."""
        return Column(self._buffer, self._starts, sizes)

    def _stretches(self) -> Iterator[tuple[slice, tuple[NDArray[Any], NDArray[Any], NDArray[Any]]]]:
        """Stretches of rows, and their cells as the core takes them."""
        for first in range(0, len(self), _BATCH_ROWS):
            rows = slice(first, first + _BATCH_ROWS)
            yield rows, (self._buffer, self._starts[rows], self.sizes[rows])

    def matrices(self) -> Iterator[tuple[slice, NDArray[np.uint8]]]:
        """Stretches of rows, and their bytes with a row for each cell, filled up with zeros."""
        first = 0
        while first < len(self):
            sizes = self.sizes[first : first + _BATCH_ROWS]
            while len(sizes) > 1 and len(sizes) * int(sizes.max()) > _BATCH_BYTES:
                sizes = sizes[: len(sizes) // 4 + 1]
            rows = slice(first, first + len(sizes))
            width = max(int(sizes.max()), 1)
            # A grid's buffer ends in enough spare bytes for a window at every cell.
            count = len(self._buffer) - width + 1
            windows: NDArray[Any] = np.ndarray(count, f"V{width}", self._buffer, strides=(1,))
            matrix = windows[self._starts[rows]].view(np.uint8).reshape(-1, width)
            shortest = int(sizes.min())
            if width - shortest > 32:
                matrix *= np.arange(width) < sizes[:, None]
            else:
                sizes = np.ascontiguousarray(sizes)
                for place in range(shortest, width):
                    matrix[:, place] *= sizes > place
            yield rows, matrix
            first = rows.stop

    @functools.cached_property
    def distinct(self) -> Distinct:
        """The different cells, without blanks at their ends."""
        return self._distinct(None)

    @functools.cached_property
    def shapes(self) -> Distinct:
        """The different cells once every digit is a 1. A million dates have a few shapes."""
        return self._distinct(_SHAPE)

    def _distinct(self, table: bytes | None) -> Distinct:
        changed = np.zeros(len(self), dtype=bool)
        for rows, cells in self._stretches():
            changed[rows][_core.changed_cells(cells, table is not None)] = True
        if 4 * np.count_nonzero(changed) > len(self):
            return self._compared(table)
        firsts = np.flatnonzero(changed)
        texts, codes = self.take(firsts)._compared(table)
        return Distinct(texts, np.repeat(codes, np.diff(firsts, append=len(self))))

    def _compared(self, table: bytes | None) -> Distinct:
        known: dict[str, int] = {}
        codes = np.empty(len(self), np.int32)
        for rows, matrix in self.matrices():
            data, width = matrix.tobytes().translate(table), matrix.shape[1]
            cells = np.frombuffer(data, f"S{width}")
            found, firsts, inverse = np.unique(cells, return_index=True, return_inverse=True)
            numbers = np.empty(len(found), np.int32)
            order = np.argsort(firsts)
            texts = map(bytes.decode, found[order].tolist())
            numbers[order] = [
                known.setdefault(text if table else text.strip(), len(known)) for text in texts
            ]
            codes[rows] = numbers[inverse]
        return Distinct(list(known), codes)
