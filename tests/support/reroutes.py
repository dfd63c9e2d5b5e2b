"""Filed routes to amend, and a test of an amended one that shares nothing with the rerouter."""

import math
from itertools import pairwise

import numpy as np

from arinc_io import Leg, LegList
from fms_planner.airspace import Zone
from fms_planner.conformance import Criteria
from fms_planner.reroute import Rerouter, RerouteRequest
from fms_planner.weather import no_weather, weather_from_grid
from tests.support import inspector, pilot

CENTRE = (35.0, -97.0)
FLYING = {"tas_kt": 300, "bank_deg": 25, "altitude_ft": 20_000}
SPEED_M_S = 300 * 1852 / 3600
RADIUS_M = SPEED_M_S**2 / (9.80665 * math.tan(math.radians(25)))


def at(east_km, north_km=0, centre=CENTRE):
    course_deg = math.degrees(math.atan2(east_km, north_km))
    place = pilot.walk(centre, course_deg, 1000 * math.hypot(east_km, north_km))
    return tuple(round(angle_deg, 6) for angle_deg in place)


def km(position):
    line = pilot.EARTH.Inverse(*CENTRE, *position)
    course_rad = math.radians(line["azi1"])
    return line["s12"] * math.sin(course_rad) / 1000, line["s12"] * math.cos(course_rad) / 1000


def eastward(*places_km, **fields):
    """Fixes A, B and so on, each a distance east or a pair. `B={...}` gives that one's fields."""
    return LegList(
        tuple(
            Leg(
                name,
                *at(*np.atleast_1d(place)),
                **{"path_terminator": kind, **fields.get(name, {})},
            )
            for name, place, kind in zip(
                "ABCDEFGHIJKL", places_km, ["IF"] + ["TF"] * 11, strict=False
            )
        )
    )


def storms(*boxes_km, centre=CENTRE):
    """Each box is west, south, east, north, and a dBZ if not 50. The grid is 600 km across."""
    dbz = np.zeros((600, 600))
    for west, south, east, north, *value in boxes_km:
        dbz[300 + south : 300 + north, 300 + west : 300 + east] = value or 50
    return weather_from_grid(dbz, centre, 1000)


def box(west, south, east, north, **fields):
    return Zone([at(west, south), at(east, south), at(east, north), at(west, north)], **fields)


def rerouter(weather=None, about=None, **fields):
    criteria = Criteria(**{**FLYING, "weather": weather or no_weather(), **(about or {})})
    return Rerouter(RerouteRequest(criteria, **fields))


def idents(option):
    return " ".join(leg.ident for leg in option.route)


def assert_clear(route, weather, drift_m_s=(0, 0)):
    """Every leg holds its turns, and the track keeps its margins from the storms as they move."""
    points, times_s = pilot.timed_track([leg.position for leg in route], RADIUS_M, SPEED_M_S, 400)
    if any(drift_m_s):
        back_deg = np.full(len(points), math.degrees(math.atan2(*drift_m_s)) + 180)
        drifted_m = math.hypot(*drift_m_s) * times_s
        lon_deg, lat_deg, _ = inspector.EARTH.fwd(*points.T[::-1], back_deg, drifted_m)
        points = np.column_stack([lat_deg, lon_deg])
    # A steady course and a geodesic part by some tens of metres over the drift.
    pilot.assert_keeps_margins(points, weather, slack_m=60 * any(drift_m_s))


def assert_amends(filed, option, max_turn_deg=30):
    """Outside its deviations it is the filed route, and within them it keeps the limit on turns."""
    dropped = {leg for each in option.deviations for leg in each.skipped}
    added = {leg for each in option.deviations for leg in each.new_points}
    assert [x for x in option.route if x not in added] == [x for x in filed if x not in dropped]
    assert len({leg.ident for leg in option.route}) == len(option.route)
    turns_deg = dict(
        zip(option.route[1:], pilot.measure([x.position for x in option.route])[1], strict=False)
    )
    was_deg = dict(zip(filed[1:], pilot.measure([x.position for x in filed])[1], strict=False))
    for each in option.deviations:
        for leg in each.legs:
            assert abs(turns_deg.get(leg, 0)) <= max(max_turn_deg, abs(was_deg.get(leg, 0))) + 0.01
        assert all((a, b) in set(pairwise(option.route)) for a, b in pairwise(each.legs))
