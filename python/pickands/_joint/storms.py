"""The model of a series above its thresholds, as the maxima of windows as long as a storm."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base import defaults, stored
from .._base.interval import Interval, around
from .._base.result import Result
from .._base.types import FloatArray
from .._margins.fit import Margins
from .._margins.spliced import Spliced
from .._parametric.models import FAMILIES
from .._resampling.limits import limits
from .._risk.curves import Curves, Fading
from .._risk.model import Model
from ..families import ExtremeValueCopula
from ..families._spline import SplineCopula
from .maxima import blur_of


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StormFit(Result):
    """The fit and its resamples. In each array that has them, the fit comes first."""

    _kind = "storm-fit"

    margins: Margins
    #: The quantile level of the thresholds.
    threshold: float
    run: int
    lag: int
    family: str | None
    #: The steps of the record in one window.
    window: int
    #: The number of storms in which both columns exceed their thresholds.
    n_joint: int
    #: For each column, the body of a `Spliced`.
    _bodies: FloatArray
    #: Its rate, scale and shape, and the error of the slope: (1 + resamples, columns, 4).
    _parameters: FloatArray
    #: The year about which an error of the slope turns.
    _middle: float
    _curves: FloatArray
    _eta: FloatArray
    #: The probability in a window at which the dependence was measured.
    _anchor: float

    @cached_property
    def copula(self) -> ExtremeValueCopula:
        size = self._curves.shape[1]
        return SplineCopula(np.arange(size) / (size - 1), self._curves[0], np.zeros(size - 1))

    @property
    def n_resamples(self) -> int:
        return len(self._curves) - 1

    @property
    def blur(self) -> float:
        return blur_of(self.copula.tail_dependence, max(self.n_joint, 1))

    @property
    def eta(self) -> Interval:
        low, high = limits(self._eta[1:], defaults.LEVEL)
        return Interval(**around(self._eta[0], low, high, defaults.LEVEL))

    @property
    def tail_dependence(self) -> list[FloatArray]:
        """If it lasts, and if it fades up to the record's end; or for ever, if η is clearly low."""
        lasting = Curves(self._curves[1:]).tail_dependence
        fading = Fading(self._curves[1:], self._eta[1:], self._anchor)
        rarest = np.array([self.window / self.margins.n * (self.eta.high >= 1)])
        return [lasting, lasting * fading.left(rarest)]

    def fitted(self, at: float | None) -> Model:
        return Model(self.copula, self._margins(self._parameters[0].T, at))

    def resampled(self, at: float | None, size: int) -> list[Iterator[Model]]:
        def batches(copula: Callable[[slice], Curves]) -> Iterator[Model]:
            for start in range(1, len(self._curves), size):
                rows = slice(start, start + size)
                yield Model(copula(rows), self._margins(self._parameters[rows].T[..., None], at))

        if len(self._curves) == 1:
            return []
        return [
            batches(lambda rows: Curves(self._curves[rows])),
            batches(lambda rows: Fading(self._curves[rows], self._eta[rows], self._anchor)),
        ]

    def _margins(self, parameters: FloatArray, at: float | None) -> list[Spliced]:
        fit, (rate, scale, shape, error) = self.margins, parameters
        shifts = list(0 * error)
        if at is not None and fit.slope is not None and fit.origin is not None:
            pairs = zip(fit.slope, error, strict=True)
            shifts = [slope * (at - fit.origin) + off * (at - self._middle) for slope, off in pairs]
        return [
            Spliced(*each) for each in zip(self._bodies, rate, scale, shape, shifts, strict=True)
        ]

    def rows(self) -> list[tuple[str, str]]:
        """What a summary of the model says of this fit."""
        assert self.margins.threshold is not None
        values = ", ".join(f"{value:.4g}" for value in self.margins.threshold)
        return [
            (
                "thresholds",
                f"{values} (quantile {self.threshold:g}; run {self.run}, lag {self.lag})",
            ),
            ("joint storms", f"{self.n_joint:,}"),
            ("tail", "values take the dependence as lasting; intervals allow that it fades"),
            ("eta", self.eta._text()),
        ]

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Fit to a series above its thresholds", self.rows()

    def _problem(self) -> str | None:
        size, parameters = len(self._curves), self._parameters
        if self.margins.threshold is None or len(self.margins.columns) != 2:
            return "the margins are not the tails of two columns"
        if parameters.shape != (size, 2, 4) or self._eta.shape != (size,):
            return "the resamples do not match each other"
        if self._bodies.shape[:-1] != (2,) or not stored.within(np.diff(self._bodies), 0):
            return "the values below the thresholds are out of order"
        if not stored.close(self._bodies[:, -1:].ravel(), self.margins.threshold):
            return "the thresholds are not those of the margins"
        chances = [self.threshold, self._anchor, *parameters[..., 0].ravel()]
        if not (stored.within(chances, 0, 1) and stored.within(self._eta, 0.5, 1)):
            return "a probability or η is out of range"
        if not (stored.within(parameters) and (parameters[..., 1] > 0).all()):
            return "a parameter of a resample is out of range"
        if min(self.run, self.lag, self.window - 1, self.n_joint) < 0 or not stored.within(
            self._middle
        ):
            return "a count is out of range"
        if self.family is not None and self.family not in FAMILIES:
            return f"unknown family {self.family!r}"
        return Curves.problem(self._curves)
