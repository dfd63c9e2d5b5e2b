"""One cycle of the onboard planner: what it knows, and the searches and checks that it pays for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property

from arinc_io import Leg
from arinc_io.wgs84 import Position, geodesic
from fms_planner.earth.area import Area
from fms_planner.flight.air import WindError
from fms_planner.flight.assessment import Assessment, Assessor, Candidate
from fms_planner.flight.cost import flown_chords
from fms_planner.flight.environment import Environment
from fms_planner.flight.grading import ALWAYS, NEVER, Window
from fms_planner.flight.holds import Hold
from fms_planner.flight.mission import Mission
from fms_planner.flight.pieces import Piece
from fms_planner.flight.planner import best_first, started
from fms_planner.flight.problem import Problem, environment_of, reach_of
from fms_planner.flight.request import Fix
from fms_planner.flight.schedule import Schedule, schedules_of
from fms_planner.flight.trajectory import Trajectory
from fms_planner.flight.work import placing_work, route_checking_work
from fms_planner.simulation.legs import initial_fix
from fms_planner.weather.outlook import Outlook

TRACKING_M = 150.0  # kept from every margin, since guidance does not hold the path exactly

_FIRST_TURN_LEGS = 12  # the most that a large turn before a route adds to it


@dataclass(frozen=True, eq=False)
class Move:
    """Legs to fly from the present position, which make a route, a hold or an escape.

    A route has a `destination`, a hold has a `hold`, and an escape has neither. The last
    `filed_legs` legs are those of the filed plan. `Cycle.checked` fills in the fields from `cost`
    on. `conflict` is the first piece that meets something forbidden.
    """

    legs: Sequence[Leg]
    schedule: Schedule
    destination: Fix | None = None
    hold: Hold | None = None
    entry: str = ""  # how the hold is entered: direct, parallel or teardrop
    filed_legs: int = 0
    turns_back: bool = False  # whether it begins with a turn that is exempt from the turn limit
    cost: float = math.inf
    conflict: Piece | None = None
    assessment: Assessment | None = None

    @property
    def trajectory(self) -> Trajectory:
        assert self.assessment is not None
        return self.assessment.trajectory

    @property
    def conflict_s(self) -> float:
        return float(self.conflict.times_s.min()) if self.conflict else math.inf

    @property
    def is_clear(self) -> bool:
        return self.conflict is None

    @property
    def is_escape(self) -> bool:
        return self.destination is None and self.hold is None

    def beats(self, other: "Move", by_share: float) -> bool:
        return self.cost < other.cost * (1 - by_share)


class Budget:
    """The work units of one cycle, of which `reserve` are held back for the last resort."""

    def __init__(self, units: int, reserve: int) -> None:
        self.units, self.reserve, self.spent = units, reserve, 0
        self.was_short = False

    @property
    def left(self) -> int:
        return max(self.units - self.reserve - self.spent, 0)

    def pays(self, price: int) -> bool:
        """Spend that much if it is left, and return whether it was."""
        is_left = price <= self.left
        self.spent += price * is_left
        self.was_short |= not is_left
        return is_left


def mission_left(
    mission: Mission, after_s: float, position: Position, course_deg: float, altitude_ft: float
) -> Mission:
    """Return the rest of a mission, for an aircraft at that place, time and true course."""
    request = mission.request
    start = Fix(*position, "PPOS", course_deg % 360, request.limits.max_turn_deg)
    depart = request.depart + timedelta(seconds=after_s) if request.depart else None
    return replace(
        mission,
        request=replace(request, start=start, depart=depart),
        wind=mission.air.later(after_s),
        from_altitude_ft=None if request.altitude_ft is None else altitude_ft,
        arrival_s=None if mission.arrival_s is None else max(mission.arrival_s - after_s, 1),
    )


def starting_at(mission: Mission, start: Fix) -> Mission:
    return replace(mission, request=replace(mission.request, start=start))


def on_any_course(mission: Mission) -> Mission:
    return starting_at(mission, Fix(*mission.request.start.position))


class Cycle:
    """Runs the searches and checks of one cycle, and charges each to its budget.

    `mission` starts where and when a new move would. `active` is the rest of the move being flown,
    and is None before the start.
    """

    def __init__(self, mission: Mission, outlook: Outlook, area: Area, budget: Budget) -> None:
        self.mission, self.area, self.budget = mission, area, budget
        self.active: Move | None = None
        self._outlook, self._failure, self._is_placed = outlook, "", False
        self._environments = {ALWAYS: environment_of(mission, [outlook], area)}

    @property
    def here(self) -> Fix:
        return self.mission.request.start

    @property
    def course_deg(self) -> float:
        """The present true course. A flight that may start on any course heads for its goal."""
        direct = geodesic(self.here.position, self.mission.request.goal.position)
        return direct.initial_course_deg if self.here.course_deg is None else self.here.course_deg

    @property
    def why(self) -> str:
        """Why there is no route, which is the reason of the first search that failed."""
        other = "the budget ran out" if self.budget.was_short else "no route passed the check"
        return self._failure.replace("the start", "the aircraft") or other

    @cached_property
    def level(self) -> Mission:
        """The mission at the present altitude, with no time or course to keep at the goal."""
        mission = self.mission_to(Fix(*self.mission.request.goal.position))
        altitude_ft = mission.from_altitude_ft
        if altitude_ft is not None:
            mission = replace(mission, request=replace(mission.request, altitude_ft=altitude_ft))
        return replace(mission, cruise_levels_ft=(), to_altitude_ft=None)

    def unplanned(self, filed: Sequence[Leg] = ()) -> Move:
        """Return the filed plan, or else the direct line to the goal, as an unchecked move."""
        request = self.mission.request
        schedule = self.schedule(self.mission, schedules_of(self.mission)[0].cruise_ft)
        legs = filed or [request.start.as_leg("START"), request.goal.as_leg("GOAL")]
        return Move(legs, schedule, request.goal, filed_legs=len(filed[1:]))

    def mission_to(self, destination: Fix) -> Mission:
        """Return the mission to a destination. A required time applies only to the goal."""
        mission = self.mission
        if destination is mission.request.goal:
            return mission
        untimed = replace(mission, arrival_s=None, min_tas_kt=None, max_tas_kt=None)
        return replace(untimed, request=replace(mission.request, goal=destination))

    def later(
        self, mission: Mission, by_s: float, position: Position, course_deg: float, feet: float
    ) -> "Cycle":
        """Return a cycle for the part of a move that begins there and then, on the same budget."""
        rest = mission_left(mission, by_s, position, course_deg, feet)
        return Cycle(rest, self._outlook.later(by_s), self.area, self.budget)

    def environment(self, window: Window) -> Environment:
        if window not in self._environments:
            self._environments[window] = self._environments[ALWAYS].within(window)
        return self._environments[window]

    def problem(self, mission: Mission, window: Window = ALWAYS) -> Problem:
        sources, environment = self._outlook.observations[0].sources, self.environment(window)
        return Problem(mission, sources, environment, buffer_m=TRACKING_M, diagnoses=False)

    def schedule(self, mission: Mission, cruise_ft: float, factor: float = 1.0) -> Schedule:
        return Schedule(mission, cruise_ft, factor, reach_of(mission, self.area))

    def pays(self, price: int) -> bool:
        """Pay for a task that needs the weather.

        The first also pays for projecting that weather.
        """
        if not self._is_placed:
            self._is_placed = self.budget.pays(placing_work(self._environments[ALWAYS]))
        return self._is_placed and self.budget.pays(price)

    def carry_on(self, move: Move, ahead: Sequence[Leg]) -> None:
        """Make the legs ahead the active move, keeping its cruising level and its speed."""
        here = self.here.position
        mission = self.mission_to(move.destination) if move.destination else self.level
        on_course = on_any_course(mission)
        # In a turn the fix ahead may be all but reached, and its bearing then means nothing.
        if ahead[1:] and geodesic(here, ahead[0].position).length_m <= 1:
            ahead = ahead[1:]
        self.active = replace(
            move,
            legs=[initial_fix(here), *ahead],
            schedule=self.schedule(on_course, move.schedule.cruise_ft, move.schedule.factor),
            filed_legs=min(move.filed_legs, len(ahead)),
        )

    def searched(self, mission: Mission, window: Window) -> Candidate | None:
        """Return the best route, or else the one that is nearest to a required time, or None."""
        if not self.pays(0):
            return None
        with started(self.problem(mission, window)) as running:
            # A route is of no use unless there is enough left to check it as a move.
            for_check = route_checking_work(mission.request.limits.max_links + _FIRST_TURN_LEGS)
            self.budget.was_short |= not running.step(max(self.budget.left - for_check, 0))
            self.budget.pays(running.work)
            if candidates := running.candidates()[0]:
                return best_first(candidates)[0]
            required_s, off_time = mission.arrival_s or 0, running.loop.asked.off_time
            nearest = sorted(off_time, key=lambda x: abs(x.flight.time_s - required_s))
            if not (nearest or self._failure):
                self._failure = running.result().message.partition(":")[0]
            return nearest[0] if nearest else None

    def checked(self, move: Move, window: Window, *, is_begun: bool = False) -> Move | None:
        """Return the move with its cost and its conflict filled in.

        Return None if it cannot be flown, or if the budget cannot pay for the check. If the move
        `is_begun`, only its clearance counts, since the aircraft may be in a turn.
        """
        if not self.pays(route_checking_work(len(move.legs))):
            return None
        assessor = Assessor(self.environment(window), move.schedule, frozenset([0]))
        if not (path := assessor.path_of(move.legs)).legs:
            return None
        try:
            assessment = assessor.assess(path, with_limits=False)
        except WindError:
            return None
        findings = assessment.findings + assessor.schedule_findings(assessment.trajectory)
        if not is_begun and any(not each.rule.endswith("clearance") for each in findings):
            return None
        conflict = assessor.first_conflict(assessment)
        if conflict:  # a finite cost needs an environment in which weather is not forbidden
            prices = self.environment(replace(NEVER, forbids_zones=window.forbids_zones))
            assessor = replace(assessor, environment=prices)
        cost = assessor.cost_of(assessment)[0]
        return replace(move, cost=cost, conflict=conflict, assessment=assessment)

    def exposure_m(self, move: Move, until_s: float) -> float:
        """Return the weighted metres that storms and margins add to a move, up to that time."""
        assert move.assessment is not None
        chords, _, lengths_m = flown_chords(move.assessment.trajectory, move.assessment.footprint)
        with_storms, plain = (
            self.environment(window).layers(frozenset([0])).weights(chords, False)
            for window in (NEVER, ALWAYS)
        )
        return float(((with_storms - plain) * lengths_m)[chords["tail_s"] < until_s].sum())
