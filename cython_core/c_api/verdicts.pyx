"""The findings on a route, and the figures of its legs."""

from libc.math cimport INFINITY

from cython_core.assessment cimport Clearance, flown_cost, least_clearance
from cython_core.c_api.frames cimport Weather, set_clock, to_map
from cython_core.c_api.header cimport (
    FMS_RULE_LEG_CLEARANCE, FMS_RULE_MAX_LEGS, FMS_RULE_NONE, FMS_RULE_TURN_CLEARANCE,
    FMS_RULE_UNCHECKED, fms_finding, fms_flight, fms_leg, fms_point, fms_route, fms_verdict,
)
from cython_core.c_api.terms cimport state_check
from cython_core.costmap cimport CostMap
from cython_core.geometry cimport course_to, distance, point, radians, wrap_deg
from cython_core.model cimport Request, Route
from cython_core.rules cimport (
    ALL_KEPT, LEG_HOLDS_TURNS, MIN_LEG, Breach, broken_limit, cramped_leg,
)
from cython_core.trajectory cimport (
    LEG, Flying, Piece, Turn, cut_into_pieces, set_flight, time_route,
)


cdef fms_finding find_turns(
    const Request* request, const Route* route, Breach cramped, double cell_m
) noexcept nogil:
    """The header numbers its first rules as the core does."""
    cdef int links = route.links
    cdef Breach breach = broken_limit(request, route)
    if breach.rule == ALL_KEPT:
        breach = cramped
    if breach.rule == ALL_KEPT and links > request.max_links:
        return fms_finding(FMS_RULE_MAX_LEGS, links, request.max_links, links)
    cdef double unit = cell_m if breach.rule in (MIN_LEG, LEG_HOLDS_TURNS) else radians(1)
    return fms_finding(breach.rule, breach.fix, unit * breach.required, unit * breach.actual)


cdef fms_finding find_clearance(Flying* flying, Breach cramped, double cell_m) noexcept nogil:
    if cramped.rule != ALL_KEPT:
        return fms_finding(FMS_RULE_UNCHECKED, cramped.fix, 0, 0)
    cut_into_pieces(flying)
    cdef Clearance least = least_clearance(flying, INFINITY, -INFINITY)
    cdef const Piece* piece = &flying.trajectory.pieces[least.piece]
    cdef int rule = FMS_RULE_LEG_CLEARANCE if piece.part == LEG else FMS_RULE_TURN_CLEARANCE
    if least.spare > 0:
        rule = FMS_RULE_NONE
    return fms_finding(rule, piece.fix + (piece.part == LEG), 0, least.spare * cell_m)


cdef bint check_route(
    Checker* checker, Weather* weather, const fms_flight* flight, const fms_point* fixes,
    int leg_count, fms_verdict* verdict,
) noexcept nogil:
    """Fill the verdict in. True if the route passes."""
    cdef Flying* flying = &checker.flying
    cdef const Request* request = &checker.terms.request
    set_clock(weather, flight.time_s)
    state_check(&checker.terms, flight, weather)
    set_flight(
        flying, &weather.environment, &checker.terms.winds, &checker.terms.flight,
        &checker.terms.airspeeds,
    )
    cdef Route route
    cdef int fix
    route.links = leg_count
    for fix in range(leg_count + 1):
        route.points[fix] = to_map(weather, fixes[fix])
    time_route(flying, request, &route)
    cdef Breach cramped = cramped_leg(&flying.trajectory)
    verdict.turns = find_turns(request, &route, cramped, weather.cell_m)
    verdict.clearance = find_clearance(flying, cramped, weather.cell_m)
    cdef bint is_clear = verdict.clearance.rule == FMS_RULE_NONE
    cdef CostMap costs  # an exact cost reads only the flight
    costs.flying = flying
    verdict.cost_m = flown_cost(&costs) * weather.cell_m if is_clear else INFINITY
    return is_clear and verdict.turns.rule == FMS_RULE_NONE


cdef void describe_route(
    const Checker* checker, const Weather* weather, const fms_flight* flight,
    const fms_verdict* verdict, fms_route* route,
) noexcept nogil:
    """Fill in all but the fixes of the route that was last checked."""
    cdef const Route* checked = &checker.flying.trajectory.route
    cdef const Turn* turn
    cdef fms_leg* leg
    cdef double course_deg
    cdef int link
    route.leg_count, route.cost_m = checked.links, verdict.cost_m
    route.clearance_m = verdict.clearance.actual
    route.radius_m = checker.flying.flight.aircraft.radius * weather.cell_m
    for link in range(checked.links):
        leg = &route.legs[link]
        turn = &checker.flying.trajectory.turns[link + 1]
        course_deg = course_to(point(0, 0), turn.before)
        leg.course_rad = radians(course_deg + 360 * (course_deg < 0))
        leg.length_m = distance(checked.points[link], checked.points[link + 1]) * weather.cell_m
        leg.turn_rad = radians(wrap_deg(course_to(point(0, 0), turn.after) - course_deg))
        leg.anticipation_m = turn.widest.reach * weather.cell_m
        leg.time_s = flight.time_s + turn.time_s
