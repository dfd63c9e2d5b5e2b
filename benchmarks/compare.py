"""Compare the planar search at each effort with the paper's search, on synthetic storms.

Run from the root of the repository as: python -m benchmarks.compare [PROBLEMS]

It needs no data. The figures are in docs/performance.md.
"""

import sys

import numpy as np

from benchmarks.suite import problems, timed
from fms_planner import Capacity, Planner


def main(count: int = 100) -> None:
    capacity = Capacity(128, 128, 8)
    planners = {effort: Planner(capacity, effort) for effort in ("fast", "normal", "thorough")}
    planners["action-grid"] = Planner(capacity, method="action-grid")
    seconds, costs, turns = ({name: [] for name in planners} for _ in range(3))
    for problem in problems(count):  # in turn, so that the ratios survive a noisy machine
        for name, planner in planners.items():
            plan, spent = timed(planner.plan, *problem)
            seconds[name].append(spent)
            costs[name].append(plan.best.cost if plan.best else np.inf)
            turns[name] += [plan.best.links - 1] if plan.best else []

    least = np.min(list(costs.values()), axis=0)
    print("search        found  gap mean    p95  turns  median ms  speed over action-grid")
    for name, spent in seconds.items():
        found = np.isfinite(costs[name])
        gaps = np.array(costs[name])[found] / least[found] - 1
        ratio = np.median(np.divide(seconds["action-grid"], spent))
        print(
            f"{name:13} {found.sum():5}  {gaps.mean():8.2%} {np.percentile(gaps, 95):6.1%}"
            f"  {np.mean(turns[name]):5.1f}  {1000 * np.median(spent):9.2f}  {ratio:8.1f}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
