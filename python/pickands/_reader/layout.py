"""Where the table starts among the first rows, and what its columns are called."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from .._base.limits import MAX_COLUMNS
from . import dates, runs
from .budget import check_width
from .cells import (
    HEAD_ROWS,
    MOST_COMMENTS,
    Kind,
    Row,
    extent,
    is_comment,
    is_year,
    kind_of,
    remark_size,
)
from .labels import is_label_name, is_station_name, is_time_name, names_part
from .numbers import Missing
from .options import Options, Refusal, Remedy, each, quoted_row, row_list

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
    #: Those of them that label the rows, each with its kind: "year", "date" or "count".
    keys: dict[int, str]
    #: The columns right after a year that may hold the rest of a time.
    clock_parts: list[int]
    #: The rows of the header, and the other rows above the data with tabs between their cells.
    header: list[list[str]]
    titles: list[str]
    #: Whether the first column names the rows, and has no cell in the header.
    row_names: bool


def first_rows(rows: Iterator[Row]) -> list[Row]:
    """The rows from which the layout is found, refused at the first that is too wide."""
    head, counted = [], 0
    for row in itertools.islice(rows, HEAD_ROWS + MOST_COMMENTS):
        check_width(extent(row[1]))
        head.append(row)
        if (counted := counted + (not is_comment(row[1][0]))) == HEAD_ROWS:
            break
    return head


def find(
    head: list[Row],
    delimiter: str | None,
    missing: Missing,
    options: Options,
    quoted_start: bool = False,
    short_rows: bool = False,
) -> Layout:
    """The layout of the first rows of a text file or, if ``delimiter`` is None, of a sheet."""
    if not head:
        raise ValueError("The file has no rows of data.")
    kinds = [[kind_of(cell, missing) for cell in cells[:_SAMPLE_WIDTH]] for _, cells in head]
    top = 0 if options.header is not None else runs.preamble(head, kinds)
    rows = [k for k, (_, c) in zip(kinds[top:], head[top:], strict=True) if not is_comment(c[0])]
    value_columns = _value_columns(rows or kinds)
    if options.header is not None:
        start = int(options.header)
        header = head[:start]
    elif not value_columns:
        raise Refusal(
            f"The file has no rows of numbers; it starts {quoted_row(head[0][1])}.",
            other_delimiters(delimiter),
            "save its table as CSV, with a row for each observation",
        )
    else:
        header, start = _header(head[top:], kinds[top:], value_columns, delimiter == " ", options)
        start += top
    if start == len(head):
        raise ValueError("The file has a header but no rows of data.")
    body = [row for row in head[start:] if not is_comment(row[1][0])] or head[start:]
    headings, row_names = _headings(header, body, delimiter, quoted_start, short_rows)
    value_columns = [j for j in value_columns if j < len(headings)]
    if passed := [row for row in head[:start] if row not in header[:1]]:
        options.note(
            f"Passed over {row_list([number for number, _ in passed])} above the data, starting "
            f"{quoted_row(passed[0][1])}."
        )
    keys = _keys(body, headings, value_columns, missing)
    tidy = [[" ".join(c.split()) for c in cells[: extent(cells)]] for _, cells in head[:start]]
    in_header = [row in header for row in head[:start]]
    return Layout(
        start,
        headings,
        value_columns,
        keys,
        _clock_parts(body, keys, len(headings)),
        list(itertools.compress(tidy, in_header)),
        [
            "\t".join(filter(None, cells))
            for cells, row in zip(tidy, head, strict=False)
            if row not in header[:1]
        ],
        row_names,
    )


def other_delimiters(delimiter: str | None) -> list[Remedy]:
    """The remedies for a text that may have been cut at the wrong character."""
    return each("delimiter", [other for other in ",;\t| " if delimiter not in (None, other)])


def _keys(
    body: list[Row], headings: list[list[str]], value_columns: list[int], missing: Missing
) -> dict[int, str]:
    """The columns in which every observation has a year, a date or its number."""
    keys, counts = {}, {}
    for j in range(min(len(headings), _SAMPLE_WIDTH)):
        cells = [row[j].strip() for _, row in body[:40] if j < len(row) and row[j] not in missing]
        name, most = (headings[j] or [""])[0], 0.5 * len(cells)
        years = [int(cell[:4]) for cell in cells if is_year(cell)]
        steps = [abs(b - a) for a, b in itertools.pairwise(years)]
        in_turn = 2 * sum(step <= 1 for step in steps) > len(steps) > 2
        if len(years) > most and (in_turn or is_time_name(name) or names_part(name, "year")):
            keys[j] = "year"
        elif j not in value_columns:
            continue
        elif sum(_is_date(cell, missing) for cell in cells) > most:
            keys[j] = "date"
        elif (is_time_name(name) and len(keys) == 0) or _counts_rows(cells):
            counts[j] = "count"
    return keys or counts


def _is_date(cell: str, missing: Missing) -> bool:
    if kind_of(cell, missing) == "number":
        return len(cell) >= 8 and cell[:2] in ("18", "19", "20") and dates.looks_like_date(cell)
    return dates.looks_like_date(cell)


def _counts_rows(cells: list[str]) -> bool:
    return len(cells) >= 5 and cells[:5] in (list("01234"), list("12345"))


def _clock_parts(body: list[Row], keys: dict[int, str], width: int) -> list[int]:
    def is_part(j: int) -> bool:
        cells = [row[j].strip() for _, row in body[:20] if j < len(row)]
        small = all(len(cell) < 3 and cell.isdecimal() for cell in cells)
        return all(map(dates.is_clock, cells)) or (small and len(set(first)) < len(first))

    first = [row[j] for _, row in body[:20] for j in list(keys)[:1] if j < len(row)]
    after = max(keys, default=width) + 1
    return list(itertools.takewhile(is_part, range(after, min(after + 4, width))))


def _value_columns(kinds: list[list[Kind]]) -> list[int]:
    counts = [row.count("number") + row.count("date") for row in kinds]
    body = [row for row, count in zip(kinds, counts, strict=True) if count][-100:]
    tally = Counter((j, kind) for row in body for j, kind in enumerate(row))
    return [
        j for j in range(_SAMPLE_WIDTH) if tally[j, "number"] + tally[j, "date"] > tally[j, "text"]
    ]


def _header(
    head: list[Row],
    kinds: list[list[Kind]],
    value_columns: list[int],
    blanks: bool,
    options: Options,
) -> tuple[list[Row], int]:
    """The rows of the header, that of the names first, and the index of the first row of data."""
    seen = [[row[j] for j in value_columns if j < len(row)] for row in kinds]
    words = [row.count("text") for row in seen]
    values = [row.count("number") + row.count("date") for row in seen]
    comment, prose = _comments(head, values, blanks)
    clean = [i for i in range(len(head)) if values[i] and not (words[i] or comment[i])]
    first_clean = next((i for i in clean if values[i] > 1), clean[0] if clean else len(head))
    if first_clean < len(head) and _lists_years(head[first_clean][1]):
        return [head[first_clean]], first_clean + 1

    one_column = all(len(cells) == 1 for _, cells in head)

    def names_columns(i: int) -> bool:
        if values[i]:  # Stations may be known by numbers, as in "year,4073500,4084500".
            text = [
                cell for cell, kind in zip(head[i][1], kinds[i], strict=False) if kind == "text"
            ]
            return not comment[i] and len(seen[i]) == len(value_columns) and _are_labels(text)
        return words[i] > 0 and (len(head[i][1]) > 1 or one_column)

    candidates = [i for i in range(first_clean) if names_columns(i)]
    below = range(candidates[-1] if candidates else 0, first_clean)
    if any(prose[i] and (i == below.start or not is_comment(head[i][1][0])) for i in below):
        candidates = [i for i in candidates if not head[i][1][0].startswith("#")]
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
                number = head[start][0]
                above = {"skip_rows": number - 1} if number > options.skip_rows + 1 else {}
                raise Refusal(
                    f"Row {number}, {quoted_row(head[start][1])}, may be a header or data.",
                    [Remedy(above | {"header": choice}) for choice in (True, False)],
                    "put a row of names right above the data",
                )
            options.note(f"Found no header, so row {head[start][0]} was read as data.")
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


def _comments(head: list[Row], values: list[int], blanks: bool) -> tuple[list[bool], list[bool]]:
    """The rows that are comments, and those of them that show that no comment above is a header."""
    widths = [len(c) for (_, c), n in zip(head, values, strict=True) if n and c[0][:1] != "#"]
    width = Counter(widths[-60:] or [1]).most_common(1)[0][0]
    comment, prose = [], []
    for (_, cells), valued in zip(head, values, strict=True):
        hashed = is_comment(cells[0]) or bool(re.match(r"#(?:[A-Za-z]+$|[-=*#]{2})", cells[0]))
        extra = len(cells) - (blanks and cells[0] == "#") - width
        unlike = extra < 0 or (blanks and extra > (cells[0] != "#"))
        # A keyword such as #RTIM has its value beside it, while #year heads stations' numbers.
        keyword = bool(valued and cells[0].isupper() and not _are_labels([cells[0][1:]]))
        comment.append(is_comment(cells[0]) or (hashed and bool(extra or keyword)))
        prose.append(comment[-1] and (keyword or (unlike and len(cells) > 1 and blanks)))
    return comment, prose


def _lists_years(cells: list[str]) -> bool:
    """Whether a row is a name and then years in turn, as above a row for each station."""
    years = [int(cell) for cell in cells[-5:] if cell.strip().isdecimal() and is_year(cell)]
    return len(cells) > 5 == len(years) and years == list(range(years[0], years[0] + 5))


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
    return bool(text) and any(is_label_name(cell) or is_station_name(cell) for cell in text)


def _headings(
    header: list[Row], body: list[Row], delimiter: str | None, quoted_start: bool, short_rows: bool
) -> tuple[list[list[str]], bool]:
    row_names = False
    rows = [[" ".join(cell.split()) for cell in cells] for _, cells in header]
    names = rows[0] if rows else []
    if names and is_comment(names[0]):  # As numpy.savetxt writes a header.
        names[:1] = [] if names[0] == "#" and delimiter == " " else [names[0].lstrip("# ") or "#"]
    if delimiter is None:
        width = max(len(cells) for _, cells in header + body)
    elif not names:
        width = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    else:
        sizes = (extent(c) - remark_size(c[max(len(names), 1) : extent(c)]) for _, c in body)
        usual = Counter(sizes).most_common(1)[0][0]
        whole = Counter(extent(cells) for _, cells in body).most_common(1)[0][0]
        if whole == len(names) + 1 and _has_row_names(body, quoted_start):
            row_names, usual = True, whole
            rows = [["", *row] for row in rows]
        elif usual > len(names) or (delimiter == " " and usual < len(names) - short_rows):
            # Decimal commas that were taken for delimiters leave only whole numbers.
            split = delimiter == "," and not any("." in c for _, cells in body for c in cells[1:])
            skips = each("skip_rows", [] if split else [header[0][0]], "if that row is no header")
            raise Refusal(
                f"The header in row {header[0][0]} has {len(names)} names, but most rows have "
                f"{usual} cells.",
                other_delimiters(delimiter) + skips,
                f"put quotes around each cell that holds the delimiter {delimiter!r}",
            )
        width = max(extent(rows[0]), usual)
    # A group's name stands above the first of its columns only, as a merged cell does.
    for row, (number, _) in list(zip(rows, header, strict=True))[1:]:
        if number < header[0][0] and len(set(rows[0])) < len(rows[0]):
            row += [""] * (width - len(row))
            for j in range(1, len(row)):
                row[j] = row[j] or row[j - 1]
    columns = range(min(width, MAX_COLUMNS))
    return [[row[j] for row in rows if j < len(row) and row[j]] for j in columns], row_names


def _has_row_names(body: list[Row], quoted: bool) -> bool:
    """Whether rows are named as by R's write.table, which gives that column no name."""
    first = [cells[0] for _, cells in body]
    if quoted and len(set(first)) == len(first):
        return True
    if not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in first):
        return False
    steps = [int(b) - int(a) for a, b in itertools.pairwise(first)]
    return bool(steps) and min(steps) > 0 and 2 * steps.count(1) > len(steps)
