"""Contours of the joint return period."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.types import FloatArray
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = {"and": "both exceed", "or": "either exceeds", "kendall": "Kendall"}
_MARKERS = {"equally rare": ("s", "none"), "given event": ("X", "black")}


def return_periods(
    periods: FloatArray,
    curves: list[FloatArray],
    observed: FloatArray,
    names: tuple[str, ...],
    *,
    kind: str,
    in_units: bool,
    ax: Axes | None,
    bands: Sequence[tuple[FloatArray, FloatArray]] = (),
    events: Sequence[tuple[FloatArray, FloatArray]] = (),
    marks: Mapping[str, Sequence[Any]] | None = None,
) -> Axes:
    """The contours over the data: in their units, or on the scale of each one's return period.

    Each, or the last few, may have a band between two curves; and each its most likely and its
    equally rare point. ``marks`` are further points, by their label.
    """
    ax = canvas.axes(ax)
    canvas.points(ax, observed[:, 0], observed[:, 1], canvas.GREY, by=observed)
    colours = list(itertools.islice(canvas.colours(), len(curves)))
    for period, curve, colour in zip(periods, curves, colours, strict=False):
        ax.plot(curve[:, 0], curve[:, 1], color=colour, linewidth=2, label=f"{period:,.10g}")
    marked = dict(zip(("most likely", "equally rare"), zip(*events, strict=True), strict=False))
    for label, points in {**marked, **(marks or {})}.items():
        marker, face = _MARKERS.get(label, ("o", "black"))
        ax.plot(*np.transpose(points), marker, color="black", mfc=face, ms=6, label=label)
    suffix = ""
    if not in_units:
        ax.set(xscale="log", yscale="log")
        suffix = ", own return period"
    shown = np.vstack([observed, *(marks or {}).values()])
    _frame(ax, kind, curves, shown, logarithmic=not in_units)
    if bands:
        _widen(ax, np.max([high[len(high) // 2] for _, high in bands], axis=0))
    for band, colour in zip(bands[::-1], colours[::-1], strict=False):
        _outline(ax, band, kind, colour)
    canvas.label(ax, *(canvas.short(name) + suffix for name in names))
    ax.legend(
        title=f"return period,\n{_TITLES[kind]}",
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize="small",
        title_fontsize="small",
    )
    return ax


def _frame(
    ax: Axes, kind: str, curves: list[FloatArray], observed: FloatArray, *, logarithmic: bool
) -> None:
    """Show the data and the bend of each contour, whose arms run on towards infinity."""
    trim = len(curves[0]) // (10 if kind == "and" else 5)
    shown = np.vstack([observed, *(curve[trim:-trim] for curve in curves)])
    shown = np.log(shown) if logarithmic else shown
    low, high = shown.min(axis=0), shown.max(axis=0)
    limits = np.array([low - 0.05 * (high - low), high + 0.08 * (high - low)])
    limits = np.exp(limits) if logarithmic else limits
    if (high > low).all():
        ax.set(xlim=limits[:, 0], ylim=limits[:, 1])


def _widen(ax: Axes, corner: FloatArray) -> None:
    """Show the bend of the outer band too, unless that would squeeze the data into a corner."""
    for (low, high), far, name in zip((ax.get_xlim(), ax.get_ylim()), corner, "xy", strict=True):
        if high < (end := far + 0.05 * (far - low)) < low + 1.7 * (high - low):
            ax.set(**{f"{name}lim": (low, end)})


def _outline(ax: Axes, band: tuple[FloatArray, FloatArray], kind: str, colour: str) -> None:
    """Dash two curves, whose arms are carried on past the frame. Shading would hide the others."""
    start, end = np.array([ax.get_xlim(), ax.get_ylim()]).T
    near, far = 2 * start - end, 2 * end - start
    low, high = (np.clip(edge, near, far) for edge in band)
    if kind == "and":
        low, high = (np.vstack([[near[0], e[0, 1]], e, [e[-1, 0], near[1]]]) for e in (low, high))
    else:
        low, high = (np.vstack([[e[0, 0], far[1]], e, [far[0], e[-1, 1]]]) for e in (low, high))
    ax.fill(*np.vstack([low, high[::-1]]).T, fill=False, color=colour, ls="--", lw=0.8)
