"""What a sheet is: one table as it stands, or series that must be joined."""

from __future__ import annotations

import contextlib
import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import choice, conventions, dates, labels, totals
from ..column import Distinct
from ..flags import Readings
from ..options import Refusal, Remedy, each, listed, quoted
from ..sheet import Sheet
from . import across, clocks, quantities, sides, stamps, stations
from .sides import Side
from .stamps import Stamp


class Plan:
    """The roles of a sheet's columns. It is ``alone`` if there is no other sheet to join."""

    def __init__(self, sheet: Sheet, alone: bool) -> None:
        self.sheet, self.options, self.alone = sheet, sheet.options, alone
        self.stamps = stamps.find(sheet)
        self.asked = self._asked_time()
        if self.asked and self.asked not in self.stamps:
            self.stamps = [s for s in self.stamps if s.first != self.asked.first] + [self.asked]
        self.by = self._locate(self.options.by)
        self.across = across.find(sheet, self.stamps)
        if self.across and self.across.stamp:
            self.stamps = [self.across.stamp]
        self.time_columns = {j for stamp in self.stamps for j in stamp.parts.values()}
        #: The columns that went into the result, in any role.
        self.used: set[int] = set()

    def _locate(self, wanted: str | int | None) -> int | None:
        """Among several sheets, not each need have the column."""
        sheet = self.sheet
        if wanted is None or not (
            self.alone or choice.matches(wanted, sheet.names, sheet.headings)
        ):
            return None
        return sheet.locate(wanted)

    def _asked_time(self) -> Stamp | None:
        sheet, wanted = self.sheet, self.options.time
        wanted = sheet.convention.time if wanted is None else wanted
        if wanted is None:
            return None
        matches = choice.matches(wanted, sheet.names, sheet.headings)
        if (found := [s for s in self.stamps if set(s.parts.values()) & set(matches)]) and (
            len(found) == 1 or len({sheet.name(s.first) for s in found}) == 1
        ):
            return found[0]
        j = self._locate(wanted) if matches or self.options.time is not None else None
        return None if j is None else Stamp({"date": j})

    def _times_of(self, found: list[Stamp]) -> list[Stamp]:
        return [self.asked] if self.asked in found and self.asked else found

    @functools.cached_property
    def keys(self) -> stations.Keys | None:
        """The columns of the station and the quantity, if it is a long table."""
        others = self.time_columns | set(self.across.numbers if self.across else ())

        def times() -> list[NDArray[Any]]:
            found = [np.zeros(len(self.sheet))] if self.across and not self.stamps else []
            for stamp in sorted(self._times_of(self.stamps), key=lambda s: not s.is_year)[:3]:
                cells = [self.sheet.column(j).distinct for j in stamp.parts.values()]
                found.append(functools.reduce(combined, cells, np.zeros(len(self.sheet), np.int64)))
            return found

        if self.across and self.across.part == "year" and self.by is None:
            texts = [j for j in range(len(self.sheet.names)) if j not in self.across.numbers]
            return stations.Keys(texts[0])
        if not self.stamps and self.by is None:
            return None
        dated = [s for s in self.stamps if not s.is_year] or self.stamps
        recur = self.by is not None or stamps.may_recur(self.sheet, dated[0])
        candidates = stations.candidates(self.sheet, others, recur)
        return stations.find(self.sheet, candidates, times if recur else list, self.by)

    @functools.cached_property
    def possible(self) -> list[int]:
        """The columns that may hold measurements."""
        return quantities.possible(self.sheet, self.time_columns, bool(self.stamps))

    @functools.cached_property
    def sides(self) -> list[Side]:
        """The records that stand side by side."""
        named = [j for j in self.possible if labels.is_label_name(self.sheet.name(j))]
        labelling = {j for j in named if quantities.is_label(self.sheet, j)}
        columns = [j for j in self.possible if j not in labelling]
        found = sides.split(self.sheet, self.stamps, columns)
        return found if len(found) > 1 else [Side(found[0].stamps, self.possible)]

    @functools.cached_property
    def names_columns(self) -> bool:
        """Whether the user has chosen columns of this sheet, and not stations."""
        sheet, wanted = self.sheet, self.options.columns or ()
        return bool(wanted) and all(choice.matches(w, sheet.names, sheet.headings) for w in wanted)

    def is_one_table(self) -> bool:
        """Whether the rows can be used as they stand."""
        options = self.options
        if not self.alone or self.by is not None or len(self.sides) > 1:
            return False
        if self.names_columns and options.value is None:
            return True
        if self.across:
            if self.across.part == "year":
                return options.header is not None and not options.needs_time
            return not (options.needs_time or self.keys)
        if (keys := self.keys) is None:
            return True
        if options.value is not None or options.columns or self.sheet.convention.value:
            return False
        found = self._measured(self.possible)
        if len(found) > 1 and keys.certain and options.find_time and options.time is None:
            names = [self.sheet.names[j] for j in found]
            raise Refusal(
                f"The table has rows for each station in {quoted(self.sheet.names[keys.station])}, "
                f"and several quantities: {listed(names)}.",
                [
                    *each("value", names[:3], "to compare the stations"),
                    Remedy({"columns": names[:2]}, "to pool their rows"),
                ],
            )
        # Where times do not recur, the rows may be claims, unless a name says that they are places.
        places = labels.is_place_name(self.sheet.name(keys.station))
        places &= stations.only_station(self.sheet) is None
        # The command has no use for one column.
        apart = keys.certain or places or options.as_flags
        return len(found) != 1 or not (apart or self._is_annual(keys))

    def pooling(self) -> list[Remedy]:
        """The remedy that reads a long table as it stands, if its stations cannot be joined."""
        if not self.alone or self.by is not None or self.across or self.options.as_flags:
            return []
        names = [self.sheet.names[j] for j in self._measured(self.possible)] if self.keys else []
        return each("columns", [names] if names else [], "to pool the rows of all stations")

    def _is_annual(self, keys: stations.Keys) -> bool:
        """Whether each station has about one date a year."""
        with contextlib.suppress(ValueError):
            times = stamps.read(self.sheet, self._stamp(self.stamps), self.options.quiet())
            count = len(stations.groups(self.sheet, keys.station).texts)
            return len(times) <= count * (len(np.unique(times.astype("datetime64[Y]"))) + 1)
        return False

    def table(self) -> tuple[tuple[str, NDArray[Any]] | None, dict[str, Readings]]:
        """The time if it is wanted, and the columns, of a sheet that is one table."""
        sheet, options = self.sheet, self.options
        asked = {self.asked.first} if self.asked and options.time is not None else set()
        if options.value is not None:
            chosen = self._narrowed(quantities.by_value(sheet, options.value, self.possible))
        elif options.columns is not None:
            chosen = quantities.named(sheet, asked)
        elif not (chosen := quantities.measured(sheet, self._without_keys(self.possible))):
            raise self._no_measurements()
        self._trim(chosen)
        self._reject(chosen)
        time = self._time_of_table()
        self.used |= set(chosen)
        sheet.report(chosen)
        given = options.columns is not None or options.value is not None
        quantities.report_rest(sheet, self.used, given, self.time_columns)
        if options.value is None and self.stamps:
            with contextlib.suppress(ValueError):
                if keys := self.keys:
                    station = sheet.names[keys.station]
                    how = options.hint("value") if keys.certain else options.hint("by", station)
                    if keys.certain or len(chosen) == 1 or labels.is_place_name(station):
                        options.note(
                            f"Pooled the rows of all stations. To compare those in "
                            f"{quoted(station)}, give {how}."
                        )
        names = [sheet.names[j] for j in chosen]
        if options.value is not None:
            names = choice.distinguished(chosen, sheet.names, sheet.headings)
        return time, {name: sheet.readings(j) for name, j in zip(names, chosen, strict=True)}

    def _without_keys(self, columns: list[int]) -> list[int]:
        """Without numbers under the name of a station that prove to tell the stations apart."""
        keys = self.keys
        named = keys and keys.certain and labels.is_station_name(self.sheet.name(keys.station))
        return [j for j in columns if not (keys and named and j == keys.station)]

    def _narrowed(self, chosen: list[int]) -> list[int]:
        """Those of the columns of one quantity that ``columns`` names."""
        if self.options.columns is None:
            return chosen
        names = choice.distinguished(chosen, self.sheet.names, self.sheet.headings)
        headings = [self.sheet.headings[j] for j in chosen]
        return [
            chosen[choice.only(w, choice.matches(w, names, headings), names, self.options)]
            for w in self.options.columns
        ]

    def _time_of_table(self) -> tuple[str, NDArray[Any]] | None:
        sheet, options = self.sheet, self.options
        if options.needs_time:
            stamp = self._stamp(self.sides[0].stamps, annual=False)
            if (
                options.time is None
                and options.as_flags
                and stamp.is_year
                and len(sheet.column(stamp.first).distinct.texts) == len(sheet)
            ):
                raise ValueError(
                    f"The table has one row for each year already. Leave out --block, or name a "
                    f"column of dates with {options.hint('time')}."
                )
            if options.time is not None and not options.find_time:  # That column and no other.
                named = choice.matches(options.time, sheet.names, sheet.headings)
                if stamp.first in named:
                    stamp = Stamp(dict(list(stamp.parts.items())[:1]))
            times = self._on_one_clock(stamp, stamps.read(sheet, stamp, options))
            self.used |= set(stamp.parts.values())
            if len(stamp.parts) > 1 or options.time is None:
                options.note(f"Took the time from {stamps.described(sheet, stamp)}.")
            return sheet.names[stamp.first], times
        if options.offer_time and self.stamps:
            with contextlib.suppress(ValueError):
                stamp = self._stamp(self.sides[0].stamps)
                times = self._on_one_clock(stamp, stamps.read(sheet, stamp, options.quiet()))
                return sheet.names[stamp.first], (
                    times.astype("datetime64[Y]") if stamp.is_year else times
                )
        return None

    def _on_one_clock(self, stamp: Stamp, times: NDArray[Any]) -> NDArray[Any]:
        if "zone" not in stamp.parts:
            return times
        return clocks.on_one_clock([times], [clocks.offsets(self.sheet, stamp)], self.options)[0]

    def _stamp(self, found: list[Stamp], annual: bool | None = None) -> Stamp:
        if not found:
            purpose = "is needed" if self.alone else "is needed to join it with the others"
            raise Refusal(
                f"Found no column of dates or years among {listed(self.sheet.names)}, and one "
                f"{purpose}.",
                each("time", stamps.candidates(self.sheet)),
                "add a column of years, or of dates such as 2024-01-31",
            )
        found = self._times_of(self.stamps if self.asked and len(self.sides) == 1 else found)
        if annual is None:
            years = [self.sheet.column(s.first).distinct for s in found if s.is_year]
            count = len(stations.groups(self.sheet, self.keys.station).texts) if self.keys else 1
            rows = len(self.sheet) - (
                int(years[0].where(lambda text: not text).sum()) if years else 0
            )
            annual = bool(years) and len(years[0].texts) * count >= rows
        return sides.choose(self.sheet, found, annual)

    def _no_measurements(self) -> Refusal:
        sheet = self.sheet
        others = [j for j in range(len(sheet.names)) if j not in self.time_columns]
        names = [sheet.names[j] for j in others if sheet.kind(j) == "number"][:12]
        return Refusal(
            f"None of the columns {listed(sheet.names)} holds measurements.",
            each("columns", [names] if names else [], "to read them all the same"),
            "check that it is the right file",
        )

    def _trim(self, chosen: list[int]) -> None:
        """Drop the statistics at the end that only their values give away."""
        sheet = self.sheet
        timeless = stamps.undated(sheet, self.stamps, totals.LAST_ROWS)
        columns = [sheet.numbers(j) for j in chosen]
        size = totals.unlabelled(sheet.grid, columns, timeless, bool(self.stamps), self.options)
        if size:
            sheet.shorten(len(sheet) - size)
            self.__dict__.pop("keys", None)

    def _reject(self, chosen: list[int]) -> None:
        """Mark the values of the years, or the days, that the agency has rejected."""
        sheet = self.sheet
        section = sheet.convention.rejected and conventions.search(
            sheet.convention.rejected, sheet.top
        )
        if not section or not self.stamps:
            return
        times = stamps.read(sheet, self.stamps[0], self.options.quiet())
        if times.dtype.kind != "M":
            return
        start, hour = self._year_start() or 1, sheet.convention.start_hour
        for line in section[1].splitlines()[:1000]:
            if not (ends := [end.strip() for end in line.split(",") if end.strip()]):
                continue
            first, last = dates.single(ends[0]), dates.single(ends[-1])
            if first is None or last is None:
                raise ValueError(f"The rejected period {quoted(line)} has no dates. Correct it.")
            own = dates.years_of(times, start, hour) if ends[0].isdecimal() else times
            days = own.astype("datetime64[D]")
            rows = np.flatnonzero((days >= first) & (days <= last))
            period = " to ".join(dict.fromkeys(ends))
            for j in chosen:
                sheet.readings(j).mark("rejected", rows, [period] * len(rows))

    def _year_start(self) -> int | None:
        start = self.sheet.convention.year_start
        if not isinstance(start, str):
            return start
        match = conventions.search(start, self.sheet.top)
        return dates.month_number(match[1]) if match else None

    def _measured(self, columns: list[int]) -> list[int]:
        """Without the keys, and without what only describes a station."""
        sheet, keys = self.sheet, self.keys if len(self.sides) == 1 else None
        columns = [j for j in columns if not keys or j not in keys[:2]]
        columns = quantities.measured(sheet, columns)
        codes = stations.groups(sheet, keys.station).codes if keys else np.zeros(len(sheet), int)
        firsts = np.unique(codes, return_index=True)[1][codes]
        varying = [
            j
            for j in columns
            if not np.array_equal(sheet.numbers(j), sheet.numbers(j)[firsts], equal_nan=True)
        ]
        return varying or columns


def combined(codes: NDArray[Any], further: Distinct) -> NDArray[Any]:
    """A number for each row that is the same only where both are."""
    return np.unique(codes * len(further.texts) + further.codes, return_inverse=True)[1]
