"""Map loading, the test for blocked cells and the exact line integral."""

from libc.math cimport INFINITY, fabs, floor

from cython_core.arena cimport Arena, take
from cython_core.geometry cimport Point, clamp, distance, point
from cython_core.polygons cimport Softening, polygon_weight, touches_obstacle
from cython_core.sheets cimport Sheet, sheet_weight

# A link this close to a blocked cell (in cells) touches it. That is far above rounding error,
# so a verifier with other arithmetic agrees on every link that we accept.
cdef const double TOUCH = 1e-7

cdef enum:
    ROWS_AT_ONCE = 8

# Soft weights keep to a range in which running sums of them stay precise.
cdef const double LEAST_SOFT = 1.0 / 1024
cdef const double GREATEST_SOFT = 4096
cdef const double BLOCKED_OVER_TOP = 1024


cdef void reserve_map(CostMap* costs, Arena* arena, int rows, int cols) noexcept nogil:
    costs.rows = rows
    costs.cols = cols
    costs.row_sums = <double*>take(arena, <size_t>rows * (cols + 1), sizeof(double))
    costs.col_sums = <double*>take(arena, <size_t>cols * (rows + 1), sizeof(double))


cdef inline double weight_at(const CostMap* costs, int row, int col) noexcept nogil:
    return costs.scene.weights[<size_t>row * costs.cols + col]


cdef double unavoidable_weight(const CostMap* costs, Point start, Point goal) noexcept nogil:
    """Mean of the least weight in each row or column that every route has to cross."""
    cdef bint by_row = fabs(goal.y - start.y) >= fabs(goal.x - start.x)
    cdef int first = <int>(min(start.y, goal.y) if by_row else min(start.x, goal.x))
    cdef int last = <int>(max(start.y, goal.y) if by_row else max(start.x, goal.x))
    last = min(last, (costs.rows if by_row else costs.cols) - 1)
    cdef double mean = 0, least
    cdef int strip, i
    for strip in range(first, last + 1):
        least = INFINITY
        for i in range(costs.cols if by_row else costs.rows):
            least = min(least, weight_at(costs, strip, i) if by_row else weight_at(costs, i, strip))
        if least < INFINITY:
            mean += least / (last - first + 1)
    return mean


cdef void choose_scale(CostMap* costs, Point start, Point goal) noexcept nogil:
    """Centre the soft range on the weights that decide this route's cost."""
    cdef double least = INFINITY, greatest = 0, weight
    cdef size_t cell
    cdef int edge
    for cell in range(<size_t>costs.rows * costs.cols):
        weight = costs.scene.weights[cell]
        if least <= weight <= greatest:  # nearly always, so that this is the only test made
            continue
        if 0 < weight < least:
            least = weight
        if greatest < weight < INFINITY:
            greatest = weight
    costs.soft.unit = least if least < INFINITY else 1
    if greatest > costs.soft.unit * GREATEST_SOFT:
        costs.soft.unit = max(costs.soft.unit, unavoidable_weight(costs, start, goal))
    for edge in range(costs.scene.edge_count):
        if greatest < costs.scene.edges[edge].weight < INFINITY:
            greatest = costs.scene.edges[edge].weight
    costs.soft.greatest = GREATEST_SOFT
    costs.top_soft = clamp(greatest / costs.soft.unit, 1, GREATEST_SOFT)
    costs.soft.blocked = costs.top_soft * BLOCKED_OVER_TOP


cdef void soften_row(CostMap* costs, size_t row) noexcept nogil:
    """Put each cell's soft weight where the sum up to its east edge will be."""
    cdef const double* weights = costs.scene.weights + row * costs.cols
    cdef double* sums = costs.row_sums + row * (costs.cols + 1)
    cdef Softening soft = costs.soft
    cdef double free
    cdef size_t col
    sums[0] = 0
    for col in range(<size_t>costs.cols):
        free = clamp(weights[col] / soft.unit, LEAST_SOFT, soft.greatest)
        sums[col + 1] = soft.blocked if weights[col] == INFINITY else free


cdef inline void sum_rows(CostMap* costs, size_t first, int count) noexcept nogil:
    """Several rows together hide the wait for each sum, and fill whole cache lines of columns."""
    cdef size_t row_stride = costs.cols + 1, col_stride = costs.rows + 1, col
    cdef double* by_row = costs.row_sums + first * row_stride + 1
    cdef double* by_col = costs.col_sums + first
    cdef double totals[ROWS_AT_ONCE]
    cdef double col_total, weight
    cdef int i
    for i in range(count):
        soften_row(costs, first + i)
        totals[i] = 0
    for col in range(<size_t>costs.cols):
        col_total = by_col[0] = by_col[0] if first else 0
        for i in range(count):
            weight = by_row[i * row_stride + col]
            totals[i] += weight
            col_total += weight
            by_row[i * row_stride + col], by_col[i + 1] = totals[i], col_total
        by_col += col_stride


cdef void load_map(CostMap* costs, Point start, Point goal) noexcept nogil:
    """Build the running sums from costs.scene."""
    choose_scale(costs, start, goal)
    cdef int odd_rows = costs.rows % ROWS_AT_ONCE, row, group
    for row in range(odd_rows):
        sum_rows(costs, row, 1)
    for group in range(costs.rows // ROWS_AT_ONCE):
        sum_rows(costs, odd_rows + group * ROWS_AT_ONCE, ROWS_AT_ONCE)


cdef bint touches_blocked(const CostMap* costs, Point a, Point b) noexcept nogil:
    """Whether the segment comes within TOUCH of anything blocked, or of the map's edge."""
    if a.y > b.y:
        a, b = b, a
    if not (TOUCH < a.y and b.y < costs.rows - TOUCH):
        return True
    if not (TOUCH < min(a.x, b.x) and max(a.x, b.x) < costs.cols - TOUCH):
        return True
    cdef double enter_x = a.x, leave_x = b.x, per_rise = 1 / max(b.y - a.y, 1e-300)
    cdef int row, col, west, east
    for row in range(<int>(a.y - TOUCH), min(<int>(b.y + TOUCH) + 1, costs.rows)):
        if b.y > a.y:
            enter_x = a.x + (b.x - a.x) * clamp((row - TOUCH - a.y) * per_rise, 0, 1)
            leave_x = a.x + (b.x - a.x) * clamp((row + 1 + TOUCH - a.y) * per_rise, 0, 1)
        west = <int>(min(enter_x, leave_x) - TOUCH)
        east = min(<int>(max(enter_x, leave_x) + TOUCH), costs.cols - 1)
        for col in range(west, east + 1):
            if weight_at(costs, row, col) == INFINITY:
                return True
    return costs.scene.edge_count and touches_obstacle(&costs.scene, a, b, TOUCH)


cdef struct Walk:
    # A walk over the cells that a segment meets along one axis.
    int cell
    int step
    int crossings_left
    double origin
    double span
    double next_share  # of the segment that lies before the next cell boundary


cdef inline void find_next_crossing(Walk* walk) noexcept nogil:
    walk.next_share = INFINITY
    if walk.crossings_left > 0:
        walk.next_share = (walk.cell + (walk.step > 0) - walk.origin) / walk.span


cdef inline Walk walk_between(double origin, double target) noexcept nogil:
    cdef Walk walk
    walk.cell = <int>floor(origin)
    walk.step = 1 if target >= origin else -1
    walk.crossings_left = (<int>floor(target) - walk.cell) * walk.step
    walk.origin = origin
    walk.span = target - origin
    find_next_crossing(&walk)
    return walk


cdef inline void cross_boundary(Walk* walk) noexcept nogil:
    walk.cell += walk.step
    walk.crossings_left -= 1
    find_next_crossing(walk)


cdef double mean_grid_weight(
    const Sheet* grid, bint scan_converted, Point a, Point b
) noexcept nogil:
    """Each cell that the link crosses counts by its share, or once if scan-converted."""
    cdef Walk x = walk_between(a.x, b.x), y = walk_between(a.y, b.y)
    cdef double total = 0, counted = 0, done = 0, reached, share
    for _ in range(x.crossings_left + y.crossings_left + 1):
        reached = min(x.next_share, y.next_share, 1.0)
        share = reached - done
        if scan_converted:
            share = share > 1e-12  # passing through a corner is not crossing
        total += share * sheet_weight(grid, y.cell, x.cell)
        counted += share
        done = reached
        if x.next_share <= y.next_share:
            cross_boundary(&x)
        else:
            cross_boundary(&y)
    return total / counted if scan_converted else total


cdef double link_cost(const CostMap* costs, Point a, Point b) noexcept nogil:
    """The link's true cost; infinite if it touches anything blocked."""
    if touches_blocked(costs, a, b):
        return INFINITY
    cdef Sheet grid = Sheet(costs.rows, costs.cols, 1, point(0, 0), costs.scene.weights, NULL)
    cdef double weight = mean_grid_weight(&grid, costs.scene.scan_converted, a, b)
    if costs.scene.edge_count:
        weight += polygon_weight(&costs.scene, a, b)
    return weight * distance(a, b)
