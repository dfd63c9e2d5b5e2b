"""The checker as an assertion."""

from dataclasses import replace
from typing import Any

from fms_planner.conformance.checker import AnyRoute, check_route
from fms_planner.conformance.criteria import Criteria
from fms_planner.conformance.verdict import RouteCheck


def assert_flyable(route: AnyRoute, criteria: Criteria | None = None, **fields: Any) -> RouteCheck:
    """Assert, in a test of your own, that a route passes `check_route`.

    Args:
        route: The path of a flight-plan file that holds one route, a sequence of `Leg`, or a
            sequence of (latitude, longitude) pairs in degrees.
        criteria: The aircraft, the limits and the hazards. Default: None, which builds them from
            `fields` alone.
        **fields: Any fields of `Criteria`, such as `tas_kt=250`. They override those of `criteria`.

    Returns:
        The result of the check, whose verdict is `"pass"`.

    Raises:
        AssertionError: The verdict is `"fail"` or `"incomplete"`. The message lists each broken
            rule and each leg that was not checked.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    check = check_route(route, replace(criteria, **fields) if criteria else Criteria(**fields))
    if check.verdict != "pass":
        faults = [finding.message for finding in check.findings]
        faults += [f"not checked: {omission}" for omission in check.omissions]
        raise AssertionError("\n  ".join([f"the verdict is {check.verdict}:", *faults]))
    return check
