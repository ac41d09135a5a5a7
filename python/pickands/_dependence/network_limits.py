"""The questions about three or more sites whose resamples are not linked, or that have none.

Such are the models that release 0.2.0 saved. Their limits put every site at its own limit,
together, and the dependence at whichever of its limits widens the interval.
"""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._base.interval import Interval
from .._base.types import FloatArray
from .._risk.counts import Counter
from .._risk.events import ORDINARY, Events
from .._risk.model import Model
from .._risk.surface import Response, check_rising
from ..families import MultivariateHuslerReiss
from ..families._blend import Blend, one_storm
from ..families._multivariate import MultivariateCopula
from ..families._storms import fixed_depths
from .answers import ResponseLevel
from .ensemble import Ensemble, in_years

#: The chances at which the limits of each site's levels are tabulated, as −log(−log(1 − p)).
VARIATES = np.linspace(-3.5, 40, 175)


def _site_limits(
    ensemble: Ensemble, question: Callable[[Model], FloatArray], work: int
) -> list[FloatArray]:
    """The fitted answer and, if there are resamples, its lower and its upper limit."""
    answers = ensemble.ask(question, work, joint=False)
    found = ensemble.fields(question(ensemble.fitted), answers)
    return [found[name] for name in ("value", "low", "high")[: 3 if answers else 1]]


class PreparedCopula:
    """What the questions compute from the copula alone, kept from one question to the next."""

    def __init__(self, copula: MultivariateCopula) -> None:
        self._copula = copula
        # The ℓ of Hüsler and Reiss is an integral, and so no ground for an exact sum.
        self.exact = not isinstance(copula, MultivariateHuslerReiss)
        self._counter = Counter(copula, exact=self.exact)

    def chances(self, model: Model, values: list[FloatArray], count: int) -> FloatArray:
        """The chances that at least ``count`` sites exceed their values."""
        return self._counter.each(count, model.own_chances(*values))

    def ordinary(self) -> tuple[FloatArray, np.random.Generator]:
        """Rows of −log U, and their generator as they left it."""
        rows, generator = self._ordinary
        return rows, copy.deepcopy(generator)

    @cached_property
    def _ordinary(self) -> tuple[FloatArray, np.random.Generator]:
        generator = np.random.default_rng(1)
        return fixed_depths(self._copula, ORDINARY, generator), generator


def period_limits(
    ensemble: Ensemble,
    counters: list[Counter],
    values: list[FloatArray],
    count: int,
    interval: float,
) -> list[FloatArray]:
    """The years between rows in which at least ``count`` sites exceed, at each pair of limits."""
    _, *ends = _site_limits(ensemble, lambda m: m.own_chances(*values), len(values[0]))
    return [in_years(counter.each(count, end), interval) for counter in counters for end in ends]


def response_level(
    ensemble: Ensemble,
    prepared: PreparedCopula,
    extremes: list[Blend],
    response: Response,
    chances: FloatArray,
) -> ResponseLevel:
    """The levels of a response of all sites that are exceeded with these probabilities."""
    model, d = ensemble.fitted, len(ensemble.fitted.margins)
    check_rising(model, response)
    grid = -np.expm1(-np.exp(-VARIATES))
    _, *ends = _site_limits(ensemble, lambda m: m.values(*[grid] * d), len(grid))

    def responses(sites: FloatArray) -> list[FloatArray]:
        """With the fitted margins, and then with each of their limits."""
        variates = -np.log(-np.log1p(-sites))
        sets = [np.moveaxis(model.values(*sites), -1, 0)]
        sets += [
            np.array(
                [
                    np.interp(z, VARIATES, v)
                    for z, v in zip(variates, end.clip(-1e100, 1e100).T, strict=True)
                ]
            )
            for end in ends
        ]
        return [response(*columns) for columns in sets]

    def levels(copula: MultivariateCopula, rest: FloatArray) -> list[FloatArray]:
        events = Events(copula, rest, float(chances.min(initial=1)))
        return [events.levels(found, chances) for found in responses(events.chances)]

    rest, generator = prepared.ordinary()
    value, *others = levels(model.copula, rest)
    for blend in extremes:
        others += levels(blend, blend.from_base(rest, generator))[1:]
    apart = levels(one_storm(d, 1), generator.standard_exponential((4 * ORDINARY, d)))
    together = responses(np.array([chances] * d))
    return ResponseLevel(
        **ensemble.spanning(value, others),
        independence=Interval(**ensemble.spanning(apart[0], apart[1:])),
        complete_dependence=Interval(**ensemble.spanning(together[0], together[1:])),
    )
