"""The request for a flight, and its two ends."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from arinc_io import FlightData, Leg, NavData
from arinc_io.magnetic import DEFAULT_DATE
from arinc_io.plans.formats import NAMES
from fms_planner.aircraft.airspeed import check_altitude_ft
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.airspace.layers import Layer
from fms_planner.airspace.zones import Zone, check_zones
from fms_planner.earth.geodesy import Position, geodesic, travel
from fms_planner.errors import (
    FieldError,
    as_input_errors,
    check_choice,
    check_number,
    check_sequence,
    check_type,
)
from fms_planner.planning.costmap import LINK_COSTS
from fms_planner.planning.method import ActionGrid, action_grid_of, core_effort
from fms_planner.planning.request import TurnCost, TurnLimits
from fms_planner.weather.field import check_time
from fms_planner.weather.policy import WeatherPolicy


def rounded_deg(angle_deg: float) -> float:
    """Round to the six decimals of every position that is handed out, with no negative zero."""
    return round(float(angle_deg), 6) + 0.0


@dataclass(frozen=True)
class Fix:
    """The start or the goal of a flight.

    The position is on WGS-84, and is rounded to the six decimals in which it will be written.

    Args:
        lat_deg: The latitude in degrees north, from -90 to 90.
        lon_deg: The longitude in degrees east, from -180 to 180.
        ident: The name to write, as one printable word. Default: None, which gives START or GOAL.
        course_deg: A true course in degrees, from 0 to 360. At the start it is the course being
            flown, from which the aircraft joins the first leg. At the goal it is the course onward,
            onto which the aircraft turns. Default: None, which allows a leg on any course.
        tolerance_deg: The degrees by which the leg here may differ from `course_deg`, from 0 to
            180. The planner uses at most 120 at the goal. Default: 10.
        gate_m: The length in metres, from 0 to 100,000, of a gate that is centred on the fix and
            square to `course_deg`, which it needs. The route may begin or end anywhere on the gate.
            Default: 0, which is the fix itself.
        kind: For a published fix, one of "airport", "runway", "vor", "ndb" and "fix". Default: "",
            which is a point of the user's own.
        region: For a published fix, its ICAO region, such as "K4". Default: "".
    """

    lat_deg: float
    lon_deg: float
    ident: str | None = None
    course_deg: float | None = None
    tolerance_deg: float = 10.0
    gate_m: float = 0.0
    kind: str = ""
    region: str = ""

    # Whether, as a start, the aircraft turns before the fix and does not pass over it.
    is_flown_by: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for name, limit in (("lat_deg", 90), ("lon_deg", 180)):
            angle_deg = check_number(name, getattr(self, name), -limit, limit)
            object.__setattr__(self, name, rounded_deg(angle_deg))
        if check_number("gate_m", self.gate_m, 0, 100_000) and self.course_deg is None:
            raise FieldError("gate_m", "needs a course to lie square to")
        check_number("tolerance_deg", self.tolerance_deg, 0, 180)
        if self.course_deg is not None:
            check_number("course_deg", self.course_deg, 0, 360)
        if self.ident is not None:
            check_type("ident", self.ident, str)
            if self.ident.split() != [self.ident] or not self.ident.isprintable():
                raise FieldError("ident", f"must be printable and one word, not {self.ident!r}")
        with as_input_errors():
            Leg("", None, None, kind=self.kind, region=self.region)

    @property
    def position(self) -> Position:
        """The latitude and longitude in degrees, as a named tuple."""
        return Position(self.lat_deg, self.lon_deg)

    @property
    def gate_ends(self) -> tuple[Position, Position]:
        right_deg, half_m = (self.course_deg or 0) + 90, self.gate_m / 2
        return travel(self.position, right_deg, -half_m), travel(self.position, right_deg, half_m)

    def as_leg(self, default_ident: str) -> Leg:
        return Leg(self.ident or default_ident, *self.position, kind=self.kind, region=self.region)

    def course_at(self, position: Position) -> float | None:
        """The true course at a point of the gate, allowing for the convergence of meridians."""
        if self.course_deg is None or not self.gate_m:
            return self.course_deg
        return self.course_deg + geodesic(self.position, position).convergence_deg


class Corner(Fix):
    """A start that is a fix of a longer route, so that the aircraft makes a fly-by turn at it."""

    is_flown_by = True


@dataclass(frozen=True)
class FlightRequest:
    """A flight to plan, with its ends, its aircraft, and all to avoid besides the weather.

    Args:
        start: Where the flight begins.
        goal: Where it ends.
        performance: How the aircraft turns.
        limits: The largest turn, the shortest leg and the most legs. The aircraft must be able to
            fly every route within them, as it can with those from `performance.limits()`.
        altitude_ft: The altitude in feet, from -2,000 to 65,000, which is written on every leg.
            Default: None, with which a zone applies whatever its floor and ceiling.
        policy: The weight and the margin of each level of weather. Default: `WeatherPolicy()`.
        area: The planning area as (south, west, north, east) in degrees, which must hold both ends.
            Default: None, which chooses an area and widens it if the route needs more.
        cell_m: The side of a planning cell in metres, from 10 to 20,000. Default: None, which
            chooses a size to suit the area.
        effort: How hard the search tries, which is "fast", "normal", "thorough" or "small" (the
            least memory). Default: "normal".
        method: The search, which is "lines", "action-grid" (the paper's) or an `ActionGrid`.
            Default: "lines".
        zones: Each `Zone` of airspace to avoid, pay for or stay in. Default: empty.
        layers: Each `Layer` of weights to add to the weather's. Default: empty.
        turn_cost: The charge for each turn between two legs. Default: None, which makes turns free.
        link_cost: "exact" integrates the weight along the flown path. "scan" takes the plain mean
            of the cells that each leg crosses, as the paper does. Default: "exact".
        block_from_weight: Weather, zones and cells of this weight or more are forbidden. It must be
            above 0. Default: None, so that only infinity forbids.
        formats: The names of the flight-plan formats, such as "fms" or "icao", in which the route
            must stay legal and clear after rounding. Default: empty.
        date: The date of the magnetic variation, for formats with magnetic courses. Default: 1
            January 2025.
        rf_arcs: Whether ARINC 424 output has each turn as an RF (radius to fix) leg. Default:
            False.
        aircraft_type: The ICAO type designator, for a simulator's scenario. Default: "B738".
        named_fixes: Navigation data whose published fixes are the only places to turn. It cannot go
            with a gate. Default: None, which allows a turn anywhere.
        depart: The time at the start, with its time zone. Default: None, with which a zone applies
            whatever its hours.
    """

    start: Fix
    goal: Fix
    performance: TurnPerformance
    limits: TurnLimits
    altitude_ft: float | None = None
    policy: WeatherPolicy = field(default_factory=WeatherPolicy)
    area: tuple[float, float, float, float] | None = None
    cell_m: float | None = None
    effort: str = "normal"
    method: str | ActionGrid = "lines"
    zones: Sequence[Zone] = ()
    layers: Sequence[Layer] = ()
    turn_cost: TurnCost | None = None
    link_cost: str = "exact"
    block_from_weight: float | None = None
    formats: Sequence[str] = ()
    date: datetime.date = DEFAULT_DATE
    rf_arcs: bool = False
    aircraft_type: str = "B738"
    named_fixes: NavData | None = None
    depart: datetime.datetime | None = None

    def __post_init__(self) -> None:
        check_type("start", self.start, Fix)
        check_type("goal", self.goal, Fix)
        check_type("performance", self.performance, TurnPerformance)
        check_type("limits", self.limits, TurnLimits)
        check_type("policy", self.policy, WeatherPolicy)
        core_effort(self.effort, action_grid_of(self.method))
        check_choice("link_cost", self.link_cost, LINK_COSTS)
        check_zones(self.zones)
        if self.depart is not None:
            check_time("depart", self.depart)
        for layer in check_sequence("layers", self.layers):
            check_type("each of layers", layer, Layer)
        if self.block_from_weight is not None:
            check_number("block_from_weight", self.block_from_weight, 0, exclusive=True)
        if self.altitude_ft is not None:
            check_altitude_ft(self.altitude_ft)
        self._check_files()
        # Raises unless the aircraft can fly every route within the limits.
        self.performance.limits(
            max_turn_deg=self.limits.max_turn_deg, min_leg_m=self.limits.min_leg_m
        )

    def _check_files(self) -> None:
        for name in check_sequence("formats", self.formats):
            check_choice("each of formats", name, NAMES)
        check_type("rf_arcs", self.rf_arcs, bool)
        with as_input_errors():
            FlightData(self.date, aircraft_type=self.aircraft_type)
        if self.named_fixes is not None:
            check_type("named_fixes", self.named_fixes, NavData)
            if self.start.gate_m or self.goal.gate_m:
                raise FieldError("named_fixes", "cannot go with a gate, whose crossing has no name")


def direct_legs(request: FlightRequest) -> tuple[Leg, Leg]:
    """The route straight from the start to the goal."""
    return request.start.as_leg("START"), request.goal.as_leg("GOAL")
