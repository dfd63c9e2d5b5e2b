"""The action-grid search of Krozel, Lee and Mitchell (2006).

Rounding an action to a node changes its course and length, so every link is tested after
rounding. A straight extension bends its link, so the merged link is the one costed and tested.
"""

from libc.math cimport INFINITY, floor
from libc.stdint cimport int32_t, int64_t, uint8_t

from cython_core.arena cimport Arena, take
from cython_core.costmap cimport link_cost
from cython_core.gates cimport MAX_GATE_SAMPLES, gate_sample, gate_samples
from cython_core.geometry cimport (
    Point, apart_deg, course_to, direction_of, direction_to, distance, dot, moved, point,
)
from cython_core.model cimport ActionGrid, Extent, Route, Terminal
from cython_core.polish cimport polish_route, polish_work
from cython_core.rules cimport cost_of_turn, least_end_leg, offer_route

cdef enum:
    # Sweeps run in the four diagonal orders in turn. One of them follows any straight line to
    # its end, so two rounds leave nothing worth extending.
    MOST_SWEEPS = 8


cdef struct Turning:
    # A state as the place from which a link leaves.
    Point at
    Point heading        # unit vector: the course on arrival, or the start cone's axis
    double least_cosine  # of the angle that the link may make with it
    double min_leg
    double cost
    bint is_start
    int32_t index


cdef void reserve_actions(
    Actions* actions, Arena* arena, Extent extent, const ActionGrid* grid
) noexcept nogil:
    actions.grid = grid[0]
    actions.width = <int>(extent.cols / grid.node_spacing) + 1
    actions.height = <int>(extent.rows / grid.node_spacing) + 1
    actions.stage_states = <size_t>actions.width * actions.height * grid.headings
    actions.states = <State*>take(arena, actions.stage_states * (extent.links - 1), sizeof(State))
    actions.fresh = <uint8_t*>take(arena, actions.stage_states, sizeof(uint8_t))


cdef inline State* stage(const Actions* actions, int links) noexcept nogil:
    return actions.states + (links - 1) * actions.stage_states


cdef inline Point node_point(const Actions* actions, size_t node) noexcept nogil:
    # The offsets keep nodes, and the diagonals between them, off the corners of cells.
    cdef double spacing = actions.grid.node_spacing
    return point((node % actions.width + 0.25) * spacing, (node // actions.width + 0.375) * spacing)


cdef inline int64_t nearest_node(const Actions* actions, Point at) noexcept nogil:
    """-1 off the grid."""
    cdef double x = floor(at.x / actions.grid.node_spacing + 0.25)
    cdef double y = floor(at.y / actions.grid.node_spacing + 0.125)
    if not (0 <= x < actions.width and 0 <= y < actions.height):
        return -1
    return <int64_t>y * actions.width + <int64_t>x


cdef inline Point state_point(const Actions* actions, int links, int32_t index) noexcept nogil:
    cdef const Terminal* start = &actions.request.start
    if links == 0:
        return gate_sample(start, index, gate_samples(start, actions.grid.node_spacing))
    return node_point(actions, index // actions.grid.headings)


cdef Turning turning_at(const Actions* actions, int links, int32_t index) noexcept nogil:
    cdef const Terminal* start = &actions.request.start
    cdef Turning origin
    cdef State state
    origin.at, origin.is_start, origin.index = state_point(actions, links, index), links == 0, index
    if links == 0:
        origin.heading = direction_of(start.course_deg)
        origin.min_leg, origin.cost = start.min_leg, 0
    else:
        state = stage(actions, links)[index]
        origin.heading = direction_to(state_point(actions, links - 1, state.previous), origin.at)
        origin.min_leg, origin.cost = actions.request.min_leg, state.cost
    cdef double limit_deg = actions.request.max_turn_deg if links else start.tolerance_deg
    origin.least_cosine = direction_of(limit_deg).y - 1e-15
    return origin


cdef inline bint may_leave(const Turning* origin, Point target) noexcept nogil:
    return (
        distance(origin.at, target) >= origin.min_leg
        and dot(direction_to(origin.at, target), origin.heading) >= origin.least_cosine
    )


cdef double cost_to(const Actions* actions, const Turning* origin, Point target) noexcept nogil:
    cdef double cost = origin.cost + link_cost(actions.costs, origin.at, target)
    if origin.is_start:
        return cost
    return cost + cost_of_turn(actions.costs, origin.heading, direction_to(origin.at, target))


cdef void relax(Actions* actions, int links, const Turning* origin, int64_t node) noexcept nogil:
    """Try the link from origin to a node as the last of that many."""
    if node < 0 or not may_leave(origin, node_point(actions, node)):
        return
    cdef const Terminal* goal = &actions.request.goal
    cdef Point target = node_point(actions, node)
    if origin.is_start and distance(origin.at, target) < least_end_leg(
        actions.request, actions.costs, False, direction_to(origin.at, target)
    ):
        return
    cdef double course_deg = course_to(origin.at, target)
    cdef double turns_left_deg = (actions.request.max_links - links) * actions.request.max_turn_deg
    if apart_deg(course_deg, goal.course_deg) > goal.tolerance_deg + turns_left_deg:
        return
    cdef int cone = <int>((course_deg / 360 + 1) * actions.grid.headings) % actions.grid.headings
    cdef size_t index = node * actions.grid.headings + cone
    cdef State* state = &stage(actions, links)[index]
    if origin.cost >= state.cost:
        return
    cdef float cost = <float>min(cost_to(actions, origin, target), 1e38)
    if cost < min(state.cost, <float>1e38):
        state[0] = State(cost, origin.index)
        actions.fresh[index] = actions.extended = True


cdef void leave_start(Actions* actions) noexcept nogil:
    """The start is not a node, and its cone may be narrow: try every node of the row from it."""
    cdef Turning origin
    cdef int sample, x
    for sample in range(gate_samples(&actions.request.start, actions.grid.node_spacing)):
        origin = turning_at(actions, 0, sample)
        for x in range(actions.width):
            relax(actions, 1, &origin, <int64_t>actions.row * actions.width + x)


cdef void extend_state(Actions* actions, int32_t index) noexcept nogil:
    """Lengthen the state's link, which uses no further link."""
    cdef int links = actions.links, length
    cdef Turning origin = turning_at(actions, links - 1, stage(actions, links)[index].previous)
    cdef Point end = state_point(actions, links, index), along = direction_to(origin.at, end)
    for length in range(1, actions.grid.lengths + 1):
        relax(
            actions, links, &origin,
            nearest_node(actions, moved(end, along, length * actions.grid.length_step)),
        )


cdef void extend_row(Actions* actions) noexcept nogil:
    cdef int y = actions.row if actions.sweep & 1 else actions.height - 1 - actions.row
    cdef int count = actions.width * actions.grid.headings, i
    cdef int32_t index
    for i in range(count):
        index = y * count + (i if actions.sweep & 2 else count - 1 - i)
        if actions.fresh[index]:
            actions.fresh[index] = False
            extend_state(actions, index)


cdef void offer_finish(Actions* actions, const Turning* origin, Point goal) noexcept nogil:
    cdef Route route
    cdef int32_t index = origin.index
    cdef int links
    route.links = actions.links + 1
    route.points[route.links] = goal
    for links in range(actions.links, -1, -1):
        route.points[links] = state_point(actions, links, index)
        if links:
            index = stage(actions, links)[index].previous
    offer_route(actions.request, actions.costs, &route, actions.best)


cdef void finish_from(Actions* actions, const Turning* origin) noexcept nogil:
    """The goal is not a node either: try a last link straight to it."""
    cdef const Terminal* goal = &actions.request.goal
    cdef int samples = gate_samples(goal, actions.grid.node_spacing), sample
    cdef Point target
    for sample in range(samples):
        target = gate_sample(goal, sample, samples)
        if (
            may_leave(origin, target)
            and apart_deg(course_to(origin.at, target), goal.course_deg) <= goal.tolerance_deg
            and cost_to(actions, origin, target) < actions.best[actions.links + 1].cost
        ):
            offer_finish(actions, origin, target)


cdef void turn_from(Actions* actions, const Turning* origin) noexcept nogil:
    """Try the action grid: m turns up to the largest each way, and l lengths from the shortest."""
    cdef int each_way = actions.grid.turns // 2, turn, length
    cdef Point swing, along, heading = origin.heading
    cdef double reach
    for turn in range(-each_way, each_way + 1):
        if turn == 0:
            continue
        swing = direction_of(actions.request.max_turn_deg * turn / each_way)
        along = moved(moved(point(0, 0), heading, swing.y), point(heading.y, -heading.x), swing.x)
        for length in range(actions.grid.lengths):
            reach = origin.min_leg + length * actions.grid.length_step
            relax(
                actions, actions.links + 1, origin,
                nearest_node(actions, moved(origin.at, along, reach)),
            )


cdef void turn_row(Actions* actions) noexcept nogil:
    cdef int count = actions.width * actions.grid.headings
    cdef Turning origin
    cdef int32_t index
    for index in range(actions.row * count, (actions.row + 1) * count):
        if stage(actions, actions.links)[index].cost < INFINITY:
            origin = turning_at(actions, actions.links, index)
            finish_from(actions, &origin)
            if actions.links + 1 < actions.request.max_links:
                turn_from(actions, &origin)


cdef void clear_stage(Actions* actions, int links) noexcept nogil:
    cdef size_t index
    if links < actions.request.max_links:
        for index in range(actions.stage_states):
            stage(actions, links)[index] = State(INFINITY, 0)
            actions.fresh[index] = False


cdef void begin_actions(Actions* actions) noexcept nogil:
    """Call with the request, the costs and `best` set."""
    actions.task = LEAVING_START if actions.request.max_links > 1 else POLISHING
    actions.links, actions.row = 1, 0
    clear_stage(actions, 1)


cdef void end_pass(Actions* actions) noexcept nogil:
    """Every row has had the task; choose the next."""
    actions.row = 0
    if actions.task == TURNING:
        actions.links += 1
        actions.task = EXTENDING if actions.links < actions.request.max_links else POLISHING
        actions.sweep = 0
    elif actions.task == EXTENDING and actions.extended and actions.sweep + 1 < MOST_SWEEPS:
        actions.sweep += 1
    else:
        actions.task = TURNING
        clear_stage(actions, actions.links + 1)
    actions.extended = False


cdef bint advance_actions(Actions* actions) noexcept nogil:
    """Do one row's work, or polish one route. True when all is done."""
    if actions.task == POLISHING:
        polish_route(
            actions.request, actions.costs, actions.grid.node_spacing, &actions.best[actions.links]
        )
        actions.links -= 1
        return actions.links == 0
    if actions.task == LEAVING_START:
        leave_start(actions)
    elif actions.task == EXTENDING:
        extend_row(actions)
    else:
        turn_row(actions)
    actions.row += 1
    if actions.row == actions.height:
        end_pass(actions)
    return False


cdef inline int64_t row_work(const Actions* actions, int links_each) noexcept nogil:
    return 1 + <int64_t>actions.width * actions.grid.headings * links_each // 64


cdef int64_t action_work(const Actions* actions) noexcept nogil:
    """The price of the next task."""
    if actions.task == POLISHING:
        return polish_work(actions.costs.rows, actions.costs.cols, actions.links)
    if actions.task == LEAVING_START:
        return actions.width * gate_samples(&actions.request.start, actions.grid.node_spacing)
    if actions.task == EXTENDING:
        return row_work(actions, actions.grid.lengths)
    return row_work(actions, actions.grid.turns * actions.grid.lengths)


cdef int64_t most_action_work(const Actions* actions, Extent extent) noexcept nogil:
    """Call after reserve_actions for that extent."""
    cdef int64_t extending = MOST_SWEEPS * row_work(actions, actions.grid.lengths)
    cdef int64_t turning = row_work(actions, actions.grid.turns * actions.grid.lengths)
    cdef int64_t rows = actions.width * MAX_GATE_SAMPLES + extent.links * (extending + turning)
    cdef int64_t polishing = polish_work(extent.rows, extent.cols, extent.links)
    return actions.height * rows + extent.links * polishing
