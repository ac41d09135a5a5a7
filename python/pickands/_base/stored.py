"""The checks that the ``_problem`` methods of results share. Each gives a phrase, or None.

What a release saved opens in every later one, on any platform. So a check may rest on a definition,
such as that of a p-value, but never on an estimator, a search or a simulation, which may be
corrected; and computed numbers are compared only up to rounding.
"""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from .limits import MIN_ROWS
from .types import FloatArray

ROUNDING = 1e-9
#: Doubled ranks have 32 bits, so no release has taken more rows, whatever its limit.
_MOST_ROWS = 2**31


def close(found: ArrayLike, expected: ArrayLike) -> bool:
    """Whether the shapes agree, and the values up to rounding. NaN matches NaN."""
    return np.shape(found) == np.shape(expected) and bool(
        np.allclose(found, expected, rtol=ROUNDING, atol=1e-15, equal_nan=True)
    )


def within(values: ArrayLike, low: float = -np.inf, high: float = np.inf) -> bool:
    """Whether all values are finite and lie from ``low`` to ``high``."""
    array = np.asarray(values)
    return bool((np.isfinite(array) & (array >= low) & (array <= high)).all())


def rising_in_unit(axis: FloatArray) -> bool:
    """Whether ``axis`` is a vector of two or more values that increase within [0, 1]."""
    return axis.ndim == 1 and len(axis) > 1 and within(axis, 0, 1) and within(np.diff(axis), 1e-300)


def name_problem(what: str, name: str, known: Collection[str]) -> str | None:
    return None if name in known else f"unknown {what} {name!r}"


def rows_problem(n: int, dropped_rows: int = 0, least: int = MIN_ROWS) -> str | None:
    if least <= n <= n + dropped_rows < _MOST_ROWS:
        return None
    return "a count of rows is out of range"


def seed_problem(seed: int) -> str | None:
    return None if seed >= 0 else "the seed is negative"
