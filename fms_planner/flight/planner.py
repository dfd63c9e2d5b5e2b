"""The entry points for planning a flight, and the plan that they build from the loop's routes."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fms_planner.earth.area import AUTOMATIC_CELLS_ACROSS
from fms_planner.errors import FieldError, check_count
from fms_planner.flight.assessment import Candidate
from fms_planner.flight.drawing import DrawnHazards
from fms_planner.flight.loop import Loop, worth_their_legs
from fms_planner.flight.mission import Mission
from fms_planner.flight.problem import Problem
from fms_planner.flight.reasons import Failure, off_time, proved
from fms_planner.flight.request import FlightRequest
from fms_planner.flight.result import FlightPlan, MissionPlan
from fms_planner.flight.sides import MOST_OPTIONS, gap_in, other_ways, section_of
from fms_planner.flight.trial import Trial, at_level
from fms_planner.flight.walls import Wall
from fms_planner.flight.work import bytes_for, workspace_bytes, worst_case_work
from fms_planner.planning.method import ActionGrid
from fms_planner.planning.request import Capacity
from fms_planner.planning.result import NoRoute
from fms_planner.planning.workspace import UNLIMITED, StaleError, Workspace
from fms_planner.weather.field import Sources

_AUTOMATIC = Capacity(AUTOMATIC_CELLS_ACROSS, AUTOMATIC_CELLS_ACROSS, 8)
_kept = threading.local()


class FlightInProgress:
    """A flight plan that runs in slices of work, as `FlightPlanner.begin` returns it.

    However the work is sliced, the plan ends with the same routes.
    """

    def __init__(self, workspace: Workspace, problem: Problem) -> None:
        self._workspace, self._key = workspace, workspace.claim()
        self.loop = Loop(problem, workspace)
        self._is_over = self._was_cut_off = False
        self._steps = self.loop.steps()

    @property
    def work(self) -> int:
        """The work units spent so far."""
        return self.loop.work

    def step(self, budget: int) -> bool:
        """Do some more of the plan's work.

        Args:
            budget: The work units to grant, 0 or more. Units that are too few for the next task are
                kept for the next call.

        Returns:
            True if the plan is finished.

        Raises:
            StaleError: If the planner has since begun another plan, or an earlier step was
                interrupted.
        """
        budget = check_count("budget", budget, 0, UNLIMITED)
        with self._workspace.engine(self._key, "plan", in_search=self.loop.running is not None):
            # A generator that has raised an error stops, and would look as if it had finished.
            if self._was_cut_off:
                raise StaleError("this plan was interrupted, and cannot go on: begin it again")
            self.loop.granted, self._was_cut_off = min(self.loop.granted + budget, UNLIMITED), True
            self._is_over, self._was_cut_off = next(self._steps, True) is True, False
        return self._is_over

    def candidates(self) -> tuple[list[Candidate], list[Candidate]]:
        """The routes so far that may be handed out, and those that ignore formats and fixes."""
        if self.loop.running is None:
            return self.loop.asked.candidates, self.loop.asked.free
        with self._workspace.engine(self._key, "plan") as engine:
            return self.loop.so_far(engine)

    def result(self) -> MissionPlan:
        """Return a `MissionPlan` with the best checked routes so far."""
        relaxed = self.loop.relaxed
        if relaxed and self.loop.problem.takes_relaxation:
            return self._result_of(relaxed, relaxed.candidates, relaxed.free)
        return self._result_of(self.loop.asked, *self.candidates())

    def _result_of(
        self, trial: Trial, candidates: list[Candidate], free: list[Candidate]
    ) -> MissionPlan:
        problem, relaxed = trial.problem, self.loop.relaxed
        mission, environment = problem.mission, problem.environment
        times_s = [each.flight.time_s for each in (*trial.off_time, *free)]
        window_s = (min(times_s), max(times_s)) if times_s and mission.arrival_s else None
        shared: dict[str, Any] = {
            "level_costs": {x: _least_cost(candidates, x) for x in mission.cruise_levels_ft},
            "window_s": window_s,
            "motion": environment.conditions.outlooks[0].motion if trial.prepared else None,
            "work": self.work,
            "complete": self._is_over,
            "proof": self.loop.proof,
            "relaxation": relaxed and relaxed.problem.mission.request.limits,
        }
        if candidates:
            return _plan_of(problem, candidates, free, shared)
        reason, message, _ = self._failure(window_s, bool(free))
        request, hazards = problem.schedules[0].request, DrawnHazards(environment)
        free_cost = min((each.flight.cost for each in free), default=None)
        return MissionPlan(
            request, problem.weather, hazards, None, (), reason, message, free_cost, **shared
        )

    def _failure(self, window_s: tuple[float, float] | None, has_free: bool) -> Failure:
        """Why there is no route.

        The budget is blamed only if it ran out before the limits asked for had been fully tried.
        """
        asked, proof = self.loop.asked, self.loop.proof
        if asked.is_over and window_s and not has_free:
            mission = self.loop.problem.mission
            may_hurry = mission.objective == "distance" and not mission.air.is_calm
            return off_time(mission.arrival_s or 0, window_s, may_hurry)
        if asked.is_over and asked.failure:
            return proved(asked.failure, proof) if proof else asked.failure
        return Failure(NoRoute.BUDGET_EXHAUSTED, NoRoute.BUDGET_EXHAUSTED.message)


class FlightPlanner:
    """Plans missions in one workspace of fixed size, which is allocated when the planner is made.

    A planner serves one thread at a time. The arguments only size the workspace: each mission's
    request has its own effort and method.

    Args:
        capacity: The most cells in a planning area, and the most legs. Default: 640 by 640 cells
            and 8 legs, which holds any area whose cell size is automatic.
        effort: The greatest effort that a request will ask for, as for `Planner`. Default:
            "normal".
        method: The method that requests will ask for, as for `Planner`. Default: "lines".
        workspace: A writable, contiguous buffer of at least `bytes_needed` bytes. Nothing else may
            use it while the planner does. Default: None, which allocates one.
    """

    def __init__(
        self,
        capacity: Capacity = _AUTOMATIC,
        effort: str = "normal",
        method: str | ActionGrid = "lines",
        *,
        workspace: Any = None,
    ) -> None:
        self._bytes = self.bytes_needed(capacity, effort, method)
        self._workspace = Workspace(self._bytes, workspace)

    @staticmethod
    def bytes_needed(
        capacity: Capacity = _AUTOMATIC, effort: str = "normal", method: str | ActionGrid = "lines"
    ) -> int:
        """Return the size in bytes of the workspace that such a planner needs.

        Args:
            capacity: As for `FlightPlanner`. Default: 640 by 640 cells and 8 legs.
            effort: As for `FlightPlanner`. Default: "normal".
            method: As for `FlightPlanner`. Default: "lines".
        """
        return workspace_bytes(capacity, effort, method)

    @property
    def workspace_bytes(self) -> int:
        """The size of the workspace, in bytes."""
        return self._bytes

    @staticmethod
    def worst_case_work(mission: Mission) -> int:
        """Return the most work units that a mission can take, whatever its weather holds.

        Args:
            mission: The mission to be planned.
        """
        return worst_case_work(Problem.of(mission).for_user())

    def plan(
        self, mission: Mission, *, budget: int | None = None, relax: bool = False
    ) -> MissionPlan:
        """Plan a mission as `plan_mission` does, but in this planner's workspace.

        Any plan that is in progress becomes stale.

        Args:
            mission: What to plan.
            budget: The most work units to spend. If they run out, the plan holds the best checked
                routes so far. Default: None, which sets no limit.
            relax: Whether to take a route under looser limits if there is no other. Only limits
                that the workspace holds are tried. Default: False.

        Raises:
            InputError: If the mission cannot be used, or needs a larger workspace.
        """
        with self._workspace.alone():
            return _finished(self.begin(mission, relax=relax), budget)

    def begin(self, mission: Mission, *, relax: bool = False) -> FlightInProgress:
        """Set a plan up without doing any of its work, so that it can run in slices.

        Args:
            mission: What to plan.
            relax: Whether to take a route under looser limits if there is no other. Only limits
                that the workspace holds are tried. Default: False.

        Raises:
            InputError: If the mission cannot be used, or needs a larger workspace.
        """
        problem = Problem.of(mission).for_user(relax)
        if (needed := bytes_for(problem)) > self._bytes:
            area, links = problem.environment.area, mission.request.limits.max_links
            raise FieldError(
                "mission",
                f"needs a workspace of {needed:,} bytes for its {area.rows} x {area.cols} cells, "
                f"{links} legs, effort and method, and this planner has {self._bytes:,}",
            )
        return FlightInProgress(self._workspace, problem)


def plan_flight(
    weather: Sources,
    request: FlightRequest,
    *,
    budget: int | None = None,
    options: int = 1,
    relax: bool = False,
) -> FlightPlan:
    """Plan a level flight in calm air, round weather that does not move.

    Every flight in the result has been checked to be flyable and clear of the hazards.

    Args:
        weather: One `Weather`, or several that are combined into one picture whatever their times.
            With `no_weather()`, only zones and layers count.
        request: The flight to plan.
        budget: The most work units to spend on all searches together. If they run out, the plan
            holds the best checked routes so far. Default: None, which sets no limit.
        options: The most routes to find that pass the storms on different sides, from 1 to 3. Those
            after the first are the plan's `other_options`. Default: 1.
        relax: Whether to take a route under looser limits, if none is found within the request's.
            The plan reports such limits as its `relaxation` either way. Default: False.

    Returns:
        The routes, or the reason why there are none. Finding none is not an error.

    Raises:
        InputError: If an argument cannot be used, as when the weather is for another place.

    Example:
        >>> from fms_planner.aircraft import TurnPerformance
        >>> from fms_planner.flight import Fix, FlightRequest, plan_flight
        >>> from fms_planner.weather import synthetic_storms
        >>> start, goal = Fix(33.54, -96.23, "BYP"), Fix(33.0, -97.03, "JIFFY")
        >>> ends = [start.position, goal.position]
        >>> storms = synthetic_storms((33.27, -96.63), seed=3, keep_clear=ends)
        >>> jet = TurnPerformance(tas_kt=280)
        >>> plan = plan_flight(storms, FlightRequest(start, goal, jet, jet.limits(max_links=3)))
        >>> [leg.ident for leg in plan.best.legs]
        ['BYP', 'WPT01', 'JIFFY']
    """
    problem = Problem.still(weather, request).for_user(relax)
    return with_options(problem, budget, options, solved).as_flight_plan()


def plan_mission(
    mission: Mission, *, budget: int | None = None, options: int = 1, relax: bool = False
) -> MissionPlan:
    """Plan a flight in time and altitude, through weather that may move.

    Every flight in the result has been checked to be flyable, and clear of the hazards at the times
    and altitudes at which it passes them.

    Args:
        mission: What to plan.
        budget: The most work units to spend on all searches together. If they run out, the plan
            holds the best checked routes so far. Default: None, which sets no limit.
        options: The most routes to find that pass the storms on different sides, from 1 to 3. Those
            after the first are the plan's `other_options`. Default: 1.
        relax: Whether to take a route under looser limits, if none is found within the request's.
            The plan reports such limits as its `relaxation` either way. Default: False.

    Returns:
        The routes, or the reason why there are none. Finding none is not an error.

    Raises:
        InputError: If the mission cannot be used, as when the winds do not cover its direct line.
    """
    return with_options(Problem.of(mission).for_user(relax), budget, options, solved)


def with_options(
    problem: Problem,
    budget: int | None,
    count: int,
    solve: Callable[[Problem, int | None], MissionPlan],
) -> MissionPlan:
    """Solve the problem, and then look for up to `count - 1` routes on other sides of the storms.

    Those searches get what the first plan leaves of the budget.
    """
    count = check_count("options", count, 1, MOST_OPTIONS)
    plans = [solve(problem, budget)]
    if count == 1 or not plans[0].best or (section := section_of(plans[0])) is None:
        return plans[0]
    relaxation = plans[0].relaxation
    problem = problem.under(relaxation) if relaxation else replace(problem, seeks_relaxation=False)

    def search(walls: Sequence[Wall]) -> MissionPlan | None:
        left = budget and budget - sum(plan.work for plan in plans)
        plan = solve(replace(problem, walls=tuple(walls), diagnoses=False), left)
        plans.append(replace(plan, relaxation=relaxation))
        return plans[-1] if plans[-1].best else None

    others = other_ways(plans[0], count - 1, search, partial(gap_in, section))
    return replace(
        plans[0],
        other_options=tuple(sorted(others, key=lambda plan: plan.best.cost if plan.best else 0)),
        work=sum(plan.work for plan in plans),
        complete=all(plan.complete for plan in plans),
    )


def solved(problem: Problem, budget: int | None = None) -> MissionPlan:
    """Plan the problem in this thread's own workspace, until it is done or the budget is spent."""
    with started(problem) as running:
        return _finished(running, budget)


@contextmanager
def started(problem: Problem) -> Iterator[FlightInProgress]:
    """Begin a plan in the buffer that this thread keeps, and replaces only by a larger one.

    Looser limits that need more memory get a buffer of their own, which is not kept.
    """
    size, buffer = bytes_for(problem), vars(_kept).pop("buffer", None)
    if buffer is None or len(buffer) < size:
        buffer = np.empty(size, np.uint8)
    try:
        yield FlightInProgress(Workspace(size, buffer, may_grow=True), problem)
    finally:
        _kept.buffer = buffer


def _finished(running: FlightInProgress, budget: int | None) -> MissionPlan:
    running.step(UNLIMITED if budget is None else budget)
    return running.result()


def _least_cost(candidates: list[Candidate], level_ft: float) -> float | None:
    return min((each.cost for each in at_level(level_ft, candidates)), default=None)


def best_first(candidates: list[Candidate]) -> list[Candidate]:
    """The best candidate, and then those at its cruise level that have fewer legs."""
    level_ft = min(candidates, key=lambda each: each.cost).assessor.level_ft
    return worth_their_legs(at_level(level_ft, candidates))


def _plan_of(
    problem: Problem, candidates: list[Candidate], free: list[Candidate], shared: dict[str, Any]
) -> MissionPlan:
    best, *others = best_first(candidates)
    schedule, trajectory = best.assessor.schedule, best.trajectory
    level = at_level(schedule.cruise_ft, free)
    cruise_m = trajectory.along_m[np.abs(trajectory.altitudes_ft - schedule.cruise_ft) < 1].tolist()
    return MissionPlan(
        schedule.request,
        problem.weather,
        DrawnHazards(best.assessor.environment, trajectory),
        best.flight,
        tuple(each.flight for each in others),
        free_cost=worth_their_legs(level)[0].flight.cost if level else None,
        is_clear=best.assessor,
        cruise_ft=schedule.request.altitude_ft,
        cruise_from_m=min(cruise_m, default=None),
        cruise_until_m=max(cruise_m, default=None),
        cruise_tas_kt=schedule.cruise_tas_kt,
        risk=best.risk,
        storm_seconds=best.assessor.storm_seconds(trajectory),
        **shared,
    )
