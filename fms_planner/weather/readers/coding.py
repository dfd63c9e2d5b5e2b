"""From stored numbers to a quantity, with no echo and no data kept apart."""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fms_planner.errors import InputError
from fms_planner.units import FOOT_M
from fms_planner.weather.field import Values, Weather, check_range, peak_of
from fms_planner.weather.quantities import ECHO_TOP, QUANTITIES
from fms_planner.weather.readers.options import Options, spelled

_LONGEST_ACCUMULATION = timedelta(minutes=15)
_BLOCK_BINS = 2**16  # stays in the cache, and needs no second copy of a mosaic
_QUANTITY_OF_UNIT = {
    "dbz": "dbz",
    **dict.fromkeys(("mm/h", "mm/hr", "mm/hour", "mmh-1", "mmhr-1", "mmhour-1"), "rain_mm_h"),
}


@dataclass(frozen=True)
class Coding:
    """A value is scale * stored + offset. A code for both no data and no echo is unknown."""

    quantity: str
    scale: float = 1.0
    offset: float = 0.0
    nodata: tuple[float | None, ...] = ()
    no_echo: float | None = None

    def decode(self, stored: NDArray[Any]) -> Values:
        """Masked bins are unknown. The stored array may be overwritten."""
        mask, codes = np.ma.getmask(stored), np.asarray(stored)
        reusable = codes.dtype == np.float32 and codes.flags.writeable
        values = codes if reusable else np.empty(codes.shape, np.float32)
        step = max(_BLOCK_BINS // codes.shape[1], 1)
        for row in range(0, len(codes), step):
            self._decode_block(codes[row : row + step], values[row : row + step])
        if mask.any():
            values[mask] = np.nan
        advice = f"if that is a code, give one of {spelled('nodata', 'no_echo')}"
        return check_range(values, self.quantity, advice)

    def _decode_block(self, codes: NDArray[Any], values: Values) -> None:
        meanings = [(self.no_echo, QUANTITIES[self.quantity].clear)]
        meanings += [(code, np.nan) for code in self.nodata]
        special = [(codes == float(code), value) for code, value in meanings if code is not None]
        if (self.scale, self.offset) != (1, 0):
            values[:] = codes.astype(np.float64) * self.scale + self.offset
        elif not np.may_share_memory(codes, values):
            values[:] = codes
        for where, value in special:
            np.copyto(values, value, where=where)


def given_coding(quantity: str, options: Options) -> Coding:
    """For numbers that are the values themselves, unless the user says otherwise."""
    scale, offset = options.get("value_scale", 1.0), options.get("value_offset", 0.0)
    return Coding(quantity, scale, offset, (options.get("nodata"),), options.get("no_echo"))


def quantity_of_unit(unit: object) -> str | None:
    return _QUANTITY_OF_UNIT.get(str(unit).lower().replace(" ", "").replace("^", ""))


def _converted(weather: Weather, unit: str, factor: float) -> Weather:
    """From values in the file's own unit, which the peak keeps."""
    peak = peak_of(weather.values, weather.frame, unit)
    values = check_range(weather.values * np.float32(factor), weather.quantity)
    return replace(weather, values=values, source_peak=peak)


def tops_in_feet(weather: Weather, unit: str) -> Weather:
    factor = {"km": 1000 / FOOT_M, "kft": 1000}[unit]
    return _converted(replace(weather, quantity=ECHO_TOP), unit, factor)


def mean_rate(weather: Weather, period: timedelta) -> Weather:
    """From millimetres of rain in the period."""
    minutes = period / timedelta(minutes=1)
    if not timedelta(0) < period <= _LONGEST_ACCUMULATION:
        raise InputError(
            f"holds the rain of {minutes:g} minutes, and a total over more than "
            f"{_LONGEST_ACCUMULATION.seconds // 60} does not show where the storms are"
        )
    source = f"{weather.source} (mean rate over {minutes:g} min)"
    return _converted(replace(weather, source=source), "mm", 60 / minutes)
