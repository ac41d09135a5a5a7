"""Many plain lines cut into cells at once, exactly as the csv module would cut them."""

from __future__ import annotations

import csv
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..grid import Builder

_LINE_END, _SPACE, _TAB, _QUOTE = b'\n \t"'
_MOST_INDENT = 64


class _Cells(NamedTuple):
    starts: NDArray[Any]
    ends: NDArray[Any]
    #: For each line, the number of cells up to its end.
    totals: NDArray[Any]


def add(builder: Builder, chunk: bytes, offset: int, number: int, delimiter: str) -> int:
    """Add the lines that follow row ``number``, and count them; 0 if they need the csv module."""
    if not delimiter.isascii():
        return 0
    if delimiter != " ":
        starts, sizes = _core.cut_lines(chunk, delimiter, builder.width)
        if len(sizes) and sizes.max() <= csv.field_size_limit():
            builder.allow(count := len(sizes) // builder.width)
            numbers = np.arange(number + 1, number + 1 + count)
            builder.add_places(numbers, np.full(count, builder.width), starts + offset, sizes)
            return count
    return _add_uneven(builder, chunk, offset, number, delimiter)


def _add_uneven(builder: Builder, chunk: bytes, offset: int, number: int, delimiter: str) -> int:
    """The same for lines that may be short, empty, quoted, or set apart by blanks."""
    if (cells := _cut(chunk, delimiter)) is None:
        return 0
    starts, sizes, totals = cells.starts, cells.ends - cells.starts, cells.totals
    if not len(sizes) or sizes.max() > csv.field_size_limit():
        return 0
    width, counts = builder.width, np.diff(totals, prepend=0)
    first = np.frombuffer(chunk, np.uint8)[starts]
    visible = (sizes > 0) & (first > _SPACE) & (first < 127)
    numbers = np.arange(number + 1, number + 1 + len(totals))
    if (counts == width).all() and visible[::width].all():
        builder.allow(len(totals))
        builder.add_places(numbers, counts, starts + offset, sizes)
        return len(totals)
    line = np.repeat(np.arange(len(totals)), counts)
    place = np.arange(len(line)) - (totals - counts)[line]
    filled = np.bincount(line[visible], minlength=len(totals)) > 0
    if sizes[(place >= width) | ~filled[line]].any():
        return 0  # A row that is too long, or may be made of unusual blanks.
    builder.allow(int(filled.sum()))
    kept = (place < width) & filled[line]
    places = np.zeros((2, filled.sum(), width), np.int64)
    places[:, (np.cumsum(filled) - 1)[line[kept]], place[kept]] = starts[kept] + offset, sizes[kept]
    builder.add_places(numbers[filled], np.minimum(counts[filled], width), *places)
    return len(totals)


def _cut(chunk: bytes, delimiter: str) -> _Cells | None:
    data = np.frombuffer(chunk, np.uint8)
    line_ends = data == _LINE_END
    marks = line_ends | (data == ord(delimiter))
    if delimiter == " ":
        marks |= data == _TAB
    if has_quotes := b'"' in chunk:
        inside = np.logical_xor.accumulate(data == _QUOTE)
        if (inside & (line_ends | (data == _TAB))).any():
            return None
        marks &= ~inside
    if delimiter == " ":
        starts, ends = np.flatnonzero(np.diff(marks, prepend=True)).reshape(-1, 2).T.copy()
        totals = np.searchsorted(starts, np.flatnonzero(line_ends))
    else:
        ends = np.flatnonzero(marks)
        starts = np.concatenate([[0], ends[:-1] + 1])
        totals = np.flatnonzero(line_ends[ends]) + 1
        indented = np.flatnonzero(data[starts] == _SPACE)
        for _ in range(_MOST_INDENT if len(indented) else 0):
            starts[indented] += 1
            indented = indented[data[starts[indented]] == _SPACE]
        if len(indented):
            return None
    if has_quotes:
        quoted = (data[starts] == _QUOTE) & (data[ends - 1] == _QUOTE) & (ends - starts > 1)
        if 2 * quoted.sum() != chunk.count(b'"'):
            return None
        starts, ends = starts + quoted, ends - quoted
    return _Cells(starts, ends, totals)
