"""Type aliases shared by the package."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
#: Twice the ranks, so that average ranks are whole numbers too.
RankArray: TypeAlias = NDArray[np.uint32]

_T = TypeVar("_T")
#: One value for all columns, a mapping by name, or a list in their order.
ByColumn: TypeAlias = _T | Mapping[str, _T] | Sequence[_T]

Ties: TypeAlias = Literal["average", "max", "min", "random"]
NanPolicy: TypeAlias = Literal["raise", "omit"]
#: That of the fits which have a margin for each column.
MarginNanPolicy: TypeAlias = Literal["raise", "omit", "available"]

if TYPE_CHECKING:
    Rng: TypeAlias = (
        int | np.integer | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator
    ) | None
    #: A float or an array of them, as the question was. A union would let callers use neither.
    Numbers: TypeAlias = Any
else:  # Naming numpy.random would load it on import.
    Rng = object
    Numbers = float | FloatArray
