"""The report on a model of several kinds of storm."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.diagnostic import diverted
from .._joint.group_model import GroupedModel
from . import check_section, design_section, network_section, sections
from .analysis import Analysis
from .document import Bullets, Facts, Part, Section, Table

_KINDS = "Kinds of storm"
_COLUMNS_SHOWN = 6


def build(found: Analysis) -> list[Section]:
    """The sections of any analysis. With kinds of storm, each has one of its own."""
    if not isinstance(model := found.model, GroupedModel):
        return sections.build(found)
    kinds: list[Part] = [
        "Each kind has its own margins and dependence, and their rates add.",
        Facts(model._kind_rows()),
    ]
    with diverted():  # The design values have asked the same questions, and keep their doubts.
        rows = list(_shares(found, model))
    if rows:
        kinds += ["The share of each risk that a kind brings:", Table(["", *model.groups], rows, 1)]
    built = [Section(sections.DATA, [sections._data(found)]), Section(_KINDS, kinds)]
    for name, kind in model.groups.items():
        own = Analysis(found.source, found.seed, found.data, kind.n, margins=kind.margins)
        checked = check_section.of_model(kind.check(), own)
        built.append(Section(title(name), [Facts(kind.margins._fit_rows()), *checked]))
    if found.risk:
        built.append(Section(sections.RISK, design_section.parts(found.risk, found)))
    if found.network:
        built.append(Section(sections.RISK, network_section.parts(found.network, found)))
    if found.events:
        built.append(Section("Event set", sections._events(found.events)))
    shown = found.design.diagnostics if found.design else ()
    if notes := [each for each in found.diagnostics if each not in shown]:
        built.append(Section(sections.NOTES, [Bullets(found.texts(notes))]))
    return built


def title(name: str) -> str:
    """That of a kind's own section."""
    return f"The kind {name!r}"


def _shares(found: Analysis, model: GroupedModel) -> Iterator[list[str]]:
    def row(label: str, answer: Any, index: Any = ()) -> list[str]:
        shares = (np.asarray(share)[index] for share in answer.shares.values())
        return [label, *("none" if np.isnan(share) else f"{share:.1%}" for share in shares)]

    if (design := found.design) is None:
        return
    asked = functools.partial(model.return_period, level=None, at=design.questions.at)
    if design.event:
        yield row("the given event", asked(*design.event.values))
    for period in design.questions.periods:
        levels = model.return_level(period, level=None, at=design.questions.at)
        for j, name in enumerate(model.columns[:_COLUMNS_SHOWN]):
            yield row(f"the {period:,.10g}-year level of {name}", levels, j)
        if len(model.columns) > 1:
            yield row(f"all {period:,.10g}-year levels together", asked(*np.asarray(levels.value)))
