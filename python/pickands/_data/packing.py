"""What NetCDF says of a variable's stored numbers: which are missing, and how they are packed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.diagnostic import warn

#: What NetCDF puts where no float was written. No attribute says so, and xarray lets it through.
_UNWRITTEN = 15 * 2.0**119
#: The same for whole numbers, unless the variable has a fill value of its own. Bytes have none.
_UNWRITTEN_WHOLE = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}
_FILLS = ("_FillValue", "missing_value")
_PACKING = ("scale_factor", "add_offset", "_Unsigned")


class Packing(NamedTuple):
    """The attributes of a variable that have not been applied to it, and those that have."""

    pending: Mapping[str, Any]
    applied: Mapping[str, Any]

    @classmethod
    def of_xarray(cls, variable: Any) -> Packing:
        """Decoding moves these from the attributes to the encoding."""
        pending, applied = (
            {key: each[key] for key in (*_FILLS, *_PACKING, "dtype") if key in each}
            for each in (variable.attrs, variable.encoding)
        )
        return cls(pending, applied)

    @classmethod
    def of_netcdf4(cls, variable: Any) -> Packing:
        """That library applies them unless it was told not to."""
        names = (*(() if variable.mask else _FILLS), *(() if variable.scale else _PACKING))
        pending = {key: variable.getncattr(key) for key in names if key in variable.ncattrs()}
        return cls(pending, {} if variable.mask else {"dtype": variable.dtype})

    def decode(self, what: str, stored: NDArray[Any]) -> NDArray[Any]:
        """The values that are meant, masked if any are missing."""
        if stored.dtype.kind not in "fiu":
            return stored
        values = np.ma.getdata(stored)
        with np.errstate(all="ignore"):
            missing = self._missing(values) | np.ma.getmaskarray(stored)
            values = self._unpacked(what, values, missing)
        return np.ma.MaskedArray(values, missing) if missing.any() else values

    def _missing(self, values: NDArray[Any]) -> NDArray[Any]:
        floats = values.dtype.kind == "f"
        found = np.zeros(values.shape, dtype=bool)
        if floats and values.itemsize > 2:
            found |= values == _UNWRITTEN
        for codes in (np.asarray(self.pending[key]) for key in _FILLS if key in self.pending):
            found |= np.isin(values, codes.astype(values.dtype) if floats else codes)
        said = {**self.applied, **self.pending}
        if said and said.get("_FillValue") is None and "_Unsigned" not in said:
            code = _UNWRITTEN_WHOLE.get(np.dtype(self.applied.get("dtype", values.dtype)).str[1:])
            if code is not None:
                scale, offset = _line(self.applied)
                found |= np.abs(values - np.float64(code * scale + offset)) < abs(scale) / 2
        return found

    def _unpacked(self, what: str, values: NDArray[Any], missing: NDArray[Any]) -> NDArray[Any]:
        if str(self.pending.get("_Unsigned")).lower() == "true" and values.dtype.kind == "i":
            values = values.view(values.dtype.str.replace("i", "u"))
        scale, offset = _line(self.pending)
        if (scale, offset) == (1, 0):
            return values
        if values.dtype.kind == "f" and (values[~missing] % 1 > 0).any():
            warn(
                "reading",
                f"{what} has the attribute scale_factor or add_offset, but its values are no whole "
                "numbers, so they were taken as unpacked already. If they are not, call "
                "xarray.decode_cf first.",
            )
            return values
        return values.astype(np.float64) * scale + offset


def _line(attributes: Mapping[str, Any]) -> tuple[float, float]:
    scale, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
    return float(np.ravel(scale)[0]), float(np.ravel(offset)[0])
