"""``load`` refuses impossible values, and fields that contradict each other."""

import json

import pytest

import pickands as pk
from pickands import _saved
from results import SAVED

EMPTY = {"shape": [0], "values": []}
ONE = {"shape": [1], "values": [1.0]}
#: Stored example -> (path to a field, its new value or a function of the old, the complaint).
DAMAGE = {
    "ev-test": [
        ("pvalue", 0.0001, "p-value does not match"),
        ("pvalue", lambda p: p - 0.05, "p-value does not match"),
        ("statistic", 99.0, "p-value does not match"),
        ("statistic", "nan", "out of range"),
        ("null_distribution/0", -1.0, "out of range"),
        ("n_resamples", 999, "their number"),
        ("method", "zzz", "unknown test"),
        ("method", "cfg", "components"),
        ("columns", ["a"], "columns do not suit"),
        ("columns", ["a", "b", "c"], "do not match the columns"),
        ("n_tied/0", 1, "counts of ties"),
        ("n_tied/0", 31, "counts of ties"),
        ("components", {}, "components"),
        ("components/residual/pvalue", 0.123, "a component"),
        ("components/moment/pvalue", 0.001, "a component"),
        ("components/concordance/statistic", "inf", "a component"),
        ("residuals", None, "residuals"),
        ("residuals/0", "nan", "residuals"),
        ("residual_t", lambda a: a | {"values": a["values"][::-1]}, "residuals"),
        ("residual_y/0", -0.1, "residuals"),
    ],
    "ev-test-kendall": [
        ("pvalue", 0.5, "match z"),
        ("components/z/statistic", 1.0, "match z"),
        ("statistic", lambda x: -x, "match z"),
    ],
    "test-component": [("statistic", "nan", "out of range"), ("pvalue", 1.5, "out of range")],
    "estimate": [
        ("ties", "zzz", "unknown rule"),
        ("shape", "zzz", "unknown shape"),
        ("shape", "clip", "match the shape"),
        ("_grid_size", 13, "and the grid"),
        ("_ranks", lambda a: a | {"values": a["values"][:30] * 2}, "perfect dependence"),
        ("_estimator/_total", 1.0, "weights"),
    ],
    "estimate-smooth": [("shape", "gcm", "match the shape")],
    "estimate-discrete": [
        ("_estimator/_masses/0", 0.9, "weights"),
        ("_estimator/_masses", lambda a: a | {"values": [-1.0, 2.0]}, "weights"),
        ("_estimator/weight", None, "weights"),
        ("_estimator/weight", "optimal", "weights"),
    ],
    "estimator": [("method", "zzz", "method must"), ("_depths", ONE, "weights")],
    "multivariate-estimate": [("shape", "gcm", "options")],
    "empirical-copula": [("columns", ["a"], "ranks")],
    "band": [
        ("t/1", 0.15, "evenly spaced"),
        ("low/1", 0.6, "out of range"),
        ("high/5", 0.5, "out of range"),
        ("level", 0.99, "suit the level"),
        ("n_resamples", 38, "suit the level"),
    ],
    "pairwise": [
        ("n/0", 31, "counts of rows"),
        ("n/0", 4, "counts of rows"),
        ("n_rows", 29, "counts of rows"),
        ("method", "z", "unknown estimator"),
        ("n_resamples", 0, "number of resamples"),
        ("adjusted_pvalue", None, "number of resamples"),
        ("pvalue/0", 0.001, "number of resamples"),
        ("pvalue/0", "nan", "match the pairs"),
        ("tail_dependence/0", "nan", "match the pairs"),
        ("adjusted_pvalue/0", 0.001, "do not follow"),
    ],
    "family-fit": [
        ("log_likelihood", None, "likelihood"),
        ("log_likelihood", "inf", "likelihood"),
        ("standard_errors/theta", -0.1, "standard error"),
        ("at_boundary", ["theta"], "at a limit"),
        ("squared_error", 0.3, "squared error"),
    ],
    "goodness-of-fit": [
        ("null_distribution", EMPTY, "missing"),
        ("statistic", -1.0, "out of range"),
        ("pvalue", 0.01, "does not match"),
    ],
    "family-comparison": [
        ("fits", lambda fits: fits[1:], "missing"),
        ("fits", lambda fits: [fits[0], *fits], "twice"),
        ("fits", lambda fits: fits[::-1], "out of order"),
        ("fits/1/columns", ["a", "b"], "different data"),
        ("fits/1/dropped_rows", 1, "different data"),
        ("fits/8/standard_errors", {}, "parameters|as in a comparison"),
        ("fits/8/log_likelihood", 1.0, "suit the family"),
    ],
    "margins": [
        ("shape/0", -2.0, "out of range"),
        ("shape/0", -0.7, "none applies"),
        ("log_likelihood/0", "nan", "out of range"),
        ("standard_errors/0", -1.0, "negative"),
    ],
    "margins-trend": [
        ("distribution", "normal", "unknown distribution"),
        ("distribution", "gumbel", "out of range"),
        ("distribution", "log-pearson-3", "does not suit"),
        ("method", "l-moments", "none applies"),
        ("origin", None, "match the trend"),
        ("slope", None, "match the trend"),
        ("last_year", "nan", "out of range"),
        ("interval", 0, "out of range"),
        ("slope/0", "inf", "out of range"),
        ("slope_errors/0", -1, "negative"),
    ],
    "margins-dry-years": [
        ("floor/0", "nan", "floor is out of range"),
        ("floor", None, "floor is out of range"),
        ("n_floored/0", 3, "does not match"),
        ("_sides", None, "does not match"),
        ("_sides/0", 2, "bounds"),
        ("_values/0", 9.0, "out of order"),
    ],
    "margins-tails": [
        ("run", 0, "does not match"),
        ("run", None, "incomplete"),
        ("threshold_level", 1.5, "out of range"),
        ("distribution", "gev", "none applies"),
        ("threshold/0", 3.0, "does not match"),
        ("n_clusters/0", 7, "does not match"),
        ("n_exceedances/0", 7, "does not match"),
        ("extremal_index/0", 1.5, "out of range"),
        ("rate/0", 0.5, "does not match"),
        ("_positions/0", 1, "out of order"),
    ],
    "joint-model": [
        ("n_resamples", 40, "number of resamples"),
        ("_fit/_parameters/1", -1.0, "out of range"),
        ("_fit/_curves/5", 0.1, "no Pickands"),
    ],
    "2/joint-model": [
        ("n_resamples", 40, "number of resamples"),
        ("family", "gumbel", "does not match"),
        ("_margins/_margins", lambda each: each[:1], "does not match its margins"),
        ("_margins/_margins/0/draws/1", -1.0, "out of range"),
        ("_margins/_margins/0/dry_share", 0.5, "dry year"),
        ("_fit/curves/5", 0.1, "no Pickands"),
        ("_record", None, "does not match its record"),
        ("_record/values/0", "inf", "does not match its rows"),
        ("_check/observed", ONE | {"values": [1]}, "do not match the events"),
    ],
    "2/joint-model-storms": [
        ("_margins/_margins/0/window_rates", ONE, "rate of a resample"),
        ("_margins/_margins/0/parameters/0", 99.0, "do not match the data"),
        ("_margins/_margins/0/body/0", 99.0, "out of order"),
        ("_fit/etas/0", 0.1, "out of range"),
        ("_fit/params", {"theta": 2.0}, "do not match the family"),
    ],
    "block-maxima": [
        ("block", "zzz", "unknown block"),
        ("labels", lambda labels: labels[::-1], "out of order"),
        ("dropped_blocks/0", "2001", "repeated"),
        ("coverage/0", 0.5, "kept without"),
        ("values/0", "nan", "dropped in spite"),
        ("dropped_coverage/0", 0.9, "dropped in spite"),
        ("min_coverage", 0.1, "dropped in spite"),
    ],
    "optimal-weights": [("variance", "inf", "variance"), ("t", 0.0, "variance")],
    "power": [
        ("power", lambda p: p - 0.01, "does not follow"),
        ("n", 101, "does not follow"),
        ("sigma", 0.0, "out of range"),
        ("critical_value", "inf", "out of range"),
        ("k", 0.0, "k must"),
    ],
}
#: Impossible in every kind that has the field.
SHARED = [("n", -1), ("n", 1), ("dropped_rows", -1), ("seed", -1), ("ties", "zzz")]


def example(name):
    """That of format 1, unless the name starts with another and a slash."""
    return json.loads((SAVED / f"format-{name if '/' in name else '1/' + name}.json").read_text())


def load_changed(document, path, value):
    node = document
    for step in path.split("/"):
        parent = node.get("fields", node.get("values", node)) if isinstance(node, dict) else node
        key = int(step) if step.isdigit() else step
        node = parent[key]
    parent[key] = value(node) if callable(value) else value
    return _saved.loads(json.dumps(document).encode())


@pytest.mark.parametrize(
    ("name", "path", "value", "complaint"),
    [(name, *case) for name, cases in DAMAGE.items() for case in cases],
)
def test_a_contradiction_is_refused(name, path, value, complaint):
    with pytest.raises(ValueError, match=f"damaged .*({complaint})"):
        load_changed(example(name), path, value)


@pytest.mark.parametrize(
    ("name", "field", "value"),
    [(name, *case) for name in DAMAGE for case in SHARED if case[0] in example(name)["fields"]],
)
def test_an_impossible_value_of_a_shared_field_is_refused(name, field, value):
    with pytest.raises(ValueError, match="damaged"):
        load_changed(example(name), field, value)


@pytest.mark.parametrize("make", [pk.estimate, pk.empirical_copula])
@pytest.mark.parametrize("ties", ["max", "min", "random"])
def test_the_ranks_must_follow_the_rule_for_ties(make, ties, tmp_path):
    make([1, 1, 2, 3, 4, 5], [1, 3, 2, 4, 6, 5]).save(path := tmp_path / "fit")
    with pytest.raises(ValueError, match=r"the ranks .* ties"):
        load_changed(json.loads(path.read_text()), "ties", ties)


def test_an_infinite_node_of_the_weights_is_refused(tmp_path):
    data = pk.families.Gumbel(2.0).rvs(30, rng=1)
    pk.estimate(data, weight=([0.3, 0.6], [0.5, 0.5]), shape="none").save(path := tmp_path / "fit")
    document = json.loads(path.read_text())
    document["fields"]["_estimator"]["fields"]["_depths"]["values"][0] = "inf"
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match="damaged"):
        pk.load(path)
