"""Maximum likelihood, which the core does.

The shape is ξ, positive for a heavy tail, as in Coles (2001) and R's evd. SciPy's c is −ξ.
"""

from __future__ import annotations

import math

from .. import _core
from .._base.runtime import Run
from .._base.types import FloatArray
from .sample import Fit, Sample, Sides

_ONE_THREAD = Run(1)
#: The distributions whose readings alone the core fits with exact derivatives, many at a time.
#: ``posterior.py`` reaches the same maximum more slowly, and takes any distribution and evidence.
LAWS = ("gev", "gumbel", "pareto")


def fit_many(
    law: str,
    samples: FloatArray,
    sides: Sides | None = None,
    years: FloatArray | None = None,
    run: Run = _ONE_THREAD,
) -> FloatArray:
    """Fit each row of ``samples``, in any order of its values.

    Args:
        law: ``"gev"``, ``"gumbel"``, or ``"pareto"`` for excesses over a threshold.
        samples: One sample in each row.
        sides: Which values are only bounds, shaped like ``samples``.
        years: For a trend, the time of each column of ``samples``.
        run: The threads to use.

    Returns:
        For each sample: location at year 0, scale, shape and slope, their four standard errors,
        and the log-likelihood.
    """
    return _core.fit_law(law, samples, sides, years, run).reshape(-1, 9)


def fit(law: str, sample: Sample) -> Fit:
    """The fit of one sample."""
    found = fit_many(law, sample.values[None], sample.sides, sample.years)[0]
    unclear = found[2] > -0.5 and math.isnan(found[5])
    failure = "the likelihood has no clear maximum" if unclear else None
    return Fit(found[:4], found[4:8], found[8], failure)
