"""fms-planner weather, and the settings of every command that reads weather."""

import math
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from arinc_io.files import check_writable
from fms_planner.cli.kinds import BOX, CHOICE, FILE, NAME, NUMBER, POSITION, TIME, WEIGHTS, WHOLE
from fms_planner.cli.output import PATH, json_flag, print_json, write_and_tell
from fms_planner.cli.settings import Kind, Setting, Settings, with_flags
from fms_planner.errors import InputError
from fms_planner.report.picture import check_picture_path, picture_bytes
from fms_planner.report.weather_text import weather_record, weather_text
from fms_planner.weather import Weather, WeatherPolicy
from fms_planner.weather.crop import cropped
from fms_planner.weather.readers.files import read_sources
from fms_planner.weather.readers.options import OPTION_NAMES
from fms_planner.weather.readers.saved import saved_bytes
from fms_planner.weather.summary import summarise


def _transform(value: Any, folder: Path) -> list[float]:
    terms = value if isinstance(value, list) else str(value).split(",")
    return [NUMBER.convert(term, folder) for term in terms]


def _code(value: Any, folder: Path) -> float:
    return math.nan if str(value).lower() == "nan" else NUMBER.convert(value, folder)


_CODE = Kind("NUMBER|nan", "a number or nan", _code)
_TRANSFORM = Kind("A,B,C,D,E,F", "six numbers", _transform)
_LABEL = Kind("NAME", "text", lambda value, _: str(value))

_FILE_SETTINGS = (
    Setting("quantity", CHOICE, "What a grid holds: dbz, rain_mm_h, vil, level or echo_top_ft."),
    Setting("variable", _LABEL, "Which variable, field, array or band of a file to read."),
    Setting("grid_centre", POSITION, "Centre of a NumPy or CSV grid that does not state it."),
    Setting("grid_cell_m", NUMBER, "Its cell size."),
    Setting("first_row", CHOICE, "Its first row: north or south. [default for NumPy: south]"),
    Setting("grid_crs", NAME, "CRS of a grid, such as EPSG:4326."),
    Setting("grid_transform", _TRANSFORM, "Its cell corners: x = A col + B row + C, y likewise."),
    Setting("value_scale", NUMBER, "A value is this times the stored number, plus the offset."),
    Setting("value_offset", NUMBER, "That offset."),
    Setting("nodata", _CODE, "The stored number for unknown."),
    Setting("no_echo", _CODE, "The stored number for clear air."),
    Setting("radar_site", POSITION, "The radar of a Level II volume."),
    Setting("sweep", WHOLE, "Read one sweep of a Level II volume, from 0. [default: all]"),
    Setting("weather_time", TIME, "The weather's time, or that of its first frame."),
)
WEATHER_SETTINGS = (
    Setting("weather", FILE, "A radar product or a grid.", rivals="weather", many=True),
    *_FILE_SETTINGS,
    Setting("unknown", CHOICE, "Take unknown weather as blocked (default) or clear."),
    Setting("weights", WEIGHTS, "default, paper, or weights for levels 0 to 6; inf blocks."),
    Setting("margins", CHOICE, "terminal (default), or faa to stay 20 NM from 40 dBZ and up."),
    Setting("level3_margin_m", NUMBER, "Margin round level 3. [default: 2000]"),
    Setting("level4_margin_m", NUMBER, "Margin round level 4 and up. [default: 4000]"),
    Setting("growth", CHOICE, "Grow margins by distance (default), or in 4, 8 or 16 directions."),
    Setting("smoothing_m", NUMBER, "Gaussian blur that clears specks of levels 1 and 2."),
    Setting("smoothing_threshold", NUMBER, "The blurred level they must reach. [default: 0.5]"),
)
_COMMAND_SETTINGS = (*_FILE_SETTINGS, Setting("area", BOX, "Crop the saved grid and the plot."))


def policy_from(settings: Settings) -> WeatherPolicy:
    with settings.blamed():
        return WeatherPolicy(**settings.given(*(field.name for field in fields(WeatherPolicy))))


def read_files(paths: Sequence[Path], settings: Settings) -> tuple[Weather, ...]:
    with settings.blamed():
        return read_sources(paths, **settings.given(*OPTION_NAMES))


@click.command()
@click.argument("file", type=PATH)
@with_flags(_COMMAND_SETTINGS)
@click.option("-o", "--output", type=PATH, help="Save a grid (.npz) that needs no radar library.")
@click.option("--plot", type=PATH, help="Draw the weather as .png, .svg or .pdf.")
@json_flag
def weather(
    file: Path, output: Path | None, plot: Path | None, as_json: bool, **flags: Any
) -> None:
    """Describe a radar product or a grid; draw it, or save a part of it."""
    settings = Settings(_COMMAND_SETTINGS, flags, None)
    _check_outputs(file, output, plot, settings)
    (whole,) = read_files([file], settings)
    summary = summarise(whole)
    with settings.blamed():
        part = cropped(whole, settings["area"]) if "area" in settings else whole
    files = {output: saved_bytes(part)} if output else {}
    if plot:
        from fms_planner.report.weather_plot import draw_product  # needs the plot extra

        peak = summary.peak if part is whole else summarise(part).peak
        files[plot] = picture_bytes(draw_product(part, peak), plot)
    write_and_tell(files)
    if as_json:
        print_json(weather_record(whole, summary))
    else:
        click.echo(weather_text(whole, summary))


def _check_outputs(file: Path, output: Path | None, plot: Path | None, settings: Settings) -> None:
    if "area" in settings and not (output or plot):
        raise InputError("--area needs --output or --plot")
    if output:
        if output.suffix.lower() != ".npz":
            raise InputError(f"{output}: the name of a saved grid must end in .npz")
        check_writable(output)
    if plot:
        check_picture_path(plot)
    for path in (output, plot):
        if path and path.resolve() == file.resolve():
            raise InputError(f"{path}: is the file being read, and would be overwritten")
