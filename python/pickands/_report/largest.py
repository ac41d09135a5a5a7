"""The record's largest events, with their dates."""

from __future__ import annotations

import numpy as np

from .._base.types import FloatArray, IntArray
from .._extremes.clusters import timeline
from .._extremes.record import Record
from .._joint.model import JointModel
from .._margins.tail import TailMargin
from .analysis import Analysis
from .document import Part, Table, number
from .phrases import grouped

_EVENTS = 5
#: The sites that are named for each event of a network.
_SITES = 3


def storm_length(model: JointModel) -> int:
    """The steps on either side of a peak that may belong to its storm; 0 if rows stand alone."""
    runs = [max(m.run, 1) for m in model._every_margin if isinstance(m, TailMargin)]
    return 2 * max(runs) + (model._spec.lag if model._spec else 0) if runs else 0


def top_rows(record: Record, sizes: FloatArray, reach: int) -> list[int]:
    """The rows of greatest size, of which no two lie within ``reach`` steps of each other."""
    places, rows = _places(record, reach), list[int]()
    for row in np.argsort(-sizes, kind="stable")[: np.count_nonzero(~np.isnan(sizes))].tolist():
        if (np.abs(places[rows] - places[row]) > reach).all():
            rows.append(row)
        if len(rows) == _EVENTS:
            break
    return rows


def storm_of(record: Record, row: int, reach: int) -> IntArray:
    """The positions of the rows within ``reach`` steps of this one."""
    places = _places(record, reach)
    return np.flatnonzero(np.abs(places - places[row]) <= reach)


def _places(record: Record, reach: int) -> FloatArray:
    places = np.arange(len(record.values), dtype=np.float64)
    if reach:
        order, steps = timeline(record)
        places[order] = steps
    return places


def rarities(record: Record) -> FloatArray:
    """Each reading on the exponential scale, by its rank in its column; 0 where it is missing."""
    found = np.zeros(record.values.shape)
    for values, out in zip(record.values.T, found.T, strict=True):
        own = values[present := ~np.isnan(values)]
        out[present] = -np.log1p(-np.searchsorted(np.sort(own), own) / len(own))
    return found


def when(record: Record, row: int, found: Analysis) -> str:
    """The date of a row, its block or its year; or else its number."""
    place = int(np.flatnonzero(record.kept)[row])
    if found.blocks:
        return found.blocks.labels[place]
    if record.years is None:
        return f"row {place + 1:,}"
    if record.days is None:
        year = record.years[row]
        return f"{year:.6g}" + f", row {place + 1:,}" * int(np.sum(record.years == year) > 1)
    day = np.datetime64("1970-01-01") + int(np.floor(record.days[row]))
    # Days of a model's own calendar are no dates.
    true = abs(1970 + record.days[row] / 365.2425 - record.years[row]) < 0.007
    return str(day) if true else f"{record.years[row]:.2f}"


def parts(model: JointModel, found: Analysis) -> list[Part]:
    """Those of each column, or of a network as a whole; and the old floods."""
    record, reach = model._record, storm_length(model)
    assert record is not None
    listed = _of_network if len(record.names) > 2 else _of_columns
    return listed(record, reach, found) + _old_floods(record, found)


def _kind(record: Record, row: int) -> list[str]:
    return [] if record.groups is None else [record.group_names[record.groups[row]]]


def _of_columns(record: Record, reach: int, found: Analysis) -> list[Part]:
    def reading(row: int, j: int) -> str:
        side = 0 if record.sides is None else record.sides[row, j]
        value = record.values[row, j]
        return "missing" if np.isnan(value) else ("", "≥ ", "≤ ")[side] + number(value)

    width = len(record.names)
    rows = [
        [name, when(record, row, found), *_kind(record, row)]
        + [reading(row, k) for k in range(width)]
        for j, name in enumerate(record.names)
        for row in top_rows(record, record.values[:, j], reach)
    ]
    words = ["largest in", "when", *["kind"] * bool(record.group_names)]
    said = f"The greatest {'storms' if reach else 'readings'}, as measured"
    if width == 1:
        header = [*words[1:], found.label(record.names[0])]
        return [f"{said}.", Table(header, [row[1:] for row in rows], len(words) - 1)]
    other = "at the same step" if reach else f"in the same {found.observation}"
    return [
        f"{said}, each beside the other column {other}.",
        grouped([*words, *map(found.label, record.names)], rows, len(words)),
    ]


def _of_network(record: Record, reach: int, found: Analysis) -> list[Part]:
    rarity, rows = rarities(record), []
    for row in top_rows(record, rarity.mean(axis=1), reach):
        storm = storm_of(record, row, reach)
        peaks, own = np.fmax.reduce(record.values[storm]), rarity[storm].max(axis=0)
        highest = [
            f"{record.names[j]} {number(peaks[j])} {found.unit(record.names[j])}".rstrip()
            for j in np.argsort(-own, kind="stable")[:_SITES]
            if not np.isnan(peaks[j])
        ]
        records = np.count_nonzero(peaks == np.nanmax(record.values, axis=0))
        rows.append(
            [when(record, row, found), *_kind(record, row), ", ".join(highest), str(records)]
        )
    header = ["when", *["kind"] * bool(record.group_names), "rarest readings", "site records"]
    return [
        f"The {'storms' if reach else 'rows'} that rank highest over all the sites, with the "
        "number of sites that had their greatest reading then.",
        Table(header, rows, len(header) - 1),
    ]


def _old_floods(record: Record, found: Analysis) -> list[Part]:
    rows = []
    for name, history in zip(record.names, record.histories, strict=False):
        if history is None:
            continue
        for k in np.argsort(-history.low, kind="stable")[:_EVENTS]:
            first, last, low, high = (
                getattr(history, key)[k] for key in ("first", "last", "low", "high")
            )
            # A lower bound that the gauge passes in most years tells of no flood.
            if low > np.nanmedian(record.values[:, record.names.index(name)]):
                size = number(low) + f" to {number(high)}" * bool(low < high)
                rows.append(
                    [
                        found.label(name),
                        f"{first}" + f" to {last}" * bool(first < last),
                        size if high < np.inf else f"≥ {number(low)}",
                    ]
                )
    said = "The greatest floods of the history:"
    return [said, grouped(["column", "when", "peak"], rows, 2)] if rows else []
