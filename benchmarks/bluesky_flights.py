"""Fly our scenario files in the BlueSky simulator, and compare its tracks with our verdicts.

Needs the `bluesky` and `test` extras. Run from the project's folder as:
python -m benchmarks.bluesky_flights [ROUTES]
"""

import contextlib
import io
import sys
import tempfile
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

import bluesky
import numpy as np
import shapely

from arinc_io import FlightData, write_plan
from arinc_io.wgs84 import Position
from fms_planner.aircraft import TurnPerformance
from fms_planner.aircraft.airspeed import cas_from_tas_kt
from fms_planner.conformance import Criteria, check_route
from fms_planner.earth.geodesy import to_local
from fms_planner.flight import plan_flight, write_flight
from fms_planner.testing.shapes import walked
from tests.support import pilot
from tests.support.written import seeded_flight

TARGET_M = 185.2
STEP_S = 0.1


def start_simulator(folder):
    """With no network and no plugin: the stock settings load a live data feed."""
    stock = Path(bluesky.__file__).with_name("resources") / "default.cfg"
    settings = folder / "settings.cfg"
    settings.write_text(f"{stock.read_text()}\nenabled_plugins = []\nsimdt = {STEP_S}\n")
    bluesky.init(mode="sim", detached=True, configfile=str(settings), workdir=str(folder))


def fly(scenarios, seconds):
    """Each aircraft's track, up to where it passes its last waypoint."""
    bluesky.sim.reset()
    for text in scenarios:
        for line in text.splitlines():
            bluesky.stack.stack(line.partition(">")[2])
    bluesky.sim.op()
    tracks = [[] for _ in scenarios]
    for step in range(int(seconds / STEP_S)):
        bluesky.sim.step()
        for index in np.flatnonzero(bluesky.traf.swlnav) if step % 5 == 0 else ():
            tracks[index].append((bluesky.traf.lat[index], bluesky.traf.lon[index]))
    return [np.array(track) for track in tracks]


def local_m(centre, track_deg):
    return np.column_stack(to_local(Position(*centre), *np.transpose(track_deg)))


def calm_plans():
    """Airliners in still air that roll at once, which is how BlueSky flies."""
    for seed in count():
        weather, request = seeded_flight(seed)
        if request.performance.tas_kt > 260:
            calm = replace(request.performance, wind_kt=0)
            limits = calm.limits(max_turn_deg=request.limits.max_turn_deg, max_links=6)
            plan = plan_flight(
                weather, replace(request, performance=replace(calm, roll_in_s=0), limits=limits)
            )
            if plan.best and plan.best.links > 1:
                yield plan


def planned_routes(folder, wanted):
    plans, scenarios = list(islice(calm_plans(), wanted)), []
    for number, plan in enumerate(plans):
        write_flight(folder / "route.scn", plan, callsign=f"AC{number}")
        scenarios.append((folder / "route.scn").read_text())
    strays_m, storms_m, arrived = [], [], 0
    for plan, track in zip(
        plans, fly(scenarios, max(p.best.time_s for p in plans) + 60), strict=True
    ):
        goal = plan.request.goal.position
        # BlueSky is not told of the course onward from the goal, so it flies right to the fix.
        predicted = np.vstack(
            [plan.best.path.track_deg[: -len(plan.best.path.turns[-1].track_deg)], goal]
        )
        points_m = local_m(goal, track)
        points_m = points_m[: np.hypot(*points_m.T).argmin()]
        arrived += np.hypot(*points_m[-1]) < TARGET_M
        line = shapely.LineString(local_m(goal, predicted))
        strays_m.append(shapely.distance(line, shapely.points(points_m)).max())
        storms_m.append(pilot.nearest_m(track, pilot.bin_points(plan.weather, 41)).min())
    print(f"{len(plans)} planned routes, of which {arrived} reached the goal")
    print(f"  within 0.1 NM of the predicted path: {np.sum(np.less(strays_m, TARGET_M))}")
    print(f"  furthest from it: median {np.median(strays_m):.0f} m, most {max(strays_m):.0f} m")
    print(f"  nearest to a cell of level 3 or more: {min(storms_m):.0f} m")


def u_turns(folder):
    """Two right angles, with a leg between them that is a share of what they need."""
    flying = TurnPerformance(280, 25)
    flight = FlightData(
        cas_kt=cas_from_tas_kt(280, 8000), bank_deg=25, turn_radius_m=flying.radius_m
    )
    shares, routes, scenarios = (1.2, 1.02, 0.98, 0.9, 0.75, 0.6), [], []
    for number, share in enumerate(shares):
        legs = walked(Position(35, -97), 0, [20_000, 2 * flying.radius_m * share, 60_000], [90, 90])
        routes.append([replace(leg, altitude_ft=8000) for leg in legs])
        write_plan(folder / "route.scn", routes[-1], flight=replace(flight, callsign=f"U{number}"))
        scenarios.append((folder / "route.scn").read_text())
    print("U-turns: share of the length needed, our verdict, our shortfall, BlueSky's overshoot")
    for share, legs, track in zip(shares, routes, fly(scenarios, 600), strict=True):
        check = check_route(legs, Criteria(tas_kt=280, bank_deg=25))
        onward = local_m(legs[2].position, [legs[3].position])[0]
        outward = np.array([-onward[1], onward[0]]) / np.hypot(*onward)
        overshoot_m = (local_m(legs[2].position, track) @ outward).max()
        shortfall_m = max(-check.path.legs[1].margin_m, 0)
        print(f"  {share:4.2f}  {check.verdict}  {shortfall_m:5.0f} m  {overshoot_m:5.0f} m")


def main(wanted):
    with tempfile.TemporaryDirectory() as name:
        with contextlib.redirect_stdout(io.StringIO()):
            start_simulator(Path(name))
        planned_routes(Path(name), wanted)
        u_turns(Path(name))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 60)
