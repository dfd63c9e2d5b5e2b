"""The core's interface to Python: holds a workspace and runs searches in it without the GIL."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint8_t

from cython_core.dispatch cimport fastest_kernels
from cython_core.effort cimport FAST, NORMAL, SMALL, THOROUGH, effort_at, flight_effort_at
from cython_core.environment cimport Layers, WindIndex
from cython_core.flight cimport Airspeeds, Flight
from cython_core.kernels cimport Kernels
from cython_core.model cimport (
    MAX_LINKS, PRICE_STEPS, SURVEYED, Edge, Effort, Extent, Request, Route, Scene, Terminal,
)
from cython_core.query cimport answer_query, estimate_reach
from cython_core.search cimport (
    OPENING_WORK, Search, begin_flight, begin_search, flight_workspace_size, make_survey,
    run_search, workspace_size, worst_case_flight_work, worst_case_work, worth_a_leg,
)
from cython_core.trajectory cimport Flying
from cython_core.winds cimport Axis

cdef enum:
    WORK_BETWEEN_SIGNAL_CHECKS = 10_000

cdef int64_t last_stamp = 0x5EA4C400000000  # unlike what a buffer holds by chance

LINK_LIMIT = MAX_LINKS
PROOF_WORK = OPENING_WORK  # all that a flight costs if its direct link cannot be beaten
TURN_PRICE_STEPS = PRICE_STEPS
WORTH_A_LEG = worth_a_leg()

LEVELS = {"fast": FAST, "normal": NORMAL, "thorough": THOROUGH, "small": SMALL}
EFFORTS = {name: effort_at(level) for name, level in LEVELS.items()}
FLIGHT_EFFORTS = {name: flight_effort_at(level) for name, level in LEVELS.items()}

# In the order of model.Outcome.
OUTCOMES = (
    "searching", "found", "start_blocked", "goal_blocked", "cones_out_of_reach", "none_found",
    "surveyed",
)


def bytes_needed(Extent capacity, Effort effort):
    return workspace_size(capacity, &effort)


def most_work(Extent capacity, Effort effort):
    return worst_case_work(capacity, &effort)


def flight_bytes_needed(Extent capacity, Effort effort):
    return flight_workspace_size(capacity, &effort)


def most_flight_work(Extent capacity, Effort effort, int layers):
    return worst_case_flight_work(capacity, &effort, layers)


cdef int64_t next_stamp():
    global last_stamp
    last_stamp += 1
    return last_stamp


cdef class Engine:
    """One workspace, and the search now in it. Lengths are in cells.

    The caller checks every range and lets in one thread at a time.
    """

    cdef uint8_t[::1] workspace
    cdef const Kernels* kernels
    cdef Search* search
    cdef tuple arrays  # keeps alive what the search points at
    cdef int64_t stamp
    cdef int surveyed_links

    def __cinit__(self, uint8_t[::1] workspace not None):
        self.workspace = workspace
        self.kernels = fastest_kernels()

    def begin(
        self, const double[:, ::1] weights not None, const double[:, ::1] edges not None,
        bint scan_converted, const double[::1] turn_prices not None, Request request,
        Effort effort, bint survey,
    ):
        cdef Scene scene = Scene(
            weights.shape[0], weights.shape[1], &weights[0, 0], edges.shape[0], NULL,
            scan_converted, NULL,
        )
        cdef Extent extent = Extent(scene.rows, scene.cols, request.max_links)
        if workspace_size(extent, &effort) > <size_t>self.workspace.shape[0]:
            raise ValueError("the request is beyond the workspace")
        if edges.shape[0]:
            scene.edges = <const Edge*>&edges[0, 0]
        if turn_prices.shape[0] == PRICE_STEPS + 1:
            scene.turn_prices = &turn_prices[0]
        self.arrays = weights, edges, turn_prices
        self.adopt(
            begin_search(&self.workspace[0], &scene, &request, &effort, self.kernels), survey
        )

    def begin_flight(
        self, Layers layers not None, WindIndex winds not None, Flight flight,
        const double[:, ::1] speeds not None, bint scan_converted,
        const double[::1] turn_prices not None, Request request, Effort effort, bint survey,
    ):
        """The two rows of `speeds` are rising altitudes and the true airspeed at each."""
        cdef Scene scene = Scene(
            layers.environment.rows, layers.environment.cols, NULL, 0, NULL, scan_converted, NULL
        )
        cdef Extent extent = Extent(scene.rows, scene.cols, request.max_links)
        if flight_workspace_size(extent, &effort) > <size_t>self.workspace.shape[0]:
            raise ValueError("the request is beyond the workspace")
        if speeds.shape[0] != 2 or speeds.shape[1] == 0:
            raise ValueError("speeds must have two rows, and a column or more")
        cdef Airspeeds airspeeds = Airspeeds(Axis(speeds.shape[1], &speeds[0, 0]), &speeds[1, 0])
        if turn_prices.shape[0] == PRICE_STEPS + 1:
            scene.turn_prices = &turn_prices[0]
        self.arrays = layers, winds, speeds, turn_prices
        self.adopt(
            begin_flight(
                &self.workspace[0], &scene, &layers.environment, &winds.grid, &flight, &airspeeds,
                &request, &effort, self.kernels,
            ),
            survey,
        )

    cdef adopt(self, Search* search, bint survey):
        self.search, self.surveyed_links = search, 0
        self.stamp = self.search.stamp = next_stamp()
        if survey:
            make_survey(self.search)

    @property
    def holds_its_search(self):
        """False once another engine has begun a search in the same buffer."""
        return self.search != NULL and self.search.stamp == self.stamp

    def run(self, int64_t budget):
        """Grant that many work units. True once the search is over."""
        cdef Search* search = self.begun()
        cdef int64_t grant
        cdef bint done = False
        while budget > 0 and not done:
            PyErr_CheckSignals()
            grant = min(budget, WORK_BETWEEN_SIGNAL_CHECKS)
            budget -= grant
            with nogil:
                done = run_search(search, grant)
        if search.outcome == SURVEYED:
            self.surveyed_links = search.request.max_links
        return done

    def result(self):
        """The outcome, the work spent, and (path cost, points) for each exact number of links."""
        cdef Search* search = self.begun()
        cdef int links
        return OUTCOMES[<int>search.outcome], search.work, [
            export_route(&search.best[links])
            for links in range(search.request.max_links + 1)
            if search.best[links].links
        ]

    @property
    def work(self):
        return self.begun().work

    def nearest_miss(self):
        """The points of the legal flight that came nearest to the required time, if any."""
        cdef Search* search = self.begun()
        if search.costs.flying == NULL or not search.costs.flying.nearest_miss.links:
            return None
        return export_route(&search.costs.flying.nearest_miss)[1]

    def query(self, Terminal goal, int links, bint has_course=False):
        """Ask a finished survey for a route, which result() then gives.

        With `has_course`, a flight has a curve between the goal cone's axis and its link.
        """
        self.check_surveyed(links)
        cdef Flying* flying = self.search.costs.flying
        if flying != NULL and flying.flight.is_reversed:
            flying.flight.joins_start = has_course
        elif flying != NULL:
            flying.flight.turns_at_goal = has_course
        with nogil:
            answer_query(self.search, &goal, links)

    def estimate_reach(self, int links, double[:, ::1] costs not None):
        self.check_surveyed(links)
        if (costs.shape[0], costs.shape[1]) != (self.search.costs.rows, self.search.costs.cols):
            raise ValueError("costs must have the map's shape")
        with nogil:
            estimate_reach(self.search, links, &costs[0, 0])

    cdef Search* begun(self) except NULL:
        if not self.holds_its_search:
            raise RuntimeError("the workspace holds no search of this engine's")
        return self.search

    cdef check_surveyed(self, int links):
        if not (self.holds_its_search and 0 < links <= self.surveyed_links):
            raise RuntimeError("the workspace holds no survey of that many links")


cdef tuple export_route(const Route* route):
    points = [(route.points[i].x, route.points[i].y) for i in range(route.links + 1)]
    return route.path_cost, points
