"""Rows that are not observations: totals, other summaries and footnotes."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from .._base.types import FloatArray
from .._warnings import warn
from .cells import Row, is_value, kind_of
from .grid import SEPARATOR, Grid
from .numbers import Missing
from .options import quoted_row, row_list

_BATCH_ROWS = 100
_FOOTER_ROWS = 30
_TOTAL = r"(?:grand |sub-?)?totals?\b|(?:sum|summe|gesamt|totale|totaal|somme|suma)\b"
_STATISTIC = re.compile(
    rf"\s*(?:{_TOTAL}|mean|average|avg|median|m(?:ax|in)(?:imum)?|count|std|sd|st\.? ?dev"
    r"|mittel(?:wert)?|moyenne)(?: (?:of|all|for) .*|[\W\d]*)$",
    re.IGNORECASE,
)
_TOTAL_CELL = re.compile(rf"{SEPARATOR}(?=[A-Za-z])(?i:{_TOTAL})[ :\d]*(?={SEPARATOR})")


def without_footer(
    rows: Iterator[Row], value_columns: Sequence[int], missing: Missing
) -> Iterator[list[Row]]:
    """``rows`` in batches, without the notes and the labelled summaries at their end."""
    last: list[Row] = []
    while batch := list(itertools.islice(rows, _BATCH_ROWS)):
        last += batch
        yield last[:-_FOOTER_ROWS]
        last = last[-_FOOTER_ROWS:]
    # A label that many rows carry, such as "max" in a column of statistics, marks no footer.
    usual = {cell for _, cells in last[: len(last) // 2] for cell in cells}

    def is_footer(cells: list[str]) -> bool:
        if any(_STATISTIC.match(cell) and cell not in usual for cell in cells):
            return True
        kinds = [kind_of(cells[j], missing) for j in value_columns if j < len(cells)]
        if "text" in kinds:  # A remark may hold a number, as in "Source: Smith, 1990".
            remark = len(cells[0].split()) > 1 and not re.search(r"\d", cells[0])
            return (remark and 0 in value_columns) or not any(map(is_value, cells))
        return not kinds

    footer: list[Row] = []
    while value_columns and len(last) > 1 and is_footer(last[-1][1]):
        footer.insert(0, last.pop())
    if footer:
        warn(
            f"Passed over {row_list([number for number, _ in footer])} below the data, starting "
            f"{quoted_row(footer[0][1])}."
        )
    yield last


def drop_subtotals(grid: Grid) -> None:
    """Remove the rows inside the table that are labelled as totals."""
    labelled = np.zeros(len(grid.row_numbers), dtype=bool)
    for column in grid.texts:
        text = SEPARATOR + column + SEPARATOR
        rows, row, position = [], 0, 0
        for match in _TOTAL_CELL.finditer(text):
            row += text.count(SEPARATOR, position, match.start())
            position = match.start()
            rows.append(row)
        if len(rows) < len(labelled):  # Otherwise the totals are the data.
            labelled[rows] = True
    if labelled.any() and not labelled.all():
        warn(f"Passed over {row_list(grid.row_numbers[labelled].tolist())}, labelled as totals.")
        grid.keep(~labelled)


def ends_in_sums(columns: Sequence[FloatArray]) -> bool:
    """Whether the last row is the sum of the others in each of several columns."""

    def is_sum(values: FloatArray) -> bool:
        above = values[:-1][np.isfinite(values[:-1])]
        with np.errstate(over="ignore", invalid="ignore"):
            close = abs(above.sum() - values[-1]) < 1e-4 * abs(values[-1])
        return bool(close and np.count_nonzero(above) >= 5)

    return sum(map(is_sum, columns)) >= max(2, len(columns) // 2)
