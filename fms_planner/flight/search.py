"""One search of the core: converts a flight to cells on the plane, and the routes back to legs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arinc_io import Leg
from arinc_io.legs import restated
from cython_core.engine import Engine
from cython_core.environment import Layers
from fms_planner.aircraft.turns import NO_TURN_DEG
from fms_planner.earth.area import Area, stretch_within
from fms_planner.earth.geodesy import geodesic, wrap_deg
from fms_planner.flight.assessment import Assessor
from fms_planner.flight.mission import Mission
from fms_planner.flight.objective import time_price_m_s
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.request import Fix, FlightRequest, rounded_deg
from fms_planner.planning.method import ActionGrid, action_grid_of, core_effort
from fms_planner.planning.problem import turn_prices
from fms_planner.units import GRAVITY_M_S2, KNOT_M_S, NAUTICAL_MILE_M
from fms_planner.weather.forecast import CALM

Points = Sequence[tuple[float, float]]

LEAST_ROUNDING_M = (
    0.35  # from rounding to six decimals of a degree, and then to 0.01 seconds of arc
)
_POINT = Leg("", 0.0, 0.0)
_WIDEST_GOAL_TURN_DEG = 120.0  # a sharper fly-by would begin absurdly far from the goal
_CHECK_M = 1.0  # for the check's chords, and for rounding
_OTHER_PLANE_M = 3.0  # so that a check on any other plane agrees
# On the ellipsoid a geodesic is not quite straight on the plane. Within this reach of the centre it
# bends by at most this much, and the bend grows with the fourth power of the reach.
_BEND_REACH_M, _GEODESIC_BEND_M = 1_500_000.0, 9.0
_BEYOND_ENDS_M = 450_000.0  # how much further out than its ends a route on a wide plane may turn
_STEADY_CHORD_M = 50_000.0  # the speed on a wide plane, or in a field, is steady enough over this
_FIELD_TIME_SHARE = 0.002  # for the core's coarser grid of a field
_PASSING_DOUBT = 0.2  # the share by which a time of passing may differ from the likely one
_RAMP_M = 2000.0
_CHORD_CELLS = 24
_TIME_S, _TIME_SHARE = 0.5, 0.002  # by which the core's times may differ from the check's
_ARRIVAL_TOLERANCE_S = 0.6 * GUARD_S


def flight_effort(
    mission: Mission, area: Area, effort: str, grid: ActionGrid | None
) -> dict[str, object]:
    """The core's effort for a flight.

    The core samples the price of a unit of length only if that varies with place or heading.
    """
    settings = core_effort(effort, grid, area.cell_m, flies=True)
    varies = area.is_wide or mission.objective != "distance"
    return settings if varies else settings | {"route_samples": 0}


@dataclass(frozen=True, eq=False)
class Search:
    """States one search to the core, with buffers that make its routes pass the check.

    Attributes:
        assessor: What the routes must avoid, and the schedule on which they are flown.
        rounding_m: How far a point may move when it is written.
        buffer_m: A further distance to keep from obstacles.
        by_fixes: Whether a leg must be clear at any altitude between those of its two fixes.
    """

    assessor: Assessor
    rounding_m: float = LEAST_ROUNDING_M
    buffer_m: float = 0.0
    by_fixes: bool = False

    @property
    def request(self) -> FlightRequest:
        return self.assessor.schedule.request

    @property
    def area(self) -> Area:
        return self.assessor.environment.area

    @property
    def action_grid(self) -> ActionGrid | None:
        return None if self.assessor.keeps_time else action_grid_of(self.request.method)

    def begin(self, engine: Engine, effort: str) -> None:
        ends = self.terminal(self.request.start), self.terminal(self.request.goal, is_goal=True)
        self._begin(engine, self.assessor.layers, self._flight(), ends, effort, survey=False)

    def begin_survey(self, engine: Engine, layers: Layers, backward: bool) -> None:
        """Begin a path map's search from the start, or with `backward` from the goal."""
        request, flight = self.request, self._flight() | {"is_reversed": backward}
        end = self.terminal(request.goal if backward else request.start, backward, backward)
        self._begin(engine, layers, flight, (end, end), request.effort, survey=True)

    def terminal(
        self, fix: Fix, is_goal: bool = False, backward: bool = False
    ) -> dict[str, object]:
        """The fix as the core's Terminal.

        Its cone is narrowed so that a leg within it is within the fix's own cone on the earth, even
        after rounding.
        """
        area, course_deg, half_deg = self.area, 0.0, 180.0
        ends = area.track_m(fix.gate_ends if fix.gate_m else [fix.position] * 2) / area.cell_m
        if fix.course_deg is not None:
            tolerance_deg = min(fix.tolerance_deg, _WIDEST_GOAL_TURN_DEG if is_goal else 180)
            tolerance_deg = max(tolerance_deg - self._swing_deg - NO_TURN_DEG * bool(fix.gate_m), 0)
            # Each edge is projected separately, since the plane does not preserve angles.
            left_deg = area.grid_course_deg(fix.position, fix.course_deg - tolerance_deg)
            right_deg = area.grid_course_deg(fix.position, fix.course_deg + tolerance_deg)
            half_deg = tolerance_deg + wrap_deg(right_deg - left_deg - 2 * tolerance_deg) / 2
            half_deg = min(max(half_deg, 0), 180)
            course_deg = left_deg + half_deg + 180 * backward
        return {
            "at": _point(*(ends[0] + ends[1]) / 2),
            "half_span": _point(*(ends[1] - ends[0]) / 2),
            "course_deg": math.fmod(course_deg, 360),
            "tolerance_deg": half_deg,
            "min_leg": self._min_leg,
        }

    def legs_of(self, points: Points) -> list[Leg]:
        """Convert one of the core's routes to legs on the earth, rounded as they are written."""
        lats_deg, lons_deg = self.area.to_earth(*np.array(points).T * self.area.cell_m)
        legs = [
            restated(_POINT, lat_deg=rounded_deg(lat_deg), lon_deg=rounded_deg(lon_deg))
            for lat_deg, lon_deg in zip(lats_deg.tolist(), lons_deg.tolist(), strict=True)
        ]
        for index, leg in self._end_legs.items():
            legs[index] = leg
        return legs

    @cached_property
    def _end_legs(self) -> dict[int, Leg]:
        """The start and the goal by their index in a route.

        A gate is left out, since a route may cross it away from its fix.
        """
        ends = (0, self.request.start, "START"), (-1, self.request.goal, "GOAL")
        return {index: end.as_leg(name) for index, end, name in ends if not end.gate_m}

    def _begin(
        self,
        engine: Engine,
        layers: Layers,
        flight: dict[str, object],
        ends: Sequence[dict[str, object]],
        effort: str,
        survey: bool,
    ) -> None:
        request, cell_m = self.request, self.area.cell_m
        # The plane skews directions by at most the square root of its stretch.
        half_turn = math.tan(math.radians(request.limits.max_turn_deg) / 2)
        turn_deg = 2 * math.degrees(math.atan(half_turn / math.sqrt(self._stretch)))
        limits = {
            "start": ends[0],
            "goal": ends[1],
            "max_turn_deg": max(turn_deg - 2 * self._swing_deg, turn_deg / 2),
            "min_leg": self._min_leg,
            "max_links": request.limits.max_links,
        }
        schedule = self.assessor.schedule
        speeds, winds = schedule.usual_speeds * [[1], [KNOT_M_S / cell_m]], schedule.wind.index
        tuning = flight_effort(schedule.mission, self.area, effort, self.action_grid)
        prices, is_scanned = turn_prices(request.turn_cost, cell_m), request.link_cost == "scan"
        engine.begin_flight(
            layers, winds, flight, speeds, is_scanned, prices, limits, tuning, survey
        )

    @cached_property
    def _reach_m(self) -> float:
        """How far from the centre the limits are sure to hold.

        On a wide plane, the check refuses the rare route that turns further out and breaks one.
        """
        area = self.area
        if not area.is_wide:
            return area.reach_m
        ends_m = area.track_m([self.request.start.position, self.request.goal.position])
        out_m = np.hypot(*(ends_m - (area.width_m / 2, area.height_m / 2)).T).max()
        return min(max(float(out_m) + _BEYOND_ENDS_M, _BEND_REACH_M), area.reach_m)

    @property
    def _stretch(self) -> float:
        return stretch_within(self._reach_m)

    @property
    def _bend_m(self) -> float:
        return _GEODESIC_BEND_M * (self._reach_m / _BEND_REACH_M) ** 4

    @property
    def _swing_deg(self) -> float:
        """The most that rounding both its ends, or its bend on a wide plane, can turn a leg."""
        bend_rad = 4 * self._bend_m / self._reach_m * self.area.is_wide
        return math.degrees(2 * self.rounding_m / self.request.limits.min_leg_m + bend_rad)

    @property
    def _min_leg(self) -> float:
        length_m = (self.request.limits.min_leg_m + 2 * self.rounding_m) * self._stretch
        return min(length_m / self.area.cell_m, self.area.rows + self.area.cols)

    def _flight(self) -> dict[str, object]:
        environment, schedule, area = self.assessor.environment, self.assessor.schedule, self.area
        mission = schedule.mission
        # The action grid searches the map as it lies, so that map cannot move.
        drift = None if self.action_grid else environment.conditions.outlooks[0].motion
        is_timed, start = self.assessor.keeps_time, self.request.start
        return {
            "plane": area.in_core(area.earth_radius_m),
            "aircraft": self._aircraft(),
            "profile": {
                "from_ft": schedule.from_ft,
                "cruise_ft": schedule.cruise_ft,
                "to_ft": schedule.to_ft,
                "climb": mission.climb_ft_per_nm * area.cell_m / NAUTICAL_MILE_M,
                "descent": mission.descent_ft_per_nm * area.cell_m / NAUTICAL_MILE_M,
                "by_fixes": self.by_fixes,
            },
            "arrival": {
                "required_s": mission.arrival_s if is_timed else 0,
                "tolerance_s": _ARRIVAL_TOLERANCE_S,
                "slowest": schedule.factors[0] if is_timed else schedule.factor,
                "fastest": schedule.factor,
            },
            "buffers": self._buffers(),
            "drift": _point(*np.divide((drift or CALM).velocity_m_s, area.cell_m)),
            "horizon_s": self.assessor.horizon_s * (1 - _TIME_SHARE),
            "is_steady": environment.is_steady(schedule.is_level),
            "time_price": time_price_m_s(mission) / area.cell_m,
            "joins_start": not (start.course_deg is None or start.is_flown_by),
            "turns_at_goal": self.request.goal.course_deg is not None,
            "is_reversed": False,
        }

    def _aircraft(self) -> dict[str, float]:
        widest, cell_m = self.request.performance, self.area.cell_m
        return {
            "radius": widest.radius_m / cell_m,
            "roll": (widest.roll_in_m + 2 * LEAST_ROUNDING_M) / cell_m,
            "acceleration": GRAVITY_M_S2 * math.tan(math.radians(widest.bank_deg)) / cell_m,
            "turn_rate": math.radians(widest.turn_rate_deg_s or 1e6),
            "roll_s": widest.roll_in_s,
        }

    def _buffers(self) -> dict[str, float]:
        area, piece_s = self.area, self.assessor.environment.conditions.longest_piece_s
        en_route_m = _OTHER_PLANE_M + self._bend_m + self.rounding_m + self.buffer_m
        # The check takes the worst altitude of a whole piece, which is brief where that matters.
        piece_m = min(piece_s, 20) * self.request.performance.ground_speed_kt * KNOT_M_S
        chord = _CHORD_CELLS if self.assessor.schedule.is_level else max(piece_m / area.cell_m, 1)
        has_field = self.assessor.schedule.mission.air.field is not None
        if area.is_wide or has_field:
            chord = min(chord, _STEADY_CHORD_M / area.cell_m)
        skew, age_s = self._drift_skew() if area.is_wide else ((area.stretch - 1) / 4, 0)
        return {
            "everywhere": _CHECK_M / area.cell_m,
            "en_route": en_route_m * self._stretch / area.cell_m,
            "ramp": max(_RAMP_M, 10 * en_route_m) / area.cell_m,
            "time_s": GUARD_S + _TIME_S + skew * age_s,
            "time_share": _TIME_SHARE + _FIELD_TIME_SHARE * has_field + skew,
            "along": (1.2 * piece_m + self.rounding_m) / area.cell_m,
            "longest_chord": chord,
            "times_widest": False,
        }

    def _drift_skew(self) -> tuple[float, float]:
        """The error in the timing of drifting storms on a wide plane.

        A storm that moves steadily on the plane is early or late on the earth. It is placed exactly
        for the likely time of passing, so the error comes from the doubt in that time and from the
        check's own planes. Returns the error as a share of the weather's age, and that age at the
        start.
        """
        about, radius_m = self.assessor.environment.conditions, self.area.earth_radius_m
        drift_m_s = max((each.motion or CALM).speed_kt for each in about.outlooks) * KNOT_M_S
        age_s = max(-min(each.observations[-1].time_s for each in about.outlooks), 0)
        doubt, speed_m_s = 1.0, self.assessor.schedule.least_tas_kt * KNOT_M_S
        if about.progress:
            doubt, speed_m_s = _PASSING_DOUBT, about.progress.speed_m_s
        direct_m = geodesic(self.request.start.position, self.request.goal.position).length_m
        moved = drift_m_s * (age_s + (1 + _PASSING_DOUBT) * direct_m / speed_m_s) / radius_m
        return moved * (doubt * self._reach_m / radius_m / self._stretch + moved / 2), age_s


def _point(x: float, y: float) -> dict[str, float]:
    return {"x": float(x), "y": float(y)}
