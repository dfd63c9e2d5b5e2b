"""The limits on a route, and its true cost."""

from libc.math cimport INFINITY, fabs

from cython_core.assessment cimport flown_cost, is_end_blocked, is_flight_clear
from cython_core.costmap cimport CostMap, link_cost, touches_blocked
from cython_core.curves cimport Curve, fly_by
from cython_core.flight cimport Aircraft
from cython_core.gates cimport fine_samples, gate_sample, is_gate
from cython_core.geometry cimport Point, apart_deg, course_to, direction_of, direction_to, distance
from cython_core.model cimport Request, Route, Terminal
from cython_core.trajectory cimport (
    Flying, Trajectory, cut_into_pieces, end_axis, end_curve, time_route,
)


cdef bint is_point_blocked(const CostMap* costs, Point at, bint at_start) noexcept nogil:
    """Whether no route can have its start, or its goal, at the point."""
    if costs.flying != NULL:
        return is_end_blocked(costs.flying, at, at_start)
    return touches_blocked(costs, at, at)


cdef bint is_walled_in(const CostMap* costs, const Terminal* end, bint at_start) noexcept nogil:
    cdef int samples = fine_samples(end), sample
    for sample in range(samples):
        if not is_point_blocked(costs, gate_sample(end, sample, samples), at_start):
            return False
    return True


cdef double least_end_leg(
    const Request* request, const CostMap* costs, bint at_goal, Point along
) noexcept nogil:
    """A length at which a first or last leg holds any turn, for proposing routes."""
    cdef double least = request.goal.min_leg if at_goal else request.start.min_leg
    least = max(least, request.min_leg)
    if costs.flying == NULL:
        return least
    cdef const Aircraft* aircraft = &costs.flying.flight.aircraft
    cdef Curve turn = fly_by(
        direction_of(0), direction_of(request.max_turn_deg), aircraft.radius, aircraft.roll
    )
    cdef Curve end = end_curve(costs.flying, request, at_goal, end_axis(request, at_goal), along)
    return max(least, end.required + turn.required)


cdef inline double outside_deg(const Terminal* cone, double course_deg) noexcept nogil:
    return max(0.0, apart_deg(course_deg, cone.course_deg) - cone.tolerance_deg)


cdef bint cones_in_reach(const Request* request, int links) noexcept nogil:
    """False only if no route of that many links can join the cones, whatever the map."""
    cdef double budget_deg = (links - 1) * request.max_turn_deg + links * angle_slack_deg()
    cdef double to_goal_axis_deg = outside_deg(&request.start, request.goal.course_deg)
    if to_goal_axis_deg - request.goal.tolerance_deg > budget_deg:
        return False
    if budget_deg >= 180 or is_gate(&request.start) or is_gate(&request.goal):
        return True
    # Courses that span less than a half turn cannot close a loop, and have the direct bearing
    # among them: the route must turn from the start cone to it, and on to the goal cone.
    if distance(request.start.at, request.goal.at) == 0:
        return False
    cdef double bearing_deg = course_to(request.start.at, request.goal.at)
    return (
        outside_deg(&request.start, bearing_deg) + outside_deg(&request.goal, bearing_deg)
        <= budget_deg
    )


cdef Breach broken_limit(const Request* request, const Route* route) noexcept nogil:
    """The first limit of the request's that the route breaks."""
    cdef double course_deg = request.start.course_deg, allowed_deg = request.start.tolerance_deg
    cdef double previous_deg, turn_deg, length, least
    cdef int link
    for link in range(route.links):
        length = distance(route.points[link], route.points[link + 1])
        least = min_leg_of(request, link, route.links)
        if not length >= least * (1 - length_slack()):
            return Breach(MIN_LEG, link + 1, least, length)
        previous_deg = course_deg
        course_deg = course_to(route.points[link], route.points[link + 1])
        turn_deg = apart_deg(course_deg, previous_deg)
        if turn_deg > allowed_deg + angle_slack_deg():
            return Breach(MAX_TURN if link else START_CONE, link, allowed_deg, turn_deg)
        allowed_deg = request.max_turn_deg
    if outside_deg(&request.goal, course_deg) > angle_slack_deg():
        turn_deg = apart_deg(course_deg, request.goal.course_deg)
        return Breach(GOAL_CONE, route.links, request.goal.tolerance_deg, turn_deg)
    return Breach(ALL_KEPT, 0, 0, 0)


cdef Breach cramped_leg(const Trajectory* trajectory) noexcept nogil:
    """The first leg that is too short for the curves at its ends."""
    cdef double length, required
    cdef int fix
    for fix in range(trajectory.route.links):
        length = distance(trajectory.route.points[fix], trajectory.route.points[fix + 1])
        required = trajectory.turns[fix].widest.required + trajectory.turns[fix + 1].widest.required
        if length < required:
            return Breach(LEG_HOLDS_TURNS, fix + 1, required, length)
    return Breach(ALL_KEPT, 0, 0, 0)


cdef double cost_of_links(const CostMap* costs, const Route* route) noexcept nogil:
    cdef double cost = 0
    cdef int link
    for link in range(route.links):
        cost += link_cost(costs, route.points[link], route.points[link + 1])
    return cost


cdef double cost_as_flown(
    const Request* request, const CostMap* costs, const Route* route
) noexcept nogil:
    """Infinite unless the route can be flown, is clear, and is on time."""
    cdef Flying* flying = costs.flying
    time_route(flying, request, route)
    cdef double duration_s = flying.trajectory.duration_s
    cdef bint holds_turns = cramped_leg(&flying.trajectory).rule == ALL_KEPT
    if not (holds_turns and duration_s <= flying.flight.horizon_s):
        return INFINITY
    cut_into_pieces(flying)
    if not is_flight_clear(flying):
        return INFINITY
    cdef double off_s = fabs(duration_s - flying.flight.arrival.required_s)
    if flying.flight.arrival.required_s and off_s > flying.flight.arrival.tolerance_s:
        if off_s < flying.nearest_miss.cost:
            flying.nearest_miss = route[0]
            flying.nearest_miss.cost = off_s
        return INFINITY
    return cost_of_links(costs, route) if costs.scene.scan_converted else flown_cost(costs)


cdef void appraise(const Request* request, const CostMap* costs, Route* route) noexcept nogil:
    """Set the route's costs: infinite if it breaks a limit or touches anything blocked."""
    if broken_limit(request, route).rule != ALL_KEPT:
        route.cost = route.path_cost = INFINITY
        return
    if costs.flying == NULL:
        route.path_cost = cost_of_links(costs, route)
    else:
        route.path_cost = cost_as_flown(request, costs, route)
    cdef const Point* points = route.points
    cdef double turns = 0
    cdef int link
    for link in range(1, route.links):
        turns += cost_of_turn(
            costs, direction_to(points[link - 1], points[link]),
            direction_to(points[link], points[link + 1]),
        )
    route.cost = route.path_cost + turns


cdef bint offer_route(
    const Request* request, const CostMap* costs, const Route* route, Route* best
) noexcept nogil:
    """Keep the route as best[its links] if it is legal and cheaper. True if it is legal."""
    cdef Route offered = route[0]
    appraise(request, costs, &offered)
    if offered.cost < best[route.links].cost:
        best[route.links] = offered
    return offered.cost < INFINITY
