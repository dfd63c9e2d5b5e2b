"""Patches: the one form in which storms, rain, unknown weather and zones reach a plane.

A patch is a convex quadrilateral with a margin round it, a velocity at each corner, and the times
and altitudes at which it applies. Here its lengths are metres, and its margin is a true distance.
"""

import math
from collections.abc import Iterable
from enum import IntEnum

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from cython_core.bins import merge_bins
from cython_core.environment import PATCH
from fms_planner.earth.area import Area, Box
from fms_planner.earth.geodesy import Floats
from fms_planner.weather.resample import Mask

Patches = NDArray[np.void]
Indices = NDArray[np.intp]
Span = tuple[float | Floats, float | Floats]

TILE = 16  # the most bins along a side of one patch
_MOST_CORNERS = 24  # a part of a polygon with more corners is cut in two
_LARGEST_PART_M = 100_000.0
_SMALLEST_PART_M = 50.0

_WHOLE = np.dtype((np.void, PATCH.itemsize))  # NumPy copies a PATCH itself one field at a time
_BLANK = np.zeros(1, PATCH)
_BLANK[["first_s", "floor_ft"]] = -math.inf
_BLANK[["last_s", "ceiling_ft", "weight"]] = math.inf


class Source(IntEnum):
    """What a patch stands for. A zone's patches have the zone's own number, from 0."""

    ECHO = -1
    MARGIN = -2  # ground that is kept free round an echo, or between two of its places
    UNKNOWN = -3
    LAYER = -4


def patches_of(corners_m: Floats, **fields: ArrayLike) -> Patches:
    """Make patches from (n, 4, 2) corners. By default they are obstacles at all times."""
    patches = _BLANK.repeat(len(corners_m))
    patches["corners"] = corners_m
    for name, value in fields.items():
        patches[name] = value
    return patches


def changed(patches: Patches, **fields: ArrayLike) -> Patches:
    copy = patches.view(_WHOLE).copy().view(PATCH)
    for name, value in fields.items():
        copy[name] = value
    return copy


def applies(patches: Patches, times_s: Span, band_ft: Span = (-math.inf, math.inf)) -> Mask:
    """Return whether each patch applies at any time and altitude in those two ranges."""
    is_due = (patches["first_s"] <= times_s[1]) & (patches["last_s"] >= times_s[0])
    is_level_with = (patches["floor_ft"] <= band_ft[1]) & (patches["ceiling_ft"] >= band_ft[0])
    return np.asarray(is_due & is_level_with)


def during(patches: Patches, first_s: float = -math.inf, last_s: float = math.inf) -> Patches:
    """Return the patches that apply between two times, with their own times cut to that span."""
    due = patches.compress(applies(patches, (first_s, last_s)))
    due["first_s"], due["last_s"] = due["first_s"].clip(first_s), due["last_s"].clip(None, last_s)
    return due


def joined(parts: Iterable[Patches]) -> Patches:
    filled = [part for part in parts if len(part)] or [_BLANK[:0]]
    if len(filled) == 1:
        return filled[0]
    return np.concatenate([part.view(_WHOLE) for part in filled]).view(PATCH)


def blocks_of(labels: ArrayLike, tile: tuple[int, int]) -> tuple[Indices, Indices, Indices]:
    """Merge bins with the same nonzero label into rectangles of at most one tile.

    Return the rows of their corners, the columns of their corners, and their labels.
    """
    given = np.asarray(labels)
    if given.dtype in (np.bool_, np.uint8):
        blocks = merge_bins(np.ascontiguousarray(given).view(np.uint8), *tile).astype(np.intp)
    else:
        blocks = merge_bins(np.ascontiguousarray(given, np.int32), *tile).astype(np.intp)
    return blocks.take((0, 0, 2, 2), axis=1), blocks.take((1, 3, 3, 1), axis=1), blocks[:, 4]


def border_cells(area: Area, box: Box) -> int:
    """Return how many cells must be added on each side of the area for it to hold the box."""
    return math.ceil(float(np.abs(np.subtract(box, area.box)).max()) / area.cell_m)


def cells_as_corners(labels: ArrayLike, area: Area) -> tuple[Floats, Indices]:
    """Merge labelled cells of the area's grid, and of any border, into corners in metres."""
    rows, cols, kept = blocks_of(labels, (TILE, TILE))
    border = (np.shape(labels)[0] - area.rows) // 2
    return (np.stack([cols, rows], axis=-1) - border) * float(area.cell_m), kept


def triangles_of(shape: shapely.Geometry) -> Floats:
    """Cover a shape with triangles, as (n, 4, 2) corners.

    Cutting it up first keeps them compact.
    """
    parts, pending = [], [shape]
    while pending:
        part = pending.pop()
        if shapely.area(part) == 0:
            continue
        west, south, east, north = shapely.bounds(part).tolist()
        size_m = max(east - west, north - south)
        is_simple = shapely.get_num_coordinates(part) <= _MOST_CORNERS
        if size_m <= (_LARGEST_PART_M if is_simple else _SMALLEST_PART_M):
            parts.append(part)
            continue
        x, y = (west + east) / 2, (south + north) / 2
        halves = (
            shapely.box([x, west], south, [east, x], north)
            if east - west == size_m
            else shapely.box(west, [y, south], east, [north, y])
        )
        pending += list(shapely.intersection(part, halves))
    if not parts:
        return np.empty((0, 4, 2))
    triangles = shapely.constrained_delaunay_triangles(np.array(parts, object))
    return np.asarray(shapely.get_coordinates(triangles).reshape(-1, 4, 2))
