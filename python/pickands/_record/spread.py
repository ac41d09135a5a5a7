"""Tests whether the spread of a column changes with time."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import listed, option, pvalue_text
from .._base.types import FloatArray
from . import statistics

#: The p-value at which it doubts.
SPREAD = 0.005


def deviations(values: FloatArray) -> FloatArray:
    """How far each normal score lies from the line through them all (Klotz's test, unsquared)."""
    from scipy.special import ndtri

    ordered, n = np.sort(values), len(values)
    ranks = ordered.searchsorted(values) + ordered.searchsorted(values, "right")
    scores = statistics.standardised(ndtri(ranks / (2 * n)))
    return np.asarray(
        np.abs(scores - statistics.trend(scores) * statistics.standardised(np.arange(n)))
    )


def test(spreads: FloatArray, count: int) -> tuple[float, bool]:
    """The p-value of a trend in a measure of spread, as one of ``count``; and whether it rises."""
    scores = statistics.standardised(spreads)
    slope, n = float(statistics.trend(scores)), len(scores)
    # Serial correlation is allowed for once it is beyond two standard errors.
    left = statistics.residuals(scores)
    factor = statistics.inflation(left) if statistics.memory(left) > 2 / math.sqrt(n) else 1.0
    return min(count * math.erfc(abs(slope) * math.sqrt((n - 1) / (2 * factor))), 1.0), slope > 0


def of_tests(tests: Mapping[str, tuple[float, bool]]) -> list[Diagnostic]:
    """The diagnostic for the columns, by name, whose spread changes."""
    if not (found := {name: test for name, test in tests.items() if test[0] <= SPREAD}):
        return []
    moves = [
        f"{name!r} ({'growing' if rises else 'shrinking'}, {pvalue_text(p)})"
        for name, (p, rises) in found.items()
    ]
    text = (
        f"The spread changes with time in {listed(moves)}, which biases rare levels most. Let the "
        "scale move, with "
    )
    least = min(p for p, _ in found.values())
    return [
        diagnose("spread", text, option("scale", "time"), ".", columns=list(found), pvalue=least)
    ]
