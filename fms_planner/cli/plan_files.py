"""Flight-plan files on the command line: reading the routes in them, and writing them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import click

from arinc_io import FlightData, FormatError, LegList, NavData
from arinc_io.errors import within
from arinc_io.files import as_path, check_writable
from arinc_io.magnetic import DEFAULT_DATE
from arinc_io.plans.formats import FORMATS, NAMES, Format, format_for
from arinc_io.plans.reading import completed, routes_in
from arinc_io.plans.writing import Written
from fms_planner.cli.ends import NAVDATA_SETTING
from fms_planner.cli.help import Function, Topic, flag
from fms_planner.cli.output import tell, write_and_tell
from fms_planner.cli.settings import Setting, Settings
from fms_planner.cli.values import DATE, NAME, SWITCH
from fms_planner.errors import InputError

SUFFIXES = ", ".join(each.suffixes[0] for each in FORMATS)

READING_SETTINGS = (
    replace(NAVDATA_SETTING, topic=Topic.INPUT),
    Setting(
        "skip_unknown",
        Topic.INPUT,
        SWITCH,
        "Leave out and report each point whose position cannot be found, instead of refusing the "
        "flight plan.",
    ),
)
WRITING_SETTINGS = (
    Setting(
        "date",
        Topic.OUTPUT,
        DATE,
        "The day whose magnetic variation gives the magnetic courses.",
        default=str(DEFAULT_DATE),
    ),
    Setting(
        "callsign",
        Topic.OUTPUT,
        NAME,
        "The callsign in a clearance, a BlueSky scenario or a .tcp file.",
        default=FlightData.callsign,
    ),
)


class FiledRoute(NamedTuple):
    """A route from a file, or else the reason why it could not be read."""

    source: str  # what messages call it
    name: str  # what its output files are named after
    route: LegList | None
    error: str = ""


def filed_routes(
    path: Path, navdata: NavData | None, settings: Settings, *, keep_procedures: bool = False
) -> Iterator[FiledRoute]:
    """Each route in a file, with its names looked up. One that is faulty does not stop the rest.

    With `keep_procedures`, a published procedure is given as it is coded, even if a fix is missing.
    """
    try:
        routes = routes_in(path)
    except FormatError as error:
        yield FiledRoute(str(path), path.stem, None, str(error))
        return
    for number, route in enumerate(routes, 1):
        source, name = str(path), path.stem
        if len(routes) > 1:
            source, name = f"{path}: {route.name or f'route {number}'}", f"{name}-{number}"
        try:
            if not (keep_procedures and route[:1] and route[0].phase):
                with within(source):
                    route = completed(route, navdata, settings.get("skip_unknown", False))
        except FormatError as error:
            yield FiledRoute(source, name, None, str(error))
        else:
            yield FiledRoute(source, name, route)


def output_flag(more_help: str = "") -> Callable[[Function], Function]:
    """The flag -o of a command that writes flight plans."""
    return flag(
        "-o",
        "--output",
        "outputs",
        topic=Topic.OUTPUT,
        metavar="[FORMAT:]FILE",
        multiple=True,
        help=f"Write the route as a flight plan, in the format of the file's suffix: {SUFFIXES}. "
        f"Or name the format, as in icao:route.txt. {more_help}Repeatable.",
    )


def target_of(text: str) -> tuple[Path, Format]:
    """Reads FILE or FORMAT:FILE. A file that cannot be written is refused before any work."""
    name, colon, rest = text.partition(":")
    named = bool(colon) and name.lower() in NAMES
    path = as_path(rest if named else text)
    chosen = format_for(path, name.lower() if named else None)
    check_writable(path)
    return path, chosen


def targets_of(texts: Iterable[str]) -> dict[Path, Format]:
    targets: dict[Path, Format] = {}
    for path, chosen in map(target_of, texts):
        if (first := targets.setdefault(path, chosen)) is not chosen:
            raise InputError(f"{path}: cannot be both {first.name} and {chosen.name}")
    return targets


def date_notes(settings: Settings, formats: Iterable[Format]) -> list[str]:
    """A note on the default date, if one of the formats holds magnetic courses."""
    if "date" in settings or not any(each.name in ("arinc424", "clearance") for each in formats):
        return []
    return [f"magnetic courses are as of {DEFAULT_DATE}; --date sets another day"]


def write_plans(
    targets: Iterable[Path],
    plans: Mapping[Path, Written],
    charts: Mapping[Path, bytes],
    settings: Settings,
) -> None:
    """Writes the plans and the charts together, and says what each plan's format left out.

    A target that gets no plan keeps any file from an earlier run. That is warned of, since the old
    route could be taken for the new one.
    """
    write_and_tell({**{path: plan.data for path, plan in plans.items()}, **charts})
    for path in targets:
        if path in plans:
            tell(plans[path].notes, path)
        elif path.exists():
            asked = "request" if settings.get("no_weather") else "weather"
            click.echo(f"Warning: {path} is unchanged, and is not for this {asked}.", err=True)
