"""The report's pictures, as SVG."""

from __future__ import annotations

import functools
import io
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.diagnostic import diverted
from .._extremes.record import Record
from .._joint.group_model import GroupedModel
from .._margins.fit import Margins
from .._margins.scenario import covariates_of
from .._nonparametric.bivariate import Estimate
from .._nonparametric.multivariate import MultivariateEstimate
from .._parametric import FamilyFit
from .._plots.canvas import short
from .._plots.margins import against_covariate
from .._plots.record import MOST_SERIES, plot_series
from .._record.findings import times
from .._record.result import RecordCheck
from .._risk.periods import Kind
from . import change, groups, network_figures, sections
from .analysis import Analysis
from .design_values import Risk
from .network_values import Network

# Text stays text, so that the browser finds a font for any script; the salt fixes the ids.
_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "pickands", "font.size": 10}
_FAMILIES_DRAWN, _MARGINS_DRAWN, _SITES_DRAWN = 3, 6, 3
_COVARIATES_DRAWN = 3
_THRESHOLD_PLOTS = {
    "mean-excess": "a straight line",
    "shape": "constant",
    "modified-scale": "constant",
}


class Picture(NamedTuple):
    """A plot, and the title of the section that it belongs to."""

    section: str
    caption: str
    draw: Callable[..., Axes]
    inches: tuple[float, float] = (4.6, 3.7)


def pictures(found: Analysis) -> Iterator[Picture]:
    """The plots that apply."""
    fit, test, risk = found.estimate, found.test, found.risk
    if found.record and not found.record.group_names:
        yield _series(found.record, found.check)
    if found.tail_measures:
        yield Picture(
            sections.LEVELS,
            "χ, χ̄ and η against the level. If the dependence lasts, χ levels off above 0 and the "
            "others rise to 1.",
            found.tail_measures.plot,
        )
    if isinstance(fit, Estimate):
        fits = [found.family] if isinstance(found.family, FamilyFit) else []
        if found.families:
            fits = list(found.families.fits[:_FAMILIES_DRAWN])
        yield Picture(
            sections.DEPENDENCE,
            "The Pickands function A. The lower it hangs, the stronger the dependence.",
            functools.partial(fit.plot, band=found.band, families=fits),
        )
        yield Picture(
            sections.DEPENDENCE,
            "The ranks. Tail dependence shows as a tight cluster in the upper right corner.",
            fit.plot_ranks,
        )
    elif isinstance(fit, MultivariateEstimate) and len(fit.columns) == 3:
        yield Picture(
            sections.DEPENDENCE,
            "A over the columns' weights. Darker is stronger dependence; each edge is a pair.",
            fit.plot,
        )
    if test and test.n_resamples:
        yield Picture(
            sections.TEST,
            "The statistic, among its values under extreme-value dependence. Far to the right is "
            "evidence against it.",
            test.plot,
        )
    if test and test.residuals is not None:
        yield Picture(
            sections.TEST,
            "Where the data depart from the model: red where both columns lie below a point more "
            "often than it predicts, blue where less often. Chance makes patterns too, most of "
            "all at low y; only the p-value says whether they matter.",
            test.plot_residuals,
        )
    if found.pairs:
        caption = "The tail dependence of each pair. Grey has no value."
        yield Picture(sections.PAIRS, caption, found.pairs.plot, (6.4, 5.4))
    if risk:
        yield from _design_values(risk, found)
    if found.network:
        yield from _network(found.network)
    if isinstance(found.model, GroupedModel):
        for kind, margins in found.model.margins.items():
            yield from _quantiles(groups.title(kind), margins)
    elif found.model:
        check = found.model.check()
        yield Picture(
            sections.AGAINST,
            "How often each event happened, against the fit. A count far outside its range speaks "
            "against the model.",
            check.plot,
            (6.4, 1.2 + 0.27 * len(check._shown())),
        )
    if found.margins:
        yield from _quantiles(sections.MARGINS, found.margins)


def _quantiles(section: str, margins: Margins) -> Iterator[Picture]:
    for j, name in enumerate(margins.columns[:_MARGINS_DRAWN]):
        yield Picture(
            section,
            f"The values of {name} against those of its fitted distribution. A good fit keeps "
            "to the line, though the highest few stray by chance.",
            functools.partial(margins.plot_quantiles, j),
        )
        if margins._tails:
            yield from _thresholds(margins, j)


def _series(record: Record, check: RecordCheck | None) -> Picture:
    """The columns against time: of many, those with the clearest trends."""
    when, width = times(record), len(record.names)
    shown = check._clearest(MOST_SERIES) if check else np.arange(width)[:MOST_SERIES]
    order = np.argsort(when, kind="stable")
    return Picture(
        sections.CHECK,
        "The record as measured, with running medians. Look for a drift, a jump or a heap."
        + f" These are {MOST_SERIES} of the {width} columns." * (width > MOST_SERIES),
        functools.partial(
            plot_series,
            times=when[order],
            series=record.values[order].T[shown],
            names=[record.names[j] for j in shown],
            label="row" if record.years is None else "year",
            change_at=check.change_at if check else None,
        ),
        (5.6, 2.2 + 0.7 * len(shown)),
    )


def _thresholds(margins: Margins, j: int) -> Iterator[Picture]:
    for kind, shape in _THRESHOLD_PLOTS.items():
        yield Picture(
            sections.MARGINS,
            f"The {kind.replace('-', ' ')} of {margins.columns[j]} against the threshold. Above "
            f"one that is high enough it is {shape}, within its 95% interval.",
            functools.partial(_or_reason, functools.partial(margins.plot_threshold, j, kind=kind)),
        )


def _or_reason(draw: Callable[..., Axes], *, ax: Axes) -> Axes:
    try:
        return draw(ax=ax)
    except ValueError:
        ax.set_axis_off()
        ax.text(0.5, 0.5, "Too few storms to compare thresholds", ha="center")
        return ax


def _design_values(risk: Risk, found: Analysis) -> Iterator[Picture]:
    model, unit = risk.model, risk.clock.unit
    band = " The shading is the 95% band." if model.n_resamples else ""
    if len(model.columns) == 2 and (periods := [each.period for each in risk.periods]):
        dots = "the data" + " as measured" * (
            found.detrended or any(m.allowance for m in model._every_margin)
        )
        kinds: dict[Kind, str] = {"and": "both values are", "or": "at least one value is"}
        for kind, words in kinds.items():
            yield Picture(
                sections.RISK,
                f"Along a curve, {words} exceeded once in the given number of {unit}.{band} The "
                f"dots are {dots}.",
                functools.partial(
                    model.plot_return_periods,
                    periods,
                    kind=kind,
                    data=found.data,
                    at=risk.questions.at,
                ),
            )
    yield from _return_levels(risk, 2)


def _network(network: Network) -> Iterator[Picture]:
    band = " The shading is the 95% interval." if network.model.n_resamples else ""
    if network.periods and len(network.counts) > 1:
        yield Picture(
            sections.RISK,
            f"The period with which at least so many sites exceed their own levels.{band}",
            functools.partial(network_figures.periods, network),
        )
    yield from _return_levels(network, _SITES_DRAWN)
    if network.together:
        yield Picture(
            sections.TOGETHER,
            "The fitted counts against the observed ones. Dots outside the shading speak against "
            "the fit.",
            functools.partial(network_figures.together, network.together),
        )


def _return_levels(risk: Risk | Network, most: int) -> Iterator[Picture]:
    model, unit = risk.model, risk.clock.unit
    band = " The shading is the 95% band." if model.n_resamples else ""
    for j, name in enumerate(model.columns[:most]):
        draw = functools.partial(model.plot_return_levels, j, at=risk.questions.at)
        yield Picture(
            sections.RISK,
            f"The level that {name} alone exceeds once in a period.{band}",
            functools.partial(_counted_in, unit, draw),
        )
    for name in list(model._covariates)[:_COVARIATES_DRAWN] if risk.periods else ():
        period = risk.periods[-1].period
        with diverted():
            points, levels = change.against(model, risk.questions.at, name, period)
        for j, margin in enumerate(model._every_margin[: min(most, len(model.columns))]):
            if name in covariates_of(model._every_margin[j :: len(model.columns)]):
                title = f"{period:,.10g}-{unit.removesuffix('s')} level"
                yield Picture(
                    sections.RISK,
                    f"The {title} of {margin.name} against {name}, if all else stays.{band}",
                    functools.partial(
                        against_covariate, points, levels[:, j], name, margin.name, title
                    ),
                )


def _counted_in(unit: str, draw: Callable[..., Axes], *, ax: Axes) -> Axes:
    draw(ax=ax).set_xlabel(f"Return period ({unit})")
    return ax


def svg(picture: Picture, found: Analysis) -> bytes:
    """The picture, the same whatever the user's own matplotlib settings."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # About glyphs, which the browser supplies.
        figure = Figure(figsize=picture.inches, layout="constrained")
        ax = picture.draw(ax=figure.add_subplot())
        units = {short(name): short(found.label(name), 48) for name in found.units}
        for label in (ax.xaxis.label, ax.yaxis.label):
            label.set_text(units.get(label.get_text(), label.get_text()))
        stream = io.BytesIO()
        figure.savefig(stream, format="svg", dpi=150, metadata={"Date": None})
    return stream.getvalue()
