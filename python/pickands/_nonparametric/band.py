"""Confidence bands for A, by inverting a test.

Estimators of A are biased, and their spread shrinks as A nears max(t, 1 − t), so errors simulated
at the estimate alone cover poorly. Instead a path of copulas is laid through a smooth fit, from
perfect dependence to independence. A pivot, the corrected CFG estimate, is simulated on each with
the ties of the data. At each t the band keeps the values of A along the path whose central range of
the pivot holds the observed one.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._base import checks, stored
from .._base.result import Result
from .._base.runtime import Run
from .._base.types import BoolArray, FloatArray, IntArray, RankArray, Rng
from .._data.ranks import orient_with_sides
from .._estimators.seen import Seen
from .._estimators.shapes import grid
from .._numerics.spline import clip
from .._resampling.gaps import hidden_by_ties, warn_if_ties_hide_the_curve
from .._resampling.inversion import SLACK, fill_in, furthest, informative_rows, pivots_along_path
from .._resampling.limits import least_resamples
from .._resampling.null_model import fit_null_model, pilot
from .._resampling.path import LARGE

KINDS = ("pointwise", "simultaneous")
#: The most values of the pivot that are held at once.
_MAX_VALUES = 100_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConfidenceBand(Result):
    """A confidence band for the Pickands dependence function, from `Estimate.confidence_band`.

    Attributes:
        t: Evenly spaced values from 0 to 1.
        low: The lower limit of A at each t.
        high: The upper limit of A at each t.
        level: The nominal probability of coverage.
        kind: "pointwise" or "simultaneous".
        n_resamples: The number of samples drawn from each copula near the fit.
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
        if len(t) < 3 or not stored.close(t, grid(len(t))):
            return "the grid is not evenly spaced from 0 to 1"
        inside = stored.close(low, clip(t, low)) and stored.within([high, high - low], 0, 1)
        if not (inside and 0 < self.level < 1):
            return "a limit or the level is out of range"
        if not least_resamples(self.level) <= self.n_resamples <= _MAX_VALUES:
            return "the number of resamples does not suit the level"
        problem = stored.name_problem("kind of band", self.kind, KINDS)
        return problem or stored.seed_problem(self.seed)


def confidence_band(
    ranks: RankArray,
    t: FloatArray,
    estimate: Callable[[FloatArray], FloatArray],
    level: float,
    kind: str,
    n_resamples: int,
    rng: Rng,
    run: Run,
    sides: IntArray | None = None,
) -> ConfidenceBand:
    """The band on the symmetric grid t, widened where needed to contain ``estimate``."""
    level = checks.number("level", level, 0, 1, "()")
    checks.choice("kind", kind, KINDS)
    count = checks.integer("n_resamples", n_resamples, 1, _MAX_VALUES // len(t))
    if count < (needed := least_resamples(level)):
        raise ValueError(f"A band at level {level:g} needs n_resamples of at least {needed:,}.")
    seed = checks.seed(rng)
    ranks, sides, swapped = orient_with_sides(ranks, sides, run)
    step = -1 if swapped else 1
    low, high = _limits(ranks, t, level, kind == "simultaneous", count, seed, run, sides)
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


def _limits(
    ranks: RankArray,
    t: FloatArray,
    level: float,
    at_once: bool,
    count: int,
    seed: int,
    run: Run,
    sides: IntArray | None,
) -> tuple[FloatArray, FloatArray]:
    # Where the pivot is nearly constant, one stray row still moves it by about 1/n. That is rare at
    # any one t, but not over all of them.
    rows = informative_rows(ranks, sides)
    floor = (0.5 if at_once else 0.05) / rows
    # In a large sample, limits lie near independence only where the step before it does too.
    far = count if rows < LARGE else min(count, max(count // 4, 6 * least_resamples(level)))
    polygon = fit_null_model(ranks, seed, run, sides)
    stretch = 1.0
    path = []
    label = "Confidence band"
    for step in pivots_along_path(ranks, polygon, t, count, seed, run, label, sides, far):
        middle, below, above = _central_range(step.pivots, level, floor)
        if at_once and step.is_fit:
            worst = np.maximum((middle - step.pivots) / below, (step.pivots - middle) / above)
            stretch = max(float(np.quantile(worst.max(axis=1), level, method="weibull")), 1.0)
        path.append([step.a, middle, below**2, above**2])
    a, middle, below, above = fill_in(np.array(path), 12).swapaxes(0, 1)
    least, most = middle - stretch * np.sqrt(below), middle + stretch * np.sqrt(above)
    observed = pilot(ranks, t, run, sides)
    low = clip(t, -furthest(-a[::-1], -most[::-1], SLACK - observed))
    high = clip(t, furthest(a, least, observed + SLACK))
    if sides is not None:
        return _beyond_seen(t, low, high, Seen(ranks, sides).covers(t))
    under, over = hidden_by_ties(ranks, polygon, t)
    if len(t) > 3:  # With only A(½) to cover, the band holds its level.
        warn_if_ties_hide_the_curve(ranks, polygon)
    return low - under, high + over


def _beyond_seen(
    t: FloatArray, low: FloatArray, high: FloatArray, seen: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """Where floors and caps hide A, the limits are all that convexity allows."""
    for edge, end in zip(np.flatnonzero(seen)[[0, -1]], (0, 1), strict=True):
        if (part := (t - t[edge]) * (end - t[edge]) > 0).any():
            high[part] = 1 - (1 - high[edge]) * (t[part] - end) / (t[edge] - end)
            low[part] = 1 - (1 - low[edge]) * (t[part] - 1 + end) / (t[edge] - 1 + end)
    return low, high


def _central_range(
    pivots: FloatArray, level: float, floor: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The median at each t, and how far the central range reaches below and above it."""
    tail = (1 - level) / 2
    least, middle, most = _quantiles(pivots, np.array([tail, 0.5, 1 - tail]))
    return middle, np.maximum(middle - least, floor), np.maximum(most - middle, floor)


def _quantiles(draws: FloatArray, shares: FloatArray) -> FloatArray:
    """Weibull's quantiles of each column. Sorting is several times as quick as `np.quantile`."""
    count = len(draws)
    ordered = draws.T.copy()
    ordered.sort()
    places = np.clip(shares * (count + 1) - 1, 0, count - 1)
    before = places.astype(int)
    low, high = ordered[:, before], ordered[:, np.minimum(before + 1, count - 1)]
    return np.asarray(low + (places - before) * (high - low)).T
