"""Compare planning once with replanning on the way, in flights through real radar series.

Run from the root of the repository as: python -m benchmarks.onboard SERIES.npz ...

Time in storms is counted in the nearest real frame, without moving it. The column "carried" counts
it with that frame moved to the present, as `simulate` does. It needs the `motion` extra. The series
behind the figures in docs/simulation.md are not in the repository.
"""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import count, islice, repeat
from pathlib import Path

import numpy as np

from arinc_io.wgs84 import Position, travel
from fms_planner.aircraft import load_aircraft
from fms_planner.earth.geodesy import from_local
from fms_planner.flight import Fix, FlightRequest
from fms_planner.mission import Forecast, Mission
from fms_planner.simulation import Simulation, Simulator
from fms_planner.weather import read_series
from fms_planner.weather.bins import values_at

JET = load_aircraft("b738").performance(8000)
GROWTH_KT = 15
CLEAR_M = 5000  # round the ends of a flight, so that a clear flight is at least conceivable


@cache
def series(path):
    return read_series(path)


def is_clear(frames, position):
    east_m, north_m = np.meshgrid(*[np.linspace(-CLEAR_M, CLEAR_M, 11)] * 2)
    near = from_local(position, east_m, north_m)
    return all((values_at(frame, *near) < 41).all() for frame in frames)


def mission(path, seed):
    """A flight whose straight line meets a storm, or None if the seed gives no such flight."""
    frames, rng = series(path), np.random.default_rng(seed)
    grid = frames[0].frame
    half_m = grid.row_edges[-1] - 15_000
    ends_m = rng.uniform(-half_m, half_m, (2, 2))
    minutes, length_m = rng.uniform(22, frames[-1].minutes - 22), np.hypot(*(ends_m[1] - ends_m[0]))
    line = from_local(grid.centre, *np.linspace(*ends_m, 200).T)
    start, goal = (Position(line[0][i], line[1][i]) for i in (0, -1))
    now = [frame for frame in frames if abs(frame.minutes - minutes) <= 10]
    later = [frame for frame in frames if 0 <= frame.minutes - minutes - length_m / 12_000 <= 15]
    if not (80_000 < length_m < 120_000 and (values_at(now[0], *line) >= 41).any()):
        return None
    if not (is_clear(now, start) and is_clear(later, goal)):
        return None
    corners = [travel(grid.centre, deg, grid.row_edges[-1] * 2**0.5) for deg in (225, 45)]
    area = (*corners[0], *corners[1])
    request = FlightRequest(
        Fix(*start), Fix(*goal), JET, JET.limits(), 8000, area=area, cell_m=1000, effort="fast"
    )
    return Mission(request, Forecast(frames), start_minutes=minutes, margin_growth_kt=GROWTH_KT)


def flight(path, seed, strategy):
    """The figures that are added up over the flights."""
    simulator = Simulator(Simulation(mission(path, seed), strategy=strategy, seed=seed))
    while not simulator.step():
        pass
    result = simulator.result()
    track = result.track
    levels, _ = simulator.world.encounters(track[:, 0], track[:, 1:3], track[:, 3], moving=False)
    end_s = 60 * (series(path)[-1].minutes - mission(path, seed).start_minutes)
    return Counter(
        arrived=result.arrived,
        hazard_s=(levels >= 3).sum(),
        after_the_end_s=(levels[track[:, 0] > end_s] >= 3).sum(),
        carried_s=result.hazard_seconds,
        hit=int((levels >= 3).any()),
        held=result.hold_seconds > 0,
        time_s=result.time_s,
        cycles=len(result.work_per_cycle),
        unchecked=result.way_outs,
    )


def row(name, strategy, total, once, flights):
    print(
        f"{name:28}{strategy:8}{total['arrived']:8}{total['hazard_s']:9}"
        f"{total['hazard_s'] / max(once['hazard_s'], 1) - 1:+7.0%}{total['after_the_end_s']:10}"
        f"{total['carried_s']:9}{total['hit']:6}{total['held']:6}{total['time_s'] / flights:8.0f}"
        f"{total['time_s'] / once['time_s'] - 1:+6.0%}{total['unchecked']:8} of {total['cycles']}",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("paths", metavar="SERIES.npz", nargs="+")
    parser.add_argument("--flights", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--frozen", action="store_true", help="fly that strategy too")
    given = parser.parse_args()
    overall = {x: Counter() for x in ("once", *["frozen"] * given.frozen, "motion")}
    print(f"{'':36} arrived hazard s        after end  carried   hit  held  mean s     unchecked")
    with ProcessPoolExecutor() as pool:
        for path in given.paths:
            usable = (seed for seed in count(given.first_seed) if mission(path, seed))
            seeds, totals = list(islice(usable, given.flights)), {}
            for strategy in overall:
                flights = pool.map(flight, repeat(path), seeds, repeat(strategy))
                totals[strategy] = sum(flights, Counter())
                overall[strategy] += totals[strategy]
                row(Path(path).stem, strategy, totals[strategy], totals["once"], given.flights)
    for strategy, total in overall.items():
        row("all", strategy, total, overall["once"], given.flights * len(given.paths))


if __name__ == "__main__":
    main()
