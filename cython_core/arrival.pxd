# Lengthening a route to meet a required time of arrival.

from cython_core.costmap cimport CostMap
from cython_core.model cimport Request, Route
from cython_core.trajectory cimport Flying


cdef double excess_length(const Flying* flying) noexcept nogil
cdef bint offer_on_time(
    const Request* request, const CostMap* costs, Route* route, Route* best
) noexcept nogil
