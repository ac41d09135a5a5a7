"""What the design values rest on, in words."""

from __future__ import annotations

import math

import numpy as np

from .._base.interval import standard_error_text
from .._base.message import Message, option
from .._joint.group_model import GroupedModel
from .._margins.fit import Margins
from . import change, storm_section
from .analysis import Analysis
from .design_values import Risk
from .document import NO_RESAMPLES, some
from .network_values import Network

#: The hours in a year, and the names of some steps of a series by their hours.
_HOURS, _STEPS = 8766, {1: "hour", 24: "day", 168: "week"}


def same(found: Analysis) -> str:
    """When values count as exceeded together, as in "in the same storm"."""
    return f"in the same {found.observation}"


def together(found: Analysis) -> str:
    """That as a sentence, which says whether it is one year or one storm."""
    assert found.model is not None
    start = f'"{"Both" if len(found.data) == 2 else "Together"}" means {same(found)}'
    if found.series:
        lag = found.model._spec.lag if found.model._spec else 0
        step = _STEPS.get(round(_HOURS * ((found.record and found.record.interval) or 0)), "step")
        apart = f"with peaks at most {lag:,} {step}{'s' * (lag > 1)} apart"
        return f"{start}, {apart if lag else f'and in the same {step} of the series'}."
    if found.observation == "row":
        return (
            f"{start} of the table: one storm if the rows are events, and not if they are maxima."
        )
    return f"{start}, and not necessarily in the same storm."


def in_short(design: Risk | Network, found: Analysis) -> str:
    """What no reader may miss: the record's length, and what the brackets leave out."""
    said = [*change.allowances(design.model), _length(design, found)]
    said += [together(found)] * (len(found.data) > 1)
    if weights := design.questions.weights:
        terms = [f"{w:.10g} × {name}" for w, name in zip(weights, found.data, strict=True) if w]
        said.append(f"The total is the sum of {some(terms)}.")
    if design.periods and design.clock.unit == "years" and design.questions.per == "event":
        said.append("AEP is the annual exceedance probability.")
    if design.model.n_resamples:
        said.append(
            "In brackets are 95% intervals, which do not allow for a wrong choice of model."
        )
    else:
        said.append(
            f"These values have no interval, because {found.words(NO_RESAMPLES)} skips the "
            "resampling. Their error is large beyond the length of the record."
        )
    return " ".join(said)


def _length(design: Risk | Network, found: Analysis) -> str:
    record, unit = design.model._record, design.clock.unit
    assert record is not None
    step = (record.interval or 1.0) if unit == "years" else 1.0
    if record.group_names and not found.series:
        step = design.model.interval
    shared, most = step * record.shared.sum(), step * (~np.isnan(record.values)).sum(axis=0).max()
    said = f"The record has {_count(most)} {unit}"
    if _count(shared) != _count(most):
        said += f", {_count(shared)} of them with every column"
    if record.years is not None:
        said += f", from {math.floor(record.years.min())} to {math.floor(record.years.max())}"
    if old := [int(each.first[0]) for each in record.histories if each]:
        said += f", and a history from {min(old)}"
    return f"{said}."


def _count(years: float) -> str:
    return f"{years:,.0f}" if years >= 10 else f"{years:.2g}"


def in_full(design: Risk | Network, found: Analysis) -> str:
    """The model, its time scale and its scenario."""
    model, at = design.model, design.questions.at
    if isinstance(model, GroupedModel):
        when = change.when(model, at)
        said = ["Periods are in years between events of any kind."]
        said += [f"The values are those{when}."] * bool(when)
        errors = "each kind's fit and of its rate"
    else:
        said, margins = [_fit(design, found)], model.margins
        if (margins.n_readings < margins.n).any():
            rows = "blocks" if found.blocks else "rows"
            said.append(
                f"Each margin uses all its own readings, and the dependence the shared {rows}."
            )
        if design.year is not None and margins.origin is not None:
            said.append(found.words(_trend(margins, design.year)))
        said += map(found.words, change.basis(model, at))
        errors = "the margins and of the dependence" if len(found.data) > 1 else "the fit"
    if found.series and len(found.data) > 1:
        said.append(storm_section.assumption(model))
    return " ".join(
        said + [f"The intervals allow for the error of {errors}."] * bool(model.n_resamples)
    )


def _fit(design: Risk | Network, found: Analysis) -> str:
    (interval, unit, _), margins = design.clock, design.model.margins
    rows = "blocks" if found.blocks else "rows"
    note = " (years, if the rows are annual maxima)" if unit == "rows" else ""
    if found.series:
        note = " between storms"
    elif interval != 1:
        note = f", with {interval:.3g} years between {rows}"
    fitted = f"{margins._title} fit"
    if len(found.data) > 1:
        copula = f"{design.model.family} copula" if design.model.family else "dependence"
        fitted = f"{margins._title} margins and the {copula} fitted"
    return f"Periods are in {unit}{note}, from the {fitted} to {margins.n:,} {rows}."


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
