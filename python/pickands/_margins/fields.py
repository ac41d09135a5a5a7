"""What margins hold. `Margins` describes each field."""

from __future__ import annotations

import dataclasses

from .._base.result import Result
from .._base.types import FloatArray, IntArray
from .laws import LAWS
from .pareto import Series


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fields(Result):
    """The saved format of `Margins`."""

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
    #: A row for each column: its values, or their logarithms, moved to the origin. They rise, but
    #: with a threshold they are in the order of time.
    _values: FloatArray | None = None
    #: Which of those are only bounds, as in ``sample.Sides``, if any are.
    _sides: IntArray | None = None
    #: With a threshold, the steps from the first row to each.
    _positions: IntArray | None = None

    @property
    def _logarithmic(self) -> bool:
        return self.distribution != "pareto" and LAWS[self.distribution].logarithmic

    @property
    def _timed(self) -> bool:
        """Whether ``interval`` is known, and not just the default."""
        return self.last_year is not None or self.interval != 1

    def _series(self, j: int) -> Series:
        """A column in the order of time, which only a fit above a threshold keeps."""
        if self._values is None or self._positions is None:
            raise ValueError(
                "These margins were fitted to maxima. To compare thresholds, fit the whole series "
                "with a first guess, such as threshold=0.95."
            )
        censored = None if self._sides is None else self._sides[j] > 0
        return Series(self._values[j], self._positions, censored)
