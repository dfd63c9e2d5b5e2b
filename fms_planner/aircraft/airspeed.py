"""True airspeed in the International Standard Atmosphere, for subsonic flight."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fms_planner.errors import FieldError, check_number
from fms_planner.units import FOOT_M, GRAVITY_M_S2, KNOT_M_S, ZERO_C_K

HIGHEST_FT = 65_000  # above 65,617 ft the standard atmosphere warms again, which is not modelled

_SEA_LEVEL_K = 288.15
_SEA_LEVEL_PA = 101_325.0
_LAPSE_K_PER_M = 0.0065
_TROPOPAUSE_M = 11_000.0
_AIR_J_PER_KG_K = 287.05287


def check_altitude_ft(altitude_ft: object) -> float:
    return check_number("altitude_ft", altitude_ft, -2000, HIGHEST_FT)


def tas_from_mach_kt(mach: float, altitude_ft: float, temperature_c: float | None = None) -> float:
    """Convert a Mach number to true airspeed, in knots.

    Args:
        mach: The Mach number, above 0 and below 1.
        altitude_ft: The pressure altitude in feet, from -2,000 to 65,000.
        temperature_c: The outside air temperature in degrees Celsius, from -100 to 60. Default:
            None, which takes the standard atmosphere's.
    """
    check_number("mach", mach, 0, 1, exclusive=True)
    temperature_k = _standard_temperature_k(check_altitude_ft(altitude_ft) * FOOT_M)
    if temperature_c is not None:
        temperature_k = check_number("temperature_c", temperature_c, -100, 60) + ZERO_C_K
    return mach * _sound_kt(temperature_k)


def tas_from_cas_kt(cas_kt: float, altitude_ft: float, temperature_c: float | None = None) -> float:
    """Convert calibrated airspeed to true airspeed, in knots.

    Args:
        cas_kt: The calibrated airspeed in knots, from 10 to 660. It must be subsonic at that
            altitude.
        altitude_ft: The pressure altitude in feet, from -2,000 to 65,000.
        temperature_c: The outside air temperature in degrees Celsius, from -100 to 60. Default:
            None, which takes the standard atmosphere's.
    """
    mach = mach_from_cas(cas_kt, altitude_ft)
    if mach >= 1:
        raise FieldError("cas_kt", f"of {cas_kt:g} is supersonic at {altitude_ft:g} ft")
    return tas_from_mach_kt(mach, altitude_ft, temperature_c)


def cas_from_tas_kt(tas_kt: float, altitude_ft: float) -> float:
    """Convert true airspeed to calibrated airspeed, at the standard temperature."""
    altitude_m = check_altitude_ft(altitude_ft) * FOOT_M
    mach = tas_kt / _sound_kt(_standard_temperature_k(altitude_m))
    return _mach_at_pressure(mach, 1 / _pressure_ratio(altitude_m)) * _sound_kt(_SEA_LEVEL_K)


def mach_from_cas(cas_kt: float, altitude_ft: float) -> float:
    """The Mach number that gives the pitot pressure which `cas_kt` gives at sea level."""
    sea_level_mach = check_number("cas_kt", cas_kt, 10, 660) / _sound_kt(_SEA_LEVEL_K)
    pressure_ratio = _pressure_ratio(check_altitude_ft(altitude_ft) * FOOT_M)
    return _mach_at_pressure(sea_level_mach, pressure_ratio)


def standard_temperature_k(altitudes_ft: ArrayLike) -> NDArray[np.float64]:
    altitudes_m = np.minimum(np.multiply(altitudes_ft, FOOT_M), _TROPOPAUSE_M)
    return np.asarray(_SEA_LEVEL_K - _LAPSE_K_PER_M * altitudes_m)


def pressure_altitude_ft(pressure_pa: float) -> float:
    """The altitude at which the standard atmosphere has that pressure."""
    ratio, tropopause_k = pressure_pa / _SEA_LEVEL_PA, _standard_temperature_k(_TROPOPAUSE_M)
    if (above := _pressure_ratio(_TROPOPAUSE_M) / ratio) > 1:
        scale_height_m = _AIR_J_PER_KG_K * tropopause_k / GRAVITY_M_S2
        return (_TROPOPAUSE_M + scale_height_m * math.log(above)) / FOOT_M
    cooled = math.pow(ratio, _LAPSE_K_PER_M * _AIR_J_PER_KG_K / GRAVITY_M_S2)
    return _SEA_LEVEL_K * (1 - cooled) / _LAPSE_K_PER_M / FOOT_M


def _mach_at_pressure(mach: float, pressure_ratio: float) -> float:
    """The Mach number that gives the same impact pressure when the static pressure is scaled."""
    impact_ratio = (math.pow(1 + mach**2 / 5, 3.5) - 1) / pressure_ratio
    return math.sqrt(5 * (math.pow(impact_ratio + 1, 1 / 3.5) - 1))


def _sound_kt(temperature_k: float) -> float:
    return math.sqrt(1.4 * _AIR_J_PER_KG_K * temperature_k) / KNOT_M_S


def _standard_temperature_k(altitude_m: float) -> float:
    return _SEA_LEVEL_K - _LAPSE_K_PER_M * min(altitude_m, _TROPOPAUSE_M)


def _pressure_ratio(altitude_m: float) -> float:
    temperature_k = _standard_temperature_k(altitude_m)
    exponent = GRAVITY_M_S2 / (_LAPSE_K_PER_M * _AIR_J_PER_KG_K)
    isothermal_m = max(altitude_m - _TROPOPAUSE_M, 0)
    return math.pow(temperature_k / _SEA_LEVEL_K, exponent) * math.exp(
        -GRAVITY_M_S2 * isothermal_m / (_AIR_J_PER_KG_K * temperature_k)
    )
