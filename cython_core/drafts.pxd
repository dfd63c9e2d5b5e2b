# The drafts, which are the routes that compete in refinement. Each round drops the worst.

from libc.stdint cimport int64_t, uint32_t

from cython_core.arena cimport Arena
from cython_core.model cimport MAX_LINKS, Effort, Extent, Route
from cython_core.refine cimport Draft, Refiner


cdef struct Drafts:
    const Effort* effort
    Refiner refiner
    Route* best         # [links]: where legal routes are offered
    double first_reach
    uint32_t dice       # gives each draft its own sequence of moves
    double records[MAX_LINKS + 1]  # [links]: the least merit of a legal draft with at most so many
    int count
    Draft* items


cdef int seed_quota(const Effort* effort, int links_to_spare) noexcept nogil
cdef void reserve_drafts(
    Drafts* drafts, Arena* arena, const Effort* effort, int max_links
) noexcept nogil
cdef void forget_records(Drafts* drafts) noexcept nogil
cdef void add_draft(Drafts* drafts, const Route* route) noexcept nogil
cdef void improve_draft(Drafts* drafts, Draft* draft) noexcept nogil
cdef void end_round(Drafts* drafts, int round_index) noexcept nogil
cdef int64_t draft_work(const Drafts* drafts, const Draft* draft) noexcept nogil
cdef int64_t round_end_work(const Drafts* drafts, int round_index) noexcept nogil
cdef int64_t most_refinement_work(const Effort* effort, Extent extent, bint flies) noexcept nogil
