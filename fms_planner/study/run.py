"""Running a study on any executor, and summing it up."""

import statistics
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

from fms_planner.executors import run_tasks
from fms_planner.flight.drawing import DrawnHazards
from fms_planner.flight.planner import solved
from fms_planner.flight.problem import Problem
from fms_planner.flight.reasons import check_covered
from fms_planner.flight.request import FlightRequest
from fms_planner.flight.result import FlightPlan
from fms_planner.planning.result import NoRoute
from fms_planner.study.design import Study
from fms_planner.weather.hazards import HazardMap

_PLANS_A_TASK = 20  # each task carries a copy of its weather, and places it once


@dataclass(frozen=True)
class Trial:
    """One plan of a study.

    Attributes:
        weather: The index of its weather in the study's `weathers`.
        start: The number of its start, from 0.
        max_links: Its limit on links.
        fixes: The latitude and longitude of each fix, in degrees. It is empty if there is no route.
        length_m: The route's length from fix to fix in metres, or 0 if there is none.
        cost: The route's cost in weighted metres, or 0 if there is none.
        reason: Why there is no route, or None if there is one.
    """

    weather: int
    start: int
    max_links: int
    fixes: tuple[tuple[float, float], ...] = ()
    length_m: float = 0.0
    cost: float = 0.0
    reason: NoRoute | None = None


@dataclass(frozen=True)
class Spread:
    """The mean, sample standard deviation, least and greatest of some values."""

    mean: float
    deviation: float
    least: float
    greatest: float

    @classmethod
    def of(cls, values: Sequence[float]) -> "Spread | None":
        if not values:
            return None
        deviation = statistics.stdev(values) if len(values) > 1 else 0.0
        return cls(statistics.fmean(values), deviation, min(values), max(values))


@dataclass(frozen=True)
class Summary:
    """The number of routes found in one weather with one limit on links, and their statistics."""

    weather: int
    max_links: int
    found: int
    length_m: Spread | None
    cost: Spread | None


@dataclass(frozen=True, eq=False)
class StudyResult:
    """All the plans of a `Study`.

    Attributes:
        study: The study that was run.
        hazards: The map of hazards for each weather.
        trials: A `Trial` for each weather, limit on links and start, in that order.
        sensitivity: A `FlightPlan` for each of the study's `weight_sets`.
    """

    study: Study
    hazards: tuple[HazardMap, ...]
    trials: tuple[Trial, ...]
    sensitivity: tuple[FlightPlan, ...]

    def found(self, weather: int, max_links: int) -> list[Trial]:
        """Return the trials that found a route in one weather with one limit on links.

        Args:
            weather: The index of the weather in the study's `weathers`.
            max_links: One of the study's `link_counts`.
        """
        key = (weather, max_links)
        return [t for t in self.trials if (t.weather, t.max_links) == key and t.fixes]

    def summaries(self) -> list[Summary]:
        rows = []
        for weather in range(len(self.hazards)):
            for links in self.study.link_counts:
                found = self.found(weather, links)
                length_m, cost = [t.length_m for t in found], [t.cost for t in found]
                rows.append(
                    Summary(weather, links, len(found), Spread.of(length_m), Spread.of(cost))
                )
        return rows


def run_study(
    study: Study,
    executor: Executor | None = None,
    progress: Callable[[int], object] | None = None,
) -> StudyResult:
    """Plan every start of a study afresh, for each weather and each limit on links.

    Args:
        study: What to plan.
        executor: Any `concurrent.futures.Executor`. The result does not depend on it. Default:
            None, which uses a pool of local processes.
        progress: A function that is called with the number of plans just finished. Default: None.

    Raises:
        InputError: If a weather covers none of the planning area and unknown weather is blocked.
    """
    problems = [Problem.still(weather, study.request) for weather in study.weathers]
    for problem in problems:
        check_covered(problem.environment)
    starts = study.draw_starts()
    jobs = [
        (index, study.request_for(start, links))
        for links in study.link_counts
        for index, start in enumerate(starts)
    ]
    tasks = [
        (weather, problem, jobs[first : first + _PLANS_A_TASK])
        for weather, problem in enumerate(problems)
        for first in range(0, len(jobs), _PLANS_A_TASK)
    ]
    batches = run_tasks(
        _run_jobs, tasks, executor, (lambda done: progress(len(done))) if progress else None
    )
    trials = tuple(trial for batch in batches for trial in batch)
    hazards = tuple(DrawnHazards(problem.environment) for problem in problems)
    return StudyResult(study, hazards, trials, _sensitivity(study))


def _run_jobs(
    weather: int, problem: Problem, jobs: Sequence[tuple[int, FlightRequest]]
) -> list[Trial]:
    trials = []
    for start, request in jobs:
        plan = solved(problem.asking(replace(request, formats=(), named_fixes=None)))
        trial = Trial(weather, start, request.limits.max_links, reason=plan.reason)
        if flight := plan.best:
            fixes = tuple(leg.position for leg in flight.legs)
            trial = replace(trial, fixes=fixes, length_m=flight.length_m, cost=flight.cost)
        trials.append(trial)
    return trials


def _sensitivity(study: Study) -> tuple[FlightPlan, ...]:
    request = study.request_for(replace(study.request.start, gate_m=0), study.sensitivity_links)
    policies = (replace(request.policy, weights=weights) for weights in study.weight_sets)
    problems = (Problem.still(study.weathers[0], replace(request, policy=p)) for p in policies)
    return tuple(solved(problem).as_flight_plan() for problem in problems)
