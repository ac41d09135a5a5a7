"""Scenarios, seasons, allowances, and the checks that find what moves."""

import json
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import pickands as pk
from pickands._cli import main
from reference import covariates as reference

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
YEARS = np.arange(1901, 2021)
WARMING = np.linspace(0, 1.2, 120) + np.random.default_rng(1).normal(0, 0.1, 120)
NOISE = -np.log(-np.log(pk.families.MultivariateLogistic(2, 3).rvs(120, rng=1)))
TABLE = {"year": YEARS, "w": WARMING} | dict(zip("abc", 10 + NOISE.T + WARMING, strict=True))
DAYS = np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]")
SEASON = 2 * np.cos(2 * np.pi * np.arange(len(DAYS)) / 365.25)[:, None]
DAILY = np.random.default_rng(1).exponential(size=(len(DAYS), 2))
FEW = {"n_resamples": 199, "rng": 1}


def fitted(columns="ab", **options):
    table = {name: TABLE[name] for name in ("year", "w", *columns)}
    return pk.fit_joint(table, time="year", covariates="w", **FEW | options)


def codes(result):
    return [each.code for each in result.diagnostics]


def limits(answer):
    return np.array([answer.value, answer.low, answer.high])


@pytest.mark.parametrize("columns", ["a", "ab", "abc"])
def test_ratio_and_lifetime_risk_agree_with_the_periods_and_hold_the_truth(columns):
    model, event = fitted(columns), [14] * len(columns)
    now, then = ({"w": w} for w in (1.2, 0))
    periods = [model.return_period(*event, at=at).value for at in (now, then)]
    ratio = model.probability_ratio(*event, at=now, reference=then)
    assert ratio.value == pytest.approx(periods[1] / periods[0], rel=1e-9)
    assert 1 < ratio.low < math.exp(1.2) < ratio.high
    assert limits(model.probability_ratio(*event, at=now, reference=now)).tolist() == [1, 1, 1]
    risk = model.lifetime_risk(*event, at=[now] * 3 + [then] * 2)
    assert risk.value == pytest.approx(1 - (1 - 1 / periods[0]) ** 3 * (1 - 1 / periods[1]) ** 2)
    assert risk.low < risk.value < risk.high
    assert model.lifetime_risk(*event, at={"w": [1.2] * 3 + [0] * 2}).to_dict() == risk.to_dict()


def test_the_errors_of_dependent_columns_coefficients_go_together():
    slopes = [margin.draws[:, 3] for margin in fitted(n_resamples=999).margins._margins]
    # The readings have a correlation of 0.75, and scores of a location somewhat less.
    assert 0.4 < np.corrcoef(slopes)[0, 1] < 0.85


def test_a_shared_trend_is_no_dependence():
    data = np.random.default_rng(1).gumbel(size=(600, 2)) + np.linspace(0, 12, 600)[:, None]
    plain, moving = (
        pk.fit_joint(data, time=np.arange(600), n_resamples=0, **k)
        for k in ({}, {"location": "time"})
    )
    assert moving.tail_dependence.value < 0.1 < 0.5 < plain.tail_dependence.value


@pytest.fixture(scope="module")
def seasonal():
    return pk.fit_joint(DAILY + SEASON, time=DAYS, threshold=0.95, run=0, location="season", **FEW)


def test_a_shared_season_is_no_dependence_and_is_averaged_over(seasonal):
    assert seasonal.tail_dependence.value < 0.02
    level, period = seasonal.return_level(10)[0], seasonal.return_period(6, 6)
    # The season raises the level of exponential days by the logarithm of the mean of its factor.
    plain = pk.fit_joint(DAILY, time=DAYS, threshold=0.95, run=0, **FEW).return_level(10)[0]
    assert level.low < plain.value + math.log(special.i0(2)) < level.high
    assert period.low < math.exp(12) / special.i0(4) / 365.25 < period.high
    each = [seasonal.return_period(6, 6, at={"season": s}).value for s in np.arange(50) / 50]
    assert period.value == pytest.approx(stats.hmean(each), rel=0.01)
    rows = seasonal.simulate(400_000, rng=1)
    often = seasonal.return_period(6, -np.inf).value
    assert (rows[:, 0] > 6).mean() == pytest.approx(seasonal.interval / often, rel=0.1)
    with pytest.raises(ValueError, match="differ with the season"):
        _ = seasonal.margins.distributions


def test_the_risk_of_a_network_has_the_limits_of_its_period():
    model = pk.fit_joint(NOISE, **FEW)
    period, risk = model.return_period(3, 3, 3), model.lifetime_risk(3, 3, 3, at=range(30))
    assert_allclose(limits(risk), 1 - (1 - 1 / limits(period)[[0, 2, 1]]) ** 30)


def test_a_network_of_monthly_maxima_averages_its_periods_over_the_season():
    months = np.arange("2001-01", "2011-01", dtype="datetime64[M]").astype("datetime64[D]") + 14
    data = NOISE + np.cos(np.arange(120) * np.pi / 6)[:, None]
    model = pk.fit_joint(data, time=months, location="season", **FEW)
    each = [
        model.return_period(4, 4, 4, at={"season": s}, level=None).value for s in np.arange(12) / 12
    ]
    period = model.return_period(4, 4, 4)
    assert period.low < period.value == pytest.approx(stats.hmean(each), rel=0.02)
    level = model.response_level(lambda *sites: np.minimum.reduce(sites), period.value)
    assert level.low < level.value == pytest.approx(4, abs=0.03)
    rows = model.simulate(20_000, given={"x1": 4}, rng=1)
    alone = model.return_period(4, -np.inf, -np.inf, level=None).value
    assert (rows > 4).all(axis=1).mean() == pytest.approx(alone / period.value, abs=0.02)


@pytest.mark.parametrize("margins", ["gev", "log-pearson-3"])
def test_an_allowance_moves_every_answer_and_is_stored(margins, tmp_path):
    model = fitted(margins=margins)
    moved = model.shifted(add={"a": 1}).shifted(add={"b": 0.3}, times={"a": 2})
    assert_allclose(
        limits(moved.return_level(100)), limits(model.return_level(100)) * [2, 1] + [2, 0.3]
    )
    assert_allclose(limits(moved.return_period(30, 14.3)), limits(model.return_period(14, 14)))
    assert_allclose(moved.simulate(5, rng=1), model.simulate(5, rng=1) * [2, 1] + [2, 0.3])
    assert moved.margins.distributions[0].isf(0.01) == pytest.approx(
        moved.return_level(100).value[0]
    )
    moved.save(tmp_path / "model.json")
    for again in (pk.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(moved))):
        assert (
            again.return_level(50, at={"w": 1}).to_dict()
            == moved.return_level(50, at={"w": 1}).to_dict()
        )


def test_a_question_far_outside_the_record_warns():
    model = fitted()
    with pytest.warns(pk.PickandsWarning, match="w = 4, far outside") as caught:
        model.return_level(100, at={"w": 4})
    assert caught[-1].message.code == "extrapolation"


@pytest.mark.parametrize(
    ("at", "words"),
    [(2050, "gives a year"), ({"v": 1}, "gives 'v'"), ({"w": np.nan}, "value of 'w'")],
)
def test_a_scenario_must_be_of_the_models_covariates(at, words):
    with pytest.raises(ValueError, match=words):
        fitted(n_resamples=0).return_level(100, at=at)


def test_a_growing_spread_is_found_until_the_scale_may_move():
    data = NOISE[:, :2] - 0.37  # About the median, so that there is no trend.
    assert pk.check_record(data, rng=1).pvalues["spread of x"] == pytest.approx(
        min(2 * reference.spread_pvalue(data[:, 0]), 1)
    )
    data = data * np.geomspace(1, 6, 120)[:, None]
    assert "spread" in codes(pk.check_record(data, time=YEARS, rng=1))
    assert "spread" in codes(pk.fit_joint(data, time=YEARS, trend=True, **FEW))
    assert "spread" not in codes(pk.fit_joint(data, time=YEARS, scale="time", **FEW))
    days = DAILY[:, 0] * np.linspace(1, 1.5, len(DAYS))
    assert "spread" in codes(
        pk.fit_joint(days, time=DAYS, threshold=0.95, trend=True, n_resamples=0)
    )


def test_a_dependence_that_differs_with_a_covariate_is_found():
    rng = np.random.default_rng(1)
    index, apart = rng.normal(size=200), rng.gumbel(size=(200, 2))
    data = np.where(
        index[:, None] > 0, -np.log(-np.log(pk.families.Gumbel(4).rvs(200, rng=1))), apart
    )
    for result in (
        pk.check_record(data, covariates={"i": index}, rng=1),
        pk.fit_joint(data, covariates={"i": index}, **FEW),
    ):
        assert any("differs with the covariate 'i'" in text for text in result.doubts)
    days = np.where(SEASON > 0, -np.log1p(-pk.families.Gumbel(2).rvs(len(DAYS), rng=1)), DAILY)
    model = pk.fit_joint(days, time=DAYS, threshold=0.95, location="season", n_resamples=0)
    assert any("differs with the covariate 'season'" in text for text in model.doubts)


def test_the_command_and_the_report_give_the_models_answers(tmp_path, capsys):
    table = np.column_stack([TABLE[name] for name in ("year", "w", "a", "b")])
    np.savetxt(tmp_path / "a.csv", table, "%.17g", ",", header="year,w,a,b", comments="")
    (tmp_path / "old.csv").write_text("first,last,low,high\n1800,1900,,16\n1850,1850,16,18\n")
    flags = "--covariates w --scale a=w --at w=2 --reference w=0 --lifetime 2031 2080 --event 15 15"
    flags += " --shift-add b=0.3 --shape-prior a=0,0.1"
    flags += " --resamples 199 --seed 1 --json --return-periods 50"
    page = tmp_path / "page.html"
    assert (
        main(
            [
                str(tmp_path / "a.csv"),
                *flags.split(),
                "--report",
                str(page),
                "--history",
                f"b={tmp_path / 'old.csv'}",
            ]
        )
        == 0
    )
    found = json.loads(capsys.readouterr().out)["return_periods"]
    old = {"b": [(1800, 1900, None, 16), (1850, 1850, 16, 18)]}
    model = fitted(scale={"a": "w"}, shape_prior={"a": (0, 0.1)}, history=old).shifted(
        add={"b": 0.3}
    )
    ratio = model.probability_ratio(15, 15, at={"w": 2}, reference={"w": 0})
    given = [found["probability_ratio"], *found["probability_ratio_interval"]]
    assert_allclose([math.inf if each is None else each for each in given], limits(ratio))
    assert found["lifetime_risk"] == pytest.approx(
        model.lifetime_risk(15, 15, at=[{"w": 2}] * 50).value
    )
    text = page.read_text("utf-8")
    for words in (
        "for w = 2",
        "level of a against w",
        "b is shifted by +0.3",
        "rest on old floods",
    ):
        assert words in text
