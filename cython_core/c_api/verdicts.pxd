# Flying a route that is given in metres, by the rules that every route of a search has to keep.

from cython_core.c_api.frames cimport Weather
from cython_core.c_api.header cimport fms_flight, fms_point, fms_route, fms_verdict
from cython_core.c_api.terms cimport Terms
from cython_core.trajectory cimport Flying


cdef struct Checker:
    # These are separate from the search's, so that a check can run between two of its steps.
    Terms terms
    Flying flying


cdef bint check_route(
    Checker* checker, Weather* weather, const fms_flight* flight, const fms_point* fixes,
    int leg_count, fms_verdict* verdict,
) noexcept nogil
cdef void describe_route(
    const Checker* checker, const Weather* weather, const fms_flight* flight,
    const fms_verdict* verdict, fms_route* route,
) noexcept nogil
