"""Flags that hold for all columns, or as NAME=VALUE for one, and may be given again for others."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, TypeAlias

from .._data.sides import by_column as dealt_out

#: A column's name, or None for all, and the value.
Entry: TypeAlias = tuple[str | None, Any]


def entry(read: Callable[[str], Any], what: str) -> Callable[[str], Entry]:
    """The ``type`` of a flag whose values ``read`` reads, and which an error calls ``what``."""

    def parse(text: str) -> Entry:
        name, equals, value = text.rpartition("=")
        try:
            return name if equals else None, read(value)
        except ValueError:
            raise argparse.ArgumentTypeError(f"give {what}, or NAME=that; not {text!r}") from None

    return parse


class Choices:
    """The ``choices`` of such a flag."""

    def __init__(self, values: Collection[str]) -> None:
        self._values = values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __contains__(self, given: Entry) -> bool:
        return given[1] in self._values


def by_column(
    flag: str, entries: Sequence[Entry] | None, names: Sequence[str], default: Any
) -> list[Any]:
    """The value of each column: its own, else the last one for all, else ``default``."""
    given = dict(entries or ())
    common = given.pop(None, default)
    return dealt_out(flag, given, names, common)
