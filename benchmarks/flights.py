"""Measure whole flights at each effort, in still and moving storms, and with a required time.

Run from the root of the repository as: python -m benchmarks.flights [FLIGHTS]

The storms are synthetic. It needs the `test` extra. The figures are in docs/performance.md.
"""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.suite import timed
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from tests.support.written import seeded_flight

EFFORTS = ("fast", "normal", "thorough")
TIME_SHARES = {"early": 0.5, "by speed": 1.1, "by length": 1.4, "late": 10}  # of the plain flight's


def mission(seed, effort="normal", *, moves=False):
    weather, request = seeded_flight(seed)
    motion = Drift(seed * 47 % 360, 15) if moves else None
    return Mission(replace(request, effort=effort, cell_m=None), Forecast(weather, motion))


def compare_efforts(flights):
    plain_s = None
    for moves in (False, True):
        runs = [
            [timed(plan_mission, mission(seed, effort, moves=moves)) for effort in EFFORTS]
            for seed in range(flights)
        ]
        costs = np.array([[x.best.cost if x.best else np.inf for x, _ in row] for row in runs])
        times_s = np.array([[seconds for _, seconds in row] for row in runs])
        plain_s = times_s[:, 1] if plain_s is None else plain_s
        for column, effort in enumerate(EFFORTS):
            found = np.isfinite(costs[:, column])
            gaps = costs[found, column] / costs[found].min(axis=1) - 1
            print(
                f"{'moving' if moves else 'still':6} {effort:8}  found {found.sum():3}  "
                f"gap: mean {gaps.mean():.2%}, 95th percentile {np.percentile(gaps, 95):.1%}  "
                f"time over still and normal {np.median(times_s[:, column] / plain_s):.2f}  "
                f"units {np.median([row[column][0].work for row in runs]):,.0f}"
            )


def compare_arrival_times(flights):
    rows = {name: [] for name in TIME_SHARES}
    for plain in map(mission, range(flights)):
        plan, plain_s = timed(plan_mission, plain)
        tas_kt = plain.request.performance.tas_kt
        speeds = {"min_tas_kt": 0.85 * tas_kt, "max_tas_kt": tas_kt}
        for name, share in TIME_SHARES.items() if plan.best else ():
            required = replace(plain, arrival_s=min(share * plan.best.time_s, 86_400), **speeds)
            answer, seconds = timed(plan_mission, required)
            rows[name].append((bool(answer.best), answer.work / plan.work, seconds / plain_s))
    for name, row in rows.items():
        met, work, time = np.transpose(row)
        print(
            f"{name:9}  met {met.sum():.0f} of {len(met)}  over the plain plan: work at most "
            f"{work.max():.1f}, time {np.median(time):.1f} in the median, at most {time.max():.1f}"
        )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    compare_efforts(count)
    compare_arrival_times(count)
