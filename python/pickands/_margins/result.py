"""The result of ``fit_margins``."""

from __future__ import annotations

import dataclasses
from typing import Any, ClassVar

import numpy as np

from .._base import stored
from .._base.result import plain, rows_used
from .attributes import MarginAttributes
from .distributions.base import METHODS
from .pictures import MarginPictures
from .scenario import described


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Margins(MarginPictures):
    """The fitted marginal distribution of each column, from ``fit_margins``.

    For log-Pearson III, ``loc``, ``scale`` and ``shape`` are the mean, standard deviation and
    skewness of the logarithms to base 10, and ``slope`` is the trend in their mean. For peaks over
    threshold, ``loc`` is the threshold, and ``scale`` and ``shape`` are those of the generalised
    Pareto distribution (GPD) of the excesses. For block maxima, ``threshold`` and the attributes
    about clusters are None.

    ``distribution``, ``method``, ``threshold_level`` and ``run`` are one value if the columns
    agree, and otherwise a tuple with an entry for each.

    Attributes:
        n: The number of rows used.
        dropped_rows: The number of rows dropped for missing values.
        last_year: The time of the last row, or None if the rows had no time.
        interval: The years between rows.
        diagnostics: The reasons to doubt the fits, if any.
        doubts: The texts of the diagnostics.

    Examples:
        >>> import numpy as np
        >>> import pickands as pk
        >>> peaks = np.random.default_rng(1).gumbel(300, 60, 80)
        >>> margins = pk.fit_margins(peaks, distribution="gumbel")
        >>> print(f"location {margins.loc[0]:.0f}, scale {margins.scale[0]:.0f}")
        location 293, scale 55
    """

    _kind: ClassVar[str] = "margins"

    def to_dict(self) -> dict[str, Any]:
        """Convert the fit to plain Python values, ready for ``json.dumps``.

        Returns:
            A dictionary of all the attributes but ``distributions``. NaN becomes None.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> peaks = np.random.default_rng(1).gumbel(300, 60, 80)
            >>> pk.fit_margins(peaks).to_dict()["distribution"]
            'gev'
        """
        return super().to_dict() | {name: plain(getattr(self, name)) for name in _VIEWS}

    def _fit_rows(self) -> list[tuple[str, str]]:
        """The rows of the summary that describe the fits."""
        rows = [("method", METHODS[self.method])] if self.method in METHODS.keys() - {"ml"} else []
        for margin, count in zip(self._margins, self.n_readings, strict=True):
            (name, text), *others = margin.rows(self.interval if self._timed else None)
            notes = [margin.kind.title] * isinstance(self.distribution, tuple)
            notes += [METHODS[margin.method]] * isinstance(self.method, tuple)
            notes += [f"{count:,} readings"] * bool((self.n_readings < self.n).any())
            rows += [(name, ", ".join([*notes, text])), *others]
        return rows

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [rows_used(self.n, self.dropped_rows), *self._fit_rows(), *self._doubt_rows()]
        if self.coefficients and (held := described(None, self._margins)) != "all seasons":
            rows.insert(1, ("parameters for", held.replace("all seasons", "the season removed")))
        return f"{self._title[0].upper()}{self._title[1:]} margins", rows

    def _problem(self) -> str | None:
        if len({(type(each), each.values is None) for each in self._margins}) != 1:
            return "the columns are missing, or of different kinds"
        if (
            len({each.origin for each in self._margins} - {None}) > 1
            or self.n_readings.max() > self.n
        ):
            return "the columns are of different records"
        if not (stored.within(self.last_year or 0) and 0 < self.interval < np.inf):
            return "a year or the interval is out of range"
        if self.origin is not None and self.last_year is None:
            return "the trend is incomplete"
        return stored.rows_problem(self.n, self.dropped_rows)


#: The attributes that gather something from each column.
_VIEWS = [
    name
    for name, member in vars(MarginAttributes).items()
    if isinstance(member, property) and name[0] != "_" and name != "distributions"
]
