"""The order of a search: test the ends, propose routes, refine them, and perhaps try again."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from cython_core.actions cimport (
    action_work, advance_actions, begin_actions, most_action_work, reserve_actions,
)
from cython_core.arena cimport ALIGNMENT, Arena, open_arena, take
from cython_core.assessment cimport least_weight
from cython_core.construct cimport offer_direct_routes, offer_plain_routes, offer_shortcuts
from cython_core.costmap cimport load_map, reserve_map
from cython_core.drafts cimport (
    draft_work, end_round, forget_records, improve_draft, most_refinement_work, reserve_drafts,
    round_end_work,
)
from cython_core.fields cimport block_within, measure_clearance, paint_layer, reserve_fields
from cython_core.flight cimport Airspeeds, Environment, Flight
from cython_core.gates cimport half_width
from cython_core.geometry cimport direction_of
from cython_core.kernels cimport Kernels
from cython_core.lines cimport (
    BIASES, advance_lines, begin_lines, beginning_work, lines_work, most_lines_work, reserve_lines,
)
from cython_core.model cimport (
    CONES_OUT_OF_REACH, FOUND, GOAL_BLOCKED, NONE_FOUND, SEARCHING, START_BLOCKED, SURVEYED,
    Effort, Extent, Request, Route, Scene,
)
from cython_core.plane cimport true_length
from cython_core.refine cimport prepare_refiner
from cython_core.rules cimport appraise, cones_in_reach, is_walled_in
from cython_core.timing cimport guess_for, passing_at
from cython_core.trajectory cimport Flying, reserve_trajectory, set_flight
from cython_core.winds cimport WindGrid

cdef const double FIRST_REACH = 0.7  # in nodes: about how far a traced point is from its place
cdef const double AS_HOPED = 1.01    # a route may cost this many times the tables' estimate


cdef inline double guessed_detour(int attempt) noexcept nogil:
    """For each attempt of a flight, the route's guessed length over the straight line's."""
    return 1.1 if attempt == 0 else 1.35 if attempt == 1 else 1.02 if attempt == 2 else 1.8


cdef inline bint uses_action_grid(const Effort* effort) noexcept nogil:
    return effort.action_grid.node_spacing > 0


cdef Search* lay_out(
    Arena* arena, Search* measured, Extent extent, const Effort* effort, bint flies
) noexcept nogil:
    """Carve a search out of the arena. One without memory lays out `measured` instead."""
    cdef Search* search = <Search*>take(arena, 1, sizeof(Search))
    if search == NULL:
        search = measured
    search.best = <Route*>take(arena, extent.links + 1, sizeof(Route))
    reserve_map(&search.costs, arena, extent.rows, extent.cols)
    search.costs.flying = NULL
    if flies:
        search.costs.flying = &search.flying
        reserve_trajectory(&search.flying.trajectory, arena, extent.links, effort.leg_chords)
        reserve_fields(&search.fields, arena, extent.rows, extent.cols)
    if uses_action_grid(effort):
        reserve_actions(&search.actions, arena, extent, &effort.action_grid)
    else:
        reserve_lines(&search.lines, arena, extent, effort)
        reserve_drafts(&search.drafts, arena, effort, extent.links)
    return search


cdef size_t size_for(Extent extent, const Effort* effort, bint flies) noexcept nogil:
    """The workspace's size. It never falls as the extent grows, so it serves any smaller one."""
    cdef Search search
    cdef Arena arena = Arena(NULL, ALIGNMENT)  # so that the workspace may begin anywhere
    lay_out(&arena, &search, extent, effort, flies)
    return arena.used


cdef size_t workspace_size(Extent extent, const Effort* effort) noexcept nogil:
    return size_for(extent, effort, False)


cdef size_t flight_workspace_size(Extent extent, const Effort* effort) noexcept nogil:
    return size_for(extent, effort, True)


cdef inline int64_t loading_work(int rows, int cols) noexcept nogil:
    return 1 + <int64_t>rows * cols // 256


cdef inline int64_t measuring_work(int rows, int cols) noexcept nogil:
    return 2 * loading_work(rows, cols)


cdef inline int lines_factor(const Effort* effort) noexcept nogil:
    """The factor on the tables' price, which is higher if cost depends on place and heading."""
    return 3 if effort.route_samples else 1


cdef int64_t most_attempt_work(Extent extent, const Effort* effort, bint flies) noexcept nogil:
    cdef Search search
    cdef Arena arena = Arena(NULL, 0)
    lay_out(&arena, &search, extent, effort, flies)
    if uses_action_grid(effort):
        return most_action_work(&search.actions, extent)
    return (
        lines_factor(effort) * most_lines_work(&search.lines, effort, extent.links)
        + most_refinement_work(effort, extent, flies)
    )


cdef int64_t worst_case_work(Extent extent, const Effort* effort) noexcept nogil:
    """No request within the extent costs more."""
    cdef int attempts = 1 if uses_action_grid(effort) else BIASES
    return loading_work(extent.rows, extent.cols) + attempts * most_attempt_work(
        extent, effort, False
    )


cdef int64_t worst_case_flight_work(Extent extent, const Effort* effort, int layers) noexcept nogil:
    """No flight within the extent, in an environment of that many layers, costs more."""
    cdef int64_t fields = layers * loading_work(extent.rows, extent.cols)
    fields += measuring_work(extent.rows, extent.cols)
    return OPENING_WORK + BIASES * (fields + most_attempt_work(extent, effort, True))


cdef void connect_parts(Search* search, const Kernels* kernels) noexcept nogil:
    search.lines.tables.request = search.drafts.refiner.request = &search.request
    search.lines.tables.kernels = search.drafts.refiner.kernels = kernels
    search.lines.tables.surveys = False
    search.drafts.refiner.costs = search.actions.costs = &search.costs
    search.drafts.effort = &search.effort
    search.drafts.best = search.actions.best = search.best
    search.actions.request = &search.request


cdef void forget_routes(Search* search) noexcept nogil:
    cdef int links
    for links in range(search.request.max_links + 1):
        search.best[links].links = 0
        search.best[links].cost = INFINITY


cdef Search* begin(
    void* workspace, const Scene* scene, const Request* request, const Effort* effort,
    const Kernels* kernels, bint flies,
) noexcept nogil:
    """Set a search up without doing any of its work. Whatever the workspace held does not matter.

    The layout follows the request alone, so the answer does not depend on spare capacity.
    """
    cdef Extent extent = Extent(scene.rows, scene.cols, request.max_links)
    cdef Arena arena = open_arena(workspace, size_for(extent, effort, flies))
    cdef Search* search = lay_out(&arena, NULL, extent, effort, flies)
    search.request, search.effort, search.costs.scene = request[0], effort[0], scene[0]
    connect_parts(search, kernels)
    forget_routes(search)
    search.outcome, search.phase = SEARCHING, LOADING
    search.attempt = search.work = search.credit = 0
    return search


cdef Search* begin_search(
    void* workspace, const Scene* scene, const Request* request, const Effort* effort,
    const Kernels* kernels,
) noexcept nogil:
    return begin(workspace, scene, request, effort, kernels, False)


cdef Search* begin_flight(
    void* workspace, const Scene* scene, const Environment* environment, const WindGrid* winds,
    const Flight* flight, const Airspeeds* airspeeds, const Request* request, const Effort* effort,
    const Kernels* kernels,
) noexcept nogil:
    """The scene has the environment's size, and no weights or edges: the search paints its own."""
    cdef Search* search = begin(workspace, scene, request, effort, kernels, True)
    set_flight(&search.flying, environment, winds, flight, airspeeds)
    search.flying.route_samples = effort.route_samples
    search.costs.scene.weights = search.fields.weights
    return search


cdef void make_survey(Search* search) noexcept nogil:
    """Turn a default search, just begun, into one that ignores its goal and ends SURVEYED."""
    search.lines.tables.surveys = True


cdef void open_request(Search* search) noexcept nogil:
    """Settle the outcome if it is evident; otherwise get ready to refine, and try one link."""
    cdef const Request* request = &search.request
    forget_routes(search)
    if is_walled_in(&search.costs, &request.start, True):
        search.outcome = START_BLOCKED
    elif is_walled_in(&search.costs, &request.goal, False):
        search.outcome = GOAL_BLOCKED
    elif not cones_in_reach(request, request.max_links):
        search.outcome = CONES_OUT_OF_REACH
    else:
        search.outcome = SEARCHING
        search.drafts.dice = 0
        prepare_refiner(&search.drafts.refiner)
        offer_direct_routes(request, &search.costs, search.best)


cdef bint is_proved(const Search* search) noexcept nogil:
    """Whether a flight's single link is so near the least possible cost that more cannot pay."""
    cdef const Request* request = &search.request
    cdef const Flying* flying = search.costs.flying
    cdef double length = true_length(&flying.flight.plane, request.start.at, request.goal.at)
    length -= half_width(&request.start) + half_width(&request.goal)
    return search.best[1].cost <= least_weight(flying) * length * (1 + worth_a_leg())


cdef void open_search(Search* search) noexcept nogil:
    if not search.lines.tables.surveys:
        open_request(search)
    elif is_walled_in(&search.costs, &search.request.start, True):
        search.outcome = START_BLOCKED


cdef void price_routes(Search* search, bint estimates) noexcept nogil:
    """Price all a flight's best routes alike: by estimate while searching, exactly at the end."""
    cdef int links
    if search.costs.flying == NULL:
        return
    search.costs.flying.estimates = estimates
    for links in range(1, search.request.max_links + 1):
        if search.best[links].links:
            appraise(&search.request, &search.costs, &search.best[links])


cdef void start_proposing(Search* search) noexcept nogil:
    """Begin to propose routes. The scene must have its weights by now."""
    load_map(&search.costs, search.request.start.at, search.request.goal.at)
    forget_records(&search.drafts)
    search.phase = STARTING
    price_routes(search, True)
    if uses_action_grid(&search.effort):
        search.phase = ACTING
        begin_actions(&search.actions)
    elif not search.lines.tables.surveys:
        offer_plain_routes(&search.request, &search.costs, search.best)


cdef const Route* cheapest_route(const Search* search) noexcept nogil:
    cdef const Route* cheapest = &search.best[0]
    cdef int links
    for links in range(1, search.request.max_links + 1):
        if search.best[links].cost < cheapest.cost:
            cheapest = &search.best[links]
    return cheapest


cdef void start_painting(Search* search) noexcept nogil:
    """Guess the times of passing: by the best route so far, or else by this attempt's detour."""
    cdef Flying* flying = search.costs.flying
    cdef const Route* route = cheapest_route(search)
    cdef double length = 0
    cdef int link
    for link in range(route.links):
        length += true_length(&flying.flight.plane, route.points[link], route.points[link + 1])
    if search.attempt == 0 or route.links == 0:
        length = true_length(&flying.flight.plane, search.request.start.at, search.request.goal.at)
        length *= guessed_detour(search.attempt)
    search.fields.guess = guess_for(flying, &search.request, length)
    search.fields.guess.is_wary = search.attempt == BIASES - 1 and route.links == 0
    flying.map_s = passing_at(&search.fields.guess, search.request.goal.at).time_s / 2
    search.phase, search.next_layer = PAINTING, 0


cdef void load(Search* search) noexcept nogil:
    if search.costs.flying != NULL and search.costs.scene.scan_converted:
        start_painting(search)  # a scanned cost needs the painted cells, even for one link
        return
    open_search(search)
    if search.outcome != SEARCHING:
        return
    if search.costs.flying == NULL:
        start_proposing(search)
    elif is_proved(search):
        search.outcome = FOUND
    else:
        start_painting(search)


cdef void paint_next_layer(Search* search) noexcept nogil:
    paint_layer(&search.fields, search.next_layer)
    search.next_layer += 1
    if search.next_layer == search.costs.flying.environment.layer_count:
        search.phase = MEASURING


cdef void finish_fields(Search* search) noexcept nogil:
    measure_clearance(&search.fields)
    if search.costs.scene.scan_converted and search.attempt == 0:
        open_search(search)
    # The action grid ignores arcs, so each further attempt keeps a wider buffer for them.
    cdef double inside = 1 - direction_of(search.request.max_turn_deg / 2).y
    if uses_action_grid(&search.effort):
        block_within(
            &search.fields, search.attempt * inside * search.costs.flying.flight.aircraft.radius / 2
        )
    if search.outcome == SEARCHING:
        start_proposing(search)


cdef void start_attempt(Search* search) noexcept nogil:
    begin_lines(&search.lines, &search.costs, &search.fields, &search.effort, search.attempt)
    search.drafts.count = 0
    search.drafts.first_reach = FIRST_REACH * search.lines.raster.pitch
    search.phase, search.round_index, search.next_draft = PROPOSING, 0, 0


cdef bint has_route(const Search* search) noexcept nogil:
    return cheapest_route(search).links > 0


cdef int attempts_wanted(const Search* search) noexcept nogil:
    """More attempts are made if the raster was coarsened and its tables underpriced the route."""
    cdef bint is_in_doubt = cheapest_route(search).cost > AS_HOPED * search.lines.hoped_cost
    if search.lines.is_coarsened and is_in_doubt:
        return search.effort.coarse_attempts
    return search.effort.attempts


cdef void end_attempt(Search* search) noexcept nogil:
    """Every bias is tried before the answer is "no route", unless only the time is missed."""
    cdef const Flying* flying = search.costs.flying
    cdef bint acts = uses_action_grid(&search.effort)
    offer_shortcuts(&search.request, &search.costs, search.best)
    search.attempt, search.phase = search.attempt + 1, STARTING
    cdef bint is_enough = acts or search.attempt >= attempts_wanted(search)
    if is_enough and has_route(search):
        search.outcome = FOUND
    elif search.attempt == BIASES or (acts and flying == NULL):
        search.outcome = NONE_FOUND
    elif flying != NULL and is_enough and flying.nearest_miss.links:
        search.outcome = NONE_FOUND
    elif flying != NULL and (acts or not flying.flight.is_steady):
        start_painting(search)
    if search.outcome == FOUND:
        price_routes(search, False)


cdef void advance_refinement(Search* search) noexcept nogil:
    if search.next_draft < search.drafts.count:
        improve_draft(&search.drafts, &search.drafts.items[search.next_draft])
        search.next_draft += 1
        return
    end_round(&search.drafts, search.round_index)
    search.round_index, search.next_draft = search.round_index + 1, 0
    if search.round_index == search.effort.rounds:
        end_attempt(search)


cdef void do_task(Search* search) noexcept nogil:
    if search.phase == LOADING:
        load(search)
    elif search.phase == PAINTING:
        paint_next_layer(search)
    elif search.phase == MEASURING:
        finish_fields(search)
    elif search.phase == STARTING:
        start_attempt(search)
    elif search.phase == REFINING:
        advance_refinement(search)
    elif search.phase == ACTING:
        if advance_actions(&search.actions):
            end_attempt(search)
    elif advance_lines(&search.lines, &search.drafts):
        search.phase = REFINING
        if search.lines.tables.surveys:
            search.outcome = SURVEYED


cdef int64_t task_work(const Search* search) noexcept nogil:
    if search.phase == LOADING and search.costs.flying != NULL:
        return OPENING_WORK
    if search.phase == LOADING or search.phase == PAINTING:
        return loading_work(search.costs.rows, search.costs.cols)
    if search.phase == MEASURING:
        return measuring_work(search.costs.rows, search.costs.cols)
    if search.phase == STARTING:
        return lines_factor(&search.effort) * beginning_work(&search.lines)
    if search.phase == PROPOSING:
        return lines_factor(&search.effort) * lines_work(&search.lines, &search.effort)
    if search.phase == ACTING:
        return action_work(&search.actions)
    if search.next_draft < search.drafts.count:
        return draft_work(&search.drafts, &search.drafts.items[search.next_draft])
    return round_end_work(&search.drafts, search.round_index)


cdef bint run_search(Search* search, int64_t budget) noexcept nogil:
    """Grant that many more units, and do the tasks that the credit covers. True when done.

    Every task costs at least one unit, which bounds the loop. How the budget is sliced changes
    nothing.
    """
    cdef int64_t price
    search.credit += budget
    while search.outcome == SEARCHING:
        price = task_work(search)
        if price > search.credit:
            return False
        search.credit -= price
        search.work += price
        do_task(search)
    return True
