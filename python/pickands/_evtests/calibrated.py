"""The calibrated test: three statistics, judged against draws from a fitted extreme-value copula.

``docs/testing.md`` gives the design, and ``bench/size_and_power.py`` the evidence for its level.
"""

from __future__ import annotations

import math

import numpy as np

from .. import _core
from .._base.runtime import core_seed
from .._base.types import FloatArray
from .._estimators.seen import Seen
from .._resampling.null_model import fit_null_model
from .._resampling.path import Polygon
from .._resampling.pvalue import require_finite
from .outcome import Job, Outcome
from .result import Component
from .seen_field import seen_statistics

#: A high moment statistic gets this many times the share of the level that each other sign gets.
#: It is the side on which the Gaussian, t, Frank and Clayton copulas all lie.
_PRIORITY = 3


def calibrated_test(job: Job) -> Outcome:
    """The statistic is −log of the least weighted p-value; the others break its ties."""
    from scipy.special import ndtr

    n = job.ranks.shape[1]
    polygon = fit_null_model(job.ranks, job.seed, job.run._replace(progress=None), job.sides)
    if job.sides is not None:
        return _test_what_is_seen(job, Seen(job.ranks, job.sides), polygon)
    (observed, draws, residuals), means = _core.calibrate(
        job.ranks, polygon, job.grid, job.resamples, core_seed(job.seed), job.run
    )
    require_finite(observed, draws, means)
    # From here on, entry 0 is the data and the rest are the draws. All are treated alike.
    powers = dict(zip(_core.powers, means.reshape(job.resamples + 1, -1).T, strict=True))
    field = np.append(observed, draws)
    moment = _standardised(_contrast(powers, 0.5, 1) + _contrast(powers, 2, 8))
    tau = 4 * (n * powers[1] - 0.5) / (n - 1) - 1

    # Independence is the null nearest to negative dependence, so tau is compared with that.
    p_tau = np.maximum(ndtr(tau / math.sqrt((4 * n + 10) / (9 * n * (n - 1)))), 1e-300)
    return _combined(field, moment, float(tau[0]), p_tau, residuals)


def _test_what_is_seen(job: Job, seen: Seen, polygon: Polygon) -> Outcome:
    """The same three questions, asked of the part of the copula that floors and caps leave."""
    found = seen_statistics(seen, polygon, job)
    require_finite(found.squares, found.drift, found.dependence)
    p_negative = _share_at_least(np.maximum(-found.dependence, 0))
    outcome = _combined(
        found.squares,
        _standardised(found.drift),
        float(found.dependence[0]),
        p_negative,
        found.residuals,
    )
    return outcome._replace(axes=found.axes)


def _combined(
    field: FloatArray,
    moment: FloatArray,
    concordance: float,
    p_tau: FloatArray,
    residuals: FloatArray,
) -> Outcome:
    p_field, p_high, p_low = (
        _share_at_least(field),
        _share_at_least(moment),
        _share_at_least(-moment),
    )
    evidence = -np.log([p_high / _PRIORITY, p_low, p_field, p_tau])
    statistics = evidence.max(axis=0) + 1e-9 * evidence[:3].sum(axis=0)

    p_moment = min((1 + _PRIORITY) * min(p_high[0] / _PRIORITY, p_low[0]), 1)
    components = {
        "residual": Component(statistic=float(field[0]), pvalue=float(p_field[0])),
        "moment": Component(statistic=float(moment[0]), pvalue=float(p_moment)),
        "concordance": Component(statistic=concordance, pvalue=float(p_tau[0])),
    }
    return Outcome(float(statistics[0]), statistics[1:], residuals, components)


def _contrast(powers: dict[float, FloatArray], a: float, b: float) -> FloatArray:
    """A difference of two moments of W = C(U, V) that is 0 for every extreme-value copula.

    For those, E W^p = (1 + pτ) / (p + 1)², so every p gives the same τ. The exponents 1 and 2 give
    the statistic of Ghoudi, Khoudraji and Rivest; low ones look at the lower tail, and high ones
    at the upper.
    """
    tau_a, tau_b = (((p + 1) ** 2 * powers[p] - 1) / p for p in (a, b))
    return _standardised(tau_a - tau_b)


def _standardised(values: FloatArray) -> FloatArray:
    spread = values.std()
    return (values - values.mean()) / spread if spread > 1e-13 else np.zeros(len(values))


def _share_at_least(values: FloatArray) -> FloatArray:
    """For each entry, the share of all entries that are as large: its own p-value."""
    return (len(values) - np.searchsorted(np.sort(values), values)) / len(values)
