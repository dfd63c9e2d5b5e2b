"""Refinement in rounds: many drafts get a few steps, and the few that survive get many."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from cython_core.arena cimport Arena, take
from cython_core.arrival cimport offer_on_time
from cython_core.construct cimport snap_to_limits, without_turn
from cython_core.geometry cimport Point, distance, minus, moved
from cython_core.model cimport MAX_LINKS, Effort, Extent, Route
from cython_core.refine cimport Draft, begin_draft, refine_step, reserve_refiner
from cython_core.rules cimport offer_route

cdef enum:
    SPLITTING_ROUND = 2  # by its end the best drafts are near their local minima
    RELOCATING_ROUND = 3

# The share of its merit that a legal draft may yet save, for each cell of its reach.
cdef const double GAIN_A_CELL = 0.05
# A draft whose merit is over ALSO_RAN_MERIT times the best is only an alternative. It is left alone
# as soon as its steps are down to ALSO_RAN_REACH times the final reach.
cdef const double ALSO_RAN_MERIT = 1.02
cdef const double ALSO_RAN_REACH = 6


cdef int seed_quota(const Effort* effort, int links_to_spare) noexcept nogil:
    """Routes that use every link allowed tend to win, so they get the most seeds."""
    cdef int seeds = effort.seeds
    for _ in range(min(links_to_spare, 3)):
        seeds //= 3
    return max(seeds, 1)


cdef int survivors_of(const Effort* effort, int round_index) noexcept nogil:
    cdef int survivors = effort.seeds
    for _ in range(round_index):
        survivors = 2 * survivors // 3
    return survivors


cdef int most_drafts(const Effort* effort, int max_links) noexcept nogil:
    cdef int count = max_links, links_to_spare  # max_links for add_splits
    for links_to_spare in range(max_links):
        count += seed_quota(effort, links_to_spare)
    return count


cdef void reserve_drafts(
    Drafts* drafts, Arena* arena, const Effort* effort, int max_links
) noexcept nogil:
    reserve_refiner(&drafts.refiner, arena, max_links)
    drafts.items = <Draft*>take(arena, most_drafts(effort, max_links), sizeof(Draft))


cdef void forget_records(Drafts* drafts) noexcept nogil:
    """Call when the map changes, since merits on two maps do not compare."""
    cdef int links
    for links in range(MAX_LINKS + 1):
        drafts.records[links] = INFINITY


cdef inline void note_record(Drafts* drafts, const Draft* draft) noexcept nogil:
    cdef int links
    for links in range(draft.route.links, MAX_LINKS + 1):
        drafts.records[links] = min(drafts.records[links], draft.merit)


cdef inline bint is_settled(const Drafts* drafts, const Draft* draft) noexcept nogil:
    cdef double final_reach = drafts.effort.final_reach
    if draft.merit > ALSO_RAN_MERIT * drafts.records[<int>MAX_LINKS]:
        final_reach *= ALSO_RAN_REACH
    return draft.legal and draft.reach < final_reach


cdef void add_draft(Drafts* drafts, const Route* route) noexcept nogil:
    cdef Draft* draft = &drafts.items[drafts.count]
    drafts.count += 1
    drafts.dice += 1
    draft.route = route[0]
    begin_draft(&drafts.refiner, draft, drafts.first_reach, drafts.dice)


cdef inline bint offer(Drafts* drafts, const Route* route) noexcept nogil:
    return offer_route(drafts.refiner.request, drafts.refiner.costs, route, drafts.best)


cdef void improve_draft(Drafts* drafts, Draft* draft) noexcept nogil:
    """Give the draft one round of steps, and offer what comes of it."""
    if is_settled(drafts, draft):
        return
    for _ in range(drafts.effort.steps_per_round):
        refine_step(&drafts.refiner, draft)
    draft.legal = offer(drafts, &draft.route) or offer_on_time(
        drafts.refiner.request, drafts.refiner.costs, &draft.route, drafts.best
    )
    if draft.legal:
        note_record(drafts, draft)
    cdef Route snapped = draft.route
    if not draft.legal and snap_to_limits(drafts.refiner.request, &snapped):
        offer(drafts, &snapped)


cdef void sort_by_merit(Drafts* drafts) noexcept nogil:
    cdef Draft* items = drafts.items
    cdef int place, other, least
    for place in range(drafts.count):
        least = place
        for other in range(place + 1, drafts.count):
            if items[other].merit < items[least].merit:
                least = other
        items[place], items[least] = items[least], items[place]


cdef inline bint is_hopeless(const Draft* draft, const Draft* leader) noexcept nogil:
    """Whether it is still deep in a hazard, as most routes with too few links are."""
    return not draft.legal and draft.merit > 8 * leader.merit


cdef inline bint is_outrun(const Drafts* drafts, const Draft* draft) noexcept nogil:
    """Whether steps of its size are too small to catch up a legal draft with no more links."""
    cdef double record = drafts.records[draft.route.links]
    return draft.legal and draft.merit > record * (1 + GAIN_A_CELL * draft.reach)


cdef void cull(Drafts* drafts, int survivors, bint strictly) noexcept nogil:
    """Keep that many of the best, and the leader for each number of links.

    With `strictly`, hopeless drafts go, and a leader must beat every draft with fewer links.
    """
    cdef uint64_t led = 0, links_bit
    cdef int rank, kept = 0
    sort_by_merit(drafts)
    for rank in range(drafts.count):
        if strictly and is_hopeless(&drafts.items[rank], &drafts.items[0]):
            continue
        if rank and is_outrun(drafts, &drafts.items[rank]):
            continue
        links_bit = (<uint64_t>1) << drafts.items[rank].route.links
        if rank < survivors or not led & (2 * links_bit - 1 if strictly else links_bit):
            led |= links_bit
            drafts.items[kept] = drafts.items[rank]
            kept += 1
    drafts.count = kept


cdef void add_splits(Drafts* drafts, const Route* route) noexcept nogil:
    """Add a copy of the route for each link that can be cut in two, with that link cut."""
    cdef Route split = route[0]
    cdef double least_half = 0.9 * drafts.refiner.request.min_leg  # refinement can add the rest
    cdef int link
    split.links += 1
    for link in range(route.links - 1, -1, -1):
        split.points[link + 2] = route.points[link + 1]
        split.points[link + 1] = moved(
            route.points[link], minus(route.points[link + 1], route.points[link]), 0.5
        )
        if distance(split.points[link], split.points[link + 1]) > least_half:
            add_draft(drafts, &split)
            improve_draft(drafts, &drafts.items[drafts.count - 1])


cdef void split_runner_up(Drafts* drafts) noexcept nogil:
    """The best route with a link to spare is a good guess at the best that uses them all."""
    cdef int rank
    for rank in range(drafts.count):
        if drafts.items[rank].route.links == drafts.refiner.request.max_links - 1:
            add_splits(drafts, &drafts.items[rank].route)
            return


cdef inline double detour_at(const Route* route, int turn) noexcept nogil:
    cdef Point before = route.points[turn - 1], at = route.points[turn]
    cdef Point after = route.points[turn + 1]
    return distance(before, at) + distance(at, after) - distance(before, after)


cdef void relocate_a_turn(Drafts* drafts) noexcept nogil:
    """Try the leader's least useful turn on each other link, where no step could move it."""
    if drafts.count == 0 or drafts.items[0].route.links < 3:
        return
    cdef const Route* route = &drafts.items[0].route
    cdef int idlest = 1, turn
    for turn in range(2, route.links):
        if detour_at(route, turn) < detour_at(route, idlest):
            idlest = turn
    cdef Route shorter = without_turn(route, idlest)
    add_splits(drafts, &shorter)


cdef inline bint splits_after(const Drafts* drafts, int round_index) noexcept nogil:
    return drafts.effort.splits_links and SPLITTING_ROUND <= round_index <= RELOCATING_ROUND


cdef void end_round(Drafts* drafts, int round_index) noexcept nogil:
    cull(drafts, survivors_of(drafts.effort, round_index), round_index >= 1)
    if not splits_after(drafts, round_index):
        return
    if round_index == SPLITTING_ROUND:
        split_runner_up(drafts)
    else:
        relocate_a_turn(drafts)


cdef inline int64_t round_work(const Effort* effort, Extent extent, bint flies) noexcept nogil:
    """The price of one round for one draft with extent.links links."""
    cdef int per_link = 4 if flies else 1
    cdef int per_step = per_link * extent.links + (extent.rows + extent.cols) // 48
    return effort.steps_per_round * (per_step + effort.route_samples)


cdef int64_t draft_work(const Drafts* drafts, const Draft* draft) noexcept nogil:
    if is_settled(drafts, draft):
        return 1
    cdef Extent extent = Extent(drafts.refiner.costs.rows, drafts.refiner.costs.cols, 0)
    extent.links = draft.route.links
    return round_work(drafts.effort, extent, drafts.refiner.costs.flying != NULL)


cdef int64_t round_end_work(const Drafts* drafts, int round_index) noexcept nogil:
    cdef Extent extent = Extent(drafts.refiner.costs.rows, drafts.refiner.costs.cols, 0)
    extent.links = drafts.refiner.request.max_links
    if not splits_after(drafts, round_index):
        return 1
    return extent.links * round_work(drafts.effort, extent, drafts.refiner.costs.flying != NULL)


cdef int64_t most_refinement_work(const Effort* effort, Extent extent, bint flies) noexcept nogil:
    """The most work that refinement takes in one attempt."""
    cdef int64_t draft_rounds = most_drafts(effort, extent.links)
    cdef int round_index
    for round_index in range(effort.rounds - 1):
        draft_rounds += survivors_of(effort, round_index) + extent.links
    draft_rounds += 4 * extent.links  # two sets of splits, each with two rounds before a cull
    return draft_rounds * round_work(effort, extent, flies) + effort.rounds
