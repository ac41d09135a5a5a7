"""What a single cell holds: nothing, a value or text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, TypeAlias

from .dates import looks_like_date
from .numbers import Missing, looks_like_number

#: A row's number in the file, from 1, and its cells.
Row: TypeAlias = tuple[int, list[str]]
Kind: TypeAlias = Literal["missing", "number", "date", "text"]

#: The rows from which the delimiter and the header are found.
HEAD_ROWS = 300


def kind_of(cell: str, missing: Missing) -> Kind:
    """The kind of one cell."""
    if cell in missing:
        return "missing"
    if _is_quantity(cell):
        return "number"
    return "date" if looks_like_date(cell) else "text"


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date."""
    return _is_quantity(cell) or looks_like_date(cell)


def _is_quantity(cell: str) -> bool:
    """A censored value such as "<5" is a faulty number, never part of a header or a footnote."""
    return looks_like_number(cell.lstrip("<>≤≥~≈= "))


def extent(cells: Sequence[str]) -> int:
    """The length of a row without its empty cells at the end."""
    size = len(cells)
    while size and not cells[size - 1].strip():
        size -= 1
    return size


def is_comment(first_cell: str) -> bool:
    """Whether a row that starts so is a comment. ``#N/A``, ``#12`` and ``###`` are cells."""
    return first_cell == "#" or first_cell.startswith(("# ", "## "))
