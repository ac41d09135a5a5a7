"""Opens stored results: only this file knows every kind. ``_base/format.py`` has the format."""

from __future__ import annotations

import dataclasses
import importlib
import json
import math
import os
import typing
from collections.abc import Mapping
from types import UnionType
from typing import Any

import numpy as np

from ._base import types
from ._base.format import known_version
from ._base.result import REGISTERED, Result

#: Kind -> the module whose import registers it.
KINDS = {
    "band": "_nonparametric.band",
    "block-maxima": "_extremes.blocks",
    "conditional-extremes": "_dependence.conditional_extremes",
    "design-event": "_dependence.answers",
    "empirical-copula": "_data.empirical",
    "estimate": "_nonparametric.bivariate",
    "estimator": "_estimators.estimator",
    "ev-test": "_evtests.result",
    "family-comparison": "_parametric",
    "family-fit": "_parametric",
    "goodness-of-fit": "_parametric",
    "interval": "_base.interval",
    "joint-model": "_joint.model",
    "margins": "_margins.fit",
    "maxima-fit": "_joint.format_1",
    "multivariate-estimate": "_nonparametric.multivariate",
    "multivariate-family-fit": "_parametric",
    "network-fit": "_joint.format_1",
    "optimal-weights": "theory",
    "pairwise": "_batch.pairwise",
    "power": "theory",
    "record-check": "_record.result",
    "response-level": "_dependence.answers",
    "tail-measures": "_nonparametric.tail_measures",
    "storm-fit": "_joint.format_1",
    "test-component": "_evtests.result",
    "diagnostic": "_base.diagnostic",
    "grouped-interval": "_dependence.answers",
    "grouped-model": "_joint.group_model",
    "grouped-response-level": "_dependence.answers",
    "history": "_extremes.history",
    "margin-spec": "_margins.spec",
    "maxima-margin": "_margins.maxima",
    "maxima-network": "_dependence.network",
    "maxima-pair": "_dependence.pair",
    "model-check": "_joint.check",
    "record": "_extremes.record",
    "regression": "_margins.regression",
    "peak-rows": "_dependence.peak_rows",
    "series-network": "_dependence.series_network",
    "series-pair": "_dependence.series",
    "single": "_dependence.single",
    "spec": "_joint.spec",
    "tail-margin": "_margins.tail",
}
#: Kind and format version -> the module and the class that hold the fields it had then.
_EARLIER = {
    ("margins", 1): ("_margins.format_1", "Margins1"),
    ("joint-model", 1): ("_joint.format_1", "JointModel1"),
}
_Kind = typing.TypeVar("_Kind", bound=Result)

_DTYPES: dict[Any, type] = {
    types.FloatArray: np.float64,
    types.IntArray: np.int64,
    types.BoolArray: np.bool_,
    types.RankArray: np.uint32,
}
_NOT_FINITE = ("nan", "inf", "-inf")


@typing.overload
def load(path: str | os.PathLike[str], kind: type[_Kind]) -> _Kind: ...
@typing.overload
def load(path: str | os.PathLike[str], kind: None = None) -> Any: ...
def load(path: str | os.PathLike[str], kind: type[Result] | None = None) -> Any:
    """Open a result that its ``save`` method wrote, in this release or an earlier one.

    The file is plain JSON, and loading runs no code from it.

    Args:
        path: The file.
        kind: The class that it must hold, such as `JointModel`. Type checkers then know it too.

    Returns:
        The result, of the class that was saved.

    Raises:
        ValueError: The file is not a saved result or not of that kind, is damaged, or comes from a
            newer release.

    Examples:
        >>> import pickands as pk
        >>> pk.estimate(pk.families.Gumbel(2.0).rvs(100, rng=1)).save("estimate.json")
        >>> pk.load("estimate.json", pk.Estimate).n
        100
    """
    with open(os.fspath(path), "rb") as stream:
        data = stream.read()
    try:
        result = loads(data)
        if kind is not None and not isinstance(result, kind):
            raise ValueError(f"it holds a {type(result).__name__}, and not a {kind.__name__}.")
    except ValueError as error:
        raise ValueError(f"Cannot load {os.fspath(path)}: {error}") from None
    return result


def loads(data: bytes) -> Result:
    """The result that ``data`` holds. Anything else raises ValueError."""
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON ({error}). Save the result again.") from None
    if not isinstance(document, dict) or document.get("format") != "pickands":
        raise ValueError("it is not a saved result. Write one with the result's save method.")
    version = known_version(document.get("format_version"))
    try:
        return _decode_result(document, Result, version)
    except (ValueError, OverflowError, RecursionError) as error:
        raise ValueError(f"it is damaged ({error}). Save the result again.") from None


def restore(kind: str, version: int, state: dict[str, Any]) -> Result:
    """Rebuild a pickled result. Pickles name this function, so it must not move."""
    return _stored_as(_class(kind), known_version(version))(**state)._current()


Result._restore = restore


def _class(kind: object) -> type[Result]:
    if not isinstance(kind, str) or kind not in KINDS:
        raise ValueError(f"unknown kind of result {kind!r}; a newer release may know it")
    importlib.import_module(f".{KINDS[kind]}", __package__)
    return REGISTERED[kind]


def _stored_as(cls: type[Result], version: int) -> type[Result]:
    module, name = _EARLIER.get((cls._kind, version), (None, ""))
    return getattr(importlib.import_module(f".{module}", __package__), name) if module else cls


def _decode_result(node: dict[str, Any], base: type[Result], version: int) -> Result:
    cls = _class(node.get("kind"))
    stored = node.get("fields")
    if not issubclass(cls, base) or not isinstance(stored, dict):
        raise ValueError(f"a {cls._kind} result is out of place or has no fields")
    cls = _stored_as(cls, version)
    fields = {field.name: field for field in dataclasses.fields(cls)}
    required = {name for name, field in fields.items() if field.default is dataclasses.MISSING}
    if wrong := (stored.keys() - fields.keys()) | (required - stored.keys()):
        raise ValueError(f"missing or unknown fields {sorted(wrong)}")
    hints = typing.get_type_hints(cls)
    result = cls(**{name: _decode(stored[name], hints[name], name, version) for name in stored})
    with np.errstate(all="ignore"):  # Damaged numbers may overflow in the checks.
        if problem := result._problem():
            raise ValueError(problem)
        current = result._current()
        if current is not result and (problem := current._problem()):
            raise ValueError(problem)
    return current


def _decode(node: Any, hint: Any, name: str, version: int) -> Any:
    origin, inner = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, UnionType):
        if node is None and type(None) in inner:
            return None
        # A number or an array, or one of several kinds of result.
        wanted = [part for part in inner if _could_be(node, part)] or inner
        return _decode(node, wanted[0], name, version)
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


def _could_be(node: Any, hint: Any) -> bool:
    if not isinstance(node, dict):
        return hint not in _DTYPES
    return hint in _DTYPES if "shape" in node else getattr(hint, "_kind", "") == node.get("kind")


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
