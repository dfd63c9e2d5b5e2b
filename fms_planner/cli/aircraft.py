"""The settings that describe the aircraft, and the turn limits that follow from them."""

from dataclasses import dataclass, replace

from fms_planner.aircraft.airspeed import check_altitude_ft, tas_from_cas_kt, tas_from_mach_kt
from fms_planner.aircraft.profile import Aircraft, load_aircraft, shipped_names
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.cli.kinds import AIRCRAFT, NUMBER
from fms_planner.cli.settings import Setting, Settings
from fms_planner.errors import InputError
from fms_planner.planning.request import TurnLimits

PERFORMANCE_SETTINGS = (
    Setting("aircraft", AIRCRAFT, f"A TOML profile, or one of {', '.join(shipped_names())}."),
    Setting("altitude_ft", NUMBER, "Pressure altitude. [default: the profile's]"),
    Setting("temperature_c", NUMBER, "Outside air temperature. [default: standard]"),
    Setting("tas_kt", NUMBER, "True airspeed.", rivals="speed"),
    Setting("cas_kt", NUMBER, "Calibrated airspeed.", rivals="speed"),
    Setting("mach", NUMBER, "Mach number.", rivals="speed"),
    Setting("wind_kt", NUMBER, "Strongest wind. [default: ICAO standard with a profile, else 0]"),
    Setting("bank_deg", NUMBER, "Bank angle. [default: the profile's, else 25]"),
    Setting("turn_rate_deg_s", NUMBER, "Cap on turn rate. [default: the profile's, else none]"),
    Setting("roll_in_s", NUMBER, "Time to roll into a turn. [default: the profile's, else 0]"),
)
AIRCRAFT_SETTINGS = (
    *PERFORMANCE_SETTINGS,
    Setting("max_turn_deg", NUMBER, "Largest turn. [default: the profile's, else 30]"),
    Setting("min_leg_m", NUMBER, "Shortest leg. Given alone, it sets the largest turn."),
    Setting("leg_floor_m", NUMBER, "Floor on leg length, for crew workload."),
)


@dataclass(frozen=True)
class Flying:
    performance: TurnPerformance
    limits: TurnLimits
    altitude_ft: float | None
    aircraft: str | None  # its name and note
    designator: str


def flying_from(settings: Settings) -> Flying:
    with settings.blamed():
        profile = load_aircraft(settings["aircraft"]) if "aircraft" in settings else None
        altitude_ft = settings.get("altitude_ft", profile and profile.altitude_ft)
        if altitude_ft is not None:
            check_altitude_ft(altitude_ft)
        settings.require("temperature_c", "aircraft", "cas_kt", "mach")
        performance = _performance(settings, profile, altitude_ft)
        wishes = settings.given("max_turn_deg", "min_leg_m", "leg_floor_m", "max_links")
        if profile and "min_leg_m" not in wishes:
            usual = {"max_turn_deg": profile.max_turn_deg, "leg_floor_m": profile.leg_floor_m}
            wishes = usual | wishes
        limits = performance.limits(**wishes)
    label, designator = (
        (profile.label, profile.designator) if profile else (None, Aircraft.designator)
    )
    return Flying(performance, limits, altitude_ft, label, designator)


def _performance(
    settings: Settings, profile: Aircraft | None, altitude_ft: float | None
) -> TurnPerformance:
    temperature_c = settings.get("temperature_c")
    changes = settings.given("tas_kt", "bank_deg", "wind_kt", "turn_rate_deg_s", "roll_in_s")
    for key, convert in (("cas_kt", tas_from_cas_kt), ("mach", tas_from_mach_kt)):
        if key in settings:
            if altitude_ft is None:
                raise InputError(f"{settings.name(key)} needs --altitude-ft")
            changes["tas_kt"] = convert(settings[key], altitude_ft, temperature_c)
    if profile:
        return replace(profile.performance(altitude_ft, temperature_c), **changes)
    if "tas_kt" not in changes:
        raise InputError("give --aircraft, or a speed with --tas-kt, --cas-kt or --mach")
    return TurnPerformance(**changes)
