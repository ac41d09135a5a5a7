"""What the plots share: axes, colours, points and plain text."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.extras import require
from .._base.types import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: From the palette of Okabe and Ito, which readers with any colour vision tell apart.
MAIN, ACCENT, GREY = "#0072B2", "#D55E00", "#777777"
OTHERS = (ACCENT, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
#: Keywords under which matplotlib reads no formula into a column's name.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
#: Among more than so many observations, so many of the largest are drawn again, and stand out.
_CROWD, _LARGEST = 200, 20


def axes(ax: Axes | None) -> Axes:
    """``ax``, or the axes of a new figure."""
    if ax is None:
        pyplot = require("matplotlib.pyplot", extra="plot", purpose="Plotting")
        ax = pyplot.subplots(layout="constrained")[1]
    if not hasattr(ax, "set_xlabel"):
        raise TypeError(f"ax must be matplotlib axes or None; got {type(ax).__name__}.")
    return ax


def short(name: str, most: int = 32) -> str:
    """A column's name on one line, with the middle of a long one left out."""
    name = "".join(c if c.isprintable() else " " for c in name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def label(ax: Axes, x: str, y: str) -> None:
    """Name both axes."""
    ax.set_xlabel(x, **PLAIN)
    ax.set_ylabel(y, **PLAIN)


def colours() -> Iterator[str]:
    """A colour for each of any number of curves."""
    return itertools.cycle([MAIN, *OTHERS])


def points(
    ax: Axes,
    x: FloatArray,
    y: FloatArray,
    colour: str,
    *,
    label: str | None = None,
    by: FloatArray | None = None,
) -> None:
    """Draw observations, smaller and fainter the more there are.

    Those that are largest in ``by``, or in a column of it, stay plain to see.
    """
    n = max(len(x), 1)
    style: dict[str, Any] = {"ls": "none", "marker": "o", "markeredgewidth": 0, "color": colour}
    size, alpha = min(max(16 / n**0.25, 1), 5), min(max(8 / n**0.4, 0.03), 0.7)
    ax.plot(x, y, markersize=size, alpha=alpha, rasterized=n > 2000, label=label, **style)
    if by is not None and n > _CROWD:
        sizes = by.reshape(n, -1)
        largest = (sizes > np.sort(sizes, axis=0)[-_LARGEST - 1]).any(axis=1)
        ax.plot(x[largest], y[largest], markersize=4, alpha=0.8, **style)


def period_axis(ax: Axes) -> None:
    """Make the horizontal axis one of return periods: logarithmic, with plain numbers."""
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter("{x:,.9g}")
    low, high = ax.get_xlim()
    if high > 30 * low:  # Fewer decades need their minor ticks to be read.
        ax.set_xticks([], minor=True)
    ax.grid(color="#e6e6e6", linewidth=0.6)
    ax.set_axisbelow(True)


def legend_above(ax: Axes, columns: int = 4) -> None:
    """Put the legend over the axes, where it hides nothing, and leaves no room for a title."""
    if ax.get_legend_handles_labels()[0]:
        old = ax.get_legend()
        legend = ax.legend(
            title=old.get_title().get_text().replace("\n", " ") or None if old else None,
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=columns,
            frameon=False,
            fontsize="small",
            title_fontsize="small",
            columnspacing=1,
            handletextpad=0.5,
            borderaxespad=0,
        )
        for text in legend.get_texts():
            text.set(**PLAIN)


def colour_bar(ax: Axes, image: Any, text: str, **options: Any) -> None:
    """Add a scale beside ``ax``."""
    ax.figure.colorbar(image, ax=ax, label=text, **options)
