"""Routes around hazardous weather with few, flyable turns. Not certified avionics."""

from fms_planner.c_library import get_include, get_library_dir
from fms_planner.errors import InputError
from fms_planner.planning.costmap import CostMap
from fms_planner.planning.layers import GridLayer, PolygonLayer
from fms_planner.planning.method import ActionGrid
from fms_planner.planning.pathmap import PathMap
from fms_planner.planning.planner import PlanInProgress, Planner
from fms_planner.planning.request import Capacity, Endpoint, Gate, TurnCost, TurnLimits
from fms_planner.planning.result import NoRoute, Plan, Route
from fms_planner.planning.workspace import StaleError

__all__ = [
    "ActionGrid",
    "Capacity",
    "CostMap",
    "Endpoint",
    "Gate",
    "GridLayer",
    "InputError",
    "NoRoute",
    "PathMap",
    "Plan",
    "PlanInProgress",
    "Planner",
    "PolygonLayer",
    "Route",
    "StaleError",
    "TurnCost",
    "TurnLimits",
    "get_include",
    "get_library_dir",
]
