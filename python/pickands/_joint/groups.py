"""Kinds of storm: each has its own margins and dependence, and their rates add."""

from __future__ import annotations

from collections.abc import Callable

from .._base.runtime import Run
from .._extremes.record import Record
from .model import JointModel
from .spec import Spec


def fit_groups(
    fit: Callable[[Record, Spec, Run], JointModel], record: Record, spec: Spec, run: Run
) -> JointModel:
    """The model of a record whose rows are labelled. ``fit`` fits one kind."""
    raise NotImplementedError
