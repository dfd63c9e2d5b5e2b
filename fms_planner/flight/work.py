"""The prices of a plan's tasks outside the core, in its work units, and a plan's worst case."""

from dataclasses import replace

from cython_core.engine import most_flight_work
from fms_planner.earth.area import Area
from fms_planner.flight.environment import Environment
from fms_planner.flight.fitting import ROUNDING_SHARES, fitting_work
from fms_planner.flight.problem import Problem
from fms_planner.flight.schedule import schedules_of
from fms_planner.flight.search import flight_effort
from fms_planner.planning.method import action_grid_of

MOST_WIDENINGS = 2

_MOST_BRANCHES = 24
_CELLS_A_UNIT = 128  # of placing one source
_UNITS_A_SEARCH = 1500  # of stating it to the core, and reading its routes
_UNITS_A_FIELD = 20_000  # of placing winds aloft, and timing routes in them
_UNITS_A_LEG = 60  # of checking a route


def placing_work(environment: Environment) -> int:
    about, area = environment.conditions, environment.area
    sources = sum(outlook.source_count for outlook in about.outlooks) + len(about.layers)
    return sources * source_placing_work(area) + len(about.zones)


def source_placing_work(area: Area) -> int:
    return 1 + area.rows * area.cols // _CELLS_A_UNIT


def checking_work(problem: Problem) -> int:
    """For one search: a route of each number of legs."""
    links = problem.mission.request.limits.max_links
    work = _UNITS_A_SEARCH + _UNITS_A_LEG * links * (links + 1) // 2 * len(problem.mission.members)
    if problem.environment.area.is_wide:  # the weather is placed again, on tiles
        work += placing_work(problem.environment)
    return work + _UNITS_A_FIELD * (problem.mission.air.field is not None)


def route_checking_work(legs: int) -> int:
    return _UNITS_A_LEG * legs


def most_searches(problem: Problem) -> int:
    """For each cruise level."""
    mission = problem.mission
    searches = _MOST_BRANCHES if mission.max_risk and mission.members[1:] else 1
    searches += len(ROUNDING_SHARES) if mission.request.formats else 0
    return searches + MOST_WIDENINGS * problem.may_widen + 1  # the last keeps time, or diagnoses


def worst_case_work(problem: Problem) -> int:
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
