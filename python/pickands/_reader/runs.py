"""Runs of like rows. The longest is the table, and unlike ones above it are its preamble."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence

from . import dates
from .cells import Kind, Row, is_comment, year_of
from .labels import is_time_name

_TIMES = ("year", "date", "date and time")


def preamble(head: Sequence[Row], kinds: Sequence[list[Kind]]) -> int:
    """How many of the first rows belong to small tables of details above the data."""
    runs = _runs(head, kinds)
    if len(runs) < 2:
        return 0
    longest = max(runs, key=len)
    table = _profile(longest, head, kinds)
    columns = [j for j, kind in enumerate(table) if kind == "number" or kind in _TIMES]
    end = 0
    for run, following in itertools.pairwise(runs[: runs.index(longest) + 1]):
        own = _profile(run, head, kinds)
        if any(own[j] == "text" for j in columns if j < len(own)):
            continue  # A title with a number in it, or a header.
        between = [head[i][1] for i in range(run.stop, following.start)]
        if len(run) >= 5:
            details = _times(own) != _times(table) != []
        else:
            unlike = any(_differ(a, b) for a, b in zip(own, table, strict=False))
            named = any(is_time_name(cell) for cells in between for cell in cells[:60])
            details = (unlike or (named and len(run) < 3)) and len(longest) > 2
        if not details:
            break
        # They are faulty data unless a line of words follows, and one as fit for a header as any.
        above, below = (
            [len(row) >= len(table) for row in rows if {*row} - {"missing"} == {"text"}]
            for rows in (kinds[: run.start][-1:], kinds[run.stop : longest.start])
        )
        if below and any(below) >= any(above):
            end = run.stop
    return end


def _runs(head: Sequence[Row], kinds: Sequence[list[Kind]]) -> list[range]:
    runs: list[range] = []
    for i, row in enumerate(kinds):
        if is_comment(head[i][1][0]) or not ("number" in row or "date" in row):
            continue
        pairs = zip(row, kinds[i - 1], strict=False)
        if runs and runs[-1].stop == i and all(a == b or "missing" in (a, b) for a, b in pairs):
            runs[-1] = range(runs[-1].start, i + 1)
        else:
            runs.append(range(i, i + 1))
    return runs


def _profile(run: range, head: Sequence[Row], kinds: Sequence[list[Kind]]) -> list[str]:
    """What each column of a run holds, with years and times of day told apart."""
    found: list[str] = []
    rows = run[:20]
    for j in range(max(len(kinds[i]) for i in rows)):
        filled = [i for i in rows if j < len(kinds[i]) and kinds[i][j] != "missing"]
        cells = [head[i][1][j] for i in filled]
        kind = Counter(kinds[i][j] for i in filled).most_common(1)[0][0] if filled else "missing"
        years = [year_of(cell) or 0 for cell in cells]
        steps = [abs(b - a) for a, b in itertools.pairwise(years)]
        if 2 * sum(map(bool, years)) > len(years) and 2 * sum(step <= 1 for step in steps) >= len(
            steps
        ):
            found.append("year")
        elif kind == "date" and any(":" in cell for cell in cells):
            found.append("date and time")
        else:
            found.append("clock" if cells and dates.is_clock(cells[0]) else kind)
    return found


def _times(profile: list[str]) -> list[str]:
    return sorted(kind for kind in profile if kind in (*_TIMES, "clock"))


def _differ(own: str, table: str) -> bool:
    return own != table and "missing" not in (own, table) and (own, table) != ("year", "number")
