"""Checks of options. Each returns the clean value, or raises and names the culprit."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Collection, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .limits import MAX_RESAMPLES
from .types import FloatArray, Rng

_Text = TypeVar("_Text", bound=str)


def choice(name: str, value: _Text, options: Collection[str]) -> _Text:
    """``value``, if it is one of ``options``."""
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {listed}; got {value!r}.")
    return value


def integer(name: str, value: object, low: int, high: int | None = None) -> int:
    """``value`` as an int from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number; got {value!r}.")
    result = int(value)
    if result < low or (high is not None and result > high):
        wanted = f"at least {low:,}" if high is None else f"from {low:,} to {high:,}"
        raise ValueError(f"{name} must be {wanted}; got {result:,}.")
    return result


def number(
    name: str, value: object, low: float = -math.inf, high: float = math.inf, ends: str = "[]"
) -> float:
    """``value`` as a finite float in an interval whose brackets are ``ends``, such as ``"(]"``."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number; got {value!r}.")
    result = float(value)
    above = result >= low if ends[0] == "[" else result > low
    below = result <= high if ends[1] == "]" else result < high
    if not (above and below and math.isfinite(result)):
        left = "(" if math.isinf(low) else ends[0]
        right = ")" if math.isinf(high) else ends[1]
        raise ValueError(f"{name} must lie in {left}{low:g}, {high:g}{right}; got {result:g}.")
    return result


def floats(name: str, value: ArrayLike, *, missing: bool = False) -> FloatArray:
    """``value`` as an array of floats. Only with ``missing`` may some be missing, as NaN."""
    try:
        array = np.asarray(_with_nan(value))
        if array.dtype.kind not in "fiubO":
            raise TypeError
        if array.dtype.kind == "O":
            absent = [type(item).__name__ == "NAType" for item in array.flat]
            array = np.where(np.reshape(absent, array.shape), np.nan, array)
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, RecursionError):
        raise TypeError(f"{name} must be real numbers in a regular array.") from None
    if not missing and np.isnan(array).any():
        raise ValueError(f"{name} holds a missing value; give a number for each entry.")
    return array


def _with_nan(value: Any) -> Any:
    """``value`` with NaN for its masked entries, whose mask ``np.asarray`` would drop."""
    if type(value) in (float, int, np.ndarray) or isinstance(value, str | bytes | memoryview):
        return value
    if type(value).__name__ == "NAType":
        return np.nan
    if isinstance(value, Sequence):
        plain = set(map(type, value)) <= {float, int}
        return value if plain else [_with_nan(item) for item in value]
    if hasattr(type(value), "compute") and hasattr(type(value), "numblocks"):  # A Dask array.
        return _with_nan(value.compute())
    if hasattr(type(value), "dims") and hasattr(type(value), "data"):  # It is xarray's.
        array = np.asarray(_with_nan(value.data))
        # These stay among the attributes only if xarray has not turned them into NaN.
        codes = [
            np.ravel(x) for k, x in value.attrs.items() if k in ("_FillValue", "missing_value")
        ]
        if not codes or array.dtype.kind not in "fiu":
            return array
        kind = array.dtype if array.dtype.kind == "f" else None
        return np.where(np.isin(array, np.concatenate(codes, dtype=kind)), np.nan, array)
    if hasattr(type(value), "magnitude") and np.isnan(inner := _with_nan(value.magnitude)).any():
        return inner
    array = np.asanyarray(value)  # A netCDF variable gives a masked array.
    if array.dtype.kind in "fiubO" and np.ma.is_masked(array):
        return np.where(np.ma.getmaskarray(array), np.nan, np.asarray(array))
    return array


def unit_interval(name: str, value: ArrayLike) -> FloatArray:
    """``value`` as an array of floats in [0, 1]."""
    array = floats(name, value)
    outside = (array < 0) | (array > 1)
    if outside.any():
        raise ValueError(f"{name} must lie in [0, 1]; got {array[outside].flat[0]:g}.")
    return array


def unit_points(name: str, value: ArrayLike, dimension: int = 2) -> FloatArray:
    """One point, or an array of points along the last axis, of the unit cube."""
    array = unit_interval(name, value)
    if array.ndim == 0 or array.shape[-1] != dimension:
        raise ValueError(
            f"{name} must be one point of {dimension} coordinates or an (m, {dimension}) array; "
            f"got shape {array.shape}."
        )
    return array


def simplex_points(name: str, value: ArrayLike, dimension: int) -> FloatArray:
    """Weights along the last axis that add up to 1."""
    given = unit_points(name, value, dimension)
    sums = given.sum(axis=-1, keepdims=True)
    if (off := np.abs(sums - 1) > 1e-6).any():
        raise ValueError(f"The weights of each {name} must add up to 1; got {sums[off][0]:g}.")
    return np.asarray(given / sums)


def resamples(value: object) -> int:
    """A valid ``n_resamples``."""
    if isinstance(value, str) and value == "adaptive":
        raise TypeError(
            "n_resamples='adaptive' is for ev_test, pairwise and cellwise. Here, give a whole "
            "number, such as 999."
        )
    return integer("n_resamples", value, 1, MAX_RESAMPLES)


def seed(rng: Rng) -> int:
    """The whole number that stands for ``rng``: passed as ``rng``, it repeats the result.

    Drawn seeds have 53 bits, so that every JSON reader keeps them exact.
    """
    if rng is None:
        return int.from_bytes(os.urandom(8), "little") >> 11
    if isinstance(rng, numbers.Integral):
        return integer("rng", rng, 0)
    return int(generator(rng).integers(2**53))


def generator(rng: Rng) -> np.random.Generator:
    """The NumPy generator that ``rng`` stands for."""
    if isinstance(rng, numbers.Integral):
        integer("rng", rng, 0)
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise TypeError(
            f"rng must be None, a whole number or a numpy.random.Generator; got {rng!r}."
        ) from None


def scalar_or_array(values: FloatArray) -> float | FloatArray:
    """A float where the caller gave a single point, else the array."""
    return float(values) if values.ndim == 0 else values


def position(name: str, column: int | str, columns: tuple[str, ...]) -> int:
    """That of a column which is given by its name or its position."""
    if isinstance(column, str):
        return columns.index(choice(name, column, columns))
    return integer(name, column, 0, len(columns) - 1)
