"""The expected path, against an aircraft flown in small steps and against the ground checked."""

import math

import numpy as np
import pytest
import shapely
from pyproj import Geod

from fms_planner.aircraft import load_aircraft
from fms_planner.airspace import Zone
from fms_planner.conformance import Criteria, check_route
from fms_planner.flight import Flight
from fms_planner.flight.pieces import pieces_of
from fms_planner.flight.trajectory import Trajectory
from fms_planner.mission import Drift
from tests.support import pilot
from tests.support.expected import flight_over, sheared_wind
from tests.support.flights import CENTRE

KT = 1852 / 3600
STEP_S = 0.01
PROFILES = [("b738", 8000), ("a320", 24_000), ("b77w", 35_000), ("tbm9", 18_000), ("c172", 4500)]


class Aeroplane:
    """On a plane, at 25 degrees of bank or 3 degrees a second. Its speed may depend on its way."""

    def __init__(self, place_m, course_deg, tas_kt, wind_m_s):
        self.track_m, self.flown_m = [complex(*place_m[::-1])], 0.0
        self.tas_kt, self.wind = tas_kt, complex(*wind_m_s[::-1])
        self.heading_rad = math.radians(course_deg)
        for _ in range(100):
            self.heading_rad += math.radians(pilot.signed_deg(course_deg - self.course_deg))

    @property
    def velocity(self):
        """North is real, and east is imaginary."""
        ahead = complex(math.cos(self.heading_rad), math.sin(self.heading_rad))
        return self.tas_kt(self.flown_m) * KT * ahead + self.wind

    @property
    def course_deg(self):
        return math.degrees(math.atan2(self.velocity.imag, self.velocity.real))

    @property
    def points_m(self):
        return np.column_stack([np.imag(self.track_m), np.real(self.track_m)])

    def step(self, side=0):
        banked_rad_s = 9.80665 * math.tan(math.radians(25)) / (self.tas_kt(self.flown_m) * KT)
        self.heading_rad += side * min(banked_rad_s, math.radians(3)) * STEP_S
        self.track_m.append(self.track_m[-1] + self.velocity * STEP_S)
        self.flown_m += abs(self.velocity) * STEP_S

    def turn(self, turn_deg):
        side, turned_deg = math.copysign(1, turn_deg), 0
        while turned_deg < abs(turn_deg):
            before_deg = self.course_deg
            self.step(side)
            turned_deg += side * pilot.signed_deg(self.course_deg - before_deg)


def off_line_m(points_m, line_m):
    return shapely.distance(shapely.LineString(line_m), shapely.points(points_m[::20])).max()


def assert_flies_by(flight, fix, tas_kt, wind_m_s):
    """An aeroplane's turn, slid along the first leg until it ends on the second, is on the path."""
    turn, leg = flight.path.turns[fix], flight.path.legs[fix - 1]
    course_deg = leg.track.final_course_deg
    aeroplane = Aeroplane((0, 0), course_deg, lambda _: tas_kt, wind_m_s)
    aeroplane.turn(turn.angle_deg)
    inbound, outbound = (np.exp(1j * np.radians(course_deg + x)) for x in (0, turn.angle_deg))
    back = inbound * (aeroplane.track_m[-1] / outbound).imag / (inbound / outbound).imag
    line_m = pilot.on_plane(turn.position, flight.expected_track_deg)
    assert off_line_m(aeroplane.points_m - (back.imag, back.real), line_m) < 3


@pytest.mark.parametrize(("aircraft", "altitude_ft"), PROFILES)
@pytest.mark.parametrize("wind", [Drift(0, 0), Drift(200, 60), Drift(75, 45)])
def test_a_fly_by_is_the_turn_of_an_aeroplane_in_the_wind(aircraft, altitude_ft, wind):
    flight = flight_over([0, 75, -40], aircraft=aircraft, altitude_ft=altitude_ft, wind=wind)
    tas_kt = load_aircraft(aircraft).performance(altitude_ft).tas_kt
    for fix in (1, 2):
        assert_flies_by(flight, fix, tas_kt, wind.velocity_m_s)


@pytest.mark.parametrize("turns_deg", [(89, 0), (-170, 0), (12, 0), (0, 100, -60, 0), (0, 0.3, 0)])
@pytest.mark.parametrize("from_deg", [0, 100, 215, 300])
@pytest.mark.parametrize("wind_kt", [0, 150])
def test_the_times_are_those_of_the_expected_path(turns_deg, from_deg, wind_kt):
    wind = Drift(from_deg, wind_kt)
    flight = flight_over(turns_deg, altitude_ft=35_000, allowance_kt=150, leg_m=120_000, wind=wind)
    track_deg = flight.expected_track_deg
    courses_deg, _, steps_m = Geod(ellps="WGS84").inv(
        *track_deg[:-1].T[::-1], *track_deg[1:].T[::-1]
    )
    tas_m_s = load_aircraft("b738").performance(35_000).tas_kt * KT
    winds_m_s = -wind_kt * KT * np.exp(1j * np.radians(from_deg - courses_deg))
    speeds_m_s = np.sqrt(tas_m_s**2 - winds_m_s.imag**2) + winds_m_s.real
    flown = Trajectory(flight.path, flight.schedule.mission.air, flight.schedule)
    assert flown.duration_s == pytest.approx((steps_m / speeds_m_s).sum(), abs=0.5)


def test_each_turn_has_the_wind_and_the_temperature_of_its_own_place():
    flight = flight_over([0, 60, -60], wind=sheared_wind(temperature_c=25))
    tas_kt = load_aircraft("b738").performance(8000, 25).tas_kt
    for fix in (1, 2):
        assert_flies_by(flight, fix, tas_kt, (0, 10 + 10 * (flight.legs[fix].lon_deg - CENTRE[1])))


@pytest.mark.parametrize("turn_deg", [25, -70, 170])
@pytest.mark.parametrize("fields", [{}, {"wind": Drift(320, 70)}, {"from_altitude_ft": 2000}])
def test_the_join_is_that_of_an_aeroplane_and_ends_on_the_leg(turn_deg, fields):
    flight = flight_over([turn_deg, 0], **fields)
    line_m = pilot.on_plane(CENTRE, flight.expected_track_deg)
    courses_deg = np.degrees(np.unwrap(np.arctan2(*np.diff(line_m, axis=0).T)))
    side, schedule = math.copysign(1, turn_deg), flight.schedule
    out_deg = (side * (courses_deg - courses_deg[0])).max()
    assert out_deg - abs(turn_deg) <= 90.001
    along_m = np.linspace(0, 60_000, 61)
    speeds_kt = schedule.tas_kt(schedule.altitude_ft(along_m, 1e6))
    wind_m_s = schedule.mission.wind.velocity_m_s
    aeroplane = Aeroplane(
        (0, 0), 90 - turn_deg, lambda x: np.interp(x, along_m, speeds_kt), wind_m_s
    )
    for _ in range(round(5 / STEP_S)):
        aeroplane.step()
    aeroplane.turn(side * out_deg)
    assert off_line_m(aeroplane.points_m, line_m) < 4
    index = np.flatnonzero(side * np.diff(courses_deg) < -0.01)[0] + 1  # in the turn back
    flown_m = np.hypot(*np.diff(line_m[: index + 1], axis=0).T).sum()
    course_deg = courses_deg[index] + (courses_deg[index] - courses_deg[index + 1]) / 2
    back = Aeroplane(line_m[index], course_deg, lambda x: aeroplane.tas_kt(flown_m + x), wind_m_s)
    back.turn(pilot.signed_deg(90 - course_deg))
    assert off_line_m(back.points_m, line_m) < 4
    assert abs(back.points_m[-1, 1]) < 4
    assert (side * line_m[:, 1]).min() > -0.1


@pytest.mark.parametrize("seed", range(60))
def test_it_lies_within_the_ground_that_is_checked(seed):
    """Even if the turns allow for no more than the wind that blows."""
    rng = np.random.default_rng(seed)
    (aircraft, altitude_ft), wind = PROFILES[seed % 5], Drift(*rng.uniform(0, (360, 80)))
    flight = flight_over(
        (rng.uniform(-1, 1, 3) * (180, 100, 100) * rng.choice([1, 1, 0.1, 0.003], 3)).tolist(),
        aircraft=aircraft,
        altitude_ft=altitude_ft,
        allowance_kt=wind.speed_kt + rng.choice([0, 20]),
        course_deg=rng.uniform(0, 360),
        leg_m=100_000,
        wind=wind,
        from_altitude_ft=altitude_ft - rng.choice([0, 3000]),
    )
    pieces = pieces_of(Trajectory(flight.path, flight.schedule.mission.air, flight.schedule), 10)
    ground = [pilot.on_plane(CENTRE, piece.points_deg) for piece in pieces]
    shapes = [shapely.Polygon(x) if len(x) > 2 else shapely.LineString(x) for x in ground]
    points = shapely.points(pilot.on_plane(CENTRE, flight.expected_track_deg))
    assert shapely.distance(np.array(shapes)[:, None], points).min(axis=0).max() < 1


def test_a_join_that_the_wind_carries_out_of_the_widest_is_checked_there():
    flight = flight_over([179, 0], wind=Drift(270, 60))
    ground = shapely.Polygon(pilot.on_plane(CENTRE, flight.path.track_deg))
    out_m = shapely.distance(
        ground, shapely.points(pilot.on_plane(CENTRE, flight.expected_track_deg))
    )
    assert out_m.max() > 1000
    furthest = tuple(flight.expected_track_deg[out_m.argmax()])
    zone = Zone([pilot.walk(furthest, bearing_deg, 200) for bearing_deg in (0, 120, 240)])
    criteria = {"aircraft": "b738", "wind_kt": 80, "zones": [zone], "from_tolerance_deg": 180}
    verdicts = [
        check_route(flight.legs, Criteria(**criteria, from_course_deg=271, wind=wind)).findings
        for wind in (Drift(0, 0), Drift(270, 60))
    ]
    assert [[each.rule for each in found] for found in verdicts] == [[], ["turn-clearance"]]


@pytest.mark.parametrize("turn_deg", [140, -160, 180])
def test_in_calm_air_a_join_of_any_size_lies_within_its_ground(turn_deg):
    flight = flight_over([turn_deg, 0], allowance_kt=20)
    ground = shapely.Polygon(pilot.on_plane(CENTRE, flight.path.track_deg))
    points = shapely.points(pilot.on_plane(CENTRE, flight.expected_track_deg))
    assert shapely.distance(ground, points).max() < 1


def test_with_no_wind_and_no_allowance_it_is_the_widest_path():
    flight = flight_over([-130, 50, 20], allowance_kt=0)
    assert pilot.off_track_m(flight.expected_track_deg, flight.path.track_deg).max() < 1
    assert pilot.off_track_m(flight.path.track_deg, flight.expected_track_deg).max() < 1


def test_a_flight_with_no_schedule_is_in_calm_air():
    timed = flight_over([30, 60, 0])
    plain = Flight(timed.legs, timed.path, 0, 0, (), 0)
    assert np.array_equal(plain.expected_track_deg, timed.expected_track_deg)
    assert pilot.off_track_m(plain.expected_track_deg, plain.path.track_deg).max() > 300


@pytest.mark.parametrize(
    ("start", "course_deg", "leg_m"),
    [((-17, 179.99), 80, 6e6), ((89.6, 10), 0, 44_700), ((70, 0), 0, 4e6)],
)
def test_it_is_unbroken_across_the_antimeridian_and_a_pole(start, course_deg, leg_m):
    flight = flight_over(
        [40, 50, 0], start=start, course_deg=course_deg, leg_m=leg_m, wind=Drift(10, 50)
    )
    track_deg = flight.expected_track_deg
    lines, turns_deg = pilot.measure(track_deg)
    assert track_deg[[0, -1]] == pytest.approx(np.array([start, flight.legs[-1].position]))
    assert max(line["s12"] for line in lines) <= 10_000
    assert max(map(abs, turns_deg)) < 2
