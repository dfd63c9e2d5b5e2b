"""Checking what a C caller gives. Nothing after this is ready for a value out of range."""

from libc.math cimport INFINITY

from cython_core.c_api.header cimport (
    FMS_EFFORT_THOROUGH, FMS_LEVELS, FMS_MAX_LEGS, fms_aircraft, fms_capacity, fms_end, fms_flight,
    fms_frame, fms_point, fms_policy,
)
from cython_core.geometry cimport distance, point

# Each is a little over its angle, so that one which was rounded to a float still passes.
cdef const double HALF_TURN_RAD = 3.1416
cdef const double QUARTER_TURN_RAD = 1.5708

cdef const double OLDEST_FRAME_S = 6 * 3600


cdef inline bint is_within(double value, double low, double high) noexcept nogil:
    """False for a NaN."""
    return low <= value <= high


cdef inline bint is_on_plane(fms_point at) noexcept nogil:
    return is_within(at.x_m, -1e7, 1e7) and is_within(at.y_m, -1e7, 1e7)


cdef bint is_valid_capacity(const fms_capacity* capacity) noexcept nogil:
    """Within these, the size of the workspace fits 32 bits."""
    return (
        capacity != NULL
        and is_within(capacity.rows, 1, 4096)
        and is_within(capacity.cols, 1, 4096)
        and is_within(capacity.legs, 1, FMS_MAX_LEGS)
        and is_within(capacity.blocks, 1, 1_000_000)
        and is_within(capacity.effort, 0, FMS_EFFORT_THOROUGH)
    )


cdef Complaint check_frame(const fms_frame* frame, const fms_capacity* capacity) noexcept nogil:
    if frame == NULL or frame.levels == NULL:
        return "frame and frame.levels must not be null"
    if not is_within(frame.rows, 1, capacity.rows):
        return "frame.rows must be from 1 to capacity.rows"
    if not is_within(frame.cols, 1, capacity.cols):
        return "frame.cols must be from 1 to capacity.cols"
    if not is_within(frame.cell_m, 10, 50_000):
        return "frame.cell_m must be from 10 to 50,000"
    if not is_on_plane(frame.corner):
        return "frame.corner must be within 1e7 m of the origin in x and y"
    if not is_within(frame.time_s, -1e10, 1e10):
        return "frame.time_s must be from -1e10 to 1e10"
    if not is_within(frame.drift_east_m_s, -100, 100):
        return "frame.drift_east_m_s must be from -100 to 100"
    if not is_within(frame.drift_north_m_s, -100, 100):
        return "frame.drift_north_m_s must be from -100 to 100"
    cdef int cell
    for cell in range(frame.rows * frame.cols):
        if frame.levels[cell] >= FMS_LEVELS:
            return "frame.levels must each be from 0 to 6, or FMS_UNKNOWN"
    return NULL


cdef Complaint check_policy(const fms_policy* policy) noexcept nogil:
    if policy == NULL:
        return "policy must not be null"
    cdef bint is_forbidden
    cdef int level
    for level in range(FMS_LEVELS):
        is_forbidden = policy.weight[level] == INFINITY
        if not (is_forbidden or is_within(policy.weight[level], 0.001, 1e9)):
            return "policy.weight must each be from 0.001 to 1e9, or INFINITY"
        if not is_within(policy.margin_m[level], 0, 100_000):
            return "policy.margin_m must each be from 0 to 100,000"
        if policy.margin_m[level] and not is_forbidden:
            return "policy.margin_m must be 0 for a level whose weight is finite"
    if not is_within(policy.margin_growth_m_s, 0, 50):
        return "policy.margin_growth_m_s must be from 0 to 50"
    return NULL


cdef Complaint check_aircraft(const fms_aircraft* aircraft) noexcept nogil:
    if not is_within(aircraft.tas_m_s, 5, 800):
        return "flight.aircraft.tas_m_s must be from 5 to 800"
    if not is_within(aircraft.bank_rad, 0.017, 1.4):
        return "flight.aircraft.bank_rad must be from 0.017 to 1.4"
    if not (aircraft.turn_rate_rad_s == 0 or is_within(aircraft.turn_rate_rad_s, 0.001, 1.1)):
        return "flight.aircraft.turn_rate_rad_s must be from 0.001 to 1.1, or 0 for no cap"
    if not is_within(aircraft.roll_in_s, 0, 60):
        return "flight.aircraft.roll_in_s must be from 0 to 60"
    if not is_within(aircraft.max_wind_m_s, 0, 160):
        return "flight.aircraft.max_wind_m_s must be from 0 to 160"
    return NULL


cdef inline bint has_valid_cone(const fms_end* end) noexcept nogil:
    return end.has_course == 0 or (
        end.has_course == 1
        and is_within(end.course_rad, -7, 7)
        and is_within(end.tolerance_rad, 0, HALF_TURN_RAD)
    )


cdef Complaint check_limits(const fms_flight* flight, const fms_capacity* capacity) noexcept nogil:
    if not has_valid_cone(&flight.start):
        return "flight.start needs has_course 0 or 1, course_rad -7 to 7 and tolerance_rad 0 to pi"
    if not has_valid_cone(&flight.goal):
        return "flight.goal needs has_course 0 or 1, course_rad -7 to 7 and tolerance_rad 0 to pi"
    if not is_within(flight.max_turn_rad, 0.017, 3.12):
        return "flight.max_turn_rad must be from 0.017 to 3.12"
    if not is_within(flight.min_leg_m, 0, 1e7):
        return "flight.min_leg_m must be from 0 to 1e7"
    if not is_within(flight.max_legs, 1, capacity.legs):
        return "flight.max_legs must be from 1 to capacity.legs"
    return NULL


cdef Complaint check_wind(const fms_flight* flight) noexcept nogil:
    cdef double wind_m_s = distance(point(0, 0), point(flight.wind_east_m_s, flight.wind_north_m_s))
    if not is_within(wind_m_s, 0, 0.9 * flight.aircraft.tas_m_s):
        return "flight.wind_east_m_s and wind_north_m_s must come to at most 0.9 of the airspeed"
    # A wind can carry a join of more than a right angle off the ground that is checked.
    cdef bint has_wind = wind_m_s > 0 or flight.aircraft.max_wind_m_s > 0
    if has_wind and flight.start.has_course and flight.start.tolerance_rad > QUARTER_TURN_RAD:
        return "flight.start.tolerance_rad must be at most pi / 2 in a wind"
    return NULL


cdef Complaint check_flight(
    const fms_flight* flight, const fms_capacity* capacity, double frame_s
) noexcept nogil:
    """All but the places of its ends, which the check of a route does not read."""
    if flight == NULL:
        return "flight must not be null"
    if not is_within(flight.time_s - frame_s, 0, OLDEST_FRAME_S):
        return "flight.time_s must be from frame.time_s to six hours after it"
    cdef Complaint complaint = check_aircraft(&flight.aircraft)
    if complaint == NULL:
        complaint = check_limits(flight, capacity)
    return check_wind(flight) if complaint == NULL else complaint


cdef Complaint check_places(const fms_flight* flight) noexcept nogil:
    if not is_on_plane(flight.start.at):
        return "flight.start.at must be within 1e7 m of the origin in x and y"
    if not is_on_plane(flight.goal.at):
        return "flight.goal.at must be within 1e7 m of the origin in x and y"
    return NULL


cdef Complaint check_fixes(
    const fms_point* fixes, int leg_count, const fms_capacity* capacity
) noexcept nogil:
    if fixes == NULL:
        return "fixes must not be null"
    if not is_within(leg_count, 1, capacity.legs):
        return "leg_count must be from 1 to capacity.legs"
    cdef int fix
    for fix in range(leg_count + 1):
        if not is_on_plane(fixes[fix]):
            return "fixes must each be within 1e7 m of the origin in x and y"
    return NULL
