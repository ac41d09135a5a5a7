"""Whether vectors that carry labels may be paired by position."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .containers import dimensions, is_a


def row_labels(vector: Any) -> Any:
    """The pandas index of a vector's rows, or None."""
    if is_a(vector, "xarray", "DataArray"):
        return vector.indexes.get(vector.dims[0]) if vector.ndim else None
    return vector.index if is_a(vector, "pandas", "Series") else None


def check_labels(named: Iterable[tuple[str, Any]]) -> None:
    """Refuse vectors whose labels say that their rows are not the same rows."""
    first: dict[Any, tuple[str, Any]] = {}
    for name, vector in named:
        for kind, labels in _labellings(vector).items():
            other, expected = first.setdefault(kind, (name, labels))
            if labels is not expected and not _same(labels, expected):
                raise ValueError(
                    f"The series {other!r} and {name!r} have different indexes. Pair them by label "
                    "with pandas.concat([x, y], axis=1) or xarray.align(x, y), or by position "
                    "with .to_numpy()."
                )
        if axes := dimensions(vector):
            labelled = row_labels(vector) is not None
            other, (axis, both) = first.setdefault("axis", (name, (axes[0], labelled)))
            if axis != axes[0] and not (both and labelled):
                raise ValueError(
                    f"The variables {other!r} and {name!r} lie along different dimensions, "
                    f"{axis!r} and {axes[0]!r}. If their rows do pair up, pass plain arrays."
                )


def _labellings(vector: Any) -> dict[Any, Any]:
    """The index; for want of one, the coordinates along the rows, such as a station's times."""
    if (index := row_labels(vector)) is not None:
        return {"index": index}
    if not is_a(vector, "xarray", "DataArray"):
        return {}
    along = {key: c for key, c in vector.coords.items() if c.dims == vector.dims[:1]}
    return {("coordinate", key): c.variable.to_index() for key, c in along.items()}


def _same(labels: Any, expected: Any) -> bool:
    try:
        return bool(labels.equals(expected))
    except (TypeError, ValueError):  # Labels of kinds that cannot be compared.
        return False
