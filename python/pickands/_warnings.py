"""The package's warnings. ``_base/diagnostic.py`` gives them."""

from __future__ import annotations


class PickandsWarning(UserWarning):
    """A result was computed, but there is a reason to doubt it.

    Attributes:
        code: The kind of doubt, as in `Diagnostic`.
    """

    code: str = "unclassified"


class TiesWarning(PickandsWarning):
    """The data have more ties than the method tolerates, or seem censored at a floor or a cap."""


class NegativeDependenceWarning(PickandsWarning):
    """The data are negatively dependent, which no extreme-value copula is."""
