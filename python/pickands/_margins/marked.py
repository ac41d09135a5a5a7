"""Reads the record of a fit, with what the marks of a table from ``read_table`` add to it."""

from __future__ import annotations

from typing import Any

from .._base.diagnostic import diverted
from .._base.types import BoolArray
from .._data.bounds import bounds_of, policy_for
from .._data.marks import Marks, marks_of
from .._data.sides import by_column
from .._extremes.record import Record, read_record


def read_marked(
    x: Any, y: Any, *, method: Any, series: bool, bounds: bool = True, **options: Any
) -> tuple[Record, Any]:
    """The record for ``read_record``'s options, and the floor with which it is to be fitted.

    A mark counts only where the ``method`` can take it, and no bound does without ``bounds``.
    """
    with diverted():  # `bounds_of` warns of marks that no longer apply.
        marks, options["nan_policy"] = marks_of(x), policy_for(x, options["nan_policy"])
    floor, censored = options.pop("floor"), options.pop("censored")

    def marked(names: tuple[str, ...], kept: BoolArray) -> tuple[Any, Any, dict[str, Marks]]:
        nonlocal floor
        methods = dict(zip(names, by_column("method", method, names, "ml"), strict=True))
        caps = bounds and "l-moments" not in methods.values()
        floor, flags = bounds_of(x, names, kept, floor, censored, floors=bounds, caps=caps)
        old = {k: m for k, m in marks.items() if methods.get(k) in ("ml", "ema") and not series}
        return floor, flags, old

    record = read_record(x, y, **options, marked=marked, for_margins=True)
    return record, floor
