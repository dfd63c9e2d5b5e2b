"""From a result to its scene, and from scenes to the bytes of a chart."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from matplotlib import style

from fms_planner.conformance import RouteCheck
from fms_planner.display import context_of
from fms_planner.errors import InputError
from fms_planner.flight import FlightPlan
from fms_planner.report import checks, reroutes
from fms_planner.report.charts.figure import draw_scenes
from fms_planner.report.charts.of_check import check_scenes
from fms_planner.report.charts.of_plan import plan_scene
from fms_planner.report.charts.of_reroute import reroute_scene
from fms_planner.report.charts.of_simulation import simulation_scene
from fms_planner.report.charts.page import page_text
from fms_planner.report.charts.scene import Scene
from fms_planner.report.picture import PAGE_SUFFIX, picture_bytes
from fms_planner.report.tables import Result, name_of
from fms_planner.reroute import Reroute


def chart_bytes(scenes: Sequence[Scene], path: Path, note: str = "") -> bytes:
    """A page or a picture, as the path's suffix asks. `note` is written above the scenes."""
    if path.suffix.lower() == PAGE_SUFFIX:
        return page_text(scenes, note).encode()
    # The user's own settings of matplotlib must not change the picture.
    with style.context("default"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it shows as an empty box
        return picture_bytes(draw_scenes(scenes, note), path)


def scene_of(result: Result) -> Scene:
    if isinstance(result, FlightPlan):
        return plan_scene(result)
    if isinstance(result, Reroute):
        return reroute_scene(reroutes.Outcome(name_of(result), result))
    if not isinstance(result, RouteCheck):
        return simulation_scene(context_of(result), result)
    outcome = checks.Outcome(name_of(result), result)
    if not (scenes := check_scenes([outcome], context_of(result))):
        raise InputError("the route has no point with a position, so there is nothing to draw")
    return scenes[0]
