"""Reads the allowance of ``shifted``, and gives it to the margins."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from .._base import checks
from .._data.sides import by_column
from .._margins.fit import Margins
from .._margins.shifted import Shifted


def read(add: Any, times: Any, columns: Sequence[str]) -> list[tuple[float, float]]:
    """What is added to each column, and its factor."""
    if add is None and times is None:
        raise ValueError("Give add or times, as in add={'sea': 0.3} or times={'river': 1.2}.")
    pairs = zip(by_column("add", add, columns), by_column("times", times, columns), strict=True)
    return [
        (
            0.0 if plus is None else checks.number("add", plus),
            1.0 if factor is None else checks.number("times", factor, 0, ends="()"),
        )
        for plus, factor in pairs
    ]


def of_fit(margins: Margins, allowances: Sequence[tuple[float, float]]) -> Margins:
    """The margins with these, on top of any that they have."""
    moved = tuple(
        dataclasses.replace(margin, add=margin.add * times + add, times=margin.times * times)
        for margin, (add, times) in zip(margins._margins, allowances, strict=True)
    )
    return dataclasses.replace(margins, _margins=moved)


def of_parts(parts: Sequence[Any], allowances: Sequence[tuple[float, float]]) -> tuple[Any, ...]:
    """The same for a copula that is followed by its margins."""
    return parts[0], *(Shifted(m, *own) for m, own in zip(parts[1:], allowances, strict=True))
