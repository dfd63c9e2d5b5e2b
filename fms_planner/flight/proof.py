"""Proofs that no route exists, whatever the limits on its turns and legs.

Any route is an unbroken line of free ground from one end to the other. Every shape here lies within
ground that the check refuses, so an approximation can miss a proof but cannot make a false one.
"""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from fms_planner.earth.area import Area
from fms_planner.flight.assessment import Assessor
from fms_planner.flight.environment import Environment
from fms_planner.flight.pieces import Band
from fms_planner.flight.problem import Problem
from fms_planner.flight.request import Fix, FlightRequest
from fms_planner.flight.result import Proof
from fms_planner.flight.schedule import schedules_of
from fms_planner.weather.patches import Patches, Source, joined

Shapes = NDArray[np.object_]

UNKNOWN_WALL = "unknown weather"

_SEAM_M = 0.001  # closes the cracks that rounding leaves between the parts of one obstacle
_CHORDS = 8  # in a quarter of a margin's circle, which is then drawn at most 0.5 % too small


def proof_of(problem: Problem, first: Assessor, widest: Environment) -> Proof | None:
    """Prove that an end lies in obstacles or is enclosed by them, or return None.

    `first` is the assessor of the plan's first search, and `widest` has the largest area searched.
    """
    environment, schedules = first.environment, schedules_of(problem.mission)
    from_ft, to_ft = first.schedule.from_ft, [each.to_ft for each in schedules]
    at_ends = {
        "start": _lasting_obstacles(environment, first.avoided, (from_ft, from_ft), until_s=0),
        "goal": _lasting_obstacles(environment, first.avoided, (min(to_ft), max(to_ft))),
    }
    for name, fix in _ends(problem.mission.request).items():
        if len(over := _covering(at_ends[name], fix, environment.area)):
            return Proof(name, _names(over, environment), is_inside=True)
    feet = [x for each in schedules for x in each.band_ft]
    patches = _lasting_obstacles(widest, first.avoided, (min(feet), max(feet)))
    if problem.may_widen:  # another area would have other cells, so these prove nothing
        patches = patches[~_is_drawn_in_cells(widest, patches)]
    return _enclosure(problem, widest, patches)


def _lasting_obstacles(
    environment: Environment, avoided: frozenset[int], band_ft: Band, until_s: float = math.inf
) -> Patches:
    """The obstacles that stay in place from the start to `until_s`, at every altitude of the band.

    Weather that changes is placed only up to a horizon, so it counts only for the first instant.
    """
    outlooks = environment.conditions.outlooks
    members = (x for x in sorted(avoided) if until_s == 0 or not outlooks[x].changes)
    owners = *(environment.members[x] for x in members), environment.airspace
    patches = joined(each.obstacles for each in owners)
    lasts = (patches["first_s"] <= 0) & (patches["last_s"] >= until_s)
    spans = (patches["floor_ft"] <= band_ft[0]) & (patches["ceiling_ft"] >= band_ft[1])
    return np.asarray(patches[lasts & spans])


def _is_drawn_in_cells(environment: Environment, patches: Patches) -> NDArray[np.bool_]:
    """Which patches fill whole cells, and so may close a gap that finer cells would show."""
    policy, sources = environment.conditions.policy, [Source.LAYER]
    if policy.growth != "distance" or policy.smoothing_m:
        sources += [Source.ECHO, Source.MARGIN]
    return np.isin(patches["source"], sources)


def _shape_of(fix: Fix, area: Area) -> shapely.Geometry:
    if fix.gate_m:
        return shapely.LineString(area.track_m(fix.gate_ends))
    return shapely.Point(area.point_m(fix.position))


def _grown(patches: Patches) -> Shapes:
    """The patches with their margins, as polygons.

    The plane never understates a length, so a margin drawn on it lies within the true one.
    """
    cores = shapely.polygons(patches["corners"])
    return np.asarray(shapely.buffer(cores, patches["margin"] + _SEAM_M, quad_segs=_CHORDS))


def _covering(patches: Patches, fix: Fix, area: Area) -> Patches:
    """The patches that lie over the end. There are none if any part of its gate is free."""
    end = _shape_of(fix, area)
    over = patches[shapely.distance(end, shapely.polygons(patches["corners"])) <= patches["margin"]]
    is_partly_free = fix.gate_m and not shapely.union_all(_grown(over)).covers(end)
    return np.asarray(over[:0] if is_partly_free else over)


def _enclosure(problem: Problem, environment: Environment, patches: Patches) -> Proof | None:
    """A proof that the patches part the start from the goal, or None.

    Beyond an automatic area, all that is not known to be blocked is taken to be free.
    """
    request, area, shapes = problem.mission.request, environment.area, _grown(patches)
    world, blocked = shapely.box(*area.box), shapely.union_all(shapes)
    if problem.may_widen:
        world = shapely.GeometryCollection([world, blocked]).envelope.buffer(area.cell_m)
    parts = shapely.get_parts(shapely.difference(world, blocked))
    start, goal = (shapely.intersects(parts, _shape_of(x, area)) for x in _ends(request).values())
    if (start & goal).any() or not (start.any() and goal.any()):
        return None
    # The enclosed end is the one whose free ground is smaller once its holes are filled, since the
    # ground that surrounds it then includes it.
    filled = {
        name: shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts[is_own])))
        for name, is_own in (("start", start), ("goal", goal))
    }
    name = min(filled, key=lambda name: filled[name].area)
    shapely.prepare(outline := filled[name].boundary)
    walls = _names(patches[shapely.dwithin(outline, shapes, _SEAM_M)], environment)
    is_at_edge = bool(shapely.dwithin(outline, world.boundary, _SEAM_M))
    return Proof(name, walls + ("the edge of the area",) * is_at_edge, is_inside=False)


def _ends(request: FlightRequest) -> dict[str, Fix]:
    return {"start": request.start, "goal": request.goal}


def _names(patches: Patches, environment: Environment) -> tuple[str, ...]:
    sources = patches["source"]
    levels = patches["level"][np.isin(sources, (Source.ECHO, Source.MARGIN))]
    names = [environment.zones[number][1].name for number in np.unique(sources[sources >= 0])]
    names += [f"level {level} weather" for level in np.unique(levels)]
    names += [UNKNOWN_WALL] * (Source.UNKNOWN in sources)
    names += ["a blocked layer"] * (Source.LAYER in sources)
    return tuple(dict.fromkeys(names))
