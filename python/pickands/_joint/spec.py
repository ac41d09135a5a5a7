"""The checked options of ``fit_joint``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._base import checks, conflicts, defaults, stored
from .._base.limits import MAX_MODEL_RESAMPLES
from .._base.message import Message, worded
from .._base.result import Result
from .._base.types import Rng
from .._dependence.base import TAILS
from .._estimators.formulas import METHODS
from .._extremes.record import Record
from .._margins.spec import MarginSpec
from .._parametric.models import find_family
from .._parametric.multivariate import FAMILIES as NETWORK_FAMILIES
from .._resampling.limits import least_resamples

_MOST_LAG = 10**4


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spec(Result):
    """With the `Record`, all that a model's fit depends on."""

    _kind = "spec"

    margins: tuple[MarginSpec, ...]
    family: str | None
    estimator: str
    lag: int
    n_resamples: int
    seed: int
    tail: str = "lasting"

    def options(self, columns: Sequence[str]) -> dict[str, Any]:
        """As plain values, with those of each margin under its column's name."""
        own = {name: value for name, value in self._state().items() if name != "seed"}
        return own | {
            "margins": {k: m.to_dict() for k, m in zip(columns, self.margins, strict=True)}
        }

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [(name, str(value)) for name, value in self._state().items() if name != "margins"]
        return "Options of a joint model", rows

    def _problem(self) -> str | None:
        return stored.name_problem("estimator", self.estimator, METHODS) or stored.seed_problem(
            self.seed
        )


def read_spec(
    record: Record,
    margins: tuple[MarginSpec, ...],
    *,
    family: Any,
    estimator: str,
    lag: int,
    tail: str,
    n_resamples: int,
    rng: Rng,
) -> Spec:
    """The options, once they are known to suit each other and the record."""
    count = checks.integer("n_resamples", n_resamples, 0, MAX_MODEL_RESAMPLES)
    if 0 < count < (least := least_resamples(defaults.LEVEL)):
        raise ValueError(
            f"n_resamples must be at least {least} for a 95% interval, or 0 for none; got {count}."
        )
    spec = Spec(
        margins=margins,
        family=None if family is None else find_family(family).name,
        estimator=checks.choice("estimator", estimator, METHODS),
        lag=checks.integer("lag", lag, 0, _MOST_LAG),
        tail=checks.choice("tail", tail, TAILS),
        n_resamples=count,
        seed=checks.seed(rng),
    )
    conflicts.refuse(
        {
            "threshold": margins[0].is_tail,
            "no threshold": not margins[0].is_tail,
            "clusters": spec.lag,
            "lag": spec.lag,
            "tail": spec.tail != "lasting",
            "one column": len(margins) == 1,
            "network": len(margins) > 2,
            "network of series": len(margins) > 2 and margins[0].is_tail,
            "family": spec.family,
            "pair family": spec.family not in (None, *NETWORK_FAMILIES),
            "estimator": spec.estimator != "md",
            "floor": any(each.floor is not None or each.low_outliers for each in margins),
            "censored": record.sides is not None and (record.sides > 0).any(),
        }
    )
    for j, margin in enumerate(margins):
        # With a trend it holds in the last year alone, of which the whole record tells nothing.
        if (
            margin.above is not None
            and not margin.trend
            and (share := float((record.column(j).values > margin.above).mean())) > 0.5
        ):
            raise ValueError(
                f"{share:.0%} of the readings of {record.names[j]!r} exceed its threshold, "
                f"{margin.above:g}. Give one that at most half of the readings exceed."
            )
        if margin.threshold is not None:
            checks.number("threshold, a quantile level,", margin.threshold, 0.5, 1, "[)")
    if margins[0].is_tail and record.interval is None:
        raise ValueError(
            Message(
                "A threshold needs to know how much time the rows span. ",
                worded(
                    "Give time=, or interval=", "Name the dates with --time, or give --interval"
                ),
                ", the years between rows: 0.002738 for consecutive days.",
            )
        )
    return spec
