"""The dependence of maxima at three or more sites."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base import stored
from .._base.interval import Interval
from .._base.types import FloatArray
from .._parametric import MultivariateFamilyFit
from .._risk.periods import Kind
from .._risk.surface import Response
from ..families._blend import Blend, one_storm
from ..families._multivariate import MultivariateCopula
from ..families._storms import StormMixture
from . import network_limits
from .answers import ResponseLevel
from .base import Dependence
from .ensemble import Ensemble


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network(Dependence):
    """Any copula of three or more columns."""

    #: The standard error of the mean tail dependence of the pairs.
    error: float = 0.0

    @property
    def width(self) -> int:
        return int(self.copula.dimension)

    def tail_dependence(self, ensemble: Ensemble, rows: int) -> Interval:
        ends = [_mean_tail_dependence(each) for each in self._extremes(ensemble)]
        return Interval(**ensemble.spanning(self._strength, ends))

    def return_period(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int, interval: float
    ) -> Interval:
        extremes = self._extremes(ensemble)
        return network_limits.return_period(ensemble, extremes, values, count, interval)

    def response_level(
        self, ensemble: Ensemble, response: Response, chances: FloatArray
    ) -> ResponseLevel:
        return network_limits.response_level(ensemble, self._extremes(ensemble), response, chances)

    @cached_property
    def _strength(self) -> float:
        return _mean_tail_dependence(self.copula)

    def _extremes(self, ensemble: Ensemble) -> list[Blend]:
        """Blends with independence and perfect dependence, at the mean tail dependence's limits."""
        from scipy.special import ndtri

        if not ensemble.count or ensemble.level is None:
            return []
        middle, reach = self._strength, ndtri((1 + ensemble.level) / 2) * self.error
        low, high = max(middle - reach, 0.0), min(middle + reach, 1.0)
        weights = {
            1.0: (middle - low) / max(middle, 1e-9),
            np.inf: (high - middle) / max(1 - middle, 1e-9),
        }
        return [
            Blend(self.copula, one_storm(self.width, strength), min(max(weight, 1e-9), 1 - 1e-9))
            for strength, weight in weights.items()
        ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class KnownNetwork(Network):
    """A copula that was given. A model stores the copula, and never this class."""

    given: Any

    @property
    def copula(self) -> Any:
        return self.given


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MaximaNetwork(Network):
    """The fit of a family; or without one, the shares and strengths of a `StormMixture`."""

    _kind = "maxima-network"

    fit: MultivariateFamilyFit | None = None
    shares: FloatArray | None = None
    strengths: FloatArray | None = None

    @cached_property
    def copula(self) -> MultivariateCopula:
        if self.fit is not None:
            return self.fit.copula
        assert self.shares is not None
        assert self.strengths is not None
        return StormMixture(self.shares, self.strengths)

    @property
    def family(self) -> str | None:
        return None if self.fit is None else self.fit.family

    def _problem(self) -> str | None:
        if {self.shares is None, self.strengths is None} != {self.fit is not None}:
            return "the dependence is missing, or given twice"
        if self.width < 3 or not stored.within(self.error, 0):
            return "the columns or the error of the dependence are out of range"
        return super()._problem()


def _mean_tail_dependence(copula: MultivariateCopula) -> float:
    return float(np.clip(copula.tail_dependence[np.triu_indices(copula.dimension, 1)].mean(), 0, 1))
