"""The rows at the peaks, moved to rarer values of the column that they are conditioned on."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray, IntArray
from .peak_rows import BACKGROUND, PeakRows

#: Its multiples, less their whole parts, are spread more evenly than those of any other number.
GOLDEN = (math.sqrt(5) - 1) / 2
#: A lasting tail is taken from this share of each column's peaks, and at least so many. Among
#: lower ones, ordinary readings hide which sites a storm reached; fewer leave more to chance.
HIGHEST, _LEAST = 0.25, 60
#: One row without an exceedance is kept for so many with one.
_ORDINARY = 12


class Extrapolation(NamedTuple):
    """The fields of the core's struct of that name, but for the parameters."""

    thresholds: FloatArray
    starts: NDArray[np.uint32]
    observed: FloatArray
    x: FloatArray
    masses: FloatArray
    y: FloatArray
    #: Which of the `PeakRows` each row was.
    places: IntArray


def extrapolated(
    peaks: PeakRows, size: int, rarest: float, carried: list[FloatArray] | None
) -> Extrapolation:
    """About ``size`` rows, whose new values are even in the logarithm of their chance.

    That goes on down to the chance ``rarest``. For a lasting tail, ``carried`` holds the results of
    `carried_parts`, and the partners are moved too; otherwise the core moves them.
    """
    d, count = peaks.width, -(-size // peaks.width)
    quiet = np.linspace(-peaks.ordinary, -1, min(peaks.ordinary, size // _ORDINARY)).astype(np.intp)
    n = d * count + len(quiet)
    (observed, x, masses), y, places = np.ones((3, n)), np.empty((d, n)), np.empty(n, np.int64)
    for j, own in enumerate(slice(k * count, (k + 1) * count) for k in range(d)):
        values, others, where = peaks.given(j) if carried is None else _highest(peaks, j)
        offset = min(rarest / peaks.rates[j], 1) / 3
        edges = offset * np.expm1(np.linspace(np.log1p(1 / offset), 0, count + 1))
        x[own] = peaks.thresholds[j] - np.log((edges[:-1] + edges[1:]) / 2)
        masses[own] = -np.diff(edges) * peaks.rates[j]
        # Each column starts at its own place, or all would take their rows from the same storms.
        picked = ((np.arange(count) + where.sum()) * GOLDEN % 1 * len(values)).astype(np.intp)
        observed[own], y[:, own], places[own] = values[picked], others[:, picked], where[picked]
        if carried is not None:
            y[:, own] = _shifted(y[:, own], carried[j][:, picked], x[own] - observed[own])
    places[d * count :] = quiet + len(peaks.rows)
    y[:, d * count :] = peaks.rows[quiet].T
    starts = np.r_[np.arange(d + 1) * count, n].astype(np.uint32)
    return Extrapolation(peaks.thresholds, starts, observed, x, masses, y, places)


def _highest(peaks: PeakRows, j: int) -> tuple[FloatArray, FloatArray, IntArray]:
    """The part of `PeakRows.given` that a lasting tail is taken from."""
    values, others, places = peaks.given(j)
    count = min(max(round(HIGHEST * len(values)), _LEAST), len(values))
    kept = values >= values[-count]
    return values[kept], others[:, kept], places[kept]


def _shifted(values: FloatArray, carried: FloatArray, rise: FloatArray) -> FloatArray:
    """What a storm carries moves with its peak. The rest stays, and only falls with the storm."""
    return np.asarray(
        np.maximum(carried + rise, values + np.exp(carried - values) * np.minimum(rise, 0))
    )


def carried_parts(peaks: PeakRows, j: int) -> FloatArray:
    """Of each column's value at the peaks of column j, the part that the same storm brought.

    If the dependence lasts, a partner is the greater of that part and an independent reading. So
    the distribution of the part is the partners' over that of the readings at other times, and each
    row takes the quantile of its rank. Otherwise independent columns would rise with every storm.
    """
    own, others, _ = _highest(peaks, j)
    stormy = BACKGROUND[np.searchsorted(-peaks.background[j, :-1], -own.min(), side="right")]
    found, n = np.full(others.shape, -np.inf), others.shape[1]
    for values, background, out in zip(others, peaks.background, found, strict=True):
        levels, which, counts = np.unique(-values, return_inverse=True, return_counts=True)
        ranks = (counts.cumsum() - counts / 2) / n
        rarer = np.searchsorted(-background, levels, side="right")
        if (high := rarer < len(BACKGROUND)).any():
            usual = np.maximum(BACKGROUND[rarer[high]] - stormy * ranks[high], 0) / (1 - stormy)
            shares = 1 - (1 - ranks[high]) / (1 - np.minimum(usual, 0.9))
            # The mean of its two monotone envelopes leans to neither side.
            shares = (np.maximum.accumulate(shares) + np.minimum.accumulate(shares[::-1])[::-1]) / 2
            out[:] = np.minimum(
                -np.interp(ranks, shares, levels[high], right=np.inf)[which], values
            )
    found[j] = others[j]
    return found
