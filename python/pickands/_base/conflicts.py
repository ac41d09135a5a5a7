"""The options of a fit that cannot go together. ``docs/limits.md`` is tested against this table."""

from __future__ import annotations

from collections.abc import Mapping

from .message import Message, option, worded

#: What a call may have, in the words of an error.
FEATURES: dict[str, str] = {
    "threshold": "a threshold",
    "no threshold": "a column without a threshold",
    "level": option("threshold"),
    "above": Message(option("above"), " for the same column"),
    "distribution": "a distribution or a method other than the default",
    "clusters": Message(option("run"), " or ", option("lag")),
    "l-moments": "L-moments",
    "censored": option("censored"),
    "floor": "a floor",
    "history": option("history"),
    "prior": option("shape_prior"),
    "no shape": "a distribution without a shape",
    "moments": "L-moments or plain moments",
    "ema": option("method", "ema"),
    "trend": option("trend", True),
    "covariates": "covariates",
    "season": "the season",
    "proportional": option("scale", "proportional"),
    "logarithms": "a distribution of the logarithms",
    "low outliers": option("floor", "grubbs-beck"),
    "floor and trend": "a floor beside a trend",
    "one column": "one column",
    "network": "three or more columns",
    "network of series": "a threshold for three or more columns",
    "family": option("family"),
    "pair family": "a family other than gumbel or husler-reiss",
    "lag": option("lag"),
    "tail": Message(option("tail"), " other than lasting"),
    "estimator": Message(option("estimator"), " other than md"),
}

_DEFAULT_ESTIMATOR = "Leave out the estimator: the default allows for that."
_NO_DEPENDENCE = "One column has no dependence; leave the option out, or give a second column."
_BY_LIKELIHOOD = Message("Use ", option("method", "ml"), ".")
#: Two features, and the remedy.
CONFLICTS: dict[tuple[str, str], str] = {
    ("threshold", "no threshold"): Message(
        "The rows of a series are no maxima, so give each column one, with ",
        option("threshold"),
        " or ",
        option("above"),
        ".",
    ),
    ("level", "above"): "Give each column one of them.",
    ("threshold", "distribution"): (
        "Above a threshold the distribution is generalised Pareto, fitted by maximum likelihood."
    ),
    ("network of series", "family"): (
        "Their dependence is that of the record's own storms; leave the family out, or fit maxima."
    ),
    ("network of series", "censored"): Message(
        "Select two columns, or take maxima with ", worded("block_maxima", "--block"), "."
    ),
    ("clusters", "no threshold"): Message(
        "They describe the clusters of a series; give ", option("threshold", 0.95), " too."
    ),
    ("l-moments", "censored"): _BY_LIKELIHOOD,
    ("l-moments", "floor and trend"): _BY_LIKELIHOOD,
    ("threshold", "history"): "A history is of annual peaks; fit those, and not the series.",
    (
        "threshold",
        "low outliers",
    ): "The test is for annual peaks, and no low value counts in a tail.",
    ("moments", "history"): _BY_LIKELIHOOD,
    ("moments", "prior"): _BY_LIKELIHOOD,
    ("ema", "trend"): Message("Bulletin 17C has no trend. ", _BY_LIKELIHOOD),
    ("moments", "covariates"): _BY_LIKELIHOOD,
    ("ema", "covariates"): Message("Bulletin 17C has none. ", _BY_LIKELIHOOD),
    ("history", "season"): "A history is of whole years; leave the season out.",
    ("proportional", "logarithms"): "Its location already moves the values by a factor.",
    ("proportional", "above"): Message("Give ", option("threshold"), ", which can move."),
    ("prior", "no shape"): "Choose a distribution that has one, such as gev.",
    ("family", "one column"): _NO_DEPENDENCE,
    ("lag", "one column"): _NO_DEPENDENCE,
    ("tail", "one column"): _NO_DEPENDENCE,
    ("tail", "no threshold"): Message(
        "Maxima cannot show a dependence that fades; fit the series with ", option("threshold"), "."
    ),
    ("tail", "family"): "Every family has a dependence that lasts; leave out one of the two.",
    ("tail", "censored"): (
        "The highest ranks tell how the dependence fades, and censored readings hide them. Keep "
        "the default, whose intervals allow for fading."
    ),
    ("estimator", "one column"): _NO_DEPENDENCE,
    ("pair family", "network"): "Choose one of those two, or fit two columns at a time.",
    (
        "estimator",
        "family",
    ): "A family is fitted to the ranks themselves; leave out one of the two.",
    ("estimator", "network"): _DEFAULT_ESTIMATOR,
    ("estimator", "threshold"): _DEFAULT_ESTIMATOR,
    ("estimator", "floor"): _DEFAULT_ESTIMATOR,
    ("estimator", "censored"): _DEFAULT_ESTIMATOR,
}


def refuse(given: Mapping[str, object], column: str | None = None) -> None:
    """Refuse the first conflict among the features that are true in ``given``."""
    assert given.keys() <= FEATURES.keys()
    for (first, second), remedy in CONFLICTS.items():
        if given.get(first) and given.get(second):
            where = "" if column is None else f", as for {column!r}"
            raise ValueError(
                Message(
                    "Cannot combine ",
                    FEATURES[first],
                    " with ",
                    FEATURES[second],
                    f"{where}. ",
                    remedy,
                )
            )
