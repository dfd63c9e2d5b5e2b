"""One map for the core, in which each cell has the weather of the time of passing it."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from arinc_io.wgs84 import geodesic
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.clearance import boxes_of
from fms_planner.mission.audit import Conflict, samples_m
from fms_planner.mission.schedule import Programme, Schedule
from fms_planner.mission.sky import Sky
from fms_planner.mission.timeline import Key, Timeline
from fms_planner.weather.hazards import HazardMap, Region
from fms_planner.weather.resample import Mask

_LEEWAY_S = 20.0  # to each side of a guess, to cover what the audit adds
_LEEWAY_M = 2500.0


@dataclass(frozen=True, eq=False)
class Guess:
    """For each cell, when and how high a route through it would pass."""

    times_s: Floats
    low_ft: Floats
    high_ft: Floats
    duration_s: float


def first_guess(programme: Programme, sky: Sky, detour: float) -> Guess:
    """As if every way were that many times as long as the straight line."""
    request, area = programme.mission.request, sky.area
    (x_m, y_m), ends = _centres_m(area), (request.start.position, request.goal.position)
    (east_m, north_m), to_goal = ((x_m - x, y_m - y) for x, y in map(area.point_m, ends))
    flown_m, to_go_m = detour * np.hypot(east_m, north_m), detour * np.hypot(*to_goal)
    middle_ft = programme.altitude_ft(flown_m / 2, to_go_m + flown_m / 2)
    speeds_m_s = programme.ground_speed_m_s(middle_ft, np.degrees(np.arctan2(east_m, north_m)))
    line = geodesic(*ends)
    direct_m_s = float(programme.ground_speed_m_s(programme.cruise_ft, line.initial_course_deg))
    return _guess(
        programme, flown_m / speeds_m_s, flown_m, to_go_m, detour * line.length_m / direct_m_s
    )


def guess_along(schedule: Schedule, programme: Programme, sky: Sky) -> Guess:
    """By the nearest place on that route, and later by half the way out from it."""
    x_m, y_m = _centres_m(sky.area)
    corners_m = samples_m(schedule, sky, schedule.fixes_m)
    aside_m, along_m = np.full(x_m.shape, math.inf), np.zeros(x_m.shape)
    for tail, span, first_m, length_m in zip(
        corners_m,
        np.diff(corners_m, axis=0),
        schedule.fixes_m,
        np.diff(schedule.fixes_m),
        strict=False,
    ):
        shares = np.clip(
            ((x_m - tail[0]) * span[0] + (y_m - tail[1]) * span[1]) / (span @ span), 0, 1
        )
        apart_m = np.hypot(x_m - tail[0] - shares * span[0], y_m - tail[1] - shares * span[1])
        along_m = np.where(apart_m < aside_m, first_m + shares * length_m, along_m)
        aside_m = np.minimum(aside_m, apart_m)
    total_m, duration_s = float(schedule.fixes_m[-1]), schedule.duration_s
    times_s = schedule.at(along_m)[0] + aside_m / 2 * duration_s / total_m
    return _guess(
        programme, times_s, along_m + aside_m / 2, total_m - along_m + aside_m / 2, duration_s
    )


def _guess(
    programme: Programme, times_s: Floats, flown_m: Floats, to_go_m: Floats, duration_s: float
) -> Guess:
    near_ft = [
        programme.altitude_ft(np.maximum(flown_m + off_m, 0), np.maximum(to_go_m - off_m, 0))
        for off_m in (-_LEEWAY_M, 0, _LEEWAY_M)
    ]
    return Guess(times_s, np.min(near_ft, axis=0), np.max(near_ft, axis=0), duration_s)


def _centres_m(area: Area) -> tuple[Floats, Floats]:
    x_m, y_m = np.meshgrid(np.arange(area.cols) + 0.5, np.arange(area.rows) + 0.5)
    return x_m * area.cell_m, y_m * area.cell_m


def composite(guess: Guess, sky: Sky, enforced: Collection[int], barred: Mask) -> HazardMap:
    """The expected weights. Blocked are the hazards of the enforced members, and any too likely."""
    maps = [_of_member(guess, timeline, sky.horizon_s) for timeline in sky.timelines]
    weights, risk = sky.layer_weights.copy(), np.zeros(barred.shape)
    for member, (hazards, probability) in enumerate(zip(maps, sky.probabilities, strict=True)):
        blocked = hazards.blocked | (sky.layer_weights >= sky.blocks_from)
        weights += probability * np.where(blocked, sky.mission.hazard_weight, hazards.weights)
        risk += blocked * (1 if member in enforced else probability)
    weights[barred | (risk > sky.mission.max_risk + 1e-9)] = math.inf
    return replace(
        maps[0],
        levels=np.maximum.reduce([each.levels for each in maps]),
        grown_levels=np.maximum.reduce([each.grown_levels for each in maps]),
        unknown=np.logical_or.reduce([each.unknown for each in maps]),
        weights=weights,
        regions=tuple(_regions(guess, sky)),
    )


def _of_member(guess: Guess, timeline: Timeline, horizon_s: float) -> HazardMap:
    # Far from the way a rough time will do, and it saves making most of the maps.
    times_s = np.minimum(guess.times_s, min(1.25 * guess.duration_s + 60, horizon_s)).ravel()
    bands, shape = timeline.bands(guess.low_ft).ravel(), guess.times_s.shape
    levels, grown = np.zeros((2, *shape), np.uint8)
    unknown, weights = np.zeros(shape, bool), np.zeros(shape)
    worsts: list[NDArray[Any]] = [levels, grown, unknown, weights]
    first, last = (timeline.spans(times_s + off_s) for off_s in (-_LEEWAY_S, _LEEWAY_S))
    for step in range(int((last - first).max()) + 1):
        spans = np.minimum(first + step, last)
        order = np.lexsort((bands, spans))
        cuts = np.flatnonzero(np.diff(spans[order]) | np.diff(bands[order])) + 1
        for cells in np.split(order, cuts):
            hazards = timeline.hazards(Key(int(spans[cells[0]]), int(bands[cells[0]])))
            at = np.unravel_index(cells, shape)
            parts: list[NDArray[Any]] = [
                hazards.levels,
                hazards.grown_levels,
                hazards.unknown,
                hazards.weights,
            ]
            for worst, part in zip(worsts, parts, strict=True):
                worst[at] = np.maximum(worst[at], part[at])
    return replace(hazards, levels=levels, grown_levels=grown, unknown=unknown, weights=weights)


def _regions(guess: Guess, sky: Sky) -> list[Region]:
    """Each zone, cut down to where it would apply."""
    limits = guess.low_ft, guess.high_ft, guess.times_s - _LEEWAY_S, guess.times_s + _LEEWAY_S
    regions = []
    for zone, region in sky.regions:
        active = sky.applies(zone, *limits)
        if not active.all():
            ground = shapely.union_all([*boxes_of(active, sky.area.cell_m), shapely.Polygon()])
            region = replace(region, shape=shapely.intersection(region.shape, ground))
        if shapely.area(region.shape) > 0:
            regions.append(region)
    return regions


def cells_of(conflict: Conflict, sky: Sky) -> Mask:
    """The cells to bar so that a search does not run into the same thing again."""
    west, south, east, north = (np.divide(shapely.bounds(conflict.shape), sky.area.cell_m)).astype(
        int
    )
    near = np.zeros((sky.area.rows, sky.area.cols), bool)
    if conflict.member is None or conflict.key is None:
        near[max(south, 0) : north + 1, max(west, 0) : east + 1] = True
        return near
    near[max(south - 3, 0) : north + 4, max(west - 3, 0) : east + 4] = True
    return near & sky.timelines[conflict.member].hazards(conflict.key).blocked
