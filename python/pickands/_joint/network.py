"""The model of maxima at three or more sites."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base import stored
from .._base.result import Result
from .._base.types import FloatArray
from .._margins.fit import Margins
from .._parametric import MultivariateFamilyFit
from .._risk.model import Model
from ..families._blend import Blend, one_storm
from ..families._multivariate import MultivariateCopula
from ..families._storms import StormMixture
from .source import SHARP
from .stacks import fitted_parameters, resamples_problem, stacks


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NetworkFit(Result):
    """The fit, the resamples of its margins, and the error of its dependence."""

    _kind = "network-fit"

    margins: Margins
    #: The fit of a family; without one, the shares and strengths of a `StormMixture`.
    dependence: MultivariateFamilyFit | None
    _shares: FloatArray | None
    _strengths: FloatArray | None
    #: The standard error of the mean tail dependence of the pairs.
    _error: float
    #: As in `MaximaFit`.
    _parameters: FloatArray
    _dry: FloatArray | None

    @cached_property
    def copula(self) -> MultivariateCopula:
        if self.dependence is not None:
            return self.dependence.copula
        assert self._shares is not None
        assert self._strengths is not None
        return StormMixture(self._shares, self._strengths)

    @property
    def blur(self) -> float:
        return SHARP

    @property
    def tail_dependence(self) -> list[FloatArray]:
        return []

    @property
    def family(self) -> str | None:
        return None if self.dependence is None else self.dependence.family

    @property
    def n_resamples(self) -> int:
        return len(self._parameters)

    def fitted(self, at: float | None) -> Model:
        return Model(
            self.copula, stacks(self.margins, fitted_parameters(self.margins), self._dry, at)
        )

    def resampled(self, at: float | None, size: int) -> list[Iterator[Model]]:
        """The margins of the resamples. They have no copulas of their own: see ``extremes``."""
        batches = (
            self._parameters[start : start + size] for start in range(0, self.n_resamples, size)
        )
        return [
            (
                Model(None, stacks(self.margins, part.T[..., None], self._dry, at))
                for part in batches
            )
        ]

    @cached_property
    def _strength(self) -> float:
        return mean_tail_dependence(self.copula)

    def extremes(self, level: float) -> list[Blend]:
        """Blends with independence and perfect dependence, at the mean tail dependence's limits."""
        from scipy.special import ndtri

        middle, reach = self._strength, ndtri((1 + level) / 2) * self._error
        low, high = max(middle - reach, 0.0), min(middle + reach, 1.0)
        weights = {
            1.0: (middle - low) / max(middle, 1e-9),
            np.inf: (high - middle) / max(1 - middle, 1e-9),
        }
        return [
            Blend(
                self.copula,
                one_storm(self.copula.dimension, strength),
                min(max(weight, 1e-9), 1 - 1e-9),
            )
            for strength, weight in weights.items()
        ]

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Fit to a network", [("resamples", f"{self.n_resamples:,}")]

    def _problem(self) -> str | None:
        if {self._shares is None, self._strengths is None} != {self.dependence is not None}:
            return "the dependence is missing, or given twice"
        if self.copula.dimension != len(self.margins.columns) or self.copula.dimension < 3:
            return "the margins and the dependence are of different data"
        if not stored.within(self._error, 0):
            return "the error of the dependence is out of range"
        return resamples_problem(self.margins, self._parameters, self._dry)


def mean_tail_dependence(copula: MultivariateCopula) -> float:
    """Over all pairs of columns."""
    return float(np.clip(copula.tail_dependence[np.triu_indices(copula.dimension, 1)].mean(), 0, 1))
