"""Routes from the present position to a destination, and whether one is safe to set out on."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from arinc_io import Leg
from arinc_io.wgs84 import geodesic
from fms_planner.flight.assessment import Candidate
from fms_planner.flight.grading import Window
from fms_planner.flight.intercepts import direct_to, onto_line
from fms_planner.flight.manoeuvre import Line, Manoeuvre
from fms_planner.flight.mission import Mission
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.request import Fix
from fms_planner.simulation.cycle import Cycle, Move
from fms_planner.simulation.legs import initial_fix, legs_along
from fms_planner.units import KNOT_M_S

_TURN_BACK_DEG = 170.0  # the widest first turn whose side is still beyond doubt
_PROGRESS = 0.7  # the share of the near part that must bring the destination nearer
_MOST_REJOINS = 3
_PIECE_S = 10.0 + 2 * GUARD_S  # by which the check may place a conflict early


@dataclass(frozen=True, eq=False)
class Router:
    """Routes in one window of a cycle, whose near part lasts `near_s` after margins are forbidden.

    `shut_m` is how near to the goal the aircraft has been when it found the way shut.
    """

    cycle: Cycle
    window: Window
    near_s: float
    shut_m: float = math.inf

    @property
    def clear_s(self) -> float:
        return max(self.window.margins_from_s, 0) + self.near_s

    def is_safe(self, move: Move) -> bool:
        """Clear throughout; or through a near part that makes real progress.

        Without that progress a route could put a wall off for ever, by flying along it.
        """
        if move.conflict is None or move.conflict_s < self.clear_s:
            return move.is_clear
        if move.destination is None or move.conflict_fix >= len(move.legs) - move.filed_legs:
            return True
        there, is_goal = move.destination.position, move.destination is self._goal
        from_m = geodesic(self.cycle.here.position, there).length_m
        gain_m = min(from_m, self.shut_m if is_goal else math.inf)
        gain_m -= geodesic(move.conflict, there).length_m
        return gain_m >= _PROGRESS * self.near_s * move.schedule.least_tas_kt * KNOT_M_S

    def best(self, destination: Fix, *, may_turn_back: bool = True) -> Move | None:
        """The first safe one, in the order of preference."""
        moves = self._moves(destination, may_turn_back)
        return next((x for x in moves if x and self.is_safe(x)), None)

    def amended(self, filed: Sequence[Leg], first: int) -> Move | None:
        """Back onto the filed plan at its earliest fix from `first` on that will do."""
        for fix in range(first, min(first + _MOST_REJOINS, len(filed) - 1)):
            if filed[fix + 1].path_terminator == "RF" or filed[fix].fly_over:
                continue
            course_deg = geodesic(filed[fix].position, filed[fix + 1].position).initial_course_deg
            turn_deg = self.cycle.mission.request.limits.max_turn_deg
            rejoin = Fix(*filed[fix].position, None, course_deg, turn_deg)
            level = replace(self.cycle.mission_to(rejoin), to_altitude_ft=None)
            for mission in self._cones(level, may_turn_back=True):
                if (found := self.cycle.searched(mission, self.window)) is None:
                    continue
                move = self._as_move(found, self._goal)
                whole = replace(
                    move,
                    legs=[
                        *move.legs[:-1],
                        Leg(filed[fix].ident, *rejoin.position),
                        *filed[fix + 1 :],
                    ],
                    schedule=self.cycle.schedule(self.cycle.mission, move.schedule.cruise_ft),
                    filed_legs=len(filed) - fix - 1,
                )
                if (checked := self.cycle.checked(whole, self.window)) and self.is_safe(checked):
                    return checked
        return self.best(self._goal)

    @property
    def _goal(self) -> Fix:
        return self.cycle.mission.request.goal

    def _moves(self, destination: Fix, may_turn_back: bool) -> Iterator[Move | None]:
        cycle, near = self.cycle, replace(self.window, until_s=self.clear_s + _PIECE_S)
        windows = [self.window, *[near] * (near.until_s < self.window.until_s)]
        for mission in self._cones(cycle.mission_to(destination), may_turn_back):
            for window in windows:
                if found := cycle.searched(mission, window):
                    yield cycle.checked(self._as_move(found, destination), self.window)
        if may_turn_back and destination.course_deg is None:
            yield from self._direct(destination)

    def _cones(self, mission: Mission, may_turn_back: bool) -> Iterator[Mission]:
        yield mission
        start = mission.request.start
        if may_turn_back and start.course_deg is not None and start.tolerance_deg < _TURN_BACK_DEG:
            start = replace(start, tolerance_deg=_TURN_BACK_DEG)
            yield replace(mission, request=replace(mission.request, start=start))

    def _as_move(self, found: Candidate, destination: Fix) -> Move:
        """A large first turn becomes arcs, so that it is flown and checked again just as planned."""
        legs, schedule, first = (
            found.flight.legs,
            found.assessor.schedule,
            found.flight.path.legs[0],
        )
        turn_deg, here = first.entry.angle_deg, self.cycle.here
        if abs(turn_deg) <= max(here.tolerance_deg, schedule.request.limits.max_turn_deg):
            return Move(legs, schedule, destination)
        start = Manoeuvre(
            legs[0].position, first.course_deg - turn_deg, schedule.request.performance
        )
        line, side = Line(legs[0].position, first.course_deg), 1 if turn_deg > 0 else -1
        arcs = legs_along(onto_line(start, line, side, 90).tracks)
        return Move([legs[0], *arcs, *legs[1:]], schedule, destination, turns_back=True)

    def _direct(self, destination: Fix) -> Iterator[Move | None]:
        """One turn and a straight, for a destination that is too near or behind for any legs."""
        cycle = self.cycle
        mission = cycle.mission_to(destination)
        schedule = cycle.schedule(mission, cycle.level.request.altitude_ft or 0)
        here = Manoeuvre(cycle.here.position, cycle.course_deg, schedule.request.performance)
        ways = (direct_to(here, destination.position, side) for side in (1, -1))
        for way in sorted(ways, key=lambda each: each.length_m):
            if legs := legs_along(way.tracks):
                legs = [initial_fix(here.position), *legs]
                yield cycle.checked(Move(legs, schedule, destination, turns_back=True), self.window)
