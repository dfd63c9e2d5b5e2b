"""The settings of a mission: a flight that is planned in time and altitude."""

from dataclasses import fields

from fms_planner.cli.aircraft import Flying
from fms_planner.cli.forecast import (
    FORECAST_SETTINGS,
    MEMBER_SETTING,
    WIND_SETTINGS,
    forecasts_from,
    wind_from,
)
from fms_planner.cli.help import Topic
from fms_planner.cli.scenario import weather_from
from fms_planner.cli.settings import Setting, Settings
from fms_planner.cli.values import CHOICE, DURATION, NUMBER, NUMBERS, SWITCH
from fms_planner.errors import InputError
from fms_planner.flight import FlightRequest
from fms_planner.mission import Mission

GRADED_RISK_SETTING = Setting(
    "graded_risk",
    Topic.RISK,
    SWITCH,
    "Treat the forecast's error as a cost that falls with distance from each storm, in place "
    "of forbidden margins that grow.",
    default="off",
)
MISSION_SETTINGS = (
    *WIND_SETTINGS,
    Setting(
        "from_altitude_ft",
        Topic.ALTITUDE,
        NUMBER,
        "The altitude at the start, in feet.",
        default="--altitude-ft",
    ),
    Setting(
        "to_altitude_ft",
        Topic.ALTITUDE,
        NUMBER,
        "The altitude at the goal, in feet.",
        default="the cruise level",
    ),
    Setting(
        "cruise_levels_ft",
        Topic.ALTITUDE,
        NUMBERS,
        "The cruise levels to choose the cheapest from, in feet, such as 24000,28000.",
        default="--altitude-ft",
    ),
    Setting(
        "climb_ft_per_nm",
        Topic.ALTITUDE,
        NUMBER,
        "The climb gradient, in feet for each NM over the ground.",
        default=Mission.climb_ft_per_nm,
    ),
    Setting(
        "descent_ft_per_nm",
        Topic.ALTITUDE,
        NUMBER,
        "The descent gradient, in feet for each NM over the ground.",
        default=Mission.descent_ft_per_nm,
    ),
    Setting(
        "climb_cost_m_per_ft",
        Topic.ALTITUDE,
        NUMBER,
        "The cost of each foot climbed, as metres of flight in clear air, when the objective is "
        "distance.",
        default=Mission.climb_cost_m_per_ft,
    ),
    *FORECAST_SETTINGS,
    Setting(
        "objective",
        Topic.TIME,
        CHOICE,
        "What the route minimises: distance, time or fuel.",
        default=Mission.objective,
    ),
    Setting(
        "cost_index",
        Topic.TIME,
        NUMBER,
        "The kilograms of fuel that a minute of flight is worth, with --objective fuel.",
        default=Mission.cost_index,
    ),
    Setting(
        "mass_kg",
        Topic.TIME,
        NUMBER,
        "The aircraft's mass at the start, in kilograms. Fuel is then worked out by the OpenAP "
        "model, which needs the fuel extra.",
        default="the profile's constant fuel flow is used",
    ),
    Setting(
        "arrival_s",
        Topic.TIME,
        DURATION,
        "The required time of arrival, counted from the start: seconds, or minutes and seconds "
        "such as 12:30.",
    ),
    Setting(
        "min_tas_kt",
        Topic.TIME,
        NUMBER,
        "The lowest true airspeed in cruise that may be used to meet --arrival-s, in knots.",
        default="the profile's",
    ),
    Setting(
        "max_tas_kt",
        Topic.TIME,
        NUMBER,
        "The highest true airspeed in cruise that may be used to meet --arrival-s, in knots.",
        default="the profile's",
    ),
    GRADED_RISK_SETTING,
    Setting(
        "risk_weight",
        Topic.RISK,
        NUMBER,
        "The extra cost of each metre where a storm is certain, with --graded-risk.",
        default=Mission.risk_weight,
    ),
)
ENSEMBLE_SETTINGS = (
    MEMBER_SETTING,
    Setting(
        "max_risk",
        Topic.RISK,
        NUMBER,
        "The highest total probability, under 1, of the --member forecasts in which the route "
        "may meet a hazard.",
        default=Mission.max_risk,
    ),
    Setting(
        "hazard_weight",
        Topic.RISK,
        NUMBER,
        "The cost of each metre inside a hazard of a --member forecast that is not avoided.",
        default=Mission.hazard_weight,
    ),
)


def is_mission(settings: Settings) -> bool:
    """Whether any setting asks for more than a level flight in calm air and still weather."""
    return any(setting.key in settings for setting in (*MISSION_SETTINGS, *ENSEMBLE_SETTINGS))


def mission_from(settings: Settings, request: FlightRequest, flying: Flying) -> Mission:
    for key, needed in (
        ("max_risk", "member"),
        ("hazard_weight", "member"),
        ("top_margin_ft", "echo_tops"),
    ):
        settings.require(key, needed)
    for key in ("climb_ft_per_nm", "descent_ft_per_nm", "climb_cost_m_per_ft"):
        settings.require(key, "cruise_levels_ft", "from_altitude_ft", "to_altitude_ft")
    for key in ("min_tas_kt", "max_tas_kt"):
        settings.require(key, "arrival_s")
    if "risk_weight" in settings and not settings.get("graded_risk"):
        raise InputError(f"{settings.name('risk_weight')} needs --graded-risk")
    if "climb_cost_m_per_ft" in settings and settings.get("objective", "distance") != "distance":
        raise InputError(f"{settings.name('climb_cost_m_per_ft')} needs the objective distance")
    members = forecasts_from(settings, lambda: weather_from(settings, request))
    with settings.blamed(forecasts="member"):
        given = settings.given(*(field.name for field in fields(Mission))) | wind_from(settings)
        return Mission(request, members, handling=flying.handling, **given)
