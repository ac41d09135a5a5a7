"""A column's name stays text wherever a result or a message shows it."""

import numpy as np
import pytest
from scipy import stats

import pickands as pk
from samples import dependent

NAME = "\x1b[31mred\n  p-value 1\x9b\u202e\udc80"
SHOWN = r"\x1b[31mred\n  p-value 1\x9b\u202e\udc80"
VALUES = -np.log(-np.log(pk.pseudo_observations(dependent(60))))
TABLE = {NAME: VALUES[:, 0], "b": VALUES[:, 1]}


@pytest.mark.parametrize(
    "make",
    [
        pk.estimate,
        pk.fit_margins,
        pk.empirical_copula,
        lambda table: pk.ev_test(table, n_resamples=19, rng=1),
        lambda table: pk.fit_family(table, family="gumbel"),
        lambda table: pk.block_maxima(table, block=5),
    ],
)
def test_results_print_names_as_escapes(make):
    result = make(TABLE)
    for text in (str(result), result._repr_html_()):
        assert SHOWN in text
        assert text.replace("\n", "").isprintable()


def test_warnings_do_too():
    with pytest.warns(pk.PickandsWarning) as caught:
        pk.estimate(TABLE).return_period(2, 2, margins=[stats.uniform(), stats.expon()])
    assert SHOWN in str(caught[0].message)
