"""Score the small effort and the C library's small preset on the test sets of real storms.

Run from the root of the repository as: python -m benchmarks.small_preset FOLDER

FOLDER holds the problems and their scoring scripts, which are kept outside the repository. Those
scripts have no setting for the small effort, so this one hands them its own planners. The figures
are in docs/c-library.md.
"""

import importlib
import math
import sys
from functools import partial

import numpy as np

from fms_planner.aircraft import TurnPerformance
from fms_planner.mission import Drift
from fms_planner.units import KNOT_M_S
from tests.c_library.binding import Aircraft, End, Planner, fixes_of, frame_of, library
from tests.c_library.cases import Case

LEVEL_DBZ = [18, 30, 41, 46, 50, 57]
ROOM_KM = 20
# The harness measures on the earth, and the radar's plane is off by up to 0.1 % at its corners.
SLACK_DEG, STRETCH = 0.06, 1.001


def window_round(flight, levels, drift_m_s):
    """128 cells across, of the fewest whole kilometres that hold both ends with room to spare.

    Each takes the highest level among the radar's cells in it.
    """
    ends_km = np.array([(end.at.y_m, end.at.x_m) for end in (flight.start, flight.goal)]) / 1000
    cell_km = math.ceil((np.ptp(ends_km, axis=0).max() + 2 * ROOM_KM) / 128)
    side_km = 128 * cell_km
    corner_km = np.clip(ends_km.mean(axis=0) - side_km / 2, 0, len(levels) - side_km)
    south, west = corner_km.astype(int)
    window = levels[south : south + side_km, west : west + side_km]
    cells = window.reshape(128, cell_km, 128, cell_km).max(axis=(1, 3))
    return frame_of(cells, 1000 * cell_km, (1000 * west, 1000 * south), drift_m_s=drift_m_s)


def plan_in_c(flown, planner, given):
    """On the radar's own plane, whose cells are 1 km."""
    dbz, plane, _ = flown.radar(given.scene)

    def course_rad(lon_deg, lat_deg, true_deg):
        ahead = plane(*flown.GEOD.fwd(lon_deg, lat_deg, true_deg, 10)[:2])
        return math.atan2(*np.subtract(ahead, plane(lon_deg, lat_deg)))

    def end(lat_deg, lon_deg, course_deg, tolerance_deg):
        cone = (
            course_rad(lon_deg, lat_deg, course_deg or 0),
            math.radians(tolerance_deg - SLACK_DEG),
        )
        return End(plane(lon_deg, lat_deg), course_deg is not None, *cone)

    jet, flight = TurnPerformance(**given.performance), library().fms_default_flight()
    angles_rad = np.radians([jet.bank_deg, jet.turn_rate_deg_s or 0])
    flight.aircraft = Aircraft(
        jet.tas_kt * KNOT_M_S, *angles_rad, jet.roll_in_s, jet.wind_kt * KNOT_M_S
    )
    flight.start, flight.goal = end(*given.start), end(*given.goal)
    flight.max_turn_rad = math.radians(given.max_turn_deg - SLACK_DEG)
    flight.min_leg_m, flight.max_legs = STRETCH * given.min_leg_m, given.max_links
    drift_m_s = Drift(*given.drift or (0, 0)).velocity_m_s
    frame = window_round(flight, np.digitize(dbz, LEVEL_DBZ), drift_m_s)
    route = planner.plan(Case(frame, library().fms_default_policy(), flight))[1]
    if not route.leg_count:
        return None
    return np.transpose(plane(*fixes_of(route).T, inverse=True)[::-1])


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])
    judge, flights, flown = map(importlib.import_module, ("judge", "flights", "flown"))
    print("The figures in brackets are the harnesses' targets for other efforts.")
    judge.TARGETS["small"] = judge.TARGETS["fast"]
    sys.argv[1:] = ["--effort", "small"]
    judge.main()
    planners = {
        "plan_flight and plan_mission, at small effort": partial(flights.plan, effort="small"),
        "The C library's small preset": partial(plan_in_c, flown, Planner()),
    }
    for title, flights.plan in planners.items():
        print(title)
        for kind in flights.TARGETS:
            sys.argv[1:] = [kind]
            flights.main()
