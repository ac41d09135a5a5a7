"""The questions about three or more sites, where there are several kinds of storm.

Each kind answers alone, and the rates add. So do their limits, once each allows for the error of
its kind's rate; that is on the safe side where several kinds matter.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.interval import Interval, around
from .._base.types import FloatArray
from .._dependence.answers import ResponseLevel
from .._dependence.base import Dependence
from .._dependence.ensemble import Ensemble, in_years
from .._risk.periods import Kind
from .._risk.surface import Response
from ..families._blend import one_storm
from .group_ensemble import MixedEnsemble
from .parts import known_dependence

#: A kind's levels are tabulated down to this share of the least chance that is asked for, at so
#: many chances. Over a span of 1e8, neighbours then differ by 2%.
_NEGLIGIBLE, _CHANCES = 1e-3, 1000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MixedNetwork(Dependence):
    """The dependences of all kinds, for the questions that compare scenarios."""

    kinds: Sequence[Dependence]

    @property
    def width(self) -> int:
        return self.kinds[0].width

    def return_period(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int, interval: float
    ) -> Interval:
        assert isinstance(ensemble, MixedEnsemble)
        return return_period(self.kinds, ensemble, values, count, interval)[0]

    def chances(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int
    ) -> tuple[FloatArray, list[FloatArray]]:
        assert isinstance(ensemble, MixedEnsemble)
        pairs = zip(self.kinds, ensemble.kinds, strict=True)
        fitted, drawn = zip(*(own.chances(e, values, kind, count) for own, e in pairs), strict=True)
        weights = ensemble.weights * ensemble.factors
        tails = ([own[min(k, len(own) - 1)] for own in drawn] for k in range(max(map(len, drawn))))
        resampled = [np.minimum(np.einsum("rk,krn->rn", weights, tail), 1) for tail in tails]
        return np.einsum("k,kn->n", ensemble.weights, fitted), resampled


def return_period(
    kinds: Sequence[Dependence],
    ensemble: MixedEnsemble,
    values: list[FloatArray],
    count: int,
    interval: float,
) -> tuple[Interval, FloatArray]:
    """The years between rows in which ``count`` sites exceed, and each kind's chance in a row."""
    own = [
        kind.return_period(each, values, "and", count, 1.0)
        for kind, each in zip(kinds, ensemble.kinds, strict=True)
    ]
    chances = in_years(np.array([(each.value, each.high, each.low) for each in own]), 1.0)
    value, high, low = in_years(_added(ensemble, chances), interval)
    # No limit may pass that of an event which lies within, or holds, this one.
    alone = ensemble.own_periods(values, interval)
    if count == 1:
        high = np.minimum(high, np.min(alone.high, axis=-1))
    if count == len(values):
        low = np.maximum(low, np.max(alone.low, axis=-1))
    return Interval(**around(value, low, high, ensemble.level)), chances[:, 0]


def response_level(
    kinds: Sequence[Dependence], ensemble: MixedEnsemble, response: Response, chances: FloatArray
) -> tuple[ResponseLevel, FloatArray]:
    """The levels that are exceeded with these probabilities, and each kind's chance of that."""
    grid = np.geomspace(1 - 1e-3, _NEGLIGIBLE * chances.min(initial=1), _CHANCES)
    own = [
        kind.response_level(each, response, grid)
        for kind, each in zip(kinds, ensemble.kinds, strict=True)
    ]
    curves = np.maximum.accumulate([(each.value, each.low, each.high) for each in own], axis=-1)
    levels = np.unique(curves)
    beyond = np.r_[1, np.sqrt(grid[1:] * grid[:-1]), 0]
    exceeded = beyond[[[np.searchsorted(c, levels, "right") for c in kind] for kind in curves]]
    totals = np.minimum.accumulate(_added(ensemble, exceeded), axis=-1)
    places = np.array([np.searchsorted(-total, -chances) for total in totals])
    # The two extremes of dependence need the margins alone.
    apart, copula = copy.copy(ensemble), one_storm(len(ensemble.fitted.margins), 1)
    apart.fitted = ensemble.fitted._replace(copula=copula)
    extremes = known_dependence(copula).response_level(apart, response, chances)
    value, low, high = levels[places]
    found = ResponseLevel(
        **around(value, low, high, ensemble.level),
        independence=extremes.independence,
        complete_dependence=extremes.complete_dependence,
    )
    return found, exceeded[:, 0, np.maximum(places[0] - 1, 0)]


def _added(ensemble: MixedEnsemble, chances: FloatArray) -> FloatArray:
    """From each kind's chances, as (value, lower limit, upper limit), to those of the mixture."""
    value, low, high = chances.swapaxes(0, 1)
    ones = np.ones(len(value))
    factors = ensemble.fields(ones, [ensemble.factors])
    fewer, more = (np.log(factors[end])[:, None] for end in ("low", "high"))
    # The two errors of a kind are independent, and add as squares on the scale of logarithms.
    with np.errstate(divide="ignore", invalid="ignore"):
        down, up = np.log(value / low), np.log(high / value)
        low = low * np.exp(np.nan_to_num(down - np.hypot(down, fewer)))
        high = high * np.exp(np.nan_to_num(np.hypot(up, more) - up))
    return np.asarray(np.einsum("k,ekn->en", ensemble.weights, [value, low, high]))
