"""The design values of one column or two, beyond those that open the report."""

from __future__ import annotations

from . import basis, response
from .analysis import Analysis
from .design_values import Event, Risk
from .document import Facts, Part, Table
from .phrases import above, brief, once_in

_WORDS = {"and": "both", "or": "either", "kendall": "Kendall"}


def parts(risk: Risk, found: Analysis) -> list[Part]:
    """What they rest on, the response by dependence, and the joint periods of each kind."""
    built, unit = [basis.in_full(risk, found), *response.parts(risk, found)], risk.clock.unit
    if len(found.data) == 1:
        return built
    if risk.event:
        built += [f"For {above(risk.event, found)}:", _event(risk.event, list(found.data), unit)]
    if risk.periods:
        rows = [
            [f"{each.period:,.10g}", *map(brief, each.meeting.joint_periods.values())]
            for each in risk.periods
        ]
        kinds = [_WORDS[kind] for kind in risk.periods[0].meeting.joint_periods]
        built += [
            f"The joint return period, in {unit}, of the two levels that each have a period alone:",
            Table(["each alone", *kinds], rows, 1),
        ]
    return built


def _event(event: Event, names: list[str], unit: str) -> Facts:
    periods = [(f"{name} alone", event.own_periods[j]) for j, name in enumerate(names)]
    periods += [(_WORDS[kind], period) for kind, period in event.joint_periods.items()]
    rows = [(label, once_in(period, unit)) for label, period in periods]
    for j, chance in enumerate(event.conditional):
        if chance is not None:
            rows.append((f"{names[1 - j]} given {names[j]}", f"probability {brief(chance)}"))
    return Facts(rows)
