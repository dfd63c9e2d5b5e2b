"""Measure how a flight's time and memory grow when one input is made ten times as large.

Run from the root of the repository as: python -m benchmarks.growth [FLIGHTS]

Each flight is planned at normal effort in a base case and then in a changed one. The last two cases
take storms away instead, to show what a clear direct line costs. The ratios are medians over the
flights that have a route in both. Memory is the workspace that the case needs, plus the peak that
tracemalloc sees outside it. That peak includes NumPy's arrays, but not GEOS's geometries.

The exit status is 1 if a ratio of time or memory is over ten. It needs SciPy, and no data. The
figures are in docs/performance.md.
"""

import math
import sys
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from benchmarks.suite import CENTRE, StormyFlight, stormy_flight, timed, travelled
from fms_planner import Capacity
from fms_planner.airspace import Zone
from fms_planner.mission import FlightPlanner, Forecast, Mission, plan_mission
from fms_planner.weather import weather_from_grid

MOST_RATIO = 10
BIN_M = 1000
CLEAR_DBZ = -32
SERIES_MINUTES = 15
STORMS_M_S = (7, 3)  # north and east

Maker = Callable[[StormyFlight], Mission]


class Reading(NamedTuple):
    time_s: float
    memory_bytes: float
    cost: float  # NaN with no route


def plain(flight: StormyFlight, **changes) -> Mission:
    weather = weather_from_grid(flight.dbz, CENTRE, BIN_M)
    return Mission(replace(flight.request, **changes), Forecast(weather))


def with_bins(flight: StormyFlight, factor: int) -> Mission:
    """Interpolated, so that the outlines of the storms are finer too."""
    dbz = ndimage.zoom(flight.dbz, math.sqrt(factor), order=1, mode="nearest", grid_mode=True)
    weather = weather_from_grid(dbz, CENTRE, BIN_M * len(flight.dbz) / len(dbz))
    return Mission(flight.request, Forecast(weather))


def with_frames(flight: StormyFlight, count: int) -> Mission:
    """Of the same moving storms over the same time, which is longer than the flight."""
    frames = []
    for minutes in np.linspace(0, SERIES_MINUTES, count).tolist():
        bins = np.multiply(STORMS_M_S, 60 * minutes / BIN_M)
        dbz = ndimage.shift(flight.dbz, bins, order=1, cval=CLEAR_DBZ)
        frames.append(replace(weather_from_grid(dbz, CENTRE, BIN_M), minutes=minutes))
    return Mission(flight.request, Forecast(frames))


def with_zones(flight: StormyFlight, count: int) -> Mission:
    """Forbidden hexagons of the same area in all, within 60 km of the middle and off the ends."""
    spots_m = np.random.default_rng(count).uniform(-60_000, 60_000, (2 * count, 2))
    to_ends_m = np.linalg.norm(spots_m[:, None] - flight.ends_m, axis=2).min(axis=1)
    angles_rad = np.arange(6) * math.tau / 6
    hexagon_m = np.column_stack([np.sin(angles_rad), np.cos(angles_rad)]) * 10_000 / count**0.5
    zones = [
        Zone([travelled(CENTRE, *corner_m) for corner_m in spot_m + hexagon_m])
        for spot_m in spots_m[to_ends_m > 12_000][:count]
    ]
    return plain(flight, zones=zones)


def with_links(flight: StormyFlight, count: int) -> Mission:
    return plain(flight, limits=replace(flight.request.limits, max_links=count))


def cleared(flight: StormyFlight, within_m: float) -> Mission:
    """With no echo that near the direct line."""
    across_m = (np.arange(len(flight.dbz)) - (len(flight.dbz) - 1) / 2) * BIN_M
    lane = shapely.LineString(flight.ends_m).buffer(within_m)
    is_near = shapely.contains_xy(lane, across_m, across_m[:, None])
    return plain(flight._replace(dbz=np.where(is_near, CLEAR_DBZ, flight.dbz)))


def between(maker: Callable[..., Mission], name: str, *values: float) -> list[Maker]:
    return [partial(maker, **{name: value}) for value in values]


CASES = {
    "radar bins x 10": [plain, partial(with_bins, factor=10)],
    "cells 1000 to 316 m": between(plain, "cell_m", 1000, 1000 / math.sqrt(10)),
    "cells 500 to 158 m": between(plain, "cell_m", 500, 500 / math.sqrt(10)),
    "frames 3 to 30": between(with_frames, "count", 3, 30),
    "zones 10 to 100": between(with_zones, "count", 10, 100),
    "legs 3 to 30": between(with_links, "count", 3, 30),
    "no storms": [plain, partial(cleared, within_m=1e6)],
    "storms 25 km off": [plain, partial(cleared, within_m=25_000)],
}


def traced_peak_bytes(mission: Mission) -> int:
    tracemalloc.start()
    try:
        plan_mission(mission)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def reading_of(maker: Maker, flight: StormyFlight) -> Reading:
    """Each plan gets new weather, so that nothing is kept from the last but the workspace."""
    mission = maker(flight)
    plan, time_s = timed(plan_mission, mission)
    capacity = Capacity(*plan.hazards.weights.shape, mission.request.limits.max_links)
    memory_bytes = FlightPlanner.bytes_needed(capacity) + traced_peak_bytes(maker(flight))
    return Reading(time_s, memory_bytes, plan.best.cost if plan.best else math.nan)


def is_linear(name: str, makers: list[Maker], flights: list[StormyFlight]) -> bool:
    """Prints a row. A case with no flight to compare fails."""
    for maker in makers:  # touches the workspace's pages
        plan_mission(maker(flights[0]))
    readings = np.array([[reading_of(maker, flight) for maker in makers] for flight in flights])
    found = np.isfinite(readings[:, :, -1])
    base, changed = readings[found.all(axis=1)].swapaxes(0, 1)
    if not len(base):
        print(f"{name:20} no flight has a route in both")
        return False
    time, memory, cost = np.median(changed / base, axis=0)
    usual = Reading(*np.median(base, axis=0))
    print(
        f"{name:20} {found[:, 0].sum():3}, {found[:, 1].sum():3}  {time:5.2f}"
        f"  {np.max(changed[:, 0] / base[:, 0]):7.2f}  {memory:6.2f}  {cost:5.3f}"
        f"  {1000 * usual.time_s:7.1f}  {usual.memory_bytes / 2**20:8.1f}",
        flush=True,
    )
    return max(time, memory) <= MOST_RATIO


def main(count: int = 8) -> str | None:
    """Returns what is wrong, if anything is."""
    flights = [stormy_flight(seed, max_turn_deg=60) for seed in range(count)]  # for 3 legs to do
    print(f"{count} flights. Routes are for the base and the change, and ratios are to the base.")
    print(f"{'change':20}   routes   time  at most  memory   cost  base ms  base MiB")
    failed = [name for name, makers in CASES.items() if not is_linear(name, makers, flights)]
    return f"not within {MOST_RATIO} times the base: {'; '.join(failed)}" if failed else None


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
