"""The analysis as sections of words and tables."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from .._batch.pairwise import PairwiseResult
from .._data.sides import side_rows
from .._evtests.result import EVTestResult
from .._joint.group_model import GroupedModel
from .._nonparametric.bivariate import Estimate
from .._nonparametric.multivariate import MultivariateEstimate
from .._parametric import FamilyComparison, FamilyFit, MultivariateFamilyFit
from . import (
    answer,
    check_section,
    design_section,
    doubts,
    groups,
    network_section,
    storm_section,
    verdict,
)
from .analysis import Analysis, EventSet
from .document import NO_RESAMPLES, Bullets, Facts, Part, Section, Table, number, some

DATA, DEPENDENCE, TEST, PAIRS = "Data", "Dependence", "Test for extreme-value dependence", "Pairs"
ANSWER, RISK, VERDICT, MARGINS = "Answer", "Design values", "What this means", "Margins"
CHECK, LEVELS = "Check of the record", "Dependence by level"
AGAINST, CONDITIONAL = "The model against the record", "Conditional extremes"

_T_SHOWN = (0.1, 0.25, 0.5, 0.75, 0.9)
_PAIRS_SHOWN = 45
#: The rows of a summary that the section on the data has already.
_OF_DATA = ("columns", "rows", "at the floor", "censored")


def build(found: Analysis) -> list[Section]:
    """The sections that apply. The first answers what was asked, and the doubts follow it."""
    model, design = found.model, found.design
    kinds = groups.sections(model, found) if isinstance(model, GroupedModel) else []
    meaning = [] if kinds else [Section(VERDICT, verdict.parts(found))]
    built = [Section(ANSWER, answer.parts(design, found))] if design else meaning
    if found.network and doubts.by_site(found.network):
        built.append(Section("Doubted sites", doubts.of_sites(found.network, found)))
    shown = getattr(design or found.check, "diagnostics", ())
    if notes := [each for each in found.diagnostics if each not in shown]:
        built.append(Section("Notes", [Bullets(found.texts(notes))]))
    if found.risk:
        built.append(Section(RISK, design_section.parts(found.risk, found)))
    if found.network:
        built.append(Section(RISK, network_section.parts(found.network, found)))
    if found.events:
        built.append(Section("Event set", _events(found.events)))
    if kinds:
        return [*built, *kinds, Section(DATA, [_data(found)])]
    if model:
        checked = check_section.of_model(model.check(), found)
        if found.network and (counts := found.network.together):
            checked += network_section.together(counts, found)
        built.append(Section(AGAINST, checked))
    return built + (meaning if design else []) + _of_fit(found)


def _of_fit(found: Analysis) -> list[Section]:
    fit = found.estimate
    sections = [Section(DATA, [_data(found)]), Section(CHECK, check_section.parts(found))]
    if found.margins:
        rows = [("distribution", found.margins._summary()[0].removesuffix(" margins"))]
        ordered = tuple(found.margins._margins[j] for j in doubts.order(found))
        rows += dataclasses.replace(found.margins, _margins=ordered)._fit_rows()
        sections.append(Section(MARGINS, [Facts(rows)]))
    if found.model and found.storms:
        sections.append(Section(DEPENDENCE, storm_section.dependence(found.model, found)))
    if extremes := found.conditional_extremes:
        sections.append(
            Section(CONDITIONAL, storm_section.conditional(extremes, doubts.order(found)))
        )
    if found.tail_measures:
        sections.append(Section(LEVELS, storm_section.measures(found.tail_measures)))
    if isinstance(fit, Estimate):
        sections.append(Section(DEPENDENCE, _two_columns(fit, found)))
    elif isinstance(fit, MultivariateEstimate):
        sections.append(Section(DEPENDENCE, [_many_columns(fit, found)]))
    elif found.model and len(found.data) > 2 and not found.storms:
        tail = f"{found.model.tail_dependence._text()}, on average over the pairs"
        sections.append(Section(DEPENDENCE, [Facts([("tail dependence", tail)])]))
    if found.test:
        sections.append(Section(TEST, [_test(found.test)]))
    if found.pairs:
        sections.append(Section(PAIRS, _pairs(found.pairs)))
    if found.family:
        sections.append(_family(found.family, found))
    if found.families:
        sections.append(Section("Families", _families(found.families)))
    return sections


def _events(events: EventSet) -> list[Part]:
    rows, what = f"{events.n:,}", "independent draws"
    if events.years:
        rows, what = f"{rows} events in {events.years:,} years", "events, by year,"
    elif events.clock.unit == "years":
        rows += f", which stand for {number(events.n * events.clock.interval)} years"
    rows += events.when.replace(" in ", " like ", 1)
    return [
        Facts([("file", events.path), ("rows", rows)]),
        f"The rows are {what} from the fitted model, and omit its uncertainty.",
    ]


def _data(found: Analysis) -> Facts:
    rows = [("source", found.source), ("columns", some(list(map(found.label, found.data))))]
    unequal = found.margins is not None and (found.margins.n_readings < found.margins.n).any()
    if found.unused:
        rows.append(("not used", some(list(found.unused))))
    if found.blocks:
        rows.append(("rows read", f"{found.rows_read:,}"))
        summary = dict(found.blocks._summary()[1])
        rows.append(("maxima by", summary["block"]))
        rows += [(f"blocks {label}", summary[label]) for label in ("kept", "dropped")]
        if found.estimate and not unequal and (count := found.estimate.dropped_rows):
            rows.append(("incomplete", f"{count:,} of the kept blocks lack a column: not used"))
    elif fit := found.model or found.estimate:
        dropped = f"{fit.dropped_rows:,} dropped for missing values"
        rows.append(("rows", f"{fit.n:,} used, {dropped if fit.dropped_rows else 'none dropped'}"))
    else:
        rows.append(("rows", f"{found.rows_read:,}; missing values are dropped pair by pair"))
    if found.margins and found.record and unequal:
        readings = zip(found.margins.n_readings, found.data, strict=True)
        rows.append(("readings", some([f"{count:,} in {name}" for count, name in readings])))
        rows.append(("shared", f"{found.record.shared.sum():,} have every column"))
    if found.floor:
        pairs = zip(found.data, found.floor, strict=True)
        floors = [
            f"{value if isinstance(value, str) else f'{value:.10g}'} in {name}"
            for name, value in pairs
            if value is not None
        ]
        rows.append(("floor", ", ".join(floors) or "none"))
    for label, counts in side_rows(*found.bounds.values()):
        named = zip(counts.split(", "), found.data, strict=True)
        rows.append((label, some([f"{count} in {name}" for count, name in named])))
    if found.detrended and len(found.data) > 1:
        rows.append(
            (
                found.removed.removeprefix("the "),
                "removed before the dependence is estimated and tested",
            )
        )
    return Facts(rows)


def _two_columns(fit: Estimate, found: Analysis) -> list[Part]:
    t, band = np.array(_T_SHOWN), found.band
    tail = f"{fit.tail_dependence:.3f}"
    rows = [["t", *(f"{value:g}" for value in t)]]
    curves = {"A(t)": np.asarray(fit(t))}
    if band:
        tail += " (95% interval {:.3f} to {:.3f})".format(*band.tail_dependence)
        curves["95% low"] = np.interp(t, band.t, band.low)
        curves["95% high"] = np.interp(t, band.t, band.high)
    rows += [[name, *(f"{value:.3f}" for value in curve)] for name, curve in curves.items()]
    facts = [
        ("tail dependence", tail),
        ("Kendall's tau", f"{fit.kendall_tau:.3f}, of the fitted copula"),
        ("estimator", ", ".join(text for key, text in fit._method_rows() if key not in _OF_DATA)),
    ]
    return [
        Facts(facts),
        Table(rows[0], rows[1:], text_columns=1),
        f"A is 1 under independence and max(t, 1 - t) under perfect dependence; t weighs "
        f"{fit.columns[1]}.",
    ]


def _many_columns(fit: MultivariateEstimate, found: Analysis) -> Facts:
    rows = [row for row in fit._summary()[1][2:] if row[0] != "caution"]
    if limits := found.coefficient_limits:
        text = "{:.3f} (95% interval {:.3f} to {:.3f})"
        rows.append(("of the fitted copula", text.format(fit.copula.extremal_coefficient, *limits)))
    if fit._few_rows:
        remedy = (
            "rely on that of the fitted copula"
            if limits
            else f"leave out {found.words(NO_RESAMPLES)}"
        )
        rows.append(("caution", f"few rows per column bias the first coefficient; {remedy}"))
    return Facts(rows)


def _test(test: EVTestResult) -> Facts:
    source = f" ({test.n_resamples:,} resamples, seed {test.seed})" if test.n_resamples else ""
    ties = [f"{count:,} in {name}" for name, count in zip(test.columns, test.n_tied, strict=True)]
    rows = [
        ("method", test.method),
        ("statistic", f"{test.statistic:.4g}"),
        ("p-value", verdict.pvalue(test.pvalue) + source),
    ]
    rows += [
        (f"{name} part", f"statistic {part.statistic:.4g}, p-value {part.pvalue:.3g} taken alone")
        for name, part in test.components.items()
        if len(test.components) > 1
    ]
    return Facts([*rows, ("tied values", some(ties) if any(test.n_tied) else "none")])


def _family(fit: FamilyFit | MultivariateFamilyFit, found: Analysis) -> Section:
    title, summary = fit._summary()
    rows = {label: text for label, text in summary if label not in _OF_DATA}
    if isinstance(fit, MultivariateFamilyFit):
        return Section(title, [Facts(list(rows.items()))])
    for name, interval in (found.family_intervals or {}).items():
        rows[name] = interval._text() + ", at a limit" * (name in fit.at_boundary)
    if rows.pop("intervals", None) and not found.family_intervals:
        rows["intervals"] = (
            f"skipped by {found.words(NO_RESAMPLES)}; the standard errors are no substitute"
        )
    if goodness := found.goodness_of_fit:
        rows["goodness of fit"] = f"p-value {verdict.pvalue(goodness.pvalue)}"
    return Section(title, [Facts(list(rows.items()))])


def _pairs(pairs: PairwiseResult) -> list[Part]:
    table = pairs._table()
    order = np.argsort(-pairs.tail_dependence, kind="stable")[:_PAIRS_SHOWN]
    shown: dict[str, tuple[str, Callable[[Any], str]]] = {
        "first": ("first", str),
        "second": ("second", str),
        "n": ("rows", "{:,}".format),
        "tail_dependence": ("tail dependence", "{:.3f}".format),
        "pvalue": ("p-value", verdict.pvalue),
        "adjusted_pvalue": ("adjusted", verdict.pvalue),
        "resamples_used": ("resamples", "{:,}".format),
    }
    columns = [
        [shown[key][1](value) if value == value else "-" for value in values[order].tolist()]
        for key, values in table.items()
    ]
    rows = [list(row) for row in zip(*columns, strict=True)]
    parts: list[Part] = [Facts(pairs._summary()[1]), Table([shown[k][0] for k in table], rows, 2)]
    if len(pairs.n) > len(order):
        parts.append(f"These are the {len(order)} strongest; --csv and --json give every pair.")
    return parts


def _families(comparison: FamilyComparison) -> list[Part]:
    rows = [
        [
            fit.family,
            "-" if fit.aic is None else f"{fit.aic:.1f}",
            f"{fit.tail_dependence:.3f}",
            ", ".join(
                f"{x:.3g}" + "*" * (name in fit.at_boundary) for name, x in fit.params.items()
            ),
        ]
        for fit in comparison
    ]
    return [
        Table(["family", "AIC", "tail dependence", "parameters"], rows, text_columns=1),
        "A lower AIC is better, and a difference under 2 means little; the best may still fit "
        "badly. A family without a density has no AIC. * marks a parameter at a limit. Give "
        "--family NAME for the parameters' names, their intervals and a test of the fit.",
    ]
