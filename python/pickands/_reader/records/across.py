"""Tables whose columns are times: a column for each month, each day of a month, or each year."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.types import FloatArray
from ..._data.marks import Marks, unmarked
from .. import codes, dates, labels
from ..cells import is_year
from ..numbers import BadCell, as_missing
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
    if len(found) > 1:
        return None
    parts = found[0].parts
    if sheet.convention.days and len(each := _counted(names, sheet.convention.days)) == 31:
        return Across("day", each, found[0])
    if "year" not in parts:
        return None
    counted = _counted(names, r"(?:d|day|m|month|value|flow)?[ _]?([0-9]{1,2})")
    if list(parts) == ["year", "month"] and list(counted.values()) == list(range(1, 32)):
        return Across("day", counted, found[0])
    if list(parts) == ["year", "day of year"] and not any(names.values()):
        # Years of 31 days, and twelve more columns.
        j = parts["day of year"]
        if len(names) == j + 13 and np.nanmax(sheet.numbers(j)) == 31 < len(sheet):
            stamp = Stamp({"year": parts["year"], "day": j})
            return Across("month", {j + month: month for month in range(1, 13)}, stamp)
    months = {j: number for j, name in names.items() if (number := dates.month_number(name))}
    if list(counted.values()) == list(range(1, 13)) and not months:
        months = counted
    if "month" in parts or sorted(months.values()) != list(range(1, 13)):
        return None
    days = [j for j, name in names.items() if labels.names_part(name, "day")]
    if days and sheet.whole(days[0], 1, 31) is not None:
        return Across("month", months, Stamp({"year": found[0].first, "day": days[0]}))
    return Across("month", months, Stamp({"year": found[0].first}))


def _counted(names: dict[int, str], pattern: str) -> dict[int, int]:
    found = {j: re.fullmatch(pattern, name, re.IGNORECASE) for j, name in names.items()}
    return {j: int(match[1]) for j, match in found.items() if match}


def unfold(
    sheet: Sheet, across: Across, alone: bool
) -> tuple[NDArray[Any], FloatArray, Marks | None, NDArray[Any]]:
    """The time, the value, the marks and the index of the row of each cell that has a value."""
    order = list(across.numbers.values())
    later = np.zeros(len(order), np.int64)
    if across.part == "month" and across.stamp:
        later += _years_later(sheet, across.stamp.first, order, alone)
    values = np.column_stack([sheet.numbers(j) for j in across.numbers])
    found, marks = [sheet.readings(j).marks() for j in across.numbers], None
    if any(each is not None for each in found):
        pairs = zip(values.T, found, strict=True)
        marks = np.column_stack([unmarked(own) if each is None else each for own, each in pairs])
    rows, places = np.nonzero(~np.isnan(values if marks is None else marks["value"]))
    if not len(rows):
        raise ValueError("The file has no values.")
    ones = np.ones(len(sheet), np.int64)
    base = dates.Fields(ones, ones, ones, 0 * ones)
    if across.stamp is not None and "date" in across.stamp.parts:
        base = dates.fields_of(stamps.read(sheet, across.stamp, sheet.options))
    elif across.stamp is not None:
        base = stamps.fields(sheet, across.stamp, sheet.options, None)
    fields = dates.Fields(*(field[rows] for field in base))
    fields = fields._replace(year=fields.year + later[places])
    times, bad = dates.assemble(fields._replace(**{across.part: np.array(order)[places]}))
    if times is None:
        i = int(bad.argmax())
        with sheet.cells_named(j := list(across.numbers)[places[i]]):
            cell = sheet.column(j)[rows[i]].strip()
            # A reading that stands there may well stand on real days too.
            is_code = codes.is_usual(float(values[rows[i], places[i]]))
            remedies = as_missing([cell], sheet.options.na) if is_code else []
            reason = "stands for a day that does not exist"
            raise BadCell(int(rows[i]), reason, remedies, "empty the cell")
    names = listed((sheet.names[j] for j in across.numbers), 3)
    sheet.options.note(
        f"Read the columns {names} as one series, with a value for each {across.part}."
    )
    return times, values[rows, places], None if marks is None else marks[rows, places], rows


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
