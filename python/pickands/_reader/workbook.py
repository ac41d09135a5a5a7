"""From an xlsx workbook to rows of cells."""

from __future__ import annotations

import contextlib
import datetime
import io
import itertools
import math
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from .._base.extras import require
from .._base.limits import MAX_FILE_CELLS, MAX_SHEET_ROWS, MAX_WORKBOOK_BYTES
from .._warnings import warn
from .cells import HEAD_ROWS, Row, extent
from .numbers import looks_like_number
from .options import Options, listed, quoted


@contextlib.contextmanager
def opened(data: bytes, options: Options) -> Iterator[tuple[Iterator[Row], datetime.datetime]]:
    """The rows, not empty, of the sheet that holds the table, and the day numbered 0."""
    with _damage_reported(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    # Unpacking stops at the size that a member declares, so the declared sizes are a true bound.
    if sum(member.file_size for member in members) > MAX_WORKBOOK_BYTES:
        raise ValueError(
            f"The workbook unpacks to more than the limit of {MAX_WORKBOOK_BYTES // 2**20} MiB. "
            "Save the sheet that you need as CSV."
        )
    if not any(member.filename.endswith("workbook.xml") for member in members):
        raise ValueError(
            "The file is a zip archive but not an xlsx workbook. Unpack it, or save the table as "
            "xlsx or CSV."
        )
    # openpyxl guards against XML that expands without bound only if defusedxml is there.
    require("defusedxml", extra="excel", purpose="Reading a workbook")
    openpyxl = require("openpyxl", extra="excel", purpose="Reading a workbook")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
        with _damage_reported():
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
        with contextlib.closing(book):
            yield _rows(_choose(book.worksheets, options), options.skip_rows), book.epoch


@contextlib.contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # The zip and XML parsers raise nearly every type there is.
        raise ValueError(
            f"The workbook is damaged ({type(error).__name__}). Open it in a spreadsheet program "
            "and save it again, as xlsx or CSV."
        ) from error


def _choose(sheets: list[Any], options: Options) -> Any:
    titles = [str(sheet.title) for sheet in sheets]
    if options.sheet is not None:
        wanted = str(options.sheet).strip().casefold()
        by_name = [title.strip().casefold() for title in titles]
        by_position = [str(j + 1) for j in range(len(sheets))]
        for keys in [by_position] if isinstance(options.sheet, int) else [by_name, by_position]:
            if wanted in keys:
                return sheets[keys.index(wanted)]
        raise ValueError(f"There is no sheet {options.sheet!r}; the sheets are {listed(titles)}.")
    if not sheets:
        raise ValueError("The workbook has no sheet of cells.")
    tables = [sheet for sheet in sheets if len(sheets) == 1 or _holds_table(sheet)]
    if len(tables) > 1:
        raise ValueError(
            f"Several sheets hold a table: {listed(str(sheet.title) for sheet in tables)}. Choose "
            f"one, as in {options.hint('sheet', tables[0].title)}."
        )
    if not tables:
        raise ValueError(
            f"None of the sheets {listed(titles)} holds a table of numbers. Name one with "
            f"{options.hint('sheet')} to see what is wrong with it."
        )
    if len(sheets) > 1:
        warn(
            f"Read the sheet {quoted(str(tables[0].title))}, the only one with a table of numbers."
        )
    return tables[0]


def _holds_table(sheet: Any) -> bool:
    head = itertools.islice(_rows(sheet, 0), HEAD_ROWS)
    return sum(sum(map(looks_like_number, cells[:50])) >= 2 for _, cells in head) >= 3


def _rows(sheet: Any, skipped: int) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the table short.
    seen = 0
    for number, values in enumerate(_values(sheet), 1):
        seen += len(values)
        if number > MAX_SHEET_ROWS or seen > MAX_FILE_CELLS:
            raise ValueError(
                f"The sheet is past the limit of {MAX_SHEET_ROWS:,} rows or {MAX_FILE_CELLS:,} "
                "cells. Copy the table to a new workbook, or save it as CSV."
            )
        if number > skipped and values.count(None) < len(values):
            cells = ["" if value is None else _text(value) for value in values]
            if size := extent(cells):
                yield number, cells[:size]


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
        return value.isoformat(timespec="seconds")
    return str(value).replace("\0", " ")
