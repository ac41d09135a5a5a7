"""The questions about three or more sites at once, from resamples that are whole models.

The errors of the fit scatter the sites apart, and resamples scatter them again. So they lean one
way for an answer that hangs on the worst site, and the other way for one that needs every site.
The limits therefore also span the answers with all sites in step, some way towards their own.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._base.interval import Interval
from .._base.progress import steps
from .._base.types import FloatArray, IntArray
from .._resampling.limits import limits
from .._risk.events import ORDINARY, Events
from .._risk.model import Model
from .._risk.surface import Response, check_rising
from ..families._blend import one_storm
from .answers import ResponseLevel
from .ensemble import Ensemble, in_years
from .network_limits import VARIATES, PreparedCopula
from .network_resamples import Mixtures, rarest_for

#: How far the sites go in step, as shares of the normal score of their own limits: down; up; and up
#: for an answer that needs every site. The figures were chosen on other models than the manual's.
IN_STEP = (0.65, 0.7, 1.1)
#: A response starts to count as needing every site, and does so in full, when these shares of the
#: resamples fall below its level with all sites at their medians. For a total, fewer than half do.
_LEANING = (0.48, 0.54)
#: The sites' resampled chances that are held at once.
_CHANCES_AT_ONCE = 250_000


def _in_step(draws: FloatArray, level: float, shares: Sequence[float] | FloatArray) -> FloatArray:
    """The draws' quantiles, at each of these signed shares of the normal score of a limit."""
    from scipy.special import ndtr, ndtri

    below = ndtr(ndtri((1 + level) / 2) * np.asarray(shares))
    return np.asarray(np.quantile(draws, below, axis=0, method="weibull"))


def _sorted(draws: FloatArray) -> FloatArray:
    """In order along the first axis, which makes their quantiles many times quicker."""
    return np.moveaxis(np.sort(np.moveaxis(draws, 0, -1).copy()), -1, 0)


def _site_chances(
    ensemble: Ensemble, values: list[FloatArray]
) -> Iterator[tuple[IntArray, float, FloatArray]]:
    """Groups of events that are answered alike: their places, the rarest chance that they need,
    and the sites' own chances by resample, event and site."""

    def own(model: Model, part: slice) -> FloatArray:
        return np.stack(model.chances(*(each[part] for each in values)), axis=-1)

    size = max(_CHANCES_AT_ONCE // (ensemble.count * len(values)), 1)
    for start in steps(range(0, len(values[0]), size), "Answers"):
        question = functools.partial(own, part=slice(start, start + size))
        rarest = rarest_for(question(ensemble.fitted))
        (drawn,) = ensemble.ask(question, len(rarest), joint=False)
        kinds = np.column_stack([rarest, *_undecided(drawn)])
        for kind in np.unique(kinds, axis=0):
            alike = np.flatnonzero((kinds == kind).all(axis=1))
            yield start + alike, float(kind[0]), drawn.take(alike, axis=1)


def _undecided(drawn: FloatArray) -> tuple[IntArray, IntArray]:
    """For each event, how many sites exceed in every resample, and how many can in any."""
    return (drawn.min(axis=0) >= 1).sum(axis=1), (drawn.max(axis=0) > 0).sum(axis=1)


def resampled_chances(
    ensemble: Ensemble, mixtures: Mixtures, values: list[FloatArray], count: int
) -> FloatArray:
    """The chances that at least ``count`` sites exceed their values, in a row for each resample."""
    found = np.empty((ensemble.count, len(values[0])))
    for events, rarest, drawn in _site_chances(ensemble, values):
        found[:, events] = mixtures.at_least(count, drawn, mixtures.drawn[:, None], rarest)
    return found


def period_limits(
    ensemble: Ensemble, mixtures: Mixtures, values: list[FloatArray], count: int, interval: float
) -> list[FloatArray]:
    """The limits, if any, of the years between rows in which ``count`` or more sites exceed."""
    if not ensemble.count or ensemble.level is None:
        return []
    ends = np.empty((2, len(values[0])))
    for events, rarest, drawn in _site_chances(ensemble, values):
        ends[:, events] = _period_limits(mixtures, rarest, drawn, count, ensemble.level, interval)
    return list(ends)


def _period_limits(
    mixtures: Mixtures, rarest: float, drawn: FloatArray, count: int, level: float, interval: float
) -> tuple[FloatArray, FloatArray]:
    """The lower limit is at most that of any greater count, so that the counts agree."""
    (sure,), (possible,) = _undecided(drawn[:, :1])
    if count > possible:
        return np.full(drawn.shape[1], np.inf), np.full(drawn.shape[1], np.inf)
    chances = mixtures.at_least(count, drawn, mixtures.drawn[:, None], rarest)
    low, high = limits(in_years(chances, interval), level)

    # All sites go up in step for each count from this one on, and down for this one.
    counts = np.arange(count, possible + 1)
    needed = np.clip((counts - 1 - sure) / max(possible - 1 - sure, 1), 0, 1)
    shifts = np.r_[np.interp(needed, (0, 1), IN_STEP[1:]), -IN_STEP[0]]
    ordered = _sorted(drawn)
    # The dependence goes as far, and both ways, since either may raise a chance.
    sites = np.array([_in_step(ordered, level, shifts)] * 2)
    strengths = _in_step(mixtures.drawn, level, np.array([shifts, -shifts]))[..., None]
    chances = mixtures.at_least(np.r_[counts, count][:, None], sites, strengths, rarest)
    stepped = in_years(chances, interval)
    lows = np.minimum(low, stepped.min(axis=0)[:-1])
    # All the sites that can exceed do so no more often than any one of them.
    alone = limits(in_years(ordered[::-1], interval), level)[0]
    lows[-1] = np.maximum(lows[-1], np.where(ordered[-1] > 0, alone, 0).max(axis=1))
    return lows.min(axis=0), np.maximum(high, stepped.max(axis=0)[-1])


class _Tabulated(NamedTuple):
    """One site's levels at the `VARIATES`, in several rows."""

    levels: FloatArray

    def isf(self, chance: FloatArray) -> FloatArray:
        variates = -np.log(-np.log1p(-chance))
        return np.array([np.interp(variates, VARIATES, row) for row in self.levels])


def response_level(
    ensemble: Ensemble,
    prepared: PreparedCopula,
    mixtures: Mixtures,
    response: Response,
    chances: FloatArray,
) -> ResponseLevel:
    """The levels of a response of all sites that are exceeded with these probabilities."""
    check_rising(ensemble.fitted, response)
    values = _fitted_levels(ensemble.fitted, prepared, response, chances)
    ends = _level_limits(ensemble, mixtures, response, chances, values)
    fitted, apart, together = (
        ensemble.spanning(value, [end[case] for end in ends]) for case, value in enumerate(values)
    )
    return ResponseLevel(
        **fitted, independence=Interval(**apart), complete_dependence=Interval(**together)
    )


def _at(model: Model, response: Response, sites: Sequence[FloatArray] | FloatArray) -> FloatArray:
    """The response to the values that the sites exceed with these probabilities."""
    return response(*(margin.isf(own) for margin, own in zip(model.margins, sites, strict=True)))


def _fitted_levels(
    model: Model, prepared: PreparedCopula, response: Response, chances: FloatArray
) -> list[FloatArray]:
    """Under the fitted dependence, under independence and under complete dependence."""
    d, (rest, generator), rarest = len(model.margins), prepared.ordinary(), chances.min(initial=1)
    own = Events(model.copula, rest, float(rarest))
    for strength in (1, np.inf):  # The numbers that unlinked limits use up, so that values agree.
        one_storm(d, strength)._depths(ORDINARY, generator)
    apart = Events(
        one_storm(d, 1), generator.standard_exponential((4 * ORDINARY, d)), float(rarest)
    )
    found = [each.levels(_at(model, response, each.chances), chances) for each in (own, apart)]
    return [*found, _at(model, response, [chances] * d)]


def _level_limits(
    ensemble: Ensemble,
    mixtures: Mixtures,
    response: Response,
    chances: FloatArray,
    values: list[FloatArray],
) -> list[FloatArray]:
    """The lower and the upper limits of those ``values``, if there are resamples."""
    if not ensemble.count or ensemble.level is None:
        return []
    level, d = ensemble.level, len(ensemble.fitted.margins)
    pool = mixtures.events(float(chances.min(initial=1)))
    # So few events are rough. They are asked for the chances at which they give the fit's values.
    fitted = _at(ensemble.fitted, response, pool.chances)
    wanted = [pool.matching(fitted, case, values[case], chances) for case in (0, 1)]

    def levels(model: Model) -> FloatArray:
        shares = [mixtures.shares(model.copula), np.array([[0.0, 1.0, 0.0]])]
        found = pool.levels(_at(model, response, pool.chances), shares, wanted)
        return np.stack([*found, _at(model, response, [chances] * d)], axis=1)

    (drawn,) = ensemble.ask(levels, len(pool.weights))
    low, high = limits(drawn, level)

    grid, shifts = -np.expm1(-np.exp(-VARIATES)), np.array([-IN_STEP[0], 0, *IN_STEP[1:]])
    (sites,) = ensemble.ask(lambda m: m.values(*[grid] * d), len(grid), joint=False)
    tables = _in_step(_sorted(sites.clip(-1e100, 1e100)), level, shifts)
    margins = [_Tabulated(table) for table in np.moveaxis(tables, -1, 0)]
    stepped = [
        levels(Model(_in_step(mixtures.drawn, level, s), margins)) for s in (shifts, -shifts)
    ]
    middle, up, furthest = np.max(stepped, axis=0)[1:]
    needed = np.interp((drawn < middle).mean(axis=0), _LEANING, (0, 1))
    with np.errstate(invalid="ignore"):
        high = np.fmax(np.maximum(high, up), up + needed * (furthest - up))
    rarer = np.argsort(-chances, kind="stable")
    high[:, rarer] = np.maximum.accumulate(high[:, rarer], axis=1)
    return [np.minimum(low, np.min(stepped, axis=0)[0]), high]
