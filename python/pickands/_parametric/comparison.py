"""The fits of all families to the same data, ranked."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.calls import computing
from .._base.result import Result, rows_used
from .._base.types import ByColumn, NanPolicy
from .._data.sides import side_counts, side_rows
from ..families import ExtremeValueCopula
from .entry import fit_model, prepare
from .models import FAMILIES, Model, find_family
from .single import FamilyFit

#: Every release has compared at least this many families.
_FEWEST_FITS = 9


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FamilyComparison(Result):
    """The fits of all extreme-value families to the same data, from `compare_families`.

    Iterate over it, or index it by position, name or class.

    Attributes:
        fits: One fit of each family, from the lowest AIC up. Those without an AIC come last.
    """

    _kind = "family-comparison"

    fits: tuple[FamilyFit, ...]

    @property
    def best(self) -> FamilyFit:
        """The fit with the lowest AIC. It may still fit badly: see its ``goodness_of_fit``."""
        return self.fits[0]

    def __len__(self) -> int:
        return len(self.fits)

    def __iter__(self) -> Iterator[FamilyFit]:
        return iter(self.fits)

    def __getitem__(self, key: int | str | type[ExtremeValueCopula]) -> FamilyFit:
        if isinstance(key, int | np.integer):
            return self.fits[key]
        return {fit.family: fit for fit in self.fits}[find_family(key).name]

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        def describe(fit: FamilyFit) -> str:
            values = [
                f"{name} {value:.4g}{' (at a limit)' if name in fit.at_boundary else ''}"
                for name, value in fit.params.items()
            ]
            rank = "no density, so not ranked" if fit.aic is None else f"AIC {fit.aic:.1f}"
            return ", ".join([rank, f"tail dependence {fit.tail_dependence:.3f}", *values])

        return "Extreme-value families, from the lowest AIC up", [
            ("columns", ", ".join(self.best.columns)),
            rows_used(self.best.n, self.best.dropped_rows),
            *side_rows(*side_counts(self.best._sides).values()),
            *((fit.family, describe(fit)) for fit in self.fits),
        ]

    def _problem(self) -> str | None:
        if len(self) < _FEWEST_FITS or len({fit.family for fit in self}) < len(self):
            return "a family is missing or listed twice"
        if list(self.fits) != sorted(self.fits, key=_rank):
            return "the fits are out of order"
        for fit in self:
            ranked = (fit.aic is not None) == FAMILIES[fit.family].has_density
            if not ranked or fit.method == "tau" or len(fit.standard_errors) < len(fit.params):
                return f"the {fit.family} family is not fitted as in a comparison"
        same = all(np.array_equal(fit._ranks, self.best._ranks) for fit in self)
        same = same and all(
            np.array_equal(np.asarray(fit._sides), np.asarray(self.best._sides)) for fit in self
        )
        same = same and len({(fit.columns, fit.dropped_rows) for fit in self}) == 1
        return None if same else "the fits are of different data"


def _rank(fit: FamilyFit) -> float:
    return math.inf if fit.aic is None else fit.aic


@computing("Fitting")
def compare_families(
    x: Any,
    y: Any = None,
    *,
    floor: ByColumn[float | None] = None,
    censored: Any = None,
    nan_policy: NanPolicy = "raise",
    workers: int | None = None,
) -> FamilyComparison:
    """Fit every extreme-value family by pseudo-likelihood, and rank the fits by AIC.

    AIC = 2 · (number of parameters − log pseudo-likelihood). The Marshall–Olkin family has no
    density: it is fitted by minimum distance and listed last, and its ``squared_error`` compares it
    with the others. The warnings about the data are those of `fit_family`.

    Args:
        x: An (n, 2) array, list of rows or data frame; or the first of two vectors.
        y: The second vector.
        floor: For each of two columns a value, or None. A reading at or below it is left-censored
            (known only to be low), as on dry days or under a limit of detection.
        censored: Booleans shaped like the data, true where a reading is right-censored (only a
            lower bound), as is a claim at its policy's limit. The caps must not depend on the
            values.
        nan_policy: "raise" refuses missing values, and "omit" leaves out the rows that have one.
        workers: The number of threads. The default is all available cores.

    Returns:
        A `FamilyComparison`, which holds a `FamilyFit` of each family, from the lowest AIC up.

    Examples:
        >>> import pickands as pk
        >>> fits = pk.compare_families(pk.families.AsymmetricLogistic(4, 0.4, 1).rvs(300, rng=1))
        >>> fits.best.family.startswith("asymmetric"), fits.best.aic < fits["gumbel"].aic
        (True, True)

    References:
        Genest, Ghoudi and Rivest (1995), Biometrika 82, 543–552.
    """
    ranks, sample = prepare(x, y, floor, censored, nan_policy, workers)
    fits = [
        fit_model(Model(family, None), "mpl" if family.has_density else "distance", ranks, sample)[
            0
        ]
        for family in FAMILIES.values()
    ]
    return FamilyComparison(fits=tuple(fit._using(workers) for fit in sorted(fits, key=_rank)))
