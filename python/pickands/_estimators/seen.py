"""What floors and caps leave to be seen of a copula, and the estimate of A from it.

Caps that differ by row hide no region, but thin it out. Along any rising path, the first of a row's
two values to be passed is one censored lifetime, so Kaplan and Meier's product gives the chance S
that both lie beyond, however the two columns' caps are related. Then C = F₁ + F₂ − 1 + S, which
without censoring is the empirical copula.
"""

from __future__ import annotations

import math

import numpy as np

from .._base.types import BoolArray, FloatArray, IntArray, RankArray
from .._data.ranks import Ranks
from .cut import cut_estimate, deepest, fit_steps, reach

#: A curve is seen if it comes out from under the caps within this share of the way to a floor.
_ROOM = 0.95


def telling(sides: IntArray) -> BoolArray:
    """The rows with an exact reading."""
    return np.asarray((sides == 0).any(axis=0))


def _product_limit(censored: BoolArray) -> FloatArray:
    """Kaplan and Meier's F before the first of some sorted readings, and after each."""
    return np.append(0, 1 - np.cumprod(1 - ~censored / np.arange(len(censored), 0, -1)))


def _middles(ordered: RankArray, cdf: FloatArray) -> FloatArray:
    before, after = ordered.searchsorted(ordered), ordered.searchsorted(ordered, "right")
    return np.asarray((cdf[before] + cdf[after]) / 2)


def kaplan_meier(ranks: RankArray, sides: IntArray) -> FloatArray:
    """For each reading of one column, the middle of its step of F; if censored, the level there."""
    order = np.argsort(ranks, kind="stable")
    levels = np.empty(len(ranks))
    levels[order] = _middles(ranks[order], _product_limit(sides[order] > 0))
    return levels


def cap(order: IntArray, censored: BoolArray, generator: np.random.Generator) -> IntArray:
    """The rows of each column in rising ``order``, once the ``censored`` places are given out.

    Each goes to any of the rows that are left, as caps do that do not depend on the values.
    """
    columns = order.tolist()
    for rows, flags in zip(columns, censored, strict=True):
        places = np.flatnonzero(flags)
        for place, chosen in zip(places, generator.integers(places, len(rows)), strict=True):
            rows.insert(place, rows.pop(chosen))
    return np.array(columns, dtype=np.int64)


class Seen:
    """Two columns with sides. A *place* is a position in a sorted column."""

    def __init__(self, ranks: RankArray, sides: IntArray, cuts: FloatArray | None = None) -> None:
        """``cuts`` are shares of each column below which nothing is used, as if at a floor."""
        self.ranks, self.n = ranks, ranks.shape[1]
        n, order = self.n, np.argsort(ranks, axis=1, kind="stable")
        #: For each place of the first column, that of the same row in the second.
        self.partner = np.argsort(order[1]).astype(np.uint32)[order[0]]
        #: The share of each column at its floor.
        self.floors = (sides < 0).mean(axis=1) if cuts is None else cuts
        #: The censored places below the ceiling, past which a column's readings are not used.
        self.censored = np.take_along_axis(sides, order, axis=1) > 0
        #: −log u of each place, and of each ceiling; and F before the first place and after each.
        self.depths, self.ceilings, self.cdf = np.zeros((2, n)), np.zeros(2), np.empty((2, n + 1))
        for j, censored in enumerate(self.censored):
            cdf = _product_limit(censored)
            # A few rows without a cap cannot stand for all those that met it.
            heavy = np.flatnonzero(np.diff(cdf) > max(0.25 / math.sqrt(n), 4.5 / n))
            end = heavy[0] if heavy.size else np.flatnonzero(~censored)[-1] + 1
            column = ranks[j, order[j]]
            end = end if end == n else np.searchsorted(column, column[end])
            self.ceilings[j] = -math.log(max(cdf[end], 1e-300))
            self.depths[j, :end] = -np.log(np.maximum(_middles(column, cdf)[:end], 1e-300))
            censored[end:] = False
            self.cdf[j] = _product_limit(censored)
        self.span = self._span()

    def _span(self) -> tuple[float, float]:
        """The least and the greatest t whose curve is seen somewhere; reversed if none is."""
        room = -_ROOM * np.log(np.maximum(self.floors, 1e-300))
        if (self.ceilings >= room).any():
            return 1, 0
        # A curve that stays under a cap until y is below 1/√n has too few rows left.
        least = np.maximum(
            self.ceilings / (self.ceilings + room[::-1]), 2 * self.ceilings / math.log(self.n)
        )
        return float(least[1]), float(1 - least[0])

    def covers(self, t: FloatArray) -> BoolArray:
        """Whether the data tell of A at each t."""
        return (t >= self.span[0]) & (t <= self.span[1])

    def nearest(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The nearest inner t that is seen, and the factor on 1 − A along the chord from there."""
        at = np.clip(t, max(self.span[0], 1e-9), min(self.span[1], 1 - 1e-9))
        return at, np.minimum(t / at, (1 - t) / (1 - at))

    def window(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The depths between which each curve is seen."""
        return reach(self.ceilings, t).max(axis=0), deepest(self.floors, self.n, t)

    def estimate(self, t: FloatArray, k: float, gamma: float) -> FloatArray:
        """The raw estimate. Where A is not seen, it is the greatest that convexity allows."""
        if not (self.censored.any() or self.ceilings.any()):
            return cut_estimate(self.ranks, self.floors, t, k=k, gamma=gamma)
        at, factor = self.nearest(t)
        at, back = np.unique(at, return_inverse=True)
        low, high = self.window(at)
        values = np.empty(len(at))
        for i, each in enumerate(at):
            jumps, copula = self._steps(each)
            logs = -np.log(np.maximum(copula, self.n**-gamma))
            values[i] = fit_steps(jumps, logs, low[i : i + 1], high[i : i + 1], k)[0]
        return 1 - (1 - values[back]) * factor

    def _steps(self, t: float) -> tuple[FloatArray, FloatArray]:
        """The rising depths at which the copula jumps along one curve, and its values past them."""
        n, censored = self.n, self.censored.ravel()
        times = (self.depths / np.array([[1 - t], [t]])).ravel()
        # The nudge keeps a censored row at risk at its own level.
        order = np.argsort(-times * (1 - 1e-12 * censored), kind="stable")
        step = np.empty(2 * n, dtype=np.int64)
        step[order] = np.arange(2 * n)
        leaves = np.zeros(2 * n, dtype=bool)
        leaves[np.minimum(step[:n], step[n:][self.partner])] = True
        at_risk = np.maximum(n - np.cumsum(leaves) + leaves, 1)
        survival = np.cumprod(1 - (leaves & ~censored[order]) / at_risk)
        first = np.cumsum(order < n)
        copula = self.cdf[0, first] + self.cdf[1, np.arange(1, 2 * n + 1) - first] - 1 + survival
        return np.append(0, times[order][::-1]), np.append(copula[::-1], 0)


def check_seen(ranks: Ranks) -> None:
    """Refuse data whose tail dependence the options ``floor`` and ``censored`` cannot give."""
    if (width := len(ranks.names)) != 2:
        raise ValueError(
            f"Here floor and censored need exactly two columns, and there are {width}. Take the "
            "columns two at a time, or use fit_joint, which allows any number."
        )
    if ranks.sides is not None and not Seen(ranks.values, ranks.sides).covers(np.array([0.5]))[0]:
        first, second = (
            f"{name!r} has {(side < 0).mean():.0%} floored and {(side > 0).mean():.0%} censored"
            for name, side in zip(ranks.names, ranks.sides, strict=True)
        )
        raise ValueError(
            f"Too little is seen to tell the tail dependence: {first}, and {second}. Some range of "
            "quantiles must hold exact readings of both columns. Lower a floor, or use a "
            "record with fewer bounds."
        )
