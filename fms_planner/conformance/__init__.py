"""Checking any route, from any tool, with the checker that guards our own."""

from fms_planner.conformance.checker import check_route
from fms_planner.conformance.criteria import Criteria
from fms_planner.conformance.verdict import RouteCheck

__all__ = ["Criteria", "RouteCheck", "check_route"]
