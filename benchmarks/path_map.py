"""Compare a query of the Optimal Path Map with a fresh plan, in time and in the route's cost.

Run from the root of the repository as: python -m benchmarks.path_map

It needs no data. The figures are in docs/performance.md.
"""

from dataclasses import replace

import numpy as np

from benchmarks.suite import problems, timed
from fms_planner import Capacity, Planner


def main() -> None:
    mapper, fresh = Planner(Capacity(128, 128, 8)), Planner(Capacity(128, 128, 8))
    sweeps, queries, gaps, planned = [], [], [], 0
    for costs, start, goal, limits in problems(40):
        paths, sweep_s = timed(mapper.path_map, costs, start, limits)
        goals = [replace(goal, x_m=goal.x_m + east_m) for east_m in range(-6000, 6001, 3000)]
        answers = [timed(paths.query, other) for other in goals]
        for other, (route, query_s) in zip(goals, answers, strict=True):
            plan, plan_s = timed(fresh.plan, costs, start, other, limits)
            if plan.best:
                planned += 1
                sweeps.append(sweep_s / plan_s)
                queries.append(plan_s / query_s)
                gaps += [route.cost / plan.best.cost - 1] if route else []
    print(
        f"the sweep takes {np.median(sweeps):.1f} plans; a query 1/{np.median(queries):.0f} of one"
    )
    print(
        f"answered {len(gaps)} of {planned}; cost above the plan's: "
        f"median {np.median(gaps):.1%}, mean {np.mean(gaps):.1%}"
    )


if __name__ == "__main__":
    main()
