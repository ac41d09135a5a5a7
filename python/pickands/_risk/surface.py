"""A user's response, given as a function or as a table, behind one checked call."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base import checks
from .._base.types import FloatArray
from .model import Model

#: A model's table may wobble by this share of its range and still count as rising.
_WOBBLE = 0.01


class Response:
    """A function of the columns that takes arrays and rises in each."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def __call__(self, *columns: FloatArray) -> FloatArray:
        columns = np.broadcast_arrays(*columns)
        with np.errstate(all="ignore"):
            found = np.asarray(self._function(*(column.ravel() for column in columns)))
        if found.shape != (columns[0].size,) or found.dtype.kind not in "fiub":
            raise ValueError(
                "response must take an array for each column, and give one number for each entry; "
                "wrap a function of single numbers in numpy.vectorize."
            )
        if (unknown := np.isnan(found)).any():
            at = ", ".join(f"{column.flat[np.argmax(unknown)]:.4g}" for column in columns)
            raise ValueError(
                f"response gives NaN at ({at}). A fitted margin reaches far beyond the data, and "
                "below zero too; clip the arguments, as in numpy.maximum(x, 0)."
            )
        return found.astype(np.float64, copy=False).reshape(columns[0].shape)


class Table(Response):
    """Bilinear within a table; beyond its edges, the value at the edge holds."""

    def __init__(self, x: Any, y: Any, matrix: Any) -> None:
        axes = [checks.floats(f"The table's {name}", v) for name, v in (("x", x), ("y", y))]
        values = checks.floats("The table's matrix", matrix)
        if values.shape != (axes[0].size, axes[1].size) or axes[0].ndim * axes[1].ndim != 1:
            raise ValueError(
                "The table's matrix needs a row for each x and a column for each y, and so the "
                f"shape {(axes[0].size, axes[1].size)}; got {values.shape}."
            )
        orders = [np.argsort(axis) for axis in axes]
        self.axes = [axis[order] for axis, order in zip(axes, orders, strict=True)]
        values = values[np.ix_(*orders)]
        if not all(np.isfinite(part).all() for part in (values, *axes)):
            raise ValueError("The table holds an infinite value; give a number for each entry.")
        if any(len(axis) < 2 or not np.diff(axis).all() for axis in self.axes):
            raise ValueError("The table needs two or more x, and two or more y, all different.")
        self._values = np.maximum.accumulate(np.maximum.accumulate(values, axis=0), axis=1)
        self.highest = float(self._values[-1, -1])
        #: The most by which an entry was raised to make the table rise.
        self.raised = float((self._values - values).max())
        if self.raised > _WOBBLE * np.ptp(values):
            i, j = np.unravel_index(np.argmax(self._values - values), values.shape)
            raise ValueError(
                f"The table must rise with x and with y, but it has fallen by {self.raised:.3g} at "
                f"({self.axes[0][i]:g}, {self.axes[1][j]:g}). Correct that entry; if low values "
                "of a column do the harm, change its sign."
            )

    def __call__(self, *columns: FloatArray) -> FloatArray:
        pairs = zip(columns, self.axes, strict=True)
        x, y = (np.interp(column, axis, np.arange(len(axis))) for column, axis in pairs)
        i, j = (
            np.minimum(v.astype(np.intp), n - 2)
            for v, n in zip((x, y), self._values.shape, strict=True)
        )
        v = self._values
        left, right = (v[i, k] + (x - i) * (v[i + 1, k] - v[i, k]) for k in (j, j + 1))
        return np.asarray(left + (y - j) * (right - left))

    def at_worst(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """The same, but higher than every entry above the table, where it is not known."""
        above = (x > self.axes[0][-1]) | (y > self.axes[1][-1])
        return np.where(above, 2 * self.highest - self._values[0, 0] + 1e-300, self(x, y))


class NotRisingError(ValueError):
    """The methods for a rising response cannot serve."""


def not_rising() -> ValueError:
    """The error for a function that falls."""
    return NotRisingError(
        "response must rise, or stay level, as each column rises, and it falls somewhere. A "
        "fitted margin reaches below zero, so clip the arguments, as in numpy.maximum(x, 0); "
        "if low values of a column do the harm, change its sign."
    )


def check_rising(model: Model, response: Response) -> None:
    """Refuse a table, or a function that falls as one column at a time is raised."""
    if isinstance(response, Table):
        raise TypeError(
            f"A table describes two columns, and there are {len(model.margins)}; give a function."
        )
    d = len(model.margins)
    before = np.repeat(np.random.default_rng(0).random((d, 20)) ** np.linspace(1, 6, 20), d, axis=1)
    after = before * np.where(np.tile(np.eye(d), 20), 0.1, 1)
    low, high = (response(*model.values(*chances).T) for chances in (before, after))
    if (high < low - 1e-9 * np.abs(low).max()).any():
        raise not_rising()


def read_response(response: Any) -> Response:
    """What the argument ``response`` stands for."""
    if callable(response):
        return Response(response)
    if isinstance(response, tuple | list) and len(response) == 3:
        return Table(*response)
    raise TypeError(
        "response must be a function of the columns, or a table (x_values, y_values, matrix); got "
        f"{type(response).__name__}."
    )
