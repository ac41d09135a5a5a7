"""From an xlsx workbook to rows of cells."""

from __future__ import annotations

import contextlib
import datetime
import io
import itertools
import math
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..._base.extras import require
from ..._base.limits import MAX_FILE_CELLS, MAX_SHEET_ROWS, MAX_WORKBOOK_BYTES
from ..budget import Budget
from ..cells import HEAD_ROWS, Row, extent, is_value, is_year
from ..numbers import looks_like_number
from ..options import Options, Refusal, each, listed, quoted
from . import damage

#: The end of a formula that no result follows, in a sheet's XML.
_UNSAVED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]{0,200}/>)(?!\s*<(?:\w+:)?v>[^<])")
#: 24:00 is stored as the number 1, which is also the first date in either of Excel's systems.
_DAY_ONE = frozenset({"1900-01-01T00:00:00", "1904-01-02T00:00:00"})
_HALF_SECOND = datetime.timedelta(milliseconds=500)


class Page(NamedTuple):
    """A sheet that holds a table."""

    #: Empty if it is the only one.
    title: str
    #: Those that are not empty.
    rows: Iterator[Row]
    #: The day numbered 0.
    epoch: datetime.datetime
    options: Options


@contextlib.contextmanager
def opened(data: bytearray, budget: Budget, options: Options) -> Iterator[list[Page]]:
    """The sheets that were asked for, or those that hold a table."""
    with _damage_reported():
        archive = zipfile.ZipFile(io.BytesIO(data))
    # Unpacking stops at the size that a member declares, so the declared sizes are a true bound.
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_WORKBOOK_BYTES:
        raise ValueError(
            f"The workbook unpacks to more than the limit of {MAX_WORKBOOK_BYTES // 2**20} MiB. "
            "Save the sheet that you need as CSV."
        )
    budget.spend_bytes(max(size - len(data), 0), "Unpacked, the workbook is")
    # openpyxl guards against XML that expands without bound only if defusedxml is there.
    require("defusedxml", extra="excel", purpose="Reading a workbook")
    openpyxl = require("openpyxl", extra="excel", purpose="Reading a workbook")
    with warnings.catch_warnings(), contextlib.ExitStack() as stack:
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.

        def load(results: bool) -> Any:
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=results, keep_links=False
            )
            return stack.enter_context(contextlib.closing(book))

        with _damage_reported():
            book = load(results=True)
            formulas = load(results=False) if _may_lack_results(archive) else None
        sheets = _choose(book.worksheets, options)
        pages = []
        for sheet in sheets:
            title = str(sheet.title) if len(sheets) > 1 else ""
            inner = options.within(title and f"sheet {quoted(title)}")
            rows = _rows(sheet, options.skip_rows)
            if formulas is not None:
                twin = formulas.worksheets[book.worksheets.index(sheet)]
                rows = _then_unsaved(rows, sheet, twin, inner)
            pages.append(Page(title, rows, book.epoch, inner))
        yield pages


def _may_lack_results(archive: zipfile.ZipFile) -> bool:
    """A quick look that spares most workbooks a second reading."""
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            with archive.open(name) as stream:
                tail = b""
                while block := stream.read(2**20):
                    text = tail + block
                    found = _UNSAVED.search(text)
                    if found and found.end() < len(text) - 10:
                        return True
                    tail = text[-300:]
    return False


def _then_unsaved(rows: Iterator[Row], sheet: Any, twin: Any, options: Options) -> Iterator[Row]:
    """``rows``, and after them a note of the formulas that have no saved result."""
    yield from rows
    twin.reset_dimensions()
    with _damage_reported():
        cells = [
            formula.coordinate
            for pair in zip(sheet.iter_rows(), twin.iter_rows(), strict=False)
            for result, formula in zip(*pair, strict=False)
            # The type "str" marks a result that was saved, and is the empty text.
            if formula.data_type == "f" and result.value is None and result.data_type != "str"
        ]
    if cells:
        options.note(
            f"The formulas in {listed(cells, 5)} have no saved result, and count as missing. To "
            "compute them, open the workbook in a spreadsheet program and save it."
        )


def _damage_reported() -> contextlib.AbstractContextManager[None]:
    return damage.reported(
        "The workbook is damaged",
        "Open it in a spreadsheet program and save it again, as xlsx or CSV.",
    )


def _choose(sheets: list[Any], options: Options) -> list[Any]:
    titles = [str(sheet.title) for sheet in sheets]
    if (given := options.sheet) is not None:
        several = given if isinstance(given, Sequence) and not isinstance(given, str) else [given]
        return [sheets[j] for j in dict.fromkeys(_index(wanted, titles) for wanted in several)]
    if not sheets:
        raise ValueError("The workbook has no sheet of cells.")
    if len(sheets) == 1:
        return sheets
    widths = [_table_width(sheet) for sheet in sheets]
    tables = [sheet for sheet, (_, values) in zip(sheets, widths, strict=True) if values >= 2]
    wide = [j for j, (numbers, _) in enumerate(widths) if numbers >= 2]
    # A whole table needs no other sheet, while a column of years and one of values do.
    if (
        len(wide) == 1
        and options.value is None
        and options.by is None
        and (widths[wide[0]][1] > 2 or not _has_years(sheets[wide[0]]))
    ):
        tables = [sheets[wide[0]]]
    if not tables:
        raise Refusal(
            f"None of the sheets {listed(titles)} holds a table of numbers.",
            each("sheet", titles[:6]),
            "put a table with two columns or more on one of them",
        )
    if len(tables) == 1:
        options.note(
            f"Read the sheet {quoted(str(tables[0].title))}, the only one with a table of numbers."
        )
    elif others := [str(sheet.title) for sheet in sheets if sheet not in tables]:
        options.note(f"Passed over the sheets without a table of numbers: {listed(others)}.")
    return tables


def _index(wanted: str | int, titles: list[str]) -> int:
    key = str(wanted).strip().casefold()
    by_name = [title.strip().casefold() for title in titles]
    by_position = [str(j + 1) for j in range(len(titles))]
    for keys in [by_position] if isinstance(wanted, int) else [by_name, by_position]:
        if key in keys:
            return keys.index(key)
    raise ValueError(f"There is no sheet {wanted!r}; the sheets are {listed(titles)}.")


def _table_width(sheet: Any) -> tuple[int, int]:
    """How many numbers, and how many numbers and dates, at least three of the first rows have."""
    head = [cells[:50] for _, cells in itertools.islice(_rows(sheet, 0), HEAD_ROWS)]
    numbers, values = (
        sorted([0, 0, 0, *(sum(map(holds, cells)) for cells in head)])[-3]
        for holds in (looks_like_number, is_value)
    )
    return numbers, values


def _has_years(sheet: Any) -> bool:
    head = [cells for _, cells in itertools.islice(_rows(sheet, 0), HEAD_ROWS)]
    return 2 * sum(any(map(is_year, cells[:50])) for cells in head) > len(head)


def _rows(sheet: Any, skipped: int) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the table short.
    seen = 0
    clocks: dict[int, bool] = {}
    for number, values in enumerate(_values(sheet), 1):
        seen += len(values)
        if number > MAX_SHEET_ROWS or seen > MAX_FILE_CELLS:
            raise ValueError(
                f"The sheet is past the limit of {MAX_SHEET_ROWS:,} rows or {MAX_FILE_CELLS:,} "
                "cells. Copy the table to a new workbook, or save it as CSV."
            )
        if number > skipped and values.count(None) < len(values):
            cells = ["" if value is None else _text(value) for value in values]
            for j in [j for j, cell in enumerate(cells) if cell in _DAY_ONE]:
                if j not in clocks:
                    clocks[j] = _shows_only_time(sheet, number, j + 1)
                cells[j] = "24:00:00" if clocks[j] else cells[j]
            if size := extent(cells):
                yield number, cells[:size]


def _shows_only_time(sheet: Any, row: int, column: int) -> bool:
    with _damage_reported():
        style = str(sheet.cell(row, column).number_format)
    return not re.search("[dy]", re.sub(r'\[.*?\]|".*?"', "", style), re.IGNORECASE)


def _values(sheet: Any) -> Iterator[tuple[object, ...]]:
    with _damage_reported():
        yield from sheet.iter_rows(values_only=True)


def _text(value: object) -> str:
    if isinstance(value, float) and math.isfinite(value):
        # Without a decimal mark, a true number cannot be taken for text such as "1.234".
        digits, _, exponent = repr(value).partition("e")
        whole, _, fraction = digits.removesuffix(".0").partition(".")
        power = int(exponent or 0) - len(fraction)
        return f"{whole}{fraction}e{power}" if power else whole + fraction
    if isinstance(value, datetime.datetime):
        # A time is stored as a fraction of a day, and so often falls just short of its second.
        return (min(value, datetime.datetime(9999, 1, 1)) + _HALF_SECOND).isoformat("T", "seconds")
    if isinstance(value, datetime.time):
        moment = datetime.datetime.combine(datetime.date.min, value) + _HALF_SECOND
        return "24:00:00" if moment.day > 1 else f"{moment:%H:%M:%S}"
    if isinstance(value, datetime.timedelta) and value.days >= 0:
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value).replace("\0", " ")
