"""Pictures of an estimate and of the ranks behind it."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._band import ConfidenceBand
from .._ranks import to_unit
from . import canvas
from .canvas import short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._estimate import Estimate
    from .._multivariate import MultivariateEstimate


def estimate(
    fit: Estimate,
    *,
    ax: Axes | None = None,
    band: ConfidenceBand | None = None,
    families: Iterable[Any] = (),
) -> Axes:
    """A in the triangle of its bounds, with a band, and with copulas or their fits."""
    if band is not None and not isinstance(band, ConfidenceBand):
        raise TypeError(f"band must be the result of confidence_band, or None; got {band!r}.")
    given = families if isinstance(families, Iterable) else [families]
    copulas = [getattr(family, "copula", family) for family in given]
    for copula in copulas:
        if not hasattr(copula, "pickands"):
            raise TypeError(
                f"families must hold extreme-value copulas or their fits; {copula!r} has no "
                "Pickands function."
            )
    ax = canvas.axes(ax)
    t = np.linspace(0, 1, 201)
    ax.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], color=canvas.GREY, linewidth=0.8)
    ax.plot(t, fit(t), color=canvas.MAIN, linewidth=2, label=f"estimate ({fit.method})", zorder=3)
    if band is not None:
        name = f"{100 * band.level:g}% band,\n{band.kind}"
        ax.fill_between(band.t, band.low, band.high, color=canvas.MAIN, alpha=0.2, lw=0, label=name)
    styles = zip(itertools.cycle(canvas.OTHERS), itertools.cycle(["--", "-.", ":", (0, (6, 2))]))
    for copula, (colour, dashes) in zip(copulas, styles, strict=False):
        name = type(copula).__name__
        ax.plot(t, copula.pickands(t), color=colour, linestyle=dashes, label=name, zorder=4)
    remark: dict[str, Any] = {"color": canvas.GREY, "fontsize": "small"}
    ax.text(0.5, 1.005, "independence", ha="center", va="bottom", **remark)
    ax.text(0.54, 0.5, "perfect dependence", va="center", **remark)
    ax.update_datalim([(0, 0.485), (1, 1.015)])
    ax.autoscale_view()
    canvas.label(ax, f"t, the weight of {short(fit.columns[1])}", "A(t)")
    ax.legend(loc="lower left", frameon=False, fontsize="small", borderaxespad=0.1)
    return ax


def ranks(fit: Estimate, *, ax: Axes | None = None) -> Axes:
    """The pseudo-observations."""
    ax = canvas.axes(ax)
    u, v = to_unit(fit._ranks).T
    canvas.points(ax, u, v, canvas.MAIN)
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), aspect="equal")
    canvas.label(ax, *(f"{short(name)}, rank / (n + 1)" for name in fit.columns))
    return ax


def simplex(fit: MultivariateEstimate, *, ax: Axes | None = None) -> Axes:
    """A over the triangle of the weights of three columns."""
    if len(fit.columns) != 3:
        raise ValueError(
            f"A can be drawn for three columns, and there are {len(fit.columns)}. Select three, "
            "or plot the result of pairwise."
        )
    ax = canvas.axes(ax)
    steps = 30
    weights = np.array(
        [(i, j, steps - i - j) for i in range(steps + 1) for j in range(steps + 1 - i)]
    )
    corners = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])
    x, y = (weights / steps @ corners).T
    values = np.asarray(fit(weights / steps))
    levels = np.linspace(min(0.3, values.min()), max(1, values.max()) + 1e-9, 15)
    image = ax.tricontourf(x, y, values, levels=levels, cmap="Blues_r")
    ax.tricontour(x, y, values, levels=levels[:-1], colors="white", linewidths=0.4)
    ax.fill(*corners.T, fill=False, edgecolor=canvas.GREY, linewidth=0.8)
    places = [
        (0, -0.03, "left", "top"),
        (1, -0.03, "right", "top"),
        (0.5, 0.89, "center", "bottom"),
    ]
    for name, (left, up, across, upright) in zip(fit.columns, places, strict=True):
        ax.text(left, up, short(name, 20), ha=across, va=upright, **canvas.PLAIN)
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.1, 0.97), aspect="equal")
    ax.set_axis_off()
    canvas.colour_bar(ax, image, "A(w); 1 is independence", format="%.2f")
    return ax
