"""The saved form of results: versioned JSON, and the same fields in a pickle.

A result is stored as its dataclass fields and read back by their annotations, which may be built
from bool, int, float, str, ``X | Y``, ``tuple[X, ...]``, ``Mapping[str, X]``, the array aliases
of ``types`` and other results. A new field with a default keeps the format. Renaming, removing or
reinterpreting one changes it: raise FORMAT_VERSION, and keep the old fields as a class that turns
itself into the new result, as ``_joint/format_1.py`` does.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .version import VERSION

FORMAT_VERSION = 2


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
