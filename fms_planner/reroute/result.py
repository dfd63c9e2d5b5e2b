"""What the rerouter answers."""

from dataclasses import dataclass, field

from arinc_io import Leg, LegList
from arinc_io.wgs84 import Position
from fms_planner.conformance.verdict import RouteCheck
from fms_planner.display import Displayable


@dataclass(frozen=True)
class Conflict:
    """A stretch of a route that is not clear. Distances and times count from the route's start."""

    fix: int  # the number of the leg on which it begins
    to: str  # the name of that leg's fix
    hazard: str  # such as "weather of level 4", "unknown weather" or the name of a zone
    start: Position
    end: Position
    from_m: float
    until_m: float
    from_s: float
    until_s: float
    clearance_m: float  # beyond the hazard's margin, and so zero or less


@dataclass(frozen=True)
class Deviation:
    """One way off a route and back onto it. Each end is a filed fix, or a new point on a leg."""

    leave: Leg
    points: tuple[Leg, ...]  # in between
    rejoin: Leg
    skipped: tuple[Leg, ...]  # the filed fixes that it passes by
    left_m: float  # how far it goes to each side of the filed route
    right_m: float
    leaves_on_leg: bool
    rejoins_on_leg: bool

    @property
    def legs(self) -> tuple[Leg, ...]:
        return self.leave, *self.points, self.rejoin

    @property
    def new_points(self) -> tuple[Leg, ...]:
        return self.legs[not self.leaves_on_leg : len(self.legs) - (not self.rejoins_on_leg)]


@dataclass(frozen=True, eq=False)
class Option:
    """A whole route that is clear. `check` has any faults in its untouched parts."""

    route: LegList
    deviations: tuple[Deviation, ...]
    check: RouteCheck
    length_m: float  # from fix to fix
    time_s: float
    extra_m: float  # over the filed route
    extra_s: float
    clearance_m: float  # the least beyond any margin, up to 10 km
    is_shortcut: bool = False
    track_deg: float | None = field(default=None, repr=False)  # true, as flown at its start


@dataclass(frozen=True, eq=False)
class Reroute(Displayable):
    """`filed` is the route as it was probed, from the present position if one was given.

    `options` has the best first and any shortcuts last. Without any, `message` says why. From a
    present position, `notes` say which fix is taken as the next, and any altitude assumed.
    """

    filed: LegList
    conflicts: tuple[Conflict, ...]
    options: tuple[Option, ...]
    message: str = ""
    notes: tuple[str, ...] = ()

    @property
    def best(self) -> Option | None:
        return self.options[0] if self.options else None

    @property
    def status(self) -> str:
        """One of "clear", "rerouted" and "no_route"."""
        return "no_route" if not self.options else "rerouted" if self.conflicts else "clear"
