"""The fits and the resamples of several kinds of storm, mixed by their rates."""

from __future__ import annotations

from collections.abc import Sequence

from .._base.types import FloatArray
from .._dependence.ensemble import Ensemble
from .._risk.mixture import mixed, with_copulas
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

    def by_tail(self, rows: slice, *, joint: bool) -> list[Model]:
        kinds = [each.by_tail(rows, joint=joint) for each in self.kinds]
        weights = self.weights * self.factors[rows]
        mixture = mixed([own[0] for own in kinds], weights.T[..., None])
        # A kind with fewer tails than another repeats its last.
        return [
            with_copulas(mixture, [own[min(tail, len(own) - 1)].copula for own in kinds])
            for tail in range(max(map(len, kinds)))
        ]
