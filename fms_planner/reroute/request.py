"""The request that a rerouter applies to every flight plan."""

import datetime
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from arinc_io import NavData
from arinc_io.magnetic import DEFAULT_DATE
from arinc_io.plans.formats import format_named
from fms_planner.aircraft.turns import DEFAULT_MAX_LINKS, TurnPerformance
from fms_planner.airspace.layers import Layer
from fms_planner.conformance.criteria import Criteria
from fms_planner.earth.area import area_of_box
from fms_planner.errors import FieldError, check_count, check_number, check_type
from fms_planner.flight.request import Fix, FlightRequest
from fms_planner.flight.search import LEAST_ROUNDING_M
from fms_planner.flight.sides import MOST_OPTIONS
from fms_planner.planning.method import ActionGrid
from fms_planner.planning.request import TurnCost, TurnLimits

_AS_FOR_A_FLIGHT = (
    *("effort", "method", "layers", "turn_cost", "link_cost", "block_from_weight"),
    *("named_fixes", "date"),
)


@dataclass(frozen=True, eq=False)
class RerouteRequest:
    """The aircraft, the hazards and the limits with which a `Rerouter` amends flight plans.

    A deviation is one way off the filed route and back onto it. The limits and the settings of the
    search apply to each deviation, and not to the rest of the route.

    Args:
        criteria: The aircraft and the hazards, as for `check_route`. It must have weather, which
            may be `no_weather()`, and its policy's `growth` must be `"distance"`.
        max_links: The most legs in a deviation. If none is found with so few, up to 8 are tried.
            Default: 3.
        max_turn_deg: The largest turn in a deviation, from 1 to 179 degrees. Default: None, which
            takes the largest that `min_leg_m` allows, or else the profile's, or else 30.
        min_leg_m: The shortest leg in a deviation, in metres. Default: None, which takes the
            shortest that holds two of the largest turns and keeps `leg_floor_m`.
        leg_floor_m: A further lower limit on the length of a leg, for the crew's workload, from 0
            to 1,000,000 metres. Default: None, which takes the profile's unless `min_leg_m` is
            given.
        options: The most routes to find that pass the storms on different sides, from 1 to 3.
            Default: 1.
        shortcut_s: If given, up to three clear directs between filed fixes are offered too. Each
            must save this much time, from 1 to 86,400 seconds. Default: None.
        area: The box in which deviations are planned, as (south, west, north, east) in degrees.
            Default: None, which chooses an area round each deviation.
        cell_m: The side of a cell of the planning grid, from 10 to 20,000 metres. Default: None,
            which chooses it by the size of the area.
        effort: How hard each search tries, which is `"fast"`, `"normal"`, `"thorough"`, or
            `"small"` for the least memory. Default: `"normal"`.
        method: The search. Give `"action-grid"` or an `ActionGrid` for the paper's.
            Default: `"lines"`.
        layers: Grids of extra costs. Their blocked cells count as conflicts. Default: none.
        turn_cost: A `TurnCost` that is charged for each turn. Default: None.
        link_cost: How a leg is priced, which is `"exact"` for the integral of the weights along it,
            or `"scan"` for the paper's scan conversion. Default: `"exact"`.
        block_from_weight: A weight above 0, from which weather, zones and layers are blocked.
            Default: None, which blocks only infinite weights.
        formats: The names of the formats in which the result will be written, such as `"icao"`. New
            points are then placed so that the route survives their rounding. Default: none.
        date: The day for which magnetic variation is computed, in the years 2010 to 2029.
            Default: 1 January 2025.
        named_fixes: Navigation data. If it is given, deviations turn only at its published fixes,
            and leave and rejoin the route only at filed fixes. Default: None.

    Raises:
        InputError: A field is out of its range, or the aircraft cannot keep the limits.
    """

    criteria: Criteria
    _: KW_ONLY
    max_links: int = 3
    max_turn_deg: float | None = None
    min_leg_m: float | None = None
    leg_floor_m: float | None = None
    options: int = 1
    shortcut_s: float | None = None
    area: tuple[float, float, float, float] | None = None
    cell_m: float | None = None
    effort: str = "normal"
    method: str | ActionGrid = "lines"
    layers: Sequence[Layer] = ()
    turn_cost: TurnCost | None = None
    link_cost: str = "exact"
    block_from_weight: float | None = None
    formats: Sequence[str] = ()
    date: datetime.date = DEFAULT_DATE
    named_fixes: NavData | None = None

    def __post_init__(self) -> None:
        check_type("criteria", self.criteria, Criteria)
        if self.criteria.weather is None:
            raise FieldError("criteria", "must have weather, or no_weather() to avoid areas alone")
        if self.criteria.policy.growth != "distance":
            raise FieldError("growth", 'must be "distance", which is how a filed route is checked')
        check_count("options", self.options, 1, MOST_OPTIONS)
        if self.shortcut_s is not None:
            check_number("shortcut_s", self.shortcut_s, 1, 86_400)
        if self.cell_m is not None:
            check_number("cell_m", self.cell_m, 10, 20_000)
        if self.area is not None:
            area_of_box(self.area, self.cell_m)
        performance = self.criteria.at(self.criteria.altitude_ft or 0)
        limits = self.turn_limits(performance, self.max_links)
        # Raises for any field that a flight would not take.
        FlightRequest(Fix(0, 0), Fix(0, 1), performance, limits, **self._shared(self.formats))

    @property
    def links_to_try(self) -> list[int]:
        """The limits on the number of a deviation's legs, in the order in which they are tried."""
        return [self.max_links, *[DEFAULT_MAX_LINKS] * (self.max_links < DEFAULT_MAX_LINKS)]

    def turn_limits(self, performance: TurnPerformance, max_links: int) -> TurnLimits:
        """Return the limits on the turns and legs of one deviation.

        Args:
            performance: How the aircraft turns there.
            max_links: The most legs.
        """
        names = "max_turn_deg", "min_leg_m", "leg_floor_m"
        wishes = {name: value for name in names if (value := getattr(self, name)) is not None}
        return self.criteria.turn_limits(performance, **wishes, max_links=max_links)

    @property
    def for_a_flight(self) -> dict[str, Any]:
        """The keywords that the `FlightRequest` of each deviation takes from this request.

        Only coarse formats are passed on, since every plan has enough margin for the finer ones.
        """
        return self._shared(
            [name for name in self.formats if format_named(name).rounding_m > LEAST_ROUNDING_M]
        )

    def _shared(self, formats: Sequence[str]) -> dict[str, Any]:
        return {"formats": formats, **{name: getattr(self, name) for name in _AS_FOR_A_FLIGHT}}
