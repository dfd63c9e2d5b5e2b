"""`check` in weather that changes."""

import json
from dataclasses import replace

import numpy as np
import pytest

from arinc_io import Leg, write_plan
from fms_planner import InputError
from fms_planner.conformance import Criteria, check_route
from fms_planner.mission import Drift, Forecast
from tests.mission.test_missions import BLOB, ajar, shut, tops
from tests.support import pilot
from tests.support.flights import CENTRE, grid_with

ROUTE = [pilot.walk(CENTRE, deg, 40_000) for deg in (270, 90)]  # over the centre after 278 s
PLAIN = Criteria(tas_kt=280, altitude_ft=8000)
NORTH = grid_with((np.s_[107:110, 99:101], 42))  # 5 km beyond its margin


def verdict(route=ROUTE, **fields):
    return check_route(route, replace(PLAIN, **fields)).verdict


@pytest.mark.parametrize(
    ("motion", "fields", "expected"),
    [
        (Drift(0, 30), {}, "pass"),  # it has come 4.3 km by then
        (Drift(0, 40), {}, "fail"),
        (Drift(180, 40), {}, "pass"),
        (Drift(0, 30), {"start_minutes": 1}, "fail"),
        (Drift(0, 30), {"margin_growth_kt": 6}, "fail"),
        (Drift(0, 30), {"wind": Drift(90, 50)}, "fail"),
        (Drift(0, 40), {"wind": Drift(270, 80)}, "pass"),
    ],
)
def test_a_storm_counts_where_it_is_when_the_route_passes(motion, fields, expected):
    assert verdict(weather=Forecast(NORTH, motion), **fields) == expected


def test_a_series_counts_at_the_time_of_passing():
    assert verdict(weather=Forecast([shut(0), shut(2), ajar(3), ajar(30)])) == "pass"
    assert verdict(weather=Forecast([ajar(0), ajar(3), shut(4), shut(30)])) == "fail"


@pytest.mark.parametrize(("altitude_ft", "expected"), [(14_000, "pass"), (13_900, "fail")])
def test_a_storm_is_overflown_by_the_margin_above_its_top(altitude_ft, expected):
    forecast = Forecast(grid_with((BLOB, 50)), echo_tops=tops(9000))
    assert verdict(weather=forecast, altitude_ft=altitude_ft) == expected


def test_legs_after_one_of_unknown_length_are_not_passed_in_moving_weather():
    start, corner = pilot.walk(CENTRE, 180, 70_000), pilot.walk(CENTRE, 180, 40_000)
    legs = [Leg("A", *start, "IF"), Leg("B", *corner), Leg("", None, None, "VM", course_deg=0)]
    legs += [Leg("C", *ROUTE[0], "IF"), Leg("D", *ROUTE[1])]
    check = check_route(legs, replace(PLAIN, weather=Forecast(NORTH, Drift(180, 20))))
    assert "unknown time" in check.not_checked[4]
    assert check.verdict == "incomplete"


def test_a_start_without_a_clock_is_refused():
    with pytest.raises(InputError, match="start_minutes needs a series or a motion"):
        verdict(weather=NORTH, start_minutes=3)


def test_from_the_command_line(run):
    np.savez("storm.npz", dbz=NORTH.values, lat0=35, lon0=-97, cell_km=1)
    write_plan("route.gpx", [Leg(name, *fix) for name, fix in zip("AB", ROUTE, strict=True)])
    words = "check", "route.gpx", "--tas-kt", 280, "--weather", "storm.npz", "--json"
    results = [run(*words, *flags) for flags in ((), ("--motion", "0/40"))]
    assert [json.loads(each.stdout)["verdict"] for each in results] == ["pass", "fail"]
