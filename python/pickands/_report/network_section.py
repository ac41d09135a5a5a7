"""The design values of three or more sites, as words and tables."""

from __future__ import annotations

from .._dependence.together import QUANTILE
from . import change, design_section
from .analysis import Analysis
from .design_section import brief, grouped, once_in
from .document import Bullets, Facts, Part, Table
from .network_values import Network, Together


def parts(network: Network, found: Analysis) -> list[Part]:
    """One answer in words, the reasons to doubt it, and then every answer."""
    built: list[Part] = [_headline(network)]
    if doubts := design_section.doubts_of(network, found):
        built.append(Bullets(doubts, caution=True))
    built.append(design_section.basis(network, found))
    names, unit = network.model.columns, network.clock.unit
    if event := network.event:
        joint = zip(network.counts, event.at_least, strict=True)
        alone = [
            [found.label(name), f"{event.values[j]:.10g}", once_in(event.own_periods[j], unit)]
            for j, name in enumerate(names)
        ]
        built += [
            "How often at least so many sites exceed the given values:",
            Table(["sites", "exceeded"], [[str(k), once_in(p, unit)] for k, p in joint], 1),
            "How often each site alone does:",
            Table(["site", "value", "exceeded"], alone, 1),
        ]
    if rows := design_section.change_rows(network):
        built += ["That all the sites exceed them:", Facts(rows)]
    if network.periods:
        built += _periods(network, found)
    return built


def _headline(network: Network) -> str:
    """For the middle count, and the event or else the longest period."""
    label, unit, i = "95% interval ", network.clock.unit, len(network.counts) // 2
    when = change.when(network.model, network.questions.at)
    count, width = network.counts[i], len(network.model.columns)
    sites = f"At least {count} of the {width}" if count < width else f"All {width}"
    sites += " sites exceeds its" if count == 1 else " sites exceed their"
    plural = "s" * (count > 1)
    if event := network.event:
        return f"{sites} given value{plural}{when}: {once_in(event.at_least[i], unit, label)}."
    last = network.periods[-1]
    level = f"{last.period:,.10g}-{unit.removesuffix('s')} level"
    return (
        f"{sites} {level}{plural}{when}: {once_in(last.at_least[i], unit, label)}. The {level} of "
        f"the sites' {_total(network)} is {brief(last.total, label)}."
    )


def _total(network: Network) -> str:
    if network.questions.response is not None:
        return "response"
    return "weighted total" if network.questions.weights else "total"


def _periods(network: Network, found: Analysis) -> list[Part]:
    unit, periods = network.clock.unit, network.periods
    titles = [f"{each.period:,.10g}-{unit.removesuffix('s')} level" for each in periods]
    joint = [
        [str(count), *(brief(each.at_least[i]) for each in periods)]
        for i, count in enumerate(network.counts)
    ]
    totals = [
        [f"{each.period:,.10g}", label, brief(case)]
        for each in periods
        for label, case in (
            ("as fitted", each.total),
            ("none", each.independence),
            ("complete", each.complete_dependence),
        )
    ]
    levels = [
        [found.label(name), *(brief(each.levels[j]) for each in periods)]
        for j, name in enumerate(network.model.columns)
    ]
    return [
        f"The period, in {unit}, with which at least so many sites exceed their own levels "
        "together. The intervals take the fitted levels as fixed values:",
        Table(["sites", *(f"{unit} at {title}s" for title in titles)], joint, 1),
        f"The level of the sites' {_total(network)} that is exceeded once in a period, beside "
        "those under independence and complete dependence:",
        grouped(["period", "dependence", "level"], totals, 2),
        "The value that each site alone exceeds once in a period:",
        Table(["site", *titles], levels, 1),
    ]


def together(counts: Together, found: Analysis) -> list[Part]:
    """The fitted counts of sites that are high together, beside those in the record."""
    n = int(found.record.shared.sum()) if found.record else 0
    rows = [
        [str(count), f"{observed:,}", f"{fitted:,.1f} ({low:,.0f} to {high:,.0f})", f"{apart:,.1f}"]
        for count, observed, fitted, low, high, apart in zip(*counts, strict=True)
    ]
    return [
        f"In how many of the {n:,} {'blocks' if found.blocks else 'rows'} at least "
        f"so many sites are above their own {QUANTILE:g} quantiles"
        f"{f', less {found.removed}' * found.detrended}. In brackets is the range in which the fit "
        "puts 95% of such records.",
        Table(["sites", "observed", "fitted", "if independent"], rows, 1),
    ]
