"""Every pair of the options of ``fit_joint``, against a known truth; and those that are refused."""

import itertools
import math
import re
from pathlib import Path

import numpy as np
import pytest

import pickands as pk
from pickands._base import conflicts, limits

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
LIMITS = (Path(__file__).parents[2] / "docs/limits.md").read_text("utf-8")
THETA, LOC, SCALE = 1.7, 30, 4
OF_SERIES = {"threshold", "above", "run", "lag"}
OPTIONS = [
    *("one column", "network", "threshold", "above", "run", "lag", "margins", "trend", "floor"),
    *("censored", "available", "omit", "family", "shapes", "estimator", "no resamples"),
    *("history", "prior", "covariates"),
]
#: Two values of one option, which no call can have.
ALTERNATIVES = [{"one column", "network"}, {"available", "omit"}, {"family", "shapes"}]
REFUSED = [
    *({each, other} for each in OF_SERIES for other in ("margins", "estimator")),
    *({"one column", other} for other in ("lag", "family", "shapes", "estimator")),
    *({"estimator", other} for other in ("network", "family", "shapes", "floor", "censored")),
    {"shapes", "network"},
    *({each, "history"} for each in OF_SERIES),
]


def quantile(chance):
    return LOC - SCALE * math.log(-math.log1p(-chance))


def record(chosen):
    """Data that give a wrong answer unless each option does its work, and the options for them."""
    series, rng = bool(chosen & OF_SERIES), np.random.default_rng(1)
    n, d = 20_000 if series else 1500, 1 if "one column" in chosen else 2 + ("network" in chosen)
    x = LOC - SCALE * np.log(-np.log(pk.families.MultivariateLogistic(THETA, 3).rvs(n, rng=1)))
    time = np.datetime64("1960-01-01") + np.arange(n) if series else 520 + np.arange(n)
    options = {"time": time, "n_resamples": 0 if "no resamples" in chosen else 39, "rng": 1}
    if series:
        options |= {
            "threshold": dict(zip("abc"[:d], (0.93, 0.95, 0.95), strict=False)) if d > 1 else 0.93,
            "run": 0,
        }
    if "above" in chosen:
        options |= {"above": {"a": quantile(0.06)}, "threshold": 0.95}
    if "run" in chosen:  # Each peak of the first column is followed by two that are nearly as high.
        x[:, 0] = np.max([np.roll(x[:, 0], k) - 0.5 * k for k in range(3)], axis=0)
        options["run"] = {"a": 2, "b": 1} if d > 1 else 2
    if "lag" in chosen:
        x[:, 1], options["lag"] = np.roll(x[:, 1], 1), 1
    if "trend" in chosen:
        x[:, 0] += np.linspace(-1.5 * SCALE, 0, n)
        options["trend"] = {"a": True}
    if "covariates" in chosen:  # The last row has 0. It changes slowly, so that storms stay whole.
        index = np.sin(np.arange(n)[::-1] / 100)
        x += SCALE / 2 * index[:, None]
        options["covariates"] = {"index": index}
    if "history" in chosen:
        options["history"] = {"a": [(420, 519, None, quantile(0.002))]}
    if "prior" in chosen:
        options["shape_prior"] = {"a": (0, 0.1)}
    if "floor" in chosen:
        x[:, 0], options["floor"] = np.where(x[:, 0] <= 24, 0, x[:, 0]), {"a": 24}
    if "censored" in chosen:
        caps = rng.choice([quantile(0.03 if series else 0.2), quantile(0.02), np.inf], n)
        caps = np.repeat(caps, 500)[:n] if "run" in chosen else caps  # One for a whole cluster.
        x[:, 0], options["censored"] = np.minimum(x[:, 0], caps), {"a": x[:, 0] > caps}
    if missing := chosen & {"available", "omit"}:
        x[: n // 3, min(d - 1, 1)], options["nan_policy"] = np.nan, missing.pop()
    given = {
        "margins": {"margins": {"a": "gumbel"}},
        "family": {"family": "gumbel"},
        "shapes": {"family": "asymmetric-logistic"},
        "estimator": {"estimator": "cfg"},
    }
    for name in chosen & given.keys():
        options |= given[name]
    return dict(zip("abc"[:d], x.T, strict=False)), options


@pytest.mark.parametrize(
    "chosen",
    [pair for pair in map(set, itertools.combinations(OPTIONS, 2)) if pair not in ALTERNATIVES],
    ids=lambda pair: " + ".join(sorted(pair)),
)
def test_a_pair_of_options_finds_the_truth_or_is_refused(chosen):
    data, options = record(chosen)
    if chosen == {"margins", "prior"}:
        options["margins"] = {"b": "gumbel"}
    if chosen in REFUSED:
        with pytest.raises(ValueError, match=r"Cannot combine|A history is of annual peaks"):
            pk.fit_joint(data, **options)
        return
    model, d = pk.fit_joint(data, **options), len(data)
    # About the fifteenth largest of the record, whose standard error is 1/√15 of a scale.
    period, chance = (4, 1 / (4 * 365.25)) if chosen & OF_SERIES else (100, 0.01)
    level = model.return_level(period)
    np.testing.assert_allclose(level.value, quantile(chance), atol=SCALE)
    width = level.high - level.low
    assert (
        not width.any() if "no resamples" in chosen else ((width > 0) & (width < 4 * SCALE)).all()
    )
    if d > 1:
        # Of two columns, which is what every pair of a network has too.
        joint = model.return_period(*level.value[:2], *[-np.inf] * (d - 2), level=None).value
        assert period / joint == pytest.approx(2 - 2 ** (1 / THETA), abs=0.1)
    again = pk._saved.loads(pk._base.format.dumps(model).encode())
    assert again.return_level(period).to_dict() == level.to_dict()


X = LOC - SCALE * np.log(-np.log(pk.families.MultivariateLogistic(THETA, 3).rvs(400, rng=2)))
PAIR, ONE, FLAGS = X[:, :2], X[:, 0], X > 45
SERIES = {"threshold": 0.8, "interval": 1}
OLD = {"time": 1000 + np.arange(400), "history": [(900, 999, None, 60)]}
EMA, GROWING = (
    {"margins": "log-pearson-3", "method": "ema"},
    {"location": "time", "scale": "proportional"},
)
EXAMPLES = {
    ("threshold", "no threshold"): lambda: pk.fit_joint(PAIR, threshold={"x": 0.8}, interval=1),
    ("level", "above"): lambda: pk.fit_joint(PAIR, above=40, **SERIES),
    ("threshold", "distribution"): lambda: pk.fit_joint(PAIR, margins="gumbel", **SERIES),
    ("network of series", "family"): lambda: pk.fit_joint(X, family="gumbel", **SERIES),
    ("network of series", "censored"): lambda: pk.fit_joint(X, censored=FLAGS, **SERIES),
    ("clusters", "no threshold"): lambda: pk.fit_joint(PAIR, run=1),
    ("l-moments", "censored"): lambda: pk.fit_margins(X, method="l-moments", censored=FLAGS),
    ("l-moments", "floor and trend"): lambda: pk.fit_margins(
        ONE, method="l-moments", floor=28, trend=True, time=np.arange(400)
    ),
    ("threshold", "history"): lambda: pk.fit_joint(ONE, threshold=0.8, **OLD),
    ("threshold", "low outliers"): lambda: pk.fit_joint(ONE, floor="grubbs-beck", **SERIES),
    ("moments", "history"): lambda: pk.fit_joint(ONE, method="l-moments", **OLD),
    ("moments", "prior"): lambda: pk.fit_joint(ONE, method="l-moments", shape_prior=(0, 1)),
    ("ema", "trend"): lambda: pk.fit_joint(ONE, trend=True, **EMA),
    ("moments", "covariates"): lambda: pk.fit_joint(ONE, method="l-moments", location="time"),
    ("ema", "covariates"): lambda: pk.fit_joint(ONE, location="time", **EMA),
    ("history", "season"): lambda: pk.fit_joint(ONE, location="season", **OLD),
    ("proportional", "logarithms"): lambda: pk.fit_joint(ONE, margins="lognormal", **GROWING),
    ("proportional", "above"): lambda: pk.fit_joint(ONE, above=40, **GROWING),
    ("prior", "no shape"): lambda: pk.fit_joint(ONE, margins="gumbel", shape_prior=(0, 1)),
    ("tail", "one column"): lambda: pk.fit_joint(ONE, tail="auto", **SERIES),
    ("tail", "family"): lambda: pk.fit_joint(PAIR, tail="auto", family="gumbel", **SERIES),
    ("tail", "censored"): lambda: pk.fit_joint(PAIR, tail="auto", censored=FLAGS[:, :2], **SERIES),
    ("tail", "no threshold"): lambda: pk.fit_joint(PAIR, tail="auto"),
    ("family", "one column"): lambda: pk.fit_joint(ONE, family="gumbel"),
    ("lag", "one column"): lambda: pk.fit_joint(ONE, lag=1, **SERIES),
    ("estimator", "one column"): lambda: pk.fit_joint(ONE, estimator="cfg"),
    ("pair family", "network"): lambda: pk.fit_joint(X, family="galambos"),
    ("estimator", "family"): lambda: pk.fit_joint(PAIR, estimator="cfg", family="gumbel"),
    ("estimator", "network"): lambda: pk.fit_joint(X, estimator="cfg"),
    ("estimator", "threshold"): lambda: pk.fit_joint(PAIR, estimator="cfg", **SERIES),
    ("estimator", "floor"): lambda: pk.fit_joint(PAIR, estimator="cfg", floor=28),
    ("estimator", "censored"): lambda: pk.fit_joint(PAIR, estimator="cfg", censored=FLAGS[:, :2]),
}


@pytest.mark.parametrize("conflict", conflicts.CONFLICTS, ids=str)
def test_each_conflict_is_refused_with_its_remedy(conflict):
    first, second = (re.escape(conflicts.FEATURES[each]) for each in conflict)
    remedy = re.escape(conflicts.CONFLICTS[conflict])
    with pytest.raises(ValueError, match=f"{first} with {second}.*{remedy}"):
        EXAMPLES[conflict]()


def test_the_manual_lists_exactly_the_conflicts():
    table = LIMITS.partition("| This | Cannot be combined with |\n| --- | --- |\n")[2]
    rows = [line.strip("| ").split(" | ") for line in table.partition("\n\n")[0].splitlines()]
    listed = {
        (first.replace("`", "").lower(), second.replace("`", "").lower())
        for first, seconds in rows
        for second in seconds.split("; ")
    }
    assert listed == {
        tuple(conflicts.FEATURES[each].lower() for each in pair) for pair in conflicts.CONFLICTS
    }


def test_the_manual_has_the_limit_on_resamples():
    assert f"for `fit_joint`, {limits.MAX_MODEL_RESAMPLES:,}" in LIMITS
    for count, message in ((limits.MAX_MODEL_RESAMPLES + 1, "to 100,000"), (38, "or 0 for none")):
        with pytest.raises(ValueError, match=message):
            pk.fit_joint(PAIR, n_resamples=count)


def test_an_option_by_column_gives_each_the_fit_that_it_would_have_alone():
    years, data = np.arange(1621, 2021), {"river": X[:, 0], "sea": X[:, 1]}
    options = {"margins": {"river": "log-pearson-3"}, "trend": {"sea": True}, "floor": {"sea": 27}}
    model = pk.fit_joint(data, time=years, rng=1, **options)
    river = pk.fit_margins(data["river"], distribution="log-pearson-3")
    sea = pk.fit_margins(data["sea"], time=years, trend=True, floor=27)
    expected = [each.distributions_at(2050)[0].isf(0.01) for each in (river, sea)]
    np.testing.assert_allclose(model.return_level(100, at=2050).value, expected, rtol=1e-6)
    assert model.margins.distribution == ("log-pearson-3", "gev")
    assert model.margins.slope.tolist() == [0, sea.slope[0]]
    with pytest.raises(ValueError, match="trend names 'lake'"):
        pk.fit_joint(data, time=years, trend={"lake": True})


def test_caps_that_differ_within_clusters_are_doubted():
    data, options = record({"run"})
    caps = np.random.default_rng(1).choice(
        [quantile(0.01), np.inf], len(data["a"])
    )  # Above the threshold.
    capped = data | {"a": np.minimum(data["a"], caps)}
    model = pk.fit_joint(capped, censored={"a": data["a"] > caps}, **options)
    assert [each.columns for each in model.diagnostics if each.code == "cap"] == [("a",)]


def test_a_threshold_in_units_is_that_quantile():
    by_level = pk.fit_joint(PAIR, run=0, rng=1, **SERIES)
    by_value = pk.fit_joint(PAIR, above=by_level.margins.threshold, run=0, interval=1, rng=1)
    found, expected = (m.return_period(50, 50).to_dict() for m in (by_value, by_level))
    assert found == pytest.approx(expected)
    for height, message in ((99, "no threshold for it"), (25, "half of the")):
        with pytest.raises(ValueError, match=message):
            pk.fit_joint(PAIR, above=height, run=0, interval=1)


@pytest.mark.parametrize("options", [{}, SERIES | {"run": 0}, {"family": "galambos"}], ids=str)
def test_values_need_no_resamples(options):
    full, bare = (pk.fit_joint(PAIR, n_resamples=k, rng=1, **options) for k in (39, 0))
    for ask in (
        lambda m, **k: m.return_period([45, 50], 48, kind="or", **k),
        lambda m, **k: m.conditional_exceedance(45, 48, **k),
        lambda m, **k: m.return_level(100, **k),
        lambda m, **k: m.contour(100, **k),
        lambda m, **k: m.design_event(100, **k),
        lambda m, **k: m.response_level(np.add, 100, **k),
    ):
        for answer in ask(bare), ask(full, level=None):
            assert answer.level is None
            for part in answer.value, answer.low, answer.high:
                np.testing.assert_array_equal(part, ask(full).value)
    assert "95%" not in repr(bare) + repr(bare.return_level(100))


@pytest.mark.parametrize("data", [ONE, PAIR, X], ids=["one", "pair", "network"])
def test_a_missing_value_gives_a_missing_answer(data):
    import pandas as pd

    model = pk.fit_joint(data, n_resamples=39, rng=1)
    others = [48] * (len(model.columns) - 1)
    whole = model.return_period([45, 50], *others)
    masked = np.ma.array([45, 0, 50], mask=[0, 1, 0])
    for given in ([45, np.nan, 50], [45, None, 50], [45, pd.NA, 50], masked):
        found = model.return_period(given, *others)
        assert found[[0, 2]].to_dict() == whole.to_dict()
        assert np.isnan([found.value[1], found.low[1], found.high[1]]).all()
    assert repr(model.return_period(np.nan, *others)) == "unknown"
    assert np.isnan(model.return_level([np.nan, 10]).value).tolist() == [
        [missing] * len(model.columns) for missing in (True, False)
    ]
    response = model.response_level(lambda *x: sum(x), [10, np.nan])
    assert np.isnan(response.independence.high).tolist() == [False, True]
    if len(others) == 1:
        assert np.isnan(model.design_event(np.nan).value).all()


def test_one_column_is_a_model():
    model, margin = pk.fit_joint(ONE, rng=1), pk.fit_margins(ONE).distributions[0]
    assert model.return_period(50).value == pytest.approx(1 / margin.sf(50))
    level, doubled = model.return_level(100)[0], model.response_level(lambda x: 2 * x, 100)
    assert [doubled.low, doubled.high] == pytest.approx([2 * level.low, 2 * level.high])
    assert model.return_period(level.high).low == pytest.approx(100, rel=0.01)
    assert (model.simulate(100_000, rng=1) > level.value).mean() == pytest.approx(0.01, abs=1e-3)
    assert (model.copula, model.tail_dependence, model.to_dict()["eta"]) == (None, None, None)
    with pytest.raises(ValueError, match="about two columns, and the model has 1"):
        model.contour(100)
