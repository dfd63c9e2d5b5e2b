"""A planner in one workspace: its layout, its search, and the routes that it hands out."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from cython_core.arena cimport ALIGNMENT, Arena, open_arena, take
from cython_core.c_api.frames cimport map_side_for, reserve_weather, set_clock, to_plane
from cython_core.c_api.header cimport (
    FMS_CONES_OUT_OF_REACH, FMS_GOAL_BLOCKED, FMS_MAX_LEGS, FMS_NONE_FOUND, FMS_OK, FMS_SEARCHING,
    FMS_START_BLOCKED, fms_capacity, fms_flight, fms_point, fms_route, fms_status, fms_verdict,
)
from cython_core.c_api.terms cimport Terms, state_search
from cython_core.c_api.verdicts cimport check_route, describe_route
from cython_core.effort cimport Level, flight_effort_at
from cython_core.flight cimport Environment
from cython_core.kernels_portable cimport kernel_table
from cython_core.model cimport (
    CONES_OUT_OF_REACH, FOUND, GOAL_BLOCKED, SEARCHING, START_BLOCKED, Effort, Extent, Outcome,
    Route, Scene,
)
from cython_core.search cimport (
    begin_flight, flight_workspace_size, run_search, worst_case_flight_work, worth_a_leg,
)
from cython_core.trajectory cimport reserve_trajectory


cdef Effort effort_for(const fms_capacity* capacity) noexcept nogil:
    """On a flat plane in a steady wind, every length counts alike and a leg needs one chord."""
    cdef Effort effort = flight_effort_at(<Level>capacity.effort)
    effort.route_samples, effort.leg_chords = 0, 1
    return effort


cdef inline Extent extent_for(const fms_capacity* capacity) noexcept nogil:
    return Extent(map_side_for(capacity), map_side_for(capacity), capacity.legs)


cdef Planner* lay_out_planner(
    Arena* arena, Planner* measured, const fms_capacity* capacity
) noexcept nogil:
    """An arena without memory lays out `measured` instead."""
    cdef Effort effort = effort_for(capacity)
    cdef Planner* planner = <Planner*>take(arena, 1, sizeof(Planner))
    if planner == NULL:
        planner = measured
    reserve_weather(&planner.weather, arena, capacity)
    reserve_trajectory(&planner.checker.flying.trajectory, arena, capacity.legs, effort.leg_chords)
    planner.search_memory = take(arena, flight_workspace_size(extent_for(capacity), &effort), 1)
    return planner


cdef size_t planner_size(const fms_capacity* capacity) noexcept nogil:
    cdef Planner planner
    cdef Arena arena = Arena(NULL, ALIGNMENT)  # so that the workspace may begin anywhere
    lay_out_planner(&arena, &planner, capacity)
    return arena.used


cdef int64_t most_planner_work(const fms_capacity* capacity) noexcept nogil:
    cdef Effort effort = effort_for(capacity)
    return worst_case_flight_work(extent_for(capacity), &effort, 1)


cdef Planner* make_planner(void* workspace, const fms_capacity* capacity) noexcept nogil:
    cdef Arena arena = open_arena(workspace, planner_size(capacity))
    cdef Planner* planner = lay_out_planner(&arena, NULL, capacity)
    planner.address, planner.capacity, planner.last_error = planner, capacity[0], ""
    planner.kernels, planner.search = kernel_table(), NULL
    return planner


cdef void begin_planning(Planner* planner, const fms_flight* flight) noexcept nogil:
    cdef const Environment* environment = &planner.weather.environment
    cdef Scene scene = Scene(environment.rows, environment.cols, NULL, 0, NULL, False, NULL)
    cdef Effort effort = effort_for(&planner.capacity)
    cdef Terms* terms = &planner.terms
    planner.flight = flight[0]
    set_clock(&planner.weather, flight.time_s)
    state_search(terms, flight, &planner.weather)
    planner.search = begin_flight(
        planner.search_memory, &scene, environment, &terms.winds, &terms.flight, &terms.airspeeds,
        &terms.request, &effort, &planner.kernels,
    )


cdef fms_status why_no_route(Outcome outcome) noexcept nogil:
    if outcome == SEARCHING:
        return FMS_SEARCHING
    if outcome == START_BLOCKED:
        return FMS_START_BLOCKED
    if outcome == GOAL_BLOCKED:
        return FMS_GOAL_BLOCKED
    return FMS_CONES_OUT_OF_REACH if outcome == CONES_OUT_OF_REACH else FMS_NONE_FOUND


cdef fms_status step_planning(Planner* planner, int64_t budget) noexcept nogil:
    set_clock(&planner.weather, planner.flight.time_s)  # a check may have been of another time
    if planner.search.outcome == SEARCHING:
        # No search costs nearly this much, and the credit must not overflow.
        run_search(planner.search, min(budget, (<int64_t>1) << 60))
    return FMS_OK if planner.search.outcome == FOUND else why_no_route(planner.search.outcome)


cdef void place_fixes(const Planner* planner, const Route* route, fms_point* fixes) noexcept nogil:
    """The ends are exactly those that were asked for."""
    cdef int fix
    for fix in range(1, route.links):
        fixes[fix] = to_plane(&planner.weather, route.points[fix])
    fixes[0], fixes[route.links] = planner.flight.start.at, planner.flight.goal.at


cdef fms_status read_route(Planner* planner, int max_legs, fms_route* route) noexcept nogil:
    """Each route is checked and priced as it is written, for the search's costs are estimates."""
    cdef fms_point fixes[FMS_MAX_LEGS + 1]
    cdef fms_verdict verdict
    cdef const Route* best
    cdef int links
    set_clock(&planner.weather, planner.flight.time_s)
    route.leg_count, route.cost_m = 0, INFINITY
    for links in range(1, min(max_legs, planner.flight.max_legs) + 1):
        best = &planner.search.best[links]
        if best.links == 0:
            continue
        place_fixes(planner, best, fixes)
        if check_route(
            &planner.checker, &planner.weather, &planner.flight, fixes, links, &verdict
        ) and verdict.cost_m < route.cost_m * (1 - worth_a_leg()):
            place_fixes(planner, best, route.fixes)
            describe_route(&planner.checker, &planner.weather, &planner.flight, &verdict, route)
    return FMS_OK if route.leg_count else why_no_route(planner.search.outcome)
