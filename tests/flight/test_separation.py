"""The check's compiled clearances, against GEOS on every pair of a piece and a patch."""

import math
import pickle
import re

import numpy as np
import pytest
import shapely

from arinc_io.wgs84 import Position
from cython_core.separation import OUTLINE, Separation
from fms_planner.earth.area import Area
from fms_planner.flight.clearance import Footprint, Obstacles
from fms_planner.flight.pieces import Piece
from fms_planner.weather.patches import patches_of
from tests.conftest import ROOT

AREA = Area(Position(48, 11), 200, 200, 5000)
MIDDLE_M = np.array([800_000, 750_000])  # far enough from the centre for the plane to stretch
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], float)


def piece_at(points_m, times_s, is_turn=False, *, slack_s=0, sag_m=0, feet=0, is_timed=True):
    points_deg = np.column_stack(AREA.to_earth(*np.transpose(MIDDLE_M + points_m)))
    times_s = np.array(times_s, float)
    about = slack_s, (feet, feet + 1000), sag_m, is_timed
    return Piece(1, is_turn, points_deg, times_s, times_s, *about)


def any_piece(rng):
    """A leg or a turn, straight or bent right round, at a speed that varies."""
    count, is_turn = rng.integers(2, 14), rng.random() < 0.5
    courses_rad = rng.uniform(0, 7) + np.arange(count) * rng.choice([0, 0.2, -0.5])
    steps_m = rng.uniform(0, 4000, (count, 1)) * np.c_[np.sin(courses_rad), np.cos(courses_rad)]
    points_m = rng.uniform(-50_000, 50_000, 2) + steps_m.cumsum(axis=0)
    times_s = rng.uniform(0, 1500) + rng.uniform(0, 40, count).cumsum()
    if is_turn:
        points_m[0], times_s[0] = points_m.mean(axis=0) + rng.normal(0, 4000, 2), times_s.mean()
    about = {"slack_s": rng.choice([0, 60]), "sag_m": 0.5, "feet": rng.uniform(0, 30_000)}
    return piece_at(points_m, times_s, is_turn, **about, is_timed=rng.random() < 0.8)


def any_patches(rng):
    """Quadrilaterals, triangles and segments, with some of the properties that patches have."""
    count = rng.choice([1, 4, 5, 17, 150])

    def some(values, usual=0.0):
        chosen = rng.random(count) < rng.choice([0, 0.5, 1])
        return np.where(chosen.reshape(-1, *[1] * (values.ndim - 1)), values, usual)

    shapes = SQUARE[np.array([(0, 1, 2, 3), (3, 2, 1, 3), (0, 0, 1, 1)])[rng.integers(0, 3, count)]]
    shapes = shapes @ rng.normal(size=(count, 2, 2))
    sizes_m = rng.choice([50, 1000, 12_000], (count, 1, 1), p=[0.45, 0.5, 0.05])
    return patches_of(
        MIDDLE_M + rng.uniform(-60_000, 60_000, (count, 1, 2)) + shapes * sizes_m,
        velocities=some(rng.normal(0, 20, 2) + rng.normal(0, 5, (count, 1, 2))) + some(shapes),
        margin=some(rng.uniform(0, 9000, count)),
        growth=some(rng.uniform(0, 8, count)),
        first_s=some(rng.uniform(0, 2000, count), -math.inf),
        last_s=some(rng.uniform(500, 2500, count), math.inf),
        floor_ft=some(rng.uniform(0, 20_000, count), -math.inf),
        ceiling_ft=some(rng.uniform(15_000, 40_000, count), math.inf),
    )


def by_geos_m(piece, patches):
    """From each patch."""
    points_m, times_s = AREA.track_m(piece.points_deg), piece.times_s
    tail_s, head_s = times_s[int(piece.is_turn)], times_s[-1]
    middle_s, drifts = (tail_s + head_s) / 2, patches["velocities"].mean(axis=1, keepdims=True)
    seen_m = points_m - drifts * (times_s - middle_s)[:, None]
    is_ground = piece.is_turn and len(times_s) > 2
    lines = shapely.shortest_line(
        shapely.polygons(seen_m) if is_ground else shapely.linestrings(seen_m),
        shapely.polygons(patches["corners"] + patches["velocities"] * middle_s),
    )
    ends_m = shapely.get_coordinates(lines)
    spreads_m_s = np.linalg.norm(patches["velocities"] - drifts, axis=2).max(axis=1)
    kept_m = patches["margin"] + patches["growth"] * head_s + piece.sag_m
    kept_m += spreads_m_s * (head_s - middle_s)
    kept_m += (np.linalg.norm(drifts[:, 0], axis=1) + patches["growth"]) * piece.slack_s
    counts = (patches["first_s"] <= head_s + piece.slack_s) | (not piece.is_timed)
    counts &= patches["last_s"] >= tail_s - piece.slack_s
    counts &= patches["floor_ft"] <= piece.band_ft[1]
    counts &= patches["ceiling_ft"] >= piece.band_ft[0]
    return np.where(counts, AREA.true_lengths_m(ends_m[::2], ends_m[1::2]) - kept_m, math.inf)


@pytest.mark.parametrize("seed", range(6))
def test_the_nearest_patch_is_the_one_that_geos_finds(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        patches, pieces = any_patches(rng), [any_piece(rng) for _ in range(12)]
        footprint, obstacles = Footprint(pieces, AREA), Obstacles(patches, AREA)
        expected_m = np.array([by_geos_m(piece, patches) for piece in pieces])
        least_m, numbers = obstacles.nearest(footprint, math.inf)
        assert least_m == pytest.approx(expected_m.min(axis=1), abs=1e-6)
        assert least_m == pytest.approx(expected_m[range(12), numbers], abs=1e-6)
        near_m = obstacles.nearest(footprint, 3000)[0]
        assert np.minimum(near_m, 3000).tolist() == np.minimum(least_m, 3000).tolist()


def clearance_m(piece, corners_m):
    obstacles = Obstacles(patches_of(MIDDLE_M + np.array([corners_m])), AREA)
    return obstacles.clearances_m(Footprint([piece], AREA))[0]


def test_a_patch_between_a_curve_and_its_legs_is_met():
    points_m, times_s = [(0, 9000), (-9000, 0), (0, 2000), (9000, 0)], [50, 0, 50, 100]
    patch_m = 100 * SQUARE + (0, 4000)
    assert clearance_m(piece_at(points_m, times_s, is_turn=True), patch_m) == 0
    assert clearance_m(piece_at(points_m[1:], times_s[1:]), patch_m) > 1000


def test_a_piece_within_a_patch_or_right_across_one_meets_it():
    leg = piece_at([(-5000, 0), (5000, 10)], [0, 50])
    assert [clearance_m(leg, size_m * SQUARE) for size_m in (100, 20_000)] == [0, 0]


@pytest.mark.parametrize("seed", range(4))
def test_a_patch_that_is_further_on_the_plane_may_be_the_nearest(seed):
    """The plane stretches more in one direction, and a fast patch is given more room."""
    rng = np.random.default_rng(seed)
    angles_rad, radii_m = rng.uniform(0, 7, 600), rng.uniform(50_000, 50_100, (600, 1))
    places_m = MIDDLE_M + radii_m * np.c_[np.sin(angles_rad), np.cos(angles_rad)]
    patches = patches_of(places_m[:, None] + SQUARE)
    patches["velocities"] = rng.normal(0, 30 * (seed % 2), (600, 1, 2))
    piece = piece_at([(0, 0), (1, 0)], [0, 0.1], slack_s=600)
    (least_m,) = Obstacles(patches, AREA).clearances_m(Footprint([piece], AREA))
    assert least_m == pytest.approx(by_geos_m(piece, patches).min(), abs=1e-6)


def test_a_leg_does_not_cross_a_side_that_lies_further_along_its_line():
    rng, outlines = np.random.default_rng(0), np.zeros(1, OUTLINE)
    outlines["past"] = 2
    for _ in range(2000):
        along_m = np.array([-3000, 1000, 2000, 7000]) + rng.uniform(0, 1, 4)
        line_m = np.outer(along_m, [1, rng.uniform(0.5, 2)])
        separation = Separation(patches_of(line_m[None, [2, 2, 3, 3]]), (0, 0), 6e6, 1.01)
        assert separation.nearest(outlines, line_m[:2], np.zeros(2), math.inf)[0] > 1000


def test_of_patches_that_are_equally_near_the_last_is_named():
    patches = patches_of(MIDDLE_M + SQUARE * np.arange(900, 100, -20)[:, None, None], margin=50)
    footprint = Footprint([piece_at([(-5000, 0), (5000, 0)], [0, 50])], AREA)
    least_m, numbers = Obstacles(patches, AREA).nearest(footprint, math.inf)
    assert (least_m.tolist(), numbers.tolist()) == ([-50], [39])


def test_obstacles_survive_pickling():
    rng = np.random.default_rng(0)
    footprint = Footprint([any_piece(rng)], AREA)
    obstacles = Obstacles(patches_of(MIDDLE_M + SQUARE[None]), AREA)
    copy = pickle.loads(pickle.dumps(obstacles))
    assert copy.clearances_m(footprint) == obstacles.clearances_m(footprint)


@pytest.mark.parametrize(
    ("start", "past", "times"), [(-1, 2, 3), (0, 4, 3), (2, 2, 3), (1, 2, 3), (0, 2, 2)]
)
def test_outlines_that_do_not_fit_their_points_are_refused(start, past, times):
    outlines = np.zeros(1, OUTLINE)
    outlines["start"], outlines["past"] = start, past
    separation = Separation(patches_of(SQUARE[None]), (0, 0), 6e6, 1)
    with pytest.raises(ValueError, match="point"):
        separation.nearest(outlines, np.zeros((3, 2)), np.zeros(times), math.inf)


def test_an_array_of_another_type_is_refused():
    with pytest.raises(TypeError, match="records of 192 bytes"):
        Separation(np.zeros(3, OUTLINE), (0, 0), 6e6, 1)


def test_it_takes_nothing_from_the_core():
    source = (ROOT / "cython_core/separation.pyx").read_text("utf-8")
    imported = re.findall(r"^(?:from|c?import|include) (\S+)", source, re.MULTILINE)
    assert set(imported) == {"numpy", "cython", "libc.math", "libc.stdint"}
