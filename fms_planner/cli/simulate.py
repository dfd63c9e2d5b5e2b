"""fms-planner simulate"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from arinc_io.files import check_writable
from fms_planner.cli.aircraft import flying_from
from fms_planner.cli.executor import dask_flag, executor_for, workers_flag
from fms_planner.cli.kinds import CHOICE, NUMBER, WHOLE
from fms_planner.cli.mission import COURSE_SETTINGS, mission_from
from fms_planner.cli.output import PATH, json_flag, print_json, write_and_tell
from fms_planner.cli.scenario import SCENARIO_SETTINGS, request_from
from fms_planner.cli.settings import Setting, Settings, with_flags
from fms_planner.errors import InputError, check_count
from fms_planner.report.picture import check_plot_extra
from fms_planner.report.simulation_text import simulation_record, simulation_text
from fms_planner.simulation import Simulation, simulate_all
from fms_planner.simulation import simulate as simulate_one

_DESIGN_SETTINGS = (
    Setting("strategy", CHOICE, "Replan with motion (default), on frozen weather, or plan once."),
    Setting("update_s", NUMBER, "Period of weather updates. [default: 150]"),
    Setting("delay_s", NUMBER, "Their age on arrival. [default: 60]"),
    Setting("cycle_s", NUMBER, "Period of retries while no route is clear. [default: 60]"),
    Setting("work_per_cycle", WHOLE, "The core's work units for each cycle."),
    Setting(
        "switch_margin", NUMBER, "Share of the cost that a new route must save. [default: 0.05]"
    ),
    Setting("roll_rate_deg_s", NUMBER, "Fastest roll. [default: 5]"),
    Setting("gust_kt", NUMBER, "Deviation of the seeded gusts. [default: 2]"),
    Setting("seed", WHOLE, "Their seed. [default: 0]"),
)
SIMULATE_SETTINGS = (
    *SCENARIO_SETTINGS,
    *COURSE_SETTINGS,
    *_DESIGN_SETTINGS,
    Setting("runs", WHOLE, "A batch of this many flights, with seeds counting up. [default: 1]"),
)


@click.command()
@click.argument("scenario", type=PATH, required=False)
@with_flags(SIMULATE_SETTINGS)
@click.option("--log", type=PATH, help="Write the events as JSON Lines.")
@click.option("--animation", type=PATH, help="Draw the first flight as a .gif.")
@workers_flag
@dask_flag
@json_flag
def simulate(
    scenario: Path | None,
    log: Path | None,
    animation: Path | None,
    workers: int | None,
    dask: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Fly a plan through changing weather, replanning on the way."""
    settings = Settings(SIMULATE_SETTINGS, flags, scenario)
    _check_outputs(log, animation)
    flying = flying_from(settings)
    mission = mission_from(settings, request_from(settings, flying), flying)
    with settings.blamed():
        first = Simulation(mission, **settings.given(*(each.key for each in _DESIGN_SETTINGS)))
        runs = check_count("runs", settings.get("runs", 1), 1, 100_000)
        if runs == 1:
            results = [simulate_one(first)]
        else:
            batch = [replace(first, seed=first.seed + run) for run in range(runs)]
            bar = click.progressbar(length=runs, label=f"Flying {runs} times", file=sys.stderr)
            with executor_for(workers, dask) as executor, bar:
                results = simulate_all(batch, executor, bar.update)
    files = {log: "".join(result.log for result in results).encode()} if log else {}
    if animation:
        from fms_planner.report.animation import animation_bytes  # needs the plot extra

        files[animation] = animation_bytes(first, results[0])
    write_and_tell(files)
    print_json(simulation_record(results)) if as_json else click.echo(
        simulation_text(first, results)
    )
    if not all(result.arrived for result in results):
        raise SystemExit(1)


def _check_outputs(log: Path | None, animation: Path | None) -> None:
    for path in filter(None, (log, animation)):
        check_writable(path)
    if animation:
        if animation.suffix.lower() != ".gif":
            raise InputError(f"{animation}: the name of an animation must end in .gif")
        check_plot_extra()
