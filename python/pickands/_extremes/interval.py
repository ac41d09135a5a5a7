"""The mean time between the rows of a record, from their years or dates.

Rows come on a schedule or as events. On a schedule, a stretch without rows is a gap in the record
and does not count as time, though an off-season does. Between events it is time in which nothing
happened, unless it is too long for chance.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base.types import BoolArray, FloatArray, IntArray
from .._data.calendars import DAY, YEAR_DAYS, months_of
from .._data.times import Times
from .calendar import Calendar
from .coverage import Schedule
from .labels import in_use
from .spacing import ALIKE


class Spacing(NamedTuple):
    """The mean years between rows, and why that is a guess if it is one."""

    interval: float
    guess: str = ""


_EVENTS = "the rows were taken as events, with nothing happening between them"
_GAPS = "the many {} without a row were taken as gaps in the record"


def mean_interval(years: FloatArray, times: Times | None) -> Spacing:
    """From each row's time in years, and its date if it has one. The order does not matter."""
    years = np.sort(years)
    if years[0] == years[-1]:
        return Spacing(1 / len(years), "all rows have one time, which was taken to be a year")
    # Times at one point of the year, such as 1 January, only name their years.
    scatter = np.ptp((years - years[0] + 0.5) % 1) if np.ptp(years) > 0.5 else 1
    if times is not None:
        times = times._replace(seconds=np.sort(times.seconds))
        months = months_of(times.seconds // DAY, times.calendar)
        if np.ptp(months % 12) == 0 and scatter < 1.5 / 365:
            return _by_year(months // 12)
    elif scatter < 1e-6:
        return _by_year(np.round(years - years[0]).astype(np.int64))
    else:
        times = Times(np.round((years - years[0] // 1) * 360 * DAY).astype(np.int64), "360_day")
        months = np.floor(12 * years + 0.25).astype(np.int64)  # 1987.08 is February.
    gaps = np.diff(years)
    if np.median(gaps) > 1.2 and np.mean(np.abs(gaps / np.median(gaps) - 1) < 0.02) >= 0.75:
        return Spacing(round(12 * float(np.median(gaps))) / 12)
    return _annual(months) or _monthly(months) or _scheduled(times) or _events(years)


def _by_year(years: IntArray) -> Spacing:
    """For rows that have only the number of their year."""
    distinct, counts = np.unique(years, return_counts=True)
    gaps = np.diff(distinct)
    if counts.max() == 1:
        step = int(np.gcd.reduce(gaps))
        if (share := np.mean(gaps == step)) >= 0.5:
            return Spacing(float(step), "" if share >= 0.75 else _GAPS.format("years"))
        return _events(years.astype(np.float64))
    usual = int(np.bincount(counts).argmax())
    if np.mean(counts == usual) >= 0.8 and np.mean(gaps == 1) >= 0.8:
        doubt = "some years have more than one row" if usual == 1 else ""
        return Spacing(1 / usual, doubt)
    empty = gaps - 1
    lost = _too_long(empty.astype(np.float64), len(distinct), len(years))
    span = len(distinct) + int(empty[~lost].sum())
    return Spacing(span / len(years), _events_guess(int(lost.sum())) if empty.any() else "")


def _annual(months: IntArray) -> Spacing | None:
    """For one row a year, wherever the year starts."""
    if len(months) > np.ptp(months) / 6 + 2:
        return None
    steps = [np.diff((months - start) // 12) for start in range(12)]
    best = min(steps, key=lambda s: (np.sum(s == 0), -np.sum(s == 1)))
    share = np.mean(best == 1)
    if best.all() and share >= 0.5:
        return Spacing(1.0, "" if share >= 0.75 else _GAPS.format("years"))
    if share >= 0.8:
        return Spacing(1.0, "some years have more than one row")
    return None


def _monthly(months: IntArray) -> Spacing | None:
    """For one row in each month, or in each quarter or the like, on whatever day."""
    if not np.diff(months).all():
        return None
    for size in (1, 2, 3, 4, 6):
        for start in range(size):
            numbers = (months - start) // size
            steps = np.diff(numbers)
            if not steps.all():
                continue
            used = in_use(numbers, 12 // size)
            # An off-season is one long step a year, and no sign of gaps.
            seasons = (np.ptp(months) // 12) * bool(used.min() < 0.5)
            share = np.sum(steps == 1) / max(len(steps) - seasons, len(steps) / 2)
            if share >= 0.75:
                return Spacing(1 / float(used.sum()))
    return None


def _scheduled(times: Times) -> Spacing | None:
    """For rows at regular times: the years that they cover, shared among them."""
    seconds, counts = np.unique(times.seconds, return_counts=True)
    if len(seconds) < 3 or np.mean(counts == np.median(counts)) < 0.75:
        return None
    gaps = np.diff(seconds)
    if gaps.max() <= ALIKE * gaps.min():
        return Spacing(float(gaps.mean() / counts.mean()) / (YEAR_DAYS[times.calendar] * DAY))
    calendar = Calendar("year", 1, times.calendar)
    first, last = calendar.numbers(seconds[[0, -1]])
    schedule = Schedule(seconds, calendar.starts(np.arange(first, last + 2)), times.calendar)
    if not schedule.regular or len(seconds) < 20:
        return None
    shares = schedule.coverage()
    inner = shares[1:-1][shares[1:-1] > 0]
    if len(inner):
        typical = float(np.median(inner))
    else:
        span = np.ptp(seconds) / (YEAR_DAYS[times.calendar] * DAY)
        typical = min(float(shares.sum() / span), 1.0)
    if typical < 0.5:
        return None
    if typical > 0.92 and schedule.weekdays.mean() < 0.9:  # Holidays are no gaps.
        shares = shares / (inner[inner > 0.92].mean() if len(inner) else typical)
    guess = "" if typical >= 0.8 else _GAPS.format("days")
    return Spacing(float(shares.sum()) / len(times.seconds), guess)


def _events(years: FloatArray) -> Spacing:
    gaps = np.diff(years)
    # Events have seasons, so only whole years without any can be a gap in the record.
    empty = np.floor(gaps)
    lost = _too_long(empty, float(np.sum(gaps - empty) + np.sum(empty > 0)), len(years))
    span = float(gaps.sum() - empty[lost].sum())
    phases = np.sort(years % 1)
    off_season = float(np.diff(np.r_[phases, phases[0] + 1]).max())
    count = len(gaps)
    if span > 1 and off_season < 1 and count * off_season > 2 * math.log(20 * count):
        span, count = span + off_season, count + 1  # The record's ends leave one off-season out.
    return Spacing(span / count, _events_guess(int(lost.sum())))


def _too_long(empty: FloatArray, occupied: float, events: int) -> BoolArray:
    """Which stretches of empty years would hardly occur by chance, at the rate of the others."""
    lost = np.zeros(len(empty), dtype=bool)
    span = occupied + float(empty.sum())
    for k in np.argsort(-empty):
        span -= empty[k]
        if empty[k] * events / span < math.log(100 * events):
            break
        lost[k] = True
    return lost


def _events_guess(lost: int) -> str:
    stretches = "one long stretch" if lost == 1 else f"{lost} long stretches"
    return f"{_EVENTS}, but for {stretches} taken as missing from the record" if lost else _EVENTS
