"""χ, χ̄ and η against the level: whether two columns stay dependent as they grow extreme."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, stored
from .._base.calls import computing
from .._base.diagnostic import Diagnosed, Diagnostic, announce, diagnose
from .._base.interval import Interval, around
from .._base.result import rows_used
from .._base.types import FloatArray, IntArray, NanPolicy, Rng
from .._extremes.record import read_record
from .._extremes.years import year_blocks
from .._plots import tail_measures as plots
from .._resampling.limits import check_level, limits
from .._resampling.years import few_blocks_reach, multiplicities
from .tail_counts import FEW, Unknown, block_counts, measures, scores, unknown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RESAMPLES = 1999
_MOST_LEVELS = 1000
#: With fewer rows high in both columns, η's interval is too narrow for a series with memory.
_ROWS_FOR_ETA = 40
#: The range to which the limits of χ, χ̄ and η are cut.
_RANGES = (-np.inf, 1), (-1, 1), (0, 1)


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TailMeasures(Diagnosed):
    """The measures of extremal dependence χ, χ̄ and η at each level, from ``tail_measures``.

    A measure is NaN at a level where the data cannot give it, and ``doubts`` says why.

    Attributes:
        columns: The names of the columns.
        n: The number of rows used.
        dropped_rows: The number of rows dropped for missing values.
        levels: The quantile levels u.
        chi: χ(u) = 2 − log P(both below u) / log u. It tends to the tail dependence, which is 0
            under asymptotic independence.
        chibar: χ̄(u) = 2 log(1 − u) / log P(both above u) − 1. It tends to 1 under asymptotic
            dependence.
        eta: Ledford and Tawn's coefficient η. It is 1 under asymptotic dependence and ½ under
            independence; a value below 1 means asymptotic independence.
        n_joint: The number of rows in which both columns lie above each level.
        n_blocks: The number of blocks in the block bootstrap.
        whole_years: Whether those blocks were years.
        diagnostics: Which levels lack a measure, were left out or have too narrow an interval.
        doubts: The texts of the diagnostics.
        seed: Passed as ``rng``, it repeats the intervals.
    """

    _kind: ClassVar[str] = "tail-measures"

    columns: tuple[str, ...]
    n: int
    dropped_rows: int
    levels: FloatArray
    chi: Interval
    chibar: Interval
    eta: Interval
    n_joint: IntArray
    n_blocks: int
    whole_years: bool
    seed: int

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw χ, χ̄ and η against the quantile level, with their confidence intervals.

        Args:
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import pickands as pk
            >>> ax = pk.tail_measures(pk.families.Gumbel(2.0).rvs(500, rng=1), rng=1).plot()
        """
        return plots.measures(self.levels, self.chi, self.chibar, self.eta, ax=ax)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        blocks = "years" if self.whole_years else "blocks of consecutive rows"
        rows = [
            rows_used(self.n, self.dropped_rows),
            ("intervals", f"{self.chi._percent}, from resampling {self.n_blocks:,} {blocks}"),
        ]
        named = {"chi": self.chi, "chibar": self.chibar, "eta": self.eta}
        count = len(self.levels)
        for k in np.linspace(0, count - 1, min(count, 6)).round().astype(int):
            parts = [
                f"{name} {'unknown' if np.isnan(each[k].value) else each[k]._brief()}"
                for name, each in named.items()
            ]
            rows.append((f"at {self.levels[k]:.4g}", ", ".join(parts)))
        title = f"Tail measures of {' and '.join(self.columns)}"
        return title, rows + self._doubt_rows()

    def _problem(self) -> str | None:
        values = [np.asarray(each.value) for each in (self.chi, self.chibar, self.eta)]
        shape = (self.levels.size,)
        if len(self.columns) != 2 or not self.levels.size:
            return "the columns or the levels are missing"
        if any(array.shape != shape for array in (self.levels, self.n_joint, *values)):
            return "the measures do not match the levels"
        if not (((self.levels > 0) & (self.levels < 1)).all() and 2 <= self.n_blocks <= self.n):
            return "a level or a count of rows is out of range"
        if not stored.within(self.n_joint, 0, self.n):
            return "a count of rows is out of range"
        if not self.chi.level == self.chibar.level == self.eta.level or np.isinf(values).any():
            return "the intervals differ in level, or a measure is infinite"
        if np.isnan(values).any() and not self.doubts:
            return "a measure is unknown without a reason"
        known = ~np.isnan(values[1])
        chibar = 2 * np.log1p(-self.levels) / np.log(self.n_joint / self.n) - 1
        if not stored.close(values[1][known] + 1, chibar[known] + 1):
            return "chibar does not follow from the counts"
        return stored.rows_problem(self.n, self.dropped_rows) or stored.seed_problem(self.seed)


@computing()
def tail_measures(
    x: Any,
    y: Any = None,
    *,
    levels: ArrayLike | None = None,
    time: Any = None,
    level: float = 0.95,
    nan_policy: NanPolicy = "raise",
    rng: Rng = None,
) -> TailMeasures:
    """Estimate χ, χ̄ and η at rising levels, to tell asymptotic dependence from independence.

    Under asymptotic dependence, the dependence of two series lasts however extreme they grow. Under
    asymptotic independence it fades. χ and χ̄ are the measures of Coles, Heffernan and Tawn (1999),
    and η is that of Ledford and Tawn (1996). The intervals come from a block bootstrap.

    Args:
        x: A table of two columns beside any time, or the first of two vectors.
        y: The second vector.
        levels: Quantile levels; by default up to 25, from 0.5 to where about 20 rows lie above.
        time: The date or year of each row, or the name of the column that holds them. The intervals
            then resample whole years, and otherwise blocks of consecutive rows.
        level: The confidence level of the interval at each of the ``levels``.
        nan_policy: ``"raise"``, or ``"omit"`` to drop the rows with a missing value.
        rng: A seed or a generator.

    Returns:
        The `TailMeasures`, with each measure as an `Interval` over the levels.

    Warns:
        PickandsWarning: One of the ``levels`` given lies among tied values, or has too few rows
            above it for a measure or for the interval of η.

    Examples:
        >>> import pickands as pk
        >>> data = pk.families.Gumbel(2.0).rvs(5000, rng=1)
        >>> pk.tail_measures(data, levels=[0.9, 0.95], rng=1).chi.value.round(2).tolist()
        [0.59, 0.59]

    References:
        - Coles, Heffernan and Tawn (1999), Extremes 2, 339–365.
        - Ledford and Tawn (1996), Biometrika 83, 169–187.
    """
    level, seed = check_level(level, None), checks.seed(rng)
    checks.number("level", level, 0, 0.999)
    record = read_record(x, y, time=time, nan_policy=nan_policy, max_columns=2)
    announce(record.diagnostics)
    values, years, n = record.values, record.years, len(record.values)
    if years is not None:
        order = np.argsort(years, kind="stable")
        values, years = values[order], years[order]
    u = scores(values)
    chosen = _read_levels(levels, n)
    blocks = year_blocks(years, u.max(axis=0) > 0.95)
    counts = block_counts(u, blocks, chosen)
    total = counts.sum(axis=0)
    value, lacking = measures(total, chosen), unknown(u, total, chosen)
    doubts = _doubts(lacking, total[0], chosen, record.names, left_out=levels is None)

    drawn = np.tensordot(multiplicities(blocks.size, _RESAMPLES, seed), counts, 1)
    with np.errstate(invalid="ignore"):
        replicates = measures(drawn) + (value - measures(total))
    reach = few_blocks_reach(blocks.size, level)
    low = limits(np.where(np.isnan(replicates), -np.inf, replicates), level, reach)[0]
    high = limits(np.where(np.isnan(replicates), np.inf, replicates), level, reach)[1]
    joint = total[0].astype(np.int64)
    high[0] = np.maximum(high[0], value[0] + _unseen(joint, level) / (n * (1 - chosen)))
    value[2] = np.minimum(value[2], 1)
    value[lacking.measures] = np.nan

    kept = np.ones(len(chosen), bool) if levels is not None else ~lacking.measures[0]
    if not kept.any():
        raise ValueError(f"No level can be measured. {' '.join(d.text for d in doubts)}")
    if levels is not None:
        announce(doubts)
    chi, chibar, eta = (
        Interval(**around(value[k], low[k].clip(*ends), high[k].clip(*ends), level))[kept]
        for k, ends in enumerate(_RANGES)
    )
    return TailMeasures(
        columns=record.names,
        n=n,
        dropped_rows=record.dropped_rows,
        levels=chosen[kept],
        chi=chi,
        chibar=chibar,
        eta=eta,
        n_joint=joint[kept],
        n_blocks=blocks.size,
        whole_years=blocks.whole_years,
        diagnostics=doubts,
        seed=seed,
    )


def _read_levels(levels: ArrayLike | None, n: int) -> FloatArray:
    if levels is None:
        return 1 - np.geomspace(0.5, np.clip(20 / n, 0.001, 0.25), 25)
    chosen = np.atleast_1d(checks.floats("levels", levels))
    if chosen.ndim > 1 or not 0 < chosen.size <= _MOST_LEVELS:
        raise ValueError(f"levels must be a list of 1 to {_MOST_LEVELS:,} quantile levels.")
    return np.array([checks.number("levels", each, 0, 1, "()") for each in chosen])


def _unseen(joint: IntArray, level: float) -> FloatArray:
    """How far a Poisson mean may exceed a count too small for resampling to show it."""
    from scipy.special import gammaincinv

    return np.where(joint < FEW, gammaincinv(joint + 1, (1 + level) / 2) - joint, 0)


def _doubts(
    lacking: Unknown,
    joint: FloatArray,
    levels: FloatArray,
    names: tuple[str, ...],
    *,
    left_out: bool,
) -> tuple[Diagnostic, ...]:
    fate = "are left out" if left_out else "are NaN"
    usable = ~lacking.measures[0]
    cases = [(lacking.sparse, f"fewer than {FEW} rows lie on one side, so all measures {fate}")]
    for name, tied, capped in zip(names, lacking.tied, lacking.capped, strict=True):
        cases += [
            (tied, f"{name!r} has a heap of tied values, such as dry days, so all measures {fate}"),
            (capped & usable, f"the greatest value of {name!r} repeats too often, so eta is NaN"),
        ]
    few = f"fewer than {FEW} rows are high in both columns, so chibar and eta are NaN"
    cases.append((lacking.few_joint & usable, few))
    narrow = (
        f"fewer than {_ROWS_FOR_ETA} rows are high in both columns, so the interval of eta is too "
        "narrow if they come in clusters"
    )
    coded = [("not-computed", *case) for case in cases]
    coded.append(("few-joint-events", (joint < _ROWS_FOR_ETA) & ~lacking.measures[2], narrow))
    return tuple(
        diagnose(code, f"At {_span(levels[at])}, {text}.", columns=names)
        for code, at, text in coded
        if at.any()
    )


def _span(levels: FloatArray) -> str:
    if len(levels) == 1:
        return f"level {levels[0]:.6g}"
    return f"{len(levels)} levels from {levels.min():.4g} to {levels.max():.4g}"
