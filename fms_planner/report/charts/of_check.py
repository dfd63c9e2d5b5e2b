"""The scene of a check: the flown path, with what fails and what is predicted marked."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from arinc_io.legs import HAS_NO_FIX
from fms_planner.conformance import Criteria, RouteCheck, speeds
from fms_planner.conformance.checker import checked
from fms_planner.conformance.hazards import Hazards
from fms_planner.conformance.verdict import VERDICTS
from fms_planner.flight.path import FlownLeg
from fms_planner.report.charts.hazards import hazards_over, with_hazards
from fms_planner.report.charts.routes import along_geodesics, leg_deg, leg_shape, position_on
from fms_planner.report.charts.scene import (
    FAULT_COLOUR,
    ROUTE_COLOUR,
    Figures,
    Route,
    Scene,
    Shape,
    Style,
    fixes_of,
    point,
)
from fms_planner.report.charts.view import View
from fms_planner.report.checks import Outcome, remarks_on
from fms_planner.report.tables import as_text, check_rows
from fms_planner.report.text import miles

MOST_SCENES = 12

_FLOWN = Style("Flown path", ROUTE_COLOUR, 2)
_LEGS = Style("Legs", "#000000", 0.6)
_PREDICTED = Style("Predicted", "#00897b", 2, (3, 1))
_PREDICTED_END = Style("Predicted end of a leg", _PREDICTED.colour, 4, marker="dot")
_FAILS = Style("Fails", FAULT_COLOUR, 2.5)
_FAILS_HERE = Style("Fails at this fix", FAULT_COLOUR, 14, marker="ring")
_NOT_CHECKED = Style("Not checked", "#777777", 1.5, (1, 2))
_LEG_RULES = (
    *("leg-holds-turns", "arc-radius", "arc-centre", "straight-leg", "fix-inside-turn"),
    *("joins-course", "never-meets", "turn-limit", "min-leg", "leg-clearance"),
)


def check_scenes(outcomes: Sequence[Outcome], criteria: Criteria) -> list[Scene]:
    """The worst come first, since only so many are drawn."""
    checks = [(outcome.source, outcome.check) for outcome in outcomes if outcome.check]
    placed = [pair for pair in checks if any(leg.is_placed for leg in pair[1].route)]
    placed.sort(key=lambda pair: VERDICTS.index(pair[1].verdict))
    hazards = Hazards(criteria)
    return [_scene(name, check, criteria, hazards) for name, check in placed[:MOST_SCENES]]


def _scene(name: str, check: RouteCheck, criteria: Criteria, hazards: Hazards) -> Scene:
    rows = check_rows(check)
    legs = {row["leg"]: text for row, text in zip(rows, as_text(rows), strict=True)}
    statuses = Counter(row["status"].replace("_", " ") for row in rows)
    figures = {
        "Verdict": check.verdict,
        "Legs": ", ".join(f"{count} {status}" for status, count in statuses.items()),
        "Distance NM": miles(sum(leg.length_m for leg in check.path.legs)),
    }
    route = Route("Route", ROUTE_COLOUR, figures, list(legs.values()))
    # The arc of a hopeless turn may lie far away, so the turns do not set the view.
    placed_deg = [leg.position for leg in check.route if leg.is_placed]
    scene = Scene(
        f"{name}: {check.verdict}",
        View.around(np.vstack([placed_deg, *map(leg_deg, check.path.legs)]), 2000),
        [*_gaps(check, legs), *_path(check, legs), *fixes_of(check.route)],
        [route],
        remarks=remarks_on(Outcome(name, check)),
        sources=criteria.all_frames,
    )
    if not (criteria.has_hazards and check.path.legs):
        return scene
    probe = checked(check.route, speeds.bands_ft(check.route, criteria), criteria, hazards)[1]
    assert probe is not None
    trajectory = probe.trajectory
    if check.path.first_untimed == math.inf:
        route = replace(route, position_at=position_on(trajectory))
    scene = replace(scene, routes=[route], duration_s=trajectory.duration_s)
    return with_hazards(
        scene, hazards_over(scene.view, probe.conditions, trajectory, trajectory.duration_s)
    )


def _gaps(check: RouteCheck, legs: Mapping[int, Figures]) -> Iterator[Shape]:
    """Straight lines between the fixes on either side of what was not checked."""
    placed = {fix: leg.position for fix, leg in enumerate(check.route) if leg.is_placed}
    for first, last in pairwise(placed):
        if unchecked := [fix for fix in check.not_checked if first <= fix <= last]:
            points_deg = along_geodesics([placed[first], placed[last]])
            yield leg_shape(_NOT_CHECKED, points_deg, legs.get(last, legs[unchecked[0]]), None)


def _path(check: RouteCheck, legs: Mapping[int, Figures]) -> Iterator[Shape]:
    failed = {finding.fix for finding in check.findings if finding.rule in _LEG_RULES}
    marked = {finding.fix for finding in check.findings}
    for leg in check.path.legs:
        yield from _leg(leg, legs[leg.fix], leg.fix in failed)
        if leg.fix in failed and abs(leg.entry.angle_deg) > 1:
            marked.add(leg.entry.fix)
    for turn in check.path.turns:
        if turn.curve.length_m:
            yield Shape(_FAILS if turn.fix in marked else _FLOWN, [turn.track_deg])
    for fix in sorted(marked):
        if check.route[fix].is_placed:
            yield point(_FAILS_HERE, check.route[fix].position)


def _leg(leg: FlownLeg, row: Figures, has_failed: bool) -> Iterator[Shape]:
    """The thin line from fix to fix shows the corners that fly-by turns cut."""
    points_deg = leg_deg(leg)
    yield leg_shape(_FAILS if has_failed else _LEGS, points_deg, row, None)
    if leg.margin_m >= 0 and not has_failed:
        yield Shape(_PREDICTED if leg.is_predicted else _FLOWN, [leg.between_turns_deg])
    if leg.is_open or leg.leg.path_terminator in HAS_NO_FIX:
        yield point(
            _PREDICTED_END, points_deg[-1], leg.leg.path_terminator + ", open" * leg.is_open
        )
