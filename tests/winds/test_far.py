"""Flights of thousands of kilometres, anywhere on the earth."""

import math
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arinc_io import read_plan
from fms_planner import InputError
from fms_planner.aircraft import Handling
from fms_planner.airspace import Zone
from fms_planner.conformance import Criteria, check_route
from fms_planner.flight import Fix, plan_flight, write_flight
from fms_planner.flight.assessment import Assessor
from fms_planner.mission import Drift, FlightPlanner, Forecast, Mission
from fms_planner.weather import WeatherPolicy, no_weather, read_weather, weather_from_grid
from tests.support import pilot
from tests.support.winds import KT, cruise, planned, seconds
from tests.support.written import assert_keeps_limits

OPEN = WeatherPolicy(unknown="clear")
FAA = WeatherPolicy(unknown="clear", margins="faa")
NORTH_KM, EAST_KM = np.mgrid[:400, :400] - 199.5
MOSAIC = "weather/mrms/MRMS_MergedReflectivityQCComposite_00.50_20220704-110040.grib2"


def through(centre, course_deg, before_km, length_km=6000, **fields):
    start = pilot.walk(centre, course_deg + 180, 1000 * before_km)
    return cruise(start, pilot.walk(centre, course_deg, 1000 * (length_km - before_km)), **fields)


def cell(centre, radius_km=15):
    return weather_from_grid(50.0 * (np.hypot(EAST_KM, NORTH_KM) < radius_km), centre, 1000)


def track_near(flight, request, centre):
    """Points 100 m apart on the legs and the widest arcs, within 300 km of the centre."""
    fixes, points = [leg.position for leg in flight.legs], []
    assert_keeps_limits(fixes, request)
    coarse = pilot.track(fixes, request.performance.radius_m, 20_000)
    is_near = pilot.nearest_m(coarse, np.array([centre])) < 300_000
    for index in np.flatnonzero(is_near[:-1]):
        line = pilot.EARTH.Inverse(*coarse[index], *coarse[index + 1])
        points += pilot.along(coarse[index].tolist(), line["azi1"], np.arange(0, line["s12"], 100))
    return np.array(points)


@pytest.mark.parametrize(
    ("centre", "course_deg"),
    [((90, 0), 30), ((-89.5, 100), 200), ((10, 180), 80), ((50, -179.9), 300), ((0, 0), 45)],
)
@pytest.mark.parametrize(("before_km", "policy"), [(120, FAA), (3000, OPEN), (5850, OPEN)])
def test_a_storm_is_cleared_by_its_margin_and_little_more(centre, course_deg, before_km, policy):
    request, storm = through(centre, course_deg, before_km, policy=policy), cell(centre)
    flight = plan_flight(storm, request).best
    margin_m = 37_040 if policy is FAA else 4000
    nearest_m = pilot.nearest_m(
        track_near(flight, request, centre), pilot.bin_points(storm, 46)
    ).min()
    assert margin_m <= nearest_m < margin_m + 1200 + 1800 * (policy is OPEN)
    assert min(flight.clearances_m) == pytest.approx(nearest_m - margin_m, abs=60)
    assert flight.length_m < 6_020_000


def test_a_start_just_outside_a_margin_is_not_blocked():
    """The plane overstates lengths there by 12 % across the way and by 26 % along it."""
    centre = 40, -100
    for side_deg in (0, 270):
        start = pilot.walk(centre, side_deg, 15_000 + 37_040 + 1500)
        request = cruise(start, pilot.walk(start, side_deg - 90 * (not side_deg), 6e6), policy=FAA)
        assert plan_flight(cell(centre), request).best.links == 1
        inside = replace(request, start=Fix(*pilot.walk(centre, side_deg, 15_000 + 36_500)))
        assert plan_flight(cell(centre), inside).message.startswith(
            "the start is inside the margin"
        )


def test_the_only_gap_is_found_though_it_is_narrower_than_a_cell():
    is_ring = np.abs(np.hypot(EAST_KM, NORTH_KM) - 120) < 5
    is_gap = (np.abs(NORTH_KM - 25) < 6) & (EAST_KM > 0)
    ring = weather_from_grid(50.0 * (is_ring & ~is_gap), (45, 170), 1000)
    request = through((45, 170), 90, 0, policy=OPEN)
    plan = plan_flight(ring, request)
    assert plan.hazards.area.cell_m > 12_000 - 2 * 4000
    pilot.assert_keeps_margins(track_near(plan.best, request, (45, 170)), ring)


@pytest.mark.parametrize("from_deg", [70, 250, 340])
def test_a_storm_that_has_drifted_for_hours_is_cleared_where_it_then_is(from_deg):
    meeting, speed_m_s = (45, -30), 30 * KT
    request = through(meeting, 80, 5700, policy=OPEN)
    line = pilot.EARTH.Direct(*meeting, from_deg, speed_m_s * 5_700_000 / (480 * KT))
    storm, drift = cell((line["lat2"], line["lon2"]), 25), Drift(line["azi2"] % 360, 30)
    flight = planned(request, Forecast(storm, drift)).best
    points = track_near(flight, request, meeting)[::10]
    to_go_m = [pilot.EARTH.Inverse(*x, *request.goal.position)["s12"] for x in points]
    bins = pilot.bin_points(storm, 46, (0.5,))
    bins = bins[pilot.nearest_m(bins, np.array([(line["lat2"], line["lon2"])])) > 23_000][::4]
    apart_m = []
    for point, left_m in list(zip(points, to_go_m, strict=True))[200:400:4]:
        moved_m = speed_m_s * (flight.time_s - left_m / (480 * KT))
        there = np.array([pilot.walk(x, drift.from_deg + 180, moved_m) for x in bins])
        apart_m.append(pilot.nearest_m(np.array([point]), there)[0])
    assert 4000 < min(apart_m) < 13_000
    criteria = Criteria(tas_kt=480, weather=Forecast(storm, drift), policy=OPEN)
    assert check_route(flight.legs, criteria).verdict == "pass"


OFF_CENTRE = cruise((40, -26), (40, 26), policy=OPEN, area=(5, -27, 50, 27))
OFF_CENTRE_LINE = pilot.EARTH.InverseLine(40, -26, 40, 26)


@pytest.mark.parametrize("side_deg", [0, 180])
def test_the_core_allows_for_the_bend_of_a_geodesic_far_from_the_centre(core, side_deg):
    middle = OFF_CENTRE_LINE.Position(OFF_CENTRE_LINE.s13 / 2)["lat2"], 0
    tip = pilot.walk(middle, side_deg + 180, 20)
    zone = Zone([tip, *(pilot.walk(tip, side_deg + x, 50_000) for x in (-20, 20))])
    assert plan_flight(no_weather(), replace(OFF_CENTRE, zones=[zone])).best.links == 2
    assert core.findings == []


@pytest.mark.parametrize("off_deg", [10.001, -10.001])
def test_the_core_allows_for_that_bend_in_a_cone(core, off_deg):
    start = replace(OFF_CENTRE.start, course_deg=OFF_CENTRE_LINE.azi1 + off_deg)
    limits = replace(OFF_CENTRE.limits, min_leg_m=200_000)  # so that rounding turns no leg much
    assert (
        plan_flight(no_weather(), replace(OFF_CENTRE, start=start, limits=limits)).best.links == 2
    )
    assert core.findings == []


@pytest.mark.parametrize("clear_s", [-2500, 2500])
def test_the_core_allows_for_a_storm_that_is_passed_later_than_it_guessed(core, clear_s):
    """The climb is slow, and the guess is by the cruise. The storm comes ever nearer to the leg."""
    meeting, request = (45, -30), through((45, -30), 80, 5500, policy=OPEN, effort="fast")
    request = replace(request, limits=replace(request.limits, max_links=1))
    climb = {
        "handling": Handling(aircraft="b738"),
        "from_altitude_ft": 10_000,
        "climb_ft_per_nm": 10,
    }
    meeting_s, blocked_s = planned(request, **climb).best.time_s * 5500 / 6000, 0
    for _ in range(6):
        early_s = (clear_s + blocked_s) / 2
        line = pilot.EARTH.Direct(*meeting, 135, 60 * KT * (meeting_s + early_s))
        forecast = Forecast(cell((line["lat2"], line["lon2"]), 5), Drift(line["azi2"] % 360, 60))
        is_clear = planned(request, forecast, **climb).best is not None
        clear_s, blocked_s = (early_s, blocked_s) if is_clear else (clear_s, early_s)
    assert 0 < abs(clear_s) < 2000
    assert core.findings == []


def test_the_check_on_a_wide_plane_is_that_of_the_tiles():
    """Obliquely to the way from the centre, the nearest point on the plane is not the nearest."""
    centre = 40, -100
    storm, request = cell(centre, 1), through(centre, 90, 100, policy=FAA)
    assessor = plan_flight(storm, request).is_clear
    assert isinstance(assessor, Assessor)
    abeam = pilot.EARTH.Direct(*centre, 315, 37_040 + 1400)
    ends = (pilot.walk((abeam["lat2"], abeam["lon2"]), abeam["azi2"] + x, 6e4) for x in (-90, 90))
    legs = [Fix(*end).as_leg("X") for end in ends]
    own_m = assessor.assess(assessor.path_of(legs)).clearances.legs_m[1]
    track = pilot.track([leg.position for leg in legs], 1, 20)
    assert own_m == pytest.approx(
        pilot.nearest_m(track, pilot.bin_points(storm, 46)).min() - 37_040, abs=3
    )


def test_rain_is_paid_for_where_it_is():
    centre = 30, 20
    rain = weather_from_grid(np.full((400, 400), 20.0), centre, 1000)
    request = through(centre, 90, 1200, policy=OPEN)
    request = replace(request, limits=replace(request.limits, max_links=1))
    extra = OPEN.level_weights[1] - 1
    assert plan_flight(rain, request).best.cost == pytest.approx(6e6 + extra * 400_000, abs=500)
    timed = planned(request, rain, objective="time").best
    assert timed.cost == pytest.approx(6e6 + extra * 400_000, abs=500)


@settings(max_examples=settings().max_examples // 8)
@given(st.integers(0, 10**6))
def test_any_long_flight_keeps_its_limits_and_stays_out_of_a_zone(seed):
    rng = np.random.default_rng(seed)
    centre = math.degrees(math.asin(rng.uniform(-1, 1))), rng.uniform(-180, 180)
    length_km, course_deg = rng.uniform(2500, 6000), rng.uniform(0, 360)
    zone = Zone([pilot.walk(centre, bearing_deg, 150_000) for bearing_deg in range(0, 360, 10)])
    request = through(
        centre, course_deg, rng.uniform(500, length_km - 500), length_km, zones=[zone]
    )
    line = pilot.EARTH.Inverse(*request.start.position, *request.goal.position)
    start = replace(request.start, course_deg=(line["azi1"] + rng.uniform(-40, 40)) % 360)
    request = replace(
        request, start=start, goal=replace(request.goal, course_deg=line["azi2"] % 360)
    )
    flight = FlightPlanner().plan(Mission(request, Forecast(no_weather()))).best
    nearest_m = pilot.nearest_m(track_near(flight, request, centre), np.array([centre])).min()
    assert nearest_m > 150_000 * math.cos(math.radians(5))
    assert flight.length_m < 1000 * length_km * 1.03


def test_one_wind_keeps_its_true_direction_along_a_great_circle():
    drift = Drift(270, 100)
    flight = planned(cruise((55, -120), (55, -20)), wind=drift).best
    assert flight.time_s == pytest.approx(
        seconds(flight, 480, lambda *_: drift.velocity_m_s), abs=1
    )


def test_a_zone_that_ends_just_after_the_direct_line_meets_it_is_flown_round():
    depart = datetime(2019, 6, 10, 1, 30, tzinfo=timezone.utc)
    times = {
        "valid_from": depart + timedelta(minutes=30),
        "valid_until": depart + timedelta(minutes=50),
    }
    zone = Zone([(37, -97), (37, -93), (42, -93), (42, -97)], **times)
    jet = Handling(aircraft="b738").at(34_000)
    request = cruise((39.8617, -104.6732), (39.7173, -86.2946), zones=[zone], depart=depart)
    flight = planned(replace(request, performance=jet, limits=jet.limits())).best
    assert (
        check_route(flight.legs, Criteria(aircraft="b738", zones=[zone], depart=depart)).verdict
        == "pass"
    )


def test_a_long_leg_is_cleared_direct_since_no_heading_keeps_to_it(tmp_path):
    zone = Zone([(40, -101), (47.5, -101), (47.5, -95), (40, -95)])
    request = cruise((40.6399, -73.7787), (47.4499, -122.3118), zones=[zone], formats=["clearance"])
    plan = plan_flight(no_weather(), request)
    write_flight(tmp_path / "far.clr", plan)
    text, turn = (tmp_path / "far.clr").read_text(), plan.best.legs[1]
    assert "heading" not in text
    assert f"direct {turn.ident},\n" in text
    assert f"{turn.ident} is at {turn.lat_deg:.6f},{turn.lon_deg:.6f}." in text
    assert plan.extra_cost == 0


@pytest.mark.parametrize("lat_deg", [90, -90])
def test_an_end_at_a_pole_goes_into_a_coarse_format(tmp_path, lat_deg):
    request = cruise((lat_deg, 0), (lat_deg * 88 / 90, 20), formats=["icao"])
    write_flight(tmp_path / "pole.icao", plan_flight(no_weather(), request))
    assert abs(read_plan(tmp_path / "pole.icao")[0].lat_deg) == pytest.approx(90, abs=1 / 59)


def test_the_limit_is_stated():
    with pytest.raises(
        InputError, match="6,600 km apart, so the flight is over the limit of 6,500"
    ):
        plan_flight(no_weather(), through((0, 0), 45, 0, 6600))
    wind = {"wind": Drift(0, 50), "objective": "time"}
    assert planned(through((0, 0), 45, 3245, 6490), **wind).best is not None


def test_coast_to_coast_through_real_storms(data):
    mosaic = read_weather(data / MOSAIC)
    request = cruise((40.6399, -73.7787), (47.4499, -122.3118), policy=FAA)
    flight = plan_flight(mosaic, request).best
    points = pilot.track([leg.position for leg in flight.legs], request.performance.radius_m, 1000)
    assert flight.links > 1
    assert 37_040 <= pilot.nearest_m(points, pilot.bin_points(mosaic, 40, (0, 1))).min() < 39_000
