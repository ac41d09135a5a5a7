"""A prior on each column's shape, learnt from the table's other columns."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base.message import Message, option
from .._base.types import FloatArray
from .._extremes.record import Record
from .influence import influence
from .margin import Margin
from .posterior import Posterior, Prior

#: The fewest other columns from which the spread between sites can be told at all.
LEAST_NEIGHBOURS = 3
#: The standard deviations between the sites' true shapes that are thought equally likely.
_SPREADS = np.linspace(0, 0.3, 61)
#: The draws that give a site's posterior mean and variance.
_DRAWS = 500


def regional_priors(
    record: Record, margins: Sequence[Margin], wanted: Sequence[int]
) -> dict[int, Prior]:
    """The prior of each ``wanted`` column, from fits that have none.

    It is normal about the others' mean shape. Its variance adds the spread between the sites, the
    error of that mean, and the error that dependent sites share with this one.
    """
    kinds, priors = [margin.distribution for margin in margins], {}
    sites = [j for j, kind in enumerate(kinds) if kind in {kinds[k] for k in wanted}]
    found = {j: _site(record, j, margins[j]) for j in sites}
    for j in wanted:
        others = [k for k in sites if k != j and kinds[k] == kinds[j]]
        if len(others) < LEAST_NEIGHBOURS:
            raise ValueError(
                Message(
                    f"A regional prior for {record.names[j]!r} needs at least {LEAST_NEIGHBOURS} "
                    f"other columns with its distribution, and there are {len(others)}. Add sites, "
                    "or give a mean and a standard deviation in ",
                    option("shape_prior"),
                    ".",
                )
            )
        shapes, variances, influences = (
            np.array([found[k][part] for k in others]) for part in range(3)
        )
        total, m = influences.sum(axis=0), len(others)
        correlation = float(np.clip((total @ total - m) / (m * (m - 1)), 0, 0.95))
        priors[j] = regional_prior(shapes, variances, correlation)
    return priors


def regional_prior(shapes: FloatArray, variances: FloatArray, correlation: float) -> Prior:
    """From the others' shapes, the variances of their errors, and the mean correlation of those."""
    own = _SPREADS[:, None] ** 2 + variances * (1 - correlation)
    precision = (1 / own).sum(axis=1)
    means = (shapes / own).sum(axis=1) / precision
    # The likelihood of each spread, with the regional mean integrated out.
    logs = (
        -(np.log(own) + (shapes - means[:, None]) ** 2 / own).sum(axis=1) / 2
        - np.log(precision) / 2
    )
    weights = np.exp(logs - logs.max())
    between = float(weights @ _SPREADS**2 / weights.sum())
    shares = 1 / (between + variances * (1 - correlation))
    shared = 2 * correlation * float(shares @ variances / shares.sum())
    return float(shares @ shapes / shares.sum()), float(
        np.sqrt(between + 1 / shares.sum() + shared)
    )


def _site(record: Record, j: int, margin: Margin) -> tuple[float, float, FloatArray]:
    """The posterior mean and variance of a shape, and each row's influence on it, of length 1."""
    evidence, design, rows = margin.for_likelihood(record, j)
    posterior = Posterior(margin.kind, evidence, design)
    shapes = posterior.draws(_DRAWS, np.random.default_rng(0))[0][:, 2]
    of_shape = influence(margin.kind, posterior.fit().params, evidence, design, ()).of_shape
    by_row = np.bincount(rows, of_shape[: evidence.n_gauged], len(record.values))
    return float(shapes.mean()), float(shapes.var()), by_row / max(np.sqrt(by_row @ by_row), 1e-300)
