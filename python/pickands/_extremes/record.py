"""The rows with their time and their bounds, read once for the margins and the dependence."""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._base import checks, stored
from .._base.diagnostic import Diagnostic, diagnose
from .._base.limits import MAX_DIMENSION
from .._base.message import GIVE_TIME, Message, listed, option
from .._base.result import Result, rows_used
from .._base.types import BoolArray, FloatArray, IntArray, MarginNanPolicy
from .._data.columns import Column, to_column
from .._data.containers import to_vector
from .._data.marks import Marks
from .._data.rules import Data, available_rows, check_width, complete_rows, to_floats
from .._data.sides import read_floor, read_sides
from .._data.tables import check_size
from .._data.timed import split_time
from .._data.times import Times, holds_dates, refuse_missing, refuse_offsets, to_times
from .blocks import BlockMaxima
from .covariates import in_history, read_covariates, read_groups, split_off
from .historic import from_marks
from .history import FIELDS, History, by_name, read_rows, resolve, whole_years
from .interval import mean_interval
from .labels import block_years

#: The share of a column's readings that may go with incomplete rows without a diagnostic.
_TOLERATED_LOSS = 0.1
_BY_ROW = ("values", "sides", "years", "days", "covariates", "groups")


class Readings(NamedTuple):
    """What one column holds, without its gaps."""

    name: str
    #: Which of the record's rows these are.
    rows: BoolArray
    values: FloatArray
    sides: IntArray
    years: FloatArray | None
    history: History | None
    #: By name, the value of each covariate beside each reading.
    covariates: Mapping[str, FloatArray] = MappingProxyType({})


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Record(Result):
    """The rows in the order given, and what is known of their time."""

    _kind = "record"

    names: tuple[str, ...]
    #: One row an observation. Only under ``nan_policy="available"`` may a reading be NaN.
    values: FloatArray
    #: Shaped like the values: which are only bounds, as in ``_data/sides.py``, if any are.
    sides: IntArray | None = None
    #: Which of the input's rows are here.
    kept: BoolArray
    #: Numbers as given, dates as decimal years, and block maxima by their block.
    years: FloatArray | None
    #: Days since the start of 1970 in the record's own calendar, if it has dates.
    days: FloatArray | None = None
    #: The mean number of years between rows. Gaps and dropped rows do not count as time.
    interval: float | None
    #: For each column, what is known of other years; or nothing, if no column has a history.
    histories: tuple[History | None, ...] = ()
    #: The covariates, with a column for each name; and each row's position among the kinds of
    #: storm.
    covariate_names: tuple[str, ...] = ()
    covariates: FloatArray | None = None
    group_names: tuple[str, ...] = ()
    groups: IntArray | None = None
    #: For block maxima, the share of the rows whose maxima were reached at different times.
    apart: float = 0.0
    #: What reading it gave reason to doubt. The caller announces them.
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def dropped_rows(self) -> int:
        return len(self.kept) - len(self.values)

    @property
    def shared(self) -> BoolArray:
        """The rows that have every column."""
        return np.asarray(~np.isnan(self.values).any(axis=1))

    def column(self, j: int) -> Readings:
        """The readings of one column."""
        rows = ~np.isnan(self.values[:, j])
        sides = np.zeros(rows.sum(), np.int64) if self.sides is None else self.sides[rows, j]
        years = None if self.years is None else self.years[rows]
        return Readings(
            self.names[j],
            rows,
            self.values[rows, j],
            sides,
            years,
            self.histories[j] if self.histories else None,
            {name: values[rows] for name, values in self.by_name.items()},
        )

    @property
    def by_name(self) -> dict[str, FloatArray]:
        """The values of each covariate."""
        table = () if self.covariates is None else self.covariates.T
        return dict(zip(self.covariate_names, table, strict=True))

    def digest(self) -> str:
        """The SHA-256 of all the numbers that a fit takes from it, as little-endian floats."""
        parts = [getattr(self, name) for name in _BY_ROW]
        parts += [getattr(each, key) for each in self.histories if each for key in FIELDS]
        found = hashlib.sha256()
        for part in (each for each in parts if each is not None):
            found.update(np.where(np.isnan(part), np.nan, part).astype("<f8").tobytes())
        return found.hexdigest()

    def take(self, rows: IntArray) -> Record:
        """The same rows in another order."""
        fields = {name: getattr(self, name) for name in _BY_ROW}
        moved = {name: part[rows] for name, part in fields.items() if part is not None}
        return dataclasses.replace(self, **moved)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Record", [rows_used(len(self.values), self.dropped_rows)]

    def _problem(self) -> str | None:
        shape = (int(self.kept.sum()), len(self.names))
        if self.kept.ndim != 1 or self.values.shape != shape or np.isinf(self.values).any():
            return "the record does not match its rows and columns"
        if np.isnan(self.values).all(axis=0).any():
            return "a column of the record is empty"
        if self.sides is not None and not (
            self.sides.shape == shape and stored.within(self.sides, -1, 1)
        ):
            return "the bounds do not match the record"
        times = [each for each in (self.years, self.days) if each is not None]
        if not all(each.shape == shape[:1] and stored.within(each) for each in times):
            return "the times do not match the record"
        table = np.empty((shape[0], 0)) if self.covariates is None else self.covariates
        if table.shape != (shape[0], len(self.covariate_names)) or not np.isfinite(table).all():
            return "the covariates do not match the record"
        kinds = np.zeros(shape[0]) if self.groups is None else self.groups
        if kinds.shape != shape[:1] or not stored.within(
            kinds, 0, max(len(self.group_names), 1) - 1
        ):
            return "the kinds of storm do not match the record"
        if len(self.histories) not in (0, shape[1]):
            return "the histories do not match the columns"
        return stored.rows_problem(shape[0])


#: From the columns' names and the rows that are kept, to the floor, the censored readings and the
#: marks with which they are fitted.
Marked: TypeAlias = Callable[[tuple[str, ...], BoolArray], tuple[Any, Any, Mapping[str, Marks]]]


def read_record(
    x: Any,
    y: Any,
    *,
    time: Any,
    nan_policy: MarginNanPolicy,
    interval: float | None = None,
    floor: Any = None,
    censored: Any = None,
    history: Any = None,
    covariates: Any = None,
    groups: Any = None,
    marked: Marked | None = None,
    for_margins: bool = False,
    max_columns: int = MAX_DIMENSION,
    doubt_guess: bool = False,
) -> Record:
    """Read data by the rules of ``check_data``, with their time.

    ``time`` is a column's name, or a vector of years or dates. By default it is the only column
    of dates, an index of dates, or the blocks of block maxima. ``for_margins`` allows one vector,
    and columns of unequal length. A caller that counts time asks to ``doubt_guess`` of it. What
    ``marked`` gives replaces ``floor`` and ``censored``, and the historic peaks in its marks become
    a history, if the rows are years.
    """
    checks.choice("nan_policy", nan_policy, ("raise", "omit", "available")[: 2 + for_margins])
    if interval is not None:
        interval = checks.number("interval", interval, 0, ends="()")
    unasked = time is None
    named, label, time = split_time(x, y, time, single=for_margins)
    named, described, labels = split_off(named, covariates, groups)
    check_size(0, len(named), max_columns)
    columns = [to_column(name, vector) for name, vector in named]
    if not for_margins:
        check_width(columns, max_columns)
    elif not columns:
        raise ValueError("There is no column of values; give at least one beside the time.")
    data = (
        available_rows(columns) if nan_policy == "available" else complete_rows(columns, nan_policy)
    )
    kept = np.ones(len(data.values[0]), dtype=bool) if data.kept is None else data.kept
    pairs = zip(data.names, data.values, strict=True)
    values = np.column_stack([to_floats(Column(name, vector, None)) for name, vector in pairs])
    floor, censored, marks = marked(data.names, kept) if marked else (floor, censored, {})
    floor = None if floor is None else read_floor(floor, data.names, tested=for_margins)
    sides = read_sides(data._replace(values=list(values.T)), floor, censored, named[0][1])

    found = _lost_readings(columns, data) if for_margins and nan_policy == "omit" else []
    years = days = shown = None
    guess = ""
    if time is not None:
        try:
            years, times = _read_time(label, time)
        except ValueError as error:
            if not (unasked and label == "time"):  # An index, which the caller may not have meant.
                raise
            found.append(diagnose("time-step", f"The index was not taken as the time. {error}"))
        else:
            days = None if times is None else times.elapsed_days()
            shown, guess = mean_interval(years, times)
            guess = guess and (
                f"The time between rows was taken as {shown:.3g} years, which is a guess: "
                f"{guess}. If that is wrong"
            )
    elif isinstance(x, BlockMaxima):
        years, shown = block_years(x.block, x.labels), x.interval
        if x.min_coverage == 0 and 10 * len(x.dropped_blocks) > x.n and shown:
            guess = (
                f"The {len(x.dropped_blocks):,} empty blocks were taken as gaps in the record. If "
                "they were only without events"
            )
    if guess and doubt_guess and interval is None:
        remedy = ", give ", option("interval"), ", the mean years between rows."
        found.append(diagnose("time-step", guess, *remedy))
    table = read_covariates(described, kept)
    histories: list[History | None] = []
    if history is not None or marks:
        histories, assumed = _histories(
            history, marks, columns, years, kept, sides, interval or shown
        )
        found += assumed
    for j, own in enumerate(histories):
        if own is not None and described and years is not None:
            histories[j], assumed = in_history(data.names[j], own, described, years)
            found += assumed
    group_names, kinds = read_groups(labels, kept)
    return Record(
        names=data.names,
        values=values,
        sides=None if sides is None else np.ascontiguousarray(sides.T),
        kept=kept,
        years=None if years is None else years[kept],
        days=None if days is None else days[kept],
        interval=interval or shown,
        histories=tuple(histories),
        covariate_names=tuple(name for name, _ in described),
        covariates=table,
        group_names=group_names,
        apart=x._apart if isinstance(x, BlockMaxima) else 0.0,
        groups=kinds,
        diagnostics=tuple(found),
    )


def _histories(
    history: Any,
    marks: Mapping[str, Marks],
    columns: list[Column],
    years: FloatArray | None,
    kept: BoolArray,
    sides: IntArray | None,
    interval: float | None,
) -> tuple[list[History | None], list[Diagnostic]]:
    """That of each column. Every reading of the input is an exception to it, used or not."""
    found: list[History | None] = []
    assumed, annual = [], interval is not None and abs(interval - 1) <= 0.05
    for j, given in enumerate(by_name(history, [column.name for column in columns])):
        name, values = columns[j].name, to_floats(columns[j])
        rows = None if given is None else read_rows(name, given)
        whole = None if years is None else whole_years(years, ~np.isnan(values))
        if name in marks and whole is not None and annual:
            rows, notes = from_marks(name, marks[name], whole, ~np.isnan(values), rows)
            assumed += notes
        if rows is None or not len(rows):
            found.append(None)
            continue
        if whole is None:
            raise ValueError(Message("A history needs the year of each row; ", GIVE_TIME, "."))
        if not annual:
            raise ValueError(
                Message(
                    f"A history is of annual peaks, and the rows are {interval or 0:.3g} years "
                    "apart. Give one row a year; if years are missing, give ",
                    option("interval", 1),
                    ".",
                )
            )
        side, read = np.zeros(len(values)), ~np.isnan(values)
        side[kept] = 0 if sides is None else sides[j]
        bounds = np.where(side < 0, -np.inf, values), np.where(side > 0, np.inf, values)
        gauged = np.column_stack([whole, whole, *bounds])[read]
        if values[read].min() >= 0:
            # "From 0 to the threshold" means below it, and a fit may put some chance under 0.
            rows[(rows[:, 2] == 0) & (rows[:, 3] > 0), 2] = -np.inf
        found.append(resolve(name, rows, gauged))
    return found * any(found), assumed


def _lost_readings(columns: list[Column], data: Data) -> list[Diagnostic]:
    """The diagnostic for columns that lose many readings because other columns lack those rows."""
    used, names, losses = len(data.values[0]), [], []
    for column in columns:
        own = len(column.values) - (0 if column.missing is None else int(column.missing.sum()))
        if own - used > _TOLERATED_LOSS * own:
            names.append(column.name)
            losses.append(f"{column.name!r} loses {own - used:,} of its {own:,} readings")
    if not names:
        return []
    return [
        diagnose(
            "rows-dropped",
            f"Only the rows that have every column are used, so {listed(losses)}. To fit each "
            "margin to all its own readings, give ",
            option("nan_policy", "available"),
            ".",
            columns=names,
        )
    ]


def _read_time(label: str, time: Any) -> tuple[FloatArray, Times | None]:
    """The time in years, and as dates if those were given."""
    refuse_offsets(label, time)
    years = None if holds_dates(time) else _as_numbers(label, time)
    if years is None:
        times = to_times(label, time)
        return times.years(), times
    refuse_missing(label, np.flatnonzero(np.isnan(years)))
    ordered = np.sort(years)
    # A simulation may count its years from 0 or 1 to well past 9999.
    counted = 0 <= ordered[0] <= 1 and ordered[-1] <= 1e6 and np.diff(ordered).max() < 50
    if np.abs(ordered).max() > 9999 and not counted:
        raise ValueError(
            f"{label} holds {years[np.abs(years).argmax()]:.15g}, which cannot be a year. Give "
            "years such as 1987, or make dates: pandas.to_datetime does so with format='%Y%m%d' "
            "for 20240131, and with unit='s' for seconds since 1970."
        )
    return years, None


def _as_numbers(label: str, time: Any) -> FloatArray | None:
    """Numbers, or the text of numbers, as floats; otherwise None."""
    values, missing = to_vector(label, time)
    if isinstance(values[0], bool | np.bool_ | np.timedelta64 | complex):
        raise TypeError(f"{label} holds values such as {values[0]}; give years or dates.")
    try:
        years = values.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        return None
    return years if missing is None else np.where(missing, np.nan, years)
