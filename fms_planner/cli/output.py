"""What the commands share for printing results, notes and progress, and for writing files."""

import json
import sys
import time
from collections.abc import Iterable, Mapping
from pathlib import Path

import click

from arinc_io.files import write_files
from fms_planner.cli.help import Topic, flag
from fms_planner.errors import InputError

# Our own readers say why a file cannot be read, so click is told not to test that.
PATH = click.Path(path_type=Path, readable=False)

json_flag = flag(
    "--json",
    "as_json",
    topic=Topic.OUTPUT,
    is_flag=True,
    help="Print the result as JSON instead of text.",
)
plot_flag = flag(
    "--plot",
    topic=Topic.OUTPUT,
    type=PATH,
    metavar="FILE",
    help="Draw a chart: a picture as .png, .svg or .pdf, or an interactive map as .html. "
    "Needs the plot extra.",
)
# For the commands that have no interactive chart.
picture_flag = flag(
    "--plot",
    topic=Topic.OUTPUT,
    type=PATH,
    metavar="FILE",
    help="Draw a picture as .png, .svg or .pdf. Needs the plot extra.",
)


class Progress:
    """A line of progress on standard error. It shows only on a terminal, and after `QUIET_S`."""

    QUIET_S = 1.0

    def __init__(self, label: str) -> None:
        self._label, self._began_s, self._width = label, time.monotonic(), 0

    def __enter__(self) -> "Progress":
        return self

    def show(self, news: str) -> None:
        spent_s = time.monotonic() - self._began_s
        if spent_s >= self.QUIET_S and sys.stderr.isatty():
            line = f"{self._label}: {spent_s:.0f} s, {news}"
            click.echo(f"\r{line}", nl=False, err=True)
            self._width = len(line)

    def __exit__(self, *_: object) -> None:
        if self._width:
            click.echo(f"\r{' ' * self._width}\r", nl=False, err=True)


def print_json(record: Mapping[str, object]) -> None:
    click.echo(json.dumps(record, indent=2, allow_nan=False))


def tell(notes: Iterable[str], about: object = None) -> None:
    """Prints notes on standard error, each after the file or the setting that it is about."""
    for note in notes:
        click.echo(f"Note: {about}: {note}." if about else f"Note: {note}.", err=True)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}") from error


def write_and_tell(files: Mapping[Path, bytes]) -> None:
    write_files(files)
    for path in files:
        click.echo(f"Wrote {path}", err=True)
