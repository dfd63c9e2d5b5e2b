"""Turn radius, and the length that a fly-by turn needs on each of its two legs."""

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
    """How an aircraft turns at one speed.

    The wind may blow from anywhere, so turns are sized as if it were always a tailwind.

    Args:
        tas_kt: The true airspeed in knots, from 10 to 1,500.
        bank_deg: The bank angle in degrees, from 1 to 80. Default: 25.
        wind_kt: The wind to allow for in knots, from 0 to 300. Default: 0.
        turn_rate_deg_s: A cap on the rate of change of heading, in degrees per second from 0.1 to
            60. Default: None, which sets no cap.
        roll_in_s: The time to reach the bank in seconds, from 0 to 60. Default: 0.

    Example:
        >>> from fms_planner.aircraft import TurnPerformance
        >>> jet = TurnPerformance(tas_kt=280, bank_deg=25)
        >>> round(jet.radius_m), round(jet.limits(max_turn_deg=30).min_leg_m)
        (4537, 2432)
    """

    tas_kt: float
    bank_deg: float = 25.0
    wind_kt: float = 0.0
    turn_rate_deg_s: float | None = None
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
        """The highest ground speed in knots, which is the one that sizes a turn."""
        return self.tas_kt + self.wind_kt

    @property
    def bank_used_deg(self) -> float:
        """The bank flown in degrees, which is below `bank_deg` where the cap on turn rate binds."""
        return math.degrees(math.atan(self.sideways_m_s2(self.tas_kt) / GRAVITY_M_S2))

    @property
    def radius_m(self) -> float:
        """The radius of a turn at the highest ground speed, in metres."""
        return (self.ground_speed_kt * KNOT_M_S) ** 2 / self.sideways_m_s2(self.tas_kt)

    def sideways_m_s2(self, tas_kt: float) -> float:
        """The acceleration in a turn at that true airspeed, within the bank and any cap on rate."""
        banked_m_s2 = GRAVITY_M_S2 * math.tan(math.radians(self.bank_deg))
        if self.turn_rate_deg_s is None:
            return banked_m_s2
        return min(banked_m_s2, tas_kt * KNOT_M_S * math.radians(self.turn_rate_deg_s))

    @property
    def roll_in_m(self) -> float:
        """The distance flown while rolling to the full bank, in metres."""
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
        """The length that a fly-by turn needs on each leg, which is its anticipation and a roll."""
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
        """Derive limits under which every leg is long enough for the turns at both its ends.

        Give the largest turn or the shortest leg, and the other follows. If both are given, they
        are checked against each other.

        Args:
            max_turn_deg: The largest turn in degrees, from 1 to 179. Default: None, which takes the
                largest that `min_leg_m` allows, or 30 without that.
            min_leg_m: The shortest leg in metres, above 0 and below 1e7. Default: None, which takes
                the shortest that holds two of the largest turns.
            leg_floor_m: No leg may be shorter than this, for the sake of the crew's workload. It is
                in metres from 0 to 1e6. Default: 0.
            max_links: The most legs, from 1 to 32. Default: 8.

        Raises:
            InputError: If `min_leg_m` is too short for the turns, or is below `leg_floor_m`.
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
        """The leg that holds two such turns. It allows two whole rolls, however small they are."""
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
