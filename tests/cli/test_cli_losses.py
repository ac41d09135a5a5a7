"""The command's questions about a loss; and that every option of the model has a flag."""

import inspect
import re

import numpy as np
import pytest
from scipy import stats

import pickands as pk
from pickands._cli import main
from pickands._cli.arguments import parser

LOSSES = 30 - 5 * np.log(-np.log(pk.families.Gumbel(2).rvs(80, rng=1)))
#: Events come in Poisson numbers, five a year.
BARE = ["--interval", 0.2, "--margins", "gumbel", "--resamples", 0]


def test_the_yearly_curves_of_one_column_against_closed_forms(write, run):
    asked = [write(LOSSES), "--columns", "a", *BARE, "--return-periods", 20, "--json"]
    found = run(*asked, "--per", "year-max", "--response-value", 60)
    law = stats.gumbel_r(found["margins"]["loc"][0], found["margins"]["scale"][0])
    risk = found["return_periods"]
    level = risk["periods"][0]["response"]["value"]
    assert 1 - np.exp(-5 * law.sf(level)) == pytest.approx(1 / 20, rel=1e-3)
    assert risk["response_periods"] == pytest.approx([0.2 / law.sf(60)], rel=0.01)
    assert (risk["per"], risk["response_values"], risk["annual_mean"]) == ("year-max", [60], None)
    risk = run(*asked, "--per", "year-sum")["return_periods"]
    assert risk["annual_mean"] == pytest.approx(5 * law.mean(), rel=1e-3)
    counts = np.random.default_rng(1).poisson(5, 100_000)
    sums = np.bincount(np.arange(100_000).repeat(counts), law.rvs(counts.sum(), random_state=2))
    # The share's standard error is 0.0007.
    assert np.mean(sums > risk["periods"][0]["response"]["value"]) == pytest.approx(0.05, abs=0.003)


def test_a_table_and_weights_give_one_answer_with_units(write, run, tmp_path):
    (tmp_path / "z.csv").write_text("a,0,900\n0,0,900\n900,1800,2700\n")
    asked = [write(LOSSES), "--interval", 0.2, "--response-value", 150, "--per", "year-sum"]
    model = pk.fit_joint(LOSSES, interval=0.2, n_resamples=39, rng=0)
    period = model.response_period(lambda a, b: 2 * a + b, 150)
    risk = run(*asked, "--weights", 2, 1, "--json")["return_periods"]
    assert risk["response_periods_interval"][0] == pytest.approx([period.low, period.high])
    low, high = risk["annual_mean_interval"]
    assert low < 5 * (LOSSES @ [2, 1]).mean() < high
    text = run(*asked, "--response", tmp_path / "z.csv", "--units", "response=€", *BARE[4:])
    assert text.startswith("Answer The mean annual sum of the response is")
    assert f"above 150 € in one row: once in {period.value:.4g} years" in text


def test_an_event_set_of_years(write, run, tmp_path):
    path = tmp_path / "events.csv"
    found = run(write(LOSSES), *BARE, "--simulate", "200years", path, "--json")
    table = np.genfromtxt(path, delimiter=",", names=True, encoding="utf-8-sig")
    assert table.dtype.names == ("year", "event", "a", "b")
    assert (found["simulation"]["years"], found["simulation"]["n"]) == (200, len(table))
    model = pk.fit_joint(LOSSES, interval=0.2, margins="gumbel", n_resamples=0)
    for given, name in zip(model.event_set(200, rng=0).values(), table.dtype.names, strict=True):
        np.testing.assert_array_equal(table[name], given)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--per year-max", "--per needs --return-periods"),
        ("--per year-sum", "Give --interval"),
        ("--simulate 9years e.csv", "Give --interval"),
        ("--simulate years e.csv", "as in 10000years"),
        ("--interval 0.001 --resamples 0 --simulate 99999years e.csv", "at most 10,000 years"),
        ("--per year-sum --interval 0.2 --return-periods 0.5", "must lie in (1,"),
        ("--response-value nan", "--response-value must"),
        ("--return-periods 9 --weights 1 2 --response z.csv", "leave out one"),
        ("--event 1 2 --weights 1 2", "--weights needs"),
    ],
)
def test_what_is_refused(write, capsys, monkeypatch, tmp_path, flags, said):
    monkeypatch.chdir(tmp_path)
    assert main([str(write(LOSSES)), *flags.split()]) == 2
    assert said in capsys.readouterr().err


def test_every_option_has_a_flag_and_the_common_ones_come_first():
    flags = re.findall(r"^  (?:-h, )?--([a-z-]+)", parser().format_help(), re.M)
    assert len(flags) == len(set(flags))
    assert {"columns", "return-periods", "threshold", "report", "config"} < set(flags[:12])
    renamed = {"n_resamples": "resamples", "rng": "seed"}
    options = list(inspect.signature(pk.fit_joint).parameters)[2:]
    assert {renamed.get(name, name).replace("_", "-") for name in options} < set(flags)
