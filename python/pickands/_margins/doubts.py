"""What can be wrong with a column, or with its fit."""

from __future__ import annotations

import math

import numpy as np

from .._base.types import FloatArray
from .laws import LAWS, straightened
from .sample import Fit, Sample, empirical_tail

_FEW_VALUES = 20
#: A wild value lies so many times as far from the median as the next one: above it, and below.
_WILD_HIGH, _WILD_LOW = 8, 4
#: The most wild values, apart from repeats, that are looked for at each end.
_MOST_WILD = 3
#: Cramér–von Mises distances from the fit that true samples hardly ever exceed.
_POOR_FIT = {("gev", "ml"): 0.2, ("pareto", "ml"): 0.4}
_POOR_FIT_OTHERWISE = 0.3
#: A tail is only ever near its limit, so among thousands of peaks a smaller gap is no fault.
_LEAST_PARETO_GAP = 0.04


def wild_values(levels: FloatArray, *, logarithmic: bool) -> list[float]:
    """Those of the rising, distinct ``levels`` that lie far from all the others."""
    low = _count_wild(np.log(levels) if logarithmic else levels, _WILD_LOW)
    high = _count_wild(levels[::-1], _WILD_HIGH)
    return [*levels[:low], *levels[len(levels) - high :]]


def wild_reasons(levels: FloatArray, *, logarithmic: bool = False, ends: str = "both") -> list[str]:
    """The reason for doubt that wild values give, if any, at ``"both"`` ends or the ``"high"``."""
    wild = wild_values(levels, logarithmic=logarithmic)
    wild = [value for value in wild if ends == "both" or value > levels[len(levels) // 2]]
    listed = " and ".join(f"{value:.6g}" for value in wild)
    reason = f"it includes {listed}, far from all other values (mark a fill value as missing)"
    return [reason] if wild else []


def sentence(title: str, name: str, found: list[str]) -> str | None:
    """All the reasons to doubt a column's fit, if there are any."""
    return f"The {title} fit of {name!r} is doubtful: {'; '.join(found)}." if found else None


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
    reach = (2 if name == "log-pearson-3" else 1) / -shape if shape < 0 else math.inf
    if name in ("gev", "pareto") and shape <= -0.5:
        found.append(
            f"its shape, {shape:.2f}, puts a hard upper end close to the largest value"
            + (", and standard errors do not apply" if method == "ml" else "")
        )
    if method != "ml" and values[-1] > loc + scale * reach:
        found.append("its upper end lies below the largest value")
    if name in ("gev", "pareto") and shape >= 1:
        found.append(f"its shape, {shape:.2f}, implies an infinite mean")
    if (values[1:] == values[:-1]).any():
        first, last = values.searchsorted(values), values.searchsorted(values, "right") - 1
        tail = (tail[first] + tail[last]) / 2
    with np.errstate(divide="ignore", over="ignore"):
        w = (values - loc) / scale
        fitted = np.exp(-straightened(w, shape)) if name == "pareto" else LAWS[name].tail(w, shape)
    gap = fitted - tail
    if name == "pareto" and np.abs(gap).max() < _LEAST_PARETO_GAP:
        return found
    if gap @ gap + 1 / (12 * n) > _POOR_FIT.get((name, method), _POOR_FIT_OTHERWISE):
        found.append("the data depart from it by more than chance explains")
    return found
