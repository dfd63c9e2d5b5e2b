"""Planning once, replanning on frozen weather and replanning with motion, over real radar series.

Run from the project's folder as: python -m benchmarks.onboard SERIES.npz [FLIGHTS [FIRST_SEED]]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import count, islice

import numpy as np

from arinc_io.wgs84 import Position, travel
from fms_planner.aircraft import load_aircraft
from fms_planner.earth.geodesy import from_local
from fms_planner.flight import Fix, FlightRequest
from fms_planner.mission import Forecast, Mission
from fms_planner.simulation import Simulation, Simulator
from fms_planner.weather import read_series
from fms_planner.weather.bins import values_at

STRATEGIES = ("once", "frozen", "motion")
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
    simulator = Simulator(
        Simulation(mission(path, seed), strategy=strategy, cycle_s=150, seed=seed)
    )
    while not simulator.step():
        pass
    result = simulator.result()
    track = result.track
    still, _ = simulator.world.encounters(track[:, 0], track[:, 1:3], track[:, 3], moving=False)
    hazard_s = result.hazard_seconds
    return (
        result.arrived,
        hazard_s,
        (still >= 3).sum(),
        hazard_s > 0,
        result.time_s,
        result.replans,
        result.way_outs > 0,
    )


def main(path, flights=100, first_seed=0):
    seeds = list(islice((s for s in count(first_seed) if mission(path, s)), flights))
    print(f"{flights} flights in {path}")
    print("strategy  arrived  hazard s  (frames held still)  flights hit  mean s  replans  way out")
    with ProcessPoolExecutor() as pool:
        for strategy in STRATEGIES:
            rows = list(pool.map(flight, [path] * flights, seeds, [strategy] * flights))
            arrived, hazard_s, still_s, hit, time_s, replans, way_outs = np.sum(rows, axis=0)
            print(
                f"{strategy:8}  {arrived:7}  {hazard_s:8}  {still_s:19}  {hit:11}  "
                f"{time_s / flights:6.0f}  {replans / flights:7.1f}  {way_outs:7}",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
