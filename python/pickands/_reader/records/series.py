"""One quantity at one station over time, and what several such are called."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import FloatArray
from ..._data.marks import Marks, unmarked
from .. import choice
from ..options import Options, listed, quoted
from ..schema import Convention
from . import clocks


@dataclasses.dataclass
class Series:
    """Values with their times, in any order."""

    #: As the data name it, or None.
    station: str | None
    #: The name of the file, sheet or block.
    origin: str
    #: The column's name, or None.
    quantity: str | None
    times: NDArray[Any]
    values: FloatArray
    #: The numbers of the rows in the file.
    rows: NDArray[Any]
    options: Options
    time_name: str
    #: Whether the times stand for whole years.
    in_years: bool
    #: The month in which the years of annual maxima start, if the file says.
    year_start: int | None
    convention: Convention
    marks: Marks | None
    #: The seconds by which each time is ahead of UTC, if the file says.
    ahead: NDArray[np.int32] | None
    #: Finds the columns that may tell apart its rows of one time.
    other_keys: Callable[[], list[str]]


def merge(found: list[Series], options: Options) -> list[Series]:
    """Put together the parts of a record that is spread over several files, sheets or blocks."""
    aligned = clocks.on_one_clock([s.times for s in found], [s.ahead for s in found], options)
    for each, times in zip(found, aligned, strict=True):
        each.times = times
    _name_yearly_files(found)
    several = len({each.quantity for each in found}) > 1
    groups: dict[object, list[Series]] = {}
    for k, each in enumerate(found):
        # Two files of "year, peak" that do not overlap may as well be two stations.
        known = each.station is not None or (several and each.quantity is not None)
        groups.setdefault((each.station, each.quantity, each.in_years) if known else k, []).append(
            each
        )
    merged, continued = [], []
    for parts in groups.values():
        if len(parts) == 1 or not _are_parts(parts):
            merged += parts
            continue
        times, values, rows = (
            np.concatenate(arrays)
            for arrays in (comparable(parts), [p.values for p in parts], [p.rows for p in parts])
        )
        marks = None
        if any(p.marks is not None for p in parts):
            marks = np.concatenate(
                [unmarked(p.values) if p.marks is None else p.marks for p in parts]
            )
        whole = dataclasses.replace(parts[0], times=times, values=values, rows=rows, marks=marks)
        merged.append(whole)
        continued += [part.origin for part in parts]
    if continued:
        options.note(f"Read {listed(dict.fromkeys(continued))} as periods of the same records.")
    return merged


def _name_yearly_files(found: list[Series]) -> None:
    """Files whose names differ only in the year, or the month, of their data are of one station."""
    stems: dict[str, list[Series]] = {}
    for each in found:
        if each.station is None and each.times.dtype.kind == "M" and not each.in_years:
            years = each.times.astype("datetime64[Y]").astype(np.int64) + 1970
            # A water year ends in the next, and a year's last hour may be stamped in it.
            own = "|".join(map(str, range(years.min(), years.max() + 1)[:3]))
            period = rf"(.*)(?:{own})(?:[-_]?(?:0[1-9]|1[0-2]))?(?![0-9])(.*)"
            short = np.ptp(each.times) <= np.timedelta64(370, "D")
            if short and (match := re.fullmatch(period, each.origin)):
                stems.setdefault((match[1] + match[2]).strip(" _-./"), []).append(each)
    for stem, parts in stems.items():
        if len({part.origin for part in parts}) > 1:
            for part in parts:
                part.station = stem or part.quantity


def _are_parts(parts: list[Series]) -> bool:
    times = [np.sort(each) for each in comparable(parts)]
    if parts[0].station is not None:  # Downloads may overlap, and then agree.
        every, values = np.concatenate(comparable(parts)), np.concatenate([p.values for p in parts])
        order = np.argsort(every, kind="stable")
        source = np.repeat(np.arange(len(parts)), [len(p.values) for p in parts])[order]
        every, values = every[order], values[order]
        differ = (values[1:] > values[:-1]) | (values[1:] < values[:-1])
        return not ((every[1:] == every[:-1]) & differ & (source[1:] != source[:-1])).any()
    times.sort(key=lambda each: each[0])
    return all(a[-1] < b[0] for a, b in itertools.pairwise(times))


def comparable(found: list[Series]) -> list[NDArray[Any]]:
    """The times of each: all as text, if some are in a model's calendar."""
    if all(each.times.dtype.kind == "M" for each in found):
        return [each.times for each in found]
    return [each.times.astype("U19") for each in found]


def names(found: list[Series]) -> list[str]:
    """The shortest names that tell the series apart."""
    stations = Counter(each.station for each in found)
    origins = Counter(each.origin for each in found)
    quantities = Counter(each.quantity for each in found)
    pairs = Counter((each.station, each.quantity) for each in found)

    def name(each: Series) -> str:
        if each.station is not None and pairs[each.station, each.quantity] == 1:
            if stations[each.station] == 1:
                return each.station
            if len(stations) > 1:
                return f"{each.station} {each.quantity or ''}".strip()
        if each.quantity is not None and (quantities[each.quantity] == 1 or not each.origin):
            return each.quantity
        return each.origin if origins[each.origin] == 1 else f"{each.origin} {each.quantity or ''}"

    return choice.unique_names([[text] if (text := name(each).strip()) else [] for each in found])


def select(found: list[Series], options: Options) -> dict[str, Series]:
    """The series by name: those that the user asked for, or all."""
    every = names(found)
    if options.columns is None:
        return dict(zip(every, found, strict=True))
    aliases = [
        [text for text in (s.station, s.quantity, s.origin, f"{s.origin} {s.quantity}") if text]
        for s in found
    ]
    chosen = {}
    for wanted in options.columns:
        if len(matches := choice.matches(str(wanted), every, aliases, positions=False)) != 1:
            cause = "matches several" if matches else "is none"
            raise ValueError(
                f"{quoted(str(wanted))} {cause} of the records that are joined. Give names from "
                f"{listed(every)}, or choose the quantity with {options.hint('value')}."
            )
        if every[matches[0]] in chosen:
            raise ValueError(f"Column {quoted(str(wanted))} is given twice; give each column once.")
        chosen[every[matches[0]]] = found[matches[0]]
    return chosen
