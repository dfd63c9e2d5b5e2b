# The search over families of lines, which proposes the routes that refinement starts from.

from libc.stdint cimport int64_t

from cython_core.arena cimport Arena
from cython_core.costmap cimport CostMap
from cython_core.drafts cimport Drafts
from cython_core.fields cimport Fields
from cython_core.model cimport Effort, Extent
from cython_core.raster cimport Raster
from cython_core.tables cimport Side, Tables

cdef enum:
    BIASES = 4  # the number of different biases that attempts can have


cdef struct Lines:
    Raster raster
    Tables tables
    double wanted_length  # in nodes, of a route that must use up time; otherwise 0
    bint is_coarsened     # whether the raster would be finer if the pool held more tables
    double hoped_cost     # the least cost of a route in any attempt's tables
    float* meetings[2]  # least total cost through each node, with 2 * links and with one more
    # The next table to grow from:
    Side side
    int links
    int heading


cdef void reserve_lines(
    Lines* lines, Arena* arena, Extent extent, const Effort* effort
) noexcept nogil
cdef void begin_lines(
    Lines* lines, const CostMap* costs, const Fields* fields, const Effort* effort, int attempt
) noexcept nogil
cdef bint advance_lines(Lines* lines, Drafts* drafts) noexcept nogil
cdef int64_t beginning_work(const Lines* lines) noexcept nogil
cdef int64_t lines_work(const Lines* lines, const Effort* effort) noexcept nogil
cdef int64_t most_lines_work(const Lines* lines, const Effort* effort, int links) noexcept nogil
