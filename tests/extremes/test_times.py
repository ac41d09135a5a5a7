"""Dates in every calendar and container."""

import cftime
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

from pickands import block_maxima
from pickands._data.calendars import model_dates
from pickands._data.times import to_times

CALENDARS = ["noleap", "all_leap", "360_day", "julian", "standard", "proleptic_gregorian"]


def dates(calendar, start=1895, years=10):
    every = cftime.num2date(np.arange(366 * years), f"days since {start:04}-01-01", calendar)
    return every[[date.year < start + years for date in every]]


@pytest.mark.parametrize("start", [1, 1578, 1895, 12_000])
@pytest.mark.parametrize("calendar", CALENDARS)
def test_a_models_days_are_consecutive_and_fill_their_months(calendar, start):
    time = dates(calendar, start)
    assert set(np.diff(to_times("time", time).seconds)) == {86_400}
    values = np.random.default_rng(1).random(len(time))
    expected = pd.Series(values).groupby([f"{t.year:04}-{t.month:02}" for t in time]).max()
    maxima = block_maxima(values, time=time, block="month", min_coverage=1)
    assert maxima.labels == tuple(expected.index)
    np.testing.assert_array_equal(maxima.values[:, 0], expected)
    for block, interval in [("water-year", 1), ("season", 1 / 4), ("week", 7 / 365)]:
        maxima = block_maxima(values, time=time, block=block, min_coverage=1)
        assert len(maxima.dropped_blocks) <= 2
        assert maxima.interval == pytest.approx(interval, rel=0.02)


@pytest.mark.parametrize("calendar", [name for name in CALENDARS if name != "standard"])
def test_text_shows_its_calendar(calendar):
    time = dates(calendar)
    text = [date.isoformat() for date in time]
    for vector in (text, np.array(text), np.array(text, "S"), pd.Series(text), pa.array(text)):
        assert to_times("time", vector).calendar == calendar
    values = np.arange(len(time))
    found = block_maxima(pl.DataFrame({"date": text, "x": values}))
    assert found.to_dict() == block_maxima(values, time=time).to_dict()


def test_a_file_reader_can_hand_on_a_models_dates():
    time = dates("360_day")
    year, month, day = np.array([(t.year, t.month, t.day) for t in time]).T
    assert model_dates(year, month, day, 0 * day).tolist() == [t.isoformat() for t in time]
    assert model_dates(year, month, day + (month == 2), 0 * day) is None


@pytest.mark.parametrize("error", ["2001-02-29", "2001-02-30", "2001-04-31"])
def test_a_typing_error_is_no_calendar(error):
    text = [*pd.date_range("1990", "2010").strftime("%Y-%m-%d"), error]
    with pytest.raises(ValueError, match=f"'{error}' at position 7306, a day that does not exist"):
        to_times("time", text)


@pytest.mark.parametrize("text", ["2001-02-32", "2001-13", "2001-02-00", "2001-02-01T25:00"])
def test_text_that_is_no_date(text):
    with pytest.raises(ValueError, match="no date of the form"):
        to_times("time", [text])


def test_mixed_calendars_are_refused():
    with pytest.raises(ValueError, match=r"calendars \['360_day', 'noleap'\]"):
        to_times("time", [*dates("noleap"), *dates("360_day")])


def test_numpy_dates_from_year_one():
    time = np.arange("0001-01-01", "0004-01-01", dtype="datetime64[D]")
    assert block_maxima(np.arange(len(time)), time=time).labels == ("0001", "0002", "0003")
    weeks = block_maxima(np.arange(len(time)), time=time, block="week")
    assert weeks.labels[:53:52] == ("0001-W01", "0002-W01")


@pytest.mark.parametrize("time", [dates("360_day"), pd.date_range("1895", "1904-12-31")])
def test_xarray(time):
    values = np.random.default_rng(1).random((len(time), 2))
    data = xr.Dataset({"x": ("time", values[:, 0]), "y": ("time", values[:, 1])}, {"time": time})
    expected = data.groupby("time.year").max().to_dataarray().T
    described = data.assign(time_bnds=(("time", "bnds"), np.c_[time, time]), crs=0)
    by_row = data.rename_dims(time="row").drop_indexes("time")
    for given in (data, described, by_row, data.to_dataarray(), data.to_dataarray("site").T):
        for option in (None, "time", given["time"]):
            np.testing.assert_array_equal(block_maxima(given, time=option).values, expected)
    np.testing.assert_array_equal(block_maxima(data.y).values, expected[:, 1:])


def test_an_undecoded_time_axis_is_named():
    time = xr.Variable("time", np.arange(900.0), {"units": "days since 1850-01-01"})
    data = xr.Dataset({"x": ("time", np.arange(900.0))}, {"time": time})
    with pytest.raises(ValueError, match="decode_cf"):
        block_maxima(data, time="time")


@pytest.mark.parametrize("zone", ["Australia/Sydney", "America/Denver", "+10:00"])
@pytest.mark.parametrize(
    "convert",
    [
        lambda time: time.convert_dtypes(dtype_backend="pyarrow"),
        lambda time: pd.Index(time.convert_dtypes(dtype_backend="pyarrow")),
        lambda time: time.astype("category"),
        lambda time: time.astype(object),
        lambda time: time.array,
        lambda time: time.astype(str),
        lambda time: pa.array(time),
        lambda time: list(pa.array(time)),
        lambda time: pa.array(time).dictionary_encode(),
        lambda time: pa.chunked_array([pa.array(time).dictionary_encode()]),
        lambda time: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(time).dictionary_encode())),
        lambda time: pl.from_arrow(pa.array(time)),
        lambda time: xr.DataArray(pd.DatetimeIndex(time, name="time")),
    ],
)
def test_a_zone_counts_by_its_clock_in_every_container(convert, zone):
    time = pd.Series(pd.date_range("2001-12-01", "2002-01-31 23:00", freq="h", tz=zone))
    maxima = block_maxima({"t": convert(time), "row": np.arange(len(time))}, block="month")
    assert maxima.values[:, 0].tolist() == [31 * 24 - 1, 62 * 24 - 1]
