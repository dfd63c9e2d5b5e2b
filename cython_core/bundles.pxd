# The mean weight along all the links between two sets of choices, worked out together.
#
# A link's integral over x is the running sum at its head, less that at its tail, plus the gap
# between two strips' sums at each boundary that it crosses. The links of a bundle cross a boundary
# within a few cells of each other. So they share the gap at one of those cells, in double
# precision, and differ only by the cells nearby whose two strips differ in weight. That part is
# small, and is summed for all links at once in single precision.

from libc.math cimport INFINITY, fabs, fabsf

from cython_core.costmap cimport CostMap, mean_soft_weight, sum_gap, sum_up_to
from cython_core.geometry cimport Span, clamp, point, widen
from cython_core.kernels cimport CHOICES, Choices

cdef enum:
    PAIRS = CHOICES * CHOICES
    WIDEST_BAND = 40  # cells; beyond it, a look-up for each link is quicker


cdef struct Tips:
    # The choices at one end of a bundle, in axes that it runs mostly along x in.
    double x[CHOICES]
    double y[CHOICES]
    Span ys
    int strips[CHOICES]
    double sums[CHOICES]  # the running sum there, and the shared gaps below only some choices
    double below_all      # the other shared gaps


cdef struct Bundle:
    const double* sums  # [strip][cell]
    Py_ssize_t stride
    Tips tails
    Tips heads
    Span xs
    double run     # x for each y, along the first link
    Span offsets   # in x, of all the choices from that link
    # For each link, [tail][head]. Places are relative to the first tail.
    float x[PAIRS]
    float y[PAIRS]
    float runs[PAIRS]      # x for each y
    int tail_strips[PAIRS]
    int head_strips[PAIRS]
    bint are_steep[PAIRS]  # whether it runs so little along x that it must be weighed alone
    float own[PAIRS]       # the part of its integral that it does not share


cdef inline void read_tips(
    Bundle* bundle, Tips* tips, const Choices* choices, bint by_rows
) noexcept nogil:
    cdef int i
    tips.ys, tips.below_all = Span(INFINITY, -INFINITY), 0
    for i in range(CHOICES):
        tips.x[i] = choices.x[i] if by_rows else choices.y[i]
        tips.y[i] = choices.y[i] if by_rows else choices.x[i]
        tips.strips[i] = <int>tips.y[i]
        tips.sums[i] = sum_up_to(bundle.sums + tips.strips[i] * bundle.stride, tips.x[i])
        widen(&tips.ys, tips.y[i])
        widen(&bundle.xs, tips.x[i])
        widen(&bundle.offsets, tips.x[i] - x_along(bundle, tips.y[i]))


cdef inline double x_along(const Bundle* bundle, double y) noexcept nogil:
    return bundle.tails.x[0] + (y - bundle.tails.y[0]) * bundle.run


cdef inline void open_bundle(
    Bundle* bundle, const CostMap* costs, const Choices* tails, const Choices* heads
) noexcept nogil:
    cdef double east = heads.x[0] - tails.x[0], north = heads.y[0] - tails.y[0]
    cdef bint by_rows = fabs(east) >= fabs(north)
    cdef double rise = north if by_rows else east
    bundle.sums = costs.row_sums if by_rows else costs.col_sums
    bundle.stride = (costs.cols if by_rows else costs.rows) + 1
    bundle.run = (east if by_rows else north) / (rise if fabs(rise) > 1e-6 else 1e-6)
    bundle.xs = bundle.offsets = Span(INFINITY, -INFINITY)
    read_tips(bundle, &bundle.tails, tails, by_rows)
    read_tips(bundle, &bundle.heads, heads, by_rows)


cdef inline void lay_links(Bundle* bundle) noexcept nogil:
    cdef const Tips* tails = &bundle.tails
    cdef const Tips* heads = &bundle.heads
    cdef float rises[PAIRS]
    cdef float one = 1  # a literal would make the sums double
    cdef int tail, head, link
    for tail in range(CHOICES):
        for head in range(CHOICES):
            link = tail * CHOICES + head
            bundle.x[link] = <float>(tails.x[tail] - tails.x[0])
            bundle.y[link] = <float>(tails.y[tail] - tails.y[0])
            bundle.runs[link] = <float>(heads.x[head] - tails.x[tail])
            rises[link] = <float>(heads.y[head] - tails.y[tail])
            bundle.tail_strips[link] = tails.strips[tail]
            bundle.head_strips[link] = heads.strips[head]
    for link in range(PAIRS):
        bundle.are_steep[link] = fabsf(bundle.runs[link]) < (fabsf(rises[link]) + one) / 8
        bundle.runs[link] /= rises[link] if rises[link] else one  # a level link crosses nothing
        bundle.own[link] = 0


cdef struct Boundary:
    # Between a strip and the one below it.
    int strip
    const double* below  # the two strips' sums
    const double* above
    int first   # the cells in which links cross it
    int last
    int shared  # the cell at whose west edge the shared gap is taken


cdef inline Boundary boundary_below(const Bundle* bundle, int strip) noexcept nogil:
    cdef double x = x_along(bundle, strip)
    cdef const double* above = bundle.sums + strip * bundle.stride
    return Boundary(
        strip, above - bundle.stride, above,
        <int>clamp(x + bundle.offsets.low, bundle.xs.low, bundle.xs.high),
        <int>clamp(x + bundle.offsets.high, bundle.xs.low, bundle.xs.high),
        <int>clamp(x, bundle.xs.low, bundle.xs.high),
    )


cdef inline double gap_at(const Boundary* boundary, int cell) noexcept nogil:
    return boundary.below[cell] - boundary.above[cell]


cdef inline void share_gap(Tips* tips, int strip, double gap) noexcept nogil:
    cdef int i
    if strip <= tips.ys.low:
        tips.below_all += gap
    elif strip <= tips.ys.high:
        for i in range(CHOICES):
            tips.sums[i] += gap * (tips.strips[i] >= strip)


cdef inline void find_crossings(
    const Bundle* bundle, const Boundary* boundary, float* xs, float* signs
) noexcept nogil:
    """Where each link crosses, from the shared cell; and +1 if it goes up, -1 if down, or 0."""
    cdef float origin = <float>(bundle.tails.x[0] - boundary.shared)
    cdef float y = <float>(boundary.strip - bundle.tails.y[0])
    cdef int strip = boundary.strip, link
    for link in range(PAIRS):
        xs[link] = origin + bundle.x[link] + (y - bundle.y[link]) * bundle.runs[link]
        signs[link] = (bundle.head_strips[link] >= strip) - (bundle.tail_strips[link] >= strip)


cdef inline void cross_cells(Bundle* bundle, const Boundary* boundary) noexcept nogil:
    """Give each link the change in the gap between the shared cell and its own crossing."""
    cdef float xs[PAIRS]
    cdef float signs[PAIRS]
    cdef bint are_found = False
    cdef float change, edge, low, high
    cdef int cell, link
    for cell in range(boundary.first, boundary.last + 1):
        change = <float>(gap_at(boundary, cell + 1) - gap_at(boundary, cell))
        if fabs(change) < 1e-7:  # rounding; no soft weight is nearly so small
            continue
        if not are_found:
            find_crossings(bundle, boundary, xs, signs)
            are_found = True
        # A cell west of the shared one counts from -1 to 0, and any other from 0 to 1.
        low = -(cell < boundary.shared)
        edge, high = cell - boundary.shared - low, low + 1
        for link in range(PAIRS):
            bundle.own[link] += signs[link] * change * min(max(xs[link] - edge, low), high)


cdef inline void cross_apart(Bundle* bundle, const Boundary* boundary) noexcept nogil:
    """As cross_cells, for links that cross far from each other."""
    cdef float xs[PAIRS]
    cdef float signs[PAIRS]
    cdef double x, shared_gap = gap_at(boundary, boundary.shared)
    cdef int link
    find_crossings(bundle, boundary, xs, signs)
    for link in range(PAIRS):
        x = clamp(boundary.shared + <double>xs[link], bundle.xs.low, bundle.xs.high)
        bundle.own[link] += signs[link] * <float>(
            sum_gap(boundary.below, boundary.above, x) - shared_gap
        )


cdef inline void cross_boundaries(Bundle* bundle) noexcept nogil:
    cdef Tips* tails = &bundle.tails
    cdef Tips* heads = &bundle.heads
    cdef Boundary boundary
    cdef int strip
    for strip in range(
        <int>min(tails.ys.low, heads.ys.low) + 1, <int>max(tails.ys.high, heads.ys.high) + 1
    ):
        boundary = boundary_below(bundle, strip)
        share_gap(tails, strip, gap_at(&boundary, boundary.shared))
        share_gap(heads, strip, gap_at(&boundary, boundary.shared))
        if boundary.last - boundary.first < WIDEST_BAND:
            cross_cells(bundle, &boundary)
        else:
            cross_apart(bundle, &boundary)


cdef inline void weigh_bundle(
    const CostMap* costs, const Choices* tails, const Choices* heads, double* means
) noexcept nogil:
    """Fill means[tail][head], as mean_soft_weight would."""
    cdef Bundle bundle
    open_bundle(&bundle, costs, tails, heads)
    lay_links(&bundle)
    cross_boundaries(&bundle)
    cdef double shared = bundle.heads.below_all - bundle.tails.below_all
    cdef int tail, head, link, any_steep = 0
    for tail in range(CHOICES):
        for head in range(CHOICES):
            link = tail * CHOICES + head
            means[link] = (
                bundle.heads.sums[head] - bundle.tails.sums[tail] + shared + bundle.own[link]
            ) / (bundle.heads.x[head] - bundle.tails.x[tail])
    for link in range(PAIRS):
        any_steep |= bundle.are_steep[link]
    for link in range(PAIRS if any_steep else 0):
        if bundle.are_steep[link]:
            tail, head = link // CHOICES, link % CHOICES
            means[link] = mean_soft_weight(
                costs, point(tails.x[tail], tails.y[tail]), point(heads.x[head], heads.y[head])
            )
