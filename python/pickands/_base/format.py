"""The saved form of results: versioned JSON, and the same fields in a pickle.

A result is stored as its dataclass fields and read back by their annotations, which may be built
from bool, int, float, str, ``X | Y``, ``tuple[X, ...]``, ``Mapping[str, X]``, the array aliases
of ``types`` and other results. Renaming, removing or reinterpreting a field changes the format:
raise FORMAT_VERSION and add a step to MIGRATIONS. A new field with a default needs neither.
"""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .version import VERSION

FORMAT_VERSION = 1

#: Version -> the step that turns a kind's fields from that version into the next.
MIGRATIONS: dict[int, Callable[[str, dict[str, Any]], dict[str, Any]]] = {}


def dumps(result: Any) -> str:
    """The text of the file that holds ``result``."""
    head = {"format": "pickands", "format_version": FORMAT_VERSION, "written_by": VERSION}
    return json.dumps(head | _encode(result), allow_nan=False) + "\n"


def known_version(version: object) -> int:
    if type(version) is not int or version < 1:
        raise ValueError("its format version is missing or damaged. Save the result again.")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"it has format version {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade pickands."
        )
    return version


def migrate(kind: str, version: int, state: dict[str, Any]) -> dict[str, Any]:
    for step in range(version, FORMAT_VERSION):
        state = MIGRATIONS[step](kind, state)
    return state


def _encode(value: Any) -> Any:
    if hasattr(value, "_kind"):
        return {"kind": value._kind, "fields": _encode(value._state())}
    if isinstance(value, np.ndarray):
        flat = value.ravel().tolist()
        finite = np.isfinite(value).all()
        return {"shape": list(value.shape), "values": flat if finite else _encode(flat)}
    if isinstance(value, np.generic):
        return _encode(value.item())
    if isinstance(value, Mapping):
        return {name: _encode(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [_encode(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return repr(value)
    if value is None or isinstance(value, int | float | str):
        return value
    raise TypeError(f"A result that holds {value!r} cannot be saved as JSON; pickle it instead.")
