# Tracing routes back through the cost tables.

from cython_core.model cimport Route
from cython_core.raster cimport Raster
from cython_core.tables cimport Tables


cdef float pop_meeting(
    const Raster* raster, float* meetings, int spacing, size_t* node
) noexcept nogil
cdef bint trace_route(const Tables* tables, int links, size_t node, Route* route) noexcept nogil
cdef bint trace_from_start(
    const Tables* tables, int links, size_t node, int heading, Route* route
) noexcept nogil
