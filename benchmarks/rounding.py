"""Measure what each file format's rounding adds to a route's cost, and test every file.

Run from the root of the repository as: python -m benchmarks.rounding [PLANS]

Seeded plans are written in every format, read back, and tested by an independent verifier. It needs
the `test` extra, and no data. The figures are in docs/flight-plans.md.
"""

import sys
import tempfile
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from fms_planner.flight import plan_flight, write_flight
from tests.support.written import GROUPS, assert_file_is_flyable, seeded_flight


def main(wanted):
    extra_costs = {group: [] for group in GROUPS}
    path = Path(tempfile.mkdtemp()) / "plan"
    flights = (seeded_flight(seed) for seed in count())
    solvable = (flight for flight in flights if plan_flight(*flight).best)
    for _, (weather, request) in zip(range(wanted), solvable, strict=False):
        for group, (formats, options) in GROUPS.items():
            plan = plan_flight(weather, replace(request, formats=formats, **options))
            extra_costs[group].append(plan.extra_cost if plan.best else np.nan)
            for name in formats if plan.best else ():
                write_flight(path, plan, format=name)
                assert_file_is_flyable(path, name, plan)
    print(f"{wanted} plans, and every file passed")
    for group, costs in extra_costs.items():
        median, high, most = np.nanpercentile(costs, [50, 95, 100])
        print(
            f"{group:10} refused {np.isnan(costs).sum():3}   extra cost: median {median:.2%}, "
            f"95th percentile {high:.2%}, most {most:.2%}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
