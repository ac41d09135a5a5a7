"""From whatever holds the data to named columns of numbers, with their missing values marked."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.limits import MAX_COLUMNS, MAX_ROWS
from .._base.types import BoolArray

_EXACT_IN_FLOAT = 2**53


class Column(NamedTuple):
    """One variable. Where ``missing`` is true, the entry of ``values`` means nothing."""

    name: str
    #: Contiguous float64, int64 or uint64; object (or long double) only where none of those
    #: would keep distinct values distinct.
    values: NDArray[Any]
    #: None when no value is missing.
    missing: BoolArray | None


def read_columns(x: Any, y: Any = None) -> list[Column]:
    """The columns of two vectors, or of one array, list of rows, mapping or data frame."""
    return [to_column(name, vector) for name, vector in split(x, y)]


def split(x: Any, y: Any = None) -> list[tuple[str, Any]]:
    """The named vectors of the input, of equal length and not yet converted."""
    if y is None:
        named = _split_table(x)
    else:
        first, second = _own_name(x) or "x", _own_name(y) or "y"
        named = [(first, x), (second, y)]
        if first == second:
            named = [(f"{first} (x)", x), (f"{second} (y)", y)]
    _check_pairing(named)
    return named


def _own_name(vector: Any) -> str:
    name = getattr(vector, "name", None)
    return "" if name is None else str(name)


def _is_pandas(data: Any, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(data, getattr(pandas, kind))


def _split_table(table: Any) -> list[tuple[str, Any]]:
    if hasattr(table, "_as_table"):  # A result that is itself data, such as block maxima.
        table = table._as_table()
    if isinstance(table, np.ndarray) and table.dtype.names:
        table = {name: table[name] for name in table.dtype.names}
    if isinstance(table, Mapping):
        _check_size(0, len(table))
        return [(str(name), vector) for name, vector in table.items()]
    if isinstance(table, str | bytes) or hasattr(table, "__fspath__"):
        raise TypeError(
            "x must be data, not text or a path. Read the file into an array or a data frame "
            "first, or give it to the pickands command."
        )
    named = None if isinstance(table, np.ndarray | list | tuple) else _split_frame(table)
    if named is not None:
        return named
    array = _as_array(table)
    if array.ndim != 2:
        raise ValueError(
            "Give two vectors x and y, or x alone as a table with one row per observation and "
            f"one column per variable; x has shape {array.shape}."
        )
    _check_size(*array.shape)
    width = array.shape[1]
    names = ["x", "y"] if width == 2 else [f"x{j + 1}" for j in range(width)]
    return [(name, array[:, j]) for j, name in enumerate(names)]


def _split_frame(table: Any) -> list[tuple[str, Any]] | None:
    import narwhals.stable.v2 as nw

    if _is_pandas(table, "DataFrame"):  # Its names need not be text, nor unique.
        _check_size(*table.shape)
        return [(str(name), vector) for name, vector in table.items()]
    if type(table).__name__ == "RecordBatch":
        table = sys.modules["pyarrow"].Table.from_batches([table])
    frame = nw.from_native(table, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        raise TypeError("x is a lazy frame; call its collect or compute method first.")
    if not isinstance(frame, nw.DataFrame):
        return None
    _check_size(*frame.shape)
    return [(str(name), frame.get_column(name).to_native()) for name in frame.columns]


def _check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise ValueError(f"There are {rows:,} rows, and the limit is {MAX_ROWS:,}; use a sample.")
    if columns > MAX_COLUMNS:
        raise ValueError(
            f"There are {columns:,} columns, and the limit is {MAX_COLUMNS:,}. Observations go "
            "in rows: transpose the table if it lies the other way."
        )


def _check_pairing(named: list[tuple[str, Any]]) -> None:
    lengths = []
    for name, vector in named:
        if isinstance(vector, str | bytes | Mapping | set) or not _has_length(vector):
            raise TypeError(
                f"Column {name!r} must be a vector of numbers; got {type(vector).__name__}."
            )
        lengths.append(len(vector))
        if lengths[-1] != lengths[0]:
            raise ValueError(
                f"Columns {named[0][0]!r} and {name!r} have unequal lengths, {lengths[0]:,} and "
                f"{lengths[-1]:,}; each row must pair one value of each."
            )
        _check_size(lengths[0], 0)
    indexed = [(name, vector.index) for name, vector in named if _is_pandas(vector, "Series")]
    for name, index in indexed[1:]:
        if not index.equals(indexed[0][1]):
            raise ValueError(
                f"The series {indexed[0][0]!r} and {name!r} have different indexes. Pair them by "
                "label with pandas.concat([x, y], axis=1), or by position with .to_numpy()."
            )


def _has_length(vector: Any) -> bool:
    return hasattr(vector, "__len__") and getattr(vector, "ndim", 1) != 0


def _as_array(data: Any) -> NDArray[Any]:
    """``data`` as an array, without turning numbers into text or rounding large integers."""
    if isinstance(data, np.ndarray):
        return data if hasattr(data, "mask") else np.asarray(data)
    if not isinstance(data, list | tuple):
        return np.asarray(data)
    if data and hasattr(data[0], "mask") and isinstance(data[0], np.ndarray):
        data = [row.tolist() if isinstance(row, np.ndarray) else row for row in data]
    try:
        array = np.array(data, dtype=object)
    except ValueError:
        array = None
    if array is None or (array.ndim == 1 and any(map(_is_row, array[:1]))):
        raise ValueError("The rows have unequal lengths; each needs one value per column.")
    return array


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple | np.ndarray) and _has_length(item)


def to_column(name: str, vector: Any) -> Column:
    """One vector of any supported type as a column of numbers."""
    missing: BoolArray | None = None
    if not isinstance(vector, np.ndarray | list | tuple):
        vector, missing = _from_series(name, vector)
    array = _as_array(vector)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(
            f"Column {name!r} must be a vector; got shape {array.shape}. Pass a table as x alone."
        )
    if hasattr(array, "mask"):
        missing, array = np.ma.getmaskarray(array), np.asarray(np.ma.getdata(array))
    if array.dtype.kind in "OUST":
        array, missing = _from_objects(name, array, missing)
    kind = array.dtype.kind
    if kind == "f":
        array = np.ascontiguousarray(array, None if array.itemsize > 8 else np.float64)
        missing = _missing_floats(name, array, missing)
    elif kind in "iub":
        array = np.ascontiguousarray(array, np.uint64 if kind == "u" else np.int64)
    elif kind != "O":
        raise _not_numbers(name, array.dtype)
    if not array.flags.aligned:
        array = array.copy()
    return Column(name, array, missing if missing is not None and missing.any() else None)


def _not_numbers(name: str, dtype: object) -> TypeError:
    return TypeError(
        f"Column {name!r} holds {dtype} values, not real numbers; convert it or leave it out."
    )


def _from_series(name: str, vector: Any) -> tuple[Any, BoolArray | None]:
    """The values and nulls of a pandas, Polars or Arrow vector; anything else passes through."""
    import narwhals.stable.v2 as nw

    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(
        vector, pandas.Index | pandas.api.extensions.ExtensionArray
    ):
        vector = pandas.Series(vector)
    arrow = sys.modules.get("pyarrow")
    if arrow is not None and isinstance(vector, arrow.Array):
        vector = arrow.chunked_array([vector])
    series = nw.from_native(vector, series_only=True, pass_through=True)
    if not isinstance(series, nw.Series):
        return vector, None
    if series.dtype.is_temporal():
        raise _not_numbers(name, series.dtype)
    missing = np.asarray(series.is_null().to_numpy(), dtype=bool)
    if series.dtype.is_integer():  # With a null left in, integers would be rounded to floats.
        return (series.fill_null(0) if missing.any() else series).to_numpy(), missing
    return (series.to_numpy() if series.dtype.is_float() else series.to_list()), missing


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
    if not set(map(type, items)) <= {float, int, np.float64}:
        for position, item in enumerate(items):
            if missing[position] or _is_null(item):
                missing[position], items[position] = True, 0
            elif isinstance(item, np.number | np.bool_) and item.dtype.kind in "fiub":
                items[position] = item.item()
            elif not (isinstance(item, numbers.Real) or type(item).__name__ == "Decimal"):
                what = "text" if isinstance(item, str | bytes) else "a value that is no number"
                raise TypeError(
                    f"Column {name!r} holds {what} at position {position}: {item!r:.40}. Convert "
                    "the column to numbers, or leave it out."
                )
    try:
        rounded = np.array(items, dtype=np.float64)
        if not (np.abs(rounded) >= _EXACT_IN_FLOAT).any():
            return rounded, missing
    except OverflowError:
        pass
    for position, item in enumerate(items):
        if item in (math.inf, -math.inf):
            raise _infinite(name, position)
        if item != item:
            missing[position], items[position] = True, 0
    return np.array(items, dtype=object), missing


def _is_null(item: Any) -> bool:
    return item is None or type(item).__name__ in ("NAType", "NaTType", "MaskedConstant")
