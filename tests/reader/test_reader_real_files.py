"""The downloads in ../shared/real, against an independent parse of each."""

import csv
import json

import numpy as np
import pytest

from pickands import read_table
from shared_data import SHARED, shared_path

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
NAMES = sorted({path.name for path in SHARED.glob("real/*")} - {"README.md", "expected.json"})
#: That parse uses these files' values whatever their flags say.
FLAGGED = {"bom_kuranda.csv", "bom_tinaroo.csv", "ghcn_USC00411885.dly"}
RENAMED = {
    "watstore": {"column 3": "peak_va"},
    "nrfa": {"column 2": "flow", "column 3": "stage", "last": "Flow"},
    "bodc": {"column 4": "level", "column 5": "residual"},
}


def expected(name):
    return json.loads(shared_path("real", "expected.json").read_text())[name]


@pytest.mark.parametrize("name", NAMES or ["absent"])
def test_the_first_arguments_give_the_values(name):
    case, flags = expected(name), "ignore" if name in FLAGGED else "apply"
    table = read_table(shared_path("real", name), **case["read_table"], flags=flags)
    times = next(iter(table.values())).astype(str)
    assert (len(times), times[0], times[-1]) == (
        case["rows"],
        case["first_time"],
        case["last_time"],
    )
    for column, right in case["columns"].items():
        values = table[RENAMED.get(name.partition("_")[0], {}).get(column, column)]
        found = {
            "missing": np.isnan(values).sum(),
            "max": np.nanmax(values),
            "sum": np.nansum(values),
        }
        assert found == pytest.approx(right, abs=1e-4)


@pytest.mark.parametrize("name", ["bom_kuranda.csv", "bom_tinaroo.csv"])
def test_totals_over_several_days_are_no_daily_values(name):
    with shared_path("real", name).open(newline="") as stream:
        _, *rows = csv.reader(stream)
    daily = [float(row[5]) if row[5] and row[6] in ("", "1") else np.nan for row in rows]
    table = read_table(shared_path("real", name))
    ((column, values),) = table.items()
    np.testing.assert_equal(values, daily)
    assert table.marks[column]["accumulated"].sum() == expected(name)["totals_over_several_days"]


def test_values_that_failed_a_check_of_ghcn_are_missing():
    path = shared_path("real", "ghcn_USC00411885.dly")
    lines = [line for line in path.read_text().splitlines() if line[17:21] == "TMAX"]
    days = [line[k : k + 8].ljust(8) for line in lines for k in range(21, 269, 8)]
    values = read_table(path)["TMAX"]
    right = [int(day[:5]) for day in days if day[:5] != "-9999" and day[6] == " "]
    assert values[~np.isnan(values)].tolist() == right
