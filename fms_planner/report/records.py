"""Results as JSON-ready dictionaries. docs/command-line.md lists the keys."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import asdict
from itertools import pairwise
from typing import Any

from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.earth.area import Area
from fms_planner.flight.pathmap import FlightMap
from fms_planner.flight.request import Fix, FlightRequest
from fms_planner.flight.result import Flight, FlightPlan
from fms_planner.planning.request import TurnLimits
from fms_planner.report import NOTICE
from fms_planner.report.navlog import Entry, entries_of, fuel_model_name
from fms_planner.weather.field import Sources, as_sources, is_ignored, notes_of

Record = dict[str, Any]


def limits_record(performance: TurnPerformance, limits: TurnLimits) -> Record:
    return {
        "radius_m": performance.radius_m,
        "max_turn_deg": limits.max_turn_deg,
        "min_leg_m": limits.min_leg_m,
        "ground_speed_kt": performance.ground_speed_kt,
        **asdict(performance),
    }


def plan_record(plan: FlightPlan) -> Record:
    return {
        "status": "found" if plan.best else "no_route",
        "reason": plan.reason and plan.reason.value,
        "message": plan.message or None,
        "proof": plan.proof and asdict(plan.proof),
        "relaxation": plan.relaxation and asdict(plan.relaxation),
        "route": plan.best and flight_record(plan.best, plan.request.date),
        "paths": plan.best and _paths_record(plan.best),
        "work": plan.work,
        "complete": plan.complete,
        "zones": [region.name for region in plan.hazards.regions],
        "extra_cost": plan.extra_cost and round(plan.extra_cost, 6),
        "alternatives": [flight_record(flight, plan.request.date) for flight in plan.alternatives],
        **_conditions(plan.request, plan.weather, plan.hazards.area),
    }


def options_record(flights: Sequence[Flight], date: datetime.date) -> Record:
    """Each option's extra distance and time are counted from the first option's."""
    return {
        "options": [
            {
                "extra_m": round(flight.length_m - flights[0].length_m, 1),
                "extra_s": round(flight.time_s - flights[0].time_s, 1),
                "clearance_m": _finite(min(flight.clearances_m)),
                "route": flight_record(flight, date),
            }
            for flight in flights
        ]
    }


def _finite(length_m: float) -> float | None:
    return round(length_m, 1) if math.isfinite(length_m) else None


def map_record(paths: FlightMap, answers: Sequence[tuple[Fix, Flight | None]]) -> Record:
    return {
        "message": paths.message or None,
        "queries": [
            {
                "lat": fix.lat_deg,
                "lon": fix.lon_deg,
                "route": flight and flight_record(flight, paths.request.date),
            }
            for fix, flight in answers
        ],
        **_conditions(paths.request, paths.weather, paths.hazards.area),
    }


def weather_record(weather: Sources) -> Record:
    sources = [
        {
            "source": source.source,
            "time": source.time and f"{source.time:%Y-%m-%dT%H:%M:%SZ}",
            "synthetic": source.synthetic,
        }
        for source in as_sources(weather)
    ]
    return {
        "weather": {**sources[0], "sources": sources, "notes": notes_of(weather)},
        "no_weather": is_ignored(weather),
    }


def _conditions(request: FlightRequest, weather: Sources, area: Area) -> Record:
    return {
        "limits": {
            **limits_record(request.performance, request.limits),
            "max_links": request.limits.max_links,
        },
        **weather_record(weather),
        "area": {
            "lat": round(area.centre.lat_deg, 6),
            "lon": round(area.centre.lon_deg, 6),
            "rows": area.rows,
            "cols": area.cols,
            "cell_m": area.cell_m,
        },
        "notice": NOTICE,
    }


def flight_record(flight: Flight, date: datetime.date) -> Record:
    return {
        "links": flight.links,
        "cost": round(flight.cost, 1),
        "path_cost": round(flight.path_cost, 1),
        "turn_cost": round(flight.turn_cost, 1),
        "length_m": round(flight.length_m, 1),
        "time_s": round(flight.time_s, 1),
        "fuel_kg": flight.fuel_kg and round(flight.fuel_kg, 2),
        "fuel_model": fuel_model_name(flight),
        "highest_level": flight.highest_level,
        "waypoints": [
            {
                "ident": leg.ident,
                "lat": leg.lat_deg,
                "lon": leg.lon_deg,
                "altitude_ft": leg.altitude_ft,
                "path_terminator": leg.path_terminator,
                "turn_deg": round(turn.angle_deg, 3) + 0.0,
            }
            for leg, turn in zip(flight.legs, flight.path.turns, strict=True)
        ],
        "legs": [
            {
                "to": leg.leg.ident,
                "true_course_deg": round(leg.course_deg, 3) % 360,
                "length_m": round(leg.length_m, 1),
                "required_m": round(leg.required_m, 1),
                "margin_m": round(leg.margin_m, 1),
                "clearance_m": _finite(clearance_m),
                "time_s": round(times_s[1] - times_s[0], 1),
                **_entry_record(entry),
            }
            for leg, clearance_m, times_s, entry in zip(
                flight.path.legs,
                flight.clearances_m,
                pairwise(flight.times_s),
                entries_of(flight, date),
                strict=True,
            )
        ],
    }


def _paths_record(flight: Flight) -> Record:
    tracks_deg = {"expected": flight.expected_track_deg, "widest": flight.path.track_deg}
    return {name: (track_deg.round(6) + 0.0).tolist() for name, track_deg in tracks_deg.items()}


def _entry_record(entry: Entry) -> Record:
    record = {key: value and round(value, 2) for key, value in entry._asdict().items()}
    return {key: x and x % 360 if key.endswith("_deg") else x for key, x in record.items()}
