"""From whatever holds the data to named vectors, with every limit checked before any copy."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from .._base.limits import MAX_COLUMNS, MAX_ROWS
from .containers import dimensions, is_a, is_listed, not_a_vector, reading, shape_of, to_array
from .pairing import check_labels
from .times import holds_dates

Named: TypeAlias = list[tuple[str, Any]]

_TIME_AXES = ("time", "date", "year", "season", "month", "week", "day")


def split(x: Any, y: Any = None, *, max_columns: int = MAX_COLUMNS) -> Named:
    """The named vectors of the input, of equal length and not yet converted."""
    if y is None:
        return paired(_split_table(x, max_columns))
    (_, x), (_, y) = _vectors([("x", x), ("y", y)])
    first, second = _own_name(x) or "x", _own_name(y) or "y"
    if first == second:
        first, second = f"{first} (x)", f"{second} (y)"
    named = [(first, x), (second, y)]
    check_labels(named)
    return named


def paired(named: Named) -> Named:
    """The vectors, once it is sure that their rows pair up."""
    named = _vectors(named)
    check_labels(named)
    return named


def check_size(rows: int, columns: int, max_columns: int = MAX_COLUMNS) -> None:
    """Refuse a table that is past a limit."""
    if rows > MAX_ROWS:
        raise ValueError(f"There are {rows:,} rows, and the limit is {MAX_ROWS:,}; use a sample.")
    if columns > MAX_COLUMNS:
        raise ValueError(
            f"There are {columns:,} columns, and the limit is {MAX_COLUMNS:,}. Observations go "
            "in rows: transpose the table if it lies the other way."
        )
    if columns > max_columns:
        raise ValueError(
            f"There are {columns:,} columns, and this takes at most {max_columns}. Select "
            "columns, use pairwise, or transpose the table if its observations are in columns."
        )


def _own_name(vector: Any) -> str:
    if is_a(vector, "dask.array", "Array"):  # Its name is a hash.
        return ""
    name = getattr(vector, "name", None)
    return "" if name is None else str(name)


def _vectors(named: Named) -> Named:
    """Vectors of one length. A frame of one column becomes that column, with its labels."""
    lengths = []
    for name, vector in named:
        what = f"Column {name!r}"
        shape = shape_of(what, vector)
        if not shape:
            remedy = " Make a list of it first." if isinstance(vector, Iterator) else ""
            raise TypeError(
                f"{what} must be a vector of numbers; got {type(vector).__name__}.{remedy}"
            )
        if shape[1:] not in ((), (1,)):
            raise not_a_vector(what, shape)
        lengths.append(shape[0])
        if lengths[-1] != lengths[0]:
            raise ValueError(
                f"Columns {named[0][0]!r} and {name!r} have unequal lengths, {lengths[0]:,} and "
                f"{lengths[-1]:,}; each row must pair one value of each."
            )
        check_size(lengths[0], 0)
    return [(name, _only_column(name, vector)) for name, vector in named]


def _only_column(name: str, vector: Any) -> Any:
    if is_a(vector, "dask.dataframe", "Series", "DataFrame"):
        with reading(f"Column {name!r}", vector):
            vector = vector.compute()
    if is_a(vector, "xarray", "DataArray"):
        return vector[:, 0] if vector.ndim == 2 else vector
    if len(getattr(vector, "shape", ())) == 2 and (columns := _split_frame(vector, 1)):
        return columns[0][1]
    return vector


def _split_table(table: Any, max_columns: int) -> Named:
    if hasattr(type(table), "_as_table"):  # A result that is itself data, such as block maxima.
        table = table._as_table()
    if isinstance(table, np.ndarray) and table.dtype.names:
        table = {name: table[name] for name in table.dtype.names}
    if isinstance(table, Mapping):
        check_size(0, len(table), max_columns)
        return [(str(name), vector) for name, vector in table.items()]
    if isinstance(table, str | bytes) or hasattr(type(table), "__fspath__"):
        raise TypeError(
            "x must be data, not text or a path. Read the file into an array or a data frame "
            "first, or give it to the pickands command."
        )
    if isinstance(table, Iterator) or is_a(table, "pyarrow", "RecordBatchReader"):
        raise TypeError("x is an iterator; gather its rows in a list or a data frame first.")
    if (named := _split_frame(table, max_columns)) is not None:
        return named
    return _split_array(table, max_columns)


def _split_frame(table: Any, max_columns: int) -> Named | None:
    if isinstance(table, np.ndarray) or is_listed(table):
        return None
    # These are taken by position: their names need not be text, nor unique, nor free of patterns.
    if is_a(table, "pandas", "DataFrame"):
        check_size(len(table), table.shape[1], max_columns)
        return [(str(name), vector) for name, vector in table.items()]
    if is_a(table, "polars", "DataFrame"):
        check_size(table.height, table.width, max_columns)
        return [(vector.name, vector) for vector in table.get_columns()]
    if is_a(table, "pyarrow", "Table", "RecordBatch"):
        check_size(table.num_rows, table.num_columns, max_columns)
        return list(zip(table.schema.names, table.columns, strict=True))
    import narwhals.stable.v2 as nw

    with reading("x", table):
        lazy = is_a(table, "dask.dataframe", "DataFrame")
        frame = None if lazy else nw.from_native(table, pass_through=True)
    if lazy or isinstance(frame, nw.LazyFrame):
        raise TypeError("x is a lazy frame; call its collect or compute method first.")
    if not isinstance(frame, nw.DataFrame):
        return None
    check_size(*frame.shape, max_columns)
    return [(str(name), frame.get_column(name).to_native()) for name in frame.columns]


def _split_array(table: Any, max_columns: int) -> Named:
    shape = shape_of("x", table)
    if len(shape) == 1 and not (hasattr(table, "shape") or is_listed(table)):
        check_size(shape[0], 0)  # It tells only its length until it is read.
        table = to_array("x", table)
        shape = table.shape
    if len(shape) != 2:
        raise ValueError(
            "Give two vectors x and y, or x alone as a table with one row per observation and "
            f"one column per variable; x is a {type(table).__name__} of shape {shape}."
        )
    turned = _rows_come_second(table, shape)
    rows, width = shape[::-1] if turned else shape
    check_size(rows, width, max_columns)
    names = ["x", "y"] if width == 2 else [f"x{j + 1}" for j in range(width)]
    if is_a(table, "xarray", "DataArray"):
        with reading("x", table):
            array = table.compute()  # Once, and not for each column.
        if (index := array.indexes.get(array.dims[0 if turned else 1])) is not None:
            names = [k.decode(errors="replace") if isinstance(k, bytes) else str(k) for k in index]
    else:
        if is_listed(table):
            labelled = (k for k, row in enumerate(table) if not is_listed(row))
            check_labels((f"row {k}", table[k]) for k in labelled)
        array = to_array("x", table)
    return [(name, array[j] if turned else array[:, j]) for j, name in enumerate(names)]


def _rows_come_second(table: Any, shape: tuple[int, ...]) -> bool:
    """Named dimensions come in any order, so the observations are found by their meaning."""
    if not (axes := dimensions(table)):
        return False
    indexes = table.indexes if is_a(table, "xarray", "DataArray") else {}
    first, second = (
        str(axis).lower() in _TIME_AXES or (axis in indexes and holds_dates(indexes[axis]))
        for axis in axes
    )
    if first != second:
        return second
    if "variable" in axes:  # As Dataset.to_dataarray calls its columns.
        return bool(axes[0] == "variable")
    if shape[0] < shape[1]:
        raise ValueError(
            f"It is not clear which of the dimensions {axes}, of sizes {shape}, holds the "
            "observations. Name it 'time', or pass a data frame with one observation a row."
        )
    return False
