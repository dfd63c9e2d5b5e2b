"""Turn radius, and the room that a fly-by turn takes on its two legs."""

import math
from dataclasses import dataclass

from fms_planner.errors import FieldError, check_number
from fms_planner.planning.request import TurnLimits
from fms_planner.units import GRAVITY_M_S2, KNOT_M_S

DEFAULT_MAX_TURN_DEG = 30.0  # the paper's
DEFAULT_MAX_LINKS = 8
MOST_WIND_KT = 300
# Rounding a position bends a route by less than this, and the aircraft need not roll for it.
NO_TURN_DEG = 0.01


@dataclass(frozen=True)
class TurnPerformance:
    """How the aircraft turns. The wind may blow from anywhere, so it counts as a tailwind."""

    tas_kt: float
    bank_deg: float = 25.0
    wind_kt: float = 0.0
    turn_rate_deg_s: float | None = None  # a cap on the rate of heading change
    roll_in_s: float = 0.0

    def __post_init__(self) -> None:
        check_number("tas_kt", self.tas_kt, 10, 1500)
        check_number("bank_deg", self.bank_deg, 1, 80)
        check_number("wind_kt", self.wind_kt, 0, MOST_WIND_KT)
        check_number("roll_in_s", self.roll_in_s, 0, 60)
        if self.turn_rate_deg_s is not None:
            check_number("turn_rate_deg_s", self.turn_rate_deg_s, 0.1, 60)

    @property
    def ground_speed_kt(self) -> float:
        """The highest ground speed, which is the one that sizes a turn."""
        return self.tas_kt + self.wind_kt

    @property
    def bank_used_deg(self) -> float:
        """Less than the bank allowed, where the cap on turn rate binds."""
        return math.degrees(math.atan(self.sideways_m_s2(self.tas_kt) / GRAVITY_M_S2))

    @property
    def radius_m(self) -> float:
        return (self.ground_speed_kt * KNOT_M_S) ** 2 / self.sideways_m_s2(self.tas_kt)

    def sideways_m_s2(self, tas_kt: float) -> float:
        """The acceleration in a turn at that true airspeed, within the bank and any cap on rate."""
        banked_m_s2 = GRAVITY_M_S2 * math.tan(math.radians(self.bank_deg))
        if self.turn_rate_deg_s is None:
            return banked_m_s2
        return min(banked_m_s2, tas_kt * KNOT_M_S * math.radians(self.turn_rate_deg_s))

    @property
    def roll_in_m(self) -> float:
        return self.ground_speed_kt * KNOT_M_S * self.roll_in_s

    def anticipation_m(self, turn_deg: float) -> float:
        """How far before its waypoint the arc of a fly-by turn begins."""
        return self.radius_m * math.tan(math.radians(abs(turn_deg)) / 2)

    def roll_m(self, turn_deg: float) -> float:
        """The distance flown while rolling into a turn.

        A small one never reaches full bank. Rolling in and out again at the usual rate, over this
        distance each way, turns the aircraft through just that angle.
        """
        partial_m = math.sqrt(math.radians(abs(turn_deg)) * self.radius_m * self.roll_in_m)
        return min(self.roll_in_m, partial_m)

    def room_m(self, turn_deg: float) -> float:
        """What a fly-by turn takes of each of its legs: its anticipation and one roll."""
        if abs(turn_deg) <= NO_TURN_DEG:
            return 0
        return self.anticipation_m(turn_deg) + self.roll_m(turn_deg)

    def limits(
        self,
        *,
        max_turn_deg: float | None = None,
        min_leg_m: float | None = None,
        leg_floor_m: float = 0.0,
        max_links: int = DEFAULT_MAX_LINKS,
    ) -> TurnLimits:
        """Limits under which every leg holds the turns at both its ends.

        Give the largest turn or the shortest leg and the other follows; give both and they are
        checked. No leg is shorter than `leg_floor_m`, which is for the crew's workload.
        """
        check_number("leg_floor_m", leg_floor_m, 0, 1e6)
        if max_turn_deg is not None:
            check_number("max_turn_deg", max_turn_deg, 1, 179)
        if min_leg_m is None:
            turn_deg = max_turn_deg or DEFAULT_MAX_TURN_DEG
            return TurnLimits(turn_deg, max(self._least_leg_m(turn_deg), leg_floor_m), max_links)
        check_number("min_leg_m", min_leg_m, 0, 1e7, exclusive=True)
        self._check_leg(min_leg_m, max_turn_deg or 1, leg_floor_m)
        return TurnLimits(max_turn_deg or self._largest_turn_deg(min_leg_m), min_leg_m, max_links)

    def _least_leg_m(self, max_turn_deg: float) -> float:
        """With two whole rolls, however small the turns."""
        return 2 * (self.anticipation_m(max_turn_deg) + self.roll_in_m)

    def _check_leg(self, min_leg_m: float, turn_deg: float, leg_floor_m: float) -> None:
        for least_m, reason in (
            (self._least_leg_m(turn_deg), f"to hold two turns of {turn_deg:g} degrees"),
            (leg_floor_m, "the floor on leg length"),
        ):
            if min_leg_m < least_m * (1 - 1e-9):  # a derived pair may be off in the last bit
                complaint = f"must be at least {math.ceil(least_m)}, {reason}, not {min_leg_m:g}"
                raise FieldError("min_leg_m", complaint)

    def _largest_turn_deg(self, leg_m: float) -> float:
        return min(2 * math.degrees(math.atan((leg_m / 2 - self.roll_in_m) / self.radius_m)), 179)
