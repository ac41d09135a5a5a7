"""From cells to dates, as the clock shows them. ``records.clocks`` deals with zones."""

from __future__ import annotations

import contextlib
import datetime
import functools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import BoolArray, IntArray
from .._data.calendars import model_dates
from . import numbers, zones
from .column import Column
from .numbers import BadCell
from .options import Options, each, quoted

#: The day that spreadsheets number 0.
SPREADSHEET_EPOCH = datetime.datetime(1899, 12, 30)

# Three letters or more of a month's name in English, German, French, Spanish, Italian, Dutch,
# Portuguese, or a Scandinavian language.
_MONTHS = (
    "january januar janvier enero gennaio januari janeiro jänner",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março marts",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro desember",
)
_MONTH_NUMBERS = {
    name[:size]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for size in range(3, len(name) + 1)
    if name[:size] != "jui"
}
# These patterns are for shapes, in which every digit is a 1.
_TIME = (
    r"(?P<H>11?):(?P<M>11)(?::(?P<S>11)(?:[.,]1+)?)? ?(?P<half>[ap]m)?"
    rf" ?(?:{zones.NAMES})? ?(?:[-+]11?:?(?:11)?)?\s*$"
)
_CLOCK = re.compile(rf"(?<=..)[T ] ?{_TIME}", re.IGNORECASE)
#: After a whole date, less is enough: 2024-01-31-06, 20240131/0600, 31JAN2024:06.00.00.
_BARE_CLOCK = re.compile(
    r"[-/_:T ] ?(?P<H>11)(?:[:.h]?(?P<M>11)(?:[:.]?(?P<S>11))?)?[hZ]?\s*$", re.IGNORECASE
)
_CLOCK_ALONE = re.compile(rf"\s*{_TIME}", re.IGNORECASE)
_NUMERIC = re.compile(r"\s*(1{1,4})([-/.]) ?(11?)\2 ?(1{1,4})[\s,]*")
_FORMS = [
    re.compile(rf"\s*(?:{form})[\s,]*")
    for form in (
        r"(?P<Y>1111)(?:[-/](?P<m>11?)|\.(?P<zero>1))?",
        r"(?P<Y>1111)(?P<m>11)(?:(?P<d>11)(?:T?(?P<H>11)(?::?(?P<M>11)(?P<S>11)?)?Z?)?)?",
        r"(?P<m>11?)/(?P<Y>1111)",
        r"(?P<y>1111) ?[年년] ?(?P<m>11?) ?[月월](?: ?(?P<d>11?) ?[日일])?",
    )
]
_FILLER = re.compile(r"^\s*(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=1)(?:st|nd|rd|th)\b| del? ")
_ONES = str.maketrans("0123456789", "1111111111")
_ORDERS = ("dmy", "mdy", "ymd")
_DAY = 86_400
_LONGEST = 80


class _Plan(NamedTuple):
    """Where the cells of one shape have each field, in bytes. Y is a year from 1000 to 2999."""

    spans: dict[str, tuple[int, int]]
    month: int = 1
    half: str = ""


class Fields(NamedTuple):
    """Dates taken apart, whether or not they exist."""

    year: Any
    month: Any
    day: Any
    #: Since midnight.
    second: Any


def month_number(name: str) -> int | None:
    """The number of the month of this name."""
    return _MONTH_NUMBERS.get(name.strip(" .").lower())


def looks_like_date(cell: str) -> bool:
    """Whether a cell is a date in some order of day, month and year, in some calendar."""
    if len(cell) > _LONGEST:
        return False
    shape, data = cell.translate(_ONES), cell.encode(errors="replace")
    for plan in _plans(shape):
        found = {key: int(data[a:b]) for key, (a, b) in plan.spans.items()}
        fields = _fields(found, plan)
        # USGS writes 00 for what is not known.
        least = 0 if "y" in plan.spans and shape.strip() == "1111-11-11" else 1
        if fields.year > 0 and least <= fields.month <= 12 and least <= fields.day <= 31:
            return True
    return False


def is_date_shape(shape: str) -> bool:
    """Whether cells of this shape may be dates."""
    return bool(_plans(shape))


def is_clock(cell: str) -> bool:
    """Whether a cell is written as a time of day."""
    return bool(_CLOCK_ALONE.match(cell[:_LONGEST].translate(_ONES)))


def clock_seconds(column: Column) -> IntArray:
    """Times of day as seconds since midnight; 0 for a cell without digits."""
    seconds = []
    for code, cell in enumerate(column.distinct.texts):
        if match := _CLOCK_ALONE.match(cell.translate(_ONES)):
            plan = _Plan(_spans(match), half=(match["half"] or "").lower())
            found = {key: int(cell[a:b]) for key, (a, b) in plan.spans.items()}
            fields = _fields(found | {"y": 2000}, plan)
        if re.search(r"\d", cell) and not (match and fields.year):
            raise BadCell(int(np.argmax(column.distinct.codes == code)), "is no time of day")
        seconds.append(fields.second if match else 0)
    return np.array(seconds, np.int64)[column.distinct.codes]


def parse(
    column: Column,
    name: str,
    epoch: datetime.datetime,
    options: Options,
    unknown_days: bool = False,
    usual_order: str | None = None,
) -> NDArray[Any]:
    """A column of dates, to the second: ISO text if they are those of a model's calendar."""
    if (serial := _serial(column, epoch)) is not None:
        options.note(
            f"Read the numbers in {quoted(name)} as spreadsheet dates: days since {epoch:%Y-%m-%d}."
        )
        return serial
    shapes = column.shapes.texts
    if all(re.fullmatch(r"\s*1111\.111+\s*", shape) for shape in shapes):
        return _decimal_years(column, name, options)
    given = options.date_order or usual_order
    orders = [given] if given else _usual_orders(shapes[0])
    plans = {order: [_plan(shape, order) for shape in shapes] for order in orders}
    orders = [o for i, o in enumerate(orders) if all(plans[o] != plans[p] for p in orders[:i])]
    readings: dict[str, NDArray[Any]] = {}
    faults: list[BoolArray] = []
    for order in orders:
        fields = _take_apart(column, plans[order])
        if unknown_days and (unknown := (fields.month == 0) | (fields.day == 0)).any():
            fields.month[fields.month == 0] = fields.day[fields.day == 0] = 1
            options.note(
                f"The day is not known in {unknown.sum():,} of the dates in {quoted(name)}; each "
                "counts as the first of its month, or of its year."
            )
        times, bad = assemble(fields)
        faults.append(bad)
        if times is not None:
            readings[order] = times
    # A calendar of a model is the last resort.
    readings = {o: t for o, t in readings.items() if t.dtype.kind == "M"} or readings
    if not readings:
        raise BadCell(
            int(min(faults, key=np.count_nonzero).argmax()),
            "is not a date like the others",
            each("date_order", [order for order in _ORDERS if order not in orders]),
            "write it as 2024-01-31",
        )
    (order, best), *others = readings.items()
    for _, other in others:
        if (differ := other != best).any():
            choices = each("date_order", readings)
            raise BadCell(int(differ.argmax()), "can be read as more than one date", choices, "")
    if any(plan and _is_short(plan) for plan in plans[order]):
        options.note(two_digits(name))
    return best


def single(cell: str) -> np.datetime64 | None:
    """The day of one date, or the first of a year, if only one is meant."""
    data, found = cell.encode(errors="replace"), set()
    for plan in _plans(cell.translate(_ONES)):
        fields = _fields({key: int(data[a:b]) for key, (a, b) in plan.spans.items()}, plan)
        with contextlib.suppress(ValueError):
            found.add(datetime.date(*map(int, fields[:3])))
    return np.datetime64(found.pop()) if len(found) == 1 else None


def two_digits(name: str) -> str:
    """The note on years without a century."""
    return f"The years in {quoted(name)} have two digits; each was read as the latest such year."


def with_century(years: Any) -> Any:
    """The latest years that end in these two digits."""
    this_year = datetime.date.today().year
    return this_year - (this_year - years) % 100


def assemble(fields: Fields) -> tuple[NDArray[Any] | None, BoolArray]:
    """The times, or None if they fit no calendar, and the rows that the usual one lacks."""
    first_days = _first_days()
    seconds, bad = np.empty(len(fields.year), np.int64), np.empty(len(fields.year), bool)
    for first in range(0, len(seconds), 2**15):
        rows = slice(first, first + 2**15)
        year, month, day, second = (field[rows].astype(np.int64) for field in fields)
        wrong = (year < 1) | (year > 9999) | (month < 1) | (month > 12) | (day < 1)
        months = np.where(wrong, 0, 12 * year + month - 1)
        days = first_days[months] + day - 1
        bad[rows] = wrong | (days >= first_days[months + 1])
        seconds[rows] = days * _DAY + second
    if not bad.any():
        return seconds.view("datetime64[s]"), bad
    if fields.year.min() < 1 or fields.year.max() > 9999 or fields.second.max() >= _DAY:
        return None, bad
    return model_dates(*(field.astype(np.int64) for field in fields)), bad


def fields_of(times: NDArray[Any]) -> Fields:
    """The days of some times, taken apart."""
    if times.dtype.kind != "M":
        year, month, day = np.array([text[:10].split("-") for text in times], np.int64).T
        return Fields(year, month, day, 0 * day)
    months = times.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    day = (times.astype("datetime64[D]") - months).astype(np.int64)
    return Fields(year + 1970, month + 1, day + 1, 0 * day)


def years_of(times: NDArray[Any], start: int, hour: int = 0) -> NDArray[Any]:
    """The year of each annual maximum, named by its start: at this hour of the month ``start``."""

    def years(moments: NDArray[Any]) -> NDArray[Any]:
        months = moments.astype("datetime64[M]") - np.timedelta64(start - 1, "M")
        return np.asarray(months, "datetime64[Y]")

    plain = years(times)
    if not hour:
        return plain
    early = years(times - np.timedelta64(hour, "h"))
    # Of a date without a time of day, only the years of the other peaks can tell.
    shared = np.isin(plain, plain[early == plain]) & ~np.isin(early, plain)
    return np.where((times != times.astype("datetime64[D]")) | shared, early, plain)


@functools.cache
def _first_days() -> IntArray:
    """Days since 1970 for the start of each month since the year 0."""
    months = np.arange(-1970 * 12, (10_000 - 1970) * 12 + 1).astype("datetime64[M]")
    return months.astype("datetime64[D]").astype(np.int64)


def _take_apart(column: Column, plans: list[_Plan | None]) -> Fields:
    """The year is 0 where a cell has no plan."""
    result = Fields(*(np.zeros(len(column), kind) for kind in ("i2", "i1", "i1", "i4")))
    for rows, matrix in column.matrices():
        codes = column.shapes.codes[rows]
        alike = codes.min() == codes.max()
        for code in codes[:1] if alike else np.unique(codes):
            if (plan := plans[code]) is not None:
                chosen = slice(None) if alike else codes == code
                digits = matrix[chosen].T - np.uint8(ord("0"))
                found = {}
                for key, (start, end) in plan.spans.items():
                    found[key] = digits[start].astype(np.int32)
                    for place in range(start + 1, end):
                        found[key] = found[key] * 10 + digits[place]
                for whole, part in zip(result, _fields(found, plan), strict=True):
                    whole[rows][chosen] = part
    return result


def _fields(found: dict[str, Any], plan: _Plan) -> Fields:
    """Of arrays, or of one date. The year is 0 where a number is out of its range."""
    year = found["y" if "y" in found else "Y"]
    zero = 0 * year
    hour, minute, second = (found.get(key, zero) for key in "HMS")
    if plan.half:
        hour = np.where(hour <= 12, hour % 12 + 12 * (plan.half == "pm"), hour)
    seconds = 3600 * hour + 60 * minute + second
    good = (minute < 60) & (second <= 60) & (seconds <= _DAY) & (found.get("zero", zero) == 0)
    if "Y" in found:
        good &= (year >= 1000) & (year < 3000)
    elif _is_short(plan):
        year = with_century(year)
    return Fields(year * good, found.get("m", zero + plan.month), found.get("d", zero + 1), seconds)


def _is_short(plan: _Plan) -> bool:
    start, end = plan.spans.get("y", (0, 0))
    return end - start == 2


def _usual_orders(shape: str) -> Sequence[str]:
    """Nobody writes the month first between points, nor a short year first between slashes."""
    match = _NUMERIC.match(shape)
    return {".": ("dmy",), "/": ("dmy", "mdy")}.get(match[2] if match else "", _ORDERS)


def _serial(column: Column, epoch: datetime.datetime) -> NDArray[Any] | None:
    shapes = column.shapes.texts
    if not all(map(numbers.looks_like_number, shapes)):
        return None
    decimal = "," if any("," in shape for shape in shapes) else "."
    try:
        days = numbers.parse(column, decimal, numbers.Missing()).values
    except BadCell:
        return None
    # Numbers under 3000 throughout are years, or no dates at all.
    if not (days.min() > 60 and 3000 < days.max() < 100_000):
        return None
    return np.asarray(np.datetime64(epoch, "s") + np.round(days * _DAY).astype("timedelta64[s]"))


def _decimal_years(column: Column, name: str, options: Options) -> NDArray[Any]:
    """Years such as 1944.7083: months if each is the middle of one, and otherwise to the second."""
    values = numbers.parse(column, ".", numbers.Missing()).values - 1970
    options.note(f"Read the numbers in {quoted(name)} as decimal years.")
    if (np.abs(12 * values % 1 - 0.5) < 0.007).all():
        return np.asarray(np.floor(12 * values).astype("datetime64[M]"), "datetime64[s]")
    start, end = ((values // 1 + k).astype("datetime64[Y]").astype("datetime64[s]") for k in (0, 1))
    return np.asarray(start + (end - start) * (values % 1))


def _plans(shape: str) -> list[_Plan]:
    """The different ways to read a shape."""
    found = [_plan(shape, order) for order in _ORDERS]
    return [plan for k, plan in enumerate(found) if plan and plan not in found[:k]]


@functools.lru_cache(maxsize=4096)
def _plan(shape: str, order: str) -> _Plan | None:
    """How to read a shape, or None. ``order`` decides only what the shape leaves open."""
    if len(shape) > _LONGEST or "1" not in shape:
        return None
    clock = _CLOCK.search(shape)
    day = _day(shape[: clock.start()] if clock else shape, order)
    if day is None:
        clock, day = _with_bare_clock(shape, order)
    if day is None:
        return None
    spans = day.spans | (_spans(clock) if clock else {})
    sizes = {key: end - start for key, (start, end) in spans.items()}
    if sizes.get("y", 4) not in (2, 4) or max(sizes.get("d", 0), sizes.get("m", 0)) > 2:
        return None
    starts = {key: len(shape[: span[0]].encode(errors="replace")) for key, span in spans.items()}
    in_bytes = {key: (start, start + sizes[key]) for key, start in starts.items()}
    return _Plan(in_bytes, day.month, ((clock and clock.groupdict().get("half")) or "").lower())


def _with_bare_clock(shape: str, order: str) -> tuple[re.Match[str] | None, _Plan | None]:
    for start in range(8, min(len(shape), 20) - 2):
        if (clock := _BARE_CLOCK.match(shape, start)) and "1111" in shape[:start]:
            day = _day(shape[:start], order)
            if day and "d" in day.spans and "H" not in day.spans:
                return clock, day
    return None, None


def _day(shape: str, order: str) -> _Plan | None:
    if match := _NUMERIC.fullmatch(shape):
        keys = "ymd" if len(match[1]) == 4 else order
        return _Plan(dict(zip(keys, map(match.span, (1, 3, 4)), strict=True)))
    for form in _FORMS:
        if match := form.fullmatch(shape):
            return _Plan(_spans(match))
    words = re.findall(r"[^\W\d]+", _FILLER.sub(" ", shape.lower()))
    if len(words) != 1 or (month := month_number(words[0])) is None:
        return None
    spans = [match.span() for match in re.finditer("1+", shape)]
    year_first = spans[0][1] - spans[0][0] == 4 if spans else False
    if len(spans) == 2 or (len(spans) == 1 and year_first):
        return _Plan(dict(zip("yd" if year_first else "dy", spans, strict=False)), month)
    return None


def _spans(match: re.Match[str]) -> dict[str, tuple[int, int]]:
    return {
        key: match.span(key) for key, text in match.groupdict().items() if text and key != "half"
    }
