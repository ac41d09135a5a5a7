"""What a report records so that it can be made again."""

from __future__ import annotations

import hashlib
import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.runtime import versions
from .analysis import Analysis
from .document import Code, Facts, Part, some


def parts(found: Analysis, arguments: list[str] | None, repeat: str) -> list[Part]:
    """The command's ``arguments`` if any, and the configuration that stands for them."""
    facts = [
        *([] if arguments is None else [("command", shlex.join(["pickands", *arguments]))]),
        ("seed", str(found.seed)),
        ("versions", _versions(versions())),
    ]
    if origin := found.model and found.model.provenance:
        if origin["versions"] != versions():
            facts.append(("fitted with", _versions(origin["versions"])))
        facts += [
            ("data, SHA-256", origin["data_sha256"]),
            ("options", _options(origin["options"])),
        ]
    if (design := found.design) and isinstance(table := design.questions.response, tuple | list):
        numbers = np.concatenate([np.ravel(part) for part in table]).astype("<f8")
        facts.append(("response, SHA-256", hashlib.sha256(numbers.tobytes()).hexdigest()))
    said = "Saved in the folder where the command ran, this repeats it with pickands --config:"
    return [Facts(facts), said, Code(repeat)] if repeat else [Facts(facts)]


def _versions(packages: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in packages.items())


def _options(options: Mapping[str, Any]) -> str:
    """Those that are set. Columns that agree in all of theirs are named together."""
    said, shared = [], dict[str, list[str]]()
    for name, value in options.items():
        if isinstance(value, Mapping):
            shared.setdefault(_options(value), []).append(name)
        elif value or (value == 0 and isinstance(value, float)):
            said.append(f"{name} = {value}")
    return ", ".join([f"{some(names, 4)} ({own})" for own, names in shared.items()] + said)
