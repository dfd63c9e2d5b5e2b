from cython_core.model cimport Effort


cdef enum Level:
    FAST
    NORMAL
    THOROUGH


cdef Effort effort_at(Level level) noexcept nogil
cdef Effort flight_effort_at(Level level) noexcept nogil
