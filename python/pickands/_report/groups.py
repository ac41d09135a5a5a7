"""The sections on a model of several kinds of storm."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.diagnostic import diverted
from .._joint.group_model import GroupedModel
from . import check_section
from .analysis import Analysis
from .document import Facts, Part, Section, Table

_COLUMNS_SHOWN = 6


def sections(model: GroupedModel, found: Analysis) -> list[Section]:
    """The kinds' rates and shares of the risk, and then a section for each."""
    kinds: list[Part] = [
        "Each kind has its own margins and dependence, and their rates add.",
        Facts(model._kind_rows()),
    ]
    with diverted():  # The design values have asked the same questions, and keep their doubts.
        rows = list(_shares(found, model))
    if rows:
        kinds += ["The share of each risk that a kind brings:", Table(["", *model.groups], rows, 1)]
    built = [Section("Kinds of storm", kinds)]
    for name, kind in model.groups.items():
        own = dataclasses.replace(found, model=kind, margins=kind.margins, network=None)
        checked = check_section.of_model(kind.check(), own)
        built.append(Section(title(name), [Facts(kind.margins._fit_rows()), *checked]))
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
