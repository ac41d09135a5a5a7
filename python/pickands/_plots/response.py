"""A response: its level against the return period, and where in the plane it has that level."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base.interval import Interval
from .._base.types import FloatArray
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GRID = 120


def levels(
    periods: FloatArray,
    curves: Mapping[str, FloatArray],
    asked: Sequence[tuple[float, Interval]],
    observed: FloatArray,
    labels: tuple[str, str],
    *,
    ax: Axes | None,
) -> Axes:
    """The named curves, the fit's first; a bar for each level that was asked for; and the record.

    ``observed`` has a period and a value in each row. A bar with no upper limit runs off the plot.
    """
    ax = canvas.axes(ax)
    styles = ((canvas.MAIN, "-"), (canvas.GREY, "--"), (canvas.GREY, ":"))
    for (name, curve), (colour, dashes) in zip(curves.items(), styles, strict=False):
        ax.plot(periods, curve, dashes, color=colour, label=name)
    if len(observed):
        when, values = observed.T
        canvas.points(ax, when, values, canvas.ACCENT, label="record", by=values)
    low, high = ax.get_ylim()
    for k, (period, level) in enumerate(asked):
        if level.level is not None:
            ends = np.clip([level.low, level.high], 2 * low - high, 3 * high - 2 * low)
            name = "_" * bool(k) + f"{level._percent} interval"
            ax.plot([period] * 2, ends, "_-", color=canvas.MAIN, linewidth=1, label=name)
        ax.plot(period, level.value, "o", color=canvas.MAIN, markersize=5)
    shown = ax.get_ylim()
    ax.set_ylim(max(shown[0], low - (high - low) / 4), min(shown[1], 2 * high - low))
    canvas.period_axis(ax)
    canvas.label(ax, *labels)
    ax.legend(loc="upper left", frameon=False, fontsize="small")
    return ax


def isolines(
    response: Callable[[FloatArray, FloatArray], FloatArray],
    heights: Mapping[str, float],
    observed: FloatArray,
    corner: FloatArray,
    names: Sequence[str],
    *,
    ax: Axes | None,
) -> Axes:
    """Where the response has each of the named ``heights``, from the data out to ``corner``."""
    ax = canvas.axes(ax)
    canvas.points(ax, observed[:, 0], observed[:, 1], canvas.GREY, by=observed)
    low, high = observed.min(axis=0), np.maximum(observed.max(axis=0), corner)
    x, y = np.linspace(low, high + 0.15 * (high - low), _GRID).T
    surface = response(*np.meshgrid(x, y))
    for (name, height), colour in zip(heights.items(), canvas.colours(), strict=False):
        if surface.min() < height < surface.max():
            ax.contour(x, y, surface, [height], colors=[colour], linestyles="-")
            ax.plot([], [], color=colour, label=name)
    ax.set(xlim=(x[0] - 0.03 * np.ptp(x), x[-1]), ylim=(y[0] - 0.03 * np.ptp(y), y[-1]))
    canvas.label(ax, *map(canvas.short, names))
    canvas.legend_above(ax, columns=2)
    return ax
