"""A copula that is a fitted tail where both columns exceed, and a table of masses elsewhere.

Along each column the table has some bands above the threshold, rarest first, and then `CELLS` cells
below it. The tail fixes how much of a band's mass has its partner below the threshold, and the
record says in which cells. So nothing changes where both columns exceed, and the margins are
exactly uniform.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .._base.types import FloatArray, IntArray
from . import joint_tail
from .roots import bracket

CELLS = 16
#: The cells' edges, from the threshold down, as shares of the rows below it. They are close near
#: the threshold, where a strong dependence puts the partners.
EDGES = (np.arange(CELLS + 1) / CELLS) ** 2
#: Steps of proportional fitting. What they leave is spread evenly.
_SCALINGS = 30
_BISECTIONS = 40
_TINY = 1e-300


class Checkerboard(joint_tail.Survival):
    """One such copula, or one for each resample.

    Args:
        tail: Gives the chance that both exceed, above the thresholds.
        rates: Of shape (copulas, 2): the chance of exceeding each threshold.
        bands: Of shape (2, bands + 1): the bands' edges as shares of that chance, from 0 to 1.
        partners: Gives, with the shape (copulas, 2, bands, cells), the distribution over the other
            column's cells in each band. It is called only if a question reaches below a threshold.
        body: The positive weights of the cells in which both columns are below their thresholds.
    """

    def __init__(
        self,
        tail: Any,
        rates: FloatArray,
        bands: FloatArray,
        partners: Callable[[], FloatArray],
        body: FloatArray,
    ) -> None:
        self.tail, self._rates, self._bands = tail, rates, bands
        self._partners, self._body = partners, body

    @property
    def resampled(self) -> bool:
        return joint_tail.resampled(self.tail)

    @property
    def for_kendall(self) -> Any:
        # The level curves of rare events lie above both thresholds.
        return self if isinstance(self.tail, joint_tail.Survival) else self.tail

    def both(self, p: FloatArray, q: FloatArray) -> FloatArray:
        first, second = self._rates.T[..., None] if self.resampled else self._rates[0]
        found = np.array(joint_tail.both(self.tail, np.minimum(p, first), np.minimum(q, second)))
        if (outside := np.asarray((p > first) | (q > second))).any():
            at = np.flatnonzero(outside)
            rows = at // outside.shape[-1] if self.resampled else 0
            p, q = (np.broadcast_to(each, outside.shape).ravel()[at] for each in (p, q))
            above, sums, size = found.take(at), self._sums.ravel(), self._sums.shape[-1]
            (i, s), (j, t) = self._place(0, rows, p, above), self._place(1, rows, q, above)
            corner = (rows * size + i) * size + j
            near, far = ((1 - t) * sums[k:][corner] + t * sums[k + 1 :][corner] for k in (0, size))
            found.put(at, np.minimum(above + (1 - s) * near + s * far, np.minimum(p, q)))
        return found

    def _place(
        self, column: int, rows: IntArray | int, chance: FloatArray, above: FloatArray
    ) -> tuple[IntArray, FloatArray]:
        """The band or cell of each chance, and the share of its mass that is rarer."""
        rate, count = self._rates[:, column][rows], self._bands.shape[1] - 1
        share = np.maximum(chance - rate, 0) / (1 - rate)
        # The cells' edges are squares, so that a cell needs no search.
        cell = np.minimum((np.sqrt(share) * CELLS).astype(np.intp), CELLS - 1)
        place, rarer = count + cell, (share * CELLS**2 - cell * cell) / (2 * cell + 1)
        if (at := np.flatnonzero(chance <= rate)).size:
            band = np.searchsorted(self._bands[column, 1:-1], (chance / rate)[at])
            own = rows[at] if isinstance(rows, np.ndarray) else rows
            edge, alone = (2 * own + column) * (count + 1) + band, self._alone.ravel()
            start, end = alone[edge], alone[edge + 1]
            place[at] = band
            rarer[at] = (chance[at] - above[at] - start) / np.maximum(end - start, _TINY)
        return place, np.clip(rarer, 0, 1)

    def _exceeds_alone(self, column: int, chance: FloatArray) -> FloatArray:
        """The chance that this column exceeds, and that the other is below its threshold."""
        pair = chance, self._rates[:, [1 - column]]
        return chance - joint_tail.both(self.tail, pair[column], pair[1 - column])

    @cached_property
    def _alone(self) -> FloatArray:
        """That at the bands' edges, with the shape (copulas, 2, bands + 1)."""
        found = [self._exceeds_alone(j, self._rates[:, [j]] * self._bands[j]) for j in (0, 1)]
        return np.maximum.accumulate(np.maximum(np.stack(found, axis=1), 0), axis=2)

    @cached_property
    def _masses(self) -> FloatArray:
        """The table, which is 0 where both columns exceed."""
        count = self._bands.shape[1] - 1
        strips = np.diff(self._alone)[..., None] * self._partners()
        # The other column's cells hold only so much. Any excess goes to those that have room.
        sizes = (1 - self._rates[:, ::-1, None, None]) * np.diff(EDGES)
        kept = strips * np.minimum(sizes / np.maximum(strips.sum(2, keepdims=True), _TINY), 1)
        room = np.maximum(sizes - kept.sum(2, keepdims=True), _TINY)
        strips = kept + (strips - kept).sum(3, keepdims=True) * room / room.sum(3, keepdims=True)
        room = np.maximum(sizes[:, :, 0] - strips.sum(2), _TINY)
        table = np.zeros((len(strips), count + CELLS, count + CELLS))
        table[:, :count, count:] = strips[:, 0]
        table[:, count:, :count] = strips[:, 1].swapaxes(1, 2)
        table[:, count:, count:] = _with_margins(self._body, room[:, 1], room[:, 0])
        return table

    @cached_property
    def _sums(self) -> FloatArray:
        return np.pad(self._masses.cumsum(axis=1).cumsum(axis=2), [(0, 0), (1, 0), (1, 0)])

    def simulate(self, n: int, generator: np.random.Generator) -> FloatArray:
        """The chance of exceeding each entry of n rows, with one row for each column."""
        rates, count = self._rates[0], self._bands.shape[1] - 1
        joint = joint_tail.both(self.tail, rates[:1], rates[1:])
        masses = np.append(self._masses[0], joint)
        picked = generator.choice(len(masses), n, p=masses / masses.sum())
        shares, high = 1 - generator.random((2, n)), picked == len(masses) - 1
        found = np.empty((2, n))
        for j, place in enumerate(np.divmod(np.where(high, 0, picked), count + CELLS)):
            below = np.interp(place - count + shares[j], np.arange(CELLS + 1), EDGES)
            found[j] = rates[j] + (1 - rates[j]) * below
            alone = (place < count) & ~high
            mass = np.interp((place + shares[j])[alone], np.arange(count + 1), self._alone[0, j])
            found[j, alone] = _inverse(
                lambda p, _, j=j: self._exceeds_alone(j, p)[0], mass, rates[j]
            )
        first = _inverse(
            lambda p, _: joint_tail.both(self.tail, p, rates[1:]), shares[0, high] * joint, rates[0]
        )
        given_first = joint_tail.strip(self.tail, first)
        whole = given_first(rates[1:], np.arange(len(first)))
        second = _inverse(given_first, shares[1, high] * whole, rates[1])
        found[:, high] = first, second
        return found


def _with_margins(weights: FloatArray, first: FloatArray, second: FloatArray) -> FloatArray:
    """For each row of these sums, the table of ``weights`` scaled to have them."""
    x, y = np.ones_like(first), np.ones_like(second)
    for _ in range(_SCALINGS):  # Both at once, so that swapping the columns mirrors the table.
        x, y = (
            np.sqrt(x * first / np.einsum("ij,rj->ri", weights, y) + _TINY),
            np.sqrt(y * second / np.einsum("ij,ri->rj", weights, x) + _TINY),
        )
    table = x[:, :, None] * weights * y[:, None]
    table *= np.minimum(
        np.minimum(first / table.sum(axis=2), 1)[:, :, None], (second / table.sum(axis=1))[:, None]
    )
    x, y = np.maximum(first - table.sum(axis=2), 0), np.maximum(second - table.sum(axis=1), 0)
    total = np.maximum(np.maximum(x.sum(axis=1), y.sum(axis=1)), _TINY)
    return np.asarray(table + x[:, :, None] * y[:, None] / total[:, None, None])


def _inverse(rising: Callable[..., FloatArray], targets: FloatArray, most: float) -> FloatArray:
    """The chances, up to ``most``, at which a function reaches the targets."""
    low, high = np.full(len(targets), np.log(1e-18)), np.full(len(targets), np.log(most))
    ends = bracket(lambda x, k: rising(np.exp(x), k) / targets[k], low, high, _BISECTIONS, high - 1)
    return np.asarray(np.exp(ends[1]))
