"""Observed counts against the range that a fit allows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base.types import FloatArray, IntArray
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def against_fit(
    labels: Sequence[str],
    observed: IntArray,
    expected: FloatArray,
    low: FloatArray,
    high: FloatArray,
    ax: Axes | None,
) -> Axes:
    """A line for each event, the first at the top."""
    ax = canvas.axes(ax)
    y, outside = -np.arange(len(labels)), (observed < low) | (observed > high)
    ax.hlines(y, low - 0.1, high + 0.1, canvas.MAIN, lw=8, alpha=0.25, label="95% range")
    ax.plot(expected, y, "|", color=canvas.MAIN, markersize=10, markeredgewidth=2, label="fitted")
    ax.plot(observed[~outside], y[~outside], "o", color="black", markersize=5, label="observed")
    if outside.any():
        ax.plot(observed[outside], y[outside], "D", color=canvas.ACCENT, label="outside the range")
    ax.set_xscale("symlog", linthresh=2, linscale=0.5)
    most = 1.3 * max(high.max(), observed.max(), 5)
    ticks = [0, *(k * 10**e for e in range(9) for k in ((1, 2, 5) if most < 300 else (1,)))]
    ax.set_xticks([tick for tick in ticks if tick <= most], minor=False)
    ax.xaxis.set_major_formatter("{x:,g}")
    ax.set(xlim=(-0.4, most), ylim=(0.3 - len(labels), 0.7), xlabel="times in the record")
    ax.set_yticks(y, labels, fontsize="small", **canvas.PLAIN)
    canvas.legend_above(ax)
    return ax
