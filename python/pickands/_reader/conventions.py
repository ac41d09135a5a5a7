"""What the files of some agencies mean but do not say. This is data: the mechanisms are general."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping

#: The characters at the top of a file in which its signature is sought.
TOP = 200_000


@dataclasses.dataclass(frozen=True)
class Convention:
    """One kind of file."""

    name: str = ""
    #: A pattern for the start of a line that only such a file has.
    signature: str = ""
    #: Spellings of a missing value, for the columns whose whole names match each pattern.
    missing: Mapping[str, tuple[str, ...]] = dataclasses.field(default_factory=dict)
    #: The columns, if the file has no header.
    names: tuple[str, ...] = ()
    #: Whether the table starts right below the line with the signature.
    starts_below: bool = False
    #: The column of the time, and the quantity by which stations are compared.
    time: str | None = None
    value: str | None = None
    #: A pattern for the station's name, in its group.
    station: str | None = None
    #: For annual maxima, the month in which their year starts, or a pattern for its name.
    year_start: int | str | None = None
    #: Whether such a year has the number of the calendar year in which it ends.
    named_by_end: bool = False
    #: Whether 00 stands for a day or a month that is not known.
    unknown_days: bool = False
    #: A pattern for the lines that give the first and last of some rejected years, in its group.
    rejected: str | None = None


CONVENTIONS = (
    Convention(
        "USGS annual peaks",
        r"agency_cd\tsite_no\tpeak_dt\t",
        time="peak_dt",
        value="peak_va",
        year_start=10,
        named_by_end=True,
        unknown_days=True,
    ),
    Convention(
        "a USGS series",
        r"agency_cd\tsite_no\tdatetime\t",
        {".*": ("Ice", "Eqp", "Ssn", "Dis", "Bkw", "Rat", "Mnt", "Fld", "***", "-999999")},
    ),
    Convention(
        "NRFA annual maxima",
        r"\[AM Values\]",
        names=("date", "flow", "stage"),
        starts_below=True,
        value="flow",
        station=r"\[STATION NUMBER\]\s*(\w+)",
        year_start=r"Year Type, *Water Year, *([a-z]+)",
        rejected=r"\[AM Rejected\]([^\[]*)",
    ),
    Convention(
        "NDBC meteorological data",
        r"#?YY(?:YY)? +MM +DD +hh +(?:mm +)?WD(?:IR)? +WSPD ",
        {
            "WSPD|GST|WVHT|DPD|APD|VIS|TIDE|PTDY": ("99", "MM"),
            "WD|WDIR|MWD|ATMP|WTMP|DEWP": ("999", "MM"),
            "PRES|BAR": ("9999", "MM"),
        },
    ),
    Convention("a DWD series", r" *STATIONS_ID; *MESS_DATUM", {".*": ("-999",)}),
    Convention("an ECA&D series", r" *(?:STAID, *)?SOUID, *DATE,", {".*": ("-9999",)}),
    Convention(
        "a GRDC series",
        r"# *GRDC-No\.:",
        {".*": ("-999",)},
        station=r"# *GRDC-No\.: *(\w+)",
    ),
    Convention(
        "GHCN-daily data",
        r'"?STATION"?,.{0,200}DATE"?,.{0,2000}(?:PRCP|TMAX|TMIN|SNOW)',
        {".*": ("-9999",)},
    ),
    Convention(
        "CAMELS streamflow",
        r"\A\d{8} +\d{4} +\d\d +\d\d +-?\d+\.\d\d +[AMP](?::\S+)? *$",
        {"flow": ("-999",)},
        names=("gauge", "year", "month", "day", "flow", "flag"),
    ),
)


def recognise(top: str) -> tuple[Convention, int]:
    """The convention of a file that starts so, and the number of lines before its table."""
    for convention in CONVENTIONS:
        if match := search("^" + convention.signature, top):
            return convention, top.count("\n", 0, match.end()) + 1 if convention.starts_below else 0
    return Convention(), 0


def search(pattern: str, top: str) -> re.Match[str] | None:
    """A convention's pattern in the top of a file."""
    return re.search(pattern, top, re.MULTILINE | re.IGNORECASE)
