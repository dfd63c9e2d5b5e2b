"""One cycle of the onboard planner: what it knows, and the searches and checks that it pays for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arinc_io import Leg
from arinc_io.wgs84 import Position, geodesic
from fms_planner.earth.area import Area
from fms_planner.flight.air import WindError
from fms_planner.flight.assessment import Assessor, Candidate
from fms_planner.flight.environment import Environment
from fms_planner.flight.grading import ALWAYS, Window
from fms_planner.flight.holds import Hold
from fms_planner.flight.mission import Mission
from fms_planner.flight.planner import best_first, started
from fms_planner.flight.problem import Problem, environment_of, reach_of
from fms_planner.flight.request import Fix
from fms_planner.flight.schedule import Schedule
from fms_planner.flight.work import placing_work, route_checking_work
from fms_planner.weather.outlook import Outlook

TRACKING_M = 150.0  # kept from every margin, since guidance does not hold the path exactly


@dataclass(frozen=True, eq=False)
class Move:
    """Legs to fly from the present position: to a destination, or round a hold.

    The last `filed_legs` of them are those of the filed plan. The fields from `cost` on are filled
    in by `Cycle.checked`. The conflict is where it first meets what is forbidden.
    """

    legs: Sequence[Leg]
    schedule: Schedule
    destination: Fix | None = None
    hold: Hold | None = None
    entry: str = ""  # to the hold
    filed_legs: int = 0
    turns_back: bool = False  # it begins with a turn that is larger than the limit on turns
    cost: float = math.inf
    duration_s: float = 0.0
    conflict_s: float = math.inf
    conflict: Position | None = None
    conflict_fix: int = 0

    @property
    def is_clear(self) -> bool:
        return self.conflict is None


class Budget:
    """Work units. `kept` of them are held back for the last resort."""

    def __init__(self, units: int, kept: int) -> None:
        self.units, self.kept, self.spent = units, kept, 0

    @property
    def left(self) -> int:
        return max(self.units - self.kept - self.spent, 0)

    def pays(self, price: int) -> bool:
        """Spend that much, if it is left."""
        is_left = price <= self.left
        self.spent += price * is_left
        return is_left


class Cycle:
    """`mission` starts where and when a new route would. `why` is the first search's failure."""

    def __init__(self, mission: Mission, outlook: Outlook, area: Area, budget: Budget) -> None:
        self.mission, self.area, self.budget, self.why = mission, area, budget, ""
        self._outlook = outlook
        self._environments = {ALWAYS: environment_of(mission, [outlook], area)}

    @property
    def here(self) -> Fix:
        return self.mission.request.start

    @property
    def course_deg(self) -> float:
        """True. A flight that may start on any course is taken to head for its goal."""
        direct = geodesic(self.here.position, self.mission.request.goal.position)
        return direct.initial_course_deg if self.here.course_deg is None else self.here.course_deg

    def environment(self, window: Window) -> Environment:
        if window not in self._environments:
            self._environments[window] = self._environments[ALWAYS].within(window)
        return self._environments[window]

    def problem(self, mission: Mission, window: Window = ALWAYS) -> Problem:
        sources = self._outlook.observations[0].sources
        return Problem(mission, sources, self.environment(window), buffer_m=TRACKING_M)

    def schedule(self, mission: Mission, cruise_ft: float, factor: float = 1.0) -> Schedule:
        return Schedule(mission, cruise_ft, factor, reach_of(mission, self.area))

    def searched(self, mission: Mission, window: Window) -> Candidate | None:
        """A route that misses the required time is better than none."""
        if not self.sees_weather:
            return None
        with started(replace(self.problem(mission, window), diagnoses=not self.why)) as running:
            running.step(self.budget.left)
            self.budget.pays(running.work)
            if candidates := running.candidates()[0]:
                return best_first(candidates)[0]
            required_s = mission.arrival_s or 0
            nearest = sorted(running.loop.off_time, key=lambda x: abs(x.flight.time_s - required_s))
            if not (nearest or self.why):
                self.why = running.result().message.partition(":")[0]
            return nearest[0] if nearest else None

    def checked(self, move: Move, window: Window, *, is_begun: bool = False) -> Move | None:
        """None if it cannot be flown, or the check cannot be paid for.

        The turns of a move that `is_begun` have been checked, and the aircraft may be in one.
        """
        if not (self.sees_weather and self.budget.pays(route_checking_work(len(move.legs)))):
            return None
        assessor = Assessor(self.environment(window), move.schedule, frozenset([0]))
        try:
            assessment = assessor.assess(assessor.path_of(move.legs), with_limits=False)
        except WindError:
            return None
        if not is_begun and any(not x.rule.endswith("clearance") for x in assessment.findings):
            return None
        # Nothing is forbidden in the prices, so that any two moves compare.
        prices = replace(assessor, environment=self.environment(replace(window, until_s=-math.inf)))
        if not (touching := np.flatnonzero(assessment.pieces_m <= 0)).size and window == ALWAYS:
            prices = assessor
        move = replace(
            move,
            cost=prices.cost_of(assessment)[0],
            duration_s=assessment.trajectory.duration_s,
            conflict_s=math.inf,
            conflict=None,
        )
        if not touching.size:
            return move
        piece = min((assessment.footprint.pieces[x] for x in touching.tolist()), key=lambda x: x.times_s[0])
        conflict = Position(*piece.points_deg[0].tolist())
        conflict_s = float(piece.times_s.min())
        return replace(move, conflict_s=conflict_s, conflict=conflict, conflict_fix=piece.fix)

    def rest_of(self, move: Move, ahead: Sequence[Leg]) -> Move:
        """From here on, at the level and the speed that it has."""
        here, mission = self.here.position, self.bound_for(move)
        # In a turn the fix ahead may be all but reached, and its bearing then means nothing.
        legs = [x for x in ahead[:1] if geodesic(here, x.position).length_m > 1 or not ahead[1:]]
        on_course = replace(mission, request=replace(mission.request, start=Fix(*here)))
        return replace(
            move,
            legs=[Leg("PPOS", *here, "IF"), *legs, *ahead[1:]],
            schedule=self.schedule(on_course, move.schedule.cruise_ft, move.schedule.factor),
            filed_legs=min(move.filed_legs, len(legs) + len(ahead) - 1),
        )

    def bound_for(self, move: Move) -> Mission:
        return self.mission_to(move.destination) if move.destination else self.level

    def mission_to(self, destination: Fix) -> Mission:
        """Only the goal has a required time."""
        mission = self.mission
        if destination is mission.request.goal:
            return mission
        untimed = replace(mission, arrival_s=None, min_tas_kt=None, max_tas_kt=None)
        return replace(untimed, request=replace(mission.request, goal=destination))

    @cached_property
    def level(self) -> Mission:
        """At the present altitude, and bound for nowhere."""
        mission = self.mission_to(Fix(*self.mission.request.goal.position))
        altitude_ft = mission.request.altitude_ft
        if altitude_ft is not None and mission.from_altitude_ft is not None:
            altitude_ft = mission.from_altitude_ft
        request = replace(mission.request, altitude_ft=altitude_ft)
        return replace(mission, request=request, cruise_levels_ft=(), to_altitude_ft=None)

    @property
    def sees_weather(self) -> bool:
        """Whether placing it has been paid for. That is tried again after any budget is freed."""
        if not self._is_placed:
            self._is_placed = self.budget.pays(placing_work(self._environments[ALWAYS]))
        return self._is_placed

    _is_placed = False
