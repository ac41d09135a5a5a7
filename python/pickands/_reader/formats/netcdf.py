"""From the series of a NetCDF file, at its stations or at some points, to a grid of cells."""

from __future__ import annotations

import contextlib
import datetime
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.extras import require
from ..budget import Budget, check_width
from ..grid import Builder, Grid
from ..options import Options, Refusal, each, listed, quoted
from ..schema import Convention, Flag
from . import damage

_BATCH_CELLS = 2**16
_HALF_SECOND, _MICROSECOND = (datetime.timedelta(microseconds=n) for n in (500_000, 1))
#: The calendars that agree with the usual one from 1583 on.
_GREGORIAN = ("standard", "gregorian", "proleptic_gregorian")
#: Among the flag_meanings of a variable's flags.
_FAILED = re.compile(r"(?:.*_)?(?<!not_)(?:bad|fail(?:ed)?|suspect|erroneous)(?:_.*)?", re.I)
_AXES = {"latitude": r"degrees?_?n(?:orth)?", "longitude": r"degrees?_?e(?:ast)?"}


class _Place(NamedTuple):
    """A station or a cell: its name, and its index along the dimensions other than time."""

    name: str
    at: dict[str, int]


def read(
    data: bytearray, budget: Budget, options: Options
) -> tuple[list[list[str]], Grid, Convention, str | None]:
    """The headings, the cells, the meaning of the file's flags, and the name of its one station."""
    library = require("netCDF4", extra="netcdf", purpose="Reading NetCDF")
    with _damage_reported():
        file = library.Dataset("table", memory=data)
    with contextlib.closing(file):
        time = _time(file)
        budget.spend_rows(len(time))
        variables = _variables(file, time, options)
        sizes = {d: len(file.dimensions[d]) for d in _across(file, variables[0], time)}
        places = _places(file, sizes, budget, options)
        check_width(width := 1 + len(variables) * len(places))
        builder = Builder(width, budget)
        builder.allow(len(time))
        for rows, cells in _batches(library, time, variables, places, budget):
            builder.add_cells(rows + 1, np.full(len(rows), width), cells)
        several = len(places) > 1
        measured = [v for v in variables if "flag_values" not in v.ncattrs()]

        def name(variable: Any, place: _Place) -> str:
            if not several:
                return str(variable.name)
            return place.name if measured == [variable] else f"{place.name} {variable.name}"

        named = [(v, place, name(v, place)) for v in variables for place in places]
        headings = [[time.name]]
        headings += [list(dict.fromkeys(filter(None, [n, v.name, p.name]))) for v, p, n in named]
        convention = Convention(flags=tuple(_flags(named)))
    return headings, builder.grid(), convention, None if several else places[0].name or None


def _attribute(variable: Any, name: str) -> str:
    with _damage_reported():
        return str(variable.getncattr(name)) if name in variable.ncattrs() else ""


def _time(file: Any) -> Any:
    found = [
        v for v in file.variables.values() if v.ndim == 1 and " since " in _attribute(v, "units")
    ]
    # A date for each station, such as that of its last check, is not the time of the series.
    found = [v for v in found if v.name == v.dimensions[0]] or found
    if not found or not max(map(len, found)):
        raise ValueError(
            "The file has no time with units such as 'days since 1900-01-01'. Open it with xarray, "
            "and pass the variables that you need."
        )
    return max(found, key=len)


def _across(file: Any, variable: Any, time: Any) -> list[str]:
    others = (d for d in variable.dimensions if d != time.dimensions[0])
    return sorted(d for d in others if len(file.dimensions[d]) != 1)


def _variables(file: Any, time: Any, options: Options) -> list[Any]:
    """The numbers along time that share their other dimensions: the most that any has."""
    bounds = {
        _attribute(v, key) for v in file.variables.values() for key in ("bounds", "climatology")
    }
    found = [
        v
        for v in file.variables.values()
        if v.dimensions.count(time.dimensions[0]) == 1
        and v is not time
        and v.name not in bounds
        and not v.name.endswith(("_bnds", "_bounds"))
        and " since " not in _attribute(v, "units")
        and getattr(v.datatype, "kind", "O") in "fiu"
    ]
    if not found:
        raise ValueError(f"The file has no variable of numbers along {quoted(time.name)}.")
    wanted = [v for v in found if v.name in (options.value, *(options.columns or ()))]
    across = max((_across(file, v, time) for v in wanted or found), key=len)
    if others := [v.name for v in found if _across(file, v, time) != across]:
        options.note(f"Left out {listed(others)}, whose dimensions are others.")
    return [v for v in found if v.name not in others]


def _places(file: Any, sizes: dict[str, int], budget: Budget, options: Options) -> list[_Place]:
    if options.point:
        return _nearest(file, sizes, budget, options)
    if len(sizes) > 1:
        axes = _axes(file, sizes, budget)
        middle = [] if axes is None else [tuple(round(float(a.flat[a.size // 2]), 3) for a in axes)]
        raise Refusal(
            f"The file is a grid, with the dimensions {listed(sizes)} beside time.",
            each("point", middle, "or another latitude and longitude, to read the nearest cell"),
            "select the series with xarray",
        )
    check_width(count := math.prod(sizes.values()))
    if not count:
        raise ValueError("The file has no rows of data.")
    names = _station_names(file, sizes, count, budget)
    return [_Place(name, dict.fromkeys(sizes, k)) for k, name in enumerate(names)]


def _station_names(file: Any, sizes: dict[str, int], count: int, budget: Budget) -> list[str]:
    def rank(variable: Any) -> int:
        if _attribute(variable, "cf_role") == "timeseries_id":
            return 0
        if re.fullmatch(r"(?:station|site)_?(?:name|id)", variable.name, re.IGNORECASE):
            return 1
        return 2 if variable.name in sizes else 3

    for variable in sorted((v for v in file.variables.values() if rank(v) < 3), key=rank):
        values = np.ma.getdata(_whole(variable, budget))
        if values.dtype == "S1" and values.size and not values.size % count:
            values = np.array([row.tobytes() for row in values.reshape(count, -1)])
        texts = [
            v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values.flat
        ]
        names = [text.replace("\0", "").strip() for text in texts]
        if len(names) == len(set(names)) == count:
            return names
    return [f"{dimension} {k + 1}" for dimension in sizes for k in range(count)] or [""]


def _whole(variable: Any, budget: Budget) -> NDArray[Any]:
    budget.spend_bytes(8 * math.prod(variable.shape), "Unpacked, the file is")
    with _damage_reported():
        return np.ma.asarray(variable[...])


def _axes(file: Any, sizes: dict[str, int], budget: Budget) -> list[NDArray[Any]] | None:
    """The latitude and the longitude of each place, if those tell the places apart."""
    axes, covered = [], set()
    for name, units in _AXES.items():
        found = [
            v
            for v in file.variables.values()
            if re.fullmatch(units, _attribute(v, "units"), re.IGNORECASE)
            or v.name.lower() in (name, name[:3])
            if all(d in sizes or len(file.dimensions[d]) == 1 for d in v.dimensions)
            and getattr(v.datatype, "kind", "O") in "fiu"
            and len(set(v.dimensions)) == v.ndim
        ]
        if not found:
            return None
        own = [d for d in found[0].dimensions if d in sizes]
        values = np.ma.filled(_whole(found[0], budget).astype(np.float64), np.nan)
        values = values.reshape([sizes[d] for d in own]).transpose(np.argsort(own).tolist())
        axes.append(values.reshape([size if d in own else 1 for d, size in sizes.items()]))
        covered |= set(own)
    if covered != set(sizes) or not all(sizes.values()):
        return None
    budget.check_bytes(32 * math.prod(sizes.values()), "With its coordinates, the file is")
    return list(np.broadcast_arrays(*axes))


def _nearest(file: Any, sizes: dict[str, int], budget: Budget, options: Options) -> list[_Place]:
    if (axes := _axes(file, sizes, budget)) is None:
        raise ValueError(
            f"A latitude and a longitude do not pick one series from the dimensions "
            f"{listed(sizes) or 'of the file'}. Select it with xarray."
        )
    places: list[_Place] = []
    for point in options.point:
        distances = _kilometres(axes, point)
        index = np.unravel_index(distances.argmin(), distances.shape)
        found = [float(axis[index]) for axis in axes]
        name, asked = "{:g},{:g}".format(*found), "{:g},{:g}".format(*point)
        apart = _kilometres(axes, found)
        # A corner of a cell is nearer than its third nearest neighbour.
        reach = np.sort(apart[apart > 0.001])[:3].max(initial=0) if sizes else np.inf
        if not distances[index] <= reach or np.isinf(distances[index]):
            raise ValueError(
                f"The point {asked} lies outside the file's places; the nearest is {name}, "
                f"{distances[index]:,.0f} km away. Give the latitude first, and then the longitude."
            )
        if any(place.name == name for place in places):
            raise ValueError(f"Two points have the same nearest place, {name}. Leave out one.")
        options.note(f"Read the place {name}, which is {distances[index]:,.1f} km from {asked}.")
        places.append(_Place(name, dict(zip(sizes, map(int, index), strict=True))))
    return places


def _kilometres(axes: list[NDArray[Any]], point: Any) -> NDArray[Any]:
    with np.errstate(all="ignore"):
        north, east = map(np.radians, axes)
        latitude, longitude = np.radians(point)
        half = np.sin((north - latitude) / 2) ** 2
        half = half + np.cos(north) * np.cos(latitude) * np.sin((east - longitude) / 2) ** 2
        return np.asarray(
            np.nan_to_num(2 * 6371 * np.arcsin(np.sqrt(np.minimum(half, 1))), nan=np.inf)
        )


def _batches(
    library: Any, time: Any, variables: list[Any], places: list[_Place], budget: Budget
) -> Iterator[tuple[NDArray[Any], list[str]]]:
    """Rows and their cells. The library applies fill values, valid ranges and packing."""
    width = 1 + len(variables) * len(places)
    step = max(_BATCH_CELLS // width, 256)
    for first in range(0, len(time), step):
        rows = slice(first, first + step)
        with _damage_reported():
            counts = np.ma.masked_invalid(time[rows])
        cells = [""] * (len(counts) * width)
        cells[::width] = _dates(library, time, counts)
        columns = ((v, place) for v in variables for place in places)
        for j, (variable, place) in enumerate(columns, 1):
            along = time.dimensions[0]
            index = tuple(rows if d == along else place.at.get(d, 0) for d in variable.dimensions)
            with _damage_reported():
                values = np.ma.asarray(variable[index])
                cells[j::width] = np.where(
                    np.ma.getmaskarray(values), "", values.data.astype(str)
                ).tolist()
        budget.spend_bytes(sum(map(len, cells)), "Unpacked, the file is")
        yield np.arange(first, first + len(counts)), cells


def _dates(library: Any, time: Any, counts: Any) -> list[str]:
    units, calendar = _attribute(time, "units"), _attribute(time, "calendar") or "standard"
    if np.ma.is_masked(counts):
        raise ValueError(f"The time {quoted(time.name)} has gaps. Remove those steps with xarray.")
    with damage.reported(
        f"The time has the units {quoted(units)} and the calendar {quoted(calendar)}, which give "
        "no dates",
        "Open the file with xarray, and give it dates.",
    ):
        values, calendar = counts.data, calendar.lower()
        first, last = library.num2date([values.min(), values.max()], units, calendar)
        if calendar in _GREGORIAN and 1582 < first.year <= last.year < 9999:
            # These are NumPy's dates too, which it writes twenty times as fast.
            zero, one = library.num2date([0, 1], units, calendar)
            steps = values.astype(np.float64) - float(values.min())
            offsets = np.rint(steps * ((one - zero) / _MICROSECOND)).astype("m8[us]")
            start = np.datetime64((first + _HALF_SECOND).isoformat(), "us")
            return list(np.datetime_as_string(start + offsets, "s").tolist())
        found = library.num2date(values, units, calendar) + _HALF_SECOND
        return [
            f"{t.year:04}-{t.month:02}-{t.day:02}T{t.hour:02}:{t.minute:02}:{t.second:02}"
            for t in found
        ]


def _flags(columns: list[tuple[Any, _Place, str]]) -> Iterator[Flag]:
    """As the CF conventions have them, in section 3.5."""
    names = {(variable.name, place.name): (variable, name) for variable, place, name in columns}
    for variable, place, name in columns:
        for other in _attribute(variable, "ancillary_variables").split():
            flags, source = names.get((other, place.name), (None, ""))
            if flags is not None and "flag_values" in flags.ncattrs():
                listing = " ".join(map(str, np.ravel(flags.flag_values).tolist()))
                codes = re.findall(r"(-?[0-9]+)(?:\.0)?", listing)
                pairs = zip(codes, _attribute(flags, "flag_meanings").split(), strict=False)
                failed = "|".join(code for code, word in pairs if _FAILED.fullmatch(word))
                meanings = {"rejected": rf"^(?:{failed})(?:\.0)?$"} if failed else {}
                yield Flag(re.escape(name), re.escape(source), meanings)


def _damage_reported() -> contextlib.AbstractContextManager[None]:
    return damage.reported(
        "The NetCDF file is damaged, or is HDF5 of another kind",
        "Get it again, or export the series as CSV.",
    )
