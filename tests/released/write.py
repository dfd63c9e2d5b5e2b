"""Writes this folder's files. Run it here, and only with the release that README.md names."""

from datetime import datetime, timezone
from pathlib import Path

import numpy as np
from click.testing import CliRunner

from arinc_io.plans.formats import FORMATS
from arinc_io.wgs84 import Position
from fms_planner.cli import main
from fms_planner.weather import Weather, save_weather, weather_from_grid, weather_from_raster
from fms_planner.weather.frames import RadialFrame

TIME = datetime(2020, 6, 1, 18, 30, tzinfo=timezone.utc)


def run(*words):
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def with_a_storm(shape, clear, storm, row, col):
    """One bin of storm, and an unknown bin in the first corner."""
    values = np.full(shape, clear, np.float32)
    values[row, col], values[0, 0] = storm, np.nan
    return values


grid = weather_from_grid(with_a_storm((41, 41), -32, 50, 20, 20), (35, -97), 2000, source="grid")
save_weather("grid.npz", grid)
frame = RadialFrame(Position(35, -97), np.arange(0.0, 361, 10), np.arange(0.0, 21_000, 1000))
save_weather("radial.npz", Weather(with_a_storm((36, 20), -32, 45, 9, 10), frame, "radial", TIME))
rain = with_a_storm((20, 30), 0, 60, 4, 25)
place = "EPSG:4326", (0.01, 0, -97.2, 0, -0.01, 35.1)
raster = weather_from_raster(rain, *place, quantity="rain_mm_h", source="projected", time=TIME)
save_weather("projected.npz", raster)

formats = [each for each in FORMATS if each.parse or each.name == "tcp"]
outputs = [f"--output=route{each.suffixes[0]}" for each in formats]
Path("plan.json").write_text(run("plan", "trip.toml", "--json", *outputs))
run("simulate", "trip.toml", "--log", "flight.jsonl")
