"""The raw formula of each method, and the table of methods."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.runtime import Run
from .._base.types import FloatArray, RankArray
from . import integrals
from .integrals import Table
from .options import Options
from .seen import Seen


def _in_core(estimator: Options, ranks: RankArray, points: FloatArray, run: Run) -> FloatArray:
    compute = _core.raw_estimate if len(ranks) == 2 else _core.raw_estimate_simplex
    return compute(ranks, points, estimator.for_core, run)


def _minimum_distance(estimator: Options, ranks: RankArray, t: FloatArray, run: Run) -> FloatArray:
    if estimator._sides is not None:
        return Seen(ranks, estimator._sides).estimate(t, estimator.k, estimator.gamma)
    if estimator.weight is None:
        return _in_core(estimator, ranks, t, run)
    if estimator.weight == "function":
        return estimator._table(0).curve_sum(ranks, t, "log", estimator.gamma, run)
    depths, masses, n = estimator._depths, estimator._masses, ranks.shape[1]
    assert depths is not None
    assert masses is not None
    values = np.empty(len(t))
    step = max(1, max(n, 100_000) // len(depths))
    for start in range(0, len(t), step):
        part = t[start : start + step, None]
        # The nudge keeps a node that equals a pseudo-observation from rounding to below it.
        points = np.exp(-np.stack([(1 - part) * depths, part * depths], axis=-1) * (1 - 1e-14))
        counts = _core.count_below(ranks, points, run).reshape(len(part), -1)
        ratios = -np.log(np.maximum(counts / n, n**-estimator.gamma)) / depths
        nearness = np.maximum(1 - np.abs(part * (len(masses) - 1) - np.arange(len(masses))), 0)
        values[start : start + step] = (ratios * (nearness @ masses)).sum(axis=1)
    return values


@functools.lru_cache(maxsize=16)
def _z_table(mu: float, nu: float) -> Table:
    return integrals.tail_integral(lambda s: np.exp(-mu * s) * s**-nu)


def _z(estimator: Options, ranks: RankArray, t: FloatArray, run: Run) -> FloatArray:
    """Solves mean ∫₀^ξ e^(−μs) s^(−ν) ds = Γ(1 − ν) / (A + μ)^(1 − ν).

    Both sides are taken less 1 / (1 − ν), which leaves them finite as ν → 1.
    """
    mu, nu, start = estimator.mu or 0.0, estimator.nu or 0.0, integrals.SHALLOWEST
    gap, table = 1 - nu, _z_table(mu, nu)
    head = math.expm1(gap * math.log(start)) / gap if gap else math.log(start)
    head -= mu * start ** (1 + gap) / (1 + gap)
    mean = head + table.whole - _core.smooth_mean(ranks, t, *table, run)
    # log Γ(1 + gap) / gap, by its series where the quotient would lose digits.
    series = -np.euler_gamma + gap * (math.pi**2 / 12 - gap * 0.4006856343865314)
    constant = series if gap < 1e-4 else math.lgamma(1 + gap) / gap
    return np.asarray(np.exp(constant - (np.log1p(gap * mean) / gap if gap else mean)) - mu)


class Method(NamedTuple):
    """One way to estimate A."""

    title: str
    raw: Callable[[Options, RankArray, FloatArray, Run], FloatArray]
    #: What ``endpoint="auto"`` means.
    endpoint: str
    #: The power of A that the additive correction shifts; 0 stands for the logarithm.
    power: float
    #: Which of weight, mu and nu it takes.
    options: tuple[str, ...] = ()


METHODS = {
    "md": Method("minimum distance", _minimum_distance, "none", 1, ("weight",)),
    "cfg": Method("CFG", _in_core, "additive", 0),
    "pickands": Method("Pickands", _in_core, "additive", -1),
    "z": Method("Z-estimator", _z, "additive", 0, ("mu", "nu")),
    "l2": Method("L² distance", _in_core, "none", 1),
    "madogram": Method("madogram", _in_core, "none", 1),
}
