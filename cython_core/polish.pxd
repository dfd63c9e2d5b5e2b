# The paper's post-processing of a route from the action grid.

from libc.stdint cimport int64_t

from cython_core.costmap cimport CostMap
from cython_core.model cimport Request, Route


cdef void polish_route(
    const Request* request, const CostMap* costs, double radius, Route* route
) noexcept nogil
cdef int64_t polish_work(int rows, int cols, int links) noexcept nogil
