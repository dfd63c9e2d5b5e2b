"""fms-planner check"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import click

from arinc_io import FormatError, LegList, NavData
from arinc_io.errors import within
from arinc_io.files import check_writable
from arinc_io.plans.reading import completed, routes_in
from fms_planner.cli.aircraft import PERFORMANCE_SETTINGS
from fms_planner.cli.airspace import AIRSPACE_SETTINGS, zones_from
from fms_planner.cli.convert import READING_SETTINGS
from fms_planner.cli.ends import END_SETTINGS, navdata_from
from fms_planner.cli.kinds import CHOICE, NAME, NUMBER, SWITCH, WHOLE
from fms_planner.cli.mission import COURSE_SETTINGS, forecast_from, wind_from
from fms_planner.cli.output import PATH, json_flag, print_json, write_and_tell
from fms_planner.cli.settings import Setting, Settings, with_flags
from fms_planner.cli.weather import WEATHER_SETTINGS, policy_from, read_files
from fms_planner.conformance import Criteria, RouteCheck
from fms_planner.conformance.checker import check_legs
from fms_planner.conformance.hazards import Hazards
from fms_planner.errors import InputError
from fms_planner.report.checks import (
    Outcome,
    checks_junit,
    checks_record,
    checks_text,
    worst_verdict,
)
from fms_planner.report.picture import check_picture_path, picture_bytes

_Checker = Callable[[LegList], RouteCheck]

_GRID_ONLY = ("growth", "smoothing_m", "smoothing_threshold")
_OF_FORECAST = ("series", "motion", "start_minutes", "margin_growth_kt", "echo_tops")
_IN_TIME = (*_OF_FORECAST, "wind", "winds", "wind_margin_kt", "top_margin_ft")
_SETTINGS = (
    *READING_SETTINGS,
    Setting("procedure", NAME, "AIRPORT/NAME, an AIRPORT, or all, from --navdata.", many=True),
    *PERFORMANCE_SETTINGS,
    Setting("predict", SWITCH, "Also fly climbs, headings, intercepts, holds and the like."),
    Setting("climb_ft_per_nm", NUMBER, "For those. [default: the profile's, or 300]"),
    Setting("rules", CHOICE, "physics (default) or pans-ops."),
    Setting("max_turn_deg", NUMBER, "Largest turn. [default: no limit]"),
    Setting("min_leg_m", NUMBER, "Shortest leg. [default: no limit]"),
    Setting("max_links", WHOLE, "Most legs. [default: no limit]"),
    *(each for each in END_SETTINGS if each.key.endswith("_deg")),
    *(each for each in WEATHER_SETTINGS if each.key not in _GRID_ONLY),
    *(each for each in COURSE_SETTINGS if each.key in _IN_TIME),
    *AIRSPACE_SETTINGS,
)
_EXIT_CODES = {"pass": 0, "fail": 1, "incomplete": 1, "error": 2}


@click.command()
@click.argument("files", type=PATH, nargs=-1)
@with_flags(_SETTINGS)
@click.option("--junit", type=PATH, help="Write JUnit XML for a CI system.")
@click.option("--plot", type=PATH, help="Draw the routes, and mark what fails.")
@json_flag
def check(
    files: tuple[Path, ...], junit: Path | None, plot: Path | None, as_json: bool, **flags: Any
) -> None:
    """Check that flight plans or published procedures can be flown as written."""
    settings = Settings(_SETTINGS, flags, None)
    settings.require("procedure", "navdata")
    if not files and "navdata" not in settings:
        raise InputError("give flight-plan files, or --navdata to check its procedures")
    for path, refuse in ((junit, check_writable), (plot, check_picture_path)):
        if path:
            refuse(path)
    criteria, navdata = _criteria(settings), navdata_from(settings)
    checker = partial(check_legs, criteria=criteria, hazards=Hazards(criteria))
    outcomes = [o for path in files for o in _check_file(path, navdata, checker, settings)]
    if navdata and ("procedure" in settings or not files):
        outcomes += _check_procedures(
            settings.get("procedure", ["all"]), navdata, checker, settings
        )
    _write(outcomes, junit, plot)
    errors = [outcome.error for outcome in outcomes if outcome.error]
    for error in errors:
        click.echo(f"Error: {error}", err=True)
    if len(outcomes) > 1 or not errors:
        print_json(checks_record(outcomes)) if as_json else click.echo(checks_text(outcomes))
    raise SystemExit(_EXIT_CODES[worst_verdict(outcomes)])


def _criteria(settings: Settings) -> Criteria:
    for end in ("from", "to"):
        settings.require(f"{end}_tolerance_deg", f"{end}_course_deg")
    given = settings.given(*(field.name for field in fields(Criteria))) | wind_from(settings)
    settings.require("top_margin_ft", "echo_tops")
    for key in _OF_FORECAST:
        settings.require(key, "weather", "series")
    with settings.blamed():
        if any(key in settings for key in _OF_FORECAST):
            given["weather"] = forecast_from(
                settings, lambda: read_files(settings["weather"], settings)
            )
        elif "weather" in given:
            given["weather"] = read_files(given["weather"], settings)
        return Criteria(**given, policy=policy_from(settings), zones=zones_from(settings))


def _check_file(
    path: Path, navdata: NavData | None, checker: _Checker, settings: Settings
) -> Iterator[Outcome]:
    try:
        routes = routes_in(path)
    except FormatError as error:
        yield Outcome(str(path), error=str(error))
        return
    for number, route in enumerate(routes, 1):
        source = f"{path}: {route.name or f'route {number}'}" if routes[1:] else str(path)
        try:
            with within(source):  # a procedure's missing fix only leaves a leg unchecked
                skip = settings.get("skip_unknown", False)
                route = route if route[:1] and route[0].phase else completed(route, navdata, skip)
        except FormatError as error:
            yield Outcome(source, error=str(error))
        else:
            yield _outcome(source, route, checker, settings)


def _check_procedures(
    wanted: Sequence[str], navdata: NavData, checker: _Checker, settings: Settings
) -> Iterator[Outcome]:
    for each in wanted:
        names = (
            [each]
            if "/" in each
            else navdata.procedure_names(None if each.lower() == "all" else each)
        )
        if not names:
            yield Outcome(
                each, error=f"--procedure {each}: the navigation data has no such procedure"
            )
        for name in names:
            try:
                routes = navdata.routes(name)
            except FormatError as error:
                yield Outcome(name, error=str(error))
                continue
            yield from (_outcome(route.name, route, checker, settings) for route in routes)


def _outcome(source: str, route: LegList, checker: _Checker, settings: Settings) -> Outcome:
    try:
        with settings.blamed():
            return Outcome(source, checker(route))
    except InputError as error:
        return Outcome(source, error=f"{source}: {error}")


def _write(outcomes: Sequence[Outcome], junit: Path | None, plot: Path | None) -> None:
    files = {junit: checks_junit(outcomes)} if junit else {}
    checks = [(outcome.source, outcome.check) for outcome in outcomes if outcome.check]
    if plot and checks:
        from fms_planner.report.check_plot import draw_checks  # needs the plot extra

        files[plot] = picture_bytes(draw_checks(checks), plot)
    write_and_tell(files)
