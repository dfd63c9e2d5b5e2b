# The ranges that the header states. Each check gives a complaint, or NULL if it has none.

from cython_core.c_api.header cimport fms_capacity, fms_flight, fms_frame, fms_point, fms_policy

ctypedef const char* Complaint


cdef bint is_valid_capacity(const fms_capacity* capacity) noexcept nogil
cdef Complaint check_frame(const fms_frame* frame, const fms_capacity* capacity) noexcept nogil
cdef Complaint check_policy(const fms_policy* policy) noexcept nogil
cdef Complaint check_flight(
    const fms_flight* flight, const fms_capacity* capacity, double frame_s
) noexcept nogil
cdef Complaint check_places(const fms_flight* flight) noexcept nogil
cdef Complaint check_fixes(
    const fms_point* fixes, int leg_count, const fms_capacity* capacity
) noexcept nogil
