import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arinc_io import Leg, read_navdata
from arinc_io.plans.formats import FORMATS
from fms_planner import InputError
from fms_planner.aircraft import tas_from_cas_kt
from fms_planner.airspace import Zone
from fms_planner.conformance import Criteria, check_route
from fms_planner.flight import plan_flight
from fms_planner.testing import assert_flyable, boundary_cases, strategies
from fms_planner.weather import WeatherPolicy
from tests.support import pilot
from tests.support.flights import CENTRE, grid_with
from tests.support.navdata import small_cifp
from tests.support.written import seeded_flight

PLAIN = Criteria(tas_kt=250, bank_deg=25)
RADIUS_M = (250 * 1852 / 3600) ** 2 / (9.80665 * math.tan(math.radians(25)))


def route(lengths_m, turns_deg, start=CENTRE, course_deg=80):
    points = [start]
    for length_m, turn_deg in zip(lengths_m, [*turns_deg, 0], strict=True):
        line = pilot.EARTH.Direct(*points[-1], course_deg, length_m)
        points.append((line["lat2"], line["lon2"]))
        course_deg = line["azi2"] + turn_deg
    return [Leg(f"P{i}", *point) for i, point in enumerate(points)]


def rules(check):
    return [(finding.rule, finding.fix) for finding in check.findings]


@given(strategies.routes(), strategies.performances())
def test_any_route_gets_the_verdict_that_geographiclib_gives(legs, flying):
    lines, turns = pilot.measure([leg.position for leg in legs])
    roll_m = (flying.tas_kt + flying.wind_kt) * 1852 / 3600 * flying.roll_in_s
    rooms_m = [
        flying.radius_m * math.tan(t / 2) + min(roll_m, math.sqrt(t * flying.radius_m * roll_m))
        if math.degrees(t) > 0.01
        else 0
        for t in np.radians(np.abs(turns))
    ]
    needed_m = np.add([0, *rooms_m], [*rooms_m, 0])
    check = check_route(legs, Criteria(**vars(flying)))
    assert [leg.required_m for leg in check.path.legs] == pytest.approx(needed_m, rel=1e-6)
    assert rules(check) == [
        ("leg-holds-turns", i + 1) for i, line in enumerate(lines) if line["s12"] < needed_m[i]
    ]


@given(st.data(), strategies.performances())
def test_routes_within_an_aircrafts_limits_are_flyable(data, flying):
    limits = data.draw(strategies.limits(flying))
    check = assert_flyable(data.draw(strategies.routes(limits)), **vars(flying), **vars(limits))
    assert len(check.path.legs) <= limits.max_links


@pytest.mark.parametrize("start", [(0, 170), (85, 179), (-70, -100)])
def test_a_long_geodesic_has_no_turn_in_its_middle(start):
    check = check_route(route([2e6, 1500, 2e6], [0, 0], start), replace(PLAIN, max_turn_deg=0.02))
    assert (check.verdict, [leg.required_m for leg in check.path.legs]) == ("pass", [0, 0, 0])


def test_the_remedies_are_where_the_leg_just_passes():
    legs = route([30_000, RADIUS_M, 30_000], [90, -90])
    (finding,) = check_route(legs, PLAIN).findings
    assert (finding.ident, finding.required, finding.actual) == (
        "P2",
        pytest.approx(2 * RADIUS_M),
        pytest.approx(RADIUS_M),
    )
    assert finding.max_tas_kt == math.floor(2500 / math.sqrt(2)) / 10
    assert (
        finding.min_bank_deg
        == math.ceil(10 * math.degrees(math.atan(2 * math.tan(math.radians(25))))) / 10
    )
    assert_flyable(legs, PLAIN, tas_kt=finding.max_tas_kt)
    assert_flyable(legs, PLAIN, bank_deg=finding.min_bank_deg)
    assert check_route(legs, replace(PLAIN, turn_rate_deg_s=2)).findings[0].min_bank_deg is None


def test_a_fly_over_takes_nothing_before_its_fix_and_more_after():
    legs = route([500, 2.5 * RADIUS_M], [90])
    assert rules(check_route(legs, PLAIN)) == [("leg-holds-turns", 1)]
    check = check_route([legs[0], replace(legs[1], fly_over=True), legs[2]], PLAIN)
    # A quarter turn, then two arcs of 60 degrees back to the leg.
    assert [leg.required_m for leg in check.path.legs] == pytest.approx(
        [0, RADIUS_M * (1 + math.sqrt(3))]
    )


def test_a_repeated_point_hides_no_turn():
    legs = route([1000, 30_000], [120])
    check = check_route([legs[0], legs[1], legs[1], legs[2]], PLAIN)
    assert (rules(check), check.notes) == (
        [("leg-holds-turns", 1)],
        ("P1 repeats the point before it, and the two count as one",),
    )
    with pytest.raises(InputError, match="two points at different places"):
        check_route([legs[0], legs[0]], PLAIN)


def test_going_back_the_same_way_is_a_reversal():
    there, back = (35, -97), (35, -90)
    assert ("course-reversal", 1) in rules(check_route([there, back, there], PLAIN))


def test_speed_follows_altitude_constraints_and_the_250_kt_rule():
    legs = route([50_000] * 4, [10] * 3)
    fields = [
        {},
        {"altitude_ft": 20_000},
        {"altitude_ft": 9000},
        {"altitude_ft": 9000, "max_speed_kt": 200},
        {},
    ]
    legs = [replace(leg, **more) for leg, more in zip(legs, fields, strict=True)]
    check = check_route(legs, Criteria(cas_kt=300, altitude_ft=15_000))
    expected = [(300, 15_000), (300, 20_000), (250, 9000), (200, 9000), (300, 15_000)]
    assert [t.performance.tas_kt for t in check.path.turns] == [
        tas_from_cas_kt(*pair) for pair in expected
    ]
    assert check_route(legs, Criteria(tas_kt=400)).path.turns[2].performance.tas_kt == 400


def test_legs_with_no_fixed_path_make_the_verdict_incomplete(tmp_path):
    (tmp_path / "cifp").write_text("\n".join(small_cifp()))
    approach = read_navdata(tmp_path / "cifp").routes("KXYZ/I08.NORTH")[0]
    check = check_route(approach, Criteria(aircraft="b738"))
    assert (check.verdict, list(check.not_checked)) == ("incomplete", [4, 5, 6])
    assert [round(t.performance.tas_kt) for t in check.path.turns[1:3]] == [
        round(tas_from_cas_kt(kt, 4000)) for kt in (210, 160)
    ]
    assert check_route(approach[:4], Criteria(aircraft="b738")).verdict == "pass"
    assert check_route(approach, Criteria(tas_kt=600, bank_deg=5)).verdict == "fail"
    with pytest.raises(AssertionError, match=r"leg 4 \(CA\) ends at an altitude"):
        assert_flyable(approach, aircraft="b738")


def test_an_airway_that_is_not_expanded_is_not_a_straight_leg():
    legs = route([30_000], [])
    assert (
        check_route([legs[0], replace(legs[1], unexpanded="airway J80")], PLAIN).verdict
        == "incomplete"
    )


@pytest.mark.parametrize(("dbz", "margin_m"), [(42, 2000), (50, 4000)])
@pytest.mark.parametrize("spare_m", [-30, 30])
def test_clearance_is_measured_from_the_weathers_own_bins(dbz, margin_m, spare_m):
    weather = grid_with((np.s_[90:100, 99:101], dbz))  # its north side runs through the centre
    abeam = pilot.walk(CENTRE, 0, margin_m + spare_m)
    check = check_route(
        [pilot.walk(abeam, 90, m) for m in (-9000, 9000)], replace(PLAIN, weather=weather)
    )
    assert spare_m - 1 < check.clearances_m[1] <= spare_m
    assert rules(check) == [("leg-clearance", 1)] * (spare_m < 0)


def test_unknown_weather_fails_unless_it_is_called_clear():
    legs, criteria = route([150_000], []), replace(PLAIN, weather=grid_with())
    assert check_route(legs, criteria).verdict == "fail"
    assert (
        check_route(legs, replace(criteria, policy=WeatherPolicy(unknown="clear"))).verdict
        == "pass"
    )


@pytest.mark.parametrize(
    ("altitude_ft", "verdict"), [(None, "fail"), (5000, "fail"), (9000, "pass")]
)
def test_a_zone_counts_between_its_floor_and_ceiling(altitude_ft, verdict):
    zone = Zone([(34, -96.9), (36, -96.9), (35, -96.8)], ceiling_ft=8000)
    criteria = replace(PLAIN, zones=[zone], altitude_ft=altitude_ft)
    assert check_route(route([30_000], []), criteria).verdict == verdict


@pytest.mark.parametrize("seed", [0, 2, 19])
def test_our_own_routes_pass(seed):
    weather, request = seeded_flight(seed)
    cones = {"from_course_deg": request.start.course_deg, "to_course_deg": request.goal.course_deg}
    legs = plan_flight(weather, request).best.legs
    limits = {**vars(request.limits), **cones, "to_tolerance_deg": 30}
    assert (
        min(
            assert_flyable(
                legs, **vars(request.performance), **limits, weather=weather
            ).clearances_m.values()
        )
        > 0
    )


EVERY_LIMIT = {
    "max_turn_deg": 40,
    "min_leg_m": 9000,
    "max_links": 3,
    "from_course_deg": 10,
    "to_course_deg": 350,
}


@pytest.mark.parametrize("chosen", FORMATS, ids=lambda each: each.name)
def test_boundary_cases_keep_their_verdicts_in_every_format(tmp_path, chosen):
    cases = boundary_cases(Criteria(aircraft="b738", **EVERY_LIMIT), format=chosen.name)
    assert len(cases) == (26 if "RF" in chosen.leg_types else 18)
    for case in cases:
        case.write(tmp_path / "case")
        check = check_route(tmp_path / "case" if chosen.parse else case.legs, case.criteria)
        assert (check.verdict, {f.rule for f in check.findings} - {case.rule}) == (
            case.verdict,
            set(),
        )
        # The construction alone, with no help from the checker, is this near to every boundary.
        assert case.share == 0.001 or chosen.name != "geojson"


def test_boundary_cases_of_pans_ops():
    cases = boundary_cases(Criteria(tas_kt=200, rules="pans-ops"), origin=(-60, 179.9))
    assert {case.share for case in cases} == {0.001}
    assert "straight-leg-outside" in [case.name for case in cases]


@pytest.mark.parametrize("rule_set", ["physics", "pans-ops"])
def test_no_procedure_at_kjfk_fails(data, rule_set):
    navdata = read_navdata(data / "navdata/cifp_kjfk_and_friends.txt")
    routes = [route for name in navdata.procedure_names("KJFK") for route in navdata.routes(name)]
    verdicts = Counter(
        check_route(r, Criteria(aircraft="b738", rules=rule_set)).verdict for r in routes
    )
    assert verdicts == {"pass": 9, "incomplete": 92}


def test_the_arc_at_kjfk_needs_the_bank_that_the_formula_gives(data):
    approach = read_navdata(data / "navdata/cifp_kjfk_and_friends.txt").routes("KJFK/H22LZ")[0]
    (arc,) = [
        f for f in check_route(approach, Criteria(tas_kt=400)).findings if f.rule == "arc-radius"
    ]
    assert arc.min_bank_deg == pytest.approx(
        math.degrees(math.atan(400**2 / (68625.4 * 3.7))), abs=0.11
    )
