"""What a `JointModel` asks its questions of, and the source that is given rather than fitted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from .._base.types import FloatArray
from .._risk.model import Model


class Source(Protocol):
    """A fitted model and its resamples."""

    @property
    def margins(self) -> Any: ...
    @property
    def copula(self) -> Any: ...
    @property
    def blur(self) -> float:
        """How much the copula's density must be smoothed: see ``most_likely``."""

    def fitted(self, at: float | None) -> Model:
        """The model that gives the values, in the year ``at``."""

    def resampled(self, at: float | None, size: int) -> list[Iterator[Model]]:
        """For each kind of tail, the resamples, in models that stand for up to ``size`` each."""

    @property
    def tail_dependence(self) -> list[FloatArray]:
        """The resamples' values, in one array or more, all of which the interval spans."""


#: The blur of a copula that is known as a formula.
SHARP = 0.01


@dataclass(frozen=True)
class Parts:
    """A copula and frozen distributions. A model stores the two, and never this class."""

    copula: Any
    margins: tuple[Any, ...]

    blur = SHARP

    def fitted(self, at: float | None) -> Model:
        return Model(self.copula, self.margins)

    def resampled(self, at: float | None, size: int) -> list[Iterator[Model]]:
        return []

    @property
    def tail_dependence(self) -> list[FloatArray]:
        return []
