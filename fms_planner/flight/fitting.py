"""Routes over the points that a file can hold, or over published fixes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice

import numpy as np
import shapely

from arinc_io import Leg, NavData
from arinc_io.plans.clearance import suits_a_heading
from arinc_io.plans.formats import format_named
from arinc_io.plans.names import fresh_names, is_published
from arinc_io.wgs84 import travel
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.assessment import Assessor, Candidate
from fms_planner.flight.check import Finding
from fms_planner.flight.files import FileChecker, is_coarse, lattice_about
from fms_planner.flight.fix_graph import FixGraph
from fms_planner.flight.path import fly
from fms_planner.flight.request import FlightRequest, direct_legs, rounded_deg
from fms_planner.flight.trajectory import Trajectory
from fms_planner.flight.vectors import Vectors
from fms_planner.weather.resample import Mask

# The buffer of each further search, as a share of the format's worst rounding. Most routes need far
# less than all of it.
ROUNDING_SHARES = (0.05, 0.15, 0.4, 1.0)
MOST_FIXES = 300

_NEAR_STEPS, _FAR_STEPS = 3, 6  # of the lattice, to each side of a turn point
_MOST_VECTORS = 25
_GOOD_ENOUGH = 0.02  # the extra cost of rounding, below which nothing more is tried
_ARC_ROUNDING_M = 100.0  # keeps a straight stretch between two arcs
_NEAR_FT = 50.0  # if the slope between two fixes is this near the profile, no fix is added
_LEG_SPARE = 1.02  # a factor on the shortest leg, for rounding
_LEVEL_SPARE_M = 300.0
_FILE_WORK, _LATTICE_WORK, _NAMED_WORK = 300, 10_000, 100_000  # units for each leg


class Fitter:
    """Moves a route's turn points to where the request's formats, or published fixes, allow them.

    Every candidate that it returns has passed the check in each of those formats. Links are priced
    at the times of the guide. `objections` holds the findings on the last route refused.
    """

    def __init__(self, assessor: Assessor, guide: Trajectory) -> None:
        self._assessor, self._request = assessor, assessor.schedule.request
        self._files = FileChecker(self._request, assessor, guide)
        self._formats = [format_named(name) for name in self._request.formats]
        self._coarse = list(filter(is_coarse, self._formats))
        self.objections: list[Finding] = []

    def as_it_is(self, free: Candidate) -> list[Candidate]:
        """The route with its turn points unmoved, if it passes in every format."""
        verdict = self._in_files(free)
        return [verdict] if isinstance(verdict, Candidate) else []

    def representable(self, free: Candidate) -> list[Candidate]:
        """The route, with its turn points moved to where the formats can hold them."""
        if self._coarse:
            fitted = self._on_lattice(free, _NEAR_STEPS)
            if free.links > 1 and not is_good_enough(fitted, free):
                fitted += self._on_lattice(free, _FAR_STEPS)
            return fitted
        tracks = (leg.track for leg in free.flight.path.legs[:-1])
        has_headings = (suits_a_heading(x.start, x.end, self._request.date) for x in tracks)
        if "clearance" in self._request.formats and any(has_headings):
            return self._as_vectors(free)
        return self.as_it_is(free)

    def near_ways(self, navdata: NavData, ways: Sequence[Sequence[Leg]]) -> list[Candidate]:
        """Routes over the published fixes that are nearest to any of the ways."""
        area = self._assessor.environment.area
        start, goal = direct_legs(self._request)
        fixes, points_deg = _published(navdata)
        lines = shapely.MultiLineString([area.track_m([x.position for x in way]) for way in ways])
        points_m = area.track_m(points_deg)
        inside = np.flatnonzero(area.holds(points_m))
        inside = inside[self._files.costs.are_free(points_deg[inside])]
        apart_m = shapely.distance(lines, shapely.points(points_m[inside]))
        nearest = inside[np.argsort(apart_m, kind="stable")][:MOST_FIXES]
        points = [start, *(_rounded(fixes[index]) for index in nearest), goal]
        return self._over(points, np.ones((len(points), len(points)), bool))

    def _on_lattice(self, free: Candidate, reach: int) -> list[Candidate]:
        # The coarser lattice is part of the finer, so these points suit both.
        steps, legs = min(each.steps for each in self._coarse), free.flight.legs
        points, stages = [legs[0]], [0]
        for leg in legs[1:-1]:
            near = lattice_about(leg.position, steps, reach)
            points += [_rounded(Leg(leg.ident, *position)) for position in near]
            stages += [stages[-1] + 1] * len(near)
        stage = np.array([*stages, free.links])
        return self._over([*points, legs[-1]], stage[:, None] + 1 == stage)

    def _as_vectors(self, free: Candidate) -> list[Candidate]:
        legs = free.flight.legs
        vectors = Vectors(self._request, self._files.costs)
        for turns in islice(vectors.near(free.flight), _MOST_VECTORS):
            verdict = self._judge([legs[0], *(_rounded(Leg("", *x)) for x in turns), legs[-1]])
            if isinstance(verdict, Candidate):
                return [verdict]
        return []

    def _over(self, points: Sequence[Leg], allowed: Mask) -> list[Candidate]:
        readings = [[point.position for point in points]]
        lattices = {each.steps: each for each in self._coarse}
        readings += [self._files.as_read(points, each) for each in lattices.values()]
        graph = FixGraph(readings, allowed, self._request, self._files.costs)
        return graph.routes(lambda route: self._judge([points[i] for i in route]))

    def _judge(self, points: Sequence[Leg]) -> Candidate | list[Finding]:
        verdict = self._assessor.admit(points)
        if isinstance(verdict, Candidate):
            return self._in_files(verdict)
        self.objections = verdict
        return verdict

    def _in_files(self, candidate: Candidate) -> Candidate | list[Finding]:
        """Check the candidate in every format.

        Fixes are added where the cruise begins and ends, as far as the route then still passes.
        """
        options = [candidate]
        for end in (0, -1) if self._formats and not self._request.named_fixes else ():
            options += _with_level_fix(options[-1], end)
        for option in reversed(options):
            files = FileChecker(
                option.assessor.schedule.request, option.assessor, option.trajectory
            )
            if not (findings := files.findings(option.flight, self._formats)):
                return option
        self.objections = findings
        return findings


@lru_cache(maxsize=1)
def _published(navdata: NavData) -> tuple[list[Leg], Floats]:
    """The fixes that a route may turn at, and their positions. Listing a world's takes seconds."""
    fixes = [x.placing(Leg(x.ident, None, None)) for x in navdata.points() if x.is_routable]
    fixes = list(filter(is_published, fixes))
    return fixes, np.reshape([leg.position for leg in fixes], (-1, 2))


def by_named_fixes(
    navdata: NavData, assessor: Assessor, free: Sequence[Candidate]
) -> list[Candidate]:
    """Routes over the published fixes nearest to the free routes, or else to the direct line."""
    schedule, request = assessor.schedule, assessor.schedule.request
    ends = direct_legs(request)
    if free:
        fitter = Fitter(free[0].assessor, free[0].trajectory)
    else:
        path = fly(ends, request.performance)
        fitter = Fitter(assessor, Trajectory(path, schedule.mission.air, schedule))
    return fitter.near_ways(navdata, [each.flight.legs for each in free] or [ends])


def is_good_enough(fitted: Sequence[Candidate], free: Candidate) -> bool:
    return any(each.cost <= free.cost * (1 + _GOOD_ENOUGH) for each in fitted)


def rounding_m(request: FlightRequest, tries: int) -> float:
    """The buffer that a search keeps for the formats' rounding, after that many earlier tries."""
    moves_m = [format_named(name).rounding_m for name in request.formats]
    return (0, *ROUNDING_SHARES)[tries] * max([_ARC_ROUNDING_M * request.rf_arcs, *moves_m])


def moves_points(request: FlightRequest) -> bool:
    """Whether a format is so coarse that a route must be searched for anew to suit it."""
    return any(x == "clearance" or is_coarse(format_named(x)) for x in request.formats)


def fitting_work(request: FlightRequest) -> int:
    """The price of fitting one route to the request's formats, or of searching the named fixes."""
    each = _NAMED_WORK if request.named_fixes else _LATTICE_WORK * moves_points(request)
    return (each + _FILE_WORK * len(request.formats)) * request.limits.max_links


def _with_level_fix(candidate: Candidate, end: int) -> list[Candidate]:
    """The route with a fix added at the top of climb (end 0) or of descent (end -1).

    The fix is as near to that point as the limits allow. The list is empty if none is needed, or if
    the route does not pass with it.
    """
    trajectory, flight = candidate.trajectory, candidate.flight
    schedule = candidate.assessor.schedule
    off_ft = np.abs(trajectory.altitudes_ft - schedule.cruise_ft)
    along_m = float(trajectory.along_m[off_ft < off_ft.min() + 1][end])
    slope_ft = np.interp(along_m, trajectory.fixes_m, trajectory.altitude_ft(trajectory.fixes_m))
    index = int(np.searchsorted(trajectory.fixes_m[1:-1], along_m))
    leg, least_m = flight.path.legs[index], schedule.request.limits.min_leg_m * _LEG_SPARE
    if abs(slope_ft - trajectory.altitude_ft(along_m)) < _NEAR_FT or leg.length_m < 2 * least_m:
        return []
    # On the level side, because a new fix moves the profile a little.
    within_m = along_m - trajectory.fixes_m[index] + math.copysign(_LEVEL_SPARE_M, end)
    position = travel(
        leg.track.start, leg.course_deg, min(max(within_m, least_m), leg.length_m - least_m)
    )
    legs = list(flight.legs)
    name = next(fresh_names({each.ident.upper() for each in legs}, "LVL"))
    legs.insert(index + 1, _rounded(Leg(name, *position)))
    verdict = candidate.assessor.admit(legs)
    if not isinstance(verdict, Candidate):
        return []
    return [replace(verdict, flight=replace(verdict.flight, turn_cost=flight.turn_cost))]


def _rounded(leg: Leg) -> Leg:
    lat_deg, lon_deg = map(rounded_deg, leg.position)
    return replace(leg, lat_deg=lat_deg, lon_deg=lon_deg)
