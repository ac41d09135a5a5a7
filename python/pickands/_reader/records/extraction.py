"""From a sheet to its series: one for each quantity of each station."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import BoolArray, FloatArray
from ..._data.marks import Marks
from .. import choice, labels
from ..budget import check_stations
from ..options import listed, quoted
from . import across, clocks, quantities, stamps, stations
from .plan import Plan, combined
from .series import Series
from .sides import Side


class Extraction(Plan):
    """A plan that can also take its sheet apart, for a join."""

    def series(self) -> list[Series]:
        """Each series in the sheet that the user may want."""
        sheet, options = self.sheet, self.options
        if self.across:
            chosen = list(self.across.numbers)
            times, values, marks, rows = across.unfold(sheet, self.across, self.alone)
            self.used |= self.time_columns
            name = "year" if self.across.part == "year" else "date"
            found = list(self._split(times, {None: (values, marks)}, rows, name, name == "year"))
        else:
            chosen = self._chosen()
            self._trim(chosen)
            self._reject(chosen)
            found = [each for side in self.sides for each in self._of_side(side, chosen)]
        self.used |= set(chosen)
        sheet.report(chosen)
        given = options.columns is not None or options.value is not None
        rest = [sheet.names[j] for j in self.possible if j not in self.used]
        if rest and not given:
            options.note(
                f"Read {listed((sheet.names[j] for j in chosen), 4)}, and not {listed(rest)}."
            )
        quantities.report_rest(sheet, self.used, True, self.time_columns)
        return found

    def _chosen(self) -> list[int]:
        sheet, options = self.sheet, self.options
        keys = self.keys if len(self.sides) == 1 else None
        columns = [j for j in self.possible if not keys or j not in keys[:2]]
        value = options.value
        if value is not None and not self._quantity_rows(keys):
            return quantities.by_value(sheet, value, columns)
        if self.alone and len(self.sides) > 1 and self.names_columns:
            return quantities.named(sheet, ())
        wanted = [str(each) for each in options.columns or ()]
        if named := [j for j in columns if any(choice.has_words(w, sheet.name(j)) for w in wanted)]:
            return named
        if sheet.convention.value in sheet.names:
            return [sheet.names.index(sheet.convention.value or "")]
        if not (found := self._measured(columns)):
            raise self._no_measurements()
        return found

    def _quantity_rows(self, keys: stations.Keys | None) -> tuple[int, str] | None:
        """The column and the cell that mark the rows of the quantity that the user wants."""
        wanted = self.options.value
        if wanted is None or not keys or wanted in self.sheet.names:
            return None
        for j in (keys.quantity, None if self.alone else keys.station):
            if j is not None:
                texts = stations.groups(self.sheet, j).texts
                if found := choice.matches(str(wanted), texts, [], positions=False):
                    return j, texts[found[0]]
        return None

    def _of_side(self, side: Side, chosen: list[int]) -> Iterator[Series]:
        sheet = self.sheet
        if not (columns := [j for j in chosen if j in side.columns or len(self.sides) == 1]):
            return
        stamp = self._stamp(side.stamps)
        # A record that is shorter than its neighbour ends in empty cells.
        rows: BoolArray = ~sheet.blank(stamp.first)
        for j in columns:
            rows |= ~np.isnan(sheet.numbers(j))
        if not rows.any():
            raise ValueError(f"Column {quoted(sheet.names[columns[0]])} has no values.")
        times = stamps.read(sheet, stamp, self.options, None if rows.all() else rows)
        self.used |= set(stamp.parts.values())
        names = dict(
            zip(chosen, choice.distinguished(chosen, sheet.names, sheet.headings), strict=True)
        )
        values: dict[str | None, tuple[FloatArray, Marks | None]] = {}
        for j in columns:
            marks = sheet.readings(j).marks()
            name = names[j] if sheet.headings[j] or len(chosen) > 1 else None
            values[name] = sheet.numbers(j)[rows], None if marks is None else marks[rows]
        time_name = (
            sheet.name(stamp.first) if len(stamp.parts) == 1 or "date" in stamp.parts else ""
        )
        ahead = clocks.offsets(sheet, stamp)
        yield from self._split(times, values, np.flatnonzero(rows), time_name, stamp.is_year, ahead)

    def _split(
        self,
        times: NDArray[Any],
        values: dict[str | None, tuple[FloatArray, Marks | None]],
        rows: NDArray[Any],
        time_name: str,
        in_years: bool,
        ahead: NDArray[np.int32] | None = None,
    ) -> Iterator[Series]:
        """A series for each quantity and each station."""
        sheet, year_start = self.sheet, self._year_start()
        for station, kind, places in self._groups(rows):
            for quantity, (column, marks) in values.items():
                yield Series(
                    station,
                    sheet.origin,
                    quantity
                    if kind is None
                    else kind
                    if len(values) == 1
                    else f"{kind} {quantity}",
                    times[places],
                    column[places],
                    sheet.grid.row_numbers[rows[places]],
                    self.options,
                    time_name or ("year" if in_years else "date"),
                    in_years,
                    year_start,
                    sheet.convention,
                    None if marks is None else marks[places],
                    None if ahead is None else ahead[rows[places]],
                    self._other_keys,
                )

    def _other_keys(self) -> list[str]:
        others = self.time_columns | set(self.across.numbers if self.across else ())
        return [self.sheet.names[j] for j in stations.candidates(self.sheet, others, True)]

    def _groups(self, rows: NDArray[Any]) -> Iterator[tuple[str | None, str | None, Any]]:
        """Each station and quantity that the rows name, with its places among ``rows``."""
        sheet, keys = self.sheet, self.keys if len(self.sides) == 1 else None
        station = sheet.station if len(self.sides) == 1 else None
        if only := len(self.sides) == 1 and stations.only_station(sheet):
            self.used.add(only[0])
            station = only[1]
        if keys is None:
            yield station, None, slice(None)
            return
        wanted = self._quantity_rows(keys)
        columns = [j for j in (keys.station, keys.quantity) if j is not None]
        self.used |= set(columns)
        found = [stations.groups(sheet, j) for j in columns]
        check_stations(len(found[0].texts), sheet.names[keys.station])
        # Where one column names a single station, another that divides the rows names quantities.
        kinds = only and len(found) == 1 and not labels.is_station_name(sheet.name(keys.station))
        codes = functools.reduce(combined, found, np.zeros(len(sheet), np.int64))[rows]
        order = np.argsort(codes, kind="stable")
        for places in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
            texts = [each.texts[each.codes[rows[places[0]]]] for each in found]
            if wanted is None and kinds and not self.alone and self.by is None:
                yield station, texts[0], places
            elif wanted is None:
                yield texts[0], texts[1] if len(texts) > 1 else None, places
            elif texts[columns.index(wanted[0])] == wanted[1]:
                yield station if wanted[0] == keys.station else texts[0], wanted[1], places
