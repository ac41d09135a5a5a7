"""The questions about three or more sites at once, from resamples that are whole models.

The errors of the fit scatter the sites apart, and resamples scatter them again. So they lean one
way for an answer that hangs on the worst site, and the other way for one that needs every site.
The limits therefore also span the answers with all sites in step, some way towards their own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._base.interval import Interval
from .._base.types import FloatArray
from .._resampling.limits import limits
from .._risk.events import ORDINARY, Events
from .._risk.model import Model
from .._risk.surface import Response, check_rising
from ..families._blend import one_storm
from .answers import ResponseLevel
from .ensemble import Ensemble, in_years
from .network_limits import VARIATES, fitted_chances
from .network_resamples import Mixtures

#: How far the sites go in step, as shares of the normal score of their own limits: down; up; and up
#: for an answer that needs every site. The figures were chosen on other models than the manual's.
IN_STEP = (0.65, 0.7, 1.1)
#: A response starts to count as needing every site, and does so in full, when these shares of the
#: resamples fall below its level with all sites at their medians. For a total, fewer than half do.
_LEANING = (0.48, 0.54)
#: The events whose resampled chances are held at once.
_EVENTS_AT_ONCE = 20


def _in_step(draws: FloatArray, level: float, shares: Sequence[float] | FloatArray) -> FloatArray:
    """The draws' quantiles, at each of these signed shares of the normal score of a limit."""
    from scipy.special import ndtr, ndtri

    below = ndtr(ndtri((1 + level) / 2) * np.asarray(shares))
    return np.asarray(np.quantile(draws, below, axis=0, method="weibull"))


def _site_chances(
    ensemble: Ensemble, values: list[FloatArray]
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """For each event, the sites' own chances: in the fit, and in a row for each resample."""

    def at(some: list[FloatArray]) -> Iterator[tuple[FloatArray, FloatArray]]:
        def own(model: Model) -> FloatArray:
            return np.stack(model.chances(*some), axis=-1)

        (drawn,) = ensemble.ask(own, len(some[0]), joint=False)
        return zip(own(ensemble.fitted), drawn.swapaxes(0, 1), strict=True)

    for start in range(0, len(values[0]), _EVENTS_AT_ONCE):
        yield from at([each[start : start + _EVENTS_AT_ONCE] for each in values])


def resampled_chances(
    ensemble: Ensemble, mixtures: Mixtures, values: list[FloatArray], count: int
) -> FloatArray:
    """The chances that at least ``count`` sites exceed their values, in a row for each resample."""
    found = np.empty((ensemble.count, len(values[0])))
    for out, (fitted, drawn) in zip(found.T, _site_chances(ensemble, values), strict=True):
        out[:] = mixtures.at_least(drawn, mixtures.drawn, fitted)[:, count - 1]
    return found


def return_period(
    ensemble: Ensemble, mixtures: Mixtures, values: list[FloatArray], count: int, interval: float
) -> Interval:
    """The years between rows in which at least ``count`` sites exceed their values."""
    value = in_years(fitted_chances(ensemble.fitted, values, count), interval)
    if not ensemble.count or ensemble.level is None:
        return Interval(**ensemble.spanning(value, []))
    ends = np.empty((2, len(value)))
    for out, (fitted, drawn) in zip(ends.T, _site_chances(ensemble, values), strict=True):
        out[:] = _period_limits(mixtures, fitted, drawn, ensemble.level, interval)[:, count - 1]
    return Interval(**ensemble.spanning(value, list(ends)))


def _period_limits(
    mixtures: Mixtures, fitted: FloatArray, drawn: FloatArray, level: float, interval: float
) -> FloatArray:
    """The two limits of one event's period, for every count at once so that they agree."""
    d, sure, never = len(fitted), (drawn >= 1).all(axis=0), (drawn <= 0).all(axis=0)
    first, last = int(sure.sum()), d - int(never.sum()) - 1
    needed = np.clip((np.arange(d) - first) / max(last - first, 1), 0, 1)
    steps = np.r_[np.interp(needed, (0, 1), IN_STEP[1:]), -IN_STEP[0]]
    # The dependence goes as far, and both ways, since either may raise a chance.
    sites = np.vstack([drawn, *[_in_step(drawn, level, steps)] * 2])
    strengths = np.r_[mixtures.drawn, _in_step(mixtures.drawn, level, np.r_[steps, -steps])]
    periods = in_years(mixtures.at_least(sites, strengths, fitted), interval)
    low, high = limits(periods[: len(drawn)], level)
    stepped = periods[len(drawn) :].reshape(2, d + 1, d)
    low = np.minimum(low, stepped.min(axis=0).diagonal())
    high = np.maximum(high, stepped.max(axis=0)[-1])
    if last >= 0:  # All the sites that can exceed do so no more often than any one of them.
        alone = limits(in_years(drawn[:, ~never], interval), level)[0]
        low[last] = max(low[last], alone.max())
    return np.array([np.minimum.accumulate(low[::-1])[::-1], high])


class _Tabulated(NamedTuple):
    """One site's levels at the `VARIATES`, in several rows."""

    levels: FloatArray

    def isf(self, chance: FloatArray) -> FloatArray:
        variates = -np.log(-np.log1p(-chance))
        return np.array([np.interp(variates, VARIATES, row) for row in self.levels])


def response_level(
    ensemble: Ensemble, mixtures: Mixtures, response: Response, chances: FloatArray
) -> ResponseLevel:
    """The levels of a response of all sites that are exceeded with these probabilities."""
    check_rising(ensemble.fitted, response)
    values = _fitted_levels(ensemble.fitted, response, chances)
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


def _fitted_levels(model: Model, response: Response, chances: FloatArray) -> list[FloatArray]:
    """Under the fitted dependence, under independence and under complete dependence."""
    d, generator, rarest = len(model.margins), np.random.default_rng(1), chances.min(initial=1)
    own = Events(model.copula, model.copula._depths(ORDINARY, generator), float(rarest))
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

    grid, steps = -np.expm1(-np.exp(-VARIATES)), np.array([-IN_STEP[0], 0, *IN_STEP[1:]])
    (sites,) = ensemble.ask(lambda m: m.values(*[grid] * d), len(grid), joint=False)
    tables = _in_step(sites.clip(-1e100, 1e100), level, steps)
    margins = [_Tabulated(table) for table in np.moveaxis(tables, -1, 0)]
    stepped = [levels(Model(_in_step(mixtures.drawn, level, s), margins)) for s in (steps, -steps)]
    middle, up, furthest = np.max(stepped, axis=0)[1:]
    needed = np.interp((drawn < middle).mean(axis=0), _LEANING, (0, 1))
    with np.errstate(invalid="ignore"):
        high = np.fmax(np.maximum(high, up), up + needed * (furthest - up))
    rarer = np.argsort(-chances, kind="stable")
    high[:, rarer] = np.maximum.accumulate(high[:, rarer], axis=1)
    return [np.minimum(low, np.min(stepped, axis=0)[0]), high]
