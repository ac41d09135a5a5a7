"""What the command prints, against the Python interface and R's values."""

import csv
import io
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import pickands as pk
from pickands._cli.arguments import parser
from shared_data import shared_path

KEYS = [
    *("version", "seed", "columns", "n", "dropped_rows", "estimator", "t", "A", "tail_dependence"),
    *("extremal_coefficient", "kendall_tau", "spearman_rho", "tail_dependence_interval"),
    *("distance", "band", "test", "blocks", "pairs", "family", "goodness_of_fit", "families"),
    *("margins", "return_periods", "warnings"),
    *("family_intervals", "check", "bounds", "storms", "tail_measures"),
    *("network", "simulation", "extremal_coefficient_interval", "diagnostics", "model_check"),
    *("conditional_extremes", "groups"),
]
FLOODS = 300 - 50 * np.log(-np.log(pk.families.AsymmetricLogistic(3, 0.6, 1).rvs(120, rng=1)))
NOISE = np.random.default_rng(1).gumbel(size=(60, 4))
THREE = np.maximum(NOISE[:, :3], NOISE[:, 3:])


def test_json_holds_what_the_functions_give(write, run):
    found = run(write(FLOODS), "--json", "--seed", 7, "--estimator", "cfg")
    fit, test = pk.estimate(FLOODS, method="cfg"), pk.ev_test(FLOODS, n_resamples=39, rng=7)
    assert list(found) == KEYS
    assert (found["columns"], found["n"], found["dropped_rows"]) == (["a", "b"], 120, 0)
    np.testing.assert_array_equal(found["A"], fit(found["t"]))
    assert found["tail_dependence"] == fit.tail_dependence
    interval = fit.tail_dependence_interval(n_resamples=39, rng=7)
    assert found["tail_dependence_interval"] == pytest.approx(interval, abs=1e-12)
    assert found["test"] == {key: test.to_dict()[key] for key in found["test"]}
    assert {"method", "statistic", "pvalue", "components", "n_tied"} <= found["test"].keys()


def test_the_order_of_columns_mirrors_a(write, run):
    path = write(FLOODS)
    plain, swapped = run(path, "--json"), run(path, "--json", "--columns", "B", "1")
    assert swapped["columns"] == ["b", "a"]
    np.testing.assert_allclose(swapped["A"], plain["A"][::-1])


def test_the_example_is_labelled_and_repeats(run):
    text = run("--example")
    assert text == run("--example", "--workers", 1)
    assert "simulated" in text
    assert "columns upstream, downstream not used year rows 80 used, none dropped" in text
    fit = run("--example", "--json")
    assert f"tail dependence {fit['tail_dependence']:.3f} (95% interval" in text
    assert "A(t) " + " ".join(f"{fit['A'][i]:.3f}" for i in (10, 25, 50, 75, 90)) in text


def test_missing_rows_are_dropped_and_counted(run):
    path = shared_path("data", "sealevel.csv")
    assert "rows 45 used, 36 dropped for missing values" in run(path)


def test_standard_input_and_the_flags_of_the_reader(run, monkeypatch):
    rows = "".join(f"{a:.3f}\t{b:.3f}\n" for a, b in FLOODS).replace(".", ",")
    content = f"1 2 3\nà\tb\n-999\t5\n{rows}".encode("cp1252")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    form = ["--delimiter", "tab", "--decimal", ",", "--encoding", "cp1252", "--header", "yes"]
    found = run("-", "--json", "--skip-rows", 1, "--na", -999, *form)
    assert (found["columns"], found["dropped_rows"], found["warnings"]) == (["à", "b"], 1, [])
    assert found["tail_dependence"] == pk.estimate(FLOODS.round(3)).tail_dependence


def test_warnings_become_notes(write, run):
    path = write(np.vstack([FLOODS, [-999, 300]]))
    assert "give --na -999" in run(path, "--json")["warnings"][0]
    assert "Notes - Column 'a' has the value -999" in run(path)


@pytest.mark.parametrize(
    ("data", "flags", "said", "unsaid"),
    [
        (FLOODS[:30], [], "with only 30 observations", "is rejected"),
        (pk.families.Clayton(3).rvs(200, rng=1), [], "is rejected at the 5%", "chance that"),
        (pk.families.Clayton(3).rvs(1000, rng=1), [], "even a small departure", "not proof"),
        (FLOODS * [1, -1], [], "negatively dependent", "chance that"),
        (FLOODS.round(-2), ["--test", "multiplier"], "no verdict", "is rejected"),
        (FLOODS, ["--resamples", 9], "cannot reach 0.05", "not rejected"),
        (FLOODS, ["--test", "none"], "No test was run", "rejected"),
        (FLOODS, ["--resamples", 0], "No test was run", "interval"),
    ],
)
def test_the_verdict_claims_no_more_than_is_shown(write, run, data, flags, said, unsaid):
    text = run(write(data), *flags).partition(" Data source")[0]
    assert text.startswith("What this means")
    assert said in text
    assert unsaid not in text


def test_three_columns(write, run):
    arguments = [write(THREE), "--columns", "a", "b", "c"]
    found = run(*arguments, "--json")
    assert list(found) == KEYS
    assert found["extremal_coefficient"] == pk.estimate(THREE).extremal_coefficient
    assert (found["test"]["method"], found["A"]) == ("calibrated", None)
    assert f"extremal coefficient {found['extremal_coefficient']:.3f}" in run(*arguments)


def test_pairs_and_their_csv_without_formulas(write, run, tmp_path):
    path = write(THREE, ["=cmd|x", "é;@b", "-c"])
    found = run(path, "--pairs", "--json", "--csv", tmp_path / "pairs.csv")
    expected = pk.pairwise(THREE, n_resamples=39, rng=0)
    assert found["pairs"]["pvalue"] == expected.pvalue.tolist()
    with (tmp_path / "pairs.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [(row["first"], row["second"]) for row in rows][::2] == [
        ("'=cmd|x", "é;'@b"),
        ("é;'@b", "'-c"),
    ]
    assert [float(row["tail_dependence"]) for row in rows] == expected.tail_dependence.tolist()
    assert f"{expected.tail_dependence.max():.3f}" in run(path, "--pairs", "--test", "none")


def test_block_maxima_set_the_unit_of_return_periods(write, run):
    days = np.arange("2001-01-01", "2006-01-10", dtype="datetime64[D]")
    values = -np.log(1 - pk.families.Gumbel(2).rvs(len(days), rng=1))
    path = write(np.column_stack([days.astype(str), values.astype(str)]), "dab")
    arguments = [path, "--time", "d", "--block", "month", "--return-periods", 10]
    found = run(*arguments, "--json")
    maxima = pk.block_maxima(values, time=days, block="month")
    assert (found["n"], found["blocks"]["dropped_blocks"]) == (60, ["2006-01"])
    assert found["tail_dependence"] == pk.estimate(maxima).tail_dependence
    level = found["return_periods"]["periods"][0]["levels"]["values"][0]
    assert level == pytest.approx(pk.fit_margins(maxima).distributions[0].ppf(1 - 1 / 120))
    assert "2006-01 (29%)" in run(*arguments)


def test_return_periods_follow_the_gumbel_formulas(write, run):
    arguments = [write(FLOODS), "--family", "gumbel", "--return-periods", 50, "--event", 420, 500]
    found = run(*arguments, "--interval", 0.5, "--json")
    theta, margins = found["family"]["params"]["theta"], found["margins"]
    gev = stats.genextreme(-np.array(margins["shape"]), margins["loc"], margins["scale"])

    def periods(values):
        u = gev.cdf(values)
        c = np.exp(-(((-np.log(u)) ** theta).sum() ** (1 / theta)))
        chances = {"and": 1 - u.sum() + c, "or": 1 - c, "kendall": 1 - c + c * np.log(c) / theta}
        return {kind: 0.5 / chance for kind, chance in chances.items()}

    event, (period,) = found["return_periods"]["event"], found["return_periods"]["periods"]
    assert event["joint_periods"] == pytest.approx(periods([420, 500]))
    np.testing.assert_allclose(event["own_periods"], 0.5 / gev.sf([420, 500]))
    both = 0.5 / periods([420, 500])["and"]
    np.testing.assert_allclose(event["conditional"], both / gev.sf([420, 500]))
    np.testing.assert_allclose(period["levels"]["values"], gev.ppf(0.99))
    for kind, values in period["design"].items():
        assert periods(values)[kind] == pytest.approx(50)
    text = run(*arguments, "--interval", 0.5, "--resamples", 0)
    assert f"both once in {periods([420, 500])['and']:.4g} years" in text
    assert f"b given a probability {both / gev.sf([420, 500])[0]:.4g}" in text


def test_an_event_past_the_end_of_a_margin(run):
    arguments = [shared_path("data", "fox.csv"), "--event", 50, 20]
    assert run(*arguments, "--json")["return_periods"]["event"]["joint_periods"]["and"] is None
    assert "do not read this as impossible" in run(*arguments)


def test_families_are_ranked_and_results_saved(write, run, tmp_path):
    arguments = [write(FLOODS), "--family", "all", "--resamples", 0]
    assert "husler-reiss" in run(*arguments, "--save", tmp_path / "out")
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "estimate.json",
        "families.json",
    }
    assert pk.load(tmp_path / "out" / "estimate.json")(0.3) == pk.estimate(FLOODS)(0.3)
    ranked = [fit.family for fit in pk.load(tmp_path / "out" / "families.json")]
    assert [fit["family"] for fit in run(*arguments, "--json")["families"]] == ranked


def test_the_manual_has_every_flag_and_key():
    manual = (Path(__file__).parents[2] / "docs" / "command.md").read_text(encoding="utf-8")
    flags = set(re.findall(r"--[a-z][a-z-]+", parser().format_help()))
    assert flags == set(re.findall(r"--[a-z][a-z-]+", manual))
    assert all(f"`{key}`" in manual for key in KEYS)
