"""Samples for the tests, made without the package's own samplers."""

import numpy as np
from hypothesis import strategies as st

from reference import basics


def dependent(n, *, seed=0, columns=2, levels=None):
    """Maxima that share a shock to different degrees: an asymmetric extreme-value copula."""
    rng = np.random.default_rng(seed)
    shock = rng.gumbel(size=(n, 1)) + 0.4 * rng.normal(size=(n, columns))
    data = np.maximum(shock, rng.gumbel(size=(n, columns)) - np.arange(columns))
    return data if levels is None else np.ceil(levels * np.exp(-np.exp(-data / 1.3)))


def clayton(n, d, theta=2):
    rng = np.random.default_rng(0)
    return (1 + rng.exponential(size=(n, d)) / rng.gamma(1 / theta, size=(n, 1))) ** (-1 / theta)


def unit_rows(data, ties="average"):
    """The reference's pseudo-observations, in the order in which multipliers are dealt out."""
    return sorted(basics.pseudo_observations(np.asarray(data).tolist(), ties))


@st.composite
def small_tables(draw, columns=2):
    """From 8 to 40 rows of any dependence, with many ties, few or none."""
    n, levels = draw(st.integers(8, 40)), draw(st.sampled_from([3, 12, 10**9]))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    common = draw(st.sampled_from([0, 1, 8])) * rng.random((n, 1))
    table = np.floor(levels * (rng.random((n, columns)) + common))
    table[0] = table.max(axis=0) + 1  # No column is constant.
    return table
