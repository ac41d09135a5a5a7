"""What can be wrong with a column, or with its fit."""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np

from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import Message
from .._base.types import FloatArray
from .distributions.base import Distribution
from .distributions.pareto import PARETO
from .sample import Fit, Sample, empirical_tail

#: A diagnostic's code, and the clause that gives it.
Reason: TypeAlias = tuple[str, str]

_FEW_VALUES = 20
#: An outlier lies so many times as far from the median as the next value: above it, and below.
_OUTLIER_HIGH, _OUTLIER_LOW = 8, 4
#: The most outliers, apart from repeats, that are looked for at each end.
_MOST_OUTLIERS = 3
#: The ``poor_fit`` of any distribution that was fitted by moments.
_POOR_FIT_BY_MOMENTS = 0.3
#: That of a fit which a prior or a history holds: the 1% point for a distribution that is known.
_POOR_FIT_INFORMED = 0.74
#: A tail is only ever near its limit, so among thousands of peaks a smaller gap is no fault.
_LEAST_PARETO_GAP = 0.04


def worded_for(kind: Distribution, name: str, reasons: list[Reason]) -> list[Diagnostic]:
    """The diagnostics of one column's fit. That of an outlier takes in its effects."""
    if reasons and reasons[0][0] == "outlier":
        clauses = [part for _, clause in reasons for part in ("; ", clause)]
        reasons = [("outlier", Message(*clauses[1:]))]
    start = f"The {kind.title} fit of {name!r} is doubtful: "
    return [diagnose(code, start, clause, ".", columns=[name]) for code, clause in reasons]


def outliers(levels: FloatArray, *, logarithmic: bool = False, ends: str = "both") -> list[Reason]:
    """Of rising, distinct ``levels``, those far from all others: at both ends, or the "high"."""
    low = _count_outliers(np.log(levels) if logarithmic else levels, _OUTLIER_LOW)
    high = _count_outliers(levels[::-1], _OUTLIER_HIGH)
    far = [*levels[: low * (ends == "both")], *levels[len(levels) - high :]]
    listed = " and ".join(f"{value:.6g}" for value in far)
    clause = f"it includes {listed}, far from all other values (mark a fill value as missing)"
    return [("outlier", clause)] if far else []


def _count_outliers(levels: FloatArray, ratio: float) -> int:
    """How many of the first ``levels`` stand apart."""
    n = len(levels)
    middle, spread = levels[n // 2], abs(levels[-1 - n // 4] - levels[n // 4])
    distances = np.abs(levels[: min(_MOST_OUTLIERS, (n + 4) // 8) + 1] - middle).tolist()
    counts = range(len(distances) - 1, 0, -1)
    return next((k for k in counts if distances[k - 1] > ratio * max(distances[k], spread)), 0)


def of_fit(
    kind: Distribution, method: str, fit: Fit, sample: Sample, *, informed: bool = False
) -> list[Reason]:
    """Why to doubt ``fit``. The sample has had its trend removed."""
    loc, scale, shape = fit.params[:3].tolist()
    values, tail = empirical_tail(sample.values, sample.sides)
    n, found = len(values), []
    if (values[1:] == values[:-1]).any():
        first, last = values.searchsorted(values), values.searchsorted(values, "right") - 1
        tail = (tail[first] + tail[last]) / 2
    with np.errstate(divide="ignore", over="ignore"):
        fitted = kind.tail((values - loc) / scale, shape)
    if n < _FEW_VALUES and not informed:
        found.append(("short-record", f"it rests on only {n} values"))
    if fit.failure:
        found.append(("no-convergence", fit.failure))
    if kind.shape_is_tail_index and shape <= -0.5:
        errors = ", and standard errors do not apply" * (method == "ml")
        clause = f"its shape, {shape:.2f}, puts a hard upper end close to the largest value"
        found.append(("extreme-shape", clause + errors))
    if kind.shape_is_tail_index and shape >= 1:
        found.append(("extreme-shape", f"its shape, {shape:.2f}, implies an infinite mean"))
    if method != "ml" and shape < 0 and fitted[-1] == 0:
        found.append(("margin-misfit", "its upper end lies below the largest value"))
    gap = fitted - tail
    least = _LEAST_PARETO_GAP if kind is PARETO else -math.inf
    poor = kind.poor_fit if method == "ml" else _POOR_FIT_BY_MOMENTS
    poor = _POOR_FIT_INFORMED if informed else poor
    if np.abs(gap).max() >= least and gap @ gap + 1 / (12 * n) > poor:
        found.append(("margin-misfit", "the data depart from it by more than chance explains"))
    return found
