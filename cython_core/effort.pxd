from cython_core.model cimport Effort


cdef enum Level:
    FAST
    NORMAL
    THOROUGH
    SMALL  # in memory


cdef Effort effort_at(Level level) noexcept nogil
cdef int flight_nodes_across(Level level) noexcept nogil
cdef Effort flight_effort_at(Level level) noexcept nogil
