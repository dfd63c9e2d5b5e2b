"""Which hazards a chart shows, and its zones as shapes. No route is judged by any of this."""

import math
from dataclasses import replace

import numpy as np
import shapely

from arinc_io.wgs84 import Position
from fms_planner.airspace.zones import Zone, has_vertical_limits
from fms_planner.conformance.hazards import Probe
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import InputError
from fms_planner.flight.drawing import DrawnHazards
from fms_planner.flight.environment import Conditions, Environment
from fms_planner.flight.trajectory import Trajectory
from fms_planner.planning.layers import polygons_in
from fms_planner.report.charts.scene import ALWAYS, Moment, Scene, Shape, Style, surroundings
from fms_planner.report.charts.view import View
from fms_planner.report.text import clock
from fms_planner.weather.field import is_ignored
from fms_planner.weather.hazards import HazardMap, Region

_FORBIDDEN = Style("Forbidden zone", "#7a4b12", 0.9, fill=0.15, hatch="///")
_COSTLY = Style("Costly zone", "#7a4b12", 0.9, (4, 2), fill=0.06, hatch="..")
_LARGEST_SIDE_M = 7_800_000.0  # of a square area within the planner's limit
_CELLS_ACROSS = 900
_ROUTE_SAMPLES = 100
_LONGEST_WAY_ROUND = 2.5  # times the direct distance, between two points of a route


def drawable(hazards: HazardMap) -> DrawnHazards:
    if not isinstance(hazards, DrawnHazards):
        raise InputError("only a plan that comes from the planner can be drawn")
    return hazards


def with_probed_hazards(scene: Scene, probe: Probe) -> Scene:
    """Add the hazards of a check or a reroute, which has no planning area of its own."""
    # Where the route meets hazards this is the deepest, and otherwise the nearest miss.
    piece = probe.pieces[int(probe.clearances_m.argmin())]
    hazards = _placed(scene.view, probe.conditions, probe.trajectory, scene.duration_s, piece.start)
    low_ft = min(each.band_ft[0] for each in probe.pieces)
    return with_hazards(scene, Moment(hazards, low_ft, float(piece.times_s.mean())))


def beyond_their_area(hazards: DrawnHazards, view: View, until_s: float) -> DrawnHazards:
    """Place the hazards again over the whole chart, unless they depend on their area's cells."""
    conditions = hazards.environment.conditions
    if conditions.layers or conditions.policy.smoothing_m or conditions.policy.growth != "distance":
        return hazards
    return _placed(view, conditions, hazards.route, until_s, hazards.area.centre)


def _placed(
    view: View, conditions: Conditions, route: Trajectory | None, until_s: float, focus: Position
) -> DrawnHazards:
    """Place hazards over all that a chart can show, or round `focus` if no plane holds it all."""
    whole = surroundings(view)
    # A gnomonic plane stretches more than the chart's, so the same ground needs a larger area.
    stretch = float(whole.stretch_at(whole.box[:2])) ** 2
    sides_m = (min(x * stretch, _LARGEST_SIDE_M) for x in (whole.height_m, whole.width_m))
    cell_m = min(whole.size_m, _LARGEST_SIDE_M) / _CELLS_ACROSS
    rows, cols = (math.ceil(side_m / cell_m) + 2 for side_m in sides_m)
    area = Area(view.centre if view.size_m < _LARGEST_SIDE_M else focus, rows, cols, cell_m)
    environment = Environment(conditions, area, until_s if conditions.weather_changes else math.inf)
    return DrawnHazards(environment, route)


def with_hazards(scene: Scene, nearest: Moment) -> Scene:
    """Add hazards to a scene. The time of `nearest` is about that of the least clearance.

    The scene keeps its time slider only if the hazards change with time.
    """
    hazards, conditions = nearest.hazards, nearest.hazards.environment.conditions
    has_weather = bool(scene.sources) and not is_ignored(scene.sources)
    if not (has_weather or conditions.zones or conditions.layers):
        return replace(scene, duration_s=0)
    zones, moves, overview_s = zone_shapes(hazards), conditions.weather_changes, None
    overview = "Each storm is drawn at the time when the route passes it." * moves
    if moves and not _passes_each_place_once(hazards):
        overview_s = nearest.time_s or 0.0
        when = f"{clock(overview_s)}, near the route's least clearance"
        overview = f"The weather is drawn at {when if hazards.route else 'the start'}."

    def hazards_at(time_s: float | None) -> Moment:
        return nearest._replace(time_s=overview_s if time_s is None else time_s)

    return replace(
        scene,
        shapes=[*zones, *scene.shapes],
        notes=[*scene.notes, *hazard_notes(hazards)],
        hazards_at=hazards_at,
        weather_moves=moves,
        duration_s=scene.duration_s * (moves or any(zone.span_s != ALWAYS for zone in zones)),
        overview=overview,
        overview_s=overview_s,
    )


def _passes_each_place_once(hazards: DrawnHazards) -> bool:
    """Whether every place has one time of passing. On a route that doubles back it has two."""
    if (route := hazards.route) is None:
        return False
    along_m = np.linspace(0, route.fixes_m[-1], _ROUTE_SAMPLES)
    points_m = hazards.area.track_m(route.places_deg(along_m)[0])
    if not np.isfinite(points_m).all():  # a part lies beyond the plane's horizon
        return False
    direct_m = np.linalg.norm(points_m[:, None] - points_m, axis=2)
    return bool((np.abs(along_m[:, None] - along_m) <= _LONGEST_WAY_ROUND * direct_m).all())


def hazard_notes(hazards: DrawnHazards) -> list[str]:
    """Captions that say why a sound route may cross what is drawn, or go round what is not."""
    conditions, zones = hazards.environment.conditions, [zone for zone, _ in _zones_of(hazards)]
    is_timed = conditions.depart and any(zone.valid_from or zone.valid_until for zone in zones)
    notes = {
        "Storms with no purple edge lie below the flight. Others may lie below a part of it.": (
            any(each.tops for outlook in conditions.outlooks for each in outlook.observations)
        ),
        "A zone is drawn if it applies at any altitude or time of the flight.": (
            is_timed or has_vertical_limits(zones)
        ),
        f"The worst of {len(conditions.outlooks)} forecasts is drawn.": conditions.outlooks[1:],
        "Grid layers are not drawn, except for the edge of what they block.": conditions.layers,
        "The graded risk round each storm is not drawn.": conditions.risk_weight,
    }
    return [note for note, holds in notes.items() if holds]


def zone_shapes(hazards: DrawnHazards) -> list[Shape]:
    shapes, depart = [], hazards.environment.conditions.depart
    for zone, region in _zones_of(hazards):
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


def _zones_of(hazards: DrawnHazards) -> list[tuple[Zone, Region]]:
    applying = set(hazards.regions)
    return [(zone, region) for zone, region in hazards.environment.zones if region in applying]


def outline_deg(area: Area) -> Floats:
    return _rings_deg(area, shapely.box(*area.box))[0]


def _rings_deg(area: Area, polygon: shapely.Polygon) -> list[Floats]:
    """Holes run the other way round. Long edges are split, since they bend on the chart."""
    fine = shapely.orient_polygons(shapely.segmentize(polygon, area.reach_m / 50))
    return [np.column_stack(area.to_earth(*x.xy)) for x in (fine.exterior, *fine.interiors)]
