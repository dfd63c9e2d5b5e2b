"""What a simulator needs besides the legs, to fly the path that a planner expects."""

from dataclasses import dataclass
from typing import NamedTuple

from arinc_io.wgs84 import Position


class Guide(NamedTuple):
    """A point to fly over, and the bank on the way to it if that is not the flight's."""

    position: Position
    bank_deg: float | None = None


class SteeredTurn(NamedTuple):
    """The turn at one fix."""

    guides: tuple[Guide, ...] = ()  # after the fix; the last is where the turn ends
    lead_m: float = 0.0  # how far before the fix it begins
    radius_m: float | None = None  # of the circle that begins there, unless it is the calm one


class WindSample(NamedTuple):
    position: Position
    from_deg: float
    speed_kt: float


@dataclass(frozen=True)
class Steering:
    """`turns` are for the first fixes of the route, or all. One sample is a uniform wind."""

    turns: tuple[SteeredTurn, ...] = ()
    winds: tuple[WindSample, ...] = ()
    heading_deg: float | None = None  # true, at the first fix
