"""The names of the columns, and finding the one that the user means."""

from __future__ import annotations

import numbers
import unicodedata
from collections import Counter

from .options import Options, listed, quoted


def unique_names(headings: list[list[str]]) -> list[str]:
    """A distinct name for each column; its position stands in for, or is added to, a poor one."""
    names = [heading[0] if heading else f"column {j}" for j, heading in enumerate(headings, 1)]
    while len(counts := Counter(names)) < len(names):
        names = [
            name if counts[name] == 1 else f"{name} (column {j})" for j, name in enumerate(names, 1)
        ]
    return names


def locate(wanted: str | int, names: list[str], headings: list[list[str]], options: Options) -> int:
    """The index of a column: by its exact name, by a looser match, or by position."""
    if isinstance(wanted, bool) or not isinstance(wanted, str | numbers.Integral):
        raise TypeError(f"A column is given by its name or its position from 1; got {wanted!r}.")
    if isinstance(wanted, str):
        if wanted in names:
            return names.index(wanted)
        key = _loose(wanted)
        for choices in ([[name] for name in names], headings):
            found = [j for j, texts in enumerate(choices) if key in map(_loose, texts)]
            if len(found) == 1:
                return found[0]
            if found:
                raise ValueError(
                    f"{quoted(wanted)} matches several columns, {listed(names[j] for j in found)}. "
                    f"Give a position, as in {options.hint('columns', [j + 1 for j in found[:2]])}."
                )
    if str(wanted) in (positions := [str(j + 1) for j in range(len(names))]):
        return positions.index(str(wanted))
    raise ValueError(
        f"There is no column {quoted(str(wanted))}. The columns are {listed(names)}; give names, "
        f"or positions from 1 to {len(names)}."
    )


def _loose(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())
