"""The peaks of one column's clusters over a threshold, and their rate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import BoolArray, FloatArray, IntArray
from .._extremes.clusters import cluster_peaks, cluster_starts
from .sample import LEAST_LEVELS, Sample

LEAST_CLUSTERS = 10


class Series(NamedTuple):
    """One column in the order of time, less its trend."""

    values: FloatArray
    positions: IntArray
    #: Which values are only lower bounds, if any are.
    censored: BoolArray | None


class Peaks(NamedTuple):
    """What lies above a threshold."""

    #: The rows of the exceedances, and those of the clusters' peaks.
    above: IntArray
    rows: IntArray
    #: The peaks' rising excesses. A peak is a lower bound if any value of its cluster is.
    sample: Sample
    #: Which of ``rows`` each of those is.
    order: IntArray

    @property
    def enough(self) -> bool:
        """Whether a tail can be fitted."""
        values, sides, _ = self.sample
        exact = values if sides is None else values[sides == 0]
        return len(exact) >= LEAST_CLUSTERS and len(np.unique(exact)) >= LEAST_LEVELS


def find_peaks(series: Series, threshold: float, run: int) -> Peaks:
    """The exceedances of ``threshold``, and the peaks of their clusters."""
    above = np.flatnonzero(series.values > threshold)
    starts = cluster_starts(series.positions[above], run)
    rows = above[cluster_peaks(series.values[above], starts)]
    excesses = series.values[rows] - threshold
    if series.censored is None or not series.censored[above].any():
        order = np.argsort(excesses, kind="stable")
        return Peaks(above, rows, Sample(excesses[order]), order)
    sides = np.logical_or.reduceat(series.censored[above], starts).astype(np.int8)
    order = np.lexsort((sides, excesses))
    return Peaks(above, rows, Sample(excesses[order], sides[order]), order)


def peak_rate(series: Series, threshold: float, peaks: Peaks) -> float:
    """The chance that a row is a cluster's peak.

    A censored value under the threshold may have exceeded it, and counts by Kaplan and Meier.
    """
    values, _, censored = series
    if censored is None or not censored[values <= threshold].any():
        return len(peaks.rows) / len(values)
    low = censored[np.lexsort([censored, values])][: len(values) - len(peaks.above)]
    survival = np.prod(1 - 1 / (len(values) - np.flatnonzero(~low)))
    return float(survival) * len(peaks.rows) / len(peaks.above)
