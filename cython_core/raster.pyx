"""Sampling the map onto the search raster."""

from libc.math cimport INFINITY, ceil, fabs

from cython_core.arena cimport Arena, take
from cython_core.costmap cimport CostMap, soft_weight
from cython_core.fields cimport Fields, spare_row
from cython_core.geometry cimport Point, clamp, direction_of, distance, minus, moved, point
from cython_core.headings cimport fill_blocks, reserve_blocks
from cython_core.model cimport Edge
from cython_core.polygons cimport Softening, add_polygons_to_row
from cython_core.timing cimport on_moving_map, passing_at


cdef inline int nodes_across(int cells, double pitch) noexcept nogil:
    return <int>ceil(cells / pitch - 1e-6)


cdef inline int padded(int nodes) noexcept nogil:
    return (nodes + LANE_BLOCK - 1) // LANE_BLOCK * LANE_BLOCK


cdef size_t padded_nodes(int rows, int cols, double pitch) noexcept nogil:
    return <size_t>padded(nodes_across(rows, pitch)) * padded(nodes_across(cols, pitch))


cdef float* take_chart(Arena* arena, size_t node_limit) noexcept nogil:
    # The gap between rows is no wider than a row; one more gap comes before the first.
    cdef float* block = <float*>take(arena, 2 * node_limit + LANE_BLOCK, sizeof(float))
    return block + LANE_BLOCK if block != NULL else NULL


cdef void reserve_raster(
    Raster* raster, Arena* arena, size_t node_limit, bint has_factors
) noexcept nogil:
    raster.node_limit = node_limit
    raster.northward.weights = take_chart(arena, node_limit)
    raster.eastward.weights = take_chart(arena, node_limit)
    if has_factors:
        raster.priced = take_chart(arena, node_limit)
        reserve_blocks(&raster.blocks, arena)


cdef struct Square:
    # The cells of the map that are under one node.
    int south
    int west
    int rows
    int cols


cdef inline int first_cell(const Raster* raster, int node) noexcept nogil:
    return <int>(node * raster.pitch + 1e-6)


cdef inline double lane_weight(
    const CostMap* costs, Square square, int lane, bint eastward, double blocked_weight
) noexcept nogil:
    """The mean soft weight of one of the square's rows, or of one of its columns."""
    cdef int steps = square.cols if eastward else square.rows, step, row, col
    cdef double total = 0
    for step in range(steps):
        row, col = (lane, step) if eastward else (step, lane)
        total += min(soft_weight(costs, square.south + row, square.west + col), blocked_weight)
    return total / steps


cdef inline float node_weight(const CostMap* costs, Square square, Caution caution) noexcept nogil:
    """A blend of the mean of the node's cells and that of its freest lane, as a route may use."""
    cdef double total = 0, freest = INFINITY, weight
    cdef int lane
    for lane in range(square.rows):
        weight = lane_weight(costs, square, lane, True, caution.blocked_weight)
        total, freest = total + weight, min(freest, weight)
    for lane in range(square.cols):
        freest = min(freest, lane_weight(costs, square, lane, False, caution.blocked_weight))
    return <float>(caution.hope * freest + (1 - caution.hope) * total / square.rows)


cdef void fill_row(Raster* raster, const CostMap* costs, int y, Caution caution) noexcept nogil:
    """The nodes of one row that lie on the map."""
    cdef float* row = chart_row(&raster.northward, y)
    cdef int south = first_cell(raster, y), side = <int>raster.pitch, x
    cdef Square square = Square(south, 0, min(side, costs.rows - south), 0)
    if raster.pitch == 1:  # apart from the next case, so that it vectorises
        for x in range(raster.map_width):
            row[x] = <float>min(soft_weight(costs, south, x), caution.blocked_weight)
    elif raster.pitch < 1:
        for x in range(raster.map_width):
            row[x] = <float>min(
                soft_weight(costs, south, first_cell(raster, x)), caution.blocked_weight
            )
    else:
        for x in range(raster.map_width):
            square.west, square.cols = x * side, min(side, costs.cols - x * side)
            if square.rows == square.cols == 2:  # the usual size, for which the loops unroll
                row[x] = node_weight(costs, Square(south, square.west, 2, 2), caution)
            else:
                row[x] = node_weight(costs, square, caution)


cdef void repeat_edges(Chart* chart) noexcept nogil:
    cdef float* row
    cdef int step
    for step in range(chart.steps):
        row = chart_row(chart, step)
        (row - 1)[0] = row[0]
        row[chart.lanes] = row[chart.lanes - 1]


cdef void paint_wall(Raster* raster, const Edge* edge, float weight) noexcept nogil:
    """Raise a chain of nodes along the edge, side to side, so that no line slips through it."""
    cdef int samples = <int>(2 * distance(edge.tail, edge.head) / raster.pitch) + 1, sample, row
    cdef size_t node = node_under(raster, edge.tail)
    cdef int y = node // raster.width, last_y
    cdef float* at
    for sample in range(samples + 1):
        node = node_under(
            raster, moved(edge.tail, minus(edge.head, edge.tail), <double>sample / samples)
        )
        last_y, y = y, node // raster.width
        for row in range(min(last_y, y), max(last_y, y) + 1):
            at = chart_row(&raster.northward, row) + node % raster.width
            at[0] = max(at[0], weight)


cdef void add_polygons(Raster* raster, const CostMap* costs, double blocked_weight) noexcept nogil:
    """Add the polygons' weights to the northward chart, using both charts to work them out.

    A node takes the greater mean along its two centre lines, one of which crosses any thin strip.
    """
    cdef Softening softening = Softening(costs.soft.unit, costs.soft.greatest, blocked_weight)
    cdef double pitch = raster.pitch
    cdef float* weight
    cdef int x, y, edge
    for y in range(raster.map_height):
        add_polygons_to_row(
            &costs.scene, &softening, point(0, (y + 0.5) * pitch), point(pitch, 0),
            raster.map_width, chart_row(&raster.northward, y),
        )
    for x in range(raster.map_width):
        add_polygons_to_row(
            &costs.scene, &softening, point((x + 0.5) * pitch, 0), point(0, pitch),
            raster.map_height, chart_row(&raster.eastward, x),
        )
        for y in range(raster.map_height):
            weight = chart_row(&raster.northward, y) + x
            weight[0] = max(weight[0], chart_row(&raster.eastward, x)[y])
            weight[0] = <float>clamp(weight[0], 0, blocked_weight)
    # An obstacle may be thinner than a node. Its outline weighs less than its inside, so that a
    # corridor as narrow as that is still the cheapest way.
    for edge in range(costs.scene.edge_count):
        if costs.scene.edges[edge].weight == INFINITY:
            paint_wall(raster, &costs.scene.edges[edge], <float>blocked_weight / 2)


cdef void copy_to_eastward(Raster* raster) noexcept nogil:
    cdef float* row
    cdef int x, y
    for x in range(raster.width):
        row = chart_row(&raster.eastward, x)
        for y in range(raster.height):
            row[y] = chart_row(&raster.northward, y)[x]


cdef void size_raster(Raster* raster, const CostMap* costs, double pitch) noexcept nogil:
    raster.pitch, raster.blocks.flying = pitch, NULL
    raster.map_width = nodes_across(costs.cols, pitch)
    raster.map_height = nodes_across(costs.rows, pitch)
    raster.width = raster.northward.lanes = raster.eastward.steps = padded(raster.map_width)
    raster.height = raster.northward.steps = raster.eastward.lanes = padded(raster.map_height)
    raster.nodes = <size_t>raster.width * raster.height


cdef void fill_raster(
    Raster* raster, const CostMap* costs, double pitch, Caution caution
) noexcept nogil:
    size_raster(raster, costs, pitch)
    cdef int x, y
    for y in range(raster.height):
        for x in range(raster.map_width if y < raster.map_height else 0, raster.width):
            chart_row(&raster.northward, y)[x] = <float>caution.blocked_weight
        if y < raster.map_height:
            fill_row(raster, costs, y, caution)
    copy_to_eastward(raster)
    if costs.scene.edge_count:
        add_polygons(raster, costs, caution.blocked_weight)
        copy_to_eastward(raster)
    repeat_edges(&raster.northward)
    repeat_edges(&raster.eastward)


cdef inline Square square_under(
    const Raster* raster, const Fields* fields, int x, int y
) noexcept nogil:
    """The cells of the moving map that lie under a node at the likely time of passing it."""
    cdef Point at = point((x + 0.5) * raster.pitch, (y + 0.5) * raster.pitch)
    if not fields.guess.flying.flight.is_steady:
        at = on_moving_map(fields.guess.flying, at, passing_at(&fields.guess, at).time_s)
    cdef int side = max(<int>raster.pitch, 1)
    cdef Square square = Square(0, 0, min(side, fields.rows), min(side, fields.cols))
    square.south = <int>clamp(at.y - side / 2.0 + 0.5, 0, fields.rows - square.rows)
    square.west = <int>clamp(at.x - side / 2.0 + 0.5, 0, fields.cols - square.cols)
    return square


cdef inline float blockage(float spare) noexcept nogil:
    """From 0 for a cell whose centre is clear to 1 for one that is half a cell into a margin."""
    return min(max(-2 * spare, <float>0), <float>1)


cdef float freest_lane(const Fields* fields, Square square, bint eastward) noexcept nogil:
    """The least mean blockage of the square's rows, or of its columns."""
    cdef int lanes = square.rows if eastward else square.cols
    cdef int steps = square.cols if eastward else square.rows, lane, step
    cdef float least = steps, total
    for lane in range(lanes):
        total = 0
        for step in range(steps):
            total += blockage(
                spare_row(fields, square.south + (lane if eastward else step))[
                    square.west + (step if eastward else lane)
                ]
            )
        least = min(least, total)
    return least / steps


cdef inline bint is_in_the_clear(const Fields* fields, Square square) noexcept nogil:
    """Whether all its cells are clear, since none is more than two sides from the first."""
    return spare_row(fields, square.south)[square.west] > square.rows + square.cols


cdef inline double mean_over(const CostMap* costs, Square square) noexcept nogil:
    cdef const double* sums = costs.row_sums + <size_t>square.south * (costs.cols + 1) + square.west
    cdef double total = 0
    for _ in range(square.rows):
        total += sums[square.cols] - sums[0]
        sums += costs.cols + 1
    return total / (square.rows * square.cols)


cdef void fill_flight_node(
    Raster* raster, const CostMap* costs, const Fields* fields, int x, int y, Caution caution
) noexcept nogil:
    """A gap shows as a free lane in the direction of travel, and a thin wall blocks every lane."""
    cdef Square square = square_under(raster, fields, x, y)
    cdef double weight = 0, blocked = 0
    cdef int row, col
    if is_in_the_clear(fields, square):
        weight = mean_over(costs, square)
        chart_row(&raster.northward, y)[x] = chart_row(&raster.eastward, x)[y] = <float>weight
        return
    for row in range(square.south, square.south + square.rows):
        for col in range(square.west, square.west + square.cols):
            weight += min(soft_weight(costs, row, col), costs.top_soft)
            blocked += blockage(spare_row(fields, row)[col])
    cdef double per_cell = 1.0 / (square.rows * square.cols), northward = 0, eastward = 0
    weight = per_cell * (weight + caution.blocked_weight * (1 - caution.hope) * blocked)
    if blocked:
        northward = caution.blocked_weight * caution.hope * freest_lane(fields, square, False)
        eastward = caution.blocked_weight * caution.hope * freest_lane(fields, square, True)
    chart_row(&raster.northward, y)[x] = <float>(weight + northward)
    chart_row(&raster.eastward, x)[y] = <float>(weight + eastward)


cdef void fill_flight_raster(
    Raster* raster, const CostMap* costs, const Fields* fields, double pitch, Caution caution
) noexcept nogil:
    size_raster(raster, costs, pitch)
    if costs.flying.route_samples:
        fill_blocks(&raster.blocks, &fields.guess, raster.width, raster.height, pitch)
    cdef int x, y
    for y in range(raster.height):
        for x in range(raster.width):
            if x < raster.map_width and y < raster.map_height:
                fill_flight_node(raster, costs, fields, x, y, caution)
            else:
                chart_row(&raster.northward, y)[x] = <float>caution.blocked_weight
                chart_row(&raster.eastward, x)[y] = <float>caution.blocked_weight
    repeat_edges(&raster.northward)
    repeat_edges(&raster.eastward)


cdef Family family_of(const Raster* raster, double course_deg, double min_leg) noexcept nogil:
    cdef Point along = direction_of(course_deg)
    cdef Family family
    family.eastward = fabs(along.x) > fabs(along.y)
    cdef double ahead = along.x if family.eastward else along.y
    family.chart = &raster.eastward if family.eastward else &raster.northward
    family.advance = 1 if ahead > 0 else -1
    family.slope = (along.y if family.eastward else along.x) / ahead
    family.stride = <float>(1 / fabs(ahead))
    family.per_overhang = family.stride / 4 / <float>max(fabs(family.slope), 1e-12)
    family.min_steps = <int>clamp(min_leg / raster.pitch * fabs(ahead) + 0.5, 1, family.chart.steps)
    family.blocks = NULL
    if raster.blocks.flying != NULL:
        family.blocks = &raster.blocks
    family.flown = along
    return family


cdef Chart priced_chart(const Raster* raster, const Family* family) noexcept nogil:
    """The family's chart times its factors. It lasts until the next call."""
    cdef Chart priced = Chart(family.chart.steps, family.chart.lanes, raster.priced)
    cdef int side = raster.blocks.side, block_step, block_lane, step, lane
    cdef float factor
    for block_step in range((priced.steps - 1) // side + 1):
        for block_lane in range((priced.lanes - 1) // side + 1):
            factor = heading_factor(family, block_step * side, block_lane * side)
            for step in range(block_step * side, min((block_step + 1) * side, priced.steps)):
                for lane in range(block_lane * side, min((block_lane + 1) * side, priced.lanes)):
                    chart_row(&priced, step)[lane] = factor * chart_row(family.chart, step)[lane]
    repeat_edges(&priced)
    return priced
