"""The model of rows that are maxima: a distribution for each column, and a copula."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import stored
from .._base.result import Result
from .._base.types import FloatArray
from .._margins.fit import Margins
from .._margins.laws import LAWS, Stack
from .._nonparametric.bivariate import Estimate
from .._parametric import FamilyFit
from .._risk.curves import Curves
from .._risk.model import Model
from .source import SHARP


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
    def blur(self) -> float:
        if isinstance(self.dependence, FamilyFit):
            return SHARP
        return blur_of(self.dependence.tail_dependence, self.dependence.n)

    def fitted(self, at: float | None) -> Model:
        fit = self.margins
        slope = np.zeros(len(fit.loc)) if fit.slope is None else fit.slope
        return Model(
            self.copula, self._stacks(np.array([fit.loc, fit.scale, fit.shape, slope]), at)
        )

    def resampled(self, at: float | None, size: int) -> list[Iterator[Model]]:
        return [self._batches(at, size)]

    @property
    def tail_dependence(self) -> list[FloatArray]:
        return [Curves(self._curves).tail_dependence]

    def _batches(self, at: float | None, size: int) -> Iterator[Model]:
        for start in range(0, len(self._curves), size):
            rows = slice(start, start + size)
            margins = self._stacks(self._parameters[rows].T[..., None], at)
            yield Model(Curves(self._curves[rows]), margins)

    def _stacks(self, parameters: FloatArray, at: float | None) -> list[Stack]:
        fit, (loc, scale, shape, slope) = self.margins, parameters
        if at is not None and fit.origin is not None:
            loc = loc + slope * (at - fit.origin)
        floors = np.full(len(loc), np.nan) if fit.floor is None else fit.floor
        law = LAWS[fit.distribution]
        dry = np.zeros((len(loc), 2)) if self._dry is None else self._dry
        columns = zip(loc, scale, shape, floors, *dry.T, strict=True)
        return [Stack(law, *column) for column in columns]

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Fit to maxima", [("resamples", f"{len(self._curves):,}")]

    def _problem(self) -> str | None:
        margins, parameters = self.margins, self._parameters
        if (margins.columns, margins.n) != (self.dependence.columns, self.dependence.n):
            return "the margins and the dependence are of different data"
        if parameters.shape != (len(self._curves), len(margins.columns), 4):
            return "the resamples do not match the columns, or each other"
        if not (stored.within(parameters) and (parameters[..., 1] > 0).all()):
            return "a parameter of a resample is out of range"
        return self._dry_problem() or Curves.problem(self._curves)

    def _dry_problem(self) -> str | None:
        dry, floor = self._dry, self.margins.floor
        if dry is None:
            return None
        if floor is None or dry.shape != (len(floor), 2) or not stored.within(dry):
            return "the dry years do not match the columns"
        below = (dry[:, 0] <= floor) | (dry[:, 1] == 0)
        return None if below.all() and stored.within(dry[:, 1], 0, 1) else "a dry year is not low"


def blur_of(tail_dependence: float, n: int) -> float:
    """About half the spread of log(log v / log u) in a joint extreme; less as the rows grow."""
    return float(max(1.2 * (1 - tail_dependence) * (50 / n) ** 0.2, SHARP))
