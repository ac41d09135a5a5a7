"""What every result has in common: it is immutable, prints, pickles and saves."""

from __future__ import annotations

import dataclasses
import math
import os
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, ClassVar, TypeVar

import numpy as np

from .files import write_whole
from .format import FORMAT_VERSION, dumps
from .text import one_line

_Self = TypeVar("_Self", bound="Result")

#: Kind -> class, for the results whose modules have been imported.
REGISTERED: dict[str, type[Result]] = {}


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Base of all results.

    A subclass is a ``dataclass(frozen=True, eq=False, repr=False, kw_only=True)`` with a ``_kind``,
    whose module ``_saved.KINDS`` lists. Its fields, private ones included, are its saved format:
    see ``format.py``.
    """

    #: The name under which the class is saved.
    _kind: ClassVar[str]
    #: The option ``workers`` for whatever is computed later. It is no part of the saved result.
    _workers: ClassVar[int | None] = None
    #: The function that pickles name. The package sets it on import, from ``_saved``.
    _restore: ClassVar[Callable[[str, int, dict[str, Any]], Result]]

    def __init_subclass__(cls) -> None:
        if "_kind" in vars(cls):
            REGISTERED[cls._kind] = cls

    def _using(self: _Self, workers: int | None) -> _Self:
        object.__setattr__(self, "_workers", workers)
        return self

    def __post_init__(self) -> None:
        for name, value in self._state().items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            elif isinstance(value, dict):
                object.__setattr__(self, name, MappingProxyType(value))

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        """A title and (label, text) rows, from which the text and the HTML are both made."""
        raise NotImplementedError

    def _problem(self) -> str | None:
        """What makes the fields contradict each other, if anything. Asked after loading.

        ``stored.py`` has the shared checks, and says what a check may rest on.
        """
        return None

    def _current(self) -> Result:
        """This result; or if its class is that of an earlier format, today's for it."""
        return self

    def _state(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain Python values, ready for ``json.dumps``.

        Returns:
            A dictionary of the public fields, as lists, numbers and strings. NaN and the infinities
            become None.

        Examples:
            >>> import pickands as pk
            >>> record = pk.check_record(pk.families.Gumbel(2.0).rvs(40, rng=1), rng=1)
            >>> record.to_dict()["columns"]
            ['x', 'y']
        """
        return {name: plain(value) for name, value in self._state().items() if name[0] != "_"}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as versioned JSON, which ``pickands.load`` opens again whole.

        Args:
            path: The file to write. An existing file is replaced, but only once the new one is
                complete.

        Examples:
            >>> import pickands as pk
            >>> pk.estimate(pk.families.Gumbel(2.0).rvs(100, rng=1)).save("estimate.json")
            >>> pk.load("estimate.json").n
            100
        """
        write_whole(path, dumps(self))

    def __reduce__(self) -> tuple[Any, ...]:
        state = {
            name: dict(value) if isinstance(value, Mapping) else value
            for name, value in self._state().items()
        }
        return Result._restore, (self._kind, FORMAT_VERSION, state)

    def _safe_summary(self) -> tuple[str, list[tuple[str, str]]]:
        title, rows = self._summary()
        return one_line(title), [(one_line(label), one_line(text)) for label, text in rows]

    def __repr__(self) -> str:
        title, rows = self._safe_summary()
        width = max(len(label) for label, _ in rows)
        return "\n".join([title, *(f"  {label:<{width}}  {text}" for label, text in rows)])

    def _repr_html_(self) -> str:
        from html import escape

        title, rows = self._safe_summary()
        cell = 'style="text-align:left"'
        body = "".join(
            f"<tr><th {cell}>{escape(label)}</th><td {cell}>{escape(text)}</td></tr>"
            for label, text in rows
        )
        return f"<table><caption {cell}>{escape(title)}</caption>{body}</table>"


def plain(value: Any) -> Any:
    """``value`` in JSON's own types. NaN and the infinities become None."""
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind == "f" and not np.isfinite(value).all():
            return plain(value.tolist())
        return value.tolist()
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def rows_used(n: int, dropped_rows: int) -> tuple[str, str]:
    """The summary row that says how much data a result rests on."""
    dropped = f" ({dropped_rows:,} dropped for missing values)" if dropped_rows else ""
    return "rows", f"{n:,}{dropped}"
