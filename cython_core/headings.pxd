# The factor on the cost of a unit length in the search raster, by its place and its heading.
#
# A wind, or the stretch of a wide plane, changes slowly. So one sample serves a block of nodes.

from cython_core.arena cimport Arena, take
from cython_core.flight cimport airspeed_at
from cython_core.geometry cimport Point, point
from cython_core.timing cimport Guess, Passing, passing_at
from cython_core.trajectory cimport Flying, length_weight
from cython_core.winds cimport Breeze, WindNode, breeze_at

cdef enum:
    BLOCKS_ACROSS = 64  # the most along each side


cdef struct Blocks:
    const Flying* flying  # NULL if a length counts the same everywhere, on any heading
    int side              # in nodes
    double side_cells
    WindNode* air         # [y][x], at the likely time of passing; its factor holds the airspeed


cdef inline void reserve_blocks(Blocks* blocks, Arena* arena) noexcept nogil:
    blocks.air = <WindNode*>take(arena, BLOCKS_ACROSS * BLOCKS_ACROSS, sizeof(WindNode))


cdef inline Point block_centre(const Blocks* blocks, int x, int y) noexcept nogil:
    return point((x + 0.5) * blocks.side_cells, (y + 0.5) * blocks.side_cells)


cdef inline void fill_blocks(
    Blocks* blocks, const Guess* guess, int width, int height, double pitch
) noexcept nogil:
    """Sample the air for a raster of that many nodes, `pitch` cells apart."""
    cdef const Flying* flying = guess.flying
    blocks.flying = flying
    blocks.side = (max(width, height) + BLOCKS_ACROSS - 1) // BLOCKS_ACROSS
    blocks.side_cells = blocks.side * pitch
    cdef Passing passing
    cdef Breeze breeze
    cdef double airspeed
    cdef int x, y
    for y in range((height - 1) // blocks.side + 1):
        for x in range((width - 1) // blocks.side + 1):
            passing = passing_at(guess, block_centre(blocks, x, y))
            breeze = breeze_at(
                &flying.winds, block_centre(blocks, x, y), passing.altitude_ft, passing.time_s
            )
            airspeed = guess.factor * airspeed_at(&flying.airspeeds, passing.altitude_ft)
            blocks.air[y * BLOCKS_ACROSS + x] = WindNode(
                <float>breeze.wind.x, <float>breeze.wind.y, <float>(breeze.tas_factor * airspeed)
            )


cdef inline float node_factor(const Blocks* blocks, int x, int y, Point along) noexcept nogil:
    """The factor on the cost of flying through the node in that direction."""
    x, y = x // blocks.side, y // blocks.side
    cdef WindNode air = blocks.air[y * BLOCKS_ACROSS + x]
    return <float>length_weight(
        &blocks.flying.flight, block_centre(blocks, x, y), along, air.tas_factor,
        Breeze(point(air.x, air.y), 1),
    )
