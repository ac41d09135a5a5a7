"""The design values as words and tables."""

from __future__ import annotations

import math

import numpy as np

from .._base.interval import Interval, around, standard_error_text
from .._joint.doubts import REJECTED
from .._margins.column import TITLES
from .._margins.fit import Margins
from . import storm_section, verdict
from .analysis import Analysis
from .design_values import Event, Risk
from .document import Bullets, Facts, Part, Table, number
from .network_values import Network

_WORDS = {"and": "both", "or": "either", "kendall": "Kendall"}


def parts(risk: Risk, found: Analysis) -> list[Part]:
    """One answer in words, the reasons to doubt it, and then every answer."""
    names, doubts = list(found.data), doubts_of(risk, found)
    built: list[Part] = [_headline(risk, names)]
    if doubts:
        built.append(Bullets(doubts, caution=True))
    built.append(basis(risk, found))
    if risk.response_name:
        built += _response(risk)
    if risk.event:
        built += [f"For {_above(risk.event, names)}:", _event(risk.event, names, risk.clock.unit)]
    if risk.periods:
        built += _periods(risk, names)
    return built


def brief(answer: Interval, label: str = "") -> str:
    """A value with its limits, if it has any."""
    if answer.low == answer.high and math.isfinite(answer.value):
        return number(float(answer.value))
    return answer._brief(label)


def _with_unit(answer: Interval, unit: str, label: str = "") -> str:
    value, bracket, limits = brief(answer, label).partition(" (")
    return f"{value} {unit}{bracket}{limits}"


def once_in(period: Interval, unit: str, label: str = "") -> str:
    """A return period in words."""
    if math.isfinite(period.value):
        return f"once in {_with_unit(period, unit, label)}"
    if not math.isfinite(period.low):
        return "beyond the margins"
    least = Interval(**around(period.low, period.low, math.inf, period.level))._texts()[0]
    return f"beyond the margins ({label}from {least} {unit}, no upper limit)"


def _above(event: Event, names: list[str]) -> str:
    pairs = zip(names, event.values, strict=True)
    return " and ".join(f"{name} above {value:.10g}" for name, value in pairs)


def _headline(risk: Risk, names: list[str]) -> str:
    """The response if one was given, else the event, else the levels of the longest period."""
    label, unit = "95% interval ", risk.clock.unit
    when = "" if risk.year is None else f" in {risk.year:g}"
    if risk.event and not risk.response_name:
        period = once_in(risk.event.joint_periods["and"], unit, label)
        return f"Both {_above(risk.event, names)}{when}: {period}."
    last = risk.periods[-1]
    title = f"The {last.period:,.10g}-{unit.removesuffix('s')} level"
    if last.response:
        return f"{title} of the response{when} is {brief(last.response, label)}."
    first, second = (brief(last.levels[j], label) for j in range(2))
    return (
        f"{title} of {names[0]}{when} is {first}, and that of {names[1]} is {second}. Both are "
        f"exceeded {once_in(last.meeting.joint_periods['and'], unit, label)}."
    )


def doubts_of(risk: Risk | Network, found: Analysis) -> list[str]:
    """The reasons to doubt the design values."""
    goodness, doubts = found.goodness_of_fit, []
    rejected = verdict.rejected(found) or (goodness and goodness.pvalue <= verdict.LEVEL)
    if rejected and not any(doubt.startswith(REJECTED) for doubt in risk.doubts):
        doubts.append("The copula is rejected, so the joint figures are in doubt.")
    doubts += risk.doubts
    if set(found.notes) - set(risk.doubts):
        doubts.append("The notes below may bear on these values too.")
    return doubts


def basis(risk: Risk | Network, found: Analysis) -> str:
    """What the design values rest on."""
    interval, unit, margins = risk.clock.interval, risk.clock.unit, risk.model.margins
    note = " (years, if the rows are annual maxima)" if unit == "rows" else ""
    if interval != 1:
        note = f", with {interval:.3g} years between {'blocks' if found.blocks else 'rows'}"
    if found.storms:
        note = " between storms"
    wide = isinstance(risk, Network)
    copula = "mixture of storms" if wide else "estimate of A"
    copula = "fitted family" if found.family or risk.model.family else copula
    said = [
        f"Periods are in {unit}{note}, from the {copula} and {TITLES[margins.distribution]} "
        f"margins fitted to {margins.n:,} {'blocks' if found.blocks else 'rows'}."
    ]
    if risk.year is not None:
        said.append(_trend(margins, risk.year))
    if found.blocks or wide:
        word, row = "Together" if wide else "Both", "block" if found.blocks else "row"
        said.append(f'"{word}" means in the same {row}, not necessarily on the same day.')
    if found.storms:
        said += ['"Both" means in the same storm.', storm_section.LASTING]
    if risk.model.n_resamples:
        said.append(
            "In brackets are 95% intervals, which allow for the error of the margins and of the "
            "dependence, but not for a wrong choice of model."
        )
    else:
        said.append(
            "These values have no interval, because --resamples 0 skips the resampling. Their "
            "error is large beyond the length of the record."
        )
    return " ".join(said)


def _trend(margins: Margins, year: float) -> str:
    of = "log10 of " if margins._logarithmic else ""
    fits = zip(
        margins.columns, np.asarray(margins.slope), np.asarray(margins.slope_errors), strict=True
    )
    slopes = " and ".join(
        f"{of}{name} by {slope:+.2g}" + standard_error_text(error) for name, slope, error in fits
    )
    if len(margins.columns) > 2:
        slopes = "each site by the slope of its margin"
    said = f"Each year moves {slopes}. The values are for {year:g}, as if every year were like it"
    if margins.last_year is not None and year > margins.last_year:
        return f"{said}, and assume that the trend goes on after {margins.last_year:g}."
    return f"{said}; --at chooses the year."


def _response(risk: Risk) -> list[Part]:
    levels = [(each.period, each.response) for each in risk.periods if each.response]
    rows = [
        [f"{period:,.10g}", label, brief(case)]
        for period, level in levels
        for label, case in (
            ("as fitted", level),
            ("none", level.independence),
            ("complete", level.complete_dependence),
        )
    ]
    beyond, below = levels[0][1].beyond_table, levels[0][1].below_table
    edges = (
        f"The probability of an observation beyond the table's last x or y is {beyond:.2g}. The "
        "value at the edge is used there, and the upper limits allow for any higher one."
    )
    if below > 1e-12:  # Less is rounding.
        edges += f" That of one below its first x or y is {below:.2g}."
    return [
        f"The level of the response in {risk.response_name} that is exceeded once in a period, "
        "beside those under independence and complete dependence:",
        grouped(["period", "dependence", "level"], rows, 2),
        edges,
    ]


def _event(event: Event, names: list[str], unit: str) -> Facts:
    periods = [(f"{name} alone", event.own_periods[j]) for j, name in enumerate(names)]
    periods += [(_WORDS[kind], period) for kind, period in event.joint_periods.items()]
    rows = [(label, once_in(period, unit)) for label, period in periods]
    for j, chance in enumerate(event.conditional):
        if chance is not None:
            rows.append((f"{names[1 - j]} given {names[j]}", f"probability {brief(chance)}"))
    return Facts(rows)


def _periods(risk: Risk, names: list[str]) -> list[Part]:
    levels, joint, design = [], [], []
    for each in risk.periods:
        period = f"{each.period:,.10g}"
        levels.append([period, brief(each.levels[0]), brief(each.levels[1])])
        for kind, event in each.design.items():
            joint.append([period, _WORDS[kind], brief(each.meeting.joint_periods[kind])])
            for label, point in (("most likely", event), ("equally rare", event.equally_rare)):
                design.append([period, _WORDS[kind], label, brief(point[0]), brief(point[1])])
    return [
        "The value that each column alone exceeds once in a period:",
        Table(["period", *names], levels, 1),
        "The joint return period of those two values:",
        grouped(["period", "exceeded", risk.clock.unit], joint, 2),
        "Design events: of the pairs whose joint period is as given, the most likely, and the one "
        "whose two values are equally rare:",
        grouped(["period", "exceeded", "event", *names], design, 3),
    ]


def grouped(header: list[str], rows: list[list[str]], text_columns: int) -> Table:
    """A table in which a leading label stands only on the first of its rows."""
    shown = [
        ["" if row[: j + 1] == above[: j + 1] else cell for j, cell in enumerate(row)]
        for above, row in zip([[], *rows], rows, strict=False)
    ]
    return Table(header, shown, text_columns)
