"""fms-planner study"""

import os
import sys
from pathlib import Path
from typing import Any

import click

from arinc_io.files import check_writable
from fms_planner.cli.aircraft import flying_from
from fms_planner.cli.executor import dask_flag, executor_for, workers_flag
from fms_planner.cli.help import Topic, command, flag
from fms_planner.cli.output import PATH, json_flag, make_folder, print_json, write_and_tell
from fms_planner.cli.scenario import SCENARIO_SETTINGS, request_from, weather_from
from fms_planner.cli.settings import Setting, Settings, keys_of, table, with_flags
from fms_planner.cli.values import COUNTS, NUMBER, WEATHER_SET, WEIGHTS, WHOLE
from fms_planner.cli.weather_settings import read_files, synthetic_between
from fms_planner.errors import InputError
from fms_planner.flight import FlightRequest
from fms_planner.report.picture import check_plot_extra, picture_bytes
from fms_planner.report.study_tables import study_record, study_text, summary_csv, trials_csv
from fms_planner.study import Study, StudyResult, run_study
from fms_planner.weather import Weather

_DESIGN_SETTINGS = (
    Setting(
        "starts",
        Topic.STUDY,
        WHOLE,
        "How many starts to draw at random along the gate of --from-gate-m.",
        default=Study.starts,
    ),
    Setting(
        "seed",
        Topic.STUDY,
        WHOLE,
        "The random seed from which the starts are drawn.",
        default=Study.seed,
    ),
    Setting(
        "course_spread_deg",
        Topic.STUDY,
        NUMBER,
        "The most that a drawn start's course differs from --from-course-deg, in degrees.",
        default=Study.course_spread_deg,
    ),
    Setting(
        "link_counts",
        Topic.STUDY,
        COUNTS,
        "The limits on the number of legs (the paper's K) to plan each start with.",
        default=",".join(map(str, Study.link_counts)),
    ),
    Setting(
        "weight_sets",
        Topic.STUDY,
        WEIGHTS,
        "A set of weights, written as for --weights. One route is planned with each set, to show "
        "how the weights change it.",
        default="four sets",
        many=True,
    ),
    Setting(
        "sensitivity_links",
        Topic.STUDY,
        WHOLE,
        "The most legs of the routes that compare the --weight-sets.",
        default=Study.sensitivity_links,
    ),
)
STUDY_SETTINGS = table(
    *SCENARIO_SETTINGS,
    Setting(
        "weathers",
        Topic.WEATHER,
        WEATHER_SET,
        "A weather file, or a seed of synthetic storms, in which to plan every start.",
        default="the one --weather or --synthetic-seed",
        group="weather",
        many=True,
    ),
    *_DESIGN_SETTINGS,
    without=["max_links"],
)


@command(
    "study",
    "fms-planner example examples",
    "fms-planner study examples/dfw_study.toml --starts 3 --link-counts 5,8",
)
@click.argument("scenario", type=PATH)
@flag(
    "-o",
    "--output",
    "folder",
    topic=Topic.OUTPUT,
    type=PATH,
    metavar="DIR",
    help="Write CSV tables and pictures to this folder. Needs the plot extra.",
)
@json_flag
@with_flags(STUDY_SETTINGS)
@workers_flag
@dask_flag
def study(
    scenario: Path,
    folder: Path | None,
    workers: int | None,
    dask: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Repeat the experiment of Krozel, Lee and Mitchell (2006).

    Many starts are drawn along a gate, and each is planned in each weather with each limit on the
    number of legs. SCENARIO is a TOML file of settings, which flags override. The exit status is 1
    only if no plan at all has a route.
    """
    design = _design(Settings(STUDY_SETTINGS, flags, scenario))
    if folder:
        check_plot_extra()
        # Unlike Path.is_dir, os.path.isdir does not raise for a name that is too long.
        check_writable(folder / "summary.csv" if os.path.isdir(folder) else folder)  # noqa: PTH112
        if folder.is_file():
            raise InputError(f"{folder}: is a file, not a folder")
    plans = design.starts * len(design.link_counts) * len(design.weathers)
    with (
        executor_for(workers, dask) as executor,
        click.progressbar(length=plans, label=f"Planning {plans} routes", file=sys.stderr) as bar,
    ):
        result = run_study(design, executor, bar.update)
    if folder:
        _write(result, folder)
    if as_json:
        print_json(study_record(result))
    else:
        click.echo(study_text(result))
    if not any(trial.fixes for trial in result.trials):
        raise SystemExit(1)


def _design(settings: Settings) -> Study:
    request = request_from(settings, flying_from(settings))
    weathers = [_weather_of(source, settings, request) for source in settings.get("weathers", ())]
    if len(settings.get("weather", ())) > 1:
        raise InputError("a study takes one --weather; to compare several, give --weathers")
    with settings.blamed():
        return Study(
            request,
            weathers or weather_from(settings, request),
            **settings.given(*keys_of(_DESIGN_SETTINGS)),
        )


def _weather_of(source: Path | int, settings: Settings, request: FlightRequest) -> Weather:
    if isinstance(source, int):
        return synthetic_between(source, settings, (request.start.position, request.goal.position))
    return read_files([source], settings)[0]


def _write(result: StudyResult, folder: Path) -> None:
    from fms_planner.report.study_plots import study_figures  # needs the plot extra

    files = {folder / "summary.csv": summary_csv(result), folder / "trials.csv": trials_csv(result)}
    for name, figure in study_figures(result).items():
        path = folder / f"{name}.png"
        files[path] = picture_bytes(figure, path)
    make_folder(folder)
    write_and_tell(files)
