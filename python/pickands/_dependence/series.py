"""The dependence of two series above their thresholds, as that of the maxima of short windows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base import stored
from .._base.interval import Interval
from .._base.types import FloatArray
from .._parametric.models import FAMILIES
from .._risk.curves import Curves, Fading
from ..families import ExtremeValueCopula
from ..families._spline import SplineCopula
from .ensemble import Copulas, Ensemble
from .pair import SHARP, Pair, bandwidth_of

#: What the study of daily series finds. Joint periods keep their coverage.
LAG_BIAS = "with a lag, the tail dependence and its interval are about a twentieth too low"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SeriesPair(Pair):
    """In each array that has resamples, the fit comes first."""

    _kind = "series-pair"

    lag: int
    #: The number of clusters in which both columns exceed their thresholds.
    n_joint: int
    #: A on an even grid, and η.
    curves: FloatArray
    etas: FloatArray
    #: The probability in a window at which the dependence was measured.
    anchor: float
    #: The family, if one was asked for, and its fitted parameters, which format 1 lacks.
    name: str | None = None
    params: Mapping[str, float] | None = None

    @cached_property
    def copula(self) -> ExtremeValueCopula:
        if self.name is not None and self.params is not None:
            return FAMILIES[self.name].cls(**self.params)
        size = self.curves.shape[1]
        return SplineCopula(np.arange(size) / (size - 1), self.curves[0], np.zeros(size - 1))

    @property
    def family(self) -> str | None:
        return self.name

    @property
    def bandwidth(self) -> float:
        known = self.params is not None
        return SHARP if known else bandwidth_of(self.copula.tail_dependence, max(self.n_joint, 1))

    def eta(self, ensemble: Ensemble) -> Interval:
        return Interval(**ensemble.fields(self.etas[0], [self.etas[1:]]))

    def tail_dependence(self, ensemble: Ensemble, rows: int) -> Interval:
        """If it lasts, and if it fades up to the record's end; or for ever, if η is clearly low."""
        lasting, fading = (tail(slice(None)) for tail in self._tails())
        rarest = np.array([self.window / rows * (self.eta(ensemble).high >= 1)])
        answers = [lasting.tail_dependence, lasting.tail_dependence * fading.left(rarest)]
        return Interval(**ensemble.fields(self.copula.tail_dependence, answers))

    def _tails(self) -> list[Copulas]:
        curves, etas = self.curves[1:], self.etas[1:]
        return [
            lambda rows: Curves(curves[rows]),
            lambda rows: Fading(curves[rows], etas[rows], self.anchor),
        ]

    def rows(self, ensemble: Ensemble) -> list[tuple[str, str]]:
        joint = f"{self.n_joint:,} (lag {self.lag})" + f"; {LAG_BIAS}" * (self.lag > 0)
        tail = "values take the dependence as lasting"
        return [
            ("joint storms", joint),
            ("tail", tail + "; intervals allow that it fades" * bool(ensemble.count)),
            ("eta", self.eta(ensemble)._text()),
        ]

    def resamples_problem(self, count: int) -> str | None:
        return None if len(self.curves) == count + 1 else "the resamples do not match each other"

    def _problem(self) -> str | None:
        if self.etas.shape != self.curves.shape[:1] or not len(self.etas):
            return "the resamples do not match each other"
        if not (stored.within(self.anchor, 1e-300, 1) and stored.within(self.etas, 0.5, 1)):
            return "a probability or η is out of range"
        if min(self.lag, self.n_joint) < 0:
            return "a count is out of range"
        if self.name is not None and self.name not in FAMILIES:
            return f"unknown family {self.name!r}"
        if self.params is not None:
            if self.name is None or self.params.keys() != FAMILIES[self.name].cls._ranges.keys():
                return "the parameters do not match the family"
            _ = self.copula  # Building it raises ValueError if a parameter is not valid.
        return super()._problem() or Curves.problem(self.curves)
