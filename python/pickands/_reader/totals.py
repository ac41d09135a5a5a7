"""Rows that are not observations: totals, other summaries and footnotes."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from .._base.types import BoolArray, FloatArray
from .cells import is_value, kind_of
from .grid import Grid
from .numbers import Missing
from .options import Options, Refusal, each, quoted_row, row_list

#: The last rows in which labelled summaries are sought, and unlabelled ones.
FOOTER_ROWS = 30
LAST_ROWS = 12
_TOTAL = r"(?:grand |sub-?)?totals?\b|(?:sum|summe|gesamt|totale|totaal|somme|suma)\b"
_STATISTIC = re.compile(
    rf"\s*(?:{_TOTAL}|mean|average|avg|median|m(?:ax|in)(?:imum)?|count|std|sd|st\.? ?dev"
    r"|mittel(?:wert)?|moyenne)(?: (?:of|all|for) .*|[\W\d]*)$",
    re.IGNORECASE,
)
_TOTAL_CELL = re.compile(rf"(?:{_TOTAL})[ :\d]*", re.IGNORECASE)
_PERIOD = re.compile(r"\s*(?:[25]|25|[125]00?|1000|10000)\s*")
#: The last two are values of the column, which an observation may equal too.
_STATISTICS: list[Callable[[FloatArray], float]] = [
    np.mean,
    np.sum,
    lambda values: float(np.std(values, ddof=1)),
    np.std,
    lambda values: float(len(values)),
    np.median,
    np.max,
    np.min,
]


def is_statistic(label: str) -> bool:
    """Whether a label is a common name of a statistic."""
    return bool(_STATISTIC.match(label[:100]))


def footer_size(last: list[list[str]], value_columns: Sequence[int], missing: Missing) -> int:
    """How many of the last rows are notes, or summaries under a known name."""
    # A label that many rows carry, such as "max" in a column of statistics, marks no footer.
    usual = {cell for cells in last[: len(last) // 2] for cell in cells}

    def is_footer(cells: list[str]) -> bool:
        if any(is_statistic(cell) and cell not in usual for cell in cells):
            return True
        kinds = [kind_of(cells[j], missing) for j in value_columns if j < len(cells)]
        if "text" in kinds:  # A remark may hold a number, as in "Source: Smith, 1990".
            remark = len(cells[0].split()) > 1 and not re.search(r"\d", cells[0])
            return (remark and 0 in value_columns) or not any(map(is_value, cells))
        return not kinds

    size = 0
    while value_columns and size + 1 < len(last) and is_footer(last[-1 - size]):
        size += 1
    return size


def without_subtotals(grid: Grid, options: Options) -> Grid:
    """The grid without the rows inside it that are labelled as totals."""
    labelled = np.zeros(len(grid), dtype=bool)
    for column in grid.columns:
        rows = np.flatnonzero(column.starts_with(b"GgSsTt"))
        rows = rows[column.take(rows).distinct.where(_TOTAL_CELL.fullmatch)]
        if len(rows) < len(labelled):  # Otherwise the totals are the data.
            labelled[rows] = True
    if not labelled.any() or labelled.all():
        return grid
    options.note(
        f"Passed over {row_list(grid.row_numbers[labelled].tolist())}, labelled as totals."
    )
    return grid.take(~labelled)


def unlabelled(
    grid: Grid, columns: Sequence[FloatArray], timeless: BoolArray, timed: bool, options: Options
) -> int:
    """How many of the last rows are statistics of the others, as only their values show.

    ``timeless`` says which of the last rows have no time, in a table that may be ``timed``.
    """
    if options.skip_footer is not None or not columns:
        return 0
    numbers = grid.row_numbers
    size = _statistics_at_end(grid, columns, timeless, timed)
    if size <= 1 and _ends_in_sums(columns):
        options.note(f"Passed over row {numbers[-1]}: it is the sum of the rows above.")
        return 1
    if size:
        options.note(
            f"Passed over {row_list(numbers[-size:].tolist())}, with statistics of the rows above. "
            f"If they are data, give {options.hint('skip_footer', 0)}."
        )
        return size
    gaps = np.flatnonzero(np.diff(numbers) > 1)
    if timed:
        size = int(timeless[::-1].argmin())
    else:
        size = len(grid) - 1 - int(gaps[0]) if len(gaps) == 1 else 0
    if 0 < size <= min(LAST_ROWS if timed else 5, len(grid) // 3):
        rows = row_list(numbers[-size:].tolist())
        cause = "without a time" if timed else "below an empty line"
        drop = options.hint("skip_footer", size)
        if (timed and _stand_apart(grid, size)) or _resemble_statistics(columns, size):
            raise Refusal(
                f"The values in {rows}, {cause} and starting {quoted_row(grid.row(-size))}, may be "
                "data or statistics.",
                each("skip_footer", [0], "to use them")
                + each("skip_footer", [size], "to pass over them"),
                "give them a time, or remove them" if timed else "remove them, or the empty line",
            )
        options.note(f"Read {rows}, {cause}, as data. If they are statistics, give {drop}.")
    return 0


def _stand_apart(grid: Grid, size: int) -> bool:
    """Whether the last rows follow an empty line, or each starts with a usual return period."""
    if grid.row_numbers[-size] > grid.row_numbers[-size - 1] + 1:
        return True
    return all(_PERIOD.fullmatch(cell) for cell in grid.columns[0].take(slice(-size, None)).cells())


def _resemble_statistics(columns: Sequence[FloatArray], size: int) -> bool:
    """Whether half of the last rows equal a statistic in each column, or one is far too small.

    A skewness or a coefficient of variation is that small. Large values are no sign: they may be
    the record flood.
    """
    chances, small = np.ones((size, len(_STATISTICS))), np.ones(size, dtype=bool)
    for values in columns[:6]:
        above, below = values[:-size], values[-size:]
        chances *= _chances(above, below)
        least = np.fmin.reduce(above)
        small &= (below != 0) & (np.abs(below) < least / 5)
    return bool(2 * (chances < 0.05).any(axis=1).sum() >= size or small.any())


def _statistics_at_end(
    grid: Grid, columns: Sequence[FloatArray], timeless: BoolArray, timed: bool
) -> int:
    for size in range(min(len(timeless), len(grid) - 5), 0, -1):
        if not timeless[-size:].all():
            continue
        apart = not timeless[-size - 1] if timed and size < len(timeless) else False
        apart |= grid.row_numbers[-size] > grid.row_numbers[-size - 1] + 1
        if not apart and len(grid) > 10_000:
            continue
        chances = np.ones((size, len(_STATISTICS)))
        for values in columns[:6]:
            chances *= _chances(values[:-size], values[-size:])
            if np.isnan(chances).all():
                break
        # A match counts if chance would hardly give it, or less so in rows that stand apart.
        if (chances[:, :4] < (1e-2 / size**2 if apart else 1e-5)).any() and (
            apart or not np.isnan(chances[0]).all()
        ):
            return size
    return 0


def _chances(above: FloatArray, below: FloatArray) -> FloatArray:
    """For each value and statistic: NaN if they differ, or about the chance that they agree."""
    above = above[~np.isnan(above)]
    with np.errstate(all="ignore"):
        if len(above) < 5 or not 0 < (spread := float(above.std())) < np.inf:
            return np.full((len(below), len(_STATISTICS)), np.nan)
        places = [len(f"{value:.8f}".rstrip("0").partition(".")[2]) for value in below]
        step = 10.0 ** -np.array(places)[:, None]
        statistics = np.array([statistic(above) for statistic in _STATISTICS])
        agree = np.abs(below[:, None] - statistics) <= 0.501 * step
        # Values that are rounded or tied agree more often than their spread suggests.
        ties = np.array([np.mean(above == value) for value in below])[:, None]
        return np.where(agree, np.minimum(np.maximum(step / spread, ties), 1), np.nan)


def _ends_in_sums(columns: Sequence[FloatArray]) -> bool:
    """Whether the last row is the sum of the others in each of several columns."""

    def is_sum(values: FloatArray) -> bool:
        above = values[:-1][np.isfinite(values[:-1])]
        with np.errstate(over="ignore", invalid="ignore"):
            close = abs(above.sum() - values[-1]) < 1e-4 * abs(values[-1])
        return bool(close and np.count_nonzero(above) >= 5)

    return sum(map(is_sum, columns)) >= max(2, len(columns) // 2)
