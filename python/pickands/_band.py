"""Confidence bands for A, by inverting a test.

Estimators of A are biased, and their spread shrinks as A nears max(t, 1 − t), so errors simulated
at the estimate alone cover poorly. Instead a smooth fit is mixed with independence and with
perfect dependence, which gives a path of copulas. A pivot, the corrected CFG estimate, is simulated
on each with the ties of the data. At each t the band keeps the values of A along the path whose
central range of the pivot holds the observed one.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from . import _checks
from ._null_model import PILOT, fit_null_model, simulate_pilot
from ._progress import progress
from ._ranks import orient
from ._result import Result
from ._runtime import Run, core_seed
from ._spline import clip, lower_bound
from ._types import FloatArray, RankArray, Rng

KINDS = ("pointwise", "simultaneous")
#: The most values of the pivot that are held at once.
_MAX_VALUES = 100_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConfidenceBand(Result):
    """What `Estimate.confidence_band` gives.

    Attributes:
        t: Evenly spaced values from 0 to 1.
        low: The lower limit of A at each.
        high: The upper limit.
        level: The nominal probability of coverage.
        kind: "pointwise" or "simultaneous".
        n_resamples: The number of samples drawn from each copula.
        seed: Passed as ``rng``, it gives this band again.
    """

    _kind = "band"

    t: FloatArray
    low: FloatArray
    high: FloatArray
    level: float
    kind: str
    n_resamples: int
    seed: int

    @property
    def tail_dependence(self) -> tuple[float, float]:
        """The interval for the tail dependence 2 − 2 A(½) that the band implies."""
        middle = len(self.t) // 2
        return float(2 - 2 * self.high[middle]), float(2 - 2 * self.low[middle])

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        low, high = self.tail_dependence
        return f"{100 * self.level:g}% {self.kind} confidence band for A", [
            ("tail dependence", f"{low:.3f} to {high:.3f}"),
            ("greatest width", f"{(self.high - self.low).max():.3f}"),
            ("resamples", f"{self.n_resamples:,} (seed {self.seed})"),
        ]

    def _problem(self) -> str | None:
        t, low, high = self.t, self.low, self.high
        if not (t.ndim == 1 and len(t) % 2 == 1 and t.shape == low.shape == high.shape):
            return "the limits do not match the grid"
        inside = (t >= 0) & (t <= 1) & (low >= 0.5) & (low <= high) & (high <= 1)
        if not (inside.all() and t[len(t) // 2] == 0.5 and 0 < self.level < 1):
            return "a limit or the level is out of range"
        return None if self.kind in KINDS else f"unknown kind of band {self.kind!r}"


def confidence_band(
    ranks: RankArray,
    t: FloatArray,
    estimate: Callable[[FloatArray], FloatArray],
    level: float,
    kind: str,
    n_resamples: int,
    rng: Rng,
    run: Run,
) -> ConfidenceBand:
    """The band on the symmetric grid t, widened where needed to contain ``estimate``."""
    level = _checks.number("level", level, 0, 1, "()")
    _checks.choice("kind", kind, KINDS)
    count = _checks.integer("n_resamples", n_resamples, 1, _MAX_VALUES // len(t))
    if count < (needed := math.ceil(2 / (1 - level) - 1 - 1e-9)):
        raise ValueError(f"A band at level {level:g} needs n_resamples of at least {needed:,}.")
    seed = _checks.seed(rng)
    ranks, swapped = orient(ranks, run)
    step = -1 if swapped else 1
    low, high = _limits(ranks, t, level, kind == "simultaneous", count, seed, run)
    values = estimate(t)
    return ConfidenceBand(
        t=t,
        low=clip(t, np.minimum(low[::step], values)),
        high=clip(t, np.maximum(high[::step], values)),
        level=level,
        kind=kind,
        n_resamples=count,
        seed=seed,
    )


def _shares(n: int) -> list[float]:
    """The shares of perfect dependence (negative) and of independence along the path, 0 first."""
    unit = min(1.2 / math.sqrt(n), 0.12)
    # In a large sample the band is so narrow that the pivot's range hardly changes across it.
    steps = [3 * unit] if n > 5000 else [unit, 2.5 * unit, 5.5 * unit, 1.0]
    return [0.0, *steps, *(-share for share in steps)]


def _limits(
    ranks: RankArray, t: FloatArray, level: float, at_once: bool, count: int, seed: int, run: Run
) -> tuple[FloatArray, FloatArray]:
    n = ranks.shape[1]
    knots, centre = fit_null_model(ranks, seed, run)
    shares = _shares(n)
    stretch = 1.0
    path = {}
    with progress("Confidence band") as show:
        for done, share in enumerate(shares):
            values = centre + abs(share) * ((1 if share > 0 else lower_bound(knots)) - centre)
            if show:
                run = run._replace(progress=lambda part, at=done: show((at + part) / len(shares)))
            # All copulas use the same random numbers, so the quantiles move smoothly along the path.
            pivots = simulate_pilot(ranks, (knots, values), t, count, core_seed(seed), run)
            middle, below, above = _central_range(pivots, level, n)
            if at_once and share == 0:
                worst = np.maximum((middle - pivots) / below, (pivots - middle) / above).max(axis=1)
                stretch = max(float(np.quantile(worst, level, method="weibull")), 1.0)
            path[share] = (
                np.interp(t, knots, values),
                middle - stretch * below,
                middle + stretch * above,
            )
    a, least, most = np.array([path[share] for share in sorted(path)]).transpose(1, 0, 2)
    observed = PILOT(ranks, t, run)
    return -_furthest(-a[::-1], -most[::-1], -observed), _furthest(a, least, observed)


def _central_range(
    pivots: FloatArray, level: float, n: int
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The median at each t, and how far the central range reaches below and above it."""
    tail = (1 - level) / 2
    least, middle, most = np.quantile(pivots, [tail, 0.5, 1 - tail], axis=0, method="weibull")
    # Where the pivot is nearly constant, it still moves in steps as one row changes its rank.
    floor = FLOOR / n
    return middle, np.maximum(middle - least, floor), np.maximum(most - middle, floor)


FLOOR = 0.05


def _furthest(a: FloatArray, least: FloatArray, observed: FloatArray) -> FloatArray:
    """In each column, the greatest A along the rising path whose ``least`` pivot is ≤ ``observed``.

    Between two copulas both are taken as linear. Past either end, the pivot moves as A does.
    """
    allowed = least <= observed
    last = np.where(allowed.any(axis=0), len(a) - 1 - np.argmax(allowed[::-1], axis=0), 0)
    here = last, np.arange(a.shape[1])
    following = np.minimum(last + 1, len(a) - 1), here[1]
    between = allowed[here] & ~allowed[following]
    rise = np.where(between, least[following] - least[here], 1)
    slope = np.where(between, (a[following] - a[here]) / rise, 1)
    return np.asarray(a[here] + slope * (observed - least[here]))
