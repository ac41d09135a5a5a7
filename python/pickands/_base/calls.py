"""What surrounds every public call that computes: BLAS on one thread, and the line of progress."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import blas
from .progress import waiting

_Target = TypeVar("_Target", bound=Callable[..., Any])


def computing(label: str = "Computing") -> Callable[[_Target], _Target]:
    """Decorate a function, or the public methods and cached properties that a class defines.

    A terminal shows ``label`` if the call takes long. Within another such call it does nothing.
    """

    def decorate(target: _Target) -> _Target:
        if not inspect.isclass(target):
            return cast(_Target, _surrounded(target, label))
        for name, member in list(vars(target).items()):
            if isinstance(member, functools.cached_property):
                member.func = _surrounded(member.func, label)
            elif inspect.isfunction(member) and (name == "__call__" or name[0] != "_"):
                setattr(target, name, _surrounded(member, label))
        return target

    return decorate


def _surrounded(function: Callable[..., Any], label: str) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        if blas.is_held():
            return function(*args, **kwargs)
        try:
            blas.hold()
            with waiting(label):
                return function(*args, **kwargs)
        finally:
            blas.release()

    return call
