"""The bounds that a file's own flags mark, as ``--floor`` and ``--censored`` would give them."""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

from .._base.types import BoolArray, FloatArray
from .._data.bounds import bounds_of
from .._data.marks import MarkedTable, unmarked
from .._extremes.blocks import BlockMaxima, block_maxima
from . import design_flags

_SIDES = ("left_censored", "right_censored")
_LOWEST = np.finfo(np.float64).min


def of_blocks(table: MarkedTable, blocks: BlockMaxima, options: dict[str, Any]) -> MarkedTable:
    """The ``blocks`` that ``options`` gave. Each is a bound if the reading that gave it is."""
    columns = table._as_table()
    found = MarkedTable(blocks._as_table())
    for side in _SIDES:
        only = {
            name: np.where(marks[side] | np.isnan(columns[name]), columns[name], _LOWEST)
            for name, marks in table.marks.items()
            if name in table and marks[side].any()
        }
        of_bounds = block_maxima(columns | only, **options)._as_table() if only else {}
        for name in only:
            marks = found.marks.setdefault(name, unmarked(found[name]))
            marks[side] = of_bounds[name] == found[name]
    return found


def of_history(table: MarkedTable, data: dict[str, FloatArray]) -> MarkedTable:
    """The columns with the marks that make a history. `add` has dealt with the others."""
    marks = {name: own.copy() for name, own in table.marks.items() if name in data}
    for own in marks.values():
        for side in _SIDES:
            own[side] &= own["historic"]
    return MarkedTable(data, marks=marks)


def add(
    table: MarkedTable,
    data: dict[str, FloatArray],
    censored: BoolArray | None,
    args: argparse.Namespace,
) -> BoolArray | None:
    """``censored`` with the table's lower bounds. Its upper bounds go into ``args.floor``."""
    if not table.marks:
        return censored
    able = (
        (len(data) == 2 or design_flags.fitted(args)) and not args.pairs and args.estimator == "md"
    )
    able = able and args.test in ("auto", "calibrated", "none")
    gaps = np.isnan(list(data.values()))
    kept = ~np.asarray(
        gaps.all(axis=0) if args.pairs or args.nan_policy == "available" else gaps.any(axis=0)
    )
    args.floor, flags = bounds_of(
        table,
        list(data),
        kept,
        args.floor,
        censored,
        floors=able,
        caps=able and "l-moments" not in dict(args.method or ()).values(),
    )
    return censored if flags is censored else np.column_stack(list(flags.values()))
