"""The paper's test: the least distance, judged by a multiplier bootstrap (section 4)."""

from __future__ import annotations

from .. import _core
from .._base.runtime import core_seed
from .outcome import Job, Outcome


def multiplier_test(job: Job) -> Outcome:
    seed = core_seed(job.seed)
    return Outcome(*_core.multiplier_test(job.ranks, job.grid, job.resamples, seed, job.run))
