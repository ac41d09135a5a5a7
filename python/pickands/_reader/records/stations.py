"""Long tables: the columns that say which station, and which quantity, a row is about."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.limits import MAX_COLUMNS
from .. import choice, dates, labels
from ..column import Distinct
from ..numbers import BadCell
from ..options import Refusal, each, listed
from ..sheet import Sheet

_MOST_CANDIDATES = 8


class Keys(NamedTuple):
    """The columns that tell apart the rows of one time."""

    station: int
    quantity: int | None = None
    #: Whether times recur, so that the rows cannot be one record.
    certain: bool = True


def groups(sheet: Sheet, j: int) -> Distinct:
    """The names in a column. One that stands only in the first of its rows holds for them all."""
    distinct = _respelled(sheet.column(j).distinct)
    if "" not in distinct.texts:
        return distinct
    named = distinct.where(bool)
    if not named[0] or named.sum() >= len(distinct.texts):
        with sheet.cells_named(j):
            raise BadCell(
                int(named.argmin()), "names no station", (), "fill it in, or remove the row"
            )
    return Distinct([text for text in distinct.texts if text], np.cumsum(named, dtype=np.int32) - 1)


def _respelled(distinct: Distinct) -> Distinct:
    """Names that differ only in case, blanks or a last point are one, in its commonest spelling."""
    if len(distinct.texts) > MAX_COLUMNS:
        return distinct
    counts, spellings = distinct.counts(), dict[str, list[str]]()
    for text in distinct.texts:
        spellings.setdefault(choice.loose(text).removesuffix("."), []).append(text)
    if len(spellings) == len(distinct.texts):
        return distinct
    numbers = {text: k for k, texts in enumerate(spellings.values()) for text in texts}
    codes = np.array([numbers[text] for text in distinct.texts], np.int32)[distinct.codes]
    return Distinct([max(texts, key=counts.__getitem__) for texts in spellings.values()], codes)


def candidates(sheet: Sheet, others: Collection[int], recur: bool) -> list[int]:
    """The columns that may name stations, the likeliest first. Unless times ``recur``, by name."""
    columns = (j for j in range(len(sheet.names)) if recur or labels.is_station_name(sheet.name(j)))
    found = [j for j in columns if j not in others and _may_name(sheet, j)]
    found.sort(key=lambda j: (not labels.is_station_name(sheet.name(j)), sheet.kind(j) != "text"))
    return found[:_MOST_CANDIDATES]


def _may_name(sheet: Sheet, j: int) -> bool:
    name, cells = sheet.name(j), sheet.sample(j)
    named = labels.is_station_name(name)
    flag = j in sheet.flag_columns or labels.is_flag_name(name, sheet.names)
    if not cells or sheet.kind(j) == "date" or flag:
        return False
    if not named and (labels.is_label_name(name) and not name.lower().endswith(("id", "no", "nr"))):
        return False
    if sheet.kind(j) == "number":
        values = {cell.strip() for cell in cells}
        counts = {"1", "2", "3", "4"} <= values  # As weeks or quarters do.
        if not named and (counts or 2 * len(values) > len(cells)):
            return False
    elif all(dates.month_number(cell) or dates.is_clock(cell) for cell in cells):
        return False
    try:
        count = len(groups(sheet, j).texts)
    except ValueError:
        return named
    return 1 < count <= (len(sheet) / 2 if named else min(MAX_COLUMNS, len(sheet) / 3))


def describes(sheet: Sheet, j: int) -> bool:
    """Whether a column's values bear out its name as that of stations, or of their position."""
    name, (texts, codes) = sheet.name(j), sheet.column(j).distinct
    if len(texts) > max(1, len(codes) // 5):
        return False
    if labels.is_place_name(name) or np.count_nonzero(np.diff(codes)) < 2 * len(texts):
        return True
    # Stations may take turns, and then another column changes in step.
    others = [k for k in range(min(len(sheet.names), 60)) if k != j]
    named = (k for k in others if sheet.kind(k) == "text" or labels.is_station_name(sheet.name(k)))
    for other in (sheet.column(k).distinct for k in named):
        pairs = np.unique(other.codes.astype(np.int64) * len(texts) + codes)
        if len(pairs) == len(other.texts) <= len(codes) // 5:
            return True
    return False


def find(
    sheet: Sheet, columns: list[int], times: Callable[[], list[NDArray[Any]]], by: int | None
) -> Keys | None:
    """The fewest of ``columns`` that leave one row for each time; ``by`` must be among them."""
    if not columns and by is None:
        return None
    named = [j for j in columns if labels.is_station_name(sheet.name(j))]
    firsts = columns if by is None else [by]
    for time in times():
        distinct, codes = np.unique(time, return_inverse=True)
        if len(distinct) > 0.9 * len(time) and by is None:
            continue
        fits = [j for j in firsts if _tells_apart(codes, groups(sheet, j))]
        if fits:
            return Keys(_one_of(sheet, fits, named))
        for j, k in itertools.product(named[:1] if by is None else [by], columns):
            if j != k and _tells_apart(codes, groups(sheet, j), groups(sheet, k)):
                return Keys(j, k)
    if by is not None:
        return Keys(by)
    named = [j for j in named if _is_name(sheet, j)]
    return Keys(named[0], certain=False) if named else None


def _is_name(sheet: Sheet, j: int) -> bool:
    """Under "gauge", numbers that change from row to row are what it read."""
    name = sheet.name(j)
    sure = sheet.kind(j) != "number" or labels.is_place_name(name) or labels.is_label_name(name)
    return sure or describes(sheet, j)


def _tells_apart(times: NDArray[Any], *keys: Distinct) -> bool:
    """Allows a few repeats, which the join then names or explains by a clock put back."""
    combined = times.astype(np.int64)
    for key in keys:
        combined = combined * len(key.texts) + key.codes
    repeats = len(combined) - len(np.unique(combined))
    return bool(repeats <= 0.05 * (len(times) - times.max() - 1))


def _one_of(sheet: Sheet, fits: list[int], named: list[int]) -> int:
    first = groups(sheet, fits[0]).codes
    if fits[0] in named or all(np.array_equal(first, groups(sheet, j).codes) for j in fits[1:]):
        return fits[0]
    if sheet.kind(fits[0]) == "text" and sheet.kind(fits[1]) == "number":
        return fits[0]
    names = [sheet.names[j] for j in fits]
    raise Refusal(
        f"Each of the columns {listed(names)} may name the stations.",
        each("by", names),
        "remove those that do not",
    )


def only_station(sheet: Sheet) -> tuple[int, str] | None:
    """A column that names one station in every row, and that name."""
    for j in range(len(sheet.names)):
        if (
            labels.is_station_name(sheet.name(j))
            and sheet.kind(j) in ("text", "number")
            and (len(names := [text for text in sheet.column(j).distinct.texts if text]) == 1)
        ):
            return j, names[0]
    return None
