# A C caller's flight in the core's terms, which are degrees and the map's cells.

from cython_core.c_api.frames cimport Weather
from cython_core.c_api.header cimport fms_flight
from cython_core.flight cimport Airspeeds, Flight
from cython_core.model cimport Request
from cython_core.winds cimport WindGrid, WindNode


cdef struct Terms:
    # It points into itself, and so must stay where it is while the core uses it.
    Request request
    Flight flight
    Airspeeds airspeeds
    WindGrid winds
    double airspeed
    double zero        # the one altitude, and the one time, that the tables have
    WindNode nodes[4]


cdef void state_check(Terms* terms, const fms_flight* flight, const Weather* weather) noexcept nogil
cdef void state_search(
    Terms* terms, const fms_flight* flight, const Weather* weather
) noexcept nogil
