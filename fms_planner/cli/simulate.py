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
from fms_planner.cli.help import Topic, command, flag
from fms_planner.cli.mission import GRADED_RISK_SETTING, MISSION_SETTINGS, mission_from
from fms_planner.cli.output import PATH, json_flag, plot_flag, print_json, tell, write_and_tell
from fms_planner.cli.scenario import SCENARIO_SETTINGS, request_from
from fms_planner.cli.settings import Setting, Settings, keys_of, table, with_flags
from fms_planner.cli.values import CHOICE, FILE, NUMBER, PLACE, WHOLE
from fms_planner.errors import InputError, check_count
from fms_planner.report.picture import check_chart_path, check_plot_extra
from fms_planner.report.simulation_text import simulation_record, simulation_text
from fms_planner.simulation import Simulation, simulate_all
from fms_planner.simulation import simulate as simulate_one

# Each of these fills the field of `Simulation` that has its name.
_DESIGN_SETTINGS = (
    Setting(
        "strategy",
        Topic.ONBOARD,
        CHOICE,
        "How the aircraft plans: motion replans and allows for the storms' motion, frozen replans "
        "as if they stood still, and once never replans.",
        default=Simulation.strategy,
    ),
    Setting(
        "update_s",
        Topic.ONBOARD,
        NUMBER,
        "The time between the weather pictures that reach the aircraft, in seconds. Each starts a "
        "planning cycle.",
        default=Simulation.update_s,
    ),
    Setting(
        "delay_s",
        Topic.ONBOARD,
        NUMBER,
        "The age of each weather picture when it reaches the aircraft, in seconds.",
        default=Simulation.delay_s,
    ),
    Setting(
        "cycle_s",
        Topic.ONBOARD,
        NUMBER,
        "The time between planning cycles while the route is not clear to its end, in seconds. At "
        "most half of --near-s is used.",
        default=Simulation.cycle_s,
    ),
    Setting(
        "planning_s",
        Topic.ONBOARD,
        WHOLE,
        "How long the aircraft flies on before a planning cycle takes effect, in whole seconds.",
        default=Simulation.planning_s,
    ),
    Setting(
        "work_per_cycle",
        Topic.ONBOARD,
        WHOLE,
        "The most work units that one planning cycle may spend. Work units count computation, and "
        "are the same on every machine.",
        default="eight times the worst case of one plan",
    ),
    Setting(
        "near_s",
        Topic.ONBOARD,
        NUMBER,
        "How many seconds ahead a route must be clear, if no route is clear to its end.",
        default=Simulation.near_s,
    ),
    Setting(
        "switch_margin",
        Topic.ONBOARD,
        NUMBER,
        "The share of the cost, from 0 to 1, that a new route must save to replace a safe one.",
        default=Simulation.switch_margin,
    ),
    Setting(
        "max_hold_s",
        Topic.ONBOARD,
        NUMBER,
        "The most time that the flight may spend waiting for a way to open, in seconds.",
        default=Simulation.max_hold_s,
    ),
    Setting(
        "max_hold_kg",
        Topic.ONBOARD,
        NUMBER,
        "The most fuel that the flight may burn waiting for a way to open, in kilograms.",
        default="no limit",
    ),
    Setting(
        "gust_kt",
        Topic.SIMULATION,
        NUMBER,
        "The standard deviation of random gusts that the planner does not know of, in knots.",
        default=Simulation.gust_kt,
    ),
    Setting(
        "seed", Topic.SIMULATION, WHOLE, "The random seed of the gusts.", default=Simulation.seed
    ),
    Setting(
        "roll_rate_deg_s",
        Topic.SIMULATION,
        NUMBER,
        "The simulated aircraft's highest rate of roll, in degrees a second.",
        default=Simulation.roll_rate_deg_s,
    ),
)
# The keys that a strategy ignores. They get a note and not an error, since one scenario is often
# flown under each strategy in turn.
_UNUSED = {
    "frozen": ("graded_risk", "risk_weight"),
    "once": ("graded_risk", "risk_weight", "alternate", "near_s", "planning_s"),
}
SIMULATE_SETTINGS = table(
    *SCENARIO_SETTINGS,
    *MISSION_SETTINGS,
    replace(
        GRADED_RISK_SETTING,
        default="on with a series of frames, --margin-growth-kt or --risk-weight",
    ),
    Setting(
        "filed",
        Topic.SIMULATION,
        FILE,
        "A flight plan to follow, and to leave only for a conflict. It gives the start and the "
        "goal, and its highest altitude is the default of --altitude-ft.",
    ),
    Setting(
        "alternate",
        Topic.SIMULATION,
        PLACE,
        "A place to divert to if the way to the goal stays shut, written as for --to.",
        many=True,
    ),
    Setting(
        "runs",
        Topic.SIMULATION,
        WHOLE,
        "How many flights to simulate, with seeds that count up from --seed.",
        default=1,
    ),
    *_DESIGN_SETTINGS,
)


@command(
    "simulate",
    "fms-planner example examples",
    "fms-planner simulate examples/onboard.toml --log flight.jsonl",
)
@click.argument("scenario", type=PATH, required=False)
@flag(
    "--log",
    topic=Topic.OUTPUT,
    type=PATH,
    metavar="FILE",
    help="Write each planning cycle, and the aircraft's state every 5 s, as JSON Lines.",
)
@flag(
    "--animation",
    topic=Topic.OUTPUT,
    type=PATH,
    metavar="FILE",
    help="Draw the first flight as an animated .gif. Needs the plot extra.",
)
@plot_flag
@json_flag
@with_flags(SIMULATE_SETTINGS)
@workers_flag
@dask_flag
def simulate(
    scenario: Path | None,
    log: Path | None,
    animation: Path | None,
    plot: Path | None,
    workers: int | None,
    dask: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Fly through changing weather, replanning on the way.

    Give a start, a goal, an aircraft or a speed, and the true weather, of which the onboard planner
    sees only delayed pictures. They may be flags, or keys in the TOML file SCENARIO, which flags
    override. The exit status is 1 if a flight fails: if it enters a forbidden zone, or reaches
    neither its goal nor an alternate.
    """
    settings = Settings(SIMULATE_SETTINGS, flags, scenario)
    _check_outputs(log, animation)
    if plot:
        check_chart_path(plot)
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
    if plot:
        from fms_planner.report.charts.files import chart_bytes, scene_of  # needs the plot extra

        note = f"The first of {len(results)} flights is drawn." if results[1:] else ""
        files[plot] = chart_bytes([scene_of(results[0])], plot, note)
    write_and_tell(files)
    if as_json:
        print_json(simulation_record(results))
    else:
        click.echo(simulation_text(first, results))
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
    design = settings.given(*keys_of(_DESIGN_SETTINGS))
    with settings.blamed(alternates="alternate"):
        return Simulation(mission, alternates=alternates, filed=filed, **design)


def _filed(settings: Settings, navdata: NavData | None) -> LegList:
    """Reads --filed, whose ends and highest altitude become the defaults of the flight's."""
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
