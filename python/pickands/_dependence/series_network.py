"""The dependence of three or more series above their thresholds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base import checks, stored
from .._base.interval import Interval, around
from .._base.limits import MAX_ROWS
from .._base.progress import steps
from .._base.types import FloatArray
from .._risk.bounds import count_bounds
from .._risk.periods import Kind
from .._risk.surface import Response
from .answers import ResponseLevel
from .base import TAILS, Dependence
from .ensemble import RIDGE, Copulas, Ensemble, in_years
from .losses import Losses, Part
from .peak_rows import PeakRows
from .pooled import ROUGH_ROWS, Pool, Pooled

#: The resampled chances of sites that are held at once.
_AT_ONCE = 500_000
#: The greatest factor between the value and the median of its resamples that is taken for a bias.
_MOST_BIAS = 2.0
_FIT = np.zeros(1, np.int64)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SeriesNetwork(Dependence):
    """The storms of the record, moved to rarer levels."""

    _kind = "series-network"

    lag: int
    #: The option ``tail``, and the probability that the dependence lasts under it.
    option: str
    lasts: float
    peaks: PeakRows

    @property
    def width(self) -> int:
        return self.peaks.width

    @property
    def tail(self) -> str:
        return self.option

    @property
    def conditional_rows(self) -> PeakRows | None:
        return None if self.peaks.parameters is None else self.peaks

    @cached_property
    def _pool(self) -> Pool:
        return Pool(self.peaks, self.lasts)

    @property
    def _fitted(self) -> Pooled:
        return Pooled(self._pool, _FIT)

    def _tails(self) -> list[Copulas]:
        return [lambda rows: Pooled(self._pool, np.arange(1, len(self.peaks.weights))[rows])]

    def tail_dependence(self, ensemble: Ensemble, rows: int) -> Interval:
        d, chance = self.width, self.window / rows
        own = np.full((1, 1, d), chance)
        fitted = self.fitted_counts(own[0])
        drawn = self._resampled_counts(own.repeat(ensemble.count, axis=0), own[0], fitted)
        # A row in which m columns exceed has m (m − 1) / 2 such pairs.
        value, each = (x @ np.arange(d) / (chance * d * (d - 1) / 2) for x in (fitted, drawn))
        return Interval(**ensemble.fields(value, [each]))[0]

    def chances(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int
    ) -> tuple[FloatArray, list[FloatArray]]:
        parts = [self._counts(ensemble, some)[2:] for some in self._batches(ensemble, values)]
        fitted, drawn = (
            np.concatenate([part[k][..., count - 1] for part in parts], axis=-1) for k in (0, 1)
        )
        return fitted, [drawn] * bool(ensemble.count)

    def return_period(
        self, ensemble: Ensemble, values: list[FloatArray], kind: Kind, count: int, interval: float
    ) -> Interval:
        parts = [self._limits(ensemble, some, count) for some in self._batches(ensemble, values)]
        value, high, low = in_years(np.concatenate(parts, axis=1), interval)
        sites = ensemble.fitted.own_chances(*values)
        if count > 1 and (most := count_bounds(sites)[1][:, count - 1]).any():
            rarest = np.argmin(np.where(most > 0, 1 / value / np.maximum(most, 1e-300), np.inf))
            self._pool.doubt_support(sites[rarest], count)
        return Interval(**around(value, low, high, ensemble.level))

    def response_level(
        self, ensemble: Ensemble, response: Response, chances: FloatArray
    ) -> ResponseLevel:
        return Losses(ensemble, [Part(self, ensemble)]).level(response, chances, None)

    def simulate(self, n: int, generator: np.random.Generator) -> FloatArray:
        n = checks.integer("n", n, 0, MAX_ROWS)
        return self._fitted.simulate(np.ones(self.width), n, generator)

    def rows(self, ensemble: Ensemble) -> list[tuple[str, str]]:
        storms = self.fitted_counts(self.peaks.rates[None])[0, 0]
        tail = TAILS[self.option]
        if self.option == "auto":
            tail += f"; it lasts with probability {self.lasts:.2f}"
        return [("rows with a storm", f"{storms:.1%} (lag {self.lag})"), ("tail", tail)]

    def _batches(self, ensemble: Ensemble, values: list[FloatArray]) -> Iterator[list[FloatArray]]:
        size = max(_AT_ONCE // (max(ensemble.count, 1) * self.width), 1)
        starts = steps(range(0, max(len(values[0]), 1), size), "Answers")
        return ([each[start : start + size] for each in values] for start in starts)

    def _counts(self, ensemble: Ensemble, values: list[FloatArray]) -> list[FloatArray]:
        """By event, the sites' own chances and those of each count: fitted, and resampled."""
        sites = ensemble.fitted.own_chances(*values)
        asked = ensemble.ask(lambda m: m.own_chances(*values), len(sites), joint=False)
        drawn = asked[0] if asked else np.empty((0, *sites.shape))
        fitted = self.fitted_counts(sites)
        return [sites, drawn, fitted, self._resampled_counts(drawn, sites, fitted)]

    def fitted_counts(self, sites: FloatArray) -> FloatArray:
        """For each row of the sites' own chances, those that at least 1, 2, … exceed."""
        return np.asarray(
            np.clip(self._fitted.at_least(sites[None], None)[0], *count_bounds(sites))
        )

    def _resampled_counts(
        self, drawn: FloatArray, sites: FloatArray, fitted: FloatArray
    ) -> FloatArray:
        """Events that are about as rare share their rows, whatever else is asked with them."""
        found, every = np.empty(drawn.shape), Pooled(self._pool, np.arange(len(drawn) + 1))
        if not drawn.size:
            return found
        depths = np.floor(np.log(np.where(sites > 0, sites, 1).min(axis=1).clip(1e-13)))
        for depth in np.unique(depths):
            own = depths == depth
            chances = np.concatenate([sites[None, own], drawn[:, own]])
            counts = every.at_least(chances, (ROUGH_ROWS, float(np.exp(depth))))
            # So few rows err alike in all resamples, and by as much as they do in the fit.
            error = np.divide(fitted[own], counts[0], np.ones_like(counts[0]), where=counts[0] > 0)
            found[:, own] = counts[1:] * error.clip(0.5, 2)
        together = -np.sort(-drawn, axis=-1)
        found += self._pool.unseen[1:, None, None] * (together - found)
        return np.minimum.accumulate(np.clip(found, *count_bounds(drawn)), axis=-1)

    def _limits(self, ensemble: Ensemble, values: list[FloatArray], count: int) -> FloatArray:
        """The chance of each event and its two limits, found for all counts so that they agree."""
        sites, own, fitted, drawn = self._counts(ensemble, values)
        if not ensemble.count:
            return np.tile(fitted[:, count - 1], (3, 1))
        found = ensemble.fields(fitted, [drawn, _without_bias(fitted, drawn)], (0, RIDGE))
        alone = ensemble.fields(sites, [own])
        low = np.maximum(np.minimum.accumulate(found["low"], axis=1), count_bounds(alone["low"])[0])
        high = np.maximum.accumulate(found["high"][:, ::-1], axis=1)[:, ::-1]
        high = np.minimum(high, count_bounds(alone["high"])[1])
        return np.array([fitted, low, high])[..., count - 1]

    def resamples_problem(self, count: int) -> str | None:
        matching = len(self.peaks.weights) == count + 1
        return None if matching else "the resamples do not match each other"

    def _problem(self) -> str | None:
        if self.width < 3 or self.lag < 0 or not stored.within(self.lasts, 0, 1):
            return "the columns, the lag or a probability are out of range"
        if self.lasts < 1 and self.peaks.parameters is None:
            return "the parameters of the conditional extremes are missing"
        return super()._problem() or stored.name_problem("tail", self.option, TAILS)


def _without_bias(fitted: FloatArray, drawn: FloatArray) -> FloatArray:
    """The resamples' chances that so many sites of a network exceed, less twice their own bias.

    The errors of the fit scatter the sites apart, which raises the chance that any exceeds and
    lowers the chance that all do. Resamples scatter them as much again.
    """
    middle = np.median(drawn, axis=0)
    bias = np.divide(fitted, middle, np.ones_like(fitted), where=middle > 0)
    return np.asarray(drawn * bias.clip(1 / _MOST_BIAS, _MOST_BIAS) ** 2)
