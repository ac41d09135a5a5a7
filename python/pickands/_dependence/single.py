"""One column alone, which has no dependence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base import checks
from .._base.interval import Interval
from .._base.limits import MAX_ROWS
from .._base.types import FloatArray
from .._extremes.record import Record
from .._margins.maxima import MaximaMargin
from .._margins.maxima_draws import in_order, resampled_alone
from .._risk.periods import Kind
from .._risk.surface import Response, check_rising
from .answers import ResponseLevel
from .base import Dependence, Fitted, Options
from .ensemble import Ensemble


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Single(Dependence):
    """Every joint question is one about the margin."""

    _kind = "single"

    @property
    def width(self) -> int:
        return 1

    def return_period(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int, interval: float
    ) -> Interval:
        return ensemble.own_periods(values, interval)[:, 0]

    def chances(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int
    ) -> tuple[FloatArray, list[FloatArray]]:
        drawn = ensemble.ask(lambda model: model.chances(*values)[0], len(values[0]), joint=False)
        return ensemble.fitted.chances(*values)[0], drawn

    def response_level(
        self, ensemble: Ensemble, response: Response, chances: FloatArray
    ) -> ResponseLevel:
        check_rising(ensemble.fitted, response)
        found = ensemble.each(
            lambda model, p: response(model.margins[0].isf(p)), chances, joint=False
        )
        return ResponseLevel(**found._state(), independence=found, complete_dependence=found)

    def simulate(self, n: int, generator: np.random.Generator) -> FloatArray:
        return generator.uniform(1e-16, 1, (1, checks.integer("n", n, 0, MAX_ROWS)))


def fit_single(record: Record, margins: Sequence[MaximaMargin], options: Options) -> Fitted:
    """The resamples of one column of maxima."""
    column = in_order(record).column(0)
    return Fitted(
        Single(),
        [resampled_alone(margins[0], column, options.resamples, options.seed, options.run)],
    )
