"""Finding the time among the data: in a column, an index, a coordinate or a vector of its own."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from .._base.limits import MAX_COLUMNS
from .containers import is_a, shape_of
from .pairing import row_labels
from .tables import Named, paired, split
from .times import holds_dates


def split_time(
    x: Any, y: Any, time: Any, *, use_index: bool = True, single: bool = True
) -> tuple[Named, str, Any]:
    """The named vectors without the time, what messages call the time, and its vector or None.

    ``single`` lets x be one vector. With ``use_index``, row labels that are dates serve as the
    time if no column does.
    """
    if y is None and single and is_vector(x):
        name = None if is_a(x, "dask.array", "Array") else getattr(x, "name", None)
        x = {"x" if name is None else name: x}
    named = split(_series_only(x), y, max_columns=MAX_COLUMNS)
    along = _along_rows(named)
    if time is None:
        found = [name for name, vector in named if holds_dates(vector)]
        if len(found) > 1:
            raise ValueError(
                f"Several columns hold dates, {found}. Give time=, a column's name or the dates "
                "themselves."
            )
        if not found:
            dated = (labels for _, labels in along if use_index and holds_dates(labels))
            return named, "time", next(dated, None)
        time = found[0]
    if isinstance(time, str):
        names = [name for name, _ in named]
        if names.count(time) > 1:
            raise ValueError("Several columns have the same name; give each its own.")
        vector = dict(along + named).get(time)
        if vector is None:
            raise ValueError(f"There is no column {time!r}; the columns are {names[:12]}.")
        return [pair for pair in named if pair[0] != time], f"The time column {time!r}", vector
    if not (shape := shape_of("time", time)) or shape[1:] not in ((), (1,)):
        raise ValueError("time must be a column's name, or a vector with a date for each row.")
    time = paired([("time", time), *named])[0][1]
    if any(_is_reordering(time, labels) for _, labels in along):
        raise ValueError(
            "time holds the dates of the data's own index in another order. Leave time out to "
            "use that index, or pair them by position with .to_numpy()."
        )
    return named, "time", time


def is_vector(x: Any) -> bool:
    """Whether ``x`` is one vector, and no table."""
    if isinstance(x, Mapping | Iterator) or hasattr(type(x), "_as_table"):
        return False
    if hasattr(type(x), "columns") or getattr(getattr(x, "dtype", None), "names", None):
        return False
    return len(shape_of("x", x)) == 1


def _series_only(x: Any) -> Any:
    """A Dataset without what describes its grid: the bounds of cells, and the map's projection."""
    if not is_a(x, "xarray", "Dataset"):
        return x
    bounds = {(v.attrs | v.encoding).get("bounds") for v in x.variables.values()}
    return {
        name: vector
        for name, vector in x.items()
        if vector.ndim and name not in bounds and not str(name).endswith(("_bnds", "_bounds"))
    }


def _along_rows(named: Named) -> Named:
    """What labels the rows: an index, the levels of one, and xarray's other coordinates."""
    index = next((i for _, vector in named if (i := row_labels(vector)) is not None), None)
    along: Named = []
    if index is not None:
        along += [(str(name), index.get_level_values(k)) for k, name in enumerate(index.names)]
    for _, vector in named[:2]:
        if is_a(vector, "xarray", "DataArray"):
            along += [(str(k), c) for k, c in vector.coords.items() if c.dims == vector.dims[:1]]
    return along


def _is_reordering(time: Any, index: Any) -> bool:
    if not is_a(time, "pandas", "Index") or type(index) is not type(time):
        return False
    if not holds_dates(time) or time.equals(index):
        return False
    return bool(time.sort_values().equals(index.sort_values()))
