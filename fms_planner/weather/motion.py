"""Finding the motion of storms from a series of pictures."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fms_planner.errors import missing_extra
from fms_planner.units import KNOT_M_S
from fms_planner.weather.forecast import Drift
from fms_planner.weather.hazards import Picture

FASTEST_STORM_M_S = 80 * KNOT_M_S
_PAIRS_TRACKED = 3


def estimate_motion(frames: Sequence[tuple[float, Picture]]) -> Drift:
    """Estimate one motion for all the storms, from frames that are paired with their seconds.

    It is the mean over the last few pairs of frames, leaving out any that is faster than a storm
    can be.
    """
    velocities = [
        velocity
        for (first_s, a), (last_s, b) in pairwise(frames[-_PAIRS_TRACKED - 1 :])
        if math.hypot(*(velocity := _shift_m(a, b) / (last_s - first_s))) <= FASTEST_STORM_M_S
    ]
    return Drift.of(*np.mean(velocities or [np.zeros(2)], axis=0))


@lru_cache(maxsize=2 * _PAIRS_TRACKED)  # a pair is asked for again as the frames move on
def _shift_m(before: Picture, after: Picture) -> NDArray[np.float64]:
    """Find the shift east and north between two pictures, by cross-correlation."""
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
