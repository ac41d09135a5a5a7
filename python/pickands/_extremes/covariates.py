"""What describes the rows of a record beside their time: covariates, and the kind of storm."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import listed, option
from .._base.types import BoolArray, FloatArray, IntArray
from .._data.columns import to_column
from .._data.containers import to_vector
from .._data.rules import to_floats
from .._data.tables import Named, paired
from .history import History

#: The covariates that follow from the time.
TIME, SEASON = "time", "season"
#: The years whose mean stands for a covariate where it is not given: enough to damp an index.
_NEAREST = 10
_MOST_COVARIATES, _MOST_GROUPS = 20, 10


def split_off(named: Named, covariates: Any, groups: Any) -> tuple[Named, Named, Any]:
    """The columns of values, the covariates, and the rows' labels or None."""
    table, taken = dict(named), set()

    def vector(option: str, name: str, given: Any) -> Any:
        if not isinstance(given, str):
            return paired([(name, given), *named])[0][1]
        if given not in table:
            raise ValueError(f"{option} names {given!r}, and the columns are {list(table)[:12]}.")
        taken.add(given)
        return table[given]

    own = [(name, vector("covariates", name, given)) for name, given in _by_name(covariates)]
    labels = None if groups is None else vector("groups", "groups", groups)
    return [pair for pair in named if pair[0] not in taken], own, labels


def _by_name(covariates: Any) -> Named:
    if covariates is None:
        return []
    if isinstance(covariates, Mapping) or hasattr(type(covariates), "columns"):
        names = covariates if isinstance(covariates, Mapping) else covariates.columns
        found = [(str(name), covariates[name]) for name in names]
    else:
        one = isinstance(covariates, str) or not np.iterable(covariates)
        found = [(name, name) for name in ([covariates] if one else covariates)]
        if not all(isinstance(name, str) for name, _ in found):
            raise TypeError(
                "covariates must be names of columns, or a mapping from names to vectors, such as "
                "{'warming': values}."
            )
    given = [name for name, _ in found]
    if len(set(given)) < len(given) or len(given) > _MOST_COVARIATES:
        raise ValueError(f"Give at most {_MOST_COVARIATES} covariates, each once; got {given}.")
    if own := [name for name in given if name in (TIME, SEASON)]:
        raise ValueError(
            f"The covariate {own[0]!r} follows from the time of the rows, and needs no column: "
            "name it in location or scale. Give a column of your own another name."
        )
    return found


def read_covariates(named: Named, kept: BoolArray) -> FloatArray | None:
    """A column for each, in the rows that are used."""
    if not named:
        return None
    table = np.column_stack([to_floats(to_column(*each)) for each in named])
    for (name, _), column in zip(named, table.T, strict=True):
        _refuse_gaps(f"The covariate {name!r}", np.isnan(column) & kept)
    return np.ascontiguousarray(table[kept])


def in_history(
    name: str, history: History, named: Named, years: FloatArray
) -> tuple[History, list[Diagnostic]]:
    """The history with the covariates of its years, from the rows of those years if it has any."""
    old, whole, table, found = history.years, np.floor(years), {}, []
    for covariate, vector in named:
        values = to_floats(to_column(covariate, vector))
        known, first = np.unique(whole[~np.isnan(values)], return_index=True)
        values = values[~np.isnan(values)][first]
        ends = float(values[:_NEAREST].mean()), float(values[-_NEAREST:].mean())
        table[covariate] = np.interp(old, known, values, *ends)
        if lacking := int(np.count_nonzero(~np.isin(old, known))):
            text = (
                f"The covariate {covariate!r} is not given for {lacking:,} years of the history of "
                f"{name!r}. Between its years it was interpolated, and beyond them taken as its "
                f"mean over the nearest {_NEAREST} ({ends[0]:.4g} before). To give it, add rows "
                "for those years with the readings missing, and "
            )
            remedy = option("nan_policy", "available"), "."
            found.append(diagnose("extrapolation", text, *remedy, columns=[name]))
    return dataclasses.replace(history, covariates=table), found


def read_groups(labels: Any, kept: BoolArray) -> tuple[tuple[str, ...], IntArray | None]:
    """The names of the kinds, sorted, and the position among them of each row that is used."""
    if labels is None:
        return (), None
    values, missing = to_vector("groups", labels)
    whole = (int(x) if isinstance(x, float) and x.is_integer() else x for x in values.tolist())
    texts = np.array([str(each) for each in whole])
    absent = np.isin(texts, ["", "nan", "None", "<NA>", "NaT"])
    _refuse_gaps("groups", (absent if missing is None else absent | missing) & kept)
    names, codes = np.unique(texts[kept], return_inverse=True)
    if not 2 <= len(names) <= _MOST_GROUPS:
        raise ValueError(
            f"groups must have from 2 to {_MOST_GROUPS} kinds, and has {len(names):,}: "
            f"{listed([repr(name) for name in names[:4].tolist()])}. Give each row the label of "
            "its kind of storm, or leave groups out."
        )
    return tuple(names.tolist()), codes.astype(np.int64)


def _refuse_gaps(what: str, gaps: BoolArray) -> None:
    if gaps.any():
        raise ValueError(
            f"{what} is missing in {int(gaps.sum()):,} rows that have readings, the first at "
            f"position {int(gaps.argmax())}. Fill it in, or remove those rows."
        )
