"""The settings of `reroute`, and the request that they describe."""

from collections.abc import Sequence
from dataclasses import fields, replace

from arinc_io import LegList, NavData
from fms_planner.aircraft.turns import DEFAULT_MAX_LINKS
from fms_planner.cli.aircraft import AIRCRAFT_SETTINGS, ALTITUDE_SETTING
from fms_planner.cli.airspace import AIRSPACE_SETTINGS, zones_from
from fms_planner.cli.ends import NAMED_FIXES_SETTING, named_fixes_from
from fms_planner.cli.forecast import (
    FORECAST_SETTINGS,
    MEMBER_SETTING,
    WIND_SETTINGS,
    forecasts_from,
    wind_from,
)
from fms_planner.cli.help import Topic
from fms_planner.cli.options import OPTION_SETTINGS, OPTIONS_SETTING, options_wanted
from fms_planner.cli.plan_files import READING_SETTINGS, WRITING_SETTINGS
from fms_planner.cli.search import SEARCH_SETTINGS, search_from
from fms_planner.cli.settings import Setting, Settings, keys_of, table
from fms_planner.cli.values import NAME, NUMBER, PLACE, SWITCH, WHOLE
from fms_planner.cli.weather_settings import (
    FILTER_SETTINGS,
    NO_WEATHER_SETTING,
    SYNTHETIC_SETTING,
    WEATHER_SETTINGS,
    policy_from,
    weather_between,
)
from fms_planner.conformance import Criteria
from fms_planner.errors import InputError
from fms_planner.flight.sides import MOST_OPTIONS
from fms_planner.reroute import RerouteRequest
from fms_planner.weather import Weather

# These limit the new legs only. The filed legs are not checked against them.
_DEVIATION_KEYS = ("max_links", "max_turn_deg", "min_leg_m", "leg_floor_m")
_LEAST_SAVING_S = 300.0

REROUTE_SETTINGS = table(
    *READING_SETTINGS,
    Setting(
        "keep",
        Topic.REROUTING,
        NAME,
        "A fix that must stay in the route, or several with commas between them.",
        many=True,
    ),
    Setting(
        "position",
        Topic.REROUTING,
        PLACE,
        "Where the aircraft is now, to reroute it in flight: a position, an airport's code, or a "
        "name in --navdata.",
        default="at the first fix",
    ),
    Setting(
        "track_deg",
        Topic.REROUTING,
        NUMBER,
        "The aircraft's true track at --position, in degrees.",
        default="towards the next fix",
    ),
    Setting(
        "shortcuts",
        Topic.REROUTING,
        SWITCH,
        "Also offer clear direct legs between filed fixes, where they save time.",
    ),
    Setting(
        "shortcut_s",
        Topic.REROUTING,
        NUMBER,
        "The least time that one of the --shortcuts must save, in seconds.",
        default=_LEAST_SAVING_S,
    ),
    Setting(
        "predict",
        Topic.REROUTING,
        SWITCH,
        "Also look for conflicts on legs with no fixed path, such as climbs, headings and holds, "
        "by predicting how they are flown.",
    ),
    *AIRCRAFT_SETTINGS,
    replace(
        ALTITUDE_SETTING,
        help="The pressure altitude in feet of the legs that have none, and of the aircraft at "
        "--position.",
    ),
    Setting(
        "max_links",
        Topic.LIMITS,
        WHOLE,
        "The most legs of each deviation from the filed route. If none is found with so few, up "
        f"to {DEFAULT_MAX_LINKS} are used.",
        default=RerouteRequest.max_links,
    ),
    NAMED_FIXES_SETTING,
    *OPTION_SETTINGS,
    replace(OPTIONS_SETTING, default=f"{MOST_OPTIONS} for one plan, and 1 for several"),
    *WRITING_SETTINGS,
    *WEATHER_SETTINGS,
    SYNTHETIC_SETTING,
    NO_WEATHER_SETTING,
    *WIND_SETTINGS,
    *FORECAST_SETTINGS,
    replace(
        MEMBER_SETTING,
        help="One forecast of an ensemble, in place of --weather. The route must be clear in every "
        "member, whatever its probability.",
    ),
    *AIRSPACE_SETTINGS,
    *SEARCH_SETTINGS,
    *FILTER_SETTINGS,
    without=["growth"],  # a filed route is checked by true distances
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
    named_fixes = named_fixes_from(settings, navdata)
    criteria = _criteria(settings, routes)
    shortcut_s = settings.get("shortcut_s", _LEAST_SAVING_S) if settings.get("shortcuts") else None
    with settings.blamed():
        return RerouteRequest(
            criteria,
            options=options_wanted(settings, 1 if is_fleet else MOST_OPTIONS),
            shortcut_s=shortcut_s,
            formats=formats,
            named_fixes=named_fixes,
            **search_from(settings),
            **settings.given(*_DEVIATION_KEYS, "date"),
        )


def _criteria(settings: Settings, routes: Sequence[LegList]) -> Criteria:
    def weather() -> Sequence[Weather]:
        """Synthetic storms are made round the first route, with none on its ends."""
        placed = [leg.position for route in routes[:1] for leg in route if leg.is_placed]
        if "synthetic_seed" in settings and not placed:
            raise InputError(f"{settings.name('synthetic_seed')} needs a plan that can be read")
        return weather_between(settings, placed[:1] + placed[-1:])

    settings.require("top_margin_ft", "echo_tops")
    settings.require("temperature_c", "aircraft", "cas_kt", "mach")
    given = settings.given(*(x.name for x in fields(Criteria) if x.name not in _DEVIATION_KEYS))
    given |= wind_from(settings)
    is_timed = any(key in settings for key in keys_of((*FORECAST_SETTINGS, MEMBER_SETTING)))
    given["weather"] = forecasts_from(settings, weather) if is_timed else weather()
    with settings.blamed():
        return Criteria(**given, policy=policy_from(settings), zones=zones_from(settings))
