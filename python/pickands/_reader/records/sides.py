"""Sheets with several times: records side by side, or one record with further dates."""

from __future__ import annotations

import contextlib
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..options import Refusal, each, listed
from ..sheet import Sheet
from . import stamps
from .stamps import Stamp

_DAY = 86_400


class Side(NamedTuple):
    """Columns of numbers, and the times that stand with them."""

    stamps: list[Stamp]
    columns: list[int]


def split(sheet: Sheet, found: list[Stamp], columns: list[int]) -> list[Side]:
    """One side, unless the sheet has records whose rows do not belong together."""
    whole = [Side(found, columns)]
    if len(found) < 2 or len(columns) < 2:
        return whole
    sides = _sides(found, columns)
    if len(sides) < 2:
        return whole
    if any(s.is_year for s in sides[0].stamps) and not any(
        s.is_year for side in sides[1:] for s in side.stamps
    ):
        return whole if _share_years(sheet, sides) else sides
    firsts = [min(side.stamps, key=lambda s: not s.is_year) for side in sides]
    texts = {tuple(sheet.column(j).text() for j in stamp.parts.values()) for stamp in firsts}
    if len(texts) == 1:
        return [Side(sides[0].stamps, columns)]
    alike = len({re.sub(r"[\W\d_]", "", sheet.name(s.first).casefold()) for s in firsts}) == 1
    try:
        times = [_seconds(sheet, stamp) for stamp in firsts]
    except ValueError:
        return sides if alike else whole
    if any(s.is_year for s in firsts):
        return sides if alike or all(map(_is_record, times)) else whole
    if all(np.array_equal(times[0], other, equal_nan=True) for other in times):
        return [Side(sides[0].stamps, columns)]
    if all(map(_is_record, times)) and all(map(_is_regular, times)):
        return sides
    if _same_events(times):
        return whole
    annual = all(_is_record(t) and _spacing(t) > 250 * _DAY for t in times)
    return sides if alike or annual else whole


def _sides(found: list[Stamp], columns: list[int]) -> list[Side]:
    """Each column goes with the time before it, or after it if the sheet starts with a value."""
    items: list[tuple[int, Stamp | None]] = [(s.first, s) for s in found]
    items = sorted(items + [(j, None) for j in columns], key=lambda item: item[0])
    backwards = items[0][1] is None and items[-1][1] is not None
    sides = [Side([], [])]
    for j, stamp in reversed(items) if backwards else items:
        if stamp is None:
            sides[-1].columns.append(j)
        elif sides[-1].columns and sides[-1].stamps:
            sides.append(Side([stamp], []))
        else:
            sides[-1].stamps.append(stamp)
    sides = [Side(side.stamps, sorted(side.columns)) for side in sides if side.columns]
    return sides[::-1] if backwards else sides


def _share_years(sheet: Sheet, sides: list[Side]) -> bool:
    """Whether the dates of the other sides are within reach of the year in their row."""
    try:
        years = _seconds(sheet, next(s for s in sides[0].stamps if s.is_year))
        others = [_seconds(sheet, side.stamps[0]) - years for side in sides[1:]]
    except ValueError:
        return True
    return not any(
        (np.abs(t - 183 * _DAY) > 550 * _DAY).any() and _is_record(t + years) for t in others
    )


def _seconds(sheet: Sheet, stamp: Stamp) -> NDArray[Any]:
    """NaN where a row has no time."""
    rows = ~sheet.blank(stamp.first)
    seconds = np.full(len(sheet), np.nan)
    times = stamps.read(sheet, stamp, sheet.options.quiet(), rows)
    seconds[rows] = times.astype("datetime64[s]").astype(np.int64)
    return seconds


def _steps(times: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(np.diff(times[~np.isnan(times)]))


def _spacing(times: NDArray[Any]) -> float:
    steps = _steps(np.sort(times))
    return float(np.median(steps)) if len(steps) else 0.0


def _is_record(times: NDArray[Any]) -> bool:
    """Whether hardly any time occurs twice."""
    steps = _steps(np.sort(times))
    return bool(len(steps) > 1 and (steps > 0).mean() > 0.95)


def _is_regular(times: NDArray[Any]) -> bool:
    spacing = _spacing(times)
    usual = np.isclose(np.abs(_steps(times)), spacing, rtol=0.11 if spacing < 40 * _DAY else 0.01)
    return bool(usual.mean() > 0.6)


def _same_events(times: list[NDArray[Any]]) -> bool:
    """Whether the dates in a row are those of one year's peaks, or of one event."""
    spacing = min(map(_spacing, times))
    for other in times[1:]:
        apart = np.abs(other - times[0])
        if not (apart := apart[~np.isnan(apart)]).size:
            return False
        if apart.max() >= 366 * _DAY if spacing > 250 * _DAY else np.median(apart) > spacing / 2:
            return False
    return True


def choose(sheet: Sheet, found: list[Stamp], annual: bool) -> Stamp:
    """The time of a side's rows. ``annual`` says that a column of years tells them apart."""
    years, dated = ([s for s in found if s.is_year == flag] for flag in (True, False))
    choices = years if (annual and years) or not dated else dated
    if len(choices) > 1 and len({sheet.column(s.first).text() for s in choices}) > 1:
        with contextlib.suppress(ValueError):  # A date may stand beside its year, month and day.
            first, *others = (_seconds(sheet, stamp) for stamp in choices)
            if all(np.array_equal(first, other, equal_nan=True) for other in others):
                return choices[0]
        names = [sheet.names[s.first] for s in choices]
        raise Refusal(
            f"Each of the columns {listed(names)} may be the time.",
            each("time", names[:6]),
            "remove those that are not",
        )
    return choices[0]
