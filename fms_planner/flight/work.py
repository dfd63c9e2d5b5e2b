"""The prices of tasks outside the core, in its work units, and the most that a plan can need."""

from dataclasses import replace

from cython_core.engine import flight_bytes_needed, most_flight_work
from fms_planner.earth.area import Area
from fms_planner.flight.environment import Environment
from fms_planner.flight.fitting import ROUNDING_SHARES, fitting_work
from fms_planner.flight.problem import Problem
from fms_planner.flight.schedule import schedules_of
from fms_planner.flight.search import flight_effort
from fms_planner.planning.method import ActionGrid, action_grid_of, core_effort
from fms_planner.planning.planner import action_grid_within
from fms_planner.planning.request import Capacity

MOST_WIDENINGS = 2
# A plain plan has no arrival time and no relaxation. An arrival time costs at most this many times
# its work, and a relaxation adds at most this many.
PLAIN_PLANS = 5

_MOST_BRANCHES = 24  # searches that avoid different members of an ensemble
_CELLS_A_UNIT = 128  # for placing one source of weather on the plane
_UNITS_A_SEARCH = 1500  # for stating it to the core and reading its routes
_UNITS_A_FIELD = 20_000  # for placing winds aloft and timing routes in them
_UNITS_A_LEG = 60  # for checking a route


class RelaxationBudget:
    """Limits the search for a relaxation, which may go on until the plan's work reaches `until`.

    The search adds at most five times the work of the plan as it was asked. That plan is no measure
    if it ended before any search, or before fitting a route to a coarse format. The first trial
    that gets so far is then the measure, and the limit is open until it ends. With `drafts`, one of
    the five shares is kept back for the fitting.
    """

    def __init__(self, problem: Problem, work: int, is_refused: bool, drafts: bool) -> None:
        self._begun = self._plain = work
        self._most = work + PLAIN_PLANS * most_plain_work(problem)
        self._is_open, self._drafts = is_refused, drafts

    @property
    def until(self) -> int:
        added = (PLAIN_PLANS - self._drafts) * self._plain
        return self._most if self._is_open else min(self._begun + added, self._most)

    def begin_trial(self, is_draft: bool) -> None:
        if self._drafts and not is_draft:
            self._is_open, self._drafts = True, False

    def end_trial(self, work: int, is_refused: bool) -> None:
        if self._is_open and not is_refused:
            self._plain, self._is_open = max(work, self._plain), False


def placing_work(environment: Environment) -> int:
    """The price of placing all the weather, layers and zones on the area's plane."""
    about, area = environment.conditions, environment.area
    sources = sum(outlook.source_count for outlook in about.outlooks) + len(about.layers)
    return sources * source_placing_work(area) + len(about.zones)


def source_placing_work(area: Area) -> int:
    return 1 + area.rows * area.cols // _CELLS_A_UNIT


def proving_work(problem: Problem) -> int:
    """The price of looking for a proof that there is no route."""
    return _UNITS_A_SEARCH + 2 * placing_work(problem.environment)


def checking_work(problem: Problem) -> int:
    """The price of checking one search's routes, of which there is one for each number of legs."""
    links = problem.mission.request.limits.max_links
    work = _UNITS_A_SEARCH + _UNITS_A_LEG * links * (links + 1) // 2 * len(problem.mission.members)
    if problem.environment.area.is_wide:  # the weather is placed again, on tiles
        work += placing_work(problem.environment)
    return work + _UNITS_A_FIELD * (problem.mission.air.field is not None)


def route_checking_work(legs: int) -> int:
    return _UNITS_A_LEG * legs


def most_searches(problem: Problem) -> int:
    """The most searches that one trial makes at each cruise level."""
    mission = problem.mission
    searches = _MOST_BRANCHES if mission.max_risk and mission.members[1:] else 1
    searches += len(ROUNDING_SHARES) if mission.request.formats else 0
    # One more either meets the required time or tests whether unknown weather is to blame.
    return searches + MOST_WIDENINGS * problem.may_widen + 1


def worst_case_work(problem: Problem) -> int:
    return most_plain_work(problem) * (1 + PLAIN_PLANS * problem.seeks_relaxation)


def most_plain_work(problem: Problem) -> int:
    """The most work that the problem can take within its own limits, with no relaxation."""
    mission, request, area = problem.mission, problem.mission.request, problem.environment.area
    extent = {"rows": area.rows, "cols": area.cols, "links": request.limits.max_links}
    widest = replace(area, cell_m=area.cell_m * 2 ** (MOST_WIDENINGS * problem.may_widen))
    efforts = (
        flight_effort(mission, each, request.effort, action_grid_of(method))
        for method in problem.methods
        for each in (area, widest)
    )
    each = max(most_flight_work(extent, effort, len(mission.members) + 1) for effort in efforts)
    each += placing_work(problem.environment) + checking_work(problem)
    each += fitting_work(request) * (1 if request.named_fixes else request.limits.max_links)
    return len(schedules_of(mission)) * most_searches(problem) * each


def workspace_bytes(capacity: Capacity, effort: str, method: str | ActionGrid) -> int:
    grid = action_grid_within(capacity, method)
    return flight_bytes_needed(vars(capacity), core_effort(effort, grid, flies=True))


def bytes_for(problem: Problem, links: int | None = None) -> int:
    """The bytes of workspace that the problem needs, or would need with that many legs."""
    request, area = problem.mission.request, problem.environment.area
    capacity = Capacity(area.rows, area.cols, links or request.limits.max_links)
    return max(workspace_bytes(capacity, request.effort, x) for x in problem.methods)
