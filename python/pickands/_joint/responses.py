"""The level of a response, under the fitted dependence and under its two extremes."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from .. import families
from .._base.interval import Interval, around
from .._base.types import FloatArray
from .._risk import joint_tail
from .._risk.model import Model
from .._risk.response import FINE, ROUGH, Tabulated
from .._risk.surface import Response, Table, not_rising
from .._warnings import warn
from .answers import ResponseLevel
from .questions import RESPONSE, Asker

#: The share of the level's own probability that may lie beyond a table without a warning.
_TOLERATED = 0.05
_WORK = 4 * ROUGH.rays


def response_level(asker: Asker, response: Response, chances: FloatArray) -> ResponseLevel:
    """The levels that are exceeded with these probabilities."""
    found = np.array([_one_chance(asker, response, chance) for chance in chances.ravel()])
    fitted, independent, complete = (
        around(value, low, high, asker.level)
        for value, low, high in found.reshape(-1, 9).T.reshape(3, 3, *chances.shape)
    )
    beyond = below = 0.0
    if isinstance(response, Table):
        beyond = _beyond(asker.fitted, response).item()
        below = (
            1 - joint_tail.both(asker.fitted.copula, *_at_edge(asker.fitted, response, 0)).item()
        )
        _warn_of_table(response, beyond, chances.min(initial=1))
    return ResponseLevel(
        **fitted,
        independence=Interval(**independent),
        complete_dependence=Interval(**complete),
        beyond_table=beyond,
        below_table=below,
    )


def _one_chance(asker: Asker, response: Response, chance: float) -> list[list[float]]:
    """For each of the three cases, the value and its limits."""
    table = Tabulated(response, asker.fitted, chance, FINE)
    if table.falls():
        raise not_rising()
    values = _cases(table, response, asker.fitted, chance)[0]

    def held(model: Model) -> FloatArray:
        return _cases(Tabulated(response, model, chance, ROUGH), response, model, chance)

    found = asker.fields(values, asker.ask(held, _WORK), RESPONSE)
    if isinstance(response, Table):
        worst = asker.ask(functools.partial(_at_worst, response, chance), _WORK)
        found["high"] = np.maximum(found["high"], asker.fields(values, worst, RESPONSE)["high"])
    return [[found[name][case] for name in ("value", "low", "high")] for case in range(3)]


def _cases(
    table: Tabulated, response: Callable[..., FloatArray], model: Model, chance: float
) -> FloatArray:
    together = response(*(margin.isf(np.array([chance])) for margin in model.margins))
    apart = table.level(families.Independence())
    return np.column_stack([table.level(model.copula), apart, together.ravel()])


def _at_worst(table: Table, chance: float, model: Model) -> FloatArray:
    """The three levels if every level is exceeded beyond the table."""
    mesh = ROUGH._replace(radii=2 * ROUGH.radii)
    levels = _cases(Tabulated(table.at_worst, model, chance, mesh), table.at_worst, model, chance)
    levels[_beyond(model, table).ravel() >= chance, 0] = np.inf
    return np.where(levels > table.highest, np.inf, levels)


def _at_edge(model: Model, table: Table, edge: int) -> list[FloatArray]:
    return [m.sf(axis[[edge]]) for m, axis in zip(model.margins, table.axes, strict=True)]


def _beyond(model: Model, table: Table) -> FloatArray:
    return joint_tail.either(model.copula, *_at_edge(model, table, -1))


def _warn_of_table(table: Table, beyond: float, chance: float) -> None:
    if table.raised:
        warn(f"The table falls in places, by up to {table.raised:.3g}; it was raised to be level.")
    if beyond > _TOLERATED * chance:
        warn(
            f"The probability beyond the table's last x or y is {beyond:.2g}, against {chance:.2g} "
            "for the level. The value at the edge is used there, so the level may be too low. "
            "Extend the table."
        )
