"""Winds aloft, objectives and fuel on the command line."""

import json
from pathlib import Path

import numpy as np
import pytest

from arinc_io import write_plan
from arinc_io.magnetic import DEFAULT_DATE, variation_deg
from arinc_io.wgs84 import Position
from tests.support.reroutes import eastward
from tests.support.winds import GFS, KT, timed
from tests.weather.wind_makers import era5, netcdf, truth

ENDS = ("--from", "40,-105", "--to", "41,-100", "--no-weather", "--altitude-ft", 34_000)
WINDY = (*ENDS, "--tas-kt", 450, "--winds", "era5.nc")


@pytest.fixture
def run(run):
    netcdf("era5.nc", *era5())
    return run


def record(run, *words):
    result = run(*words, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_a_plan_has_the_times_of_the_file(run):
    plan = record(run, "plan", *WINDY, "--objective", "time")
    fixes = [(each["lat"], each["lon"]) for each in plan["route"]["waypoints"]]
    times_s = timed(fixes, 450 * KT, lambda lat, lon, t: truth(t / 3600, 250, lat, lon % 360)[:2])[
        1
    ]
    assert plan["route"]["time_s"] == pytest.approx(times_s[-1], abs=0.2)
    assert (plan["route"]["fuel_kg"], plan["route"]["fuel_model"]) == (None, None)
    assert plan["mission"]["objective"] == "time"
    assert plan["mission"]["wind"]["margin_kt"] == 20
    assert plan["mission"]["wind"]["source"] == "era5.nc, 2024-05-20 12:00 to 2024-05-20 13:00 UTC"


def test_the_legs_are_a_navigation_log(run):
    words = ("plan", "--from", "0,0", "--to", "0,2", "--no-weather", "--aircraft", "c172")
    words += ("--tas-kt", 100, "--wind", "0/50")
    route = record(run, *words)["route"]
    (leg,), east_deg = route["legs"], variation_deg(Position(0, 0), DEFAULT_DATE)
    assert -5 < east_deg < -3
    expected = {"true_heading_deg": 60, "ground_speed_kt": 86.6, "fuel_kg": 24 * 120.215 / 86.6}
    expected |= {"magnetic_course_deg": 90 - east_deg, "magnetic_heading_deg": 60 - east_deg}
    assert {key: leg[key] for key in expected} == pytest.approx(expected, abs=0.01)
    assert route["fuel_kg"] == leg["fuel_kg"]
    text = run(*words).stdout
    (row,) = (line.split() for line in text.splitlines() if line.startswith("GOAL"))
    assert row[-4:] == [f"{90 - east_deg:05.1f}", f"{60 - east_deg:05.1f}", "87", "33.3"]
    assert "Fuel is by the profile's constant fuel flow of 24 kg/h." in text
    assert "from 000 at 50 kt" in text


def test_the_record_has_both_paths(run):
    words = (
        "plan",
        *ENDS,
        "--aircraft",
        "b738",
        "--from-course-deg",
        120,
        "--from-tolerance-deg",
        60,
    )
    paths = record(run, *words, "--winds", "era5.nc")["paths"]
    expected, widest = np.array(paths["expected"]), np.array(paths["widest"])
    assert [x[[0, -1]].tolist() for x in (expected, widest)] == [[[40, -105], [41, -100]]] * 2
    assert widest[:, 0].min() < expected[:, 0].min() < 39.99


def test_a_plain_plan_has_the_fuel_of_its_profile(run):
    route = record(run, "plan", *ENDS, "--aircraft", "b738")["route"]
    assert route["fuel_kg"] == pytest.approx(2500 * route["time_s"] / 3600, abs=0.1)


def test_nothing_is_magnetic_at_a_magnetic_pole(run):
    words = ("plan", "--from", "86,140", "--to", "80,140", "--no-weather", "--tas-kt", 400)
    (leg,) = record(run, *words)["route"]["legs"]
    assert (leg["magnetic_course_deg"], leg["true_heading_deg"]) == (None, 180)
    assert run(*words).exit_code == 0


def test_a_known_wind_shortens_the_least_leg_too(run):
    known = ("--wind", "270/10", "--wind-margin-kt", 5)
    usual, limits = (
        record(run, "plan", *ENDS, "--aircraft", "b738", *x)["limits"] for x in ((), known)
    )
    assert (usual["wind_kt"], limits["wind_kt"]) == (115, 15)
    assert limits["min_leg_m"] < 0.75 * usual["min_leg_m"]


def test_new_york_to_seattle_for_fuel_passes_its_own_check(run, data):
    pytest.importorskip("openap")
    flying = ("--aircraft", "b738", "--altitude-ft", 34_000, "--winds", data / GFS)
    words = ("plan", "--from", "KJFK", "--to", "KSEA", "--no-weather", *flying, "--mass-kg", 70_000)
    direct = record(run, *words)["route"]
    route = record(run, *words, "--objective", "fuel", "-o", "far.fms", "--plot", "far.png")[
        "route"
    ]
    assert route["fuel_kg"] < 0.99 * direct["fuel_kg"]
    assert route["fuel_model"].endswith("B738 with CFM56-7B26, from 70,000 kg")
    assert run("check", "far.fms", *flying).exit_code == 0


def test_every_command_takes_the_field_and_names_its_flag(run):
    write_plan("filed.csv", eastward((-200, 300), (200, 300)))
    flying = ("--tas-kt", 450, "--altitude-ft", 34_000, "--winds", "era5.nc")
    simulated = ("--from", "40,-105", "--to", "40,-104.5", "--synthetic-seed", 1)
    for words in (
        ("check", "filed.csv"),
        ("reroute", "filed.csv", "--no-weather"),
        ("simulate", *simulated),
    ):
        assert run(*words, *flying).exit_code == 0
        result = run(*words, *flying, "--altitude-ft", 20_000)
        assert result.exit_code == 2
        assert (
            "--winds (era5.nc, 2024-05-20 12:00 to 2024-05-20 13:00 UTC) does not cover 20,000 ft"
            in result.stderr
        )


def test_each_command_passes_on_what_reading_the_winds_assumed(run):
    coordinates, variables = era5()
    netcdf("era5.nc", coordinates, {name: variables[name] for name in "uv"})
    write_plan("filed.csv", eastward((-200, 300), (200, 300)))
    flying = ("--tas-kt", 450, "--altitude-ft", 34_000, "--winds", "era5.nc")
    for words in (
        ("plan", *ENDS),
        ("check", "filed.csv"),
        ("reroute", "filed.csv", "--no-weather"),
    ):
        assert "there is no temperature, so the standard one" in run(*words, *flying).output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((*WINDY, "--to", "30,-100"), "--winds (era5.nc, 2024-05-20 12:00 to"),
        ((*WINDY, "--to", "41,-91"), "min before the flight does"),
        ((*WINDY, "--depart", "2024-05-21T12:00Z"), "does not cover a start at 2024-05-21 12:00"),
        ((*WINDY, "--wind", "270/30"), "exclude each other"),
        ((*WINDY, "--winds", "absent.nc"), "absent.nc: cannot be read"),
        ((*WINDY, "--objective", "fuel"), "--objective of fuel needs an aircraft"),
        ((*WINDY, "--cost-index", 30), "--cost-index needs the objective fuel"),
        ((*WINDY, "--wind-margin-kt", -1), "--wind-margin-kt must be a number from 0 to 100"),
        ((*WINDY[:-2], "--wind-margin-kt", 5), "--wind-margin-kt needs --wind or --winds"),
        ((*WINDY[:-2], "--wind", "0/290", "--wind-margin-kt", 50), "with its margin is 340 kt"),
        (
            (*WINDY, "--objective", "time", "--to-altitude-ft", 31_000, "--climb-cost-m-per-ft", 2),
            "--climb-cost-m-per-ft needs the objective distance",
        ),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(run, words, message):
    result = run("plan", *words, "-o", "route.csv")
    assert (result.exit_code, Path("route.csv").exists()) == (2, False)
    assert message in result.stderr
