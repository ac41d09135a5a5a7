"""The history that a peak file's own marks give: old floods, and the years that they stand for."""

from __future__ import annotations

import numpy as np

from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import option
from .._base.types import BoolArray, FloatArray
from .._data.marks import Marks


def from_marks(
    name: str, marks: Marks, years: FloatArray, gauged: BoolArray, given: FloatArray | None
) -> tuple[FloatArray | None, list[Diagnostic]]:
    """The rows of a column's history. Those that are ``given`` replace what would be assumed.

    The assumption is that every flood as great as the least of the old ones is known, since the
    year that the file names. If it names none, the period begins one mean spacing of the old floods
    before the first, since a period that begins with a flood would hold too many.
    """
    start = years[gauged].min()
    old = marks["historic"] & np.isfinite(marks["value"])
    # An autumn flood may share its calendar year with the one before; the greater is the peak.
    for row in np.flatnonzero(old):
        same = (years == years[row]) & (old | gauged)
        old[row] = not gauged[same].any() and marks["value"][row] >= marks["value"][same].max()
    told = (old | gauged) & (marks["highest_since"] < start - 1) & np.isfinite(marks["value"])
    if not (old | told).any() or (given is not None and not len(given)):
        return given, []
    values = marks["value"][old]
    low = np.where(marks["left_censored"][old], -np.inf, values)
    high = np.where(marks["right_censored"][old], np.inf, values)
    floods = np.column_stack([years[old], years[old], low, high])
    if given is not None:
        own = np.isin(years[old], given[given[:, 0] == given[:, 1], 0])
        return np.vstack([given, floods[~own]]), []

    last, threshold = years[old].max(initial=start - 1), marks["value"][old | told].min()
    first = min(
        years[old].min(initial=start), (marks["highest_since"][told] + 1).min(initial=start)
    )
    if not told.any():
        first -= round((last + 1 - first) / (old.sum() + 1 if last >= start else old.sum()))
    text = (
        f"The file has {len(floods)} historic peak{'s' * (len(floods) != 1)} of {name!r}"
        + " and the year since which a peak was highest" * bool(told.any())
        + f". They were fitted as its history, on the assumption that no other peak from "
        f"{first:.0f} to {last:.0f} reached {threshold:.6g}. If you know better, give those years "
        "and their threshold in "
    )
    rows = np.vstack(
        [[[first, last, -np.inf, threshold]][: int(first < last)] or np.empty((0, 4)), floods]
    )
    return rows, [diagnose("historic-peaks", text, option("history"), ".", columns=[name])]
