"""Pictures of a test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.types import FloatArray
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def residuals(
    field: FloatArray, t: FloatArray, y: FloatArray, second_column: str, *, ax: Axes | None
) -> Axes:
    """The residual field, on a scale centred at zero."""
    ax = canvas.axes(ax)
    # The few rows behind the lowest y make those residuals wild; they must not set the scale.
    reach = float(np.quantile(np.abs(field), 0.95)) or 1.0
    image = ax.pcolormesh(
        t, y, field.T, cmap="RdBu_r", vmin=-reach, vmax=reach, shading="nearest", rasterized=True
    )
    canvas.label(ax, f"t, the weight of {canvas.short(second_column)}", "y (1 is the upper tail)")
    canvas.colour_bar(ax, image, "log C observed − fitted", extend="both")
    return ax


def null_distribution(
    draws: FloatArray, statistic: float, pvalue: float, method: str, *, ax: Axes | None
) -> Axes:
    """A histogram of the replicates, and the observed statistic."""
    ax = canvas.axes(ax)
    low, high = min(draws.min(), statistic), max(draws.max(), statistic)
    pad = 0.0 if high - low > 1e-9 * abs(high) else max(abs(high) / 10, 1e-3)
    edges = np.linspace(low - pad, high + pad, 41).tolist()
    name = f"{len(draws):,} replicates under the hypothesis"
    counts = np.asarray(ax.hist(draws, edges, color=canvas.MAIN, alpha=0.6, label=name)[0])
    ax.axvline(statistic, color=canvas.ACCENT, label=f"observed, p = {pvalue:.3g}")
    ax.set_ylim(0, 1.25 * counts.max())
    canvas.label(ax, f"statistic of the {method} test", "replicates")
    ax.legend(loc="upper right", fontsize="small", framealpha=1, edgecolor="white")
    return ax
