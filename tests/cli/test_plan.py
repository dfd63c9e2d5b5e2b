import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from fms_planner.cli import main
from fms_planner.cli.output import Progress
from fms_planner.weather import read_weather
from tests.conftest import ROOT
from tests.support import pilot

EXAMPLE = ROOT / "examples" / "dfw.toml"
QUICK = (EXAMPLE, "--cell-m", 1000, "--effort", "fast")
ENDS = ("--from", "-33.9,151.2", "--to", "-33.5,151.9", "--tas-kt", 150)


def fixes_of(route):
    return [(point["lat"], point["lon"]) for point in route["waypoints"]]


def test_the_example_agrees_with_itself_in_json_text_and_file(run):
    record = json.loads(run("plan", EXAMPLE, "--json", "-o", "route.fms").stdout)
    route, text = record["route"], run("plan", EXAMPLE).stdout
    assert (record["status"], record["weather"]["synthetic"]) == ("found", True)
    assert fixes_of(route)[0] == (33.537486, -96.234094)
    assert fixes_of(route)[-1] == (33.003808, -97.025494)
    rows = [line.split() for line in Path("route.fms").read_text().splitlines()[6:]]
    assert [(float(row[4]), float(row[5])) for row in rows] == fixes_of(route)
    lines, turns = pilot.measure(fixes_of(route))
    assert [leg["length_m"] for leg in route["legs"]] == [round(line["s12"], 1) for line in lines]
    assert [p["turn_deg"] for p in route["waypoints"][1:-1]] == pytest.approx(turns, abs=1e-3)
    for line, point in zip(lines, route["waypoints"][1:], strict=True):
        row = next(row for row in text.splitlines() if row.startswith(point["ident"] + " "))
        assert row.split()[4:6] == [f"{line['azi1'] % 360:05.1f}", f"{line['s12'] / 1852:.2f}"]
    assert record["alternatives"][0]["cost"] > route["cost"]
    assert all(words in text for words in ("SYNTHETIC", "With fewer legs", "Not certified"))


@pytest.mark.parametrize("plot", ["route.png", "route.svg", "route.pdf"])
def test_all_output_repeats_byte_for_byte(run, plot):
    def outputs():
        result = run("plan", *QUICK, "--from-name", r"$\b{$<", "-o", "route.fms", "--plot", plot)
        return result.stdout, Path("route.fms").read_bytes(), Path(plot).read_bytes()

    assert outputs() == outputs()


def test_the_plot_shows_storms_route_and_arcs(run):
    run("plan", *QUICK, "--plot", "route.png")
    chart = imread("route.png")[:, :850, :3]  # without the legend
    for colour in ("#b5e8a8", "#f7e93a", "#ef6c00", "#0b3d91", "#e0218a"):
        assert (np.abs(chart - to_rgb(colour)).max(axis=2) < 0.01).sum() > 5


def test_the_moore_storms_are_rounded(run, data):
    scan = data / "weather/nexrad_l3/KOUN_SDUS54_N0QTLX_201305202016"
    ends = ("--from", "35.10,-98.15", "--to", "34.45,-97.05")
    flight = ("--aircraft", "b738", "--altitude-ft", 8000, "-o", "out.fms", "--plot", "out.png")
    record = json.loads(run("plan", "--weather", scan, *ends, *flight, "--json").stdout)
    fixes, weather = fixes_of(record["route"]), read_weather(scan)
    direct = pilot.track([fixes[0], fixes[-1]], 0)
    assert pilot.nearest_m(direct, pilot.bin_points(weather, 46)).min() < 500
    pilot.assert_keeps_margins(pilot.track(fixes, record["limits"]["radius_m"]), weather)
    assert record["route"]["length_m"] < 135_000
    assert record["weather"]["time"] == "2013-05-20T20:16:43Z"


def test_no_route_exits_1_and_writes_a_plot_but_no_plan(run):
    result = run("plan", *QUICK, "--max-links", 1, "--json", "-o", "a.fms", "--plot", "a.png")
    record = json.loads(result.stdout)
    assert (result.exit_code, record["status"], record["route"]) == (1, "no_route", None)
    assert record["reason"] == "cones_out_of_reach"
    assert [path.name for path in Path().iterdir()] == ["a.png"]


def test_paths_start_at_the_scenario_and_flags_override_it(run):
    Path("trip").mkdir()
    np.savez("trip/clear.npz", dbz=np.zeros((50, 50)), lat0=-33.7, lon0=151.5, cell_km=5)
    shutil.copy(ROOT / "fms_planner/aircraft/profiles/c172.toml", "trip/mine.toml")
    Path("trip/trip.toml").write_text(
        'version = 1\nweather = "clear.npz"\naircraft = "mine.toml"\ncas_kt = 90\n'
        'from = [0, 0]\nto = "3330S15154E"\nweights = [2, 3, 7, inf, inf, inf, inf]\n'
    )
    record = json.loads(run("plan", "trip/trip.toml", *ENDS[:2], "--tas-kt", 99, "--json").stdout)
    assert fixes_of(record["route"]) == [(-33.9, 151.2), (-33.5, 151.9)]
    assert record["limits"]["tas_kt"] == 99
    assert record["route"]["cost"] == pytest.approx(2 * record["route"]["length_m"], abs=0.2)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (ENDS, "give --weather, or --synthetic-seed"),
        (ENDS[2:], "--from is needed"),
        ((*ENDS, "--to", "xxxx"), "--to: 'XXXX' is not a position such as 33.54,-96.23 or an air"),
        ((*ENDS, "--from", "jfk/04l"), "--from: 'JFK/04L' needs --navdata, as does any runway"),
        ((EXAMPLE, "--to", "EGLL", "--no-weather"), "km apart, so the flight is over the limit of"),
        (ENDS[:4], "give --aircraft, or a speed"),
        ((*ENDS, "--weather", "absent"), "absent: cannot be read"),
        ((*ENDS, "--weather", "."), ".: cannot be read"),
        ((*ENDS, "--from-tolerance-deg", 5), "--from-tolerance-deg needs --from-course-deg"),
        ((*ENDS, "--mach", 0.3), "--tas-kt and --mach exclude each other"),
        ((EXAMPLE, "--to", "151.2,-33.9"), "--to: latitude must be from -90 to 90"),
        ((EXAMPLE, "--to-name", "A B"), "--to-name must be printable and one word"),
        ((EXAMPLE, "--to-course-deg", 400), "--to-course-deg must be a number from 0 to 360"),
        ((EXAMPLE, "--aircraft", "b747"), "--aircraft must be a file or one of a320"),
        ((EXAMPLE, "--altitude-ft", 50_000), "--altitude-ft must be at most 41000"),
        ((EXAMPLE, "--bank-deg", "steep"), "--bank-deg must be a number, not 'steep'"),
        ((EXAMPLE, "--max-links", 99), "--max-links must be a whole number from 1 to 32"),
        ((EXAMPLE, "--effort", "utmost"), "--effort must be one of"),
        ((EXAMPLE, "--area", "1,2,3"), "--area must be south,west,north,east"),
        ((EXAMPLE, "--cell-m", 0), "Error: --cell-m must be a number from 10"),
        ((EXAMPLE, "-o", "route.doc"), "route.doc: the name of a flight plan must end in"),
        ((EXAMPLE, "-o", "a.fms", "--plot", "no/a.png"), "there is no folder no"),
        ((EXAMPLE, "-o", "a.fms", "--plot", "a.bmp"), "a.bmp: the name of a plot must end in"),
        ((EXAMPLE, "-o", "a" * 300 + ".fms"), "cannot be written: File name too long"),
        ((*ENDS, "--altitude-ft", 9e9), "--altitude-ft must be a number from -2000"),
        ((*ENDS, "--temperature-c", 5), "--temperature-c needs --aircraft or --cas-kt or --mach"),
        (("absent.toml",), "absent.toml: cannot be read"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_writes_nothing(run, words, complaint):
    result = run("plan", *words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert complaint in result.stderr
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("bank_deg = 0", "s.toml: bank_deg must be a number from 1 to 80"),
        ("max_links = 2.5", "s.toml: max_links must be a whole number"),
        ("wind_kt = true", "s.toml: wind_kt must be a number"),
        ("maxlinks = 3", "s.toml: unknown key 'maxlinks'; did you mean max_links?"),
    ],
)
def test_a_fault_in_a_scenario_names_the_file_and_key(run, line, complaint):
    Path("s.toml").write_text(f"{EXAMPLE.read_text()}\n{line}\n")
    assert complaint in run("plan", "s.toml").stderr


def test_a_missing_plot_extra_gives_the_command(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install 'fms-planner[plot]'" in run("plan", EXAMPLE, "--plot", "a.png").stderr


@pytest.mark.parametrize("is_terminal", [True, False])
def test_long_work_shows_progress_only_on_a_terminal(is_terminal, monkeypatch, capsys):
    monkeypatch.setattr(Progress, "QUIET_S", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    main(["plan", str(ROOT / "examples/dfw.toml"), "--effort", "thorough"], standalone_mode=False)
    printed = capsys.readouterr()
    assert ("work units" in printed.err, "work units" in printed.out) == (is_terminal, False)


def test_airports_are_ends_by_either_code_and_files_name_them(run):
    ends = ("--from", "kord", "--to", "den", "--aircraft", "b738", "--no-weather")
    result = run("plan", *ends, "--json", "-o", "a.fms", "-o", "a.icao")
    published = [(41.9786, -87.9048), (39.8617, -104.6731)]
    assert pilot.nearest_m(fixes_of(json.loads(result.stdout)["route"]), published).max() < 1000
    assert "ADEP KORD\nADES KDEN\n" in Path("a.fms").read_text()
    assert Path("a.icao").read_text() == "KORD DCT KDEN\n"
    assert result.stderr.count("took DEN as the IATA code of KDEN") == 1


@pytest.mark.parametrize(
    "words", [("simulate",), ("study", "--starts", 1, "--link-counts", 4, "--from-gate-m", 2000)]
)
def test_other_commands_take_airports_from_a_scenario(run, words):
    ends = 'from = "kdal"\nfrom_course_deg = 270\nto = "FTW"\n'
    Path("s.toml").write_text(f'version = 1\n{ends}aircraft = "tbm9"\nsynthetic_seed = 1\n')
    result = run(words[0], "s.toml", "--effort", "fast", *words[1:])
    assert (result.exit_code, "FTW as the IATA code of KFTW" in result.stderr) == (0, True)


@pytest.mark.parametrize(
    ("goal", "complaint"),
    [("KDFW", "YBRY and KDFW are 16,3"), ("JIFFY", "--to: 'JIFFY' is not a position")],
)
def test_a_navaid_taken_for_a_distant_airport_is_told_before_the_error(run, goal, complaint):
    result = run("plan", "--from", "BYP", "--to", goal, "--tas-kt", 250, "--no-weather")
    note, error = result.stderr.splitlines()
    assert "took BYP as the IATA code of YBRY" in note
    assert note.endswith("a navaid of that name needs --navdata.")
    assert (result.exit_code, complaint in error) == (2, True)


def test_a_budget_that_runs_out_is_not_blamed_on_the_limits(run):
    result = run("plan", *QUICK, "--budget", 10)
    assert (result.exit_code, "no route was found within the budget" in result.stdout) == (1, True)
