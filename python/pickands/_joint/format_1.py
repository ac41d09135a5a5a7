"""Joint models as format 1 stored them: one kind of fit for maxima, for series and for networks."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.result import Result
from .._base.types import FloatArray
from .._dependence.base import Dependence
from .._dependence.network import MaximaNetwork
from .._dependence.pair import MaximaPair
from .._dependence.series import SeriesPair
from .._margins.fit import Margins
from .._margins.margin import Margin
from .._nonparametric.bivariate import Estimate
from .._parametric import FamilyFit, MultivariateFamilyFit
from .model import JointModel


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Fit(Result):
    margins: Margins
    #: Of shape (resamples, columns, 4): location, scale, shape and slope.
    _parameters: FloatArray

    def _dependence(self) -> Dependence:
        raise NotImplementedError

    def _with_draws(self, j: int, margin: Margin) -> Margin:
        raise NotImplementedError

    def _margins(self) -> Margins:
        drawn = (self._with_draws(*each) for each in enumerate(self.margins._margins))
        return dataclasses.replace(self.margins, _margins=tuple(drawn))

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Part of a joint model of release 0.2.0", [
            ("columns", ", ".join(self.margins.columns))
        ]

    def _problem(self) -> str | None:
        if (
            self._parameters.shape[1:] != (len(self.margins.columns), 4)
            or not self._parameters.size
        ):
            return "the resamples do not match the margins"
        parts = [self._dependence(), *self._margins()._margins]
        return next(filter(None, (each._problem() for each in parts)), None)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _OfMaxima(_Fit):
    #: For each column, what a dry year reads and their share of the readings at the floor.
    _dry: FloatArray | None = None

    def _with_draws(self, j: int, margin: Any) -> Margin:
        dry, share = (0.0, 0.0) if self._dry is None else self._dry[j].tolist()
        draws = self._parameters[:, j, : len(margin.parameters)]
        drawn: Margin = dataclasses.replace(margin, draws=draws, dry=dry, dry_share=share)
        return drawn

    def _problem(self) -> str | None:
        shape = (len(self.margins.columns), 2)
        if self.margins._tails or not (self._dry is None or self._dry.shape == shape):
            return "the margins are not those of maxima, or the dry years do not match them"
        return super()._problem()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MaximaFit(_OfMaxima):
    _kind = "maxima-fit"

    dependence: Estimate | FamilyFit
    _curves: FloatArray

    def _dependence(self) -> Dependence:
        return MaximaPair(fit=self.dependence, curves=self._curves)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NetworkFit(_OfMaxima):
    _kind = "network-fit"

    dependence: MultivariateFamilyFit | None
    _shares: FloatArray | None
    _strengths: FloatArray | None
    _error: float

    def _dependence(self) -> Dependence:
        return MaximaNetwork(
            fit=self.dependence, shares=self._shares, strengths=self._strengths, error=self._error
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StormFit(_Fit):
    """Its ``_parameters``, the fit's first, are the rate, scale, shape and slope's error."""

    _kind = "storm-fit"

    threshold: float
    run: int
    lag: int
    family: str | None
    window: int
    n_joint: int
    _bodies: FloatArray
    #: The year about which an error of the slope turns.
    _middle: float
    _curves: FloatArray
    _eta: FloatArray
    _anchor: float

    def _dependence(self) -> Dependence:
        return SeriesPair(
            window=self.window,
            lag=self.lag,
            n_joint=self.n_joint,
            curves=self._curves,
            etas=self._eta,
            anchor=self._anchor,
            name=self.family,
        )

    def _with_draws(self, j: int, margin: Any) -> Margin:
        rates, scales, shapes, errors = self._parameters[:, j].T
        draws = np.tile(margin.parameters, (len(rates) - 1, 1))
        draws[:, 1], draws[:, 2] = scales[1:], shapes[1:]
        if margin.origin is not None:
            draws[:, [0, 3]] += np.outer(errors[1:], [margin.origin - self._middle, 1])
        drawn: Margin = dataclasses.replace(
            margin, draws=draws, body=self._bodies[j], window_rates=rates
        )
        return drawn

    def _problem(self) -> str | None:
        if len(self.margins._tails) != 2 or self._bodies.shape[:-1] != (2,):
            return "the margins are not the tails of two columns"
        return super()._problem()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointModel1(Result):
    columns: tuple[str, ...]
    n: int
    dropped_rows: int
    interval: float
    family: str | None
    last_year: float | None
    n_resamples: int
    seed: int
    doubts: tuple[str, ...]
    _fit: MaximaFit | StormFit | NetworkFit | None
    _parts: tuple[Any, ...] = ()

    def _current(self) -> JointModel:
        fields = self._state()
        if self._fit is not None:
            fields |= {"_fit": self._fit._dependence(), "_margins": self._fit._margins()}
        return JointModel(**fields)
