"""The design values of three or more sites, as words and tables."""

from __future__ import annotations

from .._dependence.together import QUANTILE
from . import basis, doubts, response
from .analysis import Analysis
from .document import Part, Table
from .network_values import Network, Together
from .phrases import brief, once_in


def parts(network: Network, found: Analysis) -> list[Part]:
    """What they rest on, and the answers for each count and each site."""
    built: list[Part] = [basis.in_full(network, found)]
    names, unit, periods = network.model.columns, network.clock.unit, network.periods
    doubted = doubts.by_site(network)
    sites = {j: found.label(names[j]) + " *" * (names[j] in doubted) for j in doubts.order(found)}
    first = ", with the doubted sites (*) first" * bool(doubted)
    if event := network.event:
        joint = zip(network.counts, event.at_least, strict=True)
        alone = [
            [site, f"{event.values[j]:.10g}", once_in(event.own_periods[j], unit)]
            for j, site in sites.items()
        ]
        built += [
            "How often at least so many sites exceed the given values:",
            Table(["sites", "exceeded"], [[str(k), once_in(p, unit)] for k, p in joint], 1),
            f"How often each site alone does{first}:",
            Table(["site", "value", "exceeded"], alone, 1),
        ]
    if not periods:
        return built
    titles = [network.clock.title(each.period) for each in periods]
    counted = [
        [str(count), *(brief(each.at_least[i]) for each in periods)]
        for i, count in enumerate(network.counts)
    ]
    levels = [[site, *(brief(each.levels[j]) for each in periods)] for j, site in sites.items()]
    return [
        *built,
        f"The period, in {unit}, with which at least so many sites exceed their own levels "
        "together. The intervals take the fitted levels as fixed values:",
        Table(["sites", *(f"{unit} at {title}s" for title in titles)], counted, 1),
        *response.parts(network, found),
        f"The value that each site alone exceeds once in a period{first}:",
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
