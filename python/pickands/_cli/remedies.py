"""The library's warnings and errors, with flags in place of Python's arguments."""

from __future__ import annotations

import re

_PHRASES = {
    "give fit_joint time= and trend=True": "add a column of years or dates and give --trend",
    "give fit_joint trend=True": "give --trend",
    "give fit_joint the series with threshold=": "analyse the series with --threshold",
    "with block_maxima": "with --block",
    "give time=": "add a column of years or dates",
    "pass time=": "add a column of years or dates",
    "pass that value as floor=(...)": "give that value to --floor",
    "give it as floor=": "give it to --floor",
    "censored=flags": "--censored",
    "pass censored=": "analyse maxima with --censored",
    "Check floor and censored": "Check --floor and --censored",
    "floor and censored need": "--floor and --censored need",
    "censored is missing": "--censored is missing",
    "Rely on confidence_band, which allows": "Rely on the intervals, which allow",
    "Look at margins.plot_quantiles(), and try other margins": (
        "Look at the margins in --report, and try other --margins"
    ),
    "assume a family with fit_family": "use a longer record",
    "see compare_families": "see --family all",
    "distribution='gev'": "--margins gev",
    "pass endpoint='none'": "choose another --estimator",
    "Lower threshold or run": "Lower --threshold or --run",
    "(raise run)": "(raise --run)",
    "trend=True": "--trend",
}
_NAMES = "threshold|run|lag|floor|censored|interval|family|margins"
#: A quoted text is the user's, such as a column's name, and stays as it is.
_FOUND = re.compile(
    "|".join(map(re.escape, _PHRASES))
    + rf"|(?<![\w-])(?P<name>{_NAMES})=(?P<value>\d)?"
    + r"""|(?<!\w)(?:'(?:[^'\\]|\\.)*'|"[^"]*")"""
)


def in_flags(message: str) -> str:
    """``message`` as a user of the command can act on it."""

    def replaced(found: re.Match[str]) -> str:
        if found["name"]:
            return f"--{found['name']} {found['value'] or ''}".rstrip()
        return _PHRASES.get(found[0], found[0])

    return _FOUND.sub(replaced, message)
