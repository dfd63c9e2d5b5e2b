"""A C flight stated afresh to the engine that Python's planners use, with the same arithmetic."""

import math

import numpy as np
import pytest
from scipy.ndimage import maximum_filter

from cython_core.engine import FLIGHT_EFFORTS, Engine, flight_bytes_needed
from cython_core.environment import Layers, PatchIndex, WindIndex
from fms_planner.weather.patches import blocks_of, patches_of
from tests.c_library.binding import FMS

DEGREE = math.pi / 180


def tangent(angle_deg):
    """By the core's series, since libm's last bit may differ."""
    quarters = math.floor(angle_deg / 90 + 0.5)
    rest, sine, cosine = (angle_deg - 90 * quarters) * DEGREE, 1, 1
    for term in range(16, 0, -2):
        sine = 1 - sine * (rest * rest / (term * (term + 1)))
        cosine = 1 - cosine * (rest * rest / (term * (term - 1)))
    return cosine / -(sine * rest) if quarters else sine * rest / cosine


def length(x, y):
    return math.sqrt(x * x + y * y)


class Reference:
    def __init__(self, case, effort):
        self.frame, self.policy, self.flight = frame, _, flight = case
        self.effort = FLIGHT_EFFORTS[effort] | {"route_samples": 0, "leg_chords": 1}
        self.side = 2 * math.isqrt(self.effort["most_nodes"])
        self.scale = max(frame.grid.shape) / self.side
        self.cell_m, self.age_s = frame.cell_m * self.scale, flight.time_s - frame.time_s
        drift_m_s = np.array([frame.drift_east_m_s, frame.drift_north_m_s])
        self.corner = (frame.corner.x_m, frame.corner.y_m) + drift_m_s * self.age_s
        self.drift = drift_m_s / self.cell_m

    def plan(self):
        """The outcome, the work, and the fixes and the cost of a route of each number of legs."""
        extent = {"rows": self.side, "cols": self.side, "links": self.flight.max_legs}
        engine = Engine(memoryview(bytearray(flight_bytes_needed(extent, self.effort))))
        flight, speeds = (
            self._flight(),
            np.array([[0], [self.flight.aircraft.tas_m_s / self.cell_m]]),
        )
        terms = flight, speeds, False, np.empty(0), self._request(flight["aircraft"]), self.effort
        engine.begin_flight(self._layers(), self._winds(), *terms, False)
        engine.run(2**62)
        outcome, work, routes = engine.result()
        ends = [(end.at.x_m, end.at.y_m) for end in (self.flight.start, self.flight.goal)]
        placed = {}
        for cost, points in routes:
            fixes = self.corner + np.array(points) * self.cell_m
            fixes[[0, -1]] = ends
            placed[len(fixes) - 1] = fixes, cost * self.cell_m
        return outcome, work, placed

    def _obstacles(self):
        grid, growth_m_s = self.frame.grid, self.policy.margin_growth_m_s
        margins_m = np.array(self.policy.margin_m)[grid]
        is_covered = maximum_filter(margins_m, 3) > margins_m + 1.4143 * self.frame.cell_m
        is_needed = np.isinf(self.policy.weight)[grid] & ~is_covered
        distinct_m = np.unique(margins_m)
        rows, cols, kinds = blocks_of(
            (1 + distinct_m.searchsorted(margins_m)) * is_needed, (16, 16)
        )
        (high, wide), depth = grid.shape, max(grid.shape)
        border = [(-depth, 0, 0, high), (wide, wide + depth, 0, high)]
        border += [(-depth, wide + depth, -depth, 0), (-depth, wide + depth, high, high + depth)]
        corners = np.vstack(
            [np.stack([cols, rows], -1), np.array(border)[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]]
        )
        kept_m = np.r_[distinct_m[kinds - 1], [self.policy.margin_m[FMS.UNKNOWN]] * 4]
        return patches_of(
            corners / self.scale,
            velocities=self.drift,
            margin=(kept_m + growth_m_s * self.age_s) / self.cell_m,
            growth=growth_m_s / self.cell_m,
            source=-1,
        )

    def _layers(self):
        obstacles, weights = self._obstacles(), np.array(self.policy.weight)
        least, greatest = weights.min(), weights[np.isfinite(weights)].max()
        layer = PatchIndex(obstacles), PatchIndex(obstacles[:0]), 1, least, math.inf, False
        rows, cols = (
            -(-n * self.side // max(self.frame.grid.shape)) for n in self.frame.grid.shape
        )
        sheet = (np.minimum(weights, greatest) - least)[self.frame.grid]
        return Layers(rows, cols, [layer], sheet, self.scale, tuple(self.drift))

    def _winds(self):
        wind = self.flight.wind_east_m_s / self.cell_m, self.flight.wind_north_m_s / self.cell_m
        nodes = np.full((1, 1, 2, 2, 3), (*wind, 1), np.float32) if any(wind) else None
        return WindIndex(nodes, np.zeros(1), np.zeros(1), 1e9, length(*wind))

    def _aircraft(self):
        given, cell_m = self.flight.aircraft, self.cell_m
        wind_m_s = length(self.flight.wind_east_m_s, self.flight.wind_north_m_s)
        speed, rate = given.tas_m_s + max(given.max_wind_m_s, wind_m_s), given.turn_rate_rad_s
        banked = 9.80665 * tangent(given.bank_rad / DEGREE)
        return {
            "radius": speed * speed / min(banked, given.tas_m_s * (rate or math.inf)) / cell_m,
            "roll": speed * given.roll_in_s / cell_m + 0.01 / cell_m,
            "acceleration": banked / cell_m,
            "turn_rate": rate or math.inf,
            "roll_s": given.roll_in_s,
        }

    def _flight(self):
        return {
            "plane": {"centre": {"x": 0, "y": 0}, "curvature": 0},
            "aircraft": self._aircraft(),
            "profile": dict.fromkeys(
                ("from_ft", "cruise_ft", "to_ft", "climb", "descent", "by_fixes"), 0
            ),
            "arrival": {"required_s": 0, "tolerance_s": 0, "slowest": 1, "fastest": 1},
            "buffers": {"everywhere": 1 / self.cell_m, "en_route": 0, "ramp": 1, "along": 0}
            | {"time_s": 5, "time_share": 0.002, "longest_chord": math.inf, "times_widest": True},
            "drift": dict(zip("xy", self.drift, strict=True)),
            "horizon_s": math.inf,
            "time_price": 0,
            "is_steady": not (self.drift.any() or self.policy.margin_growth_m_s),
            "joins_start": self.flight.start.has_course,
            "turns_at_goal": self.flight.goal.has_course,
            "is_reversed": False,
        }

    def _request(self, aircraft):
        turn_deg = self.flight.max_turn_rad / DEGREE - 0.0001
        turns = 2 * (aircraft["radius"] * tangent(turn_deg / 2) + aircraft["roll"])
        floor, spare = max(self.flight.min_leg_m, 1) / self.cell_m, 0.01 / self.cell_m
        min_leg = max(floor, turns) + spare

        def terminal(end):
            at = ((end.at.x_m, end.at.y_m) - self.corner) / self.cell_m
            tolerance_deg = max(end.tolerance_rad / DEGREE, 0.001) - 0.0001
            return {
                "at": dict(zip("xy", at, strict=True)),
                "half_span": {"x": 0, "y": 0},
                "course_deg": end.course_rad / DEGREE * end.has_course,
                "tolerance_deg": tolerance_deg if end.has_course else 180,
                "min_leg": floor + spare,
            }

        ends = {"start": terminal(self.flight.start), "goal": terminal(self.flight.goal)}
        return ends | {
            "max_turn_deg": turn_deg,
            "min_leg": min_leg,
            "max_links": self.flight.max_legs,
        }


def assert_same_as_python(printed, cases, effort):
    """For what replay.c printed. Gives the number of routes that were compared."""
    compared = 0
    for case, text in zip(cases, printed.split("flight ")[1:], strict=True):
        outcome, work, routes = Reference(case, effort).plan()
        head, *lines = (line.split() for line in text.splitlines())
        status = FMS.OK if outcome == "found" else getattr(FMS, outcome.upper())
        assert head == [str(status), str(work)]
        assert bool(lines) == bool(routes)
        for _, legs, *words in lines:
            numbers = np.frombuffer(bytes.fromhex("".join(words)), ">f8")
            fixes, cost_m = routes[int(legs)]
            assert numbers[: fixes.size].tolist() == fixes.ravel().tolist()
            assert numbers[-2] == pytest.approx(cost_m, rel=1e-5)  # C prices the route as written
        compared += len(lines)
    return compared
