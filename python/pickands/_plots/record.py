"""Series against time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base.types import FloatArray
from .canvas import GREY, MAIN, OTHERS, PLAIN, axes, points, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SERIES = 6
#: The share of its strip that a series fills. Its name stands above it.
_FILLED = 0.76


def plot_series(
    ax: Axes | None,
    times: FloatArray,
    series: FloatArray,
    names: Sequence[str],
    label: str,
    change_at: float | None,
) -> Axes:
    """Draw each of the ``series`` in a strip of its own, the first at the top."""
    ax = axes(ax)
    shares = np.array([0, 0.5, 1] if len(names) < 4 else [0, 1])
    ticks, labels = [], []
    for j, (name, values, colour) in enumerate(zip(names, series, (MAIN, *OTHERS), strict=False)):
        own, values = times[~np.isnan(values)], values[~np.isnan(values)]
        width = min(max(len(own) // 5, 5), len(own))
        starts = np.unique(np.linspace(0, len(own) - width, 60).astype(int))
        middles = [own[k : k + width].mean() for k in starts]
        low, high = values.min(), values.max()
        heights = _FILLED * (values - low) / (high - low) - j
        points(ax, own, heights, colour, by=heights)
        ax.plot(middles, [np.median(heights[k : k + width]) for k in starts], color=colour)
        ax.text(times[0], _FILLED + 0.03 - j, short(name), color=colour, va="bottom", **PLAIN)
        if j:
            ax.axhline(0.95 - j, color=GREY, linewidth=0.5)
        ticks += list(_FILLED * shares - j)
        digits = 3 + int(np.log10(max(abs(low), abs(high), high - low) / (high - low)))
        labels += [f"{float(f'{v:.{digits}g}'):.12g}" for v in low + shares * (high - low)]
    if change_at is not None:
        ax.axvline(change_at, color=GREY, linestyle="--", label="the dependence changes")
        ax.legend(loc="upper right", fontsize="small", frameon=False, borderaxespad=0)
    ax.set_yticks(ticks, labels)
    ax.set_ylim(0.95 - len(names), 0.95)
    ax.set_xlabel(label)
    return ax
