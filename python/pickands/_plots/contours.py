"""Contours of the joint return period."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np

from .._base.types import FloatArray
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
) -> Axes:
    """The contours over the data: in their units, or on the scale of each one's return period."""
    ax = canvas.axes(ax)
    canvas.points(ax, observed[:, 0], observed[:, 1], canvas.GREY)
    colours = itertools.cycle([canvas.MAIN, *canvas.OTHERS])
    for period, curve, colour in zip(periods, curves, colours, strict=False):
        ax.plot(curve[:, 0], curve[:, 1], color=colour, label=f"{period:,.10g}")
    suffix = ""
    if not in_units:
        ax.set(xscale="log", yscale="log")
        suffix = ", own return period"
    _frame(ax, kind, curves, observed, logarithmic=not in_units)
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
