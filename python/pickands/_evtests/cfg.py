"""The test of Kojadinovic and Yan (2010): is C_n near the copula of the CFG estimate?"""

from __future__ import annotations

from .. import _core
from .._base.runtime import core_seed
from .outcome import Job, Outcome


def cfg_test(job: Job) -> Outcome:
    return Outcome(*_core.cfg_test(job.ranks, job.resamples, core_seed(job.seed), job.run))
