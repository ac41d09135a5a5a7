"""What bisection finds for many brackets at once, in fewer steps where the function is smooth.

The steps are Dekker's: along the secant, or else to the middle. They keep to the points that
bisection could reach, so for a rising function the answer is bisection's own, whatever the path.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base.types import FloatArray, IntArray

#: The most steps that a search may take beyond those of bisection.
_SPARE = 8
#: A float counts no further.
_MOST_HALVINGS = 52
#: Finished brackets are set aside once no more than this share is open, as that costs a step.
_OPEN = 0.7


def bracket(
    ratio: Callable[[FloatArray, IntArray], FloatArray],
    low: FloatArray,
    high: FloatArray,
    halvings: int,
    guess: FloatArray | None = None,
) -> tuple[FloatArray, FloatArray]:
    """The brackets in which a rising function reaches 1, after so many halvings.

    Args:
        ratio: Takes points, and for each the place of its bracket along the last axis. Its answers
            may have a row for each resample. It is quickest if their logarithm is nearly linear.
        low: The lower ends, which are never tried.
        high: The upper ends, likewise.
        halvings: At least 1.
        guess: Where to begin, if the logarithm has a slope of about 1. By default, the middle.
    """
    halvings = min(halvings, _MOST_HALVINGS)
    top = 2.0**halvings

    def excess(points: FloatArray, places: IntArray) -> FloatArray:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.asarray(np.log(np.maximum(ratio(points, places), 0)))

    # A point is a whole number of units from the lower end.
    unit = (high - low) / top
    with np.errstate(divide="ignore", invalid="ignore"):
        point = np.rint(((low + high) / 2 - low if guess is None else guess - low) / unit)
    point, places = np.fmax(np.fmin(point, top - 1), 1), np.arange(unit.shape[-1])
    value = excess(low + unit * point, places)
    origin, step, point = (np.broadcast_to(each, value.shape) for each in (low, unit, point))
    below, above = np.where(value < 0, point, 0), np.where(value < 0, top, point)
    found, stride = above.copy(), np.full(value.shape, np.inf)
    last, last_value = (point, value) if guess is None else (point + top, value + step * top)
    for left in range(halvings + _SPARE - 2, -1, -1):
        wide = above - below > 1
        if not (count := int(wide.sum(axis=-1).max(initial=0))):
            break
        if count <= _OPEN * wide.shape[-1]:
            places = np.broadcast_to(places, wide.shape)
            np.put_along_axis(found, places, above, axis=-1)
            kept = np.argsort(~wide, axis=-1, kind="stable")[..., :count]
            places = np.take_along_axis(places, kept, axis=-1)
            below, above, origin, step, point, value, last, last_value, stride = (
                np.take_along_axis(each, kept, axis=-1)
                for each in (below, above, origin, step, point, value, last, last_value, stride)
            )
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            move = value * (last - point) / (value - last_value)
            new = point + move
            sound = (new >= below) & (new <= above) & (np.abs(move) < stride)
            sound &= np.isfinite(last_value)
        new = np.rint(np.where(sound, new, (below + above) / 2))
        # Whichever side is left must be narrow enough for bisection to end in time.
        reach = 2.0**left
        least, most = np.maximum(below + 1, above - reach), np.minimum(above - 1, below + reach)
        new = np.maximum(np.minimum(new, most), least)
        stride = np.where(sound, np.abs(new - point) / 2 + 1, np.inf)
        last, last_value, point = point, value, new
        value = excess(origin + step * point, places)
        under = (value < 0) & (point < above)
        below, above = np.where(under, point, below), np.where(under, above, point)
    np.put_along_axis(found, np.broadcast_to(places, above.shape), above, axis=-1)
    return low + unit * (found - 1), low + unit * found
