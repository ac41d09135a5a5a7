"""The phrases in which answers are given."""

from __future__ import annotations

import math

from .._base.interval import Interval, around
from .analysis import Analysis
from .design_values import Event
from .document import Table, number

#: What stands before the limits where an answer is a sentence of its own.
LIMITS = "95% interval "


def brief(answer: Interval, unit: str = "", label: str = "") -> str:
    """A value with its unit, and its limits if it has any."""
    bare = answer.low == answer.high and math.isfinite(answer.value)
    text = number(float(answer.value)) if bare else answer._brief(label)
    text = f"{int(text):,}" if text.removeprefix("-").isdecimal() else text
    value, bracket, limits = text.partition(" (")
    return f"{value} {unit}".rstrip() + bracket + limits


def once_in(period: Interval, unit: str, label: str = "") -> str:
    """A return period in words."""
    if math.isfinite(period.value):
        return f"once in {brief(period, unit, label)}"
    if not math.isfinite(period.low):
        return "beyond the margins"
    least = Interval(**around(period.low, period.low, math.inf, period.level))._texts()[0]
    return f"beyond the margins ({label}from {least} {unit}, no upper limit)"


def above(event: Event, found: Analysis) -> str:
    """As in "rain above 6 in and sea above 4 ft"."""
    pairs = zip(found.data, event.values, strict=True)
    return " and ".join(f"{name} above {x:.10g} {found.unit(name)}".rstrip() for name, x in pairs)


def grouped(header: list[str], rows: list[list[str]], text_columns: int) -> Table:
    """A table in which a leading label stands only on the first of its rows."""
    shown = [
        [
            "" if j < text_columns and row[: j + 1] == before[: j + 1] else cell
            for j, cell in enumerate(row)
        ]
        for before, row in zip([[], *rows], rows, strict=False)
    ]
    return Table(header, shown, text_columns)
