"""fms-planner reroute"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from arinc_io import FlightData, FormatError, NavData
from arinc_io.errors import listed, within
from arinc_io.plans.formats import Format
from arinc_io.plans.writing import Written
from fms_planner.cli.ends import navdata_from, position_from
from fms_planner.cli.executor import dask_flag, executor_for, workers_flag
from fms_planner.cli.help import Topic, command, flag
from fms_planner.cli.options import chosen_option
from fms_planner.cli.output import PATH, Progress, json_flag, plot_flag, print_json, tell
from fms_planner.cli.plan_files import (
    FiledRoute,
    date_notes,
    filed_routes,
    output_flag,
    targets_of,
    write_plans,
)
from fms_planner.cli.rerouting import REROUTE_SETTINGS, reroute_request
from fms_planner.cli.settings import Settings, with_flags
from fms_planner.errors import InputError
from fms_planner.report.picture import check_chart_path
from fms_planner.report.reroutes import Outcome, reroutes_record, reroutes_text, worst_status
from fms_planner.reroute import Rerouter

_EXIT_CODES = {"clear": 0, "rerouted": 0, "no_route": 1, "error": 2}
_NAME_MARK = "{}"  # in -o, this stands for the name of each plan
_FEW_PLANS = 50  # for fewer plans, starting processes takes longer than it saves


@command(
    "reroute",
    "fms-planner example examples",
    "fms-planner reroute examples/filed.csv --aircraft b738 --synthetic-seed 1 -o new.fms",
)
@click.argument("plans", metavar="PLAN...", type=PATH, nargs=-1, required=True)
@flag(
    "--scenario",
    topic=Topic.INPUT,
    type=PATH,
    metavar="FILE",
    help="A TOML file of settings, where --altitude-ft is altitude_ft. Flags override it.",
)
@output_flag(f"With several plans, put {_NAME_MARK} in FILE for the name of each. ")
@plot_flag
@json_flag
@with_flags(REROUTE_SETTINGS)
@workers_flag
@dask_flag
def reroute(
    plans: tuple[Path, ...],
    scenario: Path | None,
    outputs: tuple[str, ...],
    plot: Path | None,
    workers: int | None,
    dask: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Amend filed flight plans to clear weather and airspace.

    Each PLAN is a flight-plan file. The command lists the conflicts on it, and makes the smallest
    change that it can find to clear them. Give an aircraft or a speed, and the weather. The exit
    status is 1 if a plan has a conflict that cannot be cleared.
    """
    settings = Settings(REROUTE_SETTINGS, flags, scenario)
    navdata, callsign = navdata_from(settings), FlightData(**settings.given("callsign")).callsign
    filed = _read(plans, navdata, settings)
    is_fleet = len(filed) > 1
    if is_fleet:
        _check_fleet(filed, outputs, plot, settings)
    targets = [targets_of(_named(output, each.name) for output in outputs) for each in filed]
    if plot:
        check_chart_path(plot)
    routes = [each.route for each in filed if each.route]
    formats = [chosen.name for chosen in targets[0].values()]
    rerouter = Rerouter(reroute_request(settings, routes, navdata, formats, is_fleet=is_fleet))
    if is_fleet:
        outcomes = _fleet(rerouter, filed, settings, workers, dask)
    else:
        outcomes = [_single(rerouter, filed[0], settings, navdata)]
    outcomes = _write(rerouter, outcomes, targets, plot, callsign, settings)
    tell(date_notes(settings, targets[0].values()))
    tell(rerouter.request.criteria.air.notes)
    weather = rerouter.request.criteria.all_frames
    if as_json:
        print_json(reroutes_record(outcomes, weather, callsign))
    else:
        click.echo(reroutes_text(outcomes, weather, callsign))
    for outcome in outcomes:
        _warn(outcome, as_json)
    raise SystemExit(_EXIT_CODES[worst_status(outcomes)])


def _read(paths: Sequence[Path], navdata: NavData | None, settings: Settings) -> list[FiledRoute]:
    """A plan that cannot be read stops the command only if it is the only one."""
    filed = [each for path in paths for each in filed_routes(path, navdata, settings)]
    if len(filed) == 1 and filed[0].error:
        raise InputError(filed[0].error)
    for each in filed:
        tell(each.route.notes if each.route else (), each.source)
    return filed


def _named(output: str, name: str) -> str:
    """Puts the plan's name into -o. A leading "./" keeps "icao:1" from being read as a format."""
    return "./" * output.startswith(_NAME_MARK) + output.replace(_NAME_MARK, name)


def _check_fleet(
    filed: Sequence[FiledRoute], outputs: Sequence[str], plot: Path | None, settings: Settings
) -> None:
    """Refuses flags that suit one plan only, and output files that two plans would share."""
    single = [settings.name(key) for key in settings.given("position", "track_deg")]
    if plot:
        single.append("--plot")
    if single:
        raise InputError(f"{single[0]} is for a single plan, and there are {len(filed)}")
    if not all(_NAME_MARK in output for output in outputs):
        raise InputError(f"-o needs {_NAME_MARK} for the name of each of the {len(filed)} plans")
    names: dict[str, str] = {}
    for each in filed if outputs else ():
        if (first := names.setdefault(each.name.lower(), each.source)) != each.source:
            raise InputError(f"{first} and {each.source} would be written to the same file")


def _single(
    rerouter: Rerouter, filed: FiledRoute, settings: Settings, navdata: NavData | None
) -> Outcome:
    assert filed.route is not None
    settings.require("track_deg", "position")
    near = [leg.position for leg in filed.route if leg.is_placed]
    position = position_from(settings, navdata, near) if "position" in settings else None
    with settings.blamed():
        result = rerouter.reroute(
            filed.route, keep=_kept(settings), position=position, **settings.given("track_deg")
        )
    return Outcome.of(filed.source, result, chosen_option(settings))


def _fleet(
    rerouter: Rerouter,
    filed: Sequence[FiledRoute],
    settings: Settings,
    workers: int | None,
    dask: str | None,
) -> list[Outcome]:
    routes, done = [each.route for each in filed if each.route], 0
    idents = {leg.ident.upper() for route in routes for leg in route}
    if lacking := [name for name in _kept(settings) if name.upper() not in idents]:
        tell([f"{settings.name('keep')} names {listed(lacking)}, which no plan has"])
    is_in_process = dask is None and (
        workers == 1 or (workers is None and len(routes) < _FEW_PLANS)
    )

    def count(finished: int) -> None:
        nonlocal done
        done += finished
        progress.show(f"{done} of {len(routes)} plans")

    with (
        nullcontext() if is_in_process else executor_for(workers, dask) as executor,
        Progress("Rerouting") as progress,
    ):
        results = iter(rerouter.reroute_all(routes, executor, count, keep=_kept(settings)))
    outcomes = []
    for each in filed:
        result = next(results) if each.route else InputError(each.error)
        if isinstance(result, InputError):
            outcomes.append(Outcome(each.source, error=each.error or f"{each.source}: {result}"))
        else:
            outcomes.append(Outcome.of(each.source, result, chosen_option(settings)))
    return outcomes


def _kept(settings: Settings) -> list[str]:
    return [name for each in settings.get("keep", ()) for name in re.split(r"\s*,\s*", each)]


def _write(
    rerouter: Rerouter,
    outcomes: Sequence[Outcome],
    targets: Sequence[Mapping[Path, Format]],
    plot: Path | None,
    callsign: str,
    settings: Settings,
) -> list[Outcome]:
    """Writes all of a plan's files or none. Returns the outcomes, with any errors in writing."""
    plans: dict[Path, Written] = {}
    charts, written = {}, []
    for outcome, own in zip(outcomes, targets, strict=True):
        try:
            plans |= dict(_rendered(rerouter, outcome, own, callsign))
        except FormatError as error:
            outcome = replace(outcome, error=str(error))
        written.append(outcome)
    if plot and not written[0].error:
        from fms_planner.report.charts.files import chart_bytes  # needs the plot extra
        from fms_planner.report.charts.of_reroute import reroute_scene

        charts[plot] = chart_bytes([reroute_scene(outcomes[0])], plot)
    write_plans([path for own in targets for path in own], plans, charts, settings)
    return written


def _rendered(
    rerouter: Rerouter, outcome: Outcome, targets: Mapping[Path, Format], callsign: str
) -> Iterator[tuple[Path, Written]]:
    for path, chosen in targets.items():
        if outcome.chosen:
            with within(path):
                written = rerouter.render(outcome.chosen, chosen, callsign)
            yield path, written


def _warn(outcome: Outcome, as_json: bool) -> None:
    """A program reads the JSON, so what a person must know goes to standard error too."""
    if outcome.error:
        click.echo(f"Error: {outcome.error}", err=True)
    elif as_json:
        for line in [f"no route: {outcome.message}"] * bool(outcome.message) + outcome.remarks:
            click.echo(f"Warning: {outcome.source}: {line}.", err=True)
