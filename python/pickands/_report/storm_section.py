"""The storms of two or more series, in words."""

from __future__ import annotations

import numpy as np

from .._base.message import listed, worded
from .._dependence.conditional_extremes import ConditionalExtremes
from .._dependence.series import LAG_BIAS, SeriesPair
from .._joint.model import JointModel
from .._nonparametric.tail_measures import TailMeasures
from .analysis import Analysis
from .document import Facts, Part, Table, number, some
from .phrases import brief, grouped

_LEVELS_SHOWN, _GIVEN_SHOWN, _OTHERS_SHOWN = 6, 4, 7
_FADING = "a dependence that fades, under which the columns are extreme together far more rarely."


def assumption(model: JointModel) -> str:
    """What the values and their intervals assume of the tail."""
    if model.tail == "fading":
        return f"The values and their intervals assume {_FADING}"
    if model.tail == "auto":
        return f"The record weighs a dependence that lasts against {_FADING}"
    if model.tail == "conditional":
        return (
            "The values are those of the conditional extremes model, whose fit says how fast the "
            "dependence fades, if it does."
        )
    spans = model.n_resamples and len(model.columns) == 2
    limits = "The intervals also span" if spans else "Nothing here allows for"
    return f"The values take the dependence as lasting at every level. {limits} {_FADING}"


def _at_a_level(model: JointModel) -> bool:
    """Whether its tail dependence is that at the record's rarest level, and not a limit."""
    return model.tail == "conditional" or len(model.columns) > 2


def dependence(model: JointModel, found: Analysis) -> list[Part]:
    """The fit above the thresholds."""
    tails, storms = model.margins._tails, found.storms
    assert storms is not None
    thresholds = [f"{m.name} {number(m.threshold)} (the {m.level:.4g} quantile)" for m in tails]
    runs = listed([steps(run) for run in dict.fromkeys(m.run for m in tails)])
    tail = f"{model.tail_dependence._text()}, of the storms' peaks"
    tail += ", at the level that is reached once in the record" * _at_a_level(model)
    facts = [("tail dependence", tail + ", on average over the pairs" * (len(tails) > 2))]
    if (eta := model.eta) is not None:
        facts.append(("eta", f"{eta._text()}; 1 if the dependence lasts, 0.5 under independence"))
    facts += [
        ("thresholds", some(thresholds)),
        ("a storm ends", f"after {runs} of the series without an exceedance"),
    ]
    if not isinstance(storms, SeriesPair):
        return [Facts(facts + storms.rows(model._ensemble()))]
    joint = f"with peaks at most {steps(storms.lag)} apart" if storms.lag else "with no lag"
    joint += f"; {LAG_BIAS}" * (bool(storms.lag) and not _at_a_level(model))
    params = "".join(f", {name} {value:.4g}" for name, value in (storms.params or {}).items())
    copula = f"the {storms.family} family{params}" if storms.family else "no family assumed"
    return [Facts([*facts, ("joint storms", f"{storms.n_joint:,}, {joint}"), ("copula", copula)])]


def conditional(fit: ConditionalExtremes, order: list[int]) -> list[Part]:
    """Heffernan and Tawn's parameters; of many columns, those of the first in ``order``."""
    rows = [
        [fit.columns[j], fit.columns[k], brief(fit.a[j, k]), brief(fit.b[j, k])]
        for j in order[:_GIVEN_SHOWN]
        for k in order[:_OTHERS_SHOWN]
        if j != k
    ]
    pairs = len(order) * (len(order) - 1)
    return [
        "Given a peak X of one column, another is Y = aX + X^b Z, both on the Laplace scale. The "
        "dependence lasts if a is 1 and b is 0, and fades the faster the lower a is."
        + f" These are {len(rows)} of the {pairs:,} pairs."
        * (len(rows) < pairs),
        grouped(["given", "column", "a", "b"], rows, 2),
    ]


def steps(count: int) -> str:
    """As in "3 steps"."""
    return f"{count:,} step{'s' * (count != 1)}"


def measures(found: TailMeasures) -> list[Part]:
    """The three measures at a few levels."""
    count = len(found.levels)
    rows = [
        [f"{found.levels[k]:.4g}"]
        + [
            "-" if np.isnan(each[k].value) else each[k]._brief()
            for each in (found.chi, found.chibar, found.eta)
        ]
        for k in np.linspace(0, count - 1, min(count, _LEVELS_SHOWN)).round().astype(int)
    ]
    return [
        Table(["level", "chi", "chi-bar", "eta"], rows, 1),
        "These are of single rows, with no lag, and have 95% intervals. Choose a threshold above "
        "which chi is level. If it keeps falling and eta stays below 1, the dependence fades. A "
        "dash marks a level with too few joint extremes or too many ties.",
    ]


def verdict(model: JointModel, found: Analysis) -> list[str]:
    """What the fit means."""
    tail, eta = model.tail_dependence, model.eta
    first, second = model.columns if len(model.columns) == 2 else ("one column", "a given other")
    fades = model.tail == "lasting" and model.n_resamples and eta is not None and eta.high < 1
    limits = f" (95% interval: {tail.low:.0%} to {tail.high:.0%})" * bool(model.n_resamples)
    remedy = worded("give block_maxima to ev_test", "give --block year in place of --threshold")
    extreme, verb = "an extreme", "is about"
    if _at_a_level(model):
        extreme = "a once-in-the-record extreme"
    elif model.tail != "lasting":
        verb = "tends, at ever rarer levels, to"
    return [
        f"When a storm brings {extreme} of {first}, the chance that it brings one as extreme of "
        f"{second} {verb} {tail.value:.0%}{limits}.",
        *[assumption(model)] * (not found.design),  # Else it stands with the design values.
        *["Here eta is clearly below 1, so the dependence does seem to fade."] * bool(fades),
        "No test of the copula was run: the tests need independent maxima, which the rows of a "
        f"series are not. To test the annual maxima, {found.words(remedy)}.",
    ]
