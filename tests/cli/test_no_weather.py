"""Planning round areas alone, which every output must say."""

import csv
import html
import json
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from arinc_io import FlightData, Leg, read_plan, write_plan
from arinc_io.plans.formats import FORMATS
from fms_planner import InputError
from fms_planner.aircraft import load_aircraft
from fms_planner.airspace import Zone
from fms_planner.flight import Fix, FlightMap, FlightRequest, plan_flight, write_flight
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from fms_planner.report.map_plot import draw_path_map
from fms_planner.weather import no_weather, save_weather, weather_from_grid
from tests.cli.test_plan import EXAMPLE, fixes_of
from tests.support import pilot

SAYS = "Planned with no weather data: storms are not avoided"
JET = ("--aircraft", "b738", "--effort", "fast")
TRIP = ("--from", "0,0", "--to", "0,1", *JET)
BOX = [(-0.1, 0.4), (-0.1, 0.6), (0.1, 0.6), (0.1, 0.4)]
DEGREE_M = 111_319.5  # of the equator
PERFORMANCE = load_aircraft("b738").performance(8000)
REQUEST = FlightRequest(
    Fix(0, 0), Fix(0, 1), PERFORMANCE, PERFORMANCE.limits(), 8000, effort="fast", zones=[Zone(BOX)]
)
RADAR = weather_from_grid(np.zeros((9, 9)), (0, 0), 1000)
# Where each format has its remark, as a reader that shares no code with ours finds it.
REMARK_IN = {
    "fpl": lambda text: ElementTree.fromstring(text).findtext("{*}route/{*}route-description"),
    "gpx": lambda text: ElementTree.fromstring(text).findtext("{*}rte/{*}desc"),
    "pln": lambda text: ElementTree.fromstring(text).findtext("FlightPlan.FlightPlan/Descr"),
    "lnmpln": lambda text: ElementTree.fromstring(text).findtext("Flightplan/Header/Comment"),
    "kml": lambda text: html.unescape(ElementTree.fromstring(text).findtext("*/{*}description")),
    "geojson": lambda text: json.loads(text)["features"][0]["properties"]["remark"],
    "tcp": lambda text: json.loads(text)["remark"],
    "csv": lambda text: next(csv.DictReader(text.splitlines()))["remark"].removeprefix("'"),
    "bluesky": lambda text: re.match("# (.*)\n00:00:00.00>CRE ", text)[1],
    "clearance": lambda text: re.search("^Remark: (.*)", text, re.MULTILINE)[1],
}


def polygon(points):
    return ";".join(f"{lat},{lon}" for lat, lon in points)


def planned(run, *words):
    result = run("plan", "--json", *words)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def scenario(*lines):
    ends = ["version = 1", 'from = "0,0"', 'to = "0,1"', 'aircraft = "b738"', 'effort = "fast"']
    Path("s.toml").write_text("\n".join([*ends, *lines]))
    return "s.toml"


@pytest.fixture(scope="module")
def detour():
    return plan_flight(no_weather(), replace(REQUEST, formats=[each.name for each in FORMATS]))


@pytest.mark.parametrize(
    "ends", [((90, 0), (85, 170)), ((-17, 179), (-14, -172)), ((-80, 0), (-80, 180))]
)
def test_with_no_areas_the_route_is_the_geodesic_and_nothing_is_unknown(ends):
    request = replace(REQUEST, start=Fix(*ends[0]), goal=Fix(*ends[1]), zones=())
    plan = plan_flight(no_weather(), request)
    (line,), _ = pilot.measure(ends)
    assert (plan.best.links, plan.best.cost) == (1, pytest.approx(line["s12"], abs=1))
    assert not plan.hazards.unknown.any()


@pytest.mark.parametrize("centre", [(40, -100), (-17, 180), (90, 0), (-90, 0)])
def test_a_zone_is_rounded_anywhere_on_the_earth(run, centre):
    corners = [pilot.walk(centre, course_deg, 20_000) for course_deg in range(0, 360, 15)]
    start, goal = (polygon([pilot.walk(centre, course_deg, 100_000)]) for course_deg in (80, 260))
    ends = ("--from", start, "--to", goal)
    record = planned(run, "--no-weather", *ends, *JET, "--zone", polygon(corners))
    track = pilot.track(fixes_of(record["route"]), record["limits"]["radius_m"])
    assert pilot.nearest_m([centre], track)[0] > 20_000 * np.cos(np.radians(7.5))
    shortest_m = 2 * (np.sqrt(100_000**2 - 20_000**2) + 20_000 * np.arcsin(0.2))  # round a circle
    assert record["route"]["length_m"] == pytest.approx(shortest_m, rel=0.003)


def test_a_climb_and_an_arrival_time_are_kept_within_a_corridor(run):
    bend = [(-0.1, -0.1), (0.1, 0.5), (-0.1, 1.1), (0.1, 1.1), (0.3, 0.5), (0.1, -0.1)]
    timed = ("--from-altitude-ft", 3000, "--arrival-s", 760, "--corridor", polygon(bend))
    route = planned(run, "--no-weather", *TRIP, *timed)["route"]
    assert route["time_s"] == pytest.approx(760, abs=5)
    assert [route["waypoints"][i]["altitude_ft"] for i in (0, -1)] == [3000, 10_000]
    assert max(lat for lat, _ in fixes_of(route)) > 0.1


def test_a_route_over_published_fixes(run):
    Path("fixes.csv").write_text("ident,lat,lon,kind\nNORTH,0.13,0.5,fix\nINNER,0.05,0.5,fix\n")
    fixes = ("--navdata", "fixes.csv", "--named-fixes", "--zone", polygon(BOX))
    route = planned(run, "--no-weather", *TRIP, *fixes)["route"]
    assert [point["ident"] for point in route["waypoints"]] == ["START", "NORTH", "GOAL"]


@pytest.mark.parametrize("command", ["plan", "path-map"])
def test_text_and_json_say_so_and_claim_nothing_about_weather(run, command):
    text = run(command, "--no-weather", *TRIP).stdout
    assert re.match(f"Weather +{SAYS}\n", text)
    assert ("not checked against weather" in text, "meets weather" in text) == (True, False)
    record = json.loads(run(command, "--no-weather", *TRIP, "--json").stdout)
    weather = record["weather"]
    assert (record["no_weather"], weather["source"], weather["time"]) == (True, SAYS, None)


def test_no_route_says_so_and_blames_no_weather(run):
    Path("old.fms").write_text("kept")
    words = ("plan", "--no-weather", *TRIP, "--zone", polygon(BOX), "--max-links", 1)
    result = run(*words, "-o", "old.fms")
    assert (result.exit_code, SAYS in result.stdout) == (1, True)
    assert "a larger area or fewer zones" in result.stdout
    assert "old.fms is unchanged, and is not for this request" in result.stderr
    assert json.loads(run(*words, "--json").stdout)["no_weather"] is True


def test_the_picture_of_a_path_map_says_so():
    paths = FlightMap(no_weather(), replace(REQUEST, start=Fix(0, 0.5), cell_m=4000))
    assert draw_path_map(paths, []).get_suptitle() == SAYS


@pytest.mark.parametrize("chosen", FORMATS, ids=lambda each: each.name)
def test_a_file_says_so_or_else_a_note_does(detour, chosen, tmp_path):
    path = tmp_path / f"route{chosen.suffixes[0]}"
    notes, text = write_flight(path, detour), path.read_text("utf-8")
    assert (SAYS in text) != any("planned with no weather data" in note for note in notes)
    assert "for weather" not in text
    if chosen.name in REMARK_IN:
        assert REMARK_IN[chosen.name](text) == SAYS
    if chosen.parse:
        read, flown = ([leg.position for leg in x] for x in (read_plan(path), detour.best.legs))
        assert np.array(read) == pytest.approx(np.array(flown), abs=1e-5)


def test_standard_error_speaks_for_a_file_that_cannot(run):
    told = run("plan", "--no-weather", *TRIP, "-o", "a.fms", "-o", "a.gpx").stderr
    assert re.findall(r"Note: (\S+): .* no weather data", told) == ["a.fms"]


def test_a_plan_round_weather_says_nothing_of_the_kind(run):
    result = run("plan", "--synthetic-seed", 1, *TRIP, "--json", "-o", "a.fms", "-o", "a.clr")
    assert json.loads(result.stdout)["no_weather"] is False
    assert "no weather" not in result.stderr + Path("a.clr").read_text()
    assert Path("a.clr").read_text().startswith("FMS1, for weather, from")


@pytest.mark.parametrize("name", REMARK_IN)
def test_a_remark_stays_text(name, tmp_path):
    remark, path = '=1+1, "a" <b> & 00:00:00.00>DEL FMS1', tmp_path / "route"
    legs = [Leg("A", 0, 0, altitude_ft=5000), Leg("B", 0, 1)]
    write_plan(path, legs, format=name, flight=FlightData(cas_kt=250, remark=remark))
    assert REMARK_IN[name](path.read_text("utf-8")) == remark
    assert name != "csv" or ",\"'=1+1" in path.read_text("utf-8")


def test_the_flag_overrides_a_scenario_s_weather_and_all_that_describes_it(run):
    lines = ['weather = "absent.npz"', 'motion = "250/25"', "weights = [2, 3, 7, 9, 9, 9, 9]"]
    record = planned(run, scenario(*lines, 'echo_tops = "absent.npz"'), "--no-weather")
    assert record["route"]["cost"] == pytest.approx(DEGREE_M, abs=0.2)
    assert planned(run, EXAMPLE, "--no-weather", "--effort", "fast")["no_weather"] is True


def test_weather_flags_override_a_scenario_that_has_none(run):
    np.savez("rain.npz", dbz=np.full((60, 60), 20), lat0=0, lon0=0.5, cell_km=5)
    assert planned(run, scenario("no_weather = true"))["no_weather"] is True
    record = planned(run, "s.toml", "--weather", "rain.npz", "--margins", "faa")
    assert (record["no_weather"], record["route"]["highest_level"]) == (False, 1)


@pytest.mark.parametrize("order", [1, -1])
def test_the_key_may_be_false_beside_weather(run, order):
    lines = ["no_weather = false", "synthetic_seed = 1", 'margins = "terminal"'][::order]
    assert planned(run, scenario(*lines))["weather"]["synthetic"] is True


@pytest.mark.parametrize(
    "flag",
    [
        *("--weather=a", "--synthetic-seed=1", "--series=a", "--member=a", "--motion=250/25"),
        *("--start-minutes=1", "--margin-growth-kt=1", "--echo-tops=a", "--top-margin-ft=1"),
        *("--max-risk=0.1", "--hazard-weight=9", "--unknown=clear", "--quantity=dbz"),
    ],
)
def test_a_flag_about_weather_is_refused(run, flag):
    result = run("plan", "--no-weather", *TRIP, flag)
    assert (result.exit_code, result.stdout) == (2, "")
    assert set(re.findall(r"--[\w-]+", result.stderr)) == {"--no-weather", flag.partition("=")[0]}


@pytest.mark.parametrize(
    ("lines", "flags", "complaint"),
    [
        (["no_weather = true", 'weather = "a"'], [], "and s.toml: weather exclude each other"),
        (["no_weather = true", 'margins = "faa"'], [], "s.toml: margins cannot go with s.toml: no"),
        (["no_weather = true"], ["--motion=250/25"], "--motion cannot go with s.toml: no_weather"),
        (['no_weather = "yes"'], [], "s.toml: no_weather must be true or false"),
        (["no_weather = false"], [], "or --no-weather to plan round areas alone"),
        ([], [], "or --no-weather to plan round areas alone"),
        ([], ["--no-no-weather"], "No such option"),
    ],
)
def test_a_scenario_must_ask_for_it_and_for_nothing_against_it(run, lines, flags, complaint):
    result = run("plan", scenario(*lines), *flags)
    assert (result.exit_code, complaint in result.stderr) == (2, True), result.stderr


def test_a_command_without_the_flag_does_not_offer_it(run):
    assert run("simulate", *TRIP).stderr.endswith("--synthetic-seed for made-up storms\n")


def test_a_mission_in_python_flies_the_same_route():
    plans = (
        plan_mission(Mission(REQUEST, Forecast(no_weather()))),
        plan_flight(no_weather(), REQUEST),
    )
    assert plans[0].best.legs == plans[1].best.legs
    assert plans[0].best.length_m > DEGREE_M + 2000


@pytest.mark.parametrize(
    ("misuse", "complaint"),
    [
        (lambda: plan_flight([RADAR, no_weather()], REQUEST), "weather cannot combine no_weather"),
        (lambda: Forecast(no_weather(), Drift(250, 25)), "motion cannot go with no_weather"),
        (lambda: Forecast(no_weather(), echo_tops=RADAR), "echo_tops cannot go with no_weather"),
        (lambda: Mission(REQUEST, [Forecast(RADAR), Forecast(no_weather())]), "of an ensemble"),
        (lambda: save_weather("clear.npz", no_weather()), "cannot be saved"),
        (lambda: plan_flight([], REQUEST), "must hold at least one source"),
        (lambda: plan_flight(None, REQUEST), "weather must be of type Weather"),
    ],
)
def test_it_never_passes_for_an_observation(misuse, complaint, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=complaint):
        misuse()
    assert list(tmp_path.iterdir()) == []
