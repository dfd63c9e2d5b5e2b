"""Seeded flights, and an independent test of the files that they are written to."""

import json
import re
from itertools import pairwise

import numpy as np
from pygeomag import GeoMag

from arinc_io import read_plan
from fms_planner.aircraft import load_aircraft
from fms_planner.flight import Fix, FlightRequest
from fms_planner.weather import synthetic_storms
from tests.support import pilot

_FINE = ("fms", "fpl", "gpx", "pln", "lnmpln", "geojson", "csv", "arinc424")
# The formats that one plan can serve, and what else its request needs.
GROUPS = {
    "fine": ((*_FINE, "bluesky", "tcp", "kml"), {}),
    "arcs": (("arinc424",), {"rf_arcs": True}),
    "fpn": (("fpn", "gfp"), {}),
    "icao": (("icao",), {}),
    "clearance": (("clearance",), {}),
}
_CENTRES = [(33, -97), (-34, 151), (64, -21), (-17, 179.9), (1, 104), (51, 0), (-45, -70)]
_AIRCRAFT = [("b738", 8000), ("b738", 16_000), ("a320", 5000), ("tbm9", 12_000), ("c172", 4500)]
_DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "niner"]


def seeded_flight(seed):
    """Storms and a request across them. Two in three have a cone at each end."""
    rng = np.random.default_rng(seed)
    centre, (name, altitude_ft) = _CENTRES[seed % 7], _AIRCRAFT[seed % 5]
    course_deg, half_m = rng.uniform(0, 360), rng.uniform(35_000, 60_000)
    ends = [pilot.walk(centre, course_deg, sign * half_m) for sign in (-1, 1)]
    cones = [
        {"course_deg": (course_deg + rng.uniform(-40, 40)) % 360, "tolerance_deg": tolerance_deg}
        if seed % 3
        else {}
        for tolerance_deg in (10, 30)
    ]
    performance = load_aircraft(name).performance(altitude_ft)
    limits = performance.limits(max_turn_deg=rng.choice([30, 45]), leg_floor_m=3000, max_links=6)
    start, goal = (Fix(*end, **cone) for end, cone in zip(ends, cones, strict=True))
    request = FlightRequest(start, goal, performance, limits, altitude_ft, cell_m=1000)
    return synthetic_storms(centre, seed, keep_clear=ends), request


def assert_file_is_flyable(path, name, plan):
    request, text = plan.request, path.read_text("utf-8")
    planned = [leg.position for leg in plan.best.legs]
    if name == "tcp":
        assert [(p["lat"], p["lon"]) for p in json.loads(text)["points"]] == planned[1:5]
        return
    if name == "bluesky":
        fixes = [
            (float(a), float(b)) for a, b in re.findall(r"(-?\d+\.\d{6}),(-?\d+\.\d{6})", text)
        ]
        turns_deg = zip(fixes[1:], pilot.measure(fixes)[1], strict=False)
        in_join = fixes[1 : fixes.index(planned[1])] if plan.best.path.turns[0].angle_deg else []
        assert all(
            abs(turn_deg) < 0.1 for fix, turn_deg in turns_deg if fix not in planned + in_join
        )
        off_m = pilot.off_track_m(fixes[:1] + in_join, plan.best.expected_track_deg)
        assert off_m.max() < 0.011 * request.performance.radius_m
        fixes = [fix for fix in fixes if fix in planned]
    elif name == "kml":
        pairs = re.search("<coordinates>(.*?)<", text)[1].split()
        fixes = [tuple(map(float, pair.split(",")))[::-1] for pair in pairs]
    elif name == "clearance":
        fixes = _dead_reckoned(text, planned[0], planned[-1])
    elif request.rf_arcs:
        pilot.assert_keeps_margins(_along_arcs(read_plan(path), request), plan.weather)
        return
    else:
        fixes = [leg.position for leg in read_plan(path)]
    assert len(fixes) == len(planned)
    assert_keeps_limits(fixes, request)
    pilot.assert_keeps_margins(pilot.track(fixes, request.performance.radius_m, 400), plan.weather)


def assert_keeps_limits(fixes, request):
    lines, turns = pilot.measure(fixes)
    assert len(lines) <= request.limits.max_links
    assert min(line["s12"] for line in lines) >= request.limits.min_leg_m
    assert max(map(abs, turns), default=0) <= request.limits.max_turn_deg
    for fix, course_deg in ((request.start, lines[0]["azi1"]), (request.goal, lines[-1]["azi2"])):
        if fix.course_deg is not None:
            slack_deg = 0.01 + fix.gate_m / 1e5  # meridians converge along a gate
            off_deg = abs(pilot.signed_deg(course_deg - fix.course_deg))
            assert off_deg <= fix.tolerance_deg + slack_deg


def _dead_reckoned(text, start, goal):
    """Each heading is held at the middle of its leg, by the variation there."""
    model, fixes = GeoMag(base_year=2025), [start]
    for spoken in re.findall(r"heading (.*?) for (.*?) miles", text):
        heading_deg, miles = (
            float("".join("." if w == "point" else str(_DIGITS.index(w)) for w in words.split()))
            for words in spoken
        )
        course_deg = heading_deg
        for _ in range(6):
            middle = pilot.EARTH.Direct(*fixes[-1], course_deg, miles * 926)
            east_deg = model.calculate(middle["lat2"], middle["lon2"], 0, 2025.0).d
            course_deg += pilot.signed_deg(heading_deg + east_deg - middle["azi2"])
        fixes.append(pilot.walk(fixes[-1], course_deg, miles * 1852))
    return [*fixes, goal]


def _along_arcs(route, request):
    """Points on every leg. Each arc must be wide enough, and tangent to its neighbours."""
    points, courses_deg = [], []
    for before, leg in pairwise(route):
        if leg.path_terminator == "TF":
            points += list(pilot.track([before.position, leg.position], 1, 400))
            line = pilot.EARTH.Inverse(*before.position, *leg.position)
            courses_deg.append((line["azi1"], line["azi2"]))
            continue
        first, last = (pilot.EARTH.Inverse(*leg.centre, *x.position) for x in (before, leg))
        assert min(first["s12"], last["s12"], leg.radius_m + 1) >= request.performance.radius_m
        swept_deg = pilot.signed_deg(last["azi1"] - first["azi1"])
        assert (swept_deg > 0) == (leg.turn == "R")
        bearings_deg = first["azi1"] + np.linspace(0, swept_deg, 21)
        points += [pilot.walk(leg.centre, bearing, last["s12"]) for bearing in bearings_deg]
        side_deg = 90 if leg.turn == "R" else -90
        courses_deg.append((first["azi2"] + side_deg, last["azi2"] + side_deg))
    for (_, inbound_deg), (outbound_deg, _) in pairwise(courses_deg):
        assert abs(pilot.signed_deg(outbound_deg - inbound_deg)) < 2
    return np.array(points)
