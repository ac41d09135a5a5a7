"""The test of Ben Ghorbal, Genest and Nešlehová (2009), on the moments of C(U, V)."""

from __future__ import annotations

import math

import numpy as np

from .. import _core
from .._data.ranks import identical
from .._resampling.pvalue import require_finite
from .outcome import Job, Outcome
from .result import Component


def kendall_test(job: Job) -> Outcome:
    statistic, error = _core.kendall_test(job.ranks, job.run)
    require_finite(statistic, error)
    if identical(job.ranks):
        z = 0.0
    elif error > 1e-12 / job.ranks.shape[1]:
        z = statistic / error
    else:  # Leaving a row out changes nothing, as when the ranks are exactly reversed.
        z = math.copysign(math.inf, statistic) if abs(statistic) > 1e-12 else 0.0
    pvalue = math.erfc(abs(z) / math.sqrt(2))
    none = np.empty(0)
    return Outcome(statistic, none, none, {"z": Component(statistic=z, pvalue=pvalue)}, pvalue)
