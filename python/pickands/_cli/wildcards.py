"""Names such as ``*.csv``, which the shells of Windows hand over as they were typed."""

from __future__ import annotations

import glob

from .._base import files


def expand(names: list[str]) -> list[str]:
    """``names`` as a Unix shell would give them: one that matches nothing stays."""
    if not files.WINDOWS:
        return names
    # Only * and ? are wild on Windows, and no name there can hold them.
    return [
        found for name in names for found in sorted(glob.glob(name.replace("[", "[[]"))) or [name]
    ]
