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


@pytest.mark.parametrize("time", [None, True])
def test_margins_leave_out_historic_peaks_and_take_bounds_as_bounds(time):
    found = parameters(pk.fit_margins(read(*FILES, time=time)[0]))
    np.testing.assert_allclose(found, parameters(pk.fit_margins(GAUGED, **BOUNDS)))
    assert not np.allclose(found, parameters(pk.fit_margins(GAUGED)), rtol=0.01)


def test_the_joint_model_does_too():
    options = {"n_resamples": 39, "rng": 1}
    found, right = (
        pk.fit_joint(read(*FILES)[0], **options),
        pk.fit_joint(GAUGED, **BOUNDS, **options),
    )
    assert found.return_period(3000, 3000).to_dict() == right.return_period(3000, 3000).to_dict()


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
