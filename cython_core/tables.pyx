"""Choosing the headings, and filling their tables one link at a time."""

from libc.math cimport INFINITY, ceil, fabs
from libc.string cimport memset

from cython_core.arena cimport Arena, take
from cython_core.costmap cimport CostMap
from cython_core.gates cimport fine_samples, gate_sample, half_width
from cython_core.geometry cimport (
    Point, apart_deg, course_to, direction_of, distance, point, radians, wrap_deg,
)
from cython_core.kernels cimport sweep_scratch_floats
from cython_core.model cimport MAX_HEADINGS, Effort, Request, Terminal
from cython_core.raster cimport (
    Chart, Code, Crossing, Family, Raster, crossing_at, encode, family_of, half_cost, node_at,
    on_map, priced_chart,
)
from cython_core.rules cimport cost_of_turn, is_point_blocked, least_end_leg


cdef void reserve_tables(
    Tables* tables, Arena* arena, int links, size_t node_limit, size_t pool_codes
) noexcept nogil:
    tables.pool_codes = pool_codes
    tables.slots = <short*>take(arena, links * MAX_HEADINGS, sizeof(short))
    tables.pool = <Code*>take(arena, pool_codes, sizeof(Code))
    tables.entry = <Code*>take(arena, node_limit, sizeof(Code))
    tables.turned[0] = <Code*>take(arena, node_limit, sizeof(Code))
    tables.turned[1] = <Code*>take(arena, node_limit, sizeof(Code))
    tables.scratch = <float*>take(arena, sweep_scratch_floats(node_limit), sizeof(float))


cdef bint in_reach(const Tables* tables, Side side, int turns, int heading) noexcept nogil:
    """Whether that many turns lead from the side's cone, rounded to headings, to this heading."""
    cdef const Terminal* cone = terminal_of(tables.request, side)
    cdef double reach_deg = cone.tolerance_deg + turns * tables.request.max_turn_deg
    cdef double off_axis_deg = apart_deg(heading_deg(tables, heading), cone.course_deg)
    return off_axis_deg <= reach_deg + 0.501 * tables.step_deg


cdef void assign_slots(Tables* tables, Side side) noexcept nogil:
    cdef int max_links = tables.request.max_links, links, heading
    cdef Side other = FROM_GOAL if side == FROM_START else FROM_START
    for links in range(1, tables.depths[<int>side] + 1):
        for heading in range(tables.headings):
            slots_of(tables, side, links)[heading] = NO_TABLE
            if in_reach(tables, side, links - 1, heading) and (
                tables.surveys or in_reach(tables, other, max_links - links, heading)
            ):
                slots_of(tables, side, links)[heading] = tables.count
                tables.count += 1


cdef double bearing_spread_deg(const Request* request) noexcept nogil:
    """A bound on how far the bearing between two gates strays from that between their middles."""
    cdef double widths = half_width(&request.start) + half_width(&request.goal)
    if widths == 0:
        return 0
    cdef double apart = distance(request.start.at, request.goal.at)
    return 90 * widths / apart if widths < apart else 180


cdef void choose_tables(Tables* tables, const Effort* effort, double phase) noexcept nogil:
    """Space the headings so that the largest turn is exact, and list the tables worth filling."""
    cdef const Request* request = tables.request
    # A route's courses straddle the direct bearing, so none is further from it than all the turns.
    cdef double middle_deg = course_to(request.start.at, request.goal.at)
    cdef double reach_deg = bearing_spread_deg(request)
    if tables.surveys:
        middle_deg, reach_deg = request.start.course_deg, request.start.tolerance_deg
    reach_deg = min(reach_deg + (request.max_links - 1) * request.max_turn_deg, 180.0)
    cdef int per_turn = max(1, <int>(request.max_turn_deg / effort.heading_step_deg + 0.5))
    cdef int most_each_way = effort.most_headings // 2 - 1
    tables.step_deg = max(request.max_turn_deg / per_turn, reach_deg / most_each_way)
    cdef int each_way = <int>(reach_deg / tables.step_deg + 0.5)
    tables.headings = 2 * each_way + 1
    tables.first_deg = middle_deg + (phase - each_way) * tables.step_deg
    cdef int from_goal = 0 if tables.surveys else links_from(FROM_GOAL, request.max_links)
    tables.depths[<int>FROM_START] = request.max_links - from_goal
    tables.depths[<int>FROM_GOAL] = from_goal
    tables.count = 0
    assign_slots(tables, FROM_START)
    assign_slots(tables, FROM_GOAL)


cdef void price_turns(Tables* tables) noexcept nogil:
    cdef const CostMap* costs = tables.costs
    cdef double cost
    cdef int steps
    tables.priced = costs.scene.turn_prices != NULL
    for steps in range(tables.headings):
        cost = cost_of_turn(costs, direction_of(0), direction_of(steps * tables.step_deg))
        tables.turn_costs[steps] = <float>min(cost / costs.soft.unit / tables.raster.pitch, 1e7)


cdef inline double outward_deg(Side side, double course_deg) noexcept nogil:
    """Tables from the goal grow against the direction of flight."""
    return course_deg if side == FROM_START else course_deg + 180


cdef Family family_along(
    const Tables* tables, Side side, double course_deg, double min_leg
) noexcept nogil:
    """All lines of a family have one heading, so at each node their cost has one factor."""
    cdef Family family = family_of(tables.raster, outward_deg(side, course_deg), min_leg)
    if family.blocks != NULL:
        family.flown = direction_of(course_deg + 180 * tables.costs.flying.flight.is_reversed)
    return family


cdef Family outward_family(const Tables* tables, Side side, int heading) noexcept nogil:
    cdef double min_leg = tables.request.min_leg + tables.extra_leg
    return family_along(tables, side, heading_deg(tables, heading), min_leg)


cdef void cast_ray(
    const Raster* raster, const Family* ray, Point origin, double min_leg, Code* table
) noexcept nogil:
    """Lower the table along a ray from origin. Lengths here are in nodes."""
    cdef double ahead = origin.x if ray.eastward else origin.y
    cdef double aside = origin.y if ray.eastward else origin.x
    cdef int step = <int>ahead
    cdef double offset = step + 0.5 - ahead
    cdef float cost = 1, half  # codes start at 1
    cdef Crossing crossing
    cdef size_t node
    for _ in range(ray.chart.steps):
        crossing = crossing_at(ray, aside + offset * ray.slope)
        if offset * ray.advance > 0:
            if not on_map(raster, ray, step, crossing.lane):
                return
            half = half_cost(ray, step, crossing)
            cost += half
            if (offset * ray.advance + 0.5) * ray.stride >= min_leg:
                node = node_at(raster, ray, step, crossing.lane)
                table[node] = min(table[node], encode(cost))
            cost += half
        step += ray.advance
        offset += ray.advance


cdef double way_to_edge(const Raster* raster, Point origin, double course_deg) noexcept nogil:
    """The distance in nodes from the origin to the map's edge, on that course."""
    cdef Point along = direction_of(course_deg)
    cdef double east = raster.map_width - origin.x if along.x > 0 else origin.x
    cdef double north = raster.map_height - origin.y if along.y > 0 else origin.y
    return min(east / max(fabs(along.x), 1e-12), north / max(fabs(along.y), 1e-12))


cdef int gaps_between_rays(
    const Raster* raster, Point origin, double left_deg, double right_deg
) noexcept nogil:
    """The number of gaps with which the longest rays of a sector end about a node apart."""
    cdef double longest = max(
        way_to_edge(raster, origin, left_deg), way_to_edge(raster, origin, right_deg)
    )
    return <int>ceil(radians(right_deg - left_deg) * 1.1 * longest)


cdef void cast_sector(Tables* tables, Side side, int heading, Point apex) noexcept nogil:
    """Cast the rays of the cone that round to this heading, close enough to miss no node."""
    cdef const Raster* raster = tables.raster
    cdef const Terminal* cone = terminal_of(tables.request, side)
    cdef Point origin = point(apex.x / raster.pitch, apex.y / raster.pitch)
    cdef Code* table = table_of(tables, side, 1, heading)
    cdef double middle_deg = wrap_deg(heading_deg(tables, heading) - cone.course_deg)
    cdef double left_deg = middle_deg - tables.step_deg / 2, right_deg = left_deg + tables.step_deg
    if cone.tolerance_deg < 180:
        left_deg = min(max(left_deg, -cone.tolerance_deg), cone.tolerance_deg)
        right_deg = min(max(right_deg, -cone.tolerance_deg), cone.tolerance_deg)
    cdef double axis_deg = outward_deg(side, cone.course_deg)
    cdef int gaps = gaps_between_rays(raster, origin, axis_deg + left_deg, axis_deg + right_deg)
    cdef int ray
    cdef double course_deg = cone.course_deg + (left_deg + right_deg) / 2
    cdef double min_leg = tables.extra_leg + least_end_leg(
        tables.request, tables.costs, side == FROM_GOAL, direction_of(course_deg)
    )
    cdef Family family
    for ray in range(gaps + 1):
        course_deg = cone.course_deg + left_deg + (right_deg - left_deg) * ray / max(gaps, 1)
        family = family_along(tables, side, course_deg, 0)
        cast_ray(raster, &family, origin, min_leg / raster.pitch, table)


cdef void cast_fan(Tables* tables, Side side) noexcept nogil:
    """Fill the tables of one link with rays from the exact terminal, cone edges included."""
    cdef const Terminal* end = terminal_of(tables.request, side)
    cdef int samples = fine_samples(end), sample, heading
    cdef Point apex, last_apex = point(-INFINITY, 0)
    for heading in range(tables.headings):
        if table_of(tables, side, 1, heading) != NULL:
            memset(table_of(tables, side, 1, heading), 0xFF, tables.raster.nodes * sizeof(Code))
    for sample in range(samples):
        apex = gate_sample(end, sample, samples)
        if distance(apex, last_apex) < 0.9 * tables.raster.pitch:
            continue
        if is_point_blocked(tables.costs, apex, side == FROM_START):
            continue
        last_apex = apex
        for heading in range(tables.headings):
            if table_of(tables, side, 1, heading) != NULL:
                cast_sector(tables, side, heading, apex)


cdef void list_sources(
    const Tables* tables, Side side, int links, int heading, Sources* sources
) noexcept nogil:
    cdef double limit_deg = tables.request.max_turn_deg + 0.01 * tables.step_deg, turn_deg
    cdef const Code* table
    cdef int other, steps
    sources.count = 0
    for other in range(tables.headings):
        steps = max(other - heading, heading - other)
        turn_deg = steps * tables.step_deg
        table = table_of(tables, side, links, other)
        if table != NULL and min(turn_deg, 360 - turn_deg) <= limit_deg:
            sources.tables[sources.count] = table
            sources.headings[sources.count] = other
            sources.turn_costs[sources.count] = tables.turn_costs[steps]
            sources.count += 1


cdef void gather_entry(Tables* tables, Side side, int links, int heading) noexcept nogil:
    """Set tables.entry for a turn onto the heading after that many links."""
    cdef size_t nodes = tables.raster.nodes
    cdef Sources sources
    cdef int i
    list_sources(tables, side, links, heading, &sources)
    if sources.count and not tables.priced:
        tables.kernels.least_of(sources.tables, sources.count, nodes, tables.entry)
        return
    memset(tables.entry, 0xFF, nodes * sizeof(Code))
    for i in range(sources.count):
        tables.kernels.lower_priced(sources.tables[i], sources.turn_costs[i], nodes, tables.entry)


cdef void extend_entry(Tables* tables, Side side, int links, int heading) noexcept nogil:
    """Fill the heading's table of that many links by adding a link to tables.entry."""
    cdef const Raster* raster = tables.raster
    cdef Family family = outward_family(tables, side, heading)
    cdef Code* table = table_of(tables, side, links, heading)
    cdef Chart priced
    if family.blocks != NULL:
        priced = priced_chart(raster, &family)
        family.chart = &priced
    if family.eastward:
        tables.kernels.transpose(tables.entry, raster.height, raster.width, tables.turned[0])
        tables.kernels.sweep(&family, tables.turned[0], tables.scratch, tables.turned[1])
        tables.kernels.transpose(tables.turned[1], raster.width, raster.height, table)
    else:
        tables.kernels.sweep(&family, tables.entry, tables.scratch, table)
