"""The results of rerouting."""

from dataclasses import dataclass, field

from arinc_io import Leg, LegList
from arinc_io.wgs84 import Position
from fms_planner.conformance.verdict import RouteCheck
from fms_planner.display import Displayable


@dataclass(frozen=True)
class Conflict:
    """A stretch of a route that is in a hazard or its margin.

    Attributes:
        fix: The index of the leg on which the conflict begins.
        to: The name of that leg's fix.
        hazard: What the route meets, such as `"weather of level 4"`, `"unknown weather"` or the
            name of a zone.
        start: The latitude and longitude at which the conflict begins, in degrees.
        end: The latitude and longitude at which it ends.
        from_m: The distance from the start of the route to the conflict, in metres.
        until_m: The distance from the start of the route to the end of the conflict, in metres.
        from_s: The time from the start of the route to the conflict, in seconds.
        until_s: The time from the start of the route to the end of the conflict, in seconds.
        clearance_m: The least distance beyond the hazard's margin, in metres. It is 0 or less.
    """

    fix: int
    to: str
    hazard: str
    start: Position
    end: Position
    from_m: float
    until_m: float
    from_s: float
    until_s: float
    clearance_m: float


@dataclass(frozen=True)
class Deviation:
    """One way off the filed route and back onto it.

    Attributes:
        leave: The point at which it leaves the route.
        points: The turn points between its two ends.
        rejoin: The point at which it rejoins the route.
        skipped: The filed fixes that it passes by.
        left_m: How far it goes to the left of the filed route, in metres.
        right_m: How far it goes to the right of the filed route, in metres.
        leaves_on_leg: Whether `leave` is a new point on a filed leg, and not a filed fix.
        rejoins_on_leg: Whether `rejoin` is a new point on a filed leg, and not a filed fix.
    """

    leave: Leg
    points: tuple[Leg, ...]
    rejoin: Leg
    skipped: tuple[Leg, ...]
    left_m: float
    right_m: float
    leaves_on_leg: bool
    rejoins_on_leg: bool

    @property
    def legs(self) -> tuple[Leg, ...]:
        """All its points in order, from `leave` to `rejoin`."""
        return self.leave, *self.points, self.rejoin

    @property
    def new_points(self) -> tuple[Leg, ...]:
        """Those of its `legs` that are not in the filed route."""
        return self.legs[not self.leaves_on_leg : len(self.legs) - (not self.rejoins_on_leg)]


@dataclass(frozen=True, eq=False)
class Option:
    """A whole route that is clear of the hazards.

    Attributes:
        route: The legs, with the deviations in them.
        deviations: The changes to the filed route, in the order of flight. There are none if the
            filed route is kept as it is.
        check: The checker's result for the whole route. Any findings are faults that the filed
            route had too.
        length_m: The length from fix to fix, in metres.
        time_s: The flying time, in seconds.
        extra_m: How much longer it is than the filed route, in metres. This may be negative.
        extra_s: How much longer it takes than the filed route, in seconds.
        clearance_m: The least distance beyond the margin of any hazard, in metres, up to 10,000.
        is_shortcut: Whether it is the best route with a direct added that saves time.
        track_deg: The track at its start in degrees true, or None if none was given.
    """

    route: LegList
    deviations: tuple[Deviation, ...]
    check: RouteCheck
    length_m: float
    time_s: float
    extra_m: float
    extra_s: float
    clearance_m: float
    is_shortcut: bool = False
    track_deg: float | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Reroute(Displayable):
    """The result of rerouting one plan.

    Attributes:
        filed: The route that was checked. It begins at the present position, if one was given.
        conflicts: The conflicts on that route, in the order of flight.
        options: The clear routes, with the best first and any shortcuts last. If the filed route is
            clear, it is the first.
        message: Why there is no option, or else empty.
        notes: For a reroute from the present position, which fix was taken as the next, and any
            altitude that was assumed.
    """

    filed: LegList
    conflicts: tuple[Conflict, ...]
    options: tuple[Option, ...]
    message: str = ""
    notes: tuple[str, ...] = ()

    @property
    def best(self) -> Option | None:
        """The first of the `options`, or None if no clear route was found."""
        return self.options[0] if self.options else None

    @property
    def status(self) -> str:
        """One of `"clear"` (there was no conflict), `"rerouted"` and `"no_route"`."""
        return "no_route" if not self.options else "rerouted" if self.conflicts else "clear"
