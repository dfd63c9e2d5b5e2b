"""The settings that describe the aircraft, and the turn limits that follow from them."""

from dataclasses import dataclass, fields, replace

from cython_core.engine import LINK_LIMIT
from fms_planner.aircraft.handling import Handling
from fms_planner.aircraft.profile import Aircraft, shipped_names
from fms_planner.aircraft.turns import DEFAULT_MAX_LINKS, DEFAULT_MAX_TURN_DEG, TurnPerformance
from fms_planner.cli.help import Topic
from fms_planner.cli.settings import Setting, Settings
from fms_planner.cli.values import AIRCRAFT, NUMBER, WHOLE
from fms_planner.planning.request import TurnLimits

ALTITUDE_SETTING = Setting(
    "altitude_ft",
    Topic.AIRCRAFT,
    NUMBER,
    "The pressure altitude of the flight, in feet.",
    default="the profile's",
)
PERFORMANCE_SETTINGS = (
    Setting(
        "aircraft",
        Topic.AIRCRAFT,
        AIRCRAFT,
        f"The aircraft's profile of speeds and turn performance: {', '.join(shipped_names())}, "
        "or a TOML file of your own.",
    ),
    ALTITUDE_SETTING,
    Setting(
        "tas_kt",
        Topic.AIRCRAFT,
        NUMBER,
        "The true airspeed in knots, in place of the profile's speed.",
        group="speed",
    ),
    Setting(
        "cas_kt",
        Topic.AIRCRAFT,
        NUMBER,
        "The calibrated airspeed in knots, in place of the profile's speed.",
        group="speed",
    ),
    Setting(
        "mach",
        Topic.AIRCRAFT,
        NUMBER,
        "The Mach number, in place of the profile's speed.",
        group="speed",
    ),
    Setting(
        "temperature_c",
        Topic.AIRCRAFT,
        NUMBER,
        "The outside air temperature in degrees Celsius, for working out the true airspeed.",
        default="that of the standard atmosphere",
    ),
    Setting(
        "bank_deg",
        Topic.AIRCRAFT,
        NUMBER,
        "The bank angle in turns, in degrees.",
        default=f"the profile's, or else {TurnPerformance.bank_deg:g}",
    ),
    Setting(
        "turn_rate_deg_s",
        Topic.AIRCRAFT,
        NUMBER,
        "The highest rate of turn, in degrees a second.",
        default="the profile's, or else no limit",
    ),
    Setting(
        "roll_in_s",
        Topic.AIRCRAFT,
        NUMBER,
        "The time to roll into a turn, in seconds.",
        default=f"the profile's, or else {TurnPerformance.roll_in_s:g}",
    ),
    Setting(
        "wind_kt",
        Topic.WIND,
        NUMBER,
        "The tailwind that every turn is sized for, in knots. It is an allowance with no "
        "direction: it widens turns, but the flight is not timed in it.",
        default="with a profile, ICAO's 47 kt plus 2 kt for each 1,000 ft, or 30 kt in a published "
        "departure or approach below 10,000 ft; otherwise 0",
        lookalike="wind",
    ),
)
AIRCRAFT_SETTINGS = (
    *PERFORMANCE_SETTINGS,
    Setting(
        "max_turn_deg",
        Topic.LIMITS,
        NUMBER,
        "The largest change of course at a fix, in degrees.",
        default=f"the profile's, or else {DEFAULT_MAX_TURN_DEG:g}",
    ),
    Setting(
        "min_leg_m",
        Topic.LIMITS,
        NUMBER,
        "The shortest leg, in metres. Without --max-turn-deg, the largest turn is then the "
        "largest that fits such a leg.",
        default="room for the largest turn at both ends",
    ),
    Setting(
        "leg_floor_m",
        Topic.LIMITS,
        NUMBER,
        "A length in metres that every leg must have for the crew's sake, even if its turns "
        "need less.",
        default="the profile's, or else 0",
    ),
)
MAX_LINKS_SETTING = Setting(
    "max_links",
    Topic.LIMITS,
    WHOLE,
    f"The most legs that the route may have, up to {LINK_LIMIT}.",
    default=DEFAULT_MAX_LINKS,
)


@dataclass(frozen=True)
class Flying:
    """The aircraft as the settings describe it, at the altitude of the flight."""

    performance: TurnPerformance
    limits: TurnLimits
    altitude_ft: float | None
    aircraft: str | None  # the profile's name and note, for display
    designator: str
    handling: Handling


def flying_from(settings: Settings) -> Flying:
    with settings.blamed():
        settings.require("temperature_c", "aircraft", "cas_kt", "mach")
        handling = Handling(**settings.given(*(field.name for field in fields(Handling))))
        if handling.wind_kt is None and ("winds" in settings or "wind_margin_kt" in settings):
            # Turns are sized for the known wind, in place of the profile's standard allowance.
            handling = replace(handling, wind_kt=0)
        profile = handling.profile
        altitude_ft = settings.get("altitude_ft", profile and profile.altitude_ft)
        performance = handling.at(altitude_ft)
        wishes = settings.given("max_turn_deg", "min_leg_m", "leg_floor_m", "max_links")
        limits = handling.turn_limits(performance, **wishes)
    label, designator = (
        (profile.label, profile.designator) if profile else (None, Aircraft.designator)
    )
    return Flying(performance, limits, altitude_ft, label, designator, handling)
