"""The names of the columns, and finding the one that the user means."""

from __future__ import annotations

import itertools
import numbers
import re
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


def matches(
    wanted: str | int, names: list[str], headings: list[list[str]], positions: bool = True
) -> list[int]:
    """The indices of the columns that have this exact name, or a looser match, or this position."""
    if isinstance(wanted, bool) or not isinstance(wanted, str | numbers.Integral):
        raise TypeError(f"A column is given by its name or its position from 1; got {wanted!r}.")
    if isinstance(wanted, str):
        if wanted in names:
            return [names.index(wanted)]
        key = loose(wanted)
        both = [[" ".join(pair) for pair in itertools.permutations(h[:3], 2)] for h in headings]
        for choices in ([[name] for name in names], headings, both):
            if found := [j for j, texts in enumerate(choices) if key in map(loose, texts)]:
                return found
    return [j for j in range(len(names)) if positions and str(j + 1) == str(wanted)]


def only(wanted: str | int, found: list[int], names: list[str], options: Options) -> int:
    """The one column that matches."""
    if len(found) > 1:
        raise ValueError(
            f"{quoted(str(wanted))} matches several columns, {listed(names[j] for j in found)}. "
            f"Give a position, as in {options.hint('columns', [j + 1 for j in found[:2]])}."
        )
    if not found:
        raise ValueError(
            f"There is no column {quoted(str(wanted))}. The columns are {listed(names)}; give "
            f"names, or positions from 1 to {len(names)}."
        )
    return found[0]


def has_words(text: str, words: str) -> bool:
    """Whether ``text`` holds these whole words, as "Flow (m3/s)" holds "flow"."""
    key = loose(words)
    return bool(key and re.search(rf"(?<!\w){re.escape(key)}(?!\w)", loose(text)))


def distinguished(columns: list[int], names: list[str], headings: list[list[str]]) -> list[str]:
    """Names for some columns: from the first row of the header in which they all differ."""
    for level in range(min(len(headings[j]) for j in columns)):
        if len(set(found := [headings[j][level] for j in columns])) == len(columns):
            return found
    return [names[j] for j in columns]


def loose(name: str) -> str:
    """A name without what people vary in it."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())
