"""The checks of the record and of the model, in words."""

from __future__ import annotations

from .._joint.check import ModelCheck
from .analysis import Analysis
from .document import Bullets, Facts, Part, Table

_NAMES = {"change": "change in dependence", "memory": "serial correlation"}


def parts(found: Analysis) -> list[Part]:
    """What was tested, and the p-values."""
    if (check := found.check) is None:
        return [Facts([("checked", "nothing")])]
    if found.in_order_of_size:
        return [Facts([("checked", "only for floors and caps, as the rows look sorted")])]
    what = f"{check.n:,} {'blocks' if found.blocks else 'rows'}"
    if found.series:
        what = f"the mean of the high values in each of {check.n:,} "
        what += "years" if check.timed else "stretches of rows"
    elif found.pairs:
        what += " that have every column"
    if not check.timed:
        what += ", taking their order as time"
    if found.detrended:
        what += f", less {found.removed}"
    return [Facts([("checked", what), *((_NAMES.get(k, k), p) for k, p in check._test_rows())])]


def of_model(check: ModelCheck, found: Analysis) -> list[Part]:
    """The counts of the record, beside those of the fit."""
    apart = found.network and found.network.together  # Those joint events have their own table.
    shown = [k for k in check._shown() if check.column[k] >= 0 or not apart]
    rows = [[check._label(k), f"{check.observed[k]:,}", check._fitted(k)] for k in shown]
    unit = "storms" if found.series else "blocks" if found.blocks else "rows"
    others = len(check.columns) - len({*check.column[shown]} - {-1})
    return [
        f"How many {unit} of the record had each "
        f"event{f', less {found.removed}' * found.detrended}, and how many the fit expects. In "
        "brackets is the range in which it puts 95% of such records."
        + f" The other {others} columns have no smaller p-values."
        * bool(others),
        Table(["event", "observed", "fitted"], rows, 1),
        Facts(check._test_rows()),
    ]


def warning(found: Analysis) -> list[Part]:
    """What opens the verdict on a record that is in doubt."""
    if not (found.check and (doubts := found.texts(found.check.diagnostics))):
        return []
    said = "The record fails its check, so all the figures here may mislead."
    if found.in_order_of_size and len(doubts) == 1:
        said = "The record could not be checked in full."
    if found.design:
        return [f"{said} The doubts and their remedies stand with the answer."]
    return [said, Bullets(doubts, caution=True)]


def assurance(found: Analysis) -> list[Part]:
    """What closes the verdict on any other record."""
    if (check := found.check) is None:
        return [f"The record was not checked for a trend or a change, as {found.unchecked}"]
    if check.diagnostics:
        return []
    faults = ["trend"] * any(key.startswith("trend") for key in check.pvalues)
    faults += ["change of spread"] * any(key.startswith("spread") for key in check.pvalues)
    faults += ["change in the dependence"] * ("change" in check.pvalues)
    faults += [] if found.series else ["serial correlation", "floor", "cap"]
    if not faults:
        return []
    listed = " or ".join(filter(None, [", ".join(faults[:-1]), faults[-1]]))
    bounded = found.floor or found.bounds["n_floored"]
    listed += " beyond those named" if bounded and not found.series else ""
    start = f"Apart from {found.removed}, the" if found.detrended else "The"
    return [f"{start} check of the record finds no {listed}. Weak faults can pass it."]
