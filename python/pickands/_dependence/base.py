"""What a joint model asks of its dependence, and what a fit of one is told and gives back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base import defaults, stored
from .._base.counts import Counts
from .._base.diagnostic import Diagnostic
from .._base.interval import Interval
from .._base.result import Result
from .._base.runtime import Run
from .._base.types import FloatArray
from .._data.ranks import Ranks
from .._margins.margin import Margin
from .._margins.regression import Scenario
from .._resampling.years import t_correction
from .._risk.periods import Kind
from .._risk.surface import Response
from ..families._storms import StormMixture
from .answers import ResponseLevel
from .ensemble import Copulas, Ensemble
from .peak_rows import PeakRows


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Dependence(Result):
    """One kind of dependence. The questions take vectors, and an `Ensemble` that it made."""

    #: For a series: the steps in one row of the model, and the blocks that were resampled.
    window: int = 1
    n_blocks: int = 0

    @property
    def copula(self) -> Any:
        """The fitted copula, if it is one."""
        return None

    @property
    def family(self) -> str | None:
        """The name of the copula's family, if one was fitted."""
        return None

    @property
    def tail(self) -> str:
        """The kind of dependence that gives the values."""
        return "lasting"

    @property
    def conditional_rows(self) -> PeakRows | None:
        """The conditional extremes, if they were fitted."""
        return None

    @property
    def width(self) -> int:
        """The number of columns."""
        raise NotImplementedError

    def ensemble(
        self, margins: Sequence[Any], count: int, at: Sequence[Scenario], level: float | None
    ) -> Ensemble:
        """The models of one scenario, or the mean of those of the seasons."""
        offset = 0.0
        if self.n_blocks and level is not None:
            from scipy.special import ndtri

            # The resamples hold the t correction of the default level, and this makes up the rest.
            own, held = (t_correction(self.n_blocks, each) for each in (level, defaults.LEVEL))
            offset = float(ndtri((1 + level) / 2)) * (own / held - 1)
        return Ensemble(margins, self._fitted, self._tails(), count, at, level, offset)

    @property
    def _fitted(self) -> Any:
        """What gives the values, in a form that `joint_tail` takes."""
        return self.copula

    def _tails(self) -> list[Copulas]:
        """The copulas of the resamples, for each kind of tail."""
        return []

    def tail_dependence(self, ensemble: Ensemble, rows: int) -> Interval | None:
        """That of a record of so many rows."""
        return None

    def eta(self, ensemble: Ensemble) -> Interval | None:
        """Ledford and Tawn's η, if it was estimated."""
        return None

    def return_period(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int, interval: float
    ) -> Interval:
        """The years between rows in which ``count`` columns exceed, or a Kendall period."""
        raise NotImplementedError

    def chances(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int
    ) -> tuple[FloatArray, list[FloatArray]]:
        """That event's chance in a row: in the fit, and in the resamples of each kind of tail."""
        raise NotImplementedError

    def response_level(
        self, ensemble: Ensemble, response: Response, chances: FloatArray
    ) -> ResponseLevel:
        """The levels of a response that are exceeded with these probabilities."""
        raise NotImplementedError

    def pair(self) -> Any:
        """This, if it answers the questions that are about two columns."""
        others = "return_period(..., at_least=) or response_level" if self.width > 2 else ""
        raise ValueError(
            f"This question is about two columns, and the model has {self.width}. Fit "
            + (f"the pair alone, or ask {others}." if others else "a pair, or ask return_level.")
        )

    def simulate(self, n: int, generator: np.random.Generator) -> FloatArray:
        """The probability of exceeding each entry of n rows, with one row for each column."""
        return np.asarray(1 - self.copula.rvs(n, rng=generator).T)

    def rows(self, ensemble: Ensemble) -> list[tuple[str, str]]:
        """What else a summary of the model says of it."""
        return []

    def resamples_problem(self, count: int) -> str | None:
        """What is wrong after loading, if the margins have ``count`` resamples."""
        return None

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Dependence", [("columns", str(self.width))]

    def _problem(self) -> str | None:
        valid = stored.within(self.window, 1, 2**40) and (self.n_blocks == 0 or self.n_blocks > 1)
        return None if valid else "a count is out of range"


#: Each value of the option ``tail``, and what a summary says of it.
TAILS = {
    "lasting": "values take the dependence as lasting",
    "fading": "values and intervals take the dependence as fading",
    "auto": "the record weighs a lasting against a fading dependence",
    "conditional": "Heffernan and Tawn's conditional extremes",
}


class Options(NamedTuple):
    """What a fit of the dependence is told."""

    family: str | None
    #: The method of `estimate`.
    estimator: Any
    lag: int
    resamples: int
    seed: int
    run: Run
    tail: str = "lasting"


class Fitted(NamedTuple):
    """What it gives back."""

    dependence: Dependence
    #: The margins with their resamples, which one plan of random numbers links to its own.
    margins: Sequence[Margin]
    diagnostics: Sequence[Diagnostic] = ()
    #: The ranks of the residuals, if a test of the copula holds for them.
    ranks: Ranks | None = None
    #: The joint events of the record, beside those that the fit expects.
    counts: Counts | None = None
    #: `fit_mixture` of those very ranks, which spares the test a fit of its own.
    mixture: StormMixture | None = None
