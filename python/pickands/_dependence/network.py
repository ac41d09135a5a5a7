"""The dependence of maxima at three or more sites."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base import stored
from .._base.interval import Interval
from .._base.types import FloatArray, IntArray
from .._parametric import MultivariateFamilyFit
from .._risk.counts import Counter
from .._risk.periods import Kind
from .._risk.surface import Response
from ..families._blend import Blend, one_storm
from ..families._multivariate import MultivariateCopula
from ..families._storms import StormMixture
from . import network_limits, network_linked
from .answers import ResponseLevel
from .base import Dependence
from .ensemble import Copulas, Ensemble, in_years
from .network_resamples import Mixtures


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network(Dependence):
    """Any copula of three or more columns."""

    #: The standard error of the mean tail dependence of the pairs.
    error: float = 0.0

    @property
    def width(self) -> int:
        return int(self.copula.dimension)

    def tail_dependence(self, ensemble: Ensemble, rows: int) -> Interval:
        if self._mixtures:
            return Interval(**ensemble.fields(self._strength, [self._mixtures.drawn]))
        ends = [mean_tail_dependence(each) for each in self._extremes(ensemble)]
        return Interval(**ensemble.spanning(self._strength, ends))

    def chances(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int
    ) -> tuple[FloatArray, list[FloatArray]]:
        """Those with which at least ``count`` sites exceed: in the fit, and in each resample.

        A resample has the same row in the ensemble of every year. Without any, the list is empty.
        """
        fitted = self._prepared.chances(ensemble.fitted, values, count)
        if not ensemble.count:
            return fitted, []
        return fitted, [network_linked.resampled_chances(ensemble, self.linked(), values, count)]

    def linked(self) -> Mixtures:
        """The copulas of the resamples, for a question that needs them."""
        if not self._mixtures:
            raise ValueError(
                "This model was saved by release 0.2.0, and its sites' resamples are not linked. "
                "Fit it again with fit_joint, or give level=None."
            )
        return self._mixtures

    def return_period(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int, interval: float
    ) -> Interval:
        value = in_years(self._prepared.chances(ensemble.fitted, values, count), interval)
        if self._mixtures:
            ends = network_linked.period_limits(ensemble, self._mixtures, values, count, interval)
        else:
            counters = [
                Counter(each, exact=self._prepared.exact) for each in self._extremes(ensemble)
            ]
            ends = network_limits.period_limits(ensemble, counters, values, count, interval)
        return Interval(**ensemble.spanning(value, ends))

    def response_level(
        self, ensemble: Ensemble, response: Response, chances: FloatArray
    ) -> ResponseLevel:
        if self._mixtures:
            return network_linked.response_level(
                ensemble, self._prepared, self._mixtures, response, chances
            )
        extremes = self._extremes(ensemble)
        return network_limits.response_level(ensemble, self._prepared, extremes, response, chances)

    @cached_property
    def _prepared(self) -> network_limits.PreparedCopula:
        return network_limits.PreparedCopula(self.copula)

    @property
    def _mixtures(self) -> Mixtures | None:
        """The copulas of the resamples, if those are linked."""
        return None

    def _tails(self) -> list[Copulas]:
        """A resample's mean tail dependence stands for its copula."""
        mixtures = self._mixtures
        return [mixtures.drawn.__getitem__] if mixtures else []

    @cached_property
    def _strength(self) -> float:
        return mean_tail_dependence(self.copula)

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
    #: The mean tail dependence of each resample. None if the resamples are not linked.
    draws: FloatArray | None = None
    #: The order in which the columns take their random numbers.
    order: IntArray | None = None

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

    @cached_property
    def _mixtures(self) -> Mixtures | None:
        if self.draws is None or self.order is None:
            return None
        return Mixtures(self.copula, self.order, self._strength, self.draws)

    def resamples_problem(self, count: int) -> str | None:
        matching = self.draws is None or self.draws.shape == (count,)
        return None if matching else "the resamples do not match each other"

    def _problem(self) -> str | None:
        if {self.shares is None, self.strengths is None} != {self.fit is not None}:
            return "the dependence is missing, or given twice"
        if self.width < 3 or not stored.within(self.error, 0):
            return "the columns or the error of the dependence are out of range"
        if (self.draws is None) != (self.order is None):
            return "the resamples of the dependence are incomplete"
        if self.draws is not None and not stored.within(self.draws, 0, 1):
            return "the resamples of the dependence are out of range"
        if self.order is not None and not (
            self.order.ndim == 1 and sorted(self.order.tolist()) == list(range(self.width))
        ):
            return "the order of the columns is damaged"
        return super()._problem()


def mean_tail_dependence(copula: MultivariateCopula) -> float:
    return float(np.clip(copula.tail_dependence[np.triu_indices(copula.dimension, 1)].mean(), 0, 1))
