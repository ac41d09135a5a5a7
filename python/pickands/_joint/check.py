"""Holds a fitted model against its own record."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._base import stored
from .._base.counts import Counts
from .._base.diagnostic import Diagnosed, Diagnostic, diagnose
from .._base.message import Message, option, pvalue_text
from .._base.types import FloatArray, IntArray
from .._margins.largest import check_largest
from .._margins.margin import Margin

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The p-values at which each check doubts. With those of `check_record` they add up to under 0.1,
#: and the second is hardly ever reached, as counts by rank vary less than binomial ones.
LARGEST, JOINT = 0.025, 0.02
#: The most columns that are printed or drawn: those with the least p-values.
_MOST_SHOWN = 3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelCheck(Diagnosed):
    """Observed against expected counts of extreme events, from `JointModel.check`.

    The arrays have an entry for each event. With a trend, the events are those of the detrended
    values, moved to the last year. In a series they are clusters of exceedances (storms).

    Attributes:
        columns: The names of the model's columns.
        events: What was counted, in words.
        column: The position of the column whose largest values were counted, or −1 for an event of
            several columns.
        observed: The number of times that the event happened in the record.
        expected: The mean of that number under the fit.
        low: The lower end of the range in which the fit puts 95% of such records.
        high: The upper end of that range.
        pvalues: Under ``"largest values of NAME"`` for each column, against a fit that is too low,
            and allowing for the number of columns; and under ``"joint events"``.
        diagnostics: Those that the p-values raise. The model has them too.
        doubts: The texts of the diagnostics.
    """

    _kind = "model-check"

    columns: tuple[str, ...]
    events: tuple[str, ...]
    column: IntArray
    observed: IntArray
    expected: FloatArray
    low: FloatArray
    high: FloatArray
    pvalues: Mapping[str, float]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each observed count against the range that the fit allows.

        Of more than three columns, those with the least p-values are drawn.

        Args:
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> ax = model.check().plot()
        """
        from .._plots.canvas import short
        from .._plots.counts import against_fit

        shown = self._shown()
        labels = [self._label(k, short) for k in shown]
        expected, low, high = (each[shown] for each in (self.expected, self.low, self.high))
        return against_fit(labels, self.observed[shown], expected, low, high, ax)

    def _shown(self) -> list[int]:
        pvalues = list(self.pvalues.values())[: len(self.columns)]
        columns = [*np.argsort(pvalues, kind="stable")[:_MOST_SHOWN], -1]
        return [k for k, j in enumerate(self.column) if j in columns]

    def _label(self, k: int, name: Callable[[str], str] = str) -> str:
        j = self.column[k]
        return self.events[k] if j < 0 else f"{name(self.columns[j])} at {self.events[k]}"

    def _fitted(self, k: int) -> str:
        mean = self.expected[k]
        return f"{mean:,.{2 if mean < 1 else 1}f} ({self.low[k]:,.0f} to {self.high[k]:,.0f})"

    def _test_rows(self) -> list[tuple[str, str]]:
        tests = list(self.pvalues.items())
        kept = {int(self.column[k]) for k in self._shown()} | {len(self.columns)}
        return [(name, pvalue_text(p)) for j, (name, p) in enumerate(tests) if j in kept]

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [
            (self._label(k), f"observed {self.observed[k]:,}, fitted {self._fitted(k)}")
            for k in self._shown()
        ]
        rows += self._test_rows() + (self._doubt_rows() or [("doubts", "none")])
        return "Check of the model against its record, with 95% ranges", rows

    def _problem(self) -> str | None:
        counts = (self.observed, self.expected, self.low, self.high)
        if any(each.shape != (len(self.events),) for each in (self.column, *counts)):
            return "the counts do not match the events"
        if not (stored.within(counts, 0) and stored.within(self.column, -1, len(self.columns) - 1)):
            return "a count or a column is out of range"
        if len(self.pvalues) < len(self.columns) or not stored.within(
            [*self.pvalues.values()], 0, 1
        ):
            return "a p-value is missing or out of range"
        return None


def check_model(margins: Sequence[Margin], joint: Counts | None) -> ModelCheck:
    """Check each margin's largest values, and gather them with the ``joint`` counts."""
    names, d = tuple(margin.name for margin in margins), len(margins)
    parts = {j: check_largest(margin, LARGEST / d) for j, margin in enumerate(margins)}
    pvalues, found = {}, []
    for j, name in enumerate(names):
        key = f"largest values of {name}" + f" ({j + 1})" * (names.count(name) > 1)
        pvalues[key] = min(d * parts[j].pvalue, 1.0)
        if pvalues[key] <= LARGEST:
            found.append(_of_margin(margins[j], parts[j], pvalues[key]))
    if joint is not None:
        parts[-1], pvalues["joint events"] = joint, joint.pvalue
        if joint.pvalue <= JOINT:
            found.append(_of_joint(names, joint))
    observed, expected, low, high = (
        np.concatenate([part[k] for part in parts.values()]) for k in range(1, 5)
    )
    return ModelCheck(
        columns=names,
        events=tuple(event for part in parts.values() for event in part.events),
        column=np.array([j for j, part in parts.items() for _ in part.events], np.int64),
        observed=observed,
        expected=expected,
        low=low,
        high=high,
        pvalues=pvalues,
        diagnostics=tuple(found),
    )


def _worst(counts: Counts) -> tuple[str, int, float]:
    """The event whose count departs most from the fit, by Poisson's deviance."""
    from scipy.special import kl_div

    k = int(np.argmax(kl_div(counts.observed, counts.expected)))
    return counts.events[k], int(counts.observed[k]), float(counts.expected[k])


def _of_margin(margin: Margin, counts: Counts, pvalue: float) -> Diagnostic:
    event, observed, expected = _worst(counts)
    remedy = Message("raise ", option("threshold"))
    if margin.distribution != "pareto":
        remedy = Message("try other ", option("margins"))
    return diagnose(
        "margin-misfit",
        f"The largest values of {margin.name!r} lie above its fit: {event} was reached "
        f"{'once' if observed == 1 else f'{observed:,} times'}, where the fit expects "
        f"{expected:.2g} ({pvalue_text(pvalue)}). Its return levels and their intervals may be far "
        "too low. Look for events of another kind or a wrong reading among them, or ",
        remedy,
        ".",
        columns=[margin.name],
        pvalue=pvalue,
    )


def _of_joint(names: tuple[str, ...], counts: Counts) -> Diagnostic:
    event, observed, expected = _worst(counts)
    return diagnose(
        "joint-misfit",
        f"The record has {event} {observed:,} times, where the fit expects {expected:,.1f} "
        f"({pvalue_text(counts.pvalue)}), so the periods of such events may be too "
        f"{'long' if observed > expected else 'short'}. Compare the fits with and without ",
        option("family"),
        ", or for a series with a higher threshold.",
        columns=names,
        pvalue=counts.pvalue,
    )
