"""Flies a route over a frame's own cells, with no code of the core's."""

import math
from itertools import count
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from fms_planner.aircraft import TurnPerformance
from fms_planner.flight.curves import fly_by, join
from fms_planner.flight.expected import expected_turn, length_m
from fms_planner.flight.motion import Motion
from fms_planner.units import KNOT_M_S

STEP_M = 40


class Flown(NamedTuple):
    broken: set
    cost_m: float
    clearance_m: float
    duration_s: float


def performance_of(flight):
    aircraft, wind_m_s = flight.aircraft, math.hypot(flight.wind_east_m_s, flight.wind_north_m_s)
    return TurnPerformance(
        aircraft.tas_m_s / KNOT_M_S,
        math.degrees(aircraft.bank_rad),
        max(aircraft.max_wind_m_s, wind_m_s) / KNOT_M_S,
        math.degrees(aircraft.turn_rate_rad_s) or None,
        aircraft.roll_in_s,
    )


def turns_of(flight, fixes):
    """The course into each fix, and the turn there, in degrees."""
    legs_deg = np.degrees(np.arctan2(*np.diff(fixes, axis=0).T))
    first, last = (
        math.degrees(end.course_rad) if end.has_course else otherwise
        for end, otherwise in ((flight.start, legs_deg[0]), (flight.goal, legs_deg[-1]))
    )
    courses_deg = np.r_[first, legs_deg, last]
    return courses_deg[:-1], (np.diff(courses_deg) + 180) % 360 - 180


def curves_of(flight, fixes):
    performance = performance_of(flight)
    turns = enumerate(zip(*turns_of(flight, fixes), strict=True))
    return [(fly_by if fix else join)(performance, *turn) for fix, turn in turns]


def broken_limits(flight, fixes):
    turns_rad = np.radians(np.abs(turns_of(flight, fixes)[1]))
    lengths_m = np.hypot(*np.diff(fixes, axis=0).T)
    rooms_m = np.array([curve.room_m for curve in curves_of(flight, fixes)])
    is_broken = {
        "START_CONE": turns_rad[0] > max(flight.start.tolerance_rad, 2e-5),
        "GOAL_CONE": turns_rad[-1] > max(flight.goal.tolerance_rad, 2e-5),
        "MAX_TURN": (turns_rad[1:-1] > flight.max_turn_rad).any(),
        "MIN_LEG": (lengths_m < flight.min_leg_m).any(),
        "LEG_HOLDS_TURNS": (lengths_m < rooms_m[:-1] + rooms_m[1:]).any(),
        "MAX_LEGS": len(lengths_m) > flight.max_legs,
    }
    return {rule for rule, broken in is_broken.items() if broken}


def banked_curves(flight, fixes):
    """At a constant bank in the wind, as Python's expected path has them."""
    widest = performance_of(flight)
    speeds = np.array([[0], [widest.tas_kt]])
    motion = Motion(widest, speeds, flight.wind_east_m_s, flight.wind_north_m_s)
    for fix, curve, course_deg, turn_deg in zip(
        count(), curves_of(flight, fixes), *turns_of(flight, fixes), strict=False
    ):
        style = "fly-by" if fix else "fly-over"
        turn = SimpleNamespace(style=style, angle_deg=turn_deg, curve=curve, performance=widest)
        yield expected_turn(turn, motion, course_deg)


def path_of(flight, fixes, widest):
    """Points to the end of the last curve, their times, and the index of the one by the goal."""
    curves = list((curves_of if widest else banked_curves)(flight, fixes))
    line = shapely.LineString(
        np.vstack([x + c.points_m for x, c in zip(fixes, curves, strict=True)])
    )
    points = shapely.get_coordinates(shapely.segmentize(line, STEP_M))
    points = points[np.r_[True, np.hypot(*np.diff(points, axis=0).T) > 1e-6]]
    steps = np.diff(points, axis=0)
    steps_m = np.hypot(*steps.T)
    east, north = steps.T / steps_m
    tail = east * flight.wind_east_m_s + north * flight.wind_north_m_s
    across = east * flight.wind_north_m_s - north * flight.wind_east_m_s
    speeds = np.sqrt(flight.aircraft.tas_m_s**2 - across**2) + tail
    along_m = np.r_[0, np.cumsum(steps_m)]
    goal = np.abs(along_m - (along_m[-1] - length_m(curves[-1].points_m) / 2)).argmin()
    return points, np.r_[0, np.cumsum(steps_m / speeds)], goal


def least_spare_m(points, corners, cell_m, margins_m):
    """The least of each point's distance from the square cells, less that point's margin.

    The distance from the nearest centre tells which points can be the least. GEOS measures those.
    """
    spares_m = KDTree(corners + cell_m / 2).query(points)[0] - margins_m
    near = spares_m - cell_m / math.sqrt(2) <= spares_m.min()
    cells = shapely.STRtree(shapely.box(*corners.T, *(corners + cell_m).T))
    apart_m = cells.query_nearest(
        shapely.points(points[near]), return_distance=True, all_matches=False
    )[1]
    return (apart_m - margins_m[near]).min()


def fly(case, fixes, *, widest=True):
    """With the widest turns, or at a constant bank."""
    frame, policy, flight = case
    points, times_s, goal = path_of(flight, fixes, widest)
    ages_s = times_s + (flight.time_s - frame.time_s)
    drift_m_s = frame.drift_east_m_s, frame.drift_north_m_s
    on_frame = points - (frame.corner.x_m, frame.corner.y_m) - np.outer(ages_s, drift_m_s)
    size_m = np.multiply(frame.grid.shape[::-1], frame.cell_m)
    grown_m = policy.margin_growth_m_s * ages_s
    inside_m = np.minimum(on_frame, size_m - on_frame).min(axis=1)
    clearance_m = (inside_m - policy.margin_m[-1] - grown_m).min()
    for level in np.flatnonzero(np.isinf(policy.weight)):
        if len(corners := np.argwhere(frame.grid == level)[:, ::-1] * frame.cell_m):
            margins_m = policy.margin_m[level] + grown_m
            spare_m = least_spare_m(on_frame, corners, frame.cell_m, margins_m)
            clearance_m = min(clearance_m, spare_m)
    cost_m = math.inf
    if clearance_m > 0:
        cols, rows = ((on_frame[1:] + on_frame[:-1]) / 2 // frame.cell_m).astype(int)[:goal].T
        steps_m = np.hypot(*np.diff(points, axis=0).T)[:goal]
        cost_m = np.array(policy.weight)[frame.grid[rows, cols]] @ steps_m
    return Flown(broken_limits(flight, fixes), cost_m, clearance_m, times_s[goal])
