"""The settings of a flight, and the request and weather that they describe."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from arinc_io import NavData
from fms_planner.cli.aircraft import AIRCRAFT_SETTINGS, Flying
from fms_planner.cli.airspace import AIRSPACE_SETTINGS, zones_from
from fms_planner.cli.ends import END_SETTINGS, ends_from, navdata_from
from fms_planner.cli.kinds import (
    BOX,
    CHOICE,
    LAYER,
    NUMBER,
    WHOLE,
)
from fms_planner.cli.settings import Setting, Settings
from fms_planner.cli.weather import WEATHER_SETTINGS, policy_from, read_files
from fms_planner.earth.geodesy import Position, midpoint
from fms_planner.errors import InputError
from fms_planner.flight import FlightRequest
from fms_planner.planning.method import ActionGrid
from fms_planner.planning.request import TurnCost
from fms_planner.weather import Weather, no_weather, synthetic_storms

SCENARIO_SETTINGS = (
    *END_SETTINGS,
    *WEATHER_SETTINGS,
    Setting("synthetic_seed", WHOLE, "Generate synthetic storms instead.", rivals="weather"),
    *AIRSPACE_SETTINGS,
    Setting("layer", LAYER, "A NumPy grid of weights to add.", many=True),
    Setting("link_cost", CHOICE, "exact (default), or scan for the paper's mean of cells."),
    Setting("block_from_weight", NUMBER, "Block cells and zones of this weight or more."),
    Setting("turn_cost_m", NUMBER, "Weighted metres charged for each turn."),
    Setting("turn_cost_per_deg_m", NUMBER, "And for each degree of it."),
    Setting("turn_cost_per_deg2_m", NUMBER, "And for each degree squared."),
    *AIRCRAFT_SETTINGS,
    Setting("max_links", WHOLE, "Most legs. [default: 8]"),
    Setting("area", BOX, "Planning area. [default: both ends, with room for detours]"),
    Setting("cell_m", NUMBER, "Planning cell size. [default: to suit the area]"),
    Setting(
        "effort", CHOICE, "fast, normal, thorough, or small for the least memory. [default: normal]"
    ),
    Setting("method", CHOICE, "lines (default), or action-grid for the paper's search."),
    Setting("node_spacing_cells", NUMBER, "Action grid: node spacing. [default: 2]"),
    Setting("heading_cones", WHOLE, "Action grid: H. [default: 24]"),
    Setting("turn_choices", WHOLE, "Action grid: m. [default: 5]"),
    Setting("length_choices", WHOLE, "Action grid: l. [default: 5]"),
    Setting("length_step_m", NUMBER, "Action grid: step in length. [default: the node spacing]"),
)
_TURN_COST_KEYS = {
    "fixed_m": "turn_cost_m",
    "per_deg_m": "turn_cost_per_deg_m",
    "per_deg2_m": "turn_cost_per_deg2_m",
}


def request_from(
    settings: Settings, flying: Flying, navdata: NavData | None = None
) -> FlightRequest:
    start, goal = ends_from(settings, navdata or navdata_from(settings))
    with settings.blamed():
        return FlightRequest(
            start,
            goal,
            flying.performance,
            flying.limits,
            flying.altitude_ft,
            policy_from(settings),
            method=method_from(settings),
            zones=zones_from(settings),
            layers=settings.get("layer", ()),
            turn_cost=turn_cost_from(settings),
            **settings.given(
                "area", "cell_m", "effort", "link_cost", "block_from_weight", "depart"
            ),
        )


def weather_from(settings: Settings, request: FlightRequest) -> tuple[Weather, ...]:
    return weather_between(settings, (request.start.position, request.goal.position))


def weather_between(settings: Settings, ends: Sequence[Position]) -> tuple[Weather, ...]:
    if settings.get("no_weather"):
        return (no_weather(),)
    if settings.get("weather"):
        return read_files(settings["weather"], settings)
    if "synthetic_seed" not in settings:
        neither = ", or --no-weather to plan round areas alone" * settings.knows("no_weather")
        raise InputError(f"give --weather, or --synthetic-seed for made-up storms{neither}")
    return (_synthetic(settings["synthetic_seed"], settings, ends),)


def weather_of(source: Path | int, settings: Settings, request: FlightRequest) -> Weather:
    if not isinstance(source, int):
        return read_files([source], settings)[0]
    return _synthetic(source, settings, (request.start.position, request.goal.position))


def _synthetic(seed: int, settings: Settings, ends: Sequence[Position]) -> Weather:
    with settings.blamed():
        return synthetic_storms(midpoint(*ends), seed, keep_clear=ends)


def method_from(settings: Settings) -> str | ActionGrid:
    method: str = settings.get("method", "lines")
    details = settings.given(*(field.name for field in fields(ActionGrid)))
    if details and method != "action-grid":
        raise InputError(f"{settings.name(next(iter(details)))} needs --method action-grid")
    return ActionGrid(**details) if details else method


def turn_cost_from(settings: Settings) -> TurnCost | None:
    terms = settings.renamed(_TURN_COST_KEYS)
    with settings.blamed(**_TURN_COST_KEYS):
        return TurnCost(**terms) if terms else None
