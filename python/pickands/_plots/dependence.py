"""Pictures of an estimate and of the ranks behind it."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.types import FloatArray
from . import canvas
from .canvas import short

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def estimate(
    t: FloatArray,
    values: FloatArray,
    method: str,
    second_column: str,
    *,
    band: tuple[FloatArray, FloatArray, FloatArray, str] | None,
    others: Sequence[tuple[str, FloatArray]],
    ax: Axes | None,
) -> Axes:
    """A in the triangle of its bounds, with a band (t, low, high, label) and other named curves."""
    ax = canvas.axes(ax)
    ax.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], color=canvas.GREY, linewidth=0.8)
    ax.plot(t, values, color=canvas.MAIN, linewidth=2, label=f"estimate ({method})", zorder=3)
    if band is not None:
        ax.fill_between(*band[:3], color=canvas.MAIN, alpha=0.2, lw=0, label=band[3])
    styles = zip(itertools.cycle(canvas.OTHERS), itertools.cycle(["--", "-.", ":", (0, (6, 2))]))
    for (name, curve), (colour, dashes) in zip(others, styles, strict=False):
        ax.plot(t, curve, color=colour, linestyle=dashes, label=name, zorder=4)
    remark: dict[str, Any] = {"color": canvas.GREY, "fontsize": "small"}
    ax.text(0.5, 1.005, "independence", ha="center", va="bottom", **remark)
    ax.text(0.54, 0.5, "perfect dependence", va="center", **remark)
    ax.update_datalim([(0, 0.485), (1, 1.015)])
    ax.autoscale_view()
    canvas.label(ax, f"t, the weight of {short(second_column)}", "A(t)")
    ax.legend(loc="lower left", frameon=False, fontsize="small", borderaxespad=0.1)
    return ax


def ranks(points: FloatArray, names: Sequence[str], *, ax: Axes | None) -> Axes:
    """The pseudo-observations."""
    ax = canvas.axes(ax)
    u, v = points.T
    canvas.points(ax, u, v, canvas.MAIN)
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), aspect="equal")
    canvas.label(ax, *(f"{short(name)}, rank / (n + 1)" for name in names))
    return ax


def simplex(
    weights: FloatArray, values: FloatArray, names: Sequence[str], *, ax: Axes | None
) -> Axes:
    """A over the triangle of the weights of three columns."""
    ax = canvas.axes(ax)
    corners = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])
    x, y = (weights @ corners).T
    levels = np.linspace(min(0.3, values.min()), max(1, values.max()) + 1e-9, 15)
    image = ax.tricontourf(x, y, values, levels=levels, cmap="Blues_r")
    ax.tricontour(x, y, values, levels=levels[:-1], colors="white", linewidths=0.4)
    ax.fill(*corners.T, fill=False, edgecolor=canvas.GREY, linewidth=0.8)
    places = [
        (0, -0.03, "left", "top"),
        (1, -0.03, "right", "top"),
        (0.5, 0.89, "center", "bottom"),
    ]
    for name, (left, up, across, upright) in zip(names, places, strict=True):
        ax.text(left, up, short(name, 20), ha=across, va=upright, **canvas.PLAIN)
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.1, 0.97), aspect="equal")
    ax.set_axis_off()
    canvas.colour_bar(ax, image, "A(w); 1 is independence", format="%.2f")
    return ax
