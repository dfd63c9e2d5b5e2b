"""Painting patches as weights, and the distance transform of the obstacles."""

from libc.math cimport INFINITY, ceil, fabs, sqrt
from libc.string cimport memset

from cython_core.arena cimport Arena, take
from cython_core.flight cimport Environment, Layer, Profile
from cython_core.geometry cimport (
    Point, Span, clamp, distance, first_index, moved, past_index, point,
)
from cython_core.patches cimport (
    Patch, Patches, Quad, mean_of, nearest_on_outline, span_on_row, y_span,
)
from cython_core.plane cimport stretch_at
from cython_core.sheets cimport Sheet, on_sheet, sheet_weight
from cython_core.timing cimport Guess, Passing, on_moving_map, passing_at

cdef enum:
    SCANS = 2  # lines along each row of cells, on which a patch's share of a cell is measured
    SHEET_SAMPLES = 4  # the most along each side of a cell

# Just over half a cell's diagonal. A cell whose centre is this deep in a margin lies wholly in
# it, and an obstacle with a margin this wide covers the centre of every cell that it touches.
cdef const double CELL_REACH = 0.72
cdef const double TIME_DOUBT = 0.25  # the share by which a likely time of passing may be off
cdef const double WARY_DOUBT = 0.75  # the same for the last attempt, which guesses a long detour
cdef const float FAR = 1e5


cdef inline size_t field_size(int rows, int cols) noexcept nogil:
    return <size_t>(rows + 2 * RIM) * (cols + 2 * RIM)


cdef void reserve_fields(Fields* fields, Arena* arena, int rows, int cols) noexcept nogil:
    fields.rows, fields.cols = rows, cols
    fields.weights = <double*>take(arena, <size_t>rows * cols, sizeof(double))
    fields.spare = <float*>take(arena, field_size(rows, cols), sizeof(float))


cdef void fill_field(Fields* fields, float value) noexcept nogil:
    cdef float* cells = fields.spare
    cdef size_t cell
    for cell in range(field_size(fields.rows, fields.cols)):
        cells[cell] = value


cdef struct Placed:
    # A patch on the map, at the likely time of passing it.
    Quad shape
    double margin
    bint applies
    double sure_margin  # what is left of it at any plausible time; below zero if nothing is


cdef inline bint applies_at(const Patch* patch, Passing passing) noexcept nogil:
    return (
        patch.first_s <= passing.time_s <= patch.last_s
        and patch.floor_ft <= passing.altitude_ft <= patch.ceiling_ft
    )


cdef inline Passing passing_of(const Guess* guess, Point origin, Point velocity) noexcept nogil:
    """The passing of a point that moves. Storms are slow enough for two steps to settle it."""
    cdef Passing passing = passing_at(guess, moved(origin, velocity, guess.flying.map_s))
    return passing_at(guess, moved(origin, velocity, passing.time_s))


cdef bint is_sure(const Guess* guess, const Patch* patch, Passing likely) noexcept nogil:
    """Whether the patch applies even if the route passes it earlier or later than guessed."""
    cdef double doubt_s = TIME_DOUBT * likely.time_s
    cdef const Profile* profile = &guess.flying.flight.profile
    cdef double low_ft = min(profile.from_ft, profile.to_ft, likely.altitude_ft)
    cdef double high_ft = max(profile.from_ft, profile.to_ft, profile.cruise_ft)
    return (
        applies_at(patch, Passing(likely.time_s - doubt_s, low_ft))
        and applies_at(patch, Passing(likely.time_s + doubt_s, high_ft))
    )


cdef inline bint is_avoided_warily(
    const Guess* guess, const Patch* patch, Passing likely
) noexcept nogil:
    """Whether a wary guess avoids a zone because it applies at about the likely time of passing.

    A route that relies on the zone having ended, or not yet begun, may well be mistaken.
    """
    cdef double doubt_s = WARY_DOUBT * likely.time_s
    cdef double nearest_s = clamp(likely.time_s, patch.first_s, patch.last_s)
    return (
        guess.is_wary and patch.source >= 0 and fabs(nearest_s - likely.time_s) <= doubt_s
        and applies_at(patch, Passing(nearest_s, likely.altitude_ft))
    )


cdef Placed at_passing(const Guess* guess, const Patch* patch) noexcept nogil:
    if guess.flying.flight.is_steady:
        return Placed(
            patch.shape, patch.margin,
            applies_at(patch, Passing(0, guess.flying.flight.profile.cruise_ft)), patch.margin,
        )
    cdef Point velocity = mean_of(patch.velocities)
    cdef Passing likely = passing_of(guess, mean_of(patch.shape.corners), velocity)
    cdef Placed placed
    placed.applies = applies_at(patch, likely)
    placed.margin = patch.margin + patch.growth * likely.time_s
    cdef double slip = distance(velocity, guess.flying.flight.drift)
    cdef double doubt = TIME_DOUBT * likely.time_s * (slip + patch.growth)
    placed.sure_margin = placed.margin - (doubt if doubt > 0.25 else 0)
    if not is_sure(guess, patch, likely):
        placed.sure_margin = -1
    if is_avoided_warily(guess, patch, likely):
        placed.applies, placed.sure_margin = True, placed.margin
    cdef double time_s = likely.time_s
    cdef int i
    for i in range(4 if placed.applies else 0):
        if doubt > 0.25:  # neighbours must still share their corners
            time_s = passing_of(guess, patch.shape.corners[i], patch.velocities[i]).time_s
        placed.shape.corners[i] = on_moving_map(
            guess.flying, moved(patch.shape.corners[i], patch.velocities[i], time_s), time_s
        )
    return placed


cdef inline Placed place(const Guess* guess, const Patches* patches, int index) noexcept nogil:
    """A margin that is a true length is drawn as narrow as the plane shows it in any direction."""
    cdef Placed placed = at_passing(guess, &patches.items[index])
    cdef double scale
    if patches.plane.curvature and placed.applies:
        scale = sqrt(stretch_at(&patches.plane, placed.shape.corners[0]))
        placed.margin, placed.sure_margin = scale * placed.margin, scale * placed.sure_margin
    return placed


cdef void paint_patch(
    Fields* fields, const Layer* layer, const Placed* placed, float extra
) noexcept nogil:
    """Add the weight above the layer's clear one to the scratch field, by the share of a cell."""
    cdef Span ys = y_span(&placed.shape, placed.margin), xs
    cdef float* cells
    cdef float share, most
    cdef int row, scan, col
    for row in range(first_index(ys.low, fields.rows), past_index(ys.high, fields.rows)):
        cells = spare_row(fields, row)
        for scan in range(SCANS):
            xs = span_on_row(&placed.shape, placed.margin, row + (scan + 0.5) / SCANS)
            for col in range(first_index(xs.low, fields.cols), past_index(xs.high, fields.cols)):
                share = <float>(min(xs.high, col + 1.0) - max(xs.low, <double>col)) / SCANS
                most = INFINITY if layer.adds else max(cells[col], extra)
                cells[col] = min(cells[col] + share * extra, most)


cdef void paint_patches(Fields* fields, const Layer* layer, const Patches* patches) noexcept nogil:
    cdef const Patch* patch
    cdef Placed placed
    cdef double weight
    cdef int index
    for index in range(patches.count):
        patch = &patches.items[index]
        weight = layer.hazard_weight if patch.weight == INFINITY else patch.weight
        placed = place(&fields.guess, patches, index)
        if placed.applies and weight > layer.clear_weight:
            paint_patch(fields, layer, &placed, <float>min(weight - layer.clear_weight, 1e30))


cdef double sheet_under(const Guess* guess, Point centre) noexcept nogil:
    """The sheet's weight in one cell of the moving map. A finer sheet is sampled several times."""
    cdef const Sheet* sheet = &guess.flying.environment.sheet
    cdef Point drift = guess.flying.flight.drift, at = moved(centre, drift, -guess.flying.map_s)
    cdef double time_s = passing_of(guess, at, drift).time_s, total = 0
    cdef int across = <int>clamp(ceil(sheet.scale), 1, SHEET_SAMPLES), i, j
    cdef Point offset, sample
    at = moved(at, drift, time_s)
    for i in range(across):
        for j in range(across):
            offset = point((i + 0.5) / across - 0.5, (j + 0.5) / across - 0.5)
            sample = on_sheet(sheet, moved(at, offset, 1), time_s)
            total += sheet_weight(sheet, <int>sample.y, <int>sample.x)
    return total / (across * across)


cdef void paint_sheet(Fields* fields) noexcept nogil:
    if fields.guess.flying.environment.sheet.rows == 0:
        memset(fields.weights, 0, <size_t>fields.rows * fields.cols * sizeof(double))
        return
    cdef int row, col
    for row in range(fields.rows):
        for col in range(fields.cols):
            fields.weights[<size_t>row * fields.cols + col] = sheet_under(
                &fields.guess, point(col + 0.5, row + 0.5)
            )


cdef void paint_layer(Fields* fields, int index) noexcept nogil:
    """Add one layer to the weights. The first begins them anew. The distances are lost."""
    cdef const Layer* layer = &fields.guess.flying.environment.layers[index]
    if index == 0:
        paint_sheet(fields)
    fill_field(fields, 0)
    paint_patches(fields, layer, &layer.weighted)
    if layer.hazard_weight < INFINITY:
        paint_patches(fields, layer, &layer.obstacles)
    cdef double probability = layer.probability, clear_weight = layer.clear_weight
    cdef const float* extras
    cdef double* weights
    cdef int row, col
    for row in range(fields.rows):
        extras, weights = spare_row(fields, row), fields.weights + <size_t>row * fields.cols
        for col in range(fields.cols):
            weights[col] += probability * (clear_weight + extras[col])


cdef inline void lower_cell(
    Fields* fields, const Quad* shape, double margin, int row, int col
) noexcept nogil:
    """Lower a cell's distance to spare to that from the shape. Its centre must be outside."""
    cdef Point centre = point(col + 0.5, row + 0.5)
    cdef float* cell = spare_row(fields, row) + col
    if cell[0] <= -margin:
        return
    cell[0] = min(cell[0], <float>(distance(centre, nearest_on_outline(shape, centre)) - margin))


cdef void seed_rim(Fields* fields, const Quad* shape, double margin) noexcept nogil:
    """The margin of an obstacle beyond the map reaches in through the outermost cells."""
    cdef Span ys = y_span(shape, margin), xs
    cdef int row, col
    for row in range(first_index(ys.low, fields.rows), past_index(ys.high, fields.rows)):
        xs = span_on_row(shape, margin, row + 0.5)
        if row == 0 or row == fields.rows - 1:
            for col in range(first_index(xs.low, fields.cols), past_index(xs.high, fields.cols)):
                lower_cell(fields, shape, margin, row, col)
        if xs.low < 0.5 < xs.high:
            lower_cell(fields, shape, margin, row, 0)
        if xs.low < fields.cols - 0.5 < xs.high:
            lower_cell(fields, shape, margin, row, fields.cols - 1)


cdef inline bint is_on_fields(const Fields* fields, Point at) noexcept nogil:
    return 0 <= at.x <= fields.cols and 0 <= at.y <= fields.rows


cdef void seed_obstacle(Fields* fields, const Quad* shape, double margin) noexcept nogil:
    """Give the cells in and beside the shape their exact distance, less the margin."""
    cdef Span ys = y_span(shape, CELL_REACH), near, inside
    cdef float* cells
    cdef int row, col, i
    margin = max(margin, CELL_REACH + 0.01)
    for row in range(
        first_index(ys.low + 0.5, fields.rows), past_index(ys.high - 0.5, fields.rows)
    ):
        near, inside = span_on_row(shape, CELL_REACH, row + 0.5), span_on_row(shape, 0, row + 0.5)
        cells = spare_row(fields, row)
        for col in range(
            first_index(near.low + 0.5, fields.cols), past_index(near.high - 0.5, fields.cols)
        ):
            if inside.low <= col + 0.5 <= inside.high:
                cells[col] = min(cells[col], <float>-margin)
            else:
                lower_cell(fields, shape, margin, row, col)
    for i in range(4 if margin > 1 else 0):
        if not is_on_fields(fields, shape.corners[i]):
            seed_rim(fields, shape, margin)
            return


cdef bint seed_obstacles(Fields* fields, bint sure) noexcept nogil:
    """Seed what is sure to be there, or else the rest of what is likely. True if there is any."""
    cdef const Environment* environment = &fields.guess.flying.environment
    cdef const Patches* obstacles
    cdef bint any_seeded = False
    cdef Placed placed
    cdef int i, index
    for i in range(environment.layer_count):
        if environment.layers[i].hazard_weight < INFINITY:
            continue
        obstacles = &environment.layers[i].obstacles
        for index in range(obstacles.count):
            placed = place(&fields.guess, obstacles, index)
            if placed.applies and (
                placed.sure_margin >= 0 if sure else placed.sure_margin < placed.margin
            ):
                seed_obstacle(fields, &placed.shape, placed.sure_margin if sure else placed.margin)
                any_seeded = True
    return any_seeded


cdef void spread_onto_row(Fields* fields, int row, int step) noexcept nogil:
    """Carry distances in from the two rows before, by side, diagonal and knight's steps.

    They are then carried along the row itself.
    """
    cdef float* cells = spare_row(fields, row)
    cdef const float* near = spare_row(fields, row - step)
    cdef const float* far = spare_row(fields, row - 2 * step)
    cdef float side = 1, diagonal = 1.4142136, knight = 2.236068, least = FAR
    cdef int col, i
    for col in range(fields.cols):
        cells[col] = min(
            cells[col], near[col] + side, min(near[col - 1], near[col + 1]) + diagonal,
            min(near[col - 2], near[col + 2], far[col - 1], far[col + 1]) + knight,
        )
    for i in range(fields.cols):
        col = i if step > 0 else fields.cols - 1 - i
        least = min(least, cells[col] - i)
        cells[col] = least + i


cdef void spread(Fields* fields) noexcept nogil:
    """A chamfer transform, which overstates a distance by under 3 % and never understates it."""
    cdef int row
    for row in range(fields.rows):
        spread_onto_row(fields, row, 1)
    for row in range(fields.rows - 1, -1, -1):
        spread_onto_row(fields, row, -1)


cdef void block_below(Fields* fields, float least_spare) noexcept nogil:
    cdef const float* spare
    cdef double* weights
    cdef int row, col
    for row in range(fields.rows):
        spare, weights = spare_row(fields, row), fields.weights + <size_t>row * fields.cols
        for col in range(fields.cols):
            weights[col] = INFINITY if spare[col] < least_spare else weights[col]


cdef void measure_clearance(Fields* fields) noexcept nogil:
    """Fill the field of distances, and block the weights of the cells that no route can enter."""
    fill_field(fields, FAR)
    if seed_obstacles(fields, True):
        spread(fields)
        block_below(fields, <float>-CELL_REACH)
    if not fields.guess.flying.flight.is_steady and seed_obstacles(fields, False):
        spread(fields)


cdef void block_within(Fields* fields, double buffer) noexcept nogil:
    """For a search that knows only cells: block all that come within the buffer of a margin.

    Near an end, where the route has no choice, they stay as they are.
    """
    cdef double reach = buffer + CELL_REACH
    cdef Point centre
    cdef int row, col
    for row in range(fields.rows):
        for col in range(fields.cols):
            centre = point(col + 0.5, row + 0.5)
            if spare_row(fields, row)[col] < reach and 2 * reach < min(
                distance(centre, fields.guess.start), distance(centre, fields.guess.goal)
            ):
                fields.weights[<size_t>row * fields.cols + col] = INFINITY
