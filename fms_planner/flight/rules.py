"""Rule sets: the length that a turn needs on its legs, and how tight an arc may be."""

import math
from dataclasses import replace
from typing import Protocol

from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.flight.curves import join_room_m
from fms_planner.units import KNOT_M_S, NAUTICAL_MILE_M


class Rules(Protocol):
    def rooms_m(
        self, performance: TurnPerformance, turn_deg: float, fly_over: bool
    ) -> tuple[float, float]:
        """The lengths that a turn needs on the leg before its fix, and on the leg after."""

    def least_arc_m(self, performance: TurnPerformance) -> float:
        """The least radius of an arc that is fixed to the ground."""

    def least_straight_m(self, phase: str, turn_deg: float) -> float:
        """The least length of a leg that ends in this turn, whatever the speed."""

    def bank_deg(self, phase: str, altitude_ft: float | None) -> float | None:
        """The bank that the rules assume, or None if they assume none."""


class Physics:
    """The rules that follow from the curves in `curves`, flown at the highest ground speed."""

    def rooms_m(
        self, performance: TurnPerformance, turn_deg: float, fly_over: bool
    ) -> tuple[float, float]:
        if fly_over:
            return 0.0, join_room_m(performance, turn_deg)
        room_m = performance.room_m(turn_deg)
        return room_m, room_m

    def least_arc_m(self, performance: TurnPerformance) -> float:
        return performance.radius_m

    def least_straight_m(self, phase: str, turn_deg: float) -> float:
        return 0.0

    def bank_deg(self, phase: str, altitude_ft: float | None) -> float | None:
        return None


class PansOps:
    """The minimum stabilization distances of ICAO Doc 8168, which leave the wind out."""

    _NO_TURN_DEG = 1.0  # our choice: published straight legs bend by tenths of a degree
    _INTERCEPT_RAD = math.radians(30)

    def rooms_m(
        self, performance: TurnPerformance, turn_deg: float, fly_over: bool
    ) -> tuple[float, float]:
        if abs(turn_deg) <= self._NO_TURN_DEG:
            return 0.0, 0.0
        calm = TurnPerformance(performance.tas_kt, performance.bank_deg, 0, 3, 5)
        if fly_over:
            return 0.0, self._fly_over_m(calm, math.radians(abs(turn_deg)))
        room_m = calm.room_m(max(abs(turn_deg), 50))
        return room_m, room_m

    def _fly_over_m(self, calm: TurnPerformance, turn_rad: float) -> float:
        """The length of the turn, an intercept, a roll-out at 15 degrees of bank, and 10 s."""
        intercept_rad, cosine = self._INTERCEPT_RAD, math.cos(turn_rad)
        radii = math.sin(turn_rad) + cosine * math.tan(intercept_rad)
        radii += (1 - cosine / math.cos(intercept_rad)) / math.sin(intercept_rad)
        roll_out_m = replace(calm, bank_deg=15).radius_m * math.tan(intercept_rad / 2)
        return calm.radius_m * radii + roll_out_m + 10 * calm.tas_kt * KNOT_M_S

    def least_arc_m(self, performance: TurnPerformance) -> float:
        bank_deg = min(performance.bank_deg + 5, 80)
        return TurnPerformance(performance.tas_kt, bank_deg, performance.wind_kt).radius_m

    def least_straight_m(self, phase: str, turn_deg: float) -> float:
        miles = {"": 5, "arrival": 3}.get(phase, 1.5)
        return miles * NAUTICAL_MILE_M if abs(turn_deg) <= self._NO_TURN_DEG else 0.0

    def bank_deg(self, phase: str, altitude_ft: float | None) -> float | None:
        if phase == "departure":
            height_ft = altitude_ft or 0
            return 15 if height_ft <= 1000 else 20 if height_ft <= 3000 else 25
        return 15 if phase in ("", "missed") else 25


PHYSICS = Physics()
RULES: dict[str, Rules] = {"physics": PHYSICS, "pans-ops": PansOps()}
