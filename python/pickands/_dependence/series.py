"""The dependence of two series above their thresholds, as that of the maxima of short windows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._base import checks, stored
from .._base.diagnostic import warn
from .._base.interval import Interval
from .._base.limits import MAX_ROWS
from .._base.types import FloatArray, IntArray
from .._parametric.models import FAMILIES
from .._risk import joint_tail
from .._risk.checkerboard import CELLS, Checkerboard
from .._risk.curves import Curves, Fading
from .._risk.inverted import PartlyFading
from .._risk.periods import Kind
from ..families import ExtremeValueCopula
from ..families._spline import SplineCopula
from .base import TAILS
from .ensemble import Copulas, Ensemble
from .pair import SHARP, Pair, bandwidth_of
from .partners import partner_shares
from .peak_rows import PeakRows
from .pooled import Pool
from .pooled_pair import PairTables, PooledPair

#: What the study of daily series finds. Joint periods keep their coverage.
LAG_BIAS = "with a lag, the tail dependence and its interval are about a twentieth too low"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SeriesPair(Pair):
    """In each array that has resamples, the fit comes first."""

    _kind = "series-pair"

    lag: int
    #: The number of clusters in which both columns exceed their thresholds.
    n_joint: int
    #: A on an even grid; and η, by Hill's estimate or, with ``shares``, of the part that fades.
    curves: FloatArray
    etas: FloatArray
    #: The probability in a window at which the dependence was measured.
    anchor: float
    #: The family, if one was asked for, and its fitted parameters, which format 1 lacks.
    name: str | None = None
    params: Mapping[str, float] | None = None

    #: The option ``tail``; and for "fading" and "auto", the share of the dependence that lasts.
    option: str = "lasting"
    shares: FloatArray | None = None
    #: For "conditional", its fit.
    peaks: PeakRows | None = None
    #: For what lies below a threshold, which release 0.2.0 left to A: each column's chance of
    #: exceeding its own, the weights of the blocks, and the fields of `Partners`.
    rates: FloatArray | None = None
    weights: FloatArray | None = None
    bands: FloatArray | None = None
    partners: FloatArray | None = None
    body: FloatArray | None = None

    @property
    def tail(self) -> str:
        return self.option

    @property
    def copula(self) -> ExtremeValueCopula | None:
        return self.lasting if self.option == "lasting" else None

    @property
    def conditional_rows(self) -> PeakRows | None:
        return self.peaks

    @cached_property
    def _tables(self) -> PairTables | None:
        return None if self.peaks is None else PairTables(Pool(self.peaks, 0))

    @cached_property
    def lasting(self) -> ExtremeValueCopula:
        """The copula at the thresholds, which also holds beyond them if the dependence lasts."""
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
        return SHARP if known else bandwidth_of(self.lasting.tail_dependence, max(self.n_joint, 1))

    def eta(self, ensemble: Ensemble) -> Interval:
        etas = self.etas if self.shares is None else np.where(self.shares > 0, 1.0, self.etas)
        return Interval(**ensemble.fields(etas[0], [etas[1:]]))

    def tail_dependence(self, ensemble: Ensemble, rows: int) -> Interval:
        if self.peaks is not None:  # It has no limit that a record could tell.
            rarest = np.array([self.window / rows])
            return ensemble.each(lambda m, p: joint_tail.both(m.copula, p, p) / p, rarest)[0]
        lasting = Curves(self.curves[1:])
        if self.shares is not None:
            value = self.shares[0] * self.lasting.tail_dependence
            drawn = np.minimum(self.shares[1:, None] * lasting.tail_dependence, 1)
            return Interval(**ensemble.fields(value, [drawn]))
        # If it lasts, and if it fades up to the record's end; or for ever, if η is clearly low.
        fading = Fading(self.curves[1:], self.etas[1:], self.anchor)
        rarest = np.array([self.window / rows * (self.eta(ensemble).high >= 1)])
        answers = [lasting.tail_dependence, lasting.tail_dependence * fading.left(rarest)]
        return Interval(**ensemble.fields(self.lasting.tail_dependence, answers))

    def return_period(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int, interval: float
    ) -> Interval:
        if kind == "and" and count == 2:
            self._doubt(ensemble, values)
        return super().return_period(ensemble, values, kind, count, interval)

    def conditional(self, ensemble: Ensemble, values: list[FloatArray], given: int) -> Interval:
        self._doubt(ensemble, values)
        return super().conditional(ensemble, values, given)

    def _doubt(self, ensemble: Ensemble, values: list[FloatArray]) -> None:
        p, q = ensemble.fitted.chances(*values)
        if self._tables and (possible := (p > 0) & (q > 0)).any():
            p, q = p[possible], q[possible]
            rarest = np.argmin(joint_tail.both(self._fitted, p, q) / np.minimum(p, q))
            self._tables.pool.doubt_support(np.array([p[rarest], q[rarest]]), 2)
        pairs = zip(ensemble.fitted.margins, values, strict=True)
        if self.partners is None and np.not_equal(*(m.sf(x) > m.rate for m, x in pairs)).any():
            warn(
                "below-threshold",
                "One value is below its column's threshold, where a model of release 0.2.0 can be "
                "wrong by a factor of 2 or more. Fit the model again.",
            )

    def simulate(self, n: int, generator: np.random.Generator) -> FloatArray:
        if not isinstance(self._fitted, Checkerboard):
            return super().simulate(n, generator)
        return self._fitted.simulate(checks.integer("n", n, 0, MAX_ROWS), generator)

    @cached_property
    def _fitted(self) -> Any:
        tail: Any = (
            PooledPair(self._tables, np.zeros(1, np.int64)) if self._tables else self.lasting
        )
        if self.shares is not None:
            tail = PartlyFading(tail, self.shares[0], self.etas[0], self.anchor)
        return self._whole(tail, np.zeros(1, np.int64))

    def _tails(self) -> list[Copulas]:
        def resamples(fades: bool, rows: slice) -> Any:
            at = np.arange(1, len(self.curves))[rows]
            if self._tables:
                return self._whole(PooledPair(self._tables, at), at)
            curves, etas = self.curves[at], self.etas[at]
            tail: Any = Fading(curves, etas, self.anchor) if fades else Curves(curves)
            if self.shares is not None:
                tail = PartlyFading(tail, self.shares[at, None], etas[:, None], self.anchor)
            return self._whole(tail, at)

        kinds = (False, True) if self.option == "lasting" else (False,)
        return [partial(resamples, fades) for fades in kinds]

    def _whole(self, tail: Any, models: IntArray) -> Any:
        """The copulas of these models, whose ``tail`` holds above both thresholds."""
        rates, weights, counts = self.rates, self.weights, self.partners
        if rates is None or weights is None or counts is None:
            return tail
        assert self.bands is not None
        assert self.body is not None
        shares = partial(partner_shares, counts, weights[models], models)
        return Checkerboard(tail, rates[models], self.bands, shares, self.body)

    def rows(self, ensemble: Ensemble) -> list[tuple[str, str]]:
        joint = f"{self.n_joint:,} (lag {self.lag})" + f"; {LAG_BIAS}" * (self.lag > 0)
        spans = bool(ensemble.count) and self.option == "lasting"
        return [
            ("joint storms", joint),
            ("tail", TAILS[self.option] + "; intervals allow that it fades" * spans),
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
            _ = self.lasting  # Building it raises ValueError if a parameter is not valid.
        return (
            super()._problem()
            or Curves.problem(self.curves)
            or stored.name_problem("tail", self.option, TAILS)
            or self._shares_problem()
            or self._partners_problem()
        )

    def _shares_problem(self) -> str | None:
        if self.peaks is not None:
            valid = (
                (self.option, self.peaks.width, len(self.peaks.weights))
                == ("conditional", 2, len(self.etas))
                and self.peaks.parameters is not None
                and self.rates is not None
                and self.shares is None
            )
        elif self.shares is None or self.option in ("lasting", "conditional"):
            valid = self.shares is None and self.option == "lasting"
        else:
            valid = (
                self.shares.shape == self.etas.shape
                and self.rates is not None
                and stored.within(self.shares, 0, 2 * (self.option == "auto"))
                and self.shares[0] <= 1
                and stored.within(self.etas, 0.5, 1 - 1e-6)
            )
        return None if valid else "what was fitted does not match the tail"

    def _partners_problem(self) -> str | None:
        parts = self.rates, self.weights, self.bands, self.partners, self.body
        if not (given := [each for each in parts if each is not None]):
            return None
        wrong = "the counts below the thresholds do not match each other, or are out of range"
        if len(given) < len(parts) or given[3].ndim != 4:
            return wrong
        rates, weights, bands, partners, body = given
        n, (blocks, _, count, _) = len(self.curves), partners.shape
        shapes = [(n, 2), (n, blocks), (2, count + 1), (blocks, 2, count, CELLS), (CELLS, CELLS)]
        valid = (
            [each.shape for each in given] == shapes
            and stored.within(rates, 1e-300, 1 - 1e-9)
            and all(stored.within(each, -1e12, 1e12) for each in (weights, partners))
            and stored.within(body, 1e-12, 1e12)
            and stored.within(np.diff(bands), 0)
            and stored.close(bands[:, [0, -1]], [[0, 1]] * 2)
        )
        return None if valid else wrong
