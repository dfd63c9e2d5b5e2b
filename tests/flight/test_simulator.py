"""What a BlueSky scenario says. benchmarks/bluesky_flights.py has the simulator fly it."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from arinc_io import FlightData, FormatError, Leg, LegList
from arinc_io.plans.bluesky import line_on_sphere, render
from arinc_io.wgs84 import Position
from fms_planner.aircraft import load_aircraft
from fms_planner.aircraft.airspeed import tas_from_cas_kt
from fms_planner.flight import write_flight
from fms_planner.flight.files import flight_data
from fms_planner.flight.path import fly
from fms_planner.flight.simulator import with_expected_path, with_join
from fms_planner.mission import Drift, plan_mission
from fms_planner.weather.winds import winds_from_arrays
from tests.support import pilot, reroutes
from tests.support.expected import flight_over, sheared_wind
from tests.support.flights import CENTRE, EASTWARD, JET, stormy_mission

CALM_RADIUS_M = replace(JET, wind_kt=0).radius_m


def data_of(flight):
    request = flight.schedule.mission.request
    return flight_data(flight.path, request.performance, request.altitude_ft, FlightData())


def scenario(flight):
    data = with_expected_path(data_of(flight), flight.path, flight.schedule)
    return render(LegList(flight.legs), data)


def numbers(text, command):
    """Those that end each line with that command."""
    rows = re.findall(rf">{command} (?:[A-Z]\w+,)*([-\d.,]+)", text)
    return [tuple(map(float, row.split(","))) for row in rows]


def waypoints(text):
    """Each one's position, and the settings under which it is added."""
    found, mode = [], {"FLYBY": True}
    for first, second in re.findall(r"ADDWPT \w+,([^,\n]+),?([^,\n]*)", text):
        if first.startswith("FLY"):
            mode = {first: True}
        elif first.startswith("TURN"):
            mode = {x: mode[x] for x in mode if x.startswith("TURN")} | {first: float(second)}
        else:
            found.append(((float(first), float(second)), mode))
    return found


def test_the_speed_is_selected_after_vnav_is_on():
    assert scenario(flight_over([20, 0])).endswith("VNAV FMS1,ON\n00:00:00.00>SPD FMS1,250.00\n")


def test_a_planned_flight_is_written_with_its_wind_and_every_fix(tmp_path):
    plan = plan_mission(stormy_mission(1, replace(EASTWARD, altitude_ft=8000), wind=Drift(200, 45)))
    write_flight(tmp_path / "plan.scn", plan)
    text, fixes = (tmp_path / "plan.scn").read_text(), [leg.position for leg in plan.best.legs]
    assert [row[2:] for row in numbers(text, "WIND")] == [(200, 45)]
    assert [point for point, _ in waypoints(text) if point in fixes] == fixes[1:]


def test_in_calm_air_the_fixes_are_plain_and_the_guides_are_few():
    text = scenario(flight_over([25, 30, 3, -20]))
    fixes = ["FLYBY" in mode for _, mode in waypoints(text)]
    assert fixes == [False, False, False, True, False, True, True, False]
    assert "WIND" not in text


def test_a_join_too_slight_to_matter_has_no_guides():
    assert len(waypoints(scenario(flight_over([0.3, 0])))) == 1


@pytest.mark.parametrize("turns_deg", [[0, 30], [0, 30, 0]])
def test_the_first_waypoint_is_not_one_with_a_turn(turns_deg):
    modes = [mode for _, mode in waypoints(scenario(flight_over(turns_deg)))]
    assert modes[:2] == [{"FLYOVER": True}, {"FLYBY": True}]


def test_the_first_heading_makes_the_course_good():
    ((*_, heading_deg, _, _),) = numbers(scenario(flight_over([30, 0], wind=Drift(150, 50))), "CRE")
    assert heading_deg == pytest.approx(60 + math.degrees(math.asin(50 / JET.tas_kt)), abs=0.01)


@pytest.mark.parametrize("wind", [Drift(270, 60), Drift(100, 60)])
def test_in_a_wind_a_turn_begins_and_ends_where_the_expected_one_does(wind):
    flight = flight_over([0, 60, 0], wind=wind)
    _, (fix, mode), (end, _), _ = waypoints(scenario(flight))
    lead_m = mode["TURNRAD"] * 1852 * math.tan(math.radians(30))
    begin = pilot.walk(fix, flight.path.legs[0].track.final_course_deg, -lead_m)
    track_deg = flight.expected_track_deg
    in_turn = np.flatnonzero(np.abs(pilot.measure(track_deg)[1]) > 0.01) + 1
    assert pilot.nearest_m([begin, end], track_deg[in_turn[[0, -1]]]).max() < 1
    assert mode["TURNBANK"] == 25


@pytest.mark.parametrize("turn_deg", [40, -170])
def test_the_guides_within_a_join_are_just_inside_its_arcs(turn_deg):
    flight = flight_over([turn_deg, 0])
    guides = [point for point, _ in waypoints(scenario(flight))[:-1]]
    off_m = pilot.off_track_m(guides, flight.expected_track_deg)
    assert off_m[[0, -1]].max() < 1
    centre = pilot.walk(guides[0], 90 - turn_deg + math.copysign(90, turn_deg), CALM_RADIUS_M)
    radii = pilot.nearest_m(guides[1 : 2 if turn_deg > 0 else 4], [centre]) / CALM_RADIUS_M
    assert radii == pytest.approx(0.992, abs=0.002)


def test_the_bank_in_a_join_allows_for_a_round_earth():
    """A sphere's degree is 111,195 m. Northward from the equator a real one is 110,574 m."""
    line = line_on_sphere(Position(0, 179.95), Position(0, -179.95))
    assert line == pytest.approx((11_119.5, 90))
    northward = waypoints(scenario(flight_over([10, 0], start=(0, 0), course_deg=0)))
    # The radius of curvature there is the square of the scale north over the scale east.
    stretch = (111_195 / 110_574) ** 2 / (111_195 / 111_319)
    slope = math.tan(math.radians(northward[1][1]["TURNBANK"]))
    assert math.tan(math.radians(25)) / slope == pytest.approx(stretch, abs=0.001)


def test_beside_a_pole_the_banks_stay_near_the_usual():
    text = scenario(flight_over([150, 0], start=(89.97, 0)))
    assert all(22 < mode.get("TURNBANK", 25) < 28 for _, mode in waypoints(text))


def test_below_the_scheduled_speed_less_bank_keeps_the_radius():
    flight = flight_over([0, 40, 0], altitude_ft=14_000, from_altitude_ft=9000)
    text = scenario(flight)
    _, (_, at_fix), (_, in_turn), _ = waypoints(text)
    radius_m = replace(flight.path.turns[1].performance, wind_kt=0).radius_m
    flown = replace(
        JET, tas_kt=tas_from_cas_kt(250, 14_000), bank_deg=in_turn["TURNBANK"], wind_kt=0
    )
    assert numbers(text, "SPD") == [(250,)]
    assert [at_fix["TURNRAD"] * 1852, flown.radius_m] == pytest.approx([radius_m] * 2, rel=0.01)


def test_a_field_is_sampled_along_the_route_and_its_temperature_sets_the_speed():
    text = scenario(flight_over([0, 20, 0], wind=sheared_wind(temperature_c=25)))
    _, lon_deg, from_deg, speed_kt = np.transpose(numbers(text, "WIND"))
    assert set(from_deg) == {180}
    assert speed_kt * 1852 / 3600 == pytest.approx(10 + 10 * (lon_deg - CENTRE[1]), abs=0.01)
    assert np.diff(np.sort(lon_deg)).max() < 0.12
    warm_kt = load_aircraft("b738").performance(8000, 25).tas_kt
    assert tas_from_cas_kt(*numbers(text, "SPD")[0], 8000) == pytest.approx(warm_kt, abs=0.05)


def test_a_long_leg_has_guides_on_its_geodesic():
    flight = flight_over([0, 0], course_deg=50, leg_m=2_000_000)
    points = [CENTRE, *(point for point, _ in waypoints(scenario(flight)))]
    assert len(points) == 8
    assert max(map(abs, pilot.measure(points)[1])) < 0.001
    assert max(pilot.EARTH.Inverse(*a, *b)["s12"] for a, b in pairwise(points)) < 300_000


@pytest.mark.parametrize(("cas_kt", "tas_kt", "kind"), [(110, 118, "EC35"), (130, 150, "C172")])
def test_a_slow_aircraft_gets_a_type_that_bluesky_will_fly_so_slowly(cas_kt, tas_kt, kind):
    data = FlightData(aircraft_type="C172", cas_kt=cas_kt, tas_kt=tas_kt)
    text = render(LegList(flight_over([0, 0]).legs), data)
    assert f"CRE FMS1,{kind}," in text
    assert ("# EC35 stands in for C172" in text) == (kind == "EC35")


def test_a_route_of_any_legs_gets_the_join_only_onto_the_leg_that_is_written():
    flight = flight_over([40, 30, 0])
    route, data = LegList(flight.legs), data_of(flight)
    joined = waypoints(render(route, with_join(data, flight.path, route)))
    assert joined[:4] == waypoints(scenario(flight))[:4]
    other = LegList((route[0], Leg("X", 36, -97), *route[1:]))
    assert with_join(data, flight.path, other) == data
    cornered = fly(route, JET, 50, flies_by_start=True)
    assert with_join(data, cornered, route) == data


def test_a_rerouted_flight_joins_its_first_leg_from_the_present_course(tmp_path):
    tool = reroutes.rerouter(about={"from_course_deg": 70})
    tool.write(tmp_path / "route.scn", tool.reroute(reroutes.eastward(0, 60)).best)
    text = (tmp_path / "route.scn").read_text()
    assert (numbers(text, "CRE")[0][2], len(waypoints(text))) == (70, 3)


def test_a_scenario_faster_than_the_join_banks_no_more_for_it():
    flight = flight_over([40, 0])
    route, data = LegList(flight.legs), replace(data_of(flight), cas_kt=300)
    modes = [mode for _, mode in waypoints(render(route, with_join(data, flight.path, route)))]
    assert max(mode.get("TURNBANK", 25) for mode in modes) < 25.2


def test_no_guide_goes_behind_the_start():
    legs = flight_over([0, 90, 0], leg_m=3000).legs
    text = render(LegList(legs), FlightData(cas_kt=250, turn_radius_m=4000))
    assert len(waypoints(text)) == 2


def test_a_long_route_has_a_bounded_number_of_winds():
    even_m_s = np.ones((1, 2, 2))
    wind = winds_from_arrays([20, 50], [-100, -60], [8000], even_m_s, even_m_s)
    assert len(numbers(scenario(flight_over([0, 0], leg_m=2e6, wind=wind)), "WIND")) == 102


def test_steering_of_another_type_is_refused():
    with pytest.raises(FormatError, match="steering must be"):
        FlightData(steering="left")
