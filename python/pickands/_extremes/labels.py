"""What the labels of blocks say about time. They are all that a saved result knows of it."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .._base.types import FloatArray, IntArray

_PER_YEAR = {"year": 1, "water-year": 1, "season": 4, "month": 12, "week": 52}
_WEEKS = 365.2425 / 7
_LABEL = re.compile(r"(?:.*/)?(\d+)(?:-W?(\d\d))?")


def block_years(block: str, labels: Sequence[str]) -> FloatArray | None:
    """The year in which each annual block ends, or the middle of each shorter one."""
    if block not in _PER_YEAR:
        return None
    year, part = _ends(labels)
    if _PER_YEAR[block] == 1:
        return year.astype(np.float64)
    if block == "week":
        return np.asarray(year + (part - 0.5) / 53, dtype=np.float64)
    return np.asarray(year + part / 12 - 0.5 / _PER_YEAR[block], dtype=np.float64)


def block_interval(block: str, labels: Sequence[str]) -> float | None:
    """The years between blocks, or None for counts of rows."""
    if block not in _PER_YEAR:
        return None
    per_year = _PER_YEAR[block]
    if per_year == 1:
        return 1.0
    year, part = _ends(labels)
    if block != "week":
        return 1 / float(in_use(year * per_year + (part - 1) * per_year // 12, per_year).sum())
    used = in_use(np.unique(year * 52 + np.minimum(part, 52) - 1), 52)
    return 1 / float(used.sum() + used[-1] * (_WEEKS - 52))


def in_use(numbers: IntArray, per_year: int) -> FloatArray:
    """How far each of a year's blocks is part of the record, from the sorted numbers of those kept.

    A block counts in full unless it is absent far more often than gaps would explain. It then
    counts by the share of the years that have it, so that strays add little.
    """
    from scipy import special

    every = np.arange(numbers[0], numbers[-1] + 1)
    if len(every) < 2 * per_year and 4 * len(numbers) >= 3 * len(every):
        return np.ones(per_year)  # Too short to tell a season from a gap.
    kept = np.bincount(numbers % per_year, minlength=per_year)
    start = int(kept.argmin())  # Years are cut outside the season, and empty ones are left out.
    active = np.isin((every - start - 1) // per_year, (numbers - start - 1) // per_year)
    chances = np.bincount(every[active] % per_year, minlength=per_year)
    usual = 2 * kept >= kept.max()
    rate = kept[usual].sum() / chances[usual].sum()
    rare = ~usual & (special.bdtr(kept, chances, rate) < 0.01)
    if kept.max() > 1 and 2 * (kept == 0).sum() >= per_year:
        rare |= kept == 0
    return np.where(rare, kept / np.maximum(chances, 1) / rate, 1.0)


def _ends(labels: Sequence[str]) -> tuple[IntArray, IntArray]:
    """The year, and the month or week, in which each block ends."""
    found = []
    for label in labels:
        if (match := _LABEL.fullmatch(label)) is None:
            raise ValueError(f"{label!r:.40} is no label of a block; take the maxima again.")
        found.append((int(match[1]), int(match[2] or 12)))
    year, part = np.array(found, dtype=np.int64).T
    return year, part
