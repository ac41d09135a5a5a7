"""The checked options of ``fit_joint``."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._base.runtime import Run


class Options(NamedTuple):
    """What each way of fitting is told."""

    distribution: str
    #: The method of `estimate`.
    method: Any
    family: str | None
    trend: bool
    resamples: int
    seed: int
    run: Run
    #: As the caller gave them, and the data's first vector, whose row labels ``censored`` shares.
    floor: Any = None
    censored: Any = None
    first_column: Any = None
