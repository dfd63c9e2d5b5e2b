"""The Optimal Path Map on the earth."""

from dataclasses import replace

from fms_planner.earth.geodesy import Floats
from fms_planner.errors import InputError, check_type
from fms_planner.flight import allowance
from fms_planner.flight.inspector import Inspector
from fms_planner.flight.request import Fix, FlightRequest
from fms_planner.flight.result import Flight
from fms_planner.flight.room import Room
from fms_planner.flight.scene import explain, hazards_for
from fms_planner.flight.search import Core
from fms_planner.weather.field import Sources


class FlightMap:
    """One sweep from the request's start, or with `backward` to its goal.

    The request's other end only sizes the area. `message` says why, if the map is empty.
    """

    def __init__(self, weather: Sources, request: FlightRequest, *, backward: bool = False) -> None:
        self.weather, self.request, self.backward = weather, request, backward
        hazards = self.hazards = hazards_for(weather, request)
        self._inspector, room = Inspector(hazards), Room(request, hazards)
        cones = allowance.planar_goals if backward else allowance.planar_starts
        end = cones(request, hazards.area)[0]
        self._paths = Core(request, hazards.area).planner.path_map(
            room.cost_map(room.away_from(end)),
            end,
            allowance.planar_limits(request, hazards.area),
            backward=backward,
            turn_cost=request.turn_cost,
        )
        self.message = explain(self._paths.reason, request, hazards) if self._paths.reason else ""

    def query(self, other: Fix, max_links: int | None = None) -> Flight | None:
        """A checked flight between the map's end and another fix in its area, or None."""
        check_type("other", other, Fix)
        area = self.hazards.area
        if not all(map(area.contains, other.gate_ends)):
            raise InputError(
                f"{other.lat_deg},{other.lon_deg} is outside the map: set a larger area"
            )
        if self.backward:
            request, cones = replace(self.request, start=other), allowance.planar_starts
        else:
            request, cones = replace(self.request, goal=other), allowance.planar_goals
        routes = filter(None, (self._paths.query(end, max_links) for end in cones(request, area)))
        verdicts = (self._inspector.inspect(route, request) for route in routes)
        return next((verdict for verdict in verdicts if isinstance(verdict, Flight)), None)

    def cost_to_reach(self, max_links: int | None = None) -> Floats:
        """Estimated weighted metres for each cell of `hazards.area`; infinite if not reached."""
        return self._paths.cost_to_reach(max_links)
