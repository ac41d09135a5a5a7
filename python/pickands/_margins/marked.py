"""Reads the record of a fit, with what the marks of a table from ``read_table`` add to it."""

from __future__ import annotations

from typing import Any

from .._base.diagnostic import diverted
from .._data.bounds import bounds_of, policy_for
from .._data.marks import marks_of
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
    options["for_margins"] = True
    first: dict[str, Any] = {**options, "history": None} if marks else options
    record = read_record(x, y, **first)
    methods = dict(zip(record.names, by_column("method", method, record.names, "ml"), strict=True))
    options["floor"], options["censored"] = bounds_of(
        x,
        record.names,
        record.kept,
        options["floor"],
        options["censored"],
        floors=bounds,
        caps=bounds and "l-moments" not in methods.values(),
    )
    if marks:
        old = {k: m for k, m in marks.items() if methods.get(k) in ("ml", "ema") and not series}
        record = read_record(x, y, **options, marks=old)
    return record, options["floor"]
