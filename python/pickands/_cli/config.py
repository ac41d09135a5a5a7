"""``--config``: a TOML file whose keys are the command's flags. And the one that repeats a run."""

from __future__ import annotations

import argparse
import json
import os
import re
import sys
from collections.abc import Iterator, Sequence
from typing import Any

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

#: The flags that name a file, which lies beside the configuration unless its path is absolute.
_PATHS = {"response", "history", "report", "csv", "save", "simulate"}
#: Those of which one value is itself a list.
_JOINED = {"location", "scale", "shape-prior"}
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?")


def _actions(parser: argparse.ArgumentParser) -> dict[str, argparse.Action]:
    return {
        flag[2:]: action
        for action in parser._actions
        for flag in action.option_strings
        if flag.startswith("--") and flag[2:] not in ("help", "version", "config")
    }


def _recurs(action: argparse.Action) -> bool:
    return isinstance(action, argparse._AppendAction)


def read(path: str, parser: argparse.ArgumentParser) -> tuple[list[str], list[str]]:
    """The files that it names, and its other keys as flags."""
    try:
        with open(path, "rb") as stream:
            table = tomllib.loads(stream.read().decode("utf-8-sig"))
    except ValueError as error:
        raise ValueError(f"--config {path} is not TOML in UTF-8: {error}.") from None
    actions, folder = _actions(parser), os.path.dirname(path)
    files = [
        name if name == "-" else os.path.join(folder, str(name))
        for name in _listed(table.pop("files", []))
    ]
    flags: list[str] = []
    for key, value in table.items():
        if (action := actions.get(name := key.replace("_", "-"))) is None:
            raise ValueError(
                f"--config {path} has the key {key!r}, which is neither 'files' nor a flag. See "
                "pickands --help."
            )
        if (action.nargs == 0) != isinstance(value, bool):
            wanted = "true or false" if action.nargs == 0 else "a value, as its flag does"
            raise ValueError(f"In --config {path}, {key!r} takes {wanted}.")
        for values in _uses(name, action, value):
            if name in _PATHS and values:
                column, equals, file = (
                    values[-1].partition("=")
                    if name == "history" and "=" in values[-1]
                    else ("", "", values[-1])
                )
                values[-1] = column + equals + os.path.join(folder, file)
            flags += [f"--{name}={values[0]}"] if action.nargs is None else [f"--{name}", *values]
    return files, flags


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _uses(name: str, action: argparse.Action, value: Any) -> Iterator[list[str]]:
    """The values that follow the flag, for each time that it is given."""
    if isinstance(value, bool):
        yield from [[]] * value
    elif isinstance(value, dict):
        entries = [
            f"{key}={','.join(map(str, _listed(own))) or 'none'}" for key, own in value.items()
        ]
        yield from [[entry] for entry in entries] if action.nargs is None else [entries]
    elif action.nargs is not None:
        nested = _recurs(action) and any(isinstance(each, list) for each in _listed(value))
        yield from ([*map(str, _listed(each))] for each in (value if nested else [value]))
    else:
        texts = [*map(str, _listed(value))]
        if name in _JOINED:
            common = [text for text in texts if "=" not in text]
            texts = [",".join(common) or "none"] * bool(common or not texts) + [
                t for t in texts if "=" in t
            ]
        if len(texts) != 1 and not _recurs(action):
            raise ValueError(f"In the file of --config, {name!r} takes one value.")
        yield from ([text] for text in texts)


def repeating(files: Sequence[str], flags: Sequence[str], parser: argparse.ArgumentParser) -> str:
    """The configuration that stands for these arguments, once they are known to be valid."""
    raw, actions = argparse.ArgumentParser(add_help=False, allow_abbrev=False), _actions(parser)
    for name, action in actions.items():
        how: dict[str, Any] = {
            "action": "append" if _recurs(action) else "store",
            "nargs": action.nargs,
        }
        raw.add_argument(
            f"--{name}", dest=name, **({"action": "store_true"} if action.nargs == 0 else how)
        )
    given = {"files": list(files)} | vars(raw.parse_known_args(flags)[0])
    for name in ("event", "simulate"):  # The names of files may follow these values.
        given[name] = [text for text in given[name] or () if text not in files]
    return "".join(f"{key} = {_toml(value)}\n" for key, value in given.items() if value)


def _toml(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    bare = isinstance(value, str) and _NUMBER.fullmatch(value) and str(json.loads(value)) == value
    return str(value) if bare else json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
