"""What the plots share: axes, colours, points and plain text."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._base.extras import require
from .._base.types import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: From the palette of Okabe and Ito, which readers with any colour vision tell apart.
MAIN, ACCENT, GREY = "#0072B2", "#D55E00", "#777777"
OTHERS = (ACCENT, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
#: Keywords under which matplotlib reads no formula into a column's name.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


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


def points(ax: Axes, x: FloatArray, y: FloatArray, colour: str) -> None:
    """Draw observations, smaller and fainter the more there are."""
    n = max(len(x), 1)
    ax.plot(
        x,
        y,
        linestyle="none",
        marker="o",
        markersize=min(max(16 / n**0.25, 1), 5),
        markeredgewidth=0,
        alpha=min(max(8 / n**0.4, 0.03), 0.7),
        color=colour,
        rasterized=n > 2000,
    )


def colour_bar(ax: Axes, image: Any, text: str, **options: Any) -> None:
    """Add a scale beside ``ax``."""
    ax.figure.colorbar(image, ax=ax, label=text, **options)
