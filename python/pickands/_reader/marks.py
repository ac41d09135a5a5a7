"""Marks in a cell beside its number, as in "1923 e" and "1923*", and letters that stand for one."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

#: A trace of rain is too little to measure: a reading of zero, and no gap.
TRACE = frozenset({"t", "tr", "tr.", "trace", "traces", "spur", "traza"})
#: Words for a gap that could also be a name or a unit, and so count only among numbers.
GAPS = frozenset(
    {"M", "k.A.", "k. A.", "s/d", "S/D", "Lücke", "fehlt", "manquant", "lacune", "--:--"}
    | {"/" * count for count in range(2, 9)}
)
#: Capitals that may stand for thousands, millions and so on.
MULTIPLES = frozenset({"K", "M", "MM", "B", "BN", "G", "T"})

_SYMBOLS = r"[*†‡§#!?^]{1,3}"
# No letter that is commonly a unit or a multiple: "5 k" is not 5, nor is "7 m" like "7 ft".
_USUAL = r"(?i:[aeijpqru]|est\.?|prov\.?|estimated|provisional)"
_AFTER = re.compile(
    rf"(.*?\d\.?)(?: ?({_SYMBOLS})| ({_USUAL})|([eEpP])"
    r"| ?[(\[]((?![kKmM][)\]])[A-Za-z*]{1,4})[)\]])"
)
_BEFORE = re.compile(rf"({_SYMBOLS.replace('#', '')}|e|E(?= )|[<>]=?|[≤≥]) ?([-+−.\d].*)")
_LETTERS = re.compile(r"(.*\d) ?([A-Za-z]{1,2})")
_LEGEND = re.compile(r"(?:^[#\s]*|[,;:] +)\(?([A-Za-z]{1,2})\)?(?: *[=:–-] *| +)[^\W\d]{3}")


def after(cell: str) -> tuple[str, str] | None:
    """The rest of a cell, and the usual mark that ends it."""
    match = _AFTER.fullmatch(cell.strip()) if len(cell) < 60 else None
    return (match[1], match[match.lastindex or 0]) if match else None


def split(cell: str, legend: Collection[str]) -> tuple[str, str] | None:
    """The rest of a cell and its mark: a usual one, or one that the file explains."""
    if found := after(cell):
        return found
    if match := _BEFORE.fullmatch(cell.strip()):
        return match[2], match[1]
    match = _LETTERS.fullmatch(cell.strip())
    return (match[1], match[2]) if match and match[2] in legend else None


def capitals(cell: str) -> tuple[str, str] | None:
    """The rest of a cell and the capitals that end it, which are a flag if few cells have any."""
    match = _LETTERS.fullmatch(cell.strip())
    return (match[1], match[2]) if match and match[2].isupper() else None


def explained(lines: Iterable[str]) -> frozenset[str]:
    """The letters that notes such as "b = ice" explain, except those that may be multiples."""
    found = {mark for line in lines for mark in _LEGEND.findall(line[:500])}
    return frozenset(m for m in found if m.lower() not in ("k", "m", "mm", "cm", "bn", "in", "ft"))
