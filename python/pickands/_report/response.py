"""What an analysis says of a response: a table, a function, or the columns' weighted total."""

from __future__ import annotations

from .analysis import Analysis
from .design_values import Risk
from .document import Part, Table
from .network_values import Network
from .phrases import LIMITS, brief, once_in

#: The key of ``units`` that is the response's, unless a column has that name.
KEY = "response"


def name(design: Risk | Network) -> str:
    """What it is called."""
    asked, columns = design.questions, design.model.columns
    if asked.response is not None:
        return KEY
    if asked.weights:
        return "weighted total"
    return "total" if len(columns) > 1 else "value"


def unit(design: Risk | Network, found: Analysis) -> str:
    """Its unit, if that was given; a plain total has that which all its columns have."""
    if KEY in found.units and KEY not in found.data:
        return found.units[KEY]
    own = {found.unit(column) for column in found.data}
    plain = design.questions.response is None and not design.questions.weights
    return own.pop() if plain and len(own) == 1 else ""


def measure(design: Risk | Network) -> str:
    """What has the levels: the response of one event, or a year's greatest or sum."""
    wording = {"event": "{}", "year-max": "annual maximum {}", "year-sum": "annual sum of the {}"}
    return wording[design.questions.per].format(name(design))


def label(design: Risk | Network, found: Analysis) -> str:
    """That with its unit, for a heading or an axis."""
    return measure(design) + (f" [{own}]" if (own := unit(design, found)) else "")


def sentences(design: Risk | Network, found: Analysis, when: str) -> list[str]:
    """Its level for the longest period, its mean, and the periods of its given values."""
    own, said, (periods, mean) = unit(design, found), [], design.losses
    if design.periods and (level := design.periods[-1].response):
        title = design.clock.title(design.periods[-1].period)
        said.append(f"The {title} of the {measure(design)}{when} is {brief(level, own, LIMITS)}.")
    if mean is not None:
        said.append(f"The mean {measure(design)}{when} is {brief(mean, own, LIMITS)}.")
    for k, value in enumerate(design.questions.response_values):
        assert periods is not None
        said.append(
            f"A {name(design)} above {f'{value:.10g} {own}'.rstrip()} in one {found.observation}"
            f"{when}: {once_in(periods[k], design.clock.unit, LIMITS)}."
        )
    return said


def parts(design: Risk | Network, found: Analysis) -> list[Part]:
    """Its levels beside those under the two extremes of dependence, and the reach of its table."""
    asked = design.questions
    levels = [(each.period, each.response) for each in design.periods if each.response]
    if not levels or len(found.data) == 1:
        return []
    rows = [
        [f"{period:,.10g}", *map(brief, (level, level.independence, level.complete_dependence))]
        for period, level in levels
    ]
    source = f" in {asked.response_name}" if asked.response_name else ""
    how = "once in a period" if asked.per == "event" else "in one year of so many"
    built: list[Part] = [
        f"The level of the {label(design, found)}{source} that is exceeded {how}:",
        Table([design.clock.unit, "as fitted", "if independent", "if fully dependent"], rows, 1),
    ]
    if asked.per == "year-sum" and asked.response is None:
        built.append("A negative total, which a fitted margin may allow, counts as 0.")
    if isinstance(asked.response, tuple | list) and (beyond := levels[0][1].beyond_table):
        below = levels[0][1].below_table
        built.append(
            f"The probability of an observation beyond the table's last x or y is {beyond:.2g}. "
            "The value at the edge is used there, and the upper limits allow for any higher one."
            # Less is rounding.
            + f" That of one below its first x or y is {below:.2g}."
            * (below > 1e-12)
        )
    return built
