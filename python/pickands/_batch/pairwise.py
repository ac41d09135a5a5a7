"""Tail dependence and the test for every pair of columns of a wide table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._base import checks, defaults, stored
from .._base.calls import computing
from .._base.diagnostic import warn
from .._base.limits import MAX_COLUMNS, MIN_ROWS
from .._base.result import Result
from .._base.runtime import make_run
from .._base.types import FloatArray, IntArray, NanPolicy, Rng
from .._data.columns import read_columns
from .._data.diagnostics import clearly_negative
from .._data.rules import check_width, missing_error
from .._resampling.pvalue import attainable, check_resamples, most_resamples, stopped_by_rule
from . import adjustment, chunks
from .adjustment import ADJUSTMENTS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHODS = ("md", "cfg", "pickands", "l2", "madogram")
_QUANTITIES = ("n", "tail_dependence", "pvalue", "adjusted_pvalue", "resamples_used")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairwiseResult(Result):
    """The tail dependence and the test of every pair of columns, from `pairwise`.

    Each array has one entry per pair, in the order (0, 1), (0, 2), …. A pair with too few complete
    rows, or with a column that is constant on them, has NaN.

    Attributes:
        columns: The names of the columns.
        n_rows: The number of rows of the table.
        n: The number of complete rows of each pair.
        tail_dependence: The tail dependence of each pair, as `estimate` gives it.
        pvalue: The p-value of each pair, as `ev_test` gives it with ``rng=seed`` and as many
            replicates; None without the test.
        adjusted_pvalue: The p-values, allowing for the number of pairs tested.
        method: The estimator.
        adjust: The adjustment for multiple testing.
        n_resamples: The number of replicates of each test; with "adaptive", the most allowed.
        seed: Passed as ``rng``, it gives this result again.
        resamples_used: With "adaptive", the number of replicates of each pair; else None.
    """

    _kind = "pairwise"

    columns: tuple[str, ...]
    n_rows: int
    n: IntArray
    tail_dependence: FloatArray
    pvalue: FloatArray | None
    adjusted_pvalue: FloatArray | None
    method: str
    adjust: str
    n_resamples: int
    seed: int
    resamples_used: IntArray | None = None

    def _table(self) -> Mapping[str, NDArray[Any]]:
        first, second = np.triu_indices(len(self.columns), 1)
        names = np.array(self.columns, dtype=object)
        values = {name: getattr(self, name) for name in _QUANTITIES}
        return {"first": names[first], "second": names[second]} | {
            name: array for name, array in values.items() if array is not None
        }

    def to_frame(self, *, backend: Literal["pandas", "polars", "pyarrow"] = "pandas") -> Any:
        """Convert the result to a data frame with one row for each pair.

        Args:
            backend: The library whose frame to make: "pandas", "polars" or "pyarrow". It must be
                installed.

        Returns:
            A frame with the names ``first`` and ``second`` of the pair's columns, and those of the
            result's arrays that were computed.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.MultivariateLogistic(2.0, 3).rvs(100, rng=1)
            >>> list(pk.pairwise(data, test=False).to_frame().columns)
            ['first', 'second', 'n', 'tail_dependence']
        """
        import importlib.util

        import narwhals.stable.v2 as nw

        checks.choice("backend", backend, ("pandas", "polars", "pyarrow"))
        if importlib.util.find_spec(backend) is None:
            raise ImportError(f"to_frame needs {backend}: pip install {backend}. Or use to_dict.")
        table = {k: v.tolist() if v.dtype == object else v.copy() for k, v in self._table().items()}
        return nw.from_dict(table, backend=backend).to_native()

    def matrix(self, quantity: str = "tail_dependence") -> FloatArray:
        """Arrange one of the arrays as a symmetric matrix.

        Args:
            quantity: "tail_dependence", "n", "pvalue", "adjusted_pvalue" or "resamples_used".

        Returns:
            A (d, d) array. Its diagonal is 1 for the tail dependence, and NaN otherwise.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.MultivariateLogistic(2.0, 3).rvs(100, rng=1)
            >>> pk.pairwise(data, test=False).matrix()[0].round(2).tolist()
            [1.0, 0.65, 0.65]
        """
        values = getattr(self, checks.choice("quantity", quantity, _QUANTITIES))
        if values is None:
            option = "n_resamples='adaptive'" if quantity == "resamples_used" else "test=True"
            raise ValueError(f"There is no {quantity}: call pairwise with {option}.")
        width = len(self.columns)
        square = np.full((width, width), 1.0 if quantity == "tail_dependence" else np.nan)
        first, second = np.triu_indices(width, 1)
        square[first, second] = square[second, first] = values
        return square

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a heat map of the tail dependence.

        A cross marks each pair whose adjusted p-value is at most 0.05.

        Args:
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.MultivariateLogistic(2.0, 3).rvs(100, rng=1)
            >>> ax = pk.pairwise(data, test=False).plot()
        """
        from .._plots import matrix

        adjusted = None if self.adjusted_pvalue is None else self.matrix("adjusted_pvalue")
        return matrix.pairs(self.matrix(), adjusted, self.columns, ax=ax)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain Python values, ready for ``json.dumps``.

        Returns:
            A dictionary of the attributes, and the lists ``first`` and ``second``, which name the
            columns of each pair. It has ``resamples_used`` only after an adaptive test.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.MultivariateLogistic(2.0, 3).rvs(100, rng=1)
            >>> pk.pairwise(data, test=False).to_dict()["n"]
            [100, 100, 100]
        """
        table = self._table()
        fields = super().to_dict()
        if self.resamples_used is None:
            del fields["resamples_used"]
        return fields | {name: table[name].tolist() for name in ("first", "second")}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        found = self.tail_dependence[~np.isnan(self.tail_dependence)]
        skipped = len(self.n) - len(found)
        counts = " to ".join(f"{n:,}" for n in sorted({self.n.min(), self.n.max()}))
        rows = [
            ("pairs", f"{len(self.n):,}" + (f" ({skipped:,} without a result)" if skipped else "")),
            ("complete rows", f"{counts} of {self.n_rows:,}"),
        ]
        if len(found):
            spread = f"{found.min():.3f} to {found.max():.3f}, median {np.median(found):.3f}"
            rows.append(("tail dependence", spread))
        if self.adjusted_pvalue is not None:
            rejected = np.count_nonzero(self.adjusted_pvalue <= 0.05)
            rows.append(("rejected at 0.05", f"{rejected:,} ({ADJUSTMENTS[self.adjust]})"))
            count = f"{self.n_resamples:,}"
            if self.resamples_used is not None:
                used = self.resamples_used[self.resamples_used > 0]
                count = f"adaptive, {used.min():,} to {used.max():,} of at most {count}"
            rows.append(("resamples", f"{count} (seed {self.seed})"))
        return f"Pairs of {len(self.columns):,} columns", rows

    def _problem(self) -> str | None:
        width = len(self.columns)
        arrays = [getattr(self, name) for name in _QUANTITIES]
        shapes = {array.shape for array in arrays if array is not None}
        if width < 2 or shapes != {(width * (width - 1) // 2,)}:
            return "the arrays do not match the columns"
        if any(((array < 0) | (array > 1)).any() for array in arrays[1:4] if array is not None):
            return "a coefficient or a p-value is out of range"
        counts = self.n[~np.isnan(self.tail_dependence)]
        if not counts.size or counts.min() < MIN_ROWS or not stored.within(self.n, 0, self.n_rows):
            return "the counts of rows do not match the table or the results"
        return (
            stored.name_problem("estimator", self.method, _METHODS)
            or stored.name_problem("adjustment", self.adjust, ADJUSTMENTS)
            or stored.rows_problem(self.n_rows)
            or stored.seed_problem(self.seed)
            or self._tests_problem()
        )

    def _tests_problem(self) -> str | None:
        pvalue, adjusted, count = self.pvalue, self.adjusted_pvalue, self.n_resamples
        used = self.resamples_used
        if pvalue is None and adjusted is None and used is None and count == 0:
            return None
        if pvalue is None or adjusted is None or count < 1:
            return "the p-values do not match the number of resamples"
        skipped = np.isnan(self.tail_dependence)
        if used is None:
            possible = attainable(pvalue[~skipped], count)
        else:
            possible = not used[skipped].any() and stopped_by_rule(
                pvalue[~skipped], used[~skipped], count
            )
        if not (possible and np.isnan(pvalue[skipped]).all()):
            return "the p-values do not match the pairs or the number of resamples"
        fits = stored.close(adjusted, adjustment.adjusted(pvalue, self.adjust))
        return None if fits else "the adjusted p-values do not follow from the p-values"


@computing()
def pairwise(
    table: Any,
    *,
    test: bool = True,
    executor: Any = None,
    method: Literal["md", "cfg", "pickands", "l2", "madogram"] = "md",
    n_resamples: int | Literal["adaptive"] = defaults.RESAMPLES,
    adjust: Literal["bh", "by", "holm"] = "bh",
    nan_policy: NanPolicy = "omit",
    rng: Rng = None,
    workers: int | None = None,
) -> PairwiseResult:
    """Estimate the tail dependence of every pair of columns, and test each pair.

    Each column is ranked once, with average ranks, and missing values are dropped pair by pair.

    Args:
        table: An (n, d) array, list of rows, mapping or data frame.
        test: Whether to run the calibrated test, which takes far longer than the estimate.
        executor: A `concurrent.futures` executor or a Dask client, to which the pairs go in
            chunks. The default is local threads. The result is the same.
        method: The estimator, with its default options.
        n_resamples: The number of replicates of each test. "adaptive" stops early when a p-value
            is clearly large, and goes on when it is small, up to a cap that grows with the number
            of pairs.
        adjust: "bh" (Benjamini–Hochberg) controls the false discovery rate, "by"
            (Benjamini–Yekutieli) does so under any dependence between the tests, and "holm"
            controls the chance of any false rejection.
        nan_policy: "omit" drops missing values pair by pair, and "raise" refuses them.
        rng: A seed or generator.
        workers: The number of local threads. The default is all available cores.

    Returns:
        A `PairwiseResult`, whose arrays have an entry for each pair.

    Examples:
        >>> import pickands as pk
        >>> data = pk.families.MultivariateLogistic(2.0, 3).rvs(100, rng=1)
        >>> pk.pairwise(data, test=False).tail_dependence.round(2).tolist()
        [0.65, 0.65, 0.66]

    References:
        - Bücher, Dette and Volgushev (2011), Annals of Statistics 39, 1963–2006.
        - Benjamini and Hochberg (1995), Journal of the Royal Statistical Society B 57, 289–300.
        - Benjamini and Yekutieli (2001), Annals of Statistics 29, 1165–1188.
        - Holm (1979), Scandinavian Journal of Statistics 6, 65–70.
    """
    if not isinstance(test, bool | np.bool_):
        raise TypeError(f"test must be True or False; got {test!r}.")
    checks.choice("method", method, _METHODS)
    checks.choice("adjust", adjust, ADJUSTMENTS)
    checks.choice("nan_policy", nan_policy, ("raise", "omit"))
    resamples = check_resamples(n_resamples) if test else 0
    seed, run = checks.seed(rng), make_run(workers)
    columns = read_columns(table)
    check_width(columns, MAX_COLUMNS)
    if nan_policy == "raise" and any(column.missing is not None for column in columns):
        raise missing_error(columns)
    names = tuple(column.name for column in columns)

    ranks = chunks.rank_table(columns, run)
    most = most_resamples(len(names) * (len(names) - 1) // 2, adjust)
    options = chunks.make_options(method, test, resamples, most, seed)
    rows, correlation, tail, pvalue, used = chunks.run_all(ranks, options, executor, run)
    _warn_of_pairs(names, rows, correlation, tail)
    adjusted = adjustment.adjusted(pvalue, adjust) if test else None
    if adjusted is not None:
        adjustment.warn_of_few_resamples(pvalue, adjusted, options.resamples, "pairs")
    return PairwiseResult(
        columns=names,
        n_rows=ranks.shape[1],
        n=rows.astype(np.int64),
        tail_dependence=tail,
        pvalue=pvalue if test else None,
        adjusted_pvalue=adjusted,
        method=method,
        adjust=adjust,
        n_resamples=options.resamples,
        seed=seed,
        resamples_used=used.astype(np.int64) if options.adaptive else None,
    )


def _warn_of_pairs(
    names: tuple[str, ...], rows: FloatArray, correlation: FloatArray, tail: FloatArray
) -> None:
    def such(flags: NDArray[np.bool_]) -> str:
        first, second = (side[np.argmax(flags)] for side in np.triu_indices(len(names), 1))
        return f"{flags.sum():,} of the pairs, such as {names[first]!r} and {names[second]!r},"

    skipped = np.isnan(tail)
    cause = f"fewer than {MIN_ROWS} complete rows, or a column that is constant on them"
    if skipped.all():
        raise ValueError(f"No pair can be analysed: each has {cause}.")
    if skipped.any():
        warn("not-computed", f"{such(skipped)} have {cause}. Their results are NaN.")
    if (negative := clearly_negative(correlation, rows, len(rows)) & ~skipped).any():
        warn(
            "negative-dependence",
            f"{such(negative)} are negatively dependent, and no extreme-value copula is.",
        )
