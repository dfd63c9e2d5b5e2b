"""Flying a route on the plane: first its turns and times, and then its pieces."""

from libc.math cimport INFINITY, ceil, copysign, fabs, sqrt

from cython_core.arena cimport Arena, take
from cython_core.curves cimport Curve, fly_by, join
from cython_core.flight cimport (
    Aircraft, Airspeeds, Arrival, Buffers, Environment, Flight, Profile, airspeed_at, altitude_at,
    is_level,
)
from cython_core.geometry cimport (
    Point, between, clamp, cross, direction_of, direction_to, distance, dot, moved, point,
    radians, rotated, to_the_right,
)
from cython_core.model cimport Request, Route
from cython_core.patches cimport Chord
from cython_core.plane cimport scale_at, stretch_at, true_length
from cython_core.turning cimport Banking, fly_by_excess, join_excess
from cython_core.winds cimport Breeze, WindGrid, breeze_at, ground_speed

cdef enum:
    SPEED_TRIMS = 4     # each one gains about two digits of the time of arrival
    SPEED_SAMPLES = 16  # along a stretch on which the altitude changes

cdef const double SAG = 1.0 / 512  # how far a chord may lie from its arc, as a share of the radius
cdef const double STRONGEST_WIND = 0.98  # of the airspeed, so that the time of a turn is finite


cdef void reserve_trajectory(
    Trajectory* trajectory, Arena* arena, int max_links, int leg_chords
) noexcept nogil:
    """A turn and a chord of the leg after it make ARC_CHORDS + 4 pieces. A join counts as two."""
    trajectory.leg_chords = leg_chords
    trajectory.most_pieces = (max_links + 2) * (ARC_CHORDS + 4) + leg_chords
    trajectory.pieces = <Piece*>take(arena, trajectory.most_pieces, sizeof(Piece))


cdef void set_flight(
    Flying* flying, const Environment* environment, const WindGrid* winds, const Flight* flight,
    const Airspeeds* airspeeds,
) noexcept nogil:
    flying.flight, flying.environment, flying.airspeeds = flight[0], environment[0], airspeeds[0]
    flying.winds, flying.estimates = winds[0], False
    flying.nearest_miss.links, flying.nearest_miss.cost = 0, INFINITY


cdef double cruise_speed(const Flying* flying, double factor) noexcept nogil:
    return factor * airspeed_at(&flying.airspeeds, flying.flight.profile.cruise_ft)


cdef inline Curve curve_of(
    const Flight* flight, bint joins, Point at, Point before, Point after
) noexcept nogil:
    """The widest curve, enlarged so that on the plane it still holds the true one."""
    cdef double stretch = stretch_at(&flight.plane, at)
    cdef double radius = flight.aircraft.radius * stretch * stretch
    if joins:
        return join(before, after, radius, flight.aircraft.roll * stretch)
    return fly_by(before, after, radius, flight.aircraft.roll * stretch)


cdef Curve end_curve(
    const Flying* flying, const Request* request, bint at_goal, Point axis, Point along
) noexcept nogil:
    """The curve between the axis of an end's cone and a link in that direction. It may be none."""
    cdef const Flight* flight = &flying.flight
    cdef bint joins = at_goal == flight.is_reversed
    if not (flight.joins_start if joins else flight.turns_at_goal):
        axis = along
    return curve_of(flight, joins, request.goal.at if at_goal else request.start.at, axis, along)


cdef void shape_turns(Flying* flying, const Request* request, const Route* route) noexcept nogil:
    cdef const Flight* flight = &flying.flight
    cdef Trajectory* trajectory = &flying.trajectory
    cdef Turn* turns = trajectory.turns
    cdef Point* points = trajectory.route.points
    cdef int last = route.links, fix
    trajectory.route.links = last
    for fix in range(last + 1):
        points[fix] = route.points[last - fix if flight.is_reversed else fix]
    for fix in range(last):
        turns[fix].after = turns[fix + 1].before = direction_to(points[fix], points[fix + 1])
    cdef double first_deg = request.start.course_deg, last_deg = request.goal.course_deg
    if flight.is_reversed:
        first_deg, last_deg = last_deg + 180, first_deg + 180
    turns[0].before = direction_of(first_deg) if flight.joins_start else turns[0].after
    turns[last].after = direction_of(last_deg) if flight.turns_at_goal else turns[last].before
    for fix in range(last + 1):
        turns[fix].widest = curve_of(
            flight, fix == 0, points[fix], turns[fix].before, turns[fix].after
        )


cdef inline double altitude_after(const Flying* flying, double flown) noexcept nogil:
    cdef double total = flying.trajectory.turns[flying.trajectory.route.links].flown
    return altitude_at(&flying.flight.profile, flown, total - flown)


cdef struct Station:
    # A point of the trajectory.
    Point at
    double time_s
    double flown


cdef inline Station station_of(const Trajectory* trajectory, int fix) noexcept nogil:
    cdef const Turn* turn = &trajectory.turns[fix]
    return Station(trajectory.route.points[fix], turn.time_s, turn.flown)


cdef inline double speed_at(const Flying* flying, Station station, Point along) noexcept nogil:
    cdef double altitude_ft = altitude_after(flying, station.flown)
    cdef double airspeed = flying.trajectory.factor * airspeed_at(&flying.airspeeds, altitude_ft)
    cdef Breeze breeze = breeze_at(&flying.winds, station.at, altitude_ft, station.time_s)
    return ground_speed(&flying.flight.plane, station.at, along, airspeed, breeze)


cdef double seconds_for(
    const Flying* flying, Station tail, Point head, double length, Point along
) noexcept nogil:
    """The time for a length on the earth, in the air that lies between the two points."""
    cdef int samples = 1 if is_level(&flying.flight.profile) else SPEED_SAMPLES, i
    if flying.winds.nodes != NULL:
        samples = max(samples, <int>ceil(distance(tail.at, head) / flying.winds.pitch))
    elif samples == 1:
        return length / speed_at(flying, tail, along)
    # The steps are even on the plane, and so not on the earth.
    cdef double step = distance(tail.at, head) / samples, done = 0, total_s = 0, part, part_s = 0
    cdef Station middle
    for i in range(samples):
        middle.at = between(tail.at, head, (i + 0.5) / samples)
        part = max(step * scale_at(&flying.flight.plane, middle.at, along), 1e-12)
        middle.flown = tail.flown + copysign(done + part / 2, length)
        middle.time_s = tail.time_s + total_s + part_s / 2
        part_s = part / speed_at(flying, middle, along)
        done, total_s = done + part, total_s + part_s
    return total_s * length / done


cdef inline double side_of(const Turn* turn) noexcept nogil:
    """+1 for a turn to the right."""
    return -1 if cross(turn.before, turn.after) > 0 else 1


cdef Banking banking_at(const Flying* flying, int fix) noexcept nogil:
    cdef const Aircraft* aircraft = &flying.flight.aircraft
    cdef const Turn* turn = &flying.trajectory.turns[fix]
    cdef Point at = flying.trajectory.route.points[fix]
    cdef double feet = altitude_after(flying, turn.flown)
    cdef Breeze breeze = breeze_at(&flying.winds, at, feet, turn.time_s)
    cdef double airspeed = flying.trajectory.factor * airspeed_at(&flying.airspeeds, feet)
    airspeed *= breeze.tas_factor
    cdef Point toward = direction_to(point(0, 0), breeze.wind)
    cdef double strength = dot(toward, breeze.wind) * scale_at(&flying.flight.plane, at, toward)
    strength = min(strength, STRONGEST_WIND * airspeed)
    cdef double inward = side_of(turn) * dot(toward, to_the_right(turn.after))
    return Banking(
        airspeed, min(aircraft.acceleration / airspeed, aircraft.turn_rate), aircraft.roll_s,
        point(strength * inward, strength * dot(toward, turn.after)),
    )


cdef double excess_of(const Flying* flying, int fix) noexcept nogil:
    """The length that the turn at a fix adds, as flown at the real speed and not at the widest."""
    cdef const Curve* widest = &flying.trajectory.turns[fix].widest
    if widest.length == 0:
        return 0
    cdef Banking banking = banking_at(flying, fix)
    return join_excess(&banking, widest.turn) if fix == 0 else fly_by_excess(&banking, widest.turn)


cdef inline double share_after(int fix) noexcept nogil:
    """How much of a curve comes after its fix: all of a join, and half of a fly-by."""
    return 1 if fix == 0 else 0.5


cdef void time_turns(Flying* flying) noexcept nogil:
    """Set the distance and the time of each fix, at the trajectory's factor."""
    cdef Trajectory* trajectory = &flying.trajectory
    cdef Turn* turns = trajectory.turns
    cdef const Point* points = &trajectory.route.points[0]
    cdef int last = trajectory.route.links, fix
    turns[0].flown = turns[0].time_s = 0
    for fix in range(last):
        turns[fix + 1].flown = turns[fix].flown
        turns[fix + 1].flown += true_length(&flying.flight.plane, points[fix], points[fix + 1])
        # The wind in each turn is that of a rough time.
        turns[fix + 1].time_s = turns[fix + 1].flown / cruise_speed(flying, trajectory.factor)
    for fix in range(last + 1):
        turns[fix].excess = excess_of(flying, fix)
    cdef double excess = 0
    for fix in range(last):
        excess += share_after(fix) * turns[fix].excess + turns[fix + 1].excess / 2
        turns[fix + 1].flown += excess
    for fix in range(last):
        turns[fix + 1].time_s = turns[fix].time_s + seconds_for(
            flying, station_of(trajectory, fix), points[fix + 1],
            max(turns[fix + 1].flown - turns[fix].flown, 0.0), turns[fix].after,
        )
    trajectory.duration_s = turns[last].time_s


cdef void time_route(Flying* flying, const Request* request, const Route* route) noexcept nogil:
    """Work out the route's turns, and the speed that comes nearest to the required time."""
    cdef const Arrival* arrival = &flying.flight.arrival
    cdef Trajectory* trajectory = &flying.trajectory
    shape_turns(flying, request, route)
    trajectory.factor = arrival.fastest
    time_turns(flying)
    cdef double change, factor
    for _ in range(SPEED_TRIMS if arrival.required_s else 0):
        # The ground speed must change by the share that the time is off, and the wind stays.
        change = trajectory.turns[route.links].flown / cruise_speed(flying, 1)
        change *= 1 / arrival.required_s - 1 / max(trajectory.duration_s, 1e-9)
        factor = clamp(trajectory.factor + change, arrival.slowest, arrival.fastest)
        if factor == trajectory.factor:
            return
        trajectory.factor = factor
        time_turns(flying)


cdef struct Stretch:
    # What the pieces of one leg or one turn have in common.
    Part part
    int fix
    int link
    Station first      # a turn's pieces take the worst of all the times and altitudes between
    Station last       # these two
    double slack_s
    double buffer


cdef inline Station station_between(Station a, Station b, double share) noexcept nogil:
    return Station(
        between(a.at, b.at, share),
        a.time_s + share * (b.time_s - a.time_s),
        a.flown + share * (b.flown - a.flown),
    )


cdef inline void widen_band(Chord* chord, double altitude_ft) noexcept nogil:
    chord.low_ft, chord.high_ft = min(chord.low_ft, altitude_ft), max(chord.high_ft, altitude_ft)


cdef void set_band(
    const Flying* flying, const Stretch* stretch, double first, double last, Chord* chord
) noexcept nogil:
    """Give the chord every altitude that is flown between two distances from the start."""
    cdef const Profile* profile = &flying.flight.profile
    cdef const Turn* turns = &flying.trajectory.turns[0]
    cdef int links = flying.trajectory.route.links, fix
    chord.low_ft = chord.high_ft = profile.cruise_ft
    if is_level(profile):
        return
    first, last = first - flying.flight.buffers.along, last + flying.flight.buffers.along
    chord.low_ft = chord.high_ft = altitude_after(flying, first)
    widen_band(chord, altitude_after(flying, last))
    # In between it may reach the cruise level, or come as near to that as the gradients allow.
    widen_band(chord, altitude_at(profile, last, turns[links].flown - first))
    if profile.by_fixes and stretch.part == LEG:
        for fix in range(stretch.link, stretch.link + 2):
            widen_band(chord, altitude_after(flying, turns[fix].flown))
    elif profile.by_fixes:
        for fix in range(max(stretch.fix - 1, 0), min(stretch.fix + 1, links) + 1):
            widen_band(chord, altitude_after(flying, turns[fix].flown))


cdef inline double buffer_between(const Flying* flying, double first, double last) noexcept nogil:
    """Near an end the route has no choice, and a wide buffer there would wall it in."""
    cdef const Buffers* buffers = &flying.flight.buffers
    cdef double total = flying.trajectory.turns[flying.trajectory.route.links].flown
    cdef double from_ends = min(first, total - last)
    return buffers.everywhere + buffers.en_route * clamp(from_ends / buffers.ramp, 0, 1)


cdef void add_piece(
    Flying* flying, const Stretch* stretch, Station tail, Station head, bint is_paid
) noexcept nogil:
    cdef Piece* piece = &flying.trajectory.pieces[flying.trajectory.count]
    cdef Chord* chord = &piece.chord
    cdef const Buffers* buffers = &flying.flight.buffers
    flying.trajectory.count += 1
    piece.part, piece.fix, piece.link = stretch.part, stretch.fix, stretch.link
    piece.length = true_length(&flying.flight.plane, tail.at, head.at) if is_paid else 0
    chord.tail, chord.tail_s = tail.at, tail.time_s
    chord.head, chord.head_s = head.at, max(head.time_s, tail.time_s)
    chord.slack_s = stretch.slack_s + buffers.time_s + buffers.time_share * head.time_s
    chord.early_s = chord.late_s = chord.slack_s
    chord.buffer = stretch.buffer + buffer_between(flying, tail.flown, head.flown)
    if stretch.part == LEG:
        set_band(flying, stretch, tail.flown, head.flown, chord)
        return
    chord.early_s += head.time_s - stretch.first.time_s
    chord.late_s += stretch.last.time_s - tail.time_s
    set_band(flying, stretch, stretch.first.flown, stretch.last.flown, chord)


cdef Station station_by(const Flying* flying, int fix, bint is_after) noexcept nogil:
    """Where the widest curve at the fix leaves the leg before it, or meets the leg after."""
    cdef const Turn* turn = &flying.trajectory.turns[fix]
    cdef Point at = flying.trajectory.route.points[fix]
    cdef Point along = turn.after if is_after else turn.before
    cdef double sign = 1 if is_after else -1
    if fix == 0 and not is_after:
        return Station(at, 0, 0)
    cdef Point end = moved(at, along, sign * turn.widest.reach)
    cdef double reach = true_length(&flying.flight.plane, at, end)
    cdef double length = sign * max(reach + share_after(fix) * turn.excess, 0.0)
    cdef Station corner = station_of(&flying.trajectory, fix)
    return Station(
        end, turn.time_s + seconds_for(flying, corner, end, length, along), turn.flown + length
    )


cdef void add_leg(Flying* flying, int link, Station tail, Station end) noexcept nogil:
    cdef const Trajectory* trajectory = &flying.trajectory
    cdef Stretch stretch = Stretch(LEG, link, link, tail, end, 0, 0)
    cdef double total = trajectory.turns[trajectory.route.links].flown
    cdef double length = max(end.flown - tail.flown, 0.0)
    cdef double longest = max(flying.flight.buffers.longest_chord, total / trajectory.leg_chords)
    cdef int count = <int>clamp(ceil(length / longest), 1, most_pieces_for(trajectory, link)), i
    cdef Station head
    for i in range(1, count + 1):
        head.at = between(stretch.first.at, end.at, <double>i / count)
        length = true_length(&flying.flight.plane, tail.at, head.at)
        head.flown = tail.flown + length
        head.time_s = tail.time_s + seconds_for(
            flying, tail, head.at, length, trajectory.turns[link].after
        )
        add_piece(flying, &stretch, tail, head, True)
        tail = head


cdef inline int most_pieces_for(const Trajectory* trajectory, int link) noexcept nogil:
    """The pieces that a leg may have, so that all later turns and legs still fit."""
    cdef int later = (trajectory.route.links - link) * (ARC_CHORDS + 4) - 1
    return trajectory.most_pieces - trajectory.count - later


cdef struct Pen:
    # It draws a curve, and spreads the stretch's times evenly along it.
    Station station
    Point along
    double drawn
    double length   # of the whole curve
    double side     # +1 for a turn to the right


cdef void draw_to(Flying* flying, Stretch* stretch, Pen* pen, Point at, double step) noexcept nogil:
    cdef Station head
    cdef int last = flying.trajectory.route.links
    cdef bint is_past_fix = stretch.fix == 0 or pen.drawn + step / 2 > pen.length / 2
    pen.drawn += step
    head = station_between(stretch.first, stretch.last, pen.drawn / pen.length)
    head.at = at
    stretch.link = min(stretch.fix - (not is_past_fix), last - 1)
    add_piece(flying, stretch, pen.station, head, stretch.fix < last or not is_past_fix)
    pen.station = head


cdef inline int chords_for(double angle) noexcept nogil:
    """An even number, so that half of them lie on each side of a fly-by fix."""
    return 2 * <int>clamp(ceil(angle / (2 * sqrt(8 * SAG))), 1, ARC_CHORDS // 2)


cdef void draw_arc(
    Flying* flying, Stretch* stretch, Pen* pen, double radius, double angle
) noexcept nogil:
    """Turn by the angle to the pen's side, or if it is negative to the other."""
    cdef int count = chords_for(fabs(angle))
    cdef double step = fabs(angle) / count, side = pen.side if angle > 0 else -pen.side
    cdef Point spin = direction_of(side * step / radians(1))
    cdef Point centre = moved(pen.station.at, to_the_right(pen.along), side * radius)
    cdef Point at
    for _ in range(count):
        pen.along = rotated(pen.along, spin)
        at = moved(centre, to_the_right(pen.along), -side * radius)
        draw_to(flying, stretch, pen, at, step * radius)


cdef void draw_join(Flying* flying, Stretch* stretch, Pen* pen, double radius) noexcept nogil:
    """Unlike an arc, a join is not held by a larger one, and its chords lie on the unsafe side."""
    cdef const Curve* curve = &flying.trajectory.turns[0].widest
    cdef double outward = curve.turn + curve.intercept, step = outward / chords_for(outward)
    cdef double roll = curve.required - curve.reach
    cdef double error = 3 * (stretch_at(&flying.flight.plane, pen.station.at) - 1)
    stretch.buffer = error * roll
    draw_to(flying, stretch, pen, moved(pen.station.at, pen.along, roll), roll)
    stretch.buffer = radius * step * step / 8 + error * (outward * radius + roll)
    draw_arc(flying, stretch, pen, radius, outward)
    draw_to(flying, stretch, pen, moved(pen.station.at, pen.along, curve.straight), curve.straight)
    draw_arc(flying, stretch, pen, radius, -curve.intercept)


cdef void add_turn(Flying* flying, int fix, Station first, Station last) noexcept nogil:
    cdef const Turn* turn = &flying.trajectory.turns[fix]
    cdef Station corner = station_of(&flying.trajectory, fix)
    if turn.widest.length == 0:
        return
    # Turns of different radii pass one place at times that differ by up to this.
    cdef double slack_s = (last.time_s - first.time_s) * fabs(turn.excess)
    slack_s /= max(last.flown - first.flown, 1e-9)
    cdef Stretch stretch = Stretch(CORNER, fix, max(fix - 1, 0), first, last, slack_s, 0)
    if fix > 0:
        add_piece(flying, &stretch, first, corner, False)
    stretch.link = min(fix, flying.trajectory.route.links - 1)
    add_piece(flying, &stretch, corner, last, False)
    stretch.part = CURVE
    cdef double stretched = stretch_at(&flying.flight.plane, corner.at)
    cdef double radius = flying.flight.aircraft.radius * stretched * stretched
    cdef Pen pen = Pen(first, turn.before, 0, turn.widest.length, side_of(turn))
    if fix == 0:
        draw_join(flying, &stretch, &pen, radius)
    else:
        draw_arc(flying, &stretch, &pen, radius, turn.widest.turn)


cdef void allow_for_widest(Flying* flying) noexcept nogil:
    """Widen each piece's times by how far those of the widest path have come to differ by then.

    An aircraft that flies some turns wide and others tight is off by no more than their sum.
    """
    cdef double earlier_s = 0  # from the curves that have been flown
    cdef double behind_s = 0, most_s = 0  # within the present one
    cdef double length
    cdef Piece* piece
    cdef Chord* chord
    cdef int i
    for i in range(flying.trajectory.count):
        piece = &flying.trajectory.pieces[i]
        chord = &piece.chord
        if piece.part == CURVE:
            length = true_length(&flying.flight.plane, chord.tail, chord.head)
            behind_s += length / speed_at(
                flying, Station(chord.tail, chord.tail_s, 0), direction_to(chord.tail, chord.head)
            ) - (chord.head_s - chord.tail_s)
            most_s = max(most_s, fabs(behind_s))
        else:
            earlier_s, behind_s, most_s = earlier_s + fabs(behind_s), 0, 0
        chord.slack_s += earlier_s + most_s
        chord.early_s += earlier_s + most_s
        chord.late_s += earlier_s + most_s


cdef void cut_into_pieces(Flying* flying) noexcept nogil:
    """Cut the route that was last timed into pieces, in the order of flight."""
    cdef Station first = station_by(flying, 0, False), last
    cdef int fix
    flying.trajectory.count = 0
    for fix in range(flying.trajectory.route.links + 1):
        last = station_by(flying, fix, True)
        add_turn(flying, fix, first, last)
        if fix < flying.trajectory.route.links:
            first = station_by(flying, fix + 1, False)
            add_leg(flying, fix, last, first)
    if flying.flight.buffers.times_widest:
        allow_for_widest(flying)


cdef inline bint share_a_run(const Piece* a, const Piece* b) noexcept nogil:
    return a.fix == b.fix and (a.part == LEG) == (b.part == LEG)


cdef inline double stray_of(const Chord* chord, Point at, double time_s) noexcept nogil:
    cdef double share = (time_s - chord.tail_s) / max(chord.head_s - chord.tail_s, 1e-9)
    return distance(at, between(chord.tail, chord.head, clamp(share, 0, 1)))


cdef Run run_from(const Trajectory* trajectory, int first) noexcept nogil:
    cdef const Piece* pieces = &trajectory.pieces[0]
    cdef Run run = Run(first, first + 1, pieces[first].chord, 0)
    while run.past < trajectory.count and share_a_run(pieces + first, pieces + run.past):
        run.past += 1
    run.chord.head = pieces[run.past - 1].chord.head
    run.chord.head_s = pieces[run.past - 1].chord.head_s
    cdef const Chord* chord
    cdef int i
    for i in range(first, run.past):
        chord = &pieces[i].chord
        run.width = max(run.width, stray_of(&run.chord, chord.head, chord.head_s))
        run.chord.slack_s = max(run.chord.slack_s, chord.slack_s)
        run.chord.early_s = max(run.chord.early_s, chord.early_s)
        run.chord.late_s = max(run.chord.late_s, chord.late_s)
        run.chord.buffer = max(run.chord.buffer, chord.buffer)
    return run
