"""The function ``check_record``."""

from __future__ import annotations

from typing import Any

from .._base import checks
from .._base.calls import computing
from .._base.diagnostic import announce
from .._base.runtime import make_run
from .._base.types import NanPolicy, Rng
from .._extremes.record import read_record
from .._margins.record_diagnostics import of_point_masses
from .findings import examine, times
from .result import RecordCheck


@computing("Checking")
def check_record(
    x: Any,
    y: Any = None,
    *,
    time: Any = None,
    covariates: Any = None,
    nan_policy: NanPolicy = "raise",
    rng: Rng = None,
) -> RecordCheck:
    """Test whether the rows of a record are stationary, independent and free of censoring.

    It looks for a trend, a changing spread, a change in the dependence, serial correlation, and a
    point mass at a column's least or greatest value (a floor or a cap). Each of these makes the
    other methods give a wrong number. About one clean record in twenty draws a doubt, whatever its
    ties and its number of columns.

    Args:
        x: An (n, d) array, list of rows, data frame or result of `block_maxima`, with at least two
            columns; or the first of two vectors.
        y: The second vector.
        time: The name of the column of years or dates, or those themselves. By default it is the
            data's own dates or blocks, and failing those the order of the rows.
        covariates: The names of columns of the table, or a mapping from names to vectors with a
            value for each row. The dependence is tested against each.
        nan_policy: "raise" refuses missing values, and "omit" leaves out the rows that have one.
        rng: A seed or generator.

    Returns:
        A `RecordCheck`, with the p-value of each test and a diagnostic for each fault found.

    Examples:
        >>> import numpy as np
        >>> import pickands as pk
        >>> levels = np.random.default_rng(1).gumbel(size=(80, 2))
        >>> pk.check_record(levels, rng=1).doubts
        ()
        >>> rising = levels + np.linspace(0, 3, 80)[:, None]
        >>> pk.check_record(rising, rng=1).diagnostics[0].code
        'trend'
    """
    seed = checks.seed(rng)
    record = read_record(x, y, time=time, covariates=covariates, nan_policy=nan_policy)
    announce(record.diagnostics)
    when = times(record)
    if when.min() == when.max():
        raise ValueError(
            "All rows have the same time, so nothing can be tested against it. Give each its own, "
            "or leave time out to use the order of the rows."
        )
    return examine(record, seed, make_run(None), others=of_point_masses(record))
