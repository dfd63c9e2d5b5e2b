"""The one loop: every search, check and further try of a plan, under one budget.

An ordinary flight takes one search. Each cruise level has its own, and a search may call for more:
on a wider area, round more of an ensemble's members, for a required time of arrival, or with more
in hand for a file's rounding.
"""

import heapq
import itertools
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from arinc_io.wgs84 import geodesic
from cython_core.engine import Engine, most_flight_work
from fms_planner.flight.assessment import Assessor, Candidate
from fms_planner.flight.check import Finding
from fms_planner.flight.environment import Environment
from fms_planner.flight.fitting import (
    ROUNDING_SHARES,
    Fitter,
    fitting_work,
    is_good_enough,
    named_fixes_message,
    worst_rounding_m,
)
from fms_planner.flight.path import fly
from fms_planner.flight.problem import Problem
from fms_planner.flight.reasons import explain
from fms_planner.flight.schedule import schedules_of
from fms_planner.flight.search import LEAST_ROUNDING_M, Search
from fms_planner.flight.trajectory import GUARD_S, Trajectory
from fms_planner.planning.method import action_grid_of, core_effort
from fms_planner.planning.result import NoRoute
from fms_planner.units import KNOT_M_S
from fms_planner.weather.patches import Source

WORTH_A_LEG = 0.001  # the share of the cost that more legs must save

_MOST_BRANCHES = 24
_MOST_WIDENINGS = 2
_EDGE_CELLS = 2  # a route this near the edge of its area leans on it
_PLAIN_PLANS = 5  # the most that an arrival time costs
_SPEED_IN_HAND = 1.15  # over the factor at which the plain route would be on time
_CELLS_A_UNIT = 128  # of placing one source
_UNITS_A_LEG = 60  # of checking a route

Steps = Generator[None, None, None]


@dataclass(frozen=True, eq=False)
class Attempt:
    """One search. It cannot beat `bound`, and may spend at most `most_work`."""

    assessor: Assessor
    bound: float = 0.0
    widenings: int = 0
    roundings: int = 0  # how many of ROUNDING_SHARES have been tried, this one included
    most_work: int | None = None
    diagnoses: bool = False  # it takes unknown weather as clear, only to tell why there is no route

    def changed(self, **of_assessor: object) -> "Attempt":
        return replace(self, assessor=replace(self.assessor, **of_assessor))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Failure:
    reason: NoRoute
    message: str


class Loop:
    """`steps` yields whenever the work granted does not cover the next task.

    `candidates` may be handed out. `free` have no regard to formats or named fixes, and
    `off_time` none to the required time of arrival.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.granted, self.work = problem, 0, 0
        self.candidates: list[Candidate] = []
        self.free: list[Candidate] = []
        self.off_time: list[Candidate] = []
        self.failure: Failure | None = None
        self.prepared: set[Environment] = set()
        self.running: Attempt | None = None
        self._risk = problem.mission.max_risk + 1e-9

    def steps(self, engine: Engine) -> Steps:
        order, tried = itertools.count(), set()
        queue = [(0.0, next(order), attempt) for attempt in self._first_attempts()]
        searches: Counter[float] = Counter()
        while queue:
            attempt = heapq.heappop(queue)[2]
            assessor, level_ft = attempt.assessor, attempt.assessor.schedule.cruise_ft
            key = (
                level_ft,
                assessor.avoided,
                assessor.keeps_time,
                attempt.widenings,
                attempt.roundings,
                attempt.diagnoses,
            )
            is_beaten = any(x.cost <= attempt.bound for x in self._at(level_ft, self.candidates))
            if key in tried or is_beaten or searches[level_ft] == most_searches(self.problem):
                continue
            tried.add(key)
            searches[level_ft] += 1
            for onward in (yield from self._try(attempt, engine)):
                heapq.heappush(queue, (onward.bound, next(order), onward))

    def so_far(self, engine: Engine) -> tuple[list[Candidate], list[Candidate]]:
        """The candidates and the free ones, with those of an unfinished search that pass as they are."""
        attempt = self.running
        if attempt is None or attempt.diagnoses:
            return self.candidates, self.free
        free = self._within_risk(self._admitted(attempt, engine)[0])
        if self._is_plain_for_time(attempt):
            free = self._on_time(free)
        fitted = [
            x
            for x in free
            if not x.assessor.schedule.request.named_fixes
            and Fitter(x.assessor, x.trajectory).as_it_is(x)
        ]
        return self.candidates + fitted, self.free + free

    def _first_attempts(self) -> Iterator[Attempt]:
        environment = self.problem.environment
        avoided = frozenset(np.flatnonzero(environment.probabilities > self._risk).tolist())
        for schedule in schedules_of(self.problem.mission):
            yield Attempt(Assessor(environment, schedule.at(schedule.factors[1]), avoided))

    def _pay(self, price: int) -> Steps:
        while self.work + price > self.granted:
            yield
        self.work += price

    def _try(self, attempt: Attempt, engine: Engine) -> Generator[None, None, list[Attempt]]:
        """One search, with the checks of its routes. Returns the attempts that it calls for."""
        begun = self.work
        if (environment := attempt.assessor.environment) not in self.prepared:
            yield from self._pay(placing_work(environment))
            self.prepared.add(environment)
        # The checks are paid first, so that the routes so far can be handed out at any time.
        yield from self._pay(checking_work(self.problem))
        yield from self._search(attempt, engine)
        found, findings = self._admitted(attempt, engine)
        if attempt.diagnoses:
            self._blame_unknown(bool(found))
            return []
        if not found and not attempt.roundings:
            self._note_failure(attempt, engine.result()[0], findings)
        free = self._within_risk(found)
        if self._is_plain_for_time(attempt):
            self.off_time += free
            onward = self._for_time(attempt, found, self.work - begun)
            free = self._on_time(free)
        elif attempt.assessor.keeps_time and not attempt.roundings:
            self._note_window(attempt, engine, free)
            onward = self._for_risk(attempt, found)
        else:
            onward = self._for_risk(attempt, found) + self._for_area(attempt, found)
        self.free += free
        return onward + (yield from self._fit(attempt, free))

    def _search(self, attempt: Attempt, engine: Engine) -> Steps:
        self._search_of(attempt).begin(engine)
        self.running, before, given = attempt, self.work, 0
        while True:
            due = min(self.granted - before, attempt.most_work or self.granted)
            is_over, given = engine.run(due - given) or due == attempt.most_work, due
            self.work = before + engine.work
            if is_over:
                break
            yield
        self.running = None

    def _search_of(self, attempt: Attempt) -> Search:
        if not attempt.roundings:
            return Search(attempt.assessor, buffer_m=self.problem.buffer_m)
        rounding_m = ROUNDING_SHARES[attempt.roundings - 1] * worst_rounding_m(
            self.problem.mission.request
        )
        return Search(
            attempt.assessor,
            max(rounding_m, LEAST_ROUNDING_M),
            self.problem.buffer_m,
            by_fixes=True,
        )

    def _admitted(self, attempt: Attempt, engine: Engine) -> tuple[list[Candidate], list[Finding]]:
        """The search's routes that pass the check, cheapest first; and the findings on the rest."""
        search, price = self._search_of(attempt), self.problem.mission.request.turn_cost
        admitted, findings, to_beat = [], [], np.inf
        for cost, points in engine.result()[2]:
            if price or cost < to_beat:
                verdict = attempt.assessor.admit(search.legs_of(points))
                if isinstance(verdict, Candidate):
                    admitted.append(verdict)
                    to_beat = cost * (1 - WORTH_A_LEG)
                else:
                    findings += verdict
        return sorted(admitted, key=lambda each: each.cost), findings

    def _within_risk(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        return [each for each in candidates if each.risk <= self._risk]

    def _fit(self, attempt: Attempt, free: list[Candidate]) -> Generator[None, None, list[Attempt]]:
        """Keep to the request's named fixes and formats, and if that is dear try with more in hand."""
        request, level_ft = self.problem.mission.request, attempt.assessor.schedule.cruise_ft
        if request.named_fixes:
            is_hopeless = self.failure and self.failure.reason is not NoRoute.NONE_FOUND
            if free or not (is_hopeless or attempt.widenings or self._is_plain_for_time(attempt)):
                yield from self._pay(fitting_work(request))
                fitter = Fitter(
                    *(
                        (free[0].assessor, free[0].trajectory)
                        if free
                        else (attempt.assessor, _direct(attempt.assessor))
                    )
                )
                self.candidates += self._within_risk(
                    fitter.by_named_fixes(request.named_fixes, free)
                )
                self.failure = Failure(NoRoute.NONE_FOUND, named_fixes_message(bool(self.free)))
            return []
        if not request.formats:
            self.candidates += free
            return []
        for each in worth_their_legs(free)[: 2 if attempt.roundings else None]:
            yield from self._pay(fitting_work(request))
            fitter = Fitter(each.assessor, each.trajectory)
            self.candidates += self._within_risk(fitter.representable(each))
            self.failure = Failure(NoRoute.NOT_WRITABLE, fitter.rounding_message)
        best = min(self._at(level_ft, self.free), key=lambda each: each.cost, default=None)
        if (
            best is None
            or attempt.roundings == len(ROUNDING_SHARES)
            or not (free or attempt.roundings)
        ):
            return []
        if is_good_enough(self._at(level_ft, self.candidates), best):
            return []
        return [
            replace(attempt, roundings=attempt.roundings + 1).changed(
                avoided=best.assessor.avoided, keeps_time=best.assessor.keeps_time
            )
        ]

    def _for_risk(self, attempt: Attempt, found: list[Candidate]) -> list[Attempt]:
        """Any route better than one over the risk must avoid a member that this one meets.

        So each of those is a branch. A greedy choice among them comes first, for an early answer.
        """
        if not found or found[0].risk <= self._risk:
            return []
        self._fail(NoRoute.NONE_FOUND, f"none was found with a risk of {self._risk:.0%} or less")
        probabilities = attempt.assessor.environment.probabilities
        hit = sorted(found[0].hit, key=lambda member: (probabilities[member], member))
        borne = int((np.cumsum(probabilities[hit]) <= self._risk).sum())
        branches = [(found[0].cost, [member]) for member in hit]
        branches += [(0.0, hit[borne:])] * (not self.free)
        return [
            replace(attempt, bound=bound).changed(avoided=attempt.assessor.avoided.union(members))
            for bound, members in branches
        ]

    def _for_area(self, attempt: Attempt, found: list[Candidate]) -> list[Attempt]:
        """Widen it if the route leans on its edge or there is none; at last, suspect the unknown."""
        environment, first = attempt.assessor.environment, self.problem.environment
        if attempt.roundings or (found and not _leans_on_edge(found[0])):
            return []
        if not found and (
            self.free
            or (self.failure and not self.failure.message.startswith(NoRoute.NONE_FOUND.message))
        ):
            return []
        if attempt.widenings < _MOST_WIDENINGS and (wider := self.problem.widened(environment)):
            return [replace(attempt, widenings=attempt.widenings + 1).changed(environment=wider)]
        if found or not any(Source.UNKNOWN in each.obstacles["source"] for each in first.members):
            return []
        policy = replace(first.conditions.policy, unknown="clear")
        known = replace(first, conditions=replace(first.conditions, policy=policy))
        return [replace(attempt, diagnoses=True).changed(environment=known)]

    def _is_plain_for_time(self, attempt: Attempt) -> bool:
        """A mission with a required time is first planned without it, at the highest speed."""
        return self.problem.mission.arrival_s is not None and not attempt.assessor.keeps_time

    def _on_time(self, plain: list[Candidate]) -> list[Candidate]:
        """Those that speed alone brings in on time, checked anew at that speed."""
        assessors = (replace(each.assessor, keeps_time=True) for each in plain)
        verdicts = [x.admit(each.flight.legs) for x, each in zip(assessors, plain, strict=True)]
        return self._within_risk(x for x in verdicts if isinstance(x, Candidate))

    def _for_time(self, attempt: Attempt, plain: list[Candidate], plain_work: int) -> list[Attempt]:
        """The search for the required time, unless no route could be early enough."""
        schedule, mission = attempt.assessor.schedule, self.problem.mission
        (slowest, fastest), required_s = schedule.factors, mission.arrival_s or 0
        start, goal = mission.request.start, mission.request.goal
        direct_m = geodesic(start.position, goal.position).length_m - start.gate_m - goal.gate_m
        top_kt = fastest * schedule.usual_speeds[1].max() + mission.wind.speed_kt
        for each in self._within_risk(plain[:1]):
            self._note_speeds(each.assessor, each.flight.legs)
        if direct_m > top_kt * KNOT_M_S * (required_s + GUARD_S):
            return []
        if plain:  # so that its turns are not sized for a speed that it will not need
            needed = fastest * plain[0].flight.time_s / required_s
            fastest = min(
                max(_SPEED_IN_HAND * needed + mission.wind.speed_kt / top_kt, slowest), fastest
            )
        # A plain plan that is proved at once costs next to nothing, and a search cannot.
        most_work = max(
            (_PLAIN_PLANS - 1) * plain_work - checking_work(self.problem),
            search_work(self.problem) // 4,
        )
        return [
            replace(attempt, most_work=most_work).changed(
                schedule=schedule.at(fastest), keeps_time=True
            )
        ]

    def _note_window(self, attempt: Attempt, engine: Engine, free: list[Candidate]) -> None:
        points = None if free else engine.nearest_miss()
        if (
            legs := free[0].flight.legs
            if free
            else points and self._search_of(attempt).legs_of(points)
        ):
            self._note_speeds(attempt.assessor, legs)

    def _note_speeds(self, assessor: Assessor, legs: Iterable) -> None:
        """The route's times at the least and the greatest speed, where it is clear at those."""
        for factor in set(assessor.schedule.factors):
            verdict = replace(
                assessor, schedule=assessor.schedule.at(factor), keeps_time=False
            ).admit(legs)
            self.off_time += self._within_risk([verdict] if isinstance(verdict, Candidate) else [])

    def _note_failure(self, attempt: Attempt, outcome: str, findings: list[Finding]) -> None:
        if any(finding.rule == "vertical-profile" for finding in findings):
            self._fail(NoRoute.NONE_FOUND, "the route is too short for the climb or the descent")
        elif self.failure is None:
            reason = NoRoute.NONE_FOUND if outcome in ("found", "searching") else NoRoute(outcome)
            self._fail(*explain(reason, attempt.assessor))

    def _fail(self, reason: NoRoute, message: str) -> None:
        self.failure = self.failure or Failure(reason, message)

    def _blame_unknown(self, is_cause: bool) -> None:
        if is_cause:
            message = (
                "the cause is unknown weather, which is blocked: add a source that covers it, or "
                "take it as clear with --unknown clear"
            )
            self.failure = Failure(NoRoute.NONE_FOUND, message)

    @staticmethod
    def _at(level_ft: float, candidates: Iterable[Candidate]) -> list[Candidate]:
        return [each for each in candidates if each.assessor.schedule.cruise_ft == level_ft]


def worth_their_legs(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Those that are clearly cheaper than all with fewer legs, cheapest first."""
    kept: list[Candidate] = []
    for each in sorted(candidates, key=lambda each: (each.links, each.cost)):
        if not kept or each.cost < kept[-1].cost * (1 - WORTH_A_LEG):
            kept.append(each)
    return kept[::-1]


def _direct(assessor: Assessor) -> Trajectory:
    schedule = assessor.schedule
    ends = [fix.as_leg("") for fix in (schedule.request.start, schedule.request.goal)]
    return Trajectory(fly(ends, schedule.request.performance), schedule.mission.wind, schedule)


def _leans_on_edge(candidate: Candidate) -> bool:
    area = candidate.assessor.environment.area
    cells = area.track_m([leg.position for leg in candidate.flight.legs]) / area.cell_m
    return bool(np.minimum(cells, (area.cols, area.rows) - cells).min() < _EDGE_CELLS)


def placing_work(environment: Environment) -> int:
    about, area = environment.conditions, environment.area
    sources = sum(outlook.source_count for outlook in about.outlooks) + len(about.layers)
    return sources * (1 + area.rows * area.cols // _CELLS_A_UNIT) + len(about.zones)


def checking_work(problem: Problem) -> int:
    """For one route of each number of legs."""
    links = problem.mission.request.limits.max_links
    return _UNITS_A_LEG * links * (links + 1) // 2 * len(problem.mission.members)


def search_work(problem: Problem) -> int:
    """The core's worst case for one search."""
    request, area = problem.mission.request, problem.environment.area
    extent = {"rows": area.rows, "cols": area.cols, "links": request.limits.max_links}
    effort = core_effort(request.effort, action_grid_of(request.method), area.cell_m, flies=True)
    return most_flight_work(extent, effort, len(problem.mission.members) + 1)


def most_searches(problem: Problem) -> int:
    """For each cruise level."""
    mission = problem.mission
    searches = _MOST_BRANCHES if mission.max_risk and mission.members[1:] else 1
    searches += len(ROUNDING_SHARES) if mission.request.formats else 0
    return searches + (1 if mission.arrival_s else 1 + _MOST_WIDENINGS * problem.may_widen)


def worst_case_work(problem: Problem) -> int:
    request = problem.mission.request
    each = placing_work(problem.environment) + checking_work(problem) + search_work(problem)
    each += fitting_work(request) * (1 if request.named_fixes else request.limits.max_links)
    return len(schedules_of(problem.mission)) * most_searches(problem) * each
