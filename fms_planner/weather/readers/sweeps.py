"""A radar's sweeps as one picture: the highest reflectivity of weather over each spot."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fms_planner.arrays import midway
from fms_planner.earth.geodesy import Floats, Position, travel
from fms_planner.weather.field import Peak, Values
from fms_planner.weather.frames import RadialFrame
from fms_planner.weather.patches import Indices
from fms_planner.weather.quantities import NO_ECHO_DBZ, QUANTITIES
from fms_planner.weather.readers.clutter import clutter_in

# Fine enough to show one missing radial, and coarse enough to close the antenna's jitter.
_SLICES = 1800
_WIDEST_GAP_DEG = 2.5  # the other sweeps may stand in for a gap this wide in one
_SAME_TILT_DEG = 0.2
_WIDEST_HOLE_M = 3000.0  # round the radar, before its first gate
_RIM_M = 1000.0


@dataclass(frozen=True)
class Sweep:
    dbz: Values  # [radial, gate]
    azimuths_deg: Floats  # of the radials' middles
    width_deg: float
    gate_m: float
    ground_edges_m: Floats
    tilt_deg: float
    correlation: Values | None  # of the same gates; NaN where it was not measured


def without_clutter(sweeps: list[Sweep]) -> tuple[list[Sweep], list[str]]:
    """Remove the clutter from each sweep, and return a note on how much was removed.

    A low tilt is scanned twice but has a correlation coefficient only once, which serves for both.
    """
    cleaned, count = [], 0
    for sweep in sweeps:
        if (correlation := _correlation(sweep, sweeps)) is not None:
            is_clutter = clutter_in(sweep.dbz, correlation, sweep.azimuths_deg, _ranges_m(sweep))
            sweep = replace(sweep, dbz=np.where(is_clutter, np.float32(NO_ECHO_DBZ), sweep.dbz))
            count += int(is_clutter.sum())
        cleaned.append(sweep)
    note = f"{count:,} gates are dropped as clutter, by their correlation coefficient"
    return cleaned, [note] * bool(count)


def _ranges_m(sweep: Sweep) -> Floats:
    return midway(sweep.ground_edges_m)


def _correlation(sweep: Sweep, sweeps: list[Sweep]) -> Values | None:
    """Return a sweep's own correlation, or that of the nearest gates of another at its tilt."""
    if sweep.correlation is not None:
        return sweep.correlation
    for other in sweeps:
        is_alike = abs(other.tilt_deg - sweep.tilt_deg) < _SAME_TILT_DEG
        if other.correlation is None or not is_alike or other.gate_m != sweep.gate_m:
            continue
        apart_deg = np.abs((sweep.azimuths_deg[:, None] - other.azimuths_deg + 180) % 360 - 180)
        gates = np.searchsorted(other.ground_edges_m, _ranges_m(sweep))
        padded = np.pad(other.correlation, ((0, 0), (1, 1)), constant_values=np.nan)
        nearest = padded[apart_deg.argmin(axis=1)][:, gates]
        nearest[apart_deg.min(axis=1) > other.width_deg] = np.nan
        return np.asarray(nearest)
    return None


def mark_gaps(values: Values, frame: RadialFrame, sweeps: list[Sweep]) -> list[str]:
    """Mark as unknown each sector that a sweep lacks, except for its heavy echoes.

    The other sweeps may pass over or under a storm there. Return a note on each sector.
    """
    notes = []
    for sweep in sweeps:
        after_deg = np.sort(sweep.azimuths_deg % 360)
        gaps_deg = np.diff(after_deg, append=after_deg[0] + 360) - sweep.width_deg
        for index in np.flatnonzero(gaps_deg > _WIDEST_GAP_DEG):
            first_deg = after_deg[index] + sweep.width_deg / 2
            last_deg = first_deg + gaps_deg[index]
            is_lost = np.zeros(values.shape, bool)
            is_lost[_slices(first_deg, last_deg)] = frame.col_edges[:-1] < sweep.ground_edges_m[-1]
            values[is_lost & (values < QUANTITIES["dbz"].heavy)] = np.nan
            notes.append(
                f"a sweep lacks the sector from {first_deg % 360:.0f} to {last_deg % 360:.0f} deg, "
                "which is unknown but for its heavy echoes"
            )
    return notes


def fill_hole(values: Values, frame: RadialFrame) -> list[str]:
    """Fill the first kilometres, which a radar cannot see, with the highest value round them."""
    bins = int(np.isnan(values).all(axis=0).argmin())
    radius_m = frame.col_edges[bins]
    if not 0 < radius_m <= _WIDEST_HOLE_M:
        return []
    rim = values[:, bins : np.searchsorted(frame.col_edges, radius_m + _RIM_M)]
    # Each sweep starts at its own distance over the ground, so the rim itself may be ragged.
    is_seen = np.isfinite(rim).any(axis=1, keepdims=True)
    hole = values[:, : bins + rim.shape[1]]
    hole[is_seen & (np.isfinite(hole).cumsum(axis=1) == 0)] = np.nanmax(rim)
    return [f"the radar cannot see its first {radius_m / 1000:.1f} km: filled from their rim"]


def _slices(first_deg: float, last_deg: float) -> Indices:
    first, last = (deg * _SLICES / 360 for deg in (first_deg, last_deg))
    return np.arange(math.floor(first), math.ceil(last)) % _SLICES


def column_maximum(sweeps: list[Sweep], site: Position) -> tuple[Values, RadialFrame]:
    """Take the highest value over each bin. A gate counts in every bin that it lies over."""
    bin_m = min(sweep.gate_m for sweep in sweeps)
    bins = int(max(sweep.ground_edges_m[-1] for sweep in sweeps) // bin_m) + 1
    frame = RadialFrame(
        site, np.linspace(0, 360, _SLICES + 1), np.arange(bins + 1, dtype=float) * bin_m
    )
    values = np.full((_SLICES, bins), np.nan, np.float32)
    for sweep in sweeps:
        rays = _by_ground_range(sweep, frame.col_edges)
        for ray, azimuth_deg in zip(rays, sweep.azimuths_deg, strict=True):
            slices = _slices(azimuth_deg - sweep.width_deg / 2, azimuth_deg + sweep.width_deg / 2)
            values[slices] = np.fmax(values[slices], ray)
    return values, frame


def _by_ground_range(sweep: Sweep, edges_m: Floats) -> Values:
    first = np.maximum(np.searchsorted(sweep.ground_edges_m, edges_m[:-1], "right") - 1, 0)
    past_last = np.minimum(np.searchsorted(sweep.ground_edges_m, edges_m[1:]), sweep.dbz.shape[1])
    rays = np.full((len(sweep.dbz), len(first)), np.nan, np.float32)
    for step in range((past_last - first).max()):
        reached = first + step < past_last
        rays[:, reached] = np.fmax(rays[:, reached], sweep.dbz[:, first[reached] + step])
    return rays


def peak_among(sweeps: list[Sweep], site: Position) -> Peak | None:
    sweep = max(sweeps, key=lambda sweep: np.fmax.reduce(sweep.dbz, axis=None, initial=-np.inf))
    if np.isnan(sweep.dbz).all():
        return None
    radial, gate = np.unravel_index(np.nanargmax(sweep.dbz), sweep.dbz.shape)
    position = travel(
        site, sweep.azimuths_deg[radial], sweep.ground_edges_m[gate : gate + 2].mean()
    )
    return Peak(float(sweep.dbz[radial, gate]), "dBZ", position)
