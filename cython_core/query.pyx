"""Routes and costs from the source of a survey to anywhere."""

from libc.math cimport INFINITY

from cython_core.construct cimport offer_shortcuts
from cython_core.drafts cimport add_draft, improve_draft
from cython_core.geometry cimport apart_deg, point
from cython_core.model cimport FOUND, NONE_FOUND, SEARCHING, Route, Terminal
from cython_core.raster cimport UNREACHED_FROM, Code, Raster, decode, node_under
from cython_core.refine cimport Draft
from cython_core.rules cimport cones_in_reach
from cython_core.search cimport Search, has_route, open_request
from cython_core.tables cimport FROM_START, Sources, Tables, heading_deg, table_of
from cython_core.trace cimport trace_from_start

cdef enum:
    MOST_CANDIDATES = 12
    PATIENCE_ROUNDS = 4  # after these, a draft that is still deep in a hazard is given up


cdef struct Candidate:
    int rank  # orders candidates by cost code, then links, then heading
    int links
    int heading


cdef Candidate next_candidate(const Search* search, size_t node, int after_rank) noexcept nogil:
    """The cheapest way into the goal's cone that ranks after a given one; 0 links if none."""
    cdef const Tables* tables = &search.lines.tables
    cdef const Terminal* goal = &search.request.goal
    cdef double reach_deg = goal.tolerance_deg + 0.501 * tables.step_deg
    cdef Candidate best = Candidate(UNREACHED_FROM << 14, 0, 0)
    cdef const Code* table
    cdef int links, heading, rank
    for heading in range(tables.headings):
        if apart_deg(heading_deg(tables, heading), goal.course_deg) > reach_deg:
            continue
        for links in range(2, search.request.max_links + 1):
            table = table_of(tables, FROM_START, links, heading)
            if table != NULL:
                rank = table[node] << 14 | links << 8 | heading
                if after_rank < rank < best.rank:
                    best = Candidate(rank, links, heading)
    return best


cdef bint mend(Search* search, const Route* route) noexcept nogil:
    """Refine the route just long enough to have a legal one of its number of links."""
    search.drafts.count = 0
    add_draft(&search.drafts, route)
    cdef Draft* draft = search.drafts.items
    cdef int rounds
    for rounds in range(1, search.effort.rounds + 1):
        improve_draft(&search.drafts, draft)
        if search.best[route.links].links:
            return True
        if rounds >= PATIENCE_ROUNDS and draft.merit > 4 * route.cost + search.costs.soft.blocked:
            break
    return False


cdef void answer_query(Search* search, const Terminal* goal, int max_links) noexcept nogil:
    """Set search.outcome and search.best. The answer does not depend on earlier queries."""
    search.request.goal, search.request.max_links = goal[0], max_links
    open_request(search)
    if search.outcome != SEARCHING:
        return
    cdef size_t node = node_under(&search.lines.raster, goal.at)
    cdef Candidate candidate = Candidate(-1, 0, 0)
    cdef Route route
    for _ in range(MOST_CANDIDATES):
        candidate = next_candidate(search, node, candidate.rank)
        if candidate.links == 0:
            break
        route.cost = decode(candidate.rank >> 14) * search.lines.raster.pitch
        if (
            cones_in_reach(&search.request, candidate.links)
            and trace_from_start(
                &search.lines.tables, candidate.links, node, candidate.heading, &route
            )
            and mend(search, &route)
        ):
            break
    offer_shortcuts(&search.request, &search.costs, search.best)
    search.outcome = FOUND if has_route(search) else NONE_FOUND


cdef void estimate_reach(Search* search, int links, double* costs) noexcept nogil:
    """Fill costs[row][col] with the tables' least cost over exactly that many links."""
    cdef Tables* tables = &search.lines.tables
    cdef const Raster* raster = &search.lines.raster
    cdef Sources sources
    cdef int heading, row, col
    sources.count = 0
    for heading in range(tables.headings):
        sources.tables[sources.count] = table_of(tables, FROM_START, links, heading)
        sources.count += sources.tables[sources.count] != NULL
    tables.kernels.least_of(sources.tables, sources.count, raster.nodes, tables.entry)
    cdef double scale = search.costs.soft.unit * raster.pitch
    cdef Code code
    for row in range(search.costs.rows):
        for col in range(search.costs.cols):
            code = tables.entry[node_under(raster, point(col + 0.5, row + 0.5))]
            costs[<size_t>row * search.costs.cols + col] = (
                (decode(code) - 1) * scale if code < UNREACHED_FROM else INFINITY
            )
