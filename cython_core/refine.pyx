"""Refinement: give every turn point a few nearby choices and take the best chain of them.

Moving one point at a time stalls wherever a limit binds. The choices are therefore moves that
keep limits when neighbours make them together, and dynamic programming finds the combination.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint32_t

from cython_core.arena cimport Arena, take
from cython_core.costmap cimport is_inside, mean_soft_weight
from cython_core.flown cimport Step, price_as_flown
from cython_core.gates cimport fine_samples, gate_point_in_line, gate_sample, is_gate
from cython_core.geometry cimport (
    Point, clamp, cross, direction_of, direction_to, distance, dot, minus, moved, point,
    to_the_right,
)
from cython_core.kernels cimport CHOICES, Choices, Links, turn_penalty
from cython_core.model cimport Route, Terminal
from cython_core.polygons cimport soft_polygon_cost
from cython_core.rules cimport angle_slack_deg, is_point_blocked, length_slack, min_leg_of


# Penalties start mild, so that a draft can glide along a limit, and end far above any saving.
cdef const double STIFFENING = 1.3
cdef const double GREATEST_STIFFNESS = 1000
cdef const double CELLS_PER_RADIAN = 50  # what an excess of angle weighs against a lack of length

cdef const double WORTHWHILE_GAIN = 0.004  # share of the merit, for each cell of reach
cdef const double SHRINK_AFTER_GAIN = 0.95
cdef const double SHRINK_OTHERWISE = 0.68
cdef const double ROTATING_SHARE = 0.4
cdef const double LEAST_TURN_SINE = 0.3


cdef void reserve_refiner(Refiner* refiner, Arena* arena, int max_links) noexcept nogil:
    refiner.choices = <Choices*>take(arena, max_links + 1, sizeof(Choices))
    refiner.links = <Links*>take(arena, max_links, sizeof(Links))


cdef double chord_of(double angle_deg) noexcept nogil:
    return 2 * direction_of(min(angle_deg + angle_slack_deg() / 2, 180.0) / 2).x


cdef Cone cone_of(const Terminal* terminal, double reverse_deg, double min_leg) noexcept nogil:
    cdef double axis_deg = terminal.course_deg + reverse_deg
    cdef Cone cone
    cone.end, cone.min_leg = terminal, max(terminal.min_leg, min_leg)
    cone.axis = direction_of(axis_deg)
    cone.left_edge = direction_of(axis_deg - terminal.tolerance_deg)
    cone.right_edge = direction_of(axis_deg + terminal.tolerance_deg)
    cone.chord = chord_of(terminal.tolerance_deg)
    return cone


cdef void prepare_refiner(Refiner* refiner) noexcept nogil:
    refiner.start = cone_of(&refiner.request.start, 0, refiner.request.min_leg)
    refiner.goal = cone_of(&refiner.request.goal, 180, refiner.request.min_leg)
    cdef double chord = chord_of(refiner.request.max_turn_deg)
    refiner.penalties.turn_chord2 = chord * chord
    refiner.turn_sine = max(direction_of(refiner.request.max_turn_deg).x, 0.01)


cdef void set_penalties(Refiner* refiner, const Draft* draft) noexcept nogil:
    cdef double per_cell = refiner.costs.top_soft * draft.stiffness
    refiner.penalties.per_missing_cell = per_cell
    refiner.penalties.turn_prices = refiner.costs.scene.turn_prices
    refiner.penalties.per_price = 1 / refiner.costs.soft.unit
    refiner.per_excess_chord = per_cell * CELLS_PER_RADIAN
    refiner.penalties.per_excess_chord2 = refiner.per_excess_chord / (2 * refiner.turn_sine)


cdef inline bint is_in_cone(const Cone* cone, Point span, double length) noexcept nogil:
    cdef Point off_axis = moved(span, cone.axis, -length)
    return dot(off_axis, off_axis) <= (length * cone.chord) * (length * cone.chord)


cdef inline double cone_excess(const Cone* cone, Point along) noexcept nogil:
    return 0 if is_in_cone(cone, along, 1) else max(distance(along, cone.axis) - cone.chord, 0.0)


cdef inline Point nearer_edge(const Cone* cone, Point span) noexcept nogil:
    return cone.left_edge if cross(cone.axis, span) > 0 else cone.right_edge


cdef inline Point turned_into(const Cone* cone, Point along) noexcept nogil:
    return along if is_in_cone(cone, along, 1) else nearer_edge(cone, along)


cdef inline Point into_cone(const Cone* cone, Point apex, Point at) noexcept nogil:
    """The point moved onto the cone's nearer edge, and out to a legal length, where needed."""
    cdef Point span = minus(at, apex)
    cdef double length = distance(apex, at)
    if is_in_cone(cone, span, length):
        return at if length >= cone.min_leg else moved(apex, direction_to(apex, at), cone.min_leg)
    return moved(apex, nearer_edge(cone, span), max(length, cone.min_leg))


cdef inline Point admitted(
    const Refiner* refiner, const Route* route, int turn, Point at
) noexcept nogil:
    """The position brought into the cones; the turn point's present one if it is off the map.

    At a gate it is the end that moves to suit.
    """
    if turn == 1 and not is_gate(refiner.start.end):
        at = into_cone(&refiner.start, route.points[0], at)
    if turn == route.links - 1 and not is_gate(refiner.goal.end):
        at = into_cone(&refiner.goal, route.points[route.links], at)
    return at if is_inside(refiner.costs, at) else route.points[turn]


cdef Point best_on_gate(const Refiner* refiner, const Cone* cone, Point turn) noexcept nogil:
    """The free point of the terminal that best suits a turn point. Some sample is free."""
    cdef int samples = fine_samples(cone.end), sample
    cdef Point best = cone.end.at, at
    cdef double least = INFINITY, merit
    for sample in range(samples if samples > 1 else 0):
        at = gate_sample(cone.end, sample, samples)
        if is_point_blocked(refiner.costs, at, cone == &refiner.start):
            continue
        merit = mean_soft_weight(refiner.costs, at, turn)
        merit += refiner.costs.soft.blocked * cone_excess(cone, direction_to(at, turn))
        if merit * distance(at, turn) < least:
            least, best = merit * distance(at, turn), at
    return best


cdef inline double roll(Draft* draft) noexcept nogil:
    """The next number in [0, 1) of a linear congruential sequence."""
    draft.dice = draft.dice * 1664525u + 1013904223u
    return draft.dice / 4294967296.0


cdef void begin_draft(
    const Refiner* refiner, Draft* draft, double reach, uint32_t dice
) noexcept nogil:
    """Start on draft.route, whose turn points may lie a little off the map."""
    cdef Point* points = draft.route.points
    cdef int last = draft.route.links, turn
    draft.merit = INFINITY
    draft.legal = False
    draft.reach = reach
    draft.stiffness = 1
    draft.dice = dice
    for turn in range(1, draft.route.links):
        # Links between node centres often graze a blocked corner exactly. That costs nothing
        # in merit, so the draft would settle there and never be legal. A nudge prevents it.
        points[turn] = moved(points[turn], direction_of(360 * roll(draft)), reach / 32)
        points[turn].x = clamp(points[turn].x, 0.01, refiner.costs.cols - 0.01)
        points[turn].y = clamp(points[turn].y, 0.01, refiner.costs.rows - 0.01)
        points[turn] = admitted(refiner, &draft.route, turn, points[turn])
        draft.drift[turn] = point(0, 0)
    points[0] = best_on_gate(refiner, &refiner.start, points[1])
    points[last] = best_on_gate(refiner, &refiner.goal, points[last - 1])


cdef struct Move:
    # What all turn points have in common in one step.
    double shift     # sideways distance of a link that moves parallel to itself
    Point slide      # a translation
    Point pivot      # a rotation about this point,
    Point spin       # by the angle with this sine (x) and cosine (y)
    bint rotates


cdef Move draw_move(const Refiner* refiner, Draft* draft) noexcept nogil:
    cdef const Route* route = &draft.route
    cdef Move move
    cdef double size = draft.reach * (0.5 + roll(draft))
    move.shift = draft.reach * (0.5 + roll(draft))
    move.slide = moved(point(0, 0), direction_of(360 * roll(draft)), size)
    move.rotates = roll(draft) < ROTATING_SHARE
    move.pivot = route.points[<int>(roll(draft) * (route.links + 1))]
    # The angle is such that one turn point, picked at random, travels about `size`.
    cdef int turn = 1 + <int>(roll(draft) * (route.links - 1))
    cdef double arm = distance(move.pivot, route.points[turn])
    move.spin = direction_to(point(0, 0), point(size, max(arm, refiner.request.min_leg)))
    return move


cdef inline Point carried(const Move* move, Point at, double sign) noexcept nogil:
    """The point under the move's rigid motion, which keeps every length and angle."""
    if not move.rotates:
        return moved(at, move.slide, sign)
    cdef Point arm = minus(at, move.pivot)
    return moved(moved(move.pivot, arm, move.spin.y), to_the_right(arm), sign * move.spin.x)


cdef void list_choices(Refiner* refiner, Draft* draft, const Move* move, int turn) noexcept nogil:
    cdef const Route* route = &draft.route
    cdef Point at = route.points[turn]
    cdef Point inbound = direction_to(route.points[turn - 1], at)
    cdef Point outbound = direction_to(at, route.points[turn + 1])
    # Sliding this far along one link shifts the other by move.shift. At a slight turn that
    # would be out of all proportion.
    cdef double slide = move.shift / max(fabs(cross(inbound, outbound)), LEAST_TURN_SINE)
    cdef Point places[CHOICES]
    places[1] = moved(at, inbound, slide)
    places[2] = moved(at, inbound, -slide)
    places[3] = moved(at, outbound, slide)
    places[4] = moved(at, outbound, -slide)
    places[5] = carried(move, at, 1)
    places[6] = carried(move, at, -1)
    places[7] = moved(at, draft.drift[turn], 1)
    cdef Choices* choices = &refiner.choices[turn]
    cdef int choice
    stay_at(choices, at)
    choices.count = CHOICES
    for choice in range(1, CHOICES):
        at = admitted(refiner, route, turn, places[choice])
        choices.x[choice], choices.y[choice] = at.x, at.y


cdef void stay_at(Choices* choices, Point at) noexcept nogil:
    cdef int choice
    choices.count = 1
    for choice in range(CHOICES):
        choices.x[choice], choices.y[choice] = at.x, at.y


cdef void list_end_choices(
    Refiner* refiner, const Cone* cone, const Move* move, Point at, int end, int turn
) noexcept nogil:
    """On a gate: a step each way, and the points that keep the link's course as its turn moves."""
    cdef Choices* choices = &refiner.choices[end]
    cdef const Choices* turns = &refiner.choices[turn]
    stay_at(choices, at)
    if not is_gate(cone.end):
        return
    cdef Point along = turned_into(cone, direction_to(at, point(turns.x[0], turns.y[0]))), place
    cdef int choice
    choices.count = CHOICES
    for choice in range(1, CHOICES):
        place = point(turns.x[choice], turns.y[choice])
        if choice == (1 if end == 0 else 3) or choice == (2 if end == 0 else 4):
            # These choices slide along the link itself, so they would only repeat `at`.
            place = moved(at, to_the_right(along), move.shift if choice & 1 else -move.shift)
        place = gate_point_in_line(cone.end, place, along)
        if is_inside(refiner.costs, place):
            choices.x[choice], choices.y[choice] = place.x, place.y


cdef void add_polygon_costs(
    const Refiner* refiner, const Choices* tails, Links* links
) noexcept nogil:
    cdef const Choices* heads = tails + 1
    cdef int tail, head
    for tail in range(tails.count):
        for head in range(heads.count):
            links.merit[tail][head] += soft_polygon_cost(
                &refiner.costs.scene, &refiner.costs.soft, point(tails.x[tail], tails.y[tail]),
                point(heads.x[head], heads.y[head]),
            )


cdef void add_cone_penalties(Refiner* refiner, int count) noexcept nogil:
    cdef Links* first = &refiner.links[0]
    cdef Links* last = &refiner.links[count - 1]
    cdef int end, turn
    for turn in range(CHOICES):
        for end in range(refiner.choices[0].count):
            first.merit[end][turn] += refiner.per_excess_chord * cone_excess(
                &refiner.start, point(first.east[end][turn], first.north[end][turn])
            )
        for end in range(refiner.choices[count].count):
            last.merit[turn][end] += refiner.per_excess_chord * cone_excess(
                &refiner.goal, point(-last.east[turn][end], -last.north[turn][end])
            )


cdef double price_choices(Refiner* refiner, const Draft* draft) noexcept nogil:
    """Give each link its own merit. Returns any penalty that is the same for all choices."""
    cdef Choices* choices = refiner.choices
    cdef Links* links = refiner.links
    cdef int count = draft.route.links, link
    for link in range(count):
        refiner.penalties.min_leg = min_leg_of(refiner.request, link, count) * (1 - length_slack())
        refiner.kernels.measure_links(
            &refiner.penalties, &choices[link], &choices[link + 1], &links[link]
        )
    cdef Step step = Step(
        refiner.request, refiner.costs, refiner.kernels, &draft.route, choices, links, draft.reach,
        refiner.penalties.per_missing_cell,
    )
    if refiner.costs.flying != NULL:
        return price_as_flown(&step)
    for link in range(count):
        refiner.kernels.weigh_links(refiner.costs, &choices[link], &choices[link + 1], &links[link])
        if refiner.costs.scene.edge_count:
            add_polygon_costs(refiner, &choices[link], &links[link])
    return 0


cdef void price_chains(Refiner* refiner, int count) noexcept nogil:
    """Leave in each link's merit that of the best chain from the start that ends with it."""
    cdef Links* links = refiner.links
    cdef int link
    add_cone_penalties(refiner, count)
    for link in range(1, count):
        refiner.kernels.chain_links(&refiner.penalties, &links[link - 1], &links[link])


cdef int best_origin(const Refiner* refiner, int link, int tail, int head) noexcept nogil:
    """The choice, one point before `tail`, on the best chain through that link."""
    cdef const Links* links = &refiner.links[link]
    cdef const Links* before = links - 1
    cdef double least = INFINITY, merit
    cdef int origin, best = 0
    for origin in range(refiner.choices[link - 1].count):
        merit = before.merit[origin][tail] + turn_penalty(
            &refiner.penalties,
            links.east[tail][head] - before.east[origin][tail],
            links.north[tail][head] - before.north[origin][tail],
            refiner.penalties.turn_prices != NULL,
        )
        if merit < least:
            least, best = merit, origin
    return best


cdef inline Point chosen(const Refiner* refiner, int index, int choice) noexcept nogil:
    return point(refiner.choices[index].x[choice], refiner.choices[index].y[choice])


cdef void adopt_best_chain(const Refiner* refiner, Draft* draft) noexcept nogil:
    cdef int count = draft.route.links, tail = 0, head = 0, choice, end, turn
    cdef const Links* last = &refiner.links[count - 1]
    cdef Point* points = draft.route.points
    for end in range(refiner.choices[count].count):
        for choice in range(CHOICES):
            if last.merit[choice][end] < last.merit[tail][head]:
                tail, head = choice, end
    draft.merit = last.merit[tail][head]
    points[count] = chosen(refiner, count, head)
    for turn in range(count - 1, 0, -1):
        draft.drift[turn] = moved(
            minus(chosen(refiner, turn, tail), points[turn]), draft.drift[turn], 0.5
        )
        points[turn] = chosen(refiner, turn, tail)
        tail, head = best_origin(refiner, turn, tail, head), tail
    points[0] = chosen(refiner, 0, tail)


cdef void refine_step(Refiner* refiner, Draft* draft) noexcept nogil:
    """One step on a route of two or more links. Staying put is always among the choices."""
    cdef Route* route = &draft.route
    cdef Move move = draw_move(refiner, draft)
    cdef double merit_before = draft.merit
    cdef int last = route.links, turn
    set_penalties(refiner, draft)
    for turn in range(1, route.links):
        list_choices(refiner, draft, &move, turn)
    list_end_choices(refiner, &refiner.start, &move, route.points[0], 0, 1)
    list_end_choices(refiner, &refiner.goal, &move, route.points[last], last, last - 1)
    cdef double owed = price_choices(refiner, draft)
    price_chains(refiner, last)
    adopt_best_chain(refiner, draft)
    draft.merit += owed
    draft.stiffness = min(draft.stiffness * STIFFENING, GREATEST_STIFFNESS)
    if fabs(merit_before - draft.merit) > WORTHWHILE_GAIN * draft.reach * draft.merit:
        draft.reach *= SHRINK_AFTER_GAIN
    else:
        draft.reach *= SHRINK_OTHERWISE
