"""The margin of a series: a generalised Pareto tail for its peaks over a threshold."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._base import stored
from .._base.types import FloatArray, IntArray
from .._extremes.record import Record
from .distributions.base import box_cox, inverse_box_cox
from .evidence import Evidence, gauged
from .margin import Margin
from .peaks import Peaks, Series, find_peaks, peak_rate
from .posterior import Design
from .regression import Scenario, named
from .sample import Sample
from .shifted import Shifted
from .spec import MOST_RUN

#: The greatest chance that a window has of exceeding the threshold.
MOST_RATE = 0.99


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TailMargin(Margin):
    """Its location is the threshold, and its ``values`` are in the order of time."""

    _kind = "tail-margin"

    #: The quantile level of the threshold, and the steps without an exceedance that end a cluster.
    level: float
    run: int
    extremal_index: float
    #: The step to which the readings are rounded, if the fit allows for it; otherwise 0.
    step: float = 0.0
    #: The steps from the record's first row to each reading.
    positions: IntArray
    #: With covariates: each reading's influence on their coefficients, and the terms at which an
    #: error of those leaves the fit as it is.
    influence: FloatArray | None = None
    pivot: FloatArray | None = None
    #: With covariates and a fixed threshold: the rate where the parameters hold, over its mean; and
    #: the readings less a threshold that does move, from which the dependence is fitted.
    rate_factor: float = 1.0
    levelled: FloatArray | None = None
    #: In a joint model, whose rows are the maxima of short windows: evenly spaced quantiles of
    #: those up to the threshold, and their chance of exceeding it in the fit and in each resample.
    body: FloatArray | None = None
    window_rates: FloatArray | None = None

    @property
    def threshold(self) -> float:
        return float(self.parameters[0])

    @property
    def series(self) -> Series:
        assert self.values is not None
        return Series(self.values, self.positions, None if self.sides is None else self.sides > 0)

    @property
    def residuals(self) -> FloatArray:
        """The readings less all that a trend or covariates do to their upper tail."""
        return self.series.values if self.levelled is None else self.levelled

    @cached_property
    def peaks(self) -> Peaks:
        return find_peaks(self.series, self.threshold, self.run)

    @cached_property
    def rate(self) -> float:
        return peak_rate(self.series, self.threshold, self.peaks)

    def fitted_at(self, at: Scenario, rows: slice | None = None) -> Spliced | Shifted:
        assert self.body is not None
        assert self.window_rates is not None
        loc, scale, shape = self.parameters_at(at, rows)
        rate = self.window_rates[0] if rows is None else self.window_rates[1:][rows, None]
        if self.regression is None:
            return Spliced(self.body, rate, scale, shape, loc - self.threshold)
        # The values below the threshold spread out with those above it.
        own = self.parameters_at(None, rows)[1]
        rate, growth = np.minimum(rate * self._more_often(at, rows), MOST_RATE), scale / own
        tail = Spliced(self.body, rate, own, shape, np.zeros(()))
        return Shifted(tail, loc - growth * self.threshold, growth)

    def rate_at(self, at: Scenario) -> float:
        return min(self.rate * float(self._more_often(at, None)), 1.0)

    def _more_often(self, at: Scenario, rows: slice | None) -> Any:
        """The rate in a scenario over its mean in the record."""
        if self.regression is None or not self.regression.of_rate:
            return 1.0
        given = self.parameters if rows is None or self.draws is None else self.draws[rows]
        factor = self.rate_factor * np.exp(self.regression.effects(given[..., 3:], named(at), 1)[0])
        return factor[0] if rows is None else factor

    def fitted_frozen(self, at: Scenario) -> Any:
        from .peak_law import peak_law

        loc, scale, shape = self.parameters_at(at)
        return peak_law(shape, self.rate_at(at), loc, scale)

    def sample(self) -> Sample:
        return self.peaks.sample._replace(values=self.peaks.sample.values + self.threshold)

    def for_likelihood(self, record: Record, j: int) -> tuple[Evidence, Design, IntArray]:
        # Two columns' peaks may lie a few steps apart, so all of one block of steps share a row.
        evidence, peaks = gauged(*self.peaks.sample[:2]), self.peaks.rows[self.peaks.order]
        blocks = self.positions[peaks] // (2 * self.run + 1) % len(record.values)
        return evidence, Design.of_trend(evidence, None), blocks

    def rows(self, interval: float | None) -> list[tuple[str, str]]:
        counts = f"{len(self.peaks.above):,} exceedances of the {self.level:.4g} quantile"
        if self.run:
            counts += f" in {len(self.peaks.rows):,} clusters (run {self.run:,})"
        if interval is not None:
            counts += f", {self.rate / interval:.3g} a year"
        return [
            *super().rows(interval),
            ("", f"{counts}, extremal index {self.extremal_index:.2f}"),
        ]

    def _problem(self) -> str | None:
        if self.distribution != "pareto" or self.values is None:
            return "the tails are incomplete"
        if problem := super()._problem():
            return problem
        if not (
            0 < self.level < 1
            and 0 <= self.run <= MOST_RUN
            and stored.within(self.step, 0)
            and 0 < self.extremal_index <= 1
        ):
            return "the threshold's level, the run or an extremal index is out of range"
        k = len(self.parameters) - 3
        shapes = [getattr(each, "shape", None) for each in (self.influence, self.pivot)]
        if shapes != ([(len(self.values), k), (k,)] if self.regression else [None, None]) or not (
            self.residuals.shape == self.values.shape and stored.within(self.rate_factor, 1e-300)
        ):
            return "the covariates do not match the data"
        steps = np.diff(self.positions, prepend=-1)
        if self.positions.shape != self.values.shape or (steps < 1).any():
            return "the times do not match the data, or are out of order"
        if not (self.values > self.threshold).any():
            return "the thresholds do not match the data"
        if self.body is None or self.window_rates is None or self.draws is None:
            absent = self.body is None and self.window_rates is None and self.draws is None
            return None if absent else "the resamples do not match each other"
        if self.window_rates.shape != (1 + len(self.draws),) or not stored.within(
            self.window_rates, 0, 1
        ):
            return "a rate of a resample is missing or out of range"
        if self.body.ndim != 1 or not stored.within(np.diff(self.body), 0):
            return "the values below the thresholds are out of order"
        same = stored.close(self.body[-1:], [self.threshold])
        return None if same else "the thresholds are not those of the margins"


class Spliced(NamedTuple):
    """A Pareto tail on top of the observed values; or many, if each parameter is a column."""

    #: Evenly spaced quantiles of the maxima up to the threshold, which is the last.
    body: FloatArray
    #: The probability of exceeding the threshold.
    rate: FloatArray
    scale: FloatArray
    shape: FloatArray
    #: What a trend adds to every value.
    shift: FloatArray

    def sf(self, values: FloatArray) -> FloatArray:
        """The probability of exceeding ``values``."""
        own = values - self.shift
        excess = own - self.body[-1]
        low = excess < 0
        tail: Any = np.zeros(np.shape(self.shape))
        if not low.all():
            with np.errstate(divide="ignore", over="ignore"):
                tail = self.rate * np.exp(-box_cox(np.maximum(excess, 0) / self.scale, self.shape))
            if not low.any():
                return np.asarray(tail)
        below = np.interp(own, self.body, self._shares, left=0)
        return np.where(low, 1 - (1 - self.rate) * below, tail)

    def isf(self, chance: FloatArray) -> FloatArray:
        """The values that are exceeded with probability ``chance``."""
        with np.errstate(divide="ignore", over="ignore"):
            excess = self.scale * inverse_box_cox(
                np.maximum(np.log(self.rate / chance), 0), self.shape
            )
        body = np.interp((1 - chance) / (1 - self.rate), self._shares, self.body)
        return np.asarray(body + excess + self.shift)

    @property
    def threshold(self) -> FloatArray:
        """Where the tail begins."""
        return np.asarray(self.body[-1] + self.shift)

    @property
    def modelled(self) -> FloatArray:
        """The greatest chance whose value the fit gives."""
        return self.rate

    @property
    def _shares(self) -> FloatArray:
        return np.linspace(0, 1, len(self.body))
