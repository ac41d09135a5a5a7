"""The design values as JSON: beside each ``KEY`` that holds estimates stands ``KEY_interval``."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base import defaults
from .._base.interval import Interval
from .._dependence.answers import ResponseLevel
from .._dependence.together import QUANTILE
from .._margins.regression import named
from .._report.design_values import Event, Period, Risk
from .._report.network_values import Network


def build(risk: Risk, copula: str) -> dict[str, Any]:
    """What stands under ``return_periods``."""
    bounded = risk.model.n_resamples > 0
    return {
        **_basis(risk, copula),
        "periods": [_period(each, bounded) for each in risk.periods],
        "event": _event(risk.event, bounded) if risk.event else None,
    }


def of_network(network: Network, copula: str) -> dict[str, Any]:
    """What stands under ``network``."""
    bounded = network.model.n_resamples > 0

    def answers(each: Any, given: str) -> dict[str, Any]:
        fields = each._asdict()
        if total := fields.pop("response", None):
            fields |= {"total": total, **_other_cases(total)}
        return {given: fields.pop(given), **_with_limits(bounded, **fields)}

    return {
        **_basis(network, copula),
        "counts": network.counts,
        "periods": [answers(each, "period") for each in network.periods],
        "event": answers(network.event, "values") if network.event else None,
        "together": network.together and {"quantile": QUANTILE, **network.together._asdict()},
    }


def _basis(risk: Risk | Network, copula: str) -> dict[str, Any]:
    return {
        "copula": copula,
        **risk.clock.record(),
        "year": risk.year,
        "at": {**risk.model._covariates, **named(risk.questions.at)} or None,
        "reference": dict(named(risk.questions.reference)) or None,
        "lifetime": risk.questions.lifetime,
        **_with_limits(risk.model.n_resamples > 0, **risk.change._asdict()),
        "weights": risk.questions.weights,
        "per": risk.questions.per,
        "response_values": risk.questions.response_values or None,
        **_with_limits(
            risk.model.n_resamples > 0,
            response_periods=risk.losses.periods,
            annual_mean=risk.losses.annual_mean,
        ),
        "level": defaults.LEVEL if risk.model.n_resamples else None,
        "n_resamples": risk.model.n_resamples,
        "doubts": [each._worded(flags=True) for each in risk.diagnostics],
    }


def _period(each: Period, bounded: bool) -> dict[str, Any]:
    rare = {kind: event.equally_rare for kind, event in each.design.items()}
    response = None
    if level := each.response:
        response = _with_limits(bounded, value=level, **_other_cases(level))
        response |= {"beyond_table": level.beyond_table, "below_table": level.below_table}
    return {
        "period": each.period,
        "levels": _event(each.meeting, bounded) | _with_limits(bounded, values=each.levels),
        **_with_limits(bounded, design=rare, most_likely=each.design),
        "response": response,
    }


def _other_cases(level: ResponseLevel) -> dict[str, Interval]:
    return {"independence": level.independence, "complete_dependence": level.complete_dependence}


def _event(event: Event, bounded: bool) -> dict[str, Any]:
    answers = event._asdict()
    return {"values": answers.pop("values"), **_with_limits(bounded, **answers)}


def _with_limits(bounded: bool, **answers: Any) -> dict[str, Any]:
    record = {}
    for key, answer in answers.items():
        record[key] = _each(answer, lambda one: one.value)
        limits = _each(answer, lambda one: np.stack([one.low, one.high], axis=-1))
        record[f"{key}_interval"] = limits if bounded else None
    return record


def _each(answers: Any, part: Callable[[Interval], Any]) -> Any:
    if answers is None:
        return None
    if isinstance(answers, dict):
        return {key: part(answer) for key, answer in answers.items()}
    if isinstance(answers, list):
        return [None if answer is None else part(answer) for answer in answers]
    return part(answers)
