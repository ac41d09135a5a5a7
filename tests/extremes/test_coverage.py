"""A record without gaps loses no block, whatever its clock, and real gaps still drop blocks."""

import numpy as np
import pandas as pd
import pytest

from pickands import PickandsWarning, block_maxima

pytestmark = pytest.mark.filterwarnings("ignore:Column .* has (a reading every|readings in only)")


def span(freq, first=1990, last=2001):
    return pd.date_range(str(first), f"{last}-12-31 23:59:59", freq=freq)


def changed(old, new):
    return span(old, last=1995).append(span(new, first=1996))


def jittered(time, most, unit):
    offsets = np.random.default_rng(1).integers(-most, most + 1, len(time))
    return time.as_unit("ns") + pd.to_timedelta(offsets, unit=unit)


def months(time, *wanted):
    return time[time.month.isin(wanted)]


def maxima_at(time, **options):
    return block_maxima(np.random.default_rng(2).random(len(time)), time=time, **options)


DAYS, HOURS = span("D"), span("h")
CLOCKS = {
    "seconds off midnight": jittered(DAYS, 2, "s"),
    "nanoseconds off midnight": jittered(DAYS, 500, "ns"),
    "hours, seconds off": jittered(HOURS, 5, "s"),
    "read by hand": jittered(DAYS + pd.Timedelta("12h"), 7 * 60, "min"),
    "end of day": DAYS + pd.Timedelta("23:59:59"),
    "trading days off midnight": jittered(span("B"), 2, "s"),
    "trading hours": HOURS[(HOURS.day_of_week < 5) & HOURS.hour.isin(range(9, 17))],
    "three a day": HOURS[HOURS.hour.isin([7, 14, 19])],
    "two a day": HOURS[HOURS.hour.isin([8, 16])],
    "two a day, then hourly": HOURS[HOURS.hour.isin([8, 16]) | (HOURS.year > 1995)],
    "three a week": DAYS[DAYS.day_of_week.isin([0, 2, 4])],
    "three a month": DAYS[DAYS.day.isin([1, 11, 21])],
    "denser in floods": HOURS[(HOURS.hour % 6 == 0) | (HOURS.day_of_year % 40 < 2)],
    "daily, then hourly within a year": HOURS[(HOURS.hour == 0) | (HOURS > "1994-08-17")],
    **{freq: span(freq) for freq in ("5h", "7h", "16h", "36h", "60h", "84h", "2D", "5D", "W")},
    **{
        f"{old}, then {new}": changed(old, new)
        for old, new in [("D", "h"), ("h", "D"), ("h", "15min"), ("W", "D"), ("B", "D"), ("W", "B")]
    },
}


@pytest.mark.parametrize("block", ["year", "month"])
@pytest.mark.parametrize("name", CLOCKS)
def test_no_block_is_lost_without_a_gap(name, block):
    maxima = maxima_at(CLOCKS[name], block=block, min_coverage=1)
    assert (maxima.n, maxima.dropped_blocks) == (12 if block == "year" else 144, ())


@pytest.mark.parametrize("name", CLOCKS)
def test_a_gap_drops_its_block_on_every_clock(name):
    time = CLOCKS[name]
    gaps = time.year.isin([1992, 1999]) & time.month.isin([3, 4, 5, 6])
    maxima = maxima_at(time[~gaps])
    assert maxima.dropped_blocks == ("1992", "1999")
    np.testing.assert_allclose(maxima.dropped_coverage, 2 / 3, atol=0.03)


@pytest.mark.parametrize("freq", ["h", "6h", "D", "B"])
@pytest.mark.parametrize("share", [0.1, 0.3, 0.5, 0.7])
def test_scattered_gaps_are_no_change_of_spacing(freq, share):
    time = span(freq)
    present = (np.random.default_rng(3).random(len(time)) < share) | (time.year < 1997)
    maxima = maxima_at(time[present], min_coverage=0)
    counted = pd.Series(present).groupby(time.year).mean()
    np.testing.assert_allclose(maxima.coverage[:, 0], counted, atol=0.02)


@pytest.mark.parametrize("freq", ["h", "6h", "D"])
@pytest.mark.parametrize("share", [0.1, 0.4, 0.7])
def test_a_column_with_gaps_throughout_is_poorly_covered(freq, share):
    time = span(freq)
    values = np.where(np.random.default_rng(4).random(len(time)) < share, 1.0, np.nan)
    maxima = block_maxima(values, time=time, min_coverage=0)
    counted = pd.Series(values).notna().groupby(time.year).mean()
    np.testing.assert_allclose(maxima.coverage[:, 0], counted, atol=0.02)


def test_a_spell_of_sparse_readings_is_a_gap():
    time = DAYS[(DAYS.year != 1995) | (DAYS.day_of_week == 0)]
    assert maxima_at(time).dropped_blocks == ("1995",)


def test_a_change_of_spacing_that_may_shift_the_maxima_is_told():
    with pytest.warns(PickandsWarning, match="every day in 1990, and every hour in 1996"):
        maxima_at(changed("D", "h"))
    with pytest.warns(PickandsWarning, match=r"every 30\.\d days in 1990"):
        assert maxima_at(changed("MS", "D"), min_coverage=1).n == 12


def test_each_column_has_its_own_spacing():
    spacings = {"hourly": "h", "daily": "D", "weekly": "W", "monthly": "ME", "odd": "36h"}
    frame = pd.DataFrame({name: pd.Series(1.0, span(freq)) for name, freq in spacings.items()})
    assert block_maxima(frame, min_coverage=1).n == 12
    frame.loc["1994-01":"1994-03", "monthly"] = np.nan
    maxima = block_maxima(frame)
    assert maxima.dropped_blocks == ("1994",)
    assert maxima.dropped_coverage == pytest.approx(0.75, abs=0.01)


def test_a_few_readings_in_a_column_are_no_spacing():
    frame = pd.DataFrame({"a": 1.0, "b": np.nan}, DAYS)
    frame.loc[["1993-03-01", "1993-09-01"], "b"] = 2.0
    with pytest.raises(ValueError, match="the best has 1%"):
        block_maxima(frame)
    frame["b"] = np.where(DAYS.day == 15, 2.0, np.nan)
    with pytest.warns(PickandsWarning, match="'b' has at most one reading in a month"):
        assert block_maxima(frame, block="month").n == 144


def test_a_stamp_just_before_midnight_goes_with_its_neighbours():
    values = np.where(DAYS == "1995-01-01", 9.0, 0.0)
    early = jittered(DAYS, 2, "s").where(values == 0, pd.Timestamp("1994-12-31 23:59:58"))
    assert block_maxima(values, time=early).values.argmax() == 5
    assert block_maxima(values, time=DAYS - pd.Timedelta("1s")).values.argmax() == 4


@pytest.mark.parametrize("freq", ["h", "D", "B", "W", "36h"])
@pytest.mark.parametrize(
    ("block", "count"), [("year", 12), ("water-year", 12), ("season", 12), ("month", 36)]
)
def test_summers_lose_no_block(freq, block, count):
    maxima = maxima_at(months(span(freq), 6, 7, 8), block=block)
    assert (maxima.n, maxima.dropped_blocks) == (count, ())
    assert maxima.interval == pytest.approx(12 / count)


def test_other_seasons_lose_no_block():
    summers = months(DAYS, 6, 7, 8)
    weeks = maxima_at(summers, block="week")
    assert (weeks.n, weeks.dropped_blocks) == (summers.to_period("W").nunique(), ())
    assert weeks.interval == pytest.approx(12 / weeks.n, rel=0.04)
    winters = months(DAYS, 11, 12, 1, 2, 3)
    assert maxima_at(winters, block="water-year").dropped_blocks == (
        "1989-10/1990-09",
        "2001-10/2002-09",
    )
    for freq in ("MS", "ME"):
        assert maxima_at(months(span(freq), 6, 7, 8), min_coverage=1).n == 12


def test_a_season_is_told_and_its_gaps_count():
    summers = months(DAYS, 6, 7, 8)
    time = summers[(summers.year != 1993) & ((summers.year != 1996) | (summers.month != 8))]
    with pytest.warns(PickandsWarning, match="only a part of each year.* 25% of 1990"):
        maxima = maxima_at(time)
    assert maxima.dropped_blocks == ("1993", "1996")
    np.testing.assert_allclose(maxima.dropped_coverage, [0, 61 / 92])


def test_a_stray_reading_out_of_season_makes_no_block():
    time = months(DAYS, 6, 7, 8).append(pd.DatetimeIndex(["1995-01-10"]))
    maxima = maxima_at(time, block="month")
    assert (maxima.n, maxima.dropped_blocks) == (36, ("1995-01",))


def test_summers_do_not_pass_for_the_whole_years_of_the_same_record():
    time = DAYS[(DAYS.year > 1997) | DAYS.month.isin([6, 7, 8])]
    assert maxima_at(time).labels == ("1998", "1999", "2000", "2001")


def test_a_holiday_costs_its_week_one_trading_day():
    time = span("B", last=1990).drop(pd.Timestamp("1990-05-28"))
    maxima = maxima_at(time, block="week")
    assert maxima.coverage[maxima.labels.index("1990-W22"), 0] == pytest.approx(0.8)
