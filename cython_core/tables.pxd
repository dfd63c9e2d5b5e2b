# Cost tables grown link by link from both ends of the route.
#
# table(side, links, heading)[node] is the least cost between that side's terminal and the node,
# over routes of that many links whose link at the node is flown on that heading.

from cython_core.arena cimport Arena
from cython_core.costmap cimport CostMap
from cython_core.kernels cimport Kernels
from cython_core.model cimport MAX_HEADINGS, Effort, Request, Terminal
from cython_core.raster cimport Code, Family, Raster

cdef enum:
    NO_TABLE = -1

cdef enum Side:
    FROM_START
    FROM_GOAL


cdef struct Tables:
    const Request* request
    const Kernels* kernels
    const Raster* raster
    const CostMap* costs
    bint surveys           # every link is grown from the start, towards no goal
    int depths[2]          # the most links in each side's tables
    int headings
    double first_deg       # heading h is first_deg + h * step_deg
    double step_deg        # a whole fraction of the largest turn
    double extra_leg       # the attempt's bias on every shortest link
    bint priced            # whether turns have a cost
    float turn_costs[MAX_HEADINGS]  # by the difference between two headings
    int count              # tables in use
    short* slots           # each table's place in the pool; use slots_of
    Code* pool
    size_t pool_codes
    Code* entry            # least cost of being at each node, free to leave on one heading
    Code* turned[2]        # transposed copies, for families that run east or west
    float* scratch         # for Kernels.sweep


cdef struct Sources:
    # The tables from which one turn leads to some heading.
    int count
    const Code* tables[MAX_HEADINGS]
    int headings[MAX_HEADINGS]
    float turn_costs[MAX_HEADINGS]


cdef void reserve_tables(
    Tables* tables, Arena* arena, int links, size_t node_limit, size_t pool_codes
) noexcept nogil
cdef void choose_tables(Tables* tables, const Effort* effort, double phase) noexcept nogil
cdef void price_turns(Tables* tables) noexcept nogil
cdef void cast_fan(Tables* tables, Side side) noexcept nogil
cdef void gather_entry(Tables* tables, Side side, int links, int heading) noexcept nogil
cdef void extend_entry(Tables* tables, Side side, int links, int heading) noexcept nogil
cdef void list_sources(
    const Tables* tables, Side side, int links, int heading, Sources* sources
) noexcept nogil
cdef Family outward_family(const Tables* tables, Side side, int heading) noexcept nogil


cdef inline int links_from(Side side, int links) noexcept nogil:
    """How many of a route's links are grown from this side."""
    return links // 2 if side == FROM_START else links - links // 2


cdef inline size_t table_stride(size_t nodes) noexcept nogil:
    # An odd number of cache lines apart, so that one node of many tables spreads over the cache.
    return nodes + 32


cdef inline short* slots_of(const Tables* tables, Side side, int links) noexcept nogil:
    """The slots by heading. The two depths add up to the links, so each link has one row."""
    cdef int row = links - 1 + (tables.depths[<int>FROM_START] if side == FROM_GOAL else 0)
    return tables.slots + row * MAX_HEADINGS


cdef inline Code* table_of(const Tables* tables, Side side, int links, int heading) noexcept nogil:
    """The table, or NULL if no legal route can have that link on that heading."""
    if links > tables.depths[<int>side]:
        return NULL
    cdef int slot = slots_of(tables, side, links)[heading]
    return tables.pool + slot * table_stride(tables.raster.nodes) if slot != NO_TABLE else NULL


cdef inline double heading_deg(const Tables* tables, int heading) noexcept nogil:
    return tables.first_deg + heading * tables.step_deg


cdef inline const Terminal* terminal_of(const Request* request, Side side) noexcept nogil:
    return &request.start if side == FROM_START else &request.goal
