"""The storms of a series, in words."""

from __future__ import annotations

import numpy as np

from .._joint.model import JointModel
from .._joint.storms import StormFit
from .._nonparametric.tail_measures import TailMeasures
from .document import Facts, Part, Table, number

_LEVELS_SHOWN = 6
LASTING = (
    "The values take the dependence as lasting at every level, which errs on the safe side. The "
    "intervals also span a dependence that fades, under which joint extremes are far rarer."
)


def dependence(model: JointModel, storms: StormFit) -> list[Part]:
    """The fit above the thresholds."""
    pairs = zip(model.columns, np.asarray(storms.margins.threshold), strict=True)
    thresholds = ", ".join(f"{name} {number(value)}" for name, value in pairs)
    joint = f"{storms.n_joint:,}, with peaks at most {_steps(storms.lag)} apart"
    facts = [
        ("tail dependence", f"{model.tail_dependence._text()}, of the storms' peaks"),
        ("eta", f"{storms.eta._text()}; 1 if the dependence lasts, 0.5 under independence"),
        ("thresholds", f"{thresholds} (the {storms.threshold:g} quantile)"),
        ("a storm ends", f"after {_steps(storms.run)} of the series without an exceedance"),
        ("joint storms", joint if storms.lag else f"{storms.n_joint:,}, with no lag"),
        ("copula", f"the {storms.family} family" if storms.family else "no family assumed"),
    ]
    return [Facts(facts)]


def _steps(count: int) -> str:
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


def verdict(model: JointModel, storms: StormFit) -> list[str]:
    """What the fit means."""
    (first, second), tail = model.columns, model.tail_dependence
    fading = " Here eta is clearly below 1, so it does seem to fade." if storms.eta.high < 1 else ""
    return [
        f"When a storm brings an extreme of {first}, the chance that it brings one as extreme of "
        f"{second} is about {tail.value:.0%} (95% interval: {tail.low:.0%} to {tail.high:.0%}).",
        LASTING + fading,
        "No test of the copula was run: the tests need independent maxima, which the rows of a "
        "series are not. To test the annual maxima, give --block year in place of --threshold.",
    ]
