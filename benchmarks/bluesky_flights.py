"""Fly our scenario files in the BlueSky simulator, and compare its tracks with our expected paths.

Run from the root of the repository as: python -m benchmarks.bluesky_flights [FLIGHTS [FIRST_SEED]]

It needs the `bluesky` and `test` extras. The figures in docs/checking.md also need the radar scenes
grids/large_*.npz in the folder FMS_PLANNER_DATA, which are not in the repository. Without them the
storms are synthetic.
"""

import contextlib
import io
import re
import sys
import tempfile
from dataclasses import replace
from functools import cache
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

import bluesky
import numpy as np
import shapely

from arinc_io import FlightData, write_plan
from arinc_io.wgs84 import Position
from benchmarks.suite import REAL
from fms_planner.aircraft import TurnPerformance
from fms_planner.aircraft.airspeed import cas_from_tas_kt
from fms_planner.aircraft.handling import Handling
from fms_planner.conformance import Criteria, check_route
from fms_planner.earth.geodesy import to_local
from fms_planner.flight import Fix, FlightRequest, write_flight
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from fms_planner.testing.shapes import walked
from fms_planner.units import KNOT_M_S
from fms_planner.weather import read_weather, synthetic_storms, winds_from_arrays
from tests.support import pilot

TARGET_M = 92.6  # 0.05 NM
STEP_S = 0.05  # BlueSky's own default
FIRST_SEED = 70_000
SCENES = sorted((REAL / "grids").glob("large_*.npz"))
# Each profile at its usual altitude and at another, and the length of its flights.
FLEET = [
    ("b738", (10_000, 35_000), 150_000),
    ("a320", (10_000, 24_000), 150_000),
    ("b77w", (10_000, 33_000), 150_000),
    ("tbm9", (18_000, 8000), 110_000),
    ("c172", (4500, 9000), 50_000),
]
MARGINS_M = {41: 2000, 46: 4000}  # from so many dBZ


class Group(NamedTuple):
    """Flights that share one simulation, and so one wind."""

    name: str
    wind: Drift
    climb_ft: float = 0
    has_field: bool = False  # then each has its own wind, and flies alone


GROUPS = [
    Group("calm", Drift(0, 0)),
    Group("wind 250/40", Drift(250, 40)),
    Group("wind 020/70", Drift(20, 70)),
    Group("climb, wind 140/30", Drift(140, 30), climb_ft=4000),
    Group("wind field, alone", Drift(300, 35), has_field=True),
]


class Outcome(NamedTuple):
    profile: str
    stray_m: float  # the furthest from the expected path
    has_arrived: bool
    spare_m: float  # beyond the margins, at the nearest
    speed_error_kt: float  # the largest, from the scenario's calibrated airspeed
    guides: int


def start_simulator(folder):
    """With no network and no plugin: the stock settings load a live data feed."""
    stock = Path(bluesky.__file__).with_name("resources") / "default.cfg"
    settings = folder / "settings.cfg"
    settings.write_text(f"{stock.read_text()}\nenabled_plugins = []\nsimdt = {STEP_S}\n")
    bluesky.init(mode="sim", detached=True, configfile=str(settings), workdir=str(folder))


def fly(scenarios, seconds):
    """Each aircraft's track and calibrated airspeeds, up to where it passes its last waypoint."""
    with contextlib.redirect_stdout(io.StringIO()):
        bluesky.sim.reset()
    for text in scenarios:
        for line in text.splitlines():
            bluesky.stack.stack(line.partition(">")[2])
    bluesky.sim.op()
    traffic, states = bluesky.traf, [[] for _ in scenarios]
    for step in range(int(seconds / STEP_S)):
        bluesky.sim.step()
        if not traffic.swlnav.any():
            break
        for index in np.flatnonzero(traffic.swlnav) if step % 5 == 0 else ():
            states[index].append((traffic.lat[index], traffic.lon[index], traffic.cas[index]))
    return [(rows[:, :2], rows[:, 2] / KNOT_M_S) for rows in map(np.array, states)]


def local_m(centre, track_deg):
    return np.column_stack(to_local(Position(*centre), *np.transpose(track_deg)))


@cache
def scene(number):
    """Storms, and the corners of the bins that have a margin, by their least dBZ."""
    if SCENES:
        weather = read_weather(SCENES[number % len(SCENES)])
    else:
        weather = synthetic_storms((35, -97), number)
    corners = {dbz: pilot.bin_points(weather, dbz, (0, 1)) for dbz in MARGINS_M}
    return weather, {
        dbz: x.reshape(4, -1, 2)[[0, 1, 3, 2]].swapaxes(0, 1) for dbz, x in corners.items()
    }


def clearance_m(track_deg, bins_deg):
    centre = track_deg[len(track_deg) // 2]
    bins = shapely.polygons(local_m(centre, bins_deg.reshape(-1, 2)).reshape(-1, 4, 2))
    track = shapely.LineString(local_m(centre, track_deg))
    return shapely.STRtree(bins).query_nearest(track, return_distance=True)[1].min(initial=np.inf)


def mission(seed, group):
    """Across a storm, from a course up to 60 degrees off; one in five from any course at all."""
    rng = np.random.default_rng(seed)
    name, altitudes_ft, length_m = FLEET[seed % len(FLEET)]
    altitude_ft, handling = int(rng.choice(altitudes_ft)), Handling(aircraft=name)
    weather, storms = scene(seed % 3)
    middle, course_deg = rng.choice(storms[41])[0], rng.uniform(0, 360)
    off_deg, tolerance_deg = (180, 180) if rng.random() < 0.2 else (60, 30)
    start, goal = (pilot.walk(middle, course_deg, sign * length_m / 2) for sign in (-1, 1))
    present_deg, onward_deg = (course_deg + rng.uniform(-1, 1, 2) * (off_deg, 40)) % 360
    performance = handling.at(altitude_ft)
    request = FlightRequest(
        Fix(*start, course_deg=present_deg, tolerance_deg=tolerance_deg),
        Fix(*goal, course_deg=onward_deg if rng.random() < 0.5 else None, tolerance_deg=30),
        performance,
        handling.turn_limits(performance),
        altitude_ft,
        formats=["bluesky"],
        aircraft_type=handling.profile.designator,
    )
    fields = {"from_altitude_ft": altitude_ft - group.climb_ft} if group.climb_ft else {}
    wind = field_about(group.wind, start, altitude_ft) if group.has_field else group.wind
    return Mission(request, Forecast(weather), handling=handling, wind=wind, **fields)


def field_about(wind, centre, altitude_ft):
    """One that veers and weakens from place to place."""
    lat_deg, lon_deg = (x + np.linspace(-6, 6, 49) for x in centre)
    north, east = np.meshgrid(lat_deg, lon_deg, indexing="ij")
    from_rad = np.radians(wind.from_deg + 40 * np.sin(2 * north))
    speed_m_s = wind.speed_kt * KNOT_M_S * (0.75 + 0.25 * np.sin(3 * east))
    parts = [-speed_m_s * np.sin(from_rad)], [-speed_m_s * np.cos(from_rad)]
    return winds_from_arrays(lat_deg, lon_deg, [altitude_ft], *parts)


def plans_of(group, first_seed, each):
    """That many of each profile. Seeds with no route, as from inside a storm, are passed over."""
    for offset in range(len(FLEET)):
        seeds = count(first_seed + offset, len(FLEET))
        planned = ((seed, plan_mission(mission(seed, group))) for seed in seeds)
        yield from islice(((seed, plan) for seed, plan in planned if plan.best), each)


def outcome(seed, plan, scenario, track_deg, speeds_kt):
    expected_deg, storms = plan.best.expected_track_deg, scene(seed % 3)[1]
    points_m, line_m = (local_m(expected_deg[-1], x) for x in (track_deg, expected_deg))
    ends_deg = [expected_deg[-1], plan.request.goal.position]  # a slight turn there is not flown
    return Outcome(
        FLEET[seed % len(FLEET)][0],
        shapely.distance(shapely.LineString(line_m), shapely.points(points_m)).max(),
        pilot.nearest_m(track_deg[-1:], ends_deg)[0] < 2 * TARGET_M,
        min(clearance_m(track_deg, storms[dbz]) - x for dbz, x in MARGINS_M.items()),
        np.abs(speeds_kt - float(re.search("CRE .*,(.*)", scenario)[1])).max(),
        len(re.findall(r"ADDWPT \w+,-?\d", scenario)) - plan.best.links,
    )


def flown(folder, cases):
    """All in one simulation."""
    scenarios = []
    for seed, plan in cases:
        write_flight(folder / "route.scn", plan, callsign=f"AC{seed % 100_000}")
        scenarios.append((folder / "route.scn").read_text())
    states = fly(scenarios, 1.3 * max(plan.best.time_s for _, plan in cases) + 120)
    return [outcome(*x, text, *y) for x, text, y in zip(cases, scenarios, states, strict=True)]


def report(name, outcomes):
    _, strays_m, arrived, spares_m, errors_kt, guides = map(np.array, zip(*outcomes, strict=True))
    print(
        f"{name:20} {len(outcomes):7} {arrived.sum():7} {np.sum(strays_m <= TARGET_M):7} "
        f"{np.median(strays_m):7.0f} {strays_m.max():7.0f} {np.sum(spares_m >= 0):7} "
        f"{spares_m.min():7.0f} {errors_kt.max():7.2f} {guides.mean():7.1f}",
        flush=True,
    )


def planned_routes(folder, wanted, first_seed):
    print(f"{'Real' if SCENES else 'Synthetic'} storms, from seed {first_seed}")
    titles = [
        "flights",
        "arrived",
        "0.05 NM",
        "mid m",
        "most m",
        "margins",
        "spare m",
        "off kt",
        "guides",
    ]
    print(" " * 20, *(f"{title:>7}" for title in titles))
    everything = []
    for number, group in enumerate(GROUPS):
        each = max(wanted // len(FLEET) // (3 if group.has_field else 1), 1)
        cases = list(plans_of(group, first_seed + 1000 * number, each))
        batches = [[case] for case in cases] if group.has_field else [cases]
        outcomes = [x for batch in batches for x in flown(folder, batch)]
        report(group.name, outcomes)
        everything += outcomes
        for (seed, plan), x in zip(cases, outcomes, strict=True):
            if x.stray_m > TARGET_M or x.spare_m < 0:
                join = f"a join of {abs(plan.best.path.turns[0].angle_deg):.0f} degrees"
                flight = f"{x.profile} at {plan.request.altitude_ft} ft with {join}"
                print(f"  seed {seed}, {flight}: {x.stray_m:.0f} m off, {x.spare_m:.0f} m spare")
    for name, *_ in FLEET:
        report(name, [x for x in everything if x.profile == name])
    report("all", everything)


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
    for share, legs, (track, _) in zip(shares, routes, fly(scenarios, 600), strict=True):
        check = check_route(legs, Criteria(tas_kt=280, bank_deg=25))
        onward = local_m(legs[2].position, [legs[3].position])[0]
        outward = np.array([-onward[1], onward[0]]) / np.hypot(*onward)
        overshoot_m = (local_m(legs[2].position, track) @ outward).max()
        shortfall_m = max(-check.path.legs[1].margin_m, 0)
        print(f"  {share:4.2f}  {check.verdict}  {shortfall_m:5.0f} m  {overshoot_m:5.0f} m")


def main(wanted=30, first_seed=FIRST_SEED):
    with tempfile.TemporaryDirectory() as name:
        with contextlib.redirect_stdout(io.StringIO()):
            start_simulator(Path(name))
        planned_routes(Path(name), wanted, first_seed)
        u_turns(Path(name))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
