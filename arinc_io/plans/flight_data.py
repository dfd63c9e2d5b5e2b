"""What some formats hold besides the legs."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

from arinc_io.errors import FormatError, shown
from arinc_io.magnetic import DEFAULT_DATE, check_date
from arinc_io.plans.steering import Steering


@dataclass(frozen=True)
class FlightData:
    """The facts about a flight that some formats hold besides its legs.

    A format ignores the facts that it has no place for.

    Args:
        date: The day for which magnetic variation is computed, in the years 2010 to 2029.
            Default: 1 January 2025, so that a file does not depend on the day on which it is
            written.
        callsign: Two to seven capitals or digits, of which the first is a capital.
            Default: `"FMS1"`.
        aircraft_type: The ICAO type designator, of two to four such characters. Default: `"B738"`.
        tas_kt: The true airspeed in knots. An ICAO route states its levels only if this is given.
            Default: None.
        cas_kt: The calibrated airspeed in knots, which a BlueSky scenario needs. Default: None.
        bank_deg: The bank angle in degrees, for a BlueSky scenario. Default: None, which leaves it
            to the simulator.
        turn_radius_m: The radius of the turns in metres, for a BlueSky scenario and for trajectory
            change points. Default: None.
        course_deg: The course flown at the first fix, in degrees true. Default: None, which takes
            that of the first leg.
        times_s: For each leg, the seconds from the first fix to its own. They are ignored unless
            there is one for each leg that is written. Default: None.
        remark: One line of text, for the formats that have a place for it. Default: `""`.
        steering: The guide points and winds that make BlueSky follow a planned path. The planner
            fills this in. Default: None, for calm air.

    Raises:
        FormatError: A field is not valid.
    """

    date: datetime.date = DEFAULT_DATE
    callsign: str = "FMS1"
    aircraft_type: str = "B738"
    tas_kt: float | None = None
    cas_kt: float | None = None
    bank_deg: float | None = None
    turn_radius_m: float | None = None
    course_deg: float | None = None
    times_s: Sequence[float] | None = None
    remark: str = ""
    steering: Steering | None = None

    def __post_init__(self) -> None:
        check_date(self.date)
        if not isinstance(self.remark, str) or not self.remark.isprintable():
            raise FormatError(f"remark must be text on one line, not {shown(self.remark)}")
        if not isinstance(self.steering, Steering | None):
            raise FormatError(f"steering must be a Steering, not {shown(self.steering)}")
        for name, longest in (("callsign", 7), ("aircraft_type", 4)):
            value = getattr(self, name)
            if not isinstance(value, str) or not re.fullmatch(
                rf"[A-Z][A-Z0-9]{{1,{longest - 1}}}", value
            ):
                wanted = f"a capital, then capitals or digits, 2 to {longest} in all"
                raise FormatError(f"{name} must be {wanted}, not {shown(value)}")
        for name in ("tas_kt", "cas_kt", "bank_deg", "turn_radius_m", "course_deg"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int | float) and 0 <= value < 1e8):
                raise FormatError(f"{name} must be a number of at least 0, not {shown(value)}")
