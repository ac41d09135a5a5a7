"""From a source to the sheets that it holds. Each format is listed here."""

from __future__ import annotations

import dataclasses
import itertools
import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import conventions, labels, layout, numbers
from .budget import Budget
from .cells import Row
from .formats import decoding, delimited, fixed, netcdf, parquet, source, workbook
from .grid import Builder, Grid
from .options import Options, placed, quoted, row_list
from .sections import Splitter
from .sheet import Sheet

_ENDINGS = re.compile(r"(?:\.[A-Za-z][A-Za-z0-9]{0,6})?(?:\.(?:gz|bz2|xz|zip))?$", re.IGNORECASE)


def read(given: source.Source, name: str, budget: Budget, options: Options) -> list[Sheet]:
    """The sheets of a file or a stream that the user knows as ``name``."""
    files = list(source.files(given, budget, options))
    budget.spend_tables(len(files))
    names = short_names([file.member for file in files]) if len(files) > 1 else [""]
    if (
        options.sheet is not None
        and not options.place
        and not any(source.is_workbook(file.data) for file in files)
    ):
        raise ValueError(f"The file is no xlsx workbook; leave out {options.hint('sheet')}.")
    if options.point and not options.place and not any(source.is_netcdf(f.data) for f in files):
        raise ValueError(f"The file is not NetCDF; leave out {options.hint('point')}.")
    sheets: list[Sheet] = []
    for file, member in zip(files, names, strict=True):
        inner, origin = options.within(member and quoted(member)), _joined(name, member, stem=True)
        with placed(inner):
            if source.is_workbook(file.data):
                sheets += _of_workbook(file.data, origin, budget, inner)
            elif source.is_parquet(file.data):
                headings, grid, index = parquet.read(file.data, budget, inner)
                sheets.append(Sheet(grid, headings, inner, origin, decimal=".", row_names=index))
            elif source.is_netcdf(file.data):
                headings, grid, flags, station = netcdf.read(file.data, budget, inner)
                sheets.append(
                    Sheet(
                        grid, headings, inner, origin, None, ".", convention=flags, station=station
                    )
                )
            else:
                sheets += _of_text(file.data, origin, budget, inner)
    return sheets


def name_alike(found: list[Sheet], options: Options) -> None:
    """Give one name to a column that an agency has renamed between these files."""
    wanted = {options.value, *(options.columns or ())}
    for names in {names for sheet in found for names in sheet.convention.synonyms}:
        sheets = [sheet for sheet in found if names in sheet.convention.synonyms]
        used = [name for name in names if any(name in sheet.names for sheet in sheets)]
        chosen = [name for name in used if name in wanted] or used
        for sheet in sheets:
            own = [j for j, name in enumerate(sheet.names) if name in names]
            if len(own) == 1 and sheet.names[own[0]] != chosen[-1]:
                old = quoted(sheet.names[own[0]])
                sheet.options.note(f"Read {old} as {quoted(chosen[-1])}, its name in other files.")
                sheet.rename(own[0], chosen[-1])


def short_names(paths: list[str]) -> list[str]:
    """The last parts of some paths, with as many folders as it takes to tell them apart."""
    parts = [path.replace(os.sep, "/").split("/") for path in paths]
    for size in range(1, max(map(len, parts)) + 1):
        if len(set(names := ["/".join(each[-size:]) for each in parts])) == len(set(paths)):
            break
    return names


def _joined(*names: str, stem: bool = False) -> str:
    return " ".join(_ENDINGS.sub("", name, count=1) if stem else name for name in names if name)


def _of_text(data: bytearray, origin: str, budget: Budget, options: Options) -> list[Sheet]:
    lines = _line_feeds(data) or data.count(b"\r")
    if counted := 0 not in data:  # In UTF-16 and UTF-32, lines can be counted only once decoded.
        budget.spend_rows(lines)
    data = decoding.decode(data, options)
    if not counted:
        budget.spend_rows(lines := _line_feeds(data))
    top = data[: conventions.TOP].decode(errors="ignore")
    convention, above = conventions.recognise(top)
    if convention.name:
        options.note(f"Recognised the layout of {convention.name}.")
    if convention.fixed:
        headings, grid = fixed.read(data, convention.fixed, budget, options)
        return [Sheet(grid, headings, options, origin, " ", ".", convention=convention)]
    text = delimited.Text(data, max(above, options.skip_rows), options)
    missing = numbers.Missing([*options.na, *itertools.chain(*convention.missing.values())])
    head = layout.first_rows(text.rows())
    headless = (convention.names or convention.starts_below) and options.header is None
    asked = dataclasses.replace(options, header=False) if headless else options
    found = layout.find(
        head, text.delimiter, missing, asked, text.quoted_start, convention.short_rows
    )
    if headless and len(found.headings) <= len(convention.names):
        found = found._replace(headings=[[n] for n in convention.names[: len(found.headings)]])
    grid = text.grid(head[found.start :], len(found.headings), budget, lines)
    splitter = Splitter(
        grid, found, text.delimiter, missing, options, budget, convention.short_rows
    )
    sheets = _of_blocks(splitter, origin, convention=convention, top=top if convention.name else "")
    if convention.station and (match := conventions.search(convention.station, top)):
        sheets[0].station = match[1]
    return sheets


def _line_feeds(data: bytearray) -> int:
    """Several times faster than ``data.count``."""
    view, step = np.frombuffer(data, np.uint8), 2**17
    return sum(int(np.count_nonzero(view[k : k + step] == 10)) for k in range(0, len(view), step))


def _of_workbook(data: bytearray, origin: str, budget: Budget, options: Options) -> list[Sheet]:
    sheets, missing = [], numbers.Missing(options.na)
    with workbook.opened(data, budget, options) as pages:
        budget.spend_tables(len(pages) - 1)
        for page in pages:
            with placed(page.options):
                head = layout.first_rows(page.rows)
                found = layout.find(head, None, missing, page.options)
                rows = itertools.chain(head[found.start :], page.rows)
                grid = _cut(rows, len(found.headings), budget, page.options)
                budget.spend_rows(len(grid))
                sheets += _of_blocks(
                    Splitter(grid, found, None, missing, page.options, budget),
                    _joined(origin, page.title),
                    epoch=page.epoch,
                    unchosen_title=page.title if options.sheet is None else "",
                )
    return sheets


def _cut(rows: Iterator[Row], width: int, budget: Budget, options: Options) -> Grid:
    """The rows of a sheet, without what stands to the right of its table."""
    long = []

    def cut() -> Iterator[Row]:
        for number, cells in rows:
            if len(cells) > width:
                long.append(number)
            yield number, cells[:width]

    builder = Builder(width, budget)
    builder.add_rows(cut(), "")
    if long:
        options.note(f"Passed over cells to the right of the table, in {row_list(long)}.")
    return builder.grid()


def _of_blocks(splitter: Splitter, origin: str, **details: Any) -> list[Sheet]:
    blocks, below = splitter.blocks()
    sheets = []
    for number, block in enumerate(blocks, 1):
        own = [line for line in block.titles if line not in blocks[number % len(blocks)].titles]
        own = [line for line in own if "\t" not in line] or own[:1]
        title = (own[-1].strip("# ").replace("\t", " ") if own else "") or f"block {number}"
        several = len(blocks) > 1
        sheet = Sheet(
            block.grid,
            block.headings,
            splitter.options.within(f"block {number}" if several else ""),
            _joined(origin, title if several else ""),
            splitter.delimiter,
            remarks=[*blocks[0].titles, *block.titles, *below],
            station=labels.station_in(block.titles),
            row_names=(0,) if splitter.layout.row_names else (),
            **details,
        )
        sheets.append(sheet)
    return sheets
