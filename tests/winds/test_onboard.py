"""The rerouter and the simulator in a field of winds."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from fms_planner import InputError
from fms_planner.aircraft import Handling
from fms_planner.conformance import check_route
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from fms_planner.reroute.problems import Problems
from fms_planner.simulation import Simulation, simulate
from fms_planner.simulation.world import World
from fms_planner.weather import WeatherPolicy
from tests.support import pilot
from tests.support.reroutes import at, eastward, rerouter, storms
from tests.support.winds import KT, cruise, field, timed
from tests.winds.test_fields import NOON, STANDARD_C, westerly

OPEN = WeatherPolicy(unknown="clear")


def slowing(lat_deg, lon_deg, time_s):
    """A headwind that grows by 50 m/s in an hour."""
    return -50 * time_s / 3600, 4 * (lon_deg + 97)


def as_field(hours=(0, 3)):
    return field(lambda lat, lon, _, hour: slowing(lat, lon, 3600 * hour), hours=hours, start=NOON)


def test_a_reroute_meets_a_moving_storm_at_the_times_of_the_field():
    filed, speed_m_s = eastward(-280, -140, 0, 120, 280), 20
    points, times_s = timed([leg.position for leg in filed], 300 * KT, slowing)
    meeting_s = times_s[pilot.nearest_m(points, np.array([at(200)])).argmin()]
    south_km = round(speed_m_s * meeting_s / 1000)
    storm = storms((196, -south_km - 3, 204, -south_km + 3))
    forecast = Forecast(storm, Drift(180, speed_m_s / KT))
    assert rerouter(forecast, {"policy": OPEN}).reroute(filed).status == "clear"

    amender = rerouter(forecast, {"policy": OPEN, "wind": as_field((0, 2))})
    result = amender.reroute(filed)
    assert result.conflicts[0].from_s < meeting_s < result.conflicts[0].until_s
    points, times_s = timed([leg.position for leg in result.best.route], 300 * KT, slowing, 500)
    seen = [pilot.walk(x, 180, speed_m_s * t) for x, t in zip(points, times_s, strict=True)]
    assert 4000 < pilot.nearest_m(np.array(seen), pilot.bin_points(storm, 46)).min() < 7000
    assert result.best.time_s == pytest.approx(times_s[-1], abs=3)
    assert check_route(result.best.route, amender.request.criteria).verdict == "pass"


def test_a_deviation_in_a_climb_has_turns_for_the_wind_at_its_top():
    winds = field(lambda lat, lon, feet, hour: (feet / 400, 0))
    filed = eastward(-60, 60, A={"altitude_ft": 2000}, B={"altitude_ft": 36_000})
    best = rerouter(storms((-10, -25, 10, 25)), {"wind": winds}).reroute(filed).best
    assert best.check.verdict == "pass"
    assert max(turn.performance.wind_kt for turn in best.check.path.turns) == 195


@pytest.fixture
def problems(monkeypatch):
    of, made = Problems.of, []
    monkeypatch.setattr(Problems, "of", lambda *about: made.append(of(*about)) or made[-1])
    return made


def test_a_deviation_is_planned_in_the_wind_of_its_own_time(problems):
    filed = eastward(-280, -140, 0, 120, 280)
    rerouter(storms((195, -8, 205, 8)), {"wind": as_field((0, 2))}).reroute(filed)
    start = problems[0].mission.request.start.position
    time_s = timed([filed[0].position, start], 300 * KT, slowing)[1][-1]
    east_m_s = problems[0].mission.air.at(np.array([start]), 20_000, 0).east_m_s
    assert east_m_s == pytest.approx([-50 * time_s / 3600], abs=0.1)
    assert time_s > 1000


def test_a_climbing_deviation_keeps_more_from_a_moving_storm_if_the_wind_changes_with_height(
    problems,
):
    filed = eastward(-60, 60, A={"altitude_ft": 2000}, B={"altitude_ft": 36_000})
    forecast, buffers_m = Forecast(storms((-10, -25, 10, 25)), Drift(180, 20)), []
    for shear in (0, 1 / 1000):
        problems.clear()
        winds = field(lambda lat, lon, feet, hour, shear=shear: (feet * shear, 0))
        assert rerouter(forecast, {"wind": winds, "policy": OPEN}).reroute(filed).best
        buffers_m.append(problems[0].buffer_m)
    assert buffers_m[1] > buffers_m[0] + 500


def test_a_filed_route_beyond_the_field_is_an_error():
    with pytest.raises(InputError, match="does not cover"):
        rerouter(about={"wind": westerly(5, lons=(-98, -90, 3))}).reroute(eastward(-200, 200))


def test_the_simulator_flies_in_the_field_and_its_temperature():
    def air(lat, lon, _, hour):
        return *slowing(lat, lon, 3600 * hour), STANDARD_C + 25

    winds = field(air, hours=(0, 2), start=NOON)
    request = cruise(at(-70), at(70), 300, 20_000, depart=NOON + timedelta(hours=1), effort="fast")
    forecast = Forecast(storms((-5, -12, 5, 20)))
    mission = Mission(request, forecast, handling=Handling(mach=0.5), wind=winds)
    flight, result = plan_mission(mission).best, simulate(Simulation(mission, gust_kt=0))
    assert (result.arrived, result.hazard_seconds) == (True, 0)
    assert result.time_s == pytest.approx(flight.time_s, abs=4)
    assert flight.time_s > 1.3 * plan_mission(replace(mission, wind=Drift(0, 0))).best.time_s


def test_a_replan_keeps_the_fields_clock():
    """Only a navigator that knows how the wind has grown by then is on time."""
    winds = field(lambda lat, lon, _, hour: (-240 * hour, 0), hours=(0, 0.4), start=NOON)
    request = cruise(at(-60), at(60), 300, 20_000, policy=OPEN, effort="fast")
    forecast = Forecast(storms((100, 100, 105, 105)), Drift(270, 5))
    mission = Mission(request, forecast, wind=winds, arrival_s=950, min_tas_kt=220, max_tas_kt=380)
    result = simulate(Simulation(mission, gust_kt=0))
    assert (result.arrived, result.replans) == (True, 0)
    assert result.time_s == pytest.approx(950, abs=5)


def test_a_simulation_beyond_the_field_is_refused_before_it_begins():
    mission = Mission(
        cruise(at(-60), at(60)), Forecast(storms()), wind=westerly(5, lons=(-99, -97, 3))
    )
    with pytest.raises(InputError, match=r"does not cover 35\.00,-96\.34"):
        World(Simulation(mission))


def test_on_a_long_flight_the_truth_drifts_along_geodesics_and_is_measured_on_the_earth():
    goal, drift, time_s = (45, -30), Drift(250, 30), 20_000
    origin, start = pilot.walk(goal, 265, 400_000), pilot.walk(goal, 280, 5.9e6)
    storm = storms((-1, -1, 1, 1), centre=origin)
    world = World(Simulation(Mission(cruise(start, goal, policy=OPEN), Forecast(storm, drift))))
    there = pilot.walk(origin, 70, 30 * KT * time_s)
    track_deg = np.array([there, pilot.walk(there, 90, 21_000)])
    levels, apart_m = world.encounters(np.full(2, time_s), track_deg, np.full(2, 34_000))
    assert (levels.tolist(), apart_m[1]) == ([5, 0], pytest.approx(20_000, abs=400))
    (seen,) = world.environment_at(time_s).members
    middle = world.area.to_earth(*seen.obstacles["corners"].mean(axis=(0, 1)))
    assert pilot.EARTH.Inverse(*map(float, middle), *there)["s12"] < 500
