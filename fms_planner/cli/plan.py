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
from fms_planner.cli.ends import NAMED_FIXES_SETTING, named_fixes_from, navdata_from
from fms_planner.cli.help import Topic, command
from fms_planner.cli.mission import ENSEMBLE_SETTINGS, MISSION_SETTINGS, is_mission, mission_from
from fms_planner.cli.options import OPTION_SETTINGS, chosen_option, options_wanted
from fms_planner.cli.output import PATH, Progress, json_flag, plot_flag, print_json, tell
from fms_planner.cli.plan_files import (
    WRITING_SETTINGS,
    date_notes,
    output_flag,
    targets_of,
    write_plans,
)
from fms_planner.cli.relaxation import RELAX_SETTING, relaxation_remarks
from fms_planner.cli.scenario import SCENARIO_SETTINGS, request_from, weather_from
from fms_planner.cli.settings import Setting, Settings, with_flags
from fms_planner.cli.values import SWITCH, WHOLE
from fms_planner.cli.weather_settings import NO_WEATHER_SETTING
from fms_planner.errors import InputError, check_count
from fms_planner.flight import FlightPlan, FlightRequest
from fms_planner.flight.files import render_flight
from fms_planner.flight.planner import started, with_options
from fms_planner.flight.problem import Problem
from fms_planner.mission import MissionPlan
from fms_planner.planning.result import NoRoute
from fms_planner.planning.workspace import UNLIMITED
from fms_planner.report.mission_text import mission_record, mission_rows
from fms_planner.report.picture import check_chart_path
from fms_planner.report.records import options_record, plan_record
from fms_planner.report.text import plan_text

_SLICE_UNITS = 20_000  # the work between two updates of the progress line

PLAN_SETTINGS = (
    *SCENARIO_SETTINGS,
    NO_WEATHER_SETTING,
    RELAX_SETTING,
    NAMED_FIXES_SETTING,
    *OPTION_SETTINGS,
    *WRITING_SETTINGS,
    Setting(
        "rf_arcs",
        Topic.OUTPUT,
        SWITCH,
        "In an ARINC 424 file, write each turn as a radius-to-fix (RF) leg.",
    ),
    Setting(
        "budget",
        Topic.SEARCH,
        WHOLE,
        "Stop after this many work units, with the best checked route so far. Work units count "
        "computation, and are the same on every machine.",
        default="no limit",
    ),
    *MISSION_SETTINGS,
    *ENSEMBLE_SETTINGS,
)


@command(
    "plan",
    "fms-planner plan --from KDAL --to KOKC --aircraft b738 --altitude-ft 16000 "
    "--synthetic-seed 1 -o route.fms",
)
@click.argument("scenario", type=PATH, required=False)
@output_flag()
@plot_flag
@json_flag
@with_flags(PLAN_SETTINGS)
def plan(
    scenario: Path | None, outputs: tuple[str, ...], plot: Path | None, as_json: bool, **flags: Any
) -> None:
    """Plan a route round the weather, and check it.

    Give a start, a goal, an aircraft or a speed, and the weather. They may be flags, or keys in the
    TOML file SCENARIO, where --altitude-ft is altitude_ft. Flags override the file. The exit status
    is 1 if there is no route.
    """
    settings = Settings(PLAN_SETTINGS, flags, scenario)
    flying, targets = flying_from(settings), targets_of(outputs)
    request = _request(settings, flying, targets)
    callsign = FlightData(**settings.given("callsign")).callsign
    if plot:
        check_chart_path(plot)
    problem = _problem(settings, request, flying).for_user(settings.get("relax", False))
    number, wanted = chosen_option(settings), options_wanted(settings, 1)
    with settings.blamed():
        best = with_options(problem, settings.get("budget"), wanted, _with_progress)
    result, plans = _chosen(best, number), (best, *best.other_options)
    options = [each.best for each in plans if each.best] if wanted > 1 else []
    keys, rows = options_record(options, request.date), []
    if is_mission(settings):
        keys["mission"] = mission_record(result, problem.mission)
        rows = mission_rows(result, problem.mission)
    _write(result, targets, plot, callsign, settings)
    tell(date_notes(settings, targets.values()) if result.best else ())
    remarks = relaxation_remarks(best, request.limits, settings)
    if as_json:
        print_json(plan_record(result) | keys)
        # A program reads the JSON, so what a person must know goes to standard error too.
        for line in remarks if result.best else [f"No route: {result.message}.", *remarks]:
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
    """The option that --option names, with the rest as its `other_options` and the total work."""
    plans = [best, *(each for each in best.other_options if isinstance(each, MissionPlan))]
    if number > len(plans):
        message = best.message or f"there is no option {number}, only {len(plans)}"
        reason = best.reason or NoRoute.NONE_FOUND
        return replace(best, best=None, alternatives=(), reason=reason, message=message)
    chosen = plans.pop(number - 1)
    return replace(chosen, other_options=tuple(plans), work=best.work, complete=best.complete)


def _with_progress(problem: Problem, budget: int | None) -> MissionPlan:
    """Plans in slices, to show progress between them. The plan is the same as from one call."""
    left = UNLIMITED if budget is None else check_count("budget", budget, 0, UNLIMITED)
    with started(problem) as running, Progress("Planning") as progress:
        while not running.step(granted := min(left, _SLICE_UNITS)) and (left := left - granted):
            progress.show(f"{running.work:,} work units")
        return running.result()


def _request(settings: Settings, flying: Flying, targets: Mapping[Path, Format]) -> FlightRequest:
    navdata, formats = navdata_from(settings), [each.name for each in targets.values()]
    named_fixes = named_fixes_from(settings, navdata)
    if "bluesky" in formats and flying.altitude_ft is None:
        raise InputError("a BlueSky scenario needs --altitude-ft")
    with settings.blamed():
        return replace(
            request_from(settings, flying, navdata),
            formats=formats,
            aircraft_type=flying.designator,
            named_fixes=named_fixes,
            **settings.given("date", "rf_arcs"),
        )


def _write(
    result: FlightPlan,
    targets: Mapping[Path, Format],
    plot: Path | None,
    callsign: str,
    settings: Settings,
) -> None:
    """With no route there is no flight plan to write, but the chart is still drawn."""
    plans, charts = {}, {}
    for path, chosen in targets.items() if result.best else ():
        with within(path):
            plans[path] = render_flight(result, chosen, callsign)
    if plot:
        from fms_planner.report.charts.files import chart_bytes  # needs the plot extra
        from fms_planner.report.charts.of_plan import plan_scene

        charts[plot] = chart_bytes([plan_scene(result, chosen_option(settings))], plot)
    write_plans(targets, plans, charts, settings)
