"""fms-planner weather, and planning on what it reads and saves."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.weather import makers

FLIGHT = ("--aircraft", "c172", "--altitude-ft", 3000, "--cell-m", 500, "--json")
ACROSS = ("--from", "34.99,-97.1", "--to", "34.99,-96.92", *FLIGHT)
PNG_FLAGS = [f"--{k.replace('_', '-')}={v}" for k, v in makers.PNG_OPTIONS.items()]
WITHOUT_RADAR_LIBRARIES = """
import sys
sys.modules.update(dict.fromkeys(["metpy", "rasterio", "h5py", "netCDF4", "PIL", "scipy"]))
from fms_planner.cli import main
main()
"""


@pytest.fixture(autouse=True)
def mosaic(run):
    makers.grib(Path("mosaic"))


def test_a_product_is_described(run):
    assert run("weather", "mosaic").stdout.splitlines() == [
        "Product   MRMS composite reflectivity (dbz)",
        "Time      2013-05-20 20:00:00 UTC",
        "Extent    latitude 34.90 to 35.10, longitude -97.20 to -96.90",
        "Coverage  20 x 30 bins: 0.2% echo, 99.7% no echo, 0.2% unknown",
        "Maximum   52 dBZ at 35.0650,-96.9450",
    ]


def test_flags_give_what_a_file_does_not_state(run):
    makers.png(Path("image.png"))
    result = run(
        "weather", "image.png", *PNG_FLAGS, "--weather-time", "2013-08-16T05:00+02:00", "--json"
    )
    record = json.loads(result.stdout)
    assert (record["max"], record["max_lat"], record["max_lon"]) == (52, *makers.STORM)
    assert record["time"] == "2013-08-16T03:00:00Z"


def test_a_product_with_nothing_known_has_no_maximum(run):
    makers.grib(Path("blank"), makers.field(-999, -999, -999))
    record = json.loads(run("weather", "blank", "--json", "--plot", "blank.png").stdout)
    assert (record["max"], record["max_lat"], record["known_share"]) == (None, None, 0)


def test_the_plot_shows_the_storm(run):
    from matplotlib.image import imread

    makers.grib(Path("clear"), makers.field(-99, -999, -99))
    orange = []
    for name in ("clear", "mosaic"):
        assert run("weather", name, "--plot", "map.png").exit_code == 0
        orange.append((imread("map.png")[..., :3] * 255 == (0xEF, 0x6C, 0)).all(axis=2).sum())
    assert orange[1] > orange[0] + 300  # the legend has some in both


def test_a_saved_grid_plans_the_same_route_with_no_radar_library(run):
    assert (
        run("weather", "mosaic", "--area", "34.9,-97.2,35.1,-96.9", "-o", "up.npz").exit_code == 0
    )
    arguments = ["plan", "--weather", Path("up.npz").resolve(), *ACROSS]
    command = [sys.executable, "-c", WITHOUT_RADAR_LIBRARIES, *map(str, arguments)]
    aboard = json.loads(subprocess.check_output(command, cwd=ROOT))
    assert aboard["status"] == "found"
    assert aboard["weather"]["time"] == "2013-05-20T20:00:00Z"
    assert (
        aboard["route"] == json.loads(run("plan", "--weather", "mosaic", *ACROSS).stdout)["route"]
    )


def test_the_policy_has_flags(run):
    beyond = ("plan", "--weather", "mosaic", "--from", "34.99,-97.1", "--to", "34.7,-97.1", *FLIGHT)
    assert "the weather at the goal is unknown" in run(*beyond).stderr
    assert run(*beyond, "--unknown", "clear").exit_code == 0
    assert "margin" in run(*beyond, "--unknown", "clear", "--margins", "faa").stderr
    assert "--margins must be one of terminal, faa" in run(*beyond, "--margins", "wide").stderr


def test_weather_that_is_elsewhere_or_only_tops_cannot_be_planned_on(run):
    far = run("plan", "--weather", "mosaic", "--from", "50,8", "--to", "50,9", *FLIGHT)
    assert (far.exit_code, "covers none of the planning area" in far.stderr) == (2, True)
    makers.grib(Path("tops"), makers.field(12, -3, -1), (209, 3, 44))
    tops = run("plan", "--weather", "tops", *ACROSS)
    assert (tops.exit_code, "holds echo tops" in tops.stderr) == (2, True)
    assert "Maximum   12 km at" in run("weather", "tops", "--plot", "tops.svg").stdout


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--area", "10,10,11,11", "-o", "up.npz"), "--area is not covered by the weather"),
        (("--area", "34.9,-97.2,35.1,-96.9"), "--area needs --output or --plot"),
        (("-o", "up.png"), "must end in .npz"),
        (("-o", "up.npz", "--plot", "absent/map.png"), "there is no folder"),
        (("--weather-time", "noon"), "--weather-time must be a time such as"),
        (("--grid-crs", "Mars"), "--grid-crs must be a CRS"),
        (("--value-scale", "2"), "mosaic: states this itself"),
    ],
)
def test_bad_input_is_explained_and_nothing_is_written(run, flags, words):
    result = run("weather", "mosaic", *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
    assert [path.name for path in Path().iterdir()] == ["mosaic"]
