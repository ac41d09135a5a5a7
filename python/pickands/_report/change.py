"""What an analysis says of change: the scenario, the ratio of two, and the risk over a lifetime."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.interval import Interval
from .._base.message import Message, listed, option
from .._base.types import FloatArray
from .._extremes.covariates import SEASON, TIME
from .._joint.group_model import GroupedModel
from .._joint.model import JointModel
from .._margins.regression import Scenario, named
from .._margins.scenario import described

#: The values of a covariate at which a level is drawn.
_POINTS = 13


class Change(NamedTuple):
    """For the event in which all columns exceed their values."""

    probability_ratio: Interval | None
    lifetime_risk: Interval | None


def compute(
    model: JointModel,
    event: list[float] | None,
    at: Scenario,
    reference: Scenario,
    lifetime: tuple[int, int] | None,
) -> Change:
    """Those that were asked for."""
    ratio = risk = None
    if event and reference is not None:
        ratio = model.probability_ratio(*event, at=at, reference=reference)
    if event and lifetime:
        years: list[Any] = list(range(lifetime[0], lifetime[1] + 1))
        if model._covariates:
            timed = TIME in model._covariates
            years = [{**named(at), **({TIME: year} if timed else {})} for year in years]
        risk = model.lifetime_risk(*event, at=years)
    return Change(ratio, risk)


def year_of(model: JointModel, at: Scenario) -> float | None:
    """The year that the answers are for, if they move with time."""
    return named(at).get(TIME, model.last_year)


def when(model: JointModel, at: Scenario) -> str:
    """What follows an answer, as in " in 2050"; nothing if the margins never move."""
    if isinstance(model, GroupedModel):
        words = described({**model._covariates, **named(at)}, model._every_margin)
    else:
        words = described(at, model.margins._margins)
    return words and f" {'in' if set(model._covariates) <= {TIME} else 'for'} {words}"


def basis(model: JointModel, at: Scenario) -> list[str]:
    """Sentences on what the margins rest on beside their readings."""
    margins = model.margins._margins
    said: list[str] = []
    if model.margins.coefficients:
        names = listed(list(model._covariates))
        said.append(
            Message(
                f"The margins move with {names}, by the coefficients under Margins. The values are"
                f"{when(model, at)}, as if every year were like that; ",
                option("at"),
                " chooses another scenario.",
            )
        )
    for what, columns in (
        ("old floods", [m.name for m in margins if getattr(m, "history", None)]),
        ("a prior on the shape", [m.name for m in margins if m.prior]),
    ):
        if columns:
            whose = listed(columns) if len(columns) < 4 else f"{len(columns)} columns"
            said.append(f"The values and intervals of {whose} rest on {what} too.")
    return said


def allowances(model: JointModel) -> list[str]:
    """A sentence for each allowance that the answers include."""
    columns: dict[str, list[str]] = {}
    for margin in model._every_margin[: len(model.columns)]:
        columns.setdefault(margin.allowance, []).append(margin.name)
    return [
        f"As an allowance, {listed(names)} {'are' if names[1:] else 'is'} {allowance}."
        for allowance, names in columns.items()
        if allowance
    ]


def against(
    model: JointModel, at: Scenario, name: str, period: float
) -> tuple[FloatArray, Interval]:
    """Values of a covariate over the record and up to the scenario's, and the levels at those."""
    ends = [0.0, 1.0]
    if name != SEASON:
        record, own = model._record, named(at).get(name)
        assert record is not None
        values = record.years if name == TIME else record.by_name[name]
        ends = [*np.quantile(np.asarray(values), [0, 1]), *([] if own is None else [own])]
    points = np.linspace(min(ends), max(ends), _POINTS * (1 + (name == SEASON)))
    found = [model.return_level(period, at={**named(at), name: each}) for each in points.tolist()]
    parts = {
        key: np.array([getattr(each, key) for each in found]) for key in ("value", "low", "high")
    }
    return points, Interval(**parts, level=found[0].level)
