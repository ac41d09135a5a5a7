"""One fitted column, with its resamples: what maxima and tails have in common."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import stored
from .._base.interval import standard_error_text
from .._base.message import pvalue_text
from .._base.result import Result
from .._base.types import FloatArray, IntArray
from .._extremes.covariates import SEASON, TIME
from .._extremes.record import Record
from .distributions import ALL
from .distributions.base import Distribution
from .evidence import Evidence
from .posterior import Design
from .regression import Regression, Scenario, named
from .sample import Sample
from .shifted import Shifted


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Margin(Result):
    """The distribution of one column."""

    name: str
    distribution: str
    method: str
    #: The location, the scale and the shape, and then a trend's slope or other coefficients.
    parameters: FloatArray
    #: Their standard errors, NaN where none applies.
    errors: FloatArray
    log_likelihood: float
    #: With a trend, the year in which the location holds.
    origin: float | None = None
    regression: Regression | None = None
    #: An allowance: the fitted distribution's values are multiplied by a factor, and then raised.
    times: float = 1.0
    add: float = 0.0
    #: NaN without one.
    floor: float = math.nan
    #: The readings, or their logarithms, moved to where the parameters hold; and which are only
    #: bounds. Release 0.1.0 kept neither.
    values: FloatArray | None = None
    sides: IntArray | None = None
    #: The mean and the standard deviation of a prior on the shape, if there is one.
    prior: tuple[float, ...] = ()
    #: The parameters of each resample of a joint model, one to a row.
    draws: FloatArray | None = None

    @property
    def kind(self) -> Distribution:
        return ALL[self.distribution]

    @property
    def slope(self) -> float:
        return 0.0 if self.origin is None else float(self.parameters[3])

    @property
    def n_floored(self) -> int:
        return 0 if self.sides is None else int((self.sides < 0).sum())

    @property
    def rate(self) -> float:
        """The share of the rows that the distribution describes."""
        return 1.0

    @property
    def moves(self) -> bool:
        """Whether it has a trend or covariates."""
        return self.origin is not None or self.regression is not None

    @property
    def seasonal(self) -> bool:
        return self.regression is not None and SEASON in self.regression.names

    def at(self, at: Scenario, rows: slice | None = None) -> Any:
        """The distribution in a scenario, with ``sf`` and ``isf``: the fit, or those resamples.

        A season that the scenario does not name adds nothing.
        """
        found = self.fitted_at(at, rows)
        return found if (self.add, self.times) == (0, 1) else Shifted(found, self.add, self.times)

    def fitted_at(self, at: Scenario, rows: slice | None = None) -> Any:
        """The same without an allowance."""
        raise NotImplementedError

    def frozen(self, at: Scenario) -> Any:
        """The fit in a scenario, as a SciPy distribution."""
        found = self.fitted_frozen(at)
        if (self.add, self.times) == (0, 1):
            return found
        shapes, loc, scale = found.dist._parse_args(*found.args, **found.kwds)
        return found.dist(*shapes, loc=self.times * loc + self.add, scale=self.times * scale)

    def fitted_frozen(self, at: Scenario) -> Any:
        """The same without an allowance."""
        return self.kind.frozen(*self.parameters_at(at))

    def levels(self, chances: FloatArray, at: Scenario) -> FloatArray:
        """What ``frozen(at).isf`` gives, without the second that its import takes."""
        loc, scale, shape = self.parameters_at(at)
        shares = np.where(chances <= self.rate_at(at), chances / self.rate_at(at), np.nan)
        with np.errstate(divide="ignore", over="ignore"):
            values = loc + scale * self.kind.standard(self.kind.variate(shares), shape)
            return self._allowed(values)

    def _allowed(self, values: FloatArray) -> FloatArray:
        """Values or their logarithms, in the data's units and with the allowance."""
        return np.asarray(self.times * (10**values if self.kind.logarithmic else values) + self.add)

    def rate_at(self, at: Scenario) -> float:
        """The ``rate`` in a scenario."""
        return self.rate

    @property
    def informed(self) -> bool:
        """Whether the fit rests on more than the readings."""
        return bool(self.prior)

    def for_likelihood(self, record: Record, j: int) -> tuple[Evidence, Design, IntArray]:
        """What the likelihood takes of column ``j``, and the row of each reading that it takes."""
        raise NotImplementedError

    def sample(self) -> Sample:
        """The rising values to which the distribution was fitted, at the origin."""
        raise NotImplementedError

    def parameters_at(self, at: Scenario, rows: slice | None = None) -> tuple[Any, Any, Any]:
        """The location, scale and shape in a scenario: numbers, or a column for those resamples."""
        if rows is None or self.draws is None:
            loc, scale = self.moved(self.parameters, named(at), 1)
            return loc[0], scale[0], self.parameters[2]
        return *self.moved(self.draws[rows], named(at), 1), self.draws[rows, 2:3]

    def moved(
        self, parameters: FloatArray, values: Mapping[str, Any], n: int
    ) -> tuple[FloatArray, FloatArray]:
        """The location and the scale under these parameters, at n values of the covariates."""
        loc, scale = parameters[..., :1], parameters[..., 1:2]
        if self.origin is not None and TIME in values:
            loc = loc + parameters[..., 3:4] * (values[TIME] - self.origin)
        if (regression := self.regression) is None:
            return loc, scale
        shift, growth = regression.effects(parameters[..., 3:], values, n)
        loc = loc * np.exp(growth) if regression.proportional else loc
        return loc + shift * (not regression.of_rate), scale * np.exp(growth)

    def standardised(self, values: FloatArray, covariates: Mapping[str, Any]) -> FloatArray:
        """Values that came with these covariates, moved to where the parameters hold."""
        if self.regression is None:
            return (
                values
                if self.origin is None
                else values - self.slope * (covariates[TIME] - self.origin)
            )
        loc, scale = self.moved(self.parameters, covariates, values.shape[-1])
        return np.asarray(self.parameters[0] + (values - loc) * (self.parameters[1] / scale))

    def in_units(self, values: FloatArray, at: Scenario) -> FloatArray:
        """Values such as those of ``sample``, moved to a scenario and in the data's units."""
        loc, scale, _ = self.parameters_at(at)
        growth = scale / self.parameters[1]
        return self._allowed(values * growth + (loc - self.parameters[0] * growth))

    def coefficients(self) -> list[tuple[str, str, float, float, float]]:
        """For each covariate's: what it moves, its term, and its value, error and p-value."""
        if (own := self.regression) is None:
            return []
        numbers = zip(
            self.parameters[3:].tolist(), self.errors[3:].tolist(), own.owners, strict=True
        )
        return [
            (*label, value, error, own.pvalues[k])
            for label, (value, error, k) in zip(
                own.labels(self.kind.labels[0]), numbers, strict=True
            )
        ]

    def rows(self, interval: float | None) -> list[tuple[str, str]]:
        """What a summary says of it, given the years between rows if they are known."""
        labels = dict(enumerate(self.kind.labels))
        if self.origin is not None:
            labels |= {0: f"{labels[0]} in {self.origin:g}", 3: "slope per year"}
        parts = [
            f"{label} {self.parameters[k]:.5g}" + standard_error_text(self.errors[k])
            for k, label in labels.items()
        ]
        notes = [
            f"{what} by {term}: {value:.4g}{standard_error_text(error)}, {pvalue_text(p)}"
            for what, term, value, error, p in self.coefficients()
        ]
        if self.prior:
            notes.append("prior on the shape: {:.3g} (s.d. {:.2g})".format(*self.prior))
        if allowance := self.allowance:
            notes.append(f"answers are then {allowance}")
        return [(self.name, ", ".join(parts)), *(("", note) for note in notes)]

    @property
    def allowance(self) -> str:
        """In words; nothing if there is none."""
        said = [f"multiplied by {self.times:g}"] * (self.times != 1)
        return " and ".join(said + [f"shifted by {self.add:+g}"] * (self.add != 0))

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Margin", self.rows(None)

    def _problem(self) -> str | None:
        if self.distribution not in ALL or self.method not in self.kind.methods:
            return "the method does not suit the distribution, or one is unknown"
        if self.method == "ml" != self.kind.methods[0] and not (self.informed or self.regression):
            return "the likelihood alone does not suit the distribution"
        size = (
            3 + (self.origin is not None) + len(self.regression.owners if self.regression else ())
        )
        if not (stored.within(self.add) and stored.within(self.times, 1e-300)):
            return "an allowance is out of range"
        if not self.parameters.shape == self.errors.shape == (size,):
            return "the parameters do not match the trend or their standard errors"
        if self.draws is not None and self.draws.shape[1:] != (size,):
            return "the resamples do not match the margins"
        every = np.vstack([self.parameters, *([] if self.draws is None else [self.draws])])
        shapeless = len(self.kind.labels) < 3 and every[:, 2].any()
        if shapeless or not (stored.within(every) and (every[:, 1] > 0).all()):
            return "a parameter is out of range"
        if not stored.within(self.origin or 0) or math.isinf(self.floor):
            return "a year or a floor is out of range"
        if self.prior and not (
            len(self.prior) == 2 and stored.within(self.prior) and self.prior[1] > 0
        ):
            return "a prior is out of range"
        return self._error_problem() or self._data_problem()

    def _error_problem(self) -> str | None:
        applies = np.zeros(3, bool)
        if self.method == "ml":
            # Below a shape of −1 the likelihood has no maximum; up to −½ no standard errors apply.
            least = -1 if self.kind.shape_is_tail_index else -2
            if not (self.parameters[2] >= least and math.isfinite(self.log_likelihood)):
                return "a shape or a likelihood is out of range"
            applies[self.distribution == "pareto" : len(self.kind.labels)] = (
                self.parameters[2] > least / 2 or not self.kind.shape_is_tail_index
            )
        elif not math.isnan(self.log_likelihood):
            return "a likelihood is given where none applies"
        if (self.errors < 0).any() or not np.isnan(self.errors[:3][~applies]).all():
            return "a standard error is negative, or given where none applies"
        return None

    def _data_problem(self) -> str | None:
        values, sides = self.values, self.sides
        if values is None:
            return None if sides is None and math.isnan(self.floor) else "the data are incomplete"
        if values.ndim != 1 or len(values) < 2 or not stored.within(values):
            return "the data are out of range"
        if sides is not None and (
            sides.shape != values.shape or not stored.within(sides, -1, 1) or sides.all()
        ):
            return "the bounds do not match the data"
        least = 0 if self.kind.logarithmic else -math.inf
        missing = math.isnan(self.floor) and self.n_floored
        return "a floor is out of range" if missing or self.floor <= least else None
