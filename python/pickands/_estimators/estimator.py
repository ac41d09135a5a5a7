"""An estimator of A: a formula with its options and its endpoint correction."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np

from .._base import checks, defaults, stored
from .._base.runtime import Run
from .._base.types import FloatArray, RankArray
from . import endpoints
from .formulas import METHODS
from .options import Options, check_gamma, check_k


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimator(Options):
    """Call it on ranks and points to get the values of A there."""

    _kind = "estimator"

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
        return endpoints.hall_tajvidi(
            lambda moved: self.raw(ranks, moved[:, 1] if pair else moved, run),
            self.raw(ranks, corners, run),
            weights,
        )

    def add_correction(
        self, values: FloatArray, corners: FloatArray, weights: FloatArray
    ) -> FloatArray:
        """``values`` with the additive correction, given the raw values at the corners."""
        power = METHODS[self.method].power if self.nu is None else self.nu - 1
        return endpoints.additive(values, corners, weights, power, self.mu or 0.0)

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
        if self._sides is not None:
            words.append("weight cut to what is seen")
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
        plain = (self.method, self.endpoint, self.weight) == ("md", "none", None)
        if self._sides is not None and not plain:
            return "the estimator does not allow for floors and caps"
        return None if self._weights_fit() else "the weights are incomplete or out of range"

    def _weights_fit(self) -> bool:
        depths, masses, total = self._depths, self._masses, self._total
        if self.weight is None:
            return depths is None and masses is None and total is None
        if depths is None or masses is None or self.method != "md" or depths.ndim != 1:
            return False
        if not (masses.size and stored.within(masses) and stored.within(depths, math.ulp(0))):
            return False
        if self.weight == "function":
            fits = masses.shape[:2] == (2, len(depths) - 1) and masses.ndim == 3
            return fits and bool((np.diff(depths) > 0).all()) and 0 < (total or 0) < math.inf
        return (
            self.weight == ("discrete" if len(masses) == 1 else "optimal")
            and total is None
            and masses.shape[1:] == depths.shape
            and stored.within(masses, 0)
            and stored.close(masses.sum(axis=1), np.ones(len(masses)))
        )


#: The corrected CFG estimator, which serves as a pilot: it takes O(n) time for all t at once.
CFG = Estimator(method="cfg", endpoint="additive")


def make_estimator(
    method: str,
    k: float = defaults.K,
    gamma: float = defaults.GAMMA,
    endpoint: str = "auto",
    **options: Any,
) -> Estimator:
    """Check the options. ``options`` are mu, nu and weight; ``weighting`` applies the last."""
    unit = METHODS[checks.choice("method", method, METHODS)]
    checks.choice("endpoint", endpoint, ("auto", *endpoints.ENDPOINTS))
    for name, value in options.items():
        if value is not None and name not in unit.options:
            owner = next(key for key, other in METHODS.items() if name in other.options)
            raise ValueError(f"{name} belongs to method={owner!r}, not {method!r}; leave it out.")
    mu, nu = options.get("mu"), options.get("nu")
    if method == "z":
        mu = checks.number("mu", 0 if mu is None else mu, 0, 100)
        nu = checks.number("nu", 0.5 if nu is None else nu, 0, 1)
    return Estimator(
        method=method,
        endpoint=unit.endpoint if endpoint == "auto" else endpoint,
        k=check_k(k),
        gamma=check_gamma(gamma),
        mu=mu,
        nu=nu,
    )
