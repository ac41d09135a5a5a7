"""What the margins leave of a record of maxima. The dependence needs only their order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.limits import MIN_ROWS
from .._base.runtime import Run
from .._base.types import BoolArray, FloatArray, IntArray
from .._data.ranks import Ranks, rank_with_sides
from .._data.rules import refuse_constant
from .._data.sides import ranking_keys
from .._extremes.record import Record
from .._margins.bounded import level_sides
from .._margins.maxima import MaximaMargin


class Residuals(NamedTuple):
    """One row for each column, with NaN where it has no reading."""

    names: tuple[str, ...]
    values: FloatArray
    sides: IntArray
    dropped_rows: int

    @classmethod
    def of(cls, record: Record, margins: Sequence[MaximaMargin]) -> Residuals:
        """Those of the record's rows, in their order."""
        values, sides = record.values.T.copy(), np.zeros(record.values.T.shape, np.int64)
        for j, margin in enumerate(margins):
            own = margin.residuals(record.column(j))
            values[j, own.rows], sides[j, own.rows] = own.values, own.sides
        return cls(record.names, values, sides, record.dropped_rows)

    @property
    def present(self) -> BoolArray:
        """Where there is a reading."""
        return np.asarray(~np.isnan(self.values))

    @property
    def keys(self) -> FloatArray:
        """Numbers in the order of what is known, in which the readings at a floor tie."""
        keys = np.full(self.values.shape, np.nan)
        for out, values, sides, rows in zip(
            keys, self.values, self.sides, self.present, strict=True
        ):
            out[rows] = ranking_keys(values[rows], sides[rows])
        return keys

    def levelled(self) -> Residuals:
        """With each floor level again, at the highest point to which a trend has tilted it."""
        sides = self.sides.copy()
        for name, values, side, rows in zip(
            self.names, self.values, sides, self.present, strict=True
        ):
            side[rows] = level_sides(name, values[rows], side[rows])
        return self._replace(sides=sides)

    def ranks(self, run: Run) -> Ranks:
        """Those of the rows that have every column."""
        shared = self.present.all(axis=0)
        if (n := int(shared.sum())) < MIN_ROWS:
            raise too_few_shared(self.names, n)
        for name, keys in zip(self.names, self.keys[:, shared], strict=True):
            refuse_constant(name, keys, "dependence")
        dropped = self.dropped_rows + shared.size - n
        return rank_with_sides(
            list(self.values[:, shared]), self.sides[:, shared], self.names, dropped, run
        )


def too_few_shared(names: Sequence[str], count: int, least: int = MIN_ROWS) -> ValueError:
    """The error for two columns whose records hardly overlap."""
    return ValueError(
        f"Columns {names[0]!r} and {names[1]!r} share {count} rows, and their dependence needs at "
        f"least {least}. Leave one out, or fit each alone."
    )
