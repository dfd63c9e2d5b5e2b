"""The index over patches never rules out one that a chord meets."""

import math

import numpy as np
import pytest
import shapely

from cython_core.environment import CHORD, Layers, PatchIndex
from fms_planner.weather.patches import patches_of

SIDE = 16_384  # cells: the largest map, on which single precision is at its coarsest
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def are_blocked(patches, tails, heads, tail_s=0.0, head_s=0.0):
    chords = np.zeros(len(tails), CHORD)
    chords["tail"], chords["head"], chords["tail_s"], chords["head_s"] = (
        tails,
        heads,
        tail_s,
        head_s,
    )
    layer = PatchIndex(patches), PatchIndex(patches[:0]), 1, 1, math.inf, False
    return np.isinf(Layers(SIDE, SIDE, [layer], None).weights(chords, True))


# The index gains a level after each power of eight, and then a second group at its top.
@pytest.mark.parametrize("count", [0, 1, 8, 9, 64, 65, 513, 4097, 32_768, 40_000])
def test_chords_are_blocked_where_geos_says(count):
    rng = np.random.default_rng(count)
    centres = rng.uniform(100, SIDE - 100, (count, 2))
    corners = centres[:, None] + SQUARE * rng.uniform(0.5, 4, (count, 1, 1))
    places = np.vstack([centres[-100:], rng.uniform(100, SIDE - 100, (50, 2))])
    tails = places + rng.normal(0, 8, places.shape)
    heads = tails + rng.normal(0, 8, places.shape) * (rng.random((len(places), 1)) < 0.8)
    lines = shapely.convex_hull(shapely.multipoints(np.stack([tails, heads], axis=1)))
    near = shapely.STRtree(shapely.polygons(corners)).query(lines, "dwithin", 2)[0]
    blocked = are_blocked(patches_of(corners, margin=2, level=3), tails, heads)
    assert np.flatnonzero(blocked).tolist() == np.unique(near).tolist()


@pytest.mark.parametrize(("speed", "time_s"), [(0, 0), (0.1, 80_000)])
@pytest.mark.parametrize("depth", [1e-6, -1e-6])
def test_a_graze_far_below_single_precision_decides(depth, speed, time_s):
    rng = np.random.default_rng(0)
    places = 14_000 + 100 * np.indices((20, 20)).reshape(2, -1).T + rng.random((400, 2))
    angles = rng.uniform(0, 2 * np.pi, 400)
    outward = np.column_stack([np.cos(angles), np.sin(angles)])
    corners = np.repeat(places[:, None] - speed * time_s, 4, axis=1)
    points = patches_of(corners, velocities=speed, margin=3, level=3)
    nearest, along = places + (3 - depth) * outward, 10 * outward[:, ::-1] * (1, -1)
    blocked = are_blocked(points, nearest - along, nearest + along, time_s, time_s)
    assert blocked.tolist() == [depth > 0] * 400
