"""Advice is tried before it is given: a refusal names only options with which the input reads."""

from __future__ import annotations

import dataclasses
import io
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, TypeVar

from .budget import Budget
from .formats.source import Source
from .options import Options, PlacedError, Refusal, Remedy

_T = TypeVar("_T")

#: How often the input is read again, if it is small and if it is not.
_TRIALS, _FEW_TRIALS, _SMALL_BYTES = 24, 4, 2**24
#: With a wrong value of these, a file may still give numbers. Its rows then disagree.
_OF_FORM = {"delimiter", "header", "skip_rows"}


class _Replayed:
    """A stream that can be read again from where it stood, even if it is a pipe."""

    def __init__(self, stream: Any) -> None:
        seekable = hasattr(stream, "seekable") and stream.seekable()
        self._stream, self._start = stream, stream.tell() if seekable else 0
        self._copy = None if seekable else io.BytesIO()

    def rewind(self) -> None:
        (self._copy or self._stream).seek(self._start)

    def read(self, size: int) -> Any:
        if self._copy is not None and (block := self._copy.read(size)):
            return block
        block = self._stream.read(size)
        if self._copy is not None and isinstance(block, bytes):
            self._copy.write(block)
        return block


class Attempts(Generic[_T]):
    """A reading, and after a refusal the readings that try its remedies."""

    def __init__(
        self, read: Callable[[Sequence[Source], Budget, Options], _T], sources: Sequence[Source]
    ) -> None:
        self._read = read
        self._sources: list[Any] = [_Replayed(s) if hasattr(s, "read") else s for s in sources]
        self._left = _TRIALS
        #: What stopped a trial, though no option can settle it.
        self._further = ""

    def result(self, options: Options) -> _T:
        """What was read, or an error with the advice that works."""
        budget = Budget()
        try:
            return self._read(self._sources, budget, options)
        except Refusal as error:
            refusal = error.with_traceback(None)  # That frees what had been read.
            refusal.__context__ = None
        if budget.bytes > _SMALL_BYTES:
            self._left = _FEW_TRIALS
        working = [
            Remedy(changes, remedy.purpose)
            for remedy in refusal.remedies
            for changes in self._completed(remedy.changes, options)
        ]
        further = self._further if not working and self._further != str(refusal) else ""
        advice = _advice(working, refusal.by_hand, options)
        parts = [str(refusal), advice, further and f"There is a further fault. {further}"]
        raise (PlacedError if refusal.placed else ValueError)(" ".join(filter(None, parts)))

    def _completed(self, changes: Mapping[str, Any], options: Options) -> list[Mapping[str, Any]]:
        """Every way to go on from ``changes`` to options with which the input reads."""
        self._left -= 1
        if self._left < 0:
            return []
        for source in self._sources:
            if isinstance(source, _Replayed):
                source.rewind()
        reformed = bool(_OF_FORM & changes.keys())
        try:
            trial = _changed(options, changes)
            self._read(self._sources, Budget(), trial)
        except Refusal as error:
            remedies, cause = error.remedies, str(error)
        except ValueError as error:
            remedies, cause = [], str(error)
        else:
            return [] if reformed and trial.doubts else [changes]
        found = [
            whole
            for remedy in remedies
            if not (remedy.changes.keys() - {"na"}) & changes.keys()
            and not (reformed and remedy.changes.keys() & _OF_FORM)
            # Cells that are no numbers are what a wrong cut leaves.
            and not ("delimiter" in changes and "na" in remedy.changes)
            for whole in self._completed({**changes, **remedy.changes}, options)
        ]
        if not (remedies or reformed or "time" in changes):
            self._further = self._further or cause
        # To name only some of the choices, such as one order of day and month, would mislead.
        return found if self._left >= 0 else []


def _changed(options: Options, changes: Mapping[str, Any]) -> Options:
    given = dict(changes)
    if "na" in given and isinstance(given["na"], str):
        given["na"] = [given["na"]]
    if "point" in given:
        given["point"] = [given["point"]]
    if given.get("time") is True:
        given |= {"time": None, "find_time": True}
    elif "time" in given and not options.as_flags:
        given["find_time"] = False
    return dataclasses.replace(options.quiet(), **given)


def _advice(working: list[Remedy], by_hand: str, options: Options) -> str:
    by_purpose: dict[str, list[str]] = {}
    for changes, purpose in working:
        hints = " with ".join(options.hint(name, value) for name, value in changes.items())
        by_purpose.setdefault(purpose, []).append(hints)
    ways = [f"{' or '.join(hints)} {purpose}".strip() for purpose, hints in by_purpose.items()]
    if not ways:
        return by_hand and f"{by_hand[0].upper()}{by_hand[1:]}."
    return f"Give {', or '.join(ways)}{by_hand and '; or '}{by_hand}."
