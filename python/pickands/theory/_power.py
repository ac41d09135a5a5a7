"""The approximate power of the paper's test under a fixed alternative (section 4.1)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import scipy

from .._base import checks, defaults, stored
from .._base.calls import computing
from .._base.result import Result
from . import _limit_laws
from ._approximation import distance
from ._field import Field, HasCdf

#: A smaller distance is rounding error: the copula is extreme-value.
_NO_DISTANCE = 1e-20


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Power(Result):
    """The approximate power of the multiplier test, from `power`. ``float(result)`` gives it.

    Attributes:
        power: Φ((nM − z) / (σ√n)), or ``level`` if that is larger.
        crude_power: Φ(√n M / σ), which leaves out the critical value and is never below ½. For an
            extreme-value copula, both powers are ``level``.
        distance: M = M_h(C, A*).
        sigma: σ, the standard deviation of the limit of √n (M_h(C̃_n, Â) − M).
        critical_value: z, above which n M_h(C̃_n, Â) rejects.
        n: The sample size.
        level: The level of the test.
        k: The exponent of the weight.
    """

    _kind = "power"

    power: float
    crude_power: float
    distance: float
    sigma: float
    critical_value: float
    n: int
    level: float
    k: float

    def __float__(self) -> float:
        return self.power

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return f"Approximate power of the multiplier test at level {self.level:g}", [
            ("rows", f"{self.n:,}"),
            ("power", f"{self.power:.3f}"),
            ("without the critical value", f"{self.crude_power:.3f}"),
            ("distance", f"{self.distance:.4g} (k = {self.k:g})"),
            ("sigma", f"{self.sigma:.4g}"),
            ("critical value", f"{self.critical_value:.4g}"),
        ]

    def _problem(self) -> str | None:
        _check_options(self.level, self.k)
        gap, sigma, critical = self.distance, self.sigma, self.critical_value
        if self.n < 1 or not stored.within([gap, sigma, critical], 0) or (gap > 0) != (sigma > 0):
            return "a value is out of range"
        powers = [self.power, self.crude_power]
        expected = _powers(self.n, self.level, gap, sigma, critical)
        if stored.within(powers, 0, 1) and stored.close(powers, expected):
            return None
        return "the power does not follow from the other values"


@computing()
def power(
    copula: HasCdf, n: int, *, level: float = defaults.SIGNIFICANCE, k: float = defaults.K
) -> Power:
    """The normal approximation to the power of the paper's test against ``copula``.

    The power is about Φ((nM − z) / (σ√n)), where M is the `distance`, σ is the standard deviation
    of Z₁ (Theorem 4.2), and z is the upper ``level`` quantile of Z₀ (Theorem 4.1) under the
    extreme-value copula of the `best_approximation`. It is a guide for planning, and errs low
    where the power is small. It describes ``ev_test(method="multiplier")``, not the other tests.

    Args:
        copula: The copula of the data.
        n: The sample size.
        level: The level of the test, from 1e-6 to 0.5.
        k: The exponent of the weight h(y) = −y^k / log y, from 0.1 to 1000.

    Returns:
        A `Power`, with the power and the quantities from which it follows.

    Examples:
        >>> from pickands.families import Frank
        >>> from pickands.theory import power
        >>> round(power(Frank.from_tau(0.5), 500).power, 1)
        1.0

    References:
        Bücher, Dette and Volgushev (2011), Annals of Statistics 39, 1963–2006.
    """
    n = checks.integer("n", n, 1)
    level, k = _check_options(level, k)
    gap, sigma, critical = _ingredients(copula, level, k)
    full, crude = _powers(n, level, gap, sigma, critical)
    return Power(
        power=full,
        crude_power=crude,
        distance=gap,
        sigma=sigma,
        critical_value=critical,
        n=n,
        level=level,
        k=k,
    )


@computing()
def sample_size(
    copula: HasCdf, power: float, *, level: float = defaults.SIGNIFICANCE, k: float = defaults.K
) -> int:
    """The smallest n at which `power` reaches a wanted value.

    It solves nM − z = Φ⁻¹(power) σ√n, and shares the limits of that approximation.

    Args:
        copula: The copula of the data.
        power: The wanted power, above ``level`` and below 1.
        level: The level of the test, from 1e-6 to 0.5.
        k: The exponent of the weight h(y) = −y^k / log y, from 0.1 to 1000.

    Returns:
        The number of rows.

    Raises:
        ValueError: The copula is extreme-value, so that no sample size gives that power.

    Examples:
        >>> from pickands.families import Clayton
        >>> from pickands.theory import sample_size
        >>> sample_size(Clayton(2.0), 0.9) < 200
        True

    References:
        Bücher, Dette and Volgushev (2011), Annals of Statistics 39, 1963–2006.
    """
    level, k = _check_options(level, k)
    score = float(scipy.special.ndtri(checks.number("power", power, level, 1, "()")))
    gap, sigma, critical = _ingredients(copula, level, k)
    if not gap:
        raise ValueError(
            f"{copula!r} is an extreme-value copula, so the power equals the level at any sample "
            "size. Give an alternative, such as families.Frank."
        )
    root = (score * sigma + math.sqrt((score * sigma) ** 2 + 4 * gap * critical)) / (2 * gap)
    return max(math.ceil(root**2), 1)


def _powers(n: int, level: float, gap: float, sigma: float, critical: float) -> tuple[float, float]:
    """The power with the critical value, and without it."""
    if not gap:
        return level, level
    spread = sigma * math.sqrt(n)
    full = max(float(scipy.special.ndtr((n * gap - critical) / spread)), level)
    return full, float(scipy.special.ndtr(n * gap / spread))


def _check_options(level: float, k: float) -> tuple[float, float]:
    # Z₀ has an infinite mean under independence as k → 0.
    return checks.number("level", level, 1e-6, 0.5), checks.number("k", k, 0.1, 1000)


def _ingredients(copula: HasCdf, level: float, k: float) -> tuple[float, float, float]:
    """M, σ and z."""
    field, gap = Field(copula), distance(copula, k=k)
    if gap * (k + 1) ** 2 < _NO_DISTANCE:
        gap = 0.0
    sigma = _limit_laws.alternative_sigma(field, k) if gap else 0.0
    eigenvalues = _limit_laws.null_eigenvalues(field, k)
    if eigenvalues.sum() < 1e-12:  # Perfect dependence.
        return gap, sigma, 0.0
    return gap, sigma, _limit_laws.quadratic_form_quantile(eigenvalues, level)
