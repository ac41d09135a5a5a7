"""How the answer moves with the choices made: the model is fitted again, one change at a time."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.diagnostic import diverted
from .._base.message import listed
from .._base.progress import steps
from .._base.runtime import make_run
from .._base.types import FloatArray
from .._extremes.record import Record
from .._joint.entry import fit_model
from .._joint.group_model import GroupedModel
from .._joint.model import JointModel
from .._joint.spec import Spec
from .._margins.distributions import DISTRIBUTIONS
from .._margins.fit import fit_record
from .._margins.margin import Margin
from .._margins.tail import TailMargin
from . import largest, response
from .analysis import Analysis
from .design_values import Risk
from .document import Part, Table
from .network_values import Network

#: The kinds of tail that are tried, by the number of series: those that differ most.
_OF_PAIR, _OF_NETWORK = ("lasting", "fading"), ("lasting", "conditional")


class Variant(NamedTuple):
    """One choice made otherwise."""

    words: str
    record: Record
    spec: Spec
    #: The kind of storm that it is of.
    kind: str | None = None


class Question(NamedTuple):
    """A figure of the answer: its heading, its name in a sentence, and how a model gives it."""

    heading: str
    name: str
    unit: str
    ask: Callable[[JointModel], Any]


class Choices(NamedTuple):
    """The section, and a sentence on it for the first screen."""

    parts: list[Part]
    in_short: str


def compute(design: Risk | Network, found: Analysis) -> Choices | None:
    """None if the only question is a mean."""
    model, questions, answers = design.model, _questions(design, found), {}
    if not questions:
        return None
    kinds: Mapping[Any, JointModel] = (
        model.groups if isinstance(model, GroupedModel) else {None: model}
    )
    variants = [
        each._replace(words=each.words if kind is None else f"{kind}: {each.words}", kind=kind)
        for kind, own in kinds.items()
        for each in _variants(own, found if kind is None else None)
    ]
    with diverted():
        answers["as fitted"] = [float(each.ask(model)) for each in questions]
        for variant in steps(variants, "Fitting again"):
            try:
                other = _fitted(variant, model)
                answers[variant.words] = [float(each.ask(other)) for each in questions]
            except ValueError:
                answers[f"{variant.words}: cannot be fitted"] = [math.nan] * len(questions)
    rows = [[words, *map(_rounded, own)] for words, own in answers.items()]
    names = listed([each.name for each in questions])
    said = f"{names[0].upper()}{names[1:]}, with one choice changed at a time."
    if any(map(_keeps_dependence, kinds.values())):
        said += " The margins are fitted again, and the dependence between the sites is kept."
    table = Table(["choice", *(each.heading for each in questions)], rows, 1)
    ranges = [
        f"{question.name} {_range(own)} {question.unit}".rstrip()
        for question, own in zip(questions[:2], np.transpose([*answers.values()]), strict=False)
    ]
    return Choices(
        [f"{said} The intervals do not allow for these choices.", table],
        f"Other choices, in a table below, put {', and '.join(ranges)}.",
    )


def _range(values: FloatArray) -> str:
    least, most = _rounded(np.nanmin(values)), _rounded(np.nanmax(values))
    return f"at {least}" if least == most else f"between {least} and {most}"


def _rounded(value: float) -> str:
    """Three digits: these values have no intervals to say how many hold."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else "infinite"
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= abs(value) < 1e12 else f"{value:#.3g}"


def _questions(design: Risk | Network, found: Analysis) -> list[Question]:
    """Those of the answer, for the longest period, with the foremost first."""
    asked, unit, questions = design.questions, design.clock.unit, []
    bare: dict[str, Any] = {"level": None, "at": asked.at}
    last, names = design.periods[-1] if design.periods else None, list(found.data)
    title, function = design.clock.title(last.period if last else 0), asked.function(len(names))
    if last and last.response:
        questions.append(
            Question(
                response.label(design, found),
                f"the {title} of the {response.measure(design)}",
                response.unit(design, found),
                lambda m: m.response_level(function, last.period, per=asked.per, **bare).value,
            )
        )
    for value in asked.response_values[:1]:
        questions.append(
            Question(
                f"{unit} between {value:.10g}",
                f"the period of a {response.name(design)} above {value:.10g}",
                unit,
                lambda m: m.response_period(function, asked.response_values[0], **bare).value,
            )
        )
    levels = [
        Question(
            found.label(name),
            f"the {title} of {name}",
            found.unit(name),
            lambda m, j=j: m.return_level(last.period, **bare).value[j],  # type: ignore[misc]
        )
        for j, name in enumerate(names)
        if last and len(names) < 3
    ]
    values = asked.event or (np.asarray(last.levels.value).tolist() if last and names[1:] else None)
    if not values:
        return questions + levels
    what = "the given value" if asked.event else f"the fitted {title}"
    count, who = len(names), "both" if names[1:] else "exceedances"
    what = f"both {what.removeprefix('the ')}s" if count == 2 else what
    if isinstance(design, Network):
        count = design.counts[design.middle]
        who, what = f"{count}+ sites", f"{what}s at {count} or more sites"
    joint = Question(
        f"{unit} between {who}",
        f"the period of {what}",
        unit,
        lambda m: m.return_period(*values, at_least=count if names[2:] else None, **bare).value,
    )
    return questions + ([joint, *levels] if asked.event else [*levels, joint])


def _keeps_dependence(model: JointModel) -> bool:
    """A network of maxima takes long to fit, and its ranks hardly change with these choices."""
    return len(model.columns) > 2 and not model.margins._tails


def _fitted(variant: Variant, model: JointModel) -> JointModel:
    if isinstance(model, GroupedModel):
        assert variant.kind is not None
        kinds = {**model.groups, variant.kind: _fitted(variant, model.groups[variant.kind])}
        interval = 1 / sum(1 / kind.interval for kind in kinds.values())
        return dataclasses.replace(model, groups=kinds, interval=interval, n_resamples=0)
    record, spec = variant.record, variant.spec
    if _keeps_dependence(model):
        margins = fit_record(record, spec.margins)
        other = dataclasses.replace(model, _margins=margins, n_resamples=0, _spec=spec)
    else:
        other = fit_model(record, spec, make_run(model._workers), checked=False)
    own = model.margins._margins
    return other.shifted(add=[m.add for m in own], times=[m.times for m in own])


def _variants(model: JointModel, found: Analysis | None) -> Iterator[Variant]:
    """Without ``found``, the rows are not those that the user knows, and none is named."""
    assert model._record is not None
    assert model._spec is not None
    spec = dataclasses.replace(model._spec, n_resamples=0)
    yield from _of_model(model._record, spec, model.margins._margins)
    yield from _of_record(model, spec, found)


def _changed(spec: Spec, changes: list[dict[str, Any]]) -> Spec:
    pairs = zip(spec.margins, changes, strict=True)
    return dataclasses.replace(
        spec, margins=tuple(dataclasses.replace(margin, **own) for margin, own in pairs)
    )


def _of_model(record: Record, spec: Spec, margins: list[Margin]) -> Iterator[Variant]:
    if tails := [margin for margin in margins if isinstance(margin, TailMargin)]:
        yield from _of_series(record, spec, tails)
    informed = any(m.prior or m.regional for m in spec.margins)
    # A prior is on the shape of one distribution, and means nothing for another.
    uninformed = [{"prior": (), "regional": False}] * len(margins)
    if informed:
        yield Variant("without the prior", record, _changed(spec, uninformed))
    if tails or any(m.proportional for m in spec.margins):
        return
    for name in ("gev", "gen-logistic", "log-pearson-3"):
        kind = DISTRIBUTIONS[name]
        if any(m.distribution != name for m in spec.margins):
            changes = [
                own
                | {
                    "distribution": name,
                    "method": "ml" if getattr(m, "by_posterior", False) else kind.methods[0],
                }
                for m, own in zip(margins, uninformed, strict=True)
            ]
            words = f"{kind.title} margins" + ", without the prior" * informed
            yield Variant(words, record, _changed(spec, changes))


def _of_series(record: Record, spec: Spec, tails: list[TailMargin]) -> Iterator[Variant]:
    for words, factor in (("twice", 2), ("half", 0.5), ("a fifth", 0.2)):
        levels = [max(1 - factor * (1 - tail.level), 0.5) for tail in tails]
        changes: list[dict[str, Any]] = [
            {"threshold": q}
            if own.above is None
            else {"above": float(np.quantile(tail.series.values, q))}
            for own, tail, q in zip(spec.margins, tails, levels, strict=True)
        ]
        same = len({f"{q:.4g}" for q in levels}) == 1
        name = f"at the {levels[0]:.4g} quantile" if same else f"exceeded {words} as often"
        yield Variant(f"threshold {name}", record, _changed(spec, changes))
    censored = record.sides is not None and (record.sides > 0).any()
    if len(tails) > 1 and spec.family is None and not censored:
        for tail in _OF_PAIR if len(tails) == 2 else _OF_NETWORK:
            if tail != spec.tail:
                yield Variant(f"{tail} tail", record, dataclasses.replace(spec, tail=tail))


def _of_record(model: JointModel, spec: Spec, found: Analysis | None) -> Iterator[Variant]:
    record, reach = model._record, largest.storm_length(model)
    assert record is not None
    if any(record.histories):
        yield Variant("without the history", dataclasses.replace(record, histories=()), spec)
    wanted: dict[str, Any] = {name: (record.values[:, j], j) for j, name in enumerate(record.names)}
    if len(wanted) > 2:
        wanted = {"event": (largest.rarities(record).mean(axis=1), slice(None))}
    for name, (size, columns) in wanted.items():
        top, values = largest.top_rows(record, size, reach)[0], record.values.copy()
        values[largest.storm_of(record, top, reach), columns] = np.nan
        words = f"without the largest {'gauged ' * any(record.histories)}{name}"
        words += f" ({largest.when(record, top, found)})" if found else ""
        yield Variant(words, dataclasses.replace(record, values=values), spec)
