"""From text to rows of cells."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from .._base.limits import MAX_FILE_ROWS, MAX_LINE_LENGTH
from .cells import HEAD_ROWS, Row, is_value
from .options import Options
from .source import long_line


def check_rows(count: int) -> None:
    """Refuse a file with too many lines."""
    if count > MAX_FILE_ROWS:
        raise ValueError(
            f"The file has more than the limit of {MAX_FILE_ROWS:,} rows. Use a sample, or read "
            "it with pandas or Polars and pass the data frame."
        )


def split(text: str, options: Options) -> tuple[Iterator[Row], str]:
    """The rows that are not empty, and the delimiter."""
    check_rows(text.count("\n"))
    declared = re.match(r'"?sep=([^"\n])"?[,;\t]*\n', text, re.IGNORECASE)
    skipped = max(options.skip_rows, 1 if declared else 0)
    delimiter = options.delimiter or (declared[1] if declared else _detect(_lines(text, skipped)))
    batches = _batches(_lines(text, skipped), delimiter, skipped)
    return itertools.chain.from_iterable(batches), delimiter


def _lines(text: str, skipped: int) -> Iterator[str]:
    def pieces() -> Iterator[list[str]]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + 2**16) + 1 or len(text)
            if end - start > 2**16 + MAX_LINE_LENGTH + 1:
                raise long_line()
            lines = io.StringIO(text[start:end]).readlines()
            if len(max(lines, key=len)) > MAX_LINE_LENGTH + 1:
                raise long_line()
            yield lines
            start = end

    return itertools.islice(itertools.chain.from_iterable(pieces()), skipped, None)


def _records(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _batches(lines: Iterable[str], delimiter: str, number: int) -> Iterator[Iterable[Row]]:
    """Rows are numbered as a spreadsheet shows them: a line break inside quotes starts none.

    They go in batches so that no Python code runs for each row, which is several times quicker.
    """
    records = _records(lines, delimiter)
    size = 1
    while True:
        batch: list[list[str]] = []
        try:
            batch.extend(itertools.islice(records, size))
        except csv.Error:
            raise _open_quote(number + len(batch) + 1) from None
        if not batch:
            return
        texts = list(map("".join, batch))
        if "\n" in "".join(texts):
            for row, cells in enumerate(batch, number + 1):
                if _swallows_rows(cells, delimiter):
                    raise _open_quote(row)
        yield itertools.compress(enumerate(batch, number + 1), map(str.strip, texts))
        number += len(batch)
        size = min(2 * size, 100)


def _open_quote(row: int) -> ValueError:
    return ValueError(
        f"In row {row}, a quotation mark is never closed, or a cell is longer than "
        f"{csv.field_size_limit():,} characters. Correct that row."
    )


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    inner = (line for cell in cells for line in cell.split("\n")[1:])
    return any(sum(map(is_value, line.split(delimiter))) >= 2 for line in inner)


def _detect(lines: Iterator[str]) -> str:
    """The first delimiter that cuts most lines into the same number of cells, two being values."""
    head = list(itertools.islice(filter(str.strip, lines), HEAD_ROWS))
    sample = [line for line in head if re.search(r"\d", line) and line[0] != "#"][-60:] or head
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
