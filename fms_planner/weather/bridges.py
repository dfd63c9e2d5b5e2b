"""The ground that a storm may have crossed between two frames."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from fms_planner.earth.geodesy import Floats
from fms_planner.weather.echoes import Echoes
from fms_planner.weather.hazards import LEAST_WITH_MARGIN
from fms_planner.weather.patches import Patches, Source, joined, patches_of
from fms_planner.weather.policy import WeatherPolicy
from fms_planner.weather.quantities import LEVELS

_HEAVY_RANK = 2 * LEAST_WITH_MARGIN - 1
_TIE = 1.002  # bins within this ratio of the nearest all count, so projection breaks no tie


def bridges(
    before: Sequence[Echoes], after: Sequence[Echoes], policy: WeatherPolicy, reach_m: float
) -> Patches:
    """Return patches that cover the ground between the storms of two frames.

    Each bin that vanishes or appears is joined to the nearest bin of its class in the other frame.
    That one might belong to another storm that stands still, so it is also joined to the nearest
    bin that appears or vanishes. No bridge is longer than `reach_m`.
    """
    parts = []
    for rank, weight, margin_m in _classes(policy):
        was, now = _bins(before, rank), _bins(after, rank)
        gone, come = _outside(was, now), _outside(now, was)
        for tails, heads in ((gone, now), (gone, come), (come, was), (come, gone)):
            spans = _nearest_pairs(tails, heads, reach_m)
            parts.append(
                patches_of(
                    spans[:, [0, 0, 1, 1], :2],
                    margin=margin_m + spans[:, 0, 2],
                    growth=margin_m > 0 or rank >= 2 * LEAST_WITH_MARGIN,
                    weight=weight,
                    level=rank // 2,
                    source=Source.MARGIN,
                )
            )
    return joined(parts)


def _classes(policy: WeatherPolicy) -> Iterator[tuple[int, float, float]]:
    """Yield the least rank, the weight and the margin of each class that is blocked or a storm."""
    below = None
    for level, weight in zip(range(1, LEVELS), policy.level_weights[1:], strict=True):
        treatment = weight, policy.margin_m(level)
        if treatment != below and (weight == math.inf or level >= LEAST_WITH_MARGIN):
            yield 2 * level, *treatment
            below = treatment
    if policy.heavy_margin_m:
        yield _HEAVY_RANK, math.inf, policy.heavy_margin_m


def _bins(echoes: Sequence[Echoes], least_rank: int) -> Floats:
    """Return the centre of each bin of that rank or more, and a radius that holds it."""
    rows_of_bins = []
    for each in echoes:
        rows, cols = np.nonzero(each.ranks >= least_rank)
        corners_m = each.placement.corners_m(
            rows[:, None] + (0, 0, 1, 1), cols[:, None] + (0, 1, 1, 0)
        )
        centres_m = corners_m.mean(axis=1)
        radii_m = np.linalg.norm(corners_m - centres_m[:, None], axis=2).max(axis=1)
        rows_of_bins.append(np.column_stack([centres_m, radii_m])[np.isfinite(radii_m)])
    return np.concatenate(rows_of_bins)


def _outside(bins: Floats, others: Floats) -> Floats:
    """Return the bins that have no bin of `others` in the same place."""
    tree = shapely.STRtree(np.asarray(shapely.points(others[:, :2])))
    shared, _ = tree.query(shapely.points(bins[:, :2]), "dwithin", bins[:, 2] / 8)
    return np.delete(bins, shared, axis=0)


def _nearest_pairs(tails: Floats, heads: Floats, reach_m: float) -> Floats:
    """Pair each tail with each of its nearest heads, as an array of shape (n, 2, 3)."""
    tree = shapely.STRtree(np.asarray(shapely.points(heads[:, :2])))
    points = np.asarray(shapely.points(tails[:, :2]))
    (near, _), apart_m = tree.query_nearest(points, max(reach_m, 1), True, all_matches=False)
    own, other = tree.query(points[near], "dwithin", apart_m * _TIE)
    return np.stack([tails[near[own]], heads[other]], axis=1)
