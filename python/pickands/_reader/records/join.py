"""Series joined on their times, and never by position."""

from __future__ import annotations

import contextlib
import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.types import FloatArray
from ..._data.marks import Marks, unmarked
from .. import labels
from ..budget import Budget, check_width
from ..dates import years_of
from ..options import Options, Refusal, each, listed, placed, quoted
from .series import Series, comparable

_DAY = 86_400
#: Records whose rows are usually further apart than this hold one value a year.
_ANNUAL = 250 * _DAY


class Joined(NamedTuple):
    """A row for each time that some series has, in order."""

    #: ``datetime64[Y]`` if the series were matched by year.
    times: NDArray[Any]
    columns: dict[str, FloatArray]
    marks: dict[str, Marks]


def join(named: dict[str, Series], options: Options) -> Joined:
    """One table, and a note of what overlaps."""
    check_width(len(named))
    keys = _keys(named, options)
    parts = [_once(name, s, key) for (name, s), key in zip(named.items(), keys, strict=True)]
    every = np.unique(np.concatenate([key for key, _, _ in parts]))
    again = np.unique(np.concatenate([key[second] for key, second, _ in parts]))
    times = np.sort(np.concatenate([every, again]))
    Budget().spend_cells(len(times) * len(named))
    columns, marks = {}, {}
    for (name, series), (key, second, rows) in zip(named.items(), parts, strict=True):
        places = np.searchsorted(times, key) + second
        columns[name] = np.full(len(times), np.nan)
        columns[name][places] = series.values[rows]
        if series.marks is not None:
            marks[name] = unmarked(columns[name])
            marks[name][places] = series.marks[rows]
    if len(named) > 1:
        _report(times, columns, options)
    return Joined(times, columns, marks)


def _keys(named: dict[str, Series], options: Options) -> list[NDArray[Any]]:
    """The times by which rows are matched."""
    found = list(named.values())
    times = comparable(found)
    if times[0].dtype.kind != "M":
        return times
    spacings = [_spacing(each) for each in times]
    annual = [
        s.in_years or s.year_start is not None or spacing > _ANNUAL
        for s, spacing in zip(found, spacings, strict=True)
    ]
    if all(annual):
        with contextlib.suppress(_NotAnnual):
            return _years(named, options)
    if any(s.in_years for s in found):
        raise ValueError(
            f"{listed(n for n, a in zip(named, annual, strict=True) if a)} has a value for each "
            f"year, but {listed(n for n, a in zip(named, annual, strict=True) if not a)} has more. "
            "Take the annual maxima of the second first, with block_maxima."
        )
    if options.needs_time or len(found) == 1:
        return times
    spacings = [spacing for spacing in spacings if spacing < np.inf] or spacings
    if max(spacings) > 1.5 * min(spacings):
        raise _unmatched("have different spacings")
    if min(spacings) >= _DAY:  # A day may be stamped at 09:00, and a month on its first or last.
        unit = "M" if min(spacings) >= 28 * _DAY else "D"
        coarse = [each.astype(f"datetime64[{unit}]") for each in times]
        if all(_distinct(a) == _distinct(b) for a, b in zip(coarse, times, strict=True)):
            times = [each.astype("datetime64[s]") for each in coarse]
    start, end = max(each.min() for each in times), min(each.max() for each in times)
    inside = [np.unique(each[(each >= start) & (each <= end)]) for each in times[:2]]
    if 2 * len(np.intersect1d(inside[0], inside[1])) < min(map(len, inside)):
        raise _unmatched("seldom have the same times")
    return times


def _unmatched(cause: str) -> Refusal:
    remedies = each("time", [True], "for the maxima of blocks")
    return Refusal(f"The records {cause}, so their rows cannot be paired.", remedies)


def _distinct(times: NDArray[Any]) -> int:
    return len(np.unique(times))


def _spacing(times: NDArray[Any]) -> float:
    steps: Any = np.diff(np.unique(times.astype(np.int64)))
    return float(np.median(steps)) if len(steps) else np.inf


def _years(named: dict[str, Series], options: Options) -> list[NDArray[Any]]:
    """The year of each row of records with one value a year."""
    found = list(named.values())
    dated = [s for s in found if not s.in_years]
    if len({labels.is_water_year(s.time_name) for s in found if s.in_years}) > 1:
        options.note("Some records have water years and some have not; equal numbers were matched.")
    if not dated:
        return [s.times.astype("datetime64[Y]") for s in found]
    start = options.year_start or _year_start(dated, options)
    if len(dated) < len(found) and (
        start != 1 or any(labels.is_water_year(s.time_name) for s in found)
    ):
        raise ValueError(
            f"{listed(n for n, s in named.items() if s.in_years)} has years, while the others have "
            "dates in water years, which may be named by their start or their end. Give every "
            "record a column of years."
        )
    shift = int(start > 1 and dated[0].convention.named_by_end)
    if len(found) > 1:
        kind = f"year that starts in month {start}" if start > 1 else "calendar year"
        options.note(f"Matched the dates, which are one a year, by the {kind}.")
    hours = [s.convention.start_hour * (s.year_start == start) for s in found]
    years = (years_of(s.times, start, hour) for s, hour in zip(found, hours, strict=True))
    return [own + np.timedelta64(shift, "Y") for own in years]


def _year_start(dated: list[Series], options: Options) -> int:
    """The month that starts a year in which each record has at most one value."""
    declared = {s.year_start for s in dated} - {None}
    if len(declared) == 1:
        return declared.pop() or 1
    fits = [
        start
        for start in (1, 10, 11, 9, 4, 7, 2, 3, 5, 6, 8, 12)
        if all(_distinct(years_of(s.times, start)) == _distinct(s.times) for s in dated)
    ]
    years = [np.concatenate([years_of(s.times, start) for s in dated]) for start in fits]
    if fits and (len(dated) == 1 or all(_distinct(each - years[0]) == 1 for each in years)):
        return fits[0]
    if not fits:
        remedy = "--block year --min-coverage 0" if options.as_flags else "a column of years"
        if options.needs_time:
            raise _NotAnnual
        raise ValueError(
            "The records have about one date a year, but two in some year however it is counted. "
            f"Give {remedy}."
        )
    remedy = "--block year, or --block water-year and its --start-month"
    raise ValueError(
        f"The records have one date a year, and that year may start in any of the months "
        f"{', '.join(map(str, sorted(fits)))}. Give "
        f"{remedy if options.as_flags else 'each a column of years'}."
    )


class _NotAnnual(Exception):
    """The records are of rare events, some of which share a year."""


def _once(name: str, series: Series, key: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """The keys in order, whether each is an hour's second passing, and the row of each."""
    order = np.argsort(key, kind="stable")
    key, values, rows = key[order], series.values[order], series.rows[order]
    repeated = np.concatenate([[False], key[1:] == key[:-1]])
    if not repeated.any():
        return key, repeated, order
    second = repeated & _clock_put_back(key, repeated)
    first = np.maximum.accumulate(np.where(repeated & ~second, 0, np.arange(len(key))))
    starts = np.unique(first)
    low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    if (clash := low < high).any():
        i = starts[clash.argmax()]
        with placed(series.options):
            raise Refusal(
                f"Rows {rows[i]} and {rows[i + 1]} give {quoted(name)} different values for "
                f"{_shown(key[i])}.",
                each("by", series.other_keys()[:4], "if that column names stations or quantities"),
                "keep one of them",
            )
    if len(starts) < len(key):
        series.options.note(
            f"Counted {len(key) - len(starts):,} of the rows of {quoted(name)} once, since they "
            "repeat the time and the value of another."
        )
    filled = np.maximum.reduceat(np.where(np.isnan(values), first, np.arange(len(key))), starts)
    return key[starts], second[starts], order[filled]


def _clock_put_back(key: NDArray[Any], repeated: NDArray[Any]) -> bool:
    """Whether times recur only as they do when summer time ends: at night, on one day a year."""
    if key.dtype != "datetime64[s]" or _spacing(key) > 3600 or (repeated[1:] & repeated[:-1]).any():
        return False
    times = key[repeated]
    night = (times.astype(np.int64) + 3600) % _DAY < 5 * 3600
    days, years = (_distinct(times.astype(f"datetime64[{unit}]")) for unit in "DY")
    return bool(night.all() and days == years)


def _report(times: NDArray[Any], columns: dict[str, FloatArray], options: Options) -> None:
    present = {name: ~np.isnan(values) for name, values in columns.items()}
    counts = sum(has.astype(np.int32) for has in present.values())
    spans = [
        f"{quoted(name)} has {has.sum():,}"
        + (f" from {_shown(times[has][0])} to {_shown(times[has][-1])}" if has.any() else "")
        for name, has in list(present.items())[:6]
    ]
    summary = "; ".join(spans) + ("; and so on" if len(present) > 6 else "")
    if np.max(counts) < 2 and not (options.needs_time and _spans_meet(list(present.values()))):
        raise Refusal(f"The records have no time in common: {summary}.", [])
    unit = "years" if times.dtype == "datetime64[Y]" else "times"
    shared = int(np.sum(counts == len(columns)))
    rest = (
        f", and the other {len(times) - shared:,} lack one or more" if shared < len(times) else ""
    )
    options.note(
        f"Joined the records on their {unit}: {summary}. {shared:,} {unit} have every value{rest}."
    )


def _spans_meet(present: list[NDArray[Any]]) -> bool:
    spans = sorted((rows[0], rows[-1]) for rows in map(np.flatnonzero, present) if len(rows))
    return any(a[1] > b[0] for a, b in itertools.pairwise(spans))


def _shown(time: object) -> str:
    return str(time).removesuffix("T00:00:00").replace("T", " ")
