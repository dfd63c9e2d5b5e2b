# Routes that are built by geometry alone, with no search.

from cython_core.costmap cimport CostMap
from cython_core.model cimport Request, Route


cdef void offer_direct_routes(
    const Request* request, const CostMap* costs, Route* best
) noexcept nogil
cdef void offer_plain_routes(
    const Request* request, const CostMap* costs, Route* best
) noexcept nogil
cdef Route without_turn(const Route* route, int dropped) noexcept nogil
cdef void offer_shortcuts(const Request* request, const CostMap* costs, Route* best) noexcept nogil
cdef bint snap_to_limits(const Request* request, Route* route) noexcept nogil
