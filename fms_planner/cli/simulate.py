"""fms-planner simulate"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from arinc_io import LegList, NavData, read_plans
from arinc_io.files import check_writable
from arinc_io.legs import GROUND_KINDS
from fms_planner.cli.aircraft import flying_from
from fms_planner.cli.ends import alternates_from, navdata_from
from fms_planner.cli.executor import dask_flag, executor_for, workers_flag
from fms_planner.cli.kinds import CHOICE, FILE, NUMBER, PLACE, WHOLE
from fms_planner.cli.mission import COURSE_SETTINGS, mission_from
from fms_planner.cli.output import PATH, json_flag, print_json, tell, write_and_tell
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
    Setting("cycle_s", NUMBER, "Period of cycles while no route is clear. [default: 60]"),
    Setting("work_per_cycle", WHOLE, "Work units for all that a cycle does."),
    Setting("planning_s", WHOLE, "Time that a cycle takes. [default: 3]"),
    Setting("near_s", NUMBER, "Margins are forbidden at least this far ahead. [default: 300]"),
    Setting("max_hold_s", NUMBER, "Longest wait for the way to open. [default: 1200]"),
    Setting("max_hold_kg", NUMBER, "Most fuel to burn in it. [default: no limit]"),
    Setting(
        "switch_margin", NUMBER, "Share of the cost that a new route must save. [default: 0.05]"
    ),
    Setting("roll_rate_deg_s", NUMBER, "Fastest roll. [default: 5]"),
    Setting("gust_kt", NUMBER, "Deviation of the seeded gusts. [default: 2]"),
    Setting("seed", WHOLE, "Their seed. [default: 0]"),
)
# These are no error, since one scenario is often flown under each strategy in turn.
_UNUSED = {
    "frozen": ("graded_risk", "risk_weight"),
    "once": ("graded_risk", "risk_weight", "alternate", "near_s", "planning_s"),
}
SIMULATE_SETTINGS = (
    *SCENARIO_SETTINGS,
    *COURSE_SETTINGS,
    *_DESIGN_SETTINGS,
    Setting("alternate", PLACE, "A place to divert to.", many=True),
    Setting("filed", FILE, "A flight plan to follow and amend. Its ends are the flight's."),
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
    first = _simulation(settings)
    with settings.blamed(alternates="alternate"):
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
    if any(result.outcome == "failed" for result in results):
        raise SystemExit(1)


def _simulation(settings: Settings) -> Simulation:
    navdata = navdata_from(settings)
    filed = _filed(settings, navdata) if "filed" in settings else None
    flying = flying_from(settings)
    strategy = settings.get("strategy", "motion")
    for key in settings.given(*_UNUSED.get(strategy, ())):
        tell([f"has no effect under the strategy {strategy}"], settings.name(key))
    if "risk_weight" in settings:
        settings.suggest(graded_risk=True)
    mission = mission_from(settings, request_from(settings, flying, navdata), flying)
    alternates = alternates_from(settings, navdata, mission.request.goal.position)
    design = settings.given(*(each.key for each in _DESIGN_SETTINGS))
    with settings.blamed(alternates="alternate"):
        return Simulation(mission, alternates=alternates, filed=filed, **design)


def _filed(settings: Settings, navdata: NavData | None) -> LegList:
    """Its ends and its highest altitude stand for any that are not given."""
    route, *others = read_plans(path := settings["filed"], navdata)
    if others:
        raise InputError(f"{path}: holds {len(others) + 1} routes, and a flight follows one")
    tell(route.notes, path)
    if placed := [leg.position for leg in route if leg.is_placed]:
        settings.suggest(**{"from": placed[0], "to": placed[-1]})
    aloft = (leg.altitude_ft for leg in route if leg.kind not in GROUND_KINDS)
    if stated_ft := set(filter(None, aloft)):
        settings.suggest(altitude_ft=max(stated_ft))
        if stated_ft != {settings["altitude_ft"]}:
            flown = f"{settings['altitude_ft']:,.0f} ft"
            tell([f"its altitudes are not flown: the flight's is {flown}"], path)
    return route


def _check_outputs(log: Path | None, animation: Path | None) -> None:
    for path in filter(None, (log, animation)):
        check_writable(path)
    if animation:
        if animation.suffix.lower() != ".gif":
            raise InputError(f"{animation}: the name of an animation must end in .gif")
        check_plot_extra()
