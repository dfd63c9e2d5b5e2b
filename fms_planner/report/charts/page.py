"""Scenes as one HTML file that works offline. page.js draws it with Leaflet.

Every name travels as JSON, and the script sets it as text. The page's security policy lets it run
its own two scripts and load nothing.
"""

import base64
import hashlib
import html
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from importlib.resources import files
from string import Template

import numpy as np

from arinc_io.legs import one_line
from fms_planner.earth.geodesy import Floats
from fms_planner.report import NOTICE
from fms_planner.report.charts.geography import (
    CREDIT,
    LAND_COLOUR,
    WATER_COLOUR,
    airports_in,
    geography_of,
)
from fms_planner.report.charts.painting import Codes, hazard_keys, paint, png_bytes
from fms_planner.report.charts.scene import AIRCRAFT, ALWAYS, Route, Scene, Shape, surroundings
from fms_planner.report.charts.view import View, graticule
from fms_planner.report.records import Record
from fms_planner.report.text import clock

_OVERVIEW_PX, _FRAME_PX = 2400, 1000  # along the longer side
_MOST_STEPS = 24
_STEPS_S = (5, 10, 15, 30, 60, 120, 180, 300, 600, 900, 1800, 3600)
_GRID_SHARES = (1 / 3, 1 / 8, 1 / 30)  # of the view's size: the spacings for ever closer zooms
_AIRPORTS = 60


def page_text(scenes: Sequence[Scene], note: str = "") -> str:
    own, leaflet = files(__package__), files("xstatic.pkg.leaflet") / "data"
    library = (leaflet / "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0]
    script = (own / "page.js").read_text("utf-8")
    data = {
        "scenes": list(map(_scene_record, scenes)),
        "note": note,
        "aircraft": asdict(AIRCRAFT),
    }
    return Template((own / "page.html").read_text("utf-8")).substitute(
        title=html.escape(one_line(scenes[0].title)),
        hashes=" ".join(f"'sha256-{_digest(each)}'" for each in (library, script)),
        style=(leaflet / "leaflet.css").read_text("utf-8") + (own / "page.css").read_text("utf-8"),
        footer=html.escape(f"{NOTICE} {CREDIT}"),
        # With no "<" in it, no name can close the element that holds the data.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        library=library,
        script=script,
    )


def _digest(script: str) -> str:
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def _scene_record(scene: Scene) -> Record:
    """Places are whole metres on the view's plane, with north before east as Leaflet has them."""
    view, whole, times_s = scene.view, surroundings(scene.view), _times_s(scene.duration_s)
    names = {shape.name for shape in scene.shapes}
    shapes = [*scene.shapes, *airports_in(whole, scene.route_deg, _AIRPORTS, names)]
    styles = list(dict.fromkeys(shape.style for shape in shapes))
    return {
        "title": scene.title,
        "captions": scene.captions,
        "remarks": list(scene.remarks),
        "plane": {"lat": view.centre.lat_deg, "lon": view.centre.lon_deg, "radius": view.radius_m},
        "view": _bounds(view),
        "whole": _bounds(whole),
        **_place_record(whole, view.size_m),
        "styles": list(map(asdict, styles)),
        "shapes": [_shape_record(view, x) | {"style": styles.index(x.style)} for x in shapes],
        "routes": [_route_record(view, route, times_s, scene.overview_s) for route in scene.routes],
        "chosen": scene.chosen,
        "times": [{"s": time_s, "text": clock(time_s)} for time_s in times_s],
        "overview": scene.overview,
        **_weather_record(scene, whole, times_s),
    }


def _times_s(duration_s: float) -> list[float]:
    """The slider's stops: round times, and then the end of the flight."""
    if duration_s <= 0:
        return []
    least_s = duration_s / _MOST_STEPS
    step_s = next((x for x in _STEPS_S if x >= least_s), math.ceil(least_s))
    return [*range(0, round(duration_s), step_s), duration_s]


def _bounds(view: View) -> object:
    return _places(np.reshape(view.box, (2, 2)))


def _places(points_m: Floats) -> object:
    return np.rint(points_m[..., ::-1]).astype(np.int64).tolist()


def _lines(view: View, lines_deg: Iterable[Floats]) -> list[object]:
    return [_places(view.points_m(line_deg)) for line_deg in lines_deg]


def _place_record(whole: View, size_m: float) -> Record:
    geography = geography_of(whole)
    return {
        "ground": WATER_COLOUR if geography.is_filled else LAND_COLOUR,
        "fills": [{"colour": x, "rings": _lines(whole, rings)} for x, rings in geography.fills],
        "borders": [{"style": asdict(x), "lines": _lines(whole, y)} for x, y in geography.lines],
        "graticules": [
            {
                "spacing": share * size_m,
                "lines": [
                    {"text": x.text, "isParallel": x.is_parallel, "points": _places(x.points_m)}
                    for x in graticule(whole, share * size_m)
                ],
            }
            for share in _GRID_SHARES
        ],
    }


def _shape_record(view: View, shape: Shape) -> Record:
    span_s = [None if math.isinf(time_s) else time_s for time_s in shape.span_s]
    return {
        "parts": _lines(view, shape.parts_deg),
        "name": shape.name,
        "figures": [pair for pair in shape.figures.items() if pair[1]],
        "route": shape.route,
        "span": None if shape.span_s == ALWAYS else span_s,
    }


def _route_record(
    view: View, route: Route, times_s: Sequence[float], overview_s: float | None
) -> Record:
    def place(time_s: float | None) -> object:
        if route.position_at is None or time_s is None:
            return None
        return _places(view.points_m(route.position_at(time_s)))

    return {
        "name": route.name,
        "colour": route.colour,
        "figures": dict(route.figures),
        "legs": list(route.legs),
        "aircraft": [place(time_s) for time_s in (overview_s, *times_s)],
    }


def _weather_record(scene: Scene, whole: View, times_s: Sequence[float]) -> Record:
    """The first frame is the overview, and one follows for each time. Equal images are shared."""
    if scene.hazards_at is None:
        return {"images": [], "frames": [], "keys": []}
    share = whole.width_m / whole.size_m
    overview = scene.hazards_at(None)
    frames = [paint(overview, whole, round(_OVERVIEW_PX * share))]
    if scene.weather_moves:
        frames += [paint(scene.hazards_at(x), whole, round(_FRAME_PX * share)) for x in times_s]
    keys = hazard_keys(overview.hazards, scene.sources, [x for frame in frames for x in frame])
    sources = [list(map(_data_url, frame)) for frame in frames]
    images = list(dict.fromkeys(source for pair in sources for source in pair))
    return {
        "images": images,
        "frames": [list(map(images.index, pair)) for pair in sources],
        "keys": list(map(asdict, keys)),
    }


def _data_url(codes: Codes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png_bytes(codes)).decode()}"
