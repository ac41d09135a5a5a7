"""What flags mean for the values beside them."""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray
from .._data.marks import Marks, unmarked
from .column import Distinct
from .options import Options, quoted, tally
from .schema import Flag

#: In any file: in a cell itself, in a column beside it, and in a column that tells its quality.
IN_CELL = {"left_censored": "^[<≤]", "right_censored": "^[>≥]"}
SIGNS = {"left_censored": "^(?:<=?|≤)$", "right_censored": "^(?:>=?|≥)$"}
WORDS = {"rejected": "(?i)^(?:bad|erroneous|fail(?:ed)?|invalid|rejected|suspect)$"}
_NO_READING = {
    "rejected": "the agency rejects or doubts them",
    "accumulated": "they are totals over several days",
    "historic": "they are historic peaks, which lie outside the systematic record",
}
_BOUNDS = {"left_censored": "upper", "right_censored": "lower"}


class Found(NamedTuple):
    """The flags of some rows of a column, and what they may mean."""

    flags: Distinct
    meanings: Mapping[str, str]
    #: None for all.
    rows: NDArray[Any] | None = None


def sources(
    names: Sequence[str], rules: Iterable[Flag]
) -> dict[int, list[tuple[int, Mapping[str, str]]]]:
    """For each column that has flags, the columns that hold them and their meanings."""
    found: dict[int, list[tuple[int, Mapping[str, str]]]] = {}
    places: dict[str, list[int]] = {}
    for j, name in enumerate(names):
        places.setdefault(name, []).append(j)

    @functools.cache
    def named(pattern: str) -> list[str]:
        return [name for name in places if re.fullmatch(pattern, name)]

    for rule in rules:
        for j, name in enumerate(names):
            if not (match := re.fullmatch(rule.columns, name)):
                continue
            wanted = [match.expand(rule.source)] if "\\1" in rule.source else named(rule.source)
            # Of several columns with one name, the next to the right.
            columns = [
                next((k for k in places[each] if k > j), places[each][0])
                for each in wanted
                if each in places
            ]
            for k in columns if rule.source else [j]:
                found.setdefault(j, []).append((k, rule.meanings))
    return found


class Readings:
    """A column of numbers once its flags are applied."""

    def __init__(self, values: FloatArray, options: Options, is_peak: bool) -> None:
        """A historic flood keeps its other measurements, such as its stage, in the table."""
        self.values, self._options, self._is_peak = values, options, is_peak
        #: Fields of the marks, each with some rows and their entries, until all are asked for.
        self._marked: list[tuple[str, NDArray[Any], NDArray[Any]]] = []
        self._counts: dict[str, Counter[str]] = {}

    def apply(self, found: Found) -> None:
        """Give each row the meaning of its flag."""
        texts, codes = found.flags
        for meaning, pattern in found.meanings.items():
            means = np.array([bool(re.search(pattern, text)) for text in texts], dtype=bool)
            if not means.any():
                continue
            places = np.flatnonzero(means[codes])
            rows = places if found.rows is None else found.rows[places]
            if meaning != "highest_since":
                flags = [texts[code] for code in codes[places].tolist()]
                if found.rows is not None:  # Each cell has a number of its own.
                    flags = [re.sub(r"[-+]?[\d.,]*\d ?", "", flag) for flag in flags]
                self.mark(meaning, rows, flags)
            elif self._options.flags == "apply":
                years = np.array([int(texts[code]) for code in codes[places]])
                self._marked.append((meaning, rows, years))

    def mark(self, meaning: str, rows: NDArray[Any], flags: Sequence[str]) -> None:
        """Give some rows, which have these flags, a meaning."""
        if meaning not in ("missing", "zero") and self._options.flags == "ignore":
            return
        present = ~np.isnan(self.values[rows])
        concerned = ~present if meaning == "zero" else present | (meaning == "historic")
        if not (rows := rows[concerned]).size:
            return
        self._counts.setdefault(meaning, Counter()).update(np.array(flags)[concerned].tolist())
        if meaning in ("missing", "zero"):
            self.values[rows] = 0 if meaning == "zero" else np.nan
            return
        self._marked.append((meaning, rows, np.ones(len(rows), dtype=bool)))
        if meaning in _NO_READING and (meaning != "historic" or self._is_peak):
            self._marked.append(("value", rows, self.values[rows]))
            self.values[rows] = np.nan

    def marks(self) -> Marks | None:
        """What the flags say of each row, if they say anything."""
        if not self._marked:
            return None
        marks = unmarked(self.values)
        for field, rows, entries in reversed(self._marked):
            marks[field][rows] = entries
        return marks

    def shorten(self, size: int) -> None:
        """Forget the rows from this one on."""
        self.values = self.values[:size]
        self._marked = [(f, rows[rows < size], own[rows < size]) for f, rows, own in self._marked]

    def report(self, name: str) -> None:
        """Tell the user what was done, and how to undo it."""
        options = self._options
        undo = f"To use them as they stand, give {options.hint('flags', 'ignore')}."
        for meaning, counts in self._counts.items():
            subject = f"values in {quoted(name)} that are marked {tally(counts)}"
            if meaning in _NO_READING:
                options.note(f"The {subject} count as missing: {_NO_READING[meaning]}. {undo}")
            elif meaning in _BOUNDS:
                use = (
                    ""
                    if options.as_flags
                    else " fit_margins and fit_joint allow for that if they are given this table "
                    "itself; all else, block_maxima too, takes them as exact."
                )
                options.note(
                    f"The {subject} are censored: only {_BOUNDS[meaning]} bounds.{use} {undo}"
                )
            else:
                options.note(f"Read the {subject} as {meaning}.")
