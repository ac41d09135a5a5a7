"""Which columns of a sheet hold measurements, and which of those the user means."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ..._base.types import FloatArray
from .. import choice, labels
from ..options import listed, quoted, tally
from ..sheet import Sheet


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
        if labels.is_label(sheet.names[j], sheet.numbers(j)):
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
    if np.isnan(sheet.numbers(j)).all():
        formulas = "" if sheet.delimiter else " If it has formulas, open and save the file."
        raise ValueError(f"Column {name} has no values; choose another.{formulas}")


def possible(sheet: Sheet, others: Collection[int], timed: bool) -> list[int]:
    """The columns of numbers, apart from ``others``, whose names do not rule them out."""
    return [
        j
        for j, name in enumerate(sheet.names)
        if j not in others
        and not labels.is_time_name(sheet.name(j) or name)
        and sheet.kind(j) == "number"
        and not (j == 0 and _names_rows(sheet))
        and not (timed and _is_flag(sheet, j))
    ]


def measured(sheet: Sheet, columns: list[int]) -> list[int]:
    """Those of ``columns`` that do not merely label the rows."""
    return [j for j in columns if not _is_label(sheet, j, sheet.numbers(j))]


def _is_label(sheet: Sheet, j: int, values: FloatArray) -> bool:
    name = sheet.name(j)
    if (labels.is_position_name(name) or labels.is_station_name(name)) and len(
        np.unique(values)
    ) <= max(1, len(values) // 5):
        return True
    return labels.is_label(sheet.names[j], values)


def _names_rows(sheet: Sheet) -> bool:
    """R and pandas write the rows' names without a heading, and with gaps if rows were removed."""
    if sheet.row_names:
        return True
    if sheet.headings[0] or not any(sheet.headings) or len(sheet) < 5:
        return False
    values = sheet.whole(0, 0, 1e15)
    return (values is not None and len(np.unique(values)) == len(values) > values.max() / 2) or (
        values is not None and bool((np.diff(values) > 0).all())
    )


def _is_flag(sheet: Sheet, j: int) -> bool:
    if not labels.is_flag_name(sheet.name(j), sheet.names):
        return False
    distinct = sheet.column(j).distinct.texts
    return len(distinct) <= 40 and not any("." in text.removesuffix(".0") for text in distinct)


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


def report_rest(sheet: Sheet, used: Collection[int], chosen: bool, timed: bool) -> None:
    """Tell of the columns that were left out: only of flags, if the user has ``chosen``."""
    options = sheet.options
    for j, name in enumerate(sheet.names):
        if j in used or labels.is_time_name(sheet.name(j)):
            continue
        kind = sheet.kind(j)
        if kind in ("text", "number") and (flags := _flags(sheet, j, used, timed)):
            options.note(
                f"Left out the column {quoted(name)}, which holds the flags {tally(flags)}. The "
                "values beside them were used as they are."
            )
        elif chosen or not sheet.headings[j] or kind == "date" or labels.is_label_name(name):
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


def _flags(sheet: Sheet, j: int, used: Collection[int], timed: bool) -> dict[str, int]:
    """The flags in a column that stands beside one that was used, each with its count."""
    if (j - 1 not in used and j + 1 not in used) or labels.is_station_name(sheet.name(j)):
        return {}
    if sheet.kind(j) == "number":
        if not (timed and _is_flag(sheet, j)):
            return {}
    elif not labels.is_flag_name(sheet.name(j), sheet.names):
        if j - 1 not in used or max(len(cell.strip()) for cell in sheet.sample(j)) > 3:
            return {}
        if sheet.options.columns is not None or sheet.kind(j - 1) != "number":
            return {}
    counts = sheet.column(j).distinct.counts()
    return {flag: count for flag, count in counts.items() if flag}
