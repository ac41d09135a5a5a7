"""From a pivot simulated along a path of copulas to the values of A that the data allow."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._base.progress import progress, stage
from .._base.runtime import Run, core_seed
from .._base.types import BoolArray, FloatArray, IntArray, RankArray
from .._estimators.seen import Seen
from .._estimators.shapes import convex_minorant
from .._numerics.spline import clip
from .null_model import pilot, simulate_pilot
from .path import Polygon, path_through

#: On a flank that no row reaches, many samples have the very pivot of the data. Each limit moves
#: the observed pivot outward by this much, so that rounding does not decide whether they count.
SLACK = 1e-12


class Step(NamedTuple):
    """One copula of the path."""

    #: Its A at each t.
    a: FloatArray
    #: The pivot at each t, one row for each sample drawn from it.
    pivots: FloatArray
    is_fit: bool


def informative_rows(ranks: RankArray, sides: IntArray | None) -> int:
    """The number of complete rows that would tell about as much."""
    return ranks.shape[1] if sides is None else int((sides == 0).sum(axis=1).min())


def pivots_along_path(
    ranks: RankArray,
    polygon: Polygon,
    t: FloatArray,
    count: int,
    seed: int,
    run: Run,
    label: str,
    sides: IntArray | None = None,
    far: int | None = None,
) -> Iterator[Step]:
    """The path through ``polygon``, from perfect dependence to independence.

    Each copula gives ``count`` samples, but the first may need just one, and ``far`` sets the last.
    """
    copulas = path_through(polygon, informative_rows(ranks, sides))
    # Under perfect dependence all samples are alike, unless rows are censored at random.
    counts = [1 if sides is None else count, *[count] * (len(copulas) - 2), far or count]
    # All copulas use the same random numbers, so the quantiles move smoothly.
    shared = core_seed(seed)
    with progress(label) as show:
        for done, (values, draws) in enumerate(zip(copulas, counts, strict=True)):
            run = run._replace(progress=stage(show, done, len(copulas)))
            pivots = simulate_pilot(ranks, (polygon[0], values), t, draws, shared, run, sides)
            yield Step(np.interp(t, polygon[0], values), pivots, done == len(copulas) // 2)


def fill_in(path: FloatArray, parts: int) -> FloatArray:
    """The quantities at more places along the path (axis 0), by straight lines.

    The mean and the variance of the pivot are close to linear in A, but its spread is not.
    """
    steps = np.linspace(0, 1, parts, endpoint=False).reshape(-1, *[1] * (path.ndim - 1)) ** 2
    filled = path[:-1, None] + steps * np.diff(path, axis=0)[:, None]
    return np.concatenate([*filled, path[-1:]])


def furthest(a: FloatArray, least: FloatArray, observed: FloatArray) -> FloatArray:
    """The greatest A along the rising path (axis 0) whose ``least`` pivot is ≤ ``observed``.

    Between two copulas both are taken as linear. Past either end, the pivot moves as A does.
    """
    allowed = least <= observed
    here = np.where(allowed.any(axis=0), len(a) - 1 - np.argmax(allowed[::-1], axis=0), 0)
    places = np.array([here, np.minimum(here + 1, len(a) - 1)])
    (a, next_a), (least, next_least) = (
        np.take_along_axis(np.broadcast_to(values, allowed.shape), places, axis=0)
        for values in (a, least)
    )
    between = (least <= observed) & (next_least > observed)
    slope = np.where(between, (next_a - a) / np.where(between, next_least - least, 1), 1)
    return np.asarray(a + slope * (observed - least))


def plausible_curves(
    ranks: RankArray,
    polygon: Polygon,
    t: FloatArray,
    count: int,
    seed: int,
    run: Run,
    sides: IntArray | None = None,
) -> FloatArray:
    """For each sample drawn from ``polygon``, the A under which its luck would give the data.

    A sample's luck at t is the rank of its pivot among all. The answer is the place on the path
    where the pivot of that rank is the observed one, so quantiles of the answers are the limits of
    the pointwise band. The grid t must have ½ in the middle.
    """
    steps = list(pivots_along_path(ranks, polygon, t, count, seed, run, "Resampling", sides))
    ordered = np.sort(np.broadcast_arrays(*(step.pivots for step in steps)), axis=1)
    middle = np.median(ordered, axis=1, keepdims=True)
    squares = (ordered - middle) ** 2
    side = np.sign(np.arange(count) - (count - 1) / 2)[:, None]
    a, middle = (fill_in(part, 3) for part in (np.array([[step.a] for step in steps]), middle))
    observed = pilot(ranks, t, run, sides)
    by_rank = np.empty((count, len(t)))
    for part in (slice(start, start + 256) for start in range(0, count, 256)):
        pivots = middle + side[part] * np.sqrt(fill_in(squares[:, part], 3))
        by_rank[part] = furthest(a, pivots, observed - np.where(side[part] > 0, SLACK, -SLACK))
    curves = np.empty_like(by_rank)
    order = np.argsort(steps[len(steps) // 2].pivots, axis=0, kind="stable")
    np.put_along_axis(curves, order, by_rank, axis=0)
    curves = made_valid(t, curves, run)
    if sides is None:
        return curves
    shares = np.random.default_rng(core_seed(seed, 4)).random((count, 1))
    return _spread_unseen(t, curves, Seen(ranks, sides).covers(t), shares)


def _spread_unseen(
    t: FloatArray, curves: FloatArray, seen: BoolArray, shares: FloatArray
) -> FloatArray:
    """Where the data say nothing, put each curve between its least and greatest convex sequel."""
    first, last = np.flatnonzero(seen)[[0, -1]]
    for edge, inner, end, part in (
        (first, first + 1, 0, slice(first)),
        (last, last - 1, 1, slice(last + 1, None)),
    ):
        if (away := t[part] - t[edge]).size:
            at = curves[:, [edge]]
            tangent = clip(t[part], at + away * (curves[:, [inner]] - at) / (t[inner] - t[edge]))
            chord = at + away * (1 - at) / (end - t[edge])
            curves[:, part] = tangent + shares * (chord - tangent)
    return clip(t, curves)


def made_valid(t: FloatArray, curves: FloatArray, run: Run) -> FloatArray:
    """Each row made convex, and then mixed with independence until it has its A(½) again."""
    half = [len(t) // 2]
    dips = 1 - convex_minorant(t, curves, run)
    wanted = 1 - clip(t, curves)[:, half]
    return clip(t, 1 - dips * np.minimum(wanted / np.maximum(dips[:, half], 1e-300), 1))
