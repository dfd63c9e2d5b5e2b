"""Routes worked out by geometry alone, for what a search by trial would miss."""

from cython_core.costmap cimport CostMap
from cython_core.gates cimport fine_samples, gate_point_in_line, gate_sample
from cython_core.geometry cimport (
    Point, clamp, course_to, direction_of, distance, dot, minus, moved, point, wrap_deg,
)
from cython_core.model cimport MAX_LINKS, Request, Route, Terminal
from cython_core.rules cimport length_slack, min_leg_of, offer_route


cdef Route without_turn(const Route* route, int dropped) noexcept nogil:
    cdef Route shorter
    cdef int index
    shorter.links = route.links - 1
    for index in range(route.links):
        shorter.points[index] = route.points[index + (index >= dropped)]
    return shorter


cdef void offer_shortcuts(const Request* request, const CostMap* costs, Route* best) noexcept nogil:
    """Offer each best route without each of its turn points, so that none keeps an idle one."""
    cdef Route shorter
    cdef int links, dropped
    for links in range(request.max_links, 2, -1):
        for dropped in range(1, best[links].links):
            shorter = without_turn(&best[links], dropped)
            offer_route(request, costs, &shorter, best)


cdef inline double nearest_within(
    double course_deg, double axis_deg, double tolerance_deg
) noexcept nogil:
    return axis_deg + clamp(wrap_deg(course_deg - axis_deg), -tolerance_deg, tolerance_deg)


cdef Point in_both_cones(const Request* request, const Route* route) noexcept nogil:
    """The direction of a route of one link, turned into the cones as far as they overlap."""
    cdef double course_deg = course_to(route.points[0], route.points[1])
    course_deg = nearest_within(course_deg, request.goal.course_deg, request.goal.tolerance_deg)
    return direction_of(
        nearest_within(course_deg, request.start.course_deg, request.start.tolerance_deg)
    )


cdef void offer_direct_routes(
    const Request* request, const CostMap* costs, Route* best
) noexcept nogil:
    """One link between each pair of samples; at a gate also its neighbour that fits the cones."""
    cdef const Terminal* start = &request.start
    cdef const Terminal* goal = &request.goal
    cdef int starts = fine_samples(start), goals = fine_samples(goal)
    cdef int first, last
    cdef Route route
    cdef Point along
    route.links = 1
    for first in range(starts):
        for last in range(goals):
            route.points[0] = gate_sample(start, first, starts)
            route.points[1] = gate_sample(goal, last, goals)
            if not offer_route(request, costs, &route, best) and starts * goals > 1:
                along = in_both_cones(request, &route)
                route.points[0] = gate_point_in_line(start, route.points[1], along)
                route.points[1] = gate_point_in_line(goal, route.points[0], along)
                offer_route(request, costs, &route, best)


cdef struct Legs:
    int count
    Point directions[MAX_LINKS]
    double lengths[MAX_LINKS]
    double minima[MAX_LINKS]


cdef void read_legal_legs(const Request* request, const Route* route, Legs* legs) noexcept nogil:
    """Clamp each course so that it can follow the last one and still lead to the goal cone."""
    cdef double previous_deg = request.start.course_deg, allowed_deg = request.start.tolerance_deg
    cdef double course_deg, goal_reach_deg
    cdef int link, turns_left
    legs.count = route.links
    for link in range(route.links):
        turns_left = route.links - 1 - link
        goal_reach_deg = request.goal.tolerance_deg + turns_left * request.max_turn_deg
        course_deg = course_to(route.points[link], route.points[link + 1])
        course_deg = nearest_within(course_deg, request.goal.course_deg, goal_reach_deg)
        previous_deg = nearest_within(course_deg, previous_deg, allowed_deg)
        allowed_deg = request.max_turn_deg
        legs.directions[link] = direction_of(previous_deg)
        legs.lengths[link] = distance(route.points[link], route.points[link + 1])
        legs.minima[link] = min_leg_of(request, link, route.links)


cdef bint stretch_to_span(Legs* legs, const bint* pinned, Point span) noexcept nogil:
    """Make the legs add up to span, by the least-squares change of the lengths not pinned."""
    cdef double xx = 0, xy = 0, yy = 0
    cdef Point along, gap = span
    cdef int link
    for link in range(legs.count):
        along = legs.directions[link]
        gap = moved(gap, along, -legs.lengths[link])
        if not pinned[link]:
            xx += along.x * along.x
            xy += along.x * along.y
            yy += along.y * along.y
    cdef double determinant = xx * yy - xy * xy
    if determinant < 1e-10:  # the free legs are parallel
        return False
    cdef Point pull = point(yy * gap.x - xy * gap.y, xx * gap.y - xy * gap.x)
    for link in range(legs.count):
        if not pinned[link]:
            legs.lengths[link] += dot(legs.directions[link], pull) / determinant
    return True


cdef inline double spare_length(const Legs* legs, int link) noexcept nogil:
    return legs.lengths[link] - legs.minima[link]


cdef bint close_legs(Legs* legs, Point span) noexcept nogil:
    """Find legal lengths that add up to span. Each failed try pins one more leg at its least."""
    cdef bint pinned[MAX_LINKS]
    cdef int link, shortest
    for link in range(legs.count):
        pinned[link] = False
    for _ in range(legs.count):
        if not stretch_to_span(legs, pinned, span):
            return False
        shortest = 0
        for link in range(legs.count):
            if spare_length(legs, link) < spare_length(legs, shortest):
                shortest = link
        if spare_length(legs, shortest) >= -legs.minima[shortest] * length_slack() / 2:
            return True
        pinned[shortest] = True
        legs.lengths[shortest] = legs.minima[shortest]
    return False


cdef bint lay_legs(Legs* legs, Route* route) noexcept nogil:
    """Put the turn points between the route's ends."""
    cdef Point* points = route.points
    cdef int link
    if not close_legs(legs, minus(points[route.links], points[0])):
        return False
    for link in range(route.links - 1):
        points[link + 1] = moved(points[link], legs.directions[link], legs.lengths[link])
    return True


cdef bint snap_to_limits(const Request* request, Route* route) noexcept nogil:
    """Rebuild a nearly legal route from legal courses and lengths; False if that fails.

    Trying nearby points can never hit a limit exactly, yet some requests leave no other way:
    a right angle between zero-width cones in three turns of 30 degrees, for one.
    """
    cdef Legs legs
    read_legal_legs(request, route, &legs)
    return lay_legs(&legs, route)


cdef void offer_even_turns(
    const Request* request, const CostMap* costs, int links, double first_deg, double last_deg,
    Route* best,
) noexcept nogil:
    cdef Legs legs
    cdef Route route
    cdef double turn_deg = wrap_deg(last_deg - first_deg) / (links - 1)
    cdef int link
    route.links = legs.count = links
    route.points[0], route.points[links] = request.start.at, request.goal.at
    for link in range(links):
        legs.directions[link] = direction_of(first_deg + link * turn_deg)
        legs.lengths[link] = legs.minima[link] = min_leg_of(request, link, links)
    if lay_legs(&legs, &route):
        offer_route(request, costs, &route, best)


cdef inline double cone_ray_deg(const Terminal* cone, int side) noexcept nogil:
    return cone.course_deg + side * cone.tolerance_deg


cdef void offer_plain_routes(
    const Request* request, const CostMap* costs, Route* best
) noexcept nogil:
    """Where the cones' edges and axes cross, and steady curves from one cone to the other.

    Two thin fans can cross without sharing a node, and a small route can fit inside one.
    """
    cdef const Terminal* start = &request.start
    cdef const Terminal* goal = &request.goal
    cdef int first, last, links
    if request.max_links < 2:
        return
    for first in range(-1, 2):
        for last in range(-1, 2):
            offer_even_turns(
                request, costs, 2, cone_ray_deg(start, first), cone_ray_deg(goal, last), best
            )
    cdef double bearing_deg = course_to(start.at, goal.at)
    cdef double first_deg = nearest_within(bearing_deg, start.course_deg, start.tolerance_deg)
    cdef double last_deg = nearest_within(bearing_deg, goal.course_deg, goal.tolerance_deg)
    for links in range(3, request.max_links + 1):
        offer_even_turns(request, costs, links, first_deg, last_deg, best)
