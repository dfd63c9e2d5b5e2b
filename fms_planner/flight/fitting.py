"""Routes over the points that a file can hold, or over published fixes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import shapely

from arinc_io import Leg, NavData
from arinc_io.plans.formats import format_named
from arinc_io.plans.names import is_published
from fms_planner.flight.chains import Chains
from fms_planner.flight.check import Finding
from fms_planner.flight.files import Files, is_coarse, lattice_about
from fms_planner.flight.inspector import Inspector, end_leg
from fms_planner.flight.request import FlightRequest, rounded_deg
from fms_planner.flight.result import Flight
from fms_planner.flight.room import Room
from fms_planner.flight.spoken import SpokenRoutes
from fms_planner.weather.hazards import HazardMap
from fms_planner.weather.resample import Mask

MOST_FIXES = 300
_NEAR_STEPS, _FAR_STEPS = 3, 6  # of the lattice, to each side of a turn point
_MOST_SPOKEN = 25
_GOOD_ENOUGH = 0.02  # the extra cost of rounding, below which nothing more is tried


class Fitter:
    """Every flight that it gives has passed the checker in each of the request's formats.

    `objections` are the last findings against one that it did not give.
    """

    def __init__(self, request: FlightRequest, hazards: HazardMap) -> None:
        self.objections: list[Finding] = []
        self._request, self._area = request, hazards.area
        self._inspector = Inspector(hazards)
        self._files = Files(request, self._inspector)
        self._formats = [format_named(name) for name in request.formats]
        self._coarse = list(filter(is_coarse, self._formats))
        self._costs = Room(request, hazards).cost_map(shapely.Polygon())

    def representable(self, flight: Flight) -> list[Flight]:
        """The flight, with its turn points moved to where the formats can hold them."""
        if self._coarse:
            flights = self._on_lattice(flight, _NEAR_STEPS)
            if flight.links > 1 and not is_good_enough(flights, flight):
                flights += self._on_lattice(flight, _FAR_STEPS)
            return flights
        if "clearance" in self._request.formats and flight.links > 1:
            return self._spoken(flight)
        findings = self._files.findings(flight, self._formats)
        self.objections = findings or self.objections
        return [] if findings else [flight]

    def _on_lattice(self, flight: Flight, reach: int) -> list[Flight]:
        # The coarser lattice is part of the finer, so these points suit both.
        steps = min(each.steps for each in self._coarse)
        points, stages = [flight.legs[0]], [0]
        for leg in flight.legs[1:-1]:
            near = lattice_about(leg.position, steps, reach)
            points += [_rounded(Leg(leg.ident, *position)) for position in near]
            stages += [stages[-1] + 1] * len(near)
        stage = np.array([*stages, flight.links])
        return self._over([*points, flight.legs[-1]], stage[:, None] + 1 == stage)

    def _spoken(self, flight: Flight) -> list[Flight]:
        routes = SpokenRoutes(self._request, self._area, self._costs).near(flight)
        for positions, cost in islice(routes, _MOST_SPOKEN):
            turns = [_rounded(Leg("", *position)) for position in positions]
            verdict = self._judge([flight.legs[0], *turns, flight.legs[-1]], cost)
            if isinstance(verdict, Flight):
                return [verdict]
        return []

    def by_named_fixes(self, navdata: NavData, free: Sequence[Flight]) -> list[Flight]:
        """Over the fixes nearest to the free routes, or without any to the direct line."""
        start, goal = end_leg(self._request.start, "START"), end_leg(self._request.goal, "GOAL")
        fixes = [
            point.placing(Leg(point.ident, None, None))
            for point in navdata.points()
            if point.is_routable
        ]
        fixes = [leg for leg in fixes if is_published(leg)]
        ways = [flight.legs for flight in free] or [(start, goal)]
        lines = shapely.MultiLineString(
            [self._area.track_m([x.position for x in way]) for way in ways]
        )
        points_m = self._area.track_m(np.reshape([leg.position for leg in fixes], (-1, 2)))
        inside = np.flatnonzero(
            ((points_m > 0) & (points_m < (self._area.width_m, self._area.height_m))).all(axis=1)
        )
        apart_m = shapely.distance(lines, shapely.points(points_m[inside]))
        nearest = (fixes[index] for index in inside[np.argsort(apart_m, kind="stable")])
        clear = (leg for leg in nearest if self._inspector.obstacles.is_clear(leg.position))
        points = [start, *map(_rounded, islice(clear, MOST_FIXES)), goal]
        return self._over(points, np.ones((len(points), len(points)), bool))

    def _over(self, points: Sequence[Leg], allowed: Mask) -> list[Flight]:
        readings = [[point.position for point in points]]
        lattices = {each.steps: each for each in self._coarse}
        readings += [self._files.as_read(points, each) for each in lattices.values()]
        chains = Chains(readings, allowed, self._request, self._area, self._costs)
        return chains.flights(lambda chain, cost: self._judge([points[i] for i in chain], cost))

    def _judge(self, points: Sequence[Leg], planar_cost: float) -> Flight | list[Finding]:
        verdict = self._inspector.admit(points, self._request, planar_cost)
        if isinstance(verdict, Flight):
            verdict = self._files.findings(verdict, self._formats) or verdict
        if not isinstance(verdict, Flight):
            self.objections = verdict
        return verdict


def is_good_enough(flights: Sequence[Flight], free: Flight) -> bool:
    return any(flight.cost <= free.cost * (1 + _GOOD_ENOUGH) for flight in flights)


def _rounded(leg: Leg) -> Leg:
    lat_deg, lon_deg = map(rounded_deg, leg.position)
    return replace(leg, lat_deg=lat_deg, lon_deg=lon_deg)
