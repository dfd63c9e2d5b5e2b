# The four efforts, as settings for a planar search and for a flight.

from cython_core.model cimport Effort


cdef enum Level:
    SMALL  # the least memory
    FAST
    NORMAL
    THOROUGH


cdef Effort effort_at(Level level) noexcept nogil
cdef int flight_nodes_across(Level level) noexcept nogil
cdef Effort flight_effort_at(Level level) noexcept nogil
