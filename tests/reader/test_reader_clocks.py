"""Zones, summer time, the start of a water year, and a record in yearly files."""

import datetime
import io

import numpy as np
import openpyxl
import pytest

from downloads import read, usgs_series
from pickands import read_table

#: Around the end of summer time in 2020, at 06:00 UTC in the east and at 07:00 in the centre.
UTC = np.arange("2020-11-01T00", "2020-11-01T12", dtype="datetime64[h]")
FLOWS = [10 + 7 * k % 13 + 0.5 for k in range(12)]


def local(standard, letter):
    summer = np.datetime64("2020-11-01T01") - standard > UTC
    for time, early, flow in zip(UTC, summer.tolist(), FLOWS, strict=True):
        clock = (time + standard + early).tolist()
        yield f"{clock:%Y-%m-%d %H:%M}", f"{letter}{'D' if early else 'S'}T", standard + early, flow


def gauge(site, standard, letter, step=1):
    rows = [(clock, zone, flow, "A") for clock, zone, _, flow in local(standard, letter)]
    return usgs_series(site, rows[::step], zoned=True)


def test_a_zone_column_orders_the_repeated_hour():
    table, notes = read(gauge("01", -5, "E"), time=True)
    np.testing.assert_equal(list(table.values()), [UTC - 5, FLOWS])
    assert "UTC-05:00" in notes
    written = np.array([row[0] for row in local(-5, "E")], "datetime64[s]")
    np.testing.assert_equal(read(gauge("01", -5, "E"), time="datetime")[0]["datetime"], written)


def with_offsets(name, standard):
    return f"t,{name}\n" + "".join(f"{t}{h:+03}:00,{q}\n" for t, _, h, q in local(standard, ""))


IN_UTC = "Time (UTC),c\n" + "".join(f"{t}:00,{q}\n" for t, q in zip(UTC, FLOWS, strict=True))


@pytest.mark.parametrize("other", [gauge("02", -5, "E", -1), with_offsets("b", -5), IN_UTC])
@pytest.mark.parametrize("order", [1, -1])
def test_gauges_in_different_zones_are_paired_by_the_instant(other, order):
    table, _ = read(*[gauge("01", -6, "C"), other][::order], time=True)
    np.testing.assert_equal(list(table.values()), [UTC - 6, FLOWS, FLOWS])


def test_a_record_without_a_zone_is_reported():
    assert (
        "Only some of the records" in read(with_offsets("a", -5), IN_UTC.replace(" (UTC)", ""))[1]
    )


def test_days_keep_their_dates_in_any_zone():
    one, two = (
        f"t,{name}\n"
        + "".join(f"2020-01-{k + 1:02}T00:00{zone},{q}\n" for k, q in enumerate(FLOWS))
        for name, zone in (("a", "+10:00"), ("b", "+08:00"))
    )
    days = np.arange("2020-01-01", "2020-01-13", dtype="datetime64[D]")
    np.testing.assert_equal(list(read(one, two, time=True)[0].values()), [days, FLOWS, FLOWS])


@pytest.mark.parametrize(
    ("peaks", "years"),
    [
        (["2018-01-15 12:00", "2019-10-01 03:15"], [2017, 2018]),
        (["2018-01-15 12:00", "2019-10-01 09:00"], [2017, 2019]),
        (["15 Jan 2018", "01 Oct 2019"], [2017, 2019]),
        (["01 Oct 2019", "15 Jan 2020"], [2018, 2019]),
    ],
)
def test_a_british_water_year_starts_at_nine(peaks, years):
    def file(number, stamps):
        head = f"[STATION NUMBER]\n{number}\n[END]\nYear Type,Water Year,Oct\n[AM Values]\n"
        return head + "".join(f"{t},{q},1.2\n" for t, q in zip(stamps, FLOWS, strict=False))

    table, _ = read(file(1, peaks), file(2, [f"15 Jan {y}" for y in (2018, 2019, 2020)]), time=True)
    assert [t.year for t in table["date"][np.isfinite(table["1"])].tolist()] == years


@pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
@pytest.mark.parametrize("form", ["{}_{}.csv", "{1}{0}.txt"])
def test_yearly_files_of_one_station_are_one_record(form, tmp_path):
    paths = []
    for j, station in enumerate(["Ayr", "Bude"]):
        for year in 2020, 2019:
            paths.append(path := tmp_path / form.format(station, year))
            lines = (f"{year}-{m + 1:02}-01,{q + j + year},{q}\n" for m, q in enumerate(FLOWS))
            path.write_text("date,level,surge\n" + "".join(lines))
    right = np.add.outer([2019, 2020], FLOWS).ravel()
    np.testing.assert_equal(read_table(paths, value="level"), {"Ayr": right, "Bude": right + 1})


@pytest.mark.parametrize("style", ["hh:mm", "[h]:mm"])
@pytest.mark.parametrize("first", [0, 23])
def test_a_workbook_has_the_hour_24(style, first):
    book = openpyxl.Workbook()
    book.active.append(["date", "time", "a"])
    for row, k in enumerate(range(first, 72), 2):
        book.active.append([datetime.date(1900, 1, 1 + k // 24), (k % 24 + 1) / 24, k % 7 + 0.5])
        book.active.cell(row, 2).number_format = style
    book.save(stream := io.BytesIO())
    right = np.datetime64("1900-01-01T01") + np.arange(first, 72)
    np.testing.assert_equal(read(stream.getvalue(), time=True)[0]["date"], right)


def test_times_of_day_are_not_dropped_in_silence():
    rows = [("2020-01-01", f"{h:02}:00", q) for h, q in enumerate(FLOWS)]
    with pytest.raises(ValueError, match="Row 5, column 'time': '3 h' is no time of day"):
        read(
            "date,time,q\n"
            + "".join("{},{},{}\n".format(*r) for r in rows).replace("03:00", "3 h"),
            time=True,
        )
    text = "date,q,time\n" + "".join("{0},{2},{1}\n".format(*row) for row in rows)
    assert "Left out the times of day" in read(text, time=True)[1]
