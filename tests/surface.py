"""The public surface as text. Run this file to record an addition in surface.txt."""

import dataclasses
import inspect
import json
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import pickands as pk
from pickands._cli import arguments, main
from results import SAVED

RECORD = Path(__file__).with_name("surface.txt")
COMMANDS = [
    "--resamples 39 --family gumbel --return-periods 10 --event 700 1100",
    "--resamples 0 --family all --block 2",
    "--resamples 39 --pairs",
]


def signature(function):
    full = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in full.parameters.values() if p.name != "self"]
    return str(full.replace(parameters=bare, return_annotation=full.empty))


def members(name, cls):
    # Results are made by functions, so their constructors are not public.
    copulas = pk.families.Copula | pk.families.MultivariateCopula
    is_family = issubclass(cls, copulas) and not inspect.isabstract(cls)
    yield name + (signature(cls) if is_family else "")
    fields = (
        [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    inherited = set(dir(Warning)) if issubclass(cls, Warning) else set()
    for member in {*dir(cls), *fields} - inherited:
        value = getattr(cls, member, None)
        if member == "__call__" or not member.startswith("_"):
            yield f"{name}.{member}{signature(value) if callable(value) else ''}"


def names():
    for prefix, module in [("", pk), ("families.", pk.families), ("theory.", pk.theory)]:
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isclass(value):
                yield from members(prefix + name, value)
            else:
                yield prefix + name + (signature(value) if callable(value) else "")


def flags():
    for action in arguments.parser()._actions:
        for flag in action.option_strings:
            yield f"flag {flag}"
            yield from (f"flag {flag} {choice}" for choice in action.choices or ())


def keys(path, value):
    yield path
    if isinstance(value, dict):
        for key, item in value.items():
            yield from keys(f"{path}.{key}", item)
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        yield from keys(f"{path}[]", value[0])


def json_keys():
    for command in COMMANDS:
        with redirect_stdout(StringIO()) as printed:
            assert main(["--example", "--json", *command.split()]) == 0
        for key in keys("json", json.loads(printed.getvalue())):
            if not key.startswith("json.families[]."):  # Those of json.family, for the best fit.
                yield key
    for path in SAVED.glob("*/*.json"):
        result = pk.load(path)
        yield from (f"to_dict {result._kind}.{key}" for key in result.to_dict())


def surface():
    return sorted({*names(), *flags(), *json_keys()})


if __name__ == "__main__":
    RECORD.write_text("\n".join(surface()) + "\n", encoding="utf-8")
