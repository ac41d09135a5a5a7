"""One quantity at one station over time, and what several such are called."""

from __future__ import annotations

import dataclasses
import itertools
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import FloatArray
from .. import choice
from ..options import Options, listed, quoted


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
    in_years: bool = False
    #: The month in which the years of annual maxima start, if the file says, and their naming.
    year_start: int | None = None
    named_by_end: bool = False


def merge(found: list[Series], options: Options) -> list[Series]:
    """Put together the parts of a record that is spread over several files, sheets or blocks."""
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
        merged.append(dataclasses.replace(parts[0], times=times, values=values, rows=rows))
        continued += [part.origin for part in parts]
    if continued:
        options.note(f"Read {listed(dict.fromkeys(continued))} as periods of the same records.")
    return merged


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
