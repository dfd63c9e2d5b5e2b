"""The exact cost of links that the caller chooses, for routes over a fixed set of points."""

from cython_core.costmap cimport CostMap, link_cost
from cython_core.geometry cimport point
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
