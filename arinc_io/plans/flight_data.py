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
    """`date` is for magnetic variation. `times_s` holds the time to each fix from the first.

    `remark` is a line of text for the formats that have a place for one.
    """

    date: datetime.date = DEFAULT_DATE
    callsign: str = "FMS1"
    aircraft_type: str = "B738"
    tas_kt: float | None = None
    cas_kt: float | None = None
    bank_deg: float | None = None
    turn_radius_m: float | None = None
    course_deg: float | None = None  # true, as flown at the first fix
    times_s: Sequence[float] | None = None
    remark: str = ""
    steering: Steering | None = None  # for a simulator, from the planner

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
