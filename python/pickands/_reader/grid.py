"""The body of a table, kept by column and compactly."""

from __future__ import annotations

import array
import itertools
from collections.abc import Iterable

import numpy as np

from .._base.limits import MAX_FILE_CELLS
from .._base.types import BoolArray
from .._warnings import warn
from .cells import Row, extent, is_comment
from .options import Options, quoted, row_list

#: Stands between the cells of a column. No cell holds it.
SEPARATOR = "\0"


class Grid:
    """Cells as text. Each column is one string: a list of cells would take ten times the memory."""

    def __init__(
        self, batches: Iterable[list[Row]], width: int, delimiter: str | None, options: Options
    ) -> None:
        self.width = width
        self._delimiter = delimiter
        self._options = options
        self._irregular: dict[str, list[int]] = {}
        pieces: list[list[str]] = [[] for _ in range(width)]
        numbers = array.array("q")
        for batch in filter(None, batches):
            rows = [cells for _, cells in batch]
            if set(map(len, rows)) != {width} or "#" in "".join([cells[0] for cells in rows]):
                batch = [row for row in batch if self._mend(*row)]
                rows = [cells for _, cells in batch]
            numbers.extend([number for number, _ in batch])
            if len(numbers) * width > MAX_FILE_CELLS:
                raise ValueError(
                    f"The file has more than the limit of {MAX_FILE_CELLS:,} cells. Keep only the "
                    "columns that you need."
                )
            for piece, cells in zip(pieces, zip(*rows, strict=True), strict=False):
                piece.append(SEPARATOR.join(cells))
        if not numbers:
            raise ValueError("The file has no rows of data.")
        #: Each column's cells, joined by SEPARATOR.
        self.texts = [SEPARATOR.join(pieces.pop(0)) for _ in range(width)]
        #: Each row's number in the file.
        self.row_numbers = np.array(numbers)
        for message, where in self._irregular.items():
            warn(message.format(row_list(where)))

    def cells(self, column: int, most: int | None = None) -> list[str]:
        """The cells of a column, or the first ``most`` of them."""
        return self.texts[column].split(SEPARATOR, most or -1)[:most]

    def keep(self, rows: BoolArray) -> None:
        """Forget the other rows."""
        mask = rows.tolist()
        for j in range(self.width):
            self.texts[j] = SEPARATOR.join(itertools.compress(self.cells(j), mask))
        self.row_numbers = self.row_numbers[rows]

    def _mend(self, number: int, cells: list[str]) -> bool:
        """Bring a row to the table's width, in place. False if it is no row of data."""
        if is_comment(cells[0]):
            self._note("Passed over the comment in {}.", number)
            return False
        size, short = extent(cells), len(cells) < self.width
        if self._delimiter is None:
            if size > self.width:
                self._note("Passed over cells to the right of the table, in {}.", number)
        elif size > self.width or (short and self._delimiter == " "):
            raise ValueError(
                f"Row {number} has {size} cells, but the table has {self.width} columns: "
                f"{quoted(self._delimiter.join(cells))}. Write NA for a missing value, and put "
                f"quotes around a cell that holds the delimiter {self._delimiter!r}; or give "
                f"another with {self._options.hint('delimiter')}."
            )
        elif short:
            self._note("Too few cells in {}; the last columns count as missing there.", number)
        cells[self.width :] = []
        cells.extend([""] * (self.width - len(cells)))
        return True

    def _note(self, message: str, number: int) -> None:
        self._irregular.setdefault(message, []).append(number)
