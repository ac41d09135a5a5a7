"""Kinds of storm: each has its own margins and dependence, and their rates add."""

import json
import pickle
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pickands as pk
from pickands._cli import main
from pickands._joint.group_network import MixedNetwork
from reference import mixed_models as literal
from shared_data import shared_path

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")

QUICK = {"n_resamples": 99, "rng": 1}
DAYS = np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]")
YEARS = len(DAYS) / 365.25
#: Five events a year, as `reference.mixed_models` takes them.
TRUE = [(0.9, 1.2, (2, 0.3), (1, 0.5)), (0.1, 2.5, (3, 1.0), (2, 1.5))]


def events(n, width=2):
    rng, rows, labels = np.random.default_rng(n), [], []
    for name, (weight, theta, *margins) in zip(("front", "storm"), TRUE, strict=True):
        u = pk.families.MultivariateLogistic(theta, 3).rvs(round(n * weight), rng=rng)
        loc, scale = np.transpose([*margins, margins[0]])
        rows.append(stats.gumbel_r(loc, scale).ppf(u)[:, :width])
        labels += [name] * len(u)
    order = rng.permutation(n)
    return np.vstack(rows)[order], np.array(labels)[order]


def tides(width=2):
    """Ten surges of three days, and the peaks of those."""
    rng = np.random.default_rng(0)
    data, labels = rng.normal(2, 0.3, (len(DAYS), width)), np.full(len(DAYS), "tide", "U5")
    storms = (700 + 1400 * np.arange(10))[:, None] + np.arange(3)
    data[storms] += stats.expon.ppf(pk.families.Gumbel(2).rvs(10, rng=rng))[:, None, :width]
    labels[storms] = "surge"
    return data, labels, data[storms].max(axis=1)


@pytest.fixture(scope="module")
def pair():
    data, labels = events(300)
    return pk.fit_joint(data, groups=labels, interval=0.2, **QUICK)


@pytest.fixture(scope="module")
def network():
    data, labels = events(300, 3)
    return pk.fit_joint(data, groups=labels, interval=0.2, **QUICK)


@pytest.fixture(scope="module")
def series():
    data, labels, _ = tides()
    return pk.fit_joint(data, time=DAYS, threshold=0.95, lag=1, groups=labels, **QUICK)


@pytest.mark.parametrize("width", [1, 2, 3])
@pytest.mark.parametrize("kind", ["and", "or"])
def test_the_rates_of_separate_fits_add(width, kind):
    data, labels = events(300, width)
    point = [[3.5, 4.5], 3.0, 3.2][:width]
    found = pk.fit_joint(data, groups=labels, interval=0.2, **QUICK).return_period(
        *point, kind=kind
    )
    rates = {}
    for name in ("front", "storm"):
        own = data[labels == name]
        alone = pk.fit_joint(own, interval=60 / len(own), n_resamples=0, rng=1)
        rates[name] = 1 / alone.return_period(*point, kind=kind).value
    assert found.value == pytest.approx(1 / sum(rates.values()), rel=1e-9)
    assert found.shares["storm"] == pytest.approx(rates["storm"] * found.value, rel=1e-9)
    assert (found.low < found.value).all()
    assert (found.value < found.high).all()


def test_a_long_record_gives_the_truth():
    data, labels = events(10_000)
    model = pk.fit_joint(data, groups=labels, interval=0.2, margins="gumbel", **QUICK)
    levels = [literal.level(TRUE, j, 0.002) for j in (0, 1)]
    assert model.return_level(100).value == pytest.approx(levels, rel=0.05)
    assert model.return_period(6, 7).value == pytest.approx(0.2 / literal.both(TRUE, 6, 7), rel=0.3)


@pytest.mark.parametrize("name", ["pair", "network", "series"])
def test_answers_match_simulated_rows(name, request):
    model = request.getfixturevalue(name)
    period, n = 2000 * model.interval, 600_000
    period = min(period, 500 * model.interval) if name != "series" else period
    rows, d = model.simulate(n, rng=2), len(model.columns)
    expected = n * model.interval / period
    close = pytest.approx(expected, abs=4 * np.sqrt(expected) + 0.03 * expected)
    levels = model.return_level(period, level=None).value
    assert list((rows > levels).sum(axis=0)) == [close] * d
    total = model.response_level(lambda *x: sum(x), period, level=None)
    assert np.sum(rows.sum(axis=1) > total.value) == close
    assert total.complete_dependence.value == pytest.approx(levels.sum())
    apart = np.random.default_rng(3).permuted(rows, axis=0)
    assert np.sum(apart.sum(axis=1) > total.independence.value) == close
    if d == 2:
        x, y = model.design_event(period, level=None).value
        assert np.sum((rows > [x, y]).all(axis=1)) == close
        given = model.conditional_exceedance(x, y, level=None).value
        assert given * np.sum(rows[:, 0] > x) == close


@pytest.mark.parametrize("name", ["pair", "network"])
def test_shares_match_simulated_rows(name, request):
    model = request.getfixturevalue(name)
    rows = [kind.simulate(round(40_000 / kind.interval), rng=4) for kind in model.groups.values()]

    def share(happens):
        counts = [np.sum(happens(own), axis=0) for own in rows]
        return pytest.approx(counts[1] / sum(counts), abs=0.02)

    levels, total = model.return_level(2), model.response_level(lambda *x: sum(x), 2)
    assert levels.shares["storm"] == share(lambda own: own > levels.value)
    assert total.shares["storm"] == share(lambda own: own.sum(axis=1) > total.value)
    assert total.low < total.value < total.high
    if name == "pair":

        def rarity(own):
            return model.return_period(*np.transpose(own), kind="or", level=None).value

        found = model.return_period(3, 2, kind="kendall")
        assert found.shares["storm"] == share(lambda own: rarity(own) > rarity([3, 2]))


@pytest.mark.parametrize("kind", ["and", "or", "kendall"])
def test_contours_have_their_period_and_a_band(series, kind):
    curve = series.contour(50, kind, n_points=5)
    found = series.return_period(*curve.value.T, kind=kind, level=None)
    assert found.value == pytest.approx(50, rel=1e-3)
    assert (curve.low[2] < curve.value[2]).all()
    assert (curve.high[2] > curve.value[2]).all()


def test_ten_storms_are_fitted_by_their_peaks(series):
    peaks = tides()[2]
    alone = pk.fit_joint(peaks, interval=YEARS / 10, **QUICK)
    assert series.rates["surge"].value == pytest.approx(10 / YEARS, rel=1e-3)
    found = series.return_level(200)
    assert found.value == pytest.approx(alone.return_level(200).value, rel=1e-3)
    assert found.shares["surge"] == pytest.approx(1, abs=1e-3)
    assert "10 storms" in repr(series)


@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("timed", [False, True])
def test_the_interval_holds_the_error_of_the_rate(width, timed):
    """Every storm passes this level, and nothing else, so its period is known as a Poisson rate."""
    rng = np.random.default_rng(0)
    data, storm = rng.gumbel(size=(1000, width)), np.arange(1000) % 100 == 0
    data[storm] += 1e6
    time = {"time": 1900 + np.arange(1000) / 10} if timed else {"interval": 0.1}
    model = pk.fit_joint(data, groups=storm, margins="gumbel", rng=0, **time)
    found = model.return_period(*[1e5] * width)
    assert found.value == pytest.approx(10, rel=0.01)
    wanted = 100 / stats.gamma(10.5).ppf([0.975, 0.025])
    assert [found.low, found.high] == pytest.approx(wanted, rel=0.12)


def test_kinds_that_come_every_year_have_no_error_in_their_rates():
    data = np.random.default_rng(0).gumbel(size=80)
    model = pk.fit_joint(data, time=np.arange(80) // 2, groups=["rain", "snow"] * 40, **QUICK)
    assert [(r.low, r.high) for r in model.rates.values()] == [pytest.approx((1, 1))] * 2


@pytest.mark.parametrize("timed", [False, True])
def test_seasons_that_are_alike_give_the_level_of_one(timed):
    data = np.random.default_rng(0).exponential(size=len(DAYS))
    time = {"time": DAYS} if timed else {"interval": 1 / 365.25}
    summer = np.arange(len(DAYS)) % 365 < 120
    model = pk.fit_joint(data, threshold=0.95, groups=summer, **time, **QUICK)
    found = model.return_level(2)
    assert found.value == pytest.approx(np.log(2 * 365.25), abs=0.4)
    assert found.shares["True"] == pytest.approx(1 / 3, abs=0.15)
    assert model.groups["True"].return_level(2).value == pytest.approx(np.log(240), abs=0.4)


def test_options_by_kind():
    data, labels, peaks = tides(1)
    common = {"time": DAYS, "groups": labels, **QUICK}
    free = pk.fit_joint(data, threshold=0.95, **common)
    held = pk.fit_joint(data, threshold=0.95, shape_prior={"surge": (0.1, 0.05)}, **common)
    assert held.return_level(100).high < free.return_level(100).high
    assert held.margins["surge"].shape == pytest.approx(0.1, abs=0.05)
    assert held.margins["tide"].shape == free.margins["tide"].shape
    given = pk.fit_joint(
        data, threshold={"tide": 0.9}, margins={"surge": "gumbel"}, run=2, **common
    )
    margins = given.margins["surge"]
    assert [*margins.loc, *margins.scale] == pytest.approx(stats.gumbel_r.fit(peaks), rel=1e-4)


def test_a_storm_with_a_censored_day_has_a_censored_peak():
    data, labels, _ = tides(1)
    capped = (np.arange(len(DAYS)) == 700)[:, None]
    model = pk.fit_joint(data, time=DAYS, threshold=0.95, groups=labels, censored=capped, **QUICK)
    assert model.groups["surge"]._record.sides[:, 0].tolist() == [1] + [0] * 9


def test_all_kinds_answer_for_the_same_year():
    data, labels = events(300, 1)
    years = 1960 + np.arange(300) / 5
    labels[-40:] = "front"
    model = pk.fit_joint(data[:, 0] + years / 20, time=years, trend=True, groups=labels, **QUICK)
    rates = [1 / each.return_period(105, at=years[-1]).value for each in model.groups.values()]
    assert model.return_period(105).value == pytest.approx(1 / sum(rates))
    assert model.return_period(105, at=2050).value < model.return_period(105).value


def test_covariates_and_the_questions_about_change():
    data, labels = events(300)
    labels[-40:], index = "front", np.linspace(0, 1, 300)
    options = {"covariates": {"index": index}, "interval": 0.2, **QUICK}
    model = pk.fit_joint(data + index[:, None], groups=labels, **options)

    def rate(index):
        own = (each.return_period(4, 4, at={"index": index}) for each in model.groups.values())
        return sum(1 / period.value for period in own)

    assert model.return_period(4, 4).value == pytest.approx(1 / rate(1))
    ratio = model.probability_ratio(4, 4, at={"index": 1}, reference={"index": 0})
    assert ratio.low < ratio.value == pytest.approx(rate(1) / rate(0))
    risk = model.lifetime_risk(4, 4, at=[{"index": 0}] * 3)
    assert risk.value == pytest.approx(1 - (1 - 0.2 * rate(0)) ** 15)
    moved = model.shifted(add={"y": 0.5}).return_period(4, 4.5)
    wanted = model.return_period(4, 4)
    assert (moved.value, moved.low) == pytest.approx((wanted.value, wanted.low))
    assert "for index = 0.5" in model.report(periods=[10], at={"index": 0.5})


def test_a_season_in_one_kind():
    data, labels, _ = tides(1)
    data = data[:, 0] + 0.3 * np.cos(2 * np.pi * np.arange(len(DAYS)) / 365.25)
    options = {"threshold": 0.95, "location": {"tide": "season"}, **QUICK}
    model = pk.fit_joint(data, time=DAYS, groups=labels, **options)
    found = model.return_level(0.5)
    assert np.sum(data > found.value) == pytest.approx(80, abs=27)
    assert found.low < found.value < found.high
    assert len(model.plot_return_levels().lines[0].get_xdata())
    plt.close("all")
    with pytest.raises(ValueError, match="cannot name a season"):
        model.return_level(10, at={"season": 0.5})


def test_adding_the_kinds_chances_is_asking_the_mixture(series):
    question = series._ensemble(), [np.array([3.0, 3.5])] * 2, "and", 2
    added = MixedNetwork(kinds=series._dependences).chances(*question)
    for found, wanted in zip(added, series._dependence.chances(*question), strict=True):
        assert np.array(found) == pytest.approx(np.array(wanted), rel=1e-9)


def test_the_order_of_rows_plays_no_part(series):
    data, labels, _ = tides()
    order = np.random.default_rng(0).permutation(len(DAYS))
    table = pd.DataFrame({"x": data[:, 0], "y": data[:, 1], "kind": labels, "day": DAYS})
    other = pk.fit_joint(table.iloc[order], threshold=0.95, lag=1, groups="kind", **QUICK)
    assert other.return_period(4, 4).to_dict() == series.return_period(4, 4).to_dict()


def test_missing_and_empty_questions(pair):
    found = pair.return_period([[4, np.nan]], 4, kind="kendall")
    assert np.isnan(found.shares["storm"]).tolist() == [[False, True]]
    assert pair.return_level([]).shares["storm"].shape == (0, 2)
    assert pair.simulate(0).shape == (0, 2)
    assert pair.simulate(1).shape == (1, 2)


def test_without_resamples():
    data, labels = events(300, 3)
    model = pk.fit_joint(data, groups=labels, n_resamples=0)
    for found in (model.return_period(4, 4, 4), model.response_level(lambda *x: sum(x), 50)):
        assert (found.low, found.high, found.level) == (found.value, found.value, None)


def test_it_saves_and_pickles_with_its_answers(series, tmp_path):
    answers = series.return_period(4, [4, 5]), series.response_level(np.add, 100, level=None)
    for result in (series, *answers):
        result.save(tmp_path / "saved.json")
        for again in (pk.load(tmp_path / "saved.json"), pickle.loads(pickle.dumps(result))):
            assert json.dumps(again.to_dict()) == json.dumps(result.to_dict())
            assert repr(again) == repr(result)
    again = pickle.loads(pickle.dumps(series))
    assert again.return_period(4, [4, 5]).to_dict() == answers[0].to_dict()


def test_a_question_below_a_kinds_threshold_is_doubted(series):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        series.return_period(4, 4)  # Beyond the end of the tides, which is no doubt.
        series.return_period(2.1, 2.1)
    assert [each.message.code for each in caught] == ["below-threshold"]


@pytest.mark.parametrize("name", ["series", "network"])
def test_plots_and_the_report(name, request):
    model = request.getfixturevalue(name)
    labels = [text.get_text() for text in model.plot_return_levels().get_legend().get_texts()]
    assert {f"{kind} alone" for kind in model.groups} < set(labels)
    model.check().plot()
    page = model.report(periods=[100], event=[4] * len(model.columns))
    plt.close("all")
    share = model.return_level(100).shares[next(iter(model.groups))][0]
    assert f"100-year level of {model.columns[0]}</td><td>{share:.1%}" in page


def test_the_command(pair, tmp_path, capsys):
    data, labels = events(300)
    table = pd.DataFrame({"x": data[:, 0], "y": data[:, 1], "kind": 1 + (labels == "storm")})
    table.to_csv(tmp_path / "events.csv", index=False)
    flags = [str(tmp_path / "events.csv"), "--columns", "x", "y", "--groups", "kind"]
    flags += ["--interval", "0.2", "--event", "4", "4", "--resamples", "39"]
    share = pair.return_period(4, 4).shares["storm"]
    assert main(flags) == 0
    assert f"{share:.1%}" in capsys.readouterr().out
    assert main([*flags, "--json"]) == 0
    rates = json.loads(capsys.readouterr().out)["groups"]["rates"]
    assert [each["value"] for each in rates.values()] == pytest.approx([4.5, 0.5])


def test_the_hurricane_season_raises_the_sea_level_of_s22():
    table = pd.read_csv(shared_path("data", "s22_daily.csv"), parse_dates=["date"]).dropna()
    season = np.where(table["date"].dt.month.between(6, 11), "hurricane", "other")
    plain, model = (
        pk.fit_joint(table[["date", "oswl"]], threshold=0.95, groups=groups, **QUICK)
        for groups in (None, season)
    )
    assert model.return_level(100).value > plain.return_level(100).value
    before = plain.check().pvalues["largest values of oswl"]
    assert model.check().pvalues["largest values of oswl (hurricane)"] > before


def test_what_cannot_go_with_groups():
    data, labels, _ = tides()
    daily = {"x": data, "time": DAYS, "groups": labels, "threshold": 0.95, **QUICK}
    row = np.arange(len(DAYS))
    annual = {"x": data[:40, 0], "time": 1980 + row[:40], "groups": row[:40] % 2}
    for options, words in [
        (daily | {"groups": np.where(row < 3000, labels, "tide")}, "'surge' has 2 storms"),
        (daily | {"threshold": {"surge": 0.5}}, "'tide' has no threshold"),
        (daily | {"threshold": {"surge": 0.9, "tide": 0.95}}, "In the kind 'surge': Column"),
        (daily | {"groups": row % 2, "lag": 1}, "no neighbour"),
        (daily | {"shape_prior": {"surge": (0, 1), "x": (0, 1)}}, "and also 'x'"),
        (daily | {"run": {"surge": 1}}, "same for all kinds"),
        (daily | {"groups": np.where(row % 2, "x", "z"), "above": {"x": 3}}, "both a column"),
        (daily | {"x": np.sort(data, axis=0), "time": None, "interval": 0.003}, "look sorted"),
        (annual | {"x": np.c_[data, data[::-1]][:40], "location": "season"}, "three or more"),
        (annual | {"history": [(1900, 1900, 9, 9)]}, "of what kind each was"),
    ]:
        with pytest.raises(ValueError, match=words):
            pk.fit_joint(**options)
    high = data + (row % 365 < 100)[:, None]
    with pytest.raises(ValueError, match="at most half of them"):
        pk.fit_joint(high, time=DAYS, groups=row % 365 < 100, above=2.6)
