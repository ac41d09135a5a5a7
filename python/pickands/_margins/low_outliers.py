"""The multiple Grubbs–Beck test of Bulletin 17C."""

from __future__ import annotations

from .._base.types import FloatArray


def least_kept(values: FloatArray) -> float | None:
    """The least of the rising peaks that is no low outlier; None if there are no outliers."""
    raise NotImplementedError
