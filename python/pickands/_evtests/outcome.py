"""What each test for extreme-value dependence takes and gives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.runtime import Run
from .._base.types import FloatArray, IntArray, RankArray
from .._resampling.pvalue import require_finite
from ..families._storms import StormMixture
from .result import Component


class Job(NamedTuple):
    """The input of a test."""

    ranks: RankArray
    resamples: int
    seed: int
    #: k, gamma and epsilon of the residual field.
    grid: tuple[float, float, float]
    run: Run
    sides: IntArray | None = None
    #: If the test is adaptive, its cap; ``resamples`` is then the number of the present stage.
    most: int = 0
    #: Beyond two columns: rising numbers of replicates, each with the p-value above which the
    #: calibrated test stops there; and `fit_mixture` of the ranks, if that is at hand.
    stops: tuple[tuple[int, float], ...] = ()
    mixture: StormMixture | None = None


class Outcome(NamedTuple):
    """The output of a test."""

    statistic: float
    replicates: FloatArray
    #: The residual field, flat; empty if the test has none.
    residuals: FloatArray
    components: Mapping[str, Component] = MappingProxyType({})
    #: Given only by a test without replicates.
    pvalue: float | None = None
    #: The t and the y of the field, if they are not those of the job's grid.
    axes: tuple[FloatArray, FloatArray] | None = None


def in_stages(job: Job, compute: Callable[[Job], Outcome]) -> Outcome:
    """``compute`` with more and more replicates, for as long as the adaptive rule asks for them.

    It may go through the stages itself, and give more replicates than it was asked for.
    """
    while True:
        outcome = compute(job)
        if outcome.pvalue is not None or not job.most:
            return outcome
        require_finite(outcome.statistic, outcome.replicates)
        reached = int(np.count_nonzero(outcome.replicates >= outcome.statistic))
        if not (count := _core.next_stage(len(outcome.replicates), reached, job.most)):
            return outcome
        job = job._replace(resamples=count)
