"""The onboard computer: when its cycles run, what each one knows, and what it may spend."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fms_planner.flight.mission import Mission
from fms_planner.flight.work import source_placing_work, worst_case_work
from fms_planner.simulation.aircraft import Aircraft
from fms_planner.simulation.autoflight import Autoflight
from fms_planner.simulation.cycle import Budget, Cycle, mission_left
from fms_planner.simulation.decisions import Decision
from fms_planner.simulation.design import Simulation
from fms_planner.simulation.escapes import STRAIGHT_S
from fms_planner.simulation.navigator import Navigator
from fms_planner.simulation.world import World
from fms_planner.weather.forecast import Drift
from fms_planner.weather.outlook import Outlook

_PLANS_A_CYCLE = 8  # the default budget is this many times the worst case of one plan
_LONGEST_IN_HOLD_S = 150.0  # the longest time between cycles in a hold, less than any circuit
_LAST_RESORT_SHARE = 0.25  # the share of the budget that is kept for the last resort


@dataclass(frozen=True, eq=False)
class Report:
    """The result of a cycle, whose decision takes effect at `from_s`."""

    decision: Decision
    from_s: int
    work: int
    weather_age_s: float
    motion: Drift | None
    may_wait: bool


class Onboard:
    def __init__(self, simulation: Simulation, world: World) -> None:
        self._simulation, self._world = simulation, world
        self.navigator = Navigator(simulation)
        first = Outlook([world.observed(world.seen_at(0)[-1], 0)])
        cycle = Cycle(self._mission(0, None), first, world.area, Budget(0, 0))
        plan_work = worst_case_work(cycle.problem(cycle.mission))
        self.budget = simulation.work_per_cycle or _PLANS_A_CYCLE * plan_work
        self._waited_s, self._waited_kg = 0, 0.0
        self._seen_s, self._review_s = -math.inf, math.inf
        self._motion: Drift | None = None
        self._motion_of_s = -math.inf  # the time of the last picture used to find that motion

    def is_due(self, time_s: int, flight: Autoflight, is_waiting: bool) -> bool:
        """Whether a cycle is due.

        One runs with each new picture, when the time for waiting runs out, and periodically unless
        the route is clear to its end.
        """
        simulation = self._simulation
        if simulation.strategy == "once" or not self._world.area.contains(flight.aircraft.position):
            return False
        must_leave = is_waiting and not self.may_wait(flight, simulation.planning_s + 1)
        has_new_picture = self._world.seen_at(time_s)[-1] > self._seen_s
        return must_leave or has_new_picture or time_s >= self._review_s

    def may_wait(self, flight: Autoflight | None, more_s: int) -> bool:
        """Whether that many more seconds of waiting are within the limits on time and fuel."""
        most_kg = self._simulation.max_hold_kg
        if most_kg is not None and self._waited_kg + more_s * self._flow_kg_s(flight) > most_kg:
            return False
        return self._waited_s + more_s <= self._simulation.max_hold_s

    def wait_a_second(self, flight: Autoflight) -> None:
        self._waited_s += 1
        if self._simulation.max_hold_kg is not None:
            self._waited_kg += self._flow_kg_s(flight)

    def cycle(self, time_s: int, from_s: int, flight: Autoflight | None, waits_s: int) -> Report:
        """Run a cycle at `time_s`, whose move begins at `from_s`.

        `flight` is as it will be at `from_s`, by when it will have waited `waits_s` more.
        """
        simulation, world = self._simulation, self._world
        budget = Budget(self.budget, int(_LAST_RESORT_SHARE * self.budget))
        seen_s = world.seen_at(time_s)
        self._seen_s = seen_s[-1]
        outlook = Outlook([world.observed(self._seen_s, from_s)], self._motion_seen(seen_s, budget))
        mission = self._mission(from_s, flight.aircraft if flight else None)
        cycle = Cycle(mission, outlook, world.area, budget)
        if flight:
            cycle.carry_on(flight.move, flight.ahead)
        # A wait goes on only if the cycle that is to end it has time to run.
        may_wait = self.may_wait(flight, waits_s + simulation.planning_s + 1)
        decision = self.navigator.decide(cycle, from_s, may_wait)
        self._review_s = time_s + self._period_s(decision)
        return Report(decision, from_s, budget.spent, time_s - self._seen_s, self._motion, may_wait)

    def _period_s(self, decision: Decision) -> float:
        """Return the time to the next cycle, before which no near part, hold or escape runs out."""
        if decision.is_settled:
            return math.inf
        period_s = min(self._simulation.cycle_s, self._simulation.near_s / 2)
        if decision.move.destination:
            return period_s
        return min(period_s, _LONGEST_IN_HOLD_S if decision.move.hold else STRAIGHT_S / 4)

    def _motion_seen(self, seen_s: list[float], budget: Budget) -> Drift | None:
        """Estimate the motion of the storms, or keep the last estimate if the budget is short."""
        if self._simulation.strategy == "motion" and seen_s[-1] > self._motion_of_s:
            is_estimated = self._world.estimates_motion and len(seen_s) > 1
            if budget.pays(len(seen_s) * source_placing_work(self._world.area) * is_estimated):
                self._motion, self._motion_of_s = self._world.motion_seen(seen_s), seen_s[-1]
        return self._motion

    def _flow_kg_s(self, flight: Autoflight | None) -> float:
        mission = self._simulation.mission
        assert mission.fuel is not None
        feet = flight.aircraft.altitude_ft if flight else mission.request.altitude_ft or 0
        tas_kt = flight.move.schedule.tas_kt(feet) if flight else mission.request.performance.tas_kt
        return float(mission.fuel.burnt_kg(np.arange(2.0), np.full(2, tas_kt), np.full(2, feet))[1])

    def _mission(self, time_s: float, aircraft: Aircraft | None) -> Mission:
        """Return the rest of the mission.

        Only the strategy "motion" grows margins or grades risk.
        """
        mission = self._simulation.mission
        is_graded = mission.graded_risk
        if is_graded is None:
            is_graded = mission.margin_growth_kt > 0 or len(mission.members[0].moments) > 1
        mission = replace(mission, wind=mission.air, graded_risk=is_graded)
        if self._simulation.strategy != "motion":
            mission = replace(mission, margin_growth_kt=0, graded_risk=False)
        if aircraft is None:
            return mission
        where = aircraft.position, aircraft.track_deg, aircraft.altitude_ft
        return mission_left(mission, time_s, *where)
