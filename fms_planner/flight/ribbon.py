"""The ground of a predicted leg: all that lies between its widest and its tightest track."""

from itertools import groupby

import numpy as np

from fms_planner.earth.geodesy import Floats
from fms_planner.flight.tracks import EITHER_WAY_DEG, PredictedTrack, Track


def ribbon_of(track: PredictedTrack, least_count: int) -> tuple[Floats, Floats]:
    """Cut the ribbon into four-sided pieces, at least `least_count` of them.

    Returns each corner's distance along the leg, and its position. A piece's second and third
    corners are on the widest track.
    """
    tightest = track.tightest or track
    wide_knots_m, tight_knots_m = _paired_m(track, tightest)
    # Either track may stand still between two knots, so places are counted in knots.
    knots = np.arange(len(wide_knots_m), dtype=float)
    wide_marks_m = np.append(track.marks_m, np.linspace(0, track.length_m, least_count + 1))
    marks = (
        np.interp(wide_marks_m, wide_knots_m, knots),
        np.interp(tightest.marks_m, tight_knots_m, knots),
    )
    places = np.unique(np.concatenate([knots, *marks], dtype=float).round(6))
    along_m = np.interp(places, knots, wide_knots_m)
    wide_deg = track.at_deg(along_m)
    tight_deg = tightest.at_deg(np.interp(places, knots, tight_knots_m))
    return (
        np.stack([along_m[:-1], along_m[:-1], along_m[1:], along_m[1:]], axis=1),
        np.stack([tight_deg[:-1], wide_deg[:-1], wide_deg[1:], tight_deg[1:]], axis=1),
    )


def _paired_m(wide: Track, tight: Track) -> Floats:
    """The distances on each track at which the same turns begin and end.

    An aircraft with a radius in between then flies between the two points of each pair. From
    where the tracks turn to different sides, they are paired by length alone.
    """
    pairs_m = [(0.0, 0.0)]
    for (side, *wide_m), (other_side, *tight_m) in zip(_turns(wide), _turns(tight), strict=False):
        if side != other_side:
            break
        pairs_m += zip(wide_m, tight_m, strict=True)
    return np.transpose([*pairs_m, (wide.length_m, tight.length_m)])


def _turns(track: Track) -> list[tuple[float, float, float]]:
    """For each turn of the track, its side and the distances at which it begins and ends."""
    turns, start_m = [], 0.0
    for side, run in groupby(track.parts, lambda part: float(np.sign(part.swept_deg))):
        parts = list(run)
        end_m = start_m + sum(part.length_m for part in parts)
        if abs(sum(part.swept_deg for part in parts)) > EITHER_WAY_DEG:
            turns.append((side, start_m, end_m))
        start_m = end_m
    return turns
