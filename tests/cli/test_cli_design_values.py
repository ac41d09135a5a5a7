"""The command's design values, against closed forms and the Python interface."""

import numpy as np
import pytest
from scipy import stats

import pickands as pk
from pickands._cli import main, source
from shared_data import shared_path

FLOODS = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2).rvs(80, rng=1)))
AXIS = [0, 300, 600, 1500]
SUM = "a,0,300,600,1500\n" + "".join(f"{x},{x},{x + 300},{x + 600},{x + 1500}\n" for x in AXIS)


def limits(answer):
    return np.stack([answer.low, answer.high], axis=-1).tolist()


def estimates(found):
    """The JSON without what depends on resampling."""
    if isinstance(found, dict):
        skipped = ("_interval", "level", "n_resamples")
        return {key: estimates(item) for key, item in found.items() if not key.endswith(skipped)}
    return [estimates(item) for item in found] if isinstance(found, list) else found


@pytest.fixture
def respond(write, tmp_path):
    def arguments(table):
        (tmp_path / "z.csv").write_text(table)
        return [write(FLOODS), "--return-periods", 50, "--response", tmp_path / "z.csv"]

    return arguments


@pytest.fixture
def rising(write):
    """Annual maxima with a common trend but no dependence."""
    years = np.arange(1921, 2021)
    values = np.random.default_rng(1).gumbel(size=(100, 2)) + 0.2 * (years[:, None] - 2020)
    values[3, 0] = np.nan
    pairs = zip(years, values, strict=True)
    rows = [[f"{year}-{month:02}-01", *row] for year, row in pairs for month in range(1, 13)]
    return [write(rows, "dab"), "--time", "d"]


def test_every_answer_is_the_models_with_its_interval(write, run, tmp_path):
    arguments = [write(FLOODS), "--return-periods", 50, "--event", 450, 500, "--seed", 3]
    risk = run(*arguments, "--json", "--save", tmp_path / "out")["return_periods"]
    event, (period,) = risk["event"], risk["periods"]
    model = pk.fit_joint(FLOODS, n_resamples=39, rng=3)
    both, design = model.return_period(450, 500), model.design_event(50, "or")
    assert event["joint_periods_interval"]["and"] == limits(both)
    given_b = model.conditional_exceedance(450, 500, given="y")
    assert event["conditional_interval"][1] == limits(given_b)
    assert period["levels"]["values_interval"] == limits(model.return_level(50))
    assert period["most_likely"]["or"] == design.value.tolist()
    assert period["most_likely_interval"]["or"] == limits(design)
    assert period["design_interval"]["or"] == limits(design.equally_rare)
    assert all(low < 50 < high for low, high in period["levels"]["own_periods_interval"])
    assert limits(pk.load(tmp_path / "out" / "model.json").return_period(450, 500)) == limits(both)
    text = run(*arguments)
    assert "both once in " + both._brief().replace(" (", " rows (") in text
    assert f"design a design b 50 {design[0]._brief()} {design[1]._brief()}" in text


@pytest.mark.parametrize("flags", ["--estimator cfg", "--family galambos", "--margins gumbel"])
def test_without_resamples_the_values_are_the_same_and_said_to_be_bare(respond, run, flags):
    arguments = [*respond(SUM), "--event", 450, 500]
    full, bare, default = (
        run(*arguments, "--json", *more.split())["return_periods"]
        for more in (flags, f"{flags} --resamples 0", "--resamples 0")
    )
    assert estimates(bare) == estimates(full)
    assert bare["event"]["joint_periods"] != default["event"]["joint_periods"]
    assert bare["event"]["joint_periods_interval"] is None
    text = run(*arguments, "--resamples", 0)
    assert "no interval, because --resamples 0" in text
    assert "95% interval" not in text


def test_an_unbounded_limit_is_said_to_be_so_under_the_doubts(run):
    arguments = [shared_path("data", "fox.csv"), "--event", 50, 20]
    risk = run(*arguments, "--json")["return_periods"]
    assert risk["event"]["joint_periods_interval"]["and"][1] is None
    assert risk["event"]["conditional"][0] is None
    text = run(*arguments)
    assert text.index("Answer") < text.index(risk["doubts"][0]) < text.index("Design values")
    assert "no upper limit" in run(arguments[0], "--event", 7, 22)


@pytest.mark.parametrize(("block", "interval"), [("season", 1), ("month", 1 / 3)])
def test_summers_alone_come_once_a_year(write, run, block, interval):
    days = np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]")
    days = days[np.isin(days.astype("datetime64[M]").astype(int) % 12 + 1, [6, 7, 8])]
    values = 30 - np.log(-np.log(pk.families.Gumbel(2).rvs(len(days), rng=1)))
    path = write(np.column_stack([days.astype(str), values.astype(str)]), "dab")
    arguments = [path, "--time", "d", "--block", block, "--return-periods", 10, "--json"]
    risk = run(*arguments)["return_periods"]
    assert (risk["interval"], risk["unit"]) == (pytest.approx(interval), "years")
    # The quantile of the maximum of 92 days a year; a quarter of the interval adds 1.4 to it.
    truth = 30 + np.log(92 * interval / -np.log(1 - interval / 10))
    assert risk["periods"][0]["levels"]["values"] == pytest.approx([truth] * 2, abs=0.7)
    forced = run(*arguments, "--interval", 0.25, "--resamples", 0)["return_periods"]
    assert forced["interval"] == 0.25
    assert "as --interval says" in forced["doubts"][0]


def test_a_trend_is_taken_out_of_the_dependence(rising, run):
    assert run(*rising, "--json")["tail_dependence"] > 0.6
    found = run(*rising, "--trend", "--json")
    assert found["tail_dependence"] < 0.2
    assert found["tail_dependence_interval"][1] < 0.5
    assert found["n"] == found["margins"]["n"] == 99
    assert found["margins"]["slope"] == pytest.approx([0.2, 0.2], abs=0.015)


@pytest.mark.parametrize("resamples", [0, 39])
def test_with_a_trend_the_values_are_for_a_stated_year(rising, run, resamples):
    arguments = [*rising, "--trend", "--margins", "gumbel", "--return-periods", 20]
    arguments += ["--resamples", resamples]
    for flags, year in (([], 2020), (["--at", 2050], 2050)):
        found = run(*arguments, *flags, "--json")
        fit, risk = found["margins"], found["return_periods"]
        loc = fit["loc"] + np.array(fit["slope"]) * (year - 2020)
        assert risk["year"] == year
        levels = stats.gumbel_r(loc, fit["scale"]).isf(1 / 20)
        np.testing.assert_allclose(risk["periods"][0]["levels"]["values"], levels)
    text = run(*arguments, "--at", 2050)
    assert f"Each year moves a by {fit['slope'][0]:+.2g}" in text
    assert "The values are for 2050" in text
    assert "goes on after 2020" in text


def test_a_response_stands_between_independence_and_complete_dependence(respond, run):
    found = run(*respond(SUM), "--json")
    (period,) = found["return_periods"]["periods"]
    level = period["response"]
    assert level["complete_dependence"] == pytest.approx(sum(period["levels"]["values"]))
    assert level["independence"] < level["value"] < level["complete_dependence"]
    expected = pk.fit_joint(FLOODS, n_resamples=39, rng=0).response_level(np.add, 50)
    assert level["value"] == pytest.approx(expected.value)
    assert level["value_interval"][0] < level["value"] < level["value_interval"][1]
    assert found["warnings"] == []


def test_a_table_is_read_by_rows_and_with_decimal_commas(respond, run):
    table = "a\\b;0,5;2000,5\n0,5;0,5;0,5\n2000,5;2000,5;2000,5\n"  # The response is a.
    (period,) = run(*respond(table), "--json")["return_periods"]["periods"]
    assert period["response"]["value"] == pytest.approx(period["levels"]["values"][0], rel=1e-3)


def test_an_axis_that_looks_like_a_sum_or_row_numbers_is_whole(respond, run):
    rows = "".join(f"{x},{x + 100},{x + 200},{x + 300},{x + 600}\n" for x in range(1, 900))
    found = run(*respond(",100,200,300,600\n" + rows), "--json")
    (period,) = found["return_periods"]["periods"]
    total = sum(period["levels"]["values"])
    assert period["response"]["complete_dependence"] == pytest.approx(total)
    assert not any("looks like" in note for note in found["warnings"])


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("a,0,450\n0,0,450\n450,450,900\n", "Extend the table"),
        ("a,0,5\n0,0,1\n900,1,2\n", "header runs from 0 to 5, but 'b'"),
        ("a,0,900\n0,0,1\n90000,1,2\n", "first column runs from 0 to 90000, but 'a'"),
    ],
)
def test_a_table_that_does_not_fit_the_data_is_doubted(respond, run, table, said):
    assert said in run(*respond(table)).partition("Periods are")[0]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("a,tide_ari_1,tide_ari_10\n0,1,2\n900,2,3\n", "If the axes are return periods"),
        ("rain_ari,1,10\n1,1,2\n10,2,3\n", "'rain_ari', holds rarities"),
        ("b (m3/s),0,900\n0,1,2\n900,2,3\n", "Give --columns b a"),
        ("a,0,0\n0,1,2\n900,2,3\n", "repeats"),
        ("a,0,500,\n0,1,2,3\n900,2,3,4\n", "'column 4' is not a value"),
        ("a,0,900\n0,1,\n900,2,3\n", "empty cell"),
        ("a,0,900\n0,3,2\n900,2,1\n", "must rise"),
        ("a,0\n0,1\n900,2\n", "two or more columns"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(respond, capsys, table, said):
    assert main(list(map(str, respond(table)))) == 2
    error = capsys.readouterr().err
    assert error.startswith("pickands: error: --response z.csv: ")
    assert said in error


def test_a_table_from_a_workbook(respond, run, tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    axis = [0.5, 300.25, 1500]
    for row in [["a", *axis], *([x, *(x + y for y in axis)] for x in axis)]:
        book.active.append(row)
    book.save(tmp_path / "z.xlsx")
    arguments = [*respond(SUM)[:-1], tmp_path / "z.xlsx", "--json"]
    (period,) = run(*arguments)["return_periods"]["periods"]
    total = sum(period["levels"]["values"])
    assert period["response"]["complete_dependence"] == pytest.approx(total)


@pytest.mark.parametrize(("unit", "last"), [("Y", 2000), ("D", pytest.approx(2000, abs=0.01))])
def test_a_trend_takes_the_time_that_the_table_offers(write, run, monkeypatch, unit, last):
    times, read = np.arange("1921", "2001", dtype="M8[Y]").astype(f"M8[{unit}]"), source.read
    monkeypatch.setattr(source, "read", lambda args: read(args)._replace(times=times))
    found = run(
        write(FLOODS + 5 * np.arange(80)[:, None]), "--trend", "--event", 850, 850, "--json"
    )
    assert found["return_periods"]["year"] == last
    assert found["margins"]["slope"] == pytest.approx([5, 5], abs=0.75)  # Three standard errors.


@pytest.mark.parametrize(
    ("years", "word"),
    [
        (np.arange(1960, 2000), "year"),
        (np.arange(2000, 1960, -1), "year"),
        (np.arange(1920, 2000, 2), "row"),
        (np.arange(1980, 2000).repeat(2), "row"),
    ],
)
def test_rows_with_consecutive_years_are_called_years(write, run, years, word):
    floods = np.random.default_rng(1).gumbel(size=(40, 2)).cumsum(axis=1)
    path = write(np.column_stack([years, floods]), ["year", "a", "b"])
    asked = [path, "--return-periods", 100, "--resamples", 0]
    assert f"The 100-{word} level" in run(*asked)
    assert run(*asked, "--json")["return_periods"]["unit"] == "rows"
