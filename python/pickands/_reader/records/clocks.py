"""Times in several zones, or in summer and winter time, put on one clock."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import zones
from ..column import Distinct
from ..options import Options
from ..sheet import Sheet
from .stamps import Stamp

#: In the shape of a cell, what follows its time of day.
_SUFFIX = re.compile(r".*?1:11(?::11(?:[.,]1+)?)? ?(?:[ap]m\b)?(.*)", re.IGNORECASE | re.DOTALL)
_UTC = r"\b((?:UTC|GMT) ?(?:[-+][0-9:]{1,5})?)(?![\w+-])"
_STATED = re.compile(rf"[#\s]*time[ _]?zone\W{{1,5}}{_UTC}", re.IGNORECASE)


def offsets(sheet: Sheet, stamp: Stamp) -> NDArray[np.int32] | None:
    """Each row's seconds ahead of UTC, if a column, the times themselves or the header say."""
    if (j := stamp.parts.get("zone")) is not None:
        return _of(sheet.column(j).distinct)
    if (j := stamp.parts.get("clock", stamp.parts.get("date"))) is not None:
        column = sheet.column(j)
        found = [_SUFFIX.match(shape) for shape in column.shapes.texts]
        sizes = np.array([len(match[1].encode()) if match else 0 for match in found], np.uint32)
        if sizes.any():
            return _of(column.ends(sizes[column.shapes.codes]).distinct)
    stated = [re.search(_UTC, sheet.name(j)) for j in stamp.parts.values()]
    for match in filter(None, stated + [_STATED.match(line) for line in sheet.remarks]):
        if (seconds := zones.offset(match[1].strip())) is not None:
            return np.full(len(sheet), seconds, np.int32)
    return None


def _of(names: Distinct) -> NDArray[np.int32] | None:
    found = [zones.offset(name) for name in names.texts]
    return None if None in found else np.array(found, np.int32)[names.codes]


def on_one_clock(
    times: Sequence[NDArray[Any]], ahead: Sequence[NDArray[np.int32] | None], options: Options
) -> Sequence[NDArray[Any]]:
    """The times of some records by the clock that is furthest behind, which is never summer time.

    A value for a whole day belongs to its date in any zone, so daily records stay as they are.
    """
    known = [each for each in ahead if each is not None]
    if not known or any(each.dtype.kind != "M" for each in times):
        return times
    least = min(int(each.min()) for each in known)
    alike = all(each.max() == least for each in known)
    if (alike and len(known) == len(times)) or not any(map(_is_subdaily, times)):
        return times
    if len(known) < len(times):
        options.note(
            "Only some of the records give their time zone, so all were matched by their clocks as "
            "written. If those differ, give each record a column with its zone."
        )
        return times
    options.note(
        "The times are in several zones, or in summer and winter time. All were put on one clock, "
        f"UTC{zones.written(least)}."
    )
    pairs = zip(times, known, strict=True)
    return [t - (a - least).astype("timedelta64[s]") if _is_subdaily(t) else t for t, a in pairs]


def _is_subdaily(times: NDArray[Any]) -> bool:
    steps: Any = np.diff(np.unique(times[:100_000].astype(np.int64)))
    return bool(len(steps) and np.median(steps) < 23 * 3600)
