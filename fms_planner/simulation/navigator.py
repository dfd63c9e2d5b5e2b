"""The onboard planner: it sees only past weather, and decides whether to change the route."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from arinc_io import Leg
from arinc_io.wgs84 import geodesic
from fms_planner.earth.area import Area
from fms_planner.flight.assessment import Assessor, Candidate
from fms_planner.flight.check import check_clearance
from fms_planner.flight.mission import Mission
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.planner import best_first, started
from fms_planner.flight.problem import Problem, environment_of, reach_of
from fms_planner.flight.request import Fix
from fms_planner.flight.schedule import Schedule, schedules_of
from fms_planner.flight.work import worst_case_work
from fms_planner.simulation.aircraft import Aircraft
from fms_planner.simulation.design import Simulation
from fms_planner.weather.forecast import Drift
from fms_planner.weather.outlook import Observation, Outlook

_WAY_OUT_SHARE = 0.4  # of the budget, kept back for it
_TRACKING_M = 150.0  # kept from every margin, since guidance does not hold the path exactly


@dataclass(frozen=True, eq=False)
class Decision:
    """`action` is "plan", "keep", "replan", "way_out" or "press_on"."""

    action: str
    reason: str
    work: int
    route: Candidate | None = None  # a new one to fly


@dataclass(frozen=True)
class _Active:
    """The rest of the active route, in the weather last seen."""

    is_clear: bool
    cost: float
    duration_s: float


class Navigator:
    """`schedule` is that of the active route."""

    def __init__(self, simulation: Simulation, area: Area, first: Observation) -> None:
        self._simulation, self._area, self._work = simulation, area, 0
        self.schedule = schedules_of(simulation.mission)[0]
        problem = self._problem(simulation.mission, Outlook([first]), is_exposed=False)
        self.budget = simulation.work_per_cycle or 2 * worst_case_work(problem)
        self.is_checked = False  # whether the active route was clear of the weather last seen

    def decide(
        self,
        time_s: float,
        aircraft: Aircraft,
        ahead: Sequence[Leg],
        seen: Observation,
        motion: Drift | None,
    ) -> Decision:
        """`ahead` is the rest of the active route, and `seen` is timed from now."""
        mission, self._work = self._mission_now(time_s, aircraft), 0
        action, reason, route = self._choose(mission, ahead, Outlook([seen], motion))
        self.schedule = route.assessor.schedule if route else self.schedule
        if route and _is_off_time(mission, route.flight.time_s):
            reason += "; it misses the required time"
        return Decision(action, reason, self._work, route)

    def _choose(
        self, mission: Mission, ahead: Sequence[Leg], outlook: Outlook
    ) -> tuple[str, str, Candidate | None]:
        strict = self._problem(mission, outlook, is_exposed=False)
        active = self._assess(strict, ahead)
        best, why = self._best(strict, int(self.budget * (1 - _WAY_OUT_SHARE)))
        was_checked, self.is_checked = self.is_checked, True
        if best and not active:
            return "plan", "the first route", best
        if active and active.is_clear:
            late = _is_off_time(mission, active.duration_s)
            if best and late != _is_off_time(mission, best.flight.time_s):
                if late:
                    return "replan", "a new route or speed meets the required time", best
            elif best and self._is_better(best, active):
                return "replan", "a new route is cheaper by more than the margin", best
            return "keep", "the active route is clear", None
        if best:
            why = "the active route is unsafe" if was_checked else "a clear route again"
            return "replan", why, best
        self.is_checked = False
        why = why.partition(":")[0].replace("the start", "the aircraft")
        exposed = self._problem(mission, outlook, is_exposed=True)
        active = self._assess(exposed, ahead)
        best, _ = self._best(exposed, self.budget - self._work)
        if best and (not active or not active.is_clear or self._is_better(best, active)):
            return "way_out", f"no clear route ({why}); taking the route of least exposure", best
        if best:
            return "way_out", f"no clear route ({why}); the active route is the least exposed", None
        return "press_on", f"no clear route ({why}) and no way out; holding to the route", None

    def _problem(self, mission: Mission, outlook: Outlook, *, is_exposed: bool) -> Problem:
        environment = environment_of(mission, [outlook], self._area, is_exposed=is_exposed)
        return Problem(mission, outlook.observations[0].sources, environment, buffer_m=_TRACKING_M)

    def _is_better(self, best: Candidate, active: _Active) -> bool:
        return best.flight.path_cost < active.cost * (1 - self._simulation.switch_margin)

    def _best(self, problem: Problem, budget: int) -> tuple[Candidate | None, str]:
        """Or why there is none. A route that misses the required time is better than none."""
        with started(problem) as running:
            running.step(budget)
            self._work += running.work
            if candidates := running.candidates()[0]:
                return best_first(candidates)[0], ""
            required_s = problem.mission.arrival_s or 0
            nearest = sorted(running.loop.off_time, key=lambda x: abs(x.flight.time_s - required_s))
            return (nearest[0], "") if nearest else (None, running.result().message)

    def _assess(self, problem: Problem, ahead: Sequence[Leg]) -> _Active | None:
        if not ahead:
            return None
        request = problem.mission.request
        here = request.start.position
        # In a turn the fix ahead may be all but reached, and its bearing then means nothing.
        legs = [x for x in ahead if x is ahead[-1] or geodesic(here, x.position).length_m > 1]
        on_course = problem.asking(replace(request, start=Fix(*here))).mission
        reach = reach_of(on_course, self._area)
        schedule = Schedule(on_course, self.schedule.cruise_ft, self.schedule.factor, reach)
        assessor = Assessor(problem.environment, schedule, frozenset([0]))
        assessment = assessor.assess(assessor.path_of([Leg("", *here, "IF"), *legs]))
        is_clear = not check_clearance(assessment.clearances)
        return _Active(is_clear, assessor.cost_of(assessment)[0], assessment.trajectory.duration_s)

    def _mission_now(self, time_s: float, aircraft: Aircraft) -> Mission:
        mission, request = self._simulation.mission, self._simulation.mission.request
        mission = replace(mission, wind=mission.air.later(time_s))
        if self._simulation.strategy != "motion":
            mission = replace(mission, margin_growth_kt=0)
        if not time_s:
            return mission
        start = Fix(*aircraft.position, "PPOS", aircraft.track_deg, request.limits.max_turn_deg)
        depart = request.depart + timedelta(seconds=time_s) if request.depart else None
        return replace(
            mission,
            request=replace(request, start=start, depart=depart),
            from_altitude_ft=None if request.altitude_ft is None else aircraft.altitude_ft,
            arrival_s=None if mission.arrival_s is None else max(mission.arrival_s - time_s, 1),
        )


def _is_off_time(mission: Mission, duration_s: float) -> bool:
    return mission.arrival_s is not None and abs(duration_s - mission.arrival_s) > GUARD_S
