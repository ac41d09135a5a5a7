"""The options of an estimator, as the formulas read them."""

from __future__ import annotations

import dataclasses

from .._base import checks, defaults
from .._base.result import Result
from .._base.types import FloatArray, IntArray
from .integrals import Table


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Options(Result):
    """Everything but the data and the shape that decides an estimate."""

    method: str
    endpoint: str
    k: float = defaults.K
    gamma: float = defaults.GAMMA
    mu: float | None = None
    nu: float | None = None
    #: None for h_k; else "function", "discrete" or "optimal".
    weight: str | None = None
    #: For a function, the breaks of its tables; for discrete weights, the depths −log y.
    _depths: FloatArray | None = None
    #: For a function, the two tables of the integrals of −log(y) h / B_h and of h / B_h. For
    #: discrete weights, one row of masses for each of some evenly spaced t.
    _masses: FloatArray | None = None
    #: B_h of a function.
    _total: float | None = None
    #: The sides of the ranks, if some are only bounds. The weight is then cut to what is seen.
    _sides: IntArray | None = None

    @property
    def for_core(self) -> tuple[str, float, float]:
        """The options as the core takes them."""
        return self.method, self.k, self.gamma

    def _table(self, which: int) -> Table:
        assert self._depths is not None
        assert self._masses is not None
        return Table(self._depths, self._masses[which])


def check_k(k: float) -> float:
    """A valid exponent of the weight h_k."""
    return checks.number("k", k, 0, 1000)


def check_gamma(gamma: float) -> float:
    """A valid exponent of the floor n^(−γ)."""
    return checks.number("gamma", gamma, 0.5, 10, "(]")
