"""From cells to dates. A time is kept as the clock shows it; an offset from UTC is not applied."""

from __future__ import annotations

import datetime
import functools
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._warnings import warn
from .numbers import BadCell, to_number
from .options import Options, quoted

#: The day that spreadsheets number 0.
SPREADSHEET_EPOCH = datetime.datetime(1899, 12, 30)

# Three letters or more of a month's name in English, German, French, Spanish, Italian or Dutch.
_MONTHS = (
    "january januar janvier enero gennaio januari",
    "february februar février fevrier febrero febbraio februari",
    "march märz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre dicembre",
)
_MONTH_NUMBERS = {
    name[:size]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for size in range(3, len(name) + 1)
    if name[:size] != "jui"
}
_CLOCK = re.compile(
    r"[T ] ?(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)?"
    r" ?(?:z|utc|gmt)?(?:[-+]\d\d:?(?:\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?", re.ASCII)
_ZEROS = str.maketrans("123456789", "000000000")
_ORDERS = ("dmy", "mdy", "ymd")
_DAY = 86_400
_UNIX = datetime.date(1970, 1, 1).toordinal()


def looks_like_date(cell: str) -> bool:
    """Whether a cell is a date in some order of day, month and year."""
    day, _ = _split_clock(cell)
    return len(day) < 40 and any(_day_number(day, order) is not None for order in _ORDERS)


def parse(
    cells: Sequence[str], name: str, epoch: datetime.datetime, options: Options
) -> NDArray[np.datetime64]:
    """A column of dates, to the second."""
    if all(map(_ISO.fullmatch, set("\0".join(cells).translate(_ZEROS).split("\0")))):
        try:
            return np.array(cells, dtype="datetime64[s]")
        except ValueError:
            pass  # The general way names the cell.
    days, clocks = [], []
    for day, clock in map(_split_clock, cells):
        days.append(day)
        clocks.append(clock)
    distinct = list(dict.fromkeys(days))
    if (serial := _serial_seconds(distinct, epoch)) is not None:
        warn(
            f"Read the numbers in {quoted(name)} as spreadsheet dates: days since {epoch:%Y-%m-%d}."
        )
        seconds = serial
    else:
        seconds = _calendar_seconds(distinct, days, name, options)
    return np.array(np.array(list(map(seconds.get, days))) + clocks, dtype="datetime64[s]")


def _calendar_seconds(
    distinct: list[str], days: Sequence[str], name: str, options: Options
) -> dict[str, int]:
    orders = [options.date_order] if options.date_order else _usual_orders(distinct[0])
    readings = {order: [_day_number(day, order) for day in distinct] for order in orders}
    best = min(readings.values(), key=lambda numbers: numbers.count(None))
    if None in best:
        raise BadCell(
            days.index(distinct[best.index(None)]),
            "is not a date like the others. Write it as 2024-01-31, or give the order of day and "
            f"month with {options.hint('date_order')}",
        )
    valid = [order for order, numbers in readings.items() if None not in numbers]
    for other in (readings[order] for order in valid):
        if other != best:
            day = next(d for d, a, b in zip(distinct, best, other, strict=True) if a != b)
            choices = " or ".join(options.hint("date_order", order) for order in valid)
            raise BadCell(days.index(day), f"can be read as more than one date. Give {choices}")
    if not re.search(r"\d{4}", distinct[0]):
        warn(f"The years in {quoted(name)} have two digits; each was read as the latest such year.")
    return {day: (number or 0) * _DAY for day, number in zip(distinct, best, strict=True)}


def _usual_orders(day: str) -> Sequence[str]:
    """Nobody writes the month first between points, nor a short year first between slashes."""
    match = _NUMERIC.fullmatch(day)
    return {".": ("dmy",), "/": ("dmy", "mdy")}.get(match[2] if match else "", _ORDERS)


def _split_clock(cell: str) -> tuple[str, int]:
    """The date's text, and the seconds since midnight."""
    text = cell.strip()
    start = text.find(":") - 3
    if start > 0 and (clock := _clock(text[start : start + 40])):
        return text[: start + clock[0]].rstrip(" ,"), clock[1]
    return text, 0


@functools.lru_cache(maxsize=2048)
def _clock(tail: str) -> tuple[int, int] | None:
    """Where the time of day starts in the end of a cell, and its seconds."""
    match = _CLOCK.search(tail)
    if match is None:
        return None
    hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
    if match[4] and hour <= 12:
        hour = hour % 12 + (12 if match[4].lower() == "pm" else 0)
    seconds = 3600 * hour + 60 * minute + second
    return (match.start(), seconds) if minute < 60 and second <= 60 and seconds <= _DAY else None


def _serial_seconds(days: list[str], epoch: datetime.datetime) -> dict[str, int] | None:
    seconds = {}
    for day in days:
        number = to_number(day, "," if "," in day else ".")
        if number is None or not 60 < number < 100_000:
            return None
        seconds[day] = round((number + epoch.toordinal() - _UNIX) * _DAY)
    # Numbers under 3000 throughout are years, or no dates at all.
    return seconds if max(seconds.values()) > (3000 + epoch.toordinal() - _UNIX) * _DAY else None


def _day_number(text: str, order: str) -> int | None:
    """Days since 1970, or None. ``order`` decides only what the text leaves open."""
    parts = _parts(text, order)
    if parts is None or len(parts[0]) not in (2, 4) or len(parts[2]) > 2:
        return None
    year = int(parts[0])
    if len(parts[0]) == 2:
        this_year = datetime.date.today().year
        year = this_year - (this_year - year) % 100
    try:
        return datetime.date(year, int(parts[1]), int(parts[2])).toordinal() - _UNIX
    except ValueError:
        return None


def _parts(text: str, order: str) -> tuple[str, str, str] | None:
    """Year, month and day, as digits."""
    if match := _NUMERIC.fullmatch(text):
        named = dict(zip("ymd" if len(match[1]) == 4 else order, match.group(1, 3, 4), strict=True))
        return named["y"], named["m"], named["d"]
    if match := re.fullmatch(r"([12]\d{3})(?:[-/](\d\d?)|(\d\d)(\d\d)?|\.0)?", text, re.ASCII):
        return match[1], match[2] or match[3] or "1", match[4] or "1"
    if match := re.fullmatch(r"(\d\d?)/([12]\d{3})", text, re.ASCII):
        return match[2], match[1], "1"
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", _WEEKDAY.sub("", text.lower()))
    words, digits = re.findall(r"[^\W\d]+", text), re.findall(r"[0-9]+", text)
    if len(words) != 1 or words[0] not in _MONTH_NUMBERS:
        return None
    month = str(_MONTH_NUMBERS[words[0]])
    if len(digits) == 2:
        year_first = len(digits[0]) == 4
        return digits[not year_first], month, digits[year_first]
    return (digits[0], month, "1") if [len(part) for part in digits] == [4] else None
