"""The speed, the wind and the turns with which a simulator flies the expected path."""

import math
from dataclasses import replace

import numpy as np

from arinc_io import FlightData, LegList
from arinc_io.plans.bluesky import SLIGHT_TURN_DEG, line_on_sphere
from arinc_io.plans.steering import Guide, SteeredTurn, Steering, WindSample
from fms_planner.aircraft.airspeed import cas_from_tas_kt
from fms_planner.earth.geodesy import Floats, Position, from_local, wrap_deg
from fms_planner.flight.expected import (
    ExpectedTurn,
    expected_turn,
    expected_turns,
    length_m,
    present_course_deg,
)
from fms_planner.flight.motion import Motion
from fms_planner.flight.path import FlownPath
from fms_planner.flight.schedule import Schedule
from fms_planner.flight.trajectory import Trajectory
from fms_planner.units import KNOT_M_S

_SLIGHT_JOIN_DEG = 0.5  # such a join keeps within a few metres of its leg
_SAME_BANK_DEG = 0.01
_INSIDE_RADII = 0.01  # more than the simulator's round earth takes from a turn
_MOST_STRETCH = 0.1  # only a nearby pole causes more, and no bank makes up for that
_WIND_SPACING_M = 10_000.0
_MOST_WIND_SAMPLES = 100  # besides those at the fixes


def with_expected_path(data: FlightData, path: FlownPath, schedule: Schedule) -> FlightData:
    """Add the speed, wind and steering with which BlueSky flies the expected path.

    The simulator's air is standard, so its speed is set to give the real true airspeed.
    """
    trajectory = Trajectory(path, schedule.mission.air, schedule)
    motions = trajectory.motions
    # The motions' speeds are the schedule's, each times the factor for the temperature at its fix.
    coldest = min(x.speeds[1, 0] for x in motions) / schedule.tas_kt(trajectory.altitudes_ft[0])
    cas_kt = schedule.at(schedule.factor * float(coldest)).least_cas_kt
    data, altitudes_ft = replace(data, cas_kt=cas_kt), trajectory.altitudes_ft
    turns = tuple(_steered(turn, altitudes_ft, data) for turn in expected_turns(path, motions))
    start_kt = motions[0].tas_kt(0) * _speed_share(motions[0], 0, altitudes_ft, data)
    heading_deg = motions[0].triangle(start_kt, present_course_deg(path))[1].item()
    return replace(data, steering=Steering(turns, _winds(trajectory, motions), heading_deg))


def with_join(data: FlightData, path: FlownPath, route: LegList) -> FlightData:
    """Add steering for only the join onto a straight first leg, in calm air. Any route will do."""
    turn, start_ft = path.start_turn, route[0].altitude_ft
    if turn is None or start_ft is None or turn.style != "fly-over":
        return data
    if path.legs[0].track.end != route[1].position:
        return data
    join = expected_turn(turn, Motion.in_calm(turn.performance), present_course_deg(path))
    return replace(data, steering=Steering((_steered(join, np.array([start_ft]), data),)))


def _steered(turn: ExpectedTurn, altitudes_ft: Floats, data: FlightData) -> SteeredTurn:
    """The steering for one turn. `altitudes_ft` has an entry for each speed of its motion."""
    motion, angle_deg = turn.motion, abs(turn.widest.angle_deg)
    if angle_deg <= (SLIGHT_TURN_DEG if turn.lead_m else _SLIGHT_JOIN_DEG):
        return SteeredTurn((), turn.lead_m)
    inside_m = _INSIDE_RADII * motion.at(0).radius_m
    aims_m = [*(_aim_m(x, inside_m) for x in turn.stages_m[:-1]), turn.stages_m[-1][-1]]
    banks_deg = _banks_deg(turn, altitudes_ft, data)
    guides = tuple(map(Guide, _positions(turn, aims_m), banks_deg))
    if turn.lead_m and (motion.east_m_s or motion.north_m_s or banks_deg[0]):
        return SteeredTurn(guides, turn.lead_m, turn.lead_m / math.tan(math.radians(angle_deg) / 2))
    return SteeredTurn(guides, turn.lead_m)


def _positions(turn: ExpectedTurn, points_m: list[Floats]) -> list[Position]:
    lat_deg, lon_deg = from_local(turn.widest.position, *np.transpose(points_m))
    return list(map(Position, lat_deg.tolist(), lon_deg.tolist()))


def _aim_m(stage_m: Floats, inside_m: float) -> Floats:
    """The point to steer for in a stage that another follows.

    A simulator that can reach the end of an arc rolls out early, and begins the next on the wrong
    course. So the point is just inside the arc, square to the chord, where it counts as passed.
    """
    chord_m, first_m = stage_m[-1] - stage_m[0], stage_m[1] - stage_m[0]
    right = np.array([chord_m[1], -chord_m[0]]) / np.hypot(*chord_m)
    side = -np.sign(first_m @ right) if len(stage_m) > 2 else 0
    return np.asarray(stage_m[-1] + side * inside_m * right)


def _banks_deg(turn: ExpectedTurn, altitudes_ft: Floats, data: FlightData) -> list[float | None]:
    """For each stage, the bank that gives its radius at the scenario's speed, unless it is usual.

    A join is long enough for the shape of the simulator's earth to matter too.
    """
    motion, flown_m, banks_deg = turn.motion, -turn.lead_m, []
    for stage_m in turn.stages_m:
        middle_m, flown_m = flown_m + length_m(stage_m) / 2, flown_m + length_m(stage_m)
        slope = math.tan(math.radians(motion.at(middle_m).bank_used_deg))
        slope *= _speed_share(motion, middle_m, altitudes_ft, data) ** 2
        if not turn.lead_m and len(stage_m) > 2:
            slope /= _stretch(turn, stage_m)
        banks_deg.append(math.degrees(math.atan(slope)))
    return [None if abs(x - (data.bank_deg or 0)) < _SAME_BANK_DEG else x for x in banks_deg]


def _stretch(turn: ExpectedTurn, arc_m: Floats) -> float:
    """The factor on an arc's radius with which the simulator ends it on the right course.

    Its round earth changes both the chord and the angle between the courses at the two ends.
    """
    ends_m = arc_m[[0, 1, -2, -1]]
    first, second, last_but_one, last = _positions(turn, list(ends_m))
    seen_deg = line_on_sphere(last_but_one, last)[1] - line_on_sphere(first, second)[1]
    real_deg = np.diff(np.degrees(np.arctan2(*(ends_m[1::2] - ends_m[::2]).T))).item()
    seen, real = (math.sin(math.radians(wrap_deg(x)) / 2) for x in (seen_deg, real_deg))
    stretch = line_on_sphere(first, last)[0] / length_m(arc_m[[0, -1]]) * real / seen
    return stretch if abs(stretch - 1) < _MOST_STRETCH else 1


def _speed_share(motion: Motion, flown_m: float, altitudes_ft: Floats, data: FlightData) -> float:
    """The scenario's one calibrated airspeed, as a share of the one scheduled at that point."""
    altitude_ft = float(np.interp(flown_m, motion.speeds[0], altitudes_ft))
    scheduled_kt = cas_from_tas_kt(float(motion.tas_kt(flown_m)), altitude_ft)
    return min((data.cas_kt or scheduled_kt) / scheduled_kt, 1)


def _winds(trajectory: Trajectory, motions: list[Motion]) -> tuple[WindSample, ...]:
    """Samples of the wind at the fixes and along the legs, at the times when they are passed."""
    air, turns = trajectory.air, trajectory.path.turns
    at_fixes = [
        _sample(*turn.position, motion.east_m_s, motion.north_m_s)
        for turn, motion in zip(turns, motions, strict=True)
    ]
    if air.field is None:
        return () if air.is_calm else (at_fixes[0],)
    total_m = trajectory.fixes_m[-1]
    count = min(math.ceil(total_m / _WIND_SPACING_M), _MOST_WIND_SAMPLES)
    along_m = (np.arange(count) + 0.5) * (total_m / count)
    points_deg = trajectory.places_deg(along_m)[0]
    breeze = air.at(points_deg, trajectory.altitude_ft(along_m), trajectory.time_s(along_m))
    rows = np.column_stack([points_deg, breeze.east_m_s, breeze.north_m_s]).tolist()
    return (*at_fixes, *(_sample(*row) for row in rows))


def _sample(lat_deg: float, lon_deg: float, east_m_s: float, north_m_s: float) -> WindSample:
    from_deg = math.degrees(math.atan2(-east_m_s, -north_m_s)) % 360
    speed_kt = math.hypot(east_m_s, north_m_s) / KNOT_M_S
    return WindSample(Position(lat_deg, lon_deg), from_deg, speed_kt)
