"""The settings of one flight from a start to a goal, and the request that they describe."""

from arinc_io import NavData
from fms_planner.cli.aircraft import AIRCRAFT_SETTINGS, MAX_LINKS_SETTING, Flying
from fms_planner.cli.airspace import AIRSPACE_SETTINGS, zones_from
from fms_planner.cli.ends import END_SETTINGS, ends_from, navdata_from
from fms_planner.cli.search import SEARCH_SETTINGS, search_from
from fms_planner.cli.settings import Settings
from fms_planner.cli.weather_settings import (
    FILTER_SETTINGS,
    SYNTHETIC_SETTING,
    WEATHER_SETTINGS,
    policy_from,
    weather_between,
)
from fms_planner.flight import FlightRequest
from fms_planner.weather import Weather

SCENARIO_SETTINGS = (
    *END_SETTINGS,
    *AIRCRAFT_SETTINGS,
    MAX_LINKS_SETTING,
    *WEATHER_SETTINGS,
    SYNTHETIC_SETTING,
    *AIRSPACE_SETTINGS,
    *SEARCH_SETTINGS,
    *FILTER_SETTINGS,
)


def request_from(
    settings: Settings, flying: Flying, navdata: NavData | None = None
) -> FlightRequest:
    """A caller that has already read the navigation data passes it, so that it is read once."""
    start, goal = ends_from(settings, navdata or navdata_from(settings))
    with settings.blamed():
        return FlightRequest(
            start,
            goal,
            flying.performance,
            flying.limits,
            flying.altitude_ft,
            policy_from(settings),
            zones=zones_from(settings),
            **search_from(settings),
            **settings.given("depart"),
        )


def weather_from(settings: Settings, request: FlightRequest) -> tuple[Weather, ...]:
    return weather_between(settings, (request.start.position, request.goal.position))
