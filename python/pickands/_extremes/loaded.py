"""What is wrong with block maxima that were loaded from a file, if anything."""

from __future__ import annotations

import re

import numpy as np

from .._base.stored import ROUNDING
from .._base.types import FloatArray
from .calendar import MONTHS


def blocks_problem(block: str, kept: tuple[str, ...], dropped: tuple[str, ...]) -> str | None:
    """Check the kind of block, and that the labels are distinct and in order of time."""
    if block not in MONTHS and not re.fullmatch(r"[1-9]\d* rows", block):
        return f"unknown block {block!r}"
    if block in MONTHS and any(re.match(r"-|\d{5}", label) for label in kept + dropped):
        return None  # The labels of years outside 0 to 9999 need not sort, nor differ.
    places = [
        [tuple(map(int, re.findall(r"\d+", label))) for label in part] for part in (kept, dropped)
    ]
    every = places[0] + places[1]
    if () in every or len(set(every)) < len(every) or any(part != sorted(part) for part in places):
        return "the labels of the blocks are not valid, repeated or out of order"
    return None


def coverage_problem(
    values: FloatArray, coverage: FloatArray, dropped: FloatArray, required: float
) -> str | None:
    """Check that the maxima which are there are those with the required coverage."""
    missing = np.isnan(values)
    if missing.all(axis=1).any() or (coverage[~missing] < required - ROUNDING).any():
        return "a block was kept without the required coverage"
    if (np.append(coverage[missing], dropped) > required).any():
        return "a maximum was dropped in spite of the required coverage"
    return None
