"""Checks of what a `JointModel` is asked."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import FloatArray
from .._data.pairing import check_labels
from .._margins.fit import Margins, distributions_of
from .._margins.spliced import Spliced
from .._risk import joint_tail
from .._risk.model import Model
from .._risk.periods import Kind, above_value, never_exceeded
from .._warnings import warn
from ..families import Copula
from ..families._multivariate import MultivariateCopula


def parts(copula: Any, margins: Any) -> tuple[tuple[str, ...], tuple[Any, ...]]:
    """The names of the columns, and the copula followed by each margin."""
    if not isinstance(copula, Copula | MultivariateCopula):
        raise TypeError(
            "copula must be a member of pickands.families, such as Gumbel(2), or the copula of a "
            f"fit; got {type(copula).__name__}."
        )
    width = copula.dimension if isinstance(copula, MultivariateCopula) else 2
    columns = ("x", "y") if width == 2 else tuple(f"x{j + 1}" for j in range(width))
    if isinstance(margins, Margins) and len(margins.columns) == width:
        columns = margins.columns
    if width == 2 and isinstance(copula, MultivariateCopula):
        raise TypeError("For two columns give a family of two, such as Gumbel or HuslerReiss.")
    return columns, (copula, *distributions_of(margins, columns))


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
) -> list[FloatArray]:
    """An array for each column, all of one shape. ``condition`` names one that must be possible."""
    if len(given) != len(columns):
        raise TypeError(
            f"Give one value for each of the {len(columns)} columns, as separate arguments; got "
            f"{len(given)}. To pass them in a list, put * before it."
        )
    check_labels(zip(columns, given, strict=True))
    arrays = [checks.floats(f"The value of {n!r}", v) for n, v in zip(columns, given, strict=True)]
    for j, (name, array, margin) in enumerate(zip(columns, arrays, model.margins, strict=True)):
        if not above_value(name, array, margin).all() and j == condition:
            raise never_exceeded("xy"[j])
    try:
        arrays = list(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise ValueError(f"The values must pair up, or broadcast; got shapes {shapes}.") from None
    if isinstance(model.margins[0], Spliced):
        pairs = zip(model.margins, arrays, strict=True)
        if np.all(
            [array - margin.shift < margin.body[-1] for margin, array in pairs], axis=0
        ).any():
            warn(
                "Every value is below its column's threshold, where storms run into each other, so "
                "the answer is rough. Ask about higher values, or lower the threshold."
            )
    return arrays


def chances(period: ArrayLike, interval: float) -> FloatArray:
    """The probability in one row of what happens once in ``period`` years."""
    periods = checks.floats("period", period)
    if (wrong := ~((periods > interval) & (periods <= 1e12 * interval))).any():
        raise ValueError(
            f"period must exceed the {interval:g} years between rows, and be at most "
            f"{1e12 * interval:g}; got {periods[wrong].flat[0]:g}."
        )
    return np.asarray(interval / periods)


def year(at: float | None, last_year: float | None) -> float | None:
    """The year that an answer is for; None without a trend."""
    if at is None:
        return last_year
    if last_year is None:
        raise ValueError("at= is for a model with a trend; fit with trend=True, or leave it out.")
    return checks.number("at, a year,", at, last_year - 1000, last_year + 1000)
