"""For testing your own planner or FMS. `fms_planner.testing.strategies` needs hypothesis."""

from fms_planner.testing.assertions import assert_flyable
from fms_planner.testing.cases import BoundaryCase, boundary_cases

__all__ = ["BoundaryCase", "assert_flyable", "boundary_cases"]
