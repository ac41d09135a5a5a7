"""Columns of numbers that label the rows and measure nothing: years, dates, row numbers."""

from __future__ import annotations

import re

import numpy as np

from .._base.types import FloatArray

_YEAR = r"year|yr|jahr|année|annee|año|ano|anno|jaar|år"
#: Names that are labels whatever the column holds.
_TIME = re.compile(
    rf"(?:(?:water|hydro\w*|calendar|decimal|accident|policy|fiscal) ?)?(?:{_YEAR})|wy"
    r"|(?:.* )?(?:date|datum|fecha|datetime|timestamp)(?: .*)?"
)
#: Names that are labels over whole numbers only: NO is also a gas, and time a duration.
_COUNTER = re.compile(
    r"month|monat|mois|day|tag|jour|doy|week|hour|minute|quarter|season|time|zeit|index|idx|row"
    r"|rownames|obs|observation|no|nr|#|n°|unnamed 0|(?:.* )?id|(?:row|site|station|policy|claim) "
    r"?(?:no|nr|number|code|id)"
)


def _plain(name: str) -> str:
    without_units = re.sub(r"[(\[][^(\[]*[)\]]", "", name[:200].casefold())
    return " ".join(re.findall(r"[^\W_]+°?|#", without_units))


def is_label_name(name: str) -> bool:
    """Whether a column of this name usually labels the rows."""
    return bool(_TIME.fullmatch(_plain(name)) or _COUNTER.fullmatch(_plain(name)))


def is_time_name(name: str) -> bool:
    """Whether this name says that the column holds years or dates."""
    return bool(_TIME.fullmatch(_plain(name)))


def is_label(name: str, values: FloatArray) -> bool:
    """Whether a column is, by its name or its values, a year, a date or a row number."""
    values = values[~np.isnan(values)]
    if is_time_name(name):
        return True
    if not values.size or np.abs(values).max() > 1e18:
        return False
    whole = bool((values == np.round(values)).all())
    if whole and is_label_name(name):
        return True
    low, high = values.min(), values.max()
    years = low >= 1600 and high <= 2200
    if years and re.search(rf"\b(?:{_YEAR})\b", _plain(name)):
        return True
    if len(values) < 5 or low == high:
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
