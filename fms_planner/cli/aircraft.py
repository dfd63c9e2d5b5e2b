"""The settings that describe the aircraft, and the turn limits that follow from them."""

from dataclasses import dataclass, fields, replace

from fms_planner.aircraft.handling import Handling
from fms_planner.aircraft.profile import Aircraft, shipped_names
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.cli.kinds import AIRCRAFT, NUMBER
from fms_planner.cli.settings import Setting, Settings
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
    handling: Handling


def flying_from(settings: Settings) -> Flying:
    with settings.blamed():
        settings.require("temperature_c", "aircraft", "cas_kt", "mach")
        handling = Handling(**settings.given(*(field.name for field in fields(Handling))))
        if handling.wind_kt is None and ("winds" in settings or "wind_margin_kt" in settings):
            handling = replace(handling, wind_kt=0)  # the known wind takes the usual one's place
        profile = handling.profile
        altitude_ft = settings.get("altitude_ft", profile and profile.altitude_ft)
        performance = handling.at(altitude_ft)
        wishes = settings.given("max_turn_deg", "min_leg_m", "leg_floor_m", "max_links")
        limits = handling.turn_limits(performance, **wishes)
    label, designator = (
        (profile.label, profile.designator) if profile else (None, Aircraft.designator)
    )
    return Flying(performance, limits, altitude_ft, label, designator, handling)
