"""The check of the record, in words."""

from __future__ import annotations

from .._record.findings import pvalue_text
from .analysis import Analysis
from .document import Bullets, Facts, Part

_MOST_TESTS = 8


def parts(found: Analysis) -> list[Part]:
    """What was tested, and the p-values."""
    check = found.check
    if check.findings is None or check.record is None:
        return [Facts([("checked", "nothing")])]
    if check.in_order_of_size:
        return [Facts([("checked", "only for floors and caps, as the rows look sorted")])]
    what = f"{check.n:,} {'blocks' if found.blocks else 'rows'}"
    if found.storms:
        what = f"the mean of the high values in each of {check.n:,} years"
    elif found.pairs:
        what += " that have every column"
    if check.record.years is None:
        what += ", taking their order as time"
    if found.detrended:
        what += ", less the trend"
    tests = list(check.findings.pvalues.items())
    if len(tests) > _MOST_TESTS:
        tests = [("trend in any column", min(p for _, p in tests[:-2])), *tests[-2:]]
    names = {"change": "change in dependence"}
    return [Facts([("checked", what), *((names.get(k, k), pvalue_text(p)) for k, p in tests)])]


def warning(found: Analysis) -> list[Part]:
    """What opens the verdict on a record that is in doubt."""
    if not (doubts := found.check.doubts):
        return []
    said = "The record fails its check, so all the figures here may mislead."
    if found.check.in_order_of_size and len(doubts) == 1:
        said = "The record could not be checked in full."
    if found.design:
        return [f"{said} The doubts and their remedies stand with the design values."]
    return [said, Bullets(doubts, caution=True)]


def assurance(found: Analysis) -> list[Part]:
    """What closes the verdict on any other record."""
    check = found.check
    if check.findings is None:
        return [f"The record was not checked for a trend or a change, as {check.skipped}"]
    if check.doubts:
        return []
    faults = [] if found.detrended else ["trend"]
    faults += ["change in the dependence"]
    faults += [] if found.storms else ["memory", "floor", "cap"]
    listed = " or ".join(filter(None, [", ".join(faults[:-1]), faults[-1]]))
    bounded = found.floor or getattr(found.estimate, "_sides", None) is not None
    listed += " beyond those named" if bounded and not found.storms else ""
    start = "Apart from the linear trend, the" if found.detrended else "The"
    return [f"{start} check of the record finds no {listed}. Weak faults can pass it."]
