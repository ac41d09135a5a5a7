"""What surrounds every public call that computes: its cap on threads, and the line of progress."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import blas
from .progress import waiting
from .result import Result
from .runtime import CURRENT_WORKERS

_Target = TypeVar("_Target", bound=Callable[..., Any])


def computing(label: str = "Computing") -> Callable[[_Target], _Target]:
    """Decorate a function, or the public methods and cached properties that a class defines.

    BLAS keeps to one thread, ``workers`` holds for all that is called within, and a terminal shows
    ``label`` if the outermost call takes long.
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
        # A result remembers the option for its questions. `make_run` checks it.
        options = (
            kwargs.get("workers"),
            args[0]._workers if args and isinstance(args[0], Result) else None,
            CURRENT_WORKERS.get(),
        )
        token = CURRENT_WORKERS.set(next((each for each in options if each is not None), -1))
        outermost = not blas.is_held()
        try:
            if not outermost:
                return function(*args, **kwargs)
            blas.hold()
            with waiting(label):
                return function(*args, **kwargs)
        finally:
            CURRENT_WORKERS.reset(token)
            if outermost:
                blas.release()

    return call
