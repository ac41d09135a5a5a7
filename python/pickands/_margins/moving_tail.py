"""Takes what covariates do out of a series, so that one Pareto tail describes its peaks."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np

from .._base.message import Message, option
from .._base.types import FloatArray, IntArray
from .._extremes.record import Readings
from .._extremes.years import year_blocks
from . import tail_regression
from .distributions.pareto import PARETO
from .evidence import gauged
from .peaks import Peaks
from .posterior import Design, Posterior, Prior
from .ratio_tests import likelihood_ratios
from .regression import Regression, refuse_collinear, with_time
from .sample import Fit
from .tail_regression import Slopes


class Moves(NamedTuple):
    """The fields of a `TailMargin` that covariates set."""

    regression: Regression
    coefficients: FloatArray
    errors: FloatArray
    values: FloatArray
    levelled: FloatArray | None
    influence: FloatArray
    pivot: FloatArray
    rate_factor: float


class MovingTail:
    """The steps of a fit with covariates: first the threshold, and then what its peaks tell."""

    def __init__(self, column: Readings, regression: Regression, level: float) -> None:
        self._column, self._regression, raw = column, regression, column.values
        self._location, self._scale = regression.terms(
            with_time(column.covariates, column.years), len(raw)
        )
        if regression.proportional:
            if (least := float(np.quantile(raw, level)) / 1000) <= 0:
                raise ValueError(
                    Message(
                        f"The threshold of {column.name!r} is not above 0, so it cannot grow by a "
                        "factor. Raise it, or name the covariates in ",
                        option("scale"),
                        ".",
                    )
                )
            logs = np.log(np.maximum(raw, least))  # How far a reading lies below plays no part.
            self._line = tail_regression.quantile_slopes(logs, self._scale, level)
            self.growth, self._drift = np.exp(self._scale @ self._line.values), np.zeros(len(raw))
        else:
            self._line = tail_regression.quantile_slopes(raw, self._location, level)
            self.growth, self._drift = np.ones(len(raw)), self._location @ self._line.values
        self._level = level

    def drift(self) -> FloatArray:
        """How far each reading's threshold lies above that of the reference."""
        raw = self._column.values
        if self._regression.proportional:
            return np.asarray((self.growth - 1) * np.quantile(raw / self.growth, self._level))
        return np.zeros(len(raw)) if self._regression.of_rate else self._drift

    def finish(
        self, values: FloatArray, threshold: float, peaks: Peaks, prior: Prior
    ) -> tuple[Fit | None, Moves]:
        """From the readings less their drift: the fit of the peaks, if it has covariates."""
        regression, rows = self._regression, peaks.rows[peaks.order]
        blocks: IntArray = year_blocks(self._column.years, values > threshold).group
        owners, split = np.array(regression.owners), regression.n_location
        terms = self._location[rows], self._scale[rows]
        refuse_collinear(self._column.name, regression, terms, "peaks")
        if len(np.unique(blocks)) < len(owners) + 5:
            raise ValueError(
                f"Column {self._column.name!r} has too few years for {len(owners)} coefficients. "
                "Leave some covariates out."
            )
        parts, fit, growth, factor = [self._line], None, self.growth, 1.0
        if regression.of_rate:
            is_peak = np.isin(np.arange(len(values)), rows)
            rate, height = tail_regression.rate_slopes(is_peak, self._location)
            parts = [rate]
            pvalues = tail_regression.rate_pvalues(is_peak, self._location, owners[:split], height)
            factor = 1 / float(np.mean(np.exp(self._location @ rate.values)))
        else:
            pvalues = self._line.wald(blocks, owners[: len(self._line.values)])
        errors = np.sqrt(np.diag(parts[0].covariance(blocks)))
        if regression.scale and not regression.proportional:
            fit, slopes, own = self._fit_scale(peaks, prior, owners[split:])
            parts, errors = [*parts, slopes], np.r_[errors, fit.errors[3:]]
            growth, pvalues = np.exp(self._scale @ slopes.values), pvalues + own
        levelled = None
        if regression.of_rate:
            left = self._column.values - self._drift
            levelled = threshold + (left - np.quantile(left, self._level)) / growth
        return fit, Moves(
            dataclasses.replace(regression, pvalues=pvalues),
            np.concatenate([part.values for part in parts]),
            errors,
            threshold + (values - threshold) / growth,
            levelled,
            np.hstack([part.influence for part in parts]),
            np.concatenate([part.pivot for part in parts]),
            factor,
        )

    def _fit_scale(
        self, peaks: Peaks, prior: Prior, owners: IntArray
    ) -> tuple[Fit, Slopes, tuple[float, ...]]:
        rows, evidence = peaks.rows[peaks.order], gauged(*peaks.sample[:2])
        known = PARETO, evidence, Design(np.empty((len(rows), 0)), self._scale[rows]), prior
        posterior = Posterior(*known)
        fit = posterior.fit()
        _, scale, shape = fit.params[:3]
        z = peaks.sample.values / (scale * np.exp(self._scale[rows] @ fit.params[3:]))
        exact = evidence.low == evidence.high
        slopes = tail_regression.scale_slopes(fit.params[3:], self._scale, rows, z, exact, shape)
        return fit, slopes, likelihood_ratios(owners, *known, posterior.height)
