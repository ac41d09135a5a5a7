"""The distribution of a row that comes from one of several models.

Its chances are weighted sums of theirs. To go back from a chance to a value, or to the chances
that it stands for in each model, every margin is tabulated once, when that is first needed.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from .._base.types import FloatArray, IntArray
from . import joint_tail
from .model import Model

#: The steps of the table in −log(−log(1 − p)): for one model, and for resamples, which only set
#: limits. A joint chance errs by about an eighth of the square of the step.
_FINE_STEP, _ROUGH_STEP = 0.004, 0.25
#: The steps of regula falsi from a cell of the table to a value. Each gains two digits or more.
_FINE_ROUNDS, _ROUGH_ROUNDS = 4, 2
#: A value whose chance errs by less than this share is right but for rounding after its next step.
_SETTLED = 1e-9
#: The values that are found at a time. Their many temporary arrays then stay in the cache.
_AT_ONCE = 16_000
#: More than −log of any positive float, so that the rows of a table can be searched as one.
_ROW = 1000.0


def mixed(models: Sequence[Model], weights: Sequence[Any] | FloatArray) -> Model:
    """The distribution of a row that comes from ``models[k]`` with probability ``weights[k]``.

    A weight is a number, or a column with an entry for each resample. The weights of a resample
    may add up to a little more or less than 1, if the number of rows is itself uncertain: rare
    events then become that much more or less common.

    The copula is None unless there are two columns, and every model has one.
    """
    own = [np.asarray(weight, dtype=np.float64) for weight in weights]
    if len(own) != len(models) or not all(each.shape[1:] == (1,) or not each.ndim for each in own):
        raise ValueError("Each model needs one weight: a number, or a column for the resamples.")
    columns = zip(*(model.margins for model in models), strict=True)
    margins = [MixedMargin(column, own) for column in columns]
    return with_copulas(Model(None, margins), [model.copula for model in models])


def with_copulas(mixture: Model, copulas: Sequence[Any]) -> Model:
    """The mixture of the same margins under other copulas. It shares their tables."""
    joint = len(mixture.margins) == 2 and all(copula is not None for copula in copulas)
    return Model(MixedCopula(copulas, mixture.margins) if joint else None, mixture.margins)


class _Table(NamedTuple):
    """Rising values with their chances, with the rows of all resamples laid end to end."""

    values: FloatArray
    #: The chance in each model, and the weighted sum of those.
    parts: list[FloatArray]
    total: FloatArray
    #: What rises through the whole table, and the number of each row, as a column.
    keys: FloatArray
    rows: IntArray


class MixedMargin:
    """One column of a mixture."""

    def __init__(self, margins: Sequence[Any], weights: Sequence[FloatArray]) -> None:
        self.margins, self.weights = margins, weights
        self._sum = np.asarray(sum(weights))
        self._last: tuple[FloatArray, list[FloatArray]] | None = None
        self._solved: dict[bytes, FloatArray] = {}

    def sf(self, values: FloatArray) -> FloatArray:
        """The probability of exceeding ``values``."""
        parts = self._each(values)
        chance = self._stretched(self.weighted(parts), self._sum, 1.0)
        self._last = chance.copy(), parts
        return chance

    def isf(self, chance: FloatArray) -> FloatArray:
        """The values that are exceeded with probability ``chance``."""
        if np.ndim(chance) > 1 or not self.resampled:
            return self._solve(chance)
        # What all resamples are asked, they are asked again under each kind of tail.
        if (key := np.asarray(chance).tobytes()) not in self._solved:
            self._solved[key] = self._solve(chance)
        return self._solved[key].copy()

    def _solve(self, chance: FloatArray) -> FloatArray:
        """`isf`, for a few entries of the last axis at a time."""
        size = max(_AT_ONCE // self._table.rows.size, 1)
        if not np.ndim(chance) or chance.shape[-1] <= size:
            return self._refined(chance)
        # In order, a piece lies close together in the table, and mostly on one side of a threshold.
        order = np.argsort(chance) if chance.ndim == 1 else np.arange(chance.shape[-1])
        pieces = np.split(chance[..., order], range(size, len(order), size), axis=-1)
        values = np.concatenate([*map(self._refined, pieces)], axis=-1)
        values[..., order] = values.copy()
        return values

    def _refined(self, chance: FloatArray) -> FloatArray:
        table, (wanted, cell) = self._table, self._find(chance)
        ends = table.values[cell], table.values[cell + 1], table.total[cell], table.total[cell + 1]
        return self._falsi(ends, wanted, _ROUGH_ROUNDS if self.resampled else _FINE_ROUNDS)

    def _falsi(self, ends: tuple[FloatArray, ...], wanted: FloatArray, rounds: int) -> FloatArray:
        """The value after these rounds, from the two ends of a bracket and their chances."""
        low, high, often, seldom = ends
        middle = _between(low, high, often, seldom, wanted)
        if not rounds:
            return middle
        found = self.weighted(self._each(middle))
        under = found > wanted
        low, often = np.where(under, middle, low), np.where(under, found, often)
        high, seldom = np.where(under, high, middle), np.where(under, seldom, found)
        ends = low, high, often, seldom
        if middle.ndim != 1:
            return self._falsi(ends, wanted, rounds - 1)
        values, rough = _between(*ends, wanted), np.abs(found - wanted) > _SETTLED * wanted
        if rounds > 1 and rough.any():
            values[rough] = self._falsi(tuple(x[rough] for x in ends), wanted[rough], rounds - 1)
        return values

    def parts(self, chance: FloatArray) -> list[FloatArray]:
        """In each model, the probability of exceeding what the mixture exceeds with ``chance``."""
        # A question about values has just come from them, and needs no table to go back.
        if self._last is not None and np.array_equal(self._last[0], chance):
            return self._last[1]
        table, (wanted, cell) = self._table, self._find(chance)
        after = cell + 1
        seldom = table.total.take(after)
        share = np.clip((wanted - seldom) / np.maximum(table.total[cell] - seldom, 1e-300), 0, 1)
        rest = 1 - share
        return [np.minimum(p.take(cell) * share + p.take(after) * rest, 1) for p in table.parts]

    def weighted(self, parts: Sequence[FloatArray]) -> FloatArray:
        """The sum of a chance in each model, by their weights."""
        return np.asarray(sum(w * part for w, part in zip(self.weights, parts, strict=True)))

    @cached_property
    def modelled(self) -> FloatArray | float:
        """The greatest chance whose value every model's fit gives."""
        edges = [np.atleast_1d(getattr(margin, "modelled", 1.0)) for margin in self.margins]
        pairs = zip(self.margins, edges, strict=True)
        starts = [margin.isf(edge) for margin, edge in pairs if (edge < 1).any()]
        return self.sf(np.max(np.broadcast_arrays(*starts), axis=0)) if starts else 1.0

    @cached_property
    def resampled(self) -> bool:
        """Whether it stands for many resamples."""
        return self.weighted(self._each(np.zeros(1))).ndim > 1

    def _each(self, values: FloatArray) -> list[FloatArray]:
        with np.errstate(over="ignore"):
            return [margin.sf(values) for margin in self.margins]

    def _stretched(self, chance: FloatArray, old: Any, new: Any) -> FloatArray:
        """Chances that end at ``new`` instead of ``old``. Only the commoner half are moved."""
        knee = np.minimum(self._sum, 1) / 2
        moved = new - (old - chance) * (new - knee) / (old - knee)
        return np.where(chance > knee, np.minimum(moved, new), chance)

    def _find(self, chance: FloatArray) -> tuple[FloatArray, IntArray]:
        """The weighted sum that ``chance`` stands for, and the entry before it in the table."""
        table, wanted = self._table, self._stretched(np.asarray(chance), 1.0, self._sum)
        size = len(table.keys) // table.rows.size
        cell = np.searchsorted(table.keys, _keys(wanted, table.rows)) - 1
        return wanted, np.clip(cell, table.rows * size, (table.rows + 1) * size - 2)

    @cached_property
    def _table(self) -> _Table:
        values = self._nodes()
        found = [np.broadcast_to(part, values.shape) for part in self._each(values)]
        # The first and the last value come twice, to hold what lies at them and beyond.
        ends = [(0, 0)] * (values.ndim - 1) + [(1, 1)]
        parts = [np.pad(part, ends, constant_values=(1, 0)) for part in found]
        total = np.minimum.accumulate(self.weighted(parts), axis=-1)
        rows = np.arange(len(values))[:, None] if self.resampled else np.array(0)
        return _Table(
            np.pad(values, ends, mode="edge").ravel(),
            [part.ravel() for part in parts],
            total.ravel(),
            _keys(total, rows).ravel(),
            rows,
        )

    def _nodes(self) -> FloatArray:
        """Rising values, between which neither the mixture's chance nor a model's changes much."""
        step = _ROUGH_STEP if self.resampled else _FINE_STEP
        # Even up to a chance of 1e-7, and then ever wider, down to the least floats.
        variates = np.r_[np.arange(-3, 16, step), np.geomspace(16, 680, round(6 / step))]
        grid = -np.expm1(-np.exp(-variates))
        stride, own = (len(self.margins) + 1) // 2, []
        least, alone = np.array(np.inf), np.array(-np.inf)
        with np.errstate(all="ignore"):
            for k, (margin, weight) in enumerate(zip(self.margins, self.weights, strict=True)):
                levels = margin.isf(grid)
                own.append(levels[..., k % stride :: stride])
                least = np.minimum(least, levels)
                # The mixture exceeds this with at least the grid's chance, by this model alone.
                level = margin.isf(np.minimum(grid / weight, grid[0]))
                alone = np.maximum(alone, np.where(grid < weight, level, -np.inf))
        own.append(np.maximum(least, alone))
        lead = own[-1].shape[:-1]
        nodes = np.concatenate([np.broadcast_to(x, (*lead, x.shape[-1])) for x in own], axis=-1)
        return np.sort(np.clip(nodes, -1e300, 1e300), axis=-1)


class MixedCopula(joint_tail.Survival):
    """The dependence of two columns of a mixture: that within the models, and that between them."""

    def __init__(self, copulas: Sequence[Any], margins: Sequence[MixedMargin]) -> None:
        self.copulas, self.margins = copulas, margins

    @cached_property
    def resampled(self) -> bool:
        own = any(map(joint_tail.resampled, self.copulas))
        return own or any(margin.resampled for margin in self.margins)

    def both(self, p: FloatArray, q: FloatArray) -> FloatArray:
        chance = self.margins[0].weighted(self.parts("and", p, q))
        return np.asarray(np.minimum(chance, np.minimum(p, q)))

    def parts(self, kind: str, p: FloatArray, q: FloatArray) -> list[FloatArray]:
        """The probability of the mixture's event of this ``kind``, in a row of each model."""
        first, second = self.margins
        if kind != "kendall":
            each = zip(self.copulas, first.parts(p), second.parts(q), strict=True)
            return [joint_tail.PROBABILITY[kind](*one) for one in each]

        def within(k: int, p: FloatArray, q: FloatArray) -> FloatArray:
            whole = joint_tail.both(self.copulas[k], first.parts(p)[k], second.parts(q)[k])
            return np.asarray(first.weights[k] * whole)

        level = np.clip(joint_tail.either(self, p, q), 1e-300, 1 - 1e-9)
        return [
            joint_tail.masses_beyond(self, level, partial(within, k)) / weight
            for k, weight in enumerate(first.weights)
        ]


def _keys(total: FloatArray, rows: IntArray) -> FloatArray:
    return np.asarray(rows * _ROW - np.log(np.maximum(total, 1e-320)))


def _between(
    low: FloatArray, high: FloatArray, often: FloatArray, seldom: FloatArray, wanted: FloatArray
) -> FloatArray:
    """Where the chance is ``wanted``, if its logarithm is linear; or itself, where it ends at 0."""
    with np.errstate(all="ignore"):
        share = np.where(
            seldom > 0, np.log(often / wanted) / np.log(often / seldom), 1 - wanted / often
        )
    return np.asarray(low + (high - low) * np.clip(np.nan_to_num(share), 0, 1))
