"""Measure how the planar search's time and memory grow with the map and with the number of legs.

Run from the root of the repository as: python -m benchmarks.scaling

The figures, in docs/performance.md, are ratios to a base case. The cases on real radar run only if
the folder FMS_PLANNER_DATA exists, and its files are not in the repository.
"""

from dataclasses import replace

import numpy as np

from benchmarks.suite import REAL, Problem, crossing, storm_map, timed, weights_of
from fms_planner import Capacity, CostMap, Planner

RULES = (30, 5, 8, 30, 30)


def measure(groups: dict[str, list[Problem]]) -> None:
    """Case by case across the groups; the first group is the yardstick."""
    planners = {
        name: Planner(Capacity(*cases[0].costs.weights.shape, cases[0].limits.max_links))
        for name, cases in groups.items()
    }
    for name, planner in planners.items():
        planner.plan(*groups[name][0])  # touches the workspace's pages
    runs = [
        [timed(planners[name].plan, *case) for name, case in zip(groups, cases, strict=True)]
        for cases in zip(*groups.values(), strict=True)
    ]
    seconds = np.median([[spent for _, spent in row] for row in runs], axis=0)
    first = next(iter(planners.values()))
    print("case            found  time  memory  MiB")
    for index, (name, planner) in enumerate(planners.items()):
        found = sum(row[index][0].best is not None for row in runs)
        size = planner.workspace_bytes
        print(
            f"{name:14} {found:3}/{len(runs)} {seconds[index] / seconds[0]:5.1f}"
            f" {size / first.workspace_bytes:7.1f} {size / 2**20:4.0f}"
        )
    print()


def finer(problem: Problem, factor: int) -> Problem:
    weights = problem.costs.weights.repeat(factor, axis=0).repeat(factor, axis=1)
    return problem._replace(costs=CostMap(weights, 1000 / factor))


def with_links(problem: Problem, links: int) -> Problem:
    return problem._replace(limits=replace(problem.limits, max_links=links))


def real_scenes(pattern: str, rng: np.random.Generator) -> list[Problem]:
    maps = [weights_of(np.load(path)["dbz"]) for path in sorted(REAL.glob(f"grids/{pattern}.npz"))]
    return [crossing(maps[index % len(maps)], rng, RULES) for index in range(16)]


def main() -> None:
    rng = np.random.default_rng(1)
    base = [crossing(storm_map(seed), rng, RULES) for seed in range(16)]
    measure({f"{128 * n} x {128 * n}": [finer(p, n) for p in base] for n in (1, 2, 4, 6, 10)})
    measure({f"K = {k}": [with_links(p, k) for p in base] for k in (8, 4, 12, 16)})
    if REAL.is_dir():
        measure(
            {"real 128": real_scenes("mrms_*", rng), "real 768": real_scenes("large_mrms*", rng)}
        )


if __name__ == "__main__":
    main()
