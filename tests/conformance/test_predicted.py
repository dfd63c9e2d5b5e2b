"""Verdicts on predicted legs: their own rules, breaks, hazards, speeds and real procedures."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from arinc_io import LegList, read_navdata
from fms_planner import InputError
from fms_planner.aircraft.airspeed import tas_from_cas_kt
from fms_planner.conformance import Criteria, check_route
from fms_planner.flight.air import Air
from fms_planner.flight.pieces import pieces_of
from fms_planner.flight.trajectory import Trajectory
from fms_planner.mission import Drift, Forecast
from fms_planner.weather import weather_from_grid
from tests.support.terminal import FLYING, NM, ORIGIN, SPEED_M_S, R, checked, leg, square, xy

CLIMB = leg("CA", course_deg=0, min_altitude_ft=2000)  # to 2 NM north
HOLD = leg("HM", course_deg=0, turn="R", distance_m=8000)
TENTH_KT = FLYING["tas_kt"] / 10
VECTORS = leg("VM", course_deg=0)
RUNWAY = leg("IF", (0, 0), 0, kind="runway", phase="departure", altitude_ft=0)

# The legs, the rule that they break, and its required and actual values.
FAULTS = [
    # The fix is 3,000 m abeam, so only a circle of half that passes over it.
    ([CLIMB, leg("DF", (3000, 2 * NM))], "fix-inside-turn", R, 1500),
    ([CLIMB, leg("DF", (3000, 2 * NM)), leg("TF", (3000, -20_000))], "fix-inside-turn", R, 1500),
    # Two quarter circles take 4,000 m along the course, and the fix is 3,000 m on.
    ([leg("CF", (6000, 3000), 0)], "joins-course", 0, 1000),
    # To cross 5,000 m at 45 degrees takes 2,828 m in the turns and 3,828 m between them.
    ([CLIMB, leg("FC", (2 * R + 1000, 2 * NM), 0, distance_m=6000)], "joins-course", 0, 657),
    # At the soonest, its half circle is about (-4003, 7659), which is 8,642 m from the fix.
    ([leg("PI", (0, 0), 315, turn="R", distance_m=9000)], "turn-limit", 9000, 10_642),
    ([CLIMB, leg("AF", (1500, 9000), centre=(0, 9000), turn="R")], "arc-radius", R, 1500),
    (
        [leg("CF", (6000, 5000), 0), leg("TF", (20_000, 5000))],
        "leg-holds-turns",
        math.pi * R + 2000 + R,
        math.pi * R + 3000,
    ),
]


@pytest.mark.parametrize(("legs", "rule", "required_m", "actual_m"), FAULTS)
def test_a_fault_is_measured_and_its_remedies_cure_it(legs, rule, required_m, actual_m):
    [finding] = checked(*legs).findings
    assert finding.rule == rule
    assert (finding.required, finding.actual) == pytest.approx((required_m, actual_m), abs=2)
    assert checked(*legs, tas_kt=finding.max_tas_kt).verdict == "pass"
    assert checked(*legs, tas_kt=finding.max_tas_kt + 1).verdict == "fail"
    assert checked(*legs, bank_deg=finding.min_bank_deg).verdict == "pass"
    assert checked(*legs, bank_deg=finding.min_bank_deg - 0.5).verdict == "fail"


def test_an_arc_that_is_joined_beyond_its_fix_fails():
    arc = leg("AF", (1000, 11_958), centre=(0, 0), turn="R")
    assert [x.rule for x in checked(CLIMB, arc, bank_deg=20).findings] == ["joins-course"]


@pytest.mark.parametrize(
    "legs",
    [
        [leg("CD", course_deg=0, centre=(9000, 9000), distance_m=5000)],
        [leg("VR", course_deg=0, centre=(6000, 0), radial_deg=135)],  # it crosses the reciprocal
        [leg("CI", course_deg=0), leg("CF", (20_000, -10_000), 90)],
        [leg("CI", course_deg=0), leg("AF", (25_000, 0), centre=(30_000, 0), turn="R")],
    ],
)
def test_a_leg_that_never_comes_to_its_end_fails(legs):
    finding = checked(*legs).findings[0]
    assert (finding.rule, finding.fix, finding.remedy) == ("never-meets", 1, "change the route")
    assert f"the end of leg 1 ({legs[0].path_terminator})" in finding.message


@pytest.mark.parametrize(
    ("legs", "reason"),
    [
        ([replace(CLIMB, course_deg=None)], "has no true course in the data"),
        ([replace(CLIMB, min_altitude_ft=None)], "has no altitude in the data"),
        ([leg("CD", course_deg=0, distance_m=5000)], "has no DME in the data"),
        ([leg("CR", course_deg=0, centre=(6000, 0))], "has no radial in the data"),
        ([leg("PI", course_deg=45)], "has no direction in the data"),
        ([leg("VI", course_deg=0), leg("DF", (0, 9000))], "is not followed by a course or an arc"),
        ([replace(HOLD, lat_deg=None, lon_deg=None)], "has a fix that is not in the navigation"),
        ([leg("DF", turn="R")], "comes back to the fix where it begins"),
        ([leg("TF", (0, 9000), unexpanded="airway J80")], "stands for airway J80"),
    ],
)
def test_what_cannot_be_predicted_is_not_passed(legs, reason):
    check = checked(*legs)
    assert check.verdict == "incomplete"
    assert reason in check.not_checked[1]


@pytest.mark.parametrize("first", [CLIMB, leg("DF", (0, 9000)), leg("CF", (0, 9000), 0)])
def test_a_route_that_begins_nowhere_is_not_passed(first):
    check = checked(leg("TF", (0, 30_000)), start=[first])
    assert check.not_checked[0] == "begins at a place that is not known"


def test_an_rf_leg_needs_a_fix_to_begin_at():
    assert list(
        checked(CLIMB, leg("RF", (5000, 9000), centre=(5000, 4000), turn="R")).not_checked
    ) == [2]


def test_a_climb_from_an_unknown_altitude_is_not_passed():
    assert "not known" in checked(CLIMB, start=[leg("IF")]).not_checked[1]
    [climb] = checked(CLIMB, start=[leg("IF")], altitude_ft=1500).path.legs
    assert climb.length_m == pytest.approx(NM)


def test_a_climb_in_a_hold_is_bounded():
    climb = replace(HOLD, path_terminator="HA", min_altitude_ft=60_000)
    assert "over 100 circuits" in checked(climb, climb_ft_per_nm=20).not_checked[1]


def test_the_rest_of_a_route_is_judged_after_a_break():
    rest = [leg("DF", (0, 30_000)), leg("TF", (0, 40_000)), leg("TF", (9000, 40_000))]
    check = checked(VECTORS, *rest)
    assert (check.verdict, check.breaks) == ("incomplete", ["leg 1 (VM)"])
    assert "until the crew ends it" in check.not_checked[1]
    assert check.not_checked[2] == "begins at a place that is not known"
    assert [x.fix for x in checked(VECTORS, *rest, leg("TF", (0, 39_000))).findings] == [4, 5]


def test_a_route_goes_on_from_the_fix_of_a_hold_that_the_crew_ends():
    check = checked(HOLD, leg("TF", (0, 30_000)))
    assert (check.verdict, check.breaks) == ("pass", ["leg 1 (HM FIX)"])


def test_vectors_at_the_end_are_not_passed_as_clear_of_hazards():
    assert checked(VECTORS).verdict == "pass"
    assert checked(VECTORS, zones=[square(0, 50_000)]).verdict == "incomplete"
    assert checked(VECTORS, zones=[square(0, 2000)]).verdict == "fail"


@pytest.mark.parametrize(
    ("place_m", "wind_kt", "expected"),
    [
        ((2 * R, -4000), 0, "fail"),  # on the outbound leg
        ((R, -10_000), 0, "fail"),
        ((2 * R + 100, -4000), 0, "pass"),
        ((2 * R - 100, -4000), 0, "pass"),
        # A tenth of the airspeed makes the hold from 0.81 to 1.21 times as wide.
        ((3100, -4000), TENTH_KT, "pass"),
        ((3250, -4000), TENTH_KT, "fail"),
        ((4000, -4000), TENTH_KT, "fail"),
        ((4850, -4000), TENTH_KT, "fail"),
        ((4950, -4000), TENTH_KT, "pass"),
    ],
)
def test_a_hold_must_be_clear_at_every_width_that_the_wind_gives_it(place_m, wind_kt, expected):
    check = checked(HOLD, zones=[square(*place_m)], wind_kt=wind_kt)
    assert check.verdict == expected
    assert {x.rule for x in check.findings} <= {"leg-clearance"}


@pytest.mark.parametrize(
    "legs",
    [
        [CLIMB, leg("DF", (4000, -6000), turn="L")],
        [leg("VA", course_deg=150, altitude_ft=5000), leg("DF", (20_000, 0))],
        [leg("VI", course_deg=100), leg("CF", (15_000, -20_000), 160)],
        [leg("PI", (0, 0), 315, turn="R", distance_m=20 * NM), leg("CF", (0, 0), 180)],
    ],
)
def test_a_hazard_anywhere_on_the_still_air_track_fails_the_route_in_any_wind(legs):
    track_deg = checked(*legs).path.track_deg
    for point in track_deg[:: len(track_deg) // 8]:
        assert checked(*legs, zones=[square(*xy(point), 10)], wind_kt=TENTH_KT).verdict == "fail"


def test_the_ground_inside_the_tightest_turn_need_not_be_clear():
    """Into a wind of a fifth of the airspeed, the turn is about (1280, 0) with that radius."""
    turn = leg("VA", course_deg=320, turn="R", min_altitude_ft=5000)
    assert checked(turn, zones=[square(1200, -500)], wind_kt=2 * TENTH_KT).verdict == "pass"


def test_a_pass_must_not_rest_on_the_assumed_climb():
    legs, zones = (CLIMB, leg("DF", (20_000, 2 * NM))), [square(0, 8000)]
    check = checked(*legs, zones=zones, climb_ft_per_nm=None)
    assert check.verdict == "incomplete"
    assert "if it climbs at only 200 ft per NM" in check.not_checked[1]
    assert checked(*legs, zones=zones, climb_ft_per_nm=300).verdict == "pass"
    assert checked(*legs, zones=zones, climb_ft_per_nm=200).verdict == "fail"


def test_after_a_hold_that_the_crew_ends_the_time_is_unknown():
    clear = weather_from_grid(np.zeros((200, 200)), ORIGIN, 1000)
    weather, onward = Forecast(clear, Drift(0, 20)), leg("TF", (0, 30_000))
    assert "unknown time" in checked(HOLD, weather=weather).not_checked[1]
    assert "unknown time" in checked(HOLD, onward, weather=weather).not_checked[2]
    assert checked(replace(HOLD, path_terminator="HF"), onward, weather=weather).verdict == "pass"


def test_a_hold_is_timed_in_the_trajectory_with_the_wind_on_each_leg():
    once, wind = replace(HOLD, path_terminator="HF"), Drift(0, 50)
    calm = Trajectory(checked(once).path, Air())
    assert calm.duration_s == pytest.approx((16_000 + 2 * math.pi * R) / SPEED_M_S)
    windy = Trajectory(checked(once, wind=wind).path, Air(wind))
    wind_m_s, turn_m = 50 * NM / 3600, math.pi * windy.path.legs[0].entry.performance.radius_m
    outbound_s, inbound_s = np.diff(windy.time_s(np.cumsum([turn_m, 8000, turn_m, 8000])))[::2]
    assert outbound_s == pytest.approx(8000 / (SPEED_M_S + wind_m_s), rel=1e-3)
    assert inbound_s == pytest.approx(8000 / (SPEED_M_S - wind_m_s), rel=1e-3)


def test_what_follows_a_hold_must_be_clear_at_the_time_that_a_tighter_hold_would_give():
    path = checked(replace(HOLD, path_terminator="HF"), leg("TF", (0, 30_000)), wind_kt=50).path
    saved_s = 2 * math.pi * (path.legs[0].entry.performance.radius_m - R) / SPEED_M_S
    pieces = pieces_of(Trajectory(path, Air()), math.inf, [(1000, 1000)] * 3)
    assert pieces[-1].slack_s > saved_s


def test_turn_limits_apply_within_a_predicted_leg_but_not_to_a_hold():
    turn = leg("VA", course_deg=90, altitude_ft=4000)
    assert [(x.rule, round(x.actual)) for x in checked(turn, max_turn_deg=60).findings] == [
        ("max-turn", 90)
    ]
    assert checked(HOLD, max_turn_deg=60, max_links=1, min_leg_m=90_000).verdict == "pass"
    assert checked(VECTORS, min_leg_m=90_000).verdict == "pass"
    arc = leg("CI", course_deg=0), leg("AF", (0, -12_000), centre=(0, 0), turn="R")
    assert checked(*arc, max_turn_deg=110).verdict == "pass"
    assert checked(CLIMB, rules="pans-ops").verdict == "pass"  # though it is under 5 NM


def airliner(*legs, **fields):
    return check_route(legs, Criteria(aircraft="b738", predict=True, **fields))


@pytest.mark.parametrize(
    ("feet", "coded_kt", "cas_kt"),
    [(9000, None, 230), (18_000, None, 240), (30_000, None, 265), (9000, 210, 210)],
)
def test_a_hold_is_flown_at_icao_s_speed_unless_it_has_its_own(feet, coded_kt, cas_kt):
    hold = replace(HOLD, altitude_ft=feet, max_speed_kt=coded_kt)
    flown = airliner(leg("IF", altitude_ft=feet), hold).path.legs[0]
    turn_radius_m = max(part.radius_m for part in flown.track.parts if part.centre)
    assert flown.exit.performance.tas_kt == pytest.approx(tas_from_cas_kt(cas_kt, feet))
    assert turn_radius_m == flown.exit.performance.radius_m


def test_a_departure_gains_speed_as_it_climbs():
    climbs = [replace(CLIMB, phase="departure", min_altitude_ft=x) for x in (2000, 5000)]
    legs = airliner(RUNWAY, *climbs).path.legs
    expected_kt = [tas_from_cas_kt(*x) for x in ((160, 0), (210, 2000), (250, 5000))]
    assert [x.exit.performance.tas_kt for x in legs] == pytest.approx(expected_kt)
    assert sum(x.length_m for x in legs[1:]) == pytest.approx(4600 / 600 * NM)


@pytest.mark.parametrize(("limit_ft", "feet", "cas_kt"), [(None, 6000, 250), (2500, 2500, 210)])
def test_a_departure_s_fix_is_as_high_as_the_climb_and_later_limits_allow(limit_ft, feet, cas_kt):
    fixes = [leg("TF", (0, x * NM), phase="departure", min_altitude_ft=1500) for x in (10, 30)]
    check = airliner(RUNWAY, fixes[0], replace(fixes[1], max_altitude_ft=limit_ft))
    assert check.path.legs[1].exit.performance.tas_kt == pytest.approx(
        tas_from_cas_kt(cas_kt, feet)
    )


def test_a_whole_flight_taxis_to_its_runway_and_takes_no_altitude_or_limit_from_afar():
    airport = leg("IF", (900, 900), kind="airport", altitude_ft=0)
    departure = [leg("TF", (0, nm * NM), phase="departure") for nm in (4, 30)]
    arrival = leg("TF", (0, 90 * NM), phase="arrival", max_speed_kt=180)
    end = leg("TF", (0, 120 * NM), kind="airport", altitude_ft=0)
    check = check_route([airport, RUNWAY, *departure, arrival, end], Criteria(aircraft="b738"))
    expected_kt = [tas_from_cas_kt(*x) for x in ((250, 4000), (280, 10_000), (180, 10_000))]
    assert check.verdict == "pass"
    assert [x.exit.performance.tas_kt for x in check.path.legs[:3]] == pytest.approx(
        expected_kt, rel=0.02
    )


def test_a_departure_is_only_as_good_as_it_is_from_its_worst_runway():
    left, right = (
        replace(leg("IF", (x_m, 0), 0), ident=name, kind="runway", phase="departure", altitude_ft=0)
        for name, x_m in (("RW36L", 0), ("RW36R", 5000))
    )
    route = LegList((leg("DF", (7000, 8000), phase="departure"),), takeoffs=(left, right))
    criteria = Criteria(predict=True, **FLYING)
    assert check_route(replace(route, takeoffs=(left,)), criteria).verdict == "pass"
    check = check_route(route, criteria)
    assert (check.verdict, check.route[0].ident) == ("fail", "RW36R")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"climb_ft_per_nm": 300}, "climb_ft_per_nm needs"),
        ({"predict": True, "climb_ft_per_nm": 0}, "climb_ft_per_nm must be"),
        ({"predict": "yes"}, "predict must be"),
    ],
)
def test_bad_criteria(fields, message):
    with pytest.raises(InputError, match=message):
        Criteria(tas_kt=200, **fields)


def test_the_routes_at_kjfk_that_do_not_pass_are_vectored_or_too_fast(data):
    navdata = read_navdata(data / "navdata/cifp_kjfk_and_friends.txt")
    routes = [route for name in navdata.procedure_names("KJFK") for route in navdata.routes(name)]
    criteria = Criteria(aircraft="b738", predict=True)
    checks = [check_route(route, criteria) for route in routes]
    assert Counter(x.verdict for x in checks) == {"pass": 86, "incomplete": 10, "fail": 5}
    for route, check in zip(routes, checks, strict=True):
        if check.verdict == "incomplete":
            assert check.route[min(check.not_checked)].path_terminator == "VM"
        elif check.verdict == "fail":
            assert not check_route(route, replace(criteria, cas_kt=180)).findings
