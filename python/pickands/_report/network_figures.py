"""The report's plots of three or more sites."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from .._plots.canvas import ACCENT, GREY, MAIN, OTHERS
from .network_values import Network, Together


def together(found: Together, *, ax: Axes) -> Axes:
    """The fitted counts with their range, the observed ones, and those under independence."""
    ax.fill_between(found.counts, found.low, found.high, color=MAIN, alpha=0.2, linewidth=0)
    ax.plot(found.counts, found.fitted, color=MAIN, label="fitted")
    ax.plot(found.counts, found.independent, "--", color=GREY, label="if independent")
    ax.plot(found.counts, found.observed, "o", color=ACCENT, label="observed", clip_on=False)
    ax.set_ylim(0, 1.4 * max(found.high.max(), found.observed.max(), 1))
    return _by_count(ax, "Times in the record")


def periods(network: Network, *, ax: Axes) -> Axes:
    """The periods against the count of sites, for the levels of each period."""
    unit = network.clock.unit
    for each, colour in zip(network.periods, (MAIN, *OTHERS), strict=False):
        value, low, high = np.array([(p.value, p.low, p.high) for p in each.at_least]).T
        label = f"{each.period:,.10g}-{unit.removesuffix('s')} levels"
        ax.plot(network.counts, value, "o-", color=colour, label=label)
        ax.fill_between(network.counts, low, high.clip(max=1e30), color=colour, alpha=0.15, lw=0)
    values = np.array([p.value for each in network.periods for p in each.at_least])
    values = np.append(values[np.isfinite(values)], network.periods[0].period)
    ax.set(yscale="log", ylim=(values.min() / 5, values.max() * 20))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.9g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
    return _by_count(ax, f"Return period ({unit})")


def _by_count(ax: Axes, label: str) -> Axes:
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="At least so many sites", ylabel=label)
    ax.legend(frameon=False)
    return ax
