"""The rules that data must meet before they are ranked."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.limits import MAX_COLUMNS, MIN_ROWS
from .._base.types import BoolArray, FloatArray, NanPolicy
from .columns import Column, read_columns
from .tables import check_size


class Data(NamedTuple):
    """Complete rows of columns, none of them constant."""

    names: tuple[str, ...]
    values: list[NDArray[Any]]
    dropped_rows: int
    #: Which of the input's rows are here; None if all are.
    kept: BoolArray | None = None


def check_data(
    x: Any,
    y: Any,
    nan_policy: NanPolicy,
    *,
    min_rows: int = MIN_ROWS,
    max_columns: int = MAX_COLUMNS,
) -> Data:
    """Read the input and apply the rules that hold everywhere."""
    checks.choice("nan_policy", nan_policy, ("raise", "omit"))
    columns = read_columns(x, y, max_columns=max_columns)
    check_width(columns, max_columns)
    return complete_rows(columns, nan_policy, min_rows)


def complete_rows(columns: list[Column], nan_policy: NanPolicy, min_rows: int = MIN_ROWS) -> Data:
    """Apply the rules on missing values, on the number of rows and on constant columns."""
    keep = None
    values = [column.values for column in columns]
    total = len(values[0])
    if gaps := [column.missing for column in columns if column.missing is not None]:
        if nan_policy == "raise":
            raise missing_error(columns)
        keep = ~np.logical_or.reduce(gaps)
        values = [column[keep] for column in values]
    n = len(values[0])
    if n < min_rows:
        dropped = f" after dropping {total - n:,} with missing values" if n < total else ""
        raise ValueError(f"Too few rows: {n}{dropped}. At least {min_rows} are needed.")
    for column, kept in zip(columns, values, strict=True):
        refuse_constant(column.name, kept, "dependence" if len(columns) > 1 else "extremes")
    return Data(tuple(column.name for column in columns), values, total - n, keep)


def available_rows(columns: list[Column]) -> Data:
    """The rows that have any reading, as floats with NaN for the missing ones."""
    values = [to_floats(column) for column in columns]
    for column, floats in zip(columns, values, strict=True):
        if len(own := floats[~np.isnan(floats)]) < MIN_ROWS:
            raise ValueError(
                f"Column {column.name!r} has {len(own)} readings, and at least {MIN_ROWS} are "
                "needed. Leave it out."
            )
        refuse_constant(column.name, own, "extremes")
    keep = np.asarray(~np.isnan(values).all(axis=0))
    names = tuple(column.name for column in columns)
    return Data(names, [floats[keep] for floats in values], int((~keep).sum()), keep)


def refuse_constant(name: str, values: NDArray[Any], subject: str) -> None:
    """Refuse a column that has one value alone."""
    if values[0] == values[-1] and (values == values[0]).all():
        raise ValueError(
            f"Column {name!r} is constant (always {values[0]}), so it says nothing about "
            f"{subject}; choose another column."
        )


def check_width(columns: list[Column], max_columns: int) -> None:
    """Refuse fewer than two columns, or more than ``max_columns``."""
    if len(columns) < 2:
        raise ValueError(f"Dependence needs at least two columns; got {len(columns)}.")
    check_size(0, len(columns), max_columns)


def missing_error(columns: list[Column]) -> ValueError:
    """The error that names the columns with missing values, and the counts."""
    counts = [
        f"{int(column.missing.sum()):,} in column {column.name!r}"
        for column in columns
        if column.missing is not None
    ]
    listed = ", ".join(counts[:5]) + (", and more" if len(counts) > 5 else "")
    return ValueError(f"Missing values: {listed}. Pass nan_policy='omit' to drop those rows.")


def to_floats(column: Column) -> FloatArray:
    """A copy of the values as floats, with NaN for the missing ones."""
    try:
        values = column.values.astype(np.float64)
    except OverflowError:
        raise ValueError(f"Column {column.name!r} has a value too large for a float.") from None
    if column.missing is not None:
        values[column.missing] = np.nan
    return values
