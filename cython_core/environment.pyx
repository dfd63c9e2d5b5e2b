"""Python's door to an environment: indexing it, and pricing or drawing outside a search."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport uint16_t

from cython_core.assessment cimport is_chord_clear, mean_weight
from cython_core.circles cimport Circles
from cython_core.flight cimport Environment, Layer
from cython_core.geometry cimport (
    Point, Span, clamp, first_index, minus, moved, past_index, point, widen,
)
from cython_core.patches cimport (
    Chord, Patch, Patches, Quad, groups_for, index_patches, mean_of, patches_at,
    shape_at, span_on_row, y_span,
)
from cython_core.plane cimport Plane
from cython_core.sheets cimport Sheet
from cython_core.winds cimport Axis, WindGrid, WindNode

# The two structs of patches.pxd that Python fills in.
PATCH = np.dtype(
    [("corners", "f8", (4, 2)), ("velocities", "f8", (4, 2))]
    + [(name, "f8") for name in "margin growth first_s last_s floor_ft ceiling_ft weight".split()]
    + [("level", "i4"), ("source", "i4")]
)
CHORD = np.dtype(
    [("tail", "f8", 2), ("head", "f8", 2)]
    + [(name, "f8") for name in "tail_s head_s slack_s early_s late_s".split()]
    + [("low_ft", "f8"), ("high_ft", "f8"), ("buffer", "f8")]
)
if (PATCH.itemsize, CHORD.itemsize) != (sizeof(Patch), sizeof(Chord)):
    raise ImportError("the array types do not match the core's structs")


cdef const unsigned char[::1] bytes_of(array, dtype):
    if array.dtype != dtype:
        raise TypeError(f"the array must be of type {dtype}")
    return np.ascontiguousarray(array).view(np.uint8)


cdef inline const void* first_of(const unsigned char[::1] items) noexcept:
    return &items[0] if items.shape[0] else NULL


cdef uint16_t hilbert_key(Point at, double size) noexcept nogil:
    """How far along Hilbert's curve through a square of that size the point lies."""
    cdef int x = <int>clamp(256 * at.x / size, 0, 255), y = <int>clamp(256 * at.y / size, 0, 255)
    cdef int key = 0, bit, east, north, swapped, flipped
    for bit in range(7, -1, -1):
        east, north = x >> bit & 1, y >> bit & 1
        key = 4 * key + (3 * east ^ north)
        # In the south the two change places, and in the south-east they are mirrored too.
        # Masks do that, since no branch on these bits can be predicted.
        swapped, flipped = (x ^ y) & (north - 1), -east & (north - 1)
        x, y = x ^ swapped ^ flipped, y ^ swapped ^ flipped
    return key


cdef order_of(const Patch* items, int count):
    """Neighbours in this order apply at the same times, and are neighbours on the map.

    Patches with no level may be far larger than echoes, and so come last, in their given order.
    """
    keys, times_s = np.empty(count, np.uint16), np.empty(count)
    cdef uint16_t[::1] places = keys
    cdef double[::1] classes = times_s
    cdef Point centre
    cdef Span both = Span(INFINITY, -INFINITY)
    cdef int i
    for i in range(count):
        classes[i] = INFINITY if items[i].level == 0 else items[i].first_s
        if items[i].level:
            widen(&both, items[i].shape.corners[0].x)
            widen(&both, items[i].shape.corners[0].y)
    if both.low >= both.high:
        return np.arange(count)
    for i in range(count):
        centre = minus(mean_of(items[i].shape.corners), point(both.low, both.low))
        places[i] = hilbert_key(centre, both.high - both.low) if items[i].level else 0
    order = keys.argsort(kind="stable")
    return order[times_s[order].argsort(kind="stable")]


cdef inline void scale_patch(Patch* patch, double cell, double stretch) noexcept nogil:
    cdef int i
    for i in range(4):
        patch.shape.corners[i] = moved(point(0, 0), patch.shape.corners[i], 1 / cell)
        patch.velocities[i] = moved(point(0, 0), patch.velocities[i], 1 / cell)
    patch.margin *= stretch / cell
    patch.growth *= stretch / cell


cdef class PatchIndex:
    """A copy of an array of PATCH in cells, with the circles by which the core finds them.

    Each patch applies `guard_s` sooner and longer. Margins are multiplied by `stretch`, the most
    that the map overstates a length by; or, given the fields of its `plane`, by the stretch there.
    """

    def __cinit__(self, patches, double cell=1, double stretch=1, double guard_s=0, plane=None):
        self.plane = <Plane>plane if plane else Plane(point(0, 0), 0)
        cdef double built_in = 1 if plane else stretch
        cdef const unsigned char[::1] given = bytes_of(patches, PATCH)
        cdef const Patch* source = <const Patch*>first_of(given)
        cdef int count = len(patches), i
        cdef const Py_ssize_t[::1] order = order_of(source, count)
        self.items = np.empty(count * sizeof(Patch), np.uint8)
        self.circles = np.empty(1 + groups_for(count) * sizeof(Circles) // sizeof(double))
        cdef Patch* items = <Patch*>first_of(self.items)
        with nogil:
            for i in range(count):
                items[i] = source[order[i]]
                scale_patch(&items[i], cell, built_in)
                items[i].margin += items[i].growth * guard_s
                items[i].first_s -= guard_s
                items[i].last_s += guard_s
            index_patches(items, count, stretch / built_in, <Circles*>&self.circles[0])


cdef Patches patches_in(PatchIndex index):
    return patches_at(
        <const Patch*>first_of(index.items), index.items.shape[0] // sizeof(Patch),
        <const Circles*>&index.circles[0], index.plane,
    )


cdef class Layers:
    """The environment of one search. Each layer is a tuple of the fields of flight.Layer.

    `ground` is None, or the weights of a sheets.Sheet, whose `scale` and `drift` follow.
    """

    def __cinit__(
        self, int rows, int cols, list layers not None, const double[:, ::1] ground,
        double scale=1, drift=(0, 0),
    ):
        if not 0 < len(layers) <= MAX_LAYERS:
            raise ValueError(f"there must be from 1 to {MAX_LAYERS} layers")
        for i, (obstacles, weighted, probability, clear, hazard, adds) in enumerate(layers):
            self.layers[i] = Layer(
                patches_in(obstacles), patches_in(weighted), probability, clear, hazard, adds
            )
        cdef Sheet sheet = Sheet(0, 0, scale, point(drift[0], drift[1]), NULL, NULL)
        if ground is not None and ground.size:
            sheet.rows, sheet.cols, sheet.weights = ground.shape[0], ground.shape[1], &ground[0, 0]
        self.environment = Environment(rows, cols, len(layers), &self.layers[0], sheet)
        self.arrays = tuple(layers), ground

    def weights(self, chords, bint blocking):
        """The mean weight along each CHORD. With `blocking`, infinite if it is not clear."""
        cdef const unsigned char[::1] items = bytes_of(chords, CHORD)
        cdef const Chord* chord = <const Chord*>first_of(items)
        means = np.full(len(chords), INFINITY)
        cdef double[::1] weights = means
        cdef Py_ssize_t i
        with nogil:
            for i in range(weights.shape[0]):
                if not blocking or is_chord_clear(&self.environment, chord + i):
                    weights[i] = mean_weight(&self.environment, chord + i, NULL)
        return means

    def weigh(self, chords):
        """The mean weight along each CHORD; and for each layer, the highest level that they meet.

        Only patches with a weight count for the level.
        """
        cdef const unsigned char[::1] items = bytes_of(chords, CHORD)
        cdef const Chord* chord = <const Chord*>first_of(items)
        means = np.empty(len(chords))
        cdef double[::1] weights = means
        cdef int levels[MAX_LAYERS]
        cdef Py_ssize_t i
        with nogil:
            for i in range(MAX_LAYERS):
                levels[i] = 0
            for i in range(weights.shape[0]):
                weights[i] = mean_weight(&self.environment, chord + i, levels)
        return means, [levels[i] for i in range(self.environment.layer_count)]


cdef class WindIndex:
    """The wind of one search. The arguments are the fields of winds.WindGrid; none is calm air."""

    def __cinit__(
        self, const float[:, :, :, :, ::1] nodes=None, const double[::1] times_s=None,
        const double[::1] altitudes_ft=None, double pitch=1, double strongest=0, double warmest=1,
    ):
        self.grid = WindGrid(NULL, Axis(0, NULL), Axis(0, NULL), 0, 0, pitch, strongest, warmest)
        if nodes is None:
            return
        shape = np.shape(nodes)
        if shape[:2] != (len(times_s), len(altitudes_ft)) or min(shape[:2]) < 1:
            raise ValueError("there must be a sheet of nodes for each time and altitude")
        if min(shape[2:4]) < 2 or shape[4] * sizeof(float) != sizeof(WindNode) or not pitch > 0:
            raise ValueError("a sheet must have two rows and columns or more, and a pitch")
        self.grid.nodes = <const WindNode*>&nodes[0, 0, 0, 0, 0]
        self.grid.times_s = Axis(shape[0], &times_s[0])
        self.grid.altitudes_ft = Axis(shape[1], &altitudes_ft[0])
        self.grid.rows, self.grid.cols = shape[2:4]
        self.arrays = nodes, times_s, altitudes_ft


def draw_patches(
    patches, const double[::1] times_s not None, const double[::1] margins not None,
    const double[::1] values not None, double[:, ::1] cells not None,
):
    """Raise to each PATCH's value the cells whose centres are within its margin at its time."""
    if not len(patches) == times_s.shape[0] == margins.shape[0] == values.shape[0]:
        raise ValueError("each patch needs a time, a margin and a value")
    cdef const unsigned char[::1] items = bytes_of(patches, PATCH)
    cdef const Patch* patch = <const Patch*>first_of(items)
    cdef int rows = cells.shape[0], cols = cells.shape[1], row, col
    cdef Py_ssize_t i
    cdef Quad shape
    cdef Span ys, xs
    with nogil:
        for i in range(values.shape[0]):
            shape = shape_at(patch + i, times_s[i])
            ys = y_span(&shape, margins[i])
            for row in range(first_index(ys.low + 0.5, rows), past_index(ys.high - 0.5, rows)):
                xs = span_on_row(&shape, margins[i], row + 0.5)
                for col in range(first_index(xs.low + 0.5, cols), past_index(xs.high - 0.5, cols)):
                    cells[row, col] = max(cells[row, col], values[i])
