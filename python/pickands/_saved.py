"""The saved form of results: versioned JSON, and the same fields in a pickle.

A result is stored as its dataclass fields and read back by their annotations, which may be built
from bool, int, float, str, ``X | None``, ``tuple[X, ...]``, ``Mapping[str, X]``, the array aliases
of ``_types`` and other results. Renaming, removing or reinterpreting a field changes the format:
raise FORMAT_VERSION and add a step to MIGRATIONS. A new field with a default needs neither.
"""

from __future__ import annotations

import dataclasses
import importlib
import json
import math
import os
import typing
from collections.abc import Callable, Mapping
from types import UnionType
from typing import Any

import numpy as np

from . import _types
from ._files import write_whole
from ._result import Result

FORMAT_VERSION = 1

#: Kind -> "module.Class", relative to the package.
KINDS = {
    "band": "_band.ConfidenceBand",
    "block-maxima": "_blocks.BlockMaxima",
    "empirical-copula": "_empirical.EmpiricalCopula",
    "estimate": "_estimate.Estimate",
    "estimator": "_estimator.Estimator",
    "ev-test": "_evtest.EVTestResult",
    "family-comparison": "_fit.FamilyComparison",
    "family-fit": "_fit.FamilyFit",
    "goodness-of-fit": "_fit.GoodnessOfFit",
    "margins": "_margins.Margins",
    "multivariate-estimate": "_multivariate.MultivariateEstimate",
    "optimal-weights": "theory.OptimalWeights",
    "pairwise": "_pairwise.PairwiseResult",
    "power": "theory.Power",
    "test-component": "_evtest.Component",
}

#: Version -> the step that turns a kind's fields from that version into the next.
MIGRATIONS: dict[int, Callable[[str, dict[str, Any]], dict[str, Any]]] = {}

_DTYPES: dict[Any, type] = {
    _types.FloatArray: np.float64,
    _types.IntArray: np.int64,
    _types.BoolArray: np.bool_,
    _types.RankArray: np.uint32,
}
_NOT_FINITE = ("nan", "inf", "-inf")


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Write ``result`` to ``path``."""
    from . import __version__

    head = {"format": "pickands", "format_version": FORMAT_VERSION, "written_by": __version__}
    write_whole(path, json.dumps(head | _encode(result), allow_nan=False) + "\n")


def load(path: str | os.PathLike[str]) -> Any:
    """Open a result that its ``save`` method wrote, in this release or an earlier one.

    The file is plain JSON, and loading runs no code from it.

    Raises:
        ValueError: The file is not a saved result, is damaged, or comes from a newer release.
    """
    with open(os.fspath(path), "rb") as stream:
        data = stream.read()
    try:
        return loads(data)
    except ValueError as error:
        raise ValueError(f"Cannot load {os.fspath(path)}: {error}") from None


def loads(data: bytes) -> Result:
    """The result that ``data`` holds. Anything else raises ValueError."""
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON ({error}). Save the result again.") from None
    if not isinstance(document, dict) or document.get("format") != "pickands":
        raise ValueError("it is not a saved result. Write one with the result's save method.")
    version = _known_version(document.get("format_version"))
    try:
        return _decode_result(document, Result, version)
    except (ValueError, OverflowError, RecursionError) as error:
        raise ValueError(f"it is damaged ({error}). Save the result again.") from None


def restore(kind: str, version: int, state: dict[str, Any]) -> Result:
    """Rebuild a pickled result. Pickles name this function, so it must not move."""
    return _class(kind)(**_migrate(kind, _known_version(version), state))


def _known_version(version: object) -> int:
    if type(version) is not int or version < 1:
        raise ValueError("its format version is missing or damaged. Save the result again.")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"it has format version {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade pickands."
        )
    return version


def _migrate(kind: str, version: int, state: dict[str, Any]) -> dict[str, Any]:
    for step in range(version, FORMAT_VERSION):
        state = MIGRATIONS[step](kind, state)
    return state


def _class(kind: object) -> type[Result]:
    if not isinstance(kind, str) or kind not in KINDS:
        raise ValueError(f"unknown kind of result {kind!r}; a newer release may know it")
    module, _, name = KINDS[kind].rpartition(".")
    found: type[Result] = getattr(importlib.import_module(f".{module}", __package__), name)
    return found


def _encode(value: Any) -> Any:
    if isinstance(value, Result):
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


def _decode_result(node: dict[str, Any], base: type[Result], version: int) -> Result:
    cls = _class(node.get("kind"))
    stored = node.get("fields")
    if not issubclass(cls, base) or not isinstance(stored, dict):
        raise ValueError(f"a {cls._kind} result is out of place or has no fields")
    stored = _migrate(cls._kind, version, stored)
    fields = {field.name: field for field in dataclasses.fields(cls)}
    required = {name for name, field in fields.items() if field.default is dataclasses.MISSING}
    if wrong := (stored.keys() - fields.keys()) | (required - stored.keys()):
        raise ValueError(f"missing or unknown fields {sorted(wrong)}")
    hints = typing.get_type_hints(cls)
    result = cls(**{name: _decode(stored[name], hints[name], name, version) for name in stored})
    if problem := result._problem():
        raise ValueError(problem)
    return result


def _decode(node: Any, hint: Any, name: str, version: int) -> Any:
    origin, inner = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, UnionType):
        return None if node is None else _decode(node, inner[0], name, version)
    if isinstance(node, dict):
        if hint in _DTYPES:
            return _decode_array(node, _DTYPES[hint], name)
        if origin is Mapping:
            return {key: _decode(item, inner[1], name, version) for key, item in node.items()}
        if origin is None and isinstance(hint, type) and issubclass(hint, Result):
            return _decode_result(node, hint, version)
    if origin is tuple and isinstance(node, list):
        return tuple(_decode(item, inner[0], name, version) for item in node)
    if hint is float and (type(node) in (int, float) or node in _NOT_FINITE):
        return float(node)
    if type(node) is hint:
        return node
    raise ValueError(f"field {name!r} has a value of the wrong type")


def _decode_array(node: dict[str, Any], dtype: type, name: str) -> Any:
    shape, values = node.get("shape"), node.get("values")
    wrong = ValueError(f"field {name!r} is not a valid array")
    if not (isinstance(shape, list) and isinstance(values, list) and 1 <= len(shape) <= 4):
        raise wrong
    if any(type(size) is not int or size < 0 for size in shape) or math.prod(shape) != len(values):
        raise wrong
    if dtype is np.float64:
        values = [float(value) if value in _NOT_FINITE else value for value in values]
    allowed: dict[type, set[type]] = {np.float64: {int, float}, np.bool_: {bool}}
    if not set(map(type, values)) <= allowed.get(dtype, {int}):
        raise wrong
    if dtype is np.uint32 and values and not 0 <= min(values) <= max(values) < 2**32:
        raise wrong
    return np.array(values, dtype=dtype).reshape(shape)
