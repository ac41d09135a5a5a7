"""The plots of the design values: what they ask of the model, and how they are drawn."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from .._base.types import FloatArray
from .._plots import contours as contour_plots
from .._plots import response as response_plots
from .._plots.canvas import colours
from .._risk.surface import read_response
from . import response
from .analysis import Analysis
from .design_values import RECOMMENDED, Risk
from .network_values import Network

#: The points of a contour's limits. Each is solved for in every resample, and the limits are
#: smooth.
_LIMIT_POINTS = 21
#: The periods at which the level of a response is found, besides those that were asked for.
_CURVE_POINTS = 7


def _complete_rows(design: Risk | Network) -> FloatArray:
    record = design.model._record
    assert record is not None
    return record.values[record.shared]


def contours(risk: Risk, kind: Any, *, ax: Axes) -> Axes:
    """The contours of one kind, with the recommended design events or the given event."""
    model, at, periods = risk.model, risk.questions.at, [each.period for each in risk.periods]
    # The limits of many periods could not be told apart.
    limited = periods if len(periods) < 3 else periods[-1:]
    bands = {
        period: model.contour(period, kind, n_points=_LIMIT_POINTS, at=at)
        for period in (limited if model.n_resamples else ())
    }
    marks: dict[str, Any] = {}
    if kind == RECOMMENDED:
        marks["design event"] = [each.design[kind].value for each in risk.periods]
    elif risk.event:
        marks["given event"] = [risk.event.values]
    return contour_plots.return_periods(
        np.array(periods),
        [np.asarray(model.contour(period, kind, level=None, at=at).value) for period in periods],
        _complete_rows(risk),
        model.columns,
        kind=kind,
        in_units=True,
        ax=ax,
        bands=[(np.asarray(each.low), np.asarray(each.high)) for each in bands.values()],
        marks=marks,
    )


def observed_response(design: Risk | Network, found: Analysis) -> FloatArray:
    """Each row's period by its rank, and its response; none if the model's rows are unlike."""
    record, asked, margins = design.model._record, design.questions, design.model._every_margin
    assert record is not None
    unlike = any(m.moves or m.allowance for m in margins) or record.sides is not None
    if found.series or unlike or asked.per != "event":
        return np.empty((0, 2))
    values = np.sort(read_response(asked.function(len(found.data)))(*_complete_rows(design).T))
    periods = design.clock.interval * (len(values) + 1) / np.arange(len(values), 0, -1)
    return np.column_stack([periods, values])[periods >= _shortest(design)]


def _shortest(design: Risk | Network) -> float:
    step = design.clock.interval if design.questions.per == "event" else 1
    return min(design.periods[0].period, max(2 * step, design.periods[0].period / 10))


def response_levels(
    design: Risk | Network, found: Analysis, observed: FloatArray, *, ax: Axes
) -> Axes:
    """The response against the period, beside independence and complete dependence."""
    asked = design.questions
    ends = _shortest(design), max(5 * asked.periods[-1], observed[:, 0].max(initial=0))
    periods = np.geomspace(*ends, _CURVE_POINTS)
    fit = design.model.response_level(
        asked.function(len(found.data)), periods, per=asked.per, level=None, at=asked.at
    )
    levels = [(each.period, each.response) for each in design.periods if each.response]
    periods, kept = np.unique([*asked.periods, *periods], return_index=True)
    curves: dict[str, FloatArray] = {}
    for name, key in (
        ("as fitted", ""),
        ("complete dependence", "complete_dependence"),
        ("independence", "independence"),
    )[: 1 if len(found.data) == 1 else 3]:
        parts = [getattr(each, key, each).value for each in (*dict(levels).values(), fit)]
        curves[name] = np.hstack(parts)[kept]
    labels = f"return period, {design.clock.unit}", response.label(design, found)
    return response_plots.levels(periods, curves, levels, observed, labels, ax=ax)


def isolines(risk: Risk, found: Analysis, *, ax: Axes) -> Axes:
    """Where the response of two columns has its levels."""
    unit, heights = response.unit(risk, found), {}
    for each in risk.periods:
        assert each.response is not None
        value = float(each.response.value)
        heights[
            f"{each.period:,.10g} {risk.clock.unit}: {float(f'{value:.3g}'):,.9g} {unit}".rstrip()
        ] = value
    return response_plots.isolines(
        read_response(risk.questions.function(2)),
        heights,
        _complete_rows(risk),
        np.asarray(risk.periods[-1].levels.value),
        risk.model.columns,
        ax=ax,
    )


def sites_together(network: Network, *, ax: Axes) -> Axes:
    """The periods against the count of sites, for the levels of each period."""
    unit = network.clock.unit
    for each, colour in zip(network.periods, colours(), strict=False):
        value, low, high = np.array([(p.value, p.low, p.high) for p in each.at_least]).T
        label = f"{network.clock.title(each.period)}s"
        ax.plot(network.counts, value, "o-", color=colour, label=label)
        ax.fill_between(network.counts, low, high.clip(max=1e30), color=colour, alpha=0.15, lw=0)
    values = np.array([p.value for each in network.periods for p in each.at_least])
    values = np.append(values[np.isfinite(values)], network.periods[0].period)
    ax.set(yscale="log", ylim=(values.min() / 5, values.max() * 20))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.9g}"))
    ax.set_yticks([], minor=True)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="at least so many sites", ylabel=f"return period, {unit}")
    ax.legend(loc="upper left", frameon=False, fontsize="small")
    return ax
