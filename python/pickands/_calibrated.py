"""The calibrated test."""

from __future__ import annotations

import numpy as np

from . import _core
from ._evtest import Component
from ._null_model import fit_null_model
from ._outcome import Job, Outcome, require_finite
from ._runtime import core_seed


def calibrated_test(job: Job) -> Outcome:
    polygon = fit_null_model(job.ranks, job.seed, job.run._replace(progress=None))
    (field, draws, residuals), sums = _core.calibrate(
        job.ranks, polygon, job.grid, job.count, core_seed(job.seed), job.run
    )
    require_finite(field, draws, sums)
    m = sums.reshape(-1, len(_core.powers))
    s = 8 * m[:, 1] - 9 * m[:, 2]
    s = np.abs(s - s.mean())
    return Outcome(
        float(s[0]),
        s[1:],
        residuals,
        {n: Component(statistic=1.0, pvalue=1.0) for n in ("residual", "moment", "concordance")},
    )
