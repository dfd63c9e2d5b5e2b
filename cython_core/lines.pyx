"""Growing tables from both ends, and tracing routes through the best nodes where they meet."""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t

from cython_core.arena cimport Arena, take
from cython_core.costmap cimport CostMap
from cython_core.drafts cimport Drafts, add_draft, seed_quota
from cython_core.fields cimport Fields
from cython_core.gates cimport MAX_GATE_SAMPLES, gate_samples
from cython_core.geometry cimport Point, distance
from cython_core.model cimport MAX_HEADINGS, Effort, Extent, Request, Route
from cython_core.raster cimport (
    LANE_BLOCK, Caution, Code, fill_flight_raster, fill_raster, node_centre, padded_nodes,
    reserve_raster,
)
from cython_core.rules cimport cones_in_reach
from cython_core.tables cimport (
    FROM_GOAL, FROM_START, Tables, cast_fan, choose_tables, extend_entry, gather_entry,
    price_turns, reserve_tables, table_of, table_stride,
)
from cython_core.timing cimport length_to_be_on_time
from cython_core.trace cimport pop_meeting, trace_route

cdef enum:
    LEAST_NODES = 96 * 96  # smaller maps are searched on a raster finer than their cells


cdef struct Bias:
    # The raster cannot tell a tight fit from a near miss. Each attempt errs in its own way.
    double phase             # offset of the headings, in steps
    double blocked_over_top  # weight of a blocked node over that of the worst free one
    double extra_leg         # added to the shortest link, in nodes
    double hope              # from 0 to 1: how far a partly blocked node counts as passable


cdef Bias bias_of(int attempt) noexcept nogil:
    if attempt == 0:
        return Bias(0, 10, 0, 0.8)
    if attempt == 1:
        return Bias(0.5, 384, 0.7, 0)
    if attempt == 2:
        return Bias(0.25, 6, -0.3, 1)
    return Bias(0.75, 96, 0.3, 0.5)


cdef void reserve_lines(
    Lines* lines, Arena* arena, Extent extent, const Effort* effort
) noexcept nogil:
    cdef size_t nodes = max(padded_nodes(extent.rows, extent.cols, 1), <size_t>LEAST_NODES)
    nodes = min(nodes, <size_t>effort.most_nodes)
    cdef size_t pool_codes = max(
        table_stride(nodes) * (extent.links * effort.tables_per_link + effort.spare_tables),
        # The coarsest raster fits.
        table_stride(LANE_BLOCK * LANE_BLOCK) * extent.links * effort.most_headings,
    )
    reserve_raster(&lines.raster, arena, nodes, effort.route_samples > 0)
    reserve_tables(&lines.tables, arena, extent.links, nodes, pool_codes)
    lines.meetings[0] = <float*>take(arena, nodes, sizeof(float))
    lines.meetings[1] = <float*>take(arena, nodes, sizeof(float))


cdef bint raster_fits(const Lines* lines, const CostMap* costs, double pitch) noexcept nogil:
    cdef size_t nodes = padded_nodes(costs.rows, costs.cols, pitch)
    return (
        nodes <= lines.raster.node_limit
        and table_stride(nodes) * lines.tables.count <= lines.tables.pool_codes
    )


cdef double finest_pitch(const Lines* lines, const CostMap* costs) noexcept nogil:
    """A request that needs many tables gets smaller ones, so none needs more memory."""
    cdef int densest = <int>sqrt(<double>lines.raster.node_limit / costs.rows / costs.cols), factor
    for factor in range(densest, 1, -1):
        if raster_fits(lines, costs, 1.0 / factor):
            return 1.0 / factor
    for factor in range(1, max(costs.rows, costs.cols)):
        if raster_fits(lines, costs, factor):
            return factor
    return max(costs.rows, costs.cols)


cdef inline double next_finer(double pitch) noexcept nogil:
    return pitch - 1 if pitch > 1 else 1 / (1 / pitch + 1)


cdef void begin_lines(
    Lines* lines, const CostMap* costs, const Fields* fields, const Effort* effort, int attempt
) noexcept nogil:
    """Call with the request and the kernels set in lines.tables."""
    cdef Bias bias = bias_of(attempt)
    cdef Tables* tables = &lines.tables
    if tables.surveys:  # a survey has one attempt, and its queries refine little, so be cautious
        bias = Bias(0, 384, 0.3, 0)
    tables.raster, tables.costs = &lines.raster, costs
    choose_tables(tables, effort, bias.phase)
    cdef double pitch = finest_pitch(lines, costs)
    lines.is_coarsened = (
        padded_nodes(costs.rows, costs.cols, next_finer(pitch)) <= lines.raster.node_limit
    )
    cdef Caution caution = Caution(costs.top_soft * bias.blocked_over_top, bias.hope)
    lines.wanted_length = 0
    if attempt == 0:
        lines.hoped_cost = INFINITY
    if costs.flying == NULL:
        fill_raster(&lines.raster, costs, pitch, caution)
    else:
        fill_flight_raster(&lines.raster, costs, fields, pitch, caution)
        lines.wanted_length = length_to_be_on_time(
            costs.flying, tables.request.start.at, tables.request.goal.at
        ) / pitch
    tables.extra_leg = bias.extra_leg * pitch
    price_turns(tables)
    cast_fan(tables, FROM_START)
    cast_fan(tables, FROM_GOAL)
    lines.side, lines.links, lines.heading = FROM_GOAL, 1, 0


cdef inline const Code* onward_table(const Lines* lines, int odd) noexcept nogil:
    """The goal's table that the present heading meets, for an even or odd number of links."""
    if lines.side == FROM_GOAL:
        return NULL
    return table_of(&lines.tables, FROM_GOAL, lines.links + odd, lines.heading)


cdef inline bint extends(const Lines* lines) noexcept nogil:
    return table_of(&lines.tables, lines.side, lines.links + 1, lines.heading) != NULL


cdef inline bint has_work(const Lines* lines) noexcept nogil:
    return extends(lines) or onward_table(lines, 0) != NULL or onward_table(lines, 1) != NULL


cdef void grow_heading(Lines* lines) noexcept nogil:
    """Turn onto the heading; then meet the other side, and add a link, as far as either applies."""
    cdef Tables* tables = &lines.tables
    cdef const Code* onward
    cdef int odd
    gather_entry(tables, lines.side, lines.links, lines.heading)
    for odd in range(2):
        onward = onward_table(lines, odd)
        if onward != NULL:
            tables.kernels.meet(tables.entry, onward, lines.raster.nodes, lines.meetings[odd])
    if extends(lines):
        extend_entry(tables, lines.side, lines.links + 1, lines.heading)


cdef void clear_meetings(Lines* lines) noexcept nogil:
    cdef size_t node
    for node in range(lines.raster.nodes):
        lines.meetings[0][node] = lines.meetings[1][node] = INFINITY


cdef void favour_long_ways(Lines* lines, float* meetings) noexcept nogil:
    """Charge each meeting for the length that a route through it may lack to be on time."""
    cdef const Request* request = lines.tables.request
    cdef double length
    cdef size_t node
    cdef Point at
    for node in range(lines.raster.nodes):
        at = node_centre(&lines.raster, node)
        length = distance(request.start.at, at) + distance(at, request.goal.at)
        meetings[node] += <float>(2 * max(lines.wanted_length - length / lines.raster.pitch, 0.0))


cdef void sow_drafts(Lines* lines, Drafts* drafts, int links, float* meetings) noexcept nogil:
    cdef int links_to_spare = lines.tables.request.max_links - links
    if links_to_spare < 0 or not cones_in_reach(lines.tables.request, links):
        return
    cdef size_t node = 0
    cdef int count_before = drafts.count, quota = seed_quota(drafts.effort, links_to_spare), seed
    cdef double per_code = lines.raster.pitch * lines.tables.costs.soft.unit, cost
    cdef Route route
    for seed in range(quota):
        if lines.wanted_length and seed == quota // 4:
            favour_long_ways(lines, meetings)
        cost = pop_meeting(&lines.raster, meetings, drafts.effort.seed_spacing, &node)
        if cost == INFINITY:
            break
        lines.hoped_cost = min(lines.hoped_cost, (cost - 2) * per_code)  # each half starts at 1
        if trace_route(&lines.tables, links, node, &route):
            add_draft(drafts, &route)
    if drafts.count == count_before and drafts.best[links].links:
        add_draft(drafts, &drafts.best[links])


cdef bint advance_lines(Lines* lines, Drafts* drafts) noexcept nogil:
    """Do one heading's work, or close a stage. True once every draft has been added."""
    cdef int depth = lines.tables.depths[<int>lines.side]
    if lines.side == FROM_GOAL and lines.links >= depth:
        lines.side, lines.links = FROM_START, 1
        clear_meetings(lines)
    elif lines.links > depth:
        return True
    elif lines.heading < lines.tables.headings:
        if has_work(lines):
            grow_heading(lines)
        lines.heading += 1
    else:
        if lines.side == FROM_START and not lines.tables.surveys:
            sow_drafts(lines, drafts, 2 * lines.links, lines.meetings[0])
            sow_drafts(lines, drafts, 2 * lines.links + 1, lines.meetings[1])
            clear_meetings(lines)
        lines.links, lines.heading = lines.links + 1, 0
    return False


cdef inline int64_t fan_work(size_t nodes, int samples) noexcept nogil:
    return <int64_t>nodes * (2 + samples) // 256


cdef inline int64_t heading_work(size_t nodes) noexcept nogil:
    return 1 + nodes // 1536


cdef inline int64_t sowing_work(size_t nodes, const Effort* effort) noexcept nogil:
    return 1 + effort.seeds * (4 + nodes // 4096)


cdef int64_t beginning_work(const Lines* lines) noexcept nogil:
    cdef const Request* request = lines.tables.request
    cdef int samples = gate_samples(&request.start, 1) + gate_samples(&request.goal, 1)
    return fan_work(lines.raster.node_limit, samples)


cdef int64_t lines_work(const Lines* lines, const Effort* effort) noexcept nogil:
    """The price of the next call of advance_lines."""
    if lines.heading == lines.tables.headings:
        return sowing_work(lines.raster.nodes, effort)
    return heading_work(lines.raster.nodes) if has_work(lines) else 1


cdef int64_t most_lines_work(const Lines* lines, const Effort* effort, int links) noexcept nogil:
    """The most work that the tables take in one attempt. Call after reserve_lines.

    Each table is grown once and met at most twice, and the pool bounds their total size.
    """
    cdef size_t nodes = lines.raster.node_limit
    cdef int64_t stage = MAX_HEADINGS + sowing_work(nodes, effort)
    cdef int64_t tables = 3 * heading_work(lines.tables.pool_codes)
    return fan_work(nodes, 2 * MAX_GATE_SAMPLES) + links * stage + tables + 2 * heading_work(nodes)
