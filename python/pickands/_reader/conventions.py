"""What the files of some agencies mean but do not say. This is data: the mechanisms are general.

Above a convention stands the text that it was checked against, where one could be had.
"""

from __future__ import annotations

import dataclasses
import re

from .schema import Convention, Fixed, Flag, Repeat

#: The characters at the top of a file in which its signature is sought.
TOP = 200_000

# The legend at the top of each NWIS file of peaks. Code O is "not from systematic data collection".
_PEAKS = Convention(
    "USGS annual peaks",
    r"agency_cd\tsite_no\tpeak_dt\t",
    flags=(
        Flag(
            "peak_va", "peak_cd", {"left_censored": "4", "right_censored": "8", "historic": "[7O]"}
        ),
        Flag("peak_va", "year_last_pk", {"highest_since": r"^\d{4}$"}),
        Flag("gage_ht", "gage_ht_cd", {"left_censored": "4"}),
        Flag("gage_ht|ag_gage_ht", "peak_cd", {"historic": "[7O]"}),
        Flag("ag_gage_ht", "ag_gage_ht_cd", {"left_censored": "4"}),
    ),
    time="peak_dt",
    value="peak_va",
    year_start=10,
    named_by_end=True,
    unknown_days=True,
)
_STATUS = ("Ice", "Eqp", "Ssn", "Dis", "Bkw", "Rat", "Mnt", "Fld", "Pr", "Nd", "Dry", "ZFl", "***")
_NO_FLOW = {"zero": r"(?i:\b(?:ZFl|Dry)\b)"}
# The codes are those of real files.
_NRFA = Convention(
    missing={".*": ("-9999", "-9.999")},
    never_negative="flow",
    names=("date", "flow", "stage"),
    starts_below=True,
    value="flow",
    station=r"\[STATION NUMBER\]\s*(\w+)",
)
_FAILED = {"rejected": "[A-Z]"}

CONVENTIONS = (
    _PEAKS,
    # The reader of these cards in PeakFQ's source (j407xe.for). It does not read the stage or the
    # year, whose places are those of files from NWIS.
    dataclasses.replace(
        _PEAKS,
        name="USGS annual peaks on WATSTORE cards",
        signature=r"(?:[ZHNYI] ?\d{8}.*\n|\A(?=3\d{8} {7}))3[ \d]{15}\d{4}[ \d]{4}[ \d.-]{6}",
        missing={"peak_va": ("-8888",)},
        fixed=Fixed(
            "3",
            "[ZHNYI24*]",
            {"site_no": (2, 16), "peak_dt": (17, 24), "peak_va": (25, 31), "peak_cd": (32, 43)}
            | {"gage_ht": (44, 51), "gage_ht_cd": (52, 55), "year_last_pk": (60, 63)},
        ),
    ),
    # NWIS's lists of status codes and of qualification codes. Parameter 00060 is discharge.
    Convention(
        "a USGS series",
        r"agency_cd\tsite_no\tdatetime\t",
        {".*": (*_STATUS, "-999999")},
        flags=(
            Flag(".*_00060(?:_[0-9]+)?", "", _NO_FLOW),
            Flag("(.*_00060(?:_[0-9]+)?)", r"\1_cd", _NO_FLOW),
            Flag(
                "(.*)",
                r"\1_cd",
                {"left_censored": "<", "right_censored": ">", "rejected": r"\bX\b"},
            ),
        ),
    ),
    # The hour is from the manual of the R package winfapReader.
    dataclasses.replace(
        _NRFA,
        name="NRFA annual maxima",
        signature=r"\[AM Values\]",
        year_start=r"Year Type, *Water Year, *([a-z]+)",
        start_hour=9,
        rejected=r"\[AM Rejected\]([^\[]*)",
    ),
    dataclasses.replace(
        _NRFA,
        name="NRFA peaks over a threshold",
        signature=r"\[POT Values\]",
        rejected=r"\[POT Rejected\]([^\[]*)",
    ),
    # The file's own first lines.
    Convention(
        "an NRFA series",
        r"(?:dataType,parameter,([^,\n]*).*\n(?:data.*\n){0,9}?)?data,last,.*(?=\n\d)",
        names=("date", r"\1", "flag"),
        starts_below=True,
        station=r"^station,id,(\w+)",
    ),
    # NDBC, "Measurement Descriptions and Units": a field that is filled with nines is missing.
    Convention(
        "NDBC meteorological data",
        r"#?YY(?:YY)? +MM +DD +hh +(?:mm +)?(?:WD|WDIR|DIR) +W?SPD ",
        {
            "W?SPD|GST|GSP|WVHT|DPD|APD|VIS|TIDE|PTDY|GMN": ("99", "MM"),
            "WD|W?DIR|GDR|MWD|ATMP|WTMP|DEWP": ("999", "MM"),
            "PRES|BARO?|GTIME": ("9999", "MM"),
        },
        synonyms=(("BAR", "BARO", "PRES"), ("WD", "DIR", "WDIR"), ("SPD", "WSPD"), ("GSP", "GST")),
        short_rows=True,
    ),
    # BODC, "NTSLF format", for the layout. Flag M is improbable, N null, T interpolated.
    Convention(
        "BODC sea levels",
        r" *Cycle +Date +Time +ASLV\w+(?: +Residual)? *\n *Number +yyyy.*",
        flags=(Flag("level|residual", "", {"rejected": "M$", "missing": "N$"}),),
        letters="MNT",
        names=("cycle", "date", "time", "level", "residual"),
        starts_below=True,
        value="level",
        station=r"^Site: *(\S.*?) *$",
    ),
    # The University of Hawaii Sea Level Center's hourly.fmt.
    Convention(
        "UHSLC hourly sea levels",
        r"\d{3}[A-Z].{7}[12]\d{3}[ 01]\d[ 0-3]\d[12][ \d-]{59}\d$",
        {"level": ("9999",)},
        fixed=Fixed(
            r"\d{3}.{8}[12]\d{3}[ 01]\d[ 0-3]\d[12]",
            r"\d{3}[A-Za-z].{6}(?!.[12]\d{3})|9{80}",
            {"station": (1, 4), "year": (12, 15), "month": (16, 17), "day": (18, 19)},
            Repeat("hour", 0, 12, 5, {"level": (21, 25)}, line=(20, 20)),
        ),
    ),
    # GESLA's description of its flags: 0 in the last column means that a value is not to be used.
    Convention(
        "GESLA sea levels",
        r"# FORMAT VERSION \d.*\n(?:#.*\n){0,9}?# SITE NAME ",
        flags=(Flag("column 3", "column 4", {}), Flag("column 3", "column 5", {"rejected": "^0$"})),
        station=r"^# SITE NAME +(\S.*?) *$",
    ),
    # Real files: a decimal year, the level, the count of missing days and a flag.
    Convention(
        "PSMSL monthly sea levels",
        r"\A *\d{4}\.\d{4}; *-?\d+; *\d\d?;[01]{3} *$",
        {"column 2": ("-99999",)},
        flags=(Flag("column 2", "column [34]", {}),),
        time="column 1",
    ),
    Convention("a DWD series", r" *STATIONS_ID; *MESS_DATUM", {".*": ("-999",)}),
    # Each file's own legend: quality 1 is suspect.
    Convention(
        "an ECA&D series",
        r" *(?:STAID, *)?SOUID, *DATE,",
        {".*": ("-9999",)},
        flags=(Flag("(.*)", r"Q_\1", {"rejected": "^1$"}),),
    ),
    # Each file's own legend: flag 99 is "usage not recommended by the provider".
    Convention(
        "a GRDC series",
        r"# *GRDC-No\.:",
        {".*": ("-999",)},
        flags=(Flag("Original|Calculated", "Flag", {"rejected": "^99$"}),),
        station=r"# *GRDC-No\.: *(\w+)",
    ),
    # NOAA's readme.txt of GHCN-Daily, for all three: any quality flag names a failed check.
    Convention(
        "GHCN-daily data",
        r'"?STATION"?,.{0,200}DATE"?,.{0,2000}(?:PRCP|TMAX|TMIN|SNOW)',
        {".*": ("-9999",)},
        flags=(
            Flag("([A-Z0-9]{4})", r"\1_ATTRIBUTES", {"rejected": "^[^,]*,[A-Z]"}),
            Flag("[A-Z0-9]{4}", "Quality Flag", _FAILED),
        ),
    ),
    Convention(
        "GHCN-daily records",
        r"\A[A-Z]{2}[\w-]{9}\d{6}[A-Z][A-Z0-9*]{3}[ \d-]{4}\d",
        {".*": ("-9999",)},
        flags=(Flag("(.{4})", r"\1_QFLAG", _FAILED), Flag("(.{4})", r"\1_MFLAG", {})),
        fixed=Fixed(
            r".{11}\d{6}\S{4}",
            "$",
            {"station": (1, 11), "year": (12, 15), "month": (16, 17)},
            Repeat(
                "day",
                *(1, 31, 8),
                {"{}": (22, 26), "{}_MFLAG": (27, 27), "{}_QFLAG": (28, 28)},
                quantity=(18, 21),
            ),
        ),
    ),
    Convention(
        "GHCN-daily data with a row for each element",
        r"\A(?:ID,DATE,ELEMENT,.*\n)?[A-Z]{2}[\w-]{9},\d{8},[A-Z][A-Z0-9]{3},-?\d+,.?,.?,.?,\d*$",
        {".*": ("-9999",)},
        flags=(
            Flag("DATA_VALUE", "Q_FLAG", _FAILED),
            Flag("DATA_VALUE", "[MS]_FLAG|OBS_TIME", {}),
            Flag("column 4", "column 6", _FAILED),
            Flag("column 4", "column [578]", {}),
        ),
    ),
    # The file's own header.
    Convention(
        "a Bureau of Meteorology series",
        r"Product code,Bureau of Meteorology station number,",
        flags=(
            Flag(
                "(?:Rainfall amount|M..imum temperature) .*",
                "Period over which .*|Days of accumulation .*",
                {"accumulated": r"^(?![01](?:\.0)?$)\d"},
            ),
        ),
    ),
    # The legend of ECCC's historical climate data: A and F are accumulated, while C and L stand on
    # the days whose amount is not known.
    Convention(
        "ECCC daily weather",
        r'.{0,200}Date/Time"?,.{0,600}Total Precip Flag',
        flags=(
            Flag(r"(Total \w+) \(.*", r"\1 Flag", {"accumulated": "^[AF]$", "rejected": "^[CL]$"}),
        ),
    ),
    # Météo-France's description of its "données climatologiques de base": code 2 is doubtful.
    Convention(
        "a Météo-France series",
        r"NUM_POSTE;NOM_USUEL;",
        flags=(Flag("(.*)", r"Q\1", {"rejected": "^2$"}),),
    ),
    # Each file's own legend: status 3 is doubtful, and for rain 4 is accumulated.
    Convention(
        "a series from ANA's HidroWeb",
        r"/*EstacaoCodigo;NivelConsistencia;Data;",
        flags=(
            Flag("(.*)", r"\1Status", {"rejected": "^3$"}),
            Flag(r"(Chuva\d\d)", r"\1Status", {"accumulated": "^4$"}),
        ),
        date_order="dmy",
        days=r"(?:Vazao|Cota|Chuva)([0-9]{2})",
    ),
    # IMGW's description of these files, for the codes. Their last column is the calendar's month.
    Convention(
        "IMGW daily hydrological data",
        r'\A"? *\d{9}"?,[^,]*,[^,]*,"?\d{4}"?(?:,"?\d\d"?){2}(?:,[-\d.]*){3},"?\d\d?"?$',
        {"stage": ("9999",), "flow": ("99999.999",), "temperature": ("99.9",)},
        names=(
            "station",
            "name",
            "river",
            "year",
            "month",
            "day",
            "stage",
            "flow",
            "temperature",
            "month",
        ),
        value="flow",
        first_month=11,
    ),
    # The file's own first lines.
    Convention(
        "an eHYD series",
        r"Werteformat:.*\n(?:.*\n){0,9}?Werte:",
        starts_below=True,
        station=r"^HZB-Nummer: *;? *(\d+)",
    ),
    Convention(
        "CAMELS streamflow",
        r"\A\d{8} +\d{4} +\d\d +\d\d +-?\d+\.\d\d +[AMP](?::\S+)? *$",
        {"flow": ("-999",)},
        flags=(Flag("flow", "flag", {"left_censored": "<", "right_censored": ">"}),),
        names=("gauge", "year", "month", "day", "flow", "flag"),
    ),
)


def recognise(top: str) -> tuple[Convention, int]:
    """The convention of a file that starts so, and the number of lines before its table."""
    for convention in CONVENTIONS:
        if match := search("^" + convention.signature, top):
            names = tuple(match.expand(name) or "value" for name in convention.names)
            above = top.count("\n", 0, match.end()) + 1 if convention.starts_below else 0
            return dataclasses.replace(convention, names=names), above
    return Convention(), 0


def search(pattern: str, top: str) -> re.Match[str] | None:
    """A convention's pattern in the top of a file."""
    return re.search(pattern, top, re.MULTILINE | re.IGNORECASE)
