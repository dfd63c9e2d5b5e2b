# Storms, rain, unknown weather and zones all reach the core as patches: convex quadrilaterals
# with a margin round them, a velocity, and the times and altitudes at which they apply.

from libc.math cimport INFINITY

from cython_core.geometry cimport (
    Point, Span, between, dot, minus, moved, point, share_nearest, widen,
)
from cython_core.plane cimport Plane

cdef enum:
    INDEX_LEVELS = 5
    LEVEL_BITS = 3  # each circle of the index holds eight of the level below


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


cdef struct Circle:
    # It holds some patches and their margins at every time from first_s to last_s.
    Point centre    # at time 0
    Point velocity
    double radius   # at time 0
    double growth   # of the radius
    double speed    # at which any point of its rim may move
    double first_s
    double last_s


cdef struct Patches:
    # Neighbours in the array should be neighbours on the map, or the index saves little.
    int count
    const Patch* items
    const Circle* levels[INDEX_LEVELS]  # [level][i] holds the 8^level patches from i * 8^level on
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
    double share    # of the chord that lies before the nearest point
    Point normal    # its dot product with a move of the chord is the clearance that is lost


cdef size_t circles_for(int count) noexcept nogil
cdef Patches patches_at(
    const Patch* items, int count, const Circle* circles, Plane plane
) noexcept nogil
cdef void index_patches(
    const Patch* items, int count, double stretch, Circle* circles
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


cdef inline bint is_near(const Circle* circle, const Chord* chord, double lookout) noexcept nogil:
    cdef double latest_s = chord.head_s + chord.late_s
    if latest_s < circle.first_s or chord.tail_s - chord.early_s > circle.last_s:
        return False
    cdef Point tail = minus(chord.tail, moved(circle.centre, circle.velocity, chord.tail_s))
    cdef Point head = minus(chord.head, moved(circle.centre, circle.velocity, chord.head_s))
    cdef Point nearest = between(tail, head, share_nearest(point(0, 0), tail, head))
    cdef double reach = circle.radius + circle.growth * latest_s + circle.speed * chord.slack_s
    reach += chord.buffer + lookout
    return dot(nearest, nearest) <= reach * reach


cdef inline double spare_from(
    const Patches* patches, int index, const Chord* chord, double lookout, Contact* contact
) noexcept nogil:
    """As contact_with, but infinite, and with no contact, if that is surely beyond `lookout`."""
    if not is_near(&patches.levels[0][index], chord, lookout):
        return INFINITY
    contact[0] = contact_with(patches, index, chord)
    return contact.spare


cdef inline int next_near(
    const Patches* patches, const Chord* chord, double lookout, int first
) noexcept nogil:
    """The first patch from `first` on that the chord may come within `lookout` of, or the count."""
    cdef int level
    while first < patches.count:
        level = 0
        while level + 1 < INDEX_LEVELS and starts_circle(patches, first, level + 1):
            level += 1
        while is_near(&patches.levels[level][first >> LEVEL_BITS * level], chord, lookout):
            if level == 0:
                return first
            level -= 1
        first += 1 << LEVEL_BITS * level
    return patches.count


cdef inline bint starts_circle(const Patches* patches, int first, int level) noexcept nogil:
    """Whether a circle of that level begins at the patch, and holds more than one below it."""
    cdef int size = 1 << LEVEL_BITS * level
    return first & (size - 1) == 0 and patches.count - first > size >> LEVEL_BITS
