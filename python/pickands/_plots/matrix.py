"""The heat map of pairs."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.types import FloatArray
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The most columns for which there is room to write values, and names.
_WITH_VALUES, _WITH_NAMES = 10, 40


def pairs(
    tail: FloatArray, adjusted: FloatArray | None, columns: tuple[str, ...], *, ax: Axes | None
) -> Axes:
    """The tail dependence of each pair, with a cross where the adjusted test rejects at 0.05."""
    ax = canvas.axes(ax)
    values = tail.copy()
    np.fill_diagonal(values, np.nan)
    width = len(values)
    edges = (0.5, width + 0.5, width + 0.5, 0.5)
    ax.set_facecolor("#d9d9d9")
    image = ax.imshow(values, cmap="Blues", vmin=0, vmax=1, extent=edges, interpolation="nearest")
    canvas.colour_bar(ax, image, "tail dependence")
    if width > _WITH_NAMES:
        canvas.label(ax, "column", "column")
        return ax
    names = [canvas.short(name, 16) for name in columns]
    size = 9 if width <= 20 else 6
    ax.set_xticks(range(1, width + 1), names, rotation=90, fontsize=size, **canvas.PLAIN)
    ax.set_yticks(range(1, width + 1), names, fontsize=size, **canvas.PLAIN)
    rejected = np.zeros((width, width), dtype=bool)
    if adjusted is not None:
        rejected = adjusted <= 0.05
        ax.set_title("× extreme-value dependence rejected (adjusted p ≤ 0.05)", fontsize="small")
    for i, j in np.argwhere(~np.isnan(values)):
        text = (f"{values[i, j]:.2f}" if width <= _WITH_VALUES else "") + "×" * int(rejected[i, j])
        if text:
            colour = "white" if values[i, j] > 0.6 else "black"
            ax.text(j + 1, i + 1, text, ha="center", va="center", color=colour, fontsize=size - 1)
    return ax
