"""The onboard planner: it sees only past weather, and decides whether to change the route."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from arinc_io import Leg
from arinc_io.wgs84 import geodesic
from fms_planner.earth.area import Area
from fms_planner.flight.request import Fix
from fms_planner.flight.search import Core
from fms_planner.mission.arrival import TOLERANCE_S, Arrival
from fms_planner.mission.audit import Audit, audit
from fms_planner.mission.motion import estimate_motion
from fms_planner.mission.planner import cheapest, horizon_s, programmes_of
from fms_planner.mission.request import Drift, Mission
from fms_planner.mission.schedule import Programme, Schedule
from fms_planner.mission.sky import Sky
from fms_planner.mission.solver import Solver, Voyage
from fms_planner.mission.timeline import Frames, Timeline
from fms_planner.simulation.aircraft import Aircraft
from fms_planner.simulation.design import Simulation

_PLANS_A_CYCLE = 4  # the default budget, in the core's worst cases
_WAY_OUT_SHARE = 0.4  # of the budget, kept back for it


@dataclass(frozen=True, eq=False)
class Decision:
    """`action` is "plan", "keep", "replan", "way_out" or "press_on"."""

    action: str
    reason: str
    work: int
    motion: Drift | None
    voyage: Voyage | None = None  # a new route to fly


class Navigator:
    def __init__(self, simulation: Simulation, area: Area) -> None:
        self._simulation, self._core = simulation, Core(simulation.mission.request, area)
        self.budget = (
            simulation.work_per_cycle or _PLANS_A_CYCLE * self._core.planner.worst_case_work
        )
        self.is_checked = False  # whether the active route was clear of the weather last seen
        self._programme: Programme | None = None

    def decide(
        self, time_s: float, aircraft: Aircraft, ahead: Sequence[Leg], frames: Frames
    ) -> Decision:
        """`ahead` is the rest of the active route, and `frames` are timed from now."""
        mission = self._mission_now(time_s, aircraft)
        motion = self._motion(frames) if self._simulation.strategy == "motion" else None
        self._core.spent, self._core.allowance = 0, int(self.budget * (1 - _WAY_OUT_SHARE))
        action, reason, voyage = self._choose(mission, ahead, frames[-1:], motion)
        self._programme = voyage.programme if voyage else self._programme
        if voyage and _is_off_time(mission, voyage.audit):
            reason += "; it misses the required time"
        return Decision(action, reason, self._core.spent, motion, voyage)

    def _motion(self, frames: Frames) -> Drift | None:
        """A vector that is given comes with the pictures."""
        given = self._simulation.mission.members[0].motion
        if isinstance(given, Drift):
            return given
        return estimate_motion(frames) if len(frames) > 1 else None

    def _choose(
        self, mission: Mission, ahead: Sequence[Leg], frames: Frames, motion: Drift | None
    ) -> tuple[str, str, Voyage | None]:
        def solver(exposed: bool) -> Solver:
            limit_s = horizon_s(mission)
            return Solver(
                Sky(mission, [Timeline(frames, motion, mission, limit_s, exposed)], limit_s),
                self._core,
            )

        strict = solver(exposed=False)
        active, found = self._audit(mission, ahead, strict.sky), self._best(strict)
        was_checked, self.is_checked = self.is_checked, True
        if found and not active:
            return "plan", "the first route", found
        if active and not active.conflicts:
            late = _is_off_time(mission, active)
            if found and late != _is_off_time(mission, found.audit):
                if late:
                    return "replan", "a new route or speed meets the required time", found
            elif found and self._is_better(found, active):
                return "replan", "a new route is cheaper by more than the margin", found
            return "keep", "the active route is clear", None
        if found:
            return (
                "replan",
                "the active route is unsafe" if was_checked else "a clear route again",
                found,
            )
        self.is_checked, self._core.allowance = False, self.budget
        why = (
            strict.failure.message.partition(":")[0].replace("the start", "the aircraft")
            if strict.failure
            else ""
        )
        exposed = solver(exposed=True)
        active, found = self._audit(mission, ahead, exposed.sky), self._best(exposed)
        if found and (not active or active.conflicts or self._is_better(found, active)):
            return "way_out", f"no clear route ({why}); taking the route of least exposure", found
        if found:
            return "way_out", f"no clear route ({why}); the active route is the least exposed", None
        return "press_on", f"no clear route ({why}) and no way out; holding to the route", None

    def _is_better(self, found: Voyage, active: Audit) -> bool:
        return found.flight.path_cost < active.cost * (1 - self._simulation.switch_margin)

    def _best(self, solver: Solver) -> Voyage | None:
        """A route comes first, so that seeking the required time cannot use up its budget."""
        programmes, required_s = programmes_of(solver.sky.mission), solver.sky.mission.arrival_s
        best = cheapest(map(solver.solve, programmes))
        if required_s is None:
            return best
        return cheapest(Arrival(solver, each, required_s).meet() for each in programmes) or best

    def _audit(self, mission: Mission, ahead: Sequence[Leg], sky: Sky) -> Audit | None:
        if not ahead:
            return None
        here = mission.request.start.position
        # In a turn the fix ahead may be all but reached, and its bearing then means nothing.
        legs = [
            Leg("", *here, "IF"),
            *(x for x in ahead if x is ahead[-1] or geodesic(here, x.position).length_m > 1),
        ]
        flown = self._programme or programmes_of(mission)[0]
        on_course = replace(mission, request=replace(mission.request, start=Fix(*here)))
        programme = Programme(on_course, flown.cruise_ft, flown.pace)
        return audit(Schedule(legs, programme, programme.request().performance), sky)

    def _mission_now(self, time_s: float, aircraft: Aircraft) -> Mission:
        mission, request = self._simulation.mission, self._simulation.mission.request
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


def _is_off_time(mission: Mission, route: Audit) -> bool:
    required_s = mission.arrival_s
    return required_s is not None and abs(route.schedule.duration_s - required_s) > TOLERANCE_S
