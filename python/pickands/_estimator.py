"""An estimator of A with its options: the raw formula of each method, and endpoint corrections."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import _checks, _core, _integrals
from ._integrals import Table
from ._result import Result
from ._runtime import Run
from ._types import FloatArray, RankArray

ENDPOINTS = ("none", "additive", "hall-tajvidi")
DEFAULT_K, DEFAULT_GAMMA = 0.4, 0.95


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimator(Result):
    """Everything but the data and the shape that decides an estimate."""

    _kind = "estimator"

    method: str
    endpoint: str
    k: float = DEFAULT_K
    gamma: float = DEFAULT_GAMMA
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

    @property
    def for_core(self) -> tuple[str, float, float]:
        """The options as the core takes them."""
        return self.method, self.k, self.gamma

    def raw(self, ranks: RankArray, points: FloatArray, run: Run) -> FloatArray:
        """The uncorrected values at a vector of t, or for more columns at rows of weights."""
        return METHODS[self.method].raw(self, ranks, points, run)

    def __call__(self, ranks: RankArray, points: FloatArray, run: Run) -> FloatArray:
        """The values with the endpoint correction."""
        if self.endpoint == "none":
            return self.raw(ranks, points, run)
        pair = len(ranks) == 2
        corners = np.array([0.0, 1.0]) if pair else np.eye(len(ranks))
        weights = np.column_stack([1 - points, points]) if pair else points
        if self.endpoint == "additive":
            values = self.raw(ranks, np.concatenate([points, corners]), run)
            return self.add_correction(values[: len(points)], values[len(points) :], weights)
        # Each column of −log U is rescaled so that its own estimate is 1. By homogeneity that is
        # the raw estimate at another point, times a factor.
        moved = weights / self._positive(self.raw(ranks, corners, run))
        factor = moved.sum(axis=1)
        moved /= factor[:, None]
        return np.asarray(factor * self.raw(ranks, moved[:, 1] if pair else moved, run))

    def add_correction(
        self, values: FloatArray, corners: FloatArray, weights: FloatArray
    ) -> FloatArray:
        """Take off the linear function that the errors at the corners span.

        It is done on the scale on which the method is a mean: a power of A + μ, or its logarithm.
        The corners run along the last axis of ``corners``, and of ``weights``.
        """
        power = METHODS[self.method].power if self.nu is None else self.nu - 1
        if power == 1:
            return np.asarray(values - (corners - 1) @ weights.T)
        shift = self.mu or 0.0

        def scaled(a: FloatArray) -> FloatArray:
            logs = np.log(self._positive(a + shift) / (1 + shift))
            return np.expm1(power * logs) / power if power else logs

        logs = scaled(values) - scaled(corners) @ weights.T
        if power:
            self._positive(1 + power * logs)
            logs = np.log1p(power * logs) / power
        return np.asarray(1 + (1 + shift) * np.expm1(logs))

    def _positive(self, values: FloatArray) -> FloatArray:
        if (values <= 0).any():
            raise ValueError(
                f"The {self.endpoint} endpoint correction is undefined for these data, which are "
                "too few or too heavily tied; pass endpoint='none'."
            )
        return values

    def distance(self, ranks: RankArray, run: Run) -> float:
        """M_h(C̃_n, Â), for the weight function if there is one and else for h_k."""
        t, widths = _integrals.rule_over_t(ranks)
        if self.weight == "function":
            assert self._total is not None
            fitted, table = self.raw(ranks, t, run), self._table(1)
            scale, total = self._total, self._total
        else:
            fitted = _core.raw_estimate(ranks, t, ("md", self.k, self.gamma), run)
            table = _integrals.exponential_integral(self.k + 1)
            scale, total = 1.0, (self.k + 1) ** -2
        squares = table.curve_sum(ranks, t, "squared_log", self.gamma, run)
        return max(float(widths @ (scale * squares - total * fitted**2)), 0.0)

    def _table(self, which: int) -> Table:
        assert self._depths is not None
        assert self._masses is not None
        return Table(self._depths, self._masses[which])

    def describe(self) -> str:
        """The method and its options, in a few words."""
        words = [METHODS[self.method].title]
        if self.weight:
            words.append(
                "weight function" if self.weight == "function" else f"{self.weight} weights"
            )
        elif self.method in ("md", "l2"):
            words.append(f"k = {self.k:g}")
        elif self.method == "z":
            words.append(f"mu = {self.mu:g}, nu = {self.nu:g}")
        if self.endpoint != "none":
            words.append(f"{self.endpoint} endpoint correction")
        return ", ".join(words)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Estimator", [("method", self.describe())]

    def _problem(self) -> str | None:
        try:
            clean = make_estimator(
                self.method, self.k, self.gamma, self.endpoint, mu=self.mu, nu=self.nu
            )
        except (TypeError, ValueError) as error:
            return str(error)
        if (clean.endpoint, clean.mu, clean.nu) != (self.endpoint, self.mu, self.nu):
            return "an option of the estimator is missing"
        if self.weight is None:
            return None
        depths, masses = self._depths, self._masses
        if depths is not None and masses is not None and self.method == "md" and depths.ndim == 1:
            if self.weight == "function":
                fits = masses.shape[:2] == (2, len(depths) - 1) and masses.ndim == 3
                fits = (
                    fits and bool((np.diff(depths) > 0).all()) and 0 < (self._total or 0) < math.inf
                )
            else:
                fits = self.weight in ("discrete", "optimal") and masses.shape[1:] == depths.shape
            finite = np.isfinite(masses).all() and np.isfinite(depths).all()
            if fits and masses.size and finite and (depths > 0).all():
                return None
        return "the weights are incomplete"


def _in_core(estimator: Estimator, ranks: RankArray, points: FloatArray, run: Run) -> FloatArray:
    compute = _core.raw_estimate if len(ranks) == 2 else _core.raw_estimate_simplex
    return compute(ranks, points, estimator.for_core, run)


def _minimum_distance(
    estimator: Estimator, ranks: RankArray, t: FloatArray, run: Run
) -> FloatArray:
    if estimator.weight is None:
        return _in_core(estimator, ranks, t, run)
    if estimator.weight == "function":
        return estimator._table(0).curve_sum(ranks, t, "log", estimator.gamma, run)
    depths, masses, n = estimator._depths, estimator._masses, ranks.shape[1]
    assert depths is not None
    assert masses is not None
    values = np.empty(len(t))
    step = max(1, max(n, 100_000) // len(depths))
    for start in range(0, len(t), step):
        part = t[start : start + step, None]
        # The nudge keeps a node that equals a pseudo-observation from rounding to below it.
        points = np.exp(-np.stack([(1 - part) * depths, part * depths], axis=-1) * (1 - 1e-14))
        counts = _core.count_below(ranks, points, run).reshape(len(part), -1)
        ratios = -np.log(np.maximum(counts / n, n**-estimator.gamma)) / depths
        nearness = np.maximum(1 - np.abs(part * (len(masses) - 1) - np.arange(len(masses))), 0)
        values[start : start + step] = (ratios * (nearness @ masses)).sum(axis=1)
    return values


@functools.lru_cache(maxsize=16)
def _z_table(mu: float, nu: float) -> Table:
    return _integrals.tail_integral(lambda s: np.exp(-mu * s) * s**-nu)


def _z(estimator: Estimator, ranks: RankArray, t: FloatArray, run: Run) -> FloatArray:
    """Solves mean ∫₀^ξ e^(−μs) s^(−ν) ds = Γ(1 − ν) / (A + μ)^(1 − ν).

    Both sides are taken less 1 / (1 − ν), which leaves them finite as ν → 1.
    """
    mu, nu, start = estimator.mu or 0.0, estimator.nu or 0.0, _integrals.SHALLOWEST
    gap, table = 1 - nu, _z_table(mu, nu)
    head = math.expm1(gap * math.log(start)) / gap if gap else math.log(start)
    head -= mu * start ** (1 + gap) / (1 + gap)
    mean = head + table.whole - table.curve_sum(ranks, t, "equal", estimator.gamma, run)
    # log Γ(1 + gap) / gap, by its series where the quotient would lose digits.
    series = -np.euler_gamma + gap * (math.pi**2 / 12 - gap * 0.4006856343865314)
    constant = series if gap < 1e-4 else math.lgamma(1 + gap) / gap
    return np.asarray(np.exp(constant - (np.log1p(gap * mean) / gap if gap else mean)) - mu)


class Method(NamedTuple):
    """One way to estimate A."""

    title: str
    raw: Callable[[Estimator, RankArray, FloatArray, Run], FloatArray]
    #: What ``endpoint="auto"`` means.
    endpoint: str
    #: The power of A that the additive correction shifts; 0 stands for the logarithm.
    power: float
    #: Which of weight, mu and nu it takes.
    options: tuple[str, ...] = ()


METHODS = {
    "md": Method("minimum distance", _minimum_distance, "none", 1, ("weight",)),
    "cfg": Method("CFG", _in_core, "additive", 0),
    "pickands": Method("Pickands", _in_core, "additive", -1),
    "z": Method("Z-estimator", _z, "additive", 0, ("mu", "nu")),
    "l2": Method("L² distance", _in_core, "none", 1),
    "madogram": Method("madogram", _in_core, "none", 1),
}


#: The corrected CFG estimator, which serves as a pilot: it takes O(n) time for all t at once.
CFG = Estimator(method="cfg", endpoint="additive")


def make_estimator(
    method: str,
    k: float = DEFAULT_K,
    gamma: float = DEFAULT_GAMMA,
    endpoint: str = "auto",
    **options: Any,
) -> Estimator:
    """Check the options. ``options`` are mu, nu and weight; ``_weighting`` applies the last."""
    unit = METHODS[_checks.choice("method", method, METHODS)]
    _checks.choice("endpoint", endpoint, ("auto", *ENDPOINTS))
    for name, value in options.items():
        if value is not None and name not in unit.options:
            owner = next(key for key, other in METHODS.items() if name in other.options)
            raise ValueError(f"{name} belongs to method={owner!r}, not {method!r}; leave it out.")
    mu, nu = options.get("mu"), options.get("nu")
    if method == "z":
        mu = _checks.number("mu", 0 if mu is None else mu, 0, 100)
        nu = _checks.number("nu", 0.5 if nu is None else nu, 0, 1)
    return Estimator(
        method=method,
        endpoint=unit.endpoint if endpoint == "auto" else endpoint,
        k=check_k(k),
        gamma=check_gamma(gamma),
        mu=mu,
        nu=nu,
    )


def check_k(k: float) -> float:
    """A valid exponent of the weight h_k."""
    return _checks.number("k", k, 0, 1000)


def check_gamma(gamma: float) -> float:
    """A valid exponent of the floor n^(−γ)."""
    return _checks.number("gamma", gamma, 0.5, 10, "(]")
