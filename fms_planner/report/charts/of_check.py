"""The scene of a check: the flown path, with what fails and what is predicted marked."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fms_planner.conformance import Criteria, RouteCheck, speeds
from fms_planner.conformance.checker import checked
from fms_planner.conformance.hazards import Hazards
from fms_planner.conformance.verdict import VERDICTS
from fms_planner.report.charts.hazards import with_probed_hazards
from fms_planner.report.charts.routes import by_fix, corners, flown_path, position_on
from fms_planner.report.charts.scene import ROUTE_COLOUR, Route, Scene, Style, fixes_of
from fms_planner.report.charts.view import View
from fms_planner.report.checks import Outcome, remarks_on
from fms_planner.report.tables import check_rows
from fms_planner.report.text import miles

_MOST_SCENES = 12

_FLOWN = Style("Flown path", ROUTE_COLOUR, 2)


def check_scenes(outcomes: Sequence[Outcome], criteria: Criteria) -> list[Scene]:
    """The worst come first, since only so many are drawn."""
    checks = [(outcome.source, outcome.check) for outcome in outcomes if outcome.check]
    placed = [pair for pair in checks if any(leg.is_placed for leg in pair[1].route)]
    placed.sort(key=lambda pair: VERDICTS.index(pair[1].verdict))
    hazards = Hazards(criteria)
    return [_scene(name, check, criteria, hazards) for name, check in placed[:_MOST_SCENES]]


def _scene(name: str, check: RouteCheck, criteria: Criteria, hazards: Hazards) -> Scene:
    rows = check_rows(check)
    legs = by_fix(rows)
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
        View.around(
            np.vstack([placed_deg, *(leg.fix_to_fix_deg for leg in check.path.legs)]), 2000
        ),
        [*corners(check, legs), *flown_path(check, legs, _FLOWN), *fixes_of(check.route)],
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
    return with_probed_hazards(scene, probe)
