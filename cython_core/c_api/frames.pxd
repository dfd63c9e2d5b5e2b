# A frame of weather as the core's environment: patches for its forbidden cells, and a sheet for
# the others. The map is where the frame lies as the flight starts, in cells of the effort's own.

from libc.stdint cimport uint8_t

from cython_core.arena cimport Arena
from cython_core.c_api.header cimport FMS_LEVELS, fms_capacity, fms_frame, fms_point, fms_policy
from cython_core.circles cimport Circles
from cython_core.flight cimport Environment, Layer
from cython_core.geometry cimport Point
from cython_core.patches cimport Patch


cdef struct Weather:
    int most_blocks
    int map_side       # cells along the longer side
    uint8_t* levels
    Patch* patches     # the blocks, whose levels are their ranks; then the frame's border
    Circles* circles
    fms_frame frame    # its rows are 0 until a frame is loaded
    fms_policy policy
    double cell_m      # of the map
    int block_count
    double age_s       # the frame's age at the start of the flight that the margins are set for
    # [level]: 0 if it is not forbidden. Ranks rise with margins, and equal margins share one.
    int ranks[FMS_LEVELS]
    double rank_margins_m[FMS_LEVELS + 1]  # the border has rank 0
    double extra_weights[FMS_LEVELS]  # above the layer's clear weight
    Layer layer
    Environment environment


cdef int map_side_for(const fms_capacity* capacity) noexcept nogil
cdef void reserve_weather(
    Weather* weather, Arena* arena, const fms_capacity* capacity
) noexcept nogil
cdef bint load_frame(
    Weather* weather, const fms_frame* frame, const fms_policy* policy
) noexcept nogil
cdef void set_clock(Weather* weather, double time_s) noexcept nogil
cdef Point to_map(const Weather* weather, fms_point at) noexcept nogil
cdef fms_point to_plane(const Weather* weather, Point at) noexcept nogil
