"""The C library's routes and verdicts, against a verifier that flies over the frame's cells."""

import math

import numpy as np
import pytest

from tests.c_library.binding import EFFORTS, FMS, End, Planner, fixes_of, frame_of, library, preset
from tests.c_library.cases import Case, plain_flight, seeded_case
from tests.c_library.reference import Reference
from tests.c_library.verifier import broken_limits, fly, performance_of, turns_of

RULES = {value: name[5:] for name, value in vars(FMS).items() if name.startswith("RULE_")}


def sky(*storms, **frame):
    """Each storm is a level, and its rows and columns."""
    levels = np.zeros((128, 128))
    for level, rows, cols in storms:
        levels[slice(*rows), slice(*cols)] = level
    return Case(frame_of(levels, **frame), library().fms_default_policy(), plain_flight())


def verdict_on(case, fixes_km):
    planner = Planner()
    planner.load(case.frame, case.policy)
    status, verdict = planner.check(case.flight, np.multiply(fixes_km, 1000))
    passes = verdict.turns.rule == verdict.clearance.rule == FMS.RULE_NONE
    assert status == (FMS.OK if passes else FMS.CHECK_FAILED)
    return verdict


def figures(finding):
    return RULES[finding.rule], finding.fix, finding.required, finding.actual


def assert_sound(case, route):
    fixes, flight = fixes_of(route), case.flight
    widest, banked = fly(case, fixes), fly(case, fixes, widest=False)
    assert fixes[[0, -1]].tolist() == [[x.at.x_m, x.at.y_m] for x in (flight.start, flight.goal)]
    assert widest.broken == set()
    assert 0.9 < route.clearance_m <= min(widest.clearance_m, banked.clearance_m) + 1
    # The widest path is timed only roughly, and rain's edges make a cost depend on the time.
    assert route.cost_m == pytest.approx(widest.cost_m, rel=0.02)
    legs = route.legs[: route.leg_count]
    assert legs[-1].time_s - flight.time_s == pytest.approx(banked.duration_s, abs=1)
    (courses_deg, turns_deg), performance = turns_of(flight, fixes), performance_of(flight)
    assert route.radius_m == pytest.approx(performance.radius_m)
    for leg, course_deg, turn_deg, step in zip(
        legs, courses_deg[1:], turns_deg[1:], np.diff(fixes, axis=0), strict=True
    ):
        assert (leg.course_rad, leg.turn_rad, leg.length_m) == pytest.approx(
            (math.radians(course_deg % 360), math.radians(turn_deg), math.hypot(*step)), abs=1e-6
        )
        assert leg.anticipation_m == pytest.approx(performance.anticipation_m(turn_deg), abs=1)


@pytest.mark.parametrize("effort", EFFORTS)
def test_routes_can_be_flown_and_clear_the_weather(effort):
    planner, cases = Planner(preset(effort)), range(100, 140 if effort == "small" else 106)
    plans = [(case, *planner.plan(case)) for case in map(seeded_case, cases)]
    found = [(case, route) for case, status, route in plans if status == FMS.OK]
    assert len(found) > 0.8 * len(cases)
    for case, route in found:
        assert_sound(case, route)


@pytest.mark.parametrize("name", ["kfws_20190609_a", "ktlx_20130520", "ktbw_20220928"])
def test_routes_through_real_storms(data, name):
    if not (path := data / "grids" / f"{name}.npz").exists():
        pytest.skip(f"needs {path}")
    levels = np.digitize(np.load(path)["dbz"], [18, 30, 41, 46, 50, 57])[:128, :128]
    cases = [seeded_case(seed, np.rot90(levels, seed)) for seed in range(12)]
    found = [(case, route) for case in cases if (route := Planner().plan(case)[1]).leg_count]
    assert found
    for case, route in found:
        assert_sound(case, route)


def test_verdicts_on_shaken_routes_are_the_verifiers():
    planner, rng, seen = Planner(), np.random.default_rng(0), set()
    for case in map(seeded_case, range(200, 240)):
        route = planner.plan(case)[1]
        for shake_m in (100, 1000, 4000) * (route.leg_count > 0):
            fixes = fixes_of(route) + rng.normal(0, shake_m, (route.leg_count + 1, 2))
            verdict, broken = (
                planner.check(case.flight, fixes)[1],
                broken_limits(case.flight, fixes),
            )
            turns, clearance = RULES[verdict.turns.rule], RULES[verdict.clearance.rule]
            seen |= {turns, clearance}
            assert turns in (broken or {"NONE"})
            assert (clearance == "UNCHECKED") == ("LEG_HOLDS_TURNS" in broken)
            if clearance == "NONE":
                assert fly(case, fixes).clearance_m >= verdict.clearance.actual - 1 > -1
            elif clearance == "LEG_CLEARANCE":  # by what the weather moves within the time guard
                assert fly(case, fixes).clearance_m < 150
    assert seen >= {"NONE", "MAX_TURN", "START_CONE", "LEG_CLEARANCE", "TURN_CLEARANCE"}


@pytest.mark.parametrize("wind_from_deg", range(0, 360, 45))
@pytest.mark.parametrize("south", [23, 45, 60])
def test_a_large_join_in_a_jet_stream_is_timed_and_clear(wind_from_deg, south):
    wind_m_s = -80 * np.array([f(math.radians(wind_from_deg)) for f in (math.sin, math.cos)])
    case = sky((5, (south, south + 15), (66, 74)), cell_m=2000, drift_m_s=wind_m_s / 2)
    flight = case.flight
    flight.aircraft.tas_m_s, (flight.wind_east_m_s, flight.wind_north_m_s) = 230, wind_m_s
    flight.start, flight.goal.at = End((30e3, 100e3), 1, 0.02, math.pi / 2), (200e3, 100e3)
    status, route = Planner().plan(case)
    assert status == FMS.OK
    assert_sound(case, route)


def test_a_clearance_holds_at_the_times_within_the_widest_turn():
    case = sky((FMS.UNKNOWN, (52, 53), (68, 69)), cell_m=2000, drift_m_s=(60, 0))
    flight, fixes_km = case.flight, np.array([(100, 128), (128, 128), (128, 100)])
    flight.aircraft.tas_m_s, flight.max_turn_rad = 230, 2
    flight.wind_east_m_s, flight.wind_north_m_s = -56.6, 56.6
    assert 0 < verdict_on(case, fixes_km).clearance.actual < fly(case, 1e3 * fixes_km).clearance_m


def test_the_core_times_a_turn_even_in_a_wind_that_is_faster_than_the_aircraft():
    """The C library refuses such a wind, but a search from Python may meet one in a field."""
    case = sky()
    case.flight.wind_north_m_s, case.flight.aircraft.bank_rad = 160, 1
    case.flight.start = End((10_000, 64_000), 1, 1.3, 0.01)
    assert Reference(case, "small").plan()[0] == "found"


@pytest.mark.parametrize(("max_turn_deg", "apart_m"), [(30, 2000), (120, 9000), (178, 108_000)])
def test_a_single_leg_need_not_hold_turns_that_it_does_not_make(max_turn_deg, apart_m):
    case = sky()
    case.flight.goal.at.x_m = 10_000 + apart_m
    case.flight.max_turn_rad = math.radians(max_turn_deg)
    route = Planner().plan(case)[1]
    assert (route.leg_count, route.cost_m) == (1, pytest.approx(apart_m))


def test_a_search_keeps_a_metre_in_hand():
    case = sky((FMS.UNKNOWN, (60, 70), (9, 10)))
    for case.flight.start.at.x_m, status in ((10_000.5, FMS.START_BLOCKED), (10_001.5, FMS.OK)):
        assert Planner().plan(case)[0] == status


def test_the_frames_edge_has_the_margin_of_unknown_weather():
    case = sky()
    case.policy.margin_m[FMS.UNKNOWN], case.policy.margin_growth_m_s = 3000, 2
    spare_m = verdict_on(case, [(50, 10), (64, 10)]).clearance.actual
    assert spare_m == pytest.approx(10_000 - 3000 - 2 * 105, abs=12)


def test_an_open_sky_is_crossed_directly_for_next_to_no_work():
    planner = Planner()
    route = planner.plan(sky())[1]
    assert (route.leg_count, planner.work) == (1, 50)
    assert (route.cost_m, route.clearance_m) == pytest.approx((108_000, 10_000))
    assert route.legs[0].time_s == pytest.approx(108_000 / 140)


@pytest.mark.parametrize("effort", EFFORTS)
def test_a_storm_is_passed_by_nearly_the_shortest_way(effort):
    # Two tangents to the margin's corners, two arcs round them, and the side between.
    apart_m, radius_m = math.hypot(44_000, 10_000), 4000
    arc_rad = math.atan2(10_000, 44_000) + math.asin(radius_m / apart_m)
    least_m = 2 * (math.sqrt(apart_m**2 - radius_m**2) + radius_m * arc_rad) + 20_000
    route = Planner(preset(effort)).plan(sky((5, (54, 74), (54, 74))))[1]
    assert least_m < route.cost_m < 1.005 * least_m


@pytest.mark.parametrize(("level", "margin_m"), [(3, 2000), (4, 4000), (6, 4000), (7, 0)])
def test_each_level_has_its_margin(level, margin_m):
    case = sky((level, (70, 72), (60, 62)))
    assert verdict_on(case, [(10, 64), (118, 64)]).clearance.actual == pytest.approx(
        6000 - margin_m
    )
    grazing_km = 70.01 - margin_m / 1000
    verdict = verdict_on(case, [(10, grazing_km), (40, grazing_km), (118, grazing_km)])
    assert figures(verdict.clearance)[:3] == ("LEG_CLEARANCE", 2, 0)
    assert (verdict.clearance.actual, verdict.cost_m) == (pytest.approx(-10), math.inf)


@pytest.mark.parametrize("cell_m", [1000, 1600, 3000])
def test_a_weaker_cell_counts_where_its_margin_reaches_beyond_its_neighbours(cell_m):
    case = sky((3, (60, 61), (60, 61)), (4, (61, 62), (61, 62)), cell_m=cell_m)
    across_km = np.multiply([(45, 65), (65, 45)], cell_m / 1000)
    spares_m = np.multiply([5, 6], math.sqrt(2) * cell_m) - (2000, 4000)
    assert verdict_on(case, across_km).clearance.actual == pytest.approx(spares_m.min())


def test_rain_costs_its_weight_where_it_is_when_it_is_crossed():
    case = sky((2, (0, 128), (40, 50)), (1, (0, 128), (80, 100)), drift_m_s=(-14, 0))
    case.flight.goal.at = 100_000, 64_000
    cost_m = verdict_on(case, [(10, 64), (100, 64)]).cost_m
    assert cost_m == pytest.approx(90_000 + (6 * 10_000 + 2 * 20_000) * 140 / 154)


def test_a_storm_drifts_and_its_margin_grows_with_the_age_of_the_frame():
    case = sky((3, (80, 82), (0, 128)), drift_m_s=(0, -5), time_s=1000)
    case.policy.margin_growth_m_s, case.flight.time_s = 2, 1600
    flight_s = 70_000 / 140
    age_s = 600 + flight_s + 5 + 0.002 * flight_s  # with the guard on the time of passing
    spare_m = verdict_on(case, [(30, 64), (100, 64)]).clearance.actual
    assert spare_m == pytest.approx(16_000 - 2000 - 7 * age_s, abs=15)


@pytest.mark.parametrize("drift_m_s", [(30, 0), (-30, 0), (0, 30), (0, -30)])
def test_air_that_drifts_in_from_beyond_the_frame_is_not_clear(drift_m_s):
    upwind_km = 64 - 56 * np.sign(drift_m_s)
    case = sky(drift_m_s=drift_m_s)
    case.flight.start.at, case.flight.goal.at = (64_000, 64_000), tuple(1000.0 * upwind_km)
    assert RULES[verdict_on(case, [(64, 64), upwind_km]).clearance.rule] == "LEG_CLEARANCE"
    assert Planner().plan(case)[0] == FMS.NONE_FOUND


def test_a_route_far_from_the_frame_is_not_clear():
    assert figures(verdict_on(sky(), [(900, 64), (990, 64)]).clearance) == (
        "LEG_CLEARANCE",
        1,
        0,
        0,
    )


def test_a_route_that_comes_from_afar_is_not_clear_where_the_frames_border_has_drifted_away():
    verdict = verdict_on(sky(drift_m_s=(40, 0)), [(64, -1000), (64, 64)])
    assert figures(verdict.clearance) == ("LEG_CLEARANCE", 1, 0, 0)


def test_a_cell_between_an_arc_and_its_corner_is_found():
    case = sky((7, (62, 63), (98, 99)))
    case.flight.aircraft.tas_m_s, case.flight.max_turn_rad = 250, 2
    verdict = verdict_on(case, [(10, 64), (100, 64), (100, 10)])
    assert figures(verdict.clearance) == ("TURN_CLEARANCE", 1, 0, 0)


RADIUS_M = 140**2 / (9.80665 * math.tan(math.radians(25)))


@pytest.mark.parametrize(
    ("changes", "fixes_km", "expected"),
    [
        ({}, [(10, 10), (40, 10), (70, 40)], ("MAX_TURN", 1, math.pi / 6, math.pi / 4)),
        ({"min_leg_m": 31_000}, [(10, 10), (50, 10), (80, 10)], ("MIN_LEG", 2, 31_000, 30_000)),
        ({}, [(10, 10), (10, 10), (10, 80)], ("MIN_LEG", 1, 1, 0)),
        ({"max_legs": 1}, [(10, 10), (50, 10), (80, 10)], ("MAX_LEGS", 2, 1, 2)),
        ({"start": End((0, 0), 1, 1, 0.5)}, [(9, 9), (9, 80)], ("START_CONE", 0, 0.5, 1)),
        ({"goal": End((0, 0), 1, -0.3, 0.1)}, [(9, 9), (9, 80)], ("GOAL_CONE", 1, 0.1, 0.3)),
        (
            {"max_turn_rad": 2},
            [(10, 10), (50, 10), (50, 18), (90, 18)],
            ("LEG_HOLDS_TURNS", 2, 2 * RADIUS_M, 8000),
        ),
    ],
)
def test_a_broken_limit_is_named_with_its_figures(changes, fixes_km, expected):
    case = sky()
    for name, value in changes.items():
        setattr(case.flight, name, value)
    verdict = verdict_on(case, fixes_km)
    assert figures(verdict.turns) == pytest.approx(expected)
    is_drawn = expected[0] != "LEG_HOLDS_TURNS"
    assert RULES[verdict.clearance.rule] == ("NONE" if is_drawn else "UNCHECKED")


def test_cones_of_no_width_can_be_met():
    case = sky()
    case.flight.start = End((10_000, 30_000), 1, math.radians(80), 0)
    case.flight.goal = End((110_000, 90_000), 1, math.radians(20), 0)
    status, route = Planner().plan(case)
    assert status == FMS.OK
    assert_sound(case, route)


def test_a_search_makes_no_turn_of_over_120_degrees_at_the_goal():
    case = sky()
    case.flight.goal = End((90_000, 64_000), 1, math.radians(225), math.pi)
    route = Planner().plan(case)[1]
    assert 0 < route.legs[route.leg_count - 1].turn_rad <= math.radians(120)


@pytest.mark.parametrize(
    ("storms", "goal", "status"),
    [
        ([(4, (60, 62), (8, 10))], End((118_000, 64_000)), FMS.START_BLOCKED),
        ([(4, (60, 62), (118, 120))], End((118_000, 64_000)), FMS.GOAL_BLOCKED),
        ([], End((130_000, 64_000)), FMS.GOAL_BLOCKED),
        ([], End((118_000, 64_000), 1, -math.pi / 2, 0), FMS.CONES_OUT_OF_REACH),
        ([(FMS.UNKNOWN, (0, 128), (60, 61))], End((118_000, 64_000)), FMS.NONE_FOUND),
    ],
)
def test_no_route_has_its_reason(storms, goal, status):
    case, planner = sky(*storms), Planner()
    case.flight.goal, case.flight.max_legs = goal, 4
    found, route = planner.plan(case)
    assert (found, planner.step(0), route.leg_count) == (status, status, 0)


@pytest.mark.parametrize("blocks", [1, 5, 12])
def test_a_frame_with_too_many_blocks_is_coarsened_and_still_cleared(blocks):
    planner, exact, rng = Planner(preset(blocks=blocks)), Planner(), np.random.default_rng(blocks)
    for case in map(seeded_case, range(6)):
        assert planner.load(case.frame, case.policy) == FMS.COARSENED
        assert exact.load(case.frame, case.policy) == FMS.OK
        for share in rng.random(40):
            ends = [(end.at.x_m, end.at.y_m) for end in (case.flight.start, case.flight.goal)]
            at = ends[0] + share * np.subtract(ends[1], ends[0]) + rng.normal(0, 9000, 2)
            case.flight.start.has_course = case.flight.goal.has_course = 0
            rough_m, true_m = (
                each.check(case.flight, [at, at + 50])[1].clearance.actual
                for each in (planner, exact)
            )
            assert max(rough_m, 0) <= max(true_m, 0) + 1e-6


def test_a_chessboard_fills_the_blocks_and_no_more():
    levels = np.indices((128, 128)).sum(axis=0) % 2 * FMS.UNKNOWN
    assert Planner(preset(blocks=128 * 64)).load(frame_of(levels)) == FMS.OK
    assert Planner(preset(blocks=128 * 64 - 1)).load(frame_of(levels)) == FMS.COARSENED
