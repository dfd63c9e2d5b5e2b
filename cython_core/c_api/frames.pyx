"""Turning a grid of levels into obstacles and weights, in a fixed number of patches."""

from libc.math cimport INFINITY, ceil
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

from cython_core.arena cimport Arena, take
from cython_core.blocks cimport Block, take_block
from cython_core.c_api.header cimport (
    FMS_LEVELS, FMS_UNKNOWN, fms_capacity, fms_frame, fms_point, fms_policy,
)
from cython_core.circles cimport Circles
from cython_core.effort cimport Level, flight_nodes_across
from cython_core.flight cimport Environment
from cython_core.geometry cimport Point, Span, point
from cython_core.patches cimport Patch, groups_for, index_patches, patches_at
from cython_core.plane cimport Plane
from cython_core.sheets cimport Sheet

cdef enum:
    BLOCK_SIDE = 16     # the most squares along a side of one block
    BORDER_PATCHES = 4
    CELLS_A_NODE = 2    # of the map, along a side of the finest raster's node

cdef const double DIAGONAL = 1.4143  # of a cell, rounded up


cdef int map_side_for(const fms_capacity* capacity) noexcept nogil:
    """The map only steers the search, so its cells need not be the frame's."""
    return CELLS_A_NODE * flight_nodes_across(<Level>capacity.effort)


cdef void reserve_weather(
    Weather* weather, Arena* arena, const fms_capacity* capacity
) noexcept nogil:
    cdef int patches = capacity.blocks + BORDER_PATCHES
    weather.most_blocks, weather.map_side = capacity.blocks, map_side_for(capacity)
    weather.levels = <uint8_t*>take(arena, capacity.rows * capacity.cols, sizeof(uint8_t))
    weather.patches = <Patch*>take(arena, patches, sizeof(Patch))
    weather.circles = <Circles*>take(arena, groups_for(patches), sizeof(Circles))
    weather.frame.rows = 0


cdef void rank_levels(Weather* weather) noexcept nogil:
    cdef const fms_policy* policy = &weather.policy
    cdef int level, other, rank
    weather.rank_margins_m[0] = policy.margin_m[FMS_UNKNOWN]
    for level in range(FMS_LEVELS):
        weather.ranks[level] = 0
        if policy.weight[level] < INFINITY:
            continue
        rank = 1
        for other in range(FMS_LEVELS):
            rank += policy.margin_m[other] < policy.margin_m[level]
        weather.ranks[level], weather.rank_margins_m[rank] = rank, policy.margin_m[level]


cdef void weigh_levels(Weather* weather) noexcept nogil:
    """No route meets a forbidden level. It weighs as the worst other, so that none is drawn in."""
    cdef const double* weights = &weather.policy.weight[0]
    cdef double least = 1e9, greatest = 0
    cdef int level
    for level in range(FMS_LEVELS):
        if weights[level] < INFINITY:
            least, greatest = min(least, weights[level]), max(greatest, weights[level])
    for level in range(FMS_LEVELS):
        weather.extra_weights[level] = max(min(weights[level], greatest) - least, 0.0)
    weather.layer.probability, weather.layer.adds = 1, False
    weather.layer.clear_weight, weather.layer.hazard_weight = least, INFINITY


cdef void lay_map(Weather* weather) noexcept nogil:
    cdef const fms_frame* frame = &weather.frame
    cdef double longer = max(frame.rows, frame.cols), scale = longer / weather.map_side
    weather.cell_m = frame.cell_m * scale
    cdef Point drift = point(
        frame.drift_east_m_s / weather.cell_m, frame.drift_north_m_s / weather.cell_m
    )
    weather.environment = Environment(
        <int>ceil(frame.rows * weather.map_side / longer),
        <int>ceil(frame.cols * weather.map_side / longer),
        1, &weather.layer,
        Sheet(frame.rows, frame.cols, scale, drift, &weather.extra_weights[0], weather.levels),
    )


cdef Patch rectangle(const Weather* weather, Span cols, Span rows, int rank) noexcept nogil:
    """An obstacle over those cells of the frame. set_margins gives it its margin."""
    cdef const Sheet* sheet = &weather.environment.sheet
    cdef Patch patch
    cdef int corner
    for corner in range(4):
        patch.shape.corners[corner].x = (cols.high if corner in (1, 2) else cols.low) / sheet.scale
        patch.shape.corners[corner].y = (rows.high if corner >= 2 else rows.low) / sheet.scale
        patch.velocities[corner] = sheet.drift
    patch.margin = patch.growth = 0
    patch.first_s = patch.floor_ft = -INFINITY
    patch.last_s = patch.ceiling_ft = patch.weight = INFINITY
    patch.level, patch.source = rank, -1
    return patch


cdef int rank_at(const Weather* weather, int row, int col) noexcept nogil:
    """0 also for a cell that needs no block, as its margin lies within that of a neighbour."""
    cdef const fms_frame* frame = &weather.frame
    cdef int rank = weather.ranks[frame.levels[row * frame.cols + col]], near_row, near_col
    if rank == 0:
        return 0
    cdef double covering_m = weather.rank_margins_m[rank] + DIAGONAL * frame.cell_m
    for near_row in range(max(row - 1, 0), min(row + 2, frame.rows)):
        for near_col in range(max(col - 1, 0), min(col + 2, frame.cols)):
            if weather.policy.margin_m[frame.levels[near_row * frame.cols + near_col]] > covering_m:
                return 0
    return rank


cdef struct Tile:
    # A part of the frame, in squares of cells that each take the highest rank among them.
    int south   # the first cell
    int west
    int square  # cells along a side
    int32_t ranks[BLOCK_SIDE * BLOCK_SIDE]


cdef void rank_squares(const Weather* weather, Tile* tile) noexcept nogil:
    cdef const fms_frame* frame = &weather.frame
    cdef int side = BLOCK_SIDE * tile.square, row, col, i
    for i in range(BLOCK_SIDE * BLOCK_SIDE):
        tile.ranks[i] = 0
    for row in range(tile.south, min(tile.south + side, frame.rows)):
        for col in range(tile.west, min(tile.west + side, frame.cols)):
            i = (row - tile.south) // tile.square * BLOCK_SIDE + (col - tile.west) // tile.square
            tile.ranks[i] = max(tile.ranks[i], rank_at(weather, row, col))


cdef inline Span cells_of(int origin, int square, int first, int past, int count) noexcept nogil:
    return Span(origin + square * first, min(origin + square * past, count))


cdef bint cover_tile(Weather* weather, Tile* tile) noexcept nogil:
    """False if the blocks run out."""
    cdef Block whole = Block(0, 0, BLOCK_SIDE, BLOCK_SIDE, 0), block
    cdef int i
    rank_squares(weather, tile)
    for i in range(BLOCK_SIDE * BLOCK_SIDE):
        if tile.ranks[i] == 0:
            continue
        if weather.block_count == weather.most_blocks:
            return False
        block = take_block(tile.ranks, BLOCK_SIDE, i // BLOCK_SIDE, i % BLOCK_SIDE, whole)
        weather.patches[weather.block_count] = rectangle(
            weather,
            cells_of(tile.west, tile.square, block.col, block.past_col, weather.frame.cols),
            cells_of(tile.south, tile.square, block.row, block.past_row, weather.frame.rows),
            block.label,
        )
        weather.block_count += 1
    return True


cdef bint cover_frame(Weather* weather, int square) noexcept nogil:
    """False if the blocks run out. One square as large as the frame needs only one."""
    cdef int side = BLOCK_SIDE * square, down, across
    cdef Tile tile
    weather.block_count, tile.square = 0, square
    for down in range((weather.frame.rows + side - 1) // side):
        for across in range((weather.frame.cols + side - 1) // side):
            tile.south, tile.west = down * side, across * side
            if not cover_tile(weather, &tile):
                return False
    return True


cdef void add_border(Weather* weather) noexcept nogil:
    """Forbid the ground round the frame, which comes onto the map as the frame drifts."""
    cdef Patch* border = weather.patches + weather.block_count
    cdef double rows = weather.frame.rows, cols = weather.frame.cols, depth = max(rows, cols)
    border[0] = rectangle(weather, Span(-depth, 0), Span(0, rows), 0)
    border[1] = rectangle(weather, Span(cols, cols + depth), Span(0, rows), 0)
    border[2] = rectangle(weather, Span(-depth, cols + depth), Span(-depth, 0), 0)
    border[3] = rectangle(weather, Span(-depth, cols + depth), Span(rows, rows + depth), 0)


cdef void set_margins(Weather* weather) noexcept nogil:
    cdef double growth_m_s = weather.policy.margin_growth_m_s, grown_m = growth_m_s * weather.age_s
    cdef int count = weather.block_count + BORDER_PATCHES, i
    cdef Plane flat = Plane(point(0, 0), 0)
    cdef Patch* patch
    for i in range(count):
        patch = &weather.patches[i]
        patch.margin = (weather.rank_margins_m[patch.level] + grown_m) / weather.cell_m
        patch.growth = growth_m_s / weather.cell_m
    index_patches(weather.patches, count, 1, weather.circles)
    weather.layer.obstacles = patches_at(weather.patches, count, weather.circles, flat)
    weather.layer.weighted = patches_at(weather.patches, 0, weather.circles, flat)


cdef bint load_frame(
    Weather* weather, const fms_frame* frame, const fms_policy* policy
) noexcept nogil:
    """True if the blocks cover the forbidden cells exactly, and False if they cover more."""
    memcpy(weather.levels, frame.levels, frame.rows * frame.cols)
    weather.frame, weather.policy, weather.age_s = frame[0], policy[0], 0
    weather.frame.levels = weather.levels
    rank_levels(weather)
    weigh_levels(weather)
    lay_map(weather)
    cdef int square = 1
    while not cover_frame(weather, square):
        square *= 2
    add_border(weather)
    set_margins(weather)
    return square == 1


cdef void set_clock(Weather* weather, double time_s) noexcept nogil:
    """Make that time the core's time 0. It moves the map, and it may widen the margins."""
    cdef double last_age_s = weather.age_s
    weather.age_s = time_s - weather.frame.time_s
    if weather.policy.margin_growth_m_s and weather.age_s != last_age_s:
        set_margins(weather)


cdef inline fms_point map_corner(const Weather* weather) noexcept nogil:
    cdef fms_point corner = weather.frame.corner
    corner.x_m += weather.frame.drift_east_m_s * weather.age_s
    corner.y_m += weather.frame.drift_north_m_s * weather.age_s
    return corner


cdef Point to_map(const Weather* weather, fms_point at) noexcept nogil:
    cdef fms_point corner = map_corner(weather)
    return point((at.x_m - corner.x_m) / weather.cell_m, (at.y_m - corner.y_m) / weather.cell_m)


cdef fms_point to_plane(const Weather* weather, Point at) noexcept nogil:
    cdef fms_point corner = map_corner(weather)
    return fms_point(corner.x_m + at.x * weather.cell_m, corner.y_m + at.y * weather.cell_m)
