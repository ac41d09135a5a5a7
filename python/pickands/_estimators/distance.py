"""The least distance of a sample from the extreme-value copulas."""

from __future__ import annotations

from .. import _core
from .._base.runtime import Run
from .._base.types import RankArray
from . import integrals
from .estimator import Estimator


def distance(estimator: Estimator, ranks: RankArray, run: Run) -> float:
    """M_h(C̃_n, Â), for the weight function if there is one and else for h_k."""
    t, widths = integrals.rule_over_t(ranks)
    if estimator.weight == "function":
        assert estimator._total is not None
        fitted, table = estimator.raw(ranks, t, run), estimator._table(1)
        scale, total = estimator._total, estimator._total
    else:
        fitted = _core.raw_estimate(ranks, t, ("md", estimator.k, estimator.gamma), run)
        table = integrals.exponential_integral(estimator.k + 1)
        scale, total = 1.0, (estimator.k + 1) ** -2
    squares = table.curve_sum(ranks, t, "squared_log", estimator.gamma, run)
    return max(float(widths @ (scale * squares - total * fitted**2)), 0.0)
