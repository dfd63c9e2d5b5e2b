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
from typing import Any

import numpy as np

from arinc_io.wgs84 import geodesic
from cython_core.engine import PROOF_WORK, Engine
from fms_planner.flight import fitting, reasons
from fms_planner.flight.assessment import Assessor, Candidate
from fms_planner.flight.check import Finding
from fms_planner.flight.environment import Environment
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.problem import Problem, reach_of
from fms_planner.flight.reasons import Failure
from fms_planner.flight.search import LEAST_ROUNDING_M, Search
from fms_planner.flight.work import MOST_WIDENINGS, checking_work, most_searches, placing_work
from fms_planner.planning.result import NoRoute
from fms_planner.planning.workspace import UNLIMITED
from fms_planner.units import KNOT_M_S
from fms_planner.weather.patches import Source

WORTH_A_LEG = 0.001  # the share of the cost that more legs must save

_EDGE_CELLS = 2  # a route this near the edge of its area leans on it
_PLAIN_PLANS = 5  # the most that an arrival time costs
_SPEED_IN_HAND = 1.15  # over the factor at which the plain route would be on time

Steps = Generator[None, None, None]


@dataclass(frozen=True, eq=False)
class Attempt:
    """One search. It cannot beat `bound`, and may spend at most `most_work` in the core."""

    assessor: Assessor
    effort: str
    bound: float = 0.0
    widenings: int = 0
    roundings: int = 0  # how many of ROUNDING_SHARES have been tried, this one included
    most_work: int = UNLIMITED
    diagnoses: bool = False  # it takes unknown weather as clear, only to tell why there is no route

    @property
    def key(self) -> tuple[object, ...]:
        about = self.assessor.level_ft, self.assessor.avoided, self.assessor.keeps_time
        return *about, self.widenings, self.roundings, self.diagnoses

    def changed(self, **of_assessor: Any) -> "Attempt":
        return replace(self, assessor=replace(self.assessor, **of_assessor))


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
        self._request, self._risk = problem.mission.request, problem.mission.max_risk + 1e-9

    def steps(self, engine: Engine) -> Steps:
        order, tried = itertools.count(), set()
        queue = [(0.0, next(order), attempt) for attempt in self._first_attempts()]
        searches: Counter[float] = Counter()
        while queue:
            attempt = heapq.heappop(queue)[2]
            level_ft = attempt.assessor.level_ft
            is_beaten = any(x.cost <= attempt.bound for x in at_level(level_ft, self.candidates))
            is_spent = searches[level_ft] == most_searches(self.problem)
            if attempt.key in tried or is_beaten or is_spent:
                continue
            tried.add(attempt.key)
            searches[level_ft] += 1
            for onward in (yield from self._try(attempt, engine)):
                heapq.heappush(queue, (onward.bound, next(order), onward))

    def so_far(self, engine: Engine) -> tuple[list[Candidate], list[Candidate]]:
        """`candidates` and `free`, with those of an unfinished search that pass as they are."""
        attempt = self.running
        if attempt is None or attempt.diagnoses:
            return self.candidates, self.free
        free = self._within_risk(self._admitted(attempt, engine)[0])
        if self._is_plain_for_time(attempt):
            free = self._on_time(free)
        fitted = [] if self._request.named_fixes else free
        fitted = [y for x in fitted for y in fitting.Fitter(x.assessor, x.trajectory).as_it_is(x)]
        return self.candidates + fitted, self.free + free

    def _first_attempts(self) -> Iterator[Attempt]:
        environment = self.problem.environment
        avoided = frozenset(np.flatnonzero(environment.probabilities > self._risk).tolist())
        for schedule in self.problem.schedules:
            fastest = schedule.at(schedule.factors[1])
            assessor = Assessor(environment, fastest, avoided, walls=self.problem.walls)
            yield Attempt(assessor, self._request.effort)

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
        legal, findings = self._admitted(attempt, engine)
        if attempt.diagnoses:
            self.failure = reasons.UNKNOWN_WEATHER if legal else self.failure
            return []
        if not (legal or attempt.roundings or self.failure):
            self.failure = reasons.failure_of(engine.result()[0], findings, attempt.assessor)
        free, onward = self._within_risk(legal), self._for_risk(attempt, legal)
        if self.problem.mission.arrival_s is not None and not attempt.roundings:
            self._note_window(attempt, engine, free)
        if self._is_plain_for_time(attempt):
            onward = self._for_time(attempt, legal, self.work - begun, engine.work)
            self.off_time, free = self.off_time + free, self._on_time(free)
        elif not (attempt.roundings or attempt.assessor.keeps_time):
            onward += self._for_area(attempt, legal)
        self.free += free
        yield from self._fit(attempt, free)
        return onward + self._for_rounding(attempt, free)

    def _search(self, attempt: Attempt, engine: Engine) -> Steps:
        self._search_of(attempt).begin(engine, attempt.effort)
        self.running, before, given = attempt, self.work, 0
        while True:
            due = min(self.granted - before, attempt.most_work)
            is_over, given = engine.run(due - given) or due == attempt.most_work, due
            self.work = before + engine.work
            if is_over:
                break
            yield
        self.running = None

    def _search_of(self, attempt: Attempt) -> Search:
        rounding_m = max(fitting.rounding_m(self._request, attempt.roundings), LEAST_ROUNDING_M)
        return Search(attempt.assessor, rounding_m, self.problem.buffer_m, attempt.roundings > 0)

    def _admitted(self, attempt: Attempt, engine: Engine) -> tuple[list[Candidate], list[Finding]]:
        """The search's routes that pass the check, cheapest first; and the findings on the rest."""
        search, admitted, findings, to_beat = self._search_of(attempt), [], [], np.inf
        # The check allows more of an error in time than the core does, so a near miss may pass.
        misses = [(0.0, points) for points in [engine.nearest_miss()] if points]
        for cost, points in engine.result()[2] or misses:
            if self._request.turn_cost or cost < to_beat:
                verdict = attempt.assessor.admit(search.legs_of(points))
                if isinstance(verdict, Candidate):
                    admitted.append(verdict)
                    to_beat = cost * (1 - WORTH_A_LEG)
                else:
                    findings += verdict
        return sorted(admitted, key=lambda each: each.cost), findings

    def _within_risk(self, verdicts: Iterable[Candidate | list[Finding]]) -> list[Candidate]:
        return [x for x in verdicts if isinstance(x, Candidate) and x.risk <= self._risk]

    def _fit(self, attempt: Attempt, free: list[Candidate]) -> Steps:
        """Make candidates that keep to the request's named fixes and formats."""
        request = self._request
        if request.named_fixes:
            is_hopeless = self.failure and self.failure.reason is not NoRoute.NONE_FOUND
            if free or not (is_hopeless or attempt.widenings or self._is_plain_for_time(attempt)):
                yield from self._pay(fitting.fitting_work(request))
                fitted = fitting.by_named_fixes(request.named_fixes, attempt.assessor, free)
                self.candidates += self._within_risk(fitted)
                self.failure = reasons.too_few_fixes(fitting.MOST_FIXES, bool(self.free))
        elif request.formats:
            for each in worth_their_legs(free)[: 2 if attempt.roundings else None]:
                yield from self._pay(fitting.fitting_work(request))
                fitter = fitting.Fitter(each.assessor, each.trajectory)
                self.candidates += self._within_risk(fitter.representable(each))
                self.failure = reasons.not_writable(request.formats, fitter.objections)
        else:
            self.candidates += free

    def _for_rounding(self, attempt: Attempt, free: list[Candidate]) -> list[Attempt]:
        """Search with more in hand, if keeping to the formats failed or was dear."""
        level_ft = attempt.assessor.level_ft
        if self._request.named_fixes or not (free or attempt.roundings):
            return []
        best = min(at_level(level_ft, self.free), key=lambda each: each.cost)
        is_last = attempt.roundings == len(fitting.ROUNDING_SHARES)
        if is_last or fitting.is_good_enough(at_level(level_ft, self.candidates), best):
            return []
        further = replace(attempt, roundings=attempt.roundings + 1)
        return [further.changed(avoided=best.assessor.avoided, keeps_time=best.assessor.keeps_time)]

    def _for_risk(self, attempt: Attempt, legal: list[Candidate]) -> list[Attempt]:
        """Any route better than one over the risk must avoid a member that this one meets.

        So each of those is a branch. A greedy choice among them comes first, for an early answer.
        """
        if not legal or legal[0].risk <= self._risk:
            return []
        self.failure = self.failure or reasons.too_risky(self.problem.mission.max_risk)
        probabilities = attempt.assessor.environment.probabilities
        hit = sorted(legal[0].hit, key=lambda member: (probabilities[member], member))
        borne = int((np.cumsum(probabilities[hit]) <= self._risk).sum())
        branches = [(legal[0].cost, [member]) for member in hit]
        branches += [(0.0, hit[borne:])] * (not self.free)
        return [
            replace(attempt, bound=bound).changed(avoided=attempt.assessor.avoided.union(members))
            for bound, members in branches
        ]

    def _for_area(self, attempt: Attempt, legal: list[Candidate]) -> list[Attempt]:
        """Widen it if the route leans on its edge, or there is none. Last, suspect the unknown."""
        may_help = not self.free and self.failure is not None and self.failure.may_be_the_area
        if not (_leans_on_edge(legal[0]) if legal else may_help):
            return []
        wider = self.problem.widened(attempt.assessor.environment)
        if wider and attempt.widenings < MOST_WIDENINGS:
            reach = reach_of(self.problem.mission, wider.area)
            schedule = replace(attempt.assessor.schedule, reach=reach)
            further = replace(attempt, widenings=attempt.widenings + 1)
            return [further.changed(environment=wider, schedule=schedule)]
        first = self.problem.environment
        if legal or not self.problem.diagnoses:
            return []
        if not any(Source.UNKNOWN in each.obstacles["source"] for each in first.members):
            return []
        policy = replace(first.conditions.policy, unknown="clear")
        known = replace(first, conditions=replace(first.conditions, policy=policy))
        return [replace(attempt, diagnoses=True).changed(environment=known)]

    def _is_plain_for_time(self, attempt: Attempt) -> bool:
        """A mission with a required time is first planned without it, at the highest speed."""
        return self.problem.mission.arrival_s is not None and not attempt.assessor.keeps_time

    def _on_time(self, plain: list[Candidate]) -> list[Candidate]:
        """Those that speed alone brings in on time, checked anew at that speed."""
        verdicts = (replace(x.assessor, keeps_time=True).admit(x.flight.legs) for x in plain)
        return self._within_risk(verdicts)

    def _for_time(
        self, attempt: Attempt, plain: list[Candidate], plain_work: int, core_work: int
    ) -> list[Attempt]:
        """The search for the required time, unless no route could be early enough."""
        schedule, mission = attempt.assessor.schedule, self.problem.mission
        (slowest, fastest), required_s = schedule.factors, mission.arrival_s or 0
        start, goal = self._request.start, self._request.goal
        direct_m = geodesic(start.position, goal.position).length_m - start.gate_m - goal.gate_m
        wind_kt, tas_factor = schedule.extremes
        top_kt = fastest * tas_factor * schedule.usual_speeds[1].max() + wind_kt
        if direct_m > top_kt * KNOT_M_S * (required_s + GUARD_S):
            return []
        if plain:  # so that its turns are not sized for a speed that it will not need
            needed = _SPEED_IN_HAND * fastest * plain[0].flight.time_s / required_s
            fastest = min(max(needed + wind_kt / top_kt, slowest), fastest)
        # A direct link that is proved at once costs so little that only a fast search fits.
        effort = "fast" if core_work == PROOF_WORK else attempt.effort
        most_work = (_PLAIN_PLANS - 1) * plain_work - checking_work(self.problem)
        timed = replace(attempt, effort=effort, most_work=most_work)
        return [timed.changed(schedule=schedule.at(fastest), keeps_time=True)]

    def _note_window(self, attempt: Attempt, engine: Engine, free: list[Candidate]) -> None:
        """Fly the best route, or the nearest to being on time, at the least and greatest speed."""
        if free:
            assessor, legs = free[0].assessor, list(free[0].flight.legs)
        elif points := engine.nearest_miss():
            assessor, legs = attempt.assessor, self._search_of(attempt).legs_of(points)
        else:
            return
        schedules = map(assessor.schedule.at, dict.fromkeys(assessor.schedule.factors))
        assessors = (replace(assessor, schedule=x, keeps_time=False) for x in schedules)
        self.off_time += self._within_risk(each.admit(legs) for each in assessors)


def at_level(level_ft: float, candidates: Iterable[Candidate]) -> list[Candidate]:
    return [each for each in candidates if each.assessor.level_ft == level_ft]


def worth_their_legs(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Those that are clearly cheaper than all with fewer legs, cheapest first."""
    kept: list[Candidate] = []
    for each in sorted(candidates, key=lambda each: (each.links, each.cost)):
        if not kept or each.cost < kept[-1].cost * (1 - WORTH_A_LEG):
            kept.append(each)
    return kept[::-1]


def _leans_on_edge(candidate: Candidate) -> bool:
    area = candidate.assessor.environment.area
    cells = area.track_m([leg.position for leg in candidate.flight.legs]) / area.cell_m
    return bool(np.minimum(cells, (area.cols, area.rows) - cells).min() < _EDGE_CELLS)
