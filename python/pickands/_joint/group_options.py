"""Options of ``fit_joint`` that differ between kinds of storm."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._base import defaults
from .._extremes.record import Record

#: The options that may be a mapping by kind, with what a kind has that is not named.
_BY_KIND = {
    "margins": "gev",
    "method": "ml",
    "shape_prior": None,
    "threshold": None,
    "above": None,
    "trend": False,
    "location": None,
    "scale": None,
    "family": None,
}
#: What describes a series, and so says nothing to a kind that is fitted to its storms' peaks.
_OF_SERIES = {"run": defaults.RUN, "lag": 0, "tail": "lasting"}


def options_by_kind(record: Record, **given: Any) -> list[dict[str, Any]]:
    """The options of each kind; or of the whole record, if it has no kinds."""
    if record.groups is None:
        return [given]
    found = [dict(given) for _ in record.group_names]
    for option, value in given.items():
        if isinstance(value, Mapping) and _names_kinds(record, option, value):
            named = {str(key): each for key, each in value.items()}
            for name, own in zip(record.group_names, found, strict=True):
                own[option] = named.get(name, _BY_KIND[option])
    bare = [own for own in found if own["threshold"] is None and own["above"] is None]
    if len(bare) < len(found):
        for own in bare:
            own |= _OF_SERIES
    return found


def _names_kinds(record: Record, option: str, value: Mapping[Any, Any]) -> bool:
    keys, kinds = {str(key) for key in value}, set(record.group_names)
    if not keys & kinds:
        return False
    if same := sorted(keys & kinds & set(record.names)):
        raise ValueError(
            f"{option} names {same[0]!r}, which is both a column and a kind of storm. Rename one."
        )
    if option not in _BY_KIND:
        raise ValueError(
            f"{option} is the same for all kinds of storm; give one value, or a mapping by column. "
            f"Only {', '.join(_BY_KIND)} can differ between kinds."
        )
    if others := sorted(keys - kinds):
        raise ValueError(
            f"{option} names kinds of storm, and also {others[0]!r}, which is none of "
            f"{list(record.group_names)}. Name kinds alone, each with one value or with a mapping "
            "by column."
        )
    return True
