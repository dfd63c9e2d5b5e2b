"""The costs of links that the caller chooses: exactly, and as refinement weighs them."""

import numpy as np

from cython_core.arena cimport ALIGNMENT, Arena, open_arena
from cython_core.costmap cimport CostMap, link_cost, load_map, reserve_map
from cython_core.dispatch cimport fastest_kernels
from cython_core.geometry cimport point
from cython_core.kernels cimport CHOICES, Choices, Links
from cython_core.model cimport Edge, Scene


def price_links(
    const double[:, ::1] weights not None, const double[:, ::1] edges not None,
    bint scan_converted, const double[:, ::1] links not None, double[::1] prices not None,
):
    """Each row of `links` is a tail and a head, in cells. A link off the map is blocked."""
    if links.shape[1] != 4 or links.shape[0] != prices.shape[0]:
        raise ValueError("links must be (n, 4), with a price for each")
    cdef CostMap costs  # the exact cost reads none of the running sums
    costs.flying = NULL
    costs.rows, costs.cols = weights.shape[0], weights.shape[1]
    costs.scene = Scene(
        costs.rows, costs.cols, &weights[0, 0], edges.shape[0], NULL, scan_converted, NULL
    )
    if edges.shape[0]:
        costs.scene.edges = <const Edge*>&edges[0, 0]
    cdef Py_ssize_t i
    with nogil:
        for i in range(links.shape[0]):
            prices[i] = link_cost(
                &costs, point(links[i, 0], links[i, 1]), point(links[i, 2], links[i, 3])
            )


cdef Choices choices_on(const CostMap* costs, const double[:, :] points) except *:
    cdef Choices choices
    cdef int i
    if points.shape[0] != CHOICES or points.shape[1] != 2:
        raise ValueError(f"there must be {CHOICES} points")
    choices.count = CHOICES
    for i in range(CHOICES):
        choices.x[i], choices.y[i] = points[i, 0], points[i, 1]
        if not (0 <= choices.x[i] < costs.cols and 0 <= choices.y[i] < costs.rows):
            raise ValueError("each point must be on the map")
    return choices


def bundle_means(const double[:, ::1] weights not None, tails, heads):
    """[tail, head]: the mean soft weight between each of eight tails and each of eight heads.

    Only tests call this. It lets them hold the kernel weigh_links to an independent integral.
    """
    cdef CostMap costs
    cdef Arena arena = Arena(NULL, ALIGNMENT)
    reserve_map(&costs, &arena, weights.shape[0], weights.shape[1])
    cdef Choices first = choices_on(&costs, tails), last = choices_on(&costs, heads)
    cdef unsigned char[::1] memory = np.empty(arena.used, np.uint8)
    arena = open_arena(&memory[0], arena.used)
    reserve_map(&costs, &arena, costs.rows, costs.cols)
    costs.scene = Scene(costs.rows, costs.cols, &weights[0, 0], 0, NULL, False, NULL)
    load_map(&costs, point(first.x[0], first.y[0]), point(last.x[0], last.y[0]))
    cdef Links links
    links.length, links.merit = np.ones((CHOICES, CHOICES)), np.zeros((CHOICES, CHOICES))
    fastest_kernels().weigh_links(&costs, &first, &last, &links)
    return np.array(links.merit)
