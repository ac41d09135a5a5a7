"""The copula and the margins of a model that is given, and not fitted."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._dependence.base import Dependence
from .._dependence.network import KnownNetwork
from .._dependence.pair import KnownPair
from .._margins.fit import Margins, distributions_of
from ..families import Copula
from ..families._multivariate import MultivariateCopula


class KnownMargin(NamedTuple):
    """A frozen distribution, which is the same in every year and has no resamples."""

    frozen: Any

    def at(self, at: Any) -> Any:
        return self.frozen


def known_dependence(copula: Any) -> Dependence:
    """The dependence that is ``copula``."""
    return (KnownNetwork if isinstance(copula, MultivariateCopula) else KnownPair)(given=copula)


def read_parts(copula: Any, margins: Any) -> tuple[tuple[str, ...], tuple[Any, ...]]:
    """The names of the columns, and the copula followed by each margin."""
    if not isinstance(copula, Copula | MultivariateCopula):
        raise TypeError(
            "copula must be a member of pickands.families, such as Gumbel(2), or the copula of a "
            f"fit; got {type(copula).__name__}."
        )
    width = known_dependence(copula).width
    columns = ("x", "y") if width == 2 else tuple(f"x{j + 1}" for j in range(width))
    if isinstance(margins, Margins) and len(margins.columns) == width:
        columns = margins.columns
    if width == 2 and isinstance(copula, MultivariateCopula):
        raise TypeError("For two columns give a family of two, such as Gumbel or HuslerReiss.")
    return columns, (copula, *distributions_of(margins, columns))
