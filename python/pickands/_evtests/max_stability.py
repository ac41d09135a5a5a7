"""The test of Kojadinovic, Segers and Yan (2011): is C(u^(1/r))^r equal to C(u)?"""

from __future__ import annotations

from .. import _core
from .._base.runtime import core_seed
from .outcome import Job, Outcome


def max_stability_test(job: Job) -> Outcome:
    return Outcome(
        *_core.max_stability_test(job.ranks, job.resamples, core_seed(job.seed), job.run)
    )
