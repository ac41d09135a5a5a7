"""From text to rows of cells."""

from __future__ import annotations

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ..._base.limits import MAX_LINE_LENGTH
from ..budget import Budget, long_line
from ..cells import HEAD_ROWS, MOST_COMMENTS, Row, is_value
from ..grid import Builder, Grid
from ..options import Options
from . import bulk

_CHUNK_BYTES = 2**18


class Text:
    """Lines of UTF-8, read once from the top: first some rows, and then the rest as a grid."""

    def __init__(self, data: bytearray, skipped: int, options: Options) -> None:
        self._data = data
        self._position = 0
        declared = re.match(r'"?sep=([^"\n])"?[,;\t]*\n', next(self._lines(), ""), re.IGNORECASE)
        self._position = 0
        skipped = max(skipped, 1 if declared else 0)
        #: Rows are numbered as a spreadsheet shows them: a line break inside quotes starts none.
        self._number = sum(1 for _ in itertools.islice(self._lines(), skipped))
        start = self._position
        sample = _sample(self._lines())
        self._position = start
        self.delimiter = options.delimiter or (declared[1] if declared else _detect(sample))
        #: Whether the rows start with a quoted cell, as they do when R gives them names.
        self.quoted_start = 2 * sum(line[0] == '"' for line in sample) > len(sample)

    def rows(self, end: float = float("inf")) -> Iterator[Row]:
        """The next rows that are not empty, up to the one that holds the byte before ``end``."""
        try:
            for cells in _records(self._lines(), self.delimiter):
                self._number += 1
                text = "".join(cells)
                if "\n" in text and _swallows_rows(cells, self.delimiter):
                    raise _open_quote(self._number)
                if text.strip():
                    yield self._number, cells
                if self._position >= end:
                    return
        except csv.Error:
            raise _open_quote(self._number + 1) from None

    def grid(self, first: list[Row], width: int, budget: Budget, lines: int) -> Grid:
        """The rows ``first``, and all that have not been read, of about so many ``lines``."""
        data = self._data
        builder = Builder(width, budget, data, lines + 1)
        builder.add_rows(first, self.delimiter)
        while (start := self._position) < len(data):
            end = data.find(b"\n", start + _CHUNK_BYTES) + 1 or len(data)
            if end - start <= MAX_LINE_LENGTH and (
                count := bulk.add(
                    builder, bytes(data[start:end]), start, self._number, self.delimiter
                )
            ):
                self._position, self._number = end, self._number + count
            else:
                builder.add_rows(self.rows(end), self.delimiter)
        return builder.grid()

    def _lines(self) -> Iterator[str]:
        data = self._data
        while end := data.find(b"\n", self._position) + 1:
            line = data[self._position : min(end, self._position + 5 * MAX_LINE_LENGTH)]
            if len(text := line.decode(errors="replace")) > MAX_LINE_LENGTH + 1:
                raise long_line()
            self._position = end
            yield text


def _records(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _open_quote(row: int) -> ValueError:
    return ValueError(
        f"In row {row}, a quotation mark is never closed, or a cell is longer than "
        f"{csv.field_size_limit():,} characters. Correct that row."
    )


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    inner = (line for cell in cells for line in cell.split("\n")[1:])
    return any(sum(map(is_value, line.split(delimiter))) >= 2 for line in inner)


def _sample(lines: Iterator[str]) -> list[str]:
    """Lines that are likely to be rows of the table."""
    head, counted = [], 0
    for line in itertools.islice(filter(str.strip, lines), HEAD_ROWS + MOST_COMMENTS):
        head.append(line)
        if (counted := counted + (line[0] != "#")) == HEAD_ROWS:
            break
    return [line for line in head if re.search(r"\d", line) and line[0] != "#"][-60:] or head


def _detect(sample: list[str]) -> str:
    """The first delimiter that cuts most lines into the same number of cells, two being values."""
    trials = {delimiter: _try(sample, delimiter) for delimiter in "\t;|, "}
    # In "1,5 2,5" commas cut evenly too, but only blanks leave nothing but values.
    order = "\t;| ," if trials[" "][2] == 1 else "\t;|, "
    for even, values in ((0.6, 1.2), (0.6, 0.1), (0.01, 0.0)):
        for delimiter in order:
            if trials[delimiter][0] >= even and trials[delimiter][1] >= values:
                return delimiter
    return ","


def _try(sample: list[str], delimiter: str) -> tuple[float, float, float]:
    """The share of lines of the commonest width; in those, values a line and values a cell."""
    try:
        records = (next(_records([line], delimiter)) for line in sample)
        rows = [(len(record), record[:50]) for record in records]
    except csv.Error:
        return 0, 0, 0
    widths = Counter(size for size, _ in rows if size > 1)
    if not widths:
        return 0, 0, 0
    width, count = widths.most_common(1)[0]
    cells = [cell for size, row in rows if size == width for cell in row]
    values = sum(map(is_value, cells))
    gaps = sum(cell.casefold() in ("na", "nan") for cell in cells)
    return count / len(rows), values / count, (values + gaps) / len(cells)
