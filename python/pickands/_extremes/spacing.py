"""The spacing that a series is meant to have at each point, told apart from its gaps."""

from __future__ import annotations

import numpy as np

from .._base.types import BoolArray, FloatArray, IntArray
from .._data.calendars import DAY

#: Steps within this ratio are alike: months are, and so are readings taken a little late.
ALIKE = 1.25
#: A step longer than this many usual steps has a reading missing.
GAP = 1.5
#: This many alike steps in a row set a spacing.
RUN = 10
_LASTING = 1.5 * 365 * DAY


def local_steps(gaps: FloatArray) -> FloatArray:
    """The usual step at each of the gaps between readings."""
    alike = (gaps[1:] <= ALIKE * gaps[:-1]) & (gaps[:-1] <= ALIKE * gaps[1:])
    steps = _established(gaps, gaps, alike, run=RUN, ratio=GAP)
    if np.isnan(steps).all():
        steps[:] = _commonest(gaps)
    elif (unknown := np.isnan(steps)).any():
        before, after = nearest(~unknown)
        padded = np.r_[steps, np.nan]
        steps = np.fmin(padded[before], padded[after])
    days = np.maximum(np.round(steps / DAY), 1) * DAY
    return np.where(np.abs(steps - days) < 0.05 * DAY, days, steps)


def day_shares(seconds: IntArray, counts: IntArray, consecutive: BoolArray) -> FloatArray:
    """The share of its usual readings that each day has, given the count of each day with any.

    This serves series that rest every night. Equal counts on 28 days, each ``consecutive`` to
    the one before, set what is usual.
    """
    alike = consecutive & (np.diff(counts) == 0)
    usual = DAY / _established(DAY / counts, np.full(len(counts), DAY), alike, run=28, ratio=1.0)
    if (unknown := np.isnan(usual)).any():
        gaps = np.diff(seconds).astype(np.float64)
        step = _commonest(gaps)
        multiples = gaps / step
        if (np.abs(multiples - np.maximum(np.round(multiples), 1)) < 0.1).mean() >= 0.8:
            slots = np.round((seconds - seconds[0]) % DAY / step) % max(round(DAY / step), 1)
            uses = np.bincount(slots.astype(np.int64))
            usual[unknown] = (uses > uses.max() / 4).sum()
        else:
            usual[unknown] = np.median(counts)
    return np.minimum(counts / np.round(usual), 1.0)


def is_regular(gaps: FloatArray, steps: FloatArray) -> bool:
    """Whether most gaps are the usual step."""
    return bool(((gaps <= ALIKE * steps) & (steps <= ALIKE * gaps)).mean() >= 0.5)


def nearest(known: BoolArray) -> tuple[IntArray, IntArray]:
    """The last known position up to each, or -1, and the next from each, or the length."""
    positions = np.arange(len(known))
    before = np.maximum.accumulate(np.where(known, positions, -1))
    after = np.minimum.accumulate(np.where(known, positions, len(known))[::-1])[::-1]
    return before, after


def runs(same: BoolArray) -> tuple[IntArray, IntArray]:
    """Where each run starts and its length, given whether each item goes with the one before."""
    starts = np.flatnonzero(np.r_[True, ~same])
    return starts, np.diff(np.r_[starts, len(same) + 1])


def _established(
    steps: FloatArray, lasts: FloatArray, alike: BoolArray, *, run: int, ratio: float
) -> FloatArray:
    """The spacing that a run of alike steps has set, or NaN. ``lasts`` is the time that each takes.

    A spacing holds on either side of its run until a step shorter by ``ratio`` contradicts it.
    """
    starts, lengths = runs(alike)
    means = np.add.reduceat(steps, starts) / lengths
    steady = lengths >= run
    if steady.any():
        durations = np.add.reduceat(lasts, starts)[steady]
        steady[steady] = ~_outages(means[steady], durations, float(lasts.sum()))
    known = np.repeat(steady, lengths)
    own = np.r_[np.repeat(means, lengths), np.nan]
    if known.all():
        return np.asarray(own[:-1])
    held = []
    for side in nearest(known):
        spacing = own[side]
        shorter = np.r_[0, np.cumsum(~known & (steps * ratio < spacing * (1 - 1e-9)))]
        here, there = np.arange(len(steps)), side.clip(0, len(steps) - 1)
        between = shorter[np.maximum(here, there) + 1] - shorter[np.minimum(here, there)]
        held.append(np.where(between == 0, spacing, np.nan))
    return np.asarray(np.fmax(*held))


def _outages(spacings: FloatArray, durations: FloatArray, total: float) -> BoolArray:
    """Which runs are only a short spell of sparse readings, with denser ones before and after."""
    order = np.argsort(spacings)
    elapsed = np.r_[0, np.cumsum(durations[order])]
    low, high = (np.searchsorted(spacings[order], spacings * f) for f in (1 / ALIKE, ALIKE))
    brief = elapsed[high] - elapsed[low] < min(_LASTING, total / 4)
    before = np.minimum.accumulate(spacings)
    after = np.minimum.accumulate(spacings[::-1])[::-1]
    return np.asarray(brief & (spacings > GAP * np.maximum(before, after)))


def _commonest(gaps: FloatArray) -> float:
    """The shortest of the common gaps: missing readings make only longer ones."""
    ordered = np.sort(gaps)
    counts = np.searchsorted(ordered, ordered * ALIKE, side="right")
    counts -= np.searchsorted(ordered, ordered)
    low = ordered[np.argmax(3 * counts >= counts.max())]
    first = np.searchsorted(ordered, low)
    return float(ordered[first + (counts[first] - 1) // 2])
