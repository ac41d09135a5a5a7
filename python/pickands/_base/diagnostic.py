"""Reasons to doubt a result, as data, and the warnings that announce them."""

from __future__ import annotations

import contextlib
import contextvars
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from types import FrameType

from .._warnings import NegativeDependenceWarning, PickandsWarning, TiesWarning
from .message import Message
from .progress import aside
from .result import Result

#: Every code. ``docs/checking.md`` says what each means.
CODES = (
    "trend",
    "spread",
    "serial-correlation",
    "change",
    "sorted-rows",
    "stray-time",
    "repeated-time",
    "time-step",
    "rows-dropped",
    "incomplete-blocks",
    "short-record",
    "floor",
    "cap",
    "ties",
    "rounding",
    "outlier",
    "extreme-shape",
    "no-convergence",
    "margin-misfit",
    "prior-conflict",
    "history-conflict",
    "historic-peaks",
    "joint-misfit",
    "tail-misfit",
    "copula-rejected",
    "narrow-rejection",
    "negative-dependence",
    "few-joint-events",
    "family-limit",
    "estimator",
    "extrapolation",
    "upper-end",
    "below-threshold",
    "search-edge",
    "response-table",
    "separate-peaks",
    "not-computed",
    "few-resamples",
    "kink",
    "reading",
    "unclassified",
)
_CATEGORIES: dict[str, type[PickandsWarning]] = {
    **dict.fromkeys(("floor", "cap", "ties"), TiesWarning),
    "negative-dependence": NegativeDependenceWarning,
}
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnostic(Result):
    """One reason to doubt a result. Programs should rely on its code, and not on its text.

    Attributes:
        code: The kind of doubt, such as ``"trend"``. The manual lists them.
        columns: The names of the columns that it is about.
        pvalue: The p-value of the test that raised it, or None if no test did.
        text: What is wrong, and the remedy.

    Examples:
        >>> import numpy as np
        >>> import pickands as pk
        >>> levels = np.random.default_rng(1).gumbel(size=(80, 2))
        >>> levels[:, 0] += np.linspace(0, 3, 80)
        >>> [(each.code, each.columns) for each in pk.check_record(levels, rng=1).diagnostics]
        [('trend', ('x',))]
    """

    _kind = "diagnostic"

    code: str
    columns: tuple[str, ...] = ()
    pvalue: float | None = None
    text: str
    #: The text with the command's flags, where that differs.
    _flags: str | None = None

    def _worded(self, *, flags: bool) -> str:
        return self._flags if flags and self._flags else self.text

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Diagnostic) and self._state() == other._state()

    def __hash__(self) -> int:
        return hash((self.code, self.columns))

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Diagnostic", [(self.code, self.text)]

    def _problem(self) -> str | None:
        return None if self.pvalue is None or 0 <= self.pvalue <= 1 else "a p-value is out of range"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnosed(Result):
    """A result that has diagnostics, and their texts as ``doubts``. Give it either."""

    doubts: tuple[str, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        # Format 1 stored the texts alone.
        found = self.diagnostics or tuple(diagnose("unclassified", text) for text in self.doubts)
        object.__setattr__(self, "diagnostics", found)
        object.__setattr__(self, "doubts", tuple(each.text for each in found))

    def _doubt_rows(self) -> list[tuple[str, str]]:
        return [("doubt", doubt) for doubt in self.doubts]


def diagnose(
    code: str, *parts: str, columns: Iterable[str] = (), pvalue: float | None = None
) -> Diagnostic:
    """The diagnostic whose text is made of ``parts``, as a `Message` is."""
    assert code in CODES, code
    text = Message(*parts)
    return Diagnostic(
        code=code,
        columns=tuple(columns),
        pvalue=None if pvalue is None else float(pvalue),
        text=str.__str__(text),
        _flags=None if text.flags == text else text.flags,
    )


_DIVERTED: contextvars.ContextVar[list[Diagnostic] | None] = contextvars.ContextVar(
    "diverted", default=None
)


@contextlib.contextmanager
def diverted() -> Iterator[list[Diagnostic]]:
    """A list that takes this thread's warnings instead, for a caller of a public function."""
    found: list[Diagnostic] = []
    token = _DIVERTED.set(found)
    try:
        yield found
    finally:
        _DIVERTED.reset(token)


def announce(diagnostics: Iterable[Diagnostic]) -> None:
    """Warn of each, pointing at the first caller outside the package."""
    if (found := _DIVERTED.get()) is not None:
        found[:] = dict.fromkeys([*found, *diagnostics])
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    for each in diagnostics:
        warning = _CATEGORIES.get(each.code, PickandsWarning)(each.text)
        warning.code = each.code
        with aside():
            warnings.warn(warning, stacklevel=level)


def warn(code: str, *parts: str, columns: Iterable[str] = ()) -> None:
    """Announce one diagnostic."""
    announce([diagnose(code, *parts, columns=columns)])
