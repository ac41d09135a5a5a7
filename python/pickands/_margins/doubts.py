"""What can be wrong with a column, or with its fit."""

from __future__ import annotations

import math

import numpy as np

from .._base.types import FloatArray
from .laws import LAWS
from .sample import Fit, Sample, empirical_tail

_FEW_VALUES = 20
#: A wild value lies so many times as far from the median as the next one: above it, and below.
_WILD_HIGH, _WILD_LOW = 8, 4
#: The most wild values, apart from repeats, that are looked for at each end.
_MOST_WILD = 3
#: Cramér–von Mises distances from the fit that true samples hardly ever exceed.
_POOR_FIT = {("gev", "ml"): 0.2}
_POOR_FIT_OTHERWISE = 0.3


def wild_values(levels: FloatArray, *, logarithmic: bool) -> list[float]:
    """Those of the rising, distinct ``levels`` that lie far from all the others."""
    low = _count_wild(np.log(levels) if logarithmic else levels, _WILD_LOW)
    high = _count_wild(levels[::-1], _WILD_HIGH)
    return [*levels[:low], *levels[len(levels) - high :]]


def _count_wild(levels: FloatArray, ratio: float) -> int:
    """How many of the first ``levels`` stand apart."""
    n = len(levels)
    middle, spread = levels[n // 2], abs(levels[-1 - n // 4] - levels[n // 4])
    distances = np.abs(levels[: min(_MOST_WILD, (n + 4) // 8) + 1] - middle).tolist()
    counts = range(len(distances) - 1, 0, -1)
    return next((k for k in counts if distances[k - 1] > ratio * max(distances[k], spread)), 0)


def reasons(name: str, method: str, fit: Fit, sample: Sample) -> list[str]:
    """Why to doubt ``fit``. The sample has had its trend removed."""
    loc, scale, shape, _ = fit.params.tolist()
    values, tail = empirical_tail(sample.values, sample.sides)
    n, found = len(values), []
    if n < _FEW_VALUES:
        found.append(f"it rests on only {n} values")
    if fit.failure:
        found.append(fit.failure)
    # Pearson III with a negative skewness ends 2 / |skewness| standard deviations above its mean.
    reach = (2 if LAWS[name].logarithmic else 1) / -shape if shape < 0 else math.inf
    if name == "gev" and shape <= -0.5:
        found.append(
            f"its shape, {shape:.2f}, puts a hard upper end close to the largest value"
            + (", and standard errors do not apply" if method == "ml" else "")
        )
    if method != "ml" and values[-1] > loc + scale * reach:
        found.append("its upper end lies below the largest value")
    if name == "gev" and shape >= 1:
        found.append(f"its shape, {shape:.2f}, implies an infinite mean")
    if (values[1:] == values[:-1]).any():
        first, last = values.searchsorted(values), values.searchsorted(values, "right") - 1
        tail = (tail[first] + tail[last]) / 2
    with np.errstate(divide="ignore", over="ignore"):
        gap = LAWS[name].tail((values - loc) / scale, shape) - tail
    if gap @ gap + 1 / (12 * n) > _POOR_FIT.get((name, method), _POOR_FIT_OTHERWISE):
        found.append("the data depart from it by more than chance explains")
    return found
