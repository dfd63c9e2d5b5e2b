"""The index over patches, and the exact geometry of one chord against one patch."""

from libc.math cimport INFINITY, fabs, sqrt

from cython_core.circles cimport (
    GROUP, GROUP_BITS, Circle, Circles, circle_in, no_circle, put_circle,
)
from cython_core.geometry cimport (
    Point, Span, between, clamp, cross, direction_to, distance, dot, minus, moved, point,
    share_nearest, to_the_right, widen,
)
from cython_core.plane cimport Lens, Plane, lens_for, stretch_at, through


cdef size_t groups_for(int count) noexcept nogil:
    cdef size_t total = 0
    cdef int level
    for level in range(INDEX_LEVELS):
        total += groups_on(count, level)
    return total


cdef Patches patches_at(
    const Patch* items, int count, const Circles* groups, Plane plane
) noexcept nogil:
    """The groups are those that index_patches has filled in."""
    cdef Patches patches
    cdef int level
    patches.count, patches.items, patches.plane, patches.top = count, items, plane, 0
    for level in range(INDEX_LEVELS):
        patches.levels[level] = groups
        groups += groups_on(count, level)
        patches.top += level + 1 < INDEX_LEVELS and groups_on(count, level) > 1
    return patches


cdef inline double speed_of(Point velocity) noexcept nogil:
    return sqrt(dot(velocity, velocity))


cdef inline double farthest_of(const Point* four, Point origin) noexcept nogil:
    cdef double greatest = 0
    cdef int i
    for i in range(4):
        greatest = max(greatest, dot(minus(four[i], origin), minus(four[i], origin)))
    return sqrt(greatest)


cdef Circle circle_round(const Patch* patch, double stretch) noexcept nogil:
    cdef Circle circle
    circle.centre, circle.velocity = mean_of(patch.shape.corners), mean_of(patch.velocities)
    circle.radius = farthest_of(patch.shape.corners, circle.centre) + stretch * patch.margin
    circle.growth = farthest_of(patch.velocities, circle.velocity) + stretch * patch.growth
    circle.first_s, circle.last_s = patch.first_s, patch.last_s
    return circle


cdef Circle circle_holding(const Circles* group, int count) noexcept nogil:
    """Round the first `count` of the group, about the middle of the box that holds them."""
    cdef Circle circle = no_circle(), inner
    cdef Span xs = Span(INFINITY, -INFINITY), ys = xs
    cdef int i, side
    for i in range(count):
        inner = circle_in(group, i)
        for side in range(-1, 2, 2):
            widen(&xs, inner.centre.x + side * inner.radius)
            widen(&ys, inner.centre.y + side * inner.radius)
        circle.velocity = moved(circle.velocity, inner.velocity, 1.0 / count)
    circle.centre = point((xs.low + xs.high) / 2, (ys.low + ys.high) / 2)
    for i in range(count):
        inner = circle_in(group, i)
        circle.radius = max(circle.radius, distance(inner.centre, circle.centre) + inner.radius)
        circle.growth = max(circle.growth, distance(inner.velocity, circle.velocity) + inner.growth)
        circle.first_s = min(circle.first_s, inner.first_s)
        circle.last_s = max(circle.last_s, inner.last_s)
    return circle


cdef inline void set_circle(Circles* level, int index, Circle circle) noexcept nogil:
    put_circle(level + (index >> GROUP_BITS), index & GROUP - 1, circle, speed_of(circle.velocity))


cdef void index_patches(
    const Patch* items, int count, double stretch, Circles* groups
) noexcept nogil:
    """Fill groups_for(count) groups: a circle for each patch, one for each group, and so on.

    No margin reaches further on the map than its length times `stretch`.
    """
    cdef const Circles* below = NULL
    cdef int circles = count, circles_below = 0, level, i
    for level in range(INDEX_LEVELS):
        for i in range(circles):
            if level == 0:
                set_circle(groups, i, circle_round(&items[i], stretch))
            else:
                set_circle(
                    groups, i, circle_holding(below + i, min(<int>GROUP, circles_below - i * GROUP))
                )
        for i in range(circles, groups_on(count, level) * GROUP):
            set_circle(groups, i, no_circle())
        below, circles_below, circles = groups, circles, groups_on(count, level)
        groups += circles


cdef inline void widen_to_crossing(Span* span, Point a, Point b) noexcept nogil:
    if (a.y > 0) != (b.y > 0):
        widen(span, a.x + (b.x - a.x) * a.y / (a.y - b.y))


cdef Span span_on_row(const Quad* shape, double margin, double y) noexcept nogil:
    """The part of the line at that y which lies in the shape or within the margin of it.

    The margin's outline is made of circles about the corners and lines beside the sides. It is
    convex, so the span reaches from the first crossing of any of those to the last.
    """
    cdef Span span = Span(INFINITY, -INFINITY)
    cdef Point a, b, aside
    cdef double half
    cdef int i
    for i in range(4):
        a, b = shape.corners[i], shape.corners[(i + 1) & 3]
        a.y, b.y = a.y - y, b.y - y
        if margin <= 0:
            widen_to_crossing(&span, a, b)
            continue
        if fabs(a.y) <= margin:
            half = sqrt(margin * margin - a.y * a.y)
            widen(&span, a.x - half)
            widen(&span, a.x + half)
        if min(a.y, b.y) > margin or max(a.y, b.y) < -margin:
            continue
        aside = to_the_right(direction_to(a, b))
        widen_to_crossing(&span, moved(a, aside, margin), moved(b, aside, margin))
        widen_to_crossing(&span, moved(a, aside, -margin), moved(b, aside, -margin))
    return span


cdef Point nearest_on_outline(const Quad* shape, Point at) noexcept nogil:
    cdef Point nearest = shape.corners[0], a, b, candidate
    cdef double least = INFINITY, square
    cdef int i
    for i in range(4):
        a, b = shape.corners[i], shape.corners[(i + 1) & 3]
        candidate = between(a, b, share_nearest(at, a, b))
        square = dot(minus(candidate, at), minus(candidate, at))
        if square < least:
            least, nearest = square, candidate
    return nearest


cdef struct Passage:
    # A chord as a patch sees it go by: from the origin along the x axis, with the patch at rest.
    Span shares     # of the whole chord, in which the patch applies
    double length
    Lens lens       # through which both are seen, so that a margin is a circle
    Point axis      # the x axis on the map, as the lens shows it
    Quad shape
    double margin   # at the origin
    double rise     # of the margin, up to the other end


cdef bint applies(const Patch* patch, const Chord* chord, Span* shares) noexcept nogil:
    if chord.high_ft < patch.floor_ft or chord.low_ft > patch.ceiling_ft:
        return False
    cdef double duration_s = max(chord.head_s - chord.tail_s, 1e-9)
    cdef double before_s = patch.first_s - chord.late_s - chord.tail_s
    cdef double after_s = patch.last_s + chord.early_s - chord.tail_s
    shares.low = before_s / duration_s if before_s > 0 else 0
    shares.high = after_s / duration_s if after_s < duration_s else 1
    return shares.low <= shares.high


cdef void look_through_lens(
    const Plane* plane, Passage* passage, Point* tail, Point* head
) noexcept nogil:
    """Correct for the plane's stretch. The shape must be on the map, and the margin true."""
    cdef Point* corners = passage.shape.corners
    cdef Point middle = mean_of(corners)
    cdef double reach = (passage.margin + passage.rise) * stretch_at(plane, middle)
    passage.lens = lens_for(plane, middle, reach + farthest_of(corners, middle))
    passage.margin *= passage.lens.scale
    passage.rise *= passage.lens.scale
    tail[0], head[0] = through(&passage.lens, tail[0]), through(&passage.lens, head[0])
    cdef int i
    for i in range(4):
        corners[i] = through(&passage.lens, corners[i])


cdef bint pass_by(
    const Patches* patches, int index, const Chord* chord, Passage* passage
) noexcept nogil:
    """Fill the passage in. False if the patch applies to no part of the chord."""
    cdef const Patch* patch = &patches.items[index]
    if not applies(patch, chord, &passage.shares):
        return False
    cdef double duration_s = chord.head_s - chord.tail_s
    cdef double first_s = chord.tail_s + passage.shares.low * duration_s
    cdef double half_s = (passage.shares.high - passage.shares.low) * duration_s / 2
    cdef Point velocity = mean_of(patch.velocities)
    cdef Point tail = moved(between(chord.tail, chord.head, passage.shares.low), velocity, half_s)
    cdef Point head = moved(between(chord.tail, chord.head, passage.shares.high), velocity, -half_s)
    passage.shape = shape_at(patch, first_s + half_s)
    passage.margin = patch.margin + patch.growth * (first_s + chord.late_s)
    passage.rise = patch.growth * 2 * half_s
    if patches.plane.curvature:
        look_through_lens(&patches.plane, passage, &tail, &head)
    passage.length = distance(tail, head)
    passage.axis = direction_to(tail, head)
    cdef Point offset
    cdef int i
    for i in range(4):
        offset = minus(passage.shape.corners[i], tail)
        passage.shape.corners[i] = point(dot(passage.axis, offset), cross(passage.axis, offset))
    return True


cdef inline double chord_share(const Passage* passage, double x) noexcept nogil:
    cdef double share = clamp(x / max(passage.length, 1e-300), 0, 1)
    return passage.shares.low + share * (passage.shares.high - passage.shares.low)


cdef Span span_inside(const Patches* patches, int index, const Chord* chord) noexcept nogil:
    """The shares of the chord between which it is in the patch or its margin."""
    cdef Passage passage
    if not pass_by(patches, index, chord, &passage):
        return Span(1, 0)
    cdef Span span = span_on_row(&passage.shape, passage.margin + passage.rise / 2, 0)
    if span.high < 0 or span.low > passage.length:
        return Span(1, 0)
    return Span(chord_share(&passage, span.low), chord_share(&passage, span.high))


cdef struct Gap:
    # From the point x of a passage's chord to the nearest point of its shape.
    double spare  # its length, less the margin's rise up to x
    double x
    Point toward


cdef inline void narrow(Gap* gap, double x, Point nearest, double slope) noexcept nogil:
    cdef double spare = distance(point(x, 0), nearest) - slope * x
    if spare < gap.spare:
        gap[0] = Gap(spare, x, point(nearest.x - x, nearest.y))


cdef Gap least_gap(const Passage* passage) noexcept nogil:
    """The least gap between the shape and a chord that misses it.

    Distance less margin is convex along the chord, and linear opposite a side. So it is least
    opposite a corner or at an end of the chord. A growing margin moves the first of those ahead.
    """
    cdef double slope = passage.rise / max(passage.length, 1e-9)
    cdef double ahead = slope / sqrt(max(1 - slope * slope, 1e-18))
    cdef Gap gap = Gap(INFINITY, 0, point(0, 1))
    cdef Span xs = Span(INFINITY, -INFINITY)
    cdef Point corner
    cdef double x
    cdef int i
    for i in range(4):
        corner = passage.shape.corners[i]
        x = corner.x + ahead * fabs(corner.y)
        widen(&xs, x)
        narrow(&gap, clamp(x, 0, passage.length), corner, slope)
    if xs.low < 0:
        narrow(&gap, 0, nearest_on_outline(&passage.shape, point(0, 0)), slope)
    if xs.high > passage.length:
        x = passage.length
        narrow(&gap, x, nearest_on_outline(&passage.shape, point(x, 0)), slope)
    return gap


cdef inline void try_way_out(Gap* gap, const Passage* passage, Point inward) noexcept nogil:
    """Take this direction if the chord leaves the shape soonest by moving against it."""
    cdef double first = INFINITY
    cdef int i
    for i in range(4):
        first = min(first, dot(inward, passage.shape.corners[i]))
    cdef double spare = first - max(inward.x * passage.length, 0.0)
    if spare > gap.spare:
        gap.spare, gap.toward = spare, inward


cdef Gap way_out(const Passage* passage, double x) noexcept nogil:
    """For a chord that meets the shape at x: the shortest way out, as a gap below zero."""
    cdef Gap gap = Gap(-INFINITY, x, point(0, 1))
    cdef const Point* corners = &passage.shape.corners[0]
    cdef Point across
    cdef int i
    for i in range(5):
        across = point(0, 1)
        if i < 4:
            across = to_the_right(direction_to(corners[i], corners[(i + 1) & 3]))
        try_way_out(&gap, passage, across)
        try_way_out(&gap, passage, minus(point(0, 0), across))
    gap.spare = min(gap.spare, 0.0) - passage.rise * x / max(passage.length, 1e-9)
    return gap


cdef Contact contact_with(const Patches* patches, int index, const Chord* chord) noexcept nogil:
    """Where the chord comes nearest to the patch's margin. The spare is infinite if never."""
    cdef const Patch* patch = &patches.items[index]
    cdef Passage passage
    if not pass_by(patches, index, chord, &passage):
        return Contact(INFINITY, 0, point(0, 1))
    cdef Span inside = span_on_row(&passage.shape, 0, 0)
    cdef Gap gap
    if inside.high >= 0 and inside.low <= passage.length:
        gap = way_out(&passage, clamp((inside.low + inside.high) / 2, 0, passage.length))
    else:
        gap = least_gap(&passage)
    # The patch was held in its shape of the middle time, and the times themselves are uncertain.
    cdef Point velocity = mean_of(patch.velocities)
    cdef double error = farthest_of(patch.velocities, velocity) * (chord.head_s - chord.tail_s) / 2
    error += (speed_of(velocity) + patch.growth) * chord.slack_s
    cdef Point normal = rotated_onto(direction_to(point(0, 0), gap.toward), passage.axis)
    if patches.plane.curvature:
        normal = through(&passage.lens, normal)
    return Contact(
        gap.spare - passage.margin - error - chord.buffer, chord_share(&passage, gap.x), normal
    )


cdef inline Point rotated_onto(Point vector, Point axis) noexcept nogil:
    """Rotate a vector from a passage's coordinates to the map's."""
    return moved(moved(point(0, 0), axis, vector.x), to_the_right(axis), -vector.y)
