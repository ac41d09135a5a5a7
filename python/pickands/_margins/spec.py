"""The options about margins, checked and dealt out to the columns."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import checks, conflicts, stored
from .._base.message import Message, option
from .._base.result import Result
from .._data.sides import by_column, read_floor
from .._extremes.covariates import SEASON, TIME
from .._extremes.record import Record
from .distributions import ALL, DISTRIBUTIONS
from .distributions.base import METHODS, Distribution
from .posterior import Prior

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
    #: Whether the multiple Grubbs–Beck test is to set the floor.
    low_outliers: bool = False
    #: The prior on the shape, if one was given; and whether the other columns are to give it.
    prior: tuple[float, ...] = ()
    regional: bool = False
    #: The covariates of the location and of the log scale, and whether the two grow by one factor.
    location: tuple[str, ...] = ()
    scale: tuple[str, ...] = ()
    proportional: bool = False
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
    record: Record,
    *,
    distribution: tuple[str, Any],
    method: Any,
    trend: Any,
    floor: Any,
    shape_prior: Any,
    location: Any,
    scale: Any,
    threshold: Any,
    above: Any,
    run: Any,
    default_run: int,
) -> tuple[MarginSpec, ...]:
    """One for each column. ``distribution`` comes with the name that the caller has for it."""
    (label, chosen), names = distribution, record.names
    levels, heights = by_column("threshold", threshold, names), by_column("above", above, names)
    # A threshold for all columns gives way to one in the units of a column that is named.
    if np.iterable(above) and not np.iterable(threshold):
        levels = [
            None if h is not None else level for level, h in zip(levels, heights, strict=True)
        ]
    if np.iterable(shape_prior) and not isinstance(shape_prior, str | Mapping):
        shape_prior = list(shape_prior)
        if all(isinstance(each, numbers.Real) for each in shape_prior):  # One pair for all.
            shape_prior = [shape_prior] * len(names)
    options = {
        "distribution": by_column(label, chosen, names, "gev"),
        "method": by_column("method", method, names, "ml"),
        "trend": by_column("trend", trend, names, False),
        "floor": read_floor(floor, names, tested=True),
        "low_outliers": [isinstance(each, str) for each in by_column("floor", floor, names)],
        "prior": by_column("shape_prior", shape_prior, names),
        "location": _for_each("location", location, names),
        "scale": _for_each("scale", scale, names),
        "threshold": levels,
        "above": heights,
        "run": by_column("run", run, names, default_run),
    }
    specs = tuple(
        _checked(record, j, label, default_run, {key: each[j] for key, each in options.items()})
        for j in range(len(names))
    )
    used = {name for spec in specs for name in spec.location + spec.scale}
    if unused := [name for name in record.covariate_names if name not in used]:
        raise ValueError(
            Message(
                f"The covariate {unused[0]!r} moves nothing. Name it in ",
                option("location"),
                " or ",
                option("scale"),
                ", or leave it out.",
            )
        )
    bare = [name for name, spec in zip(names, specs, strict=True) if not spec.is_tail]
    conflicts.refuse({"threshold": len(bare) < len(names), "no threshold": bare}, *bare[:1])
    return specs


def _for_each(label: str, given: Any, names: Sequence[str]) -> list[Any]:
    """The entry of each column, of an option whose value may itself be a list."""
    return by_column(label, given, names) if isinstance(given, Mapping) else [given] * len(names)


def _covariates(record: Record, given: dict[str, Any]) -> dict[str, Any]:
    """The fields of a spec that its covariates set."""

    def read(label: str) -> tuple[str, ...]:
        entry, known = given[label], (*record.covariate_names, TIME, SEASON)
        entries = [entry] if isinstance(entry, str) or not np.iterable(entry) else entry
        return tuple(
            dict.fromkeys(checks.choice(f"A covariate in {label}", e, known) for e in entries)
        )

    proportional = isinstance(given["scale"], str) and given["scale"] == "proportional"
    scale = () if proportional or given["scale"] is None else read("scale")
    location = (*record.covariate_names, *scale) if given["location"] is None else read("location")
    if given["trend"] and (location or scale or proportional):
        location += (TIME,)
    location = tuple(dict.fromkeys(location))
    if proportional and not location:
        raise ValueError(
            Message(
                option("scale", "proportional"),
                " needs a covariate; give ",
                option("covariates"),
                " or ",
                option("location", "time"),
                ".",
            )
        )
    if proportional:
        location, scale = (), location
    return {"location": location, "scale": scale, "proportional": proportional}


def _checked(
    record: Record, j: int, label: str, default_run: int, given: dict[str, Any]
) -> MarginSpec:
    name, level, above = record.names[j], given["threshold"], given["above"]
    distribution, method, floor = given["distribution"], given["method"], given["floor"]
    if not isinstance(given["trend"], bool | np.bool_):
        raise TypeError(f"trend must be True or False; got {given['trend']!r}.")
    run, tail = (
        checks.integer("run", given["run"], 0, MOST_RUN),
        level is not None or above is not None,
    )
    if distribution == "pareto" and not tail:
        raise ValueError("A generalised Pareto tail needs a threshold, such as threshold=0.95.")
    kind = ALL["pareto" if tail else checks.choice(label, distribution, DISTRIBUTIONS)]
    history, prior = record.column(j).history is not None, given["prior"] is not None
    moves = _covariates(record, given)
    covariates = moves["location"] + moves["scale"]
    features = {
        "covariates": covariates,
        "season": SEASON in covariates,
        "proportional": moves["proportional"],
        "logarithms": kind.logarithmic,
        "level": level is not None,
        "above": above is not None,
        "clusters": run != default_run,
        "threshold": tail,
        "no threshold": not tail,
        "distribution": distribution not in ("gev", "pareto") or method != "ml",
        "history": history,
        "prior": prior,
        "no shape": not kind.has_shape,
        "moments": method in ("l-moments", "moments"),
        "ema": method == "ema",
        "trend": given["trend"],
        "low outliers": given["low_outliers"],
    }
    conflicts.refuse(features, name)
    checks.choice(f"The method of {kind.title}", method, [m for m in METHODS if m in kind.methods])
    if kind.logarithmic and floor is not None and floor < 0:
        raise ValueError(f"The floor of {name!r} must be above 0 for {kind.title}; got {floor}.")
    if level is not None:
        level = checks.number("threshold, a quantile level such as 0.95,", level, 0, 1, "()")
    regional = isinstance(given["prior"], str)
    if regional:
        checks.choice("shape_prior, unless it is (mean, sd),", given["prior"], ["regional"])
    return MarginSpec(
        distribution=kind.name,
        method=kind.methods[0]
        if method == "ml" and not (history or prior or covariates)
        else method,
        trend=bool(given["trend"]) and not covariates,
        **moves,
        # Zeros have no logarithm, so the fit sets a floor above them.
        floor=None if kind.logarithmic and floor == 0 else floor,
        low_outliers=given["low_outliers"],
        prior=_prior(name, given["prior"], kind) if prior and not regional else (),
        regional=regional,
        threshold=level,
        above=None if above is None else checks.number("above", above),
        run=run if tail else 0,
    )


def _prior(name: str, given: Any, kind: Distribution) -> Prior:
    if len(pair := list(given) if np.iterable(given) else []) != 2:
        raise TypeError(
            f"The shape_prior of {name!r} must be (mean, sd), such as (0.1, 0.1), or 'regional'; "
            f"got {given!r}."
        )
    most = 1 if kind.shape_is_tail_index else 2
    return (
        checks.number(f"The mean of the shape_prior of {name!r}", pair[0], -most, most, "()"),
        checks.number(f"The sd of the shape_prior of {name!r}", pair[1], 1e-4),
    )
