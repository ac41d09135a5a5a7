"""A table's marks as the options ``floor``, ``censored`` and ``nan_policy`` of a fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.types import BoolArray, NanPolicy
from .._warnings import warn
from .marks import marks_of
from .sides import read_censored, read_floor


def policy_for(data: Any, nan_policy: NanPolicy) -> NanPolicy:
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
        left, right = (own[side] & kept for side in ("left_censored", "right_censored"))
        if left.any() and not floors:
            ignored += int(left.sum())
        elif left.any() and (bound := float(np.max(np.asarray(data[name])[left]))):
            floor = list(read_floor(floor, names))
            floor[j] = bound if floor[j] is None else max(bound, floor[j])
            if others := int(np.sum(kept & ~left & (own["value"] < bound))):
                warn(
                    f"Column {name!r} has readings that are only upper bounds. The highest, "
                    f"{bound:g}, was made its floor, which {others:,} exact readings are below too."
                )
        if right.any() and not caps:
            ignored += int(right.sum())
        elif right.any():
            flags = np.zeros((len(names), len(kept)), dtype=bool)
            if censored is not None:
                flags[:, kept] = read_censored(censored, names, len(kept), kept)
            flags[j] |= right
            censored = dict(zip(names, flags, strict=True))
        if ignored:
            warn(
                f"In column {name!r}, {ignored:,} of the readings are only bounds, which this "
                "analysis cannot allow for, so they were used as exact. The default analysis of "
                "the maxima of two columns does allow for them."
            )
    return floor, censored
