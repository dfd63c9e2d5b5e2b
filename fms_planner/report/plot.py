"""A plan as a picture."""

from matplotlib.figure import Figure

from fms_planner.flight import FlightPlan
from fms_planner.report.charts.figure import draw_scenes
from fms_planner.report.charts.of_plan import plan_scene


def draw_plan(plan: FlightPlan) -> Figure:
    return draw_scenes([plan_scene(plan)])
