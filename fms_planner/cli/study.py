"""fms-planner study"""

import os
import sys
from pathlib import Path
from typing import Any

import click

from arinc_io.files import check_writable
from fms_planner.cli.aircraft import flying_from
from fms_planner.cli.executor import dask_flag, executor_for, workers_flag
from fms_planner.cli.kinds import COUNTS, NUMBER, WEATHER_SET, WEIGHTS, WHOLE
from fms_planner.cli.output import PATH, json_flag, make_folder, print_json, write_and_tell
from fms_planner.cli.scenario import SCENARIO_SETTINGS, request_from, weather_from, weather_of
from fms_planner.cli.settings import Setting, Settings, with_flags
from fms_planner.errors import InputError
from fms_planner.report.picture import check_plot_extra, picture_bytes
from fms_planner.report.study_tables import study_record, study_text, summary_csv, trials_csv
from fms_planner.study import Study, StudyResult, run_study

_DESIGN_SETTINGS = (
    Setting("starts", WHOLE, "How many starts to draw. [default: 100]"),
    Setting("seed", WHOLE, "Seed of the draw. [default: 0]"),
    Setting("course_spread_deg", NUMBER, "Largest change of the start's course. [default: 10]"),
    Setting("link_counts", COUNTS, "The values of K. [default: 4,5,6,7,8]"),
    Setting("weight_sets", WEIGHTS, "Weights for the sensitivity trial.", many=True),
    Setting("sensitivity_links", WHOLE, "K of the sensitivity trial. [default: 5]"),
)
STUDY_SETTINGS = (
    *(setting for setting in SCENARIO_SETTINGS if setting.key != "max_links"),
    Setting("weathers", WEATHER_SET, "A weather file or synthetic seed.", "weather", many=True),
    *_DESIGN_SETTINGS,
)


@click.command()
@click.argument("scenario", type=PATH)
@with_flags(STUDY_SETTINGS)
@click.option("-o", "--output", "folder", type=PATH, help="A folder for CSV files and plots.")
@workers_flag
@dask_flag
@json_flag
def study(
    scenario: Path,
    folder: Path | None,
    workers: int | None,
    dask: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Repeat the paper's experiment: many starts at a gate, planned for each number of links."""
    design = _design(Settings(STUDY_SETTINGS, flags, scenario))
    if folder:
        check_plot_extra()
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
    weathers = [weather_of(source, settings, request) for source in settings.get("weathers", ())]
    if len(settings.get("weather", ())) > 1:
        raise InputError("a study takes one --weather; to compare several, give --weathers")
    with settings.blamed():
        return Study(
            request,
            weathers or weather_from(settings, request),
            **settings.given(*(setting.key for setting in _DESIGN_SETTINGS)),
        )


def _write(result: StudyResult, folder: Path) -> None:
    from fms_planner.report.study_plots import study_figures  # needs the plot extra

    files = {folder / "summary.csv": summary_csv(result), folder / "trials.csv": trials_csv(result)}
    for name, figure in study_figures(result).items():
        path = folder / f"{name}.png"
        files[path] = picture_bytes(figure, path)
    make_folder(folder)
    write_and_tell(files)
