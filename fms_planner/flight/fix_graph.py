"""The cheapest legal route over a fixed set of points, by dynamic programming over its links."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from arinc_io.wgs84 import WGS84, Position
from fms_planner.aircraft.turns import NO_TURN_DEG
from fms_planner.earth.geodesy import Floats, apart_deg
from fms_planner.flight.assessment import Candidate
from fms_planner.flight.check import Finding
from fms_planner.flight.cost import LinkCosts
from fms_planner.flight.curves import join_room_m
from fms_planner.flight.request import FlightRequest
from fms_planner.weather.resample import Mask

# Checks the route over the points with these numbers.
Judge = Callable[[list[int]], Candidate | list[Finding]]

_MOST_ROUNDS = 25
_STRIKES = 3  # failed turns at one point, after which it is dropped
_PRICED_TURNS_DEG = np.linspace(0, 180, 1801)


@dataclass(frozen=True)
class _Reading:
    """The links between the points, as one format places them. Arrays are [tail, head]."""

    leaving_deg: Floats
    arriving_deg: Floats
    sharpest_deg: Floats  # the largest turn at either end; negative if the link is illegal


class FixGraph:
    """Searches the links in `allowed[tail, head]`, from point 0 to the last point.

    The first of the `readings` has the points' true positions, and the others have them as files
    would. Every limit is modelled exactly, but the clearance of a turn's arc is not. The judge
    checks that, and the search is repeated without each turn that fails.
    """

    def __init__(
        self,
        readings: Sequence[Sequence[Position]],
        allowed: Mask,
        request: FlightRequest,
        costs: LinkCosts,
    ) -> None:
        self._request, self._goal = request, len(allowed) - 1
        self._readings: list[_Reading] = []
        allowed = allowed & ~np.eye(len(allowed), dtype=bool)
        allowed[:, 0] = allowed[-1] = False
        for positions in reversed(readings):  # so that the costs kept are the true positions'
            self._readings.insert(0, _read(positions, allowed, request))
            allowed = self._readings[0].sharpest_deg >= 0
            self._costs = self._priced(np.array(positions), allowed, costs)
            allowed = np.isfinite(self._costs)
        self._tails = [np.flatnonzero(column) for column in allowed.T]
        self._heads = [np.flatnonzero(row) for row in allowed]
        price = request.turn_cost.of if request.turn_cost else lambda _: 0.0
        self._prices = np.array([price(turn_deg) for turn_deg in _PRICED_TURNS_DEG], np.float32)
        self._turns = [self._turns_at(point) for point in range(len(allowed))]
        self._strikes: Counter[int] = Counter()

    def routes(self, judge: Judge) -> list[Candidate]:
        """The best checked route for each number of links, where it beats those with fewer."""
        admitted: dict[tuple[int, ...], Candidate] = {}
        for _ in range(_MOST_ROUNDS):
            untried = [route for route in self._cheapest() if tuple(route) not in admitted]
            if not untried:
                break
            for route in untried:
                verdict = judge(route)
                if isinstance(verdict, Candidate):
                    admitted[tuple(route)] = verdict
                else:
                    self._ban(route, verdict[0])
        return list(admitted.values())

    def _priced(self, points_deg: Floats, allowed: Mask, costs: LinkCosts) -> Floats:
        """The cost of each allowed link, and infinity for the others.

        Pricing is slow. With at most three legs, a link that touches neither end is priced only if
        it can join two that do.
        """
        prices, inner = np.full(allowed.shape, math.inf), allowed.copy()
        inner[0] = inner[:, -1] = False
        prices[allowed & ~inner] = costs.between(points_deg, *np.nonzero(allowed & ~inner))
        if (limits := self._request.limits).max_links <= 3:
            reading = self._readings[0]
            leaving_deg, arriving_deg = reading.leaving_deg, reading.arriving_deg
            inner &= np.isfinite(prices[0, :, None]) & np.isfinite(prices[:, -1])
            inner &= apart_deg(arriving_deg[0, :, None], leaving_deg) <= limits.max_turn_deg
            inner &= apart_deg(arriving_deg, leaving_deg[:, -1]) <= limits.max_turn_deg
        prices[inner] = costs.between(points_deg, *np.nonzero(inner))
        return prices

    def _turns_at(self, point: int) -> NDArray[np.float32]:
        """The price of each turn at the point, as [tail, head]. An illegal turn is infinite."""
        tails, heads = self._tails[point], self._heads[point]
        legal = np.ones((len(tails), len(heads)), bool)
        for reading in reversed(self._readings):
            turns_deg = apart_deg(
                reading.arriving_deg[tails, point, None], reading.leaving_deg[point, heads]
            )
            legal &= turns_deg <= reading.sharpest_deg[tails, point, None]
            legal &= turns_deg <= reading.sharpest_deg[point, heads]
        prices = self._prices[np.rint(turns_deg * 10).astype(int)]
        return np.where(legal, prices, np.float32(math.inf))

    def _cheapest(self) -> list[list[int]]:
        """For each number of links, the cheapest route, if it is cheaper than all with fewer."""
        stage = np.full(self._costs.shape, math.inf)  # the least cost up to and with each link
        stage[0] = self._costs[0]
        stages, routes, least = [stage], [], math.inf
        for _ in range(self._request.limits.max_links):
            last = int(stages[-1][:, self._goal].argmin())
            if stages[-1][last, self._goal] < least:
                least = stages[-1][last, self._goal]
                routes.append(self._trace(stages, last))
            stages.append(self._extended(stages[-1], least))
        return routes

    def _extended(self, stage: Floats, bound: float) -> Floats:
        onward = np.full(stage.shape, math.inf)
        for point in np.flatnonzero((stage < bound).any(axis=0)):
            so_far, heads = stage[self._tails[point], point], self._heads[point]
            live = so_far < bound
            best = (so_far[live, None] + self._turns[point][live]).min(axis=0)
            onward[point, heads] = best + self._costs[point, heads]
        return onward

    def _trace(self, stages: Sequence[Floats], last: int) -> list[int]:
        route = [self._goal, last]
        for stage in reversed(stages[:-1]):
            head, point = route[-2:]
            turns = self._turns[point][:, np.searchsorted(self._heads[point], head)]
            tails = self._tails[point]
            route.append(int(tails[(stage[tails, point] + turns).argmin()]))
        return route[::-1]

    def _ban(self, route: list[int], finding: Finding) -> None:
        """Forbid the link or the turn on which a route failed the check."""
        fix = min(max(finding.fix, 1), len(route) - 1)
        tail, point = route[fix - 1 : fix + 1]
        if finding.rule in ("leg-clearance", "min-leg") or finding.fix in (0, len(route) - 1):
            self._costs[tail, point] = math.inf
            return
        row = np.searchsorted(self._tails[point], tail)
        self._turns[point][row, np.searchsorted(self._heads[point], route[fix + 1])] = math.inf
        self._strikes[point] += 1
        if self._strikes[point] >= _STRIKES:
            self._turns[point][:] = math.inf


def _read(positions: Sequence[Position], links: Mask, request: FlightRequest) -> _Reading:
    performance, limits = request.performance, request.limits
    (tail_lat, tail_lon), (head_lat, head_lon) = (
        np.array(positions)[i].T for i in np.nonzero(links)
    )
    leaving_deg, back_deg, spare_m = np.zeros((3, *links.shape))
    leaving_deg[links], back_deg[links], spare_m[links] = WGS84.inv(
        tail_lon, tail_lat, head_lon, head_lat
    )
    legal = links & (spare_m >= limits.min_leg_m)
    # The curve at the start or the goal uses up part of its link, which limits the turn at the
    # link's other end.
    if (course_deg := request.start.course_at(positions[0])) is not None:
        turns_deg = apart_deg(course_deg, leaving_deg[0])
        legal[0] &= turns_deg <= max(request.start.tolerance_deg, NO_TURN_DEG)
        for head in np.flatnonzero(legal[0]):
            spare_m[0, head] -= join_room_m(performance, turns_deg[head])
    if (course_deg := request.goal.course_at(positions[-1])) is not None:
        turns_deg = apart_deg(course_deg, back_deg[:, -1] + 180)
        legal[:, -1] &= turns_deg <= max(request.goal.tolerance_deg, NO_TURN_DEG)
        for tail in np.flatnonzero(legal[:, -1]):
            spare_m[tail, -1] -= performance.room_m(turns_deg[tail])
    fitting_rad = 2 * np.arctan(
        np.maximum(spare_m - performance.roll_in_m, 0) / performance.radius_m
    )
    sharpest_deg = np.minimum(np.degrees(fitting_rad), limits.max_turn_deg)
    return _Reading(leaving_deg, back_deg + 180, np.where(legal & (spare_m >= 0), sharpest_deg, -1))
