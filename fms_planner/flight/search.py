"""Searching a hazard map for flights, with as little allowance for the arcs as will do."""

from collections.abc import Iterable

import shapely

from fms_planner.earth.area import Area
from fms_planner.flight import allowance
from fms_planner.flight.allowance import LEAST_SLACK, Slack
from fms_planner.flight.check import Finding
from fms_planner.flight.inspector import Inspector
from fms_planner.flight.request import FlightRequest
from fms_planner.flight.result import Flight
from fms_planner.flight.room import Room
from fms_planner.planning.costmap import CostMap
from fms_planner.planning.planner import Planner
from fms_planner.planning.request import Capacity, End, TurnCost, TurnLimits
from fms_planner.planning.result import NoRoute, Plan, Route
from fms_planner.weather.hazards import HazardMap

WORTH_A_LEG = 0.001  # the share of the cost that more legs must save
_MOST_REPAIRS = 3


class Core:
    """One planner's workspace for many searches, and the work that they may still do."""

    def __init__(self, request: FlightRequest, area: Area) -> None:
        capacity = Capacity(area.rows, area.cols, request.limits.max_links)
        self.planner = Planner(capacity, request.effort, request.method)
        self.allowance: int | None = None
        self.spent = 0

    def plan(
        self, costs: CostMap, start: End, goal: End, limits: TurnLimits, turn_cost: TurnCost | None
    ) -> Plan:
        budget = None if self.allowance is None else max(self.allowance - self.spent, 0)
        plan = self.planner.plan(costs, start, goal, limits, turn_cost=turn_cost, budget=budget)
        self.spent += plan.work
        return plan


def find_flights(
    request: FlightRequest, hazards: HazardMap, slack: Slack = LEAST_SLACK, core: Core | None = None
) -> tuple[list[Flight], NoRoute]:
    """The flights worth their legs, cheapest first; and the reason, should there be none."""
    search = _Search(request, hazards, slack, core or Core(request, hazards.area))
    reason = search.run()
    return worth_their_legs(search.flights), reason


class _Search:
    """Searches with more or less allowance, and collects whatever passes the checker."""

    def __init__(
        self, request: FlightRequest, hazards: HazardMap, slack: Slack, core: Core
    ) -> None:
        self.flights: list[Flight] = []
        self._failed_ends: set[str] = set()
        self._request, self._area, self._slack = request, hazards.area, slack
        self._inspector, self._room = Inspector(hazards), Room(request, hazards, slack)
        self._limits = allowance.planar_limits(request, hazards.area, slack)
        self._core = core

    def run(self) -> NoRoute:
        """Try the widest cones, then narrower ones at an end where the width did harm."""
        goals = allowance.planar_goals(self._request, self._area, self._slack)
        widest = True
        for start in allowance.planar_starts(self._request, self._area, self._slack):
            for goal in goals:
                reason = self._search_between(start, goal)
                # What is certain for the widest cones is certain for the rest.
                if widest and reason and reason is not NoRoute.NONE_FOUND:
                    return reason
                if reason is NoRoute.BUDGET_EXHAUSTED:
                    return reason
                widest = False
                if not self._did_harm(goal, "goal"):
                    break
            if not self._did_harm(start, "start"):
                break
        return NoRoute.NONE_FOUND

    def _did_harm(self, end: End, name: str) -> bool:
        """With nothing found, a narrower cone is also a second look at a tight fit."""
        costs_length = end.min_leg_m > self._limits.min_leg_m
        return costs_length or name in self._failed_ends or not self.flights

    def _search_between(self, start: End, goal: End) -> NoRoute | None:
        """Leave no room for arcs; then room where they touched; then beside every obstacle."""
        away = self._room.away_from(start, goal)
        if self._slack.everywhere:
            return self._try(start, goal, away)[0]
        roomy: shapely.Geometry = shapely.Polygon()
        reason, tight = self._try(start, goal, roomy)
        for _ in range(_MOST_REPAIRS):
            if tight:
                roomy = shapely.intersection(shapely.union_all([roomy, *tight]), away)
                _, tight = self._try(start, goal, roomy)
        if tight:
            self._try(start, goal, away)
        return reason

    def _try(
        self, start: End, goal: End, roomy: shapely.Geometry
    ) -> tuple[NoRoute | None, list[shapely.Geometry]]:
        """One search, with room left in the `roomy` ground. Also lists where more was wanted."""
        costs = self._room.cost_map(roomy)
        plan = self._core.plan(costs, start, goal, self._limits, self._request.turn_cost)
        tight = []
        for route in dict.fromkeys(filter(None, plan.by_links.values())):
            verdict = self._inspector.inspect(route, self._request)
            if isinstance(verdict, Flight):
                self.flights.append(verdict)
            elif not self._is_matched(route):
                tight += self._note_failure(route, verdict)
        return plan.reason, tight

    def _is_matched(self, route: Route) -> bool:
        """Whether a flight in hand makes mending the route pointless."""
        enough = route.cost * (1 + WORTH_A_LEG)
        return any(f.links <= route.links and f.cost <= enough for f in self.flights)

    def _note_failure(self, route: Route, findings: list[Finding]) -> list[shapely.Geometry]:
        tight = []
        for finding in findings:
            if finding.rule == "leg-clearance":  # rounding moved it onto a corner
                tight.append(self._room.around(route.points_m[finding.fix - 1 :][:2].tolist()))
            elif finding.fix in (0, route.links):
                self._failed_ends.add("goal" if finding.fix else "start")
            elif finding.rule == "turn-clearance":
                turn_m = route.points_m[finding.fix].tolist()
                tight.append(self._room.around([turn_m], self._limits.min_leg_m / 2))
        return tight


def worth_their_legs(flights: Iterable[Flight]) -> list[Flight]:
    """The flights that are clearly cheaper than all with fewer legs, cheapest first."""
    kept: list[Flight] = []
    for flight in sorted(flights, key=lambda flight: (flight.links, flight.cost)):
        if not kept or flight.cost < kept[-1].cost * (1 - WORTH_A_LEG):
            kept.append(flight)
    return kept[::-1]
