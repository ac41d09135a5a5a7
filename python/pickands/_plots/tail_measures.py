"""χ, χ̄ and η against the level."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.interval import Interval
from .._base.types import FloatArray
from . import canvas
from .curves import with_band

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TICKS = np.array([0.1, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.998, 0.9999])


def measures(
    levels: FloatArray, chi: Interval, chibar: Interval, eta: Interval, *, ax: Axes | None
) -> Axes:
    """All three on one pair of axes, with the high levels spread out."""
    ax = canvas.axes(ax)
    ax.set_xscale("logit")
    colours = (canvas.MAIN, *canvas.OTHERS)
    for found, colour, name in zip((chi, chibar, eta), colours, ("χ", "χ̄", "η"), strict=False):
        with_band(ax, levels, found, colour, name)
    for height in (0, 1):
        ax.axhline(height, color=canvas.GREY, linewidth=0.6)
    ticks = _TICKS[(levels.min() <= _TICKS) & (levels.max() >= _TICKS)]
    ticks = ticks if len(ticks) > 1 else np.unique([levels.min(), levels.max()])
    ax.set_xticks(ticks, [f"{tick:.4g}" for tick in ticks])
    ax.set_xticks([], minor=True)
    ax.set_ylim(max(ax.get_ylim()[0], -1.05), 1.2)
    canvas.label(ax, "quantile level", f"estimate, with {chi._percent} interval")
    ax.legend(loc="upper center", ncols=3, frameon=False, fontsize="small")
    return ax
