"""The command on three or more sites, and its event sets."""

import csv

import numpy as np
import pytest

import pickands as pk
from pickands._cli import main
from pickands._estimators import mixture
from samples import clayton

FLOWS = 300 - 80 * np.log(-np.log(pk.families.MultivariateLogistic(1.6, 3).rvs(120, rng=1)))
#: Four events a year.
YEARS = 1971 + np.arange(120) // 4
NAMES = ["year", "a", "=b", "<c>"]
# The sample has a change of dependence by chance, at p = 0.02.
pytestmark = pytest.mark.filterwarnings("ignore:The dependence grows")


@pytest.fixture
def wide(write):
    return write([[str(y), *row] for y, row in zip(YEARS, FLOWS, strict=True)], NAMES)


def fitted(**options):
    return pk.fit_joint(FLOWS, time=YEARS, n_resamples=39, rng=0, **options)


def read_events(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        header, *rows = csv.reader(stream)
    return header, np.array(rows, dtype=float)


def test_the_answers_are_those_of_the_library_in_years(wide, run, tmp_path):
    asked = ["--return-periods", 0.5, 50, "--event", 500, 600, 550, "--weights", 2, 0, 1]
    path = tmp_path / "events.csv"
    found = run(wide, "--all-columns", *asked, "--at-least", 2, "--simulate", 50, path, "--json")
    network, model = found["network"], fitted()
    assert (network["interval"], network["unit"], network["counts"]) == (0.25, "years", [2])
    last, levels = network["periods"][1], model.return_level(50).value
    assert last["levels"] == pytest.approx(levels)
    for values, answer in ((levels, last), ((500, 600, 550), network["event"])):
        period = model.return_period(*values, at_least=2)
        assert answer["at_least"] == pytest.approx([period.value])
        assert answer["at_least_interval"][0] == pytest.approx([period.low, period.high])
    total = model.response_level(lambda a, b, c: 2 * a + c, [0.5, 50])[1]
    assert [last["total"], *last["total_interval"]] == pytest.approx(
        [total.value, total.low, total.high]
    )
    assert last["independence"] < last["total"] < last["complete_dependence"]
    assert last["complete_dependence"] == pytest.approx(2 * levels[0] + levels[2])
    limits = pk.estimate(FLOWS).extremal_coefficient_interval(n_resamples=39, rng=0)
    assert found["extremal_coefficient_interval"] == pytest.approx(limits)
    high = (FLOWS.argsort(axis=0).argsort(axis=0) >= 108).sum(axis=1)
    assert network["together"]["observed"] == [(high >= k).sum() for k in (1, 2, 3)]
    header, rows = read_events(path)
    assert header == ["a", "'=b", "<c>"]
    np.testing.assert_allclose(rows, model.simulate(50, rng=0))
    assert found["simulation"] == {
        "n": 50,
        "interval": 0.25,
        "unit": "years",
        "year": None,
        "years": None,
    }


def test_no_resamples_give_the_same_values(wide, run):
    asked = ["--family", "gumbel", "--trend", "--at", 2030, "--event", 500, 600, 550, "--json"]
    found = run(wide, "--columns", 2, 3, 4, *asked, "--resamples", 0)
    model, event = fitted(family="gumbel", trend=True), found["network"]["event"]
    periods = [model.return_period(500, 600, 550, at_least=k, at=2030).value for k in (1, 2, 3)]
    assert event["at_least"] == pytest.approx(periods)
    assert (event["at_least_interval"], found["family"]["family"]) == (None, "gumbel")


def test_a_family_alone(wide, run):
    text = run(wide, "--all-columns", "--family", "husler-reiss", "--resamples", 0)
    assert "Fit of the husler-reiss family" in text


def test_the_text_and_the_report(wide, run, tmp_path):
    pytest.importorskip("matplotlib")
    page = tmp_path / "r.html"
    asked = ["--return-periods", 50, "--event", 500, 600, 550, "--report", page]
    text = run(wide, "--all-columns", *asked)
    assert "At least 2 of the 3 sites exceed their given values in the same row: once in" in text
    assert "sites observed fitted if independent" in text
    html = page.read_text(encoding="utf-8")
    assert "How often each event happened, against the fit" in html
    assert "&lt;c&gt;" in html
    assert "<c>" not in html


def test_two_columns_count_rows_and_offer_years(wide, run, tmp_path):
    path = tmp_path / "events.csv"
    asked = ["--columns", 2, 3, "--simulate", 9, path, "--json", "--resamples", 0]
    found = run(*asked, "--event", 500, 600, wide)  # The file may follow the event.
    assert found["return_periods"]["unit"] == "rows"
    assert any("give --interval 0.25" in doubt for doubt in found["return_periods"]["doubts"])
    expected = pk.fit_joint(FLOWS[:, :2], n_resamples=39, rng=0).simulate(9, rng=0)
    np.testing.assert_allclose(read_events(path)[1], expected)


@pytest.mark.parametrize("width", [2, 3])
def test_a_trend_does_not_sort_dry_years(write, run, width):
    years = np.arange(1881, 2001)
    values = FLOWS[:, :width] + 0.5 * (years[:, None] - 1881)
    values[np.random.default_rng(0).random(values.shape) < 0.25] = 0
    path = write([[str(y), *row] for y, row in zip(years, values, strict=True)], NAMES)
    found = run(path, "--all-columns", "--trend", "--margins", "log-pearson-3", "--json")
    assert all(found["test"]["n_tied"] >= (values == 0).sum(axis=0) - 1)
    if width == 2:
        assert all(found["bounds"]["n_floored"] >= (values == 0).sum(axis=0))


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ("", "give --all-columns"),
        ("--all-columns --columns 2 3", "leave it out"),
        ("--all-columns --event 1 2", "each of the 3 columns"),
        ("--all-columns --event 1 x 2", "a number for each column"),
        ("--all-columns --at-least 2", "needs --return-periods or --event"),
        ("--all-columns --return-periods 9 --at-least 4", "from 1 to 3"),
        ("--all-columns --return-periods 9 --weights 1 2", "each of the 3 columns"),
        ("--all-columns --return-periods 9 --weights 1 -2 1", "--weights must"),
        ("--all-columns --return-periods 9 --weights 0 0 0", "a positive weight"),
        ("--all-columns --return-periods 0.2", "--return-periods must lie in (0.25,"),
        ("--all-columns --return-periods 9 --response z.csv", "give --weights"),
        ("--all-columns --family all", "gumbel or husler-reiss"),
        ("--all-columns --threshold 0.9 --family gumbel", "leave the family out"),
        ("--all-columns --simulate e.csv 5", "a number of rows and then a file"),
        ("--all-columns --simulate 99999999 e.csv", "another --seed"),
        ("--all-columns --simulate 5 data.csv", "it is the input file"),
        ("--columns 2 3 --return-periods 9 --at-least 2", "three or more columns"),
    ],
)
def test_refusals_name_the_remedy(wide, capsys, monkeypatch, flags, remedy):
    monkeypatch.chdir(wide.parent)
    assert main([str(wide), *flags.split()]) == 2
    assert remedy in capsys.readouterr().err


def test_a_coefficient_that_few_rows_bias_is_not_the_verdict(write, run):
    path, fit = write(FLOWS[:25]), pk.estimate(FLOWS[:25])
    assert f"those of {fit.copula.extremal_coefficient:.2f} indep" in run(path, "--all-columns")
    bare = run(path, "--all-columns", "--resamples", 0)
    assert "the extremal coefficient is too low" in bare
    assert "independent ones" not in bare


def test_a_rejection_stands_once_among_the_doubts(write, run):
    text = run(write(-np.log(-np.log(clayton(300, 3)))), "--all-columns", "--return-periods", 10)
    assert "Extreme-value dependence is rejected" in text
    assert text.count("! The test rejects") + text.count("! The copula is rejected") == 1
    assert "sites rows at 10-row levels" in text


def test_the_mixture_is_fitted_once(wide, run, monkeypatch):
    fits, points = [], mixture.fitting_points
    monkeypatch.setattr(mixture, "fitting_points", lambda d: fits.append(d) or points(d))
    found = run(wide, "--all-columns", "--event", 500, 600, 550, "--json")
    assert fits == [3]
    alone = pk.ev_test(FLOWS, n_resamples=39, rng=0)
    assert [found["test"][key] for key in ("statistic", "pvalue")] == pytest.approx(
        [alone.statistic, alone.pvalue]
    )
