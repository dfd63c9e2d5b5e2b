"""The settings of `reroute`, and the request that they describe."""

from collections.abc import Sequence
from dataclasses import fields

from arinc_io import LegList, NavData
from fms_planner.cli.airspace import zones_from
from fms_planner.cli.convert import FILE_SETTINGS, READING_SETTINGS
from fms_planner.cli.ends import END_SETTINGS
from fms_planner.cli.kinds import NAME, NUMBER, PLACE, SWITCH, WHOLE
from fms_planner.cli.mission import MISSION_SETTINGS, forecasts_from, wind_from
from fms_planner.cli.no_weather import NO_WEATHER_SETTING
from fms_planner.cli.options import OPTION_SETTINGS, options_wanted
from fms_planner.cli.scenario import SCENARIO_SETTINGS, method_from, turn_cost_from, weather_between
from fms_planner.cli.settings import Setting, Settings
from fms_planner.cli.weather import policy_from
from fms_planner.conformance import Criteria
from fms_planner.errors import InputError
from fms_planner.flight.sides import MOST_OPTIONS
from fms_planner.reroute import RerouteRequest
from fms_planner.weather import Weather

_OF_FORECAST = ("series", "motion", "start_minutes", "margin_growth_kt", "echo_tops", "member")
_IN_TIME = (*_OF_FORECAST, "wind", "winds", "wind_margin_kt", "top_margin_ft")
_LEFT_OUT = (*(each.key for each in END_SETTINGS), "growth", "max_links")
_OF_DEVIATIONS = ("max_links", "max_turn_deg", "min_leg_m", "leg_floor_m")
_AS_GIVEN = ("area", "cell_m", "effort", "link_cost", "block_from_weight", "date")
_LEAST_SAVING_S = 300.0

REROUTE_SETTINGS = (
    *READING_SETTINGS,
    Setting("keep", NAME, "A fix that must stay in the route.", many=True),
    Setting("position", PLACE, "Where the aircraft is now. [default: at the first fix]"),
    Setting("track_deg", NUMBER, "Its true track there. [default: towards the next fix]"),
    Setting("max_links", WHOLE, "Most legs of a deviation, unless it needs more. [default: 3]"),
    *OPTION_SETTINGS,
    Setting("shortcuts", SWITCH, "Also offer clear directs that save time."),
    Setting("shortcut_s", NUMBER, f"The least that one must save. [default: {_LEAST_SAVING_S:g}]"),
    Setting("named_fixes", SWITCH, "Turn only at the published fixes of --navdata."),
    Setting("predict", SWITCH, "Also probe climbs, headings, holds and the like, as check does."),
    *(each for each in SCENARIO_SETTINGS if each.key not in _LEFT_OUT),
    NO_WEATHER_SETTING,
    *(each for each in MISSION_SETTINGS if each.key in _IN_TIME),
    *FILE_SETTINGS,
)


def reroute_request(
    settings: Settings,
    routes: Sequence[LegList],
    navdata: NavData | None,
    formats: Sequence[str],
    *,
    is_fleet: bool,
) -> RerouteRequest:
    settings.require("shortcut_s", "shortcuts")
    if settings.get("named_fixes"):
        settings.require("named_fixes", "navdata")
    criteria = _criteria(settings, routes)
    with settings.blamed():
        return RerouteRequest(
            criteria,
            options=options_wanted(settings, 1 if is_fleet else MOST_OPTIONS),
            shortcut_s=settings.get("shortcut_s", _LEAST_SAVING_S)
            if settings.get("shortcuts")
            else None,
            method=method_from(settings),
            layers=settings.get("layer", ()),
            turn_cost=turn_cost_from(settings),
            formats=formats,
            named_fixes=navdata if settings.get("named_fixes") else None,
            **settings.given(*_OF_DEVIATIONS, *_AS_GIVEN),
        )


def _criteria(settings: Settings, routes: Sequence[LegList]) -> Criteria:
    """Made-up storms lie round the first route, and spare its ends."""

    def weather() -> Sequence[Weather]:
        placed = [leg.position for route in routes[:1] for leg in route if leg.is_placed]
        if "synthetic_seed" in settings and not placed:
            raise InputError(f"{settings.name('synthetic_seed')} needs a plan that can be read")
        return weather_between(settings, placed[:1] + placed[-1:])

    settings.require("top_margin_ft", "echo_tops")
    settings.require("temperature_c", "aircraft", "cas_kt", "mach")
    given = settings.given(*(x.name for x in fields(Criteria) if x.name not in _OF_DEVIATIONS))
    given |= wind_from(settings)
    is_timed = any(key in settings for key in _OF_FORECAST)
    given["weather"] = forecasts_from(settings, weather) if is_timed else weather()
    with settings.blamed():
        return Criteria(**given, policy=policy_from(settings), zones=zones_from(settings))
