"""Pictures of a test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._evtest import EVTestResult


def residuals(test: EVTestResult, *, ax: Axes | None = None) -> Axes:
    """The residual field, on a scale centred at zero."""
    field, t, y = test.residuals, test.residual_t, test.residual_y
    if field is None or t is None or y is None:
        raise ValueError(
            f"The {test.method} test has no residual field; use 'calibrated' or 'multiplier'."
        )
    ax = canvas.axes(ax)
    # The few rows behind the lowest y make those residuals wild; they must not set the scale.
    reach = float(np.quantile(np.abs(field), 0.95)) or 1.0
    image = ax.pcolormesh(
        t, y, field.T, cmap="RdBu_r", vmin=-reach, vmax=reach, shading="nearest", rasterized=True
    )
    canvas.label(ax, f"t, the weight of {canvas.short(test.columns[1])}", "y (1 is the upper tail)")
    canvas.colour_bar(ax, image, "log C observed − fitted", extend="both")
    return ax


def null_distribution(test: EVTestResult, *, ax: Axes | None = None) -> Axes:
    """A histogram of the replicates, and the observed statistic."""
    draws = test.null_distribution
    if not draws.size:
        raise ValueError(f"The {test.method} test has no replicates to draw; use another method.")
    ax = canvas.axes(ax)
    low, high = min(draws.min(), test.statistic), max(draws.max(), test.statistic)
    pad = 0.0 if high - low > 1e-9 * abs(high) else max(abs(high) / 10, 1e-3)
    edges = np.linspace(low - pad, high + pad, 41).tolist()
    name = f"{len(draws):,} replicates under the hypothesis"
    counts = np.asarray(ax.hist(draws, edges, color=canvas.MAIN, alpha=0.6, label=name)[0])
    ax.axvline(test.statistic, color=canvas.ACCENT, label=f"observed, p = {test.pvalue:.3g}")
    ax.set_ylim(0, 1.25 * counts.max())
    canvas.label(ax, f"statistic of the {test.method} test", "replicates")
    ax.legend(loc="upper right", fontsize="small", framealpha=1, edgecolor="white")
    return ax
