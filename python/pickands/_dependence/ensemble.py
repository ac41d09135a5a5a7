"""The fitted model with its resamples, and the interval of any function of a model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from .._base.interval import Interval, around
from .._base.progress import steps
from .._base.types import FloatArray
from .._margins.regression import Scenario
from .._resampling.limits import limits
from .._risk.mixture import mixed, with_copulas
from .._risk.model import Model

#: From some resamples to their copulas, as one object.
Copulas: TypeAlias = Callable[[slice], Any]

#: The numbers that one model of resamples works on at a time. They then stay in the cache.
_BATCH = 40_000
#: The entries of an array whose resampled answers are held at once.
_ENTRIES = 2000

#: An answer that hangs on the rarer of two values, or on the commoner, has a ridge where they are
#: equally rare, and resamples fall off it to one side. So the limit on the other side is offset
#: outward, by this many standard deviations. The figure was chosen on Galambos samples.
RIDGE = 0.4
#: For an answer whose ridge may run either way.
EITHER_WAY = (0.25, 0.25)
#: A response that adds its causes already leans to the safe side; one that needs both does not.
RESPONSE = (0.0, 0.2)


class Ensemble:
    """The models of one scenario, and the level of their intervals.

    Args:
        margins: Each has the method ``at`` of a `Margin`.
        copula: That of the fit.
        tails: The copulas of the resamples, for each kind of tail that the intervals span.
        count: The number of resamples.
        at: What the answers are for: one scenario, or one for each of equally long seasons.
        level: That of the intervals. With None, the resamples are left out.
        offset: How far outward every limit moves, in standard deviations.
    """

    def __init__(
        self,
        margins: Sequence[Any],
        copula: Any,
        tails: Sequence[Copulas],
        count: int,
        at: Sequence[Scenario],
        level: float | None,
        offset: float = 0.0,
    ) -> None:
        self._margins, self._tails, self._at, self._offset = margins, tails, at, offset
        self.count, self.level = 0 if level is None else count, level
        self._copula = copula

    @cached_property
    def fitted(self) -> Model:
        """The fit."""
        return self._models([self._copula])[0]

    def seasons(self) -> list[Ensemble]:
        """The ensemble of each season that this one averages over, or else itself."""
        if len(self._at) == 1:
            return [self]
        same = self._margins, self._copula, self._tails, self.count
        return [Ensemble(*same, [at], self.level, self._offset) for at in self._at]

    def by_tail(self, rows: slice, *, joint: bool) -> list[Model]:
        """The model of these resamples under each kind of tail; or one of their margins alone."""
        return self._models([tail(rows) for tail in self._tails] if joint else [None], rows)

    def _models(self, copulas: list[Any], *rows: slice) -> list[Model]:
        seasons = [Model(None, [m.at(at, *rows) for m in self._margins]) for at in self._at]
        if (count := len(seasons)) == 1:
            return [seasons[0]._replace(copula=copula) for copula in copulas]
        mixture = mixed(seasons, [1 / count] * count)
        return [with_copulas(mixture, [copula] * count) for copula in copulas]

    def batches(self, work: int) -> list[slice]:
        """The resamples that are asked a question of ``work`` numbers at a time."""
        size = max(_BATCH // max(work, 1), 1)
        return [slice(start, start + size) for start in range(0, self.count, size)]

    def ask(
        self, question: Callable[[Model], FloatArray], work: int, *, joint: bool = True
    ) -> list[FloatArray]:
        """The resamples' answers to a question of ``work`` numbers, for each kind of tail.

        A question that is not ``joint`` needs the margins alone.
        """
        answers = [
            [question(model) for model in self.by_tail(rows, joint=joint)]
            for rows in steps(self.batches(work), "Intervals")
        ]
        return [np.concatenate(own) for own in zip(*answers, strict=True)]

    def fields(
        self, value: Any, answers: list[FloatArray], offsets: tuple[float, float] = (0, 0)
    ) -> dict[str, Any]:
        """The fields of an `Interval` that spans the value and the limits of each kind of tail."""
        offsets = offsets[0] + self._offset, offsets[1] + self._offset
        ends = [
            np.reshape(end, np.shape(value))
            for part in answers
            if self.count and self.level is not None
            for end in limits(part, self.level, offsets)
        ]
        return self.spanning(value, ends)

    def spanning(self, value: Any, others: Sequence[Any]) -> dict[str, Any]:
        """The fields of the least `Interval` that holds the value and the ``others``."""
        every = [value, *others]
        return around(value, np.min(every, axis=0), np.max(every, axis=0), self.level)

    def each(
        self,
        question: Callable[..., FloatArray],
        *vectors: FloatArray,
        offsets: tuple[float, float] = (0, 0),
        joint: bool = True,
    ) -> Interval:
        """question(model, *vectors), with an answer or a row of them for each entry."""

        def some_entries(vectors: list[FloatArray]) -> dict[str, Any]:
            answers = self.ask(
                lambda model: question(model, *vectors), len(vectors[0]), joint=joint
            )
            return self.fields(question(self.fitted, *vectors), answers, offsets)

        size = _ENTRIES if self.count else _BATCH
        parts = [
            some_entries([vector[start : start + size] for vector in vectors])
            for start in steps(range(0, max(len(vectors[0]), 1), size), "Answers")
        ]
        value, low, high = (
            np.concatenate([part[name] for part in parts]) for name in ("value", "low", "high")
        )
        return Interval(**around(value, low, high, self.level))

    def own_periods(self, values: Sequence[FloatArray], interval: float) -> Interval:
        """The return period of each column's values alone, with the columns along a last axis."""

        def periods(model: Model, *given: FloatArray) -> FloatArray:
            return in_years(model.own_chances(*given), interval)

        return self.each(periods, *values, joint=False)


def in_years(chances: FloatArray, interval: float) -> FloatArray:
    """The return period of what has these chances in a row."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(interval / chances)
