"""fms-planner weather"""

from pathlib import Path
from typing import Any

import click

from arinc_io.files import check_writable
from fms_planner.cli.help import Topic, command, flag
from fms_planner.cli.output import PATH, json_flag, picture_flag, print_json, write_and_tell
from fms_planner.cli.settings import Setting, Settings, with_flags
from fms_planner.cli.values import BOX
from fms_planner.cli.weather_settings import WEATHER_FILE_SETTINGS, read_files
from fms_planner.errors import InputError
from fms_planner.report.picture import check_picture_path, picture_bytes
from fms_planner.report.weather_text import weather_record, weather_text
from fms_planner.weather.crop import cropped
from fms_planner.weather.readers.saved import saved_bytes
from fms_planner.weather.summary import summarise

_SETTINGS = (
    Setting(
        "area",
        Topic.OUTPUT,
        BOX,
        "Crop the saved grid and the picture to this box: south, west, north and east in degrees.",
        default="the whole file",
    ),
    *WEATHER_FILE_SETTINGS,
)


@command("weather", "fms-planner weather radar_scan --area 34.5,-98,35.5,-97 -o storms.npz")
@click.argument("file", type=PATH)
@flag(
    "-o",
    "--output",
    topic=Topic.OUTPUT,
    type=PATH,
    metavar="FILE",
    help="Save the weather as an .npz grid, which can be read without the radar extra.",
)
@picture_flag
@json_flag
@with_flags(_SETTINGS)
def weather(
    file: Path, output: Path | None, plot: Path | None, as_json: bool, **flags: Any
) -> None:
    """Describe a weather file, draw it, or save a part of it.

    FILE is a radar product or a grid: NEXRAD Level II or III, GRIB2, ODIM HDF5, NetCDF, GeoTIFF,
    PNG, NumPy or CSV. Its format is recognised by its content.
    """
    settings = Settings(_SETTINGS, flags)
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
