"""Numbers that stand for a missing value: those that a file declares, and those that look it."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from .._base.types import FloatArray

_USUAL = re.compile(
    r"-9{2,}(\.9*0?)?|9{3,}(\.9*0?)?|-32768\.0|-?3276[67]\.0|-?8{3,}\.0|.*e\+[23]\d"
)
_MISSING = (
    r"missing|no[ _]?data|(?:fill|null|invalid)[ _]?value|rinval|fehl|lücke|manquant|lacune"
    r"|faltante|ausente|sin dato|mancant|ontbrek|saknas|mangl"
)
_SAYS_MISSING = re.compile(_MISSING, re.IGNORECASE)
_NUMBER = r"(-?[0-9]{1,12}(?:\.[0-9]{1,9})?)(?![\w/%-]|[.,:][0-9])"
_LINK = r"values?|data|codes?|flags?|is|are|as|by|with|set|to|written|coded|marked|indicate[sd]"
_DECLARATIONS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?:{_MISSING})[^\W\d_]{{0,9}}(?:[\s_:=(\"']|{_LINK}){{0,12}}{_NUMBER}",
        rf"(?<![\w.-]){_NUMBER}(?:[\s:=\"'-]|means|for|{_LINK}){{1,8}}(?:{_MISSING})",
    )
]
_NINES = re.compile(r"(?<![\w.])-9{2,}(?:\.\d+)?(?![\w-]|\.\d)")


def is_usual(number: float) -> bool:
    """Whether a number is of the kind that stands for "missing", as -999 is."""
    return bool(_USUAL.fullmatch(repr(number)))


def declared(lines: Iterable[str]) -> list[float]:
    """The codes in lines such as "Missing values: -777". Most positive numbers are counts."""
    codes = []
    for line in (line[:300] for line in lines if _SAYS_MISSING.search(line[:300])):
        named = [float(text) for pattern in _DECLARATIONS for text in pattern.findall(line)]
        codes += [code for code in named if code < 0 or is_usual(code)]
        codes += filter(is_usual, map(float, _NINES.findall(line)))
    return list(dict.fromkeys(codes))


def explanation(code: str, name: str, lines: Iterable[str]) -> str | None:
    """What the legend of a column says of a code, as in "RH = rain (-1 for <0.05 mm)"."""
    for line in lines:
        if re.match(rf"[#\s]*{re.escape(name)}\s*[=:]", line):
            found = re.findall(rf"(?<![\w.-]){re.escape(code)}(?= ?[^\d. ])[^(),;]+", line[:1000])
            return found[-1].strip() if found else None
    return None


def suspected(values: FloatArray) -> list[float]:
    """Values at either end that lie apart from the rest, as codes for "missing" would."""
    found = []
    for end in (np.fmin, np.fmax) if values.size else ():
        rest = values
        for _ in range(3):
            extreme = float(end.reduce(rest))
            count = int(np.count_nonzero(rest == extreme))
            if count < 2 and not is_usual(extreme):
                break
            rest = rest[(rest < extreme) | (rest > extreme)]
            if not (rest.size and _stands_apart(extreme, count, rest)):
                break
            found.append(extreme)
    return list(dict.fromkeys(found))


def _stands_apart(extreme: float, count: int, rest: FloatArray) -> bool:
    low, high = float(rest.min()), float(rest.max())
    if is_usual(extreme):
        far = abs(extreme) / 2 > max(-low, high)
        return far or count > max(2, (len(rest) + count) / 20) or extreme < 0 <= low
    if len(rest) < 10 or low == high:
        return False
    if extreme < 0 <= low:
        return count > 2 or -extreme > high
    if low < 0 and extreme < low:  # The rest may hold a second code.
        above = rest[rest > low]
        if above.min() >= 0 and len(rest) - len(above) > 1:
            return True
    return max(low - extreme, extreme - high) > high - low
