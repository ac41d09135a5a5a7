"""The questions that an analysis puts to the model of three or more sites."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.diagnostic import Diagnostic
from .._base.interval import Interval
from .._base.types import FloatArray, IntArray
from .._dependence.answers import ResponseLevel
from .._dependence.residuals import Residuals
from .._dependence.together import are_high, counts_for
from .._joint.model import JointModel
from .._margins.regression import Scenario
from .change import Change, year_of
from .design_values import Clock, Losses, Questions, own_periods


class Together(NamedTuple):
    """For each count, the number of rows in which at least so many sites are high."""

    counts: IntArray
    observed: IntArray
    fitted: FloatArray
    #: The central 95% of what a record of this length would show, if the fit were right.
    low: FloatArray
    high: FloatArray
    independent: FloatArray


class Event(NamedTuple):
    """A value for each site, and how rare it is."""

    values: list[float]
    own_periods: Interval
    #: The return period with which so many sites exceed, for each of the counts.
    at_least: list[Interval]


class Period(NamedTuple):
    """The values for one return period."""

    period: float
    #: What each site alone exceeds, and the period with which so many of them do.
    levels: Interval
    at_least: list[Interval]
    #: The level of the sites' total, or of a response that was given.
    response: ResponseLevel | None


class Network(NamedTuple):
    """All that an analysis says about the risk over the sites."""

    model: JointModel
    clock: Clock
    #: With a trend, the year that the answers are for.
    year: float | None
    counts: list[int]
    questions: Questions
    periods: list[Period]
    event: Event | None
    together: Together | None
    #: The reasons to doubt the model, or one of its answers.
    diagnostics: list[Diagnostic]
    change: Change
    losses: Losses

    @property
    def middle(self) -> int:
        """The position of the count that the answer opens with."""
        return len(self.counts) // 2


def compute(
    model: JointModel, clock: Clock, questions: Questions, raised: list[Diagnostic]
) -> Network:
    """The figures for the periods and the event. ``raised`` takes the warnings."""
    at, year = questions.at, year_of(model, questions.at)
    counts = sorted({*(questions.at_least or counts_for(len(model.columns)).tolist())})
    periods = _periods(model, counts, at, questions) if questions.periods else []
    event = None
    if values := questions.event:
        joint = [model.return_period(*values, at_least=k, at=at) for k in counts]
        event = Event(values, own_periods(model, values, at), joint)
    return Network(
        model,
        clock,
        year,
        counts,
        questions,
        periods,
        event,
        together(model),
        raised,
        questions.change(model),
        questions.losses(model),
    )


def together(model: JointModel) -> Together | None:
    """The joint events of a check of maxima, beside those of independent sites."""
    from scipy.special import bdtrc

    check, record, d = model.check(), model._record, len(model.columns)
    if record is None or record.group_names or model.margins._tails:
        return None
    if not (joint := check.column < 0).any():
        return None
    keys = Residuals.of(record, model.margins._margins).keys[:, record.shared]
    counts, share = counts_for(d), float(are_high(keys).mean())
    fitted, low, high = (each[joint] for each in (check.expected, check.low, check.high))
    apart = keys.shape[1] * bdtrc(counts - 1, d, share)
    return Together(counts, check.observed[joint], fitted, low, high, apart)


def _periods(
    model: JointModel, counts: list[int], at: Scenario, questions: Questions
) -> list[Period]:
    levels = model.return_level(questions.periods, at=at)
    joint = [model.return_period(*np.asarray(levels.value).T, at_least=k, at=at) for k in counts]
    totals = questions.response_levels(model)
    return [
        Period(period, levels[i], [each[i] for each in joint], totals[i])
        for i, period in enumerate(questions.periods)
    ]
