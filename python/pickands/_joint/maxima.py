"""The model of rows that are maxima: a distribution for each column, and a copula."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._base.result import Result
from .._base.types import FloatArray
from .._margins.fit import Margins
from .._nonparametric.bivariate import Estimate
from .._parametric import FamilyFit
from .._risk.curves import Curves
from .._risk.model import Model
from .source import SHARP
from .stacks import fitted_parameters, resamples_problem, stacks


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MaximaFit(Result):
    """The fit and its resamples."""

    _kind = "maxima-fit"

    margins: Margins
    dependence: Estimate | FamilyFit
    #: Location, scale, shape and slope, of shape (resamples, columns, 4).
    _parameters: FloatArray
    #: A on an even grid, one row for each resample.
    _curves: FloatArray
    #: A row for each column, with the ``dry`` and the ``dry_share`` of its `Stack`.
    _dry: FloatArray | None = None

    @property
    def copula(self) -> Any:
        return self.dependence.copula

    @property
    def family(self) -> str | None:
        return self.dependence.family if isinstance(self.dependence, FamilyFit) else None

    @property
    def n_resamples(self) -> int:
        return len(self._curves)

    @property
    def blur(self) -> float:
        if isinstance(self.dependence, FamilyFit):
            return SHARP
        return blur_of(self.dependence.tail_dependence, self.dependence.n)

    def fitted(self, at: float | None) -> Model:
        return Model(
            self.copula, stacks(self.margins, fitted_parameters(self.margins), self._dry, at)
        )

    def resampled(self, at: float | None, size: int) -> list[Iterator[Model]]:
        return [self._batches(at, size)]

    @property
    def tail_dependence(self) -> list[FloatArray]:
        return [Curves(self._curves).tail_dependence]

    def _batches(self, at: float | None, size: int) -> Iterator[Model]:
        for start in range(0, len(self._curves), size):
            rows = slice(start, start + size)
            margins = stacks(self.margins, self._parameters[rows].T[..., None], self._dry, at)
            yield Model(Curves(self._curves[rows]), margins)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Fit to maxima", [("resamples", f"{len(self._curves):,}")]

    def _problem(self) -> str | None:
        margins = self.margins
        if (margins.columns, margins.n) != (self.dependence.columns, self.dependence.n):
            return "the margins and the dependence are of different data"
        if len(self._parameters) != len(self._curves):
            return "the resamples do not match each other"
        return resamples_problem(margins, self._parameters, self._dry) or Curves.problem(
            self._curves
        )


def blur_of(tail_dependence: float, n: int) -> float:
    """About half the spread of log(log v / log u) in a joint extreme; less as the rows grow."""
    return float(max(1.2 * (1 - tail_dependence) * (50 / n) ** 0.2, SHARP))
