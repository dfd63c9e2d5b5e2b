"""The soak's verifier catches what it must, and agrees with slower independent answers."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import soak
from fms_planner import TurnLimits
from fms_planner.flight import Fix
from fms_planner.mission import Drift
from tests.support import pilot
from tests.support.flights import CENTRE, EASTWARD, JET, grid_with
from tests.support.inspector import KNOT_M_S, Storms, faults


def fixes_at(*points_km):
    """From kilometres east and north of the centre."""
    places = [(np.degrees(np.arctan2(*x)), 1000 * np.hypot(*x)) for x in points_km]
    return [Fix(*pilot.walk(CENTRE, *place)).position for place in places]


def storm_at(east_km, north_km, dbz=50):
    """One bin, by its south-west corner."""
    return grid_with((np.s_[100 + north_km, 100 + east_km], dbz)).values


def faults_of(fixes, dbz=None, drift=None, start=None, goal=None, limits=(30, 8000, 4)):
    request = replace(
        EASTWARD,
        start=Fix(*fixes[0], None, *start or ()),
        goal=Fix(*fixes[-1], None, *goal or ()),
        limits=TurnLimits(*limits),
    )
    return faults(
        fixes, request, Storms(grid_with().values if dbz is None else dbz, CENTRE, 1000), drift
    )


DIRECT = fixes_at((-40, 0), (40, 0))


@pytest.mark.parametrize(
    ("north_km", "dbz", "expected"),
    [
        (0, 50, ["margin-41-dbz", "margin-46-dbz"]),
        (3, 46, ["margin-46-dbz"]),
        (1, 41, ["margin-41-dbz"]),
        (3, 45, []),
        (5, 50, []),
        (0, 40, []),
    ],
)
def test_a_route_through_a_storm_or_its_margin_is_caught(north_km, dbz, expected):
    assert faults_of(DIRECT, storm_at(0, north_km, dbz)) == expected


@pytest.mark.parametrize(
    ("points_km", "expected"),
    [
        ([(-40, 0), (0, 10), (40, 0)], []),
        ([(-40, 0), (0, 11), (40, 0)], ["max-turn"]),
        ([(-40, 0), (-33, 1), (40, 0)], ["min-leg"]),
        ([(-40, 0), (-39, 0.5), (40, 0)], ["min-leg", "leg-holds-turns"]),
        ([(x, 0) for x in range(-40, 41, 16)], ["max-links"]),
        ([(-40, 0), (101, 0)], ["unknown-weather"]),
    ],
)
def test_a_broken_limit_is_caught(points_km, expected):
    assert faults_of(fixes_at(*points_km)) == expected


def test_a_leg_outside_its_cone_is_caught():
    assert faults_of(DIRECT, start=(70, 15), goal=(100, 15)) == ["start-cone"]
    assert faults_of(DIRECT, start=(80, 15), goal=(110, 15)) == ["goal-cone"]


def test_a_storm_that_only_the_join_comes_near_is_caught():
    dbz = storm_at(-34, 6)
    assert faults_of(DIRECT, dbz, start=(180, 100)) == []
    assert "margin-46-dbz" in faults_of(DIRECT, dbz, start=(0, 100))


@pytest.mark.parametrize(("spare_m", "expected"), [(5, []), (-5, ["margin-46-dbz"])])
def test_the_margin_of_an_arc_is_that_of_the_slower_pilot(spare_m, expected):
    """The storm lies inside the turn, far from both legs."""
    weather = grid_with((np.s_[100, 100], 50))

    def turning_at(north_km):
        return fixes_at((-29.5, north_km - 30), (0.5, north_km), (30.5, north_km - 30))

    track = pilot.track(turning_at(8), JET.radius_m, 1000)
    clear_m = pilot.nearest_m(track, pilot.bin_points(weather, 46)).min()
    fixes = turning_at(8 - (clear_m - 4000 - spare_m) / 1000)
    assert faults_of(fixes, weather.values, limits=(100, 30_000, 4)) == expected


@pytest.mark.parametrize(
    ("drifted_m", "from_deg", "expected"),
    [(3800, 0, []), (4100, 0, ["margin-46-dbz"]), (4100, 180, [])],
)
def test_a_storm_whose_margin_drifts_onto_the_route_is_caught(drifted_m, from_deg, expected):
    """It begins 8 km north of the middle, and drifts that far until the aircraft is there."""
    drift = Drift(from_deg, drifted_m / (40_000 / (JET.tas_kt * KNOT_M_S)) / KNOT_M_S)
    assert faults_of(DIRECT, storm_at(0, 8), drift) == expected


def test_the_soak_passes_the_planner_and_fails_one_that_ignores_drift(monkeypatch):
    monkeypatch.setattr(soak, "SCENES", 1)
    monkeypatch.setattr(soak, "resident_pages", lambda: 1)
    assert soak.main(12) is None
    planned = soak.planned
    monkeypatch.setattr(soak, "planned", lambda case: planned(case._replace(drift=None)))
    assert soak.main(12).startswith("illegal routes")
