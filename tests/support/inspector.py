"""A quick verifier of level flights in calm air, written from the manual with pyproj and shapely.

It imports nothing of the product, and reads only the plain numbers of a request. A point of a leg
is a complex number: metres along the leg from its first fix, and metres to its right.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import Geod

EARTH = Geod(ellps="WGS84")
KNOT_M_S = 1852 / 3600
MARGINS_M = {41: 2000, 46: 4000}  # by the least dBZ

_SAG_M = 0.25  # of the chords that stand for an arc
_STEP_M = 2000  # along a straight, which drift bends a little
_SLACK_M = 1.0  # on a margin, for those two errors and the plane's
_NO_TURN_RAD = math.radians(0.01)


class Storms:
    """A square of bins on the azimuthal equidistant plane of its centre, with row 0 south."""

    def __init__(self, dbz, centre, bin_m):
        self.centre, self.half_m = centre, len(dbz) * bin_m / 2
        self.shapes = {least: self._outline(dbz >= least, bin_m) for least in MARGINS_M}

    def _outline(self, is_in, bin_m):
        south_m, west_m = np.array(np.nonzero(is_in)) * bin_m - self.half_m
        shape = shapely.union_all(shapely.box(west_m, south_m, west_m + bin_m, south_m + bin_m))
        shapely.prepare(shape)
        return shape

    def on_plane(self, lat_deg, lon_deg):
        """(n, 2) metres east and north."""
        lat0_deg, lon0_deg = (np.full(len(lat_deg), x, float) for x in self.centre)
        azimuths_deg, _, ranges_m = EARTH.inv(lon0_deg, lat0_deg, lon_deg, lat_deg)
        points = ranges_m * np.exp(1j * np.radians(azimuths_deg))
        return np.column_stack([points.imag, points.real])


class _Leg(NamedTuple):
    fix: tuple[float, float]
    course_deg: float
    length_m: float
    entry_rad: float  # right is positive
    exit_rad: float


class _Turning(NamedTuple):
    radius_m: float
    full_roll_m: float

    @classmethod
    def of(cls, performance, wind_kt):
        sideways_m_s2 = min(
            9.80665 * math.tan(math.radians(performance.bank_deg)),
            performance.tas_kt * KNOT_M_S * math.radians(performance.turn_rate_deg_s or math.inf),
        )
        speed_m_s = (performance.tas_kt + wind_kt) * KNOT_M_S
        return cls(speed_m_s**2 / sideways_m_s2, speed_m_s * performance.roll_in_s)

    def lead_m(self, turn_rad):
        return self.radius_m * math.tan(abs(turn_rad) / 2)

    def roll_m(self, turn_rad):
        return min(self.full_roll_m, math.sqrt(abs(turn_rad) * self.radius_m * self.full_roll_m))

    def arc(self, first_rad, last_rad):
        """From the origin, between two headings."""
        chords = 1 + int(abs(last_rad - first_rad) * math.sqrt(self.radius_m / (8 * _SAG_M)))
        headings = np.exp(1j * _spread(first_rad, last_rad, chords))
        return -1j * math.copysign(self.radius_m, last_rad - first_rad) * (headings - headings[0])

    def join(self, turn_rad):
        """Over the fix, through the leg's course to an intercept, and back onto the leg."""
        rolled = self.roll_m(turn_rad) * np.exp(-1j * turn_rad)
        aside_m = abs(rolled.imag) + self.radius_m * (1 - math.cos(turn_rad))
        cosine = max(1 - aside_m / (2 * self.radius_m), 0)
        intercept_rad = math.copysign(math.acos(cosine), turn_rad)
        out, back = rolled + self.arc(-turn_rad, intercept_rad), self.arc(intercept_rad, 0)
        return np.concatenate([[0], out, back + out[-1].real - 1j * back[-1].imag])

    def entry(self, turn_rad, is_start):
        """From abeam the fix until the aircraft is on the leg."""
        if is_start and turn_rad and self.radius_m:
            return self.join(turn_rad)
        half = self.arc(-turn_rad / 2, 0)
        return half - half[-1] + self.lead_m(turn_rad)


def faults(fixes, request, storms, drift=None):
    """The names of the rules that a route breaks. `drift` has `from_deg` and `speed_kt`."""
    legs, performance = _legs(fixes, request), request.performance
    widest, calm = (_Turning.of(performance, wind_kt) for wind_kt in (performance.wind_kt, 0))
    broken = _limit_faults(fixes, legs, request)
    if not all(_holds_turns(leg, widest, index == 0) for index, leg in enumerate(legs[:-1])):
        return [*broken, "leg-holds-turns"]  # so there is no path to fly
    paths = [_path(legs, turning) for turning in (calm, widest, _Turning(0, 0))]
    return broken + _weather_faults(legs, paths, performance.tas_kt * KNOT_M_S, storms, drift)


def _spread(first, last, steps):
    return first + np.arange(steps + 1) * ((last - first) / steps)


def _turn_rad(inbound_deg, outbound_deg):
    if inbound_deg is None or outbound_deg is None:
        return 0.0
    turn_rad = math.radians((outbound_deg - inbound_deg + 180) % 360 - 180)
    return turn_rad if abs(turn_rad) > _NO_TURN_RAD else 0.0


def _legs(fixes, request):
    """The last has no length. It leaves the goal, and holds the second half of the turn there."""
    lines = [EARTH.inv(a[1], a[0], b[1], b[0]) for a, b in pairwise(fixes)]
    initial_deg, back_deg, lengths_m = zip(*lines, strict=True)
    inbound_deg = [request.start.course_deg, *(x + 180 for x in back_deg)]
    turns_rad = list(map(_turn_rad, inbound_deg, [*initial_deg, request.goal.course_deg]))
    courses_deg = [*initial_deg, inbound_deg[-1] + math.degrees(turns_rad[-1])]
    return list(map(_Leg, fixes, courses_deg, [*lengths_m, 0], turns_rad, [*turns_rad[1:], 0]))


def _limit_faults(fixes, legs, request):
    start, goal, limits = request.start, request.goal, request.limits
    first_deg, *turns_deg, last_deg = (math.degrees(abs(leg.entry_rad)) for leg in legs)
    kept = {
        "ends": [fixes[0], fixes[-1]] == [(x.lat_deg, x.lon_deg) for x in (start, goal)],
        "max-links": len(fixes) - 1 <= limits.max_links,
        "min-leg": min(leg.length_m for leg in legs[:-1]) >= limits.min_leg_m,
        "max-turn": max(turns_deg, default=0) <= limits.max_turn_deg,
        "start-cone": first_deg <= start.tolerance_deg,
        "goal-cone": last_deg <= goal.tolerance_deg,
    }
    return [rule for rule, is_kept in kept.items() if not is_kept]


def _holds_turns(leg, turning, is_first):
    entry_m = turning.entry(leg.entry_rad, is_first)[-1].real + turning.roll_m(leg.entry_rad)
    return entry_m + turning.lead_m(leg.exit_rad) + turning.roll_m(leg.exit_rad) <= leg.length_m


def _path(legs, turning):
    """The points of each leg, from abeam one fix to abeam the next."""
    pieces = []
    for index, leg in enumerate(legs[:-1]):
        entry = turning.entry(leg.entry_rad, index == 0)
        leaves_m = leg.length_m - turning.lead_m(leg.exit_rad)
        straight = _spread(entry[-1].real, leaves_m, 1 + int(leg.length_m / _STEP_M))
        pieces.append(
            np.concatenate([entry, straight, leaves_m + turning.arc(0, leg.exit_rad / 2)])
        )
    return [*pieces, turning.entry(legs[-1].entry_rad, False)]


def _times_s(paths, speed_m_s):
    """Of all points. Each path is abeam each fix when the first path is."""
    flown_m = [[np.abs(np.diff(x, prepend=x[0])).cumsum() for x in path] for path in paths]
    abeam_s = np.cumsum([0, *(along_m[-1] / speed_m_s for along_m in flown_m[0])])
    return np.concatenate(
        [
            first_s + (last_s - first_s) * along_m / (along_m[-1] or 1)
            for path_m in flown_m
            for along_m, (first_s, last_s) in zip(path_m, pairwise(abeam_s), strict=True)
        ]
    )


def _on_earth(legs, paths):
    pieces = [piece for path in paths for piece in path]
    origins = [(*leg.fix, leg.course_deg) for leg in legs] * len(paths)
    lat_deg, lon_deg, courses_deg = np.repeat(origins, list(map(len, pieces)), axis=0).T
    points = np.concatenate(pieces)
    lon_deg, lat_deg, _ = EARTH.fwd(
        lon_deg, lat_deg, courses_deg + np.angle(points, deg=True), np.abs(points)
    )
    return lat_deg, lon_deg


def _upwind(lat_deg, lon_deg, times_s, drift):
    """Where the weather over these points sets out from, on the drift's course."""
    drifted_m = times_s * drift.speed_kt * KNOT_M_S
    from_deg = np.full(len(times_s), drift.from_deg, float)
    leaves_deg = EARTH.fwd(lon_deg, lat_deg, from_deg, drifted_m)[2]
    veer_deg = (leaves_deg - from_deg) % 360 - 180  # meridians converge on the way
    lon_deg, lat_deg, _ = EARTH.fwd(lon_deg, lat_deg, from_deg - veer_deg, drifted_m)
    return lat_deg, lon_deg


def _weather_faults(legs, paths, speed_m_s, storms, drift):
    """Each path is drawn as the storms see it, so that one distance holds for all times."""
    positions_deg = _on_earth(legs, paths)
    if drift:
        positions_deg = _upwind(*positions_deg, _times_s(paths, speed_m_s), drift)
    points_m = storms.on_plane(*positions_deg)
    owners = np.repeat(range(len(paths)), [sum(map(len, path)) for path in paths])
    lines = shapely.multilinestrings(shapely.linestrings(points_m, indices=owners))
    return ["unknown-weather"] * bool(np.abs(points_m).max() > storms.half_m + _SLACK_M) + [
        f"margin-{least_dbz}-dbz"
        for least_dbz, margin_m in MARGINS_M.items()
        if shapely.dwithin(storms.shapes[least_dbz], lines, margin_m - _SLACK_M)
    ]
