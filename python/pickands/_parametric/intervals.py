"""Confidence intervals for a fit: the range of each quantity over the members that the data allow.

Members are judged by the pilot estimate of A, whatever the method of the fit. The core simulates it
with the ties, floors and caps of the data, far faster than a family can be fitted.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np
import scipy

from .._base.progress import progress, stage
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, IntArray, RankArray
from .._data.ranks import orient_with_sides
from .._estimators.seen import Seen
from .._resampling.inversion import informative_rows
from .._resampling.limits import check_level
from .._resampling.null_model import pilot, simulate_pilot
from ..families import ExtremeValueCopula
from . import region
from .models import Model, polygon_of
from .rounding import rounding_bias

#: Where the pilot is read.
_T = np.linspace(0, 1, 21)
#: About how many members the search for two limits tries.
_TRIALS = 14
#: The share of the rounding's mean effect that reaches the strong tail of the pivot, which is
#: short because perfect dependence bounds it. The whole makes intervals cover 0.99 of the time.
_BIAS_SHARE = 0.5
#: The fewest samples from which a covariance of the pilot is taken.
_FEWEST = 199
#: What stands for 0 and, inverted, for infinity.
_TINY = 1e-7


def limits(
    model: Model,
    fitted: ExtremeValueCopula,
    ranks: RankArray,
    sides: IntArray | None,
    level: float,
    count: int,
    seed: int,
    run: Run,
) -> dict[str, tuple[float, float]]:
    """The limits of each estimated parameter, and of "tail_dependence". They hold the fit's own."""
    check_level(level, count)
    members = [fitted.params | {"tail_dependence": fitted.tail_dependence}]
    if model.names:
        # The draws are made for one order of the columns, so that swapping them changes nothing.
        ranks, sides, swapped = orient_with_sides(ranks, sides, run)
        if len(model.names) == 1:
            points = _ends(model, ranks, sides, swapped, level, count, seed, run)
        else:
            points = region.extremes(
                model, ranks, sides, swapped, level, max(count, _FEWEST), seed, run
            )
        members += [_quantities(model, point) for point in points]
    ranges = {name: model.family.cls._ranges[name][:2] for name in model.names}
    found = {}
    for name, (least, most) in (ranges | {"tail_dependence": (0, 1)}).items():
        low, high = (pick(member[name] for member in members) for pick in (min, max))
        if model.names:
            low = least if low < least + 100 * _TINY else low
            high = most if high > min(most - 100 * _TINY, 0.5 / _TINY) else high
        found[name] = float(low), float(high)
    return found


def _quantities(model: Model, point: FloatArray) -> dict[str, float]:
    """The parameters and the tail dependence. A limit of the search stands for all beyond it."""
    family, ranges = model.family, model.family.cls._ranges
    at_low, at_high = point <= model.low, point >= model.high
    params = model.copula(point).params
    for name, low, high in zip(model.names, at_low, at_high, strict=True):
        if name in family.shapes and (low or high):
            params[name] = _TINY if low else min(ranges[name][1], 1 / _TINY)
    first = model.names[0]
    if model.has_strength:
        params[first] = family.first(float(point[0]), params)
    tail = family.cls(**params).tail_dependence
    if model.has_strength and (at_low[0] or at_high[0]):
        rising = model.copula(model.low).params[first] < model.copula(model.high).params[first]
        least, most = ranges[first][:2]
        params[first] = most if at_high[0] == rising else least
    return params | {"tail_dependence": tail}


def _ends(
    model: Model,
    ranks: RankArray,
    sides: IntArray | None,
    swapped: bool,
    level: float,
    count: int,
    seed: int,
    run: Run,
) -> list[FloatArray]:
    """The outermost values of a single coordinate that a Monte Carlo test does not reject."""
    low, high = float(model.low[0]), float(model.high[0])
    t = 1 - _T if swapped else _T
    # Where the members differ most, A counts most. With this sign the pivot rises along the path.
    weights = (model.copula(model.high)._a(t) - model.copula(model.low)._a(t)) ** 3
    if sides is not None:
        weights *= Seen(ranks, sides).covers(_T)
    if not weights.any():  # The fixed parameters leave this one no effect.
        return [model.low, model.high]
    weights /= np.abs(weights).sum()
    observed = float(pilot(ranks, _T, run, sides) @ weights)
    outer = max(math.floor((count + 1) * (1 - level) / 2 + 1e-9) - 1, 0)
    unit = 1 / math.sqrt(informative_rows(ranks, sides))

    with progress("Confidence intervals") as show:

        @cache
        def pivots(x: float) -> FloatArray:
            done = min(pivots.cache_info().currsize, _TRIALS - 1)
            polygon = polygon_of(model.copula(np.array([x])), swapped)
            staged = run._replace(progress=stage(show, done, _TRIALS))
            # All members use the same random numbers, so the quantiles move smoothly.
            draws = simulate_pilot(ranks, polygon, _T, count, core_seed(seed), staged, sides)
            return np.sort(draws @ weights)

        def miss(x: float) -> float:
            return abs(float(model.copula(np.array([x]))._a(t) @ weights) - observed)

        start = float(scipy.optimize.minimize_scalar(miss, bounds=(low, min(high, low + 10))).x)

        def limit(side: int, seen: float, start: float) -> float:
            # Data beyond one end of the family count as typical of that end. Otherwise the
            # interval would shrink to a point just when the family is in doubt.
            typical = float(np.median(pivots(low if side > 0 else high)))
            seen = side * (max(side * seen, side * typical) + 1e-12)  # An equal pivot is allowed.
            rank = outer if side > 0 else -1 - outer
            return _crossing(lambda x: pivots(x)[rank] - seen, start, low, high, unit)

        ends = {side: limit(side, observed, start) for side in (-1, 1)}
        weak = 1 if weights.sum() > 0 else -1
        polygon = polygon_of(model.copula(np.array([ends[weak]])), swapped)
        bias = _BIAS_SHARE * float(
            rounding_bias(ranks, sides, polygon, _T, count, seed, run) @ weights
        )
        if weak * bias < 0:
            ends[weak] = limit(weak, observed - bias, ends[weak])
    return [np.array([x]) for x in ends.values()]


def _crossing(
    rising: Callable[[float], float], start: float, low: float, high: float, unit: float
) -> float:
    """Where ``rising`` passes zero, or the limit that is reached first."""
    step = 2.5 * unit if rising(start) < 0 else -2.5 * unit
    while (end := min(max(start + step, low), high)) != start:
        if (rising(end) < 0) != (step > 0):
            return float(scipy.optimize.brentq(rising, start, end, xtol=0.03 * unit))
        start, step = end, 2 * step
    return start
