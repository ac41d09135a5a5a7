"""A user's own Pickands function: its checks, its kinks, and derivatives by finite differences."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._base.types import FloatArray
from .._numerics.quadrature import graded, integrate_many
from ._base import inside

Hook: TypeAlias = Callable[[FloatArray], ArrayLike | None]

_EPSILON = 2.0**-52
_CELLS = 2048
#: How far A may leave its bounds, or rise above a chord, by rounding.
_SLACK = 1e-12


def call(function: Hook, t: FloatArray) -> FloatArray:
    """``function`` on an array of any shape. It sees a vector, and may give a constant."""
    values = np.asarray(function(t.ravel()), dtype=np.float64)
    return np.full(t.shape, values) if values.ndim == 0 else values.reshape(t.shape)


class CheckedFunction:
    """A valid Pickands function. A hook for a derivative gives None if it has no formula."""

    def __init__(self, function: Hook, first: Hook, second: Hook) -> None:
        self._function = function
        grid = np.union1d(np.linspace(0, 1, _CELLS + 1), graded([], 15))[1:-1]
        with np.errstate(all="ignore"):
            _check_shape(grid, _values("A", function, grid))
            self._first = None if first(grid.copy()) is None else first
            self._second = None if second(grid.copy()) is None else second
            self.kinks = self._find_kinks()
            self._breaks = np.concatenate([[0.0], self.kinks, [1.0]])
            if self._first is not None:
                _values("derivative", first, grid)
                self._check_derivative("derivative", self._value, self.slope)
            if self._second is not None:
                _values("second_derivative", second, grid)
                self._check_derivative("second_derivative", self.slope, self.bend)

    def _value(self, t: FloatArray) -> FloatArray:
        return call(self._function, inside(t))

    def _clear_of_breaks(self, t: FloatArray, margin: float) -> tuple[FloatArray, FloatArray]:
        """t, kept ``margin`` from the ends of its smooth piece, and its distance to them."""
        piece = np.searchsorted(self.kinks, t, side="right")
        low, high = self._breaks[piece], self._breaks[piece + 1]
        t = np.clip(t, low + margin, high - margin)
        return t, np.minimum(t - low, high - t)

    def slope(self, t: FloatArray) -> FloatArray:
        """A′."""
        if self._first is not None:
            return call(self._first, inside(t))
        t, room = self._clear_of_breaks(t, 1e-8)
        step = np.cbrt(_EPSILON * room**2)
        left, right = t - step, t + step
        return (self._value(right) - self._value(left)) / (right - left)

    def bend(self, t: FloatArray) -> FloatArray:
        """A″."""
        if self._second is not None:
            return call(self._second, inside(t))
        t, room = self._clear_of_breaks(t, 1e-6)
        if self._first is not None:
            step = np.cbrt(_EPSILON * room**2)
            return np.asarray((self.slope(t + step) - self.slope(t - step)) / (2 * step))
        step = (4 * _EPSILON * room**2) ** 0.25
        return self._turn(t, step) / step

    def _turn(self, t: FloatArray, step: float | FloatArray) -> FloatArray:
        """The slope of the chord to the right of t, less that of the chord to its left."""
        return (self._value(t + step) - 2 * self._value(t) + self._value(t - step)) / step

    def _find_kinks(self) -> FloatArray:
        """Close in on the sharpest turn of each cell. Only at a kink does the turn not fade."""
        step = 1 / _CELLS
        t = np.arange(1, _CELLS) * step
        while step > 2e-8:
            step /= 2
            near = np.clip(t[:, None] + step * np.arange(-2, 3), step, 1 - step)
            t = near[np.arange(len(t)), self._turn(near, step).argmax(axis=1)]
        t = t[np.minimum(t, 1 - t) > 1e-5]
        narrow, wide = self._turn(t, 1e-7), self._turn(t, 1e-6)
        t = np.unique(t[(narrow > 1e-6) & (narrow > wide / 2)])
        t = t[np.diff(t, prepend=0) > 5e-6]
        if not len(t):
            return np.asarray(t)
        # The kink is where the chords on its two sides meet.
        far_left, left, right, far_right = (self._value(t + 1e-6 * i) for i in (-2, -1, 1, 2))
        before, after = left - far_left, far_right - right
        return t + 1e-6 * (left + before - right + after) / (after - before)

    def _check_derivative(
        self,
        name: str,
        function: Callable[[FloatArray], FloatArray],
        derivative: Callable[[FloatArray], FloatArray],
    ) -> None:
        edges = np.union1d(np.linspace(0.01, 0.99, 50), self.kinks)
        cells = np.column_stack([edges[:-1] + 1e-6, edges[1:] - 1e-6])
        cells = cells[cells[:, 1] > cells[:, 0]]
        rise = function(cells[:, 1]) - function(cells[:, 0])
        area = integrate_many(lambda t, _: derivative(t), cells, atol=1e-10)
        worst = np.abs(area - rise).argmax()
        if abs(area[worst] - rise[worst]) > 1e-6:
            raise ValueError(
                f"{name} does not match the Pickands function near t = {cells[worst].mean():.2g}. "
                "Correct it, or leave it out to use finite differences."
            )


def _values(name: str, function: Hook, t: FloatArray) -> FloatArray:
    try:
        values = call(function, t.copy())
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"{name} must be a function that takes a vector of t and gives one number for each "
            f"({error}). Write it with NumPy, or wrap it in numpy.vectorize."
        ) from error
    if not np.isfinite(values).all():
        raise ValueError(
            f"{name} is not finite at t = {t[~np.isfinite(values)][0]:.6g}. Write it in a form "
            "that holds for every t between 0 and 1."
        )
    return values


def _check_shape(t: FloatArray, a: FloatArray) -> None:
    outside = np.maximum(a - 1, np.maximum(t, 1 - t) - a)
    if outside.max() > _SLACK:
        worst = outside.argmax()
        raise ValueError(
            f"A Pickands function lies between max(t, 1 − t) and 1, but A({t[worst]:.6g}) = "
            f"{a[worst]:.6g}. Check the formula and its parameters."
        )
    above = a[1:-1] - a[:-2] - (a[2:] - a[:-2]) * (t[1:-1] - t[:-2]) / (t[2:] - t[:-2])
    if above.max() > _SLACK:
        raise ValueError(
            "A Pickands function is convex, but A bends down near t = "
            f"{t[1 + above.argmax()]:.4g}. Check the formula and its parameters."
        )
