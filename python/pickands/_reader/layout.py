"""Where the table starts among the first rows, and what its columns are called."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from .._base.limits import MAX_COLUMNS
from .._warnings import warn
from .cells import HEAD_ROWS, Kind, Row, extent, is_comment, kind_of
from .labels import is_label_name
from .numbers import Missing
from .options import Options, quoted_row, row_list

#: The columns that are looked at to tell a header from data.
_SAMPLE_WIDTH = 60
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[/%°$€£³²].*|\d+[sdn]|[ckm]?m|m3s?|ft|in|cfs|cumecs?|k?g|h?pa|usd|eur|gbp"
    r"|units?|y+-m+-d+",
    re.IGNORECASE,
)


class Layout(NamedTuple):
    """The top of a table."""

    #: The index of the first row of data among the rows given.
    start: int
    #: For each column, its name and then what other rows of the header say; empty if unnamed.
    headings: list[list[str]]
    #: Some of the columns that hold numbers or dates.
    value_columns: list[int]


def first_rows(rows: Iterator[Row]) -> list[Row]:
    """The rows from which the layout is found, refused at the first that is too wide."""
    head = []
    for row in itertools.islice(rows, HEAD_ROWS):
        if (width := extent(row[1])) > MAX_COLUMNS:
            raise ValueError(
                f"The file has {width:,} columns, and the limit is {MAX_COLUMNS:,}. Observations "
                "go in rows: transpose the table if it lies the other way."
            )
        head.append(row)
    return head


def find(head: list[Row], delimiter: str | None, missing: Missing, options: Options) -> Layout:
    """The layout of the first rows of a text file or, if ``delimiter`` is None, of a sheet."""
    if not head:
        raise ValueError("The file has no rows of data.")
    kinds = [[kind_of(cell, missing) for cell in cells[:_SAMPLE_WIDTH]] for _, cells in head]
    value_columns = _value_columns(kinds)
    if options.header is not None:
        start = int(options.header)
        header = head[:start]
    elif not value_columns:
        raise ValueError(
            f"The file has no rows of numbers; it starts {quoted_row(head[0][1])}. If it "
            f"has some, give {options.hint('delimiter')} or {options.hint('skip_rows')}."
        )
    else:
        header, start = _header(head, kinds, value_columns, options)
    if start == len(head):
        raise ValueError("The file has a header but no rows of data.")
    headings = _headings(header, head[start:], delimiter, options)
    if passed := [row for row in head[:start] if row not in header[:1]]:
        warn(
            f"Passed over {row_list([number for number, _ in passed])} above the data, starting "
            f"{quoted_row(passed[0][1])}."
        )
    return Layout(start, headings, value_columns)


def _value_columns(kinds: list[list[Kind]]) -> list[int]:
    counts = [row.count("number") + row.count("date") for row in kinds]
    body = [row for row, count in zip(kinds, counts, strict=True) if count][-100:]
    tally = Counter((j, kind) for row in body for j, kind in enumerate(row))
    return [
        j for j in range(_SAMPLE_WIDTH) if tally[j, "number"] + tally[j, "date"] > tally[j, "text"]
    ]


def _header(
    head: list[Row], kinds: list[list[Kind]], value_columns: list[int], options: Options
) -> tuple[list[Row], int]:
    """The rows of the header, that of the names first, and the index of the first row of data."""
    seen = [[row[j] for j in value_columns if j < len(row)] for row in kinds]
    words = [row.count("text") for row in seen]
    values = [row.count("number") + row.count("date") for row in seen]
    comment = [is_comment(cells[0]) for _, cells in head]
    clean = [i for i in range(len(head)) if values[i] and not (words[i] or comment[i])]
    first_clean = next((i for i in clean if values[i] > 1), clean[0] if clean else len(head))

    one_column = all(len(cells) == 1 for _, cells in head)

    def names_columns(i: int) -> bool:
        if values[i]:  # Stations may be known by numbers, as in "year,4073500,4084500".
            text = [
                cell for cell, kind in zip(head[i][1], kinds[i], strict=False) if kind == "text"
            ]
            return not comment[i] and len(seen[i]) == len(value_columns) and _are_labels(text)
        return words[i] > 0 and (len(head[i][1]) > 1 or one_column)

    candidates = [i for i in range(first_clean) if names_columns(i)]
    last = candidates[-1] if candidates else -1
    # Below the header, a row with a value, or with nothing but gaps, is data even if it is faulty.
    data = (
        i
        for i in range(last + 1, first_clean)
        if not comment[i] and len(seen[i]) == len(value_columns) and (values[i] or not words[i])
    )
    start = next(data, first_clean)
    if not candidates:
        if start < len(head):
            if words[start] or _stands_apart(head[start:], kinds[start:]):
                raise ValueError(
                    f"Row {head[start][0]}, {quoted_row(head[start][1])}, may be a header or data. "
                    f"Say which with {options.hint('header', True)} or "
                    f"{options.hint('header', False)}, and pass over any rows above it with "
                    f"{options.hint('skip_rows')}."
                )
            warn(f"Found no header, so row {head[start][0]} was read as data.")
        return [], start
    if start == last + 1 < len(head) - 1 and {*map(str.strip, head[start][1])} - {""} == {"-"}:
        start += 1  # A row of units that says there are none.
    block = [last]
    while block[-1] - 1 in candidates and head[block[-1] - 1][0] == head[block[-1]][0] - 1:
        block.append(block[-1] - 1)

    def merit(i: int) -> tuple[bool, bool, int]:
        cells = [head[i][1][j].strip() for j in value_columns if j < len(head[i][1])]
        units = 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in cells) >= len(cells)
        fits = len(cells) == len(value_columns) and len(set(cells)) == len(cells)
        return (
            not comment[i],
            fits and not units and "missing" not in seen[i],
            len(set(cells) - {""}),
        )

    block.sort(key=merit, reverse=True)
    return [head[i] for i in block], start


def _stands_apart(rows: list[Row], kinds: list[list[Kind]]) -> bool:
    """Whether the first row, though it has numbers, may hold names: those of stations, or years."""
    first, below = rows[0][1], [cells for _, cells in rows[1:]]
    if not below:
        return False
    if kinds[0][0] == "missing" and all(row[0] != "missing" for row in kinds[1:]):
        return True
    unlike = []
    for j, cell in enumerate(first[:_SAMPLE_WIDTH]):
        if kinds[0][j] == "number":
            others = [row[j].strip() for row in below if j < len(row)]
            whole = [other for other in others if other.isdigit()]
            shorter = len(cell.strip()) > max(map(len, whole), default=0) + 1
            unlike.append(cell.strip().isdigit() and (shorter or not whole))
    return bool(unlike) and all(unlike)


def _are_labels(text: list[str]) -> bool:
    return bool(text) and any(map(is_label_name, text))


def _headings(
    header: list[Row], body: list[Row], delimiter: str | None, options: Options
) -> list[list[str]]:
    rows = [[" ".join(cell.split()) for cell in cells] for _, cells in header]
    names = rows[0] if rows else []
    if names and is_comment(names[0]):  # As numpy.savetxt writes a header.
        names[:1] = [] if names[0] == "#" and delimiter == " " else [names[0].lstrip("# ") or "#"]
    if delimiter is None:
        width = max(len(cells) for _, cells in header + body)
    elif not names:
        width = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    else:
        usual = Counter(extent(cells) for _, cells in body).most_common(1)[0][0]
        if usual == len(names) + 1 and _has_row_names(body):
            rows = [["", *row] for row in rows]
        elif usual > len(names) or (delimiter == " " and usual < len(names)):
            raise ValueError(
                f"The header in row {header[0][0]} has {len(names)} names, but most rows have "
                f"{usual} cells. A cell that holds the delimiter {delimiter!r} needs quotes. If "
                f"the delimiter is another, give {options.hint('delimiter')}; if that row is no "
                f"header, give {options.hint('skip_rows', header[0][0])}."
            )
        width = max(extent(rows[0]), usual)
    return [
        [row[j] for row in rows if j < len(row) and row[j]] for j in range(min(width, MAX_COLUMNS))
    ]


def _has_row_names(body: list[Row]) -> bool:
    """Whether rows are numbered as by R's write.table, which gives that column no name."""
    first = [cells[0] for _, cells in body]
    if not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in first):
        return False
    steps = [int(b) - int(a) for a, b in itertools.pairwise(first)]
    return bool(steps) and min(steps) > 0 and 2 * steps.count(1) > len(steps)
