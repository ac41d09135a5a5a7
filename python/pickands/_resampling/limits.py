"""Confidence limits from the answers of many resamples."""

from __future__ import annotations

import math

import numpy as np

from .._base import checks
from .._base.types import FloatArray


def least_resamples(level: float) -> int:
    """The fewest whose least and greatest enclose a further one with probability ``level``."""
    return math.ceil(2 / (1 - level) - 1 - 1e-9)


def check_level(level: object, count: int | None) -> float:
    """A level that ``count`` resamples are enough for."""
    level = checks.number("level", level, 0, 1, "()")
    if count is not None and count < (needed := least_resamples(level)):
        raise ValueError(
            f"An interval at level {level:g} needs n_resamples of at least {needed:,}."
        )
    return level


def limits(
    answers: FloatArray, level: float, reach: tuple[float, float] = (0, 0)
) -> tuple[FloatArray, FloatArray]:
    """The central range along the first axis. Infinite answers count like any others.

    Each limit is moved outward by its ``reach``, in standard deviations of a normal score.
    """
    from scipy.special import ndtr, ndtri

    ordered, count = np.sort(answers, axis=0), len(answers)

    def limit(ordered: FloatArray, further: float) -> FloatArray:
        place = max(float(ndtr(ndtri((1 - level) / 2) - further)) * (count + 1) - 1 + 1e-9, 0)
        outer, inner = ordered[int(place)], ordered[min(int(place) + 1, count - 1)]
        with np.errstate(invalid="ignore"):
            between = outer + place % 1 * (inner - outer)
        return np.asarray(np.where(np.isfinite(between), between, outer))

    return limit(ordered, reach[0]), limit(ordered[::-1], reach[1])
