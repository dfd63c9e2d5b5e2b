"""Compare whole checked flights with two grid planners and the paper's search, on the same storms.

Run from the root of the repository as: python -m benchmarks.peers [FLIGHTS]

It needs the `bench` extra, and no data. The figures are in docs/performance.md.

All planners begin from the same radar values and ends, with the default weights and margins.

- Our time for a whole flight covers everything from those values to a checked route on the earth:
  making the weather and the map, the search, the arcs and the check. It uses the default area and
  cells. Moving storms drift at 15 kt.
- A peer gets 128 x 128 cells of 1 km, which are the radar's own bins, in still weather. Each cell
  within a margin is blocked. A peer is timed for its search alone, and again with the making of
  that grid. Its route stays on the plane, with no arcs and no check.
- pyastar2d and scikit-image step to the 8 neighbouring cells, and take no limits. A run of equal
  steps counts as one leg, with no smoothing. Every second flight allows turns of 45 degrees, so
  that such a route can keep the limits.
- Those two and the making of the grid are timed on a second call, and all others on their first.
- The paper's search takes the limits, and its workspace is allocated before it is timed.
"""

import math
import sys
from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pyastar2d
from skimage.graph import route_through_array

from benchmarks.suite import CENTRE, EARTH, StormyFlight, stormy_flight, timed, weights_of
from fms_planner import Capacity, CostMap, Endpoint, Planner, TurnLimits
from fms_planner.flight import plan_flight
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from fms_planner.weather import weather_from_grid

CELLS = 128
CELL_M = 1000
MARGINS_CELLS = {41: 2, 46: 4}  # by the least dBZ
BORDER = max(MARGINS_CELLS.values())
YARDSTICK = "pyastar2d"


class Legs(NamedTuple):
    lengths_m: np.ndarray
    turns_deg: np.ndarray

    def keep(self, limits: TurnLimits) -> bool:
        """The largest turn and the shortest leg, but for the last bits."""
        return bool(
            self.turns_deg.max(initial=0) <= limits.max_turn_deg + 1e-6
            and self.lengths_m.min() >= limits.min_leg_m - 1e-6
        )


class Run(NamedTuple):
    legs: Legs | None
    limits: TurnLimits
    search_s: float  # NaN for a whole flight
    whole_s: float


def with_margin(is_storm: np.ndarray, margin_cells: int) -> np.ndarray:
    """The cells inside the border of which any part is nearer than that to a storm."""
    widened = [is_storm[:, BORDER:-BORDER]]  # by so many cells to the east and west
    for cols in range(1, margin_cells + 1):
        west, east = (is_storm[:, x : x + CELLS] for x in (BORDER - cols, BORDER + cols))
        widened.append(widened[-1] | west | east)
    is_near = np.zeros((CELLS, CELLS), bool)
    for rows in range(-margin_cells, margin_cells + 1):
        cols = math.ceil(math.sqrt(margin_cells**2 - max(abs(rows) - 1, 0) ** 2))
        is_near |= widened[cols][BORDER + rows : BORDER + rows + CELLS]
    return is_near


def weight_grid(dbz: np.ndarray) -> np.ndarray:
    """The middle of the radar's picture, with the margins of storms inside it and outside."""
    outside = (len(dbz) - CELLS) // 2 - BORDER
    near = dbz[outside:-outside, outside:-outside]
    weights = weights_of(near[BORDER:-BORDER, BORDER:-BORDER], "default").astype(np.float32)
    for least_dbz, margin_cells in MARGINS_CELLS.items():
        weights[with_margin(near >= least_dbz, margin_cells)] = np.inf
    return weights


def by_pyastar(weights, end_cells):
    return pyastar2d.astar_path(weights, *end_cells, allow_diagonal=True)


def by_scikit_image(weights, end_cells):
    try:
        return route_through_array(weights, *end_cells)[0]
    except ValueError:  # no way through
        return None


def by_paper(planner, weights, ends_m, limits):
    best = planner.plan(CostMap(weights, CELL_M), *(Endpoint(*x) for x in ends_m), limits).best
    return best and best.points_m


def whole_flight(dbz, request, drift):
    weather = weather_from_grid(dbz, CENTRE, CELL_M)
    if drift:
        return plan_mission(Mission(request, Forecast(weather, drift))).best
    return plan_flight(weather, request).best


def turns_between(inbound_deg, outbound_deg) -> np.ndarray:
    return np.abs((np.subtract(outbound_deg, inbound_deg) + 180) % 360 - 180)


def legs_on_plane(points_m: np.ndarray) -> Legs:
    """Steps on one course make one leg."""
    steps_m = np.diff(points_m, axis=0)
    courses_deg = np.degrees(np.arctan2(*steps_m.T))
    turns_deg = turns_between(courses_deg[:-1], courses_deg[1:])
    corners = np.flatnonzero(turns_deg > 1e-6)
    return Legs(np.add.reduceat(np.hypot(*steps_m.T), [0, *corners + 1]), turns_deg[corners])


def legs_on_earth(fixes) -> Legs:
    lines = [EARTH.inv(a.lon_deg, a.lat_deg, b.lon_deg, b.lat_deg) for a, b in pairwise(fixes)]
    initial_deg, back_deg, lengths_m = np.transpose(lines)
    return Legs(lengths_m, turns_between(back_deg[:-1] + 180, initial_deg[1:]))


def timed_warm(call, *arguments):
    """The second of two calls, so that a quick peer does not pay for a cold cache."""
    call(*arguments)
    return timed(call, *arguments)


def peer_runs(flight: StormyFlight, planner: Planner):
    limits, ends_m = flight.request.limits, flight.ends_m + CELLS * CELL_M / 2
    end_cells = [(int(y_m // CELL_M), int(x_m // CELL_M)) for x_m, y_m in ends_m]
    weights, grid_s = timed_warm(weight_grid, flight.dbz)
    for name, search in ((YARDSTICK, by_pyastar), ("scikit-image", by_scikit_image)):
        cells, search_s = timed_warm(search, weights, end_cells)
        legs = None if cells is None else legs_on_plane(np.multiply(cells, CELL_M))
        yield name, Run(legs, limits, search_s, grid_s + search_s)
    points_m, search_s = timed(by_paper, planner, weights, ends_m, limits)
    legs = None if points_m is None else legs_on_plane(points_m)
    yield "paper's search", Run(legs, limits, search_s, grid_s + search_s)


def flight_runs(flight: StormyFlight, drift: Drift):
    for effort, motion in product(("fast", "normal"), (None, drift)):
        request = replace(flight.request, effort=effort)
        best, whole_s = timed(whole_flight, flight.dbz, request, motion)
        run = Run(best and legs_on_earth(best.legs), request.limits, math.nan, whole_s)
        yield f"{effort}, {'moving' if motion else 'still'}", run


def time_column(yardstick_s, times_s) -> str:
    ratio, median_ms = np.median(np.divide(times_s, yardstick_s)), 1000 * np.median(times_s)
    return " " * 21 if math.isnan(ratio) else f"{ratio:8.1f} ({median_ms:7.2f} ms)"


def report(runs: dict[str, list[Run]]) -> None:
    column = partial(time_column, [run.search_s for run in runs[YARDSTICK]])
    print(f"{len(runs[YARDSTICK])} flights. Times are median ratios to {YARDSTICK}'s search alone.")
    print(f"{'planner':14}  found  turns  in limits  {'search alone':>21}  {'from radar':>21}")
    for name, row in runs.items():
        found = [run for run in row if run.legs]
        print(
            f"{name:14}  {len(found):5}  {np.mean([len(x.legs.turns_deg) for x in found]):5.1f}"
            f"  {sum(x.legs.keep(x.limits) for x in found):9}"
            f"  {column([x.search_s for x in row])}  {column([x.whole_s for x in row])}"
        )


def main(count: int = 100) -> None:
    planner, runs = Planner(Capacity(CELLS, CELLS, 8), method="action-grid"), defaultdict(list)
    for seed in range(1 + count):  # in turn, so that the ratios survive a noisy machine
        flight = stormy_flight(seed, max_turn_deg=(30, 45)[seed % 2])
        drift = Drift(seed * 47 % 360, 15)
        for name, run in (*peer_runs(flight, planner), *flight_runs(flight, drift)):
            runs[name].append(run)
    report({name: row[1:] for name, row in runs.items()})  # the first touches the workspaces


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
