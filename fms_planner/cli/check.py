"""fms-planner check"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from arinc_io import FormatError, LegList, NavData
from arinc_io.files import check_writable
from fms_planner.cli.aircraft import ALTITUDE_SETTING, PERFORMANCE_SETTINGS
from fms_planner.cli.airspace import AIRSPACE_SETTINGS, zones_from
from fms_planner.cli.ends import navdata_from
from fms_planner.cli.forecast import FORECAST_SETTINGS, WIND_SETTINGS, forecast_from, wind_from
from fms_planner.cli.help import Topic, command, flag
from fms_planner.cli.output import PATH, json_flag, plot_flag, print_json, tell, write_and_tell
from fms_planner.cli.plan_files import READING_SETTINGS, filed_routes
from fms_planner.cli.settings import Setting, Settings, keys_of, table, with_flags
from fms_planner.cli.values import CHOICE, NAME, NUMBER, SWITCH, WHOLE
from fms_planner.cli.weather_settings import WEATHER_SETTINGS, policy_from, read_files
from fms_planner.conformance import Criteria, RouteCheck
from fms_planner.conformance.checker import check_legs
from fms_planner.conformance.hazards import Hazards
from fms_planner.errors import InputError
from fms_planner.mission import Mission
from fms_planner.report.checks import (
    Outcome,
    checks_junit,
    checks_record,
    checks_text,
    worst_verdict,
)
from fms_planner.report.picture import check_chart_path

_Checker = Callable[[LegList], RouteCheck]

CHECK_SETTINGS = table(
    *READING_SETTINGS,
    Setting(
        "procedure",
        Topic.INPUT,
        NAME,
        "Published procedures to check from --navdata: one (KJFK/H22LZ), those of an airport "
        "(KJFK), or all.",
        default="all, if no file is given",
        many=True,
    ),
    *PERFORMANCE_SETTINGS,
    replace(ALTITUDE_SETTING, help="The pressure altitude in feet of the legs that have none."),
    Setting(
        "rules",
        Topic.CHECKING,
        CHOICE,
        "How much of a leg each turn needs: physics for the aircraft's own turn, or pans-ops for "
        "ICAO's rules of procedure design.",
        default=Criteria.rules,
    ),
    Setting(
        "predict",
        Topic.CHECKING,
        SWITCH,
        "Also check legs with no fixed path, such as climbs, headings, intercepts and holds, by "
        "predicting how they are flown.",
    ),
    Setting(
        "climb_ft_per_nm",
        Topic.CHECKING,
        NUMBER,
        "The climb gradient that --predict assumes, in feet for each NM.",
        default=f"the profile's, or else {Mission.climb_ft_per_nm:g}",
    ),
    Setting(
        "max_turn_deg",
        Topic.LIMITS,
        NUMBER,
        "Fail a turn of more than this many degrees.",
        default="no limit",
    ),
    Setting(
        "min_leg_m",
        Topic.LIMITS,
        NUMBER,
        "Fail a leg that is shorter than this many metres.",
        default="no limit",
    ),
    Setting(
        "max_links",
        Topic.LIMITS,
        WHOLE,
        "Fail a route with more legs than this.",
        default="no limit",
    ),
    Setting(
        "from_course_deg",
        Topic.LIMITS,
        NUMBER,
        "The true course in degrees that the aircraft is flying at the first fix.",
        default="any",
    ),
    Setting(
        "to_course_deg",
        Topic.LIMITS,
        NUMBER,
        "The true course in degrees that the aircraft turns onto at the last fix.",
        default="any",
    ),
    Setting(
        "from_tolerance_deg",
        Topic.LIMITS,
        NUMBER,
        "Fail a first leg that is more than this many degrees from --from-course-deg.",
        default=Criteria.from_tolerance_deg,
    ),
    Setting(
        "to_tolerance_deg",
        Topic.LIMITS,
        NUMBER,
        "Fail a last leg that is more than this many degrees from --to-course-deg.",
        default=Criteria.to_tolerance_deg,
    ),
    *WEATHER_SETTINGS,
    *WIND_SETTINGS,
    *FORECAST_SETTINGS,
    *AIRSPACE_SETTINGS,
)
_EXIT_CODES = {"pass": 0, "fail": 1, "incomplete": 1, "error": 2}


@command(
    "check",
    "fms-planner example examples",
    "fms-planner check examples/filed.csv --aircraft b738 --max-turn-deg 45",
)
@click.argument("files", type=PATH, nargs=-1)
@with_flags(CHECK_SETTINGS)
@plot_flag
@json_flag
@flag(
    "--junit",
    topic=Topic.OUTPUT,
    type=PATH,
    metavar="FILE",
    help="Write the verdicts as JUnit XML, for a CI system.",
)
def check(
    files: tuple[Path, ...], junit: Path | None, plot: Path | None, as_json: bool, **flags: Any
) -> None:
    """Check that flight plans or procedures can be flown as written.

    FILES are flight plans from any tool. Give an aircraft or a speed. Each leg must hold the turns
    at its ends, and keep clear of any weather and airspace that you give. The exit status is 1 if a
    route fails, or cannot be checked in full.
    """
    settings = Settings(CHECK_SETTINGS, flags)
    settings.require("procedure", "navdata")
    if not files and "navdata" not in settings:
        raise InputError("give flight-plan files, or --navdata to check its procedures")
    if junit:
        check_writable(junit)
    if plot:
        check_chart_path(plot)
    criteria, navdata = _criteria(settings), navdata_from(settings)
    checker = partial(check_legs, criteria=criteria, hazards=Hazards(criteria))
    outcomes = [o for path in files for o in _check_file(path, navdata, checker, settings)]
    if navdata and ("procedure" in settings or not files):
        outcomes += _check_procedures(
            settings.get("procedure", ["all"]), navdata, checker, settings
        )
    _write(outcomes, criteria, junit, plot)
    errors = [outcome.error for outcome in outcomes if outcome.error]
    for error in errors:
        click.echo(f"Error: {error}", err=True)
    if len(outcomes) > 1 or not errors:  # an error in the only route leaves nothing to report
        if as_json:
            print_json(checks_record(outcomes))
        else:
            click.echo(checks_text(outcomes))
    raise SystemExit(_EXIT_CODES[worst_verdict(outcomes)])


def _criteria(settings: Settings) -> Criteria:
    for end in ("from", "to"):
        settings.require(f"{end}_tolerance_deg", f"{end}_course_deg")
    given = settings.given(*(field.name for field in fields(Criteria))) | wind_from(settings)
    settings.require("top_margin_ft", "echo_tops")
    forecast_keys = settings.given(*keys_of(FORECAST_SETTINGS))
    for key in forecast_keys:
        settings.require(key, "weather", "series")
    with settings.blamed():
        if forecast_keys:
            given["weather"] = forecast_from(
                settings, lambda: read_files(settings["weather"], settings)
            )
        elif "weather" in given:
            given["weather"] = read_files(given["weather"], settings)
        return Criteria(**given, policy=policy_from(settings), zones=zones_from(settings))


def _check_file(
    path: Path, navdata: NavData | None, checker: _Checker, settings: Settings
) -> Iterator[Outcome]:
    # A fix that is missing from a procedure only leaves a leg unchecked, so it is no error.
    for filed in filed_routes(path, navdata, settings, keep_procedures=True):
        if filed.route is None:
            yield Outcome(filed.source, error=filed.error)
        else:
            yield _outcome(filed.source, filed.route, checker, settings)


def _check_procedures(
    wanted: Sequence[str], navdata: NavData, checker: _Checker, settings: Settings
) -> Iterator[Outcome]:
    for each in wanted:
        airport = None if each.lower() == "all" else each
        names = [each] if "/" in each else navdata.procedure_names(airport)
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


def _write(
    outcomes: Sequence[Outcome], criteria: Criteria, junit: Path | None, plot: Path | None
) -> None:
    files = {junit: checks_junit(outcomes)} if junit else {}
    if plot:
        from fms_planner.report.charts.files import chart_bytes  # needs the plot extra
        from fms_planner.report.charts.of_check import check_scenes

        if scenes := check_scenes(outcomes, criteria):
            note = f"{len(scenes)} of {len(outcomes)} routes are drawn, the worst first."
            files[plot] = chart_bytes(scenes, plot, note if len(scenes) < len(outcomes) else "")
        elif any(outcome.check for outcome in outcomes):
            tell(["is not written, because no route has a point to draw"], plot)
    write_and_tell(files)
