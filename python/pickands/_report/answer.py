"""What opens a report: the answers to what was asked, and the reasons to doubt them."""

from __future__ import annotations

import itertools
import math

from .._base.message import listed
from .._extremes.covariates import SEASON, TIME
from . import basis, change, doubts, response
from .analysis import Analysis
from .design_values import RECOMMENDED, Risk
from .document import Lead, Part, Table
from .network_values import Network
from .phrases import LIMITS, above, brief, once_in

_FEW_COUNTS = 3


def parts(design: Risk | Network, found: Analysis) -> list[Part]:
    """A sentence for each question, the doubts, and then the values for each period."""
    when = change.when(design.model, design.questions.at)
    said = response.sentences(design, found, when)
    if isinstance(design, Network):
        said = _of_network(design, found, when) + said
    else:
        said += _of_columns(design, found, when, levels=not said)
    built: list[Part] = [Lead(said + _of_change(design)), doubts.of_answer(design, found)]
    if design.periods:
        built.append(_levels(design, found))
    if isinstance(design, Risk) and design.periods and design.periods[0].design:
        built += _recommended(design, found)
    return [*built, basis.in_short(design, found)]


def _of_columns(risk: Risk, found: Analysis, when: str, *, levels: bool) -> list[str]:
    unit, names, said = risk.clock.unit, list(found.data), []
    if event := risk.event:
        period = once_in(event.joint_periods.get("and", event.own_periods[0]), unit, LIMITS)
        if len(names) == 2:
            said.append(f"Both {above(event, found)} {basis.same(found)}{when}: {period}.")
        else:
            said.append(f"A value of {above(event, found)}{when}: {period}.")
    if risk.periods and levels:
        last = risk.periods[-1]
        own = [brief(last.levels[j], found.unit(name), LIMITS) for j, name in enumerate(names)]
        said.append(f"The {risk.clock.title(last.period)} of {names[0]}{when} is {own[0]}.")
        if len(names) == 2:
            said[-1] = f"{said[-1][:-1]}, and that of {names[1]} is {own[1]}."
            both = once_in(last.meeting.joint_periods["and"], unit, LIMITS)
            said.append(f"Both those levels are exceeded {basis.same(found)} {both}.")
    return said


def _of_network(network: Network, found: Analysis, when: str) -> list[str]:
    """For the counts that were asked for, if they are few; else for the middle one."""
    width, said = len(found.data), []
    asked = [("given value", network.event.at_least)] if network.event else []
    asked += [(network.clock.title(each.period), each.at_least) for each in network.periods[-1:]]
    few = network.questions.at_least and len(network.counts) <= _FEW_COUNTS
    for (what, periods), i in itertools.product(
        asked, range(len(network.counts)) if few else [network.middle]
    ):
        count = network.counts[i]
        sites = f"At least {count} of the {width}" if count < width else f"All {width}"
        exceed = (
            f"exceeds its {what}" if count == 1 else f"exceed their {what}s {basis.same(found)}"
        )
        said.append(
            f"{sites} sites {exceed}{when}: {once_in(periods[i], network.clock.unit, LIMITS)}."
        )
    return said


def _of_change(design: Risk | Network) -> list[str]:
    """For the event in which all columns exceed."""
    (ratio, lifetime), asked, model, said = design.change, design.questions, design.model, []
    what = {1: "the given value is", 2: "both given values are"}
    event = what.get(len(model.columns), "all the given values are") + " exceeded"
    if ratio is not None:
        now, then = (change.when(model, each) for each in (asked.at, asked.reference))
        said.append(
            f"The probability ratio is {brief(ratio, '', LIMITS)}: the chance that {event}{now}, "
            f"over that{then}."
        )
    if lifetime is not None and asked.lifetime:
        first, last = asked.lifetime
        others = [name for name in model._covariates if name not in (TIME, SEASON)]
        said.append(
            f"The lifetime risk is {brief(lifetime, '', LIMITS)}: the chance that {event} from "
            f"{first} to {last}{f', with {listed(others)} as above' * bool(others)}."
        )
    return said


def _levels(design: Risk | Network, found: Analysis) -> Table:
    """A row for each period. A network's sites are too many, and stand with the design values."""
    periods, names = design.periods, [] if isinstance(design, Network) else list(found.data)
    table = [(design.clock.unit, [f"{each.period:,.10g}" for each in periods])]
    # The periods of a year's greatest or sum are 1 over its annual chance, unlike the levels'.
    if design.clock.unit == "years" and design.questions.per == "event":
        table.append(("AEP", [_annual(design, each.period) for each in periods]))
    for j, name in enumerate(names):
        table.append((found.label(name), [brief(each.levels[j]) for each in periods]))
    if levels := [brief(each.response) for each in periods if each.response]:
        table.append((response.label(design, found), levels))
    if isinstance(design, Network):
        joint = [brief(each.at_least[design.middle]) for each in design.periods]
        table.append((f"{design.clock.unit} between {design.counts[design.middle]}+ sites", joint))
    header, cells = zip(*table, strict=True)
    return Table([*header], [*map(list, zip(*cells, strict=True))], 1)


def _annual(design: Risk | Network, period: float) -> str:
    """The annual exceedance probability of what comes once in ``period`` years on average."""
    year = design.model._year
    rate = -year.rows * math.log1p(-1 / (year.rows * period)) if year.fixed else 1 / period
    return f"{-100 * math.expm1(-rate):.3g}%"


def _recommended(risk: Risk, found: Analysis) -> list[Part]:
    rows = [
        [f"{each.period:,.10g}", *(brief(each.design[RECOMMENDED][j]) for j in (0, 1))]
        for each in risk.periods
    ]
    return [
        "The recommended design event is the most likely pair of which either value is exceeded "
        "once in the period. Whatever rises with both columns passes its value there no more often "
        "than that, so it errs on the safe side. A response's own level is sharper.",
        Table([risk.clock.unit, *(f"design {found.label(name)}" for name in found.data)], rows, 1),
    ]
