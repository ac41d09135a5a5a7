"""Which columns of a sheet hold measurements, and which of those the user means."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from .. import choice, dates, labels
from ..cells import is_year
from ..options import listed, quoted, tally
from ..sheet import Sheet
from . import stations


def named(sheet: Sheet, time: Collection[int]) -> list[int]:
    """The columns that the user asked for."""
    options = sheet.options
    chosen: list[int] = []
    for j in map(sheet.locate, options.columns or ()):
        name = quoted(sheet.names[j])
        if j in chosen or j in time:
            raise ValueError(f"Column {name} is given twice; give each column once.")
        check(sheet, j)
        chosen.append(j)
        if not options.any_numbers and labels.is_label(sheet.names[j], sheet.numbers(j)):
            options.note(
                f"Column {name} looks like a year, a date or a row number, not a measurement."
            )
    return chosen


def check(sheet: Sheet, j: int) -> None:
    """Refuse a column that was asked for and holds no numbers."""
    name = quoted(sheet.names[j])
    if sheet.kind(j) == "date":
        raise ValueError(
            f"Column {name} holds dates, not measurements. Choose another; dates are read by "
            f"{sheet.options.hint('time')}."
        )
    empty = np.isnan(sheet.numbers(j)).all() and not sheet.options.any_numbers
    if empty and sheet.readings(j).marks() is None:
        formulas = "" if sheet.delimiter else " If it has formulas, open and save the file."
        raise ValueError(f"Column {name} has no values; choose another.{formulas}")


def possible(sheet: Sheet, others: Collection[int], timed: bool) -> list[int]:
    """The columns of numbers, apart from ``others``, that are neither times nor flags."""
    return [
        j
        for j in range(len(sheet.names))
        if j not in others
        and j not in sheet.flag_columns
        and sheet.kind(j) == "number"
        and not _is_time(sheet, j)
        and not _names_rows(sheet, j)
        and not (timed and _is_flag(sheet, j))
    ]


def _is_time(sheet: Sheet, j: int) -> bool:
    """Whether a column has both the name and the values of years or dates."""
    if not labels.is_time_name(sheet.name(j)):
        return False
    cells = sheet.sample(j)
    years = sum(map(is_year, cells)) if labels.names_part(sheet.name(j), "year") else 0
    dated = sum(len(cell) > 5 and dates.looks_like_date(cell) for cell in cells)
    return 2 * max(years, dated) > len(cells) or is_label(sheet, j)


def measured(sheet: Sheet, columns: list[int]) -> list[int]:
    """Those of ``columns`` that do not merely label the rows."""
    return [j for j in columns if not is_label(sheet, j)]


def is_label(sheet: Sheet, j: int) -> bool:
    """Whether a column of numbers holds years, dates or row numbers, or describes a station."""
    name = sheet.name(j)
    of_place = labels.is_position_name(name) or labels.is_station_name(name)
    if of_place and stations.describes(sheet, j):
        return True
    try:
        return labels.is_label(sheet.names[j], sheet.numbers(j))
    except ValueError:
        # Such as years with a remark. A measurement with a bad cell is refused when it is read.
        values = sheet.column(j).short_decimals(".")
        return labels.is_label_name(name) and labels.is_label(name, values)


def _names_rows(sheet: Sheet, j: int) -> bool:
    """R and pandas write the rows' names without a heading, and with gaps if rows were removed."""
    if j in sheet.row_names:
        return True
    if j or sheet.headings[0] or not any(sheet.headings) or len(sheet) < 5:
        return False
    values = sheet.whole(0, 0, 1e15)
    return (values is not None and len(np.unique(values)) == len(values) > values.max() / 2) or (
        values is not None and bool((np.diff(values) > 0).all())
    )


def _is_flag(sheet: Sheet, j: int) -> bool:
    if not labels.is_flag_name(sheet.name(j), sheet.names):
        return False
    distinct = sheet.column(j).distinct.texts
    return len(distinct) <= min(40, max(4, len(sheet) // 2)) and not any(
        "." in text.removesuffix(".0") for text in distinct
    )


def by_value(sheet: Sheet, wanted: str | int, columns: list[int]) -> list[int]:
    """The columns of the quantity ``wanted``: one, or one for each station."""
    found = choice.matches(wanted, sheet.names, sheet.headings, positions=False)
    found = [j for j in found if j in columns] or found[:1]
    if not found and isinstance(wanted, str):
        found = [j for j in columns if any(choice.has_words(h, wanted) for h in sheet.headings[j])]
    if found := found or choice.matches(wanted, sheet.names, sheet.headings):
        for j in found:
            check(sheet, j)
        return found
    raise ValueError(
        f"There is no quantity {quoted(str(wanted))}. Give {sheet.options.hint('value')} one of "
        f"{listed(dict.fromkeys(sheet.name(j) or sheet.names[j] for j in columns))}."
    )


def report_rest(sheet: Sheet, used: Collection[int], chosen: bool, times: Collection[int]) -> None:
    """Tell of the columns that were left out: only of flags, if the user has ``chosen``."""
    options, timed = sheet.options, bool(times)
    for j, name in enumerate(sheet.names):
        if j in used:
            continue
        kind = sheet.kind(j)
        if kind in ("text", "number") and (flags := _flags(sheet, j, used, timed)):
            options.note(
                f"Left out the column {quoted(name)}, which holds the flags {tally(flags)}. "
                f"{_at_largest(sheet, j, used)}Unless another note says otherwise, the values "
                "beside them were used as they are."
            )
        elif options.needs_time and kind == "text" and j not in times and _holds_clocks(sheet, j):
            options.note(
                f"Left out the times of day in {quoted(name)}. To use them, put that column right "
                "after the date."
            )
        elif (
            chosen
            or not sheet.headings[j]
            or kind == "date"
            or j in sheet.flag_columns
            or (
                labels.is_label_name(name)
                and (j in times or kind != "number" or is_label(sheet, j))
            )
        ):
            continue
        elif kind != "number":
            what = "no values" if kind == "missing" else "text"
            options.note(f"Left out the column {quoted(name)}, which holds {what}.")
        else:
            options.note(
                f"Left out the column {quoted(name)}, which looks like years, dates or row "
                f"numbers, or describes the station. To use it, name it with "
                f"{options.hint('columns')}."
            )


def _holds_clocks(sheet: Sheet, j: int) -> bool:
    return labels.names_part(sheet.name(j), "hour") and dates.is_clock(sheet.sample(j)[0])


def _at_largest(sheet: Sheet, j: int, used: Collection[int]) -> str:
    """A sentence on the flag of the largest value, which matters most however rare it is."""
    k = sheet.flag_columns.get(j, [j - 1])[0]
    if len(sheet.column(j).distinct.texts) == 1:
        return ""
    if k not in used or (values := sheet.parsed(k)) is None or np.isnan(values).all():
        return ""
    flag = sheet.column(j)[int(np.nanargmax(values))].strip()
    return flag and f"The largest value in {quoted(sheet.names[k])} has {quoted(flag)}. "


def _flags(sheet: Sheet, j: int, used: Collection[int], timed: bool) -> dict[str, int]:
    """The flags in a column that stands beside one that was used, each with its count."""
    if j in sheet.flag_columns:
        if not any(k in used for k in sheet.flag_columns[j]):
            return {}
    elif (j - 1 not in used and j + 1 not in used) or labels.is_station_name(sheet.name(j)):
        return {}
    elif sheet.kind(j) == "number":
        if not (timed and _is_flag(sheet, j)):
            return {}
    elif not labels.is_flag_name(sheet.name(j), sheet.names):
        if j - 1 not in used or max(len(cell.strip()) for cell in sheet.sample(j)) > 3:
            return {}
        if sheet.options.columns is not None or sheet.kind(j - 1) != "number":
            return {}
    counts = sheet.column(j).distinct.counts()
    return {flag: count for flag, count in counts.items() if flag}
