"""The readings of a record of maxima that are only bounds: floors, dry years and caps."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.types import FloatArray, IntArray
from .._data.rules import Data
from .._data.sides import read_floor, read_sides
from .._extremes.record import Record
from .._margins.fit import Margins, fit_record
from .._margins.laws import LAWS
from .options import Options


def fit_bounded(record: Record, options: Options) -> tuple[Margins, IntArray]:
    """The margins, and the sides that they gave the rows. They may find a floor unaided."""
    data = Data(record.names, list(record.values.T), record.dropped_rows, record.kept)
    sides = read_sides(data, options.floor, options.censored, options.first_column)
    sides = np.zeros(record.values.T.shape, np.int64) if sides is None else sides
    floors: list[Any] = list(read_floor(options.floor, record.names))
    for j, (column, side) in enumerate(zip(data.values, sides, strict=True)):
        if floors[j] == 0 and LAWS[options.distribution].logarithmic:
            floors[j] = None  # Zeros have no logarithm, so the margins set a floor above them.
        elif floors[j] is not None:  # In single precision a reading may lie just above it.
            floors[j] = float(column[side < 0].max(initial=floors[j]))
    margins = fit_record(
        record,
        distribution=options.distribution,
        trend=options.trend,
        floor=floors,
        censored=sides.T > 0 if (sides > 0).any() else None,
    )
    low = _floors(margins)[:, None] >= record.values.T
    for name, both, floor in zip(record.names, low & (sides > 0), _floors(margins), strict=True):
        if both.any():
            raise ValueError(
                f"{both.sum():,} censored readings of column {name!r} are at or below {floor:.6g}, "
                "the floor that its dry years led to. Give a lower one in floor=."
            )
    return margins, np.where(low, -1, sides)


def _floors(margins: Margins) -> FloatArray:
    return np.full(len(margins.columns), np.nan) if margins.floor is None else margins.floor


def on_own_scale(record: Record, margins: Margins) -> FloatArray:
    """The values as the margins took them: raised to the floor, and for some laws as logarithms."""
    values = np.fmax(record.values, _floors(margins))
    return np.log10(values) if LAWS[margins.distribution].logarithmic else values


def dry_years(record: Record, sides: IntArray) -> FloatArray | None:
    """For each column, what a dry year reads, and the dry years' share of those at the floor."""
    found = np.zeros((len(sides), 2))
    for row, column, side in zip(found, record.values.T, sides, strict=True):
        dry = column == column.min()
        if (side < 0).any() and (dry.sum() > 1 or column.min() == 0):
            row[:] = column.min(), dry.sum() / (side < 0).sum()
    return found if found.any() else None
