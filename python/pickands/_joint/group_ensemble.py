"""The fits and the resamples of several kinds of storm, mixed by their rates."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from .._base.types import FloatArray
from .._dependence.ensemble import Ensemble
from .._risk.mixture import mixed
from .._risk.model import Model


class MixedEnsemble(Ensemble):
    """A row comes from ``kinds[k]`` with ``weights[k]``, times ``factors[:, k]`` in a resample."""

    def __init__(self, kinds: Sequence[Ensemble], weights: FloatArray, factors: FloatArray) -> None:
        self.kinds, self.weights, self.factors = kinds, weights, factors
        self.count, self.level = kinds[0].count, kinds[0].level
        self._offset = max((each._offset for each in kinds), key=abs)
        self.fitted = mixed([each.fitted for each in kinds], weights)

    def seasons(self) -> list[Ensemble]:
        """Itself alone: each kind averages over its own seasons."""
        return [self]

    def ask(
        self, question: Callable[[Model], FloatArray], work: int, *, joint: bool = True
    ) -> list[FloatArray]:
        kinds = [_batches(each, work, joint) for each in self.kinds]
        answers = []
        # A kind with fewer tails than another repeats its last.
        for tail in range(max(map(len, kinds))):
            found, start = [], 0
            for models in zip(*(own[min(tail, len(own) - 1)] for own in kinds), strict=True):
                size = len(models[0].margins[0].sf(np.zeros(1)))
                weights = self.weights * self.factors[start : start + size]
                found.append(question(mixed(models, weights.T[..., None])))
                start += size
            answers.append(np.concatenate(found))
        return answers


def _batches(ensemble: Ensemble, work: int, joint: bool) -> list[list[Model]]:
    """For each kind of tail, the models of resamples that it puts such a question to."""
    found = []

    def keep(model: Model) -> FloatArray:
        found.append(model)
        return np.empty(0)

    tails = len(ensemble.ask(keep, work, joint=joint))
    return [found[k * len(found) // tails : (k + 1) * len(found) // tails] for k in range(tails)]
