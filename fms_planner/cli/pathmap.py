"""fms-planner path-map"""

from pathlib import Path
from typing import Any

import click

from fms_planner.cli.aircraft import flying_from
from fms_planner.cli.help import Topic, command, flag
from fms_planner.cli.output import PATH, json_flag, picture_flag, print_json, write_and_tell
from fms_planner.cli.scenario import SCENARIO_SETTINGS, request_from, weather_from
from fms_planner.cli.settings import Setting, Settings, with_flags
from fms_planner.cli.values import QUERY
from fms_planner.cli.weather_settings import NO_WEATHER_SETTING
from fms_planner.flight import FlightMap
from fms_planner.report.picture import check_picture_path, picture_bytes
from fms_planner.report.records import map_record
from fms_planner.report.text import map_text

PATH_MAP_SETTINGS = (
    *SCENARIO_SETTINGS,
    NO_WEATHER_SETTING,
    Setting(
        "query",
        Topic.PATH_MAP,
        QUERY,
        "A position to find a route to, or with --backward a route from.",
        default="the other end of the flight",
        many=True,
    ),
)


@command(
    "path-map",
    "fms-planner example examples",
    "fms-planner path-map examples/dfw.toml --query 33.0,-96.7 --query 32.95,-97.1",
)
@click.argument("scenario", type=PATH, required=False)
@picture_flag
@json_flag
@with_flags(PATH_MAP_SETTINGS)
@flag(
    "--backward",
    topic=Topic.PATH_MAP,
    is_flag=True,
    help="Find routes from each query to the goal, instead of from the start to each query.",
)
def path_map(
    scenario: Path | None, backward: bool, plot: Path | None, as_json: bool, **flags: Any
) -> None:
    """Find routes from one start to many places with one search.

    The search gives the cost of reaching every place, which the paper calls the Optimal Path Map.
    Each --query then gets a checked route from that map. SCENARIO is a TOML file of settings, which
    flags override. The exit status is 1 if any query has no route.
    """
    settings = Settings(PATH_MAP_SETTINGS, flags, scenario)
    request = request_from(settings, flying_from(settings))
    if plot:
        check_picture_path(plot)
    weather = weather_from(settings, request)
    with settings.blamed():
        paths = FlightMap(weather, request, backward=backward)
        queries = settings.get("query") or [(request.start if backward else request.goal, None)]
        answers = [(fix, paths.query(fix, links)) for fix, links in queries]
    if plot:
        from fms_planner.report.map_plot import draw_path_map  # needs the plot extra

        flights = [flight for _, flight in answers if flight]
        write_and_tell({plot: picture_bytes(draw_path_map(paths, flights), plot)})
    if as_json:
        print_json(map_record(paths, answers))
    else:
        click.echo(map_text(paths, answers))
    if not all(flight for _, flight in answers):
        raise SystemExit(1)
