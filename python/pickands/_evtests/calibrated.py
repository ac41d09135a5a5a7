"""The calibrated test: three statistics, judged against draws from a fitted extreme-value copula.

The core runs all of it, except under floors and caps.
``docs/testing.md`` gives the design, and ``bench/size_and_power.py`` the evidence for its level.
"""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray
from .._estimators.seen import Seen
from .._resampling.null_model import fit_null_model
from .._resampling.path import Polygon
from .._resampling.pvalue import require_finite
from .outcome import Job, Outcome, in_stages
from .result import Component
from .seen_field import seen_statistics

_PARTS = ("residual", "moment", "concordance")


def calibrated_test(job: Job) -> Outcome:
    """The statistic is −log of the least weighted p-value; the others break its ties."""
    if job.sides is None:
        resampling = job.most or job.resamples, core_seed(job.seed), job.most > 0
        return _outcome(*_core.calibrated_test(job.ranks, resampling, job.run))
    polygon = fit_null_model(job.ranks, job.seed, job.run._replace(progress=None), job.sides)
    seen = Seen(job.ranks, job.sides)
    return in_stages(job, lambda stage: _test_what_is_seen(stage, seen, polygon))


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
    found = _core.combine(field, moment, concordance, p_tau, Run(1))
    return _outcome(*found)._replace(residuals=residuals)


def _outcome(
    test: tuple[float, FloatArray, FloatArray], parts: list[tuple[float, float]]
) -> Outcome:
    components = {
        name: Component(statistic=statistic, pvalue=pvalue)
        for name, (statistic, pvalue) in zip(_PARTS, parts, strict=True)
    }
    return Outcome(*test, components)


def _standardised(values: FloatArray) -> FloatArray:
    spread = values.std()
    return (values - values.mean()) / spread if spread > 1e-13 else np.zeros(len(values))


def _share_at_least(values: FloatArray) -> FloatArray:
    """For each entry, the share of all entries that are as large: its own p-value."""
    return (len(values) - np.searchsorted(np.sort(values), values)) / len(values)
