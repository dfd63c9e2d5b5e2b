"""A flight, a mission and a check of one problem agree, with each other and with a second pilot."""

import pickle
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from fms_planner.aircraft import Handling, TurnPerformance, load_aircraft, tas_from_cas_kt
from fms_planner.airspace import Zone
from fms_planner.conformance import Criteria, check_route
from fms_planner.flight import Fix, FlightRequest, plan_flight
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from fms_planner.weather import WeatherPolicy, weather_from_grid
from tests.mission.test_missions import BLOB, KT, NOON, REQUEST, at, planned, timed_track
from tests.support import pilot
from tests.support.flights import CENTRE, JET, grid_with
from tests.support.written import assert_keeps_limits

SHARES = np.linspace(0, 1, 7)  # of a bin's sides, so that no distance is overstated by over 2 m
fewer = settings(max_examples=settings().max_examples // 3, phases=[Phase.generate])


@st.composite
def crossings(draw):
    """Storms between two ends 80 km apart, anywhere on the earth, for turns from tight to wide."""
    centre = draw(st.sampled_from([(35, -97), (-17, 179.9), (71, 20)]))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    dbz = np.zeros((260, 260))
    for row, col in [(129, 129), *rng.integers(114, 144, (6, 2))]:
        dbz[row : row + rng.integers(1, 5), col : col + 2] = rng.choice([20, 35, 42, 42, 50])
    course_deg = rng.uniform(0, 360)
    start, goal = (Fix(*pilot.walk(centre, course_deg + x, 40_000)) for x in (180, 0))
    if draw(st.booleans()):
        start = replace(start, course_deg=(course_deg + 30) % 360, tolerance_deg=60)
    jet = TurnPerformance(draw(st.integers(180, 380)), 25, wind_kt=draw(st.sampled_from([0, 40])))
    limits = jet.limits(max_turn_deg=draw(st.sampled_from([30, 60, 90])), max_links=5)
    request = FlightRequest(start, goal, jet, limits, 8000, effort="fast")
    return weather_from_grid(dbz, centre, 1000), request


def criteria_of(request, **fields):
    jet, limits, start = request.performance, request.limits, request.start
    flown = {key: getattr(jet, key) for key in ("tas_kt", "bank_deg", "wind_kt", "roll_in_s")}
    cone = {"from_course_deg": start.course_deg, "from_tolerance_deg": start.tolerance_deg}
    about = {"zones": request.zones, "depart": request.depart, "policy": request.policy}
    return Criteria(**flown, **vars(limits), **cone, **about, altitude_ft=8000, **fields)


def assert_check_agrees(flight, criteria):
    check = check_route(flight.legs, criteria)
    assert check.verdict == "pass"
    # Their planes differ, and a check looks only so far.
    assert min(check.clearances_m.values()) == pytest.approx(
        min(*flight.clearances_m, 10_000), abs=3
    )


@fewer
@given(crossings(), st.integers(0, 900))
def test_flight_mission_and_check_give_one_answer(crossing, opens_s):
    weather, request = crossing
    ring = [pilot.walk(weather.frame.centre, deg, 9000) for deg in (0, 120, 240)]
    zone = Zone(ring, valid_from=NOON + timedelta(seconds=opens_s))
    request = replace(request, zones=[zone], depart=NOON)
    flight, mission = plan_flight(weather, request), planned(Forecast(weather), request)
    answers = [
        [(x.legs, x.cost, x.times_s, x.highest_level) for x in (plan.best, *plan.alternatives)]
        for plan in (flight, mission)
    ]
    assert answers[0] == answers[1]
    criteria = criteria_of(request, weather=weather)
    for each in (flight.best, *flight.alternatives):
        assert_check_agrees(each, criteria)
    direct = [request.start.as_leg("START"), request.goal.as_leg("GOAL")]
    failed = [x for x in check_route(direct, criteria).findings if x.rule.endswith("clearance")]
    assert mission.is_clear(direct) == (not failed)


@fewer
@given(crossings(), st.floats(0, 360), st.floats(5, 45), st.sampled_from([0, 8]))
def test_legs_and_turns_keep_their_margins_from_moving_storms(crossing, from_deg, speed_kt, growth):
    weather, request = crossing
    request = replace(request, start=Fix(*request.start.position))
    forecast = Forecast(weather, Drift(from_deg, speed_kt))
    clock = {"start_minutes": 2, "margin_growth_kt": growth}
    plan, jet = planned(forecast, request, **clock), request.performance
    assume(plan.reason != "goal_blocked")
    for flight in (plan.best, *plan.alternatives):
        fixes = [leg.position for leg in flight.legs]
        assert_keeps_limits(fixes, request)
        assert_check_agrees(flight, criteria_of(request, weather=forecast, **clock))
        for radius_m in (jet.radius_m, replace(jet, wind_kt=0).radius_m):
            points, times_s = pilot.timed_track(fixes, radius_m, jet.tas_kt * KT, 400)
            ages_s = times_s + 120
            back = list(map(pilot.walk, points, [from_deg] * len(points), speed_kt * KT * ages_s))
            for least_dbz, margin_m in ((41, 2000), (46, 4000)):
                if len(storms := pilot.bin_points(weather, least_dbz, SHARES)):
                    assert (pilot.nearest_m(back, storms) >= margin_m + growth * KT * ages_s).all()
        assert flight.time_s == pytest.approx(times_s[-1], abs=0.5)


def both(request, weather):
    return plan_flight(weather, request), planned(Forecast(weather), request)


def test_a_mission_keeps_its_alternatives():
    request = replace(REQUEST, limits=JET.limits(max_turn_deg=75))
    plan = planned(Forecast(grid_with((np.s_[90:110, 88:112], 45)), Drift(0, 10)), request)
    links = [each.links for each in (plan.best, *plan.alternatives)]
    assert len(links) > 1
    assert links == sorted(set(links), reverse=True)


@pytest.mark.parametrize(
    ("dbz", "weights"), [(20, (1,) + (np.inf,) * 6), (35, (1, 2) + (np.inf,) * 5)]
)
def test_no_blocked_level_slips_between_two_frames(dbz, weights):
    frames = [at(t, (np.s_[row : row + 4, 98:102], dbz)) for t, row in ((0, 110), (9, 88))]
    request = replace(REQUEST, policy=WeatherPolicy(weights))
    points, times_s = timed_track(planned(Forecast(frames), request).best)
    rain = [pilot.walk(CENTRE, 0, 12_000 - 22_000 * time_s / 540) for time_s in times_s]
    assert np.linalg.norm(pilot.in_space(points) - pilot.in_space(rain), axis=1).min() > 2000


@pytest.mark.parametrize("motion", [None, Drift(0, 3)])
def test_a_way_many_times_the_straight_line_is_a_route(motion):
    ends = {"start": Fix(*pilot.walk(CENTRE, 180, 9000)), "goal": Fix(*pilot.walk(CENTRE, 0, 9000))}
    request = replace(REQUEST, **ends, limits=JET.limits(max_turn_deg=75), cell_m=None)
    plan = planned(Forecast(grid_with((np.s_[99:101, 45:155], 45)), motion), request)
    assert plan.best.length_m > 6 * 18_000


@pytest.mark.parametrize("unknown", [np.s_[:, 80], np.s_[:, 110:125]])
def test_both_name_unknown_weather_as_the_cause(unknown):
    for plan in both(REQUEST, grid_with((unknown, np.nan))):
        assert "the cause is unknown weather" in plan.message


def test_a_plan_comes_back_whole_from_another_process():
    for plan in both(REQUEST, grid_with((BLOB, 45))):
        copy = pickle.loads(pickle.dumps(plan))
        assert copy.best.legs == plan.best.legs
        assert (copy.hazards.weights == plan.hazards.weights).all()
        assert copy.is_clear(plan.best.legs)
        assert not copy.is_clear([plan.best.legs[0], plan.best.legs[-1]])


@pytest.mark.parametrize("altitude_ft", [None, 4000, 16_000])
def test_a_late_arrival_is_never_met_below_the_least_speed(altitude_ft):
    profile = load_aircraft("a320")
    usual = profile.performance(altitude_ft)
    request = replace(REQUEST, altitude_ft=altitude_ft, performance=usual, limits=usual.limits())
    mission = Mission(request, Forecast(grid_with()), handling=Handling(aircraft="a320"))
    plan = plan_mission(replace(mission, arrival_s=900))
    least_kt = tas_from_cas_kt(profile.min_cas_kt, altitude_ft or profile.altitude_ft)
    assert plan.cruise_tas_kt == pytest.approx(least_kt, rel=0.01)
    assert plan.cruise_tas_kt >= least_kt - 0.01


@pytest.mark.parametrize(
    ("cas_kt", "altitude_ft", "is_capped"),
    [(290, 6000, True), (290, 12_000, False), (240, 6000, False)],
)
def test_a_check_says_when_it_caps_a_stated_speed(cas_kt, altitude_ft, is_capped):
    route = [pilot.walk(CENTRE, deg, 40_000) for deg in (270, 0, 90)]
    check = check_route(route, Criteria(cas_kt=cas_kt, altitude_ft=altitude_ft))
    assert any("250" in note for note in check.notes) == is_capped
