# The search raster: the nodes at which links may meet, and the lines that join them.

from libc.math cimport fabs, floor
from libc.stdint cimport int32_t, uint16_t

from cython_core.arena cimport Arena
from cython_core.costmap cimport CostMap
from cython_core.fields cimport Fields
from cython_core.geometry cimport Point, point
from cython_core.headings cimport Blocks, node_factor

cdef enum:
    LANE_BLOCK = 16     # both sides of the raster are multiples of this, for whole vectors
    UNREACHED = 0xFFFF
    UNREACHED_FROM = 0xF800  # rounding may wear UNREACHED down; no real cost comes this high

# A table holds one cost for each node, [y][x], as a 16-bit float: 5 bits of exponent and 11 of
# mantissa span 1 to 2^32. Codes sort as their costs do, so minima need no decoding.
ctypedef uint16_t Code


cdef union FloatBits:
    float value
    int32_t bits


cdef inline float decode(Code code) noexcept nogil:
    cdef FloatBits cost
    cost.bits = 0x3F800000 + (<int32_t>code << 12)
    return cost.value


cdef inline Code encode(float value) noexcept nogil:
    """The nearest code to a value of zero or more."""
    cdef FloatBits cost
    cost.value = value
    cdef int32_t code = (cost.bits - 0x3F800000 + 0x800) >> 12
    return <Code>min(max(code, 0), <int32_t>UNREACHED)


cdef struct Chart:
    # Soft weights for lines that advance one `step` at a time along one axis, while drifting by
    # at most one `lane` along the other.
    int steps
    int lanes
    float* weights  # [step][lane], rows LANE_BLOCK apart; lanes -1 and `lanes` repeat the edge


cdef struct Raster:
    double pitch    # cells between nodes: a whole number or one over a whole number
    int width       # nodes, padding included
    int height
    int map_width   # nodes that lie on the map
    int map_height
    size_t nodes
    size_t node_limit  # the most nodes that the memory holds
    Chart northward  # steps are y, lanes are x
    Chart eastward   # steps are x, lanes are y
    Blocks blocks    # for a flight whose costs depend on place and heading
    float* priced    # memory for one more chart, with the factors of one heading


cdef struct Family:
    # Parallel lines, one through each node of a step.
    const Chart* chart
    bint eastward
    int advance      # +1 or -1 step
    double slope     # lanes for each step, -1 to 1
    float stride     # length of a line within one step, in nodes
    float per_overhang  # a quarter of the length in which a line drifts by one lane
    int min_steps    # the shortest link
    const Blocks* blocks  # NULL, or what gives each node's weight a factor
    Point flown           # the direction of flight, for that factor


cdef struct Crossing:
    # How a line crosses one step: through its own node, and perhaps a corner of the next one.
    int lane
    int side           # +1 or -1: where that neighbour lies
    float own_half     # half the length in each, so that a link can end at the step's middle
    float side_half


cdef struct Caution:
    # How the raster treats a node that is partly blocked.
    double blocked_weight
    double hope  # from 0, which charges for its mean, to 1, which charges for its freest lane


cdef size_t padded_nodes(int rows, int cols, double pitch) noexcept nogil
cdef void reserve_raster(
    Raster* raster, Arena* arena, size_t node_limit, bint has_factors
) noexcept nogil
cdef void fill_raster(
    Raster* raster, const CostMap* costs, double pitch, Caution caution
) noexcept nogil
cdef void fill_flight_raster(
    Raster* raster, const CostMap* costs, const Fields* fields, double pitch, Caution caution
) noexcept nogil
cdef Family family_of(const Raster* raster, double course_deg, double min_leg) noexcept nogil
cdef Chart priced_chart(const Raster* raster, const Family* family) noexcept nogil


cdef inline float* chart_row(const Chart* chart, int step) noexcept nogil:
    return chart.weights + <size_t>step * (chart.lanes + LANE_BLOCK)


cdef inline Crossing crossing_at(const Family* family, double position) noexcept nogil:
    """The crossing of a line that is at `position` (in lanes) at the middle of a step."""
    cdef Crossing crossing
    cdef double lane = floor(position), drift = fabs(family.slope)
    cdef double off_centre = position - lane - 0.5
    cdef double overhang = fabs(off_centre) + drift / 2 - 0.5
    crossing.lane = <int>lane
    crossing.side = 1 if off_centre > 0 else -1
    crossing.side_half = <float>(overhang + fabs(overhang)) * family.per_overhang
    crossing.own_half = family.stride / 2 - crossing.side_half
    return crossing


cdef inline Crossing family_crossing(const Family* family, int step) noexcept nogil:
    """The crossing of the family's line 0. Line n crosses n lanes further, in the same way."""
    return crossing_at(family, 0.5 + family.slope * step)


cdef inline float heading_factor(const Family* family, int step, int lane) noexcept nogil:
    if family.eastward:
        step, lane = lane, step
    return node_factor(family.blocks, lane, step, family.flown)


cdef inline float half_cost(const Family* family, int step, Crossing crossing) noexcept nogil:
    cdef const float* weight = chart_row(family.chart, step) + crossing.lane
    cdef float cost = crossing.own_half * weight[0] + crossing.side_half * weight[crossing.side]
    return cost if family.blocks == NULL else cost * heading_factor(family, step, crossing.lane)


cdef inline bint on_map(
    const Raster* raster, const Family* family, int step, int lane
) noexcept nogil:
    if family.eastward:
        step, lane = lane, step
    return 0 <= step < raster.map_height and 0 <= lane < raster.map_width


cdef inline size_t node_at(
    const Raster* raster, const Family* family, int step, int lane
) noexcept nogil:
    if family.eastward:
        step, lane = lane, step
    return <size_t>step * raster.width + lane


cdef inline size_t node_under(const Raster* raster, Point at) noexcept nogil:
    """The node that holds a point, which must be on the map."""
    cdef int x = min(<int>(at.x / raster.pitch), raster.map_width - 1)
    cdef int y = min(<int>(at.y / raster.pitch), raster.map_height - 1)
    return <size_t>y * raster.width + x


cdef inline Point node_centre(const Raster* raster, size_t node) noexcept nogil:
    return point(
        (node % raster.width + 0.5) * raster.pitch, (node // raster.width + 0.5) * raster.pitch
    )
