# The weight map, and the two ways to cost a link on it: exactly, and quickly.

from libc.math cimport fabs

from cython_core.arena cimport Arena
from cython_core.geometry cimport Point, point
from cython_core.model cimport Scene
from cython_core.polygons cimport Softening
from cython_core.sheets cimport Sheet
from cython_core.trajectory cimport Flying


cdef struct CostMap:
    int rows
    int cols
    Scene scene
    Flying* flying         # NULL on a bare plane; for a flight, the scene only steers the search
    # The search steers by soft weights: divided by a unit, clamped, and finite even where
    # blocked, so that a route which grazes a hazard can be pushed off it.
    Softening soft
    double top_soft        # largest soft weight that is not blocked
    double* row_sums       # [row][0..cols], the grid's soft weight summed from the west edge
    double* col_sums       # [col][0..rows], the same from the south edge


cdef void reserve_map(CostMap* costs, Arena* arena, int rows, int cols) noexcept nogil
cdef void load_map(CostMap* costs, Point start, Point goal) noexcept nogil
cdef bint touches_blocked(const CostMap* costs, Point a, Point b) noexcept nogil
cdef double mean_grid_weight(
    const Sheet* grid, bint scan_converted, Point a, Point b
) noexcept nogil
cdef double link_cost(const CostMap* costs, Point a, Point b) noexcept nogil


cdef inline double soft_weight(const CostMap* costs, int row, int col) noexcept nogil:
    cdef const double* sums = costs.row_sums + <size_t>row * (costs.cols + 1) + col
    return sums[1] - sums[0]


cdef inline bint is_inside(const CostMap* costs, Point at) noexcept nogil:
    """Whether the point is far enough from the map's edge to be a turn point."""
    return 1e-6 < at.x < costs.cols - 1e-6 and 1e-6 < at.y < costs.rows - 1e-6


cdef inline double sum_up_to(const double* sums, double position) noexcept nogil:
    cdef Py_ssize_t cell = <Py_ssize_t>position
    return sums[cell] + (position - cell) * (sums[cell + 1] - sums[cell])


cdef inline double sum_gap(const double* sums, const double* others, double at) noexcept nogil:
    """sum_up_to(sums) - sum_up_to(others), with half the arithmetic."""
    cdef Py_ssize_t cell = <Py_ssize_t>at
    cdef double before = sums[cell] - others[cell], after = sums[cell + 1] - others[cell + 1]
    return before + (at - cell) * (after - before)


cdef inline double shallow_sum(
    const double* sums, Py_ssize_t stride, Point a, Point b
) noexcept nogil:
    """Soft weight integrated over x, one subtraction for each strip of y that is crossed."""
    if a.y > b.y:
        a, b = b, a
    cdef int strip = <int>a.y, crossings = <int>b.y - strip
    cdef const double* row = sums + strip * stride
    cdef double total = -sum_up_to(row, a.x), run, x
    if crossings:
        run = (b.x - a.x) / (b.y - a.y)
        x = a.x + (strip + 1 - a.y) * run
        for _ in range(crossings):
            total += sum_gap(row, row + stride, x)
            row += stride
            x += run
    return fabs(total + sum_up_to(row, b.x))


cdef inline double mean_soft_weight(const CostMap* costs, Point a, Point b) noexcept nogil:
    """The grid's average along a link whose ends are inside the map."""
    cdef double east = fabs(b.x - a.x), north = fabs(b.y - a.y)
    if east + north < 1e-9:
        return soft_weight(costs, <int>a.y, <int>a.x)
    if east >= north:
        return shallow_sum(costs.row_sums, costs.cols + 1, a, b) / east
    return shallow_sum(costs.col_sums, costs.rows + 1, point(a.y, a.x), point(b.y, b.x)) / north
