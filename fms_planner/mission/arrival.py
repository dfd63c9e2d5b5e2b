"""Meeting a required time of arrival: by speed, and then by a longer route."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from arinc_io.plans.formats import format_named
from fms_planner.flight.files import Files
from fms_planner.flight.inspector import Inspector
from fms_planner.mission.schedule import Programme, Schedule
from fms_planner.mission.solver import Solver, Voyage
from fms_planner.units import KNOT_M_S
from fms_planner.weather.hazards import Region

TOLERANCE_S = 5.0
_SPARE = 1.03  # turns are sized for this much more speed, so that the pace can be trimmed up
_WALL_PLACES = (0.5, 0.35, 0.65, 0.2, 0.8)  # along the straight line
_WINDOW_HALVINGS = 7
_HALVINGS = 14
_PACES = 7  # from the slowest to the fastest, tried if either has no route
_NEAR_ENOUGH_S = 20.0  # a stretch that is this much too long is not worth shortening


class Arrival:
    """A route is made longer by a wall across the straight line, which the search must go round.

    So a stretched route keeps the same limits and passes the same checks as any other.
    """

    def __init__(self, solver: Solver, programme: Programme, required_s: float) -> None:
        self._solver, self._required_s = solver, required_s
        self._slowest, self._fastest = (replace(programme, pace=p) for p in programme.paces())
        self._stretched: dict[tuple[float, float], Voyage | None] = {}
        least, most = self._slowest.pace, self._fastest.pace
        self._direct = self._at_paces([most, least])
        if least < most and len(self._direct) < 2:  # a gap may be open at a pace in between
            between = [*np.linspace(least, most, _PACES).tolist(), programme.pace]
            self._direct += self._at_paces(pace for pace in between if least < pace < most)

    def _at_paces(self, paces: Iterable[float]) -> list[Voyage]:
        programmes = (replace(self._slowest, pace=pace) for pace in dict.fromkeys(paces))
        return list(filter(None, map(self._solver.solve, programmes)))

    def window_s(self) -> tuple[float, float] | None:
        """The earliest and the latest arrival of any route found."""
        times_s = [voyage.flight.time_s for voyage in self.found]
        return (min(times_s), max(times_s)) if times_s else None

    @cached_property
    def found(self) -> list[Voyage]:
        """The direct routes, and those stretched on the way to the largest wall that leaves one."""
        short_m, long_m, found = 0.0, self._longest_wall_m(), list(self._direct)
        for halving in range(_WINDOW_HALVINGS):
            size_m = (short_m + long_m) / 2 if halving else long_m
            voyage = self._walled(_WALL_PLACES[0], size_m)
            found += [voyage] if voyage else []
            short_m, long_m = (size_m, long_m) if voyage else (short_m, size_m)
            if short_m == long_m:
                break
        return found

    def meet(self) -> Voyage | None:
        earliest_s = min((voyage.flight.time_s for voyage in self._direct), default=0)
        places = _WALL_PLACES if self._required_s >= earliest_s else ()
        return self._by_speed() or next(filter(None, map(self._by_stretching, places)), None)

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
            if long_m - short_m < self._finest_m:
                break
        return best

    @property
    def _finest_m(self) -> float:
        """A change in the wall's size that moves the arrival by about a second."""
        return float(self._slowest.tas_kt(self._slowest.cruise_ft)) * KNOT_M_S / 2

    def _longest_wall_m(self) -> float:
        return 0.95 * max(self._solver.sky.area.width_m, self._solver.sky.area.height_m) / 2

    def _walled(self, place: float, half_m: float) -> Voyage | None:
        if (place, half_m) not in self._stretched:
            self._stretched[place, half_m] = self._round_a_wall(place, half_m)
        return self._stretched[place, half_m]

    def _round_a_wall(self, place: float, half_m: float) -> Voyage | None:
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
