"""Tracks that are fixed to the ground, as the legs that guidance follows."""

import math
from collections.abc import Sequence

import numpy as np

from arinc_io import Leg
from arinc_io.wgs84 import Position
from fms_planner.flight.tracks import SAME_POINT_M, Track

# Arcs are cut up so that their fixes show their shape, and so that guidance cannot mistake a fix
# that it has passed for one that is most of a circle ahead.
_LONGEST_ARC_DEG = 45.0


def initial_fix(position: Position, ident: str = "PPOS") -> Leg:
    return Leg(ident, *position, "IF")


def legs_along(tracks: Sequence[Track]) -> list[Leg]:
    """Return a TF leg for each straight and RF legs for each arc, without an initial fix."""
    return [leg for track in tracks if track.length_m > 2 * SAME_POINT_M for leg in _legs(track)]


def _legs(track: Track) -> list[Leg]:
    if track.centre is None:
        return [Leg("", *track.end)]
    count = math.ceil(abs(track.swept_deg) / _LONGEST_ARC_DEG)
    ends_deg = track.at_deg(np.linspace(0, track.length_m, count + 1)[1:]).tolist()
    return [
        Leg(
            "",
            lat_deg,
            lon_deg,
            "RF",
            turn="R" if track.swept_deg > 0 else "L",
            centre_lat_deg=track.centre.lat_deg,
            centre_lon_deg=track.centre.lon_deg,
        )
        for lat_deg, lon_deg in ends_deg
    ]
