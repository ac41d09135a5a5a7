"""The return levels of one column, its quantiles, and its fits above other thresholds."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from .._base.interval import Interval
from .._base.types import BoolArray, FloatArray
from . import canvas
from .curves import with_band

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Floods(NamedTuple):
    """The rising values of a record, with their return periods."""

    periods: FloatArray
    values: FloatArray
    #: Which are historical, the two bounds of each, and the perception thresholds.
    old: BoolArray
    bounds: FloatArray
    thresholds: FloatArray


def return_levels(
    periods: FloatArray,
    levels: FloatArray,
    observed: Floods,
    name: str,
    *,
    label: str,
    band: tuple[FloatArray, FloatArray] | None = None,
    band_label: str = "interval",
    unit: str = "years",
    ax: Axes | None,
) -> Axes:
    """The fitted ``levels`` over the ``observed`` periods and values.

    The band has a low and a high level for each period. Where it is very wide or infinite, it runs
    off the plot.
    """
    from_data = [*observed[1][[0, -1]]] if len(observed[1]) else []
    low, high = min(levels.min(), *from_data, levels[0]), max(levels.max(), *from_data, levels[-1])
    span = high - low
    ax = canvas.axes(ax)
    ax.plot(periods, levels, color=canvas.MAIN, label=label)
    if band is not None:
        under, over = (edge.clip(low - 2 * span, high + 2 * span) for edge in band)
        ax.fill_between(periods, under, over, color=canvas.MAIN, alpha=0.2, lw=0, label=band_label)
        low = max(min(low, under.min()), low - span / 4)
        high = min(max(high, over.max()), high + span)
    when, values, old, bounds, thresholds = observed
    gauged = "gauged" if old.any() or len(thresholds) else None
    canvas.points(ax, when[~old], values[~old], canvas.ACCENT, label=gauged, by=values[~old])
    if old.any():
        ax.vlines(when[old], *bounds[:, old], color=canvas.OTHERS[1], linewidth=1)
        ax.plot(
            when[old], values[old], "D", color=canvas.OTHERS[1], markersize=4, label="historical"
        )
    for k, threshold in enumerate(thresholds):
        named = "_" * bool(k) + "perception threshold"
        ax.axhline(threshold, color=canvas.GREY, linestyle=":", linewidth=1, label=named)
    canvas.period_axis(ax)
    if span > 0:
        ax.set_ylim(low - span / 20, high + span / 20)
    canvas.label(ax, f"return period, {unit}", canvas.short(name))
    ax.legend(loc="upper left", frameon=False, fontsize="small")
    return ax


def quantiles(
    fitted: FloatArray, observed: FloatArray, name: str, *, label: str, ax: Axes | None
) -> Axes:
    """Each value against the fit's value of the same rarity. A good fit follows the diagonal."""
    ax = canvas.axes(ax)
    ends = [min(fitted.min(), observed.min()), max(fitted.max(), observed.max())]
    ax.plot(ends, ends, color=canvas.MAIN)
    canvas.points(ax, fitted, observed, canvas.ACCENT, by=observed)
    canvas.label(ax, label, f"{canvas.short(name)}, observed")
    return ax


def against_threshold(
    thresholds: FloatArray,
    found: Interval,
    chosen: float,
    name: str,
    label: str,
    *,
    ax: Axes | None,
) -> Axes:
    """An estimate at each threshold, with the ``chosen`` threshold marked."""
    ax = canvas.axes(ax)
    with_band(ax, thresholds, found, canvas.MAIN, f"with {found._percent} interval")
    ax.axvline(chosen, color=canvas.ACCENT, linestyle="--", label="fitted threshold")
    canvas.label(ax, f"threshold of {canvas.short(name)}", label)
    ax.legend(edgecolor="none", framealpha=1, fontsize="small")
    return ax


def against_covariate(
    points: FloatArray, levels: Interval, covariate: str, name: str, label: str, *, ax: Axes | None
) -> Axes:
    """One column's level against a covariate, with its band where that is finite."""
    ax = canvas.axes(ax)
    ax.plot(points, levels.value, color=canvas.MAIN, label=label)
    if levels.level is not None:
        band = f"{levels._percent} interval"
        ax.fill_between(
            points, levels.low, levels.high, color=canvas.MAIN, alpha=0.2, lw=0, label=band
        )
    words = {"time": "year", "season": "fraction of the year"}
    canvas.label(ax, words.get(covariate, canvas.short(covariate)), canvas.short(name))
    ax.legend(edgecolor="none", framealpha=1, fontsize="small")
    return ax
