"""What other libraries' containers are, how large, and what they hold.

A library is looked up among the modules already imported: its objects cannot exist otherwise.
"""

from __future__ import annotations

import collections.abc
import contextlib
import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.types import BoolArray
from .packing import Packing


def is_a(data: Any, library: str, *kinds: str) -> bool:
    """Whether ``data`` is of one of the library's named classes."""
    module = sys.modules.get(library)
    return module is not None and any(isinstance(data, getattr(module, k, ())) for k in kinds)


def is_listed(data: Any) -> bool:
    """Whether ``data`` is a plain sequence of Python objects."""
    return isinstance(data, list | tuple | collections.deque | collections.UserList)


@contextlib.contextmanager
def reading(what: str, data: Any) -> Iterator[None]:
    """Explain whatever another library raises while it hands over ``data``."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise TypeError(
            f"{what}, of type {type(data).__name__}, could not be read ({error!r:.200}). Convert "
            "it to a NumPy array or a data frame first."
        ) from error


def shape_of(what: str, data: Any) -> tuple[int, ...]:
    """The shape, found without a copy. That of nested lists is taken from their first row."""
    if is_listed(data):
        first: Any = data[0] if data else None
        return (len(data), len(first)) if is_listed(first) else (len(data), *shape_of(what, first))
    if isinstance(data, str | bytes | collections.abc.Mapping | collections.abc.Set):
        return ()
    if is_a(data, "scipy.sparse", "spmatrix", "sparray"):
        raise TypeError(
            f"{what} is sparse, so an absent entry may be zero or missing. If it is zero, call "
            "toarray first."
        )
    with reading(what, data):
        if is_a(data, "dask.dataframe", "Series", "DataFrame"):
            return (len(data), *data.shape[1:])
        shape = getattr(data, "shape", None)
        if shape is None:
            return (len(data),) if hasattr(type(data), "__len__") else ()
        if is_a(data, "dask.array", "Array") and any(map(math.isnan, shape)):
            shape = data.copy().compute_chunk_sizes().shape
        return tuple(map(int, shape))


def dimensions(data: Any) -> tuple[Any, ...]:
    """The names of the axes of an xarray or netCDF variable; otherwise nothing."""
    if is_a(data, "xarray", "DataArray", "Variable"):
        return tuple(data.dims)
    return tuple(data.dimensions) if is_a(data, "netCDF4", "Variable") else ()


def unwrap(what: str, data: Any) -> Any:
    """The values inside labels, units, packing and deferred computations, with their mask."""
    if is_a(data, "xarray", "DataArray", "Variable"):
        with reading(what, data):
            inner = data.data
        return _decoded(what, data, unwrap(what, inner), Packing.of_xarray(data))
    if is_a(data, "netCDF4", "Variable"):
        with reading(what, data):
            inner = data[...]
        return _decoded(what, data, inner, Packing.of_netcdf4(data))
    if hasattr(type(data), "magnitude"):
        return unwrap(what, data.magnitude)
    if is_a(data, "dask.array", "Array"):
        with reading(what, data):
            computed = data.compute()
        return unwrap(what, computed)
    return data


def _decoded(what: str, data: Any, inner: Any, packing: Packing) -> Any:
    try:
        return packing.decode(what, inner) if isinstance(inner, np.ndarray) else inner
    except (TypeError, ValueError, IndexError):
        with reading(what, data):  # An attribute is no number.
            raise


def to_array(what: str, data: Any) -> NDArray[Any]:
    """A plain or a masked array, without turning numbers into text or rounding large integers."""
    data = unwrap(what, data)
    if is_listed(data):
        return _from_list(what, data)
    with reading(what, data):
        array = np.asanyarray(data)  # Unlike asarray, it keeps a mask.
        mask = None if array.dtype.names else getattr(array, "mask", None)
        if mask is None:
            return np.asarray(array)
        return np.ma.MaskedArray(np.asarray(getattr(array, "unmasked", array)), mask)


def _from_list(what: str, items: Any) -> NDArray[Any]:
    shape = shape_of(what, items)
    if len(shape) == 1:
        return np.fromiter(items, dtype=object, count=len(items))
    table = np.empty(shape[:2], dtype=object)
    plain = set(map(type, items)) <= {list, tuple}
    if not plain and len({str(_unit(row)) for row in items}) > 1:
        raise ValueError("The rows have different units; convert them to one.")
    rows = items if plain else [_row(what, row, shape[1]) for row in items]
    if set(map(len, rows)) != {shape[1]}:
        raise ValueError("The rows have unequal lengths; each needs one value per column.")
    for j in range(shape[1]):
        table[:, j] = np.fromiter((row[j] for row in rows), dtype=object, count=len(rows))
    return table


def _unit(row: Any) -> Any:
    return next((getattr(row, key) for key in ("units", "unit") if hasattr(type(row), key)), None)


def _row(what: str, row: Any, width: int) -> Any:
    if is_listed(row):
        return row
    if type(row) is not np.ndarray:
        if shape_of(what, row) != (width,):
            return [None] * (width + 1)  # Refused for its length, and not read.
        values, missing = to_vector(what, row)
        row = values if missing is None else np.ma.MaskedArray(values, missing)
    row = np.atleast_1d(row)
    return list(row) if row.dtype.kind in "mM" else row.tolist()  # tolist makes integers of times.


def to_series(what: str, vector: Any) -> Any:
    """A pandas, Polars or Arrow vector as a narwhals series; otherwise None."""
    if isinstance(vector, np.ndarray) or is_listed(vector):
        return None
    import narwhals.stable.v2 as nw

    with reading(what, vector):
        if is_a(vector, "pandas", "Index") or is_a(
            vector, "pandas.api.extensions", "ExtensionArray"
        ):
            vector = sys.modules["pandas"].Series(vector)
        elif is_a(vector, "pyarrow", "Array"):
            vector = sys.modules["pyarrow"].chunked_array([vector])
        elif is_a(vector, "polars", "Series"):
            vector = vector.alias("values")  # Polars takes "*" and "^a$" for patterns.
        series = nw.from_native(vector, series_only=True, pass_through=True)
    return series if isinstance(series, nw.Series) else None


def to_vector(what: str, vector: Any) -> tuple[NDArray[Any], BoolArray | None]:
    """The values of a vector or an (n, 1) array, and which are masked or null, if that is known."""
    vector = unwrap(what, vector)
    if (series := to_series(what, vector)) is not None:
        return _from_series(what, series)
    array = to_array(what, vector)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise not_a_vector(what, array.shape)
    if type(array) is np.ndarray:
        return array, None
    return np.ma.getdata(array), np.ma.getmaskarray(array)


def _from_series(what: str, series: Any) -> tuple[NDArray[Any], BoolArray | None]:
    native = series.to_native()
    with reading(what, native):
        dtype = series.dtype
        if dtype.is_float() or (dtype.is_integer() and "128" not in str(dtype)):
            missing = np.asarray(series.is_null().to_numpy(), dtype=bool)
            if dtype.is_integer() and missing.any():  # A null would round the rest to floats.
                series = series.fill_null(0)
            return series.to_numpy(), missing
        if not (dtype.is_temporal() or dtype.is_nested()):
            return np.fromiter(series.to_list(), dtype=object, count=len(series)), None
    raise not_numbers(what, dtype)


def not_a_vector(what: str, shape: tuple[int, ...]) -> ValueError:
    """The refusal of a table in the place of a column."""
    return ValueError(f"{what} must be a vector; got shape {shape}. Pass a table as x alone.")


def not_numbers(what: str, dtype: object) -> TypeError:
    """The refusal of a column for its type."""
    return TypeError(f"{what} holds {dtype} values, not real numbers; convert it or leave it out.")
