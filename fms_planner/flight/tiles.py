"""Planes fixed to the earth, on which a route of any length is checked a part at a time."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fms_planner.earth.area import Area, lattice_point
from fms_planner.earth.geodesy import Position
from fms_planner.flight.clearance import Footprint
from fms_planner.flight.pieces import Piece

LOOKOUT_M = 10_000.0  # beyond the margins; a greater clearance is given as this
# Each pair is the distance between the centres of tiles, and that from a centre to a side. Far
# from its centre a plane misplaces a drifting storm, so weather that changes has smaller tiles.
_STILL_TILE_M, _CHANGING_TILE_M = (400_000, 330_000), (150_000, 120_000)
_CELL_M = 1000
_HORIZON_STEP_S = 1800.0
_SPARE_S = 600.0


class Tile(NamedTuple):
    """Some pieces on one plane, and the time up to which its weather must be placed."""

    numbers: list[int]
    footprint: Footprint
    horizon_s: float
    is_timed: bool  # as each of its pieces is


def tiled(pieces: Sequence[Piece], numbers: Iterable[int], changes: bool) -> Iterator[Tile]:
    """Group the pieces with those numbers by tile. `changes` is whether the weather changes."""
    spacing_m, half_m = _CHANGING_TILE_M if changes else _STILL_TILE_M
    groups = defaultdict(list)
    for number in numbers:
        piece = pieces[number]
        middle = piece.points_deg[0 if piece.is_turn else len(piece.points_deg) // 2].tolist()
        groups[lattice_point(Position(*middle), spacing_m), piece.is_timed].append(number)
    for (centre, is_timed), own in groups.items():
        footprint = _footprint([pieces[number] for number in own], centre, half_m)
        steps = math.ceil((footprint.times_s.max() + _SPARE_S) / _HORIZON_STEP_S) * changes
        yield Tile(own, footprint, steps * _HORIZON_STEP_S or math.inf, is_timed)


def _footprint(pieces: Sequence[Piece], centre: Position, half_m: float) -> Footprint:
    """The pieces on a tile of that size, or on a larger one if a wide turn needs it."""
    cells = round(2 * half_m / _CELL_M)
    footprint = Footprint(pieces, Area(centre, cells, cells, _CELL_M))
    needed_m = np.abs(footprint.points_m - half_m).max() + LOOKOUT_M
    if needed_m <= half_m:
        return footprint
    return _footprint(pieces, centre, 100_000 * math.ceil(needed_m / 100_000))
