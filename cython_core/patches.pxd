# Storms, rain, unknown weather and zones all reach the core as patches: convex quadrilaterals
# with a margin round them, a velocity, and the times and altitudes at which they apply.

from cython_core.circles cimport GROUP_BITS, Circles
from cython_core.geometry cimport Point, Span, between, moved, widen
from cython_core.plane cimport Plane

cdef enum:
    INDEX_LEVELS = 5


cdef struct Quad:
    Point corners[4]  # in order, either way round; a triangle or a segment repeats corners


cdef struct Patch:
    Quad shape           # at time 0
    Point velocities[4]  # of each corner, in cells a second
    double margin        # at time 0
    double growth        # of the margin, in cells a second
    double first_s
    double last_s
    double floor_ft
    double ceiling_ft
    double weight        # infinite for an obstacle
    int level            # of the weather
    int source           # the caller's own, to tell what it stands for; a zone's is not negative


cdef struct Patches:
    # Neighbours in the array should be neighbours on the map, or the index saves little.
    int count
    const Patch* items
    # Circle i of level 0 holds patch i, and that of any other level holds group i of the one below.
    const Circles* levels[INDEX_LEVELS]
    int top  # the lowest level that has only one group, or else the highest
    Plane plane  # flat if the margins are lengths on the map; otherwise they are true lengths


cdef struct Chord:
    # A straight piece of a trajectory, flown at a steady speed.
    Point tail
    Point head
    double tail_s
    double head_s
    double slack_s   # the most that those times may be wrong by
    double early_s   # a patch counts if it applies up to this long before,
    double late_s    # or this long after; its margin is that of the later time
    double low_ft
    double high_ft
    double buffer    # added to every margin


cdef struct Contact:
    double spare    # distance beyond the margin and the buffer; negative inside them
    double share    # the share of the chord that lies before the nearest point
    Point normal    # its dot product with a move of the chord is the clearance that is lost


cdef size_t groups_for(int count) noexcept nogil
cdef Patches patches_at(
    const Patch* items, int count, const Circles* groups, Plane plane
) noexcept nogil
cdef void index_patches(
    const Patch* items, int count, double stretch, Circles* groups
) noexcept nogil
cdef Span span_on_row(const Quad* shape, double margin, double y) noexcept nogil
cdef Span span_inside(const Patches* patches, int index, const Chord* chord) noexcept nogil
cdef Contact contact_with(const Patches* patches, int index, const Chord* chord) noexcept nogil
cdef Point nearest_on_outline(const Quad* shape, Point at) noexcept nogil


cdef inline Quad shape_at(const Patch* patch, double time_s) noexcept nogil:
    cdef Quad shape
    cdef int i
    for i in range(4):
        shape.corners[i] = moved(patch.shape.corners[i], patch.velocities[i], time_s)
    return shape


cdef inline Span y_span(const Quad* shape, double margin) noexcept nogil:
    cdef Span ys = Span(shape.corners[0].y, shape.corners[0].y)
    cdef int i
    for i in range(1, 4):
        widen(&ys, shape.corners[i].y)
    return Span(ys.low - margin, ys.high + margin)


cdef inline Point mean_of(const Point* four) noexcept nogil:
    return between(between(four[0], four[1], 0.5), between(four[2], four[3], 0.5), 0.5)


cdef inline int groups_on(int count, int level) noexcept nogil:
    """The number of groups on one level of the index over that many patches."""
    cdef int bits = GROUP_BITS * (level + 1)
    return (<size_t>count + (1 << bits) - 1) >> bits
