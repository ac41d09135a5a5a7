"""Finding the columns that hold the time, and reading them."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import BoolArray, FloatArray
from .. import dates, labels, numbers, zones
from ..cells import is_year, year_of
from ..numbers import BadCell
from ..options import Options, quoted
from ..sheet import Sheet

_RANGES = {
    "month": (1, 12),
    "day": (1, 31),
    "day of year": (1, 366),
    "hour": (0, 24),
    "minute": (0, 59),
    "second": (0, 60),
}
_COMPACT = re.compile(r"\s*(?:1[6-9]|2[01])\d{6}(?:\d\d(?::?\d\d){0,2})?\s*")
#: How far from its year or date another part of a time may stand.
_REACH = 6


@dataclasses.dataclass(frozen=True)
class Stamp:
    """A time that is given by one column or several."""

    #: The column of each part: "date" or "year" first, and then such as "month" or "clock".
    parts: dict[str, int]

    @property
    def first(self) -> int:
        """The column of the date or the year."""
        return next(iter(self.parts.values()))

    @property
    def is_year(self) -> bool:
        """Whether it is a year and no more."""
        return list(self.parts) == ["year"]


def find(sheet: Sheet) -> list[Stamp]:
    """Each time in the sheet, from left to right."""
    stamps: list[Stamp] = []
    taken = set(sheet.flag_columns)
    for j in range(len(sheet.names)):
        if j not in taken and (stamp := at(sheet, j, taken)):
            stamps.append(stamp)
            taken |= set(stamp.parts.values())
    return stamps


def at(sheet: Sheet, j: int, taken: set[int]) -> Stamp | None:
    """The time whose date or year is in column ``j``, if there is one."""
    if _holds_years(sheet, j):
        parts = _with_calendar(sheet, j, taken)
    elif _holds_dates(sheet, j):
        parts = _with_clock(sheet, {"date": j}, taken)
    else:
        return None
    after, width = max(parts.values()) + 1, len(sheet.names)
    named = [k for k in _near(after - 1, width) if labels.is_zone_name(sheet.name(k))]
    for k in [] if list(parts) == ["year"] else [after, *named]:
        if k < width and k not in taken and _holds_zones(sheet, k):
            return Stamp(parts | {"zone": k})
    return Stamp(parts)


def _holds_zones(sheet: Sheet, j: int) -> bool:
    """Without a name that says so, Z may be a flag, and -5 a reading."""
    cells, named = [cell.strip() for cell in sheet.sample(j)], labels.is_zone_name(sheet.name(j))
    spelled = (named or (len(cell) > 2 and not numbers.looks_like_number(cell)) for cell in cells)
    return bool(cells) and all(spelled) and None not in map(zones.offset, cells)


def _holds_dates(sheet: Sheet, j: int) -> bool:
    if sheet.kind(j) != "number":
        return sheet.kind(j) == "date"
    cells = sheet.sample(j)
    if all(_COMPACT.fullmatch(cell) and dates.looks_like_date(cell) for cell in cells):
        return len(set(cells)) > 1 or labels.names_part(sheet.name(j), "date")
    monthly = all(len(c.strip()) == 6 and dates.looks_like_date(c) for c in cells)
    serial = all(re.fullmatch(r"\s*\d{4,5}(?:[.,]\d+|\d*e-\d+)?\s*", cell) for cell in cells)
    named = labels.is_time_name(sheet.name(j)) and labels.names_part(sheet.name(j), "date")
    if not (named and (monthly or serial)):
        return False
    values = sheet.column(j).take(slice(5000)).cells()
    days = np.array([numbers.to_number(c.replace(",", "."), ".") for c in values], float)
    return monthly or labels.may_be_serial(sheet.name(j), days[~np.isnan(days)])


def _holds_years(sheet: Sheet, j: int) -> bool:
    cells, name = sheet.sample(j), sheet.name(j)
    named = labels.names_part(name, "year")
    if not cells or 10 * sum(map(is_year, cells)) < 9 * len(cells):
        # Models count their years from 1, and old files leave out the century.
        return (
            named
            and labels.names_part(name.replace(" ", "x"), "year") | labels.is_time_name(name)
            and sheet.whole(j, 0, 9999) is not None
        )
    if sheet.kind(j) == "date":  # 2001-02 is a month, unless each such cell can be two years.
        return len(cells) > 1 and all(map(is_year, cells))
    if named or labels.names_part(name, "date") or sheet.kind(j) == "text":
        return True
    if (values := sheet.whole(j, 1600, 2200)) is None:
        return False
    steps = np.diff(values[~np.isnan(values)])
    in_turn = max(np.isin(steps, [0, step]).sum() for step in (1, -1)) >= 0.8 * len(steps) > 3
    if in_turn and (np.count_nonzero(steps) > 3 or len(_unnamed_parts(sheet, j, set())) > 1):
        return True
    return labels.is_label("", values) and bool(np.median(np.abs(steps)) <= 2)


def _with_calendar(sheet: Sheet, j: int, taken: set[int]) -> dict[str, int]:
    parts = {"year": j}
    years = sheet.column(j).distinct
    if len(years.texts) == len(sheet) or labels.is_water_year(sheet.name(j)):
        return parts
    if _add(sheet, parts, "month", taken):
        dated = _add(sheet, parts, "day", taken)
    elif not (dated := _add(sheet, parts, "day of year", taken)):
        return _unnamed_parts(sheet, j, taken)
    return _with_clock(sheet, parts, taken) if dated else _unnamed_parts(sheet, j, taken, parts)


def _with_clock(sheet: Sheet, parts: dict[str, int], taken: set[int]) -> dict[str, int]:
    if (
        "date" in parts
        and re.search(r"\d:\d|\d{10}", sheet.sample(parts["date"])[0])
        and (
            sheet.delimiter is not None
            or not all("T00:00:00" in c for c in sheet.sample(parts["date"]))
        )
    ):
        return parts
    after = max(parts.values()) + 1
    if after < len(sheet.names) and after not in taken:
        cells = sheet.sample(after)
        if 2 * sum(dates.is_clock(cell) or cell.strip() == "--:--" for cell in cells) > len(cells):
            return parts | {"clock": after}
        named = labels.names_part(sheet.name(after), "hour")
        if named and sheet.whole(after, 0, 24) is None:
            values = sheet.whole(after, 0, 2400)
            if values is not None and _is_hhmm(values):
                return parts | {"hhmm": after}
    for part in ("hour", "minute", "second"):
        if not _add(sheet, parts, part, taken):
            break
    return parts


def _is_hhmm(values: FloatArray) -> bool:
    return not (values % 100 >= 60).any() and len(np.unique(values)) < len(values) / 2


def _add(sheet: Sheet, parts: dict[str, int], part: str, taken: set[int]) -> bool:
    """Add the nearest column that has the name and the values of ``part``."""
    last = list(parts.values())[-1]
    for j in _near(last, len(sheet.names)):
        if j in taken or j in parts.values():
            continue
        named = labels.names_part(sheet.name(j), part)
        in_words = part == "month" and _has_month_names(sheet, j)
        if in_words or (named and sheet.whole(j, *_RANGES[part]) is not None):
            parts[part] = j
            return True
    return False


def _near(j: int, width: int) -> Iterator[int]:
    for distance in range(1, _REACH):
        yield from (k for k in (j + distance, j - distance) if 0 <= k < width)


def _has_month_names(sheet: Sheet, j: int) -> bool:
    return sheet.kind(j) == "text" and all(map(dates.month_number, sheet.sample(j)))


def _unnamed_parts(
    sheet: Sheet, j: int, taken: set[int], known: dict[str, int] | None = None
) -> dict[str, int]:
    """The neighbours of a year, as far as they count on as months, days and hours do."""
    parts = known or {"year": j}
    order = ("month", "day", "hour", "minute")[len(parts) - 1 :]
    trials = [[(part, max(parts.values()) + k) for k, part in enumerate(order, 1)]]
    if known is None:
        trials += [[("month", j - 1), ("day", j - 2)], [("month", j - 2), ("day", j - 1)]]
        trials.append([("day of year", j + 1)])
    for trial in trials:
        for size in range(len(trial), 0, -1):
            columns = [
                None if k in taken else sheet.whole(k, *_RANGES[part]) for part, k in trial[:size]
            ]
            if all(c is not None for c in columns) and _counts_on(columns, trial[size - 1][0]):
                return parts | dict(trial[:size])
    return parts


def _counts_on(columns: list[Any], last: str) -> bool:
    """Whether the last part mostly takes one step, and the others change only when it wraps."""
    steps = [np.diff(column[:5000]) for column in columns]
    moves = steps[-1][steps[-1] != 0]
    if len(moves) < 8:
        return False
    usual = np.median(moves)
    if (moves == usual).mean() < 0.7 or (last not in ("hour", "minute") and abs(usual) != 1):
        return False
    return all((step[steps[-1] == usual] == 0).mean() > 0.95 for step in steps[:-1])


def read(
    sheet: Sheet, stamp: Stamp, options: Options, rows: BoolArray | None = None
) -> NDArray[Any]:
    """The times of all rows, or of some: ``datetime64[s]``, or ISO text in a model's calendar."""
    j = stamp.first
    if "date" not in stamp.parts:
        return from_fields(sheet, stamp, fields(sheet, stamp, options, rows), rows)
    column = sheet.column(j) if rows is None else sheet.column(j).take(rows)
    with sheet.cells_named(j, rows):
        usual = sheet.convention.unknown_days, sheet.convention.date_order
        times = dates.parse(column, sheet.names[j], sheet.epoch, options, *usual)
    if stamp.parts.keys() <= {"date", "zone"}:
        return times
    seconds = _seconds(sheet, stamp, rows)
    if times.dtype.kind == "M":
        return np.asarray(times + seconds.astype("timedelta64[s]"))
    clocks = np.datetime_as_string(np.minimum(seconds, 86_399).astype("datetime64[s]"))
    return np.array([day[:10] + clock[10:] for day, clock in zip(times, clocks, strict=True)])


def fields(sheet: Sheet, stamp: Stamp, options: Options, rows: BoolArray | None) -> dates.Fields:
    """The parts of a time that starts with a year."""
    year = _part(sheet, stamp, "year", rows)
    if year.max() < 100 and re.fullmatch(r"#?\s*(?i:yy|yr)", sheet.name(stamp.first)):
        year = dates.with_century(year)
        options.note(dates.two_digits(sheet.names[stamp.first]))
    month, day = (
        _part(sheet, stamp, part, rows) if part in stamp.parts else np.ones_like(year)
        for part in ("month", "day")
    )
    if (first := sheet.convention.first_month) > 1:
        year, month = year - (month + first <= 13), (month + first - 2) % 12 + 1
    if "day of year" in stamp.parts:
        starts = (year - 1970).astype("datetime64[Y]")
        days = starts + (_part(sheet, stamp, "day of year", rows) - 1).astype("timedelta64[D]")
        months = days.astype("datetime64[M]")
        month, day = (months - starts).astype(np.int64) + 1, (days - months).astype(np.int64) + 1
    return dates.Fields(year, month, day, _seconds(sheet, stamp, rows))


def from_fields(
    sheet: Sheet, stamp: Stamp, found: dates.Fields, rows: BoolArray | None
) -> NDArray[Any]:
    """The times, or an error that names the row of a date that does not exist."""
    times, bad = dates.assemble(found)
    if times is None:
        i = int(bad.argmax())
        with sheet.cells_named(stamp.first, rows):
            reason = f"with month {found.month[i]} and day {found.day[i]} is no date"
            raise BadCell(i, reason)
    return times


def _seconds(sheet: Sheet, stamp: Stamp, rows: BoolArray | None) -> NDArray[np.int64]:
    seconds = np.zeros(len(sheet) if rows is None else int(rows.sum()), np.int64)
    if (j := stamp.parts.get("clock")) is not None:
        with sheet.cells_named(j, rows):
            column = sheet.column(j)
            return dates.clock_seconds(column if rows is None else column.take(rows))
    if "hhmm" in stamp.parts:
        hours, minutes = np.divmod(_part(sheet, stamp, "hhmm", rows), 100)
        seconds += 3600 * hours + 60 * minutes
    for part, length in (("hour", 3600), ("minute", 60), ("second", 1)):
        if part in stamp.parts:
            seconds += length * _part(sheet, stamp, part, rows)
    return seconds


def _part(sheet: Sheet, stamp: Stamp, part: str, rows: BoolArray | None) -> NDArray[np.int64]:
    j = stamp.parts[part]
    if part == "year" or sheet.kind(j) == "text":
        distinct = sheet.column(j).distinct
        convert = _year if part == "year" else dates.month_number
        values = np.array([convert(text) for text in distinct.texts], float)[distinct.codes]
    else:
        values = sheet.unflagged(j)
    values = values if rows is None else values[rows]
    if (gaps := np.isnan(values)).any():
        with sheet.cells_named(j, rows):
            raise BadCell(int(gaps.argmax()), f"gives no {part}", (), "correct or remove the row")
    return values.astype(np.int64)


def _year(cell: str) -> int | None:
    match = re.fullmatch(r"([0-9]{1,4})(?:[.,]0+)?", cell)
    return int(match[1]) if match else year_of(cell)


def may_recur(sheet: Sheet, stamp: Stamp) -> bool:
    """False if a long sheet's times advance, both in its first rows and in a sample of all."""
    if len(sheet) < 5000:
        return True
    rows = np.zeros(len(sheet), dtype=bool)
    rows[:500] = rows[:: len(sheet) // 1000] = rows[-500:] = True
    try:
        times = read(sheet, stamp, sheet.options.quiet(), rows)
    except ValueError:
        return True
    return not ((times[1:] > times[:-1]).all() or (times[1:] < times[:-1]).all())


def candidates(sheet: Sheet) -> list[str]:
    """Other columns that may be the time: those whose cells are dates, or numbers in order."""

    def advances(j: int) -> bool:
        if sheet.kind(j) != "number":
            return any(map(dates.looks_like_date, sheet.sample(j)))
        values = sheet.column(j).short_decimals(".")
        named = labels.names_part(sheet.name(j), "date")
        return bool(values[0] > 1000 and (named or (np.diff(values) > 0).all()))

    return [name for j, name in enumerate(sheet.names[:20]) if advances(j)]


def undated(sheet: Sheet, found: list[Stamp], count: int) -> BoolArray:
    """Which of the last ``count`` rows have none of these times."""
    result = np.ones(min(len(sheet), count), dtype=bool)
    for stamp in found:
        cells = sheet.column(stamp.first).take(slice(-len(result), None)).cells()
        years = "year" in stamp.parts and all(map(is_year, sheet.sample(stamp.first)[:5]))
        result &= [
            not re.search(r"(?<!\d)(?:1[1-9]|2[0-2])\d\d(?!\d)" if years else r"\d", c)
            for c in cells
        ]
    return result


def described(sheet: Sheet, stamp: Stamp) -> str:
    """The columns of a time, for a message."""
    return ", ".join(quoted(sheet.names[j]) for j in stamp.parts.values())
