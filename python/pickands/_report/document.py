"""What the terminal and the report both show, apart from how they show it."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from .._base.message import worded

NO_RESAMPLES = worded("n_resamples=0", "--resamples 0")


class Facts(NamedTuple):
    """Labels and their values."""

    rows: list[tuple[str, str]]


class Table(NamedTuple):
    """Cells under a header. The first ``text_columns`` hold words, and the others numbers."""

    header: list[str]
    rows: list[list[str]]
    text_columns: int = 0


class Bullets(NamedTuple):
    """A list of sentences. With ``caution`` they are reasons for doubt, and stand out."""

    items: list[str]
    caution: bool = False


class Lead(NamedTuple):
    """The sentences that answer what was asked, and stand out."""

    sentences: list[str]


class Code(NamedTuple):
    """Lines that are to be copied as they are."""

    text: str


#: A string is a paragraph.
Part: TypeAlias = str | Lead | Facts | Table | Bullets | Code


class Section(NamedTuple):
    """A title and what stands under it."""

    title: str
    parts: list[Part]


def number(value: float) -> str:
    """A value to four significant digits or more, with an exponent only if it is extreme."""
    return f"{value:.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def some(items: list[str], most: int = 10) -> str:
    """The start of a list."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
