"""The exact test of a trajectory against obstacles, and its cost."""

from libc.math cimport INFINITY

from cython_core.costmap cimport CostMap, mean_grid_weight, mean_soft_weight
from cython_core.flight cimport Environment, Layer
from cython_core.geometry cimport Point, Span, clamp, cross, minus, moved, point
from cython_core.nearby cimport Descent, descent_along, next_near, spare_from
from cython_core.patches cimport Chord, Contact, Patch, Patches, contact_with, span_inside
from cython_core.sheets cimport Sheet, on_sheet
from cython_core.timing cimport on_moving_map
from cython_core.trajectory cimport CURVE, Flying, Piece, Run, Trajectory, run_from

cdef enum:
    STATIONS = 128  # along a chord, at which the greatest of overlapping weights is taken


cdef struct Tally:
    # The weights along one chord in one layer.
    bint is_begun              # until then the stations are not filled in
    double stations[STATIONS]
    double added
    int level


cdef void raise_stations(Tally* tally, const Layer* layer, Span span, double weight) noexcept nogil:
    cdef int i
    if not tally.is_begun:
        tally.is_begun = True
        for i in range(STATIONS):
            tally.stations[i] = layer.clear_weight
    for i in range(<int>(span.low * STATIONS + 0.5), <int>(span.high * STATIONS + 0.5)):
        tally.stations[i] = max(tally.stations[i], weight)


cdef void tally_patches(
    Tally* tally, const Layer* layer, const Patches* patches, const Chord* chord
) noexcept nogil:
    cdef Descent descent = descent_along(patches, chord)
    cdef int index = next_near(&descent, 0)
    cdef const Patch* patch
    cdef double weight
    cdef Span span
    while index >= 0:
        patch = &patches.items[index]
        span = span_inside(patches, index, chord)
        if span.low < span.high:
            weight = layer.hazard_weight if patch.weight == INFINITY else patch.weight
            tally.level = max(tally.level, patch.level)
            if layer.adds:
                tally.added += weight * (span.high - span.low)
            else:
                raise_stations(tally, layer, span, weight)
        index = next_near(&descent, 0)


cdef Weighing weigh_layer(const Layer* layer, const Chord* chord) noexcept nogil:
    """The layer's mean weight along the chord. Forbidden obstacles add nothing to it."""
    cdef Tally tally
    tally.is_begun, tally.added, tally.level = False, 0, 0
    tally_patches(&tally, layer, &layer.weighted, chord)
    if layer.hazard_weight < INFINITY:
        tally_patches(&tally, layer, &layer.obstacles, chord)
    if not tally.is_begun:
        return Weighing(layer.clear_weight + tally.added, tally.level)
    cdef double total = 0
    cdef int i
    for i in range(STATIONS):
        total += tally.stations[i]
    return Weighing(total / STATIONS, tally.level)


cdef inline Point onto_map(const Environment* environment, Point at) noexcept nogil:
    return point(clamp(at.x, 0, environment.cols - 1e-6), clamp(at.y, 0, environment.rows - 1e-6))


cdef double mean_weight(
    const Environment* environment, const Chord* chord, int* levels
) noexcept nogil:
    """The weight that is expected along the chord, over all layers.

    Unless `levels` is NULL, each layer's entry is raised to the highest level that is met there.
    """
    cdef double weight = 0
    cdef Weighing weighing
    cdef const Sheet* sheet = &environment.sheet
    cdef int i
    for i in range(environment.layer_count):
        weighing = weigh_layer(&environment.layers[i], chord)
        weight += environment.layers[i].probability * weighing.weight
        if levels != NULL:
            levels[i] = max(levels[i], weighing.level)
    if sheet.rows:
        weight += mean_grid_weight(
            sheet, False, on_sheet(sheet, chord.tail, chord.tail_s),
            on_sheet(sheet, chord.head, chord.head_s),
        )
    return weight


cdef inline bint is_on_map(const Environment* environment, Point at, double inset) noexcept nogil:
    return inset < at.x < environment.cols - inset and inset < at.y < environment.rows - inset


cdef bint is_chord_clear(const Environment* environment, const Chord* chord) noexcept nogil:
    """Whether it stays on the map, and beyond the margin of every forbidden obstacle."""
    if not (is_on_map(environment, chord.tail, 1e-3) and is_on_map(environment, chord.head, 1e-3)):
        return False
    cdef const Patches* obstacles
    cdef Descent descent
    cdef int i, index
    for i in range(environment.layer_count):
        if environment.layers[i].hazard_weight < INFINITY:
            continue
        obstacles = &environment.layers[i].obstacles
        descent = descent_along(obstacles, chord)
        index = next_near(&descent, 0)
        while index >= 0:
            if contact_with(obstacles, index, chord).spare <= 0:
                return False
            index = next_near(&descent, 0)
    return True


cdef bint is_end_blocked(const Flying* flying, Point at, bint at_start) noexcept nogil:
    """Whether the end is certainly blocked.

    The time at the goal depends on the route, so changing weather cannot prove it blocked.
    """
    if not (at_start or flying.flight.is_steady):
        return not is_on_map(&flying.environment, at, 1e-3)
    cdef double feet = flying.flight.profile.from_ft if at_start else flying.flight.profile.to_ft
    cdef Chord chord = Chord(at, at, 0, 0, 0, 0, 0, feet, feet, flying.flight.buffers.everywhere)
    return not is_chord_clear(&flying.environment, &chord)


cdef bint is_inside_turn(
    const Patches* obstacles, int index, const Chord* chord, Point fix, double fix_s
) noexcept nogil:
    """Whether a corner of the patch lies in the triangle between a curve's chord and its fix."""
    cdef const Patch* patch = &obstacles.items[index]
    cdef Point corner = patch.shape.corners[0], velocity = patch.velocities[0]
    cdef Point a = minus(chord.tail, moved(corner, velocity, chord.tail_s))
    cdef Point b = minus(chord.head, moved(corner, velocity, chord.head_s))
    cdef Point c = minus(fix, moved(corner, velocity, fix_s))
    cdef double first = cross(a, b), second = cross(b, c), third = cross(c, a)
    if not (min(first, second, third) > 0 or max(first, second, third) < 0):
        return False
    return contact_with(obstacles, index, chord).spare < INFINITY


cdef void meet_patch(
    const Trajectory* trajectory, const Patches* obstacles, int index, Run run, Clearance* least
) noexcept nogil:
    """Lower `least` to the run's clearance from one patch.

    An obstacle may be small enough to lie between a curve and its legs, and touch neither.
    """
    cdef const Piece* piece
    cdef Contact contact
    cdef double spare
    cdef int i
    for i in range(run.first, run.past):
        piece = &trajectory.pieces[i]
        spare = spare_from(obstacles, index, &piece.chord, max(least.spare, 0.0), &contact)
        if spare > 0 and piece.part == CURVE and is_inside_turn(
            obstacles, index, &piece.chord, trajectory.route.points[piece.fix],
            trajectory.turns[piece.fix].time_s,
        ):
            spare = 0
        if spare < least.spare:
            least[0] = Clearance(spare, i)


cdef void meet_layers(
    const Flying* flying, Run run, double enough, Clearance* least
) noexcept nogil:
    cdef const Patches* obstacles
    cdef Descent descent
    cdef int i, index
    for i in range(flying.environment.layer_count):
        if flying.environment.layers[i].hazard_weight < INFINITY:
            continue
        obstacles = &flying.environment.layers[i].obstacles
        descent = descent_along(obstacles, &run.chord)
        while least.spare > enough:
            index = next_near(&descent, run.width + max(least.spare, 0.0))
            if index < 0:
                break
            meet_patch(&flying.trajectory, obstacles, index, run, least)


cdef Clearance least_clearance(const Flying* flying, double lookout, double enough) noexcept nogil:
    """The least clearance of the legs, and of the ground between each curve and its legs.

    It is never more than `lookout`, and is 0 if a piece leaves the map. The search stops at the
    first clearance that is `enough` or less.
    """
    cdef Clearance least = Clearance(lookout, 0)
    cdef Run run
    cdef int i
    if not is_on_map(&flying.environment, flying.trajectory.route.points[0], 1e-3):
        return Clearance(0, 0)
    for i in range(flying.trajectory.count):
        if not is_on_map(&flying.environment, flying.trajectory.pieces[i].chord.head, 1e-3):
            return Clearance(0, i)
    run.past = 0
    while run.past < flying.trajectory.count and least.spare > enough:
        run = run_from(&flying.trajectory, run.past)
        meet_layers(flying, run, enough, &least)
    return least


cdef bint is_flight_clear(const Flying* flying) noexcept nogil:
    return least_clearance(flying, 1e-300, 0).spare > 0


cdef inline double estimated_weight(const CostMap* costs, const Chord* chord) noexcept nogil:
    """The map may block a cell that is clear at the true time, so its weight is capped."""
    cdef const Flying* flying = costs.flying
    cdef Point tail = onto_map(&flying.environment, on_moving_map(flying, chord.tail, chord.tail_s))
    cdef Point head = onto_map(&flying.environment, on_moving_map(flying, chord.head, chord.head_s))
    return costs.soft.unit * min(mean_soft_weight(costs, tail, head), costs.top_soft)


cdef double flown_cost(const CostMap* costs) noexcept nogil:
    """The cost of the trajectory that was last cut into pieces."""
    cdef const Flying* flying = costs.flying
    cdef const Chord* chord
    cdef double cost = 0, length
    cdef int i
    for i in range(flying.trajectory.count):
        chord = &flying.trajectory.pieces[i].chord
        length = flying.trajectory.pieces[i].length
        if length == 0:
            continue
        if flying.flight.time_price:
            length = flying.flight.time_price * (chord.head_s - chord.tail_s)
        if flying.estimates:
            cost += length * estimated_weight(costs, chord)
        else:
            cost += length * mean_weight(&flying.environment, chord, NULL)
    return cost


cdef double least_weight(const Flying* flying) noexcept nogil:
    """A lower bound on the cost of a unit length, anywhere and in any direction."""
    cdef const Environment* environment = &flying.environment
    cdef double weight = 0, airspeed = 0
    cdef int i
    for i in range(environment.layer_count):
        weight += environment.layers[i].probability * environment.layers[i].clear_weight
    if flying.flight.time_price == 0:
        return weight
    for i in range(flying.airspeeds.altitudes_ft.count):
        airspeed = max(airspeed, flying.airspeeds.speeds[i] * flying.flight.arrival.fastest)
    cdef double top_speed = airspeed * flying.winds.warmest + flying.winds.strongest
    return weight * flying.flight.time_price / top_speed
