"""The check's measure of how far pieces of a trajectory stay from patches.

It cimports nothing of the core's, so a fault in the search's geometry cannot hide itself here.
Lengths are metres on a gnomonic plane, and those that are called true are on the earth.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int64_t, uint16_t

cdef enum:
    DISC_FAN = 4      # each disc of the tree holds so many of the tier below
    MOST_TIERS = 33
    SQUARE_BITS = 7   # patches are sorted into 2^7 by 2^7 squares


cdef struct Xy:
    double x
    double y


cdef struct Barrier:
    # An item of an array of PATCH.
    Xy corners[4]
    Xy velocities[4]
    double margin_m
    double growth_m_s
    double first_s
    double last_s
    double floor_ft
    double ceiling_ft
    double weight
    int level
    int source


cdef struct Outline:
    # An item of an array of OUTLINE: one piece.
    int64_t start    # its first point
    int64_t past
    int64_t is_turn  # its first point is then its fix, and the ground within its points counts
    double slack_s
    double sag_m
    double low_ft
    double high_ft
    int64_t is_timed


OUTLINE = np.dtype(
    [(name, "i8") for name in ("start", "past", "is_turn")]
    + [(name, "f8") for name in ("slack_s", "sag_m", "low_ft", "high_ft")]
    + [("is_timed", "i8")]
)


cdef struct Disc:
    # It holds some patches without their margins. The other fields are the extremes among those.
    Xy centre  # at time 0
    Xy velocity
    double radius_m
    double spread_m_s  # by which the radius grows
    double margin_m
    double growth_m_s
    double speed_m_s   # of a patch and its margin together
    double first_s
    double last_s


cdef struct TimedXy:
    Xy at
    double time_s


cdef struct Transit:
    # One piece, and the nearest patch to it so far.
    const Outline* outline
    const Xy* points
    const double* times_s
    Py_ssize_t count
    double middle_s
    double head_s
    double first_s     # a patch counts if it applies at any time from this
    double last_s      # to this
    TimedXy earliest
    TimedXy latest
    double width_m     # how far it strays from flying straight and steadily between those two
    double within_m    # a greater clearance is of no interest
    double least_m
    Py_ssize_t nearest


cdef struct Tie:
    # A line between a piece and a patch.
    double square_m2
    Xy tail
    Xy head


cdef inline Xy xy_less(Xy a, Xy b) noexcept nogil:
    return Xy(a.x - b.x, a.y - b.y)


cdef inline Xy xy_along(Xy origin, Xy step, double times) noexcept nogil:
    return Xy(origin.x + step.x * times, origin.y + step.y * times)


cdef inline double xy_square(Xy a) noexcept nogil:
    return a.x * a.x + a.y * a.y


cdef inline double xy_apart(Xy a, Xy b) noexcept nogil:
    return sqrt(xy_square(xy_less(a, b)))


cdef inline Xy xy_middle(const Xy* four) noexcept nogil:
    return Xy(
        (four[0].x + four[1].x + four[2].x + four[3].x) / 4,
        (four[0].y + four[1].y + four[2].y + four[3].y) / 4,
    )


cdef inline double xy_furthest(const Xy* four, Xy origin) noexcept nogil:
    cdef double square = 0
    cdef int i
    for i in range(4):
        square = max(square, xy_square(xy_less(four[i], origin)))
    return sqrt(square)


cdef inline double side_of_line(Xy at, Xy a, Xy b) noexcept nogil:
    """Above zero to the left of the line from a to b."""
    return (b.x - a.x) * (at.y - a.y) - (b.y - a.y) * (at.x - a.x)


cdef inline Xy foot_on_side(Xy at, Xy a, Xy b) noexcept nogil:
    """The nearest point from a to b."""
    cdef Xy step = xy_less(b, a)
    cdef double ahead = (at.x - a.x) * step.x + (at.y - a.y) * step.y, square = xy_square(step)
    if ahead <= 0:
        return a
    return b if ahead >= square else xy_along(a, step, ahead / square)


cdef inline bint passes_east(Xy at, Xy a, Xy b) noexcept nogil:
    """A point is within a ring if an odd number of its sides do."""
    return (a.y > at.y) != (b.y > at.y) and (side_of_line(at, a, b) > 0) == (b.y > a.y)


cdef inline bint sides_cross(Xy a, Xy b, Xy c, Xy d) noexcept nogil:
    """Whether ab crosses cd. On one line, rounding decides the signs, so they must overlap too."""
    return (
        side_of_line(a, c, d) * side_of_line(b, c, d) < 0
        and side_of_line(c, a, b) * side_of_line(d, a, b) < 0
        and min(a.x, b.x) <= max(c.x, d.x) and min(c.x, d.x) <= max(a.x, b.x)
        and min(a.y, b.y) <= max(c.y, d.y) and min(c.y, d.y) <= max(a.y, b.y)
    )


cdef inline void shorten_tie(Tie* tie, Xy tail, Xy head) noexcept nogil:
    cdef double square_m2 = xy_square(xy_less(head, tail))
    if square_m2 < tie.square_m2:
        tie[0] = Tie(square_m2, tail, head)


cdef void tie_side(Tie* tie, Xy a, Xy b, const Xy* corners) noexcept nogil:
    """Shorten it to the shortest between one side of a piece and the sides of a patch."""
    cdef Xy c, d
    cdef int i
    for i in range(4):
        c, d = corners[i], corners[(i + 1) & 3]
        if sides_cross(a, b, c, d):
            shorten_tie(tie, a, a)
        shorten_tie(tie, foot_on_side(c, a, b), c)
        shorten_tie(tie, a, foot_on_side(a, c, d))
        shorten_tie(tie, b, foot_on_side(b, c, d))


cdef inline Xy seen_from(const Transit* transit, Py_ssize_t i, Xy velocity) noexcept nogil:
    """A point of the piece, to something with that velocity in its place at the middle time."""
    return xy_along(transit.points[i], velocity, transit.middle_s - transit.times_s[i])


cdef Tie shortest_tie(
    const Transit* transit, const Barrier* patch, Xy velocity, double longest_m
) noexcept nogil:
    """The shortest line to the patch, in its shape at the middle time.

    A line longer than `longest_m` may come out infinite.
    """
    cdef Xy corners[4]
    cdef Xy a, b = seen_from(transit, 0, velocity)
    cdef Py_ssize_t i
    for i in range(4):
        corners[i] = xy_along(patch.corners[i], patch.velocities[i], transit.middle_s)
    cdef bint is_in_patch = False, holds_patch = False
    for i in range(4):
        is_in_patch ^= passes_east(b, corners[i], corners[(i + 1) & 3])
    if is_in_patch:
        return Tie(0, b, b)
    cdef Xy centre = xy_middle(corners)
    cdef double reach_m = longest_m + xy_furthest(corners, centre)
    cdef bint is_ring = transit.outline.is_turn and transit.count > 2
    cdef Tie tie = Tie(INFINITY, b, b)
    for i in range(1, transit.count + is_ring):
        a, b = b, seen_from(transit, i if i < transit.count else 0, velocity)
        holds_patch ^= passes_east(corners[0], a, b)
        if xy_square(xy_less(foot_on_side(centre, a, b), centre)) <= reach_m * reach_m:
            tie_side(&tie, a, b, corners)
    return Tie(0, b, b) if is_ring and holds_patch else tie


cdef inline Disc disc_round(const Barrier* patch) noexcept nogil:
    cdef Xy centre = xy_middle(patch.corners), velocity = xy_middle(patch.velocities)
    return Disc(
        centre, velocity, xy_furthest(patch.corners, centre),
        xy_furthest(patch.velocities, velocity), patch.margin_m, patch.growth_m_s,
        sqrt(xy_square(velocity)) + patch.growth_m_s, patch.first_s, patch.last_s,
    )


cdef Disc disc_holding(const Disc* inner, Py_ssize_t count) noexcept nogil:
    cdef Disc disc = inner[0]
    cdef Py_ssize_t i
    for i in range(1, count):
        disc.centre = xy_along(disc.centre, xy_less(inner[i].centre, inner[0].centre), 1.0 / count)
        disc.velocity = xy_along(
            disc.velocity, xy_less(inner[i].velocity, inner[0].velocity), 1.0 / count
        )
    for i in range(count):
        disc.radius_m = max(
            disc.radius_m, xy_apart(inner[i].centre, disc.centre) + inner[i].radius_m
        )
        disc.spread_m_s = max(
            disc.spread_m_s, xy_apart(inner[i].velocity, disc.velocity) + inner[i].spread_m_s
        )
        disc.margin_m = max(disc.margin_m, inner[i].margin_m)
        disc.growth_m_s = max(disc.growth_m_s, inner[i].growth_m_s)
        disc.speed_m_s = max(disc.speed_m_s, inner[i].speed_m_s)
        disc.first_s = min(disc.first_s, inner[i].first_s)
        disc.last_s = max(disc.last_s, inner[i].last_s)
    return disc


cdef inline double kept_from(const Transit* transit, const Disc* disc) noexcept nogil:
    """The margin, with the errors of the chords, of the shape held, and of the times."""
    return (
        disc.margin_m + disc.growth_m_s * transit.head_s + transit.outline.sag_m
        + disc.spread_m_s * (transit.head_s - transit.middle_s)
        + disc.speed_m_s * transit.outline.slack_s
    )


cdef Transit transit_of(
    const Outline* outline, const Xy* points, const double* times_s, double within_m
) noexcept nogil:
    cdef Transit transit
    points, times_s = points + outline.start, times_s + outline.start
    transit.outline, transit.points, transit.times_s = outline, points, times_s
    transit.count = outline.past - outline.start
    cdef double tail_s = times_s[1 if outline.is_turn else 0]
    transit.head_s = times_s[transit.count - 1]
    transit.middle_s = (tail_s + transit.head_s) / 2
    transit.first_s = tail_s - outline.slack_s
    transit.last_s = transit.head_s + outline.slack_s if outline.is_timed else INFINITY
    transit.within_m, transit.least_m, transit.nearest = within_m, INFINITY, 0
    straighten_transit(&transit)
    return transit


cdef void straighten_transit(Transit* transit) noexcept nogil:
    """Fill in its earliest and latest points, and its width."""
    cdef Py_ssize_t i, first = 0, last = 0
    for i in range(transit.count):
        first = i if transit.times_s[i] < transit.times_s[first] else first
        last = i if transit.times_s[i] > transit.times_s[last] else last
    transit.earliest = TimedXy(transit.points[first], transit.times_s[first])
    transit.latest = TimedXy(transit.points[last], transit.times_s[last])
    cdef Xy chord = xy_less(transit.latest.at, transit.earliest.at), steady
    cdef double span_s = max(transit.latest.time_s - transit.earliest.time_s, 1e-300)
    transit.width_m = 0
    for i in range(transit.count):
        steady = xy_along(
            transit.earliest.at, chord, (transit.times_s[i] - transit.earliest.time_s) / span_s
        )
        transit.width_m = max(transit.width_m, xy_apart(transit.points[i], steady))


cdef inline int square_number(double share) noexcept nogil:
    """The bits of a column or a row, each moved to twice its place."""
    cdef int bits = <int>(share * ((1 << SQUARE_BITS) - 1)) if 0 <= share <= 1 else 0
    bits = (bits | bits << 4) & 0x0F0F
    bits = (bits | bits << 2) & 0x3333
    return (bits | bits << 1) & 0x5555


cdef order_by_square(const Barrier* patches, Py_ssize_t count):
    """Neighbours in this order are mostly neighbours on the plane. Those that move come last."""
    places, keys = np.empty((count, 2)), np.empty(count, np.uint16)
    cdef double[:, ::1] at = places
    cdef uint16_t[::1] key = keys
    cdef double low = INFINITY, high = -INFINITY
    cdef Py_ssize_t i
    for i in range(count):
        at[i, 0], at[i, 1] = patches[i].corners[0].x, patches[i].corners[0].y
        low, high = min(low, at[i, 0], at[i, 1]), max(high, at[i, 0], at[i, 1])
        key[i] = (xy_square(patches[i].velocities[0]) > 0) << 2 * SQUARE_BITS
    cdef double scale = 1 / max(high - low, 1.0)
    for i in range(count):
        key[i] |= square_number((at[i, 0] - low) * scale)
        key[i] |= square_number((at[i, 1] - low) * scale) << 1
    return keys.argsort(kind="stable")


cdef const unsigned char[::1] records_of(array, size_t size):
    if array.ndim != 1 or array.dtype.names is None or array.itemsize != size:
        raise TypeError(f"the array must be a row of records of {size} bytes")
    return np.ascontiguousarray(array).view(np.uint8)


@cython.final
cdef class Separation:
    """An array of PATCH in metres, which must not change, under a tree of discs.

    The plane touches a sphere of `earth_radius_m` at `centre_m`, and overstates no length by more
    than `stretch`.
    """

    cdef const unsigned char[::1] records
    cdef const Barrier* patches
    cdef const Py_ssize_t[::1] order
    cdef double[::1] memory
    # Tier 0 is the patches in that order, whose discs are not kept. The top one has one disc.
    cdef Disc* tiers[MOST_TIERS]
    cdef Py_ssize_t sizes[MOST_TIERS]
    cdef int top
    cdef Xy centre
    cdef double earth_radius_m
    cdef double stretch

    def __cinit__(self, patches, centre_m, double earth_radius_m, double stretch):
        self.records, self.sizes[0] = records_of(patches, sizeof(Barrier)), len(patches)
        self.centre = Xy(centre_m[0], centre_m[1])
        self.earth_radius_m, self.stretch = earth_radius_m, stretch
        if not self.sizes[0]:
            return
        self.patches = <const Barrier*>&self.records[0]
        self.order = order_by_square(self.patches, self.sizes[0])
        cdef Py_ssize_t discs = 0
        while self.top == 0 or self.sizes[self.top] > 1:
            self.top += 1
            self.sizes[self.top] = (self.sizes[self.top - 1] + DISC_FAN - 1) // DISC_FAN
            discs += self.sizes[self.top]
        self.memory = np.empty(discs * sizeof(Disc) // sizeof(double))
        self.fill_tiers(<Disc*>&self.memory[0])

    def nearest(
        self, outlines, const double[:, ::1] points_m not None,
        const double[::1] times_s not None, double within_m,
    ):
        """For each OUTLINE, the true distance beyond the nearest margin, and that patch's number.

        Of patches that are equally near, it is the last. A distance is infinite if no patch
        applies, and one over `within_m` may come out greater.
        """
        cdef const unsigned char[::1] records = records_of(outlines, sizeof(Outline))
        if points_m.shape[0] != times_s.shape[0] or points_m.shape[1] != 2:
            raise ValueError("each point needs two coordinates and a time")
        answer = np.empty(len(outlines)), np.empty(len(outlines), np.intp)
        cdef double[::1] least_m = answer[0]
        cdef Py_ssize_t[::1] numbers = answer[1]
        cdef const Outline* outline
        cdef Transit transit
        cdef Py_ssize_t i
        for i in range(least_m.shape[0]):
            outline = <const Outline*>&records[0] + i
            if not 0 <= outline.start < outline.past <= times_s.shape[0]:
                raise ValueError("an outline must lie among the points")
            if outline.past - outline.start < 2:
                raise ValueError("an outline needs two points or more")
            transit = transit_of(outline, <const Xy*>&points_m[0, 0], &times_s[0], within_m)
            if self.top:
                with nogil:
                    self.descend(&transit, self.top, 0)
            least_m[i], numbers[i] = transit.least_m, transit.nearest
        return answer

    cdef void fill_tiers(self, Disc* discs) noexcept nogil:
        cdef Disc inner[DISC_FAN]
        cdef Py_ssize_t i
        cdef int tier
        for tier in range(1, self.top + 1):
            self.tiers[tier] = discs
            for i in range(self.sizes[tier]):
                discs[i] = disc_holding(inner, self.open_disc(tier, i, inner))
            discs += self.sizes[tier]

    cdef int open_disc(self, int tier, Py_ssize_t index, Disc* inner) noexcept nogil:
        """Fill in the discs that one holds, and count them."""
        cdef Py_ssize_t first = index * DISC_FAN
        cdef int count = min(self.sizes[tier - 1] - first, DISC_FAN), i
        for i in range(count):
            if tier == 1:
                inner[i] = disc_round(&self.patches[self.order[first + i]])
            else:
                inner[i] = self.tiers[tier - 1][first + i]
        return count

    cdef void descend(self, Transit* transit, int tier, Py_ssize_t index) noexcept nogil:
        """Through the discs within one, nearest first, while any may hold the nearest patch."""
        cdef Disc inner[DISC_FAN]
        cdef double bounds_m[DISC_FAN]
        cdef int count = self.open_disc(tier, index, inner), i, best
        for i in range(count):
            bounds_m[i] = self.bound_m(transit, &inner[i])
        while True:
            best = 0
            for i in range(1, count):
                best = i if bounds_m[i] < bounds_m[best] else best
            if not bounds_m[best] < min(transit.least_m, transit.within_m):
                return
            bounds_m[best] = INFINITY
            if tier == 1:
                self.measure(transit, self.order[index * DISC_FAN + best], &inner[best])
            else:
                self.descend(transit, tier - 1, index * DISC_FAN + best)

    cdef double bound_m(self, const Transit* transit, const Disc* disc) noexcept nogil:
        """Less than the clearance from any patch in the disc, by a millimetre for rounding."""
        if disc.first_s > transit.last_s or disc.last_s < transit.first_s:
            return INFINITY
        cdef Xy tail = xy_along(transit.earliest.at, disc.velocity, -transit.earliest.time_s)
        cdef Xy head = xy_along(transit.latest.at, disc.velocity, -transit.latest.time_s)
        cdef double apart_m = xy_apart(disc.centre, foot_on_side(disc.centre, tail, head))
        cdef double age_s = max(fabs(transit.earliest.time_s), fabs(transit.latest.time_s))
        apart_m -= transit.width_m + disc.radius_m + disc.spread_m_s * age_s
        return max(0.0, apart_m) / self.stretch - kept_from(transit, disc) - 1e-3

    cdef void measure(self, Transit* transit, Py_ssize_t number, const Disc* disc) noexcept nogil:
        cdef const Barrier* patch = &self.patches[number]
        if patch.floor_ft > transit.outline.high_ft or patch.ceiling_ft < transit.outline.low_ft:
            return
        cdef double kept_m = kept_from(transit, disc)
        cdef double wanted_m = min(transit.least_m, transit.within_m) + kept_m + 1e-3
        cdef Tie tie = shortest_tie(transit, patch, disc.velocity, wanted_m * self.stretch)
        if not sqrt(tie.square_m2) < wanted_m * self.stretch:
            return
        cdef double spare_m = self.true_length_m(&tie) - kept_m
        if spare_m < transit.least_m or (spare_m == transit.least_m and number > transit.nearest):
            transit.least_m, transit.nearest = spare_m, number

    cdef double true_length_m(self, const Tie* tie) noexcept nogil:
        cdef Xy step = xy_less(tie.head, tie.tail)
        cdef Xy middle = xy_less(xy_along(tie.tail, step, 0.5), self.centre)
        cdef Xy radii = Xy(middle.x / self.earth_radius_m, middle.y / self.earth_radius_m)
        cdef double aside_m = step.x * radii.y - step.y * radii.x
        return sqrt(tie.square_m2 + aside_m * aside_m) / (1 + xy_square(radii))
