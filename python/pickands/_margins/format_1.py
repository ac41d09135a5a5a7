"""Margins as format 1 stored them: an array for each parameter, with an entry for each column."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import stored
from .._base.result import Result
from .._base.types import FloatArray, IntArray
from .margin import Margin
from .maxima import MaximaMargin
from .result import Margins
from .tail import TailMargin


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Margins1(Result):
    """The fields that have a default are those which release 0.1.0 lacks."""

    columns: tuple[str, ...]
    n: int
    dropped_rows: int
    loc: FloatArray
    scale: FloatArray
    shape: FloatArray
    standard_errors: FloatArray
    log_likelihood: FloatArray
    doubts: tuple[str, ...]
    distribution: str = "gev"
    method: str = "ml"
    slope: FloatArray | None = None
    slope_errors: FloatArray | None = None
    origin: float | None = None
    last_year: float | None = None
    interval: float = 1.0
    floor: FloatArray | None = None
    n_floored: IntArray | None = None
    threshold: FloatArray | None = None
    threshold_level: float | None = None
    run: int | None = None
    n_exceedances: IntArray | None = None
    n_clusters: IntArray | None = None
    extremal_index: FloatArray | None = None
    rate: FloatArray | None = None
    _values: FloatArray | None = None
    _sides: IntArray | None = None
    _positions: IntArray | None = None

    def _current(self) -> Margins:
        return Margins(
            n=self.n,
            dropped_rows=self.dropped_rows,
            last_year=self.last_year,
            interval=self.interval,
            doubts=self.doubts,
            _margins=tuple(map(self._margin, range(len(self.columns)))),
        )

    def _margin(self, j: int) -> Margin:
        slope, error = ([] if a is None else [a[j]] for a in (self.slope, self.slope_errors))
        fields: dict[str, Any] = {
            "name": self.columns[j],
            "distribution": self.distribution,
            "method": self.method,
            "parameters": np.array([self.loc[j], self.scale[j], self.shape[j], *slope]),
            "errors": np.array([*self.standard_errors[j], *error]),
            "log_likelihood": float(self.log_likelihood[j]),
            "origin": self.origin,
            "floor": math.nan if self.floor is None else float(self.floor[j]),
            "values": None if self._values is None else self._values[j],
            "sides": None if self._sides is None or not self._sides[j].any() else self._sides[j],
        }
        if self.extremal_index is None:
            return MaximaMargin(**fields)
        fields |= {"level": self.threshold_level, "run": self.run, "positions": self._positions}
        return TailMargin(**fields, extremal_index=float(self.extremal_index[j]))

    def _problem(self) -> str | None:
        """What keeps the fields from being dealt out to the columns, or is lost when they are."""
        d = len(self.columns)
        vectors = (self.loc, self.scale, self.shape, self.log_likelihood, self.slope, self.floor)
        shapes: list[Any] = [
            (each, (d,)) for each in (*vectors, self.slope_errors, self.extremal_index)
        ]
        shapes += [
            (self.standard_errors, (d, 3)),
            (self._values, (d, self.n)),
            (self._sides, (d, self.n)),
        ]
        if d < 1 or any(each is not None and each.shape != shape for each, shape in shapes):
            return "the parameters or the data do not match the columns"
        of_tails = (self.extremal_index, self.threshold_level, self.run, self._positions)
        if {each is None for each in of_tails} != {self.distribution != "pareto"}:
            return "the tails are incomplete, or a threshold is given where none applies"
        current = self._current()
        if problem := next(filter(None, (each._problem() for each in current._margins)), None):
            return problem
        for name in ("n_floored", "threshold", "n_exceedances", "n_clusters", "rate"):
            own, derived = getattr(self, name), getattr(current, name)
            if (own is None) != (derived is None) or not (
                own is None or stored.close(own, derived)
            ):
                return f"{name} does not match the data"
        return None
