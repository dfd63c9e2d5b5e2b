"""Count how many random requests have no route, and how many get a proof or looser limits.

Run from the root of the repository as:
python -m benchmarks.no_route FOLDER [REQUESTS] [--brute-force]

FOLDER holds radar grids as .npz files with `dbz`, `cell_km`, `lat0` and `lon0`. With --brute-force,
each set of looser limits is compared with the least that has a route. It needs the `test` extra.
The figures in docs/no-route.md are for real grids, which are not in the repository.
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.suite import timed
from fms_planner.aircraft import load_aircraft
from fms_planner.flight import Fix, FlightRequest, plan_flight
from fms_planner.flight.planner import solved
from fms_planner.flight.problem import Problem
from fms_planner.flight.relaxation import Ladder, link_counts
from fms_planner.weather import read_weather
from tests.support import pilot

AIRCRAFT = [("b738", 8000), ("b738", 16_000), ("a320", 5000), ("tbm9", 12_000), ("c172", 4500)]


def scenes_in(folder):
    for path in sorted(Path(folder).glob("*.npz")):
        with np.load(path) as grid:
            if grid["dbz"].ndim == 2:
                yield read_weather(path), (float(grid["lat0"]), float(grid["lon0"]))


def random_request(seed, centre):
    """The ends are 15 to 55 km to either side of the centre, on courses within 90° of the way."""
    rng = np.random.default_rng(seed)
    name, altitude_ft = AIRCRAFT[rng.integers(len(AIRCRAFT))]
    profile, way_deg = load_aircraft(name), rng.uniform(0, 360)
    ends = [
        Fix(
            *pilot.walk(centre, way_deg + side_deg + rng.uniform(-40, 40), rng.uniform(15e3, 55e3)),
            course_deg=(way_deg + rng.uniform(-90, 90)) % 360,
        )
        for side_deg in (180, 0)
    ]
    performance = profile.performance(altitude_ft)
    limits = performance.limits(max_turn_deg=profile.max_turn_deg, leg_floor_m=profile.leg_floor_m)
    return FlightRequest(*ends, performance, limits, altitude_ft)


def outcome_of(plan):
    if plan.proof:
        return "proved: an end is inside" if plan.proof.is_inside else "proved: walled in"
    return "relaxed" if plan.relaxation else "route" if plan.best else "no help"


def against_brute_force(problem, relaxation):
    """Whether it is the least rung with a route, loosens as few limits, and by what factor more."""
    ladder = Ladder(problem, link_counts(problem.mission.request.limits)[-1])
    least = next(rung for rung in ladder.rungs if solved(problem.under(rung)).best)
    (count, factor), (least_count, least_factor) = map(ladder.size, (relaxation, least))
    return (
        (count, factor) == (least_count, least_factor),
        count == least_count,
        factor / least_factor,
    )


def main(folder, count=400, *, brute_force=False):
    scenes, extras, gaps = list(scenes_in(folder)), {}, []
    for seed in range(int(count)):
        weather, centre = scenes[seed % len(scenes)]
        request = random_request(seed, centre)
        plan, seconds = timed(plan_flight, weather, request)
        plain, plain_s = timed(solved, problem := Problem.still(weather, request))
        row = plan.work / plain.work - 1, seconds, plain_s
        extras.setdefault(outcome_of(plan), []).append(row)
        if brute_force and plan.relaxation:
            gaps.append(against_brute_force(problem, plan.relaxation))
    for outcome, rows in sorted(extras.items()):
        work, seconds, plain_s = np.transpose(rows)
        print(
            f"{outcome:25} {len(rows):4}  extra work over the plain plan's: median "
            f"{np.median(work):.2f}, most {work.max():.2f}  median time "
            f"{1e3 * np.median(seconds):.0f} ms, plain {1e3 * np.median(plain_s):.0f} ms"
        )
    if gaps:
        is_least, is_as_few, factors = np.transpose(gaps)
        print(
            f"of {len(gaps)} relaxations, {is_least.sum():.0f} are the least and "
            f"{is_as_few.sum():.0f} loosen as few limits; factor over the least: "
            f"mean {factors.mean():.3f}, most {factors.max():.2f}"
        )


if __name__ == "__main__":
    words = [word for word in sys.argv[1:] if word != "--brute-force"]
    if not 1 <= len(words) <= 2:
        sys.exit(__doc__)
    main(*words, brute_force="--brute-force" in sys.argv)
