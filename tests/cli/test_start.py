"""What the command's process loads."""

import json
import subprocess
import sys

import pytest

from fms_planner.cli import main
from tests.conftest import ROOT
from tests.weather import makers

WATCHED = """
import atexit, gc, json, sys
atexit.register(lambda: print(json.dumps([[*sys.modules], gc.isenabled(), gc.get_freeze_count()])))
from fms_planner.__main__ import run
run()
"""
LIBRARIES = {"metpy", "scipy", "pandas", "matplotlib", "rasterio", "h5py", "netCDF4", "PIL"}
OTHER_COMMANDS = {f"fms_planner.{x}" for x in ("conformance", "reroute", "simulation", "study")}


def test_a_level_3_plan_loads_no_heavy_library_and_no_other_command(tmp_path):
    flight = "--from 35.1,-97.1 --to 35.2,-96.8 --aircraft c172 --altitude-ft 3000"
    words = ["plan", "--weather", makers.level3(tmp_path / "scan"), *flight.split()]
    printed = subprocess.check_output([sys.executable, "-c", WATCHED, *words], cwd=ROOT)
    loaded, is_collecting, frozen = json.loads(printed.splitlines()[-1])
    assert "fms_planner.cli.plan" in loaded
    assert not (LIBRARIES | OTHER_COMMANDS | {"multiprocessing", "airportsdata"}) & set(loaded)
    assert is_collecting
    assert frozen


@pytest.mark.parametrize("name", main.commands)
def test_each_command_is_found_and_listed_by_its_name(run, name):
    assert main.commands[name].name == name
    assert f"\n  {name} " in run("--help").stdout


def test_an_unknown_command_is_bad_input(run):
    result = run("plna")
    assert (result.exit_code, "No such command" in result.stderr) == (2, True)
