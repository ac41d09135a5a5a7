"""The checks of the conditional extremes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.types import FloatArray
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)


def residuals(
    x: FloatArray, z: FloatArray, names: tuple[str, str], *, spread: bool, ax: Axes | None
) -> Axes:
    """The residuals at rising x, or their distance from their mean, with a running mean."""
    ax, shown = canvas.axes(ax), np.abs(z - z.mean()) if spread else z
    width, (given, other) = max(len(x) // 5, 2), map(canvas.short, names)
    canvas.points(ax, x, shown, "black")
    ax.axhline(shown.mean(), color=canvas.MAIN, linestyle="--", label="mean")
    running = [np.convolve(each, np.ones(width) / width, "valid") for each in (x, shown)]
    ax.plot(*running, color=canvas.ACCENT, label="running mean")
    what = "|Z − mean|" if spread else "residual Z"
    canvas.label(ax, f"peak of {given} (Laplace scale)", f"{what} of {other}")
    ax.legend(fontsize="small")
    return ax


def quantiles(
    x: FloatArray, z: FloatArray, a: float, b: float, names: tuple[str, str], ax: Axes | None
) -> Axes:
    """The observed pairs, under the quantiles that the model gives the second."""
    ax, grid = canvas.axes(ax), np.linspace(x.min(), x.max() + 1, 100)
    canvas.points(ax, x, a * x + x**b * z, "black")
    curves = a * grid + grid**b * np.quantile(z, _SHARES)[:, None]
    for k, label in enumerate(("central 90%", "central 50%")):
        ax.fill_between(
            grid,
            curves[k],
            curves[-1 - k],
            color=canvas.MAIN,
            alpha=0.12 + 0.1 * k,
            lw=0,
            label=label,
        )
    ax.plot(grid, curves[2], color=canvas.MAIN, label="median")
    given, other = map(canvas.short, names)
    canvas.label(ax, f"peak of {given} (Laplace scale)", f"{other} (Laplace scale)")
    ax.legend(fontsize="small")
    return ax
