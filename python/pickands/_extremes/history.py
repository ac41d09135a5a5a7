"""What is known of the years without a reading: old floods, and perception thresholds."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base import checks, stored
from .._base.result import Result
from .._base.types import BoolArray, FloatArray, IntArray
from .._data.sides import by_column
from .._data.tables import split

FIELDS = ("first", "last", "low", "high")
#: The most years from a history's first to its last. Palaeofloods reach back some thousands.
MOST_YEARS = 200_000
#: Two statements of one peak agree if they differ by no more than this share of it.
_ROUNDING = 1e-6
#: The share of a year from the first of October on.
_AUTUMN = 92.2 / 365


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class History(Result):
    """In each year from ``first`` to ``last``, the peak lay from ``low`` to ``high``.

    The rows are in the order of time, and share no year with each other or with a reading.
    """

    _kind = "history"

    first: IntArray
    last: IntArray
    low: FloatArray
    high: FloatArray
    #: With covariates, by name, their value in each of those years.
    covariates: Mapping[str, FloatArray] = field(default_factory=dict)

    @property
    def counts(self) -> IntArray:
        """The years in each row."""
        return self.last - self.first + 1

    @property
    def years(self) -> IntArray:
        """Every year that it tells of."""
        return np.concatenate([*map(np.arange, self.first, self.last + 1)])

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        floods = int(self.counts[self.low > -np.inf].sum())
        text = f"{self.counts.sum():,} years from {self.first[0]} to {self.last[-1]}"
        return "History", [("history", f"{text}, with {floods:,} known flood{'s' * (floods != 1)}")]

    def _problem(self) -> str | None:
        if len({each.shape for each in (self.first, self.last, self.low, self.high)}) > 1:
            return "the rows of a history do not match"
        years = np.column_stack([self.first, self.last + 1]).ravel()
        if (
            self.first.ndim != 1
            or not len(years)
            or (np.diff(years) < 0).any()
            or (self.counts < 1).any()
        ):
            return "the years of a history are missing or out of order"
        size = (int(self.counts.sum()),)
        if not all(each.shape == size and stored.within(each) for each in self.covariates.values()):
            return "the covariates of a history do not match its years"
        ordered = (self.low <= self.high) & (self.low < np.inf) & (self.high > -np.inf)
        valid = ordered.all() and stored.within(years - years[0], 0, MOST_YEARS)
        return None if valid else "a bound or a year of a history is out of range"


def whole_years(years: FloatArray, gauged: BoolArray) -> FloatArray:
    """The year of each annual peak: its water year, if the gauged ones share only calendar years."""
    calendar, water = np.floor(years), np.floor(years + _AUTUMN)
    return water if len(set(water[gauged])) > len(set(calendar[gauged])) else calendar


def by_name(history: Any, names: Sequence[str]) -> list[Any]:
    """The rows that the option gives each column, or None."""
    if isinstance(history, Mapping) and not set(FIELDS) <= set(history):
        return by_column("history", history, names)
    return [history] * len(names)


def read_rows(name: str, given: Any) -> FloatArray:
    """Rows of first, last, low and high, with infinite bounds where there are none."""
    label = f"The history of {name!r}"
    if (
        isinstance(given, Mapping)
        or hasattr(given, "columns")
        or getattr(getattr(given, "dtype", None), "names", None)
    ):
        table = dict(split(given))
        if missing := [key for key in FIELDS if key not in table]:
            raise ValueError(
                f"{label} lacks the column {missing[0]!r}; it needs {', '.join(FIELDS)}."
            )
        rows = np.column_stack([checks.floats(label, table[key], missing=True) for key in FIELDS])
    else:
        rows = checks.floats(label, given, missing=True)
    if rows.size and (rows.ndim != 2 or rows.shape[1] != len(FIELDS)):
        raise ValueError(
            f"{label} must be rows of (first, last, low, high), as in [(1820, 1949, None, 900), "
            "(1862, 1862, 1100, 1300)]."
        )
    rows = rows.reshape(-1, len(FIELDS))
    rows = np.where(np.isnan(rows), [np.nan, np.nan, -np.inf, np.inf], rows)
    for first, last, low, high in rows.tolist():
        if not (first.is_integer() and last.is_integer() and first <= last):
            raise ValueError(
                f"{label} has a row from {first:g} to {last:g}. Give whole years, the earlier "
                "first."
            )
        if not (low <= high and low < math.inf and high > -math.inf):
            raise ValueError(
                f"{label} puts the peak of {_years(first, last)} between {low:g} and {high:g}. "
                "Give the lower bound first, and None where there is none."
            )
    if len(rows) and rows[:, 1].max() - rows[:, 0].min() >= MOST_YEARS:
        raise ValueError(f"{label} spans over {MOST_YEARS:,} years; check its years.")
    return rows


def resolve(name: str, rows: FloatArray, gauged: FloatArray) -> History | None:
    """The history that ``rows`` leave for the years that ``gauged``, rows of the same form, lack.

    A gauged year or a shorter row is an exception to a longer one. Rows of one length must agree.
    """
    if not len(rows):
        return None
    start, end = int(rows[:, 0].min()), int(rows[:, 1].max())
    gauged = gauged[(gauged[:, 0] >= start) & (gauged[:, 0] <= end)]
    low, high, length = (np.full(end - start + 1, value) for value in (-np.inf, np.inf, np.inf))
    every = np.vstack([rows[np.argsort(rows[:, 0] - rows[:, 1], kind="stable")], gauged])
    for k, (first, last, least, most) in enumerate(every.tolist()):
        years = slice(int(first) - start, int(last) - start + 1)
        peers = length[years] == last - first
        lows = np.where(peers, np.maximum(low[years], least), least)
        highs = np.where(peers, np.minimum(high[years], most), most)
        if (wrong := lows > highs + _ROUNDING * np.abs(lows)).any():
            at = years.start + int(wrong.argmax())
            other = "its gauged peak is" if k >= len(rows) else "another row has it"
            raise ValueError(
                f"The history of {name!r} contradicts itself or the record: one row has the peak "
                f"of {start + at} {_bounds(low[at], high[at])}, and {other} "
                f"{_bounds(least, most)}. Correct or remove one of them."
            )
        if k < len(rows):
            low[years], high[years], length[years] = np.minimum(lows, highs), highs, last - first
    read = gauged[:, 0].astype(np.intp) - start
    low[read], high[read] = -np.inf, np.inf
    firsts = np.flatnonzero(np.r_[True, (low[1:] != low[:-1]) | (high[1:] != high[:-1])])
    lasts = np.r_[firsts[1:], len(low)] - 1
    if not (told := np.isfinite(low[firsts]) | np.isfinite(high[firsts])).any():
        return None
    firsts, lasts = firsts[told], lasts[told]
    return History(first=start + firsts, last=start + lasts, low=low[firsts], high=high[firsts])


def _years(first: float, last: float) -> str:
    return f"{first:.0f}" if first == last else f"{first:.0f} to {last:.0f}"


def _bounds(low: float, high: float) -> str:
    if low == high:
        return f"at {low:.10g}"
    if math.isinf(low) or math.isinf(high):
        return f"below {high:.10g}" if math.isinf(low) else f"above {low:.10g}"
    return f"between {low:.10g} and {high:.10g}"
