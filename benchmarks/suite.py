"""What the benchmarks share: seeded synthetic problems, a timer, and the paths of real data."""

import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from pyproj import Geod

from fms_planner import CostMap, Endpoint, TurnLimits
from fms_planner.aircraft import load_aircraft
from fms_planner.flight import Fix, FlightRequest
from fms_planner.weather import synthetic_storms
from fms_planner.weather.policy import PRESETS
from fms_planner.weather.quantities import QUANTITIES

Result = TypeVar("Result")

REAL = Path(os.environ.get("FMS_PLANNER_DATA", Path(__file__).parents[2] / "shared" / "data"))
MOSAIC = REAL / "weather/mrms/MRMS_MergedReflectivityQCComposite_00.50_20220704-110040.grib2"

CENTRE = (35.0, -97.0)
EARTH = Geod(ellps="WGS84")

# θmax, Lmin in km, K, and the tolerances of the two cones.
_RULES = [(30, 5, 5, 10, 30), (30, 5, 8, 30, 30), (60, 3, 7, 45, 20), (45, 10, 5, 2, 2)]


class Problem(NamedTuple):
    costs: CostMap
    start: Endpoint
    goal: Endpoint
    limits: TurnLimits


class StormyFlight(NamedTuple):
    dbz: np.ndarray  # 400 x 400 bins of 1 km about CENTRE
    ends_m: np.ndarray  # the start and the goal, east and north of CENTRE
    request: FlightRequest


def timed(call: Callable[..., Result], *arguments: object) -> tuple[Result, float]:
    began = time.perf_counter()
    result = call(*arguments)
    return result, time.perf_counter() - began


def weights_of(dbz: np.ndarray, preset: str = "paper") -> np.ndarray:
    return np.array(PRESETS[preset], float)[np.digitize(dbz, QUANTITIES["dbz"].level_bounds)]


def storm_map(seed: int, preset: str = "paper") -> np.ndarray:
    """128 x 128 cells of 1 km."""
    return weights_of(synthetic_storms((0, 0), seed).values[136:264, 136:264], preset)


def crossing(weights: np.ndarray, rng: np.random.Generator, rules: tuple[int, ...]) -> Problem:
    """Between two distant points outside the storms, with cones roughly along the way."""
    turn_deg, leg_km, links, start_deg, goal_deg = rules
    size = len(weights)
    pairs = rng.uniform(0.05 * size, 0.95 * size, (1000, 2, 2))
    a, b = next(
        (a, b)
        for a, b in pairs
        if math.dist(a, b) > 0.6 * size and all(weights[int(y), int(x)] <= 3 for x, y in (a, b))
    )
    first_deg, last_deg = math.degrees(math.atan2(*(b - a))) + rng.uniform(-30, 30, 2)
    return Problem(
        CostMap(weights, 1000),
        Endpoint(*a * 1000, first_deg, start_deg),
        Endpoint(*b * 1000, last_deg, goal_deg),
        TurnLimits(turn_deg, leg_km * 1000, links),
    )


def problems(count: int = 100) -> list[Problem]:
    rng = np.random.default_rng(2006)
    maps = [storm_map(seed, ("paper", "default")[seed % 2]) for seed in range(25)]
    return [crossing(maps[i % len(maps)], rng, _RULES[i % len(_RULES)]) for i in range(count)]


def travelled(centre: tuple[float, float], east_m: float, north_m: float) -> tuple[float, float]:
    """The position of a point on the azimuthal equidistant plane of the centre."""
    azimuth_deg = math.degrees(math.atan2(east_m, north_m))
    lon_deg, lat_deg, _ = EARTH.fwd(*centre[::-1], azimuth_deg, math.hypot(east_m, north_m))
    return lat_deg, lon_deg


def stormy_flight(seed: int, max_turn_deg: float) -> StormyFlight:
    """A 737 at 8,000 ft, with no cones, over 90 to 110 km of which some lie in level 3 or more."""
    rng = np.random.default_rng(seed)
    jet = load_aircraft("b738").performance(8000)
    while True:
        course_rad, half_m = rng.uniform(0, math.tau), rng.uniform(45_000, 55_000)
        ends_m = np.outer((-half_m, half_m), (math.sin(course_rad), math.cos(course_rad)))
        ends = [travelled(CENTRE, *end_m) for end_m in ends_m]
        dbz = synthetic_storms(CENTRE, int(rng.integers(2**31)), keep_clear=ends).values
        cols, rows = (np.linspace(*ends_m, 200) // 1000 + len(dbz) // 2).astype(int).T
        if np.isinf(weights_of(dbz[rows, cols], "default")).any():
            limits = jet.limits(max_turn_deg=max_turn_deg, leg_floor_m=5000)
            request = FlightRequest(Fix(*ends[0]), Fix(*ends[1]), jet, limits, 8000)
            return StormyFlight(dbz, ends_m, request)
