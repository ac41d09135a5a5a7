"""Contours of the joint return period."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base.types import FloatArray
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CROWD = 2000
_TITLES = {"and": "both exceed", "or": "either exceeds", "kendall": "Kendall"}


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
) -> Axes:
    """The contours over the data: in their units, or on the scale of each one's return period.

    Each may have a band between two curves, and its most likely and its equally rare point.
    """
    ax = canvas.axes(ax)
    canvas.points(ax, observed[:, 0], observed[:, 1], canvas.GREY)
    if len(observed) > _CROWD:  # Each of so many is faint, and the extremes must show.
        high = observed[(observed > np.sort(observed, axis=0)[-50]).any(axis=1)]
        canvas.points(ax, high[:, 0], high[:, 1], canvas.GREY)
    colours = list(itertools.islice(itertools.cycle([canvas.MAIN, *canvas.OTHERS]), len(curves)))
    for period, curve, colour in zip(periods, curves, colours, strict=False):
        ax.plot(curve[:, 0], curve[:, 1], color=colour, label=f"{period:,.10g}")
    markers = {"most likely": ("o", "black"), "equally rare": ("s", "none")}
    for (label, (marker, face)), points in zip(
        markers.items(), zip(*events, strict=True), strict=False
    ):
        ax.plot(*np.transpose(points), marker, color="black", mfc=face, ms=6, label=label)
    suffix = ""
    if not in_units:
        ax.set(xscale="log", yscale="log")
        suffix = ", own return period"
    _frame(ax, kind, curves, observed, logarithmic=not in_units)
    if bands:
        _widen(ax, np.max([high[len(high) // 2] for _, high in bands], axis=0))
    for band, colour in zip(bands, colours, strict=False):
        _shade(ax, band, kind, colour)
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
        end = np.clip(far + 0.1 * (far - low), high, low + 2.5 * (high - low))
        ax.set(**{f"{name}lim": (low, end)})


def _shade(ax: Axes, band: tuple[FloatArray, FloatArray], kind: str, colour: str) -> None:
    """Fill between two curves, whose arms are carried on to the frame."""
    near, far = np.array([ax.get_xlim(), ax.get_ylim()]).T
    low, high = (np.clip(edge, near, far) for edge in band)
    if kind == "and":
        low, high = (np.vstack([[near[0], e[0, 1]], e, [e[-1, 0], near[1]]]) for e in (low, high))
    else:
        low, high = (np.vstack([[e[0, 0], far[1]], e, [far[0], e[-1, 1]]]) for e in (low, high))
    ax.fill(*np.vstack([low, high[::-1]]).T, color=colour, alpha=0.14, linewidth=0)
