"""The reader's steps in order, from files to named arrays."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from .._base.diagnostic import warn
from .._base.files import identity
from .._data.marks import Marks
from . import sheets
from .advice import Attempts
from .budget import Budget
from .flags import Readings
from .formats.source import Source
from .options import Options, Refusal, each, listed, placed
from .records import series
from .records.extraction import Extraction
from .records.join import join

_MOST_NOTES = 40


class Table(NamedTuple):
    """What was read."""

    #: The time column, if there is one, and then the columns of numbers.
    arrays: dict[str, NDArray[Any]]
    #: The name of the time column. It is ``datetime64[Y]`` if the rows stand for years.
    time: str | None
    #: The names of the files' other columns.
    unused: list[str]
    #: What flags say of the readings, for the columns of which they say anything.
    marks: dict[str, Marks]
    #: Whether the columns were joined on time.
    joined: bool = False


def read(sources: Sequence[Source], options: Options) -> Table:
    """Read the columns that ``options`` ask for, and warn of all that the user should know."""
    table, readings, places = Attempts(_read, sources).result(options)
    # Marks are large, and so are made only once the text has been let go.
    table.marks.update(
        {name: m for name, own in readings.items() if (m := own.marks()) is not None}
    )
    notes = list(dict.fromkeys(options.notes))
    if len(notes) > _MOST_NOTES:  # Of many files, most say the same.
        notes = _summarised(notes, places)
    for note in notes:
        warn("reading", note)
    return table


def _read(
    sources: Sequence[Source], budget: Budget, options: Options
) -> tuple[Table, dict[str, Readings], list[str]]:
    found = []
    names = _names(sources) if len(sources) > 1 else [""]
    _check_sizes(sources)
    for source, name in zip(sources, names, strict=True):
        with placed(inner := options.within(name and repr(name))):
            found += sheets.read(source, name, budget, inner)
    sheets.name_alike(found, options)
    plans = []
    for sheet in found:
        with placed(sheet.options):
            plans.append(Extraction(sheet, alone=len(found) == 1))
    places = [sheet.options.place for sheet in found]
    if plans[0].is_one_table():
        return *_as_it_stands(plans[0]), places
    return _joined(plans, options), {}, places


def _names(sources: Sequence[Source]) -> list[str]:
    paths = [
        f"input {k}" if hasattr(source, "read") else os.fsdecode(source)
        for k, source in enumerate(sources, 1)
    ]
    real = Counter(map(identity, paths))
    if twice := [path for path in paths if real[identity(path)] > 1]:
        raise ValueError(f"The file {twice[0]!r} is given twice; give each file once.")
    return sheets.short_names(paths)


def _check_sizes(sources: Sequence[Source]) -> None:
    """Refuse files that are too large together, before any of them is read."""
    budget = Budget()
    budget.spend_tables(len(sources))
    for source in sources:
        if not hasattr(source, "read"):
            budget.spend_bytes(os.stat(source).st_size)


def _summarised(notes: list[str], places: list[str]) -> list[str]:
    """Notes that differ only in their place, as one."""
    known = set(places)
    grouped: dict[str, list[str]] = {}
    for note in notes:
        place, _, text = note.partition(": ")
        grouped.setdefault(text if place in known else note, []).append(note)
    return [
        same[0] + (f" So too in {len(same) - 1:,} more." if len(same) > 1 else "")
        for same in grouped.values()
    ]


def _unused(plans: list[Extraction]) -> list[str]:
    names = (
        name
        for plan in plans
        for j, name in enumerate(plan.sheet.names)
        if plan.sheet.headings[j] and j not in plan.used
    )
    return list(dict.fromkeys(names))


def _as_it_stands(plan: Extraction) -> tuple[Table, dict[str, Readings]]:
    time, found = plan.table()
    columns = {name: readings.values for name, readings in found.items()}
    if time is None or time[0] in columns:
        return Table(columns, None, _unused([plan]), {}), found
    return Table({time[0]: time[1], **columns}, time[0], _unused([plan]), {}), found


def _joined(plans: list[Extraction], options: Options) -> Table:
    for key, found in (("time", [p.asked for p in plans]), ("by", [p.by for p in plans])):
        if (wanted := getattr(options, key)) is not None and found.count(None) == len(plans):
            plans[0].sheet.locate(wanted)
    timeless = [p for p in plans if p.sheet.unchosen_title and not (p.stamps or p.across)]
    if timeless and len(plans) - len(timeless) > 1:
        names = listed(plan.sheet.unchosen_title for plan in timeless)
        options.note(f"Passed over the sheets without dates or years: {names}.")
        plans, timeless = [plan for plan in plans if plan not in timeless], []
    titles = list(dict.fromkeys(p.sheet.unchosen_title for p in plans if p.sheet.unchosen_title))
    if timeless:
        raise _which_sheet(titles, [])
    every = []
    for plan in plans:
        with placed(plan.options):
            every += plan.series()
    every = series.merge(every, options)
    origins = Counter(one.origin for one in every)
    if (
        titles
        and len(origins) > 1
        and min(origins.values()) > 1
        and options.columns is None
        and options.value is None
    ):
        raise _which_sheet(titles, [one.quantity for one in every if one.quantity])
    try:
        times, columns, marks = join(series.select(every, options), options)
    except Refusal as refusal:
        refusal.remedies += plans[0].pooling()
        raise
    name = every[0].time_name
    while name in columns:
        name += " (time)"
    if options.needs_time or options.offer_time:
        return Table({name: times, **columns}, name, _unused(plans), marks, joined=True)
    return Table(dict(columns), None, _unused(plans), marks, joined=True)


def _which_sheet(titles: list[str], quantities: list[str]) -> Refusal:
    return Refusal(
        f"Several sheets hold a table: {listed(titles)}.",
        each("sheet", titles[:3], "to choose one")
        + each("value", list(dict.fromkeys(quantities))[:2], "to compare them by one quantity"),
    )
