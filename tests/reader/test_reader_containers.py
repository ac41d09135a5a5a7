"""What Parquet and NetCDF files say of themselves."""

import datetime
import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xarray as xr

from downloads import read
from pickands._cli import main
from pickands._reader import budget

RNG = np.random.default_rng(5)
FRAME = pd.DataFrame(RNG.gumbel(30, 5, (40, 2)).round(2), columns=["a", "b"])
DAYS = pd.date_range("2001-01-01", periods=40)
GRID = RNG.gumbel(30, 5, (40, 3, 4)).round(2)


def test_the_index_of_pandas_names_the_rows():
    table, _ = read(FRAME.set_axis(pd.RangeIndex(1980, 2020, name="year")).to_parquet(), time=True)
    years = np.arange("1980", "2020", dtype="datetime64[Y]")
    np.testing.assert_equal(table, {"year": years, "a": FRAME.a.values, "b": FRAME.b.values})
    assert list(read(FRAME.nlargest(9, "a").to_parquet())[0]) == ["a", "b"]
    assert list(read(FRAME.set_index("a").to_parquet())[0]) == ["b", "a"]


@pytest.mark.parametrize("unit", ["D", "M", "Y", "Q", "Q-NOV", "W", "W-WED", "h", "15min"])
def test_periods_are_their_starts(unit):
    index = pd.period_range("2001-01-01", periods=40, freq=unit, name="date")
    times = read(FRAME.set_axis(index).to_parquet(), time=True)[0]["date"]
    np.testing.assert_equal(times, index.start_time.values)


def test_periods_are_read_without_pandas(tmp_path):
    FRAME.set_axis(DAYS.to_period().rename("date")).to_parquet(path := tmp_path / "a.parquet")
    code = "import sys, pickands; print(pickands.read_table(sys.argv[1], time='date')['date'][0])"
    run = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert run.stdout.strip() == "2001-01-01T00:00:00", run.stderr


@pytest.mark.parametrize(
    "zone", ["Europe/Dublin", "UTC", datetime.timezone(datetime.timedelta(hours=-3.5))]
)
def test_zoned_times_are_those_of_the_clock(zone):
    index = pd.date_range("2020-10-24 12:00", periods=40, freq="h", tz=zone, name="t")
    times = read(FRAME.set_axis(index).to_parquet(), time=True)[0]["t"]
    np.testing.assert_equal(times, index.tz_localize(None).values)


def test_binary_and_nested_columns_are_left_out_and_named():
    columns = {"geometry": [b"\x01\xff\xfe"] * 40, "a": FRAME.a, "tags": [[1]] * 40}
    pq.write_table(pa.table(columns), stream := io.BytesIO())
    table, notes = read(stream.getvalue())
    np.testing.assert_equal(table, {"a": FRAME.a.values})
    assert all(name in notes for name in ("'geometry'", "'tags'"))


@pytest.fixture
def netcdf(tmp_path):
    def write(dataset, **options):
        dataset.to_netcdf(path := tmp_path / "in.nc", **options)
        return path.read_bytes()

    return write


def grid():
    coords = {"time": DAYS, "lat": [52.0, 51.0, 50.0], "lon": [357.0, 358.0, 359.0, 360.0]}
    return xr.DataArray(GRID, coords, name="rain").transpose("lon", "time", "lat").to_dataset()


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_series_is_unpacked_and_its_fill_is_missing(netcdf, form):
    a, b = FRAME.a.where(FRAME.index != 3).values, np.r_[FRAME.b[:39], 9.969209968386869e36]
    point = xr.Dataset({"a": ("time", a), "b": ("time", b)}, {"time": DAYS}).expand_dims(lat=[51.0])
    packed = {"dtype": "i2", "scale_factor": 0.01, "add_offset": 40, "_FillValue": -1}
    data = netcdf(point, format=form, encoding={"a": packed, "b": {"_FillValue": None}})
    times, *found = read(data, time=True)[0].values()
    np.testing.assert_equal(times, DAYS.values)
    np.testing.assert_allclose(found, [a, np.r_[b[:39], np.nan]])


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_stations_are_columns_and_their_flags_apply(netcdf, form):
    names = ("station", ["Ayr", "Bude"], {"cf_role": "timeseries_id"})
    flags = np.where(np.arange(80).reshape(2, 40) == 41, 4, 1).astype("i1")
    about = {"flag_values": np.int8([1, 4]), "flag_meanings": "good_data bad_data"}
    variables = {
        "level": (("station", "time"), FRAME.values.T, {"ancillary_variables": "level_qc"}),
        "level_qc": (("station", "time"), flags, about),
    }
    data = netcdf(xr.Dataset(variables, {"time": DAYS, "name": names}), format=form)
    right = {"Ayr": FRAME.a.values, "Bude": FRAME.b.where(FRAME.index != 1).values}
    np.testing.assert_equal(read(data, value="level")[0], right)


def test_a_model_keeps_its_calendar(netcdf):
    time = ("time", np.arange(40) + 30.5, {"units": "days since 2001-01-01", "calendar": "360_day"})
    table, _ = read(netcdf(xr.Dataset({"a": ("time", FRAME.a)}, {"time": time})), time=True)
    assert table["time"][29] == "2001-02-30T12:00:00"


@pytest.mark.parametrize(
    ("units", "counts", "first"),
    [
        ("days since 1900-01-01", np.float32([58.25, 59.25, 60.25]), "1900-02-28T06"),
        ("days since 2000-02-28 06:00 +02:00", np.arange(3) - 1e-9, "2000-02-28T04"),
        # Before 1582 the standard calendar is Julius Caesar's, which was two days behind in year 1.
        ("hours since 1-1-1", 24 * (np.arange(3) + 730_121), "2000-01-01T00"),
        ("seconds since 1970-01-01", 86_400 * np.arange(-1, 2), "1969-12-31T00"),
    ],
)
def test_counts_of_time_become_dates(netcdf, units, counts, first):
    time = ("time", counts, {"units": units})
    table, _ = read(netcdf(xr.Dataset({"a": ("time", [1.5, 4, 2])}, {"time": time})), time=True)
    days = np.arange(3).astype("m8[D]")
    np.testing.assert_array_equal(table["time"], np.datetime64(first) + days)


def test_a_point_is_the_nearest_cell(netcdf):
    table, notes = read(netcdf(grid()), point=(50.2, -1.9))
    np.testing.assert_equal(table, {"rain": GRID[:, 2, 1]})
    assert "50,358" in notes


@pytest.mark.parametrize(
    ("point", "message"),
    [
        (None, r"is a grid.*Give point=\("),
        ((-2, 51), "outside"),
        ([(51, -2), (51.1, -2)], "same nearest"),
        ((95, 0), "latitude"),
    ],
)
def test_a_grid_needs_points_within_it(netcdf, point, message):
    with pytest.raises(ValueError, match=message):
        read(netcdf(grid()), point=point)


def test_damage_and_limits(netcdf, monkeypatch):
    data = netcdf(grid())
    with pytest.raises(ValueError, match="damaged"):
        read(data[:300], point=(51, -2))
    monkeypatch.setattr(budget, "MAX_FILE_ROWS", 39)
    with pytest.raises(ValueError, match="limit of 39 rows"):
        read(data, point=(51, -2))


def test_the_command_compares_two_points(netcdf, tmp_path, capsys):
    netcdf(grid())
    pd.DataFrame({"a": GRID[:, 1, 1], "b": GRID[:, 0, 3]}).to_csv(tmp_path / "twin.csv")

    def run(name, *arguments):
        assert main([str(tmp_path / name), *arguments, "--json", "--resamples", "0"]) == 0
        return json.loads(capsys.readouterr().out)["A"]

    assert run("in.nc", "--point", "51", "-2", "--point", "52", "0") == run("twin.csv")
