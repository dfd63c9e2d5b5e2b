"""From a planar route to legs on the earth, which become a flight only by passing every check."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from arinc_io import Leg
from arinc_io.plans.names import fresh_names
from arinc_io.wgs84 import Position, geodesic
from fms_planner.flight.check import Bounds, Finding, check_clearance, check_limits, check_turns
from fms_planner.flight.clearance import Clearances, Obstacles
from fms_planner.flight.path import FlownPath, fly
from fms_planner.flight.request import Fix, FlightRequest, rounded_deg
from fms_planner.flight.result import Flight
from fms_planner.planning.result import Route
from fms_planner.weather.hazards import HazardMap


class Inspector:
    def __init__(self, hazards: HazardMap) -> None:
        self._area, self._levels = hazards.area, hazards.grown_levels
        self.obstacles = Obstacles(hazards)

    def inspect(self, route: Route, request: FlightRequest) -> Flight | list[Finding]:
        earth = zip(*self._area.to_earth(*route.points_m.T), strict=True)
        points = [Leg("", rounded_deg(lat_deg), rounded_deg(lon_deg)) for lat_deg, lon_deg in earth]
        for index, end in ((0, request.start), (-1, request.goal)):
            if not end.gate_m:  # where a route crosses a gate is not the gate's fix
                points[index] = end_leg(end, "GOAL" if index else "START")
        return self.admit(points, request, route.path_cost)

    def admit(
        self, points: Sequence[Leg], request: FlightRequest, planar_cost: float
    ) -> Flight | list[Finding]:
        """Points with no name get one. The cost is that of the links on the area's plane."""
        names = fresh_names({point.ident.upper() for point in points})
        legs = tuple(
            replace(
                point,
                ident=point.ident or next(names),
                path_terminator="TF" if index else "IF",
                altitude_ft=request.altitude_ft,
            )
            for index, point in enumerate(points)
        )
        path, clearances, findings = self.examine(legs, request)
        if findings:
            return findings
        spans_m = np.diff(self._area.track_m([leg.position for leg in legs]), axis=0)
        unstretched = sum(leg.length_m for leg in path.legs) / float(np.hypot(*spans_m.T).sum())
        path_cost, price = planar_cost * unstretched, request.turn_cost
        turn_cost = (
            sum(price.of(abs(turn.angle_deg)) for turn in path.turns[1:-1]) if price else 0.0
        )
        highest_level = self._highest_level(path)
        return Flight(legs, path, path_cost, turn_cost, clearances.of_legs_m(path), highest_level)

    def examine(
        self, legs: Sequence[Leg], request: FlightRequest, *, with_limits: bool = True
    ) -> tuple[FlownPath, Clearances, list[Finding]]:
        start, goal = request.start, request.goal
        courses_deg = course_at(start, legs[0].position), course_at(goal, legs[-1].position)
        path = fly(legs, request.performance, *courses_deg)
        clearances = self.obstacles.clearances(path)
        findings = check_turns(path) + check_clearance(clearances)
        if with_limits:
            findings += check_limits(
                path, Bounds.of(request.limits, start.tolerance_deg, goal.tolerance_deg)
            )
        if len(path.legs) < len(legs) - 1:  # rounding has made one point of two
            findings.append(Finding("min-leg", 1, request.limits.min_leg_m, 0))
        return path, clearances, findings

    def _highest_level(self, path: FlownPath) -> int:
        track = shapely.LineString(self._area.track_m(path.track_deg))
        points_m = shapely.get_coordinates(track.segmentize(self._area.cell_m / 8))
        cols, rows = (points_m // self._area.cell_m).astype(int).T
        return int(self._levels[rows, cols].max())


def end_leg(fix: Fix, default_ident: str) -> Leg:
    return Leg(fix.ident or default_ident, *fix.position, kind=fix.kind, region=fix.region)


def course_at(fix: Fix, position: Position) -> float | None:
    """The fix's course, carried along its gate to where the route crosses."""
    if fix.course_deg is None or not fix.gate_m:
        return fix.course_deg
    return fix.course_deg + geodesic(fix.position, position).convergence_deg
