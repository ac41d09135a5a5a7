"""The marks of a table that was read give the fits that the same bounds give as options."""

import json

import numpy as np
import pytest

import pickands as pk
from downloads import read, usgs_peaks, usgs_series
from pickands._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
FLOWS = (2000 - 400 * np.log(-np.log(pk.families.Gumbel(2).rvs(43, rng=3)))).round()
FLOWS[:3] *= 4
YEARS = [1850, 1871, 1913, *range(1980, 2020)]
LOW, HIGH = np.argmin(FLOWS[:, 0]), 3 + np.argsort(FLOWS[3:, 1])[-4:]
HISTORIC = dict.fromkeys(range(3), "7")
FILES = [
    usgs_peaks("01", YEARS, FLOWS[:, 0], HISTORIC | {LOW: "4"}),
    usgs_peaks("02", YEARS, FLOWS[:, 1], HISTORIC | dict.fromkeys(HIGH, "8")),
]
GAUGED = {"01": FLOWS[3:, 0], "02": FLOWS[3:, 1]}
CENSORED = np.column_stack([np.zeros(43, bool), np.isin(np.arange(43), HIGH)])[3:]
BOUNDS = {"floor": (FLOWS[LOW, 0], None), "censored": CENSORED}


def parameters(margins):
    return np.array([margins.loc, margins.scale, margins.shape])


def history(j, first=1850 - 43):
    """130 years hold three floods, so the period begins 43 years before the first."""
    floods = [(year, year, x, x) for year, x in zip(YEARS[:3], FLOWS[:3, j], strict=True)]
    return [(first, 1979, None, FLOWS[:3, j].min()), *floods]


OLD = {"time": YEARS[3:], "history": {"01": history(0), "02": history(1)}}


def test_margins_take_historic_peaks_as_history_and_bounds_as_bounds():
    fit = pk.fit_margins(read(*FILES, time=True)[0])
    right = pk.fit_margins(GAUGED, **BOUNDS, **OLD)
    np.testing.assert_allclose(parameters(fit), parameters(right))
    assert "from 1807 to 1979" in fit.doubts[0]
    assert fit.diagnostics[0].code == "historic-peaks"
    assert not np.allclose(parameters(fit), parameters(pk.fit_margins(GAUGED, **OLD)), rtol=0.01)


@pytest.mark.parametrize(("time", "options"), [(None, {}), (True, {"history": []})])
def test_without_a_time_or_when_told_so_they_are_left_out(time, options):
    found = parameters(pk.fit_margins(read(*FILES, time=time)[0], **options))
    np.testing.assert_allclose(found, parameters(pk.fit_margins(GAUGED, **BOUNDS)))


def test_a_period_that_is_known_replaces_the_assumed_one_and_keeps_the_floods():
    old = {name: history(j, 1700) for j, name in enumerate(GAUGED)}
    right = parameters(pk.fit_margins(GAUGED, time=YEARS[3:], history=old, **BOUNDS))
    table, _ = read(*FILES, time=True)
    given = pk.fit_margins(table, history={name: rows[:1] for name, rows in old.items()})
    for marks in table.marks.values():
        marks["highest_since"][0] = 1699
    for fit in (given, pk.fit_margins(table)):
        np.testing.assert_allclose(parameters(fit), right)


def test_the_joint_model_does_too():
    options = {"n_resamples": 39, "rng": 1}
    found = pk.fit_joint(read(*FILES, time=True)[0], **options).return_period(3000, 3000)
    right = pk.fit_joint(GAUGED, **BOUNDS, **OLD, **options).return_period(3000, 3000)
    assert found.to_dict() == pytest.approx(right.to_dict())


def test_the_users_own_bounds_are_kept_beside_them():
    own = np.zeros((43, 2), bool)
    own[3 + np.argmax(FLOWS[3:, 0]), 0] = True
    found = pk.fit_margins(read(*FILES)[0], censored=own, floor={"02": 1600})
    right = pk.fit_margins(GAUGED, censored=CENSORED | own[3:], floor=(FLOWS[LOW, 0], 1600))
    np.testing.assert_allclose(parameters(found), parameters(right))


def test_no_analysis_takes_a_historic_peak_for_an_ordinary_year():
    table, _ = read(*FILES)
    assert pk.fit_margins(table["01"], nan_policy="omit").n == 40
    stages, _ = read(*FILES, value="gage_ht")
    assert pk.fit_margins(stages).n == pk.estimate(stages, nan_policy="omit").n == 40
    assert pk.fit_margins(read(*FILES, flags="ignore")[0]).n == 43


def test_other_gaps_are_still_refused():
    table, _ = read(*FILES)
    table["01"][30] = np.nan
    with pytest.raises(ValueError, match="Missing values"):
        pk.fit_margins(table)


def test_marks_outlast_a_change_of_unit_but_not_one_of_order():
    table, _ = read(*FILES)
    table["01"], table["02"] = table["01"] * 0.25, table["02"] * 0.25
    right = parameters(pk.fit_margins(GAUGED, **BOUNDS)) * [[0.25], [0.25], [1]]
    np.testing.assert_allclose(parameters(pk.fit_margins(table)), right, rtol=1e-4)
    table["02"] = table["02"][::-1]
    with pytest.warns(pk.PickandsWarning, match="'02' has changed"):
        pk.fit_margins(table, nan_policy="omit")


def test_a_fit_that_cannot_take_the_bounds_says_so():
    with pytest.warns(pk.PickandsWarning, match="'02', 4 of the readings are only bounds"):
        pk.fit_margins(read(*FILES)[0], method="l-moments")


@pytest.fixture
def run(tmp_path, capsys):
    def command(contents, *arguments):
        paths = [tmp_path / f"{k}.txt" for k in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_text(content)
        flags = ["--json", "--resamples", "0", "--margins", "gev", *arguments]
        status, (out, err) = main([*map(str, paths), *flags]), capsys.readouterr()
        assert status == 0, err
        return json.loads(out)

    return command


def test_the_command_honours_them(run):
    found = run(FILES)
    assert found["margins"]["loc"] == pytest.approx(pk.fit_margins(GAUGED, **BOUNDS).loc)
    assert found["A"] != run(FILES, "--flags", "ignore")["A"]


def test_a_block_is_censored_if_its_maximum_is(run):
    days = np.arange("2000-01", "2003-05", dtype="datetime64[M]").astype("datetime64[D]")

    def file(j):
        codes = np.where(CENSORED[:, j], "A:>", "A")
        peaks = zip(days, FLOWS[3:, j], codes, strict=True)
        return usgs_series(f"0{j + 1}", [*peaks, *((day + 14, 100, "A:<") for day in days)])

    found = run([file(0), file(1)], "--block", "month", "--min-coverage", "0")
    assert found["margins"]["loc"] == pytest.approx(pk.fit_margins(GAUGED, censored=CENSORED).loc)
