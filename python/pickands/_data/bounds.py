"""A table's marks as the options ``floor``, ``censored`` and ``nan_policy`` of a fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.diagnostic import warn
from .._base.types import BoolArray, MarginNanPolicy
from .marks import marks_of
from .sides import by_column, read_censored, read_floor


def policy_for(data: Any, nan_policy: MarginNanPolicy) -> MarginNanPolicy:
    """A reading that its flag sets aside is dropped unasked, if nothing else is missing."""
    marks = marks_of(data)
    if nan_policy != "raise" or not marks:
        return nan_policy
    aside = np.any([m["historic"] | m["rejected"] | m["accumulated"] for m in marks.values()], 0)
    columns = [c for c in map(np.asarray, data.values()) if c.dtype.kind == "f"]
    explained = all(c.shape == aside.shape and not np.isnan(c[~aside]).any() for c in columns)
    return "omit" if explained else "raise"


def bounds_of(
    data: Any,
    names: Sequence[str],
    kept: BoolArray,
    floor: Any,
    censored: Any,
    *,
    floors: bool = True,
    caps: bool = True,
) -> tuple[Any, Any]:
    """``floor`` and ``censored``, with the marks of the ``kept`` rows if the fit can take them."""
    marks = marks_of(data)
    for j, name in ((j, name) for j, name in enumerate(names) if name in marks):
        own, ignored = marks[name], 0
        left, right = (
            own[side] & kept & ~own["historic"] for side in ("left_censored", "right_censored")
        )
        if left.any() and not floors:
            ignored += int(left.sum())
        elif left.any() and (bound := float(np.max(np.asarray(data[name])[left]))):
            floor = by_column("floor", floor, names)
            if isinstance(floor[j], str):  # The test of low outliers sets it.
                ignored, left = int(left.sum()), kept
            else:
                own_floor = read_floor(floor, names, tested=True)[j]
                floor[j] = bound if own_floor is None else max(bound, own_floor)
            if others := int(np.sum(kept & ~left & (own["value"] < bound))):
                warn(
                    "reading",
                    f"Column {name!r} has readings that are only upper bounds. The highest, "
                    f"{bound:g}, was made its floor, which {others:,} exact readings are below "
                    "too.",
                )
        if right.any() and not caps:
            ignored += int(right.sum())
        elif right.any():
            flags = np.zeros((len(names), len(kept)), dtype=bool)
            if censored is not None:
                flags |= read_censored(censored, names, np.tile(kept, (len(names), 1)))
            flags[j] |= right
            censored = dict(zip(names, flags, strict=True))
        if ignored:
            warn(
                "reading",
                f"In column {name!r}, {ignored:,} of the readings are only bounds, which this "
                "analysis cannot allow for, so they were used as exact. The default options do "
                "allow for them.",
            )
    return floor, censored
