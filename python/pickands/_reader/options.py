"""The reader's options, and how its messages spell them."""

from __future__ import annotations

import contextlib
import dataclasses
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from .._base import checks


@dataclasses.dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of ``read_table``. None means "find it from the file"."""

    columns: Sequence[str | int] | None = None
    time: str | int | None = None
    by: str | int | None = None
    value: str | int | None = None
    na: Sequence[str | float] = ()
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    sheet: str | int | Sequence[str | int] | None = None
    header: bool | None = None
    skip_rows: int = 0
    skip_footer: int | None = None
    flags: str = "apply"
    point: Sequence[Sequence[float]] = ()
    #: Whether the time is needed, though ``time`` may not name it.
    find_time: bool = False
    #: Whether to give the time also where it is not needed, if it is beyond doubt.
    offer_time: bool = False
    #: The month in which the years of annual maxima start.
    year_start: int | None = None
    #: Whether messages name the command's flags, not Python's keywords.
    as_flags: bool = False
    #: Whether the chosen columns may as well hold years, row numbers or nothing.
    any_numbers: bool = False
    #: The file, sheet or block that is being read, if there are several.
    place: str = ""
    #: What the user must be told, once the reading has succeeded.
    notes: list[str] = dataclasses.field(default_factory=list)
    #: Those of the notes that show rows to be unlike each other.
    doubts: list[str] = dataclasses.field(default_factory=list)

    def __post_init__(self) -> None:
        if isinstance(self.columns, str | int):
            raise TypeError(f"columns must be a list of names or positions; got {self.columns!r}.")
        if self.decimal is not None:
            checks.choice(self.hint("decimal"), self.decimal, (".", ","))
        if self.date_order is not None:
            checks.choice(self.hint("date_order"), self.date_order, ("dmy", "mdy", "ymd"))
        checks.choice(self.hint("flags"), self.flags, ("apply", "ignore"))
        for latitude, longitude in self.point:
            checks.number(f"The latitude of {self.hint('point')}", latitude, -90, 90)
            checks.number(f"The longitude of {self.hint('point')}", longitude, -360, 360)
        if self.header not in (None, True, False):
            raise TypeError(f"header must be True, False or None; got {self.header!r}.")
        checks.integer(self.hint("skip_rows"), self.skip_rows, 0, 1_000_000)
        if self.skip_footer is not None:
            checks.integer(self.hint("skip_footer"), self.skip_footer, 0, 1_000_000)
        mark = self.delimiter
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n\0'):
            raise ValueError(
                f"{self.hint('delimiter')} must be one character, such as ';'; got {mark!r}."
            )

    @property
    def needs_time(self) -> bool:
        """Whether the result must have a column of times."""
        return self.find_time or self.time is not None

    def note(self, message: str, *, doubt: bool = False) -> None:
        """Keep a message for the user."""
        self.notes.append(f"{self.place}: {message}" if self.place else message)
        if doubt:
            self.doubts.append(message)

    def within(self, place: str) -> Options:
        """The same options and the same notes, for a part of the input."""
        return dataclasses.replace(self, place=", ".join(filter(None, [self.place, place])))

    def quiet(self) -> Options:
        """The same options, for a trial whose notes nobody is to see."""
        return dataclasses.replace(self, notes=[], doubts=[])

    def hint(self, name: str, value: object = None) -> str:
        """An option, with its value if one is given, as the user would type it."""
        if not self.as_flags:
            return f"{name}=" if value is None else f"{name}={value!r}"
        if name == "time" and value is True:
            return "--block year"
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool):
            value = "yes" if value else "no"
        values = [] if value is None else value if isinstance(value, list | tuple) else [value]
        return " ".join([flag, *(shlex.quote(str(item)) for item in values)])


class PlacedError(ValueError):
    """An error whose message already says which file, sheet or block it is about."""


class Remedy(NamedTuple):
    """Options that may settle a refusal."""

    changes: Mapping[str, Any]
    #: Such as "to use them".
    purpose: str = ""


class Refusal(ValueError):
    """An error whose message is only the cause. ``advice`` adds the remedies that prove to work."""

    def __init__(self, cause: str, remedies: Iterable[Remedy], by_hand: str = "") -> None:
        """``by_hand`` is what can be done to the file instead, such as "correct it"."""
        super().__init__(cause)
        self.remedies, self.by_hand, self.placed = list(remedies), by_hand, False


def each(name: str, values: Iterable[object], purpose: str = "") -> list[Remedy]:
    """A remedy for each value of one option."""
    return [Remedy({name: value}, purpose) for value in values]


@contextlib.contextmanager
def placed(options: Options) -> Iterator[None]:
    """Start the message of an error with the place that is being read."""
    try:
        yield
    except Refusal as error:
        if options.place and not error.placed:
            error.args, error.placed = (f"{options.place}: {error}",), True
        raise
    except ValueError as error:
        if isinstance(error, PlacedError) or not options.place:
            raise
        raise PlacedError(f"{options.place}: {error}") from error.__cause__


def tally(counts: Mapping[str, int]) -> str:
    """Texts for a message, each with its count. Of very many, the commonest and the rarest."""
    ranked = sorted(counts, key=lambda text: -counts[text])
    shown = ranked if len(ranked) <= 60 else ranked[:10] + ranked[-50:]
    more = f" and {len(ranked) - 60:,} more" if len(ranked) > 60 else ""
    return ", ".join(f"{quoted(text)} ({counts[text]:,})" for text in shown) + more


def quoted(cell: str) -> str:
    """A cell or a name for a message: short, and with control characters escaped."""
    return repr(cell if len(cell) <= 50 else cell[:47] + "...")


def quoted_row(cells: Sequence[str]) -> str:
    """The start of a row for a message, with a workbook's numbers in their usual form."""
    shown = (f"{float(c):g}" if re.fullmatch(r"-?[0-9]+e-[0-9]+", c) else c for c in cells[:20])
    return quoted(" ".join(shown).strip())


def listed(names: Iterable[str], most: int = 12) -> str:
    """Some names for a message."""
    items = list(names)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(quoted, items[:most])) + more


def row_list(numbers: Sequence[int]) -> str:
    """Row numbers for a message."""
    more = f" and {len(numbers) - 5:,} more" if len(numbers) > 5 else ""
    return f"row{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers[:5]))}{more}"
