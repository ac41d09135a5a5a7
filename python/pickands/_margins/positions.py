"""The plotting positions of a column's readings, and of its old floods."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import BoolArray, FloatArray
from .margin import Margin
from .regression import Scenario, with_time
from .sample import empirical_tail


class Observed(NamedTuple):
    """The rising values that are known, in the data's units, with the share of rows above each."""

    chances: FloatArray
    values: FloatArray
    #: Which are old floods, and the two bounds of each, which are equal if it is exact.
    old: BoolArray
    bounds: FloatArray
    #: The perception thresholds.
    thresholds: FloatArray


def observed(margin: Margin, at: Scenario) -> Observed:
    """Those of a scenario. The years under a threshold count as censored, which gives the positions
    of Hirsch and Stedinger (1987). A flood between two bounds ranks as their middle."""
    if margin.values is None:
        return Observed(np.empty(0), np.empty(0), np.empty(0, bool), np.empty((2, 0)), np.empty(0))
    values, sides, _ = margin.sample()
    sides = np.zeros(len(values), np.int8) if sides is None else sides
    bounds, n, thresholds = np.array([values, values]), len(values), np.empty(0)
    if (history := getattr(margin, "history", None)) is not None:
        old = np.repeat([history.low, history.high], history.counts, axis=1)
        thresholds = np.unique(history.high[np.isinf(history.low)])
        old[0, old[0] < margin.floor], old[1] = -np.inf, np.fmax(old[1], margin.floor)
        if margin.kind.logarithmic:
            with np.errstate(divide="ignore"):
                old = np.log10(np.maximum(old, 0))
        if margin.moves:  # A threshold is then no one level of the year drawn.
            old, thresholds = (
                margin.standardised(old, with_time(history.covariates, history.years)),
                thresholds[:0],
            )
        side = np.isinf(old[1]).astype(np.int8) - np.isinf(old[0])
        middles = np.where(
            side < 0, old[1], np.where(side > 0, old[0], old.clip(-1e300, 1e300).mean(axis=0))
        )
        values, sides, bounds = np.r_[values, middles], np.r_[sides, side], np.hstack([bounds, old])
    order = np.lexsort((sides, values))
    exact = order[sides[order] == 0]
    chances = empirical_tail(values[order], sides[order] if sides.any() else None)[1]
    values, bounds = margin.in_units(values[exact], at), margin.in_units(bounds[:, exact], at)
    return Observed(
        chances * margin.rate_at(at),
        values,
        exact >= n,
        bounds,
        margin.times * thresholds + margin.add,
    )
