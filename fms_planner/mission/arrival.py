"""Meeting a required time of arrival: by speed, and then by a longer route."""

import math
from dataclasses import replace

import numpy as np
import shapely

from arinc_io.plans.formats import format_named
from fms_planner.flight.files import Files
from fms_planner.flight.inspector import Inspector
from fms_planner.mission.schedule import Programme, Schedule
from fms_planner.mission.solver import Solver, Voyage
from fms_planner.weather.hazards import Region

TOLERANCE_S = 5.0
_SPARE = 1.03  # turns are sized for this much more speed, so that the pace can be trimmed up
_WALL_PLACES = (0.5, 0.35, 0.65, 0.2, 0.8)  # along the straight line
_WALL_SIZES = 8
_HALVINGS = 14
_NEAR_ENOUGH_S = 20.0  # a stretch that is this much too long is not worth shortening


class Arrival:
    """A route is made longer by a wall across the straight line, which the search must go round.

    So a stretched route keeps the same limits and passes the same checks as any other.
    """

    def __init__(self, solver: Solver, programme: Programme, required_s: float) -> None:
        self._solver, self._required_s = solver, required_s
        self._slowest, self._fastest = (replace(programme, pace=p) for p in programme.paces())
        self._direct = [v for p in (self._fastest, self._slowest) if (v := solver.solve(p))]

    def window_s(self) -> tuple[float, float] | None:
        """The earliest and the latest arrival of any route found."""
        for size_m in np.linspace(self._longest_wall_m(), 0, _WALL_SIZES, endpoint=False):
            if stretched := self._walled(_WALL_PLACES[0], size_m):
                break
        times_s = [voyage.flight.time_s for voyage in (*self._direct, stretched) if voyage]
        return (min(times_s), max(times_s)) if times_s else None

    def meet(self) -> Voyage | None:
        earliest_s = min((voyage.flight.time_s for voyage in self._direct), default=0)
        if self._required_s < earliest_s - TOLERANCE_S:
            return None
        stretched = (self._by_stretching(place) for place in _WALL_PLACES)
        return self._by_speed() or next(filter(None, stretched), None)

    def _by_speed(self) -> Voyage | None:
        """The best route depends on the pace, and the pace on the route."""
        for first in self._direct:
            voyage: Voyage | None = first
            for _ in range(4):
                if voyage is None:
                    break
                pace = self._pace_for(voyage)
                spare = min(_SPARE, self._fastest.pace / pace)
                again = self._solver.solve(replace(self._slowest, pace=pace), spare=spare)
                if trimmed := [t for v in (again, voyage) if v and (t := self._trimmed(v))]:
                    return min(trimmed, key=lambda each: each.cost)
                voyage = again if self._slowest.pace < pace < self._fastest.pace else None
        return None

    def _by_stretching(self, place: float) -> Voyage | None:
        """The smallest wall that makes the slowest flight late enough."""
        short_m, long_m, best = 0.0, self._longest_wall_m(), None
        for halving in range(_HALVINGS):
            size_m = (short_m + long_m) / 2 if halving else long_m
            voyage = self._walled(place, size_m)
            late_s = voyage.flight.time_s - self._required_s if voyage else math.inf
            if voyage and late_s >= -TOLERANCE_S and (trimmed := self._trimmed(voyage)):
                best = trimmed
                if late_s < _NEAR_ENOUGH_S:
                    break
            short_m, long_m = (size_m, long_m) if late_s < 0 else (short_m, size_m)
            if short_m == long_m:
                break
        return best

    def _longest_wall_m(self) -> float:
        return 0.95 * max(self._solver.sky.area.width_m, self._solver.sky.area.height_m) / 2

    def _walled(self, place: float, half_m: float) -> Voyage | None:
        request, area = self._slowest.mission.request, self._solver.sky.area
        start, goal = (
            np.array(area.point_m(fix.position)) for fix in (request.start, request.goal)
        )
        (east, north), middle = goal - start, start + place * (goal - start)
        across = np.array([north, -east]) * half_m / max(math.hypot(east, north), 1)
        band = shapely.LineString([middle - across, middle + across]).buffer(20, quad_segs=1)
        wall = band.intersection(shapely.box(0, 0, area.width_m, area.height_m))
        spare = min(_SPARE, self._fastest.pace / self._slowest.pace)
        return self._solver.solve(self._slowest, [Region(wall, math.inf, "the stretch")], spare)

    def _pace_for(self, voyage: Voyage) -> float:
        """Within the aircraft's range, the nearest to being on time along that route."""
        pace = voyage.programme.pace
        for _ in range(6):
            flown = replace(voyage.programme, pace=pace)
            time_s = Schedule(voyage.flight.legs, flown, voyage.plan.request.performance).duration_s
            pace *= (time_s / self._required_s) ** (1 - self._wind_share(pace) / 2)
            pace = min(max(pace, self._slowest.pace), self._fastest.pace)
        return pace

    def _wind_share(self, pace: float) -> float:
        """A headwind makes the time so sensitive to the pace that a full step would overshoot."""
        tas_kt = self._slowest.usual_at(self._slowest.cruise_ft).tas_kt * pace
        return min(self._slowest.mission.wind.speed_kt / tas_kt, 1)

    def _trimmed(self, voyage: Voyage) -> Voyage | None:
        """The same legs at the pace that is on time, checked anew for that pace."""
        programme = replace(voyage.programme, pace=self._pace_for(voyage))
        request, inspector = programme.request(), Inspector(voyage.plan.hazards)
        flight = inspector.admit(voyage.flight.legs, request, voyage.flight.path_cost)
        formats = [format_named(name) for name in request.formats]
        if isinstance(flight, list) or Files(request, inspector).findings(flight, formats):
            return None
        trimmed = self._solver.audited(replace(voyage.plan, request=request), flight, programme)
        on_time = abs(trimmed.flight.time_s - self._required_s) <= TOLERANCE_S
        safe = trimmed.risk <= programme.mission.max_risk + 1e-9 and self._solver.is_sound(trimmed)
        return trimmed if on_time and safe else None
