"""Whether two xarray arrays are maps of the same cells and times, and what their values mean."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.limits import MIN_ROWS
from .._base.types import FloatArray
from .._data.containers import is_a, not_numbers, to_array
from .._data.packing import Packing

if TYPE_CHECKING:
    import xarray as xr


class Grids(NamedTuple):
    """Two arrays that pair up. One may lack dimensions that the other has."""

    x: xr.Variable
    y: xr.Variable
    dim: Hashable
    #: The dimensions of the cells, with their lengths.
    sizes: dict[Hashable, int]
    #: The coordinates of the cells.
    coords: xr.Coordinates
    #: Comparisons of coordinates that are themselves lazy. Computing one raises if they differ.
    pending: list[Any]


def pair_grids(x: xr.DataArray, y: xr.DataArray, dim: Hashable) -> Grids:
    """Check all that can be checked without computing a Dask array."""
    for name, array in (("x", x), ("y", y)):
        _check_array(name, array, dim)
    full, other = (x, y) if x.ndim >= y.ndim else (y, x)
    if not set(other.dims) <= set(full.dims):
        raise ValueError(
            f"x has the dimensions {x.dims} and y has {y.dims}. Give the same dimension the same "
            "name, with rename. To pair every cell of x with every cell of y, pass "
            "*xarray.broadcast(x, y)."
        )
    for axis in other.dims:
        _check_axis(x, y, axis)
    pending, conflicting = [], []
    for key in [key for key in x.coords if key in y.coords and key not in other.dims]:
        first, second = x.coords[key].variable, y.coords[key].variable
        if first.ndim and second.ndim:
            pending += _compare(key, first, second)
        elif not (first.ndim or second.ndim) and not _known_equal(first, second):
            conflicting.append(key)  # Such as the heights of two variables.
    kept, extra = (a.coords.to_dataset().drop_dims([dim], errors="ignore") for a in (full, other))
    # The place from which a single series was taken is not that of the cells.
    new = {k: v.variable for k, v in extra.coords.items() if v.ndim or other.ndim == full.ndim}
    kept = kept.assign_coords({k: v for k, v in new.items() if k not in full.coords})
    sizes = {axis: size for axis, size in full.sizes.items() if axis != dim}
    coords = kept.drop_vars(conflicting, errors="ignore").coords
    return Grids(x.variable, y.variable, dim, sizes, coords, pending)


def _check_array(name: str, array: xr.DataArray, dim: Hashable) -> None:
    if not is_a(array, "xarray", "DataArray"):
        remedy = (
            f"Choose one of its variables, as in {name}['rain']."
            if is_a(array, "xarray", "Dataset")
            else "Name its axes, as in xarray.DataArray(values, dims=['time', 'lat', 'lon'])."
        )
        raise TypeError(f"{name} must be an xarray DataArray; got {type(array).__name__}. {remedy}")
    if dim not in array.dims:
        raise ValueError(
            f"{name} has no dimension {dim!r}, only {array.dims}. Pass the one along which the "
            "maxima lie as dim."
        )
    if array.sizes[dim] < MIN_ROWS:
        raise ValueError(
            f"Too few rows: {name} has {array.sizes[dim]} along {dim!r}. At least {MIN_ROWS} are "
            "needed."
        )
    if not array.size:
        raise ValueError(
            f"{name} has no cells: its sizes are {dict(array.sizes)}. If you selected a slice of a "
            "falling coordinate, swap its ends."
        )
    if array.dtype.kind not in "fiub":
        raise not_numbers(name, array.dtype)
    reverses = "_Unsigned" in array.attrs or np.any(
        np.asarray(array.attrs.get("scale_factor", 1)) <= 0
    )
    if reverses and array.dtype.kind == "f":  # Floats may have been unpacked already.
        raise ValueError(
            f"{name} is packed in a way that changes the order of its values. Open the file with "
            "mask_and_scale=True, or call xarray.decode_cf."
        )


def _check_axis(x: xr.DataArray, y: xr.DataArray, axis: Hashable) -> None:
    first, second = x.indexes.get(axis), y.indexes.get(axis)
    if first is not None and second is not None:
        if not first.equals(second):
            raise ValueError(
                f"x and y have different coordinates along {axis!r}. To order them alike and keep "
                "the labels that both have, use xarray.align(x, y, join='inner'). If the labels "
                "differ only by rounding or convention, use "
                f"y.assign_coords({{{axis!r}: x[{axis!r}]}}). Otherwise regrid one of them."
            )
    elif x.sizes[axis] != y.sizes[axis]:
        raise ValueError(
            f"x has {x.sizes[axis]:,} entries along {axis!r} and y has {y.sizes[axis]:,}. Select "
            "the same ones from both."
        )
    elif axis in x.coords and axis in y.coords:
        _refuse_unless(_known_equal(x[axis].variable, y[axis].variable), axis)
    elif axis in x.coords or axis in y.coords:
        has, lacks = "xy" if axis in x.coords else "yx"
        raise ValueError(
            f"{has} has coordinates along {axis!r} and {lacks} has none. If they pair up by "
            f"position, use {lacks}.assign_coords({{{axis!r}: {has}[{axis!r}]}})."
        )


def _known_equal(first: xr.Variable, second: xr.Variable) -> bool:
    if first.chunks is None and second.chunks is None:
        return bool(first.equals(second))  # type: ignore[no-untyped-call]
    names = {getattr(variable.data, "name", None) for variable in (first, second)}
    return first.dims == second.dims and len(names) == 1


def _compare(key: Hashable, first: xr.Variable, second: xr.Variable) -> list[Any]:
    """Refuse coordinates that differ, or give the lazy comparison that will."""
    _refuse_unless(set(first.dims) == set(second.dims), key)
    second = second.transpose(*first.dims)
    if _known_equal(first, second):
        return []
    _refuse_unless(first.chunks is not None or second.chunks is not None, key)
    same = ((first == second) | (first.isnull() & second.isnull())).all()
    return [same.data.map_blocks(functools.partial(_refuse_unless, key=key), meta=np.array(True))]


def _refuse_unless(same: Any, key: Hashable) -> Any:
    if not same:
        raise ValueError(
            f"The coordinate {key!r} differs between x and y. If their cells and times do pair "
            f"up, drop it from one, as in y.drop_vars({key!r}). Otherwise regrid one of them."
        )
    return same


def read_block(name: str, block: Any, packing: Packing) -> FloatArray:
    """Part of an array as floats, with NaN for whatever stands for a missing value."""
    block = packing.decode(name, to_array(name, block))
    values = np.array(np.ma.getdata(block), dtype=np.float64, order="C")
    values[np.ma.getmaskarray(block)] = np.nan
    if block.dtype.kind in "iu" and (np.abs(values) > 2**53).any():
        raise ValueError(
            f"{name} has whole numbers too large for a float to keep apart. If they stand for "
            "missing values, mask them with where; otherwise subtract a common offset."
        )
    return values
