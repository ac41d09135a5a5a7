"""Puts one question to the fitted model and to each resample, and gathers the answers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.interval import Interval, around
from .._base.types import FloatArray
from .._resampling.limits import limits
from .._risk.model import Model
from .source import Source

#: The numbers that one model of resamples works on at a time. They then stay in the cache.
_BATCH = 40_000
#: The entries of an array whose resampled answers are held at once.
_ENTRIES = 2000

#: An answer that hangs on the rarer of two values, or on the commoner, has a ridge where they are
#: equally rare, and resamples fall off it to one side. So the limit on the other side reaches
#: further out, by this many standard deviations. The figure was chosen on Galambos samples.
RIDGE = 0.4
#: For an answer whose ridge may run either way.
EITHER_WAY = (0.25, 0.25)
#: A response that adds its causes already leans to the safe side; one that needs both does not.
RESPONSE = (0.0, 0.2)


class Asker:
    """The model in one year, and the level of the intervals."""

    def __init__(self, source: Source, at: float | None, level: float) -> None:
        self._source, self._at, self.level = source, at, level
        self.fitted = source.fitted(at)

    def ask(self, question: Callable[[Model], FloatArray], work: int) -> list[FloatArray]:
        """The resamples' answers to a question of ``work`` numbers, for each kind of tail."""
        size = max(_BATCH // max(work, 1), 1)
        return [
            np.concatenate([question(model) for model in models])
            for models in self._source.resampled(self._at, size)
        ]

    def fields(
        self, value: Any, answers: list[FloatArray], reach: tuple[float, float] = (0, 0)
    ) -> dict[str, Any]:
        """The fields of an `Interval` that spans the value and the limits of each kind of tail."""
        ends = [
            np.reshape(end, np.shape(value))
            for part in answers
            for end in limits(part, self.level, reach)
        ]
        return around(
            value, np.min([value, *ends], axis=0), np.max([value, *ends], axis=0), self.level
        )

    def each(
        self,
        question: Callable[..., FloatArray],
        *arguments: FloatArray,
        reach: tuple[float, float] = (0, 0),
    ) -> Interval:
        """question(model, *vectors), for arguments of one shape. The answer may add a last axis."""

        def some_entries(vectors: list[FloatArray]) -> dict[str, Any]:
            answers = self.ask(lambda model: question(model, *vectors), len(vectors[0]))
            return self.fields(question(self.fitted, *vectors), answers, reach)

        flat, parts = [argument.ravel() for argument in arguments], []
        for start in range(0, max(flat[0].size, 1), _ENTRIES):
            parts.append(some_entries([vector[start : start + _ENTRIES] for vector in flat]))
        shape = arguments[0].shape + parts[0]["value"].shape[1:]
        value, low, high = (
            np.concatenate([part[name] for part in parts]).reshape(shape)
            for name in ("value", "low", "high")
        )
        return Interval(**around(value, low, high, self.level))
