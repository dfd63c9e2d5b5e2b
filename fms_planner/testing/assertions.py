"""The checker as an assertion."""

from dataclasses import replace
from typing import Any

from fms_planner.conformance.checker import AnyRoute, check_route
from fms_planner.conformance.criteria import Criteria
from fms_planner.conformance.verdict import RouteCheck


def assert_flyable(route: AnyRoute, criteria: Criteria | None = None, **fields: Any) -> RouteCheck:
    """Raise AssertionError unless the verdict is `pass`. Keywords are the fields of Criteria."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    check = check_route(route, replace(criteria, **fields) if criteria else Criteria(**fields))
    if check.verdict != "pass":
        faults = [finding.message for finding in check.findings]
        faults += [f"not checked: {omission}" for omission in check.omissions]
        raise AssertionError("\n  ".join([f"the verdict is {check.verdict}:", *faults]))
    return check
