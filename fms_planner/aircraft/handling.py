"""The performance model: an aircraft's profile, and the user's settings that override it."""

import math
from dataclasses import dataclass, replace
from typing import Any

from fms_planner.aircraft.airspeed import (
    check_altitude_ft,
    mach_from_cas,
    tas_from_cas_kt,
    tas_from_mach_kt,
)
from fms_planner.aircraft.profile import LOW_ALTITUDE_FT, Aircraft, load_aircraft
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.errors import FieldError, InputError
from fms_planner.planning.request import TurnLimits

_LOW_LIMIT_KT = 250.0  # 14 CFR 91.117


@dataclass(frozen=True, kw_only=True)
class Handling:
    """The speed and the turns of an aircraft at any altitude.

    Give a profile, a speed, or both. Each setting that is given overrides the profile's. At most
    one of `tas_kt`, `cas_kt` and `mach` may be given.

    Args:
        aircraft: An `Aircraft`, or a name or a file for `load_aircraft`. Default: None, which needs
            a speed.
        tas_kt: The true airspeed at every altitude, in knots from 10 to 1,500. Default: None.
        cas_kt: The calibrated airspeed at every altitude, in knots from 10 to 660. Default: None.
        mach: The Mach number at every altitude, above 0 and below 1. Default: None.
        temperature_c: The outside air temperature for converting to true airspeed, in degrees
            Celsius from -100 to 60. Default: None, which takes the standard atmosphere's.
        bank_deg: The bank angle in degrees, from 1 to 80. Default: None, which takes the profile's,
            or 25 without one.
        wind_kt: The tailwind that turns allow for, in knots from 0 to 300. Default: None, which
            takes ICAO's standard wind for the altitude with a profile, and 0 without one.
        turn_rate_deg_s: A cap on the rate of turn, in degrees per second from 0.1 to 60. Default:
            None, which takes the profile's, or sets no cap without one.
        roll_in_s: The time to reach the bank, in seconds from 0 to 60. Default: None, which takes
            the profile's, or 0 without one.
    """

    aircraft: Aircraft | str | None = None
    tas_kt: float | None = None
    cas_kt: float | None = None
    mach: float | None = None
    temperature_c: float | None = None
    bank_deg: float | None = None
    wind_kt: float | None = None
    turn_rate_deg_s: float | None = None
    roll_in_s: float | None = None

    def __post_init__(self) -> None:
        if self.aircraft is not None and not isinstance(self.aircraft, Aircraft):
            object.__setattr__(self, "aircraft", load_aircraft(self.aircraft))
        speeds = list(self._given("tas_kt", "cas_kt", "mach"))
        if speeds[1:]:
            raise FieldError(speeds[1], f"cannot be given with {speeds[0]}")
        if not speeds and self.aircraft is None:
            raise InputError("give --aircraft, or a speed with --tas-kt, --cas-kt or --mach")
        self.at(0)

    @property
    def profile(self) -> Aircraft | None:
        """The aircraft's profile, or None if only a speed was given."""
        return self.aircraft if isinstance(self.aircraft, Aircraft) else None

    def at(self, altitude_ft: float | None) -> TurnPerformance:
        """Return how the aircraft turns at one altitude.

        Args:
            altitude_ft: The pressure altitude in feet, from -2,000 to the profile's ceiling or
                65,000. None takes the profile's altitude. Without a profile, None needs `tas_kt`.
        """
        if altitude_ft is None and self.profile:
            altitude_ft = self.profile.altitude_ft
        elif altitude_ft is not None:
            check_altitude_ft(altitude_ft)
        changes = self._given("tas_kt", "bank_deg", "wind_kt", "turn_rate_deg_s", "roll_in_s")
        for key, speed in self._given("cas_kt", "mach").items():
            if altitude_ft is None:
                raise FieldError(key, "needs --altitude-ft")
            convert = tas_from_cas_kt if key == "cas_kt" else tas_from_mach_kt
            changes["tas_kt"] = convert(speed, altitude_ft, self.temperature_c)
        if self.profile:
            return replace(self.profile.performance(altitude_ft, self.temperature_c), **changes)
        return TurnPerformance(**changes)

    def turn_limits(self, performance: TurnPerformance, **wishes: Any) -> TurnLimits:
        """As `performance.limits`, with the profile's defaults unless `min_leg_m` is given."""
        if (profile := self.profile) and "min_leg_m" not in wishes:
            usual = {"max_turn_deg": profile.max_turn_deg, "leg_floor_m": profile.leg_floor_m}
            wishes = usual | wishes
        return performance.limits(**wishes)

    def limit_cas_kt(self, altitude_ft: float | None) -> float:
        """The speed limit below 10,000 ft, which is 250 kt or the profile's `low_cas_kt` if higher.

        The rule exempts an aircraft that cannot safely fly so slowly.
        """
        if altitude_ft is None or altitude_ft >= LOW_ALTITUDE_FT:
            return math.inf
        return max(_LOW_LIMIT_KT, self.profile.low_cas_kt or 0 if self.profile else 0)

    def range_kt(self, altitude_ft: float | None, usual_kt: float) -> tuple[float, float]:
        """The least and greatest true airspeed at an altitude.

        Where the profile states no limit, its usual speed is the limit.
        """
        if (profile := self.profile) is None:
            return usual_kt, usual_kt
        feet = profile.altitude_ft if altitude_ft is None else altitude_ft
        air = feet, self.temperature_c
        least_kt = tas_from_cas_kt(profile.min_cas_kt, *air) if profile.min_cas_kt else usual_kt
        most_cas_kt = min(profile.max_cas_kt or profile.cas_kt, self.limit_cas_kt(feet))
        mach = min(mach_from_cas(most_cas_kt, feet), profile.max_mach or profile.mach or 0.99)
        return least_kt, tas_from_mach_kt(mach, *air)

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(self, name)) is not None}
