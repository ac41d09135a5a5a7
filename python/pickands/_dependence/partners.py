"""Where the other column stands below its threshold, in the storms of one column."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.types import FloatArray, IntArray
from .._extremes.clusters import cluster_starts
from .._extremes.windows import maxima_around, running_maxima
from .._risk.checkerboard import CELLS, EDGES

#: Bands of storms, by their peaks. In 40 years of days each has about half the storms of the next.
BANDS = 6
#: The storms of the highest band, whose partners stand for those of all higher ones. More would
#: hide how the partner moves with the peak, and fewer would leave most cells empty.
_HIGHEST = 15
#: Irrational steps, whose multiples fill the unit square evenly.
_STEPS = np.sqrt([2.0, 3.0])


class Partners(NamedTuple):
    """The counts from which a `Checkerboard` is made."""

    #: Of shape (2, bands + 1): the share of each column's storms above each band's edge.
    bands: FloatArray
    #: Of shape (blocks, 2, bands, cells): the storms of a band, by their partner's cell.
    counts: FloatArray
    #: The windows in which both columns stay below their thresholds, by their cells.
    body: FloatArray


def count_partners(
    values: FloatArray,
    positions: IntArray,
    groups: IntArray,
    blocks: int,
    thresholds: Sequence[float],
    runs: Sequence[int],
    lag: int,
    window: int,
) -> Partners:
    """Count them in the rows of ``values``.

    At a given level, a storm's partner is the other column's greatest value within ``lag`` steps of
    those at which the storm reaches the level. A band's count is the difference of those at its two
    edges, so the counts add up to the storms in which both columns exceed at once.
    """
    near = maxima_around(values, positions, lag)
    maxima = running_maxima(values, positions, window)
    below = maxima <= thresholds
    ordinary = [np.sort(maxima[below[:, j], j]) for j in (0, 1)]
    bands, counts = np.zeros((2, BANDS + 1)), np.zeros((blocks, 2, BANDS + 1, CELLS))
    for j in (0, 1):
        rows = np.flatnonzero(values[:, j] > thresholds[j])
        starts = cluster_starts(positions[rows], runs[j])
        peaks = np.sort(np.maximum.reduceat(values[rows, j], starts))[::-1]
        wanted = np.geomspace(min(_HIGHEST, len(peaks)), len(peaks), BANDS).round().astype(int)
        for band, level in enumerate(peaks[wanted - 1], start=1):
            bands[j, band] = np.mean(peaks >= level)
            reached = np.where(values[rows, j] >= level, near[rows, 1 - j], -np.inf)
            partner = np.maximum.reduceat(reached, starts)
            kept = (partner > -np.inf) & (partner <= thresholds[1 - j])
            cells = _cells(partner[kept], ordinary[1 - j])
            np.add.at(counts[:, j, band], groups[rows[starts[kept]]], cells)
    both = maxima[below.all(axis=1)]
    body = np.zeros((CELLS, CELLS))
    for part in np.array_split(both, len(both) // 20_000 + 1):
        body += np.einsum("ni,nj->ij", *(_cells(part[:, j], ordinary[j]) for j in (0, 1)))
    # One more window, spread evenly, leaves no cell empty.
    return Partners(bands, np.diff(counts, axis=2), body + np.outer(*[np.diff(EDGES)] * 2))


def _cells(values: FloatArray, ordinary: FloatArray) -> FloatArray:
    """The share of each value in each cell. Ties, such as dry days, may fill several."""
    n = len(ordinary) + 1
    higher = (n - 1 - np.searchsorted(ordinary, values, side="right"))[:, None] / n
    as_high = (n - np.searchsorted(ordinary, values, side="left"))[:, None] / n
    return np.diff(np.clip((EDGES - higher) / (as_high - higher), 0, 1))


def partner_shares(counts: FloatArray, weights: FloatArray, numbers: IntArray) -> FloatArray:
    """In each band, the distribution of the partners over the cells.

    Args:
        counts: Those of `Partners`.
        weights: For each model, the weight of each block.
        numbers: The models' numbers; that of the fit is 0.
    """
    found = np.einsum("rb,bjkc->rjkc", weights, counts)
    # No resample has a partner where the record has none. So each gets one more storm, with the
    # weight that the Bayesian bootstrap would give it, in a cell of its own.
    place, size = (numbers[:, None] * _STEPS % 1).T
    cell = np.searchsorted(EDGES[1:-1], place)
    found[np.arange(len(found)), :, 0, cell] -= np.log1p(-size)[:, None]
    totals = np.maximum(found.sum(axis=3, keepdims=True), 0)
    # A difference of counts may be negative, and sorting makes a distribution function of them.
    sums = np.sort(np.clip(found.cumsum(axis=3), 0, totals), axis=3)
    # Each band borrows one storm from the next lower one, which decides where it has none itself.
    lower = EDGES[1:]
    for band in reversed(range(counts.shape[2])):
        lower = sums[:, :, band] = (sums[:, :, band] + lower) / (totals[:, :, band] + 1)
    return np.asarray(np.diff(sums, prepend=0))
