"""Time zones as files spell them."""

from __future__ import annotations

import re

#: Hours east of Greenwich. Where a name has several meanings, it has the North American one.
_HOURS = {
    name: hours
    for hours, names in {
        -11: "SST",
        -10: "HST",
        -9: "AKST HDT",
        -8: "PST AKDT",
        -7: "MST PDT",
        -6: "CST MDT",
        -5: "EST CDT",
        -4: "AST EDT",
        -3.5: "NST",
        -3: "ADT",
        -2.5: "NDT",
        0: "Z UT UTC GMT WET",
        1: "BST WEST CET MET MEZ",
        2: "CEST MEST MESZ EET",
        3: "EEST",
        8: "AWST",
        9: "JST KST",
        9.5: "ACST",
        10: "AEST CHST",
        10.5: "ACDT",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }.items()
    for name in names.split()
}
#: A pattern for any of those names.
NAMES = "|".join(sorted(_HOURS, key=len, reverse=True))

_ZONE = re.compile(
    rf"({NAMES})? ?(?:([-+])(0?[0-9]|1[0-4])(?::?([0-5][0-9]))?)?", re.IGNORECASE | re.ASCII
)


def offset(text: str) -> int | None:
    """The seconds by which a zone such as EST, +05:30 or UTC-3 is ahead of UTC."""
    if not (text and (match := _ZONE.fullmatch(text))):
        return None
    if match[2]:
        return int(f"{match[2]}1") * (3600 * int(match[3]) + 60 * int(match[4] or 0))
    return int(3600 * _HOURS[match[1].upper()]) if match[1] else None


def written(seconds: int) -> str:
    """An offset as ISO 8601 has it."""
    hours, minutes = divmod(abs(seconds) // 60, 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"
