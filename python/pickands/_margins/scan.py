"""How the fit of a tail changes with its threshold."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.interval import Interval, around
from .._base.types import FloatArray
from . import likelihood
from .peaks import LEAST_CLUSTERS, Peaks, find_peaks
from .tail import TailMargin

#: The kinds of plot: the key of their numbers, and the label of their axis.
KINDS = {
    "mean-excess": ("mean_excess", "mean excess"),
    "shape": ("shape", "shape"),
    "modified-scale": ("modified_scale", "scale − shape × threshold"),
}


def default_levels(fitted: float, n_clusters: int) -> FloatArray:
    """From four times as many exceedances as were fitted, up to about 20 clusters."""
    share = 1 - fitted
    fewest = share * np.clip(2 * LEAST_CLUSTERS / n_clusters, 0.01, 0.5)
    return 1 - np.geomspace(min(4 * share, max(share, 0.5)), fewest, 30)


def scan(tail: TailMargin, levels: FloatArray, lowest: float, level: float) -> dict[str, Any]:
    """The numbers of ``Margins.threshold_scan``. Thresholds up to ``lowest`` are not fitted."""
    from scipy.special import ndtri

    series, run = tail.series, tail.run
    thresholds = np.quantile(series.values, levels)
    if tail.step:  # As in the fit, each lies midway between two steps of the rounded readings.
        steps = np.floor((thresholds - tail.threshold) / tail.step + 0.5 + 1e-6)
        thresholds = tail.threshold + tail.step * steps
    counts, found = np.zeros(len(levels), np.int64), np.full((len(levels), 3, 2), np.nan)
    for k, threshold in enumerate(thresholds):
        peaks = find_peaks(series, threshold, run)
        counts[k] = len(peaks.rows)
        if threshold > lowest and peaks.enough:
            found[k] = _estimates(peaks, threshold)
    numbers: dict[str, Any] = {"levels": levels, "threshold": thresholds, "n_clusters": counts}
    for (key, _), (value, error) in zip(KINDS.values(), found.transpose(1, 2, 0), strict=True):
        reach = np.where(np.isnan(error), np.inf, ndtri((1 + level) / 2) * error)
        numbers[key] = Interval(**around(value, value - reach, value + reach, level))
    return numbers


def _estimates(peaks: Peaks, threshold: float) -> list[tuple[float, float]]:
    """The mean excess, the shape and the modified scale, each with its standard error."""
    excesses, sides, _ = peaks.sample
    fit = likelihood.fit("pareto", peaks.sample)
    (scale, shape), (scale_error, shape_error) = fit.params[1:3], fit.errors[1:3]
    # The correlation of the two estimates by the expected information (Smith 1987).
    correlation = -1 / np.sqrt(2 * (1 + max(shape, -0.5)))
    moved = threshold * shape_error
    error = np.sqrt(scale_error**2 + moved**2 - 2 * correlation * scale_error * moved)
    mean = excesses.mean(), excesses.std(ddof=1) / np.sqrt(len(excesses))
    return [
        mean if sides is None else (np.nan, np.nan),
        (shape, shape_error),
        (scale - shape * threshold, error),
    ]
