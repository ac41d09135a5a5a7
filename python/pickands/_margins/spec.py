"""The options about margins, checked and dealt out to the columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import checks, conflicts, stored
from .._base.result import Result
from .._data.sides import by_column, read_floor
from .distributions import ALL, DISTRIBUTIONS
from .distributions.base import METHODS

#: No record has more steps, and sums of positions stay far from overflow.
MOST_RUN = 2**30


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MarginSpec(Result):
    """How one column is to be fitted."""

    _kind = "margin-spec"

    distribution: str
    method: str
    trend: bool
    floor: float | None
    #: A threshold, as a quantile level or in the data's units, and the steps that end a cluster.
    threshold: float | None = None
    above: float | None = None
    run: int = 0

    @property
    def is_tail(self) -> bool:
        """Whether only the peaks over a threshold are fitted."""
        return self.threshold is not None or self.above is not None

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Options of a margin", [(name, str(value)) for name, value in self._state().items()]

    def _problem(self) -> str | None:
        return stored.name_problem("distribution", self.distribution, ALL)


def read_margin_specs(
    names: Sequence[str],
    *,
    distribution: tuple[str, Any],
    method: Any = "ml",
    trend: Any,
    floor: Any,
    threshold: Any,
    above: Any,
    run: Any,
    default_run: int,
) -> tuple[MarginSpec, ...]:
    """One for each column. ``distribution`` comes with the name that the caller has for it."""
    label, chosen = distribution
    levels, heights = by_column("threshold", threshold, names), by_column("above", above, names)
    # A threshold for all columns gives way to one in the units of a column that is named.
    if np.iterable(above) and not np.iterable(threshold):
        levels = [
            None if h is not None else level for level, h in zip(levels, heights, strict=True)
        ]
    columns = zip(
        names,
        by_column(label, chosen, names, "gev"),
        by_column("method", method, names, "ml"),
        by_column("trend", trend, names, False),
        read_floor(floor, names),
        levels,
        heights,
        by_column("run", run, names, default_run),
        strict=True,
    )
    specs = tuple(_one_column(label, default_run, *column) for column in columns)
    bare = [name for name, spec in zip(names, specs, strict=True) if not spec.is_tail]
    conflicts.refuse({"threshold": len(bare) < len(names), "no threshold": bare}, *bare[:1])
    return specs


def _one_column(
    label: str,
    default_run: int,
    name: str,
    distribution: str,
    method: str,
    trend: bool,
    floor: float | None,
    level: float | None,
    above: float | None,
    run: int,
) -> MarginSpec:
    if not isinstance(trend, bool | np.bool_):
        raise TypeError(f"trend must be True or False; got {trend!r}.")
    run = checks.integer("run", run, 0, MOST_RUN)
    tail = level is not None or above is not None
    if distribution == "pareto" and not tail:
        raise ValueError("A generalised Pareto tail needs a threshold, such as threshold=0.95.")
    given = {"level": level is not None, "above": above is not None, "clusters": run != default_run}
    other = distribution not in ("gev", "pareto") or method != "ml"
    conflicts.refuse(
        given | {"threshold": tail, "no threshold": not tail, "distribution": other}, name
    )
    if not tail:
        kind = DISTRIBUTIONS[checks.choice(label, distribution, DISTRIBUTIONS)]
        known = [each for each in METHODS if each == "ml" or each in kind.methods]
        method = kind.methods[0] if checks.choice("method", method, known) == "ml" else method
        if kind.logarithmic and floor is not None and floor < 0:
            raise ValueError(
                f"The floor of {name!r} must be above 0 for {kind.title}; got {floor}."
            )
        # Zeros have no logarithm, so the fit sets a floor above them.
        floor = None if kind.logarithmic and floor == 0 else floor
        return MarginSpec(distribution=distribution, method=method, trend=bool(trend), floor=floor)
    if level is not None:
        level = checks.number("threshold, a quantile level such as 0.95,", level, 0, 1, "()")
    return MarginSpec(
        distribution="pareto",
        method="ml",
        trend=bool(trend),
        floor=floor,
        threshold=level,
        above=None if above is None else checks.number("above", above),
        run=run,
    )
