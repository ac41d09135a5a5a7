"""Whether two arrays that carry labels may be broadcast against each other by position."""

from __future__ import annotations

from typing import Any

from .containers import is_a
from .pairing import check_labels


def check_axes(x: Any, y: Any) -> None:
    """Refuse x and y if their labels differ along an axis on which their entries are paired."""
    first, second = _axes(x), _axes(y)
    vectors = len(first) == len(second) == 1
    for a, b in zip(reversed(first), reversed(second), strict=False):
        # A single entry that is repeated, or the name of a single column, pairs with anything.
        if min(len(a), len(b)) > 1 or (vectors and len(a) == len(b)):
            check_labels([("x", a), ("y", b)])


def _axes(array: Any) -> list[Any]:
    """A vector along each axis, with the labels of that axis; nothing if there are no labels."""
    if is_a(array, "dask.dataframe", "Series", "DataFrame"):
        array = array.compute()
    if is_a(array, "pandas", "Series", "DataFrame"):
        return [labels.to_series() for labels in array.axes]
    if is_a(array, "xarray", "DataArray") and array.size:
        dims = array.dims
        return [array.isel({other: 0 for other in dims if other != dim}) for dim in dims]
    return []
