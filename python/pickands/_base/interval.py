"""An answer with its confidence limits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .result import Result
from .types import Numbers

#: The most entries of an array that are printed.
_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Interval(Result):
    """An estimate and its confidence limits: numbers, or arrays where the question held arrays.

    It prints with the digits that its width supports. A limit that the data cannot bound is
    infinite; it prints as "no upper limit", and ``to_dict`` gives None for it.

    Attributes:
        value: The estimate.
        low: The lower confidence limit.
        high: The upper confidence limit.
        level: The confidence level, such as 0.95. It is None where no interval was computed, and
            the limits then equal the value.

    Examples:
        >>> import numpy as np
        >>> import pickands as pk
        >>> daily = np.random.default_rng(1).exponential(10, 3000)
        >>> tail = pk.fit_margins(daily, threshold=0.9)
        >>> shapes = tail.threshold_scan(levels=[0.9, 0.95])["shape"]
        >>> shapes.value.shape, shapes.level
        ((2,), 0.95)
        >>> first = shapes[0]  # An index picks the value with its limits.
        >>> first.low < first.value < first.high
        True
    """

    _kind = "interval"

    value: Numbers
    low: Numbers
    high: Numbers
    level: float | None

    def __getitem__(self, index: Any) -> Interval:
        """The interval of some entries, where the answer holds arrays."""
        value, low, high = (np.asarray(part)[index] for part in (self.value, self.low, self.high))
        return Interval(**around(value, low, high, self.level))

    def _texts(self) -> tuple[str, str, str]:
        """The value and both limits of a single answer, as they are printed."""
        value, low, high = float(self.value), float(self.low), float(self.high)
        reach = [gap for gap in (value - low, high - value) if 0 < gap < math.inf]
        if not reach:
            digits = 6 if low == high else 2
            return _rounded(value, None, digits), _rounded(low, None, 2), _rounded(high, None, 2)
        place = math.floor(math.log10(sum(reach) / len(reach))) - 1
        return _rounded(value, place, 2), _rounded(low, place, 2), _rounded(high, place, 2)

    def _brief(self, label: str = "") -> str:
        """A single answer, as in "250 (70 to 3,400)"."""
        value, low, high = self._texts()
        if self.low == self.high or math.isnan(self.value):
            return value
        if self.high == math.inf:
            limits = "no limits" if self.low == -math.inf else f"from {low}, no upper limit"
        else:
            limits = (
                f"up to {high}, no lower limit" if self.low == -math.inf else f"{low} to {high}"
            )
        return f"{value} ({label}{limits})"

    def _text(self) -> str:
        """A single answer, with its level."""
        return self._brief(f"{self._percent} interval ")

    @property
    def _percent(self) -> str:
        return f"{100 * (self.level or 0):g}%"

    @property
    def _with(self) -> str:
        """The end of a title."""
        return "without intervals" if self.level is None else f"with {self._percent} intervals"

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        shape, size = np.shape(self.value), np.size(self.value)
        places = [np.unravel_index(k, shape) for k in range(min(size, _SHOWN))]
        rows = [(", ".join(map(str, at)) or "value", self[at]._brief()) for at in places]
        if size != len(rows) or not size:
            rows.append(("...", f"{size:,} in all, of shape {shape}"))
        return f"Estimates {self._with}", rows

    def __repr__(self) -> str:
        plain = type(self) is Interval and np.ndim(self.value) == 0
        return self._text() if plain else super().__repr__()

    def _problem(self) -> str | None:
        if not np.shape(self.value) == np.shape(self.low) == np.shape(self.high):
            return "the limits do not match the value"
        unknown = np.isnan(self.value)
        ordered = np.less_equal(self.low, self.value) & np.less_equal(self.value, self.high)
        if not (np.all(ordered | unknown) and (self.level is None or 0 < self.level < 1)):
            return "the limits are out of order, or the level is out of range"
        return None


def around(
    value: ArrayLike, low: ArrayLike, high: ArrayLike, level: float | None
) -> dict[str, Any]:
    """The fields of an `Interval`, with the limits widened where needed to contain the value."""
    parts = {"value": value, "low": np.minimum(low, value), "high": np.maximum(high, value)}
    arrays = {name: np.array(part, dtype=np.float64) for name, part in parts.items()}
    return {name: a if a.ndim else float(a) for name, a in arrays.items()} | {"level": level}


def standard_error_text(error: float) -> str:
    """What follows an estimate, as in " (s.e. 270)"; nothing if the error is not known."""
    return f" (s.e. {_rounded(error, None, 2)})" if math.isfinite(error) else ""


def _rounded(number: float, place: int | None, digits: int) -> str:
    """``number`` to the decimal ``place``, but with at least ``digits`` significant digits."""
    if not math.isfinite(number):
        return "unknown" if math.isnan(number) else "infinite"
    if number == 0:
        return "0"
    size = math.floor(math.log10(abs(number)))
    last = max(min(size + 1 - digits, math.inf if place is None else place), size - 14)
    if not -5 <= size < 12:
        return f"{number:.{size - last}e}"
    text = f"{round(number, -int(last)):,.{max(-int(last), 0)}f}"
    return text.rstrip("0").rstrip(".") if place is None and "." in text else text
