"""The Optimal Path Map on the earth."""

from dataclasses import replace

import numpy as np

from cython_core.environment import Layers
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import FieldError, InputError, check_count, check_type
from fms_planner.flight.assessment import Assessor, Candidate
from fms_planner.flight.drawing import DrawnHazards
from fms_planner.flight.problem import Problem, horizon_s
from fms_planner.flight.reasons import failure_of
from fms_planner.flight.request import Fix, FlightRequest
from fms_planner.flight.result import Flight
from fms_planner.flight.search import Search
from fms_planner.flight.work import bytes_for
from fms_planner.planning.method import action_grid_of
from fms_planner.planning.pathmap import FREE_WEIGHT
from fms_planner.planning.result import NoRoute
from fms_planner.planning.workspace import UNLIMITED, Workspace
from fms_planner.weather.field import Sources


class FlightMap:
    """The Optimal Path Map on the earth, which gives flights between one end and any other fix.

    The whole area is searched once, when the map is made. Flights are level and in calm air, and
    the weather is still. A zone counts if it applies at any time at which a route might pass.

    Args:
        weather: One `Weather`, or several that are combined into one picture.
        request: The flight whose start all routes share. Its other end only sizes the area, and its
            method must be "lines".
        backward: Whether the routes share the request's goal instead. Default: False.

    Attributes:
        hazards: The map of hazards. Its `area` is the grid of `cost_to_reach`.
        message: Why there are no routes, if the map's own end is blocked. Otherwise it is empty.
    """

    def __init__(self, weather: Sources, request: FlightRequest, *, backward: bool = False) -> None:
        self.weather, self.request, self.backward, self.message = weather, request, backward, ""
        self._problem = _timeless(Problem.still(weather, request, trims=False))
        if action_grid_of(request.method):
            raise FieldError("method", "must be lines for a path map")
        environment = self._problem.environment
        self.hazards = DrawnHazards(environment)
        self._workspace = Workspace(bytes_for(self._problem), None)
        self._key = self._workspace.claim()
        # The tables price an obstacle highly, but not infinitely. A first sweep over the
        # obstacles alone tells which cells can truly be reached.
        bare, search = self._search(replace(request, turn_cost=None)), self._search(request)
        free_cost = FREE_WEIGHT * (environment.area.rows + environment.area.cols)
        unreachable = (
            self._sweep(bare, environment.layers(frozenset([0]), weighs=False)) > free_cost
        )
        reach = self._sweep(search, search.assessor.layers)
        reach[unreachable | self.hazards.blocked] = np.inf
        self._reach = np.minimum.accumulate(reach) * environment.area.cell_m
        self._reach.flags.writeable = False

    def query(self, other: Fix, max_links: int | None = None) -> Flight | None:
        """Find a checked flight between the map's end and another fix.

        Args:
            other: The goal, or the start if the map was made with `backward`.
            max_links: The most legs, from 1 to the request's limit. Default: None, which takes that
                limit.

        Returns:
            The flight, or None if none was found.

        Raises:
            InputError: If the fix is outside the map's area.
        """
        check_type("other", other, Fix)
        if not all(map(self.hazards.area.contains, other.gate_ends)):
            raise InputError(
                f"{other.lat_deg},{other.lon_deg} is outside the map: set a larger area"
            )
        links, request = self._links(max_links), self.request
        if self.message:
            return None
        start, goal = (other, request.goal) if self.backward else (request.start, other)
        search = self._search(replace(request, start=start, goal=goal))
        terminal = search.terminal(other, not self.backward, self.backward)
        with self._workspace.engine(self._key, "path map") as engine:
            engine.query(terminal, links, other.course_deg is not None)
            routes = [points[:: -1 if self.backward else 1] for _, points in engine.result()[2]]
        verdicts = [search.assessor.admit(search.legs_of(points)) for points in routes]
        flights = [each.flight for each in verdicts if isinstance(each, Candidate)]
        return min(flights, key=lambda flight: flight.cost, default=None)

    def cost_to_reach(self, max_links: int | None = None) -> Floats:
        """Estimate the cost between the map's end and every cell of `hazards.area`.

        Args:
            max_links: The most legs, from 1 to the request's limit. Default: None, which takes that
                limit.

        Returns:
            A read-only `[row, col]` array in weighted metres. It is infinite where the search did
            not reach.
        """
        return np.asarray(self._reach[self._links(max_links) - 1])

    def _links(self, max_links: int | None) -> int:
        most = self.request.limits.max_links
        return most if max_links is None else check_count("max_links", max_links, 1, most)

    def _search(self, request: FlightRequest) -> Search:
        (schedule,) = self._problem.asking(request).schedules
        return Search(Assessor(self._problem.environment, schedule, frozenset([0])))

    def _sweep(self, search: Search, layers: Layers) -> Floats:
        """[links - 1, row, col]: the cost in weighted cells with exactly that many links."""
        reach = np.full((self.request.limits.max_links, search.area.rows, search.area.cols), np.inf)
        with self._workspace.engine(self._key, "path map", in_search=False) as engine:
            search.begin_survey(engine, layers, self.backward)
            engine.run(UNLIMITED)
            if engine.result()[0] != "surveyed":
                reason = NoRoute.GOAL_BLOCKED if self.backward else NoRoute.START_BLOCKED
                self.message = failure_of(reason.value, [], search.assessor).message
                return reach
            for links, grid in enumerate(reach, 1):
                engine.estimate_reach(links, grid)
        return reach


def _timeless(problem: Problem) -> Problem:
    """Drop the time of departure, and keep every zone that any route on the map might meet.

    One map serves routes of any duration, so it cannot depend on the time of passing.
    """
    environment, about = problem.environment, problem.environment.conditions
    if about.depart is None:
        return problem
    times = about.times(0, 2 * horizon_s(problem.mission, environment.area))
    zones = [zone for zone in about.zones if zone.applies(None, times)]
    conditions = replace(about, zones=zones, depart=None)
    return replace(problem, environment=replace(environment, conditions=conditions))
