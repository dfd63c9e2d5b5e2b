"""Routes that meet an area where the checker could overlook it."""

from dataclasses import replace

import pytest

from arinc_io import Leg
from arinc_io.wgs84 import Position, geodesic, travel
from fms_planner.airspace import Zone
from fms_planner.conformance import Criteria, check_route

CENTRE = Position(35, -97)
WEST, EAST = Leg("WEST", 35, -98), Leg("EAST", 35, -96)


def zone_at(position, radius_m=2000, **limits):
    return Zone([travel(position, course, radius_m) for course in (0, 120, 240)], **limits)


def broken(legs, zone, **criteria):
    check = check_route(legs, Criteria(tas_kt=250, bank_deg=25, zones=[zone], **criteria))
    return [finding.rule for finding in check.findings]


@pytest.mark.parametrize("radius_m", [40_000, 400_000])
def test_the_far_side_of_a_long_arc_is_checked(radius_m):
    first, last = (travel(CENTRE, course, radius_m) for course in (10, 350))
    arc = Leg("B", *last, "RF", turn="R", centre_lat_deg=35, centre_lon_deg=-97)
    legs = [Leg("A", *first), arc]
    assert broken(legs, zone_at(travel(CENTRE, 180, radius_m))) == ["leg-clearance"]
    assert broken(legs, zone_at(CENTRE)) == []


@pytest.mark.parametrize(
    ("constraint", "limits", "expected"),
    [
        ({"min_altitude_ft": 3000}, {"floor_ft": 5000}, ["leg-clearance"]),
        ({"min_altitude_ft": 3000}, {"ceiling_ft": 2000}, []),
        ({"max_altitude_ft": 9000}, {"ceiling_ft": 5000}, ["leg-clearance"]),
        ({"max_altitude_ft": 9000}, {"floor_ft": 10_000}, []),
    ],
)
def test_a_constraint_bounds_one_side_only(constraint, limits, expected):
    legs = [replace(leg, **constraint) for leg in (WEST, EAST)]
    assert broken(legs, zone_at(CENTRE, **limits)) == expected


def test_between_two_airports_the_aircraft_climbs():
    legs = [replace(leg, kind="airport", altitude_ft=600) for leg in (WEST, EAST)]
    zone = zone_at(CENTRE, floor_ft=5000)
    assert broken(legs, zone) == broken(legs, zone, altitude_ft=8000) == ["leg-clearance"]
    assert broken(legs, zone, altitude_ft=4000) == []


def test_a_turn_in_a_descent_begins_above_its_fix():
    legs = [Leg("A", 35, -97.3, "IF", 9000), Leg("B", *CENTRE, "TF", 4000), Leg("C", 35.3, -97)]
    legs[2] = replace(legs[2], altitude_ft=4000)
    zone = zone_at(travel(CENTRE, 315, 1400), 300, floor_ft=4100)
    assert broken(legs, zone) == ["turn-clearance"]


def test_a_turn_too_long_to_measure_does_not_pass():
    fix = travel(CENTRE, 90, 900_000)
    back = travel(fix, geodesic(fix, CENTRE).initial_course_deg + 1.5, 900_000)
    check = check_route(
        [CENTRE, fix, back], Criteria(tas_kt=400, zones=[zone_at(Position(40, -90))])
    )
    assert (check.verdict, list(check.not_checked)) == ("incomplete", [1])
