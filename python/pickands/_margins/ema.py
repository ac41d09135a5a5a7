"""The expected moments algorithm of Bulletin 17C."""

from __future__ import annotations

from .evidence import Evidence
from .posterior import Prior
from .sample import Fit


def fit_ema(evidence: Evidence, prior: Prior) -> Fit:
    """The mean, standard deviation and skewness of the logarithms."""
    raise NotImplementedError
