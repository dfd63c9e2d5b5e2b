"""The scene of a simulation: the true weather, the routes that were planned, and the track."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from fms_planner.earth.geodesy import Floats
from fms_planner.flight.drawing import DrawnHazards
from fms_planner.report.charts.hazards import beyond_their_area, hazard_notes, zone_shapes
from fms_planner.report.charts.routes import along_geodesics, leg_shape
from fms_planner.report.charts.scene import (
    END,
    ROUTE_COLOUR,
    Moment,
    Route,
    Scene,
    Shape,
    Style,
    point,
)
from fms_planner.report.charts.view import View
from fms_planner.report.simulation_text import (
    cycles_of,
    end_reason,
    simulation_headline,
    summary_rows,
)
from fms_planner.report.tables import as_text, simulation_rows
from fms_planner.report.text import clock
from fms_planner.simulation import Simulation, SimulationResult
from fms_planner.simulation.world import World
from fms_planner.weather.field import as_sources

TRACK = Style("Flown track", ROUTE_COLOUR, 2.2)
_PLANNED = Style("Planned routes", "#000000", 0.8, (5, 3))
_FILED = Style("Filed route", "#777777", 1.2, (1, 2))
_ALTERNATE = Style("Alternates", "#000000", 7, marker="square")


def simulation_scene(simulation: Simulation, result: SimulationResult) -> Scene:
    world, request = World(simulation), simulation.mission.request
    # A flight that could not set out has no track, and stays at its start.
    track_deg = result.track[:, 1:3] if len(result.track) else np.array([request.start.position])
    rows = simulation_rows(result)
    legs = as_text(rows)
    planned = [
        replace(
            leg_shape(_PLANNED, along_geodesics(_ends_deg(row)), text, None),
            name=f"Route {row['route']}, leg {row['leg']}",
            span_s=(row["from_s"], row["until_s"]),
        )
        for row, text in zip(rows, legs, strict=True)
    ]
    view = View.around(
        np.vstack([track_deg, request.goal.position, *(x.parts_deg[0] for x in planned)])
    )
    filed = [leg.position for leg in simulation.filed_legs]
    places = [
        point(END, request.start.position, request.start.ident or "START"),
        point(END, request.goal.position, request.goal.ident or "GOAL"),
        *(point(_ALTERNATE, each.position, each.ident) for each in simulation.alternates),
    ]
    (forecast,), overview_s = simulation.mission.members, _closest_s(world, result)
    frames = as_sources(forecast.frames)
    moves = bool(frames[1:] or forecast.motion)

    @lru_cache(maxsize=2)
    def placed_at(at_s: float) -> Moment:
        hazards = beyond_their_area(DrawnHazards(world.environment_at(at_s)), view, 1)
        return Moment(hazards, hazards.start_ft, 0)

    def hazards_at(time_s: float | None) -> Moment:
        """Weather that stands still is placed only once."""
        return placed_at((overview_s if time_s is None else time_s) if moves else 0)

    def position_at(time_s: float) -> Floats:
        return np.asarray(track_deg[min(int(time_s), len(track_deg) - 1)])

    reason = end_reason(result)
    why = ", the closest approach to a storm" * (result.closest_approach_m is not None)
    return Scene(
        simulation_headline(result),
        view,
        [
            *zone_shapes(hazards_at(None).hazards),
            *([Shape(_FILED, [along_geodesics(filed)])] if filed[1:] else []),
            *planned,
            *_track(result, track_deg),
            *places,
        ],
        [Route("Flight", ROUTE_COLOUR, dict(summary_rows([result])), legs, position_at)],
        remarks=[f"{clock(x['t_s'])} {x['action']}: {x['reason']}" for x in cycles_of(result)],
        sources=frames,
        notes=[
            *([f"Reason: {reason}."] if reason else []),
            *hazard_notes(hazards_at(None).hazards),
        ],
        hazards_at=hazards_at,
        weather_moves=moves,
        duration_s=result.time_s,
        overview=f"The weather and the aircraft are drawn at {clock(overview_s)}{why}.",
        overview_s=overview_s,
    )


def _ends_deg(row: dict[str, float]) -> list[tuple[float, float]]:
    return [(row["from_lat_deg"], row["from_lon_deg"]), (row["lat_deg"], row["lon_deg"])]


def _closest_s(world: World, result: SimulationResult) -> float:
    track = result.track
    if result.closest_approach_m is None:
        return 0.0
    return float(track[world.encounters(track[:, 0], track[:, 1:3], track[:, 3])[1].argmin(), 0])


def _track(result: SimulationResult, track_deg: Floats) -> Iterator[Shape]:
    """The track in stretches from one cycle to the next, each with what that cycle decided."""
    cycles = cycles_of(result)
    ends_s = [*(cycle["t_s"] for cycle in cycles[1:]), result.time_s]
    for cycle, until_s in zip(cycles, ends_s, strict=True):
        figures = {"Action": cycle["action"], "Reason": cycle["reason"]}
        if len(points_deg := track_deg[cycle["t_s"] : until_s + 1]) > 1:
            name = f"From {clock(cycle['t_s'])} to {clock(until_s)}"
            yield Shape(TRACK, [points_deg], name, figures)
