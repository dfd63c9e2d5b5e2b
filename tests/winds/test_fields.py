"""A field of winds in the planner: its times, levels and temperatures, and its edges."""

import math
import pickle
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

from arinc_io import Leg, read_navdata, read_plan
from fms_planner import InputError
from fms_planner.aircraft import Handling
from fms_planner.conformance import Criteria, check_route
from fms_planner.flight import Fix, write_flight
from fms_planner.mission import Drift, FlightPlanner, Forecast, Mission
from fms_planner.weather import WeatherPolicy, no_weather
from tests.support import pilot
from tests.support.reroutes import at, box, storms
from tests.support.winds import KT, cruise, field, planned, seconds, timed

NOON = datetime(2024, 5, 20, 12, tzinfo=timezone.utc)
EAST = cruise(at(-250), at(250), 300, 20_000)
B738 = Handling(aircraft="b738")
STANDARD_C = 15 - 0.0065 * 20_000 * 0.3048


def westerly(speed_m_s, **axes):
    return field(lambda *_: (speed_m_s, 0), **axes)


def rising(hours=(0, 1, 2)):
    """From the west, and 40 m/s stronger each hour."""
    return field(lambda lat, lon, feet, hour: (40 * hour - 40, 0), hours=hours, start=NOON)


@pytest.mark.parametrize("late_s", [0, 1800])
def test_the_wind_is_that_of_the_time_of_passing(late_s):
    request = replace(EAST, depart=NOON + timedelta(seconds=late_s) if late_s else None)
    flight = planned(request, wind=rising()).best
    second_s = seconds(
        flight, 300, lambda lat, lon, time_s: (40 * (time_s + late_s) / 3600 - 40, 0)
    )
    assert flight.time_s == pytest.approx(second_s, abs=0.5)


def test_without_a_departure_the_weather_sets_the_clock():
    weather = replace(storms(), time=NOON + timedelta(minutes=30))
    by_weather = planned(EAST, weather, wind=rising()).best
    assert (
        by_weather.time_s == planned(replace(EAST, depart=weather.time), wind=rising()).best.time_s
    )


@pytest.mark.parametrize(("hours", "is_noted"), [(5, False), (-48, True)])
def test_a_steady_field_from_another_day_than_the_weather_is_noted(hours, is_noted):
    weather = replace(storms(), time=NOON + timedelta(hours=hours))
    criteria = Criteria(tas_kt=300, altitude_ft=20_000, weather=weather, wind=rising([0]))
    notes = check_route([at(-250), at(250)], criteria).notes
    assert ("arrays: its one time is 48 hours from that of the weather" in notes) == is_noted
    assert len(notes) == is_noted


def test_the_search_waits_for_no_wind_that_has_gone_by_then():
    """A jet lies to the north at first, and from half an hour on to the south."""

    def wind(lat, lon, feet, hour):
        return 80 * (np.abs(lat - np.where(hour < 0.3, 36.3, 33.7)) < 0.6), 0

    winds = field(wind, (30, 40, 51), hours=(0, 0.25, 0.5, 3), start=NOON)
    flight = planned(cruise(at(-600), at(600), 300), wind=winds, objective="time").best
    assert min(leg.lat_deg for leg in flight.legs) < 34.3


def test_a_climb_meets_the_wind_of_each_altitude():
    winds = field(lambda lat, lon, feet, hour: (feet / 500, 0))
    flight = planned(EAST, wind=winds, from_altitude_ft=0, climb_ft_per_nm=100).best

    def wind(lat_deg, lon_deg, _):
        flown_nm = pilot.EARTH.Inverse(*at(-250), lat_deg, lon_deg)["s12"] / 1852
        return min(100 * flown_nm, 20_000) / 500, 0

    assert flight.time_s == pytest.approx(seconds(flight, 300, wind), abs=0.5)


@pytest.mark.parametrize(("sign", "best_ft"), [(1, 28_000), (-1, 12_000)])
def test_the_wind_chooses_the_cruise_level(sign, best_ft):
    winds = field(lambda lat, lon, feet, hour: (sign * feet / 600, 0))
    levels = {"wind": winds, "cruise_levels_ft": (12_000, 20_000, 28_000)}
    assert planned(EAST, **levels, objective="time").cruise_ft == best_ft
    assert planned(EAST, **levels).cruise_ft < 28_000


def test_a_climb_has_no_price_but_its_time():
    winds = field(lambda lat, lon, feet, hour: (feet / 8000, 0))
    levels = {"wind": winds, "cruise_levels_ft": (20_000, 28_000), "objective": "time"}
    assert planned(EAST, **levels).cruise_ft == 28_000


@pytest.mark.parametrize(
    ("handling", "share"),
    [
        (Handling(mach=0.6), math.sqrt(1 + 20 / (STANDARD_C + 273.15))),
        (Handling(mach=0.6, temperature_c=STANDARD_C), 1),
        (Handling(tas_kt=369), 1),
    ],
)
def test_warm_air_is_flown_faster_at_one_mach_number(handling, share):
    winds = field(lambda lat, lon, feet, hour: (0, 0, STANDARD_C + 20))
    plan = planned(EAST, wind=winds, handling=handling)
    usual_kt = handling.at(20_000).tas_kt
    assert plan.best.ground_speeds_kt == pytest.approx([usual_kt * share])
    assert plan.request.performance.wind_kt == math.ceil(20 + usual_kt * (share - 1))


def test_a_range_of_true_airspeeds_holds_in_warm_air():
    winds = field(lambda lat, lon, feet, hour: (0, 0, STANDARD_C + 20))
    speeds = {"min_tas_kt": 300, "max_tas_kt": 400, "arrival_s": 500_000 / (398 * KT)}
    plan = planned(EAST, wind=winds, handling=B738, **speeds)
    assert plan.cruise_tas_kt == pytest.approx(398, abs=0.1)


@pytest.mark.parametrize("required_s", [2900, 3500, 5200])
def test_an_arrival_time_is_met_in_the_field(required_s):
    def wind(lat, lon, *_):
        return 30 * (lat - 35) - 8, 5 * (lon + 97)

    winds = field(wind, (32, 38, 7), (-103, -91, 13))
    plan = planned(EAST, wind=winds, arrival_s=required_s, min_tas_kt=250, max_tas_kt=380)
    assert plan.best.time_s == pytest.approx(required_s, abs=5)
    # The corners that the arcs cut are worth a few seconds.
    assert seconds(plan.best, plan.cruise_tas_kt, wind) == pytest.approx(required_s, rel=0.004)


def test_a_moving_storm_is_met_where_the_wind_brings_the_aircraft():
    """It crosses the direct line just when a flight against the wind is there."""

    def wind(lat, lon, *_):
        return np.where(lon < -97, -60, 0), 0

    winds, speed_m_s = field(wind, lons=(-105, -89, 161)), 20
    meeting_km = round(speed_m_s * 250 / (300 * KT - 60))
    storm = storms((-5, -meeting_km - 4, 5, -meeting_km + 4))
    forecast = Forecast(storm, Drift(180, speed_m_s / KT))
    request = replace(EAST, policy=WeatherPolicy(unknown="clear"))
    assert planned(request, forecast).best.links == 1
    flight = planned(request, forecast, wind=winds).best
    points, times_s = timed([leg.position for leg in flight.legs], 300 * KT, wind, 500)
    seen = [pilot.walk(x, 180, speed_m_s * t) for x, t in zip(points, times_s, strict=True)]
    assert 4000 < pilot.nearest_m(np.array(seen), pilot.bin_points(storm, 46)).min() < 6500


@pytest.mark.parametrize(
    ("fields", "wind_kt"),
    [
        ({}, 87),
        ({"wind": Drift(270, 30)}, 87),
        ({"wind": Drift(270, 120)}, 120),
        ({"wind": Drift(270, 30), "wind_margin_kt": 15}, 45),
        ({"wind": westerly(29.9 * KT)}, 50),
        ({"wind": westerly(149.9 * KT), "wind_margin_kt": 5}, 155),
        ({"wind": westerly(29.9 * KT), "handling": replace(B738, wind_kt=70)}, 70),
    ],
)
def test_turns_allow_for_a_known_wind_and_its_margin_in_plan_and_check(fields, wind_kt):
    fields = {"handling": B738} | fields
    plan = planned(replace(EAST, zones=[box(-20, -30, 20, 30)]), **fields)
    assert plan.request.performance.wind_kt == wind_kt
    criteria = Criteria(**vars(fields.pop("handling")), **fields)
    check = check_route(plan.best.legs, criteria)
    assert check.verdict == "pass"
    assert {turn.performance.wind_kt for turn in check.path.turns} == {wind_kt}


def test_turns_allow_for_one_strong_node_anywhere_in_the_area():
    def wind(lat, lon, feet, hour):
        return 99.9 * KT * ((np.abs(lat - 36) < 0.01) & (np.abs(lon + 96) < 0.01) & (hour == 1)), 0

    winds = field(wind, (30, 40, 401), (-104, -90, 561), hours=(0, 1, 9), start=NOON)
    assert planned(EAST, wind=winds).request.performance.wind_kt == 120


def test_a_wider_area_has_its_own_strongest_wind():
    winds = field(lambda lat, *_: (59.9 * KT * (np.abs(lat - 35) > 1), 0), (30, 40, 101))
    near = cruise(at(-40), at(40), 200, 20_000)
    assert planned(near, wind=winds).request.performance.wind_kt == 20
    walled = replace(near, limits=replace(near.limits, max_turn_deg=90, min_leg_m=15_000))
    walled = replace(walled, zones=[box(-2, -130, 2, 130)])
    assert planned(walled, wind=winds).request.performance.wind_kt == 80


def test_the_check_takes_the_wind_of_each_fix_at_its_time():
    route = [at(-250), at(0, 50), at(250)]
    criteria = Criteria(tas_kt=300, altitude_ft=20_000, wind=rising(), wind_margin_kt=0)
    _, times_s = timed(route[:2], 300 * KT, lambda lat, lon, t: (40 * t / 3600 - 40, 0))
    winds_kt = [turn.performance.wind_kt for turn in check_route(route, criteria).path.turns]
    assert winds_kt[:2] == [math.ceil(40 / KT), math.ceil((40 - 40 * times_s[-1] / 3600) / KT)]


def test_a_predicted_heading_drifts_in_the_field_as_in_one_wind():
    legs = [Leg("A", *at(0), "IF", 5000), Leg("", None, None, "VA", 9000, course_deg=0)]
    ends = [
        check_route(legs, Criteria(tas_kt=200, predict=True, wind=x)).path.legs[0].track.end
        for x in (westerly(40 * KT), Drift(270, 40))
    ]
    assert ends[0].lon_deg > -96.96
    assert ends[0] == pytest.approx(ends[1], abs=0.002)


def holed(lat, lon, *_):
    return np.where((np.abs(lat - 35) < 0.1) & (np.abs(lon + 97) < 0.1), np.nan, 10), 0


BEYOND = {
    "start": (westerly(10, lons=(-99, -80, 20)), {}, r"does not cover 34\.97,-99\.74, which is on"),
    "goal": (westerly(10, lons=(-110, -96, 15)), {}, "does not cover 34.97,-94.26"),
    "hole": (field(holed), {}, r"does not cover 35\.00,-9"),
    "level": (westerly(10, feet=(21_000, 40_000)), {}, "20,000 ft, but only 21,000 to 40,000 ft"),
    "early": (rising(), {"depart": NOON - timedelta(minutes=1)}, "a start at 2024-05-20 11:59 UTC"),
    "late": (rising(), {"depart": NOON + timedelta(hours=1.5)}, r"ends about \d\d min before"),
    "stale": (rising([0]), {"depart": NOON + timedelta(hours=7)}, "does not cover a start at"),
    "gale": (westerly(-160), {}, "must be slower than the airspeed of 300 kt"),
}


@pytest.mark.parametrize(("winds", "fields", "words"), BEYOND.values(), ids=BEYOND)
def test_a_flight_beyond_the_field_is_an_error_and_never_in_calm_air(winds, fields, words):
    with pytest.raises(InputError, match=words):
        planned(replace(EAST, **fields), wind=winds)
    with pytest.raises(InputError, match=words):
        check_route(
            [at(-250), at(250)], Criteria(tas_kt=300, altitude_ft=20_000, wind=winds, **fields)
        )


def test_other_mistakes_with_a_field_are_named():
    with pytest.raises(InputError, match="altitude_ft is needed for winds aloft"):
        planned(replace(EAST, altitude_ft=None), wind=westerly(10))
    with pytest.raises(InputError, match="altitude_ft is needed for winds aloft"):
        check_route([at(-250), at(250)], Criteria(tas_kt=300, wind=westerly(10)))
    with pytest.raises(InputError, match="does not cover 46,000 ft"):
        planned(EAST, wind=westerly(10), cruise_levels_ft=(20_000, 46_000), to_altitude_ft=20_000)
    with pytest.raises(InputError, match="ends about 60 min before"):
        planned(EAST, wind=rising(), arrival_s=3 * 3600)
    with pytest.raises(InputError, match="the time of the weather"):
        planned(EAST, replace(storms(), time=NOON - timedelta(days=9)), wind=rising())
    with pytest.raises(InputError, match="wind must be of type Drift or Winds"):
        planned(EAST, wind="270/30")


def test_a_detour_keeps_within_the_field():
    request = replace(EAST, zones=[box(-20, -120, 20, 70)])
    assert max(leg.lat_deg for leg in planned(request, wind=westerly(10)).best.legs) > 35.5
    flight = planned(request, wind=westerly(10, lats=(30, 35.3, 9))).best
    assert max(leg.lat_deg for leg in flight.legs) < 35.3
    plan = planned(request, wind=westerly(10, lats=(34.7, 35.3, 3)))
    assert plan.best is None
    assert plan.message.endswith("or winds aloft that cover more ground and time")


def test_a_route_that_leaves_the_field_beside_the_direct_line_is_refused():
    request = replace(EAST, zones=[box(-2, -60, 2, 3)], area=(34.9, -100, 35.3, -94))
    assert planned(request, wind=westerly(10, lats=(30, 36, 2))).best is not None
    assert planned(request, wind=westerly(10, lats=(30, 35.01, 2))).best is None


def test_a_flight_along_the_edge_of_the_field_is_planned_in_its_wind(core):
    winds = westerly(-50, lats=(30, 35.002, 2))
    flight = planned(EAST, wind=winds, objective="time").best
    assert flight.links == 1
    assert core.costs_m[1] == pytest.approx(flight.cost, rel=1e-4)


def test_a_file_whose_rounding_leaves_the_field_is_not_written(tmp_path):
    request = cruise((35.009, -97), (34, -97), 300, 20_000)  # ICAO's nearest is 35.0167
    plan = planned(request, wind=westerly(5, lats=(30, 35.01, 2)))
    with pytest.raises(InputError, match="as icao rounds it, the route breaks wind"):
        write_flight(tmp_path / "route.icao", plan)


def test_the_longer_way_is_taken_if_the_shorter_outlasts_the_field():
    winds = field(
        lambda lat, *_: (np.clip(200 * (35 - lat), -50, 50), 0),
        (30, 40, 41),
        hours=(0, 1),
        start=NOON,
    )
    flight = planned(replace(EAST, zones=[box(-20, -95, 20, 45)]), wind=winds).best
    assert max(leg.lat_deg for leg in flight.legs) < 35


def test_a_detour_keeps_out_of_a_wind_that_is_too_strong():
    winds = field(lambda lat, *_: (0, 70 * (lat > 35.3)), (30, 40, 101))
    request = cruise(at(-250), at(250), 120, 20_000, zones=[box(-20, -120, 20, 70)])
    assert min(leg.lat_deg for leg in planned(request, wind=winds).best.legs) < 34


def test_a_detour_that_outlasts_the_field_is_no_route():
    request = replace(EAST, zones=[box(-20, -200, 20, 200)])
    plan = planned(request, wind=westerly(0, hours=(0, 1), start=NOON))
    assert plan.best is None
    assert "winds aloft that cover more" in plan.message
    assert planned(request, wind=westerly(0, hours=(0, 2), start=NOON)).best.time_s > 3600


def sheared():
    return field(lambda lat, *_: (np.clip(50 * (lat - 35), -90, 90), 0))


def test_an_arrival_that_needs_the_better_wind_says_which_objective_finds_it():
    required_s = 1.002 * planned(EAST, wind=sheared(), objective="time").best.time_s
    plan = planned(EAST, wind=sheared(), arrival_s=required_s)
    assert plan.message.endswith("the objective time may find a quicker way")
    speeds = {"min_tas_kt": 280, "max_tas_kt": 300, "arrival_s": required_s}
    flight = planned(EAST, wind=sheared(), objective="time", **speeds).best
    assert flight.time_s == pytest.approx(required_s, abs=5)


def test_named_fixes_are_chosen_by_their_times(tmp_path):
    rows = [("NORTH", *at(0, 60)), ("MIDDL", *at(0, 1)), ("SOUTH", *at(0, -60))]
    lines = ["ident,lat,lon", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "fixes.csv").write_text("\n".join(lines))
    request = replace(EAST, named_fixes=read_navdata(tmp_path / "fixes.csv"))
    flight = planned(request, wind=sheared(), objective="time").best
    assert [leg.ident for leg in flight.legs[1:-1]] == ["NORTH"]


def test_a_plan_is_the_same_in_slices_and_within_its_worst_case_and_can_be_stored(tmp_path):
    request = replace(EAST, formats=["icao"], start=Fix(*at(-250), course_deg=70))
    mission = Mission(request, Forecast(no_weather()), wind=sheared(), objective="time")
    planner = FlightPlanner()
    whole, running = planner.plan(mission), planner.begin(mission)
    while not running.step(997):
        pass
    assert running.result().best.legs == whole.best.legs
    assert whole.best.links > 2
    assert whole.work <= planner.worst_case_work(mission)
    write_flight(tmp_path / "route.icao", pickle.loads(pickle.dumps(whole)))
    assert len(read_plan(tmp_path / "route.icao")) == len(whole.best.legs)


@pytest.mark.parametrize("fields", [{"method": "action-grid"}, {"link_cost": "scan"}])
def test_a_search_that_cannot_price_time_says_so(fields):
    with pytest.raises(
        InputError, match="objective of time needs the default method and link cost"
    ):
        planned(replace(EAST, **fields), objective="time")
