"""From stored numbers to a quantity, with no echo and no data kept apart."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fms_planner.errors import InputError
from fms_planner.weather.field import Values, Weather, check_range, peak_of
from fms_planner.weather.quantities import ECHO_TOP, NO_ECHO_DBZ, QUANTITIES
from fms_planner.weather.readers.options import Options, spelled
from fms_planner.weather.readers.units import Unit, is_blank, unit_as, unit_of

NO_UNIT = "states no unit"

_LONGEST_ACCUMULATION = timedelta(minutes=15)
_LEAST_RAIN_MM_H = 0.1  # if this were in kg m-2 s-1, it would be 360 mm/h
_BLOCK_BINS = 2**16  # stays in the cache, and needs no second copy of a mosaic


@dataclass(frozen=True)
class Coding:
    """How a file stores its values, which are `scale * stored + offset` in its own unit.

    `nodata` and `no_echo` are stored numbers. One that is in both means unknown.
    """

    unit: Unit
    scale: float = 1.0
    offset: float = 0.0
    nodata: tuple[float, ...] = ()
    no_echo: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not (self.scale and math.isfinite(self.scale) and math.isfinite(self.offset)):
            raise InputError(f"has a scale of {self.scale} and an offset of {self.offset}")

    @property
    def quantity(self) -> str:
        return self.unit.quantity

    def decode(self, stored: NDArray[Any]) -> Values:
        """Convert to our unit, with masked bins unknown. The stored array may be overwritten."""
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

    def with_peak(self, weather: Weather) -> Weather:
        """Note the weather's greatest value in the file's own unit, if that is not ours."""
        unit = self.unit
        if unit.is_linear or (unit.factor == 1 and not unit.is_total):
            return weather
        peak = peak_of(weather.values, weather.frame, "mm" if unit.is_total else unit.name)
        if peak and not unit.is_total:
            peak = replace(peak, value=float(f"{peak.value / unit.factor:.5g}"))
        return replace(weather, source_peak=peak)

    def with_given_codes(self, options: Options, *, is_complete: bool = False) -> "Coding":
        """Add the user's codes to the file's. A file that `is_complete` may need none."""
        nodata = self._given("nodata", options, is_complete)
        no_echo = self._given("no_echo", options, is_complete)
        kept = self.nodata if options.mixed else tuple(x for x in self.nodata if x not in no_echo)
        if not options.mixed and any(map(math.isnan, no_echo)):
            kept = tuple(code for code in kept if not math.isnan(code))
        return replace(self, nodata=kept + nodata, no_echo=self.no_echo + no_echo)

    def _given(self, name: str, options: Options, is_complete: bool) -> tuple[float, ...]:
        """Return the user's code, unless it is probably meant for another of several files."""
        code, kind = options.peek(name), QUANTITIES[self.quantity]
        if code is None:
            return ()
        if options.mixed and is_complete:
            value = (self.scale * code + self.offset) * self.unit.factor
            is_meant = value < kind.least or value > kind.greatest
        else:
            may_add = not options.shared or (name == "nodata" and not options.mixed)
            is_meant = may_add or not getattr(self, name)
        return (options.get(name),) if is_meant else ()

    def _decode_block(self, codes: NDArray[Any], values: Values) -> None:
        meanings = [(code, QUANTITIES[self.quantity].clear) for code in self.no_echo]
        meanings += [(code, np.nan) for code in self.nodata]
        special = [(self._where(codes, float(code)), value) for code, value in meanings]
        if (self.scale, self.offset, self.unit.factor) != (1, 0, 1):
            values[:] = (codes.astype(np.float64) * self.scale + self.offset) * self.unit.factor
        elif not np.may_share_memory(codes, values):
            values[:] = codes
        if self.unit.is_linear:  # a negative value is left for the check of the range to refuse
            decibels = 10 * np.log10(np.maximum(values, 10 ** (NO_ECHO_DBZ / 10)))
            values[:] = np.where(values < 0, values + QUANTITIES["dbz"].least, decibels)
        for where, value in special:
            np.copyto(values, value, where=where)

    def _where(self, codes: NDArray[Any], code: float) -> Any:
        if math.isnan(code):
            return np.isnan(codes)
        if codes.dtype.kind in "iu":
            span = np.iinfo(codes.dtype)
            if not (code.is_integer() and span.min <= code <= span.max):  # so it is a value
                return np.isclose(codes * self.scale + self.offset, code)
        return codes == code


def given_coding(unit: Unit, options: Options) -> Coding:
    """Take the stored numbers as the values themselves, unless the options say otherwise."""
    scale, offset = options.get("value_scale", 1.0), options.get("value_offset", 0.0)
    return Coding(unit, scale, offset).with_given_codes(options)


def stated_unit(text: str, names: str, field: str, options: Options) -> Unit:
    """Return the unit of a field with those names. An option may say which quantity it measures."""
    unit = _unit_for(text, names, field, options)
    if unit.quantity == ECHO_TOP and re.search(r"(?i)(\b|_)agl\b|above.(the.)?ground", names):
        raise InputError(f"has {field} above the ground, and not above sea level")
    return unit


def check_unit_is_plausible(frames: Sequence[Weather], options: Options) -> None:
    """Refuse rain with no unit that is nowhere even a drizzle. It may be a storm in SI units."""
    if frames[0].quantity == "rain_mm_h" and any(NO_UNIT in note for note in options.notes):
        most = max(np.fmax.reduce(frame.values, axis=None, initial=0) for frame in frames)
        if 0 < most < _LEAST_RAIN_MM_H:
            raise InputError(
                f"{NO_UNIT}, and its rain is at most {most:.2g}: give {spelled('value_scale')}, "
                "which is 1 for mm/h and 3600 for kg m-2 s-1"
            )


def _unit_for(text: str, names: str, field: str, options: Options) -> Unit:
    wanted, unit = options.peek("quantity"), unit_of(text, names)
    if unit is None or (unit.quantity != wanted and wanted and not options.shared):
        (wanted,) = options.need(quantity=f"the quantity of {field}")
        unit = unit_as(wanted, text)
    if unit is None:
        return _unit_set_aside(text, wanted, field, options)
    scale = options.peek("value_scale")
    if scale and wanted == unit.quantity and not options.shared:
        is_conversion = unit.factor != 1 and math.isclose(scale, unit.factor, rel_tol=0.01)
        if is_conversion or unit.is_total:  # the user's scale does what the unit would
            return Unit.ours(wanted)
    return unit


def _unit_set_aside(text: str, quantity: str, field: str, options: Options) -> Unit:
    unit = Unit.ours(quantity)
    if "value_scale" in options:
        return unit
    if not is_blank(text):
        raise InputError(
            f"has {field} in {text}, which cannot be turned into {quantity}: if the unit is wrong, "
            f"give {spelled('value_scale')} to turn the stored numbers into {unit.name or quantity}"
        )
    options.notes.append(f"{field} {NO_UNIT}, and is taken to be in {unit.name}")
    return unit


def mean_rate(weather: Weather, period: timedelta) -> Weather:
    """Convert millimetres of rain over a period to their mean rate."""
    minutes = period / timedelta(minutes=1)
    if not timedelta(0) < period <= _LONGEST_ACCUMULATION:
        raise InputError(
            f"holds the rain of {minutes:g} minutes, and a total over more than "
            f"{_LONGEST_ACCUMULATION.seconds // 60} does not show where the storms are"
        )
    values = check_range(weather.values * np.float32(60 / minutes), weather.quantity)
    source = f"{weather.source} (mean rate over {minutes:g} min)"
    return replace(weather, values=values, source=source)
