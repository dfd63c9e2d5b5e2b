# Whether a trajectory is clear, and what it costs, by the patches at their true times.

from cython_core.costmap cimport CostMap
from cython_core.flight cimport Environment, Layer
from cython_core.geometry cimport Point
from cython_core.patches cimport Chord
from cython_core.trajectory cimport Flying


cdef struct Weighing:
    double weight  # the mean along a chord
    int level      # the highest that it meets


cdef struct Clearance:
    double spare  # the distance beyond the nearest margin
    int piece     # the piece of the trajectory that comes so near


cdef Weighing weigh_layer(const Layer* layer, const Chord* chord) noexcept nogil
cdef double mean_weight(
    const Environment* environment, const Chord* chord, int* levels
) noexcept nogil
cdef bint is_chord_clear(const Environment* environment, const Chord* chord) noexcept nogil
cdef bint is_end_blocked(const Flying* flying, Point at, bint at_start) noexcept nogil
cdef Clearance least_clearance(const Flying* flying, double lookout, double enough) noexcept nogil
cdef bint is_flight_clear(const Flying* flying) noexcept nogil
cdef double flown_cost(const CostMap* costs) noexcept nogil
cdef double least_weight(const Flying* flying) noexcept nogil
