"""What a single cell holds: nothing, a value or text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal, TypeAlias

from . import marks
from .dates import looks_like_date
from .numbers import Missing, looks_like_number

#: A row's number in the file, from 1, and its cells.
Row: TypeAlias = tuple[int, list[str]]
Kind: TypeAlias = Literal["missing", "number", "date", "text"]

#: The rows from which the delimiter and the header are found.
HEAD_ROWS = 300
#: Comments do not count among those rows, up to this many.
MOST_COMMENTS = 5000

_YEAR = re.compile(
    r"(\d{4})(?:[.,]0+|[-/–](\d\d|\d{4}))?(?: ?[*†‡§#!?^]+| ?[(\[]?[A-Za-z]{1,2}[)\]]?)?", re.ASCII
)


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
    """A bound such as "<5" is a number, never part of a header or a footnote."""
    if looks_like_number(cell.lstrip("<>≤≥~≈= ")):
        return True
    if marked := marks.after(cell):
        return looks_like_number(marked[0])
    return bool(re.fullmatch(r"\s*[0-9][0-9.,]* (?![mhdsy])[A-Za-z]\s*", cell))


def is_year(cell: str) -> bool:
    """Whether a cell is a year from 1600 to 2200, perhaps with a mark, or two as in 1984/85."""
    return year_of(cell) is not None


def year_of(cell: str) -> int | None:
    """The year that a cell starts with, if little else follows."""
    match = _YEAR.fullmatch(cell.strip())
    if match is None or not 1600 <= (year := int(match[1])) <= 2200:
        return None
    return year if not match[2] or str(year + 1).endswith(match[2]) else None


def extent(cells: Sequence[str]) -> int:
    """The length of a row without its empty cells at the end."""
    size = len(cells)
    while size and not cells[size - 1].strip():
        size -= 1
    return size


def remark_size(cells: Sequence[str]) -> int:
    """How many cells beyond a table's last column there are, if they are only words; else 0."""
    return 0 if any(re.search(r"\d", cell) for cell in cells) else len(cells)


def is_comment(first_cell: str) -> bool:
    """Whether a row that starts so is a comment. ``#N/A``, ``#12`` and ``###`` are cells."""
    return first_cell == "#" or first_cell.startswith(("# ", "## "))
