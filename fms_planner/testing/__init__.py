"""Helpers for testing your own planner or FMS. The module `strategies` needs Hypothesis."""

from fms_planner.testing.assertions import assert_flyable
from fms_planner.testing.cases import BoundaryCase, boundary_cases

__all__ = ["BoundaryCase", "assert_flyable", "boundary_cases"]
