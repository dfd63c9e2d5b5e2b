"""Pricing a step's choices as they would be flown: arcs, times, clearance and the end legs.

The draft is flown once. Each choice is then judged as a small displacement of that trajectory,
which grows exact as the steps shrink.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memset

from cython_core.arrival cimport excess_length
from cython_core.costmap cimport CostMap, mean_soft_weight
from cython_core.curves cimport Curve
from cython_core.flight cimport Layer, airspeed_at, altitude_at
from cython_core.geometry cimport (
    Point, between, clamp, cross, direction_to, distance, dot, minus, moved, point, share_nearest,
    to_the_right,
)
from cython_core.kernels cimport CHOICES, Choices, Links
from cython_core.nearby cimport Descent, centre_of, descent_along, next_near, spare_from
from cython_core.patches cimport Chord, Contact, Patches
from cython_core.plane cimport scale_at, stretch_at
from cython_core.timing cimport on_moving_map
from cython_core.trajectory cimport (
    LEG, Flying, Piece, Run, Turn, cruise_speed, cut_into_pieces, end_axis, end_curve,
    length_weight, run_from, time_route,
)
from cython_core.winds cimport Blend, breeze_in, fill_blend

cdef const double LOOKOUT = 1.5     # in reaches: how far a choice can move a link sideways
cdef const double RIVALRY = 0.25    # in reaches: how far behind the deepest a contact still counts
cdef const double STANDOFF = 0.05   # in reaches: kept in hand for what a displacement leaves out
cdef const double PER_DEPTH = 8     # what a cell of depth in a margin weighs against one of length
cdef const double PULL_REACHES = 2  # an error in length of so many reaches doubles a link's price


cdef inline int as_flown(const Step* step, int fix) noexcept nogil:
    """Convert between a draft's point numbers and its trajectory's, which may be reversed."""
    return step.route.links - fix if step.costs.flying.flight.is_reversed else fix


cdef inline Point choice_of(const Choices* choices, int choice) noexcept nogil:
    return point(choices.x[choice], choices.y[choice])


cdef inline Point within_map(const CostMap* costs, Point at) noexcept nogil:
    return point(clamp(at.x, 1e-3, costs.cols - 1e-3), clamp(at.y, 1e-3, costs.rows - 1e-3))


cdef Choices as_met(const Step* step, int index) noexcept nogil:
    """A point's choices on the moving map. One that lies further along is reached later."""
    cdef const Flying* flying = step.costs.flying
    cdef const Turn* turn = &flying.trajectory.turns[as_flown(step, index)]
    cdef Point onward = between(turn.before, turn.after, 0.5), at
    cdef double slowness = 1 / cruise_speed(flying, flying.trajectory.factor), time_s
    cdef Choices met = step.choices[index]
    cdef int choice
    for choice in range(CHOICES):
        at = choice_of(&met, choice)
        time_s = turn.time_s + slowness * dot(minus(at, step.route.points[index]), onward)
        at = within_map(step.costs, on_moving_map(flying, at, time_s))
        met.x[choice], met.y[choice] = at.x, at.y
    return met


cdef inline Point direction_in(const Links* links, int tail, int head) noexcept nogil:
    return point(links.east[tail][head], links.north[tail][head])


cdef struct PerChoice:
    # A number for each of a link's choices.
    double values[CHOICES][CHOICES]


cdef void add_sample(const Step* step, int link, double share, PerChoice* sums) noexcept nogil:
    """Add what a length counts for, that far along each choice, at the draft's time there."""
    cdef const Flying* flying = step.costs.flying
    cdef const Turn* turns = &flying.trajectory.turns[0]
    cdef const Turn* tail = turns + as_flown(step, link)
    cdef const Turn* head = turns + as_flown(step, link + 1)
    cdef double flown = tail.flown + share * (head.flown - tail.flown)
    cdef double to_go = turns[step.route.links].flown - flown
    cdef double feet = altitude_at(&flying.flight.profile, flown, to_go)
    cdef double airspeed = flying.trajectory.factor * airspeed_at(&flying.airspeeds, feet)
    cdef double sign = -1 if flying.flight.is_reversed else 1
    cdef Blend blend
    fill_blend(&blend, &flying.winds, feet, tail.time_s + share * (head.time_s - tail.time_s))
    cdef const Choices* tails = &step.choices[link]
    cdef Point at, along
    cdef int i, j
    for i in range(tails.count):
        for j in range(tails[1].count):
            at = between(choice_of(tails, i), choice_of(tails + 1, j), share)
            along = moved(point(0, 0), direction_in(&step.links[link], i, j), sign)
            sums.values[i][j] += length_weight(
                &flying.flight, at, along, airspeed, breeze_in(&flying.winds, &blend, at)
            )


cdef void scale_by_samples(const Step* step, int link) noexcept nogil:
    """Each choice has samples of its own, which is how a route finds the better wind beside it."""
    cdef const Flying* flying = step.costs.flying
    cdef const Turn* turns = &flying.trajectory.turns[0]
    cdef double length = turns[as_flown(step, link + 1)].flown - turns[as_flown(step, link)].flown
    cdef double part = clamp(fabs(length) / max(turns[step.route.links].flown, 1e-9), 0, 1)
    cdef int count = 1 + <int>(part * flying.route_samples), i, j
    cdef PerChoice sums
    memset(&sums, 0, sizeof(sums))
    for i in range(count):
        add_sample(step, link, (i + 0.5) / count, &sums)
    for i in range(CHOICES):
        for j in range(CHOICES):
            step.links[link].length[i][j] *= sums.values[i][j] / count


cdef void count_lengths(const Step* step, int link, double pull) noexcept nogil:
    """Turn lengths on the plane into what they count for, and add the pull of a required time."""
    cdef const Flying* flying = step.costs.flying
    cdef Point tail = step.route.points[link], head = step.route.points[link + 1]
    cdef double scale = 1
    if not flying.route_samples:
        scale = scale_at(&flying.flight.plane, between(tail, head, 0.5), direction_to(tail, head))
    cdef Links* links = &step.links[link]
    cdef double present = links.length[0][0]
    cdef int i, j
    for i in range(CHOICES):
        for j in range(CHOICES):
            links.merit[i][j] += pull * (links.length[i][j] - present)
            links.length[i][j] *= scale
    if flying.route_samples:
        scale_by_samples(step, link)


cdef inline void add_to_choices(const Step* step, int index, const double* merits) noexcept nogil:
    """Charge each choice of a turn point, by way of the links that lead to it."""
    cdef Links* links = &step.links[index - 1]
    cdef int i, j
    for i in range(CHOICES):
        for j in range(CHOICES):
            links.merit[i][j] += merits[j]


cdef inline double mean_weight_via(
    const CostMap* costs, Point a, Point via, Point b
) noexcept nogil:
    via = within_map(costs, via)
    return (
        mean_soft_weight(costs, within_map(costs, a), via)
        + mean_soft_weight(costs, via, within_map(costs, b))
    ) / 2


cdef void price_arc(const Step* step, int index, const Choices* met) noexcept nogil:
    """Charge for the arc in place of the corner that it cuts. Two chords stand for the arc."""
    cdef const Flying* flying = step.costs.flying
    cdef const Turn* turn = &flying.trajectory.turns[as_flown(step, index)]
    cdef double reach = turn.widest.reach
    if reach < 1e-3:
        return
    cdef Point inward = direction_to(turn.before, turn.after), at, first, last
    cdef double radius = turn.widest.length / turn.widest.turn
    cdef double cut = distance(point(0, 0), point(radius, reach)) - radius, corner, arc
    cdef double merits[CHOICES]
    cdef int choice
    for choice in range(CHOICES):
        if choice and cut < 1:  # the map cannot tell such an arc from its corner
            merits[choice] = merits[0]
            continue
        at = choice_of(met, choice)
        first, last = moved(at, turn.before, -reach), moved(at, turn.after, reach)
        corner = min(mean_weight_via(step.costs, first, at, last), step.costs.top_soft)
        arc = mean_weight_via(step.costs, first, moved(at, inward, 0.85 * cut), last)
        merits[choice] = turn.widest.length * min(arc, step.costs.top_soft) - 2 * reach * corner
    add_to_choices(step, index, merits)


cdef void price_end(const Step* step, bint at_goal) noexcept nogil:
    """The end leg must hold its own curve and the turn at its other end. A join adds length."""
    cdef const Flying* flying = step.costs.flying
    cdef int last = step.route.links, turn = last - 1 if at_goal else 1, choice, other
    cdef Links* leg = &step.links[last - 1 if at_goal else 0]
    cdef Links* beside = &step.links[last - 2 if at_goal else 1]
    cdef Point end = step.route.points[last if at_goal else 0], along, onward
    cdef double stretch = stretch_at(&flying.flight.plane, step.route.points[turn])
    cdef double radius = flying.flight.aircraft.radius * stretch * stretch
    cdef double roll = flying.flight.aircraft.roll * stretch, left, excess
    cdef double weight = min(mean_soft_weight(step.costs, end, end), step.costs.top_soft)
    cdef Point axis = end_axis(step.request, at_goal)
    cdef double* merit
    cdef Curve curve
    for choice in range(CHOICES):
        along = direction_in(leg, choice, 0) if at_goal else direction_in(leg, 0, choice)
        curve = end_curve(flying, step.request, at_goal, axis, along)
        excess = curve.length - curve.reach if curve.intercept else curve.length / 2 - curve.reach
        left = distance(end, choice_of(&step.choices[turn], choice)) - curve.required - 1e-6
        for other in range(CHOICES):
            merit = &beside.merit[other][choice] if at_goal else &beside.merit[choice][other]
            onward = direction_in(beside, other, choice)
            if not at_goal:
                onward = direction_in(beside, choice, other)
            merit[0] += weight * excess
            merit[0] += step.stiffness * missing_for_turn(along, onward, radius, left - roll)


cdef inline double missing_for_turn(
    Point before, Point after, double radius, double length
) noexcept nogil:
    """What a length lacks to hold the turn anticipation of a fly-by.

    The caller takes off a whole roll for any turn, so that the price is smooth where turns vanish.
    """
    cdef Point change = minus(after, before)
    cdef double sine2 = min(dot(change, change) / 4, 0.9999)  # of half the turn
    if length >= 0 and sine2 * (radius * radius + length * length) <= length * length:
        return 0
    return max(radius * sqrt(sine2 / (1 - sine2)) - length, 0.0)


cdef void add_contact(const Step* step, int link, double share, Contact contact) noexcept nogil:
    """The point of contact is moved by both ends of the link, each by its share."""
    cdef double by_tail[CHOICES]
    cdef double by_head[CHOICES]
    cdef const Choices* tails = &step.choices[link]
    cdef const Choices* heads = tails + 1
    cdef Links* links = &step.links[link]
    cdef double depth = STANDOFF * step.reach - contact.spare
    cdef int i, j
    for i in range(CHOICES):
        by_tail[i] = depth + (1 - share) * dot(
            contact.normal, minus(choice_of(tails, i), choice_of(tails, 0))
        )
        by_head[i] = share * dot(contact.normal, minus(choice_of(heads, i), choice_of(heads, 0)))
    for i in range(CHOICES):
        for j in range(CHOICES):
            links.depth[i][j] = max(links.depth[i][j], by_tail[i] + by_head[j])


cdef void meet_piece(const Step* step, const Piece* piece, Contact contact) noexcept nogil:
    cdef int link = min(as_flown(step, piece.link), as_flown(step, piece.link + 1))
    cdef Point tail = step.route.points[link], head = step.route.points[link + 1], right
    cdef Point nearest = between(piece.chord.tail, piece.chord.head, contact.share)
    cdef double share = share_nearest(nearest, tail, head)
    if piece.part == LEG:  # sliding along itself does not move a leg
        right = to_the_right(direction_to(tail, head))
        contact.normal = moved(point(0, 0), right, dot(contact.normal, right))
    elif piece.fix == step.route.links:  # the last curve swings with its leg
        share = clamp(share, 0.25, 0.75)
    add_contact(step, link, share, contact)


cdef inline bint lies_to_the_left(
    const Patches* patches, int index, const Chord* chord
) noexcept nogil:
    cdef Point centre = centre_of(patches, index, (chord.tail_s + chord.head_s) / 2)
    return cross(minus(chord.head, chord.tail), minus(centre, chord.tail)) > 0


cdef inline void meet_obstacle(
    const Step* step, const Patches* obstacles, int index, Piece* piece
) noexcept nogil:
    """Only the deepest contact is charged, so one that is well behind another is passed over."""
    cdef double* least = &piece.spares[lies_to_the_left(obstacles, index, &piece.chord)]
    cdef double lookout = min(LOOKOUT * step.reach, least[0] + RIVALRY * step.reach)
    cdef Contact contact
    if spare_from(obstacles, index, &piece.chord, lookout, &contact) < lookout:
        least[0] = min(least[0], contact.spare)
        meet_piece(step, piece, contact)


cdef void meet_obstacles(const Step* step, const Patches* obstacles, Run run) noexcept nogil:
    cdef Piece* pieces = step.costs.flying.trajectory.pieces
    cdef double lookout = run.width + LOOKOUT * step.reach
    cdef Descent descent = descent_along(obstacles, &run.chord)
    cdef int index = next_near(&descent, lookout), i
    for i in range(run.first, run.past):
        pieces[i].spares[0] = pieces[i].spares[1] = INFINITY
    while index >= 0:
        for i in range(run.first, run.past):
            meet_obstacle(step, obstacles, index, pieces + i)
        index = next_near(&descent, lookout)


cdef void price_clearance(const Step* step) noexcept nogil:
    cdef const Flying* flying = step.costs.flying
    cdef const Layer* layers = flying.environment.layers
    cdef double per_depth = PER_DEPTH * step.stiffness
    cdef Run run
    cdef int link, i, j
    for link in range(step.route.links):
        memset(step.links[link].depth, 0, sizeof(step.links[link].depth))
    run.past = 0
    while run.past < flying.trajectory.count:
        run = run_from(&flying.trajectory, run.past)
        for i in range(flying.environment.layer_count):
            if layers[i].hazard_weight == INFINITY:
                meet_obstacles(step, &layers[i].obstacles, run)
    for link in range(step.route.links):
        for i in range(CHOICES):
            for j in range(CHOICES):
                step.links[link].merit[i][j] += per_depth * step.links[link].depth[i][j]


cdef double price_as_flown(const Step* step) noexcept nogil:
    """Add the weights and the flight's penalties to the links. Returns what the whole route owes.

    A time of arrival depends on all links together. So it enters as a price on each one's length,
    which pulls in proportion to the error, and harder as the steps shrink.
    """
    cdef Flying* flying = step.costs.flying
    cdef int count = step.route.links, link
    time_route(flying, step.request, step.route)
    cut_into_pieces(flying)
    cdef double excess = excess_length(flying), most = 2 * step.costs.top_soft
    cdef double pull = clamp(excess / (PULL_REACHES * step.reach), -most, most)
    cdef Choices tails = as_met(step, 0), heads
    for link in range(count):
        heads = as_met(step, link + 1)
        count_lengths(step, link, pull)
        step.kernels.weigh_links(step.costs, &tails, &heads, &step.links[link])
        if link + 1 < count:
            price_arc(step, link + 1, &heads)
        tails = heads
    price_clearance(step)
    price_end(step, False)
    price_end(step, True)
    return most * fabs(excess)
