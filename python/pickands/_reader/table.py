"""The reader's steps in order, from files to named arrays."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from .._base.diagnostic import warn
from .._base.files import identity
from . import sheets
from .budget import Budget
from .formats.source import Source
from .options import Options, listed, placed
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
    #: Whether the columns were joined on time.
    joined: bool = False


def read(sources: Sequence[Source], options: Options) -> Table:
    """Read the columns that ``options`` ask for, and warn of all that the user should know."""
    found, budget = [], Budget()
    names = _names(sources) if len(sources) > 1 else [""]
    _check_sizes(sources)
    for source, name in zip(sources, names, strict=True):
        with placed(inner := options.within(name and repr(name))):
            found += sheets.read(source, name, budget, inner)
    plans = []
    for sheet in found:
        with placed(sheet.options):
            plans.append(Extraction(sheet, alone=len(found) == 1))
    table = _as_it_stands(plans[0]) if plans[0].is_one_table() else _joined(plans, options)
    notes = list(dict.fromkeys(options.notes))
    if len(notes) > _MOST_NOTES:  # Of many files, most say the same.
        notes = _summarised(notes, [sheet.options.place for sheet in found])
    for note in notes:
        warn("reading", note)
    return table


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


def _as_it_stands(plan: Extraction) -> Table:
    time, columns = plan.table()
    if time is None or time[0] in columns:
        return Table(dict(columns), None, _unused([plan]))
    return Table({time[0]: time[1], **columns}, time[0], _unused([plan]))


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
        raise _which_sheet(titles, "", options)
    every = []
    for plan in plans:
        with placed(plan.options):
            every += plan.series()
    every = series.merge(every, options)
    origins = Counter(each.origin for each in every)
    if (
        titles
        and len(origins) > 1
        and min(origins.values()) > 1
        and options.columns is None
        and options.value is None
    ):
        other = f", or compare them by one quantity with {options.hint('value')}"
        raise _which_sheet(titles, other, options)
    times, columns = join(series.select(every, options), options)
    name = every[0].time_name
    while name in columns:
        name += " (time)"
    if options.needs_time or options.offer_time:
        return Table({name: times, **columns}, name, _unused(plans), joined=True)
    return Table(dict(columns), None, _unused(plans), joined=True)


def _which_sheet(titles: list[str], other: str, options: Options) -> ValueError:
    return ValueError(
        f"Several sheets hold a table: {listed(titles)}. Choose one, as in "
        f"{options.hint('sheet', titles[0])}{other}."
    )
