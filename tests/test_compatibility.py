"""What release 80ef2cb stored still opens, with the same meaning, and its public surface remains.

tests/released/README.md says where the files come from. .ci/test-release runs that release's
samples.
"""

import json
import re
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from arinc_io import read_plan
from fms_planner.aircraft import load_aircraft
from fms_planner.weather import read_weather

RELEASED = Path(__file__).with_name("released")
PLAN = json.loads((RELEASED / "plan.json").read_text())
FLIGHT = "--aircraft", RELEASED / "jet.toml", "--altitude-ft", 8000, "--wind-kt", 20
TIME = datetime(2020, 6, 1, 18, 30, tzinfo=timezone.utc)


def fixes_of(record):
    return [(point["lat"], point["lon"]) for point in record["route"]["waypoints"]]


def travel(azimuth_deg, distance_m):
    end = Geodesic.WGS84.Direct(35, -97, azimuth_deg, distance_m)
    return end["lat2"], end["lon2"]


def test_a_scenario_asks_for_the_same_flight(run):
    record = json.loads(run("plan", RELEASED / "trip.toml", "--json").stdout)
    assert record["limits"] == pytest.approx(PLAN["limits"])
    for key in ("status", "zones", "area"):
        assert record[key] == PLAN[key]
    ends = [record["route"]["waypoints"][index] for index in (0, -1)]
    assert [(end["ident"], end["lat"], end["lon"], end["altitude_ft"]) for end in ends] == [
        ("ALPHA", 35, -97.25, 8000),
        ("OMEGA", 35, -96.75, 8000),
    ]
    # The zone is south of the storm. The storm reaches 1 km north of 35 N, and its margin 3 more.
    assert max(lat for lat, _ in fixes_of(record)) > travel(0, 4000)[0]
    assert record["route"]["length_m"] <= PLAN["route"]["length_m"]


def test_an_aircraft_has_the_same_speeds_and_turns():
    jet = load_aircraft(RELEASED / "jet.toml")
    assert (jet.name, jet.note, jet.designator) == ("Test jet", "made up", "B738")
    assert (jet.cas_kt, jet.low_cas_kt, jet.mach) == (280, 240, 0.78)
    assert (jet.approach_cas_kt, jet.final_cas_kt) == (210, 160)
    assert (jet.min_cas_kt, jet.max_cas_kt, jet.max_mach) == (210, 320, 0.8)
    assert (jet.altitude_ft, jet.ceiling_ft) == (10_000, 41_000)
    assert (jet.max_turn_deg, jet.leg_floor_m) == (40, 5000)
    turns = jet.performance(altitude_ft=8000)
    for key in ("tas_kt", "bank_deg", "turn_rate_deg_s", "roll_in_s"):
        assert getattr(turns, key) == pytest.approx(PLAN["limits"][key])


@pytest.mark.parametrize(
    ("name", "quantity", "time", "shape", "storm", "place"),
    [
        ("grid", "dbz", None, (41, 41), 50, (35, -97)),
        ("radial", "dbz", TIME, (36, 20), 45, travel(95, 10_500)),
        ("projected", "rain_mm_h", TIME, (20, 30), 60, (35.055, -96.945)),
    ],
)
def test_saved_weather_has_its_storm_in_the_same_place(
    run, name, quantity, time, shape, storm, place
):
    weather = read_weather(RELEASED / f"{name}.npz")
    assert (weather.source, weather.quantity, weather.time) == (name, quantity, time)
    assert weather.values.shape == shape
    assert np.argwhere(np.isnan(weather.values)).tolist() == [[0, 0]]
    assert weather.values[weather.values > 0].tolist() == [storm]
    record = json.loads(run("weather", RELEASED / f"{name}.npz", "--json").stdout)
    assert (record["max_lat"], record["max_lon"]) == pytest.approx(place, abs=1e-4)


@pytest.mark.parametrize(
    ("suffix", "has_names", "has_altitudes"),
    [
        ("fms", True, True),
        ("gpx", True, True),
        ("pln", True, True),
        ("geojson", True, True),
        ("csv", True, True),
        ("424", True, True),
        ("fpl", True, False),
        ("icao", False, True),
        ("gfp", False, False),
        ("fpn", False, False),
    ],
)
def test_a_flight_plan_has_the_same_route_and_can_be_flown(run, suffix, has_names, has_altitudes):
    path = RELEASED / f"route.{suffix}"
    legs = read_plan(path)
    assert np.array([leg.position for leg in legs]) == pytest.approx(np.array(fixes_of(PLAN)))
    assert ([leg.ident for leg in legs] == ["ALPHA", "WPT01", "OMEGA"]) == has_names
    assert [leg.altitude_ft for leg in legs] == [8000 if has_altitudes else None] * 3
    storm = "--weather", RELEASED / "grid.npz", "--level4-margin-m", 3000
    assert run("check", path, *FLIGHT, *storm).exit_code == 0


def test_change_points_keep_their_keys_and_values(run):
    run("convert", RELEASED / "route.fms", "route.tcp", *FLIGHT)
    old, new = (json.loads((folder / "route.tcp").read_text()) for folder in (RELEASED, Path()))
    for old_point, new_point in zip(old.pop("points"), new.pop("points"), strict=True):
        assert new_point["time_to_go_s"] == pytest.approx(old_point.pop("time_to_go_s"), abs=1)
        assert old_point.items() <= new_point.items()
    assert old.items() <= new.items()


def test_a_reader_of_the_old_simulation_log_can_read_a_new_one(run):
    """Nothing in the project reads a log, so the new one must have all that the old one had."""
    run("simulate", RELEASED / "trip.toml", "--log", "flight.jsonl")
    old, new = (
        [json.loads(line) for line in (folder / "flight.jsonl").read_text().splitlines()]
        for folder in (RELEASED, Path())
    )
    assert {each["event"] for each in new} == {each["event"] for each in old}
    # The start, the first cycle and the first state, and the end. Only the route may differ.
    for before, now in zip([*old[:3], old[-1]], [*new[:3], new[-1]], strict=True):
        differing = {key for key in before if now[key] != before[key]}
        assert differing <= {"cycle": {"work", "route"}, "end": {"t_s"}}.get(now["event"], set())
    assert [new[1]["route"][index] for index in (0, -1)] == [old[1]["route"][0], [35, -96.75]]
    assert new[-1]["t_s"] == pytest.approx(old[-1]["t_s"], rel=0.05)
    assert [each["t_s"] for each in new if each["event"] == "state"][:3] == [0, 5, 10]


def parsed(line):
    """A line of a record of the surface, as a name and its arguments or flags."""
    name, rest = re.fullmatch(r"(.*?)(?:(?:\(|: )(.*?)\)?)?", line).groups("")
    return name, rest.split()


def still_holds(old_line, new_line):
    """Whether every call that the old line allows means the same under the new one."""
    old, new = parsed(old_line)[1], parsed(new_line)[1]
    if "(" not in old_line:
        return set(old) <= set(new)
    # In the record, * marks an argument that is only a keyword, and = one that is optional.
    positional = [x.rstrip("=") for x in old if x[0] != "*"]
    keeps_order = [x.rstrip("=") for x in new[: len(positional)]] == positional
    keeps_names = {x.strip("*=") for x in old} <= {x.strip("*=") for x in new}
    old_needs, new_needs = ({x.lstrip("*") for x in xs if x[-1] != "="} for xs in (old, new))
    return keeps_order and keeps_names and new_needs <= old_needs


@pytest.mark.parametrize(
    ("old", "new", "holds"),
    [
        ("f(a b= *c=)", "f(a= b= d= *e= *c=)", True),
        ("f(a b=)", "f(b= a=)", False),
        ("f(a b=)", "f(a *b=)", False),
        ("f(a b=)", "f(a b)", False),
        ("f(a)", "f(a *b)", False),
        ("f(a *b=)", "f(a)", False),
        ("plan: --a --c", "plan: --a --b --c", True),
        ("plan: --a --c", "plan: --a", False),
    ],
)
def test_a_line_of_the_surface_may_only_gain_optional_things(old, new, holds):
    assert still_holds(old, new) == holds


def test_every_line_of_the_released_surface_still_holds():
    """tests/test_surface.py holds today's record to the code, but that record can be rewritten."""
    today = RELEASED.with_name("surface.txt").read_text().splitlines()
    by_name = {parsed(line)[0]: line for line in today}
    broken = [
        line
        for line in (RELEASED / "surface.txt").read_text().splitlines()
        if (name := parsed(line)[0]) not in by_name or not still_holds(line, by_name[name])
    ]
    assert broken == []
