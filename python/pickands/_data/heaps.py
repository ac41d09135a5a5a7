"""Values that repeat far more often than rounding explains: floors, caps and policy limits.

Rounding repeats neighbouring values about equally often, and a heap stands out among its
neighbours. Only the order of the values matters, so values and their ranks show the same heaps.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray, IntArray, RankArray

#: With fewer distinct values, nothing shows what rounding alone would do.
_LEAST_LEVELS = 6
#: A heap below the greatest value is compared with so many distinct values on each side.
_NEIGHBOURS = 8
_CHANCE = 0.002


class Heap(NamedTuple):
    """A value, or a doubled rank, and the number of rows that have it."""

    value: float
    rows: int


class Heaps(NamedTuple):
    """The heaps of one column."""

    floor: Heap | None
    #: In rising order. With several policy limits, some lie below the greatest value.
    caps: tuple[Heap, ...]


def heaps_of_values(values: NDArray[Any], chance: float = _CHANCE) -> Heaps:
    """The heaps of a column in any order. Rounding alone gives each kind with at most about
    ``chance``."""
    return _heaps(*np.unique(values, return_counts=True), chance)


def heaps_of_ranks(ranks: RankArray, chance: float = _CHANCE) -> Heaps:
    """`heaps_of_values` for one column of doubled ranks, without a sort."""
    counts = np.bincount(ranks)
    levels = np.flatnonzero(counts)
    return _heaps(levels, counts[levels], chance)


def tied_floor(ordered: FloatArray) -> float | None:
    """The level below which a fit should not trust the rising values, if the least is a heap.

    If the next values lie well clear of the least one, that is a code and no measure of how low
    the values were, so the floor is the next value.
    """
    if ordered[2] > ordered[0]:
        return None
    levels, counts = np.unique(ordered, return_counts=True)
    if not _starts_with_heap(counts, len(ordered) / 4, 0.01):
        return None
    steps = np.diff(levels[:12])
    return float(levels[1] if steps[0] > 5 * steps[1:].mean() else levels[0])


def _heaps(levels: NDArray[Any], counts: IntArray, chance: float) -> Heaps:
    if counts.max() < 3:
        return Heaps(None, ())
    n = int(counts.sum())
    floored = _starts_with_heap(counts, n / 4, chance)
    caps = _inner_heaps(counts, chance)
    # An upper tail thins out, so distant values would hide a cap; and so would the other caps.
    from_top = np.delete(counts, caps)[::-1]
    if any(_starts_with_heap(from_top, reach, chance / 2) for reach in (n / 4, 0)):
        caps.append(len(counts) - 1)
    return Heaps(
        Heap(float(levels[0]), int(counts[0])) if floored else None,
        tuple(Heap(float(levels[k]), int(counts[k])) for k in caps),
    )


def _starts_with_heap(counts: IntArray, reach: float, chance: float) -> bool:
    """Whether the first count stands out from the next ones that hold ``reach`` rows, or as many
    rows as itself."""
    tied = int(counts[0])
    if tied < 3 or len(counts) < _LEAST_LEVELS:
        return False
    near = counts[1 : 2 + np.searchsorted(np.cumsum(counts[1:]), max(tied, reach))]
    return bool(tied >= 2 * near.mean() and _chance_of(tied, near) <= chance)


def _inner_heaps(counts: IntArray, chance: float) -> list[int]:
    """The places of the heaps between the median and the greatest value.

    A liking for round numbers heaps low values too, so a limit must outdo all of those. A heap in
    the middle, as of days without a change in price, has about as many rows above it as below.
    """
    if len(counts) < _LEAST_LEVELS:
        return []
    total = np.cumsum(counts)
    middle = max(int(np.searchsorted(total, total[-1] / 2)), 2)
    tall = counts[middle:-1] >= max(2 * counts[1:middle].max(), 4)
    tall &= 2 * (total[-1] - total[middle:-1]) < total[middle - 1 : -2]
    found = []
    for k in (middle + np.flatnonzero(tall)).tolist():
        sides = counts[1:k][::-1][:_NEIGHBOURS], counts[k + 1 : -1][:_NEIGHBOURS]
        # The mode of a coarse column towers over its tails, but not over the values next to it.
        usual = max(max(side[0], np.median(side)) for side in sides if len(side))
        if counts[k] >= 3 * usual and (
            _chance_of(int(counts[k]), np.concatenate(sides)) <= chance / (len(counts) - middle)
        ):
            found.append(k)
    return found


def _chance_of(tied: int, near: IntArray) -> float:
    """The chance that so many of all the repeats would fall on a given one of these values."""
    from scipy.special import bdtrc

    return float(bdtrc(tied - 2, tied - 1 + int(near.sum()) - len(near), 1 / (len(near) + 1)))
