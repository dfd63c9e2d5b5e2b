import math
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from itertools import combinations

import numpy as np
import pytest

from arinc_io import read_plan
from fms_planner import InputError
from fms_planner.aircraft import Handling
from fms_planner.airspace import Zone
from fms_planner.flight import Fix, plan_flight, write_flight
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from fms_planner.testing import assert_flyable
from fms_planner.weather import read_weather, weather_from_grid
from tests.support import pilot
from tests.support.flights import CENTRE, EASTWARD, JET, grid_with

REQUEST = replace(EASTWARD, altitude_ft=8000, cell_m=1000, effort="fast")
B738 = Handling(aircraft="b738")
KT = 1852 / 3600
MIDWAY_S = 40_000 / (JET.tas_kt * KT)  # 277 s
WALL, GAP = np.s_[:, 99:101], np.s_[90:110, :]
BLOB = np.s_[95:105, 97:103]


def at(minutes, *patches):
    return replace(grid_with(*patches), minutes=minutes)


def shut(minutes):
    return at(minutes, (WALL, 45))


def ajar(minutes):
    return at(minutes, (WALL, 45), (GAP, 0))


def planned(forecasts, request=REQUEST, **fields):
    return plan_mission(Mission(request, forecasts, **fields))


def timed_track(flight):
    fixes = [leg.position for leg in flight.legs]
    return pilot.timed_track(fixes, JET.radius_m, JET.tas_kt * KT)


def test_still_weather_gives_the_plain_route():
    weather = grid_with((BLOB, 50))
    flight = planned(Forecast(weather)).best
    assert flight.legs == plan_flight(weather, REQUEST).best.legs
    fixes = [leg.position for leg in flight.legs]
    assert flight.cost == pytest.approx(pilot.flown_m(fixes, JET.radius_m), abs=1)


def test_a_gap_that_closes_before_arrival_is_refused():
    assert plan_flight(ajar(0), REQUEST).best.links == 1
    assert planned(Forecast([ajar(0), ajar(2), shut(4), shut(30)])).best is None
    assert planned(Forecast([ajar(0), ajar(6), shut(8)])).best.links == 1


def test_a_gap_that_opens_in_time_is_used():
    assert plan_flight(shut(0), REQUEST).best is None
    assert planned(Forecast([shut(0), shut(1), ajar(3), ajar(30)])).best.links == 1


@pytest.mark.parametrize(("from_deg", "is_found"), [(270, True), (90, False)])
def test_the_wind_decides_whether_the_gap_is_reached_in_time(from_deg, is_found):
    plan = planned(Forecast([ajar(0), ajar(5), shut(6)]), wind=Drift(from_deg, 60))
    assert bool(plan.best) == is_found
    assert not is_found or plan.best.time_s == pytest.approx(
        80_000 / ((JET.tas_kt + 60) * KT), abs=0.1
    )


def test_a_crosswind_costs_what_the_wind_triangle_says():
    flight = planned(Forecast(grid_with()), wind=Drift(0, 60)).best
    assert flight.time_s == pytest.approx(80_000 / (math.sqrt(JET.tas_kt**2 - 60**2) * KT), abs=0.3)


@pytest.mark.parametrize("bystander", [(), ((np.s_[84:87, 103:106], 45),)])
def test_a_storm_does_not_slip_between_two_frames(bystander):
    south, north = (
        at(m, (np.s_[row : row + 2, 99:101], 45), *bystander) for m, row in ((0, 89), (10, 109))
    )
    assert plan_flight(south, REQUEST).best.links == plan_flight(north, REQUEST).best.links == 1
    points, times_s = timed_track(planned(Forecast([south, north])).best)
    storm = [pilot.walk(CENTRE, 0, -10_000 + 20_000 * time_s / 600) for time_s in times_s]
    assert np.linalg.norm(pilot.in_space(points) - pilot.in_space(storm), axis=1).min() > 3000


@pytest.mark.parametrize("seed", range(6))
def test_a_route_keeps_its_growing_margin_from_moving_storms(seed):
    rng = np.random.default_rng(seed)
    corners = rng.integers((80, 85), (120, 112), (5, 2))
    weather = grid_with(*((np.s_[row : row + 3, col : col + 3], 45) for row, col in corners))
    motion = Drift(rng.uniform(0, 360), 40)
    flight = planned(Forecast(weather, motion), margin_growth_kt=10, start_minutes=2).best
    points, times_s = timed_track(flight)
    ages_s = times_s + 120
    carried_back = [
        pilot.walk(p, motion.from_deg, 40 * KT * s) for p, s in zip(points, ages_s, strict=True)
    ]
    apart_m = pilot.nearest_m(carried_back, pilot.bin_points(weather, 41))
    assert (apart_m >= 2000 + 10 * KT * ages_s).all()


def test_motion_is_estimated_from_past_frames_alone():
    frames = [
        at(5 * i, (np.s_[60 + 3 * i : 70 + 3 * i, 90 + 4 * i : 96 + 4 * i], 45)) for i in range(3)
    ]
    plan = planned(Forecast([*frames, shut(12)], "estimate"), start_minutes=10)
    assert plan.motion.from_deg == pytest.approx(180 + math.degrees(math.atan2(4, 3)), abs=2)
    assert plan.motion.speed_kt == pytest.approx(5000 / 300 / KT, abs=1)
    assert plan.best


def tops(feet):
    return weather_from_grid(np.full((200, 200), feet), CENTRE, 1000, quantity="echo_top_ft")


@pytest.mark.parametrize(
    ("top_ft", "is_overflown"),
    [
        (15_000, True),
        (15_100, False),
        (np.inf, False),
        (np.nan, False),
        (0, False),
        (60_000, False),
    ],
)
def test_a_storm_is_overflown_only_above_its_known_top(top_ft, is_overflown):
    forecast = Forecast(grid_with((BLOB, 55)), echo_tops=tops(top_ft))
    flight = planned(forecast, replace(REQUEST, altitude_ft=20_000)).best
    assert (flight.links == 1) == is_overflown


def test_a_climb_must_have_cleared_the_top_where_the_storm_is():
    forecast = Forecast(grid_with((BLOB, 45)), echo_tops=tops(9000))
    # The margin begins 35 km out, so 14,000 ft needs 318 ft a mile from 8,000.
    flights = [
        planned(forecast, cruise_levels_ft=[16_000], climb_ft_per_nm=g).best for g in (300, 400)
    ]
    assert [flight.links == 1 for flight in flights] == [False, True]


def test_the_best_level_is_chosen_and_its_legs_carry_altitudes(tmp_path):
    forecast = Forecast(grid_with((np.s_[80:120, 99:101], 45)), echo_tops=tops(7000))
    request = replace(REQUEST, formats=["fms"])
    fields = {"handling": B738, "cruise_levels_ft": [8000, 13_000, 15_000], "to_altitude_ft": 9000}
    cheap, dear = (
        planned(forecast, request, climb_cost_m_per_ft=price, **fields) for price in (1, 10)
    )
    assert (cheap.cruise_ft, dear.cruise_ft) == (13_000, 8000)
    assert cheap.level_costs[13_000] == pytest.approx(80_000 + 5000, abs=5)
    assert cheap.cruise_from_m == pytest.approx(5000 / 300 * 1852, abs=300)
    assert cheap.request.performance == B738.at(13_000)
    write_flight(tmp_path / "plan.fms", cheap)
    assert [leg.altitude_ft for leg in read_plan(tmp_path / "plan.fms")] == [
        8000,
        13_000,
        13_000,
        9000,
    ]
    assert_flyable(dear.best.legs, aircraft="b738")


def test_a_descent_that_does_not_fit_is_refused():
    plan = planned(Forecast(grid_with()), replace(REQUEST, altitude_ft=35_000), to_altitude_ft=3000)
    assert (plan.best, "too short for the climb or the descent" in plan.message) == (None, True)


NOON = datetime(2026, 1, 1, 12, tzinfo=timezone.utc)


@pytest.mark.parametrize(
    ("limits", "is_crossed"),
    [
        ({"ceiling_ft": 12_000}, True),
        ({"ceiling_ft": 14_500}, False),
        ({"floor_ft": 17_000}, True),
        ({"valid_until": NOON + timedelta(seconds=150)}, True),
        ({"valid_from": NOON + timedelta(seconds=MIDWAY_S)}, False),
    ],
)
def test_a_zone_counts_at_the_altitude_and_time_of_passing(limits, is_crossed):
    zone = Zone([pilot.walk(CENTRE, deg, 4000) for deg in (0, 90, 180, 270)], **limits)
    request = replace(REQUEST, zones=[zone], depart=NOON)
    flight = planned(Forecast(grid_with()), request, cruise_levels_ft=[20_000]).best
    assert (flight.links == 1) == is_crossed


def test_real_storms_are_overflown_only_where_their_tops_allow(data):
    folder = data / "weather/nexrad_l3"
    weather, echo_tops = (
        read_weather(folder / f"KOUN_{n}TLX_201305202016") for n in ("SDUS54_N0Q", "SDUS74_EET")
    )
    request = replace(
        REQUEST, start=Fix(35.43, -96.88), goal=Fix(36.01, -97.58), altitude_ft=39_000
    )
    blind, seeing = (
        planned(Forecast(weather, echo_tops=t), request, handling=B738) for t in (None, echo_tops)
    )
    assert seeing.best.cost < 0.8 * blind.best.cost
    points, _ = timed_track(seeing.best)
    storms = pilot.bin_points(weather, 41, (0.5,))
    passed = storms[pilot.nearest_m(storms, points) < 2000]
    high = pilot.bin_points(echo_tops, 34_001, (0.5,))
    assert len(passed) > 10
    assert pilot.nearest_m(passed, high).min() > 500


@pytest.mark.parametrize("required_s", [470, 560, 640, 720, 900])
def test_a_time_in_the_window_is_met_by_speed_and_then_by_length(required_s):
    request = replace(REQUEST, altitude_ft=12_000)
    plan = planned(Forecast(grid_with((BLOB, 45))), request, handling=B738, arrival_s=required_s)
    assert plan.window_s[0] - 5 <= required_s <= plan.window_s[1] + 5
    speed_m_s = plan.cruise_tas_kt * KT
    points = pilot.track([leg.position for leg in plan.best.legs], 1, 400)
    assert plan.best.length_m / speed_m_s == pytest.approx(required_s, abs=5 + plan.best.links)
    assert plan.best.time_s == pytest.approx(required_s, abs=5)
    slowest_kt, fastest_kt = (replace(B738, cas_kt=kt).at(12_000).tas_kt for kt in (210, 320))
    assert slowest_kt - 0.01 <= plan.cruise_tas_kt <= fastest_kt + 0.01
    assert (plan.best.length_m > 85_000) == (required_s > 700)
    assert required_s < 700 or plan.cruise_tas_kt < 1.03 * slowest_kt
    assert_flyable(plan.best.legs, aircraft="b738", tas_kt=plan.cruise_tas_kt, altitude_ft=12_000)
    pilot.assert_keeps_margins(points, plan.weather[0])


def test_one_speed_meets_a_time_by_length_alone():
    assert planned(Forecast(grid_with()), arrival_s=650).best.time_s == pytest.approx(650, abs=5)


@pytest.mark.parametrize("required_s", [500, 5000])
def test_a_time_outside_the_window_is_refused_with_the_window(required_s):
    plan = planned(Forecast(grid_with()), arrival_s=required_s)
    assert (plan.best, plan.reason, round(plan.window_s[0])) == (None, "time_out_of_reach", 555)
    assert "the window is 555 to" in plan.message


@pytest.mark.parametrize("max_risk", [0, 0.1, 0.25, 0.35])
def test_an_ensemble_gives_the_best_of_every_choice_of_members_to_risk(max_risk):
    # Each storm is unlikely, but the straight line meets them all.
    patches = [
        np.s_[90:112, 80:81],
        np.s_[96:104, 93:94],
        np.s_[85:106, 106:107],
        np.s_[98:103, 119:120],
    ]
    chances = [0.1, 0.15, 0.1, 0.2, 0.45]
    weathers = [*(grid_with((patch, 45)) for patch in patches), grid_with()]
    members = [Forecast(w, probability=p) for w, p in zip(weathers, chances, strict=True)]
    plan = planned(members, max_risk=max_risk, hazard_weight=1)
    points, _ = timed_track(plan.best)
    near_m = [pilot.nearest_m(points, pilot.bin_points(w, 41)).min() for w in weathers[:4]]
    assert sum(p for p, m in zip(chances, near_m, strict=False) if m < 2000) <= plan.risk + 1e-9
    assert plan.risk <= max_risk + 1e-9
    risked = [
        s
        for n in range(4)
        for s in combinations(range(4), n)
        if sum(chances[i] for i in s) <= max_risk + 1e-9
    ]
    flights = [
        plan_flight([w for i, w in enumerate(weathers) if i not in s], REQUEST).best for s in risked
    ]
    assert plan.best.cost == pytest.approx(min(flight.cost for flight in flights), rel=0.005)


def test_the_expected_cost_weighs_each_member():
    rain = grid_with((np.s_[:, :], 20))  # level 1, of weight 3
    plan = planned([Forecast(rain, probability=1), Forecast(grid_with(), probability=3)])
    assert plan.best.cost == pytest.approx(80_000 * 1.5, rel=1e-4)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"start_minutes": -1}, "before the first frame"),
        ({"wind": Drift(0, 290)}, "slower than the airspeed"),
        ({"max_risk": 1}, "max_risk must be"),
        ({"forecasts": Forecast(grid_with(), "estimate")}, "two frames or more"),
        ({"forecasts": []}, "forecasts must number"),
    ],
)
def test_bad_missions(fields, words):
    with pytest.raises(InputError, match=words):
        planned(**{"forecasts": Forecast(grid_with()), **fields})
