"""Tables whose columns are times: a column for each month, each day of a month, or each year."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.types import FloatArray
from .. import dates, labels
from ..cells import is_year
from ..numbers import BadCell
from ..options import listed, quoted
from ..sheet import Sheet
from . import stamps
from .stamps import Stamp


class Across(NamedTuple):
    """Which part of the time the columns stand for, and its value for each of them."""

    part: str
    numbers: dict[int, int]
    #: The rest of the time, which is given in each row.
    stamp: Stamp | None


def find(sheet: Sheet, found: list[Stamp]) -> Across | None:
    """The columns that are times, if the sheet has such."""
    names = dict(enumerate(map(sheet.name, range(len(sheet.names)))))
    if not found:
        years = {j: int(name) for j, name in names.items() if name.isdecimal() and is_year(name)}
        fits = len(set(years.values())) == len(years) >= 5 and len(years) < len(names)
        return Across("year", years, None) if fits else None
    if "year" not in (parts := found[0].parts) or len(found) > 1:
        return None
    counted = {
        j: int(match[1])
        for j, name in names.items()
        if (match := re.fullmatch(r"(?i:d|day|m|month|value|flow)?[ _]?([0-9]{1,2})", name))
    }
    if list(parts) == ["year", "month"] and list(counted.values()) == list(range(1, 32)):
        return Across("day", counted, found[0])
    months = {j: number for j, name in names.items() if (number := dates.month_number(name))}
    if list(counted.values()) == list(range(1, 13)) and not months:
        months = counted
    if "month" in parts or sorted(months.values()) != list(range(1, 13)):
        return None
    days = [j for j, name in names.items() if labels.names_part(name, "day")]
    if days and sheet.whole(days[0], 1, 31) is not None:
        return Across("month", months, Stamp({"year": found[0].first, "day": days[0]}))
    return Across("month", months, Stamp({"year": found[0].first}))


def unfold(
    sheet: Sheet, across: Across, alone: bool
) -> tuple[NDArray[Any], FloatArray, NDArray[Any]]:
    """The time, the value and the index of the row of each cell that has a value."""
    order = list(across.numbers.values())
    later = np.zeros(len(order), np.int64)
    if across.part == "month" and across.stamp:
        later += _years_later(sheet, across.stamp.first, order, alone)
    values = np.column_stack([sheet.numbers(j) for j in across.numbers])
    rows, places = np.nonzero(~np.isnan(values))
    if not len(rows):
        raise ValueError("The file has no values.")
    ones = np.ones(len(sheet), np.int64)
    base = dates.Fields(ones, ones, ones, 0 * ones)
    if across.stamp is not None:
        base = stamps.fields(sheet, across.stamp, sheet.options, None)
    fields = dates.Fields(*(field[rows] for field in base))
    fields = fields._replace(year=fields.year + later[places])
    times, bad = dates.assemble(fields._replace(**{across.part: np.array(order)[places]}))
    if times is None:
        i = int(bad.argmax())
        with sheet.cells_named(j := list(across.numbers)[places[i]]):
            hint = sheet.options.hint("na", sheet.column(j)[rows[i]].strip())
            raise BadCell(int(rows[i]), f"stands for a day that does not exist. Give {hint}")
    names = listed((sheet.names[j] for j in across.numbers), 3)
    sheet.options.note(
        f"Read the columns {names} as one series, with a value for each {across.part}."
    )
    return times, values[rows, places], rows


def _years_later(sheet: Sheet, j: int, months: list[int], alone: bool) -> NDArray[np.int64]:
    """For each month, the years to add to the one that its row starts with in column ``j``."""
    first = months[0]
    if months == sorted(months) and not labels.is_water_year(sheet.name(j)):
        return np.zeros(12, np.int64)
    spans = [bool(re.match(r"[0-9]{4}[-/–][0-9]", y)) for y in sheet.column(j).distinct.texts]
    if first > 1 and months == [*range(first, 13), *range(1, first)]:
        later = (np.array(months) < first).astype(np.int64)
        if all(spans):
            return later
        if alone and not any(spans):  # Then a wrong guess moves all values alike.
            sheet.options.note(
                f"Took each year in {quoted(sheet.names[j])} as the one in which its months end. "
                "If it is the one in which they start, write it as 1984/85."
            )
            return later - 1
    raise ValueError(
        "The columns are the months of a year that is not the calendar's, and the file does not "
        "say in which calendar year each falls. Name the months in their order, and write each "
        "year as 1984/85; or give each value a row with its date."
    )
