"""How rows in order of time divide into blocks, by the calendar or by their count."""

from __future__ import annotations

import functools

import numpy as np

from .._base.diagnostic import warn
from .._base.types import BoolArray, FloatArray, IntArray
from .._data.calendars import DAY
from .calendar import Calendar
from .coverage import Schedule
from .spacing import runs

#: A change of spacing by more than this factor is enough to shift the maxima.
_COARSER = 4.5


class ByCount:
    """Blocks of consecutive rows.

    Attributes:
        numbers: The numbers of the blocks, from the first to the last.
        has_rows: Which of them have rows.
        first_rows: The first row of each of those.
        due: Which blocks the record should have.
    """

    def __init__(self, total: int, size: int) -> None:
        self._total, self._size = total, size
        self.first_rows = np.arange(0, total, size)
        self.numbers = np.arange(len(self.first_rows))
        self.has_rows = self.due = np.ones(len(self.numbers), dtype=bool)

    def coverage(self, name: str, present: BoolArray) -> FloatArray:
        """The share of each block's rows in which a column is present."""
        return np.add.reduceat(present.astype(np.float64), self.first_rows) / self._size

    def labels(self, numbers: IntArray) -> list[str]:
        """The first and the last row of each block."""
        size = self._size
        return [f"{k * size + 1}-{min((k + 1) * size, self._total)}" for k in numbers.tolist()]

    def warn_of_doubts(self, keep: BoolArray, min_coverage: float) -> None:
        """Counting leaves no doubt."""


class ByCalendar:
    """Blocks of the calendar, with the attributes of ``ByCount``. Each column has its schedule."""

    def __init__(self, seconds: IntArray, calendar: Calendar) -> None:
        self._seconds, self._calendar = seconds, calendar
        self.labels = calendar.labels
        first, last = calendar.numbers(seconds[[0, -1]])
        self.numbers = np.arange(first, last + 1)
        self._edges = calendar.starts(np.arange(first, last + 2))
        bounds = np.searchsorted(seconds, self._edges)
        self.has_rows = np.diff(bounds) > 0
        self.first_rows = bounds[:-1][self.has_rows]
        if len(self.first_rows) == len(seconds) > 1:
            raise ValueError(
                f"No {calendar.block} has more than one row, so there are no maxima to take. "
                "Choose a longer block, or analyse the rows as they are."
            )
        self.due = np.zeros(len(self.numbers), dtype=bool)
        self._last: tuple[BoolArray, FloatArray] | None = None
        self._irregular = False
        self._single: list[str] = []
        #: For columns that have them: the share of each block in season, and its usual step.
        self._seasons: dict[str, FloatArray] = {}
        self._steps: dict[str, FloatArray] = {}

    def coverage(self, name: str, present: BoolArray) -> FloatArray:
        """The share of each block's expected readings that a column has."""
        if self._last is not None and np.array_equal(present, self._last[0]):
            return self._last[1]
        if not present.any():
            return np.zeros(len(self.numbers))
        seconds = self._distinct(self._seconds[present])
        schedule = Schedule(seconds, self._edges, self._calendar.system)
        self._irregular |= not schedule.regular
        if schedule.vague and not present.all() and self._rows.regular:
            schedule.borrow_steps(self._rows)
        if np.diff(np.searchsorted(seconds, self._edges)).max() == 1:
            self._single.append(name)
        in_season = schedule.in_season()
        self.due |= in_season > 0
        if (in_season < 1).any():
            self._seasons[name] = in_season
        if schedule.steps.max() > _COARSER * schedule.steps.min():
            middles = np.searchsorted(seconds, (self._edges[:-1] + self._edges[1:]) // 2)
            self._steps[name] = schedule.steps[(middles - 1).clip(0, len(schedule.steps) - 1)]
        self._last = present, schedule.coverage()
        return self._last[1]

    def warn_of_doubts(self, keep: BoolArray, min_coverage: float) -> None:
        """Say where the coverage is a guess, or the blocks in ``keep`` are not what they seem."""
        if min_coverage > 0 and self._irregular and not self._rows.regular:
            warn(
                "time-step",
                "The dates have no regular spacing, so the coverage of a block is a rough guess. "
                "For a record of events, set the minimum coverage to 0.",
            )
        if min_coverage > 0 and self._single and keep.sum() > 1:
            warn(
                "time-step",
                f"Column {self._single[0]!r} has at most one reading in a {self._calendar.block}, "
                "which was taken as its maximum. Unless it is one, choose a longer block.",
            )
        for name, shares in self._seasons.items():
            if (cut := keep & (shares > 0) & (shares < 0.8)).any():
                warn(
                    "incomplete-blocks",
                    f"Column {name!r} has readings in only a part of each year. The maxima of "
                    f"{cut.sum():,} blocks are those of that part, which is "
                    f"{shares[cut][0]:.0%} of {self.labels(self.numbers[cut][:1])[0]}.",
                )
                break
        for name, steps in self._steps.items():
            kept = steps[keep]
            if len(kept) and kept.max() > _COARSER * kept.min():
                sparse, dense = self.labels(self.numbers[keep][[kept.argmax(), kept.argmin()]])
                warn(
                    "time-step",
                    f"Column {name!r} has a reading every {_duration(kept.max())} in {sparse}, "
                    f"and every {_duration(kept.min())} in {dense}. Sparse readings miss short "
                    "peaks, so their maxima may be lower; if that matters, bring the record to "
                    "one spacing.",
                )
                break

    @functools.cached_property
    def _rows(self) -> Schedule:
        return Schedule(self._distinct(self._seconds), self._edges, self._calendar.system)

    @staticmethod
    def _distinct(seconds: IntArray) -> IntArray:
        return seconds[runs(np.diff(seconds) == 0)[0]]


def _duration(seconds: float) -> str:
    units = (("day", DAY), ("hour", 3600), ("minute", 60), ("second", 1))
    unit, size = next(pair for pair in units if seconds >= 0.99 * pair[1])
    count = f"{seconds / size:.3g}"
    return unit if count == "1" else f"{count} {unit}s"
