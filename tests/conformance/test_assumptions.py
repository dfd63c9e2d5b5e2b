"""An altitude that a file states is used, and one that is assumed cannot decide a pass."""

import math
from dataclasses import replace

import numpy as np
import pytest

from arinc_io import FormatError, Leg, read_plan, write_plan
from fms_planner.aircraft import TurnPerformance
from fms_planner.conformance import Criteria, check_route
from fms_planner.flight.curves import join
from fms_planner.mission import Forecast
from fms_planner.weather import weather_from_grid
from tests.conformance.test_checker import route as dead_reckoned
from tests.conformance.test_surroundings import CENTRE, EAST, WEST, zone_at

HIGH, LOW = zone_at(CENTRE, floor_ft=24_000, ceiling_ft=45_000), zone_at(CENTRE, ceiling_ft=3000)
POINT = """<ATCWaypoint id="{}"><ATCWaypointType>{}</ATCWaypointType>
<WorldPosition>N35,W{},+{}</WorldPosition>{}</ATCWaypoint>"""


def pln(*longitudes_deg, cruise_ft=35_000, ends_deg=(101, 93), more=""):
    points = [POINT.format("KAAA", "Airport", ends_deg[0], 500, "")]
    points += [POINT.format(f"P{i}", "User", deg, 0, more) for i, deg in enumerate(longitudes_deg)]
    points += [POINT.format("KBBB", "Airport", ends_deg[1], 400, "")]
    header = f"<FPType>VFR</FPType><CruisingAlt>{cruise_ft}</CruisingAlt>"
    plan = f"<FlightPlan.FlightPlan>{header}{''.join(points)}</FlightPlan.FlightPlan>"
    return f"<SimBase.Document>{plan}</SimBase.Document>"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "plan").write_text(text, "utf-8")
        return read_plan(tmp_path / "plan")

    return read


def verdict(route, zone, **criteria):
    return check_route(route, Criteria(aircraft="b738", zones=[zone], **criteria)).verdict


def table(heading, cell, delimiter=",", lat="35.0"):
    rows = [("lat", "lon", heading), (lat, "-98", cell), ("35", "-96", cell)]
    return "\n".join(map(delimiter.join, rows))


@pytest.mark.parametrize(
    ("text", "feet"),
    [
        (table("Altitude (m)", "9144"), 30_000),
        (table("alt_meters", "9144"), 30_000),
        (table("Altitude", "9144.0M"), 30_000),
        (table("Altitude", "FL300"), 30_000),
        (table("altitude_ft", "9144 m"), 30_000),
        (table("FL", "300"), 30_000),
        (table("altitude_ft", '"30,000"'), 30_000),
        (table("altitude_ft", "30 000"), 30_000),
        (table("altitude_ft", "30\N{NO-BREAK SPACE}000", lat="35"), 30_000),
        (table("altitude_ft", "30.000", ";", "35,0"), 30_000),
        (table("altitude_ft", '"30,000.5"', lat="35"), 30_000.5),
    ],
)
def test_a_table_s_altitudes_are_read_in_their_unit(read, text, feet):
    route = read(text)
    assert [(leg.altitude_ft, leg.altitude_assumed) for leg in route] == [(feet, "")] * 2
    assert (verdict(route, HIGH), verdict(route, LOW)) == ("fail", "pass")


@pytest.mark.parametrize("text", [table("alt_ft", '"8,000"', lat="35"), table("alt_ft", "8.000")])
def test_a_mark_that_nothing_settles_is_refused(read, text):
    with pytest.raises(FormatError, match="could be thousands or a fraction"):
        read(text)


def test_an_altitude_with_no_unit_is_judged_both_ways(read, tmp_path):
    route = read(table("Altitude", "9144"))
    check = check_route(route, Criteria(aircraft="b738", zones=[HIGH]))
    assert (check.verdict, verdict(route, LOW)) == ("incomplete", "pass")
    assert "which have no unit, are metres" in check.omissions[0]
    write_plan(tmp_path / "copy.csv", route)
    assert verdict(read_plan(tmp_path / "copy.csv"), HIGH) == "incomplete"
    # No aircraft flies at 22,000 m.
    assert verdict(read(table("Altitude", "22000")), zone_at(CENTRE, floor_ft=24_000)) == "pass"


def test_a_cruising_altitude_is_flown_and_kept(read, tmp_path):
    old = "[flightplan]\ncruising_altitude=35000\ntype=VFR\n"
    old += "waypoint.0=A, I, N35* 0.0', W098* 0.0', +0\nwaypoint.1=B, I, N35* 0.0', W096* 0.0', +0"
    for text in (pln(98, 96), pln(ends_deg=(98, 96)), old):
        route = read(text)
        assert verdict(route, HIGH) == "fail"
        write_plan(tmp_path / "copy.pln", route)
        copy = read_plan(tmp_path / "copy.pln")
        assert (copy.cruise_altitude_ft, copy.flight_rules) == (35_000, "VFR")
    notes = write_plan(tmp_path / "copy.gpx", read(pln()))
    assert notes == (
        "the cruising altitude of 35,000 ft is not kept",
        "that the flight is VFR is not kept",
    )


def test_an_airport_s_elevation_is_not_written_as_the_cruise(read, tmp_path):
    write_plan(tmp_path / "copy.pln", read(pln(97, cruise_ft=0)))
    assert read_plan(tmp_path / "copy.pln").cruise_altitude_ft is None


@pytest.mark.parametrize("ends_deg", [(97.2, 90), (104, 96.8)])
def test_near_an_airport_the_cruise_may_not_be_reached(read, ends_deg):
    assert verdict(read(pln(97.1, 96.9)), LOW) == "pass"
    assert verdict(read(pln(97.1, 96.9, ends_deg=ends_deg)), LOW) == "incomplete"


@pytest.mark.parametrize(
    ("rule", "feet", "expected"),
    [
        ("AT", 30_000, "fail"),
        ("AT_OR_ABOVE", 5000, "fail"),
        ("AT_OR_BELOW", 9000, "incomplete"),
        ("AT_OR_BELOW", 5000, "pass"),
    ],
)
def test_a_pln_s_constraints_outrank_its_cruise(read, rule, feet, expected):
    more = f"<SpeedMaxFP>210</SpeedMaxFP><AltDescFP>{rule}</AltDescFP><Alt1FP>{feet}</Alt1FP>"
    route = read(pln(98, 96, cruise_ft=10_000, more=more))
    assert (route[1].max_speed_kt, verdict(route, HIGH)) == (210, expected)


@pytest.mark.parametrize("text", ["35000,000", "35000.000", "35,000", "FL350"])
def test_spellings_of_a_cruising_altitude(read, text):
    assert read(pln(cruise_ft=text)).cruise_altitude_ft == 35_000


def test_a_given_altitude_is_judged_beside_the_file_s_cruise(read):
    route = read(pln(98, 96))
    assert [verdict(route, LOW, altitude_ft=x) for x in (2000, 8000)] == ["incomplete", "pass"]


def test_an_assumed_altitude_does_not_clear_echo_tops():
    dbz = np.zeros((300, 300))
    dbz[145:155, 145:155] = 50
    tops = weather_from_grid(dbz * 10, CENTRE, 1000, quantity="echo_top_ft")
    forecast = Forecast(weather_from_grid(dbz, CENTRE, 1000), echo_tops=tops)
    criteria = Criteria(aircraft="b738", weather=forecast, top_margin_ft=1000)
    assert check_route([WEST, EAST], criteria).verdict == "incomplete"
    assert check_route([WEST, EAST], replace(criteria, altitude_ft=8000)).verdict == "pass"


def test_a_profile_s_altitude_does_not_decide_a_pass():
    criteria = Criteria(aircraft="b738", zones=[LOW])
    check = check_route([WEST, EAST], criteria)
    assert f"judged at {criteria.profile.altitude_ft:,.0f} ft" in check.notes[0]
    assert (check.verdict, "--altitude-ft" in check.omissions[0]) == ("incomplete", True)
    assert verdict([WEST, EAST], HIGH) == "incomplete"
    assert verdict([WEST, EAST], LOW, altitude_ft=8000) == "pass"
    assert verdict([WEST, EAST], zone_at((36, -97), ceiling_ft=3000)) == "pass"
    airports = [replace(leg, kind="airport", altitude_ft=500) for leg in (WEST, EAST)]
    assert verdict(airports, zone_at(CENTRE, floor_ft=40_000)) == "incomplete"


@pytest.mark.parametrize("limit", [{"max_speed_kt": 210}, {"min_speed_kt": 210}])
def test_a_speed_limit_at_an_unknown_altitude_is_taken_at_its_fastest(limit):
    legs = [replace(leg, **limit) for leg in (WEST, Leg("TURN", 35, -97), Leg("END", 36, -97))]
    unknown = check_route(legs, Criteria(tas_kt=400))
    for feet in (0, 20_000, 45_000):
        known = check_route(legs, Criteria(tas_kt=400, altitude_ft=feet))
        assert unknown.path.legs[0].required_m >= known.path.legs[0].required_m
    assert "have no altitude" in unknown.notes[-1]


@pytest.mark.parametrize("turn_deg", [0.05, 0.5, 5])
def test_a_small_turn_needs_only_the_roll_that_makes_it(turn_deg):
    # The rate of turn rises evenly for that distance, and falls again for as long.
    flying = TurnPerformance(273, 25, 30, roll_in_s=5)
    along_m = np.linspace(0, flying.roll_m(turn_deg), 1001)
    curvatures = along_m / flying.roll_in_m / flying.radius_m
    assert math.degrees(2 * curvatures.mean() * along_m[-1]) == pytest.approx(turn_deg)
    assert flying.roll_m(30) == flying.roll_in_m


def test_the_room_for_a_turn_goes_to_zero_with_its_angle():
    flying = TurnPerformance(273, 25, 30, roll_in_s=5)
    assert flying.room_m(0.011) < 30
    assert join(flying, 0, 0.011).room_m < 100
    legs = dead_reckoned([10_000, flying.room_m(58) + 100, 15_000], [0.1, -58])
    assert check_route(legs, Criteria(**vars(flying))).verdict == "pass"


@pytest.mark.parametrize("name", ["kbos", "khwd", "kdfw_fragments_2024"])
def test_no_published_procedure_fails(run, data, name):
    result = run("check", "--navdata", data / f"navdata/cifp_{name}.txt", "--aircraft", "b738")
    assert "INCOMPLETE" in result.stdout
    assert "FAIL" not in result.stdout
