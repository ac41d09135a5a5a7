"""Log-Pearson III as a SciPy distribution. It imports ``scipy.stats``, and pickles name it."""

# SciPy calls these methods with the shapes by position, which its stubs cannot express.
# mypy: disable-error-code="override"

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special, stats

from .._numerics.pearson import pearson_tail

_LOG_TEN = math.log(10)


class LogPearson3(stats.rv_continuous):
    """The law of X where log10 X is Pearson III, with the given ``mu``, ``sigma`` and ``skew``."""

    def _argcheck(self, mu: Any, sigma: Any, skew: Any) -> Any:
        return np.isfinite(mu) & (sigma > 0) & np.isfinite(skew)

    def _get_support(self, mu: Any, sigma: Any, skew: Any) -> Any:
        with np.errstate(divide="ignore", over="ignore"):
            end = 10 ** (mu - np.divide(2 * sigma, skew))
        return np.where(skew > 0, end, 0.0)[()], np.where(skew < 0, end, np.inf)[()]

    def _logpdf(self, x: Any, mu: Any, sigma: Any, skew: Any) -> Any:
        x = np.maximum(x, np.finfo(float).tiny)
        return stats.pearson3.logpdf(np.log10(x), skew, mu, sigma) - np.log(x * _LOG_TEN)

    def _pdf(self, x: Any, mu: Any, sigma: Any, skew: Any) -> Any:
        return np.exp(self._logpdf(x, mu, sigma, skew))

    def _sf(self, x: Any, mu: Any, sigma: Any, skew: Any) -> Any:
        return pearson_tail((np.log10(x) - mu) / sigma, skew)

    def _cdf(self, x: Any, mu: Any, sigma: Any, skew: Any) -> Any:
        return pearson_tail((mu - np.log10(x)) / sigma, -skew)

    def _isf(self, q: Any, mu: Any, sigma: Any, skew: Any) -> Any:
        return 10 ** (mu + sigma * _exceeded(q, skew))

    def _ppf(self, q: Any, mu: Any, sigma: Any, skew: Any) -> Any:
        return 10 ** (mu - sigma * _exceeded(q, -skew))


def _exceeded(chance: Any, skew: Any) -> Any:
    """The standard Pearson III value that is exceeded with probability ``chance``."""
    z, normal = -special.ndtri(chance), np.abs(skew) <= 1e-4
    order = 4 / np.where(normal, 1, skew) ** 2
    gamma = np.where(
        skew > 0, special.gammainccinv(order, chance), special.gammaincinv(order, chance)
    )
    return np.where(normal, z + skew * (z * z - 1) / 6, (gamma - order) * skew / 2)


log_pearson_3 = LogPearson3(a=0, name="log_pearson_3", shapes="mu, sigma, skew")
