"""From whatever holds the data to named columns of numbers, with their missing values marked."""

from __future__ import annotations

import decimal
import math
import numbers
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.limits import MAX_COLUMNS
from .._base.types import BoolArray
from .containers import not_numbers, to_vector
from .tables import split

_EXACT_IN_FLOAT = 2**53


class Column(NamedTuple):
    """One variable. Where ``missing`` is true, the entry of ``values`` means nothing."""

    name: str
    #: Contiguous float64, int64 or uint64; object (or long double) only where none of those
    #: would keep distinct values distinct.
    values: NDArray[Any]
    #: None when no value is missing.
    missing: BoolArray | None


def read_columns(x: Any, y: Any = None, *, max_columns: int = MAX_COLUMNS) -> list[Column]:
    """The columns of two vectors, or of one array, list of rows, mapping or data frame."""
    return [to_column(name, vector) for name, vector in split(x, y, max_columns=max_columns)]


def to_column(name: str, vector: Any) -> Column:
    """One vector of any supported type as a column of numbers."""
    array, missing = to_vector(f"Column {name!r}", vector)
    if array.dtype.kind in "OUST":
        array, missing = _from_objects(name, array, missing)
    kind = array.dtype.kind
    if kind == "f":
        array = np.ascontiguousarray(array, None if array.itemsize > 8 else np.float64)
        missing = _missing_floats(name, array, missing)
    elif kind in "iub":
        array = np.ascontiguousarray(array, np.uint64 if kind == "u" else np.int64)
    elif kind != "O":
        raise not_numbers(f"Column {name!r}", array.dtype)
    if not array.flags.aligned:
        array = array.copy()
    return Column(name, array, missing if missing is not None and missing.any() else None)


def _missing_floats(name: str, array: NDArray[Any], masked: BoolArray | None) -> BoolArray | None:
    if np.isfinite(array).all():
        return masked
    missing: BoolArray = np.isnan(array) if masked is None else np.isnan(array) | masked
    infinite = np.flatnonzero(np.isinf(array) & ~missing)
    if infinite.size:
        raise _infinite(name, int(infinite[0]))
    return missing


def _infinite(name: str, position: int) -> ValueError:
    return ValueError(
        f"Column {name!r} has an infinite value at position {position}; correct it, or set it to "
        "NaN and pass nan_policy='omit'."
    )


def _from_objects(
    name: str, array: NDArray[Any], masked: BoolArray | None
) -> tuple[NDArray[Any], BoolArray]:
    items = array.tolist()
    missing = np.zeros(len(items), dtype=bool) if masked is None else masked.copy()
    plain = set(map(type, items)) <= {float, int, np.float64}
    if masked is not None or not plain:
        for position, item in enumerate(items):
            if isinstance(item, np.ndarray) and item.ndim == 0:
                item = item[()]
            if missing[position] or _is_null(item):
                missing[position], items[position] = True, 0
            elif isinstance(item, np.generic) and item.dtype.kind in "fiub":
                items[position] = item.item()
            elif isinstance(item, np.generic) or not isinstance(
                item, numbers.Real | decimal.Decimal
            ):
                what = "text" if isinstance(item, str | bytes) else "a value that is no number"
                raise TypeError(
                    f"Column {name!r} holds {what} at position {position}: {item!r:.40}. Convert "
                    "the column to numbers, or leave it out."
                )
    try:
        rounded = np.array(items, dtype=np.float64)
        merged = not plain and _merges(items, rounded)
        if not (merged or (np.abs(rounded) >= _EXACT_IN_FLOAT).any()):
            return rounded, missing
    except OverflowError:
        pass
    for position, item in enumerate(items):
        if item in (math.inf, -math.inf):
            raise _infinite(name, position)
        if item != item:
            missing[position], items[position] = True, 0
    return np.array(items, dtype=object), missing


def _merges(items: list[Any], rounded: NDArray[Any]) -> bool:
    """Whether rounding has made ties of distinct decimals or fractions."""
    if set(map(type, items)) <= {float, int, bool}:
        return False
    return len(set(items)) > len(np.unique(rounded))


def _is_null(item: Any) -> bool:
    if isinstance(item, decimal.Decimal):
        return item.is_nan()
    return item is None or type(item).__name__ in ("NAType", "NaTType", "MaskedConstant")
