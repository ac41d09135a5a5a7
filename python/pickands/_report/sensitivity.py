"""The record's largest events, and how the answer moves with the choices made."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.diagnostic import diverted
from .._base.runtime import make_run
from .._extremes.clusters import timeline
from .._extremes.record import Record
from .._joint.entry import fit_model
from .._joint.model import JointModel
from .._joint.spec import Spec
from .._margins.distributions import DISTRIBUTIONS
from .._margins.margin import Margin
from .._margins.tail import TailMargin
from .analysis import Analysis
from .design_values import Risk
from .document import Section, Table, number

_EVENTS = 5


def sections(found: Analysis) -> Iterator[Section]:
    """Those that the analysis has: they are for the design values of one column or two."""
    risk = found.risk
    if risk is None or (record := risk.model._record) is None or record.group_names:
        return
    yield _largest(record, risk.model.margins._margins, found)
    if risk.periods:
        yield _choices(record, risk, found)


def _top_rows(record: Record, j: int, margin: Margin) -> list[int]:
    """The rows of a column's greatest readings; in a series, of its greatest storms."""
    rows = np.flatnonzero(record.column(j).rows)
    if isinstance(margin, TailMargin):
        order = timeline(record)[0]
        rows = order[record.column(j).rows[order]][margin.peaks.rows]
    return [int(row) for row in rows[np.argsort(-record.values[rows, j], kind="stable")][:_EVENTS]]


def _largest(record: Record, margins: list[Margin], found: Analysis) -> Section:
    def when(row: int) -> str:
        if record.years is None:
            return f"row {np.flatnonzero(record.kept)[row] + 1:,}"
        if record.days is None:
            return f"{record.years[row]:.6g}"
        day = np.datetime64("1970-01-01") + int(np.floor(record.days[row]))
        # Days of a model's own calendar are no dates.
        true = abs(1970 + record.days[row] / 365.2425 - record.years[row]) < 0.007
        return str(day) if true else f"{record.years[row]:.2f}"

    rows = [
        [name * (not k), when(row), *("" if np.isnan(x) else number(x) for x in record.values[row])]
        for j, name in enumerate(record.names)
        for k, row in enumerate(_top_rows(record, j, margins[j]))
    ]
    header = ["largest in", "when", *map(found.label, record.names)]
    said = "Each column's greatest readings, beside all that was read then."
    return Section("The largest events", [said, Table(header, rows, 2)])


def _variants(
    record: Record, spec: Spec, margins: list[Margin]
) -> Iterator[tuple[str, Record, Spec]]:
    def each(changes: list[dict[str, Any]]) -> Spec:
        pairs = zip(spec.margins, changes, strict=True)
        return dataclasses.replace(
            spec, margins=tuple(dataclasses.replace(m, **own) for m, own in pairs)
        )

    if tails := [margin for margin in margins if isinstance(margin, TailMargin)]:
        for words, factor in (("twice", 2), ("half", 0.5)):
            levels = [max(1 - factor * (1 - tail.level), 0.5) for tail in tails]
            changes: list[dict[str, Any]] = [
                {"threshold": q}
                if own.above is None
                else {"above": float(np.quantile(tail.series.values, q))}
                for own, tail, q in zip(spec.margins, tails, levels, strict=True)
            ]
            yield f"thresholds exceeded {words} as often", record, each(changes)
        censored = record.sides is not None and (record.sides > 0).any()
        if len(tails) == 2 and spec.family is None and not censored:
            for other in sorted({"lasting", "auto"} - {spec.tail}):
                yield f"tail: {other}", record, dataclasses.replace(spec, tail=other)
    for name in () if tails else ("gev", "gen-logistic", "log-pearson-3"):
        kind = DISTRIBUTIONS[name]
        if any(m.distribution != name for m in spec.margins) and not any(
            m.prior or m.regional or m.proportional for m in spec.margins
        ):
            methods = [
                "ml" if getattr(m, "by_posterior", False) else kind.methods[0] for m in margins
            ]
            yield (
                f"{kind.title} margins",
                record,
                each([{"distribution": name, "method": m} for m in methods]),
            )
    for j, (name, margin) in enumerate(zip(record.names, margins, strict=True)):
        top, values = _top_rows(record, j, margin)[0], record.values.copy()
        values[top, j] = np.nan
        if isinstance(margin, TailMargin):  # Its neighbours would take its place.
            order, steps = timeline(record)
            values[order[np.abs(steps - steps[order == top]) <= 2 * margin.run], j] = np.nan
        yield f"without the largest {name}", dataclasses.replace(record, values=values), spec


def _choices(record: Record, risk: Risk, found: Analysis) -> Section:
    model, asked, period = risk.model, risk.questions, risk.periods[-1].period
    assert model._spec is not None
    margins, pair = model.margins._margins, len(model.columns) == 2
    event = asked.event or np.asarray(risk.periods[-1].levels.value).tolist()

    def answers(other: JointModel) -> list[str]:
        options: dict[str, Any] = {"level": None, "at": asked.at}
        own = [*np.asarray(other.return_level(period, **options).value)]
        if pair:
            own.append(other.return_period(*event, **options).value)
        if asked.response is not None:
            own.append(other.response_level(asked.response, period, **options).value)
        return [number(value) for value in own]

    allowance = {key: [getattr(margin, key) for margin in margins] for key in ("add", "times")}
    with diverted():
        rows = [["as fitted", *answers(model)]]
        for words, data, spec in _variants(
            record, dataclasses.replace(model._spec, n_resamples=0), margins
        ):
            try:
                other = fit_model(data, spec, make_run(model._workers), checked=False)
                rows.append([words, *answers(other.shifted(**allowance))])
            except ValueError:
                rows.append([f"{words}: cannot be fitted", *[""] * (len(rows[0]) - 1)])
    header = [
        "choice",
        *map(found.label, model.columns),
        *[f"{risk.clock.unit} between both"] * pair,
    ]
    said = f"The {period:,.10g}-{risk.clock.unit.removesuffix('s')} levels"
    said += ", with one choice changed at a time"
    said += f"; and how often {' and '.join(map(number, event))} are exceeded together" * pair
    return Section(
        "How the answer moves with the choices",
        [
            f"{said}. The intervals do not allow for these choices.",
            Table(header + ["response"] * (asked.response is not None), rows, 1),
        ],
    )
