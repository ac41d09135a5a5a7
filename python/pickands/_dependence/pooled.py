"""One distribution from the conditional models of all columns, as the core pools them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .. import _core
from .._base.diagnostic import warn
from .._base.progress import progress
from .._base.runtime import current_run
from .._base.types import BoolArray, FloatArray, IntArray
from .._risk.points import Points
from .extrapolation import GOLDEN, Extrapolation, carried_parts, extrapolated
from .peak_rows import PeakRows

#: The most rows, and the most entries, that stand for the fit; and the least chance that they
#: reach.
_FINE_ROWS, _FINE_ENTRIES, _RAREST = 2**18, 2**23, 1e-16
#: The rows that stand for a resample. Their noise is small beside that of the record's storms.
ROUGH_ROWS = 5000
#: An answer is rough if fewer of the record's storms bear on it.
_FEW_STORMS = 3


class Pool:
    """The fit and its resamples. A model has a lasting tail with the probability ``lasts``."""

    def __init__(self, peaks: PeakRows, lasts: float) -> None:
        self.peaks, numbers = peaks, np.arange(len(peaks.weights))
        self.lasting: BoolArray = (0.5 + numbers * GOLDEN) % 1 < lasts
        #: Whether the fit is the conditional model as published.
        self.published = lasts == 0 and peaks.bounds is not None and peaks.bounds[0] == 1
        self._made: dict[tuple[bool, bool], tuple[Any, Extrapolation]] = {}

    def rows(self, lasting: bool, rough: tuple[int, float] | None) -> Extrapolation:
        """The fine ones; or ``rough`` ones of this size and reach, of which the last are kept."""
        key = lasting, rough is None
        if (made := self._made.get(key)) is None or made[0] != rough:
            fine = min(_FINE_ROWS, _FINE_ENTRIES // self.peaks.width), _RAREST
            found = extrapolated(self.peaks, *(rough or fine), self._carried if lasting else None)
            made = self._made[key] = rough, found
        return made[1]

    def ask(
        self,
        function: Callable[..., Any],
        models: IntArray,
        rough: tuple[int, float] | None,
        given: Callable[[BoolArray], FloatArray] | None = None,
    ) -> list[FloatArray]:
        """The arrays of a function of the core, with a row for each model."""
        peaks, parts, found = self.peaks, [], []
        for lasting in np.unique(self.lasting[models]).tolist():
            own, rows = self.lasting[models] == lasting, self.rows(lasting, rough)
            blocks = peaks.blocks[rows.places].astype(np.uint32), peaks.weights[models[own]]
            arrays = *rows[:6], np.empty(0) if lasting else self.parameters(models[own])
            with progress("Resampling") as show:
                run = current_run()._replace(progress=show)
                answer = function(arrays, blocks, *([given(own)] if given else []), run)
            parts.append((own, answer if isinstance(answer, tuple) else (answer,)))
        for k, first in enumerate(parts[0][1]):
            found.append(first.reshape(parts[0][0].sum(), -1))
            if len(parts) > 1:
                found[k] = np.empty((len(models), found[k].shape[1]))
                for own, arrays in parts:
                    found[k][own] = arrays[k].reshape(own.sum(), -1)
        return found

    @cached_property
    def fine(self) -> Points:
        """The points of the fit."""
        return Pooled(self, np.zeros(1, np.int64)).points(None)

    @cached_property
    def unseen(self) -> FloatArray:
        """For each model, the share of storms in which all columns are equally rare.

        No resample has a joint event where the record has none. So each gets half a storm more, as
        under Jeffreys' prior, of the most dependent kind.
        """
        from scipy.special import gammaincinv

        shares = np.arange(len(self.lasting)) * np.sqrt(2) % 1
        return np.asarray(np.minimum(gammaincinv(0.5, shares) / (self.peaks.places.max() + 1), 1))

    def doubt_support(self, chances: FloatArray, count: int) -> None:
        """Warn if few storms bear on the event that ``count`` columns exceed with these chances."""
        hit = (self.fine.chances[:, 0] <= chances[:, None]).sum(axis=0) >= count
        places = self.rows(bool(self.lasting[0]), None).places
        by_storm = np.bincount(places[hit], self.fine.weights[0, hit], minlength=1)
        if by_storm.sum() ** 2 <= _FEW_STORMS * (by_storm**2).sum():
            warn(
                "few-joint-events",
                f"Fewer than {_FEW_STORMS} storms of the record are like this event, so its chance "
                "may be far too low. Use the limit on the safe side, and not the value.",
            )

    @cached_property
    def _carried(self) -> list[FloatArray]:
        return [carried_parts(self.peaks, j) for j in range(self.peaks.width)]

    def parameters(self, models: IntArray) -> FloatArray:
        """Their a and b. The fit alone needs no resample."""
        assert self.peaks.parameters is not None
        return self.peaks.resampled[models] if models.any() else self.peaks.parameters[..., :2]


class Pooled:
    """Some models of a `Pool`. It stands for their copulas."""

    def __init__(self, pool: Pool, models: IntArray) -> None:
        self.pool, self.models = pool, models

    def points(self, rough: tuple[int, float] | None) -> Points:
        """Their chances have the shape (columns, models, points)."""
        depths, weights = self.pool.ask(_core.pooled_rows, self.models, rough)
        chances = np.exp(np.negative(depths, out=depths), out=depths)
        return Points(chances.reshape(len(weights), -1, weights.shape[1]).swapaxes(0, 1), weights)

    def at_least(self, chances: FloatArray, rough: tuple[int, float] | None) -> FloatArray:
        """The chances that at least 1, 2, … columns exceed, from theirs by model and event."""
        with np.errstate(divide="ignore"):
            levels = -np.log(chances)
        (found,) = self.pool.ask(_core.pooled_counts, self.models, rough, levels.__getitem__)
        return found.reshape(chances.shape)

    def simulate(
        self, chances: FloatArray, n: int, generator: np.random.Generator, given: int | None = None
    ) -> FloatArray:
        """The chance of exceeding each entry of n rows of the fit that lie below ``chances``.

        They come from the model of the column ``given``, or else from all.
        """
        if given is not None:
            points = self.given_one(given, chances[given], None)
            weights = points.weights[0]
        else:
            points = self.pool.fine
            weights = points.weights[0] * (points.chances[:, 0] <= chances[:, None]).all(axis=0)
        if not weights.any():
            raise ValueError("The model gives the levels in given no chance; lower them.")
        return points.chances[:, 0, generator.choice(len(weights), n, p=weights / weights.sum())]

    def given_column(self, chances: FloatArray) -> int | None:
        """The column whose own model serves alone, if only it has a level, above its threshold."""
        one = (chances < self.pool.peaks.rates).sum() == (chances < 1).sum() == 1
        return int(chances.argmin()) if self.pool.published and one else None

    def given_one(self, j: int, chance: FloatArray, rough: tuple[int, float] | None) -> Points:
        """The points of that model, where the column's chance is under that of each of these."""
        peaks, rows = self.pool.peaks, self.pool.rows(False, rough)
        own = slice(rows.starts[j], rows.starts[j + 1])
        parameters = self.pool.parameters(self.models).reshape(-1, peaks.width, peaks.width, 2)
        a, b = parameters[:, j].T[..., None]
        rise = np.log(peaks.rates[j] / np.reshape(chance, (-1, 1)).clip(_RAREST, peaks.rates[j]))
        x, observed = rows.x[own] + rise, rows.observed[own]
        values = a * x + (x / observed) ** b * (rows.y[:, None, own] - a * observed)
        chances = peaks.chances(values.reshape(peaks.width, -1)).reshape(values.shape)
        weights = rows.masses[own] * peaks.weights[self.models][:, peaks.blocks[rows.places[own]]]
        return Points(chances.clip(1e-300, 1), weights)
