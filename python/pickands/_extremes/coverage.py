"""How much of each block a series covers, by the schedule that its own times show."""

from __future__ import annotations

import functools

import numpy as np

from .._base.types import BoolArray, FloatArray, IntArray
from .._data.calendars import DAY, YEAR_DAYS, first_days, months_of
from .spacing import ALIKE, GAP, RUN, day_shares, is_regular, local_steps, nearest, runs

#: The fewest days without readings, year after year, that make an off-season.
_OFF_SEASON = 14


class Schedule:
    """When one series is meant to have readings.

    A series is seen in two ways, and a block has the better coverage of the two. As even steps,
    it may have any spacing, and change it. As days with their usual count of readings, it may rest
    at night and on some days of the week. In both, time out of its season does not count.

    Args:
        seconds: The distinct times of the readings, in order.
        edges: When each of some consecutive blocks starts, and when the last one ends.
        calendar: The calendar of the times.
    """

    def __init__(self, seconds: IntArray, edges: IntArray, calendar: str) -> None:
        self._seconds, self._edges, self._calendar = seconds, edges, calendar
        self._days = np.arange(edges[0] // DAY, edges[-1] // DAY + 1)
        starts, self._counts = runs(np.diff(seconds // DAY) == 0)
        #: The days with readings, as positions in ``_days``.
        self._read = seconds[starts] // DAY - self._days[0]
        gaps = np.diff(seconds).astype(np.float64)
        #: The usual step after each reading but the last.
        self.steps = local_steps(gaps) if len(gaps) else np.array([float(DAY)])
        self.regular = not len(gaps) or is_regular(gaps, self.steps)
        if not self.regular and len(self._read) > 1:
            self.regular = bool(self._consecutive().mean() >= 0.5)
        #: Whether the readings are too few, or too scattered, to show a schedule of their own.
        self.vague = not self.regular or (
            len(gaps) < RUN and (len(gaps) < 3 or gaps.max() > ALIKE * gaps.min())
        )

    def borrow_steps(self, other: Schedule) -> None:
        """Expect readings as often as in ``other``, whose times include these."""
        at = np.searchsorted(other._seconds, self._seconds[: len(self.steps)])
        self.steps = other.steps[at.clip(0, len(other.steps) - 1)]

    def _consecutive(self) -> BoolArray:
        """Whether each day with readings is the next one due after the one before."""
        return np.diff(_clock(self.weekdays, self._read * DAY)) <= DAY

    @functools.cached_property
    def weekdays(self) -> BoolArray:
        """Whether each day is one of the days of the week on which readings are taken."""
        week, weekday = np.divmod(self._days + 3, 7)
        week -= week[0]
        table = np.zeros((week[-1] + 1, 7), dtype=bool)
        table[week[self._read], weekday[self._read]] = True
        busy = table.sum(axis=1) > 1
        if busy.sum() < 2 or self._read[-1] - self._read[0] < 14:
            return np.ones(len(self._days), dtype=bool)
        seen = table[busy]
        used = np.tile(seen.sum(axis=0) > seen.sum(axis=0).max() / 4, (len(seen), 1))
        for j in range(7):  # A day is also off while it goes unused for a year on end.
            _, lengths = runs(seen[1:, j] == seen[:-1, j])
            used[:, j] &= seen[:, j] | (np.repeat(lengths, lengths) < 52)
        expected = used[np.maximum(np.cumsum(busy) - 1, 0)] | table
        return np.asarray(expected[week, weekday])

    @functools.cached_property
    def season(self) -> BoolArray:
        """Whether each day is in the part of the year in which the series has readings."""
        everything = np.ones(len(self._days), dtype=bool)
        if not self.regular or self._read[-1] - self._read[0] < 700:
            return everything
        # A day has readings if it lies in no long gap. Monthly readings stand for whole months.
        start, end = self._cells(self._seconds, np.r_[self.steps, self.steps[-1]])
        long = np.diff(self._seconds) > np.maximum(GAP * self.steps, _OFF_SEASON * DAY)
        last = np.r_[np.flatnonzero(long), len(long)]
        monthly = self._is_monthly(np.r_[self.steps, self.steps[-1]][last])
        until = np.where(monthly, end[last] - DAY, self._seconds[last]) // DAY + 1
        marks = np.zeros(len(self._days) + 1, dtype=np.int64)
        for bounds, sign in ((start[np.r_[0, last[:-1] + 1]] // DAY, 1), (until, -1)):
            np.add.at(
                marks, (bounds.astype(np.int64) - self._days[0]).clip(0, len(marks) - 1), sign
            )
        months = months_of(self._days, self._calendar)
        date = 31 * (months % 12) + self._days - first_days(months, self._calendar)
        years = np.bincount(date[np.cumsum(marks)[:-1] > 0], minlength=372)
        if years.max() < 3:
            return everything
        off = years <= max(years.max() / 10, years.max() >= 5)
        # The 29th of February, and days that no month has, go with the day before.
        ordinary = np.bincount(date, minlength=372) > len(date) / 800
        off = np.tile(off[nearest(ordinary)[0]], 3)
        _, lengths = runs(off[1:] == off[:-1])
        off &= np.repeat(lengths, lengths) >= _OFF_SEASON
        return everything if off.all() else np.asarray(~off[372 + date])

    def in_season(self) -> FloatArray:
        """The share of each block that lies in the season."""
        edges = self._edges - self._edges[0]
        return np.asarray(np.diff(_clock(self.season, edges)) / np.diff(edges))

    def coverage(self) -> FloatArray:
        """The share of each block's expected readings that are present."""
        shares = self._coverage(self.season)
        if (outside := self.in_season() == 0).any():
            shares[outside] = self._coverage(np.ones_like(self.season))[outside]
        readings = np.diff(np.searchsorted(self._seconds, self._edges))
        return np.where(readings > 0, shares, 0.0)

    def _coverage(self, season: BoolArray) -> FloatArray:
        shares = self._covered(self._seconds, self.steps, season)
        if (shares == 1).all() or len(self._read) < 2 or self.steps.min() > 5 * DAY:
            return shares
        lacking = np.zeros(len(self._days))
        if self._counts.max() > 1:
            lacking[self._read] = 1 - day_shares(self._seconds, self._counts, self._consecutive())
        days = self._days[self._read] * DAY
        steps = np.full(len(days) - 1, float(DAY))
        by_day = self._covered(days, steps, season & self.weekdays, lacking)
        return np.maximum(shares, by_day)

    def _covered(
        self,
        seconds: IntArray,
        steps: FloatArray,
        due: BoolArray,
        lacking: FloatArray | None = None,
    ) -> FloatArray:
        """One less the share of each block's due days that lies in gaps, or is lacking."""
        origin = self._edges[0]
        edges = _clock(due, self._edges - origin)
        long = np.flatnonzero(np.diff(seconds) > GAP * steps)
        # The time before the first reading and after the last are gaps too.
        steps = np.r_[steps[0], steps[long], steps[-1]]
        opens = np.r_[origin, self._cells(seconds[np.r_[long, -1]], steps[1:])[1]]
        closes = np.r_[self._cells(seconds[np.r_[0, long + 1]], steps[:-1])[0], self._edges[-1]]
        opens, closes = _clock(due, opens - origin), _clock(due, closes - origin)

        # Cut the gaps at the edges of blocks, and count the readings that each piece lacks.
        first = np.searchsorted(edges, opens, side="right") - 1
        pieces = np.where(closes > opens, np.searchsorted(edges, closes) - first, 0)
        gap = np.repeat(np.arange(len(pieces)), pieces)
        block = first[gap] + np.arange(len(gap)) - (np.cumsum(pieces) - pieces)[gap]
        length = np.minimum(closes[gap], edges[block + 1]) - np.maximum(opens[gap], edges[block])
        # Months, and thirds and halves of months, are of unequal length.
        head = np.where(self._is_monthly(steps), 0.1, 0.01)[gap]
        tail = np.where(steps > 9 * DAY, 0.11, 0.01)[gap]
        count = length / steps[gap]
        count = np.select(
            [opens[gap] <= edges[block], closes[gap] >= edges[block + 1]],
            [np.floor(count + head), np.ceil(count - tail)],
            np.round(count),
        )
        lost = np.bincount(block, count * steps[gap], len(edges) - 1).astype(np.float64)
        if lacking is not None:
            lost += DAY * np.add.reduceat(lacking * due, (self._edges[:-1] - origin) // DAY)
        total = np.diff(edges)
        return np.asarray(np.where(total > 0, 1 - lost / np.maximum(total, 1), 0).clip(0, 1))

    def _cells(self, seconds: IntArray, steps: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The time that each reading stands for: a step, from the start of its day or month."""
        start = np.where(steps % DAY == 0, seconds - seconds % DAY, seconds).astype(np.float64)
        end = start + steps
        if (monthly := self._is_monthly(steps)).any():
            months = months_of(seconds[monthly] // DAY, self._calendar)
            count = np.round(steps[monthly] / self._month).astype(np.int64)
            start[monthly] = first_days(months, self._calendar) * DAY
            end[monthly] = first_days(months + count, self._calendar) * DAY
        return start, end

    @property
    def _month(self) -> float:
        return YEAR_DAYS[self._calendar] / 12 * DAY

    def _is_monthly(self, steps: FloatArray) -> BoolArray:
        months = steps / self._month
        return np.asarray(np.abs(months - np.maximum(np.round(months), 1)) < 0.07)


def _clock(due: BoolArray, seconds: IntArray | FloatArray) -> FloatArray:
    """The seconds from the start of the first day to each time, counting only the days due."""
    elapsed = DAY * np.r_[0, np.cumsum(due)]
    within = np.clip(seconds, 0, DAY * (len(due) - 1))
    day = (within // DAY).astype(np.int64)
    return np.asarray(elapsed[day] + due[day] * (within - DAY * day), dtype=np.float64)
