"""The answers that carry more than one interval."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._base import stored
from .._base.interval import Interval
from .._base.types import Numbers


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DesignEvent(Interval):
    """The most likely design event on a contour, from `JointModel.design_event`.

    It is an `Interval` whose ``value``, ``low`` and ``high`` have an entry for each column.

    Attributes:
        columns: The names of the columns.
        equally_rare: The point of the same contour whose two values are equally rare.
    """

    _kind = "design-event"

    columns: tuple[str, ...]
    equally_rare: Interval

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        points = {"most likely": self, "equally rare": self.equally_rare}
        return f"Design event, {self._with}", [
            (f"{label} {name}", point[j]._brief())
            for label, point in points.items()
            for j, name in enumerate(self.columns)
        ]

    def _problem(self) -> str | None:
        if not np.shape(self.value) == np.shape(self.equally_rare.value) == (len(self.columns),):
            return "the values do not match the columns"
        return super()._problem()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResponseLevel(Interval):
    """The return level of a response, such as a water level, from `JointModel.response_level`.

    It is an `Interval`, with the levels that two simpler assumptions about the dependence give.

    Attributes:
        independence: The level with the same margins, if the columns were independent.
        complete_dependence: The level if they always rose and fell together.
        beyond_table: The probability that a row lies above the last x or the last y of a table,
            where the value at the edge is used, so that the level may be too low. 0 for a function.
        below_table: The same below the first x or y, which can only make the level too high.
    """

    _kind = "response-level"

    independence: Interval
    complete_dependence: Interval
    beyond_table: float = 0.0
    below_table: float = 0.0

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        cases = {
            "fitted dependence": self,
            "independence": self.independence,
            "complete dependence": self.complete_dependence,
        }
        size = np.size(self.value)
        places = [np.unravel_index(k, np.shape(self.value)) for k in range(min(size, 4))]
        rows = [
            (label, "; ".join(case[at]._brief() for at in places) + "; ..." * (size > 4))
            for label, case in cases.items()
        ]
        edges = {"beyond the table": self.beyond_table, "below the table": self.below_table}
        rows += [(label, f"probability {chance:.2g}") for label, chance in edges.items() if chance]
        return f"Response level, {self._with}", rows

    def _problem(self) -> str | None:
        others = (self.independence, self.complete_dependence)
        if any(np.shape(other.value) != np.shape(self.value) for other in others):
            return "the levels do not match each other"
        if not stored.within([self.beyond_table, self.below_table], 0, 1):
            return "a probability is out of range"
        return super()._problem()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupedInterval(Interval):
    """An answer of a model with ``groups``: an `Interval`, and where the risk comes from.

    Attributes:
        shares: By kind of storm, its fitted share of the events in question, shaped like
            ``value``. NaN where no kind brings any.
    """

    _kind = "grouped-interval"

    shares: Mapping[str, Numbers]

    def __post_init__(self) -> None:
        super().__post_init__()
        for share in self.shares.values():
            if isinstance(share, np.ndarray):
                share.flags.writeable = False

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        title, rows = super()._summary()
        for name, share in self.shares.items():
            texts = ["none" if np.isnan(x) else f"{x:.1%}" for x in np.ravel(share)[:4]]
            rows.append((f"share of {name}", "; ".join(texts) + "; ..." * (np.size(share) > 4)))
        return title, rows

    def _problem(self) -> str | None:
        for share in self.shares.values():
            if np.shape(share) != np.shape(self.value):
                return "the shares do not match the value"
            if not stored.within(np.nan_to_num(share), 0, 1):
                return "a share is out of range"
        return super()._problem()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupedResponseLevel(GroupedInterval, ResponseLevel):
    """A `ResponseLevel` with the ``shares`` in which the kinds of storm exceed it."""

    _kind = "grouped-response-level"
