# What makes a route legal. Nothing leaves the core without passing appraise.

from cython_core.costmap cimport CostMap
from cython_core.geometry cimport Point, distance
from cython_core.model cimport Request, Route, Terminal, turn_price
from cython_core.trajectory cimport Trajectory


cdef enum Rule:
    ALL_KEPT
    START_CONE
    GOAL_CONE
    MAX_TURN
    MIN_LEG
    LEG_HOLDS_TURNS


cdef struct Breach:
    Rule rule
    int fix          # where it is broken; for a leg, the fix at its end. The start is 0.
    double required  # cells or degrees
    double actual


# Rounding error forgiven, so that a route can sit exactly on a limit.
cdef inline double angle_slack_deg() noexcept nogil:
    return 1e-7


cdef inline double length_slack() noexcept nogil:
    return 1e-12  # as a share of the length


cdef inline double min_leg_of(const Request* request, int link, int links) noexcept nogil:
    return max(
        request.start.min_leg if link == 0 else request.min_leg,
        request.goal.min_leg if link == links - 1 else request.min_leg,
    )


cdef inline double cost_of_turn(const CostMap* costs, Point before, Point after) noexcept nogil:
    """The cost of the turn between two unit vectors."""
    if costs.scene.turn_prices == NULL:
        return 0
    return turn_price(costs.scene.turn_prices, distance(before, after))


cdef bint is_point_blocked(const CostMap* costs, Point at, bint at_start) noexcept nogil
cdef bint is_walled_in(const CostMap* costs, const Terminal* end, bint at_start) noexcept nogil
cdef double least_end_leg(
    const Request* request, const CostMap* costs, bint at_goal, Point along
) noexcept nogil
cdef bint cones_in_reach(const Request* request, int links) noexcept nogil
cdef Breach broken_limit(const Request* request, const Route* route) noexcept nogil
cdef Breach cramped_leg(const Trajectory* trajectory) noexcept nogil
cdef void appraise(const Request* request, const CostMap* costs, Route* route) noexcept nogil
cdef bint offer_route(
    const Request* request, const CostMap* costs, const Route* route, Route* best
) noexcept nogil
