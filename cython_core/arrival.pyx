"""Changing a route's length, where speed alone cannot meet the required time of arrival."""

from libc.math cimport fabs, sqrt

from cython_core.construct cimport snap_to_limits
from cython_core.costmap cimport CostMap
from cython_core.flight cimport Arrival
from cython_core.geometry cimport Point, direction_to, distance, dot, minus, moved
from cython_core.model cimport MAX_LINKS, Request, Route
from cython_core.rules cimport offer_route
from cython_core.trajectory cimport Flying, cruise_speed, time_route

cdef enum:
    STRETCHES = 8  # steps of Newton's method; the limits on turns undo a part of each


cdef double excess_length(const Flying* flying) noexcept nogil:
    """By how much the route last timed is too long to be on time; negative if it is too short."""
    cdef const Arrival* arrival = &flying.flight.arrival
    if arrival.required_s == 0:
        return 0
    cdef double late_s = flying.trajectory.duration_s - arrival.required_s
    return late_s * cruise_speed(flying, flying.trajectory.factor)


cdef void lengthen(Route* route, int first, int past, double length) noexcept nogil:
    """Move some turn points outwards, which is away from whatever the route bends round."""
    cdef Point outwards[MAX_LINKS]
    cdef Point* points = route.points
    cdef double total = 1e-12, shortest = distance(points[first - 1], points[first])
    cdef int turn
    for turn in range(first, past):
        outwards[turn] = minus(
            direction_to(points[turn - 1], points[turn]),
            direction_to(points[turn], points[turn + 1]),
        )
        total += dot(outwards[turn], outwards[turn])
        shortest = min(shortest, distance(points[turn], points[turn + 1]))
    # Slight turns gain length with the square of a move, so there the slope would overshoot.
    cdef double step = min(fabs(length) / total, sqrt(fabs(length) * shortest / total))
    for turn in range(first, past):
        points[turn] = moved(points[turn], outwards[turn], step if length > 0 else -step)


cdef inline bint is_on_time(const Flying* flying) noexcept nogil:
    cdef const Arrival* arrival = &flying.flight.arrival
    return fabs(flying.trajectory.duration_s - arrival.required_s) < arrival.tolerance_s / 4


cdef void bring_on_time(
    const Request* request, Flying* flying, int first, int past, Route* route
) noexcept nogil:
    """Move those turn points, within the limits, until the route is on time."""
    for _ in range(STRETCHES):
        time_route(flying, request, route)
        if is_on_time(flying):
            return
        lengthen(route, first, past, -excess_length(flying))
        if not snap_to_limits(request, route):
            return


cdef bint offer_on_time(
    const Request* request, const CostMap* costs, Route* route, Route* best
) noexcept nogil:
    """Offer the route stretched at all its turns, or else at one. The first legal one replaces it.

    Refinement alone can neither hit a time exactly nor go far for it.
    """
    if costs.flying == NULL or costs.flying.flight.arrival.required_s == 0:
        return False
    time_route(costs.flying, request, route)
    cdef Route timed
    cdef int turn, past
    for turn in range(0 if is_on_time(costs.flying) else route.links):
        timed, past = route[0], turn + 1 if turn else route.links
        bring_on_time(request, costs.flying, max(turn, 1), past, &timed)
        if offer_route(request, costs, &timed, best):
            route[0] = timed
            return True
    return False
