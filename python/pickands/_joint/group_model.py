"""The joint model of several kinds of storm."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, defaults, stored
from .._base.calls import computing
from .._base.diagnostic import announce, diverted
from .._base.interval import Interval
from .._base.limits import MAX_ROWS
from .._base.result import plain, rows_used
from .._base.types import ByColumn, FloatArray, Numbers
from .._dependence.answers import GroupedInterval, GroupedResponseLevel
from .._dependence.base import Dependence
from .._dependence.ensemble import Ensemble
from .._dependence.pair import Pair
from .._extremes.covariates import SEASON
from .._margins.fit import _last_row
from .._margins.margin import Margin
from .._margins.regression import Scenario, named
from .._margins.scenario import covariates_of, described, read_scenario
from .._risk.periods import Kind
from .._risk.response import FINE, Tabulated
from .._risk.surface import Response
from . import arguments, group_network
from .group_ensemble import MixedEnsemble
from .model import JointModel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A kind's share of a response's exceedances counts as 0 from about here down.
_LEAST_SHARE = 1e-3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _MixedPair(Pair):
    """The questions about two columns. Their copulas come with the `MixedEnsemble`."""

    smoothing: float

    @property
    def bandwidth(self) -> float:
        return self.smoothing


@computing()
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupedModel(JointModel):
    """A `JointModel` whose rows come from several kinds of storm, in proportion to their rates.

    ``margins``, ``copula``, ``tail_dependence`` and ``eta`` are mappings by kind.

    Attributes:
        groups: By kind, the model of that kind alone. Its periods are in calendar years, and its
            intervals take the kind's rate as known.
    """

    _kind = "grouped-model"

    groups: Mapping[str, JointModel]
    #: In a column for each kind, the factor on its rate in every resample.
    _factors: FloatArray

    @property
    def margins(self) -> Any:
        """The `Margins` of each kind."""
        return self._of_each("margins")

    @property
    def copula(self) -> Any:
        """The copula of each kind."""
        return self._of_each("copula")

    @property
    def tail_dependence(self) -> Any:
        """That of each kind. Of all together it differs from level to level."""
        return self._of_each("tail_dependence")

    @property
    def eta(self) -> Any:
        """That of each kind."""
        return self._of_each("eta")

    @property
    def tail(self) -> str:
        """The option ``tail`` of the kinds that have a threshold."""
        tails = {each.tail for each in self.groups.values()} - {"lasting"}
        return tails.pop() if tails else "lasting"

    @property
    def provenance(self) -> dict[str, Any] | None:
        """As for any `JointModel`, with the ``options`` of each kind."""
        options = {
            name: (kind.provenance or {}).get("options") for name, kind in self.groups.items()
        }
        return (super().provenance or {}) | {"options": options}

    @property
    def rates(self) -> Mapping[str, Interval]:
        """By kind, its rows a year; or its storms, if it was fitted to their peaks."""
        ensemble, found = self._ensemble(), {}
        for (name, kind), factors in zip(self.groups.items(), self._factors.T, strict=True):
            rate = 1 / kind.margins.interval
            found[name] = Interval(**ensemble.fields(rate, [rate * factors]))
        return MappingProxyType(found)

    def return_period(
        self,
        *values: ArrayLike,
        kind: Kind = "and",
        at_least: int | None = None,
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
    ) -> GroupedInterval:
        """As for any `JointModel`, with the ``shares`` in which the kinds bring the event."""
        ensemble, count = self._ask(level, at), arguments.count(kind, at_least, len(self.columns))
        query, model = arguments.values(values, self.columns, ensemble.fitted), ensemble.fitted
        with diverted() as raised:
            for each in ensemble.kinds:
                arguments.values(values, self.columns, each.fitted)
        announce(each for each in raised if each.code == "below-threshold")
        vectors = query.vectors
        if len(self.columns) > 2:
            found, parts = group_network.return_period(
                self._dependences, ensemble, vectors, count, self.interval
            )
        else:
            found = self._dependence.return_period(ensemble, vectors, kind, count, self.interval)
            chances = model.chances(*vectors)
            parts = np.array(
                model.copula.parts("or" if count == 1 else kind, *chances)
                if model.copula
                else model.margins[0].parts(*chances)
            )
        return GroupedInterval(**query.answer(found)._state(), shares=self._shares(query, parts))

    def return_level(
        self, period: ArrayLike, *, level: float | None = defaults.LEVEL, at: Scenario = None
    ) -> GroupedInterval:
        """As for any `JointModel`, with the ``shares`` in which the kinds exceed each level."""
        found = super().return_level(period, level=level, at=at)
        query = arguments.chances(period, self.interval)
        parts = [each.parts(*query.vectors) for each in self._ensemble(None, at).fitted.margins]
        return GroupedInterval(**found._state(), shares=self._shares(query, np.stack(parts, -1)))

    def _rising_level(
        self, ensemble: Ensemble, response: Response, query: arguments.Query
    ) -> GroupedResponseLevel:
        """With the ``shares`` in which the kinds exceed the level."""
        assert isinstance(ensemble, MixedEnsemble)
        (chances,) = query.vectors
        if len(self.columns) > 2:
            found, parts = group_network.response_level(
                self._dependences, ensemble, response, chances
            )
        else:
            found = self._dependence.response_level(ensemble, response, chances)
            parts = _exceeding(ensemble, response, chances, np.asarray(found.value))
        shares = self._shares(query, parts)
        return GroupedResponseLevel(**query.answer(found)._state(), shares=shares)

    def _rows(
        self, n: int, generator: np.random.Generator, at: Scenario, *, windows: bool
    ) -> FloatArray:
        """Of all kinds in random order. They stand for ``n * interval`` years."""
        weights = self._ask(None, at).weights
        labels = generator.choice(len(weights), checks.integer("n", n, 0, MAX_ROWS), p=weights)
        rows = np.empty((len(labels), len(self.columns)))
        with diverted():  # The kinds' diagnostics are this model's too.
            for k, (kind, own) in enumerate(
                zip(self.groups.values(), self._scenarios(at), strict=True)
            ):
                if count := int(np.count_nonzero(labels == k)):
                    rows[labels == k] = kind._rows(count, generator, own, windows=windows)
        return rows

    def shifted(
        self, *, add: ByColumn[float | None] = None, times: ByColumn[float | None] = None
    ) -> GroupedModel:
        """The model in which every kind has this allowance."""
        self._announce()
        with diverted():
            kinds = {name: each.shifted(add=add, times=times) for name, each in self.groups.items()}
        found = dataclasses.replace(self, groups=kinds)
        object.__setattr__(found, "_announced", True)
        return found._using(self._workers)

    def plot_return_levels(
        self,
        column: int | str = 0,
        *,
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw one column's return levels with their band, and those of each kind alone."""
        from .._plots import margins as plots

        margins, ensembles = list(self.margins.values()), self._ask(None, at).kinds
        j = margins[0]._position(column)
        seen = [m._observed(j, own) for m, own in zip(margins, self._scenarios(at), strict=True)]
        # Under a kind's threshold, not all the storms are known.
        lowest = max(
            (own.values[0] for own, each in zip(seen, margins, strict=True) if each._tails),
            default=-np.inf,
        )
        values = np.sort(np.concatenate([own.values[own.values >= lowest] for own in seen]))
        observed: Any = 1 / sum(
            np.append(own.chances, 0)[np.searchsorted(own.values, values)] / each.interval
            for own, each in zip(seen, margins, strict=True)
        )
        last = max(each._plotted_periods(j)[-1] for each in margins)
        periods = np.geomspace(max(np.min(observed), 1.01 * self.interval), last, 120)
        if any(len(each.seasons()) > 1 for each in ensembles):  # The dots would be of one season.
            observed = values = values[:0]
        found, none = self.return_level(periods, level=level, at=at)[:, j], np.empty(0)
        ax = plots.return_levels(
            periods,
            np.asarray(found.value),
            plots.Floods(
                np.asarray(observed),
                values,
                np.zeros(len(values), bool),
                np.c_[values, values].T,
                none,
            ),
            self.columns[j],
            label="all kinds",
            band=None if found.level is None else (np.asarray(found.low), np.asarray(found.high)),
            band_label=f"{found._percent} interval",
            ax=ax,
        )
        kinds = zip(self.groups.items(), ensembles, strict=True)
        for k, ((name, kind), own) in enumerate(kinds):
            shown = periods[periods > kind.interval]
            levels = own.fitted.margins[j].isf(kind.interval / shown)
            ax.plot(shown, levels, "--", color=f"C{k + 2}", linewidth=1, label=f"{name} alone")
        ax.legend()
        return ax

    def to_dict(self) -> dict[str, Any]:
        """The fields, with each kind's model and rate, as plain Python values."""
        return {**super().to_dict(), **plain({"margins": self.margins, "rates": self.rates})}

    def _using(self, workers: int | None) -> GroupedModel:
        for kind in self.groups.values():
            kind._using(workers)
        return super()._using(workers)

    @property
    def _dependences(self) -> Sequence[Dependence]:
        return [each._dependence for each in self.groups.values()]

    @cached_property
    def _dependence(self) -> Dependence:
        if len(self.columns) > 2:
            return group_network.MixedNetwork(kinds=self._dependences)
        if len(self.columns) == 1:
            return self._dependences[0]
        return _MixedPair(smoothing=max(each.pair().bandwidth for each in self._dependences))

    @property
    def _every_margin(self) -> list[Margin]:
        return [margin for each in self.margins.values() for margin in each._margins]

    @property
    def _covariates(self) -> Mapping[str, float]:
        """Those of the last row of any kind. The season is none that a question may name."""
        assert self._record is not None
        last = _last_row(self._record)
        return {name: last[name] for name in covariates_of(self._every_margin) if name != SEASON}

    def _scenario(self, at: Scenario, label: str = "at") -> Mapping[str, float]:
        """A value for every covariate, as the kinds' own records end with different ones."""
        given = named(read_scenario(at, self._every_margin, label))
        if SEASON in given:
            raise ValueError(
                "The rates of the kinds of storm are those of the whole year, so a question cannot "
                "name a season. Leave it out, or ask the model of one kind, in model.groups."
            )
        return {**self._covariates, **given}

    def _scenarios(self, at: Scenario, label: str = "at") -> list[Scenario]:
        """That of each kind."""
        given = self._scenario(at, label)
        return [
            {name: value for name, value in given.items() if name in kind._covariates} or None
            for kind in self.groups.values()
        ]

    def _ensemble(
        self, level: float | None = defaults.LEVEL, at: Scenario = None, label: str = "at"
    ) -> MixedEnsemble:
        pairs = zip(self.groups.values(), self._scenarios(at, label), strict=True)
        with diverted():  # Reading the scenario has warned of one that is far from the record.
            kinds = [kind._ensemble(level, own) for kind, own in pairs]
        return MixedEnsemble(kinds, self._weights, self._factors)

    def _ask(self, level: float | None, at: Scenario) -> MixedEnsemble:
        self._announce()
        return self._ensemble(level, at)

    @property
    def _weights(self) -> FloatArray:
        return np.array([self.interval / each.interval for each in self.groups.values()])

    def _of_each(self, attribute: str) -> Mapping[str, Any]:
        return MappingProxyType({k: getattr(kind, attribute) for k, kind in self.groups.items()})

    def _shares(self, query: arguments.Query, chances: FloatArray) -> dict[str, Numbers]:
        """From the chance in a row of each kind, along the first axis, in the question's shape."""
        rates = (chances.T * self._weights).T
        shares = np.full((len(rates), *query.present.shape, *rates.shape[2:]), np.nan)
        with np.errstate(invalid="ignore"):
            shares[:, query.present] = rates / rates.sum(axis=0)
        pairs = zip(self.groups, shares, strict=True)
        return {name: share if np.ndim(share) else float(share) for name, share in pairs}

    def _kind_rows(self) -> list[tuple[str, str]]:
        """How often each kind comes, and how it was fitted."""
        rows, series = list[tuple[str, str]](), any(each._tails for each in self.margins.values())
        for (name, kind), rate in zip(self.groups.items(), self.rates.values(), strict=True):
            unit, fit = "rows", kind.margins._title
            if tails := kind.margins._tails:
                fit += " above " + ", ".join(f"{each.threshold:.4g}" for each in tails[:8])
            elif series:
                unit, fit = "storms", f"{fit} for their peaks"
            rows.append((name, f"{kind.n:,} {unit}, {rate._brief()} a year; {fit}"))
            if len(self.columns) > 1:
                rows.append(("", f"tail dependence {kind.tail_dependence._text()}"))
        moved = (m for m in self._every_margin[: len(self.columns)] if m.allowance)
        return rows + [("allowance", f"{m.name} {m.allowance}") for m in moved]

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        d = len(self.columns)
        rows = [("columns", ", ".join(self.columns[:8]) + (d > 8) * f", ... ({d} in all)")]
        rows += [rows_used(self.n, self.dropped_rows), *self._kind_rows()]
        if when := described(self._covariates, self._every_margin):
            rows.append(("answers for", when))
        rows.append(("resamples", f"{self.n_resamples:,} (seed {self.seed})"))
        rows.append(("years between rows", f"{self.interval:.4g}"))
        return f"Joint model of {len(self.groups)} kinds of storm", rows + self._doubt_rows()

    def _problem(self) -> str | None:
        record, kinds = self._record, list(self.groups.values())
        if record is None or self._spec is None or self._check is None or self._parts:
            return "the model has no record"
        own = (self.columns, self.n, tuple(self.groups))
        if len(kinds) < 2 or own != (record.names, len(record.values), record.group_names):
            return "the model does not match its record"
        own_kind = (self.columns, self.n_resamples, JointModel)
        if {(k.columns, k.n_resamples, type(k)) for k in kinds} != {own_kind}:
            return "the kinds of storm do not match the model"
        known = {SEASON, *_last_row(record)}
        if not covariates_of(self._every_margin).keys() <= known:
            return "the covariates of the kinds are not those of the record"
        if self._factors.shape != (self.n_resamples, len(kinds)):
            return "the resampled rates do not match the kinds of storm"
        if not (stored.within(self._factors, 1e-300) and stored.close(self._weights.sum(), 1)):
            return "the rates of the kinds are out of range, or do not add up"
        return stored.seed_problem(self.seed)


def _exceeding(
    ensemble: MixedEnsemble, response: Response, chances: FloatArray, levels: FloatArray
) -> FloatArray:
    """Each kind's chance that a response of one column or two exceeds its ``levels``."""
    if ensemble.fitted.copula is None:
        return np.array(ensemble.fitted.margins[0].parts(chances))
    found = np.empty((len(ensemble.kinds), len(chances)))
    for own, out in zip((each.fitted for each in ensemble.kinds), found, strict=True):
        table = Tabulated(response, own, _LEAST_SHARE * chances.min(initial=1), FINE)
        out[:] = [table.exceedance(own.copula, level).item() for level in levels[:, None]]
    return found.clip(0, 1)
