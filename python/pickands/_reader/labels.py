"""Columns that label the rows and measure nothing: times, row numbers, stations and flags."""

from __future__ import annotations

import re

import numpy as np

from .._base.types import FloatArray

_YEAR = r"year|yr|jahr|année|annee|año|ano|anno|jaar|år|vuosi|rok|év|yıl|год|年|년|annees|années"
_WATER_YEAR = (
    r"(?:water|hydro\w*) ?(?:year|yr|jahr|jaar)|wy|(?:abfluss|wasser)jahr"
    r"|(?:ann[ée]e|año|ann?o) [hi]\w*dro\w*"
)
_DATE = r"(?:.* )?(?:date|datum|fecha|datetime|timestamp)(?: .*)?"
#: Each of these names only suggests a role. The values of the column must agree with it.
_TIME = re.compile(
    rf"(?:(?:calendar|decimal|accident|policy|fiscal) ?)?(?:{_YEAR})|{_WATER_YEAR}|{_DATE}"
)
#: Parts of the calendar, each with its greatest value. Hours may be written as 2359.
_CALENDAR = {
    "month|monat|mois": 12,
    "day|tag|jour|doy": 366,
    "week": 53,
    "hour|time|zeit": 24,
    "minute": 60,
    "quarter|season": 5,
}
_IDENTIFIER = re.compile(
    r"(?:.* )?id|(?:.* )?(?:row|site|station|policy|claim) ?(?:no|nr|number|code|id)|staid|souid"
    r"|rownames|unnamed 0|#|n°|nr|idx|row"
)
#: NO is also a gas, time a duration, and obs what was observed.
_COUNTER = re.compile(rf"{'|'.join(_CALENDAR)}|index|obs|observation|no|{_IDENTIFIER.pattern}")
#: The parts of a time. Over the right values, each of these names says that a column holds one.
_PARTS = {
    "year": rf"(?:# )?(?:{_YEAR}|yy|yyyy|jjjj|aaaa)|{_WATER_YEAR}|(?:.* )?(?:{_YEAR})(?: \w+)?",
    "month": r"month|mon|mo|mm|mnth|monat|mois|mes|mês|mese|maand|månad|måned|kk|месяц|月|월",
    "day": r"day|dy|dd|da|tag|tt|jour|jj|d[ií]a|giorno|dag|pv|день|日|일",
    "day of year": r"doy|yday|jday|day of (?:the )?year|julian(?: day)?",
    "hour": r"hour|hr|hh|hh24|hhmm|hrmn|stunde|heure|hora|ora|uur|time|zeit|uhrzeit|час|時|时",
    "minute": r"minute|minuto|minuut|min|mn|mi|mm",
    "second": r"second|sec|ss",
    "date": rf"{_DATE}|data|dato|дата|yyyy ?mm ?dd\w*|time|zeit|zeitstempel|day|tag|jour",
}
_PLACE = (
    r"stations?|stn|site|gauge|gage|pegel|messstelle|estaci[oó]n|estaç[aã]o|stazione|stasjon|poste"
    r"|posto|location|standort|buoy|ticker|станция"
)
_STATION = re.compile(
    rf"(?:# )?(?:(?:\w+ )?(?:{_PLACE}) ?(?:name|id|no|nr|number|nummer|code)?|staid|id|name|symbol)"
)
_STATION_LINE = re.compile(
    rf"[#\s]*(?:{_PLACE})[ _]?(?:name|id|no\.?|nr\.?|number|nummer|code)?\s*[:=\t][:=\s]*(\S.*)",
    re.IGNORECASE,
)
_FLAG = re.compile(
    r"(?:.* )?(?:[qm]?flags?|qc|qa|cd|qualit(?:y|é|e|ät|aet)|qualifiers?|attributes|sym|grade)"
    r"(?: .*)?|qn(?: \d+)?|qualitätsniveau|status|calidad|kwaliteit|state of value"
)
_POSITION = re.compile(r"lat(?:itude)?|lon(?:g|gitude)?|elev(?:ation)?|alt(?:itude)?|[ns]orthing")


def _plain(name: str) -> str:
    without_units = re.sub(
        r"[(\[][^(\[]*[)\]]|(?:/|\bper |\bpro |\bpar ).*(?:year|yr|jahr)", "", name[:200].casefold()
    )
    return " ".join(re.findall(r"[^\W_]+°?|#", without_units))


def names_part(name: str, part: str) -> bool:
    """Whether a name may be that of a part of a time, such as "month"."""
    return bool(re.fullmatch(_PARTS[part], _plain(name)))


def is_water_year(name: str) -> bool:
    """Whether a name says that its years are not those of the calendar."""
    return bool(re.fullmatch(_WATER_YEAR, _plain(name)))


def is_station_name(name: str) -> bool:
    """Whether a column of this name says where each row was measured."""
    return bool(_STATION.fullmatch(_plain(name)))


def is_place_name(name: str) -> bool:
    """Whether a name says so beyond doubt: an id may be a claim's, and a gauge its reading."""
    plain = _plain(name)
    return is_station_name(name) and plain not in ("id", "name", "symbol", "gauge", "gage", "pegel")


def is_zone_name(name: str) -> bool:
    """Whether a column of this name gives the time zone."""
    return bool(re.fullmatch(r"tz(?: cd)?|(?:time|zeit) ?zone|utc offset", _plain(name)))


def is_position_name(name: str) -> bool:
    """Whether a column of this name gives a station's coordinates."""
    return bool(_POSITION.fullmatch(_plain(name)))


def is_flag_name(name: str, names: list[str]) -> bool:
    """Whether a name is that of the codes for another column's quality, as Q_RR is for RR."""
    return bool(_FLAG.fullmatch(_plain(name))) or (name[:2] == "Q_" and name[2:] in names)


def is_quality_name(name: str) -> bool:
    """Whether a column's words judge the readings. A status may be that of a claim."""
    return bool(_FLAG.fullmatch(plain := _plain(name))) and not re.search("status|grade", plain)


def station_in(lines: list[str]) -> str | None:
    """The name in the last line such as "Station: Dover", with tabs between its cells."""
    found = (_STATION_LINE.match(line[:300]) for line in reversed(lines))
    names = (match[1].split() for match in found if match)
    return next((" ".join(words) for words in names if len(words) < 12), None)


def is_label_name(name: str) -> bool:
    """Whether a column of this name usually labels the rows."""
    return bool(_TIME.fullmatch(_plain(name)) or _COUNTER.fullmatch(_plain(name)))


def is_time_name(name: str) -> bool:
    """Whether this name suggests years or dates."""
    return bool(_TIME.fullmatch(_plain(name)))


def may_be_serial(name: str, values: FloatArray) -> bool:
    """Whether numbers under the name of a date are days since 1900, and no level above a datum."""
    plain = _plain(name)
    if not (len(values) and values.min() > 60 and values.max() < 100_000):
        return False
    recent = values.min() > 15_000 and values.max() < 60_000
    if recent and not plain.endswith(" datum"):
        return True
    return plain in ("date", "fecha") or _in_order(values, 1)


def _in_order(values: FloatArray, share: float = 0.8) -> bool:
    steps = np.diff(values)
    return bool(max((steps >= 0).sum(), (steps <= 0).sum()) >= share * len(steps) and steps.any())


def _agrees(name: str, values: FloatArray, whole: bool) -> bool:
    """Whether values are those of the label that their name suggests."""
    plain, low, high = _plain(name), values.min(), values.max()
    if is_time_name(name):
        years = (low >= 1000 and high < 3000) or (whole and low >= 0 and high < 100)
        if not re.fullmatch(_DATE, plain):
            return bool(years or (whole and low >= 0 and high < 1e6) or _in_order(values, 1))
        # Seconds since 1970, or digits such as 20240131.
        return bool(low >= 100_000 or _in_order(values, 1) or may_be_serial(name, values))
    if not (whole and _COUNTER.fullmatch(plain)):
        return False
    most = next((most for names, most in _CALENDAR.items() if re.fullmatch(names, plain)), 0)
    clock = most == 24 and high <= 2400 and (values % 100 < 60).all()
    counts = high <= 2 * len(values) and len(np.unique(values)) == len(values)
    return bool(
        _IDENTIFIER.fullmatch(plain)
        or (low >= 0 and (high <= most or clock or counts or low == high or low >= 100_000))
        or _in_order(values)
    )


def is_label(name: str, values: FloatArray) -> bool:
    """Whether a column holds years, dates or row numbers. Its name can only support that."""
    named_year = re.search(rf"\b(?:{_YEAR})\b", _plain(name))
    first = values[:50][np.abs(values[:50]) < 1e18]
    if (
        not (named_year or is_time_name(name))
        and len(first) > 2
        and (first % 1).any()
        and np.ptp(np.sign(np.diff(first)))
    ):
        return False  # Most measurements show themselves at once.
    values = values[~np.isnan(values)]
    if not values.size or np.abs(values).max() > 1e18:
        return False
    whole = bool((values == np.round(values)).all())
    if _agrees(name, values, whole):
        return True
    low, high = values.min(), values.max()
    years = low >= 1600 and high <= 2200
    if years and named_year:
        return True
    if len(values) < 5 or low == high:
        return False
    if not whole and np.ptp(np.sign(np.diff(values[:50]))):
        return False
    steps = np.diff(values if values[0] < values[-1] else values[::-1])
    if (steps > 0).all() and np.isclose(steps, np.median(steps), rtol=0.02).mean() > 0.6:
        return True
    if not whole:
        return False
    if years:  # In order, or nearly every year once.
        distinct = len(np.unique(values))
        return bool((steps >= 0).all() or distinct == len(values) > 0.7 * (high - low))
    month, day = values // 100 % 100, values % 100
    calendar = (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    return bool(low >= 1600_00_00 and high <= 2200_00_00 and calendar.all())
