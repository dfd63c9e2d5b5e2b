"""The cost of weighted polygons along a link, from where it crosses their edges."""

from libc.math cimport INFINITY

from cython_core.geometry cimport Point, clamp, cross, distance, dot, minus, moved, point
from cython_core.model cimport Edge, Scene


cdef struct Meeting:
    int sign      # +1 entering the polygon, -1 leaving it, 0 if the line misses the edge
    double share  # of the link that lies before the edge; beyond 0 to 1 if the link misses it


cdef inline Meeting meeting(const Edge* edge, Point origin, Point span) noexcept nogil:
    cdef Point to_tail = minus(edge.tail, origin)
    cdef double tail_side = cross(span, to_tail), head_side = cross(span, minus(edge.head, origin))
    # A vertex on the line counts as to its right for both its edges, so it is met once or never.
    if (tail_side > 0) == (head_side > 0):
        return Meeting(0, 0)
    cdef double share = cross(to_tail, minus(edge.head, edge.tail)) / (head_side - tail_side)
    return Meeting(1 if tail_side > 0 else -1, share)


cdef inline double share_beyond(Meeting met) noexcept nogil:
    return met.sign * (1 - clamp(met.share, 0, 1))


cdef inline double soft_polygon_weight(const Softening* softening, double weight) noexcept nogil:
    if weight == INFINITY:
        return softening.blocked
    return min(weight / softening.unit, softening.greatest)


cdef double polygon_weight(const Scene* scene, Point a, Point b) noexcept nogil:
    """The mean along a link of all finite polygon weights."""
    cdef double mean = 0, inside = 0
    cdef const Edge* edge
    cdef int index
    for index in range(scene.edge_count):
        edge = &scene.edges[index]
        inside += share_beyond(meeting(edge, a, minus(b, a)))
        # Shares cancel before they are weighted, or a huge weight would drown the others.
        if index == scene.edge_count - 1 or edge[1].weight != edge.weight:
            if edge.weight < INFINITY and inside > 1e-14:
                mean += inside * edge.weight
            inside = 0
    return mean


cdef double soft_polygon_cost(
    const Scene* scene, const Softening* softening, Point a, Point b
) noexcept nogil:
    """Crossing into or out of an obstacle costs a blocked cell, however thin the obstacle."""
    cdef double mean = 0, tolls = 0
    cdef Meeting met
    cdef int index
    for index in range(scene.edge_count):
        met = meeting(&scene.edges[index], a, minus(b, a))
        if met.sign:
            mean += share_beyond(met) * soft_polygon_weight(softening, scene.edges[index].weight)
            if scene.edges[index].weight == INFINITY and 0 <= met.share <= 1:
                tolls += softening.blocked
    return mean * distance(a, b) + tolls


cdef inline double gap_to_segment(Point at, Point a, Point b) noexcept nogil:
    cdef Point span = minus(b, a)
    cdef double share = dot(minus(at, a), span) / max(dot(span, span), 1e-300)
    return distance(at, moved(a, span, clamp(share, 0, 1)))


cdef inline bint ends_touch(const Edge* edge, Point a, Point b, double touch) noexcept nogil:
    if max(edge.tail.x, edge.head.x) < min(a.x, b.x) - touch:
        return False
    if min(edge.tail.x, edge.head.x) > max(a.x, b.x) + touch:
        return False
    return touch >= min(
        gap_to_segment(edge.tail, a, b), gap_to_segment(edge.head, a, b),
        gap_to_segment(a, edge.tail, edge.head), gap_to_segment(b, edge.tail, edge.head),
    )


cdef bint touches_obstacle(const Scene* scene, Point a, Point b, double touch) noexcept nogil:
    """Whether the segment, which may be a point, is in or near a polygon of infinite weight."""
    cdef Point span = minus(b, a) if distance(a, b) > 0 else point(touch, 0)
    cdef int index, depth = 0  # obstacles that hold a
    cdef Meeting met
    for index in range(scene.edge_count):
        if scene.edges[index].weight == INFINITY:
            met = meeting(&scene.edges[index], a, span)
            if (met.sign and 0 <= met.share <= 1) or ends_touch(&scene.edges[index], a, b, touch):
                return True
            if met.share < 0:
                depth += met.sign
    return depth > 0


cdef void add_polygons_to_row(
    const Scene* scene, const Softening* softening, Point origin, Point step, int count, float* row
) noexcept nogil:
    """Add to row[i] the mean soft weight along the i-th step from the origin."""
    cdef Meeting met
    cdef double change, position
    cdef int index, node
    for index in range(scene.edge_count):
        met = meeting(&scene.edges[index], origin, step)
        if met.sign and met.share < count:
            change = met.sign * soft_polygon_weight(softening, scene.edges[index].weight)
            position = max(met.share, 0.0)
            row[<int>position] += <float>(change * (<int>position + 1 - position))
            for node in range(<int>position + 1, count):
                row[node] += <float>change
