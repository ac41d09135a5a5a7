"""The design values as words and tables."""

from __future__ import annotations

import math

from .._base.diagnostic import Diagnostic
from .._base.interval import Interval, around, standard_error_text
from .._base.message import Message, option
from .._joint.group_model import GroupedModel
from .._margins.fit import Margins
from . import change, storm_section, verdict
from .analysis import Analysis
from .design_values import Event, Risk
from .document import NO_RESAMPLES, Bullets, Facts, Part, Table, number
from .network_values import Network

_WORDS = {"and": "both", "or": "either", "kendall": "Kendall"}
#: From so many columns with a doubt of one kind on, only the first is given in full.
_MANY = 3


def parts(risk: Risk, found: Analysis) -> list[Part]:
    """One answer in words, the reasons to doubt it, and then every answer."""
    names, doubts = list(found.data), doubts_of(risk, found)
    built: list[Part] = [_headline(risk, found)]
    if doubts:
        built.append(Bullets(doubts, caution=True))
    built.append(basis(risk, found))
    if risk.questions.response is not None:
        built += _response(risk)
    if risk.event:
        rows = _event(risk.event, names, risk.clock.unit).rows
        built += [f"For {_above(risk.event, found)}:", Facts([*rows, *change_rows(risk)])]
    if risk.periods:
        built += [_recommended(risk, found)] if len(names) == 2 else []
        built += _periods(risk, list(map(found.label, names)))
    return built


def brief(answer: Interval, label: str = "") -> str:
    """A value with its limits, if it has any."""
    if answer.low == answer.high and math.isfinite(answer.value):
        return number(float(answer.value))
    return answer._brief(label)


def _with_unit(answer: Interval, unit: str, label: str = "") -> str:
    value, bracket, limits = brief(answer, label).partition(" (")
    return f"{value} {unit}".rstrip() + bracket + limits


def once_in(period: Interval, unit: str, label: str = "") -> str:
    """A return period in words."""
    if math.isfinite(period.value):
        return f"once in {_with_unit(period, unit, label)}"
    if not math.isfinite(period.low):
        return "beyond the margins"
    least = Interval(**around(period.low, period.low, math.inf, period.level))._texts()[0]
    return f"beyond the margins ({label}from {least} {unit}, no upper limit)"


def _unit(name: str, found: Analysis) -> str:
    return found.units.get(name, "")


def _above(event: Event, found: Analysis) -> str:
    pairs = zip(found.data, event.values, strict=True)
    return " and ".join(f"{name} above {x:.10g} {_unit(name, found)}".rstrip() for name, x in pairs)


def _headline(risk: Risk, found: Analysis) -> str:
    """The response if one was given, else the event, else the levels of the longest period."""
    label, unit, names = "95% interval ", risk.clock.unit, list(found.data)
    when = change.when(risk.model, risk.questions.at)
    if risk.event and risk.questions.response is None:
        period = once_in(
            risk.event.joint_periods.get("and", risk.event.own_periods[0]), unit, label
        )
        start = "Both" if len(names) == 2 else "Column"
        return f"{start} {_above(risk.event, found)}{when}: {period}."
    last = risk.periods[-1]
    title = f"The {last.period:,.10g}-{unit.removesuffix('s')} level"
    if last.response:
        return f"{title} of the response{when} is {brief(last.response, label)}."
    levels = [_with_unit(last.levels[j], _unit(name, found), label) for j, name in enumerate(names)]
    first = f"{title} of {names[0]}{when} is {levels[0]}"
    if len(names) == 1:
        return f"{first}."
    return (
        f"{first}, and that of {names[1]} is {levels[1]}. Both are exceeded "
        f"{once_in(last.meeting.joint_periods['and'], unit, label)}."
    )


def doubts_of(risk: Risk | Network, found: Analysis) -> list[str]:
    """The reasons to doubt the design values."""
    goodness, doubts = found.goodness_of_fit, []
    rejected = verdict.rejected(found) or (goodness and goodness.pvalue <= verdict.LEVEL)
    if rejected and all(each.code != "copula-rejected" for each in risk.diagnostics):
        doubts.append("The copula is rejected, so the joint figures are in doubt.")
    doubts += merged(risk.diagnostics, found)
    if set(found.diagnostics) - set(risk.diagnostics):
        doubts.append("The notes below may bear on these values too.")
    return doubts


def merged(diagnostics: list[Diagnostic], found: Analysis) -> list[str]:
    """Their texts, with one for all the columns of a network that have the same kind of doubt."""
    groups: dict[object, list[Diagnostic]] = {}
    for each in diagnostics:
        groups.setdefault(each.code if len(each.columns) == 1 else each, []).append(each)
    texts = []
    for same in groups.values():
        own, (_, *others) = found.texts(same), dict.fromkeys(each.columns[:1] for each in same)
        if len(others) + 1 >= _MANY:
            names = ", ".join(repr(name) for (name,) in others)
            own = [f"{own[0]} A doubt of this kind holds for {names} too."]
        texts += own
    return texts


def basis(risk: Risk | Network, found: Analysis) -> str:
    """What the design values rest on."""
    if isinstance(risk.model, GroupedModel):
        return (
            "Periods are in years between events of any kind. A joint event lies within one row or "
            "storm. "
            + (
                f"The values are those{when}. "
                if (when := change.when(risk.model, risk.questions.at))
                else ""
            )
            + (
                "In brackets are 95% intervals, which allow for the error of each kind's fit and "
                "of its rate, but not for a wrong choice of model."
                if risk.model.n_resamples
                else f"There are no intervals, because of {found.words(NO_RESAMPLES)}."
            )
        )
    interval, unit, margins = risk.clock.interval, risk.clock.unit, risk.model.margins
    note = " (years, if the rows are annual maxima)" if unit == "rows" else ""
    if interval != 1:
        note = f", with {interval:.3g} years between {'blocks' if found.blocks else 'rows'}"
    if found.series:
        note = " between storms"
    wide = isinstance(risk, Network)
    copula = "mixture of storms" if wide else "estimate of A"
    copula = "fitted family" if found.family or risk.model.family else copula
    several, rows = len(margins.columns) > 1, "blocks" if found.blocks else "rows"
    parts = f"{copula} and {margins._title} margins" if several else f"{margins._title} fit"
    said = [
        f"Periods are in {unit}{note}, from the {parts}{' fitted' * several} to {margins.n:,} "
        f"{rows}."
    ]
    if (margins.n_readings < margins.n).any():
        said.append(f"Each margin uses all its own readings, and the dependence the shared {rows}.")
    if risk.year is not None and margins.origin is not None:
        said.append(found.words(_trend(margins, risk.year)))
    said += map(found.words, change.basis(risk.model, risk.questions.at))
    if (found.blocks and several) or wide:
        word, row = "Together" if wide else "Both", "block" if found.blocks else "row"
        said.append(f'"{word}" means in the same {row}, not necessarily on the same day.')
    if found.storms:
        said += ['"Both" means in the same storm.', storm_section.lasting(risk.model)]
    if risk.model.n_resamples:
        said.append(
            "In brackets are 95% intervals, which allow for the error of the "
            + ("margins and of the dependence" if several else "fit")
            + ", but not for a wrong choice of model."
        )
    else:
        said.append(
            f"These values have no interval, because {found.words(NO_RESAMPLES)} skips the "
            "resampling. Their error is large beyond the length of the record."
        )
    return " ".join(said)


def _trend(margins: Margins, year: float) -> str:
    slopes = " and ".join(
        f"{'log10 of ' * m.kind.logarithmic}{m.name} by {m.slope:+.2g}"
        + standard_error_text(m.errors[3])
        for m in margins._margins
        if m.origin is not None
    )
    if len(margins.columns) > 2:
        slopes = "each site by the slope of its margin"
    said = f"Each year moves {slopes}. The values are for {year:g}, as if every year were like it"
    if margins.last_year is not None and year > margins.last_year:
        return f"{said}, and assume that the trend goes on after {margins.last_year:g}."
    return Message(f"{said}; ", option("at"), " chooses the year.")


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
    name, several = risk.questions.response_name, len(risk.model.columns) > 1
    beyond, below = levels[0][1].beyond_table, levels[0][1].below_table
    edges = (
        f"The probability of an observation beyond the table's last x or y is {beyond:.2g}. The "
        "value at the edge is used there, and the upper limits allow for any higher one."
    )
    if below > 1e-12:  # Less is rounding.
        edges += f" That of one below its first x or y is {below:.2g}."
    return [
        f"The level of the response{f' in {name}' if name else ''} that is exceeded once in a "
        f"period{', beside those under independence and complete dependence' * several}:",
        grouped(["period", "dependence", "level"], rows, 2)
        if several
        else Table(["period", "level"], [row[::2] for row in rows[::3]], 1),
        *[edges] * (not callable(risk.questions.response)),
    ]


def _event(event: Event, names: list[str], unit: str) -> Facts:
    periods = [(f"{name} alone", event.own_periods[j]) for j, name in enumerate(names)]
    periods += [(_WORDS[kind], period) for kind, period in event.joint_periods.items()]
    rows = [(label, once_in(period, unit)) for label, period in periods]
    for j, chance in enumerate(event.conditional):
        if chance is not None:
            rows.append((f"{names[1 - j]} given {names[j]}", f"probability {brief(chance)}"))
    return Facts(rows)


def _recommended(risk: Risk, found: Analysis) -> str:
    """One design event for each period."""

    def values(event: Interval) -> str:
        texts = (
            f"{name} {number(float(event[j].value))} {_unit(name, found)}"
            for j, name in enumerate(found.data)
        )
        return " with ".join(text.rstrip() for text in texts)

    events = "; ".join(
        f"for {each.period:,.10g} {risk.clock.unit}, {values(each.design['or'])}"
        for each in risk.periods
    )
    return (
        f'If one design event must serve, take the most likely for "either": {events}. A response '
        "that rises with both columns passes its value there no more often than once in that "
        "period, so it errs on the safe side. The level of the response itself is sharper."
    )


def change_rows(risk: Risk | Network) -> list[tuple[str, str]]:
    """The answers about change, for the event in which all columns exceed."""
    (ratio, lifetime), asked, rows = risk.change, risk.questions, []
    what = {1: "it is", 2: "both are"}.get(len(risk.model.columns), "all are") + " exceeded"
    if ratio is not None:
        now, then = (change.when(risk.model, each) for each in (asked.at, asked.reference))
        rows.append(("probability ratio", f"{brief(ratio)} that {what}{now}, over that{then}"))
    if lifetime is not None and asked.lifetime:
        first, last = asked.lifetime
        held = ", with all covariates but time as above" * bool(
            risk.model._covariates.keys() - {"time", "season"}
        )
        rows.append(
            ("lifetime risk", f"{brief(lifetime)} that {what} from {first} to {last}{held}")
        )
    return rows


def _periods(risk: Risk, names: list[str]) -> list[Part]:
    levels, joint, design = [], [], []
    for each in risk.periods:
        period = f"{each.period:,.10g}"
        levels.append([period, *(brief(each.levels[j]) for j in range(len(names)))])
        for kind, event in each.design.items():
            joint.append([period, _WORDS[kind], brief(each.meeting.joint_periods[kind])])
            for label, point in (("most likely", event), ("equally rare", event.equally_rare)):
                design.append([period, _WORDS[kind], label, brief(point[0]), brief(point[1])])
    alone: list[Part] = [
        "The value that each column alone exceeds once in a period:",
        Table(["period", *names], levels, 1),
    ]
    if not joint:
        return alone
    return [
        *alone,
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
