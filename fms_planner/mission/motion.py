"""Pictures of the weather in motion: carried along, bridged between frames, and tracked."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, reduce
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from fms_planner.errors import missing_extra
from fms_planner.mission.request import Drift
from fms_planner.units import KNOT_M_S
from fms_planner.weather.hazards import Picture
from fms_planner.weather.resample import Mask

FASTEST_STORM_M_S = 80 * KNOT_M_S
_HEAVY_RANK = 5
_PAIRS_TRACKED = 3


def worst_of(a: Picture, b: Picture) -> Picture:
    tops_ft = None
    if a.tops_ft is not None or b.tops_ft is not None:
        tops_ft = np.maximum(_tops_ft(a), _tops_ft(b))
    return replace(
        a, ranks=np.maximum(a.ranks, b.ranks), unknown=a.unknown | b.unknown, tops_ft=tops_ft
    )


def _tops_ft(picture: Picture) -> NDArray[np.float32]:
    if picture.tops_ft is None:
        return np.where(picture.ranks > 0, np.float32(np.inf), np.float32(0))
    return picture.tops_ft


def carried(picture: Picture, drift: Drift, first_s: float, last_s: float) -> Picture:
    """All the ground that the picture covers between two times after its own."""
    for axis, speed_m_s in zip((1, 0), drift.velocity_m_s, strict=True):
        ends = [round(speed_m_s * time_s / picture.area.cell_m, 6) for time_s in (first_s, last_s)]
        steps = range(math.floor(min(ends)), math.ceil(max(ends)) + 1)
        picture = reduce(worst_of, [_shifted(picture, axis, step) for step in steps])
    return picture


def moved(picture: Picture, drift: Drift, seconds: float) -> Picture:
    """Where the picture is after that time, to the nearest cell."""
    for axis, speed_m_s in zip((1, 0), drift.velocity_m_s, strict=True):
        picture = _shifted(picture, axis, round(speed_m_s * seconds / picture.area.cell_m))
    return picture


def _shifted(picture: Picture, axis: int, step: int) -> Picture:
    """What comes in over the edge is unknown."""

    def slid(cells: NDArray[Any], fill: object) -> NDArray[Any]:
        result = np.roll(cells, step, axis)
        np.moveaxis(result, axis, 0)[slice(0, step) if step >= 0 else slice(step, None)] = fill
        return result

    tops_ft = None if picture.tops_ft is None else slid(picture.tops_ft, 0)
    return replace(
        picture, ranks=slid(picture.ranks, 0), unknown=slid(picture.unknown, True), tops_ft=tops_ft
    )


def bridged(before: Picture, after: Picture, seconds: float) -> Picture:
    """The worst between two frames: both, and the way that a storm may have taken in between.

    A heavy cell that goes or comes is joined to the nearest heavy cell of the other frame. That
    might belong to a storm standing by, so it is also joined to the nearest that comes or goes.
    """
    both = worst_of(before, after)
    ranks, reach = both.ranks.copy(), FASTEST_STORM_M_S * seconds / before.area.cell_m
    was, now = before.ranks >= _HEAVY_RANK, after.ranks >= _HEAVY_RANK
    for own, other in ((was, now), (now, was)):
        for targets in (other, other & ~own):
            _join(own & ~other, targets, reach, both.ranks, ranks)
    if both.tops_ft is None:
        return replace(both, ranks=ranks)
    return replace(both, ranks=ranks, tops_ft=np.where(ranks > both.ranks, np.inf, both.tops_ft))


def _join(
    sources: Mask, targets: Mask, reach: float, ranks: NDArray[np.uint8], joined: NDArray[np.uint8]
) -> None:
    tails, heads = np.argwhere(sources), np.argwhere(targets)
    if not (len(tails) and len(heads)):
        return
    tree = shapely.STRtree(np.asarray(shapely.points(heads)))
    pairs = tree.query_nearest(shapely.points(tails), max_distance=max(reach, 1), all_matches=False)
    tails, heads = tails[pairs[0]], heads[pairs[1]]
    for share in np.linspace(0, 1, 2 * int(np.abs(heads - tails).max(initial=0)) + 1):
        rows, cols = np.rint(tails + share * (heads - tails)).astype(int).T
        np.maximum.at(joined, (rows, cols), ranks[tails[:, 0], tails[:, 1]])


def estimate_motion(frames: Sequence[tuple[float, Picture]]) -> Drift:
    """One vector for all the storms: the mean shift of the last few pairs of (seconds, frame)."""
    velocities = [
        velocity
        for (first_s, a), (last_s, b) in pairwise(frames[-_PAIRS_TRACKED - 1 :])
        if math.hypot(*(velocity := _shift_m(a, b) / (last_s - first_s))) <= FASTEST_STORM_M_S
    ]
    return Drift.of(*np.mean(velocities or [np.zeros(2)], axis=0))


@lru_cache(maxsize=2 * _PAIRS_TRACKED)  # a pair is asked for again as the frames move on
def _shift_m(before: Picture, after: Picture) -> NDArray[np.float64]:
    """East and north, by cross-correlation."""
    try:
        from skimage.registration import phase_cross_correlation
    except ImportError as error:
        raise missing_extra("motion", "estimating the motion of storms") from error
    known = ~(before.unknown | after.unknown)
    # Squares let the storms outweigh the light rain, which moves differently.
    first, second = (np.square(p.ranks // 2 * known, dtype=float) for p in (before, after))
    if not (first.any() and second.any()):
        return np.zeros(2)
    # The padding keeps one edge from matching the other.
    first, second = (
        np.pad(image, [(0, size // 4) for size in image.shape]) for image in (first, second)
    )
    (north, east), _, _ = phase_cross_correlation(
        second, first, upsample_factor=10, normalization=None
    )
    return np.asarray(np.round([east, north], 1) * before.area.cell_m)
