"""The storms of a series, in words."""

from __future__ import annotations

import numpy as np

from .._base.interval import Interval
from .._base.message import listed, worded
from .._dependence.series import LAG_BIAS, SeriesPair
from .._joint.model import JointModel
from .._nonparametric.tail_measures import TailMeasures
from .analysis import Analysis
from .document import Facts, Part, Table, number

_LEVELS_SHOWN = 6
_FADING = "a dependence that fades, under which both columns are extreme together far more rarely."


def assumption(model: JointModel) -> str:
    """What the values and their intervals assume of the tail."""
    if model.tail == "fading":
        return f"The values and their intervals assume {_FADING}"
    if model.tail == "auto":
        return f"The record weighs a dependence that lasts against {_FADING}"
    limits = "The intervals also span" if model.n_resamples else "Nothing here allows for"
    return f"The values take the dependence as lasting at every level. {limits} {_FADING}"


def _eta(model: JointModel) -> Interval:
    assert model.eta is not None
    return model.eta


def dependence(model: JointModel, storms: SeriesPair) -> list[Part]:
    """The fit above the thresholds."""
    tails = model.margins._tails
    thresholds = ", ".join(
        f"{m.name} {number(m.threshold)} (the {m.level:.4g} quantile)" for m in tails
    )
    runs = listed([steps(run) for run in dict.fromkeys(m.run for m in tails)])
    joint = f"{storms.n_joint:,}, with peaks at most {steps(storms.lag)} apart; {LAG_BIAS}"
    params = "".join(f", {name} {value:.4g}" for name, value in (storms.params or {}).items())
    facts = [
        ("tail dependence", f"{model.tail_dependence._text()}, of the storms' peaks"),
        ("eta", f"{_eta(model)._text()}; 1 if the dependence lasts, 0.5 under independence"),
        ("thresholds", thresholds),
        ("a storm ends", f"after {runs} of the series without an exceedance"),
        ("joint storms", joint if storms.lag else f"{storms.n_joint:,}, with no lag"),
        ("copula", f"the {storms.family} family{params}" if storms.family else "no family assumed"),
    ]
    return [Facts(facts)]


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
    (first, second), tail = model.columns, model.tail_dependence
    fades = model.tail == "lasting" and model.n_resamples and _eta(model).high < 1
    limits = f" (95% interval: {tail.low:.0%} to {tail.high:.0%})" * bool(model.n_resamples)
    remedy = worded("give block_maxima to ev_test", "give --block year in place of --threshold")
    verb = "is about" if model.tail == "lasting" else "tends, at ever rarer levels, to"
    return [
        f"When a storm brings an extreme of {first}, the chance that it brings one as extreme of "
        f"{second} {verb} {tail.value:.0%}{limits}.",
        *[assumption(model)] * (not found.design),  # Else it stands with the design values.
        *["Here eta is clearly below 1, so the dependence does seem to fade."] * bool(fades),
        "No test of the copula was run: the tests need independent maxima, which the rows of a "
        f"series are not. To test the annual maxima, {found.words(remedy)}.",
    ]
