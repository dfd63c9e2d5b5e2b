"""Routes from the present position to a destination, and whether one is safe to set out on."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

from arinc_io.wgs84 import Position, geodesic, wrap_deg
from fms_planner.flight.grading import NEVER, Window
from fms_planner.flight.intercepts import direct_to
from fms_planner.flight.mission import Mission
from fms_planner.flight.request import Fix
from fms_planner.flight.schedule import schedules_of
from fms_planner.simulation.cycle import Cycle, Move, on_any_course, starting_at
from fms_planner.simulation.legs import initial_fix, legs_along
from fms_planner.simulation.turns import first_turns, manoeuvre_from
from fms_planner.units import KNOT_M_S

_PROGRESS = 0.7  # a route must close on its destination by this share of the near part's length
_TURN_BACK_SHARE = 0.05  # a first turn beyond the turn limit must save this share of the cost
_EARLY_S = 20.0  # the check may date a conflict this much too early, by its pieces and its guard


@dataclass(frozen=True, eq=False)
class Router:
    """Finds and judges routes within one cycle, with hazards forbidden during one window of time.

    The near part of a route is the first `near_s` seconds in which margins are forbidden. For each
    destination, `shut_m` has the least distance from it at which the aircraft has found the way
    shut.
    """

    cycle: Cycle
    window: Window
    near_s: float
    shut_m: Mapping[Fix, float]

    @property
    def clear_s(self) -> float:
        """When the near part ends, in seconds from the start of the move."""
        return max(self.window.margins_from_s, 0) + self.near_s

    @property
    def near_window(self) -> Window:
        return replace(self.window, until_s=min(self.window.until_s, self.clear_s + _EARLY_S))

    @property
    def windows(self) -> list[Window]:
        """The windows to search in, in the order of preference."""
        return list(dict.fromkeys((self.window, self.near_window)))

    def is_safe(self, move: Move) -> bool:
        """Whether a move is clear throughout, or is clear in the near part and makes progress.

        Without the test of progress, a route could put off a wall of storms for ever by flying
        along it.
        """
        if move.conflict is None or move.conflict_s < self.clear_s:
            return move.is_clear
        if move.destination is None or move.conflict.fix >= len(move.legs) - move.filed_legs:
            return True
        there = move.destination.position
        from_m = geodesic(self.cycle.here.position, there).length_m
        from_m = min(from_m, self.shut_m.get(move.destination, math.inf))
        gain_m = from_m - geodesic(move.conflict.start, there).length_m
        return gain_m >= _PROGRESS * self.near_s * move.schedule.least_tas_kt * KNOT_M_S

    def rest_of(self, destination: Fix) -> Move | None:
        """Check the active move against the latest weather, if it leads to that destination."""
        active = self.cycle.active
        if active is None or active.destination is not destination:
            return None
        return self.cycle.checked(active, self.window, is_begun=True)

    def safe_rest_of(self, destination: Fix) -> Move | None:
        rest = self.rest_of(destination)
        return rest if rest and self.is_safe(rest) else None

    def best(self, destination: Fix, *, may_turn_back: bool = True) -> Move | None:
        """Find a route that is clear throughout, or else one that is safe in the near part."""
        mission = self.cycle.mission_to(destination)
        for window in self.windows:
            if move := self.cheapest(self.ways(mission, window, may_turn_back=may_turn_back)):
                return move
        return self.cheapest(self._direct(mission)) if may_turn_back else None

    def gate(self, destination: Fix) -> Position:
        """Return where the way is likeliest to open, the least exposed route's first conflict."""
        if route := self.cycle.searched(on_any_course(self.cycle.mission_to(destination)), NEVER):
            move = Move(route.flight.legs, route.assessor.schedule, destination)
            if (checked := self.cycle.checked(move, self.window)) and checked.conflict:
                return checked.conflict.start
        return destination.position

    def cheapest(self, ways: Iterable[Move]) -> Move | None:
        """Return the cheapest safe move. One that turns back must be clearly the cheapest."""
        moves = filter(None, (self.cycle.checked(way, self.window) for way in ways))
        safe = filter(self.is_safe, moves)
        return min(safe, key=lambda x: x.cost * (1 + _TURN_BACK_SHARE * x.turns_back), default=None)

    def ways(
        self, mission: Mission, window: Window, *, may_turn_back: bool = True
    ) -> Iterator[Move]:
        """Yield a route from the present course, and one after a larger turn if that may help."""
        cycle, start, free = self.cycle, mission.request.start, None
        may_turn_back &= start.course_deg is not None
        if may_turn_back and (free := cycle.searched(on_any_course(mission), window)) is None:
            return
        if (
            window.margins_from_s > 0
        ):  # a narrow limit on the first turn must not trap it in a margin
            turn_deg = max(start.tolerance_deg, mission.request.limits.max_turn_deg)
            mission = starting_at(mission, replace(start, tolerance_deg=turn_deg))
        if route := cycle.searched(mission, window):
            yield Move(route.flight.legs, route.assessor.schedule, mission.request.goal)
        if free is None:
            return
        turn_deg = wrap_deg(free.flight.path.legs[0].course_deg - cycle.course_deg)
        if abs(turn_deg) > start.tolerance_deg or not route:
            climb = cycle.schedule(replace(mission, to_altitude_ft=None), free.assessor.level_ft)
            turns = first_turns(cycle, climb, free, 1 if turn_deg > 0 else -1, from_hold=not route)
            moves = (self._after(turn, mission, window) for turn in turns)
            yield from islice(filter(None, moves), 1)

    def _after(self, turn: Move, mission: Mission, window: Window) -> Move | None:
        """Join a turn, if it is clear, to a new route from where and when that turn ends."""
        cycle, (*legs, end) = self.cycle, turn.legs
        flown = cycle.checked(turn, window, is_begun=True)
        if not (flown and flown.is_clear):
            return None
        course_deg = geodesic(legs[-1].position, end.position).final_course_deg
        length_m, by_s = flown.trajectory.fixes_m[-1], flown.trajectory.duration_s
        feet = float(turn.schedule.altitude_ft(length_m, math.inf))
        after = cycle.later(mission, by_s, end.position, course_deg, feet)
        if (route := after.searched(after.mission, window.later(by_s))) is None:
            return None
        legs += [replace(end, fly_over=True), *route.flight.legs[1:]]
        # The turn is too tight for any higher speed than its own.
        factor = min(route.assessor.schedule.factor, turn.schedule.factor)
        schedule = cycle.schedule(mission, route.assessor.level_ft, factor)
        return Move(legs, schedule, mission.request.goal, turns_back=True)

    def _direct(self, mission: Mission) -> Iterator[Move]:
        """Yield one turn and a straight, for a destination that is too near for ordinary legs."""
        cycle, destination = self.cycle, mission.request.goal
        schedule = cycle.schedule(mission, schedules_of(mission)[0].cruise_ft)
        here = manoeuvre_from(cycle, schedule)
        for side in (1, -1) if destination.course_deg is None else ():
            if legs := legs_along(direct_to(here, destination.position, side).tracks):
                legs = [initial_fix(here.position), *legs]
                yield Move(legs, schedule, destination, turns_back=True)
