"""The questions about a loss: its mean, its period, its sum over a year, and a stress test."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .._base import checks
from .._base.diagnostic import warn
from .._base.interval import Interval, around
from .._base.limits import MAX_ROWS
from .._base.progress import steps
from .._base.types import FloatArray
from .._risk import points
from .._risk.model import Model
from .._risk.points import FINE_STEP, Outcomes, Points
from .._risk.surface import Response, Table
from .._risk.yearly import Year
from . import pair_response, point_sets
from .answers import ResponseLevel
from .base import Dependence
from .ensemble import RESPONSE, Ensemble, in_years
from .point_sets import Direct

#: From outcomes, and whether they are the fine ones, to an answer for each resample.
Question: TypeAlias = Callable[[Outcomes, bool], FloatArray]

#: The steps of the grid of a year's sum: for the fit, and for resamples.
_SUM_STEPS = {True: 2**16, False: 2**11}


class Part(NamedTuple):
    """A whole model, or one of the seasons or kinds of storm that it mixes."""

    dependence: Dependence
    ensemble: Ensemble
    #: Its share of the rows, and the factor on that in each resample.
    weight: float = 1.0
    factors: FloatArray | None = None


class Losses:
    """The outcomes of one scenario's fit and resamples."""

    def __init__(self, ensemble: Ensemble, parts: Sequence[Part]) -> None:
        self._ensemble, self._parts, self._width = ensemble, parts, len(ensemble.fitted.margins)

    def mean(
        self, response: Response, given: Response | None, levels: list[float] | None
    ) -> Interval:
        """That of one row, among those in which ``given`` is true, or which exceed ``levels``."""
        direct = None if levels is None else point_sets.given_one(self._ensemble.fitted, levels)
        if levels is not None and not direct:
            given = Response(lambda *columns: (np.column_stack(columns) > levels).all(axis=1))

        def question(own: Outcomes, fine: bool) -> FloatArray:
            among = None if given is None else given(*own.values)
            return points.mean(own, response(*own.values), among).reshape(-1, 1)

        self._check_table(response, 1.0)
        value = self._fitted(question, direct)
        if np.isnan(value).any():
            raise ValueError("given is true in no row that the model allows; widen it.")
        if np.isinf(value).any():
            warn(
                "extreme-shape",
                "The tail is too heavy for this response to have a mean that can be told, so it is "
                "given as infinite. Cap the response, as a policy's limit does.",
            )
        # A resample that allows no such row tells nothing, and takes the fit's answer.
        drawn = [
            np.where(np.isnan(x), value, x) for x in self._resampled(question, value, 0, direct)
        ]
        return Interval(**self._ensemble.fields(value, drawn, RESPONSE))[0]

    def period(self, response: Response, levels: FloatArray, interval: float) -> Interval:
        """The years between rows whose response exceeds each level."""

        def question(own: Outcomes, fine: bool) -> FloatArray:
            with np.errstate(divide="ignore"):
                return np.log(points.exceedance(own, response(*own.values), levels))

        value = self._fitted(question)
        self._check_table(response, rarest := float(np.exp(value).min(initial=1)))
        drawn = self._resampled(question, value, rarest)
        periods = [in_years(np.exp(each.clip(None, 0)), interval) for each in (value, *drawn)]
        return Interval(**self._ensemble.fields(periods[0], periods[1:], RESPONSE[::-1]))

    def level(self, response: Response, chances: FloatArray, year: Year | None) -> ResponseLevel:
        """What one row's response exceeds with these chances, or the sum of a ``year``'s."""

        def question(own: Outcomes, fine: bool) -> FloatArray:
            responses = response(*own.values)
            if year is None:
                return points.quantiles(own, responses, chances)
            negative = ((responses < 0) * own.weights).sum(axis=-1).max() if fine else 0
            if negative > 1e-3 * chances.min(initial=1):
                raise ValueError(
                    "The sum over a year is of losses, and this response can be negative. Clip it, "
                    "as in numpy.maximum(x + y, 0)."
                )
            return year.sums(own, np.maximum(responses, 0), chances, _SUM_STEPS[fine])

        rarest = float((chances if year is None else year.in_row(chances)).min(initial=1))
        self._check_table(response, rarest)
        value, d = self._fitted(question), self._width
        apart, together = (
            question(own.outcomes(self._ensemble.fitted), True)[0]
            for own in (point_sets.fine(None, d), points.on_line(d, FINE_STEP))
        )
        return ResponseLevel(
            **self._ensemble.fields(value, self._resampled(question, value, rarest), RESPONSE),
            independence=Interval(**around(apart, apart, apart, None)),
            complete_dependence=Interval(**around(together, together, together, None)),
        )

    def stressed(self, levels: list[float], n: int, generator: np.random.Generator) -> FloatArray:
        """n rows in which each column exceeds its level."""
        n, rows = checks.integer("n", n, 0, MAX_ROWS), []
        alone = len(self._parts) == 1
        weights = np.array([_chance(part, levels, bound=alone) for part in self._parts])
        if not weights.any():
            raise ValueError("The model gives the levels in given no chance; lower them.")
        counts = [n] if alone else generator.multinomial(n, weights / weights.sum()).tolist()
        for part, count in zip(self._parts, counts, strict=True):
            model = part.ensemble.fitted
            if count or alone:
                chances = np.ravel(model.chances(*np.c_[levels]))
                drawn = point_sets.stressed(
                    model.copula, chances, count, generator, own_model=alone
                )
                rows.append(np.maximum(model.values(*drawn), levels))
        found = np.concatenate([np.empty((0, self._width)), *rows])
        return found if alone else generator.permutation(found)

    def _fitted(self, question: Question, direct: Direct | None = None) -> FloatArray:
        def fine(k: int, model: Model) -> Points:
            return direct(model, True) if direct else point_sets.fine(model.copula, self._width)

        fits = [part.ensemble.fitted for part in self._parts]
        return np.asarray(question(self._outcomes(fine, fits), True)[0])

    def _resampled(
        self, question: Question, value: FloatArray, rarest: float, direct: Direct | None = None
    ) -> list[FloatArray]:
        """The resamples' answers, less the error that rough points have in the fit."""
        if not self._ensemble.count:
            return []
        parts = self._parts
        sets = [point_sets.rough(part.dependence, part.ensemble.fitted, rarest) for part in parts]

        def rough(k: int, model: Model) -> Points:
            return direct(model, False) if direct else sets[k](model)

        fitted = self._outcomes(rough, [part.ensemble.fitted for part in parts])
        with np.errstate(invalid="ignore"):
            error = np.nan_to_num(question(fitted, False)[0] - value, posinf=0, neginf=0)
        found = []
        for rows in steps(
            self._ensemble.batches(fitted.weights.shape[-1] // len(parts)), "Intervals"
        ):
            tails = zip(
                *(p.ensemble.by_tail(rows, joint=self._width > 1) for p in parts), strict=True
            )
            found.append([question(self._outcomes(rough, own, rows), False) for own in tails])
        return [np.concatenate(own) - error for own in zip(*found, strict=True)]

    def _outcomes(
        self, of: Callable[[int, Model], Points], models: Sequence[Model], rows: slice | None = None
    ) -> Outcomes:
        """Those of each part's fit, or of these ``rows`` of its resamples. Seasons share points."""
        found, weights = [], []
        for k, (part, model) in enumerate(zip(self._parts, models, strict=True)):
            if not k or part.dependence is not self._parts[0].dependence:
                own = of(k, model)
            found.append(own.outcomes(model))
            factors = 1 if rows is None or part.factors is None else part.factors[rows, None]
            weights.append(part.weight * factors)
        return points.joined(found, weights)

    def _check_table(self, response: Response, chance: float) -> None:
        if isinstance(response, Table):
            if self._width != 2:
                raise TypeError(
                    f"A table describes two columns, and there are {self._width}; give a function."
                )
            beyond = pair_response.beyond_table(self._ensemble.fitted, response).item()
            pair_response.warn_of_table(response, beyond, chance)


def _chance(part: Part, levels: list[float], *, bound: bool) -> float:
    """That of a row of this part in which all exceed; for a network, a ``bound`` may serve."""
    d, model = len(levels), part.ensemble.fitted
    if d == 1 or (d > 2 and (bound or np.isfinite(levels).sum() == 1)):
        return part.weight * float(np.min(model.chances(*np.c_[levels])))
    return part.weight * float(
        part.dependence.chances(part.ensemble, [*np.c_[levels]], "and", d)[0][0]
    )
