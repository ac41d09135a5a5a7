"""The terms in which ``conventions`` describes a kind of file."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import NamedTuple


class Flag(NamedTuple):
    """Where the flags of some columns stand, and what they mean."""

    #: A pattern for the whole names of the columns of values.
    columns: str
    #: One for those of their flags, in which \1 is the first's group; "" for the cell itself.
    source: str
    #: For each meaning, a pattern that is sought in the flag. A meaning is a field of the marks,
    #: "missing" or "zero".
    meanings: Mapping[str, str]


class Repeat(NamedTuple):
    """Fields that recur along a line, once for each day or hour."""

    part: str
    #: The number of the first, how many a line has, and the characters that each takes.
    first: int
    times: int
    width: int
    #: The fields of the first. "{}" in a name stands for the quantity.
    fields: Mapping[str, tuple[int, int]]
    #: The field that names the quantity of a line, and that which counts the lines of a day.
    quantity: tuple[int, int] = (0, 0)
    line: tuple[int, int] | None = None


class Fixed(NamedTuple):
    """Records of fixed width. A field is given by its first and last character, from 1."""

    #: Patterns for the start of a record, and for that of any other line that may occur.
    record: str
    other: str
    fields: Mapping[str, tuple[int, int]]
    repeat: Repeat | None = None


@dataclasses.dataclass(frozen=True)
class Convention:
    """One kind of file."""

    name: str = ""
    #: A pattern for the start of a line that only such a file has.
    signature: str = ""
    #: Spellings of a missing value, for the columns whose whole names match each pattern.
    missing: Mapping[str, tuple[str, ...]] = dataclasses.field(default_factory=dict)
    #: A pattern for the columns in which any negative number stands for a missing value.
    never_negative: str | None = None
    flags: tuple[Flag, ...] = ()
    #: The letters that may be glued to a number.
    letters: str = ""
    fixed: Fixed | None = None
    #: The columns, if the file has no header. A name may refer to a group of the signature.
    names: tuple[str, ...] = ()
    #: Names that one column has had, the present one last.
    synonyms: tuple[tuple[str, ...], ...] = ()
    #: Whether the table starts right below the signature, without a header.
    starts_below: bool = False
    #: Whether rows that are set apart by blanks may lack their last cell.
    short_rows: bool = False
    #: The column of the time, and the quantity by which stations are compared.
    time: str | None = None
    value: str | None = None
    date_order: str | None = None
    #: If a row holds a month, a pattern for the column of a day, with its number in the group.
    days: str | None = None
    #: A pattern for the station's name, in its group.
    station: str | None = None
    #: For annual maxima, the month in which their year starts, or a pattern for its name.
    year_start: int | str | None = None
    #: The hour at which such a year starts.
    start_hour: int = 0
    #: Whether it has the number of the calendar year in which it ends.
    named_by_end: bool = False
    #: The calendar's month that is numbered 1, in years that are named by their end.
    first_month: int = 1
    #: Whether 00 stands for a day or a month that is not known.
    unknown_days: bool = False
    #: A pattern whose group has a line for each rejected period: its first and last year, or day.
    rejected: str | None = None
