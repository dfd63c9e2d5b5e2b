"""fms-planner convert"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from arinc_io import FlightData, Leg, LegList, read_plan
from arinc_io.errors import within
from arinc_io.plans.formats import Format
from arinc_io.plans.writing import render_plan
from fms_planner.cli.aircraft import ALTITUDE_SETTING, PERFORMANCE_SETTINGS, flying_from
from fms_planner.cli.ends import navdata_from
from fms_planner.cli.help import Topic, command
from fms_planner.cli.output import PATH, tell, write_and_tell
from fms_planner.cli.plan_files import READING_SETTINGS, WRITING_SETTINGS, date_notes, target_of
from fms_planner.cli.settings import Setting, Settings, table, with_flags
from fms_planner.cli.values import NAME
from fms_planner.flight.files import flight_data
from fms_planner.flight.path import fly

_SETTINGS = table(
    Setting(
        "route",
        Topic.INPUT,
        NAME,
        "Which route to convert from a file that holds several, by its name or its number from 1.",
        default="the first",
    ),
    *READING_SETTINGS,
    *WRITING_SETTINGS,
    *PERFORMANCE_SETTINGS,
    replace(
        ALTITUDE_SETTING,
        help="The pressure altitude in feet to give the legs that have none.",
        default=None,
    ),
)


@command(
    "convert", "fms-planner example examples", "fms-planner convert examples/filed.csv filed.gpx"
)
@click.argument("source", metavar="IN", type=PATH)
@click.argument("target", metavar="[FORMAT:]OUT")
@with_flags(_SETTINGS)
def convert(source: Path, target: str, **flags: Any) -> None:
    """Convert a flight plan to another format.

    The format of IN is recognised by its content. That of OUT is given by its suffix, or by name as
    in icao:route.txt. Notes say what the new format cannot hold. With --navdata, airways and
    procedures become legs. Only formats that state a speed need an aircraft. No turn is checked:
    use `check` for that.
    """
    settings = Settings(_SETTINGS, flags)
    path, chosen = target_of(target)
    route = read_plan(source, navdata_from(settings), **settings.given("route", "skip_unknown"))
    route, data = _with_aircraft(route, chosen, settings)
    with within(path):
        written = render_plan(chosen, route, data)
    write_and_tell({path: written.data})
    tell(route.notes, source)
    tell(written.notes, path)
    tell(date_notes(settings, [chosen]))


def _with_aircraft(
    route: LegList, chosen: Format, settings: Settings
) -> tuple[LegList, FlightData]:
    """The route with --altitude-ft where it has no altitude, and the aircraft's data for a file."""
    data = FlightData(**settings.given("date", "callsign"))
    if "altitude_ft" in settings:
        with within(settings.name("altitude_ft")):
            route = _levelled(route, settings["altitude_ft"])
    if not any(each.key in settings for each in PERFORMANCE_SETTINGS if each.key != "altitude_ft"):
        return route, data
    flying = flying_from(settings)
    if chosen.name == "bluesky":  # the simulator needs an altitude, so the profile's will do
        route = _levelled(route, flying.altitude_ft)
        # A flight that departs from a runway starts at its elevation.
        start_ft = route[1].altitude_ft if route[1].kind == "runway" else None
        start = _at(route[0], flying.altitude_ft if start_ft is None else start_ft)
        route = replace(route, legs=(start, *route[1:]))
    path = fly(route, flying.performance)
    data = replace(data, aircraft_type=flying.designator)
    return route, flight_data(path, flying.performance, flying.altitude_ft, data)


def _levelled(route: LegList, altitude_ft: float | None) -> LegList:
    """Fills in missing altitudes, but not at airports and in procedures, which are not level."""
    airports = {expansion.airport for expansion in route.expansions}

    def is_terminal(leg: Leg) -> bool:
        is_constrained = leg.min_altitude_ft or leg.max_altitude_ft
        return bool(airports and (leg.phase or is_constrained or leg.ident in airports))

    legs = (leg if is_terminal(leg) else _at(leg, altitude_ft) for leg in route)
    return replace(route, legs=tuple(legs))


def _at(leg: Leg, altitude_ft: float | None) -> Leg:
    return replace(leg, altitude_ft=altitude_ft) if leg.altitude_ft is None else leg
