"""Graded risk: the error of a forecast as a cost, and the estimate that comes with a route."""

import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.risk import frequencies, samples_of
from fms_planner import InputError
from fms_planner.mission import Drift, Forecast, Mission
from fms_planner.simulation import simulate
from fms_planner.weather import WeatherPolicy, risk
from tests.mission.test_missions import BLOB, REQUEST, at, planned, timed_track
from tests.support import pilot
from tests.support.flights import JET, grid_with
from tests.support.simulations import fix, simulation

BY_THE_GOAL = np.s_[105:111, 137:143], 45  # 5 km north of it


def apart_m(flight, weather):
    return pilot.nearest_m(timed_track(flight)[0], pilot.bin_points(weather, 41))


def test_a_doubt_about_the_goal_no_longer_forbids_the_flight():
    forecast = Forecast(grid_with(BY_THE_GOAL))
    assert planned(forecast, margin_growth_kt=15).reason == "goal_blocked"
    plan = planned(forecast, margin_growth_kt=15, graded_risk=True)
    assert plan.storm_seconds > 0
    assert planned(forecast).storm_seconds is None


def test_the_users_own_margins_stay_forbidden_however_little_the_risk_weighs():
    weather = grid_with((BLOB, 45))
    least_m = [
        apart_m(planned(Forecast(weather), graded_risk=True, risk_weight=x).best, weather).min()
        for x in (1, 1000)
    ]
    assert 2000 < least_m[0] < least_m[1] - 2000
    covered = Forecast(grid_with((np.s_[101:107, 137:143], 45)))
    assert planned(covered, graded_risk=True).reason == "goal_blocked"


def test_a_storm_is_given_a_wider_berth_the_later_it_is_passed():
    request, berths_m = replace(REQUEST, start=fix(-90), goal=fix(90)), []
    for cols in np.s_[32:38], np.s_[157:163]:
        weather = grid_with(((np.s_[97:103], cols), 45))
        flight = planned(Forecast(weather), request, graded_risk=True).best
        berths_m.append(apart_m(flight, weather).min())
    assert berths_m[1] > 1.8 * berths_m[0]


@pytest.mark.parametrize("age_minutes", [0, 20, 55, 120])
@pytest.mark.parametrize("speed_kt", [0, 15])
def test_the_estimate_is_the_integral_of_the_chance_along_the_route(age_minutes, speed_kt):
    first = 90 - round(speed_kt * 1.852 / 60 * age_minutes)  # so that it has drifted to midway
    weather = grid_with((np.s_[103:106, first : first + 20], 45))
    policy = WeatherPolicy(unknown="clear")
    request = replace(REQUEST, limits=JET.limits(max_links=1), policy=policy)
    forecast = Forecast(weather, Drift(270, speed_kt))
    plan = planned(forecast, request, graded_risk=True, start_minutes=age_minutes)
    points, times_s = timed_track(plan.best)
    ages_s = times_s + 60 * age_minutes
    back = [
        pilot.walk(x, 270, speed_kt * 1852 / 3600 * t) for x, t in zip(points, ages_s, strict=True)
    ]
    scales = pilot.nearest_m(np.array(back), pilot.bin_points(weather, 41))
    scales /= 750 + 2.5 * np.minimum(ages_s, 3600)
    chances = np.array([0.23, 0.084, 0.035, 0.014, 0])[np.searchsorted([1, 2, 3, 4.5], scales)]
    assert plan.storm_seconds == pytest.approx(chances.mean() * times_s[-1], rel=0.04)
    assert plan.best.highest_level == 0


def test_a_growth_faster_than_the_rings_still_counts():
    weather = grid_with((BLOB, 45))
    usual, fast = (
        planned(Forecast(weather), graded_risk=True, margin_growth_kt=x).best for x in (15, 80)
    )
    assert apart_m(fast, weather).min() > apart_m(usual, weather).min() + 3000


def test_a_storm_outside_the_area_casts_its_doubt_into_it():
    request = replace(REQUEST, area=(34.98, -97.5, 35.02, -96.5), limits=JET.limits(max_links=1))
    forecast = Forecast(grid_with((np.s_[112:116, 90:110], 45)))
    assert planned(forecast, request, graded_risk=True, start_minutes=30).storm_seconds > 3


def test_a_simulation_grades_a_series_unless_it_is_told_not_to():
    frames = [at(0, (BLOB, 45)), at(60, (BLOB, 45))]
    graded, plain = (
        simulate(simulation(frames, mission={"graded_risk": x})) for x in (None, False)
    )
    assert plain.closest_approach_m < 2500 < 5000 < graded.closest_approach_m


def test_bad_settings_are_refused():
    for fields in {"graded_risk": "yes"}, {"risk_weight": 0}:
        with pytest.raises(InputError, match=next(iter(fields))):
            Mission(REQUEST, Forecast(grid_with()), **fields)


def test_from_the_command_line(run):
    dbz = np.zeros((200, 200))
    dbz[BY_THE_GOAL[0]] = 45
    np.savez("storm.npz", dbz=dbz, lat0=35, lon0=-97, cell_km=1)
    flags = "--from", "35,-97.44", "--to", "35,-96.56", "--tas-kt", 280, "--weather", "storm.npz"
    record = json.loads(run("plan", *flags, "--graded-risk", "--json").stdout)
    shown = f"{record['mission']['storm_seconds']:.1f} s expected in level 3 and up"
    assert shown in run("plan", *flags, "--graded-risk").stdout
    assert "--risk-weight needs --graded-risk" in run("plan", *flags, "--risk-weight", 9).stderr


def test_the_chances_hold_on_a_series_that_they_were_not_fitted_to(data):
    if not (path := data / "series/series_brisbane_20201031.npz").exists():
        pytest.skip(f"needs {path.name}")
    real = frequencies(samples_of(path, every=6), risk.SCALE_M, risk.SCALE_GROWTH_M_S)[0]
    shipped = np.array([ring.chance for ring in risk.RINGS])
    assert (np.abs(np.log2(real[:-1] / shipped)) < 1).all()
    assert real[-1] < 0.005
