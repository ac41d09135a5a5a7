"""The command on real records: its check, floors, caps, and series above a threshold."""

import re
import warnings

import numpy as np
import pytest

import pickands as pk
from pickands._cli import main
from shared_data import shared_path

SAMPLE = pk.families.Gumbel(2.0).rvs(200, rng=1)
LEVELS = -np.log(-np.log(SAMPLE))
YEARS = np.arange(1801, 2001)
RISING = LEVELS + 0.02 * (YEARS[:, None] - 1801)
DAYS = np.arange("1990-01-01", "2005-01-01", dtype="datetime64[D]")
SERIES = -np.log1p(-pk.families.Gumbel(1.5).rvs(len(DAYS), rng=1))
PYTHON = re.compile(r"\w=\S|\w=[ ,.]|fit_joint|block_maxima|confidence_")


@pytest.fixture
def table(write):
    def write_columns(**columns):
        return write(
            np.column_stack([np.asarray(c).astype(str) for c in columns.values()]), [*columns]
        )

    return write_columns


@pytest.fixture
def daily(table):
    return table(date=DAYS, a=SERIES[:, 0], b=SERIES[:, 1])


def test_a_clean_record_has_the_pvalues_of_check_record(table, run):
    path = table(year=YEARS[::-1], a=LEVELS[:, 0], b=LEVELS[:, 1])
    expected = pk.check_record(dict(zip("ab", LEVELS.T, strict=True)), time=YEARS[::-1], rng=0)
    check = run(path, "--json")["check"]
    assert (check["pvalues"], check["doubts"], check["timed"]) == (dict(expected.pvalues), [], True)
    assert (
        "The check of the record finds no trend, change of spread, change in the dependence"
        in run(path)
    )


@pytest.mark.parametrize("flags", [[], ["--return-periods", 50], ["--pairs"]])
def test_a_trend_is_said_once_with_its_flag(table, run, flags):
    text = run(table(year=YEARS, a=RISING[:, 0], b=RISING[:, 1]), *flags)
    assert (text.count("There is a trend"), text.count("give --trend")) == (1, 1)
    assert "fails its check" in text
    assert not PYTHON.search(text)


def test_the_flag_for_a_trend_removes_the_doubt(table, run):
    found = run(table(year=YEARS, a=RISING[:, 0], b=RISING[:, 1]), "--trend", "--json")
    tests = ["spread of a", "spread of b", "memory", "change"]
    assert (list(found["check"]["pvalues"]), found["warnings"]) == (tests, [])


def test_sorted_rows_get_no_pvalues(write, run):
    path = write(LEVELS[np.argsort(LEVELS[:, 0])])
    assert run(path, "--json")["check"]["pvalues"] is None
    assert "could not be checked" in run(path)


def test_pairs_without_common_rows_are_not_checked(write, run):
    values = np.column_stack([LEVELS, LEVELS[::-1, 0]])
    values[:100, 0] = values[100:, 2] = np.nan
    assert "The record was not checked" in run(write(values), "--pairs")


@pytest.mark.parametrize("flags", [[], ["--family", "gumbel", "--return-periods", 50]])
def test_an_unnamed_floor_and_cap_are_each_said_once(write, run, flags):
    path = write(np.column_stack([np.maximum(LEVELS[:, 0], 0.5), np.minimum(LEVELS[:, 1], 1.5)]))
    text = run(path, *flags)
    # With design values, the margins find the floor unaided.
    floor = "Like dry years" if flags else "as --floor"
    assert (text.count(floor), text.count("with --censored")) == (1, 1)
    assert "Use the default test" not in text
    assert not PYTHON.search(text)


@pytest.mark.parametrize("trend", [False, True])
def test_bounds_reach_every_part(table, run, trend):
    values = np.column_stack([np.maximum(LEVELS[:, 0], 0), np.minimum(LEVELS[:, 1], 2)])
    capped = values >= [np.inf, 2]
    path = table(year=YEARS, mark=capped[:, 1] * 1, a=values[:, 0], b=values[:, 1])
    flags = [path, "--floor", 0, "none", "--censored", "none", "mark", *["--trend"] * trend]
    found = run(*flags, "--family", "gumbel", "--event", 3, 3, "--json")
    given = {"floor": (0, None), "censored": capped}
    model = pk.fit_joint(values, family="gumbel", time=YEARS, trend=trend, n_resamples=39, **given)
    period = model.return_period(3, 3).value
    assert found["return_periods"]["event"]["joint_periods"]["and"] == pytest.approx(period)
    assert found["family"]["tail_dependence"] == pytest.approx(model.tail_dependence.value)
    assert found["margins"]["scale"] == pytest.approx(model.margins.scale)
    assert found["bounds"]["n_censored"] == [0, capped.sum()]
    assert (found["distance"], found["check"]["doubts"]) == (None, [])
    bare = run(*flags, "--family", "gumbel", "--event", 3, 3, "--json", "--resamples", 0)
    assert bare["return_periods"]["event"]["joint_periods"]["and"] == pytest.approx(period)
    if not trend:
        assert found["tail_dependence"] == pk.estimate(values, **given).tail_dependence
        assert found["test"]["pvalue"] == pk.ev_test(values, n_resamples=39, rng=0, **given).pvalue


def test_one_name_marks_the_column_that_it_is_named_after(table, run):
    path = table(a=LEVELS[:, 0], b=LEVELS[:, 1], b_capped=(np.arange(200) % 10 == 0) * 1)
    assert run(path, "--censored", "b_capped", "--json")["bounds"]["n_censored"] == [0, 20]


def test_one_name_marks_the_claims_at_their_limits(run):
    flags = ["--columns", "alae", "loss", "--censored", "censored", "--resamples", 0, "--json"]
    found = run(shared_path("data", "loss.csv"), *flags)
    assert found["bounds"]["n_censored"] == [0, 34]
    assert "to mark 'loss'" in found["warnings"][0]


def test_a_family_has_intervals(write, run):
    expected = pk.fit_family(LEVELS).confidence_intervals(n_resamples=39, rng=0)["theta"]
    found = run(write(LEVELS), "--family", "gumbel", "--json")
    assert found["family_intervals"] == {"theta": [expected.low, expected.high]}
    assert f"theta {expected}" in run(write(LEVELS), "--family", "gumbel")


def test_a_series_gives_the_answers_of_fit_joint(daily, run):
    flags = ["--threshold", 0.96, "--run", 2, "--lag", 1, "--event", 7, 7]
    found = run(daily, "--time", "date", *flags, "--json")
    model = pk.fit_joint(SERIES, time=DAYS, threshold=0.96, run=2, lag=1, n_resamples=39, rng=0)
    event, period = found["return_periods"]["event"], model.return_period(7, 7)
    assert event["joint_periods"]["and"] == pytest.approx(period.value)
    assert event["joint_periods_interval"]["and"] == pytest.approx([period.low, period.high])
    assert found["tail_dependence"] == pytest.approx(2 - 2 * found["A"][50])
    assert found["tail_dependence"] == pytest.approx(model.tail_dependence.value)
    assert (found["storms"]["eta"], found["blocks"], found["test"]) == (model.eta.value, None, None)
    text = run(daily, *flags)
    for words in ("years between storms", "as lasting", "that fades", "No test of the copula"):
        assert words in text


def test_the_report_of_a_series_shows_how_to_choose_a_threshold(daily, run, tmp_path):
    run(daily, "--threshold", 0.95, "--trend", "--report", tmp_path / "r.html", "--save", tmp_path)
    page = (tmp_path / "r.html").read_text("utf-8")
    for caption in ("The record as measured", "χ, χ̄ and η", "The mean excess of b", "shape of a"):
        assert caption in page
    assert pk.load(tmp_path / "tail_measures.json").n == len(DAYS)


def test_a_series_without_dates_takes_an_interval(write, run):
    text = run(write(SERIES), "--threshold", 0.95, "--interval", 1 / 365.25)
    assert "in each of 37 stretches of rows, taking their order as time" in text


def test_empty_blocks_of_events_are_doubted_unless_the_interval_is_given(table, run):
    dates = np.datetime64("1900-01-01") + np.cumsum(np.resize([40, 130, 900, 333], 61))
    path = table(date=dates, a=LEVELS[:61, 0], b=LEVELS[:61, 1])
    flags = [path, "--block", "year", "--min-coverage", 0, "--return-periods", 50]
    assert "were only without events, give --interval, the mean" in run(*flags)
    assert not re.search("taken as gaps|years apart", run(*flags, "--interval", 1.67))


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ("--floor 0", "for each of the 2 columns"),
        ("--floor 0 nan", "a number or none"),
        ("--floor 0 0 --estimator cfg", "leave out --estimator"),
        ("--floor 0 0 --test kendall", "leave out --test"),
        ("--floor 0 0 --pairs", "two at a time"),
        ("--floor 99 none", "Check --floor and --censored"),
        ("--censored mark", "as in --censored mark none for 'a'"),
        ("--censored other none", "needs 0 or 1"),
        ("--censored absent none", "absent"),
        ("--censored mark none --block 2", "no maxima can be taken"),
        ("--lag 1", "add --threshold"),
        ("--threshold 95", "quantile level"),
        ("--threshold 0.9", "Name the dates with --time"),
        ("--threshold 0.9 --block year", "leave out --block"),
        ("--threshold 0.9 --margins gev", "leave out --margins"),
        ("--threshold 0.9 --test calibrated", "leave out --test"),
        ("--threshold 0.9 --family all", "name one"),
    ],
)
def test_what_cannot_apply_is_refused_with_its_remedy(table, capsys, flags, remedy):
    path = table(
        a=LEVELS[:, 0], b=LEVELS[:, 1], mark=(np.arange(200) % 10 == 0) * 1, other=SAMPLE[:, 0]
    )
    assert main([str(path), "--columns", "a", "b", *flags.split()]) == 2
    assert remedy in capsys.readouterr().err


def test_a_name_that_looks_like_python_stays_as_it_is(write, run):
    found = run(write(RISING, ["lag=1", "trend=True"]), "--json")
    (said,) = found["check"]["doubts"]
    assert "'lag=1' (rising" in said
    assert "'trend=True' (rising" in said
    assert "give --trend" in said


@pytest.mark.parametrize("width", [2, 3])
def test_conditional_extremes_of_a_pair_and_a_network(write, run, tmp_path, width):
    values = -np.log1p(-pk.families.MultivariateLogistic(1.7, 3).rvs(3000, rng=1))[:, :width]
    flags = [write(values), "--all-columns", "--threshold", 0.95, "--interval", 0.01, "--event"]
    flags += [6] * width + ["--tail", "conditional", "--resamples", 0]
    found = run(*flags, "--json", "--report", tmp_path / "r.html")
    options = {"threshold": 0.95, "interval": 0.01, "tail": "conditional", "n_resamples": 0}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pk.PickandsWarning)
        model = pk.fit_joint(values, **options, rng=0)
        period = model.return_period(*[6] * width).value
    design = found["network"] or found["return_periods"]
    given = (
        design["event"]["at_least"][-1] if width > 2 else design["event"]["joint_periods"]["and"]
    )
    assert given == pytest.approx(period)
    assert (design["copula"], found["A"], found["estimator"]) == ("storms", None, None)
    assert found["storms"]["tail"] == "conditional"
    a = model.conditional_extremes.a.value
    np.testing.assert_allclose(found["conditional_extremes"]["a"]["value"], a)
    page = (tmp_path / "r.html").read_text("utf-8")
    for words in (
        f"b</td><td>{a[0, 1]:.4g}<",
        "The residuals of b at the peaks of a",
        "Heffernan, J. E. and Tawn, J. A. (2004)",
        "lasting tail</td>",
        "in the same storm",
    ):
        assert words in page
    assert "extreme-value copula" not in page
