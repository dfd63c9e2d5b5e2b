"""A check gives the same answer wherever the tiles lie, and whatever it leaves out as far away."""

import math
from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from arinc_io.wgs84 import Position
from fms_planner.conformance import Criteria, check_route
from fms_planner.conformance.hazards import Hazards
from fms_planner.earth.area import Area, lattice_point
from fms_planner.flight.clearance import Footprint
from fms_planner.flight.environment import Environment
from fms_planner.mission import Drift, Forecast
from fms_planner.weather import WeatherPolicy, weather_from_grid
from tests.support import pilot
from tests.support.reroutes import CENTRE, FLYING, at, box, eastward, storms


@given(st.floats(-90, 90), st.floats(-180, 180), st.sampled_from([20_000, 150_000, 700_000]))
def test_a_lattice_point_is_near(lat_deg, lon_deg, spacing_m):
    point = lattice_point(Position(lat_deg, lon_deg), spacing_m)
    assert pilot.EARTH.Inverse(lat_deg, lon_deg, *point)["s12"] < 0.8 * spacing_m


@settings(max_examples=settings().max_examples // 5)
@given(st.integers(0, 10**6))
def test_looking_only_near_by_finds_the_same_clearances(seed):
    rng = np.random.default_rng(seed)
    boxes = [(x, y, x + 2, y + 9) for x, y in rng.integers(-150, 150, (40, 2))]
    criteria = Criteria(
        **FLYING,
        weather=Forecast(storms(*boxes), Drift(rng.uniform(0, 360), rng.choice([0, 60]))),
        margin_growth_kt=rng.choice([0, 30]),
        policy=WeatherPolicy(level4_margin_m=rng.choice([4000, 30_000]), unknown="clear"),
        zones=[box(-40, 60, 90, 100)],
    )
    path = check_route(eastward(-150, (0, rng.uniform(-90, 90)), 150), criteria).path
    probe = Hazards(criteria).probe(path, [(20_000, 20_000)] * 3)
    environment = Environment(probe.conditions, Area(Position(*CENTRE), 500, 500, 1000), 4000)
    footprint = Footprint(probe.pieces, environment.area)
    for obstacles in environment.obstacles:
        every_m, near_m = (obstacles.nearest(footprint, x)[0] for x in (math.inf, 10_000))
        assert np.minimum(near_m, 10_000).tolist() == np.minimum(every_m, 10_000).tolist()


def test_a_turn_that_reaches_beyond_its_tile_is_checked_there():
    """At 920 kt and 5 degrees of bank the radius is 261 km, and the turn begins 452 km early."""
    route = [at(-900), at(0), at(-450, 779)]
    criteria = {"tas_kt": 920, "bank_deg": 5, "policy": WeatherPolicy(unknown="clear")}
    weather = storms((-2, -2, 2, 2), centre=at(-380, 5))
    findings = check_route(route, Criteria(**criteria, weather=weather)).findings
    assert "turn-clearance" in {finding.rule for finding in findings}


def test_motion_is_estimated_for_a_route_of_any_length():
    frames = []
    for minutes, col in ((0, 280), (10, 289)):
        dbz = np.zeros((600, 600))
        dbz[320:360, col : col + 40] = 50
        frames.append(replace(weather_from_grid(dbz, CENTRE, 1000), minutes=minutes))
    forecast, policy = Forecast(frames, "estimate"), WeatherPolicy(unknown="clear")
    criteria = Criteria(**FLYING, weather=forecast, policy=policy)
    assert check_route([at(-2000), at(2000)], criteria).verdict == "pass"
