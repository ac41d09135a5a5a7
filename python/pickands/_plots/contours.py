"""Contours of the joint return period."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._input import check_data
from .._margins import MarginsLike, check_order
from .._ranks import pseudo_observations
from .._types import FloatArray
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._risk import JointRisk, Kind

_TITLES = {"and": "both exceed", "or": "either exceeds", "kendall": "Kendall"}


def return_periods(
    fit: JointRisk,
    periods: ArrayLike,
    *,
    kind: Kind,
    interval: float,
    margins: MarginsLike | None,
    data: Any,
    ax: Axes | None,
) -> Axes:
    """The contours over the data: in their units, or on the scale of each one's return period."""
    wanted = np.unique(_checks.floats("periods", periods))
    if not wanted.size:
        raise ValueError("periods is empty; give at least one return period.")
    curves = [
        fit.return_period_contour(period, kind=kind, interval=interval, margins=margins)
        for period in wanted
    ]
    names = fit._column_names()
    observed = np.empty((0, 2)) if data is None else _observations(data, names)
    if margins is None:
        with np.errstate(divide="ignore"):
            curves = [interval / (1 - curve) for curve in curves]
        observed = observed if data is None else interval / (1 - pseudo_observations(observed))

    ax = canvas.axes(ax)
    canvas.points(ax, observed[:, 0], observed[:, 1], canvas.GREY)
    colours = itertools.cycle([canvas.MAIN, *canvas.OTHERS])
    for period, curve, colour in zip(wanted, curves, colours, strict=False):
        ax.plot(curve[:, 0], curve[:, 1], color=colour, label=f"{period:,.10g}")
    suffix = ""
    if margins is None:
        ax.set(xscale="log", yscale="log")
        suffix = ", own return period"
    _frame(ax, kind, curves, observed, logarithmic=margins is None)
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


def _observations(data: Any, names: tuple[str, ...]) -> FloatArray:
    checked = check_data(data, None, "omit", min_rows=2, max_columns=2)
    check_order("data", checked.names, names)
    return np.column_stack(checked.values).astype(np.float64)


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
