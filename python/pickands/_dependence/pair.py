"""The dependence of two columns, and the questions that only a pair can answer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.interval import Interval, around
from .._base.types import FloatArray
from .._nonparametric.bivariate import Estimate
from .._parametric import FamilyFit
from .._risk import joint_tail
from .._risk.curves import Curves
from .._risk.model import Model, most_likely
from .._risk.periods import Kind
from .._risk.surface import Response
from . import pair_response
from .answers import ResponseLevel
from .base import Dependence
from .ensemble import EITHER_WAY, RIDGE, Copulas, Ensemble, in_years

#: The bandwidth of a copula that is known as a formula: see ``most_likely``.
SHARP = 0.01
#: A resample's A is a polygon, whose density needs this much smoothing.
_GRID_BANDWIDTH = 0.15
#: The points of a contour that are searched for the most likely one: in the fit, and in a resample.
_SEARCHED, _ROUGHLY_SEARCHED = 1001, 41


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Pair(Dependence):
    """Any copula of two columns."""

    @property
    def width(self) -> int:
        return 2

    @property
    def bandwidth(self) -> float:
        """How much the copula's density must be smoothed."""
        return SHARP

    def pair(self) -> Pair:
        return self

    def tail_dependence(self, ensemble: Ensemble, rows: int) -> Interval:
        answers = [tail(slice(None)).tail_dependence for tail in self._tails()]
        return Interval(**ensemble.fields(self.copula.tail_dependence, answers))

    def return_period(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int, interval: float
    ) -> Interval:
        def periods(kind: str, offsets: tuple[float, float]) -> Interval:
            probability = joint_tail.PROBABILITY[kind]
            return ensemble.each(
                lambda m, *x: in_years(probability(m.copula, *m.chances(*x)), interval),
                *values,
                offsets=offsets,
            )

        kind = "or" if count == 1 else kind
        found = periods(kind, (RIDGE, 0) if kind == "and" else (0, RIDGE))
        if not ensemble.count:
            return found
        # The offset must not carry a limit past that of an event which lies within, or holds, this.
        low, high = found.low, found.high
        if kind == "and":
            low = np.maximum(low, ensemble.own_periods(values, interval).low.max(axis=-1))
        elif kind == "or":
            high = np.minimum(high, ensemble.own_periods(values, interval).high.min(axis=-1))
        else:
            high = np.minimum(high, periods("and", (0, 0)).high)
        return Interval(**around(found.value, low, high, found.level))

    def chances(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int
    ) -> tuple[FloatArray, list[FloatArray]]:
        def chance(model: Model) -> FloatArray:
            probability = joint_tail.PROBABILITY["or" if count == 1 else kind]
            return probability(model.copula, *model.chances(*values))

        return chance(ensemble.fitted), ensemble.ask(chance, len(values[0]))

    def response_level(
        self, ensemble: Ensemble, response: Response, chances: FloatArray
    ) -> ResponseLevel:
        return pair_response.response_level(ensemble, response, chances)

    def conditional(self, ensemble: Ensemble, values: list[FloatArray], given: int) -> Interval:
        """The chance that the other column exceeds, if column ``given`` does."""

        def chance(model: Model, *values: FloatArray) -> FloatArray:
            p = model.chances(*values)
            p[given] = np.where(p[given] > 0, p[given], 1e-12)  # Past an upper end, take the limit.
            return np.asarray(joint_tail.both(model.copula, *p) / p[given])

        return ensemble.each(chance, *values, offsets=EITHER_WAY)

    def contour(self, ensemble: Ensemble, kind: Kind, chance: float, count: int) -> Interval:
        """``count`` pairs of values whose probability of this ``kind`` is ``chance``."""

        def curve(model: Model) -> FloatArray:
            return model.values(*joint_tail.contour(model.copula, kind, chance, count))

        return Interval(**ensemble.fields(curve(ensemble.fitted), ensemble.ask(curve, count)))

    def most_likely(self, ensemble: Ensemble, kind: Kind, chance: float) -> dict[str, Any]:
        """The fields of the interval for the densest point of that contour."""
        rough = max(self.bandwidth, _GRID_BANDWIDTH)
        answers = ensemble.ask(
            lambda model: most_likely(model, kind, chance, _ROUGHLY_SEARCHED, rough),
            _ROUGHLY_SEARCHED,
        )
        value = most_likely(ensemble.fitted, kind, chance, _SEARCHED, self.bandwidth)
        return ensemble.fields(value, answers)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class KnownPair(Pair):
    """A copula that was given. A model stores the copula, and never this class."""

    given: Any

    @property
    def copula(self) -> Any:
        return self.given


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MaximaPair(Pair):
    """The dependence of two columns of maxima."""

    _kind = "maxima-pair"

    fit: Estimate | FamilyFit
    #: A on an even grid, one row for each resample.
    curves: FloatArray

    @property
    def copula(self) -> Any:
        return self.fit.copula

    @property
    def family(self) -> str | None:
        return self.fit.family if isinstance(self.fit, FamilyFit) else None

    @property
    def bandwidth(self) -> float:
        return SHARP if self.family else bandwidth_of(self.fit.tail_dependence, self.fit.n)

    def _tails(self) -> list[Copulas]:
        return [lambda rows: Curves(self.curves[rows])]

    def resamples_problem(self, count: int) -> str | None:
        return None if len(self.curves) == count else "the resamples do not match each other"

    def _problem(self) -> str | None:
        return super()._problem() or Curves.problem(self.curves)


def bandwidth_of(tail_dependence: float, n: int) -> float:
    """About half the spread of log(log v / log u) in a joint extreme; less as the rows grow."""
    return float(max(1.2 * (1 - tail_dependence) * (50 / n) ** 0.2, SHARP))
