"""What a record's order, times and repeated values give reason to doubt in any fit of it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import GIVE_TIME, Message, listed, option
from .._base.types import FloatArray
from .._data.heaps import heaps_of_values
from .._extremes.clusters import sorted_by
from .._extremes.record import Record
from .spec import MarginSpec

#: The chance of a false floor in any column, and that of a false cap.
_POINT_MASS = 0.004
#: A stray time lies this share of the others' span away from them, and so many usual steps.
_STRAY_SPAN, _STRAY_STEPS = 0.5, 10
#: The most stray times that are looked for at each end.
_MOST_STRAY = 3


def of_order(record: Record, specs: Sequence[MarginSpec]) -> list[Diagnostic]:
    """The diagnostics of times on which a trend hangs, and of a series that was sorted by size."""
    found = []
    trending = [name for name, spec in zip(record.names, specs, strict=True) if spec.trend]
    if trending and record.years is not None and (stray := _stray(np.unique(record.years))):
        text = (
            f"The time {listed([f'{year:.6g}' for year in stray])} lies far from all others, so it "
            "can decide the trend and the year of the answers. Correct it if it is mistyped, or "
            "leave its row out."
        )
        found.append(diagnose("stray-time", text, columns=trending))
    if specs[0].is_tail and (name := sorted_by(record)) is not None:
        start = f"The rows look sorted by {name!r}"
        if any(spec.run for spec in specs):
            raise ValueError(
                Message(
                    start + ", so neighbours form no clusters. If each is an event, give ",
                    option("run", 0),
                    "; otherwise ",
                    GIVE_TIME,
                    ".",
                )
            )
        text = start + ", so they were taken as independent events, in no order. If they are not, "
        found.append(diagnose("sorted-rows", text, GIVE_TIME, ".", columns=[name]))
    return found


def _stray(years: FloatArray) -> list[float]:
    """Those few of the rising, distinct ``years`` that a long gap parts from the rest."""
    most = min(_MOST_STRAY, (len(years) - 2) // 4)
    if most < 1:
        return []
    gaps = np.diff(years)
    far = gaps > max(_STRAY_SPAN * np.ptp(years[most:-most]), _STRAY_STEPS * np.median(gaps))
    early, late = (int(np.flatnonzero(end[:most]).max(initial=-1)) + 1 for end in (far, far[::-1]))
    return [*years[:early].tolist(), *years[len(years) - late :].tolist()]


def of_point_masses(record: Record, *, floors: bool = True) -> list[Diagnostic]:
    """The diagnostics of floors and caps that the record does not mark as bounds."""
    low, high = {}, {}
    for j in range(len(record.names)):
        name, _, values, sides, *_ = record.column(j)
        floor, limits = heaps_of_values(values[sides <= 0], _POINT_MASS / len(record.names))
        of_all = f"of {len(values):,} rows)"
        if floors and floor and not (sides < 0).any():
            low[name] = f"{name!r} ({floor.value:.12g} in {floor.rows:,} {of_all}"
        limits = tuple(cap for cap in limits if cap.value > values[sides < 0].max(initial=-np.inf))
        if limits:
            rows = sum(cap.rows for cap in limits)
            at = listed([f"{cap.value:.12g}" for cap in limits])
            high[name] = f"{name!r} ({at} in {rows:,} {of_all}"
    found = []
    if low:
        text = Message(
            f"The least value repeats more than rounding explains in {listed([*low.values()])}, "
            "which biases the dependence: give it as ",
            option("floor"),
            ", or mark it as missing if it stands for gaps.",
        )
        found.append(diagnose("floor", text, columns=low))
    if high:
        text = Message(
            f"High values repeat more than rounding explains in {listed([*high.values()])}: if "
            "they are caps or policy limits, which bias the tails, mark those readings with ",
            option("censored"),
            ".",
        )
        found.append(diagnose("cap", text, columns=high))
    return found
