"""A curve of estimates inside its confidence band."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.interval import Interval
from .._base.types import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def with_band(ax: Axes, x: FloatArray, found: Interval, colour: str, label: str) -> None:
    """Draw ``found`` against ``x``. An unknown value or limit leaves a gap."""
    order = np.argsort(x, kind="stable")
    value, low, high = (np.asarray(part)[order] for part in (found.value, found.low, found.high))
    ax.plot(x[order], value, color=colour, marker=".", markersize=4, label=label)
    ax.fill_between(x[order], low, high, color=colour, alpha=0.2, lw=0)
