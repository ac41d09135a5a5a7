"""The level of a response, under the fitted dependence and under its two extremes."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from .. import families
from .._base.diagnostic import warn
from .._base.interval import Interval, around
from .._base.types import FloatArray
from .._risk import joint_tail
from .._risk.model import Model
from .._risk.response import FINE, ROUGH, Tabulated
from .._risk.surface import Response, Table, not_rising
from .answers import ResponseLevel
from .ensemble import RESPONSE, Ensemble

#: The share of the level's own probability that may lie beyond a table without a warning.
_TOLERATED = 0.05
_WORK = 4 * ROUGH.rays


def response_level(ensemble: Ensemble, response: Response, chances: FloatArray) -> ResponseLevel:
    """The levels that are exceeded with these probabilities."""
    found = np.array([_one_chance(ensemble, response, chance) for chance in chances.ravel()])
    fitted, independent, complete = (
        around(value, low, high, ensemble.level)
        for value, low, high in found.reshape(-1, 9).T.reshape(3, 3, *chances.shape)
    )
    beyond = below = 0.0
    if isinstance(response, Table):
        beyond = beyond_table(ensemble.fitted, response).item()
        # Readings at the first x or y, such as dry days, lie in the table.
        firsts = (np.nextafter(axis[:1], -np.inf) for axis in response.axes)
        below = (
            1 - joint_tail.both(ensemble.fitted.copula, *ensemble.fitted.chances(*firsts)).item()
        )
        warn_of_table(response, beyond, chances.min(initial=1))
    return ResponseLevel(
        **fitted,
        independence=Interval(**independent),
        complete_dependence=Interval(**complete),
        beyond_table=beyond,
        below_table=below,
    )


def _one_chance(ensemble: Ensemble, response: Response, chance: float) -> list[list[float]]:
    """For each of the three cases, the value and its limits."""
    table = Tabulated(response, ensemble.fitted, chance, FINE)
    if table.falls():
        raise not_rising()
    values = _cases(table, response, ensemble.fitted, chance)[0]

    def held(model: Model) -> FloatArray:
        return _cases(Tabulated(response, model, chance, ROUGH), response, model, chance)

    found = ensemble.fields(values, ensemble.ask(held, _WORK), RESPONSE)
    if isinstance(response, Table):
        worst = ensemble.ask(functools.partial(_at_worst, response, chance), _WORK)
        found["high"] = np.maximum(found["high"], ensemble.fields(values, worst, RESPONSE)["high"])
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
    levels[beyond_table(model, table).ravel() >= chance, 0] = np.inf
    return np.where(levels > table.highest, np.inf, levels)


def beyond_table(model: Model, table: Table) -> FloatArray:
    """The chance of a value past the table's last x or y."""
    return joint_tail.either(model.copula, *model.chances(*(axis[-1:] for axis in table.axes)))


def warn_of_table(table: Table, beyond: float, chance: float) -> None:
    """Warn if the table was raised, or is too short for an answer of this chance."""
    if table.raised:
        warn(
            "response-table",
            f"The table falls in places, by up to {table.raised:.3g}; it was raised to be level.",
        )
    if beyond > _TOLERATED * chance:
        warn(
            "response-table",
            f"The probability beyond the table's last x or y is {beyond:.2g}, against {chance:.2g} "
            "for the level. The value at the edge is used there, so the level may be too low. "
            "Extend the table.",
        )
