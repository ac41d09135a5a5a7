"""The questions about a loss: its mean, its period, its sum over a year, and a stress test."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from .. import families
from .._base import checks
from .._base.diagnostic import warn
from .._base.interval import Interval, around
from .._base.limits import MAX_ROWS
from .._base.types import FloatArray
from .._data.sides import by_column
from .._dependence import pair_response
from .._dependence.answers import ResponseLevel
from .._dependence.base import Dependence
from .._dependence.ensemble import RESPONSE, Ensemble, in_years
from .._dependence.network import Network
from .._risk import joint_tail, points, stress
from .._risk.events import ORDINARY, Events
from .._risk.model import Model
from .._risk.points import FINE_STEP, ROUGH_STEP, Points
from .._risk.surface import Response, Table
from .._risk.yearly import Year
from ..families._blend import one_storm

#: From a model, its points and whether they are the fine ones, to an answer for each resample.
Question: TypeAlias = Callable[[Model, Points, bool], FloatArray]

#: The events that stand for a network's fit, and the least chance that they and its resamples'
#: reach.
_EVENTS, _RAREST, _ROUGHLY_RAREST = 200_000, 1e-16, 1e-13
#: The steps of the grid of a year's sum: for the fit, and for resamples.
_SUM_STEPS = {True: 2**16, False: 2**11}


class Losses:
    """The points of one scenario's fit and resamples."""

    def __init__(self, dependence: Dependence, ensemble: Ensemble) -> None:
        self._dependence, self._ensemble, self._width = (
            dependence,
            ensemble,
            len(ensemble.fitted.margins),
        )
        if self._width > 2 and (
            ensemble.fitted.copula is None or not isinstance(dependence, Network)
        ):
            raise ValueError(
                "For three or more columns, this question is not averaged over seasons or kinds of "
                "storm. Name a season in at, or ask the model of one kind, in model.groups."
            )

    def mean(self, response: Response, given: Response | None) -> Interval:
        """That of one row, among those in which ``given`` is true."""

        def question(model: Model, own: Points, fine: bool) -> FloatArray:
            among = None if given is None else own.responses(model, given)
            return points.mean(own, own.responses(model, response), among).reshape(-1, 1)

        self._check_table(response, 1.0)
        value, drawn = self._answers(question)
        if np.isnan(value).any():
            raise ValueError("given is true in no row that the model allows; widen it.")
        if np.isinf(value).any():
            warn(
                "extreme-shape",
                "The tail is too heavy for this response to have a mean that can be told, so it is "
                "given as infinite. Cap the response, as a policy's limit does.",
            )
        # A resample that allows no such row tells nothing, and takes the fit's answer.
        drawn = [np.where(np.isnan(each), value, each) for each in drawn]
        return Interval(**self._ensemble.fields(value, drawn, RESPONSE))[0]

    def period(self, response: Response, levels: FloatArray, interval: float) -> Interval:
        """The years between rows whose response exceeds each level."""

        def question(model: Model, own: Points, fine: bool) -> FloatArray:
            with np.errstate(divide="ignore"):
                return np.log(points.exceedance(own, own.responses(model, response), levels))

        value, drawn = self._answers(question)
        self._check_table(response, float(np.exp(value).min(initial=1)))
        periods = [in_years(np.exp(each.clip(None, 0)), interval) for each in (value, *drawn)]
        return Interval(**self._ensemble.fields(periods[0], periods[1:], RESPONSE[::-1]))

    def level(self, response: Response, chances: FloatArray, year: Year | None) -> ResponseLevel:
        """What one row's response exceeds with these chances, or the sum of a ``year``'s."""

        def question(model: Model, own: Points, fine: bool) -> FloatArray:
            responses = own.responses(model, response)
            if year is None:
                return points.quantiles(own, responses, chances)
            if ((responses < 0) * own.weights).sum(axis=-1).max() > 1e-3 * chances.min(
                initial=1
            ) and fine:
                raise ValueError(
                    "The sum over a year is of losses, and this response can be negative. Clip it, "
                    "as in numpy.maximum(x + y, 0)."
                )
            return year.sums(own, np.maximum(responses, 0), chances, _SUM_STEPS[fine])

        self._check_table(
            response, float((chances if year is None else year.in_row(chances)).min(initial=1))
        )
        (value, drawn), d = self._answers(question), self._width
        apart, together = (
            question(self._ensemble.fitted, own, True)[0]
            for own in (self._fine(None), points.on_line(d, FINE_STEP))
        )
        return ResponseLevel(
            **self._ensemble.fields(value, drawn, RESPONSE),
            independence=Interval(**around(apart, apart, apart, None)),
            complete_dependence=Interval(**around(together, together, together, None)),
        )

    def stressed(
        self, columns: Sequence[str], given: Any, n: int, generator: np.random.Generator
    ) -> FloatArray:
        """n rows in which each column that is ``given`` a level exceeds it."""
        if not isinstance(given, Mapping) or not given:
            raise TypeError(
                "given must map columns to levels that they exceed, as in {'sea': 3.1}."
            )
        model, n = self._ensemble.fitted, checks.integer("n", n, 0, MAX_ROWS)
        levels = [
            -np.inf if level is None else checks.number("A level in given", level)
            for level in by_column("given", given, columns)
        ]
        chances = np.ravel(model.chances(*np.c_[levels]))
        if not (
            joint_tail.both(model.copula, *np.c_[chances]) if self._width == 2 else chances
        ).all():
            raise ValueError("The model gives the levels in given no chance; lower them.")
        if self._width == 1:
            drawn = chances * generator.uniform(1e-12, 1, (1, n))
        else:
            draw = stress.of_pair if self._width == 2 else stress.of_network
            drawn = draw(model.copula, chances, n, generator)
        return np.asarray(np.maximum(model.values(*drawn), levels))

    def _answers(self, question: Question) -> tuple[FloatArray, list[FloatArray]]:
        """The fit's answer, and the resamples', less the error of rough points in the fit."""
        ensemble, fitted = self._ensemble, self._ensemble.fitted
        value = question(fitted, self._fine(fitted.copula), True)[0]
        if not ensemble.count:
            return value, []
        rough, same = self._rough()
        with np.errstate(invalid="ignore"):
            error = np.nan_to_num(question(fitted, same, False)[0] - value, posinf=0, neginf=0)
        drawn = ensemble.ask(
            lambda model: question(model, rough(model.copula), False),
            same.chances.shape[1],
            joint=self._width > 1,
        )
        return value, [each - error for each in drawn]

    def _fine(self, copula: Any) -> Points:
        """The points of a copula, or of independence."""
        if self._width == 1:
            return points.on_line(1, FINE_STEP)
        if self._width == 2:
            return points.in_cells(copula or families.Independence(), FINE_STEP)
        copula = copula or one_storm(self._width, 1)
        events = Events(
            copula, copula._depths(4 * ORDINARY, np.random.default_rng(1)), _RAREST, _EVENTS
        )
        return Points(events.chances, events.weights)

    def _rough(self) -> tuple[Callable[[Any], Points], Points]:
        """From the copulas of some resamples to their points; and such points of the fit."""
        if self._width == 1:
            line = points.on_line(1, ROUGH_STEP)
            return lambda copula: line, line
        if self._width == 2:
            return lambda copula: points.in_cells(copula, ROUGH_STEP), points.in_cells(
                self._ensemble.fitted.copula, ROUGH_STEP
            )
        assert isinstance(self._dependence, Network)
        mixtures = self._dependence.linked()
        pool = mixtures.events(_ROUGHLY_RAREST)

        def of(strengths: FloatArray) -> Points:
            return Points(pool.chances, pool.weights * mixtures.shares(strengths)[:, pool.source])

        return of, Points(pool.chances, pool.weights * (pool.source == 0))

    def _check_table(self, response: Response, chance: float) -> None:
        if isinstance(response, Table):
            if self._width != 2:
                raise TypeError(
                    f"A table describes two columns, and there are {self._width}; give a function."
                )
            pair_response.warn_of_table(
                response, pair_response.beyond_table(self._ensemble.fitted, response).item(), chance
            )


def lowest_threshold(margin: Any) -> float:
    """Where the tail of one column begins; in a mixture, the first of its parts' to do so."""
    parts = getattr(margin, "margins", None)
    own = map(lowest_threshold, parts) if parts else [getattr(margin, "threshold", -np.inf)]
    return float(np.min([*own]))
