"""The chance that a row is the peak of a cluster above a level, as a SciPy distribution."""

# SciPy passes each distribution its own shapes, which its stubs cannot express.
# mypy: disable-error-code="override"

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.stats import genpareto, rv_continuous


class _Peaks(rv_continuous):
    """The generalised Pareto tail times ``rate``. Of lower values it knows nothing: NaN."""

    def _argcheck(self, c: Any, rate: Any) -> Any:
        return np.isfinite(c) & (rate > 0) & (rate <= 1)

    def _get_support(self, c: Any, rate: Any) -> tuple[Any, Any]:
        return -np.inf, genpareto.support(c)[1]

    def _sf(self, x: Any, c: Any, rate: Any) -> Any:
        return np.where(x >= 0, rate * genpareto.sf(x, c), np.nan)

    def _cdf(self, x: Any, c: Any, rate: Any) -> Any:
        return 1 - self._sf(x, c, rate)

    def _pdf(self, x: Any, c: Any, rate: Any) -> Any:
        return np.where(x >= 0, rate * genpareto.pdf(x, c), np.nan)

    def _isf(self, q: Any, c: Any, rate: Any) -> Any:
        return genpareto.isf(q / rate, c)

    def _ppf(self, q: Any, c: Any, rate: Any) -> Any:
        return self._isf(1 - q, c, rate)

    def _stats(self, c: Any, rate: Any) -> tuple[float, ...]:
        return (np.nan,) * 4

    def _rvs(self, *args: Any, **options: Any) -> Any:
        raise ValueError(
            "A tail says nothing of values below its threshold, so whole rows cannot be drawn from "
            "it. For peaks, use scipy.stats.genpareto(shape, threshold, scale)."
        )


peak_law = _Peaks(name="pareto_peaks", shapes="c, rate")
