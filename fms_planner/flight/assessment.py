"""The assessment of a route: its findings, clearance, cost and risk.

A list of legs becomes a `Flight` only by passing it, in `Assessor.admit`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from arinc_io import Leg
from arinc_io.legs import restated
from arinc_io.plans.names import fresh_names
from cython_core.environment import Layers
from fms_planner.arrays import steps
from fms_planner.earth.geodesy import Floats, Position
from fms_planner.flight.air import WindError
from fms_planner.flight.check import Bounds, Finding, check_clearance, check_limits, check_turns
from fms_planner.flight.clearance import Clearances, Footprint
from fms_planner.flight.cost import flown_chords, scanned_cost
from fms_planner.flight.environment import Environment
from fms_planner.flight.objective import burnt_kg, counted_m
from fms_planner.flight.path import FlownPath, fly
from fms_planner.flight.pieces import GUARD_S, Band, Piece, parts_of, pieces_of
from fms_planner.flight.result import TimedFlight
from fms_planner.flight.schedule import Schedule
from fms_planner.flight.trajectory import Trajectory
from fms_planner.flight.walls import Wall
from fms_planner.units import KNOT_M_S
from fms_planner.weather.patches import Patches

_SPEED_TRIMS = 8
_ON_TIME_S = 0.05
_CONFLICT_PIECE_M = 1000.0
_BEYOND_WIND = Finding("wind", 1, 0, 0)  # the route leaves a field, or meets too strong a wind


@dataclass(frozen=True, eq=False)
class Assessment:
    """What the check found on one path.

    The clearances are from the airspace, from the avoided members, and from any other member that
    the route does not meet.
    """

    trajectory: Trajectory
    footprint: Footprint
    findings: list[Finding]
    clearances: Clearances
    hit: frozenset[int]  # the members in which it meets a hazard anywhere
    pieces_m: Floats  # the clearance of each of the footprint's pieces


@dataclass(frozen=True, eq=False)
class Candidate:
    """A flight that has passed the check.

    Its assessor has the speed at which it is flown, and avoids every member that it does not `hit`.
    """

    flight: TimedFlight
    assessor: "Assessor"
    trajectory: Trajectory
    hit: frozenset[int]

    @property
    def links(self) -> int:
        return self.flight.links

    @cached_property
    def cost(self) -> float:
        """The flight's cost with the charge for its climb, which time and fuel already include."""
        if self.assessor.schedule.mission.objective != "distance":
            return self.flight.cost
        climbed_ft = float(np.maximum(steps(self.trajectory.altitudes_ft), 0).sum())
        return self.flight.cost + climbed_ft * self.assessor.schedule.mission.climb_cost_m_per_ft

    @property
    def risk(self) -> float:
        return float(self.assessor.environment.probabilities[sorted(self.hit)].sum())


@dataclass(frozen=True, eq=False)
class Assessor:
    """Checks and prices routes in one environment, on one schedule.

    Meeting a hazard of an `avoided` member breaks a rule, and meeting one of any other member adds
    to the risk. With `keeps_time`, each route is flown at the speed that meets the required time of
    arrival.
    """

    environment: Environment
    schedule: Schedule
    avoided: frozenset[int]
    keeps_time: bool = False
    walls: tuple[Wall, ...] = ()  # searches keep out of them, but the check ignores them

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "layers"}

    def __call__(self, legs: Sequence[Leg]) -> bool:
        """Whether a file's legs are clear, at their times and at any altitude that they allow."""
        return not any(x.rule.endswith("clearance") for x in self.findings_as_filed(legs))

    @property
    def level_ft(self) -> float:
        return self.schedule.cruise_ft

    @cached_property
    def layers(self) -> Layers:
        walls = [each.patches(self.environment.area, self._ends) for each in self.walls]
        return self.environment.layers(self.avoided, [*filter(len, [self._wind_walls]), *walls])

    @property
    def horizon_s(self) -> float:
        """The longest that a route may take. Changing weather and wind are placed no further."""
        reach = self.schedule.reach
        return min(self.environment.horizon_s, reach.until_s if reach else math.inf)

    def is_limited_by_wind(self, findings: Sequence[Finding]) -> bool:
        """Whether winds aloft that cover more ground or time might have given a route."""
        is_brief = self.horizon_s == self.schedule.mission.air.until_s < math.inf
        return is_brief or len(self._wind_walls) > 0 or any(x.rule == "wind" for x in findings)

    @property
    def _ends(self) -> list[Position]:
        return [self.schedule.request.start.position, self.schedule.request.goal.position]

    @property
    def _wind_walls(self) -> Patches:
        least_kt = self.schedule.at(self.schedule.factors[0]).least_tas_kt
        return self.schedule.wind.walls(least_kt, self._ends)

    def path_of(self, legs: Sequence[Leg]) -> FlownPath:
        request = self.schedule.request
        first_deg = request.start.course_at(legs[0].position)
        last_deg, flies_by = request.goal.course_at(legs[-1].position), request.start.is_flown_by
        return fly(legs, request.performance, first_deg, last_deg, flies_by_start=flies_by)

    def findings_as_filed(self, legs: Sequence[Leg], *, with_limits: bool = True) -> list[Finding]:
        """Check the legs as a file has them.

        A file has altitudes only at its fixes, so a leg may be flown at any altitude in between.
        """
        path = self.path_of(legs)
        if findings := self._merged_fixes(legs, path):
            return findings
        bands_ft = _bands_ft(legs, self.schedule)
        try:
            return self.assess(path, bands_ft, with_limits=with_limits).findings
        except WindError:
            return [_BEYOND_WIND]

    def _merged_fixes(self, legs: Sequence[Leg], path: FlownPath) -> list[Finding]:
        """A finding if two fixes coincide, as rounding can make them, so that a leg is lost."""
        if len(path.legs) < len(legs) - 1:
            return [Finding("min-leg", 1, self.schedule.request.limits.min_leg_m, 0)]
        return []

    def assess(
        self, path: FlownPath, bands_ft: Sequence[Band] = (), *, with_limits: bool = True
    ) -> Assessment:
        request, environment = self.schedule.request, self.environment
        trajectory = Trajectory(path, self.schedule.mission.air, self.schedule)
        pieces = pieces_of(trajectory, environment.conditions.longest_piece_s, bands_ft)
        footprint = Footprint(pieces, environment.area)
        *members_m, airspace_m = environment.clearances_m(footprint)
        airspace_m[~footprint.is_within_area()] = 0  # nothing is known beyond it
        hit = frozenset(number for number, each in enumerate(members_m) if each.min() <= 0)
        counted = [x for number, x in enumerate(members_m) if number not in hit - self.avoided]
        pieces_m = reduce(np.minimum, counted, airspace_m)
        clearances = Clearances.of(pieces, pieces_m)
        findings = check_turns(path) + check_clearance(clearances)
        if with_limits:
            cones_deg = request.start.tolerance_deg, request.goal.tolerance_deg
            findings += check_limits(path, Bounds.of(request.limits, *cones_deg))
        if (duration_s := trajectory.duration_s) > self.horizon_s:
            findings.append(Finding("horizon", len(path.legs), self.horizon_s, duration_s))
        return Assessment(trajectory, footprint, findings, clearances, hit, pieces_m)

    def admit(self, points: Sequence[Leg]) -> Candidate | list[Finding]:
        """Make a candidate of the points, or return the rules that they break.

        Points with no name are given one.
        """
        legs = _as_legs(points, self.schedule.request.altitude_ft)
        path = self.path_of(legs)
        if findings := self._merged_fixes(legs, path):
            return findings
        try:
            assessor = self._on_time(path) if self.keeps_time else self
            assessment = assessor.assess(assessor.path_of(legs) if self.keeps_time else path)
        except WindError:
            return [_BEYOND_WIND]
        findings = assessment.findings or assessor.schedule_findings(assessment.trajectory)
        if findings:
            return findings
        everyone = frozenset(range(len(self.environment.members)))
        if everyone - assessment.hit != self.avoided:
            assessor = replace(assessor, avoided=everyone - assessment.hit)
        flight, fuel = assessor._flight(legs, assessment), self.schedule.mission.fuel
        if fuel and flight.fuels_kg[-1] > fuel.most_kg:
            return [Finding("fuel", flight.links, fuel.most_kg, flight.fuels_kg[-1])]
        return Candidate(flight, assessor, assessment.trajectory, assessment.hit)

    def cost_of(self, assessment: Assessment) -> tuple[float, int]:
        """The path's cost in weighted metres, and the highest level met in the avoided members."""
        chords, along_m, lengths_m = flown_chords(assessment.trajectory, assessment.footprint)
        if self.schedule.mission.objective != "distance":
            lengths_m = counted_m(self.schedule.mission, assessment.trajectory, along_m)
        members = self.avoided or range(len(self.environment.members))
        weights, levels = self.layers.weigh(chords)
        level = max(levels[member] for member in members)
        if self.schedule.request.link_cost == "scan":
            return scanned_cost(assessment.trajectory, self.environment), level
        return math.fsum((weights * lengths_m).tolist()), level

    def first_conflict(self, assessment: Assessment) -> Piece | None:
        """The first piece that meets any obstacle, cut short enough to show where, or None."""
        pieces = zip(assessment.footprint.pieces, assessment.pieces_m, strict=True)
        touching = [piece for piece, clearance_m in pieces if clearance_m <= 0]
        for piece in sorted(touching, key=lambda each: each.times_s.min()):
            parts = parts_of(assessment.trajectory, piece, _CONFLICT_PIECE_M)
            footprint = Footprint(parts, self.environment.area)
            is_met = np.min(self.environment.clearances_m(footprint), axis=0) <= 0
            if (is_met := is_met | ~footprint.is_within_area()).any():
                return parts[int(is_met.argmax())]
        return None

    def storm_seconds(self, trajectory: Trajectory) -> float | None:
        """The time expected in level 3 and up, or None unless the risk is graded."""
        if not self.environment.conditions.risk_weight:
            return None
        footprint = Footprint(pieces_of(trajectory, math.inf), self.environment.area)
        chords = flown_chords(trajectory, footprint)[0]
        chances = self.environment.storm_chances.weights(chords, False)
        return math.fsum(chances * (chords["head_s"] - chords["tail_s"]))

    def _on_time(self, path: FlownPath) -> "Assessor":
        """This assessor at the speed, within its range, that is nearest to being on time."""
        schedule = self.schedule
        (slowest, fastest), mission = schedule.factors, schedule.mission
        required_s, factor = mission.arrival_s or 0, schedule.factor
        for _ in range(_SPEED_TRIMS):
            trajectory = Trajectory(path, mission.air, schedule.at(factor))
            if abs(trajectory.duration_s - required_s) < _ON_TIME_S:
                break
            airspeed_m_s = schedule.at(factor).tas_kt(trajectory.altitudes_ft).mean() * KNOT_M_S
            change_m_s = trajectory.fixes_m[-1] * (1 / required_s - 1 / trajectory.duration_s)
            trimmed = min(max(factor * (1 + change_m_s / airspeed_m_s), slowest), fastest)
            if trimmed == factor:
                break
            factor = trimmed
        return replace(self, schedule=schedule.at(float(factor)))

    def schedule_findings(self, trajectory: Trajectory) -> list[Finding]:
        """Check that the climb and the descent fit, and that any required time is met."""
        schedule, last = self.schedule, len(trajectory.path.legs)
        if (
            abs(trajectory.altitudes_ft[0] - schedule.from_ft) >= 1
            or abs(trajectory.altitudes_ft[-1] - schedule.to_ft) >= 1
        ):
            return [Finding("vertical-profile", last, schedule.from_ft, trajectory.altitudes_ft[0])]
        required_s = schedule.mission.arrival_s or 0
        if self.keeps_time and abs(trajectory.duration_s - required_s) > GUARD_S:
            return [Finding("arrival-time", last, required_s, trajectory.duration_s)]
        return []

    def _flight(self, legs: tuple[Leg, ...], assessment: Assessment) -> TimedFlight:
        schedule, trajectory = self.schedule, assessment.trajectory
        path = trajectory.path
        if not schedule.is_level:
            feet = trajectory.altitude_ft(trajectory.fixes_m).round().tolist()
            legs = tuple(restated(leg, altitude_ft=x) for leg, x in zip(legs, feet, strict=True))
        price, (path_cost, level) = schedule.request.turn_cost, self.cost_of(assessment)
        turn_cost = sum(price.of(abs(x.angle_deg)) for x in path.turns[1:-1]) if price else 0.0
        times_s = tuple(trajectory.fixes_s)
        clearances_m = assessment.clearances.of_legs_m(path)
        measures = path_cost, turn_cost, clearances_m, level, times_s
        return TimedFlight(legs, path, *measures, schedule=schedule, **self._log_of(trajectory))

    def _log_of(self, trajectory: Trajectory) -> dict[str, Any]:
        """The fields of a flight that a navigation log shows."""
        mission = self.schedule.mission
        log: dict[str, Floats] = {
            "headings_deg": trajectory.headings_deg(),
            "ground_speeds_kt": trajectory.ground_speeds_kt(),
        }
        if mission.fuel:
            log["fuels_kg"] = burnt_kg(mission, trajectory, trajectory.fixes_m)
        return {name: tuple(values.tolist()) for name, values in log.items()}


def _as_legs(points: Sequence[Leg], altitude_ft: float | None) -> tuple[Leg, ...]:
    names = fresh_names({point.ident.upper() for point in points})
    return tuple(
        restated(
            point,
            ident=point.ident or next(names),
            path_terminator="TF" if index else "IF",
            altitude_ft=altitude_ft,
        )
        for index, point in enumerate(points)
    )


def _bands_ft(legs: Sequence[Leg], schedule: Schedule) -> list[Band]:
    """The altitudes at which each fix of a file may be passed, or none if it states none at all.

    Otherwise, a fix that states no altitude may be at any that the schedule flies.
    """
    stated_ft = [leg.altitude_ft for leg in legs]
    return [schedule.band_ft if x is None else (x, x) for x in stated_ft] if any(stated_ft) else []
