"""Which pictures a report has, and their captions."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .._extremes.record import Record
from .._joint.group_model import GroupedModel
from .._margins import scan
from .._margins.fit import Margins
from .._margins.scenario import covariates_of
from .._nonparametric.bivariate import Estimate
from .._nonparametric.multivariate import MultivariateEstimate
from .._parametric import FamilyFit
from .._plots.margins import against_covariate, against_threshold
from .._plots.record import MOST_SERIES, plot_series
from .._record.findings import times
from . import change, design_figures, doubts, groups, response, sections
from .analysis import Analysis
from .design_values import Risk
from .network_values import Network

#: The size of a picture that fills half the page's width.
INCHES = (4.6, 3.6)
_FAMILIES_DRAWN, _SITES_DRAWN, _COVARIATES_DRAWN = 3, 4, 3
_THRESHOLD_PLOTS = {
    "mean-excess": ("mean residual life", "a straight line"),
    "shape": ("parameter stability", "constant"),
}


class Picture(NamedTuple):
    """A plot, and the title of the section that it belongs to."""

    section: str
    caption: str
    draw: Callable[..., Axes]
    inches: tuple[float, float] = INCHES
    #: Whether its legend is moved over the axes, so that it takes none of their room.
    legend_above: bool = False


def pictures(found: Analysis) -> Iterator[Picture]:
    """The plots that apply."""
    fit, test, shown = found.estimate, found.test, doubts.order(found)[:_SITES_DRAWN]
    if found.record and not found.record.group_names:
        yield _series(found.record, found)
    if found.tail_measures:
        yield Picture(
            sections.LEVELS,
            "χ, χ̄ and η against the level. If the dependence lasts, χ levels off above 0 and the "
            "others rise to 1.",
            found.tail_measures.plot,
        )
    if extremes := found.conditional_extremes:
        for j, k in (shown[:2], shown[1::-1]):
            yield Picture(
                sections.CONDITIONAL,
                f"The residuals of {extremes.columns[k]} at the peaks of {extremes.columns[j]}. If "
                "the model holds, they show no trend.",
                functools.partial(extremes.plot, j, k),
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
    if found.design:
        yield from _response(found.design, found)
    if found.risk:
        yield from _contours(found.risk, found)
    if found.network:
        yield from _network(found.network)
    if found.design:
        yield from _return_levels(found.design, shown)
    if isinstance(found.model, GroupedModel):
        for kind, margins in found.model.margins.items():
            yield from _quantiles(groups.title(kind), margins, shown)
    elif found.model:
        check = found.model.check()
        yield Picture(
            sections.AGAINST,
            "How often each event happened, against the fit. A count far outside its range speaks "
            "against the model.",
            check.plot,
            (6.6, 1.0 + 0.22 * len(check._shown())),
        )
    if found.margins:
        yield from _quantiles(sections.AGAINST, found.margins, shown)
        for j in shown if found.series else ():
            yield from _thresholds(found.margins, j)


def _quantiles(section: str, margins: Margins, shown: list[int]) -> Iterator[Picture]:
    for j in shown:
        yield Picture(
            section,
            f"The values of {margins.columns[j]} against those of its fitted distribution (a Q–Q "
            "plot). A good fit keeps to the line, though the highest few stray by chance.",
            functools.partial(margins.plot_quantiles, j),
        )


def _series(record: Record, found: Analysis) -> Picture:
    """The columns against time: of many, the doubted ones, or those with the clearest trends."""
    when, width, check = times(record), len(record.names), found.check
    shown = check._clearest(MOST_SERIES) if check else np.arange(width)[:MOST_SERIES]
    if found.network and doubts.by_site(found.network):
        shown = np.array(doubts.order(found)[:MOST_SERIES])
    order = np.argsort(when, kind="stable")
    return Picture(
        sections.CHECK,
        "The record as measured, with running medians. Look for a drift, a jump or a heap."
        + f" These are {MOST_SERIES} of the {width} columns." * (width > MOST_SERIES),
        functools.partial(
            plot_series,
            times=when[order],
            series=record.values[order].T[shown],
            names=[found.label(record.names[j]) for j in shown],
            label="row" if record.years is None else "year",
            change_at=check.change_at if check else None,
        ),
        (6.6, 1.3 + 1.0 * len(shown)),
    )


def _thresholds(margins: Margins, j: int) -> Iterator[Picture]:
    numbers, name = margins.threshold_scan(j), margins.columns[j]
    for kind, (plot, shape) in _THRESHOLD_PLOTS.items():
        key, label = scan.KINDS[kind]
        if not np.isnan(numbers[key].value).all():
            shown = numbers["threshold"], numbers[key], margins.loc[j], name, label
            yield Picture(
                sections.MARGINS,
                f"The {label} of {name} against the threshold (a {plot} plot). Above one that is "
                f"high enough it is {shape}, within its 95% interval.",
                functools.partial(against_threshold, *shown),
                legend_above=True,
            )


def _response(design: Risk | Network, found: Analysis) -> Iterator[Picture]:
    if not (design.periods and design.periods[0].response):
        return
    what, observed = response.measure(design), design_figures.observed_response(design, found)
    yield Picture(
        sections.RISK,
        f"The level of the {what} against the return period."
        + " The dots are those of the record." * bool(len(observed)),
        functools.partial(design_figures.response_levels, design, found, observed),
    )
    if isinstance(design, Risk) and len(found.data) == 2 and design.questions.per != "year-sum":
        yield Picture(
            sections.RISK,
            f"Every pair on a curve brings the {what} to its level for that period. The dots are "
            f"{_dots(design, found)}.",
            functools.partial(design_figures.isolines, design, found),
        )


def _dots(risk: Risk, found: Analysis) -> str:
    moved = found.detrended or any(m.allowance for m in risk.model._every_margin)
    return "the data" + " as measured" * moved


def _contours(risk: Risk, found: Analysis) -> Iterator[Picture]:
    if not (risk.periods and risk.periods[0].design):
        return
    band = (
        " Dashes are the 95% limits of the curve of their colour; one may lie off the plot."
        if risk.model.n_resamples
        else ""
    )
    for kind, words in (("and", "both values are"), ("or", "at least one value is")):
        yield Picture(
            sections.RISK,
            f"Along a solid curve, {words} exceeded once in the given number of {risk.clock.unit} "
            f"(the {kind.upper()} contour).{band} The dots are {_dots(risk, found)}.",
            functools.partial(design_figures.contours, risk, kind),
            (INCHES[0], 4.0),
            legend_above=True,
        )


def _network(network: Network) -> Iterator[Picture]:
    band = " The shading is the 95% interval." if network.model.n_resamples else ""
    if network.periods and len(network.counts) > 1:
        yield Picture(
            sections.RISK,
            f"The period with which at least so many sites exceed their own levels.{band}",
            functools.partial(design_figures.sites_together, network),
        )


def _return_levels(design: Risk | Network, shown: list[int]) -> Iterator[Picture]:
    model, at, width = design.model, design.questions.at, len(design.model.columns)
    band = " The shading is the 95% band." if model.n_resamples else ""
    for j in shown:
        draw = functools.partial(model.plot_return_levels, j, at=at)
        yield Picture(
            sections.RISK,
            f"The level that {model.columns[j]} alone exceeds once in a period, with its record."
            + band,
            functools.partial(_counted_in, design.clock.unit, draw),
        )
    for name in list(model._covariates)[:_COVARIATES_DRAWN] if design.periods else ():
        period = design.periods[-1].period
        (points, levels), title = (
            change.against(model, at, name, period),
            design.clock.title(period),
        )
        for j in shown:
            if name in covariates_of(model._every_margin[j::width]):
                own: Any = points, levels[:, j], name, model.columns[j], title
                yield Picture(
                    sections.RISK,
                    f"The {title} of {model.columns[j]} against {name}, if all else stays.{band}",
                    functools.partial(against_covariate, *own),
                    legend_above=True,
                )


def _counted_in(unit: str, draw: Callable[..., Axes], *, ax: Axes) -> Axes:
    draw(ax=ax).set_xlabel(f"return period, {unit}")
    return ax
