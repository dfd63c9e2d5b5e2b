"""The core's door to C: the functions that include/fms_planner.h declares and describes."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from cython_core.c_api.arguments cimport (
    Complaint, check_fixes, check_flight, check_frame, check_places, check_policy,
    is_valid_capacity,
)
from cython_core.c_api.frames cimport load_frame
from cython_core.c_api.header cimport (
    FMS_COARSENED, FMS_ERROR_ARGUMENT, FMS_ERROR_CAPACITY, FMS_ERROR_NO_SEARCH,
    FMS_ERROR_NO_WEATHER, FMS_ERROR_PLANNER, FMS_ERROR_WORKSPACE, FMS_LEVELS, FMS_OK,
    FMS_CHECK_FAILED, FMS_UNKNOWN, FMS_VERSION, fms_capacity, fms_flight, fms_frame, fms_planner,
    fms_point, fms_policy, fms_route, fms_status, fms_verdict,
)
from cython_core.c_api.messages cimport message_of
from cython_core.c_api.planner cimport (
    Planner, begin_planning, make_planner, most_planner_work, planner_size, read_route,
    step_planning,
)
from cython_core.c_api.verdicts cimport check_route
from cython_core.geometry cimport radians


cdef inline Planner* planner_at(const fms_planner* handle) noexcept nogil:
    """NULL unless fms_setup made a planner there."""
    cdef Planner* planner = <Planner*>handle
    return planner if handle != NULL and planner.address == handle else NULL


cdef inline fms_status fail(Planner* planner, fms_status status) noexcept nogil:
    planner.last_error = message_of(status)
    return status


cdef inline fms_status refuse(Planner* planner, Complaint complaint) noexcept nogil:
    planner.last_error = complaint
    return FMS_ERROR_ARGUMENT


cdef fms_status admit_flight(Planner* planner, const fms_flight* flight) noexcept nogil:
    if planner == NULL:
        return FMS_ERROR_PLANNER
    if planner.weather.frame.rows == 0:
        return fail(planner, FMS_ERROR_NO_WEATHER)
    cdef Complaint complaint = check_flight(flight, &planner.capacity, planner.weather.frame.time_s)
    return FMS_OK if complaint == NULL else refuse(planner, complaint)


cdef fms_status admit_search(Planner* planner) noexcept nogil:
    if planner == NULL:
        return FMS_ERROR_PLANNER
    return fail(planner, FMS_ERROR_NO_SEARCH) if planner.search == NULL else FMS_OK


cdef public int32_t fms_version() noexcept nogil:
    return FMS_VERSION


cdef public const char* fms_message(fms_status status) noexcept nogil:
    return message_of(status)


cdef public const char* fms_last_error(const fms_planner* handle) noexcept nogil:
    cdef const Planner* planner = planner_at(handle)
    return message_of(FMS_ERROR_PLANNER) if planner == NULL else planner.last_error


cdef public size_t fms_workspace_size(const fms_capacity* capacity) noexcept nogil:
    return planner_size(capacity) if is_valid_capacity(capacity) else 0


cdef public int64_t fms_worst_case_work(const fms_capacity* capacity) noexcept nogil:
    return most_planner_work(capacity) if is_valid_capacity(capacity) else 0


cdef public fms_status fms_setup(
    fms_planner** handle, void* workspace, size_t size, const fms_capacity* capacity
) noexcept nogil:
    if handle == NULL:
        return FMS_ERROR_ARGUMENT
    handle[0] = NULL
    if not is_valid_capacity(capacity):
        return FMS_ERROR_CAPACITY
    if workspace == NULL or size < planner_size(capacity):
        return FMS_ERROR_WORKSPACE
    handle[0] = <fms_planner*>make_planner(workspace, capacity)
    return FMS_OK


cdef public fms_policy fms_default_policy() noexcept nogil:
    cdef fms_policy policy
    cdef int level
    for level in range(FMS_LEVELS):
        policy.weight[level] = INFINITY
        policy.margin_m[level] = 4000 if 4 <= level < FMS_UNKNOWN else 2000 if level == 3 else 0
    policy.weight[0], policy.weight[1], policy.weight[2] = 1, 3, 7
    policy.margin_growth_m_s = 0
    return policy


cdef public fms_flight fms_default_flight() noexcept nogil:
    cdef fms_flight flight
    memset(&flight, 0, sizeof(flight))
    flight.aircraft.bank_rad, flight.max_turn_rad, flight.max_legs = radians(25), radians(30), 8
    flight.start.tolerance_rad = flight.goal.tolerance_rad = radians(10)
    return flight


cdef public fms_status fms_load_weather(
    fms_planner* handle, const fms_frame* frame, const fms_policy* policy
) noexcept nogil:
    cdef Planner* planner = planner_at(handle)
    if planner == NULL:
        return FMS_ERROR_PLANNER
    cdef Complaint complaint = check_frame(frame, &planner.capacity)
    if complaint == NULL:
        complaint = check_policy(policy)
    if complaint != NULL:
        return refuse(planner, complaint)
    planner.search = NULL
    return FMS_OK if load_frame(&planner.weather, frame, policy) else FMS_COARSENED


cdef public fms_status fms_begin(fms_planner* handle, const fms_flight* flight) noexcept nogil:
    cdef Planner* planner = planner_at(handle)
    cdef fms_status status = admit_flight(planner, flight)
    if status != FMS_OK:
        return status
    cdef Complaint complaint = check_places(flight)
    if complaint != NULL:
        return refuse(planner, complaint)
    begin_planning(planner, flight)
    return FMS_OK


cdef public fms_status fms_step(fms_planner* handle, int64_t budget) noexcept nogil:
    cdef Planner* planner = planner_at(handle)
    cdef fms_status status = admit_search(planner)
    if status != FMS_OK:
        return status
    if budget < 0:
        return refuse(planner, "budget must be 0 or more")
    return step_planning(planner, budget)


cdef public int64_t fms_work(const fms_planner* handle) noexcept nogil:
    cdef const Planner* planner = planner_at(handle)
    return 0 if planner == NULL or planner.search == NULL else planner.search.work


cdef public fms_status fms_get_route(
    fms_planner* handle, int32_t max_legs, fms_route* route
) noexcept nogil:
    cdef Planner* planner = planner_at(handle)
    cdef fms_status status = admit_search(planner)
    if route != NULL:
        route.leg_count = 0
    if status != FMS_OK:
        return status
    if route == NULL:
        return refuse(planner, "route must not be null")
    if max_legs < 1:
        return refuse(planner, "max_legs must be 1 or more")
    return read_route(planner, max_legs, route)


cdef public fms_status fms_check_route(
    fms_planner* handle, const fms_flight* flight, const fms_point* fixes, int32_t leg_count,
    fms_verdict* verdict,
) noexcept nogil:
    cdef Planner* planner = planner_at(handle)
    cdef fms_status status = admit_flight(planner, flight)
    if status != FMS_OK:
        return status
    cdef Complaint complaint = check_fixes(fixes, leg_count, &planner.capacity)
    if complaint != NULL:
        return refuse(planner, complaint)
    if verdict == NULL:
        return refuse(planner, "verdict must not be null")
    if check_route(&planner.checker, &planner.weather, flight, fixes, leg_count, verdict):
        return FMS_OK
    return FMS_CHECK_FAILED
