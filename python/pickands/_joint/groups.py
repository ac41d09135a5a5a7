"""Kinds of storm: each has its own margins and dependence, and their rates add."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.diagnostic import Diagnostic
from .._base.message import Message, option
from .._base.runtime import Run
from .._extremes.covariates import SEASON
from .._extremes.record import Record
from .check import ModelCheck
from .group_model import GroupedModel
from .group_records import split
from .model import JointModel
from .spec import Spec


def fit_groups(
    fit: Callable[[Record, Spec, Run], JointModel], record: Record, specs: Sequence[Spec], run: Run
) -> JointModel:
    """The model of a record whose rows are labelled. ``fit`` fits one kind, by its own spec."""
    _refuse(record, specs)
    parts, factors = split(record, specs)
    kinds = {}
    for name, part in zip(record.group_names, parts, strict=True):
        try:
            kinds[name] = fit(part.record, part.spec, run)
        except ValueError as error:
            raise ValueError(Message(_opening(name), *error.args)) from error
    trend = any(kind.last_year is not None for kind in kinds.values())
    families = {kind.family for kind in kinds.values()}
    return GroupedModel(
        columns=record.names,
        n=len(record.values),
        dropped_rows=record.dropped_rows,
        interval=1 / sum(1 / kind.interval for kind in kinds.values()),
        family=families.pop() if len(families) == 1 else None,
        last_year=float(record.years.max()) if trend and record.years is not None else None,
        n_resamples=specs[0].n_resamples,
        seed=specs[0].seed,
        diagnostics=(*record.diagnostics, *_named({k: m.diagnostics for k, m in kinds.items()})),
        groups=kinds,
        _factors=factors,
        _record=record,
        _spec=specs[0],
        _check=_gathered({name: kind.check() for name, kind in kinds.items()}),
    )


def _refuse(record: Record, specs: Sequence[Spec]) -> None:
    start = Message("Cannot combine ", option("groups"), " with ")
    if any(record.histories):
        remedy = "old floods, as a history does not say of what kind each was. Leave out either."
        raise ValueError(Message(start, remedy))
    seasonal = any(SEASON in m.location + m.scale for spec in specs for m in spec.margins)
    if seasonal and len(record.names) > 2:
        remedy = "Make the seasons kinds of their own, or fit two columns at a time."
        raise ValueError(Message(start, "the season for three or more columns. ", remedy))


def _opening(name: str) -> str:
    return f"In the kind {name!r}: "


def _named(found: Mapping[str, Sequence[Diagnostic]]) -> tuple[Diagnostic, ...]:
    """The diagnostics of all kinds, each of which says whose it is."""
    return tuple(
        dataclasses.replace(
            each,
            text=_opening(name) + each.text,
            _flags=each._flags and _opening(name) + each._flags,
        )
        for name, own in found.items()
        for each in own
    )


def _gathered(checks: Mapping[str, ModelCheck]) -> ModelCheck:
    """One check, in which each column counts once for each kind."""
    columns: list[str] = []
    pvalues: dict[str, float] = {}
    events, places, joint = [], [], []
    for name, check in checks.items():
        places.append(np.where(check.column < 0, -1, check.column + len(columns)))
        columns += [f"{column} ({name})" for column in check.columns]
        pairs = zip(check.events, check.column, strict=True)
        events += [event if j >= 0 else f"{event} ({name})" for event, j in pairs]
        tests, width = list(check.pvalues.items()), len(check.columns)
        pvalues |= {f"{key} ({name})": pvalue for key, pvalue in tests[:width]}
        joint += [pvalue for _, pvalue in tests[width:]]
    counts: dict[str, Any] = {
        field: np.concatenate([getattr(check, field) for check in checks.values()])
        for field in ("observed", "expected", "low", "high")
    }
    return ModelCheck(
        columns=tuple(columns),
        events=tuple(events),
        column=np.concatenate(places),
        pvalues=pvalues | ({"joint events": min(joint)} if joint else {}),
        diagnostics=_named({name: check.diagnostics for name, check in checks.items()}),
        **counts,
    )
