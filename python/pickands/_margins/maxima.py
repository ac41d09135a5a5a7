"""The margin of a column of maxima."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base import stored
from .._base.types import FloatArray, IntArray
from .._data.sides import at_floor
from .._extremes.history import History
from .._extremes.record import Readings, Record
from .distributions import DISTRIBUTIONS
from .distributions.base import Distribution
from .evidence import Evidence, with_history
from .margin import Margin
from .posterior import Design
from .regression import Scenario, with_time
from .sample import Sample


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MaximaMargin(Margin):
    """A distribution for all of a column. Its ``values`` rise."""

    _kind = "maxima-margin"

    #: What a dry year reads, and the dry years' share of those at the floor.
    dry: float = 0.0
    dry_share: float = 0.0
    #: Whether a reading that equals the floor is exact, as the least that is no low outlier is.
    open_floor: bool = False
    history: History | None = None
    #: If the resamples are from the posterior: the independent ones that they are worth.
    effective_draws: float | None = None

    @property
    def informed(self) -> bool:
        return bool(self.prior) or self.history is not None

    @property
    def by_posterior(self) -> bool:
        """Whether its resamples are draws from the posterior, as L-moments would not do."""
        return self.informed or self.regression is not None

    def design(self, evidence: Evidence) -> Design:
        """The terms of each entry."""
        return Design.of_trend(evidence, self.origin, self.regression)

    def evidence(self, column: Readings) -> Evidence:
        """The readings as the fit took them, and its history."""
        own = {"logarithmic": self.kind.logarithmic, "moving": self.moves}
        return with_history(self.as_fitted(column), self.history, self.floor, **own)

    def for_likelihood(self, record: Record, j: int) -> tuple[Evidence, Design, IntArray]:
        evidence = self.evidence(column := record.column(j))
        return evidence, self.design(evidence), np.flatnonzero(column.rows)

    def rows(self, interval: float | None) -> list[tuple[str, str]]:
        old = [] if self.history is None else [("", ": ".join(self.history._summary()[1][0]))]
        low = f"{self.n_floored:,} low outliers, below {self.floor:.6g}"
        return [*super().rows(interval), *old, *[("", low)] * self.open_floor]

    def fitted_at(self, at: Scenario, rows: slice | None = None) -> Stack:
        return Stack(self.kind, *self.parameters_at(at, rows), self.floor, self.dry, self.dry_share)

    def sample(self) -> Sample:
        assert self.values is not None
        return Sample(self.values, None if self.sides is None else self.sides.astype(np.int8))

    def floored(self, column: Readings) -> Readings:
        """The readings, raised to the floor and there left-censored."""
        if math.isnan(floor := self.floor):
            return column
        low = column.values < floor if self.open_floor else at_floor(column.values, floor)
        return column._replace(
            values=np.where(low, floor, column.values), sides=np.where(low, -1, column.sides)
        )

    def as_fitted(self, column: Readings) -> Readings:
        """The readings as the fit took them: raised to its floor, and perhaps as logarithms."""
        column = self.floored(column)
        return column._replace(values=np.log10(column.values)) if self.kind.logarithmic else column

    def residuals(self, column: Readings) -> Readings:
        """What a trend or covariates leave of those."""
        column = self.as_fitted(column)
        covariates = with_time(column.covariates, column.years)
        return column._replace(values=self.standardised(column.values, covariates))

    def _problem(self) -> str | None:
        if self.distribution not in DISTRIBUTIONS:
            return f"unknown distribution {self.distribution!r}"
        if problem := super()._problem():
            return problem
        if self.values is not None and (np.diff(self.values) < 0).any():
            return "the data are out of order"
        low = self.dry <= self.floor or self.dry_share == 0
        valid = low and stored.within(self.dry) and stored.within(self.dry_share, 0, 1)
        return None if valid else "a dry year is not low"


class Stack(NamedTuple):
    """Many distributions of one kind. Each parameter is a column, and each gives a row."""

    kind: Distribution
    loc: FloatArray
    scale: FloatArray
    shape: FloatArray
    #: What lies below is recorded as this. NaN stands for no floor.
    floor: float = np.nan
    #: Except that the lowest ``dry_share`` of what lies below is recorded as ``dry``.
    dry: float = 0.0
    dry_share: float = 0.0

    @property
    def modelled(self) -> FloatArray | float:
        """The greatest chance whose value lies clear of the floor."""
        return 1.0 if np.isnan(self.floor) else 0.99 * self.sf(np.array([self.floor]))

    def sf(self, values: FloatArray) -> FloatArray:
        """The probability of exceeding ``values``."""
        chance = self._tail(values)
        if np.isnan(self.floor):
            return chance
        below = np.where(values < self.dry, 1.0, self._wet()) if self.dry_share else 1.0
        return np.where(values < self.floor, below, chance)

    def isf(self, chance: FloatArray) -> FloatArray:
        """The values that are exceeded with probability ``chance``."""
        with np.errstate(divide="ignore", over="ignore"):
            values = self.loc + self.scale * self.kind.standard(
                self.kind.variate(chance), self.shape
            )
            values = 10**values if self.kind.logarithmic else values
        if np.isnan(self.floor):
            return values
        values = np.maximum(values, self.floor)
        return np.where(chance > self._wet(), self.dry, values) if self.dry_share else values

    def _tail(self, values: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            own = np.log10(np.maximum(values, 0)) if self.kind.logarithmic else values
            return self.kind.tail((own - self.loc) / self.scale, self.shape)

    def _wet(self) -> FloatArray:
        """The probability that a year is not dry."""
        return 1 - self.dry_share * (1 - self._tail(np.array(self.floor)))
