"""Checks of what a `JointModel` is asked."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.diagnostic import warn
from .._base.interval import Interval, around
from .._base.types import BoolArray, FloatArray
from .._data.pairing import check_labels
from .._data.sides import by_column
from .._extremes.covariates import SEASON
from .._margins.regression import Scenario, named
from .._risk import joint_tail
from .._risk.model import Model
from .._risk.periods import Kind, above_value, never_exceeded

_Answer = TypeVar("_Answer", bound=Interval)
#: The seasons that a year is averaged over: its months. The mean of a smooth periodic function
#: is then exact to many digits.
_SEASONS = 12


class Query(NamedTuple):
    """The entries of a question that are not missing, as vectors, and where they stood."""

    vectors: list[FloatArray]
    present: BoolArray

    def answer(self, found: _Answer) -> _Answer:
        """``found``, which has an entry for each of those, in the shape of the question."""

        def spread(part: FloatArray) -> FloatArray:
            whole = np.full(self.present.shape + part.shape[1:], np.nan)
            whole[self.present] = part
            return whole

        fields = around(spread(found.value), spread(found.low), spread(found.high), found.level)
        fields |= {k: self.answer(v) for k, v in found._state().items() if isinstance(v, Interval)}
        return dataclasses.replace(found, **fields)


def kind(name: Kind) -> Kind:
    """A valid kind of event."""
    return checks.choice("kind", name, joint_tail.PROBABILITY)


def count(name: Kind, at_least: int | None, width: int) -> int:
    """The number of columns that must exceed; all of them for a Kendall period."""
    if kind(name) == "kendall" and width != 2:
        raise ValueError(f"A Kendall period needs two columns, not {width}; give at_least=.")
    if at_least is None:
        return 1 if name == "or" else width
    if name != "and":
        raise ValueError("Give kind or at_least, and not both.")
    return checks.integer("at_least", at_least, 1, width)


def values(
    given: tuple[ArrayLike, ...],
    columns: tuple[str, ...],
    model: Model,
    condition: int | None = None,
) -> Query:
    """A value for each column. ``condition`` names one that must be possible."""
    if len(given) != len(columns):
        raise TypeError(
            f"Give one value for each of the {len(columns)} columns, as separate arguments; got "
            f"{len(given)}. To pass them in a list, put * before it."
        )
    check_labels(zip(columns, given, strict=True))
    pairs = zip(columns, given, strict=True)
    arrays = [checks.floats(f"The value of {name!r}", v, missing=True) for name, v in pairs]
    try:
        arrays = list(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise ValueError(f"The values must pair up, or broadcast; got shapes {shapes}.") from None
    present = np.asarray(~np.isnan(arrays).any(axis=0))
    vectors = [array[present] for array in arrays]
    for j, (name, vector, margin) in enumerate(zip(columns, vectors, model.margins, strict=True)):
        if not above_value(name, vector, margin).all() and j == condition:
            raise never_exceeded("xy"[j])
    tails = zip(model.margins, vectors, strict=True)
    if np.all([x < getattr(margin, "threshold", -np.inf) for margin, x in tails], axis=0).any():
        warn(
            "below-threshold",
            "Every value is below its column's threshold, where storms run into each other, so "
            "the answer is rough. Ask about higher values, or lower the threshold.",
            columns=columns,
        )
    return Query(vectors, present)


def levels(given: Any, columns: tuple[str, ...], others: str = "") -> list[float]:
    """What each column is to exceed. ``others`` words what else the argument may be."""
    if not isinstance(given, Mapping) or not given:
        raise TypeError(
            f"given must map columns to levels that they exceed, as in {{'sea': 3.1}}{others}."
        )
    return [
        -np.inf if level is None else checks.number("A level in given", level)
        for level in by_column("given", given, columns)
    ]


def chances(period: ArrayLike, interval: float) -> Query:
    """The probability in one row of what happens once in ``period`` years."""
    given = checks.floats("period", period, missing=True)
    periods = given[present := np.asarray(~np.isnan(given))]
    if (wrong := ~((periods > interval) & (periods <= 1e12 * interval))).any():
        raise ValueError(
            f"period must exceed the {interval:g} years between rows, and be at most "
            f"{1e12 * interval:g}; got {periods[wrong].flat[0]:g}."
        )
    return Query([interval / periods], present)


def chance(period: float, interval: float) -> float | None:
    """The same for a single period; None if that is missing."""
    found = chances(period, interval)
    if found.present.ndim:
        raise TypeError(f"period must be a number; got {period!r}.")
    return float(found.vectors[0][0]) if found.present else None


def seasons(at: Scenario, margins: Sequence[Any], years: FloatArray | None) -> list[Scenario]:
    """The scenario; or if it leaves the season open, one for each equal share of the rows."""
    if years is None or SEASON in named(at) or not any(each.seasonal for each in margins):
        return [at]
    shares = (np.arange(_SEASONS) + 0.5) / _SEASONS
    return [{**named(at), SEASON: each} for each in np.quantile(years % 1, shares).tolist()]
