"""The function ``ev_test``, and the table of tests."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from .. import _core
from .._base import checks, defaults
from .._base.calls import computing
from .._base.diagnostic import warn
from .._base.limits import MAX_DIMENSION
from .._base.progress import progress
from .._base.runtime import Run, make_run
from .._base.types import ByColumn, IntArray, NanPolicy, Rng, Ties
from .._data.diagnostics import warn_of_heaps
from .._data.ranks import (
    Ranks,
    identical,
    orient_with_sides,
    rank_data,
    tie_load,
    tie_sizes,
    with_ties,
)
from .._data.sides import side_counts
from .._estimators.options import check_gamma, check_k
from .._estimators.seen import check_seen
from .._resampling.pvalue import (
    Resamples,
    check_resamples,
    monte_carlo_pvalue,
    most_resamples,
    stages,
)
from ..families._storms import StormMixture
from .calibrated import calibrated_test
from .cfg import cfg_test
from .kendall import kendall_test
from .many import many_columns_test
from .max_stability import max_stability_test
from .multiplier import multiplier_test
from .outcome import Job, Outcome, in_stages
from .result import EVTestResult

#: The most columns at which simulation found the calibrated test's level to hold, and the p-values
#: that are in doubt beyond that.
_SURE_COLUMNS, _NARROW = 15, (0.01, 0.05)


class Test(NamedTuple):
    """One test for extreme-value dependence."""

    compute: Callable[[Job], Outcome]
    #: The exponent k of its residual field.
    k: float = defaults.K
    #: The rate and power of the ``tie_load`` that shifts its statistic, and the load at which its
    #: simulated level starts to drift. None if it allows for ties.
    tie_limit: tuple[float, int, float] | None = None
    max_columns: int = 2


def _calibrated(job: Job) -> Outcome:
    return calibrated_test(job) if len(job.ranks) == 2 else many_columns_test(job)


TESTS = {
    "calibrated": Test(_calibrated, k=1.5, max_columns=MAX_DIMENSION),
    "multiplier": Test(multiplier_test, tie_limit=(1, 3, 0.02)),
    "kendall": Test(kendall_test, tie_limit=(0.5, 2, 0.2)),
    "max-stability": Test(max_stability_test, tie_limit=(1, 3, 0.02), max_columns=MAX_DIMENSION),
    "cfg": Test(cfg_test, tie_limit=(1, 3, 0.02)),
}
#: The residual field leaves out y within this distance of 0 and 1.
EPSILON = 0.025


@computing("Testing")
def ev_test(
    x: Any,
    y: Any = None,
    *,
    method: Literal["auto", "calibrated", "multiplier", "kendall", "max-stability", "cfg"] = "auto",
    n_resamples: int | Literal["adaptive"] = defaults.RESAMPLES,
    k: float | None = None,
    gamma: float | None = None,
    ties: Ties = "average",
    floor: ByColumn[float | None] = None,
    censored: Any = None,
    nan_policy: NanPolicy = "raise",
    rng: Rng = None,
    workers: int | None = None,
) -> EVTestResult:
    """Test the hypothesis that the copula of the data is an extreme-value copula.

    Args:
        x: An (n, d) array, list of rows or data frame; or the first of two vectors.
        y: The second vector.
        method: "auto" is "calibrated". It and "max-stability" take more than two columns.
            "calibrated" compares the data with samples from a fitted extreme-value copula that
            have the same ties; it is the only test here that is valid for rounded data.
            "multiplier" is the test of Bücher, Dette and Volgushev (2011, section 4), with the
            statistic n M_h(C̃_n, Â). "kendall" is that of Ben Ghorbal, Genest and Nešlehová
            (2009), "max-stability" that of Kojadinovic, Segers and Yan (2011), and "cfg" that of
            Kojadinovic and Yan (2010).
        n_resamples: The number of bootstrap replicates. "adaptive" stops early when the p-value is
            clearly large, and goes on to 9,999 when it is small.
        k: For "multiplier", the exponent of the weight h_k; by default 0.4.
        gamma: For "multiplier", the empirical copula is kept above n^(−gamma). The default is 0.95.
        ties: The rank that equal values get: "average", "max", "min" or "random".
        floor: For each of two columns a value, or None. A reading at or below it is left-censored
            (known only to be low), as on dry days or under a limit of detection.
        censored: Booleans shaped like the data, true where a reading is right-censored (only a
            lower bound), as is a claim at its policy's limit. The caps must not depend on the
            values.
        nan_policy: "raise" refuses missing values, and "omit" leaves out the rows that have one.
        rng: A seed or generator. The result records a seed that repeats it.
        workers: The number of threads, which does not affect the result. The default is all
            available cores.

    Returns:
        An `EVTestResult`. A small ``pvalue`` is evidence against every extreme-value copula.

    Warns:
        TiesWarning: The data have more ties than the method tolerates, or a column seems to have a
            floor or a cap that no option names.

    Examples:
        >>> import pickands as pk
        >>> pk.ev_test(pk.families.Clayton(2.0).rvs(300, rng=1), n_resamples=99, rng=1).pvalue
        0.01

    References:
        - Bücher, Dette and Volgushev (2011), Annals of Statistics 39, 1963–2006.
        - Ben Ghorbal, Genest and Nešlehová (2009), Canadian Journal of Statistics 37, 534–552.
        - Kojadinovic, Segers and Yan (2011), Canadian Journal of Statistics 39, 703–720.
        - Kojadinovic and Yan (2010), Journal of Multivariate Analysis 101, 2234–2249.
        - Besag and Clifford (1991), Biometrika 78, 301–304.
    """
    checks.choice("method", method, ("auto", *TESTS))
    count = check_resamples(n_resamples)
    if method != "multiplier" and (k is not None or gamma is not None):
        raise ValueError("k and gamma belong to method='multiplier'; choose it, or leave them out.")
    k = None if k is None else check_k(k)
    gamma = defaults.GAMMA if gamma is None else check_gamma(gamma)
    seed, run = checks.seed(rng), make_run(workers)
    ranks = rank_data(
        x, y, ties=ties, nan_policy=nan_policy, rng=seed, run=run, floor=floor, censored=censored
    )
    if floor is not None or censored is not None or ranks.sides is not None:
        if method not in ("auto", "calibrated"):
            raise ValueError(
                f"method={method!r} uses parts of the copula that a floor or a cap hides. Leave it "
                "out: the calibrated test allows for floor and censored."
            )
        check_seen(ranks)
    width = len(ranks.names)
    if method == "auto":
        method = "calibrated"
    if width > TESTS[method].max_columns:
        raise ValueError(
            f"method={method!r} needs exactly two columns, and there are {width}. Use "
            "'calibrated' or 'max-stability', or pairwise."
        )
    warn_of_heaps(with_ties(ranks, x, y, ties, nan_policy, run))
    with progress("Testing") as show:
        found = run_test(ranks, method, count, seed, run._replace(progress=show), ties, k, gamma)
    if method == "calibrated" and width > _SURE_COLUMNS and _NARROW[0] < found.pvalue <= _NARROW[1]:
        warn(
            "narrow-rejection",
            f"Beyond {_SURE_COLUMNS} columns the test rejects some true copulas twice as often as "
            f"it should, so p = {found.pvalue:.2g} is only a hint. Test a few columns at a time.",
        )
    return found


def run_test(
    ranks: Ranks,
    method: str,
    count: Resamples,
    seed: int,
    run: Run,
    ties: str = "average",
    k: float | None = None,
    gamma: float = defaults.GAMMA,
    *,
    stops: tuple[tuple[int, float], ...] = (),
    mixture: StormMixture | None = None,
) -> EVTestResult:
    """Run one test, with options that are already checked. The last two are those of a `Job`."""
    test, n = TESTS[method], ranks.values.shape[1]
    sizes = [tie_sizes(column) for column in ranks.values]
    oriented, sides, swapped = orient_with_sides(ranks.values, ranks.sides, run)
    perfect = identical(oriented)
    if test.tie_limit and not perfect:
        _warn_of_ties(method, test.tie_limit, ranks, sizes)
    grid = (test.k if k is None else k, gamma, EPSILON)
    most = most_resamples() if count == "adaptive" and not perfect else 0
    first = stages(most_resamples())[0] if count == "adaptive" else count
    job = Job(oriented, first, seed, grid, run, sides, most, stops, mixture)
    outcome = in_stages(job, test.compute)
    replicates, components = outcome.replicates, dict(outcome.components)
    if perfect:  # Every sample from the copula min(u, v) has these very ranks.
        replicates = np.full_like(replicates, outcome.statistic)
        components = {name: replace(part, pvalue=1.0) for name, part in components.items()}
    field: dict[str, Any] = {}
    if outcome.residuals.size:
        t, y = outcome.axes or _core.field_axes(grid)
        if swapped and outcome.axes:
            t = 1 - t[::-1]
        residuals = outcome.residuals.reshape(len(t), len(y))[:: -1 if swapped else 1]
        field = {"residuals": residuals.copy(), "residual_t": t, "residual_y": y}
    pvalue = outcome.pvalue
    return EVTestResult(
        method=method,
        statistic=outcome.statistic,
        pvalue=monte_carlo_pvalue(outcome.statistic, replicates) if pvalue is None else pvalue,
        n=n,
        columns=ranks.names,
        dropped_rows=ranks.dropped_rows,
        ties=ties,
        n_tied=tuple(int(each.sum()) for each in sizes),
        n_resamples=len(replicates),
        seed=seed,
        components=components,
        null_distribution=replicates,
        **field,
        **side_counts(ranks.sides),
    )


def _warn_of_ties(
    method: str, limit: tuple[float, int, float], ranks: Ranks, sizes: list[IntArray]
) -> None:
    n = ranks.values.shape[1]
    rate, power, tolerated = limit
    loads = [tie_load(each, n, rate=rate, power=power) for each in sizes]
    if sum(loads) > tolerated:
        worst = int(np.argmax(loads))
        warn(
            "ties",
            f"{int(sizes[worst].sum()):,} of the {n:,} values in column {ranks.names[worst]!r} are "
            f"tied. With so many ties the {method} test rejects true hypotheses too often, and its "
            "p-value cannot be trusted. Use the calibrated test, which allows for ties.",
            columns=[ranks.names[worst]],
        )
