"""Picking the nodes where the two halves meet, and tracing routes through them.

Consecutive links meet in the same node, not at the same point, and the first and last are
rounded to a heading. A traced route is therefore only nearly legal; refinement mends it.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, int32_t

from cython_core.model cimport Route
from cython_core.raster cimport (
    UNREACHED_FROM, Code, Crossing, Family, FloatBits, Raster, decode, family_crossing, half_cost,
    node_at, node_centre, on_map,
)
from cython_core.tables cimport (
    FROM_GOAL, FROM_START, Side, Sources, Tables, links_from, list_sources, outward_family,
    table_of,
)


cdef struct Visit:
    size_t node
    int heading
    float cost


cdef inline int32_t least_bits(const float* costs, int count) noexcept nogil:
    """Positive floats sort as their bits do, and compilers vectorise only the integer minimum."""
    cdef FloatBits cost
    cdef int32_t least = INT32_MAX
    cdef int i
    for i in range(count):
        cost.value = costs[i]
        least = min(least, cost.bits)
    return least


cdef float pop_meeting(
    const Raster* raster, float* meetings, int spacing, size_t* node
) noexcept nogil:
    """Take the cheapest node, and strike out those near it so that the next route differs.

    Returns its cost, which is infinite if there is none.
    """
    cdef FloatBits least, in_row
    cdef int x, y, best_x = 0, best_y = -1
    least.value = decode(UNREACHED_FROM)
    for y in range(raster.map_height):
        in_row.bits = least_bits(meetings + <size_t>y * raster.width, raster.map_width)
        if in_row.bits < least.bits:
            least, best_y = in_row, y
    if best_y < 0:
        return INFINITY
    for best_x in range(raster.map_width):
        node[0] = <size_t>best_y * raster.width + best_x
        if meetings[node[0]] == least.value:
            break
    for y in range(max(best_y - spacing, 0), min(best_y + spacing + 1, raster.height)):
        for x in range(max(best_x - spacing, 0), min(best_x + spacing + 1, raster.width)):
            meetings[<size_t>y * raster.width + x] = INFINITY
    return least.value


cdef inline Visit best_visit(const Sources* sources, size_t node) noexcept nogil:
    cdef Visit best = Visit(node, 0, INFINITY)
    cdef Code code
    cdef int i
    for i in range(sources.count):
        code = sources.tables[i][node]
        if code < UNREACHED_FROM and decode(code) + sources.turn_costs[i] < best.cost:
            best.heading, best.cost = sources.headings[i], decode(code) + sources.turn_costs[i]
    return best


cdef Visit previous_turn(const Tables* tables, Side side, int links, Visit end) noexcept nogil:
    """Walk back along the link that ends at `end` to where it is best entered."""
    cdef const Raster* raster = tables.raster
    cdef Sources sources
    list_sources(tables, side, links - 1, end.heading, &sources)
    cdef Family family = outward_family(tables, side, end.heading)
    cdef int step = end.node // raster.width, lane = end.node % raster.width, walked
    if family.eastward:
        step, lane = lane, step
    cdef int line = lane - family_crossing(&family, step).lane
    cdef Visit best = Visit(0, 0, INFINITY), visit
    cdef Crossing crossing
    cdef float link = 0, half
    for walked in range(family.chart.steps):
        crossing = family_crossing(&family, step)
        crossing.lane += line
        if link > best.cost or not on_map(raster, &family, step, crossing.lane):
            break
        half = half_cost(&family, step, crossing)
        link += half if walked else 0
        if walked >= family.min_steps:
            visit = best_visit(&sources, node_at(raster, &family, step, crossing.lane))
            visit.cost += link
            if visit.cost < best.cost:
                best = visit
        link += half
        step -= family.advance
    return best


cdef bint trace_half(
    const Tables* tables, Side side, int depth, Visit end, Route* route
) noexcept nogil:
    cdef int links, turn
    for links in range(depth, 0, -1):
        if end.cost == INFINITY:
            return False
        turn = links if side == FROM_START else route.links - links
        route.points[turn] = node_centre(tables.raster, end.node)
        if links > 1:
            end = previous_turn(tables, side, links, end)
    return True


cdef bint trace_route(const Tables* tables, int links, size_t node, Route* route) noexcept nogil:
    """The cheapest route of that many links whose middle turn is at the node."""
    cdef Visit ahead = Visit(node, 0, INFINITY), behind = ahead, visit
    cdef Sources sources
    cdef const Code* onward
    cdef int heading
    for heading in range(tables.headings):
        onward = table_of(tables, FROM_GOAL, links_from(FROM_GOAL, links), heading)
        if onward == NULL or onward[node] >= UNREACHED_FROM:
            continue
        list_sources(tables, FROM_START, links_from(FROM_START, links), heading, &sources)
        visit = best_visit(&sources, node)
        if visit.cost + decode(onward[node]) < ahead.cost + behind.cost:
            ahead, behind = visit, Visit(node, heading, decode(onward[node]))
    route.links = links
    route.points[0] = tables.request.start.at
    route.points[links] = tables.request.goal.at
    if not trace_half(tables, FROM_START, links_from(FROM_START, links), ahead, route):
        return False
    return trace_half(tables, FROM_GOAL, links_from(FROM_GOAL, links), behind, route)


cdef bint trace_from_start(
    const Tables* tables, int links, size_t node, int heading, Route* route
) noexcept nogil:
    """In a survey: the cheapest route that arrives on the heading at the goal's node."""
    route.links = links
    if not trace_half(tables, FROM_START, links, Visit(node, heading, 0), route):
        return False
    route.points[0], route.points[links] = tables.request.start.at, tables.request.goal.at
    return True
