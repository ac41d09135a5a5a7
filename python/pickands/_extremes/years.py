"""Cuts a series into whole years, which are taken as independent."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base.types import BoolArray, FloatArray, IntArray

#: Years serve as blocks if there are so many of them, with so many rows each on average.
_LEAST_YEARS, _LEAST_ROWS = 10, 10
_LEAST_BLOCKS = 20
#: The year is cut at one of so many places.
_PHASES = 24


class Blocks(NamedTuple):
    """Stretches of a series that are taken as independent."""

    #: The block of each row. They rise from 0, and none is empty.
    group: IntArray
    size: int
    whole_years: bool


def year_blocks(years: FloatArray | None, extreme: BoolArray) -> Blocks:
    """The blocks of rows that are in the order of time, of which some are ``extreme``.

    A year begins in the season with the fewest extreme rows, so a stormy winter stays whole.
    Without ``years``, or with too few, there are √n / 2 blocks of equal length, and at least 20.
    """
    n = len(extreme)
    if years is not None:
        numbers = np.floor(years - _quiet_season(years[extreme]))
        group = np.cumsum(np.diff(numbers, prepend=numbers[0]) > 0, dtype=np.int64)
        size = int(group[-1]) + 1
        if size >= _LEAST_YEARS and n >= _LEAST_ROWS * size:
            return Blocks(group, size, True)
    size = min(n, max(_LEAST_BLOCKS, round(math.sqrt(n) / 2)))
    return Blocks(np.arange(n, dtype=np.int64) * size // n, size, False)


def _quiet_season(years: FloatArray) -> float:
    """The fraction of the year around which the fewest of ``years`` fall."""
    counts = np.bincount((years % 1 * _PHASES).astype(np.int64) % _PHASES, minlength=_PHASES)
    near = sum((4 - k) * (np.roll(counts, -k) + np.roll(counts, k + 1)) for k in range(4))
    return int(np.argmin(near)) / _PHASES
