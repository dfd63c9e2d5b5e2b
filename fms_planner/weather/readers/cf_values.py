"""The numbers that a NetCDF variable stores, and the attributes that give them meaning."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fms_planner.earth.geodesy import Floats
from fms_planner.weather.readers.libraries import radar_library

_NUMBER = re.compile(r"[-+]?(nan|inf|\d+\.?\d*(e[-+]?\d+)?)", re.IGNORECASE)


def text_of(variable: Any, *attributes: str) -> str:
    return " ".join(str(getattr(variable, name, "")) for name in attributes).strip()


def unit_text(variable: Any) -> str:
    return next(filter(None, (text_of(variable, key) for key in ("units", "unit", "Units"))), "")


def floats_of(coordinate: Any) -> Floats:
    """Return a coordinate as floats, with NaN where it is missing."""
    return np.asarray(np.ma.filled(coordinate[...].astype(np.float64), np.nan))


def _as_stored(variable: Any, numbers: Any) -> Any:
    """Make integers unsigned if `_Unsigned` says so, since classic NetCDF has no such type."""
    numbers = np.asarray(numbers)
    if text_of(variable, "_Unsigned").lower() == "true" and numbers.dtype.kind == "i":
        return numbers.astype(numbers.dtype.str.replace("i", "u"))
    return numbers


def fill_values(variable: Any) -> tuple[float, ...]:
    usual = radar_library("netCDF4", "NetCDF").default_fillvals[variable.dtype.str[1:]]
    fill = getattr(variable, "_FillValue", np.array(usual, variable.dtype))
    stated = fill, getattr(variable, "missing_value", [])
    codes = (str(code) for each in stated for code in _as_stored(variable, each).ravel().tolist())
    return tuple(float(code) for code in codes if _NUMBER.fullmatch(code))  # some are text


def stored_numbers(variable: Any, scale: float, offset: float, spared: Sequence[float] = ()) -> Any:
    """Return the numbers as they are stored, masked outside the valid range unless `spared`."""
    variable.set_auto_maskandscale(False)
    stored, mask = _as_stored(variable, variable[...]), np.ma.nomask
    usual = getattr(variable, "valid_min", -np.inf), getattr(variable, "valid_max", np.inf)
    low, high = (_as_stored(variable, end) for end in getattr(variable, "valid_range", usual))
    ends = [end for end in (low, high) if np.isfinite(end)]
    # A range that the stored integers cannot represent must be meant for the unpacked values.
    if stored.dtype.kind != "f" and any(end.astype(stored.dtype) != end for end in ends):
        low, high = sorted((end - offset) / scale for end in (low, high))
    if ends:
        mask = ((stored < low) | (stored > high)) & ~np.isin(stored, spared)
    return np.ma.masked_array(stored, mask)
