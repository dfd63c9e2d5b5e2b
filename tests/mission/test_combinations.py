"""Settings of a mission taken together, and what its files hold."""

import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from arinc_io import read_plan
from fms_planner import InputError
from fms_planner.airspace import Zone
from fms_planner.flight import write_flight
from fms_planner.mission import Drift, Forecast, Mission
from fms_planner.simulation import Simulation, simulate
from fms_planner.testing import assert_flyable
from tests.mission.test_missions import (
    B738,
    BLOB,
    KT,
    NOON,
    REQUEST,
    ajar,
    at,
    planned,
    shut,
    timed_track,
    tops,
)
from tests.support import pilot
from tests.support.flights import CENTRE, grid_with

LOW_WALL = Forecast(grid_with((np.s_[80:120, 99:101], 45)), echo_tops=tops(7000))
OVER_IT = {"cruise_levels_ft": [13_000], "to_altitude_ft": 9000, "handling": B738}


def along_m(legs):
    places = pilot.in_space([leg.position for leg in legs])
    return np.cumsum([0, *np.linalg.norm(np.diff(places, axis=0), axis=1)])


@pytest.mark.parametrize("name", ["fms", "icao", "gpx", "arinc424"])
def test_a_file_holds_the_level_at_which_a_storm_is_overflown(name, tmp_path):
    plan = planned(LOW_WALL, replace(REQUEST, formats=[name]), **OVER_IT)
    write_flight(tmp_path / "plan", plan, format=name)
    legs = read_plan(tmp_path / "plan")
    over_ft = np.interp([37_000, 43_000], along_m(legs), [leg.altitude_ft for leg in legs])
    assert over_ft == pytest.approx(13_000, abs=1)
    assert plan.best.length_m < 80_500
    assert_flyable(legs, aircraft="b738", altitude_ft=13_000)


def test_a_file_that_cannot_hold_the_level_goes_round_or_is_refused(tmp_path):
    with pytest.raises(InputError, match="positions and altitudes that fms holds"):
        write_flight(tmp_path / "plan.fms", planned(LOW_WALL, **OVER_IT))
    direct = replace(REQUEST, formats=["fms"], limits=replace(REQUEST.limits, max_links=1))
    assert planned(LOW_WALL, direct, **OVER_IT).best is None


def test_a_file_does_not_slope_through_a_zone_that_the_plan_passes_over(tmp_path):
    zone = Zone([pilot.walk(CENTRE, deg, 4000) for deg in (0, 90, 180, 270)], ceiling_ft=12_000)
    request = replace(REQUEST, zones=[zone], formats=["fms"])
    legs = planned(Forecast(grid_with()), request, cruise_levels_ft=[13_000]).best.legs
    assert [leg.altitude_ft for leg in legs] == [8000, 13_000, 13_000]
    assert along_m(legs)[1] == pytest.approx(5000 / 300 * 1852, abs=600)


def test_files_state_the_cruise_speed_and_not_that_of_the_widest_turn(tmp_path):
    request = replace(REQUEST, formats=["icao", "bluesky"])
    plan = planned(Forecast(grid_with()), request, handling=B738, from_altitude_ft=16_000)
    for name in request.formats:
        write_flight(tmp_path / name, plan, format=name)
    assert (tmp_path / "icao").read_text().startswith(f"N{B738.at(8000).tas_kt:04.0f}F160")
    assert (tmp_path / "bluesky").read_text().splitlines()[0].endswith(",16000,250.00")


def test_a_file_of_a_timed_route_comes_with_its_speed(tmp_path):
    plan = planned(Forecast(grid_with()), arrival_s=600, min_tas_kt=200)
    assert f"{80_000 / 600 / KT:.1f} kt true" in write_flight(tmp_path / "plan.gpx", plan)[-1]


def test_a_descent_goes_on_through_an_arc(tmp_path):
    request = replace(REQUEST, formats=["arinc424"], rf_arcs=True)
    plan = planned(
        Forecast(grid_with((BLOB, 45))), request, to_altitude_ft=0, descent_ft_per_nm=190
    )
    write_flight(tmp_path / "plan", plan, format="arinc424")
    legs = read_plan(tmp_path / "plan")
    slopes = -np.diff([leg.altitude_ft for leg in legs]) / np.diff(along_m(legs)) * 1852
    arcs = [leg.path_terminator == "RF" for leg in legs[1:]]
    assert slopes[arcs] == pytest.approx(185, abs=15)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_rain_that_is_blocked_by_its_weight_is_avoided_at_the_true_time(seed):
    rng = np.random.default_rng(seed)
    corners = rng.integers((80, 85), (120, 112), (6, 2))
    rain = grid_with(*((np.s_[row : row + 3, col : col + 3], 20) for row, col in corners))
    motion = Drift(rng.uniform(0, 360), 60)
    flight = planned(Forecast(rain, motion), replace(REQUEST, block_from_weight=2)).best
    points, times_s = timed_track(flight)
    back = [
        pilot.walk(p, motion.from_deg, 60 * KT * s) for p, s in zip(points, times_s, strict=True)
    ]
    nearest_m = pilot.nearest_m(back, pilot.bin_points(rain, 19)).min()
    assert 0 < min(flight.clearances_m) <= nearest_m


def test_a_gap_that_is_open_only_at_a_middling_speed_is_met_on_time():
    brief = Forecast([shut(0), shut(3.4), ajar(3.5), ajar(6), shut(6.1), shut(60)])
    request = replace(REQUEST, limits=replace(REQUEST.limits, max_links=1))
    speeds = {"min_tas_kt": 150, "max_tas_kt": 500}
    assert planned(brief, request, arrival_s=570, **speeds).best.time_s == pytest.approx(570, abs=1)


def test_tops_in_another_unit_are_refused():
    with pytest.raises(InputError, match="echo_tops must be in feet, but the highest is 45"):
        Forecast(grid_with(), echo_tops=tops(45))


def test_a_time_that_only_a_dearer_level_can_meet_is_met_there():
    plan = planned(
        Forecast(grid_with()),
        replace(REQUEST, altitude_ft=12_000, limits=replace(REQUEST.limits, max_links=1)),
        handling=B738,
        cruise_levels_ft=[12_000, 20_000],
        climb_ft_per_nm=1000,
        arrival_s=385,
    )
    assert (plan.cruise_ft, plan.level_costs[12_000]) == (20_000, None)
    assert plan.best.time_s == pytest.approx(385, abs=5)


def test_members_that_begin_at_different_times_share_one_clock():
    def series(*frames):
        return Forecast([replace(f, time=NOON + timedelta(minutes=f.minutes)) for f in frames])

    members = [series(ajar(0), ajar(9), shut(10), shut(60)), series(at(10), at(60))]
    assert planned(members[0]).best.links == 1
    assert planned(members).best is None


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"min_tas_kt": 200}, "min_tas_kt needs arrival_s"),
        ({"start_minutes": 5000}, "start_minutes is 5,000 minutes after the last frame"),
        ({"start_minutes": 5, "request": replace(REQUEST, depart=NOON)}, "5.0 minutes from the"),
    ],
)
def test_settings_that_would_be_ignored_or_misread(fields, words):
    with pytest.raises(InputError, match=words):
        planned(Forecast(replace(grid_with(), time=NOON), Drift(0, 20)), **fields)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--arrival-s", "9:75"), "--arrival-s must be seconds, or a time"),
        (("--climb-ft-per-nm", "500"), "--climb-ft-per-nm needs --cruise-levels-ft"),
    ],
)
def test_flags_that_would_be_ignored_or_misread(run, flags, words):
    ends = ("--from", "35,-97.44", "--to", "35,-96.56", "--tas-kt", 280, "--synthetic-seed", 1)
    assert words in run("plan", *ends, *flags).stderr


def test_bare_grids_of_weather_and_tops_share_their_place(run):
    np.save("dbz.npy", np.pad(np.full((10, 10), 45.0), 95))
    np.save("tops.npy", np.full((200, 200), 9000.0))
    ends = ("--from", "35,-97.44", "--to", "35,-96.56", "--tas-kt", 280, "--altitude-ft", 15_000)
    place = ("--quantity", "dbz", "--grid-centre", "35,-97", "--grid-cell-m", 1000)
    result = run("plan", *ends, *place, "--weather", "dbz.npy", "--echo-tops", "tops.npy", "--json")
    assert json.loads(result.stdout)["route"]["links"] == 1


def test_a_simulated_flight_makes_up_the_time_that_gusts_cost():
    still = Forecast(grid_with(), Drift(0, 0))
    mission = Mission(REQUEST, still, arrival_s=600, min_tas_kt=200, max_tas_kt=330)
    kept, mended = (
        simulate(Simulation(mission, strategy=strategy, gust_kt=12, update_s=60, seed=1))
        for strategy in ("once", "motion")
    )
    assert abs(mended.time_s - 600) <= 5 < abs(kept.time_s - 600)


def test_a_simulated_flight_says_when_its_time_is_out_of_reach():
    result = simulate(Simulation(Mission(REQUEST, Forecast(grid_with()), arrival_s=300)))
    assert result.events[1]["reason"] == "the first route; it misses the required time"
