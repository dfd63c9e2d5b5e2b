# The hot loops. kernels.pxi is compiled once for each instruction set, and the search calls
# whichever build it was given through this table. Every build gives the same bits: the loops
# vectorise across independent lanes, so no sum is ever reordered.

from libc.math cimport sqrt

from cython_core.costmap cimport CostMap
from cython_core.geometry cimport Point
from cython_core.model cimport turn_price
from cython_core.raster cimport Code, Family

cdef enum:
    CHOICES = 8  # positions that refinement tries for each turn point


cdef struct Choices:
    int count  # CHOICES, or 1 at an end that is a point; unused places repeat the first
    double x[CHOICES]
    double y[CHOICES]


cdef struct Links:
    # Every link from one turn point's choices to the next one's, [from][to].
    double east[CHOICES][CHOICES]  # unit vector
    double north[CHOICES][CHOICES]
    double length[CHOICES][CHOICES]
    # Soft cost plus penalties: first the link's own, then that of the best chain ending with it.
    double merit[CHOICES][CHOICES]
    double depth[CHOICES][CHOICES]  # of a flight: how far it reaches into a margin


cdef struct Penalties:
    double min_leg
    double per_missing_cell
    double turn_chord2       # squared distance between unit vectors at the largest turn
    double per_excess_chord2
    const double* turn_prices  # the scene's, or NULL
    double per_price


cdef inline double turn_penalty(
    const Penalties* penalties, double east, double north, bint priced
) noexcept nogil:
    """The penalty for a turn that changes the unit vector by (east, north)."""
    cdef double chord2 = east * east + north * north, excess = chord2 - penalties.turn_chord2
    cdef double penalty = (excess if excess > 0 else 0) * penalties.per_excess_chord2
    if priced:
        penalty += turn_price(penalties.turn_prices, sqrt(chord2)) * penalties.per_price
    return penalty


cdef struct Kernels:
    void (*least_of)(const Code** tables, int count, size_t nodes, Code* out) noexcept nogil
    void (*lower_priced)(const Code* table, float price, size_t nodes, Code* out) noexcept nogil
    void (*transpose)(const Code* table, int rows, int cols, Code* out) noexcept nogil
    void (*sweep)(const Family* family, const Code* entry, float* scratch, Code* out) noexcept nogil
    void (*meet)(const Code* ahead, const Code* behind, size_t nodes, float* best) noexcept nogil
    void (*measure_links)(
        const Penalties* penalties, const Choices* tails, const Choices* heads, Links* links
    ) noexcept nogil
    void (*weigh_links)(
        const CostMap* costs, const Choices* tails, const Choices* heads, Links* links
    ) noexcept nogil
    void (*chain_links)(
        const Penalties* penalties, const Links* before, Links* links
    ) noexcept nogil


cdef inline size_t sweep_scratch_floats(size_t nodes) noexcept nogil:
    # steps + 2 rows of at most two widths, and one sum for each of steps + lanes lines.
    return 5 * nodes // 2 + 64
