"""Test many seeded flights with an independent verifier, and watch that memory does not grow.

Run from the root of the repository as: python -m benchmarks.soak [FLIGHTS [FIRST_SEED]]

A flight depends only on its seed. So several processes can share a range of seeds, and the
arguments `1 SEED` repeat one flight. The exit status is 1 if a route is illegal, if no route at all
is found, or if resident memory grows. The planner's caches are bounded, but take about 2,500
flights to fill, so a run of under 30,000 flights mistakes that for growth.

It needs Linux, and no data. The figures are in docs/performance.md.
"""

import math
import sys
from collections import Counter
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from benchmarks.suite import timed, travelled
from fms_planner import Capacity
from fms_planner.aircraft import load_aircraft
from fms_planner.flight import Fix, FlightRequest
from fms_planner.mission import Drift, FlightPlanner, Forecast, Mission
from fms_planner.weather import Weather, WeatherPolicy, synthetic_storms, weather_from_grid
from tests.support.inspector import KNOT_M_S, Storms, faults

MOST_GROWTH = 1.05  # of resident memory, over its first reading
SCENES = 35
CAPACITY = Capacity(256, 256, 8)
CENTRES = [(33, -97), (-34, 151), (64, -21), (-17, 179.9), (1, 104), (51, 0), (-45, -70)]
AIRCRAFT = [
    ("b738", 8000),
    ("b738", 12_000),
    ("a320", 5000),
    ("b77w", 6000),
    ("tbm9", 12_000),
    ("c172", 4500),
]
# Where rain is free, a route runs right along the margins, and so puts them to the test.
POLICIES = [WeatherPolicy(), WeatherPolicy((1, 1, 1, *[math.inf] * 4))]
EFFORT_SHARES = {"fast": 0.6, "normal": 0.395, "thorough": 0.005}
# Several times the usual work. Without them, a plan with no route is as dear as fifty others.
BUDGETS = {"fast": 40_000, "normal": 40_000, "thorough": 400_000}


class Scene(NamedTuple):
    weather: Weather
    storms: Storms
    ends_m: np.ndarray  # (n, 2, 2): starts and goals, east and north of the centre


class Case(NamedTuple):
    scene: Scene
    request: FlightRequest
    drift: Drift | None


@cache
def scene_of(index: int) -> Scene:
    """128 x 128 bins of 1 km."""
    centre = CENTRES[index % len(CENTRES)]
    dbz = synthetic_storms(centre, index).values[136:264, 136:264]
    storms = Storms(dbz, centre, 1000)
    ends_m = ends_among(storms.shapes[41], np.random.default_rng(index))
    return Scene(weather_from_grid(dbz, centre, 1000), storms, ends_m)


def ends_among(storms: shapely.Geometry, rng: np.random.Generator) -> np.ndarray:
    """Pairs 40 to 65 km apart with room to turn. The line of up to nine in ten meets a storm."""
    spots_m = rng.uniform(-46_000, 46_000, (1500, 2))
    spots_m = spots_m[~shapely.dwithin(storms, shapely.points(spots_m), 11_000)]
    pairs_m = rng.choice(spots_m, (8000, 2))
    apart_m = np.linalg.norm(pairs_m[:, 1] - pairs_m[:, 0], axis=1)
    pairs_m = pairs_m[(apart_m > 40_000) & (apart_m < 65_000)]
    is_stormy = shapely.dwithin(storms, shapely.linestrings(pairs_m), 2000)
    return np.vstack([pairs_m[is_stormy], pairs_m[~is_stormy][: 10 + is_stormy.sum() // 9]])


@cache
def performance_of(index: int):
    name, altitude_ft = AIRCRAFT[index]
    return load_aircraft(name).performance(altitude_ft), altitude_ft


def cone(rng: np.random.Generator, course_deg: float) -> dict[str, float]:
    """Half of all ends have one."""
    if rng.random() < 0.5:
        return {}
    course_deg = (course_deg + rng.uniform(-25, 25)) % 360
    return {"course_deg": course_deg, "tolerance_deg": rng.uniform(20, 70)}


def case_of(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    scene = scene_of(seed % SCENES)
    performance, altitude_ft = performance_of(rng.integers(len(AIRCRAFT)))
    start_m, goal_m = scene.ends_m[rng.integers(len(scene.ends_m))] + rng.uniform(-500, 500, (2, 2))
    drift = Drift(rng.uniform(0, 360), rng.uniform(5, 30)) if rng.random() < 0.5 else None
    if drift:  # the goal moves with its gap in the storms
        flight_s = 1.1 * math.dist(start_m, goal_m) / (performance.tas_kt * KNOT_M_S)
        goal_m = goal_m + np.multiply(drift.velocity_m_s, flight_s)
    course_deg = math.degrees(math.atan2(*(goal_m - start_m)))
    start, goal = (
        Fix(*travelled(scene.storms.centre, *end_m), **cone(rng, course_deg))
        for end_m in (start_m, goal_m)
    )
    limits = performance.limits(
        max_turn_deg=rng.uniform(30, 70),
        leg_floor_m=rng.uniform(2000, 6000),
        max_links=int(rng.integers(4, 8)),
    )
    effort = str(rng.choice(list(EFFORT_SHARES), p=list(EFFORT_SHARES.values())))
    policy = POLICIES[rng.integers(len(POLICIES))]
    request = FlightRequest(
        start, goal, performance, limits, altitude_ft, policy, cell_m=1000, effort=effort
    )
    return Case(scene, request, drift)


@cache
def planner() -> FlightPlanner:
    """Its workspace is written to beforehand, so that no page of it passes for growth."""
    size = FlightPlanner.bytes_needed(CAPACITY, "thorough")
    return FlightPlanner(CAPACITY, "thorough", workspace=np.ones(size, np.uint8))


def planned(case: Case):
    mission = Mission(case.request, Forecast(case.scene.weather, case.drift))
    return planner().plan(mission, budget=BUDGETS[case.request.effort])


def outcome_of(seed: int, seconds: Counter) -> str:
    case, making_s = timed(case_of, seed)
    plan, planning_s = timed(planned, case)
    seconds.update(making=making_s, planning=planning_s)
    if not plan.best:
        return "none"
    fixes = [(leg.lat_deg, leg.lon_deg) for leg in plan.best.legs]
    broken, verifying_s = timed(faults, fixes, case.request, case.scene.storms, case.drift)
    seconds.update(verifying=verifying_s)
    if broken:
        print(f"seed {seed} breaks {', '.join(broken)}: {fixes}", flush=True)
    return "illegal" if broken else "found"


def resident_pages() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1])


def main(count: int = 100_000, first_seed: int = 0) -> str | None:
    """Returns what is wrong, if anything is."""
    for index in range(SCENES):  # all are in memory before the first reading
        scene_of(index)
    outcomes, seconds, pages = Counter(), Counter(), []
    print("flights    found    none  illegal  memory over the first reading")
    for seeds in np.array_split(first_seed + np.arange(count), min(10, count)):
        outcomes.update(outcome_of(int(seed), seconds) for seed in seeds)
        pages.append(resident_pages())
        print(
            f"{sum(outcomes.values()):7,}  {outcomes['found']:7,}  {outcomes['none']:6,}"
            f"  {outcomes['illegal']:7,}  {pages[-1] / pages[0]:.4f}",
            flush=True,
        )
    print("mean ms:", ", ".join(f"{name} {1000 * x / count:.2f}" for name, x in seconds.items()))
    if outcomes["illegal"]:
        return f"illegal routes: {outcomes['illegal']:,}"
    if max(pages) > MOST_GROWTH * pages[0]:
        return f"resident memory grows to over {MOST_GROWTH} times its first reading"
    return None if outcomes["found"] else "no route is found, so none is verified"


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
