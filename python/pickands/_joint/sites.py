"""The questions about three or more sites at once.

Resamples of many margins scatter the sites' chances apart, which biases any answer that needs
several sites at once. So the limits instead put every site at its own limit, together, and the
dependence at whichever of its limits widens the interval.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base.interval import Interval, around
from .._base.types import FloatArray
from .._risk.counts import Counter
from .._risk.events import ORDINARY, Events
from .._risk.model import Model
from .._risk.surface import Response, Table, not_rising
from ..families import MultivariateHuslerReiss
from ..families._blend import Blend, one_storm
from ..families._multivariate import MultivariateCopula
from .answers import ResponseLevel
from .questions import Asker

#: The chances at which the limits of each site's levels are tabulated, as −log(−log(1 − p)).
_VARIATES = np.linspace(-3.5, 40, 175)


def _site_limits(
    asker: Asker, question: Callable[[Model], FloatArray], work: int
) -> list[FloatArray]:
    """The fitted answer and, if there are resamples, its lower and its upper limit."""
    answers = asker.ask(question, work)
    found = asker.fields(question(asker.fitted), answers)
    return [found[name] for name in ("value", "low", "high")[: 3 if answers else 1]]


def _spanning(value: FloatArray, others: list[FloatArray], level: float) -> Interval:
    return Interval(
        **around(value, np.min([value, *others], 0), np.max([value, *others], 0), level)
    )


def return_period(
    asker: Asker,
    extremes: list[Blend],
    values: list[FloatArray],
    count: int,
    interval: float,
) -> Interval:
    """The years between rows in which at least ``count`` sites exceed their values."""
    flat = [each.ravel() for each in values]

    def periods(counter: Counter, chances: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            found = interval / np.array([counter.at_least(count, row) for row in chances])
        return np.reshape(found, values[0].shape)

    fitted, *ends = _site_limits(asker, lambda m: np.stack(m.chances(*flat), axis=-1), flat[0].size)
    exact = not isinstance(asker.fitted.copula, MultivariateHuslerReiss)  # Its ℓ is an integral.
    counters = [Counter(copula, exact=exact) for copula in extremes]
    others = [periods(counter, end) for counter in counters for end in ends]
    return _spanning(
        periods(Counter(asker.fitted.copula, exact=exact), fitted), others, asker.level
    )


def response_level(
    asker: Asker, extremes: list[Blend], response: Response, chances: FloatArray
) -> ResponseLevel:
    """The levels of a response of all sites that are exceeded with these probabilities."""
    model, d = asker.fitted, len(asker.fitted.margins)
    if isinstance(response, Table):
        raise TypeError(f"A table describes two columns, and there are {d}; give a function.")
    grid = -np.expm1(-np.exp(-_VARIATES))
    _, *ends = _site_limits(asker, lambda m: m.values(*[grid] * d), len(grid))

    def responses(sites: FloatArray) -> list[FloatArray]:
        """With the fitted margins, and then with each of their limits."""
        variates = -np.log(-np.log1p(-sites))
        sets = [np.moveaxis(model.values(*sites), -1, 0)]
        sets += [
            np.array(
                [
                    np.interp(z, _VARIATES, v)
                    for z, v in zip(variates, end.clip(-1e100, 1e100).T, strict=True)
                ]
            )
            for end in ends
        ]
        return [response(*columns) for columns in sets]

    def levels(copula: MultivariateCopula, rest: FloatArray) -> list[FloatArray]:
        events = Events(copula, rest, float(chances.min(initial=1)))
        return [events.levels(found, chances) for found in responses(events.chances)]

    _check_rising(model, response)
    generator = np.random.default_rng(1)
    rest = model.copula._depths(ORDINARY, generator)
    value, *others = levels(model.copula, rest)
    for blend in extremes:
        others += levels(blend, blend.from_base(rest, generator))[1:]
    apart = levels(one_storm(d, 1), generator.standard_exponential((4 * ORDINARY, d)))
    together = responses(np.array([chances] * d))
    return ResponseLevel(
        **_spanning(value, others, asker.level)._state(),
        independence=_spanning(apart[0], apart[1:], asker.level),
        complete_dependence=_spanning(together[0], together[1:], asker.level),
        beyond_table=0.0,
        below_table=0.0,
    )


def _check_rising(model: Model, response: Response) -> None:
    """Raise one site at a time, from common and from rare values."""
    d = len(model.margins)
    before = np.repeat(np.random.default_rng(0).random((d, 20)) ** np.linspace(1, 6, 20), d, axis=1)
    after = before * np.where(np.tile(np.eye(d), 20), 0.1, 1)
    low, high = (response(*model.values(*chances).T) for chances in (before, after))
    if (high < low - 1e-9 * np.abs(low).max()).any():
        raise not_rising()
