"""Records with their time, and the time between their rows."""

import numpy as np
import pandas as pd
import pytest

from pickands import PickandsWarning, block_maxima
from pickands._base.diagnostic import announce
from pickands._extremes.record import read_record
from shared_data import shared_path

YEARS = np.arange(1960, 2020)
DAYS = pd.date_range("1960", "2019-12-31")
GAPPY = YEARS[(YEARS < 1975) | (YEARS > 1990) & (YEARS % 11 != 0)]


def read(x, y=None, time=None, nan_policy="raise", **options):
    record = read_record(x, y, time=time, nan_policy=nan_policy, **{"doubt_guess": True} | options)
    announce(record.diagnostics)
    return record


def interval(time):
    return read(np.arange(len(time)), time=time, for_margins=True).interval


def peaks(years, month):
    starts = pd.to_datetime([f"{year}-{month}-01" for year in years])
    return starts + pd.to_timedelta(np.random.default_rng(1).integers(0, 365, len(years)), "D")


def span(freq, last=2019):
    return pd.date_range("1960", f"{last}-12-31 23:59", freq=freq)


def summers(time):
    return time[time.month.isin([6, 7, 8])]


def gappy(time):
    return time[time.year.isin(GAPPY)]


def test_rows_keep_their_order_and_their_time():
    frame = pd.DataFrame({"a": [3, 1, np.nan, 2, 5, 4], "b": [1, 2, 3, 4, 5, 6]})
    frame["date"] = pd.to_datetime([f"{year}-07-02 12:00" for year in range(1975, 1969, -1)])
    for record in (
        read(frame, nan_policy="omit"),
        read(frame.set_index("date"), nan_policy="omit"),
    ):
        assert (record.names, record.dropped_rows, record.interval) == (("a", "b"), 1, 1)
        assert record.kept.tolist() == [True, True, False, True, True, True]
        np.testing.assert_array_equal(record.values, frame.dropna()[["a", "b"]])
        np.testing.assert_allclose(
            record.years, [1975.5, 1974.5, 1972.5, 1971.5, 1970.5], atol=2e-3
        )
        assert record.days[-1] == 182.5


def test_years_as_numbers_and_no_time_at_all():
    frame = pd.DataFrame({"year": GAPPY, "a": np.sin(GAPPY), "b": np.cos(GAPPY)})
    for data in (frame, frame.set_index("year"), frame.astype({"year": str})):
        record = read(data, time="year")
        assert (record.names, record.days, record.interval) == (("a", "b"), None, 1)
        np.testing.assert_array_equal(record.years, GAPPY)
    timeless = read(frame.a, frame.b)
    assert (timeless.years, timeless.days, timeless.interval) == (None, None, None)
    assert read(frame.a, for_margins=True).names == ("a",)


@pytest.mark.parametrize(
    ("block", "first", "between"),
    [("year", 1960, 1), ("water-year", 1961, 1), ("season", 1960 + 3.5 / 12, 1 / 4),
     ("month", 1960 + 0.5 / 12, 1 / 12), ("week", 1960.01, 7 / 365.2425), (30, None, None)],
)  # fmt: skip
def test_block_maxima_bring_their_time(block, first, between):
    time = gappy(DAYS)
    maxima = block_maxima(np.random.default_rng(1).random((len(time), 2)), time=time, block=block)
    record = read(maxima)
    assert record.interval == maxima.interval == pytest.approx(between)
    assert record.years is None if first is None else abs(record.years[0] - first) < 0.01


def test_gaps_and_strays_hardly_change_the_interval_of_summers():
    lost = (DAYS.year % 7 == 0) & (DAYS.month == 8)
    time = gappy(summers(DAYS[~lost]))
    assert block_maxima(np.arange(len(time)), time=time, block="month").interval == 1 / 3
    time = time.append(pd.date_range("1995-01-01", "1995-02-28"))
    maxima = block_maxima(np.arange(len(time)), time=time, block="month")
    assert "1995-01" in maxima.labels
    assert maxima.interval == pytest.approx(1 / 3, rel=0.02)


@pytest.mark.parametrize("month", [1, 4, 10])
def test_annual_peaks_are_exactly_a_year_apart(month):
    assert interval(peaks(GAPPY, month)) == 1


TRADING = span("B")[span("B").day_of_year % 28 != 0]
SCHEDULES = {
    "five years": (YEARS[::5], 5),
    "five years with a gap": (np.delete(YEARS[::5], 4), 5),
    "five years as dates": (span("5YS"), 5),
    "eighteen months": (span("18MS"), 1.5),
    "middles of years": (GAPPY + 0.5, 1),
    "a long simulation": (np.arange(1, 20_001), 1),
    "half years": (gappy(span("6MS")), 1 / 2),
    "quarters": (gappy(span("QE")), 1 / 4),
    "months": (gappy(span("MS")), 1 / 12),
    "months by their year": (gappy(span("MS")).year[5:], 1 / 12),
    "months as decimals": (np.round(GAPPY[:, None] + np.arange(12) / 12, 2).ravel(), 1 / 12),
    "monthly peaks": (span("MS") + pd.to_timedelta(np.arange(720) ** 2 % 28, "D"), 1 / 12),
    "summer months": (gappy(summers(span("ME"))), 1 / 3),
    "winter months": (span("MS")[span("MS").month.isin([12, 1])], 1 / 2),
    "weeks": (gappy(span("W")), 7 / 365.25),
    "summer weeks": (summers(span("W")), 7 / 92),
    "days": (gappy(DAYS), 1 / 365.25),
    "days with scattered gaps": (
        DAYS[np.random.default_rng(1).random(len(DAYS)) < 0.9],
        1 / 365.25,
    ),
    "days as decimals": (1960 + np.flatnonzero(DAYS.year.isin(GAPPY)) / 365.25, 1 / 365.25),
    "a few days": (DAYS[:10], 1 / 365.25),
    "a few hours": (span("h", 1960)[:10], 1 / 8766),
    "summer days": (gappy(summers(DAYS)), 1 / 92),
    "trading days": (gappy(TRADING), len(GAPPY) / len(gappy(TRADING))),
    "36 hours": (gappy(span("36h")), 1.5 / 365.25),
    "hours": (span("h", 1962).delete(slice(5000, 9000)), 1 / 8766),
}


@pytest.mark.parametrize("name", SCHEDULES)
def test_the_interval_of_a_schedule(name):
    time, expected = SCHEDULES[name]
    assert interval(time[::-1]) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("rate", [0.2, 2, 5, 40, 400])
@pytest.mark.parametrize("days", [DAYS, summers(DAYS)], ids=["all year", "summers"])
def test_events_are_spread_over_their_years(rate, days):
    time = days[np.random.default_rng(1).integers(0, len(days), int(60 * rate))]
    with pytest.warns(PickandsWarning, match="guess: the rows were taken as events.*interval="):
        found = interval(time)
    # The record's ends are known only to within a few of the gaps between events.
    assert found == pytest.approx(1 / rate, rel=0.01 + 3 / len(time))


def test_a_long_silence_among_frequent_events_is_a_gap():
    days = gappy(DAYS)
    time = days[np.random.default_rng(1).integers(0, len(days), 20 * len(GAPPY))]
    for given in (time, time.year):
        with pytest.warns(PickandsWarning, match="taken as missing from the record"):
            assert interval(given) == pytest.approx(1 / 20, rel=0.02)


def test_the_danubes_events():
    frame = pd.read_csv(shared_path("data", "danube_events.csv"))
    assert read(frame, time="year").interval == pytest.approx(frame.year.nunique() / len(frame))


def test_a_guess_can_be_kept_quiet():
    years = [1900, 1913, 1921, 1950, 1952, 1980]
    assert read(years, time=years, for_margins=True, doubt_guess=False).interval == 16


def test_an_index_that_is_no_time_stops_nothing():
    frame = pd.DataFrame({"a": range(6), "b": range(6)}, pd.DatetimeIndex([*DAYS[:5], None]))
    with pytest.warns(PickandsWarning, match="index was not taken as the time"):
        assert read(frame).years is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": 20240131 + np.arange(6)}, "20240136, which cannot be a year.*to_datetime"),
        ({"time": 1.7e9 + np.arange(6)}, "cannot be a year"),
        ({"time": 86400 * np.arange(6)}, "cannot be a year"),
        ({"time": [1, 2, 3, 4, 5, np.inf]}, "cannot be a year"),
        ({"time": [1, 2, None, 4, 5, 6]}, "missing in 1 of the rows"),
        ({"time": [True] * 3 + [False] * 3}, "give years or dates"),
        ({"time": list("abcdef")}, "no date of the form"),
        ({"time": YEARS}, "unequal lengths"),
        ({"time": "year"}, "no column 'year'"),
        ({"time": "a"}, "at least two columns"),
        ({"max_columns": 1}, "at most 1"),
        ({"nan_policy": "drop"}, "nan_policy"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        read({"a": np.arange(6), "b": np.arange(6)}, **options)
