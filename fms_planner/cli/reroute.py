"""fms-planner reroute"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import click

from arinc_io import FlightData, FormatError, LegList, NavData
from arinc_io.errors import listed, within
from arinc_io.plans.formats import Format
from arinc_io.plans.reading import completed, routes_in
from arinc_io.plans.writing import Written
from fms_planner.cli.convert import date_notes
from fms_planner.cli.ends import navdata_from, position_from
from fms_planner.cli.executor import dask_flag, executor_for, workers_flag
from fms_planner.cli.options import chosen_option
from fms_planner.cli.output import (
    PATH,
    Progress,
    json_flag,
    print_json,
    targets_of,
    tell,
    write_and_tell,
)
from fms_planner.cli.rerouting import REROUTE_SETTINGS, reroute_request
from fms_planner.cli.settings import Settings, with_flags
from fms_planner.errors import InputError
from fms_planner.report.picture import check_picture_path, picture_bytes
from fms_planner.report.reroutes import Outcome, reroutes_record, reroutes_text, worst_status
from fms_planner.reroute import Rerouter

_EXIT_CODES = {"clear": 0, "rerouted": 0, "no_route": 1, "error": 2}
_NAME_MARK = "{}"
_FEW_PLANS = 50  # starting processes for fewer takes longer than it saves


class _Filed(NamedTuple):
    source: str
    name: str  # for its files
    route: LegList | None
    error: str = ""


@click.command()
@click.argument("plans", metavar="PLAN...", type=PATH, nargs=-1, required=True)
@click.option("--scenario", type=PATH, help="A file of settings, which flags override.")
@with_flags(REROUTE_SETTINGS)
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="[FORMAT:]FILE",
    multiple=True,
    help="Write the route, in the format of the suffix. {} stands for the plan's name. Repeatable.",
)
@click.option("--plot", type=PATH, help="Draw the filed and the new route as .png, .svg or .pdf.")
@workers_flag
@dask_flag
@json_flag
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
    """Find the conflicts on filed flight plans, and the smallest change that clears them."""
    settings = Settings(REROUTE_SETTINGS, flags, scenario)
    navdata, callsign = navdata_from(settings), FlightData(**settings.given("callsign")).callsign
    filed = [each for path in plans for each in _filed_in(path, navdata, settings)]
    if not filed[1:] and filed[0].error:
        raise InputError(filed[0].error)
    _check_fleet(filed, outputs, plot, settings)
    targets = [targets_of(_named(output, each.name) for output in outputs) for each in filed]
    if plot:
        check_picture_path(plot)
    routes = [each.route for each in filed if each.route]
    formats = [chosen.name for chosen in targets[0].values()]
    rerouter = Rerouter(
        reroute_request(settings, routes, navdata, formats, is_fleet=bool(filed[1:]))
    )
    if filed[1:]:
        outcomes = _fleet(rerouter, filed, settings, workers, dask)
    else:
        outcomes = [_single(rerouter, filed[0], settings, navdata)]
    outcomes = _write(rerouter, outcomes, targets, plot, callsign)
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


def _filed_in(path: Path, navdata: NavData | None, settings: Settings) -> Iterator[_Filed]:
    try:
        routes = routes_in(path)
    except FormatError as error:
        yield _Filed(str(path), path.stem, None, str(error))
        return
    for number, route in enumerate(routes, 1):
        source = f"{path}: {route.name or f'route {number}'}" if routes[1:] else str(path)
        name = f"{path.stem}-{number}" if routes[1:] else path.stem
        try:
            with within(source):
                whole = completed(route, navdata, settings.get("skip_unknown", False))
        except FormatError as error:
            yield _Filed(source, name, None, str(error))
        else:
            tell(whole.notes, source)
            yield _Filed(source, name, whole)


def _named(output: str, name: str) -> str:
    """A name that begins like FORMAT: is still only a name."""
    return "./" * output.startswith(_NAME_MARK) + output.replace(_NAME_MARK, name)


def _check_fleet(
    filed: Sequence[_Filed], outputs: Sequence[str], plot: Path | None, settings: Settings
) -> None:
    """Each of several plans needs files of its own."""
    if not filed[1:]:
        return
    single = [
        *map(settings.name, settings.given("position", "track_deg")),
        *["--plot"] * bool(plot),
    ]
    if single:
        raise InputError(f"{single[0]} is for a single plan, and there are {len(filed)}")
    if not all(_NAME_MARK in output for output in outputs):
        raise InputError(f"-o needs {_NAME_MARK} for the name of each of the {len(filed)} plans")
    names: dict[str, str] = {}
    for each in filed if outputs else ():
        if (first := names.setdefault(each.name.lower(), each.source)) != each.source:
            raise InputError(f"{first} and {each.source} would be written to the same file")


def _single(
    rerouter: Rerouter, filed: _Filed, settings: Settings, navdata: NavData | None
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
    filed: Sequence[_Filed],
    settings: Settings,
    workers: int | None,
    dask: str | None,
) -> list[Outcome]:
    routes, done = [each.route for each in filed if each.route], 0
    idents = {leg.ident.upper() for route in routes for leg in route}
    if lacking := [name for name in _kept(settings) if name.upper() not in idents]:
        tell([f"{settings.name('keep')} names {listed(lacking)}, which no plan has"])
    is_alone = dask is None and (workers == 1 or (workers is None and len(routes) < _FEW_PLANS))

    def count(finished: int) -> None:
        nonlocal done
        done += finished
        progress.show(f"{done} of {len(routes)} plans")

    with (
        nullcontext() if is_alone else executor_for(workers, dask) as executor,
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
) -> list[Outcome]:
    """A plan gets all its files or none. One that gets none is an error, but is still reported."""
    files: dict[Path, bytes] = {}
    notes: dict[Path, Sequence[str]] = {}
    written = []
    for outcome, own in zip(outcomes, targets, strict=True):
        try:
            rendered = dict(_rendered(rerouter, outcome, own, callsign))
        except FormatError as error:
            rendered, outcome = {}, replace(outcome, error=str(error))
        files |= {path: each.data for path, each in rendered.items()}
        notes |= {path: each.notes for path, each in rendered.items()}
        written.append(outcome)
    if plot and not written[0].error:
        from fms_planner.report.reroute_plot import draw_reroute  # needs the plot extra

        files[plot] = picture_bytes(draw_reroute(outcomes[0], rerouter), plot)
    write_and_tell(files)
    for path in (path for own in targets for path in own):
        tell(notes.get(path, ()), path)
        if path not in files and path.exists():
            click.echo(f"Warning: {path} is unchanged, and is not for this weather.", err=True)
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
    """JSON is read by programs, so what a person must know also goes to standard error."""
    if outcome.error:
        click.echo(f"Error: {outcome.error}", err=True)
    elif as_json:
        for line in [f"no route: {outcome.message}"] * bool(outcome.message) + outcome.remarks:
            click.echo(f"Warning: {outcome.source}: {line}.", err=True)
