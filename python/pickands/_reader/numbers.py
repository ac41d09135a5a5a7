"""From cells to numbers."""

from __future__ import annotations

import contextlib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray
from . import marks
from .column import SEPARATOR, Column, Distinct
from .options import Remedy

_MISSING = (
    *("", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "null", "none", "missing", "<na>", "nat"),
    *("#n/a", "#na", "#nv", "\\n", "-", "--", "---", "–", "—", "−", ".", "..", "?"),
)
_BATCH_ROWS = 2**14
_SWAP_MARKS = str.maketrans(".,", ",.")
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"})
_UNITS = "$€£¥%"
_PLAIN = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")
_UNSIGNED = re.compile(
    r"(?:(?:\d+|[1-9]\d{0,2}(?P<mark>[, '])(?:\d\d,)*\d{3}(?:(?P=mark)\d{3})*)(?:\.\d*)?|\.\d+)"
    r"(?:[eE][-+]?\d+)?",
    re.ASCII,
)
#: What only a number with a decimal point can hold; "1.234" and "1,234" hold none of it.
_POINT = re.compile(
    r"\.(?:\d{1,2}(?![\d.])|\d{4}|\d+[eE]|(?<![\d.,]\.)\d|(?<=0\.)(?<![\d.,]0\.)\d"
    r"|(?<=\d{4}\.)\d|(?<=[,'\s]\d{3}\.)\d)"
)
_TWO_GROUPS = re.compile(r",\d{2,3},\d{3}")
#: More different cells than this are not worth listing as missing.
_MOST_SPELLINGS = 8


class Missing:
    """The spellings of a missing value: the usual ones and the user's."""

    def __init__(self, extra: Iterable[str | float] = ()) -> None:
        given = [str(item).strip().casefold() for item in extra]
        self._spellings = {*_MISSING, *given}
        self._given = given

    def __contains__(self, cell: str) -> bool:
        return cell.strip().casefold() in self._spellings

    def codes(self, decimal: str) -> list[float]:
        """The user's spellings as numbers, so that -999 stands for -999.00 too."""
        parsed = (to_number(item, decimal if "," in item else ".") for item in self._given)
        return [number for number in parsed if number is not None]


class BadCell(Exception):
    """The cell at ``index`` of a column cannot be read, for ``reason``."""

    def __init__(
        self, index: int, reason: str, remedies: Iterable[Remedy] = (), by_hand: str = "correct it"
    ) -> None:
        self.index, self.reason, self.remedies, self.by_hand = index, reason, remedies, by_hand


def as_missing(cells: Sequence[str], given: Sequence[str | float]) -> list[Remedy]:
    """The remedy that adds some cells to the ``given`` spellings of a missing value."""
    if len(cells) > _MOST_SPELLINGS or max(map(len, cells)) > 50:
        return []
    spellings = [*given, *cells]
    purpose = f"to count {'them' if len(spellings) > 1 else 'it'} as missing"
    return [Remedy({"na": spellings if len(spellings) > 1 else cells[0]}, purpose)]


def to_number(cell: str, decimal: str) -> float | None:
    """One cell as a number, if it is one with this decimal mark."""
    text = unicodedata.normalize("NFKC", cell) if _is_width_variant(cell) else cell
    text = text.translate(_SIGNS).strip().lstrip("'").strip(_UNITS + " ")
    sign = 1.0
    if text[:1] == "(" and text[-1:] == ")":
        sign, text = -1.0, text[1:-1]
    elif text[:1] in ("-", "+"):
        sign, text = (-1.0 if text[0] == "-" else 1.0), text[1:]
    elif text[-1:] == "-":
        sign, text = -1.0, text[:-1]
    text = text.strip(_UNITS + " ")
    if text.endswith(","):  # That is a delimiter, though "10." is a number.
        return None
    if decimal == ",":
        text = text.translate(_SWAP_MARKS)
    if not _UNSIGNED.fullmatch(text):
        return None
    number = sign * float(text.replace(",", "").replace(" ", "").replace("'", ""))
    return number / 100 if "%" in cell else number


def _is_width_variant(cell: str) -> bool:
    """Full-width digits and narrow spaces are digits and spaces; a footnote's "²" is not."""
    return not cell.isascii() and not any(unicodedata.category(c) == "No" for c in cell)


def looks_like_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    if _PLAIN.fullmatch(cell):
        return True
    if ":" in cell:
        return False
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def shown_decimal(text: str) -> str | None:
    """The decimal mark that most cells in ``text`` prove, if any does."""
    if "," not in text and _POINT.search(text):
        return "."
    if "." not in text and "," not in text:
        return None
    texts = {".": text, ",": text.translate(_SWAP_MARKS)}
    shown = [mark for mark, t in texts.items() if _POINT.search(t) or _TWO_GROUPS.search(t)]
    if len(shown) == 2:
        shown.sort(key=lambda mark: -len(_POINT.findall(texts[mark])))
    return shown[0] if shown else None


class Parsed(NamedTuple):
    """A column of numbers, and how often it had each thing that the user should hear of."""

    #: NaN where missing.
    values: FloatArray
    marks: Counter[str]
    traces: Counter[str]
    gaps: Counter[str]
    #: The rows that hold more, or less, than a plain number, and their cells.
    odd_rows: NDArray[Any]
    odd_cells: Distinct


def parse(
    column: Column,
    decimal: str,
    missing: Missing,
    given: Sequence[str | float] = (),
    legend: Collection[str] = (),
) -> Parsed:
    """The numbers of a column, given the user's ``na`` and the marks that the file explains."""
    values = column.short_decimals(decimal)
    for first in range(0, len(values), _BATCH_ROWS):
        rows = first + np.flatnonzero(np.isnan(values[first : first + _BATCH_ROWS]))
        if (rows := rows[column.take(rows).ends_with(b"0123456789 ")]).size:
            values[rows] = _plain_numbers(column.take(rows).text(), decimal)
    others = np.flatnonzero(~np.isfinite(values))
    distinct = column.take(others).distinct
    found = Parsed(values, Counter(), Counter(), Counter(), others, distinct)
    numbers = np.full(len(distinct.texts), np.nan)
    lettered: dict[str, list[int]] = {}
    bad = []
    for code, (cell, count) in enumerate(distinct.counts().items()):
        number = math.nan if cell in missing else to_number(cell, decimal)
        if number is None:
            if cell.casefold() in marks.TRACE:
                number, found.traces[cell] = 0.0, count
            elif cell in marks.GAPS:
                number, found.gaps[cell] = math.nan, count
            elif marked := (usual := marks.split(cell, legend)) or marks.capitals(cell):
                number = to_number(marked[0], decimal)
                if not usual and marked[1] in given:
                    number = math.nan
                    found.gaps[marked[1]] += count
                else:
                    found.marks[marked[1]] += count
                    if not usual and number is not None:
                        lettered.setdefault(marked[1], []).append(code)
        if number is None or math.isinf(number):
            bad.append(code)
        else:
            numbers[code] = number
    values[others] = numbers[distinct.codes]
    if bad := bad or _no_flags(lettered, found):
        cells = [distinct.texts[code] for code in sorted(bad)]
        index = int(others[np.argmax(distinct.codes == min(bad))])
        # To count a number that is oddly written as missing would lose it.
        lost = any(re.search(r"\d", cell) and cell[0] != "#" for cell in cells)
        raise BadCell(index, _why_not(cells[0], decimal), () if lost else as_missing(cells, given))
    for code_for_missing in missing.codes(decimal):
        values[values == code_for_missing] = np.nan
    if any(unit in cell for cell in distinct.texts for unit in _UNITS):
        _check_units(column.cells(), values)
    return found


def _no_flags(lettered: dict[str, list[int]], found: Parsed) -> list[int]:
    """The cells whose capitals may be units, since most have some, or multiples as in 1.2M."""
    every = [code for codes in lettered.values() for code in codes]
    if not every:
        return []
    values, rows, codes = found.values, found.odd_rows, found.odd_cells.codes
    plain = np.delete(values, flagged := rows[np.isin(codes, every)])
    if len(plain := plain[~np.isnan(plain)]) < len(flagged):
        return every
    for letters in marks.MULTIPLES & lettered.keys():
        sizes = np.abs(values[rows[np.isin(codes, lettered[letters])]])
        # A multiple shortens a large number, so 1.2M among 300 and 950 is no 1.2 with a flag.
        if np.abs(plain).max() >= 100 and np.median(sizes) < np.median(np.abs(plain)) / 2:
            return lettered[letters]
    return []


def _plain_numbers(text: str, decimal: str) -> FloatArray:
    """By NumPy's compiled parser if it takes every cell; NaN for those that need more care."""
    plain = text.translate(_SWAP_MARKS) if decimal == "," else text
    if plain.isascii() and not any(mark in plain for mark in ",\n\r\x1c\x1d\x1e\x1f"):
        with contextlib.suppress(ValueError):
            line = plain.replace(SEPARATOR, ",") + ",0"  # So that the line is never blank.
            return np.loadtxt([line], delimiter=",", comments=None)[:-1]
    # Python's float takes "1_0" too.
    cells = plain.replace("_", "?").split(SEPARATOR)
    return np.fromiter(map(_quick, cells), np.float64, len(cells))


def _quick(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _why_not(cell: str, decimal: str) -> str:
    if math.isinf(_quick(cell)) or to_number(cell, decimal) is not None:
        return "is infinite"
    if looks_like_number(cell):
        return f"is not a number with the decimal mark {decimal!r}, which the column has"
    return "is not a number"


def _check_units(cells: Sequence[str], values: FloatArray) -> None:
    first = None
    for index in np.flatnonzero(np.nan_to_num(values)).tolist():
        unit = [mark for mark in _UNITS if mark in cells[index]]
        if first is not None and unit != first:
            raise BadCell(index, "is not in the unit of the cells above it", (), "use one unit")
        first = unit
