"""Block maxima, against pandas and cases worked by hand."""

import datetime
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from pickands import _saved
from pickands._data.columns import read_columns
from pickands._extremes.blocks import block_maxima
from pickands._warnings import PickandsWarning
from shared_data import shared_path


def series(start="1967-01-01", end="1972-12-31", freq="D", tz=None):
    dates = pd.date_range(start, end, freq=freq, tz=tz)
    values = np.random.default_rng(1).normal(size=(len(dates), 2))
    return pd.DataFrame({"date": dates, "a": values[:, 0], "b": values[:, 1]})


@pytest.mark.parametrize(
    ("options", "rule", "first"),
    [
        ({"block": "year"}, "YS", "1967"),
        ({"block": "water-year"}, "YS-OCT", "1966-10/1967-09"),
        ({"block": "water-year", "start_month": 4}, "YS-APR", "1966-04/1967-03"),
        ({"block": "season"}, "QS-DEC", "1966-12/1967-02"),
        ({"block": "season", "start_month": 1}, "QS-JAN", "1967-01/1967-03"),
        ({"block": "month"}, "MS", "1967-01"),
        ({"block": "week"}, "W-SUN", "1966-W52"),
    ],
)
def test_maxima_match_pandas_whatever_the_order_of_rows(options, rule, first):
    frame = series()
    maxima = block_maxima(frame.sample(frac=1, random_state=1), min_coverage=0, **options)
    np.testing.assert_array_equal(maxima.values, frame.resample(rule, on="date").max())
    assert maxima.labels[0] == first


def test_poorly_covered_and_empty_blocks_are_reported():
    frame = series(end="1972-03-31")
    frame.loc[frame.date.between("1968-01-01", "1968-06-30"), "b"] = np.nan
    frame = frame[frame.date.dt.year != 1970]
    maxima = block_maxima(frame, time="date")
    assert maxima.labels == ("1967", "1969", "1971")
    assert maxima.dropped_blocks == ("1968", "1970", "1972")
    np.testing.assert_allclose(maxima.dropped_coverage, [184 / 366, 0, 91 / 366])
    assert "1968 (50%), 1970 (0%), 1972 (24%)" in repr(maxima)
    partial = block_maxima(frame, keep_partial=True)
    assert partial.labels[1] == "1968"
    assert np.isnan(partial.values[1]).tolist() == [False, True]


@pytest.mark.parametrize("freq", ["6h", "B", "W", "MS", "ME", "QS"])
def test_a_complete_series_covers_its_years_at_any_spacing(freq):
    maxima = block_maxima(series(end="1972-12-31 23:00", freq=freq))
    np.testing.assert_array_equal(maxima.coverage, np.ones((6, 2)))


def test_trading_days_cover_their_months():
    frame = pd.read_csv(shared_path("data", "rdj.csv"))
    maxima = block_maxima(frame, time="Date", block="month")
    expected = frame.groupby(frame.Date.str[:7])[["INTC", "MSFT", "GE"]].max()
    assert maxima.labels == tuple(expected.index)
    np.testing.assert_array_equal(maxima.values, expected)


def test_a_count_of_rows():
    data = np.column_stack([np.arange(11.0), -np.arange(11.0)])
    maxima = block_maxima(data, block=4)
    np.testing.assert_array_equal(maxima.values, [[3, 0], [7, -4]])
    assert (maxima.labels, maxima.dropped_blocks) == (("1-4", "5-8"), ("9-11",))
    backwards = np.datetime64("2000-01-20") - np.arange(11)
    np.testing.assert_array_equal(block_maxima(data, time=backwards, block=4).values[0], [10, -7])


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame.set_index("date"),
        pl.from_pandas,
        pa.Table.from_pandas,
        lambda frame: {name: frame[name].tolist() for name in frame},
    ],
)
def test_zoned_times_count_by_their_own_clock(convert):
    frame = series("2020-01-01", "2021-12-31 23:00", freq="h", tz="Australia/Sydney")
    frame.loc[frame.date == pd.Timestamp("2021-01-01 02:00", tz="Australia/Sydney"), "a"] = 50
    maxima = block_maxima(convert(frame))
    assert maxima.labels == ("2020", "2021")
    assert maxima.values[1, 0] == 50


def test_dates_of_other_types():
    frame = series()
    expected = block_maxima(frame).to_dict()
    values = frame[["a", "b"]]
    for time in (frame.date.dt.date, frame.date.astype(str).tolist(), frame.date.dt.to_period("D")):
        assert block_maxima(values, time=time).to_dict() == expected


def test_repeated_dates_warn_and_add_no_coverage():
    frame = series(end="1969-06-30")
    with pytest.warns(PickandsWarning, match="repeated in 912 of the rows, first at 1967-01-01"):
        maxima = block_maxima(pd.concat([frame, frame.assign(a=9.0)]))
    assert maxima.dropped_blocks == ("1969",)
    assert maxima.values[:, 0].tolist() == [9, 9]


def test_irregular_events_warn_unless_coverage_is_waived():
    events = series().sample(200, random_state=1)
    with pytest.warns(PickandsWarning, match="no regular spacing"):
        block_maxima(events, min_coverage=0.1)
    assert block_maxima(events, min_coverage=0).n == 6


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (series()[["a", "b"]], {}, "Give time="),
        (series(), {"time": "day"}, "no column 'day'"),
        (series().assign(end=lambda f: f.date), {}, "Several columns hold dates"),
        (series(), {"time": "a"}, "not dates"),
        (series(), {"block": "decade"}, "must be one of"),
        (series(), {"block": 0}, "block must be"),
        (series(), {"start_month": 3}, "applies only"),
        (series(), {"min_coverage": 80}, "min_coverage"),
        (series(end="1967-03-01"), {}, "No block has 80%"),
        (series(freq="YS"), {}, "more than one row"),
        (series().iloc[:0], {}, "no values"),
        ({"a": [1, 2]}, {"time": [datetime.date(2000, 1, 1), None]}, "position 1"),
        ({"a": [1, 2]}, {"time": ["01/02/2000", "02/02/2000"]}, "no date of the form"),
        ({"a": [1, 2]}, {"time": ["2000-01-01"]}, "unequal lengths"),
        (series()[["a"]], {"time": series().date[::-1]}, "different indexes"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        block_maxima(data, **options)


def test_the_result_is_a_table_and_survives_saving(tmp_path):
    maxima = block_maxima(series(), block="water-year")
    assert [column.name for column in read_columns(maxima)] == ["a", "b"]
    maxima.save(tmp_path / "maxima.json")
    for copy in (_saved.load(tmp_path / "maxima.json"), pickle.loads(pickle.dumps(maxima))):
        assert copy.to_dict() == maxima.to_dict()
