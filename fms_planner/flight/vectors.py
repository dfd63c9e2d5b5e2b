"""Routes as vectors in whole degrees and tenths of a mile, by a beam search.

The points that vectors can reach depend on the point before, so they form no lattice.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from arinc_io.magnetic import variation_deg
from arinc_io.wgs84 import WGS84, Position, geodesic, midpoint
from fms_planner.earth.geodesy import Floats, apart_deg
from fms_planner.flight.cost import LinkCosts
from fms_planner.flight.path import FlownLeg
from fms_planner.flight.request import FlightRequest
from fms_planner.flight.result import Flight
from fms_planner.units import NAUTICAL_MILE_M

_WIDTH = 200
_DEGREES, _TENTHS = (
    grid.ravel() for grid in np.meshgrid(range(-2, 3), (-8, -4, -2, -1, 0, 1, 2, 4, 8))
)
_TENTH_M = NAUTICAL_MILE_M / 10
# The penalties for a route whose next leg, as planned, would be blocked or would turn too sharply.
_BLOCKED_SHARE = 1.1
_SHARP_M_PER_DEG = 2000.0


@dataclass(frozen=True)
class _Beam:
    """Routes so far: `points_deg` is [route, point, 2]."""

    points_deg: Floats
    course_deg: Floats  # of arrival at the last point
    cost: Floats

    def keep(self, chosen: NDArray[np.intp]) -> "_Beam":
        return _Beam(self.points_deg[chosen], self.course_deg[chosen], self.cost[chosen])


class Vectors:
    def __init__(self, request: FlightRequest, costs: LinkCosts) -> None:
        self._request, self._costs = request, costs

    def near(self, flight: Flight) -> Iterator[list[Position]]:
        """Likely sets of turn points near the flight's, cheapest first. None has been checked."""
        start, legs = self._request.start, flight.path.legs
        beam = _Beam(
            np.array([[flight.legs[0].position]]), np.array([start.course_deg or 0]), np.zeros(1)
        )
        limit_deg = 180 if start.course_deg is None else start.tolerance_deg
        for leg, onward in pairwise(legs):
            beam = self._extended(beam, leg, limit_deg)
            beam = beam.keep(
                np.argsort(
                    beam.cost + self._onward_cost(beam, onward, onward is legs[-1]), kind="stable"
                )[:_WIDTH]
            )
            limit_deg = self._request.limits.max_turn_deg
        costs = beam.cost + self._price(beam.points_deg[:, -1], np.array(legs[-1].track.end))
        for points_deg, cost in zip(beam.points_deg, costs, strict=True):
            if np.isfinite(cost):
                yield [Position(*point) for point in points_deg[1:].tolist()]

    def _extended(self, beam: _Beam, leg: FlownLeg, limit_deg: float) -> _Beam:
        """Extend each route by every legal vector that is near the planned leg."""
        middle = midpoint(leg.track.start, leg.track.end)
        # Adding this to a leg's first true course gives the magnetic course at its middle.
        gain_deg = geodesic(leg.track.start, middle).convergence_deg
        gain_deg -= variation_deg(middle, self._request.date) or 0
        aimed_deg, _, aimed_m = _lines(beam.points_deg[:, -1], np.array(leg.track.end))
        course_deg = (np.rint(aimed_deg + gain_deg)[:, None] + _DEGREES - gain_deg).ravel()
        length_m = ((np.rint(aimed_m / _TENTH_M)[:, None] + _TENTHS) * _TENTH_M).ravel()
        beam = beam.keep(np.repeat(np.arange(len(beam.cost)), len(_DEGREES)))
        tails = beam.points_deg[:, -1]
        lon_deg, lat_deg, back_deg = WGS84.fwd(tails[:, 1], tails[:, 0], course_deg, length_m)
        heads = np.column_stack([lat_deg, lon_deg])
        cost = beam.cost + self._price(tails, heads)
        legal = (apart_deg(beam.course_deg, course_deg) <= limit_deg) & np.isfinite(cost)
        legal &= length_m >= max(self._request.limits.min_leg_m, leg.required_m) + 1
        points_deg = np.concatenate([beam.points_deg, heads[:, None]], axis=1)
        return _Beam(points_deg, np.asarray(back_deg) + 180, cost).keep(np.flatnonzero(legal))

    def _onward_cost(self, beam: _Beam, onward: FlownLeg, last: bool) -> Floats:
        """The estimated cost of going on to the next planned point, with penalties."""
        tails, head = beam.points_deg[:, -1], np.array(onward.track.end)
        leaving_deg, arriving_deg, length_m = _lines(tails, head)
        goal, limits = self._request.goal, self._request.limits
        next_deg = onward.track.final_course_deg + onward.exit.angle_deg
        next_limit_deg = limits.max_turn_deg
        if last:
            next_limit_deg = 180 if goal.course_deg is None else goal.tolerance_deg
        excess_deg = np.maximum(apart_deg(beam.course_deg, leaving_deg) - limits.max_turn_deg, 0)
        excess_deg += np.maximum(apart_deg(arriving_deg, next_deg) - next_limit_deg, 0)
        excess_deg += last * np.maximum(max(limits.min_leg_m, onward.required_m) - length_m, 0)
        planned = self._price(np.array([onward.track.start]), head)
        cost = self._price(tails, head)
        return (
            np.where(np.isfinite(cost), cost, planned * _BLOCKED_SHARE)
            + excess_deg * _SHARP_M_PER_DEG
        )

    def _price(self, tails_deg: Floats, heads_deg: Floats) -> Floats:
        points_deg = np.concatenate(np.broadcast_arrays(tails_deg, heads_deg))
        return self._costs.between(points_deg, *np.arange(len(points_deg)).reshape(2, -1))


def _lines(tails_deg: Floats, head_deg: Floats) -> tuple[Floats, Floats, Floats]:
    """The first and last courses, and the length, from each tail to the head."""
    heads_deg = np.broadcast_to(head_deg, tails_deg.shape).copy()
    out_deg, back_deg, length_m = WGS84.inv(*tails_deg.T[::-1], *heads_deg.T[::-1])
    return np.asarray(out_deg), np.asarray(back_deg) + 180, np.asarray(length_m)
