"""What ``pairs.py`` gives, for columns with bounds or gaps: each pair has the rows it shares."""

from __future__ import annotations

import itertools

import numpy as np

from .. import _core
from .._base.runtime import Run
from .._base.types import FloatArray, IntArray
from .._data.ranks import rank_columns
from .._data.sides import ranking_keys
from .methods import METHODS
from .models import FAMILIES, STRONGEST, Model
from .pairs import PairFamily
from .sample import Sample


class IncompletePairs:
    """The pairs of columns, one to a row of ``values``, which is NaN in their gaps."""

    def __init__(
        self, values: FloatArray, sides: IntArray, name: str, family: PairFamily, run: Run
    ) -> None:
        self.d, self.n = values.shape
        self._model, self._family, self._run = Model(FAMILIES[name], None), family, run
        self._pairs = {}
        for pair in map(list, itertools.combinations(range(self.d), 2)):
            rows = ~np.isnan(values[pair]).any(axis=0)
            own = sides[pair][:, rows]
            ranks = rank_columns(
                [*map(ranking_keys, values[pair][:, rows], own)], "average", None, run
            )
            self._pairs[pair[0], pair[1]] = rows, Sample(ranks, run, own)

    def _strength(self, samples: list[Sample]) -> float:
        u, v, sides = (
            np.hstack([getattr(s, part) for s in samples]) for part in ("u", "v", "sides")
        )
        found = _core.fit_likelihood(self._model.for_core, u, v, sides.astype(np.int8), self._run)
        return float(self._model.settle(*found).point[0])

    def separate(self) -> FloatArray:
        """The matrix of each pair's own strength."""
        found = np.full((self.d, self.d), STRONGEST)
        for (i, j), (_, sample) in self._pairs.items():
            found[i, j] = found[j, i] = self._strength([sample])
        return found

    def common(self) -> float:
        """The one strength that maximises the sum of the pairs' log likelihoods."""
        return self._strength([sample for _, sample in self._pairs.values()])

    def _error(self, pairs: list[tuple[int, int]], strength: float) -> float:
        """A row's influences are added first, since the pairs share their rows."""
        if not 0 < strength < STRONGEST:
            return np.nan
        at, total, count = np.array([strength]), np.zeros(self.n), 0
        with np.errstate(all="ignore"):
            for rows, sample in map(self._pairs.__getitem__, pairs):
                influence = METHODS["mpl"].influence(self._model, sample, at, [0])[:, 0]
                if np.isfinite(influence).all():
                    total[rows] += influence - influence.mean()
                    count += sample.n
            return float(self._family.errors(np.sqrt([total @ total]) / count, at)[0])

    def separate_errors(self, strengths: FloatArray) -> FloatArray:
        """The standard errors of the parameters that `separate` gives, with 0 on the diagonal."""
        found = np.zeros((self.d, self.d))
        for i, j in self._pairs:
            found[i, j] = found[j, i] = self._error([(i, j)], strengths[i, j])
        return found

    def common_error(self, strength: float) -> float:
        """That of `common`."""
        return self._error(list(self._pairs), strength)
