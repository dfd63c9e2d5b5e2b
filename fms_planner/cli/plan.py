"""fms-planner plan"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from arinc_io import FlightData
from arinc_io.errors import within
from arinc_io.plans.formats import Format
from fms_planner.cli.aircraft import Flying, flying_from
from fms_planner.cli.convert import FILE_SETTINGS, date_notes
from fms_planner.cli.ends import navdata_from
from fms_planner.cli.kinds import SWITCH, WHOLE
from fms_planner.cli.mission import MISSION_SETTINGS, is_mission, mission_from
from fms_planner.cli.no_weather import NO_WEATHER_SETTING
from fms_planner.cli.options import OPTION_SETTINGS, chosen_option, options_wanted
from fms_planner.cli.output import (
    PATH,
    Progress,
    json_flag,
    print_json,
    targets_of,
    tell,
    write_and_tell,
)
from fms_planner.cli.relaxation import RELAX_SETTING, relaxation_remarks
from fms_planner.cli.scenario import SCENARIO_SETTINGS, request_from, weather_from
from fms_planner.cli.settings import Setting, Settings, with_flags
from fms_planner.errors import InputError, check_count
from fms_planner.flight import FlightPlan, FlightRequest
from fms_planner.flight.files import render_flight
from fms_planner.flight.planner import started, with_options
from fms_planner.flight.problem import Problem
from fms_planner.mission import MissionPlan
from fms_planner.planning.result import NoRoute
from fms_planner.planning.workspace import UNLIMITED
from fms_planner.report.mission_text import mission_record, mission_rows
from fms_planner.report.picture import check_picture_path, picture_bytes
from fms_planner.report.records import options_record, plan_record
from fms_planner.report.text import plan_text
from fms_planner.weather.field import is_ignored

_SLICE = 20_000  # work units

PLAN_SETTINGS = (
    *SCENARIO_SETTINGS,
    NO_WEATHER_SETTING,
    Setting("named_fixes", SWITCH, "Turn only at the published fixes of --navdata."),
    Setting("rf_arcs", SWITCH, "In ARINC 424, write each turn as an RF leg."),
    Setting("budget", WHOLE, "Most work units to spend. [default: no limit]"),
    RELAX_SETTING,
    *OPTION_SETTINGS,
    *FILE_SETTINGS,
    *MISSION_SETTINGS,
)


@click.command()
@click.argument("scenario", type=PATH, required=False)
@with_flags(PLAN_SETTINGS)
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="[FORMAT:]FILE",
    multiple=True,
    help="Write the flight plan, in the format of the suffix. Repeatable.",
)
@click.option("--plot", type=PATH, help="Draw the plan as .png, .svg or .pdf.")
@json_flag
def plan(
    scenario: Path | None, outputs: tuple[str, ...], plot: Path | None, as_json: bool, **flags: Any
) -> None:
    """Plan a checked route round the weather. Flags override the SCENARIO file."""
    settings = Settings(PLAN_SETTINGS, flags, scenario)
    flying, targets = flying_from(settings), targets_of(outputs)
    request = _request(settings, flying, targets)
    callsign = FlightData(**settings.given("callsign")).callsign
    if plot:
        check_picture_path(plot)
    problem = _problem(settings, request, flying).for_user(settings.get("relax", False))
    number = chosen_option(settings)
    with settings.blamed():
        best = with_options(
            problem, settings.get("budget"), options_wanted(settings, 1), _with_progress
        )
    result, plans = _chosen(best, number), (best, *best.other_options)
    options = [each.best for each in plans if each.best] * (options_wanted(settings, 1) > 1)
    keys, rows = options_record(options, request.date), []
    if is_mission(settings):
        keys["mission"] = mission_record(result, problem.mission)
        rows = mission_rows(result, problem.mission)
    _write(result, targets, plot, callsign)
    tell(date_notes(settings, targets.values()) if result.best else ())
    remarks = relaxation_remarks(best, request.limits, settings)
    if as_json:
        print_json(plan_record(result) | keys)
        for line in [f"No route: {result.message}."] * (not result.best) + remarks:
            click.echo(line, err=True)
    else:
        click.echo(plan_text(result, flying.aircraft, rows, options, remarks))
    if not result.best:
        raise SystemExit(1)


def _problem(settings: Settings, request: FlightRequest, flying: Flying) -> Problem:
    if not is_mission(settings):
        weather = weather_from(settings, request)
        with settings.blamed():
            return Problem.still(weather, request, flying.handling)
    mission = mission_from(settings, request, flying)
    with settings.blamed():
        return Problem.of(mission)


def _chosen(best: MissionPlan, number: int) -> MissionPlan:
    """The option of that number, with the others beside it and the work of all."""
    plans = [best, *(each for each in best.other_options if isinstance(each, MissionPlan))]
    if number > len(plans):
        message = best.message or f"there is no option {number}, only {len(plans)}"
        reason = best.reason or NoRoute.NONE_FOUND
        return replace(best, best=None, alternatives=(), reason=reason, message=message)
    chosen = plans.pop(number - 1)
    return replace(chosen, other_options=tuple(plans), work=best.work, complete=best.complete)


def _with_progress(problem: Problem, budget: int | None) -> MissionPlan:
    """Slices change nothing in the plan, and between them a terminal is told how it is going."""
    left = UNLIMITED if budget is None else check_count("budget", budget, 0, UNLIMITED)
    with started(problem) as running, Progress("Planning") as progress:
        while not running.step(granted := min(left, _SLICE)) and (left := left - granted):
            progress.show(f"{running.work:,} work units")
        return running.result()


def _request(settings: Settings, flying: Flying, targets: Mapping[Path, Format]) -> FlightRequest:
    navdata, formats = navdata_from(settings), [each.name for each in targets.values()]
    if settings.get("named_fixes"):
        settings.require("named_fixes", "navdata")
    if "bluesky" in formats and flying.altitude_ft is None:
        raise InputError("a BlueSky scenario needs --altitude-ft")
    with settings.blamed():
        return replace(
            request_from(settings, flying, navdata),
            formats=formats,
            aircraft_type=flying.designator,
            named_fixes=navdata if settings.get("named_fixes") else None,
            **settings.given("date", "rf_arcs"),
        )


def _write(
    result: FlightPlan, targets: Mapping[Path, Format], plot: Path | None, callsign: str
) -> None:
    files, notes = {}, {}
    for path, chosen in targets.items() if result.best else ():
        with within(path):
            written = render_flight(result, chosen, callsign)
        files[path], notes[path] = written.data, written.notes
    if plot:
        from fms_planner.report.plot import draw_plan  # needs the plot extra

        files[plot] = picture_bytes(draw_plan(result), plot)
    write_and_tell(files)
    for path in targets:
        tell(notes.get(path, ()), path)
        if path not in files and path.exists():
            asked = "request" if is_ignored(result.weather) else "weather"
            click.echo(f"Warning: {path} is unchanged, and is not for this {asked}.", err=True)
