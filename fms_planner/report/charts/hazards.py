"""Which hazards a chart shows, and its zones as shapes. No route is judged by any of this."""

import math
from dataclasses import replace

import numpy as np
import shapely

from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import InputError
from fms_planner.flight.drawing import DrawnHazards
from fms_planner.flight.environment import Conditions, Environment
from fms_planner.flight.trajectory import Trajectory
from fms_planner.planning.layers import polygons_in
from fms_planner.report.charts.scene import ALWAYS, Moment, Scene, Shape, Style, surroundings
from fms_planner.report.charts.view import View
from fms_planner.weather.hazards import HazardMap

_FORBIDDEN = Style("Forbidden zone", "#7a4b12", 0.9, fill=0.15, hatch="///")
_COSTLY = Style("Costly zone", "#7a4b12", 0.9, (4, 2), fill=0.06, hatch="..")
_LARGEST_SIDE_M = 7_800_000.0  # of a square area within the planner's limit
_CELLS_ACROSS = 900


def drawable(hazards: HazardMap) -> DrawnHazards:
    if not isinstance(hazards, DrawnHazards):
        raise InputError("only a plan that comes from the planner can be drawn")
    return hazards


def hazards_over(
    view: View, conditions: Conditions, route: Trajectory | None, until_s: float
) -> DrawnHazards:
    """Over all that a chart of the view can show, as far as one of the planner's planes reaches."""
    whole = surroundings(view)
    # A gnomonic plane stretches more than the chart's, so the same ground needs a larger area.
    stretch = float(whole.stretch_at(whole.box[:2])) ** 2
    sides_m = (min(x * stretch, _LARGEST_SIDE_M) for x in (whole.height_m, whole.width_m))
    cell_m = min(whole.size_m, _LARGEST_SIDE_M) / _CELLS_ACROSS
    rows, cols = (math.ceil(side_m / cell_m) + 2 for side_m in sides_m)
    area = Area(view.centre, rows, cols, cell_m)
    environment = Environment(conditions, area, until_s if conditions.weather_changes else math.inf)
    if route and not np.isfinite(area.track_m([x.position for x in route.path.turns])).all():
        route = None  # part of it lies beyond the plane's horizon
    return DrawnHazards(environment, route)


def beyond_their_area(hazards: DrawnHazards, view: View, until_s: float) -> DrawnHazards:
    """The same hazards over the whole chart, unless they depend on the planning area's cells."""
    conditions = hazards.environment.conditions
    if conditions.layers or conditions.policy.smoothing_m or conditions.policy.growth != "distance":
        return hazards
    return hazards_over(view, conditions, hazards.route, until_s)


def with_hazards(scene: Scene, hazards: DrawnHazards) -> Scene:
    """The scene with the hazards of its route. It keeps its time slider only if they change."""
    zones = zone_shapes(hazards)
    scene = replace(scene, shapes=[*zones, *scene.shapes], hazards_at=lambda x: Moment(hazards, x))
    if hazards.environment.conditions.weather_changes:
        when = "at the time when the route passes it" if hazards.route else "at the start"
        return replace(scene, weather_moves=True, overview=f"Each storm is drawn {when}.")
    if any(zone.span_s != ALWAYS for zone in zones):
        return replace(scene, overview="Each zone is drawn, whatever its times.")
    return replace(scene, duration_s=0)


def zone_shapes(hazards: DrawnHazards) -> list[Shape]:
    shapes, depart = [], hazards.environment.conditions.depart
    applying = set(hazards.regions)
    for zone, region in (pair for pair in hazards.environment.zones if pair[1] in applying):
        first_s, last_s = (
            (time - depart).total_seconds() if depart and time else bound_s
            for time, bound_s in zip((zone.valid_from, zone.valid_until), ALWAYS, strict=True)
        )
        figures = {
            "Weight": "forbidden" if region.weight == math.inf else f"{region.weight:g}",
            "Floor ft": "" if zone.floor_ft is None else f"{zone.floor_ft:,.0f}",
            "Ceiling ft": "" if zone.ceiling_ft is None else f"{zone.ceiling_ft:,.0f}",
            "From": f"{zone.valid_from:%Y-%m-%d %H:%M %Z}" if zone.valid_from else "",
            "Until": f"{zone.valid_until:%Y-%m-%d %H:%M %Z}" if zone.valid_until else "",
        }
        style = _FORBIDDEN if region.weight == math.inf else _COSTLY
        for polygon in polygons_in(region.shape):
            rings = _rings_deg(hazards.area, polygon)
            shapes.append(Shape(style, rings, region.name, figures, span_s=(first_s, last_s)))
    return shapes


def outline_deg(area: Area) -> Floats:
    return _rings_deg(area, shapely.box(*area.box))[0]


def _rings_deg(area: Area, polygon: shapely.Polygon) -> list[Floats]:
    """Holes run the other way round. Long edges are split, since they bend on the chart."""
    fine = shapely.orient_polygons(shapely.segmentize(polygon, area.reach_m / 50))
    return [np.column_stack(area.to_earth(*x.xy)) for x in (fine.exterior, *fine.interiors)]
